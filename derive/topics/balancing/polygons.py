"""The inverse question: which masses, radii, angles and positions leave a shaft in balance.

A polygon of forces, or of couples about some mass's plane, has two equations and so closes on at most two unknowns.
The polygons are taken in turn, as by hand. Unknowns that no order of polygons can part go to `shaft_search`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from itertools import product

from derive.errors import Refusal
from derive.formulas.tree import node
from derive.planner.facts import symbol_of
from derive.planner.sheet import Sheet
from derive.topics.balancing import shaft_figures, shaft_search
from derive.topics.balancing.closing import Closing, Polygon, factor
from derive.topics.balancing.shaft import ORIGIN, Reference, Shaft
from derive.topics.balancing.shaft_search import Unknown, imbalance
from derive.topics.balancing.working import inner, work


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
            own = [(key, k) for key, k in left if k in masses]
            # A position that waits for its mass's size is not known yet.
            if not any(key == "size" and ("position", k) in set(unknowns) - set(left) for key, k in own):
                own = [(key, k) for key, k in own if key != "size" or ("position", k) not in own]
                options.append(Polygon(pivot, masses, tuple(own)))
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
    best = dict(zip(names, found[0], strict=True))
    first = next((name for name in angles if found[1:] and abs(best[name] - found[1][names.index(name)]) > 1e-7), None)
    if found[1:] and not first:
        raise shaft_search.not_fixed(sheet, shaft, unknowns)
    if plan is not None and solutions:
        _close_all(sheet, shaft, plan, solutions[found[0]])
    else:
        _state(sheet, shaft, best, is_dynamic)
    pivot = next((each.pivot for each in plan or () if each.pivot), None)
    _offer_check(sheet, shaft, plan or (), is_dynamic)
    shaft_figures.add_closed(sheet, shaft, pivot, [f"{key}.{number}" for key, number in shaft.missing])
    if first:
        others = [sheet.measure(first, values[names.index(first)]) for values in found[1:]]
        sheet.note(sheet.say("other_solution", angle=symbol_of(first), others=others), needs=[first], shown_with=angles)
        sheet.convention(sheet.say("smallest_angle", angle=symbol_of(first)), names)


def _offer_check(sheet: Sheet, shaft: Shaft, plan: Sequence[Polygon], is_dynamic: bool) -> None:
    """Find one unbalance again from all the others, by moments about a plane that the working did not use."""
    pivots = {sheet.value(f"position.{each.pivot}") for each in plan if each.pivot} or {0.0}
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
    found: dict[tuple[float, ...], tuple[float, tuple[int, ...]]] = {}
    for signs in product(*(each.signs for each in plan)):
        trial = sheet.fork()
        trial.replay = None
        try:
            _close_all(trial, shaft, plan, signs)
        except Refusal:
            continue
        if (miss := imbalance(trial, shaft, is_dynamic)) <= sheet.tolerance:
            found.setdefault(tuple(float(f"{trial.values[name]:.8g}") for name in names), (miss, signs))
    most = shaft_search.closest(min((miss for miss, _ in found.values()), default=0))
    return {values: signs for values, (miss, signs) in found.items() if miss <= most}


def _close_all(sheet: Sheet, shaft: Shaft, plan: Sequence[Polygon], signs: Sequence[int]) -> None:
    closings: list[Closing] = []
    for number, (polygon, sign) in enumerate(zip(plan, signs, strict=True)):
        marks = "'" * sum(each.pivot is not None for each in plan[:number])
        position = f"position.{polygon.pivot}" if sheet.values.get(f"position.{polygon.pivot}") else 0
        reference = Reference(f"mass{number}", marks, position) if position or marks else ORIGIN
        closings.append(Closing(sheet, shaft, polygon, reference, str(number + 1) * (len(plan) > 1)))
        closings[-1].run(sign)
        for closing in reversed(closings):
            closing.unpack()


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
        factor(sheet, number)
