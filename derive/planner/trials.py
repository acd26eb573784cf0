"""The forward plan, tried on copies of the state with supposed values of its unknowns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from derive.errors import Refusal
from derive.formulas.symbolic import evaluate
from derive.planner.equations import real_mismatch
from derive.planner.instructions import Procedure
from derive.planner.refusals import values_named
from derive.planner.single import attempt, run
from derive.planner.state import SolverState
from derive.relations.law import Relation

Owner = Relation | Procedure
# What a trial must meet: a known value that is worked out again or a stated condition, by its name; or a relation.
Goal = str | Relation


@dataclass(frozen=True)
class ForwardPlan:
    """Once the `tears` have values, each of the `moves` gives its name, and the `spares` are left to be met."""

    tears: tuple[str, ...]
    moves: tuple[tuple[Owner, str], ...]
    spares: tuple[Owner, ...]

    @property
    def is_open(self) -> bool:
        return any(isinstance(each, Procedure) and each.is_open for each in (*dict(self.moves), *self.spares))

    def follow(self, state: SolverState, point: Sequence[float], branch: int = 0) -> int:
        """Where a step has several roots, the `branch` says which to go on with. Returns the most that any had."""
        for tear, value in zip(self.tears, point, strict=True):
            state.enter(tear, value, "search")
        most = 1
        for owner, names in (*((each, [name]) for each, name in self.moves), *((x, names_of(x)) for x in self.spares)):
            if isinstance(owner, Procedure):
                if owner in state.procedures and not state.unknowns(owner.needs):
                    run(state, owner)
            elif owner in state.relations and owner not in self.spares and state.unknowns(owner.names) == (names[0],):
                attempt(state, owner, names[0])
            failed = [each for each in state.failures.items() if each[0] not in state.facts]
            failed += [each for each in state.failed_rechecks.items() if each[0] not in state.rechecks]
            for name, refusal in failed:
                if name in names and (several := values_named(state.quantities[name], refusal)):
                    most = max(most, len(several))
                    state.enter(name, several[min(branch, len(several) - 1)], "search", self.tears)
        return most


def names_of(owner: Owner) -> tuple[str, ...]:
    return owner.names if isinstance(owner, Relation) else (*owner.needs, *owner.gives)


@dataclass(frozen=True)
class Miss:
    """How far a goal is from being met: the difference, and that as a share of the terms that form it."""

    gap: float
    share: float


class NeedsMore(Exception):
    """A trial has shown that a procedure rests on a further unknown, so the state is to be planned anew."""


class Trials:
    """`met` has every goal that some trial has reached. `shapes` differ for trials that were worked differently."""

    def __init__(self, state: SolverState, plan: ForwardPlan) -> None:
        self.state, self.plan = state, plan
        self.met: dict[Goal, Miss] = {}
        self.branches = 1
        self.shapes: dict[tuple[float, ...], int] = {}
        self.longest = 0
        self._misses: dict[tuple[tuple[float, ...], int], Mapping[Goal, Miss]] = {}

    def worked(self, point: Sequence[float], branch: int = 0) -> SolverState:
        trial = self.state.fork()
        trial.is_trial = True
        if trial.replay and self.plan.is_open:
            # A student's own value of the unknown takes the place of the root, and not of each trial.
            others = {name: value for name, value in trial.replay.values.items() if name not in self.plan.tears}
            trial.replay = replace(trial.replay, values=others)
        self.branches = max(self.branches, self.plan.follow(trial, point, branch))
        if grown := {each.run: each for each in trial.procedures if each.is_open and each not in self.state.procedures}:
            self.state.procedures = [grown.get(each.run, each) for each in self.state.procedures]
            raise NeedsMore
        return trial

    def misses(self, point: Sequence[float], branch: int = 0) -> Mapping[Goal, Miss]:
        key = tuple(point), branch
        if key not in self._misses:
            try:
                trial = self.worked(point, branch)
                self._misses[key] = self._missed(trial)
                self.shapes[key[0]], self.longest = hash(frozenset(trial.values)), max(self.longest, len(trial.values))
            except Refusal:
                self._misses[key] = {}
            self.met |= self._misses[key]
        return self._misses[key]

    def varies(self, goal: Goal) -> bool:
        """Where one side is zero, the share is whole whatever the other side is."""
        misses = [each[goal] for each in self._misses.values() if goal in each]
        return len({f"{x.gap:.9g}" if abs(x.share) == 1 else round(x.share, 10) for x in misses}) > 1

    def _missed(self, trial: SolverState) -> dict[Goal, Miss]:
        misses: dict[Goal, Miss] = {}
        for name, again in trial.rechecks.items():
            if isinstance(value := again.value, float):
                wanted = trial.values[name]
                terms = [abs(trial.values[need]) for need in again.inputs if _is_like(trial, need, name)]
                scale = max(abs(value), abs(wanted)) if wanted else max([1.0, abs(value), *terms])
                misses[name] = Miss(value - wanted, (value - wanted) / scale)
        for name, condition in trial.conditions.items():
            if name not in self.state.conditions:
                misses[name] = Miss(condition.gap, condition.share)
        for spare in self.plan.spares:
            if not isinstance(spare, Relation) or trial.unknowns(spare.names):
                continue
            if (share := real_mismatch(*spare.sides, trial.values)) is not None:
                left, right = (evaluate(side, trial.values) for side in spare.sides)
                misses[spare] = Miss(left - right, share)
        return misses


def _is_like(state: SolverState, name: str, other: str) -> bool:
    return isinstance(state.values.get(name), float) and state.quantities[name].unit == state.quantities[other].unit
