"""Inverse questions: an input is left out, and an answer is given in its place.

Trial values, each worked forwards on a copy of the sheet, find every root and its regime.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

from derive.errors import Refusal
from derive.planner import refusals
from derive.planner.search import Residual, is_stretch, roots
from derive.relations.quantity import Range
from derive.topics.drivetrain.backwards import explain, state_root
from derive.topics.drivetrain.conditions import Condition
from derive.topics.drivetrain.reduction import has_corners
from derive.topics.drivetrain.searches import Place, common_roots, is_loose, nearest_root, nested_roots
from derive.topics.drivetrain.work import Unknown, Work

# An unknown is looked for between these values, in SI, and if it is not there, so many decades further.
SMALLEST, LARGEST, _FURTHER = 1e-6, 1e8, 6
_LEAST_EFFICIENCY = 0.01
_SHIFT = 10
_STEPS, _LONG_PROGRAMME = 32, 100


def read_bounds(work: Work) -> None:
    """Narrow each unknown to positive values, within `unknown_between` where that is in its kind of unit."""
    sheet, field = work.sheet, work.sheet.data["unknown_between"]
    ends = field.items()
    if field and len(ends) != 2:
        raise field.refusal(work.say("bad_bounds"))
    sizes = [end.measure().number for end in ends]
    faults: list[Refusal] = []
    unknown = [name for name in sheet.quantities if name not in sheet.facts]
    for name in unknown:
        quantity = sheet.quantities[name]
        low, high = _LEAST_EFFICIENCY * name.startswith("efficiency."), quantity.range.high
        try:
            low, typed = [end.measure(quantity.unit).value.real for end in ends] or (low, high)
            high = min(high, typed)
        except Refusal as refusal:
            faults.append(refusal)
        if ends and not max(low, 0) < high:
            raise field.refusal(work.say("bad_bounds"))
        limits = Range(max(low, 0.0), high, low > 0, high < math.inf)
        sheet.quantities[name] = replace(quantity, range=limits)
    if sizes and faults and len(faults) == len(unknown):
        raise faults[0]


def check_verdict(work: Work, name: str, value: Any) -> None:
    if value != work.sheet.values[name] and not work.sheet.replay:
        raise refusals.inconsistent(work.sheet, name, value, ())


class _Entangled(Exception):
    """A condition rests on a second unknown."""

    def __init__(self, *names: str) -> None:
        super().__init__(*names)
        self.names = names


def solve(work: Work, conditions: Sequence[Condition]) -> None:
    """Use each condition to fix one unknown, or else check it."""
    pending = list(conditions)
    while pending:
        entangled: dict[Condition, tuple[str, ...]] = {}
        for condition in pending:
            try:
                if _use(work, condition):
                    pending.remove(condition)
                    break
            except _Entangled as both:
                entangled[condition] = both.names
        else:
            pairs = [(one, other) for one in entangled for other in entangled if one is not other]
            pair = next((pair for pair in pairs if set(entangled[pair[0]]) == set(entangled[pair[1]])), None)
            if not pair or not _solve_together(work, pair, entangled[pair[0]]):
                return
            pending = [condition for condition in pending if condition not in pair]


def _use(work: Work, condition: Condition) -> bool:
    sheet, start = work.sheet, work.fork()
    try:
        off = condition.miss(start)
    except Unknown as unknown:
        return _search(work, start, condition, unknown.name)
    except Refusal:
        if not condition.optional:
            raise
        return True
    if abs(off) > sheet.tolerance and not condition.optional and not sheet.replay:
        sides = condition.sides(start)
        if condition.missed:
            raise condition.missed(start, sides)
        raise refusals.inconsistent(start.sheet, condition.name, start.number(sides.right), sides.right.names)
    return True


def _tried(start: Work, conditions: Sequence[Condition], values: dict[str, float]) -> list[float] | None:
    trial = start.fork()
    for name, value in values.items():
        trial.sheet.record(name, value, "given")
    try:
        return [condition.miss(trial) for condition in conditions]
    except Unknown as other:
        raise _Entangled(*values, other.name) from None
    except (ArithmeticError, ValueError):
        return None


def _decades(limits: Range) -> Range:
    """The range in powers of ten, shifted clear of zero."""
    low = limits.low or min(SMALLEST, limits.high * 1e-3)
    high = limits.high if limits.high < math.inf else max(LARGEST, low * 1e3)
    return Range(math.log10(low) + _SHIFT, math.log10(high) + _SHIFT, True, True)


def _scanned(residual: Residual, low: float, high: float, steps: int, *known: float) -> list[float]:
    points = [*(low + (high - low) * step / steps for step in range(steps)), high, *known]
    return roots(residual, Range(low, high, True, True), points=points)


def _all_roots(work: Work, residual: Residual, limits: Range) -> list[float]:
    """The corners of a table can fold an answer back on itself, so a lone root has its surroundings scanned finely.

    Each trial works through every phase, so a long programme starts from fewer, and leaves more to the refining.
    """
    train = work.train
    steps = _STEPS // 3 if len(work.phases) * len(train.shafts) > _LONG_PROGRAMME else _STEPS
    found = _scanned(residual, limits.low, limits.high, steps)
    if len(found) != 1 or not (train.fluid_unit or any(map(has_corners, train.machines))):
        return found
    low, high = max(limits.low, found[0] - 1), min(limits.high, found[0] + 1)
    near = _scanned(residual, low, high, steps | 1, *found)
    return max(found, near, key=len)


def _beyond(residual: Residual, quantity: Range, limits: Range) -> list[float]:
    """The roots of unusual size, past each end that the quantity itself does not have."""
    below = [] if quantity.low else _scanned(residual, limits.low - _FURTHER, limits.low, _FURTHER // 2)
    above = [] if quantity.high < math.inf else _scanned(residual, limits.high, limits.high + _FURTHER, _FURTHER // 2)
    return [decade for decade in (*below, *above) if not is_stretch(residual, [decade - 0.1, decade])]


def _search(work: Work, start: Work, condition: Condition, name: str) -> bool:
    """`start` holds all of the working that does not rest on the unknown. False if the condition is blind to it."""
    sheet, seen = work.sheet, set[float]()

    @cache
    def residual(decade: float) -> float | None:
        misses = _tried(start, [condition], {name: 10 ** (decade - _SHIFT)})
        seen.update(round(off, 9) for off in misses or ())
        return misses[0] if misses else None

    limits = _decades(sheet.quantities[name].range)
    # A student who has slipped takes the first root that turns up, and does not look for others.
    first = nearest_root(residual, limits, _SHIFT + 1) if sheet.replay else None
    first = first if len(seen) > 1 else None
    found = [10 ** (decade - _SHIFT) for decade in ([first] if first else _all_roots(work, residual, limits))]
    if len(seen) == 1 and (found or residual(limits.high) is not None):
        if found or condition.optional or abs(min(seen)) <= sheet.tolerance:
            work.blind[name] = condition.name
            return False
        raise _no_root(work, [name], [condition])
    if not found and not sheet.replay:
        found = [10 ** (decade - _SHIFT) for decade in _beyond(residual, sheet.quantities[name].range, limits)]
    if len(found) > 1:
        raise _ambiguous(work, name, found, is_stretch(residual, [math.log10(value) + _SHIFT for value in found]))
    if not found:
        raise _no_root(work, [name], [condition])
    sheet.record(name, found[0], "search")
    if not sheet.replay or sheet.replay.values:
        explain(work, condition, name)
    return True


def _ambiguous(work: Work, name: str, found: list[float], more: bool = False) -> Refusal:
    refusal = refusals.ambiguous(work.sheet, name, found, more=more)
    if more:
        return refusal
    values = refusal.phrase.fillers["values"]
    return Refusal(refusal.kind, work.say("several_values", what=name, values=values), refusal.mentions)


def _no_root(work: Work, names: Sequence[str], conditions: Sequence[Condition]) -> Refusal:
    sheet = work.sheet
    wanted = [
        work.say("to_meet", name=each.name, value=sheet.measure(each.name))
        if each.name in sheet.facts
        else work.say("to_balance")
        for each in conditions
    ]
    why = sheet.quantities[names[0]].impossible
    bounds = work.say("within_bounds") if sheet.data["unknown_between"] else ""
    keys = [key for name in (*names, *(each.name for each in conditions)) for key in (name.partition(".")[0], name)]
    return work.refusal(
        "no_value_meets" if len(names) == 1 else "no_pair_meets",
        *keys,
        names=list(names),
        wanted=wanted,
        bounds=bounds,
        why=(" ", why) if why else "",
    )


# Two unknowns at once


def _solve_together(work: Work, conditions: Sequence[Condition], names: Sequence[str]) -> bool:
    """A torque that a balance fixes is found anew for each trial of the other unknown; else both are sought at once."""
    names = sorted(names, key=lambda name: name.startswith("torque"))
    conditions = sorted(conditions, key=lambda condition: bool(condition.law))
    limits = [_decades(work.sheet.quantities[name].range) for name in names]

    def misses(place: Place, among: Sequence[Condition] = conditions) -> list[float] | None:
        if any(each.admitted(decade) is None for each, decade in zip(limits, place, strict=True)):
            return None
        return _tried(work, among, {name: 10 ** (decade - _SHIFT) for name, decade in zip(names, place, strict=True)})

    try:
        if conditions[1].law and names[1].startswith("torque"):
            places = nested_roots(misses, partial(misses, among=conditions[1:]), limits, _SHIFT + 2)
        else:
            places = common_roots(misses, limits)
        if any(is_loose(misses, place) for place in places):
            return False
    except _Entangled:
        return False
    if not places:
        raise _no_root(work, names, conditions)
    if len(places) > 1:
        raise _ambiguous(work, names[0], [10 ** (place[0] - _SHIFT) for place in places])
    for name, decade in zip(names, places[0], strict=True):
        work.sheet.record(name, 10 ** (decade - _SHIFT), "search")
    state_root(work, names, conditions)
    return True
