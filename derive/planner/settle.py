"""The plan: single relations first, then procedures, then the smallest simultaneous block."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from derive.planner import refusals
from derive.planner.instructions import Procedure
from derive.planner.inverse import solve_upstream
from derive.planner.simultaneous import solve_block
from derive.planner.single import propagate, run
from derive.planner.state import SolverState
from derive.planner.structure import blocks, connected, spread
from derive.planner.systems import solve_system
from derive.planner.trials import ForwardPlan
from derive.relations.law import Relation

_MOST_TEARS = 4
_MOST_TRIES = 60


def settle(state: SolverState, target: str, search: bool = True) -> bool:
    """Work until the target is known; False if it cannot be."""
    while target not in state.facts:
        if propagate(state):
            continue
        links, _ = state.links()
        wanted = connected(links, target)
        ready = (each for each in state.procedures if not state.unknowns(each.needs))
        if procedure := next((each for each in ready if not wanted.isdisjoint(each.gives)), None) or _untried(state):
            run(state, procedure)
        elif not propagate(state, hard=wanted) and (
            refusals.blocked_by(state, target) or not _next_block(state, target, wanted, search)
        ):
            return False
    return True


def _untried(state: SolverState) -> Procedure | None:
    """An open procedure whose result some relation holds. Until it is run, nothing shows what it ties that to."""
    ready = [each for each in state.procedures if each.is_open and not state.unknowns(each.needs)]
    return next((each for each in ready for other in state.relations if set(each.gives) & set(other.names)), None)


def required(state: SolverState, name: str) -> Any:
    """The value in SI, worked out if need be, or else the refusal that says why there is none."""
    if (same := state.folded.get(name)) and same.op == "name":
        return required(state, same.name)
    if not settle(state, name):
        raise refusals.blocked_by(state, name) or refusals.underdetermined(state, name)
    return state.values[name]


def _next_block(state: SolverState, target: str, wanted: frozenset[str], search: bool) -> bool:
    links, owners = state.links()
    for tear_count in range(1, (_MOST_TEARS if search else 2) + 1):
        # Among blocks of a size, tear at the target, or else at something asked: its formula is the one to show.
        found = sorted(
            (block for block in blocks(links, wanted, tear_count) if _are_numbers(state, block.tears)),
            key=lambda block: (len(block.moves), block.tears[0] != target, block.tears[0] not in state.asked),
        )[:_MOST_TRIES]
        for searching in (False, True) if search else (False,):
            for block in found:
                plan = tuple((owners[index], name) for index, name in block.moves)
                spares = tuple(owners[index] for index in block.spares)
                moves = tuple((owner, name) for owner, name in plan if isinstance(owner, Relation))
                equations = [owner for owner in spares if isinstance(owner, Relation)]
                if block.tears[0] in state.failures or _only_repeats(state, plan, spares):
                    continue
                if len(moves) + len(equations) == len(plan) + len(spares):
                    if solve_block(state, block.tears, moves, equations, searching):
                        return True
                elif searching and _by_trials(state, target, ForwardPlan(block.tears, plan, spares)):
                    return True
                if refusals.blocked_by(state, target):
                    return False
    return search and solve_system(state, target, wanted)


def _only_repeats(
    state: SolverState, plan: Sequence[tuple[Relation | Procedure, str]], spares: Sequence[Relation | Procedure]
) -> bool:
    """A verdict may have one procedure for its first outcomes and another for all. That is no equation to spare."""
    earlier = {owner.gives for owner, _ in plan if isinstance(owner, Procedure)}
    return any(isinstance(each, Procedure) and each.gives in earlier and not state.is_pinned(each) for each in spares)


def _by_trials(state: SolverState, target: str, plan: ForwardPlan) -> bool:
    """A topic asks for many values that it can do without, and those are not worth a search for several unknowns."""
    is_needed = target in state.asked and not state.replay and all(isinstance(x, Procedure) for x in plan.spares)
    is_worth_it = len(plan.tears) == 1 or plan.is_open or (is_needed and len(plan.tears) == 2)
    return is_worth_it and solve_upstream(state, plan, _by_algebra)


def _are_numbers(state: SolverState, names: tuple[str, ...]) -> bool:
    """A verdict, a list or a procedure's worksheet cannot be tried at this value and that."""
    return all(state.quantities[name].form in ("number", "integer", "phasor") for name in names)


def _by_algebra(state: SolverState, target: str) -> bool:
    return settle(state, target, search=False)


def run_checks(state: SolverState) -> None:
    """Run the procedures that validate the data, and those whose results were given, and so must be compared."""

    def due(procedure: Procedure) -> bool:
        return (procedure.always or state.is_pinned(procedure)) and not state.unknowns(procedure.needs)

    while True:
        procedure = next(filter(due, state.procedures), None)
        if procedure:
            run(state, procedure)
        elif not propagate(state):
            return


def meet_conditions(state: SolverState) -> None:
    """Fix the unknowns behind what open procedures must meet. Only so is it learnt which unknowns those are."""
    tried: set[str] = set()
    while True:
        run_checks(state)
        pinned = (each for each in state.procedures if each.is_open and state.is_pinned(each))
        needed = [name for each in pinned for name in state.unknowns(each.needs)]
        if not state.replay and (failed := [state.failures[name] for name in needed if name in state.failures]):
            raise failed[0]
        if not (name := next((name for name in needed if name not in tried), None)):
            return
        count = len(state.facts)
        settle(state, name)
        tried = {name} if len(state.facts) > count else {*tried, name}


def settle_spares(state: SolverState) -> None:
    """Work towards each relation or procedure that will have nothing left to give, so that it can be compared."""
    tried: set[str] = set()
    while True:
        links, _ = state.links()
        source, spares = spread(links, ())
        wanted = [name for index in spares for name in links[index].needs]
        # A relation that gave its unknown no possible value is spare too, if something else gives it one.
        wanted += [name for each in state.relations if each in state.stuck for name in each.names if name in source]
        wanted = [name for name in wanted if name not in tried]
        if not wanted:
            return
        for name in wanted:
            tried.add(name)
            settle(state, name, search=False)
        run_checks(state)
