"""The inverse question: which masses, radii, angles and positions leave a shaft in balance.

A polygon of forces, or of couples about some mass's plane, has two equations and so closes on at most two unknowns.
The polygons are taken in turn, as by hand. Unknowns that no order of polygons can part go to `shaft_search`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product

from derive.errors import Refusal
from derive.formulas.tree import Node, node
from derive.planner.facts import equality_of, symbol_of
from derive.planner.sheet import Sheet
from derive.quantities.measure import Measure
from derive.text.phrases import Phrase
from derive.topics.balancing import shaft_figures, shaft_search
from derive.topics.balancing.shaft import ORIGIN, Reference, Shaft
from derive.topics.balancing.shaft_search import Unknown, imbalance
from derive.topics.balancing.working import TURN, inner, work


@dataclass(frozen=True)
class Polygon:
    """`pivot` is the mass whose plane moments are taken about, or None for the polygon of forces."""

    pivot: int | None
    masses: tuple[int, ...]
    unknowns: tuple[Unknown, ...]

    @property
    def open(self) -> list[int]:
        """The masses whose sides are not known in full; one of unknown length before one of unknown direction."""
        masses = dict.fromkeys(number for _, number in self.unknowns)
        return sorted(masses, key=lambda number: ("angle", number) in self.unknowns)

    @property
    def is_closable(self) -> bool:
        """A side cannot tell its distance from its size, nor a negative distance from a half turn."""
        loose = [number for key, number in self.unknowns if key == "position"]
        is_parted = all(sum(number == each for _, each in self.unknowns) == 1 for number in loose)
        return 0 < len(self.unknowns) <= 2 and is_parted and len(self.open) < len(self.masses)


def add(sheet: Sheet, shaft: Shaft, is_dynamic: bool) -> None:
    missing = [(key, number) for key, number in shaft.missing if is_dynamic or key != "position"]
    unknowns = tuple(dict.fromkeys(("size" if key in ("mass", "radius") else key, number) for key, number in missing))
    names = [f"{key}.{number}" for key, number in missing]
    if len(missing) > (4 if is_dynamic else 2):
        key = "too_many_dynamic" if is_dynamic else "too_many_static"
        raise Refusal("underdetermined", sheet.say(key, names=names), ["masses", *names])
    for number in shaft.numbers:
        if {("mass", number), ("radius", number)} <= set(missing):
            refusal = Refusal(
                "underdetermined", sheet.say("only_the_product", number=number), ["masses", "mass", "radius"]
            )
            sheet.refuse([f"mass.{number}", f"radius.{number}"], refusal)
            names = [name for name in names if name not in (f"mass.{number}", f"radius.{number}")]
    sheet.procedure(names, [], partial(_solve, shaft=shaft, unknowns=unknowns, is_dynamic=is_dynamic), always=True)


def _plan(sheet: Sheet, shaft: Shaft, unknowns: Sequence[Unknown], is_dynamic: bool) -> list[Polygon] | None:
    """The polygons to close, those with fewer unknowns first; None if some unknown is left over."""
    places = {k: sheet.values.get(f"position.{k}") for k in shaft.numbers}
    pivots = [k for k in shaft.numbers if is_dynamic and places[k] is not None]
    left, plan = list(unknowns), []
    while left:
        options = [Polygon(None, tuple(shaft.numbers), tuple(each for each in left if each[0] != "position"))]
        for pivot in sorted(pivots, key=lambda k: (all(k != number for _, number in left), abs(places[k] or 0))):
            masses = tuple(k for k in shaft.numbers if places[k] != places[pivot])
            options.append(Polygon(pivot, masses, tuple(each for each in left if each[1] in masses)))
        options = [option for option in options if option.is_closable]
        if not options:
            return None
        plan.append(min(options, key=lambda option: len(option.unknowns)))
        left = [each for each in left if each not in plan[-1].unknowns]
    return plan


def _solve(sheet: Sheet, shaft: Shaft, unknowns: Sequence[Unknown], is_dynamic: bool) -> None:
    shaft.tabulate_sizes(sheet)
    plan = _plan(sheet, shaft, unknowns, is_dynamic)
    names = [f"{key}.{number}" for key, number in unknowns]
    angles = [name for name in names if name.startswith("angle")]
    solutions = _branches(sheet, shaft, plan, names, is_dynamic) if plan is not None else {}
    found = list(solutions) or shaft_search.solutions(sheet, shaft, unknowns, is_dynamic)
    found.sort(key=lambda values: [round(values[names.index(name)], 7) for name in angles])
    if len(found) > 1 and not angles:
        raise Refusal("underdetermined", sheet.say("several_shafts", names=names), ["masses"])
    if plan is not None and solutions:
        _close_all(sheet, shaft, plan, solutions[found[0]])
    else:
        _state(sheet, shaft, dict(zip(names, found[0], strict=True)), is_dynamic)
    pivot = next((each.pivot for each in plan or () if each.pivot), None)
    _offer_check(sheet, shaft, plan or (), is_dynamic)
    shaft_figures.add_closed(sheet, shaft, pivot, [f"{key}.{number}" for key, number in shaft.missing])
    if len(found) > 1:
        first = next(name for name in angles if abs(found[0][names.index(name)] - found[1][names.index(name)]) > 1e-7)
        others = [sheet.measure(first, values[names.index(first)]) for values in found[1:]]
        sheet.note(sheet.say("other_solution", angle=symbol_of(first), others=others), needs=[first], shown_with=angles)
        sheet.convention(sheet.say("smallest_angle", angle=symbol_of(first)), names)


def _offer_check(sheet: Sheet, shaft: Shaft, plan: Sequence[Polygon], is_dynamic: bool) -> None:
    """Find one unbalance again from all the others, by moments about a plane that the working did not use."""
    if not plan:
        return
    pivots = {sheet.value(f"position.{each.pivot}") for each in plan if each.pivot}
    targets = sorted(shaft.numbers, key=lambda k: any(k == number for _, number in shaft.missing))
    for pivot, target in product(shaft.numbers if is_dynamic else (), targets):
        place = sheet.value(f"position.{pivot}")
        acting = [k for k in shaft.numbers if not math.isclose(sheet.value(f"position.{k}"), place, abs_tol=1e-12)]
        if place not in pivots and target in acting and len(acting) > 1:
            others = shaft.columns("size", "angle", "position", masses=[k for k in acting if k != target])
            ends = {"reference": f"position.{pivot}", "plane_position": f"position.{target}"}
            return sheet.check_with(f"size.{target}", "couple_closure", other_size=f"size.{target}", **ends, **others)
    others = shaft.columns("size", "angle", masses=sorted(targets[1:]))
    return sheet.check_with(f"size.{targets[0]}", "closure", other_size=f"size.{targets[0]}", **others)


def _branches(
    sheet: Sheet, shaft: Shaft, plan: Sequence[Polygon], names: Sequence[str], is_dynamic: bool
) -> dict[tuple[float, ...], tuple[int, ...]]:
    """Each solution that the polygons give, with the signs of the roots that lead to it."""
    found: dict[tuple[float, ...], tuple[int, ...]] = {}
    forks = [(1, -1) if len(each.open) == 2 and ("angle", each.open[1]) in each.unknowns else (1,) for each in plan]
    for signs in product(*forks):
        trial = sheet.fork()
        trial.replay = None
        try:
            _close_all(trial, shaft, plan, signs)
        except Refusal:
            continue
        if imbalance(trial, shaft, is_dynamic) <= sheet.tolerance:
            found.setdefault(tuple(float(f"{trial.values[name]:.8g}") for name in names), signs)
    return found


def _close_all(sheet: Sheet, shaft: Shaft, plan: Sequence[Polygon], signs: Sequence[int]) -> None:
    for number, (polygon, sign) in enumerate(zip(plan, signs, strict=True)):
        marks = "'" * sum(each.pivot is not None for each in plan[:number])
        position = f"position.{polygon.pivot}" if sheet.values.get(f"position.{polygon.pivot}") else 0
        reference = Reference(f"mass{number}", marks, position) if position or marks else ORIGIN
        _Closing(sheet, shaft, polygon, reference, str(number + 1) * (len(plan) > 1)).run(sign)


@dataclass(frozen=True)
class _Closing:
    """The working of one polygon. `index` tells its symbols from another's."""

    sheet: Sheet
    shaft: Shaft
    polygon: Polygon
    reference: Reference
    index: str

    @property
    def is_force(self) -> bool:
        return self.polygon.pivot is None

    def side(self, number: int) -> str:
        return f"size.{number}" if self.is_force else self.shaft.couple(self.sheet, self.reference, number)

    def own(self, like: str, is_side: bool = True) -> str:
        unit = {"unit": self.shaft.unit if self.is_force else self.shaft.couple_unit} if is_side else {}
        return inner(self.sheet, f"{like}.{self.index}", like, self.index, **unit)

    def run(self, sign: int) -> None:
        sheet, polygon = self.sheet, self.polygon
        if not self.is_force:
            text = sheet.say("about_mass", number=polygon.pivot, position=equality_of(f"position.{polygon.pivot}"))
            self.shaft.tabulate_couples(sheet, self.reference, polygon.masses, text)
        known, resultant = [k for k in polygon.masses if k not in polygon.open], self.own("known_sum")
        sides = sheet.say("known_sides" if known[1:] else "known_side", number=known[0])
        with sheet.step(sheet.say("known_forces" if self.is_force else "known_couples", sides=sides)):
            self.shaft.add_up(sheet, resultant, [self.side(k) for k in known], known)
        first, last = polygon.open[0], polygon.open[-1]
        if ("angle", last) not in polygon.unknowns:
            self.lengths(resultant)
        elif first == last:
            self.last_side(resultant, last)
        else:
            self.first_side(resultant, sign)
            with sheet.step(sheet.say("one_side_more", number=first)):
                bound = {"known_sum": resultant, "size": self.side(first), "angle": f"angle.{first}"}
                work(sheet, self.own("longer_sum"), "longer_sum", **bound)
            self.last_side(self.own("longer_sum"), last)
        for number in polygon.open:
            self.unpack(number)

    def read_off(self, resultant: str) -> dict[str, str]:
        """Within a step: the size and the direction of the known sum."""
        value, parts = Measure(self.sheet.value(resultant)), self.parts
        for name, part in zip(parts.values(), (abs(value.value), math.radians(value.degrees)), strict=True):
            self.sheet.decide(name, part, None, [resultant])
        return parts

    @property
    def parts(self) -> dict[str, str]:
        return {"known_size": self.own("known_size"), "known_angle": self.own("known_angle", is_side=False)}

    def saying(self, key: str) -> Phrase:
        quoted = {like: equality_of(name) for like, name in self.parts.items()}
        return self.sheet.say(key, first=self.polygon.open[0], last=self.polygon.open[-1], **quoted)

    def lengths(self, resultant: str) -> None:
        """Sides of known direction."""
        masses = self.polygon.open
        with self.sheet.step(self.saying("two_lengths" if len(masses) == 2 else "one_length")):
            parts = self.read_off(resultant)
            for number, other in zip(masses, masses[::-1], strict=True):
                law = "one_length" if number == other else "two_lengths"
                work(self.sheet, self.side(number), law, angle=f"angle.{number}", other_angle=f"angle.{other}", **parts)

    def first_side(self, resultant: str, sign: int) -> None:
        """The triangle of the known sum and two sides, the second of known length, gives what the first lacks."""
        sheet, (first, last) = self.sheet, self.polygon.open
        is_turned = ("angle", first) in self.polygon.unknowns
        with sheet.step(self.saying("two_directions" if is_turned else "length_and_direction")):
            bound = {**self.read_off(resultant), "other_size": self.side(last)}
            if not is_turned:
                work(sheet, self.side(first), "length_and_direction", angle=f"angle.{first}", sense=sign, **bound)
                return
            opening = self.own("opening", is_side=False)
            work(sheet, opening, "opening", size=self.side(first), **bound)
            turns = -math.floor((sheet.value(bound["known_angle"]) + sign * sheet.value(opening)) / math.tau + 1e-12)
            offset = {"opening": sign * node(opening), "whole_turns": turns * TURN}
            work(sheet, f"angle.{first}", "side_direction", known_angle=bound["known_angle"], **offset)

    def last_side(self, resultant: str, number: int) -> None:
        """The side that closes the polygon gives its mass's unbalance in size and direction."""
        sheet = self.sheet
        lever: Node = node(1 if self.is_force else self.shaft.lever(sheet, self.reference, number))
        closing = inner(sheet, f"closing.{number}", "closing", number, unit=self.shaft.unit)
        with sheet.step(sheet.say("closing_force" if self.is_force else "closing_couple", number=number)):
            work(sheet, closing, "closing", moment=resultant, lever=lever)
            work(sheet, f"angle.{number}", "closing_angle", closing=closing)
            if ("size", number) in self.polygon.unknowns:
                work(sheet, f"size.{number}", "closing_size", closing=closing)

    def unpack(self, number: int) -> None:
        """From a side's length to the field that was omitted."""
        sheet, size, position = self.sheet, f"size.{number}", f"position.{number}"
        if not self.is_force and (unknown := sheet.unknowns([size, position])):
            lever = self.shaft.lever(sheet, self.reference, number)
            with sheet.step(
                sheet.say("size_from_couple" if size in unknown else "position_from_couple", number=number)
            ):
                sheet.compute(
                    size if size in unknown else lever, "couple", couple=self.side(number), size=size, lever=lever
                )
                if position not in sheet.facts:
                    sheet.compute(position, "lever", lever=lever, position=position, reference=self.reference.position)
        _factor(sheet, number)


def _factor(sheet: Sheet, number: int) -> None:
    bound = {key: f"{key}.{number}" for key in ("mass", "radius", "size")}
    if len(unknown := sheet.unknowns(bound.values())) == 1:
        with sheet.step(sheet.say("from_size", number=number)):
            sheet.compute(unknown[0], "unbalance_size", **bound)


def _state(sheet: Sheet, shaft: Shaft, values: dict[str, float], is_dynamic: bool) -> None:
    """Unknowns that were found together, and the check that they balance the shaft."""
    known = [name for key in ("size", "angle", "position") for name in shaft.names(key) if name in sheet.facts]
    laws = ("forces_cancel", "couples_cancel") if is_dynamic else ("forces_cancel",)
    with sheet.step(sheet.say("found_together"), *laws):
        for name, value in values.items():
            sheet.decide(name, value, None, known)
    sizes, angles = shaft.names("size"), shaft.names("angle")
    with sheet.step(sheet.say("together_check")):
        checks = [inner(sheet, "force_left", "static_unbalance", unit=shaft.unit)]
        work(sheet, checks[0], "resultant", size=sizes, angle=angles)
        if is_dynamic:
            checks.append(inner(sheet, "couple_left", "couple_unbalance", unit=shaft.couple_unit))
            couples = [node(size) * position for size, position in zip(sizes, shaft.names("position"), strict=True)]
            work(sheet, checks[1], "resultant", size=couples, angle=angles)
    for check in checks:
        sheet.attach(check, values)
    for number in shaft.numbers:
        _factor(sheet, number)
