"""Inverse questions: an input is left out, and an answer is given in its place.

Trial values, each worked forwards on a copy of the sheet, find every root and its regime. The planner then solves that
regime's equations backwards where algebra can.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import Any

from derive.errors import Refusal
from derive.formulas.rearrange import solved
from derive.formulas.tree import Node, node
from derive.planner import refusals
from derive.planner.facts import Formula, equality_of, symbol_of
from derive.planner.inverse import _rework
from derive.planner.record import Record
from derive.planner.search import roots
from derive.planner.settle import settle
from derive.planner.single import solve_for
from derive.relations.law import Relation
from derive.relations.quantity import Range
from derive.topics.drivetrain.work import Found, Unknown, Work

# An unknown is looked for between these values, in SI.
SMALLEST, LARGEST = 1e-6, 1e8
_SHIFT = 10


@dataclass(frozen=True)
class Sides:
    """What must be equal. A difference is judged against the larger side, or `scale` if that is larger still."""

    left: Node
    right: Node
    scale: float = 0.0
    because: tuple[str, ...] = ()


@dataclass(frozen=True)
class Condition:
    """The given of this `name` must be met, or else the sides of a `law`, which `missed` refuses when they differ.

    One that is `optional` serves to fix an unknown, and is otherwise let be.
    """

    name: str
    sides: Callable[[Work], Sides]
    law: str = ""
    missed: Callable[[Work, Sides], Refusal] | None = None
    optional: bool = False

    def miss(self, work: Work) -> float:
        sides = self.sides(work)
        left, right = work.number(sides.left), work.number(sides.right)
        off = (right - left) / (max(abs(left), abs(right), sides.scale) or 1)
        return off if abs(off) > 1e-14 else 0.0


def meeting(name: str, find: Callable[[Work], Found], optional: bool = False) -> Condition:
    def sides(work: Work) -> Sides:
        found, sheet = find(work), work.sheet
        work.number(found.value)
        kind = sheet.quantities[name].unit.coherent
        earlier = {} if sheet.values[name] else sheet.ancestors(found.value.names)
        alike = (each for each, fact in earlier.items() if isinstance(fact.value, float))
        sizes = [abs(sheet.values[each]) for each in alike if sheet.quantities[each].unit.coherent == kind]
        return Sides(node(name), found.value, max(sizes, default=0.0), found.because)

    return Condition(name, sides, optional=optional)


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
        low, high = 0.0, quantity.range.high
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


def _search(work: Work, start: Work, condition: Condition, name: str) -> bool:
    """`start` holds all of the working that does not rest on the unknown. False if the condition is blind to it."""
    sheet, seen = work.sheet, set[float]()

    @cache
    def residual(decade: float) -> float | None:
        misses = _tried(start, [condition], {name: 10 ** (decade - _SHIFT)})
        seen.update(round(off, 9) for off in misses or ())
        return misses[0] if misses else None

    found = [10 ** (decade - _SHIFT) for decade in roots(residual, _decades(sheet.quantities[name].range), 4)]
    if len(seen) == 1 and (found or residual(_decades(sheet.quantities[name].range).high) is not None):
        if found or condition.optional:
            return False
        raise _no_root(work, [name], [condition])
    if len(found) > 1:
        raise _ambiguous(work, name, found)
    if not found:
        raise _no_root(work, [name], [condition])
    sheet.record(name, found[0], "search")
    _explain(work, condition, name)
    return True


def _ambiguous(work: Work, name: str, found: list[float]) -> Refusal:
    refusal = refusals.ambiguous(work.sheet, name, found)
    if len(found) > 4:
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
        "no_value_meets", *keys, names=list(names), wanted=wanted, bounds=bounds, why=(" ", why) if why else ""
    )


def _explain(work: Work, condition: Condition, name: str) -> None:
    sheet, sides = work.sheet, condition.sides(work)
    if condition.law:
        relation = sheet.relation(condition.law, driving_total=sides.left, resisting_total=sides.right)
    else:
        relation = work.same(sides.left, sides.right)
    later = _resting_on(work, name)
    began = min((sheet.facts[each].order for each in later - {name}), default=sheet.clock)
    if later.intersection(relation.names) == {name} and solved(relation.left, relation.right, name):
        return _solve_directly(work, relation, name, [note for note in sides.because if note not in later])
    if not _rework(sheet, name, list(relation.names), relation, _by_algebra):
        return _state_root(work, [name], [condition])
    # A step that adds up the net torque has now been worked the other way round.
    notes = (*sheet.attached[name], *sides.because)
    reasons = dict.fromkeys(note for note in notes if note not in later or not sheet.facts[note].step)
    opening = [note for note in reasons if note not in later]
    if not condition.law:
        text = work.say("work_backwards" if later & reasons.keys() else "work_back", wanted=equality_of(condition.name))
        opening.append(note := work.note(f"backwards/{name}", text))
        sheet.facts[note] = replace(sheet.facts[note], order=began - 0.5)
    for each in later.intersection(sheet.ancestors([name])):
        sheet.facts[each] = replace(sheet.facts[each], needs=(*opening, *sheet.facts[each].needs))
    sheet.attached[name] = tuple(note for note in reasons if note in later)
    return None


def _by_algebra(record: Record, target: str) -> bool:
    """An unknown ratio is found by way of a speed factor, in which the balance is a plain quadratic."""
    unknown = (name for relation in record.relations for name in record.unknowns(relation.names))
    if factor := next((name for name in unknown if name.startswith("_speed_factor/")), None):
        settle(record, factor, False)
    return settle(record, target, False)


def _solve_directly(work: Work, relation: Relation, name: str, because: Sequence[str]) -> None:
    """The unknown stands in the condition itself."""
    sheet = work.sheet
    scratch = sheet.fork()
    scratch.hints = {name: sheet.values[name]}
    del scratch.facts[name]
    solve_for(scratch, relation, name, needs=because)
    sheet.facts[name] = scratch.facts[name]


def _resting_on(work: Work, name: str) -> set[str]:
    found = {name}
    for fact in work.sheet.facts.values():
        if not found.isdisjoint(fact.needs):
            found.add(fact.name)
    return found


def _state_root(work: Work, names: Sequence[str], conditions: Sequence[Condition]) -> None:
    """The roots are stated first, and the forward working is their check."""
    sheet = work.sheet
    wanted = [work.say("torques_balance") if each.law else equality_of(each.name) for each in conditions]
    text = work.say("by_trial", unknown=[symbol_of(name) for name in names], wanted=wanted)
    givens = tuple(each.name for each in conditions if each.name in sheet.facts)
    for name in names:
        own = {"text": text, "needs": givens} if name == names[0] else {"text": None, "needs": (names[0],)}
        sheet.facts[name] = replace(sheet.facts[name], origin="decided", **own)
    for condition in conditions:
        sides = condition.sides(work)
        needs = [*sides.because, *sides.left.names, *sides.right.names]
        check = work.say("as_wanted", equation=Formula((sides.right, sides.left)))
        sheet.attach(work.note(f"met/{condition.name}", check, needs=needs), names)


# Two unknowns at once


def _solve_together(work: Work, conditions: tuple[Condition, Condition], names: tuple[str, ...]) -> bool:
    """Newton's method in powers of ten, from the best points of a coarse grid."""
    limits = [_decades(work.sheet.quantities[name].range) for name in names]

    def misses(place: Sequence[float]) -> list[float] | None:
        if any(each.admitted(decade) is None for each, decade in zip(limits, place, strict=True)):
            return None
        return _tried(
            work, conditions, {name: 10 ** (decade - _SHIFT) for name, decade in zip(names, place, strict=True)}
        )

    axes = [[each.low + (each.high - each.low) * (step + 0.5) / 12 for step in range(12)] for each in limits]
    try:
        starts = sorted((math.hypot(*off), place) for place in product(*axes) if (off := misses(place)))
        places = [place for _, start in starts[:8] if (place := _newton(misses, start))]
    except _Entangled:
        return False
    distinct = list({tuple(round(decade, 5) for decade in place): place for place in places}.values())
    if not distinct:
        raise _no_root(work, names, conditions)
    if len(distinct) > 1:
        raise _ambiguous(work, names[0], [10 ** (place[0] - _SHIFT) for place in distinct])
    for name, decade in zip(names, distinct[0], strict=True):
        work.sheet.record(name, 10 ** (decade - _SHIFT), "search")
    _state_root(work, names, conditions)
    return True


def _newton(misses: Callable[[Sequence[float]], list[float] | None], start: Sequence[float]) -> Sequence[float] | None:
    (x, y), nudge = start, 1e-6
    for _ in range(30):
        here, along_x, along_y = misses((x, y)), misses((x + nudge, y)), misses((x, y + nudge))
        if not (here and along_x and along_y):
            return None
        if math.hypot(*here) < 1e-12:
            return x, y
        (a, c), (b, d) = ([(moved[n] - here[n]) / nudge for n in (0, 1)] for moved in (along_x, along_y))
        if not (determinant := a * d - b * c):
            return None
        step = (b * here[1] - d * here[0]) / determinant, (c * here[0] - a * here[1]) / determinant
        share = min(1.0, 0.5 / math.hypot(*step))
        while share > 1e-4 and math.hypot(
            *(misses((x + share * step[0], y + share * step[1])) or (9, 9))
        ) >= math.hypot(*here):
            share /= 2
        if share <= 1e-4:
            return None
        x, y = x + share * step[0], y + share * step[1]
    return None
