"""An unknown upstream of a procedure: found by searching over the forward plan, then shown by algebra if possible."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import takewhile

from derive.errors import Refusal
from derive.planner.equations import Root, real_mismatch
from derive.planner.facts import Fact, Procedure, Reason, Recheck
from derive.planner.record import Record
from derive.planner.refusals import ambiguous, values_named
from derive.planner.search import is_stretch, roots
from derive.planner.single import attempt, chosen, run
from derive.relations.law import Relation

Plan = Sequence[tuple[Relation | Procedure, str]]
_SPARE = ""
_MOST_BRANCHES = 6


def _forward(record: Record, tear: str, value: float, plan: Plan, spare: Relation | Procedure, branch: int = 0) -> int:
    """Where a step has several roots, the `branch` says which to go on with. Returns the most that any step had."""
    record.record(tear, value, "search")
    most = 1
    for owner, name in (*plan, (spare, _SPARE)):
        if isinstance(owner, Procedure):
            if owner in record.procedures and not record.unknowns(owner.needs):
                run(record, owner)
        elif owner in record.relations and record.unknowns(owner.names) == (name,):
            attempt(record, owner, name)
        failed = [each for each in record.failures.items() if each[0] not in record.facts]
        for own, refusal in (
            *failed,
            *(each for each in record.failed_rechecks.items() if each[0] not in record.rechecks),
        ):
            is_step = own == name or (name == _SPARE and own in _names(spare))
            if is_step and (several := values_named(record.quantities[own], refusal)):
                most = max(most, len(several))
                record.record(own, several[min(branch, len(several) - 1)], "search", [tear])
    return most


def _misses(record: Record, spare: Relation | Procedure) -> dict[str, float]:
    """How far each condition is from being met."""
    misses = {}
    for name, again in record.rechecks.items():
        if isinstance(value := again.value, float):
            wanted = record.values[name]
            terms = [abs(record.values[need]) for need in again.inputs if _is_like(record, need, name)]
            misses[name] = (value - wanted) / (
                max(abs(value), abs(wanted)) if wanted else max([1.0, abs(value), *terms])
            )
    if isinstance(spare, Relation) and not record.unknowns(spare.names):
        off = real_mismatch(*spare.sides, record.values)
        misses |= {} if off is None else {_SPARE: off}
    return misses


def _is_like(record: Record, name: str, other: str) -> bool:
    return isinstance(record.values.get(name), float) and record.quantities[name].unit == record.quantities[other].unit


class _Trials:
    """The forward plan, tried on copies of the record. `met` has every condition that some trial has reached."""

    def __init__(self, record: Record, tear: str, plan: Plan, spare: Relation | Procedure) -> None:
        self.record, self.tear, self.plan, self.spare = record, tear, plan, spare
        self.met: dict[str, float] = {}
        self.branches = 1
        self._misses: dict[tuple[float, int], dict[str, float]] = {}

    def worked(self, value: float, branch: int) -> Record:
        trial = self.record.fork()
        self.branches = max(self.branches, _forward(trial, self.tear, value, self.plan, self.spare, branch))
        return trial

    def misses(self, value: float, branch: int = 0) -> dict[str, float]:
        if (value, branch) not in self._misses:
            try:
                found = _misses(self.worked(value, branch), self.spare)
            except Refusal:
                found = {}
            self._misses[value, branch] = found
            self.met |= found
        return self._misses[value, branch]

    def miss(self, condition: str, branch: int, value: float) -> float | None:
        return self.misses(value, branch).get(condition)

    def varies(self, condition: str) -> bool:
        return len({round(each[condition], 10) for each in self._misses.values() if condition in each}) > 1

    def roots(self, condition: str) -> dict[float, int]:
        """Each with its branch."""
        found: dict[float, int] = {}
        for branch in takewhile(lambda branch: branch < self.branches, range(_MOST_BRANCHES)):
            for value in roots(partial(self.miss, condition, branch), self.record.quantities[self.tear].range, 4):
                if not any(math.isclose(value, other, rel_tol=1e-7) for other in found):
                    found[value] = branch
        return found


def solve_upstream(
    record: Record, tear: str, plan: Plan, spare: Relation | Procedure, by_algebra: Callable[[Record, str], bool]
) -> bool:
    trials = _Trials(record, tear, plan, spare)
    roots(lambda value: 1.0 if trials.misses(value) else None, record.quantities[tear].range, 4)
    branches: dict[float, int] = {}
    condition = ""
    for condition in list(trials.met):
        branches = trials.roots(condition)
        if trials.varies(condition):
            break
    if trials.met and not trials.varies(condition):
        return False
    found = sorted(branches)
    if len(found) > 1:
        worst = {value: max(map(abs, trials.misses(value, branches[value]).values())) for value in found}
        found = [value for value in found if worst[value] <= record.tolerance] or found
    known = [name for name in _names(spare) if name in record.facts]
    many = is_stretch(partial(trials.miss, condition, 0), found)
    try:
        root = chosen(record, tear, [Root(value, None, True, among_many=many) for value in found], known)
    except Refusal as refusal:
        record.failures.setdefault(tear, refusal)
        if len(found) > 1 and not many:
            _name_asked(record, [trials.worked(value, branches[value]) for value in found], known)
        return False
    _forward(record, tear, root.value, plan, spare, branches[root.value])
    ends: Sequence[Reason] = [record.rechecks[condition]] if condition else _names(spare)
    if not rework(record, tear, ends, spare, by_algebra):
        _explain_search(record, tear, condition, spare)
    return True


def _name_asked(record: Record, solutions: list[Record], needs: list[str]) -> None:
    """A refusal should name the values of what was asked for, and not only those of what was searched on."""
    for name in record.unknowns(record.asked):
        values = [each.values[name] for each in solutions if isinstance(each.values.get(name), float)]
        if len(values) == len(solutions) and not math.isclose(min(values), max(values), rel_tol=1e-7):
            record.failures.setdefault(name, ambiguous(record, name, values, needs))


def _names(owner: Relation | Procedure) -> tuple[str, ...]:
    return owner.names if isinstance(owner, Relation) else (*owner.needs, *owner.gives)


def rework(
    record: Record,
    tear: str,
    ends: Sequence[Reason],
    spare: Relation | Procedure,
    by_algebra: Callable[[Record, str], bool],
) -> bool:
    """Now that the regime is known, solve its equations backwards from the condition, as one would by hand."""
    later = record.descendants(tear)
    behind = reversed(record.in_found_order(later.intersection(record.grounds(ends)) - {tear}))
    path = [fact for fact in behind if isinstance(fact, Fact) and isinstance(fact.value, (float, complex))]
    if not path or any(fact.origin != "formula" or len(fact.relations) != 1 or fact.text for fact in path):
        return False
    if any(fact.relations[0].law.only for fact in path):
        return False
    scratch = record.fork()
    scratch.forget(later)
    scratch.relations = [fact.relations[0] for fact in path] + ([spare] if isinstance(spare, Relation) else [])
    scratch.procedures, scratch.stuck, scratch.failures, scratch.hints = [], set(), {}, record.values
    if not by_algebra(scratch, tear) or abs(scratch.values[tear] - record.values[tear]) > 1e-6 * abs(
        record.values[tear]
    ):
        return False
    fresh = [fact for fact in scratch.ancestors_as_found([tear]) if fact.name in later]
    if any(fact.origin == "search" for fact in fresh):
        return False
    for fact in fresh:
        record.facts[fact.name], record.values[fact.name] = replace(fact, chapter=path[0].chapter), fact.value
    record.move((fact.name for fact in fresh), after=path[0].handle)
    # Whatever justified the forward path still justifies the backward one.
    for handle in (*(fact.handle for fact in path), *(end.name if isinstance(end, Recheck) else end for end in ends)):
        record.attached[tear] = record.attached.get(tear, ()) + record.attached.get(handle, ())
    numbers = {name for name, value in record.values.items() if isinstance(value, (float, complex))}
    reasons = (need for fact in path for need in fact.needs if need not in numbers)
    record.attached[tear] += tuple(reasons)
    return True


def _explain_search(record: Record, tear: str, condition: str, spare: Relation | Procedure) -> None:
    """The root is stated first, and the forward working that follows is its check."""
    fact = record.facts[tear]
    if condition:
        wanted, check = condition, record.rechecks[condition]
        later = record.descendants(tear)
        # What is to be met may itself follow from the root. The search then rests on the data behind it.
        behind = [name for name in reversed(record.facts[wanted].needs) if name not in later]
        record.facts[tear] = replace(fact, needs=tuple(behind) if wanted in later else (wanted,))
        record.attached[tear] = (*record.attached.get(tear, ()), *record.attached.get(wanted, ()), wanted, check)
    elif isinstance(spare, Relation):
        later = record.descendants(tear)
        needs = tuple(name for name in spare.names if name not in later)
        record.facts[tear] = replace(fact, relations=(spare,), needs=needs)
