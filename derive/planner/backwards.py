"""Showing how unknowns that were searched for follow: by algebra where the working can be undone, or else by trial."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile

from derive.formulas.tree import node, walk
from derive.planner.data import say
from derive.planner.facts import Fact, Reason, Recheck
from derive.planner.fillers import Formula, equality_of, symbol_of
from derive.planner.instructions import StatedCondition
from derive.planner.state import SolverState
from derive.planner.trials import ForwardPlan, Goal
from derive.relations.law import Relation

ByAlgebra = Callable[[SolverState, str], bool]
# For each unknown, elimination is tried on a path of so many lines, of which so many join two of its routes.
_LONGEST_PATH, _MOST_JOINS = 12, 2


def explain(state: SolverState, plan: ForwardPlan, goals: Sequence[Goal], by_algebra: ByAlgebra) -> None:
    """The plan has been followed with the roots, so its regime is known."""
    conditions = [state.conditions[goal] for goal in goals if isinstance(goal, str) and goal in state.conditions]
    rechecks = [state.rechecks[goal] for goal in goals if isinstance(goal, str) and goal in state.rechecks]
    spares = [*(each for each in plan.spares if isinstance(each, Relation)), *(each.relation for each in conditions)]
    held = [name for each in spares for name in each.names]
    ends: list[Reason] = [*rechecks, *(held if conditions or plan.tears[1:] or not rechecks else ())]
    later = set().union(*map(state.descendants, plan.tears))
    behind = reversed(state.in_found_order(later.intersection(state.grounds(ends)) - {*plan.tears}))
    path = [fact for fact in behind if isinstance(fact, Fact) and isinstance(fact.value, (float, complex))]
    before = [*takewhile(lambda each: each not in later, state.order)][-1]
    is_worth_trying = not _is_hopeless(path, later, len(plan.tears)) if plan.is_open or plan.tears[1:] else bool(path)
    if is_worth_trying and _rework(state, plan.tears, later, path, spares, by_algebra):
        reasons = _reasons(state, path, ends)
        if conditions:
            _give_reasons(state, plan.tears, later, conditions, reasons, before)
        else:
            state.attached[plan.tears[0]] = (*state.attached.get(plan.tears[0], ()), *reasons)
    elif conditions or plan.tears[1:]:
        _state_roots(state, plan.tears, conditions, rechecks, spares[: len(spares) - len(conditions)])
    else:
        _state_root(state, plan.tears[0], later, rechecks, spares)


def _is_hopeless(path: Sequence[Fact], later: set[Reason], count: int) -> bool:
    """Whether the unknowns arrive by several routes, too long or transcendental for elimination to be worth trying."""
    formulas = [fact.formula for fact in path if fact.formula]
    joins = sum(len(later.intersection(formula.names)) > 1 for formula in formulas)
    calls = sum(any(part.op == "call" and later.intersection(part.names) for part in walk(each)) for each in formulas)
    return joins > 0 and (calls > (joins <= _MOST_JOINS) or len(formulas) > _LONGEST_PATH * count)


def _rework(
    state: SolverState,
    tears: Sequence[str],
    later: set[Reason],
    path: Sequence[Fact],
    spares: Sequence[Relation],
    by_algebra: ByAlgebra,
) -> bool:
    """Solve the equations of the path backwards from the goals, as one would by hand."""
    if any(fact.origin != "formula" or len(fact.relations) != 1 or fact.text or fact.laws[0].only for fact in path):
        return False
    scratch = state.fork()
    scratch.forget(later)
    scratch.relations = [*(fact.relations[0] for fact in path), *spares]
    scratch.procedures, scratch.stuck, scratch.failures, scratch.hints = [], set(), {}, state.values
    for tear in tears:
        if state.conditions and (gateway := _gateway(scratch, tear)) != tear:
            by_algebra(scratch, gateway)
        if not by_algebra(scratch, tear) or not math.isclose(scratch.values[tear], state.values[tear], rel_tol=1e-6):
            return False
    fresh = [fact for fact in scratch.ancestors_as_found(tears) if fact.name in later]
    if any(fact.origin == "search" for fact in fresh):
        return False
    for fact in fresh:
        # One goal is worked back within its chapter. With several, each line stays in its own.
        chapter = path[0].chapter if path and len(tears) == 1 else state.facts[fact.name].chapter
        state.facts[fact.name] = replace(fact, chapter=chapter)
        state.values[fact.name] = fact.value
    state.move((fact.name for fact in fresh), after=path[0].handle if path else tears[-1])
    return True


def _gateway(state: SolverState, name: str) -> str:
    """The last result through which all that the unknown does passes. The equations are simplest in that."""
    left = list(state.relations)
    while len(users := [each for each in left if name in each.names]) == 1 and len(state.unknowns(users[0].names)) == 2:
        left.remove(users[0])
        name = next(other for other in state.unknowns(users[0].names) if other != name)
    return name


def _reasons(state: SolverState, path: Sequence[Fact], ends: Sequence[Reason]) -> list[Reason]:
    """Whatever justified the forward path still justifies the backward one."""
    handles = (*(fact.handle for fact in path), *(end.name if isinstance(end, Recheck) else end for end in ends))
    numbers = {name for name, value in state.values.items() if isinstance(value, (float, complex))}
    attached = [each for handle in handles for each in state.attached.get(handle, ())]
    return [*attached, *(need for fact in path for need in fact.needs if need not in numbers)]


def _give_reasons(
    state: SolverState,
    tears: Sequence[str],
    later: set[Reason],
    conditions: Sequence[StatedCondition],
    reasons: Sequence[Reason],
    before: Reason,
) -> None:
    """Those that do not rest on the unknowns come first, and the others are checked afterwards."""
    stated = dict.fromkeys([*reasons, *(reason for each in conditions for reason in each.because)])
    # A step that the path ran through has now been worked the other way round.
    kept = [each for each in stated if each not in later or not state.finding(each).step]
    opening, checks = ([each for each in kept if (each in later) == role] for role in (False, True))
    values = [each.name for each in conditions if each.relation.left == node(each.name)]
    if wanted := [equality_of(name) for name in values if name not in later]:
        opening.append(note := state.remark(say("work_backwards" if checks else "work_back", wanted=wanted)))
        state.move([note], after=before)
    for name in filter(later.__contains__, state.ancestors(tears)):
        state.facts[name] = replace(state.facts[name], needs=(*opening, *state.facts[name].needs))
    state.attached[tears[-1]] = (*state.attached.get(tears[-1], ()), *checks)


def _state_roots(
    state: SolverState,
    tears: Sequence[str],
    conditions: Sequence[StatedCondition],
    rechecks: Sequence[Recheck],
    spares: Sequence[Relation],
) -> None:
    """The roots are stated first, and the forward working is their check."""
    later = set().union(*map(state.descendants, tears))
    values = [each.name for each in conditions if each.relation.left == node(each.name)] + [x.name for x in rechecks]
    equations = [*(each.relation for each in conditions if each.name not in values), *spares]
    wanted = [
        *(symbol_of(name) if name in later else equality_of(name) for name in values),
        *(Formula(x.sides) for x in equations),
    ]
    text = say("by_joint_trial" if tears[1:] else "by_trial", unknown=list(map(symbol_of, tears)), wanted=wanted)
    names = [*values, *(each.name for each in conditions), *(name for each in spares for name in each.names)]
    givens = tuple(dict.fromkeys(name for name in names if name in state.facts and name not in later))
    for tear in tears:
        own, needs = (text, givens) if tear == tears[0] else (None, (tears[0],))
        state.facts[tear] = replace(state.facts[tear], origin="decided", text=own, needs=needs)
    state.by_trial += tears
    for met in (*((*each.because, *each.relation.names) for each in conditions), *(each.names for each in spares)):
        state.attach(state.remark(say("trial_is_right"), needs=met), tears)
    for recheck in rechecks:
        state.attach(recheck, tears)


def _state_root(
    state: SolverState, tear: str, later: set[Reason], rechecks: Sequence[Recheck], spares: Sequence[Relation]
) -> None:
    """Likewise for one root, which is checked by one line."""
    fact = state.facts[tear]
    if rechecks:
        wanted = rechecks[0].name
        # What is to be met may itself follow from the root. The search then rests on the data behind it.
        behind = [name for name in reversed(state.facts[wanted].needs) if name not in later]
        state.facts[tear] = replace(fact, needs=tuple(behind) if wanted in later else (wanted,))
        state.attached[tear] = (*state.attached.get(tear, ()), *state.attached.get(wanted, ()), wanted, rechecks[0])
    elif spares:
        needs = tuple(name for name in spares[0].names if name not in later)
        state.facts[tear] = replace(fact, relations=(spares[0],), needs=needs)
