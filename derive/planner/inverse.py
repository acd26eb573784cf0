"""An unknown upstream of a procedure: found by searching over the forward plan, then shown by algebra if possible."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

from derive.errors import Refusal
from derive.planner.equations import Root, real_mismatch
from derive.planner.facts import Procedure
from derive.planner.record import AGAIN, Record
from derive.planner.search import is_stretch, roots
from derive.planner.single import attempt, chosen, run
from derive.relations.law import Relation

Plan = Sequence[tuple[Relation | Procedure, str]]
_SPARE = ""


def _forward(record: Record, tear: str, value: float, plan: Plan, spare: Relation | Procedure) -> None:
    record.record(tear, value, "search")
    for owner, name in (*plan, (spare, _SPARE)):
        if isinstance(owner, Procedure):
            if owner in record.procedures and not record.unknowns(owner.needs):
                run(record, owner)
        elif owner in record.relations and record.unknowns(owner.names) == (name,):
            attempt(record, owner, name)


def _misses(record: Record, spare: Relation | Procedure) -> dict[str, float]:
    """How far each condition is from being met."""
    misses = {}
    for name, value in record.values.items():
        if name.endswith(AGAIN) and isinstance(value, float):
            wanted = record.values[name.removesuffix(AGAIN)]
            terms = [abs(record.values[need]) for need in record.facts[name].needs if _is_like(record, need, name)]
            misses[name] = (value - wanted) / (
                max(abs(value), abs(wanted)) if wanted else max([1.0, abs(value), *terms])
            )
    if isinstance(spare, Relation) and not record.unknowns(spare.names):
        off = real_mismatch(*spare.sides, record.values)
        misses |= {} if off is None else {_SPARE: off}
    return misses


def _is_like(record: Record, name: str, other: str) -> bool:
    return isinstance(record.values.get(name), float) and record.quantities[name].unit == record.quantities[other].unit


def solve_upstream(
    record: Record, tear: str, plan: Plan, spare: Relation | Procedure, by_algebra: Callable[[Record, str], bool]
) -> bool:
    @cache
    def misses(value: float) -> dict[str, float]:
        trial = record.fork()
        try:
            _forward(trial, tear, value, plan, spare)
        except Refusal:
            return {}
        met.update(found := _misses(trial, spare))
        return found

    met: dict[str, float] = {}
    limits = record.quantities[tear].range
    roots(lambda value: 1.0 if misses(value) else None, limits, 4)
    found: list[float] = []
    condition, varied = "", False
    for condition in list(met):
        seen: set[float | None] = set()

        def residual(value: float, condition: str = condition, seen: set[float | None] = seen) -> float | None:
            seen.add(off := misses(value).get(condition))
            return off

        found = roots(residual, limits, 4)
        if varied := len({round(off, 10) for off in seen if off is not None}) > 1:
            break
    if met and not varied:
        return False
    if len(found) > 1:
        found = [value for value in found if max(map(abs, misses(value).values())) <= record.tolerance] or found
    known = [name for name in _names(spare) if name in record.facts]
    many = is_stretch(lambda value: misses(value).get(condition), found)
    try:
        root = chosen(record, tear, [Root(value, None, True, among_many=many) for value in found], known)
    except Refusal as refusal:
        record.failures.setdefault(tear, refusal)
        return False
    _forward(record, tear, root.value, plan, spare)
    ends = [condition] if condition else list(_names(spare))
    if not rework(record, tear, ends, spare, by_algebra):
        _explain_search(record, tear, condition, spare)
    return True


def _names(owner: Relation | Procedure) -> tuple[str, ...]:
    return owner.names if isinstance(owner, Relation) else (*owner.needs, *owner.gives)


def _descendants(record: Record, name: str) -> set[str]:
    found = {name}
    for fact in record.facts.values():
        if not found.isdisjoint(fact.needs):
            found.add(fact.name)
    return found


def rework(
    record: Record, tear: str, ends: list[str], spare: Relation | Procedure, by_algebra: Callable[[Record, str], bool]
) -> bool:
    """Now that the regime is known, solve its equations backwards from the condition, as one would by hand."""
    later = _descendants(record, tear)
    path = [fact for name, fact in record.ancestors(ends).items() if name in later and name != tear]
    path = sorted((fact for fact in path if isinstance(fact.value, (float, complex))), key=lambda fact: -fact.order)
    if not path or any(fact.origin != "formula" or len(fact.relations) != 1 or fact.text for fact in path):
        return False
    if any(fact.relations[0].law.only for fact in path):
        return False
    scratch = record.fork()
    scratch.facts = {name: fact for name, fact in record.facts.items() if name not in later}
    scratch.values = {name: record.values[name] for name in scratch.facts}
    scratch.relations = [fact.relations[0] for fact in path] + ([spare] if isinstance(spare, Relation) else [])
    scratch.procedures, scratch.stuck, scratch.failures, scratch.hints = [], set(), {}, record.values
    if not by_algebra(scratch, tear) or abs(scratch.values[tear] - record.values[tear]) > 1e-6 * abs(
        record.values[tear]
    ):
        return False
    fresh = [fact for name, fact in scratch.ancestors([tear]).items() if name in later]
    if any(fact.origin == "search" for fact in fresh):
        return False
    for place, fact in enumerate(sorted(fresh, key=lambda fact: fact.order), 1):
        record.facts[fact.name] = replace(fact, order=path[0].order + place / 1000)
        record.values[fact.name] = fact.value
    # Whatever justified the forward path still justifies the backward one.
    for name in (*(fact.name for fact in path), *(end.removesuffix(AGAIN) for end in ends)):
        record.attached[tear] = record.attached.get(tear, ()) + record.attached.get(name, ())
    reasons = (
        need for fact in path for need in fact.needs if not isinstance(record.values.get(need), (float, complex))
    )
    record.attached[tear] += tuple(reasons)
    return True


def _explain_search(record: Record, tear: str, condition: str, spare: Relation | Procedure) -> None:
    """The root is stated first, and the forward working that follows is its check."""
    fact = record.facts[tear]
    if condition:
        wanted = condition.removesuffix(AGAIN)
        later = _descendants(record, tear)
        # What is to be met may itself follow from the root. The search then rests on the data behind it.
        behind = [name for name in reversed(record.facts[wanted].needs) if name not in later]
        record.facts[tear] = replace(fact, needs=tuple(behind) if wanted in later else (wanted,))
        record.attached[tear] = (*record.attached.get(tear, ()), *record.attached.get(wanted, ()), wanted, condition)
    elif isinstance(spare, Relation):
        later = _descendants(record, tear)
        needs = tuple(name for name in spare.names if name not in later)
        record.facts[tear] = replace(fact, relations=(spare,), needs=needs)
