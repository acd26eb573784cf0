"""Which sizes, angles and positions make a sum of phasors vanish, and perhaps the sum of their moments too.

A polygon of forces, or of couples about some row's plane, has two equations and so closes on at most two unknowns.
The polygons are taken in turn, as by hand. Unknowns that no order of polygons can part go to the planner's search.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from derive.errors import Refusal
from derive.formulas.calculator import calculate
from derive.formulas.parser import parse
from derive.formulas.tree import Node, node
from derive.formulas.written_units import times
from derive.operators.polygon_sides import Polygon, PolygonWorking, Side, columns, find_factor
from derive.planner.sheet import Sheet, symbol_of
from derive.quantities.measure import Measure
from derive.quantities.units import Unit
from derive.relations.law import Relation
from derive.relations.quantity import SIGNED

# Kept on the sheet, for a figure: the name of the position that moments were first taken about.
PIVOT = "pivot of the polygons"
LAWS = (
    *("closing", "resultant", "lever", "couple", "closing_size", "closing_angle", "one_length", "two_lengths"),
    *("opening", "side_direction", "length_and_direction", "longer_sum", "closure", "couple_closure"),
)
_MOMENTS = parse("sum(phasor(size*position, angle))")
_EXACT = 1e-10
# A double root is found only to the square root of the precision, so a smaller share of the sizes is one that vanishes.
_LEAST_SIZE = 1e-5
Values = dict[str, float]


@dataclass(frozen=True)
class Polygons:
    """`laws` say that the forces cancel and, if there are two, the couples: sums over `size`, `angle` and `position`.

    `inputs` are the key of the rows, and those of the givens that call for balance. Distances are worked in `length`.
    """

    sides: tuple[Side, ...]
    laws: tuple[str, ...]
    inputs: tuple[str, ...]
    length: Unit

    @property
    def has_couples(self) -> bool:
        return len(self.laws) > 1

    def add_to(self, sheet: Sheet) -> None:
        """Have whatever the rows leave out found."""
        omitted, shared = self._omitted(sheet), self._shared()
        if len(omitted) > 2 * len(self.laws):
            key = "too_many_dynamic" if self.has_couples else "too_many_static"
            raise self._refusal(sheet, "underdetermined", key, omitted)
        lost: list[str] = []
        for side in self.sides:
            if len(factors := sheet.unknowns(name for name in side.factors if name not in shared)) > 1:
                sheet.refuse(factors, self._refusal(sheet, "underdetermined", "only_the_product", factors, side.number))
                lost += factors
        sheet.procedure([name for name in omitted if name not in lost], shared, self._solve, always=True)

    def _shared(self) -> list[str]:
        """The factors of every size, as an engine's one crank radius. Balance says nothing of them."""
        first, *others = self.sides
        return [name for name in first.factors if others and all(name in side.factors for side in others)]

    def _omitted(self, sheet: Sheet) -> list[str]:
        fields = [(*side.factors, side.angle, *[side.position] * self.has_couples) for side in self.sides]
        unknown = dict.fromkeys(sheet.unknowns(name for own in fields for name in own))
        return [name for name in unknown if name not in self._shared()]

    def _refusal(self, sheet: Sheet, kind: Any, key: str, names: Sequence[str], number: str = "") -> Refusal:
        phrase = sheet.say(key, rows=self.inputs[0], asking=self.inputs[-1], names=list(names), number=number)
        return Refusal(kind, phrase, [self.inputs[0], *names] if kind == "underdetermined" else self.inputs)

    def _solve(self, sheet: Sheet) -> None:
        for side in self.sides:
            if sheet.is_known(*side.factors):
                sheet.value(side.size)
        fields = [(side.size, side.angle, *[side.position] * self.has_couples) for side in self.sides]
        unknowns = sheet.unknowns(name for own in fields for name in own)
        plan = self._plan(sheet, unknowns)
        branches = self._branches(sheet, plan, unknowns) if plan is not None else []
        found = [values for values, _ in branches] or self._searched(sheet, unknowns)
        angles = [side.angle for side in self.sides if side.angle in unknowns]
        best, *others = sorted(found, key=lambda values: [round(values[name], 7) for name in angles])
        first = next((name for name in angles if others and abs(best[name] - others[0][name]) > 1e-7), None)
        if others and not first:
            raise self._refusal(sheet, "underdetermined", "several_shafts", self._omitted(sheet))
        if plan is not None and branches:
            self._close(sheet, plan, next(signs for values, signs in branches if values is best))
        else:
            self._announce(sheet, best)
        pivots = [each.pivot for each in plan or () if each.pivot]
        sheet.keep(PIVOT, (*pivots, self.sides[0])[0].position)
        self._offer_check(sheet, pivots, unknowns)
        if first:
            mirrors = [sheet.measure(first, values[first]) for values in others]
            text = sheet.say("other_solution", angle=symbol_of(first), others=mirrors)
            sheet.note(text, needs=[first], shown_with=angles)
            sheet.convention(sheet.say("smallest_angle", angle=symbol_of(first)), unknowns)

    # By hand

    def _plan(self, sheet: Sheet, unknowns: Sequence[str]) -> list[Polygon] | None:
        """The polygons to close, those with fewer unknowns first; None if some unknown is left over."""
        places = {side: sheet.values.get(side.position) for side in self.sides}
        pivots = [side for side in self.sides if self.has_couples and places[side] is not None]
        left, plan = list(unknowns), []
        while left:
            options = [Polygon(None, self.sides, _among(left, self.sides, "size", "angle"))]
            for pivot in sorted(pivots, key=lambda side: (not _among(left, [side]), abs(places[side] or 0))):
                sides = tuple(side for side in self.sides if places[side] != places[pivot])
                # A position that waits for its row's size is not known yet.
                if not any(side.size in left and side.position in set(unknowns) - set(left) for side in sides):
                    products = [side.size for side in sides if side.position in left]
                    options.append(Polygon(pivot, sides, tuple(n for n in _among(left, sides) if n not in products)))
            options = [option for option in options if option.is_closable]
            if not options:
                return None
            plan.append(min(options, key=lambda option: len(option.unknowns)))
            left = [name for name in left if name not in plan[-1].unknowns]
        return plan

    def _branches(
        self, sheet: Sheet, plan: Sequence[Polygon], unknowns: Sequence[str]
    ) -> list[tuple[Values, tuple[int, ...]]]:
        """Each solution that the polygons give, with the signs of the roots that lead to it."""
        found: dict[tuple[float, ...], tuple[float, tuple[int, ...]]] = {}
        for signs in product(*(each.signs for each in plan)):
            trial = sheet.trial(slips=False)
            try:
                self._close(trial, plan, signs)
            except Refusal:
                continue
            if (miss := self._gap(trial)) <= sheet.tolerance:
                found.setdefault(tuple(float(f"{trial.values[name]:.8g}") for name in unknowns), (miss, signs))
        most = _as_good_as([miss for miss, _ in found.values()])
        return [(dict(zip(unknowns, own, strict=True)), signs) for own, (miss, signs) in found.items() if miss <= most]

    def _close(self, sheet: Sheet, plan: Sequence[Polygon], signs: Sequence[int]) -> None:
        workings: list[PolygonWorking] = []
        undecided = self._refusal(sheet, "underdetermined", "several_shafts", self._omitted(sheet))
        for number, (polygon, sign) in enumerate(zip(plan, signs, strict=True)):
            index, mark = str(number + 1) * (len(plan) > 1), "'" * sum(bool(each.pivot) for each in plan[:number])
            workings.append(PolygonWorking(sheet, polygon, index, mark, self.length, undecided))
            workings[-1].run(sign)
            for working in reversed(workings):
                working.unpack()

    def _relations(self, sheet: Sheet, centred: bool = False) -> list[Relation]:
        """`centred` takes moments about the middle of the known positions, so that no far origin swamps them.

        That is sound only for plain moments, which are the same about every plane once the forces cancel.
        """
        bound: dict[str, Any] = columns(self.sides)
        centred &= sheet.catalogue.law(self.laws[-1]).left == _MOMENTS
        if centred and (places := [sheet.values[name] for name in bound["position"] if sheet.is_known(name)]):
            middle = Node("measure", measure=Measure(sum(places) / len(places), self.length))
            bound["position"] = [node(name) - middle for name in bound["position"]]
        return [sheet.relation(law, **bound) for law in self.laws]

    def _gap(self, sheet: Sheet) -> float:
        """What is left of the worse sum, as a share of its terms' sizes."""
        gaps = []
        for relation in self._relations(sheet, centred=True):
            tree = relation.left - relation.right
            terms = [calculate(term, sheet.values) for term in (tree.args if tree.op == "sum" else [tree])]
            gaps.append(abs(sum(terms)) / (sum(map(abs, terms)) or 1))
        return float(max(gaps))

    def _offer_check(self, sheet: Sheet, pivots: Sequence[Side], unknowns: Sequence[str]) -> None:
        """Find one size again from all the others, by moments about a plane that the working did not use."""
        used = {sheet.value(pivot.position) for pivot in pivots} or {0.0}
        targets = sorted(self.sides, key=lambda side: bool(_among(unknowns, [side])))
        for pivot, target in product(self.sides if self.has_couples else (), targets):
            place = sheet.value(pivot.position)
            acting = [s for s in self.sides if not math.isclose(sheet.value(s.position), place, abs_tol=1e-12)]
            if place not in used and target in acting and len(acting) > 1:
                others = columns([side for side in acting if side != target])
                ends = {"reference": pivot.position, "plane_position": target.position}
                return sheet.check_with(target.size, "couple_closure", other_size=target.size, **ends, **others)
        others = columns([side for side in self.sides if side != targets[0]])
        return sheet.check_with(targets[0].size, "closure", other_size=targets[0].size, **others)

    # By search

    def _searched(self, sheet: Sheet, unknowns: Sequence[str]) -> list[Values]:
        """Every set of values that closes the polygons, or else the refusal that says why there is none."""
        omitted = self._omitted(sheet)
        if not unknowns:
            raise self._refusal(sheet, "inconsistent", "not_in_balance", omitted)
        roots = sheet.phasor_roots(self._relations(sheet, centred=True))
        points = [point for point in roots.points if self._is_sound(sheet, point)]
        if not points:
            signed = sheet.trial()
            for side in self.sides:
                signed.change(side.size, range=SIGNED)
            has_spares = len(unknowns) < 2 * len(self.laws)
            if has_spares and not signed.phasor_roots(self._relations(sheet, centred=True)).points:
                raise self._refusal(sheet, "inconsistent", "cannot_close", omitted)
            raise self._refusal(sheet, "unphysical", "no_such_shaft", omitted)
        if any(point in roots.loose for point in points):
            raise self._refusal(sheet, "underdetermined", "several_shafts", omitted)
        gaps = [self._gap(sheet.trial(point)) for point in points]
        return [point for point, gap in zip(points, gaps, strict=True) if gap <= _as_good_as(gaps)]

    def _is_sound(self, sheet: Sheet, point: Values) -> bool:
        """A row that shrinks to nothing, or runs off along the axis, only seems to close a polygon."""
        values = {**sheet.values, **point}
        sizes = [values[side.size] for side in self.sides]
        reach = max((abs(sheet.values.get(side.position, 0)) for side in self.sides), default=0) or self.length.size
        is_near = all(abs(point.get(side.position, 0)) * _LEAST_SIZE < reach for side in self.sides)
        return is_near and min(sizes) > _LEAST_SIZE * max(sizes)

    def _announce(self, sheet: Sheet, values: Values) -> None:
        """Unknowns that were found together, and the check that they close the polygons."""
        relations, bound = self._relations(sheet), columns(self.sides)
        known = [name for relation in relations for name in relation.names if name not in values]
        with sheet.step(sheet.say("found_together"), *self.laws):
            stated = sheet.note(None, needs=known, relations=relations)
            for name, value in values.items():
                sheet.decide(name, value, None, [stated])
        unit = sheet.quantities[self.sides[0].size].unit
        couples = [node(side.size) * side.position for side in self.sides]
        sums = {
            "static_unbalance": (list(map(node, bound["size"])), unit),
            "couple_unbalance": (couples, times(unit, self.length)),
        }
        with sheet.step(sheet.say("together_check")):
            for like, (lengths, own) in list(sums.items())[: len(self.laws)]:
                left = sheet.fresh(like, "left", unit=own)
                sheet.compute(left, "resultant", static_unbalance=left, size=lengths, angle=bound["angle"])
                sheet.attach(left, values)
        for side in self.sides:
            find_factor(sheet, side)


def _among(names: Sequence[str], sides: Sequence[Side], *kinds: str) -> tuple[str, ...]:
    """Those of the names that are these sides', of every kind or only of some."""
    own = {name for kind, column in columns(sides).items() if kind in kinds or not kinds for name in column}
    return tuple(name for name in names if name in own)


def _as_good_as(gaps: Sequence[float]) -> float:
    """The gap up to which a solution is as good as the best. Spare equations let rough ones through too."""
    return max(3 * min(gaps, default=0), _EXACT)
