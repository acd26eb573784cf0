"""Unknowns upstream of a procedure: found by searching over the forward plan, then shown by algebra if possible."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice, takewhile

from derive.errors import Refusal
from derive.planner import refusals
from derive.planner.backwards import ByAlgebra, explain
from derive.planner.equations import Root
from derive.planner.instructions import Procedure
from derive.planner.newton import Point, converged
from derive.planner.search import is_stretch, nearest_root, roots, roots_by_size
from derive.planner.single import chosen
from derive.planner.state import SolverState
from derive.planner.systems import EquationSystem
from derive.planner.trials import ForwardPlan, Goal, NeedsMore, Owner, Trials, names_of

_MOST_BRANCHES = 6
# A scan of costly trials has so many steps, or a third of them if a trial finds more values than this.
_STEPS, _LONG_TRIAL = 32, 250
# Of so many starts that are tried, Newton's method sets out from the best few.
_STARTS_TRIED, _STARTS_FOLLOWED = 60, 7
Found = tuple[list[Goal], Point, int]


def solve_upstream(state: SolverState, plan: ForwardPlan, by_algebra: ByAlgebra) -> bool:
    """Whether anything was learnt: the tears' values, or that a procedure needs more than was thought."""
    if plan in state.fruitless or not all(_can_fix(state, each) for each in plan.spares):
        return False
    trials = Trials(state, plan)
    try:
        found = _only_root(trials) if len(plan.tears) == 1 else _only_solution(trials)
    except NeedsMore:
        return True
    if not found:
        state.fruitless.update([plan] if plan.is_open else [])
        return False
    goals, point, branch = found
    plan.follow(state, point, branch)
    # A slip is replayed only for its answers.
    if not (plan.is_open and state.replay and not state.replay.values):
        explain(state, plan, goals, by_algebra)
    return True


def _can_fix(state: SolverState, spare: Owner) -> bool:
    """A verdict that is given fixes no number."""
    gives = spare.gives if isinstance(spare, Procedure) else ()
    return not any(isinstance(state.values.get(name), (bool, str)) for name in gives)


def _known(trials: Trials) -> list[str]:
    return [name for spare in trials.plan.spares for name in names_of(spare) if name in trials.state.facts]


# One unknown


def _share(trials: Trials, goal: Goal | None, branch: int, value: float) -> float | None:
    """With no `goal`, of whichever the trial reaches last."""
    misses = trials.misses([value], branch)
    miss = misses.get(next(reversed([*misses]), "") if goal is None else goal)
    return miss.share if miss else None


def _scanned(trials: Trials, goal: Goal | None, branch: int) -> list[float]:
    """An open procedure may do any amount of work, so its trials are used sparingly."""
    state, residual = trials.state, partial(_share, trials, goal, branch)
    limits = state.quantities[trials.plan.tears[0]].range
    if not trials.plan.is_open or limits.low < 0:
        return roots(residual, limits, 4)
    # A student who has slipped takes the first root that turns up, and does not look for others.
    if state.replay and (first := nearest_root(residual, limits)) and any(map(trials.varies, trials.met)):
        return [first]
    residual(limits.admitted(1.0) or (limits.low + min(limits.high, 2 * limits.low)) / 2 or limits.high / 2)

    def is_uneven(low: float, high: float) -> bool:
        return len({shape for (value,), shape in trials.shapes.items() if low <= value <= high}) > 1

    return roots_by_size(residual, limits, _STEPS // 3 if trials.longest > _LONG_TRIAL else _STEPS, is_uneven)


def _roots(trials: Trials, goal: Goal) -> dict[float, int]:
    """Each with its branch."""
    found: dict[float, int] = {}
    for branch in takewhile(lambda branch: branch < trials.branches, range(_MOST_BRANCHES)):
        for value in _scanned(trials, goal, branch):
            if not any(math.isclose(value, other, rel_tol=1e-7) for other in found):
                found[value] = branch
    return found


def _only_root(trials: Trials) -> Found | None:
    state, (tear,) = trials.state, trials.plan.tears
    if trials.plan.is_open:
        _scanned(trials, None, 0)
    else:
        roots(lambda value: 1.0 if trials.misses([value]) else None, state.quantities[tear].range, 4)
    branches: dict[float, int] = {}
    goal: Goal = ""
    for goal in list(trials.met):
        branches = _roots(trials, goal)
        if trials.varies(goal):
            break
    if trials.met and not trials.varies(goal):
        _note_blindness(trials)
        return None
    found = sorted(branches)
    if len(found) > 1:
        worst = {x: max(abs(miss.share) for miss in trials.misses([x], branches[x]).values()) for x in found}
        found = [value for value in found if worst[value] <= state.tolerance] or found
    many = is_stretch(partial(_share, trials, goal, 0), found)
    value = _chosen(trials, {(value,): branches[value] for value in found}, many)
    return ([goal], list(value), branches[value[0]]) if value else None


def _note_blindness(trials: Trials) -> None:
    """No value of the unknown makes any difference to what is to be met."""
    state, (tear,), known = trials.state, trials.plan.tears, _known(trials)
    for goal, miss in trials.met.items() if trials.plan.is_open else ():
        if goal in known and abs(miss.share) > state.tolerance:
            state.failures.setdefault(tear, refusals.unmet(state, [tear], known))
        elif isinstance(goal, str) and goal in state.facts:
            state.blind[tear] = goal


def _chosen(trials: Trials, points: dict[tuple[float, ...], int], many: bool = False) -> tuple[float, ...] | None:
    """The one solution, of these with their branches; else it is noted why there is none."""
    state, tears, known = trials.state, trials.plan.tears, _known(trials)
    try:
        if not points and trials.plan.is_open:
            raise refusals.unmet(state, tears, known)
        if not points and tears[1:]:
            raise refusals.too_hard(state, tears, known)
        first = chosen(state, tears[0], [Root(point[0], None, True, among_many=many) for point in points], known)
    except Refusal as refusal:
        for tear in tears:
            state.failures.setdefault(tear, refusal)
        if len(points) > 1 and not many and not trials.plan.is_open:
            _name_asked(state, [trials.worked(*each) for each in points.items()], known)
        return None
    return next(point for point in points if point[0] == first.value)


def _name_asked(state: SolverState, solutions: list[SolverState], needs: list[str]) -> None:
    """A refusal should name the values of what was asked for, and not only those of what was searched on."""
    for name in state.unknowns(state.asked):
        values = [each.values[name] for each in solutions if isinstance(each.values.get(name), float)]
        if len(values) == len(solutions) and not math.isclose(min(values), max(values), rel_tol=1e-7):
            state.failures.setdefault(name, refusals.ambiguous(state, name, values, needs))


# Several unknowns


class _TrialSystem(EquationSystem):
    """The search for several unknowns, with trials in place of equations."""

    def __init__(self, trials: Trials) -> None:
        super().__init__(trials.state, ())
        self.trials, self.names = trials, trials.plan.tears
        self.known = {name: value for name, value in self.state.values.items() if isinstance(value, float)}
        self.goals: list[Goal] = []

    def misses(self, point: Point) -> list[float] | None:
        found = self.trials.misses(point)
        return [found[goal].gap for goal in self.goals] if all(goal in found for goal in self.goals) else None

    def worst(self, point: Point) -> float:
        found = self.trials.misses(point)
        return max(abs(found[goal].share) if goal in found else math.inf for goal in self.goals)

    def starts(self, found: Sequence[Point]) -> Iterator[Point]:
        """Trials are costly, so only the most promising are followed up."""
        tried = [start for start in islice(super().starts(found), _STARTS_TRIED) if self.trials.misses(start)]
        self.goals = [goal for goal in self.trials.met if self.trials.varies(goal)]
        usable = [start for start in tried if len(self.goals) >= len(self.names) and self.misses(start)]
        return iter(sorted(usable, key=self.worst)[:_STARTS_FOLLOWED])


def _along_first_goal(trials: Trials, goals: Sequence[Goal]) -> list[Point]:
    """Scan the first of two unknowns, with the second always meeting the first goal.

    Newton's method is misled if the other goal has a kink just there, as a cycle's swing has where its work balances.
    """
    outer, inner = (trials.state.quantities[name].range for name in trials.plan.tears)
    points: dict[float, Point] = {}

    def gap(value: float, other: Point) -> list[float] | None:
        return [miss.gap] if (miss := trials.misses([value, *other]).get(goals[0])) else None

    def residual(value: float) -> float | None:
        start = inner.admitted(1.0) or (inner.low + min(inner.high, 2 * inner.low)) / 2
        points[value] = [value, *(converged(partial(gap, value), [start], [inner]) or [start])]
        first, second = map(trials.misses(points[value]).get, goals)
        return second.share if first and second and abs(first.share) < 1e-9 else None

    found = roots_by_size(residual, outer, _STEPS // 2, lambda *_: False)
    return [points[value] for value in found if residual(value) is not None]


def _only_solution(trials: Trials) -> Found | None:
    system = _TrialSystem(trials)
    points = system.solutions()
    if (trials.met and len(system.goals) < len(system.names)) or any(map(system.loose, points)):
        return None
    if not points and trials.plan.is_open and len(system.names) == len(system.goals) == 2 and not trials.state.replay:
        points = _along_first_goal(trials, system.goals)
    point = _chosen(trials, dict.fromkeys(map(tuple, points), 0))
    return (system.goals, list(point), 0) if point else None
