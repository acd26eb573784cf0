"""Moves that find one unknown from one relation, and running a procedure."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from derive.errors import Refusal
from derive.formulas.tree import ZERO, call
from derive.planner import refusals
from derive.planner.equations import Root, is_silent, mismatch, relation_roots
from derive.planner.facts import Reason, RootsSetAside
from derive.planner.fillers import Formula
from derive.planner.instructions import Lacking, Procedure
from derive.planner.state import SolverState
from derive.quantities.units import RADIAN
from derive.relations.law import Relation
from derive.relations.quantity import Quantity


def chosen(state: SolverState, name: str, found: list[Root], needs: Collection[Reason]) -> Root:
    """The one root that the quantity can take."""
    allowed = [root for root in found if root.allowed]
    if name in state.hints and allowed:
        return min(allowed, key=lambda root: abs(root.value - state.hints[name]))
    if name in state.picked and len(allowed) > 1:
        return min(allowed, key=lambda root: abs(root.value - state.picked[name].value))
    if len(allowed) > 1 or any(_has_others(root, state.quantities[name]) for root in allowed):
        values, first = [root.value for root in allowed], allowed[0]
        raise refusals.ambiguous(state, name, values, needs, first.period, first.among_many)
    if not allowed:
        raise refusals.unphysical(state, name, needs, found[0].value if found else None)
    return allowed[0]


def out_of_range(state: SolverState, name: str, found: list[Root], kept: Root) -> tuple[float, ...]:
    """The roots that were set aside, but for those that a pick explains."""
    return tuple(root.value for root in found if root is not kept and not (root.allowed and name in state.picked))


def _has_others(root: Root, quantity: Quantity) -> bool:
    """An angle that comes again only after whole turns is one direction."""
    is_angle = quantity.unit.coherent == RADIAN
    return root.among_many or bool(root.period and not (is_angle and math.isclose(root.period, math.tau)))


def _told_apart(
    state: SolverState, relation: Relation, name: str, found: list[Root]
) -> tuple[list[Root], Relation] | None:
    """The only root that another relation allows, as when a sine settles what a cosine leaves open."""
    allowed = [root for root in found if root.allowed]
    if len(allowed) < 2 or name in state.hints:
        return None
    for other in state.relations:
        if other.law is not relation.law and state.unknowns(other.names) == (name,):
            misses = (mismatch(*other.sides, state.values | {name: root.value}) for root in allowed)
            fitting = [
                root
                for root, off in zip(allowed, misses, strict=True)
                if off is not None and abs(off) < state.tolerance
            ]
            if len(fitting) == 1 and not fitting[0].among_many:
                return fitting, other
    return None


def solve_for(state: SolverState, relation: Relation, name: str, **how: Any) -> Any:
    """Record the unknown's value, or raise the refusal that says why the relation gives none."""
    relation = state.as_used(relation, relation.names)
    needs = [*(other for other in relation.names if other != name), *relation.assumed, *how.pop("needs", ())]
    found, closed = relation_roots(relation, state.quantities[name], state.values)
    if name in relation.floors and len(found) == 1 and found[0].value <= 0 and found[0].formula:
        floored = call("max", ZERO, found[0].formula)
        how["text"] = relation.floors[name]
        return state.enter(name, 0.0, "formula", needs, relations=(relation,), formula=floored, **how)
    if told := _told_apart(state, relation, name, found):
        found, other = told
        how["text"] = refusals.say("told_apart", law=Formula(other.sides))
        needs += (each for each in other.names if each != name)
    root = chosen(state, name, found, needs)
    choice = None
    if closed and closed.form and root.formula:
        choice = RootsSetAside(out_of_range(state, name, found, root), closed.form)
    origin = "formula" if root.formula else "search"
    return state.enter(
        name, root.value, origin, needs, relations=(relation,), formula=root.formula, choice=choice, **how
    )


def attempt(state: SolverState, relation: Relation, name: str) -> bool:
    """As `solve_for`, but a failure is only noted: another relation may do better, or nobody may need the value."""
    # A teacher's x·(y − b) = 0 rearranges to y = b, although it says nothing of y where x is zero.
    if state.quantities[name].own and is_silent(relation, state.values, name, 1e-13):
        state.stuck.add(relation)
        return False
    try:
        solve_for(state, relation, name)
    except Refusal as refusal:
        state.stuck.add(relation)
        if not is_silent(relation, state.values, name):
            state.failures.setdefault(name, refusal)
        return False
    state.relations.remove(relation)
    return True


def propagate(state: SolverState, hard: Collection[str] = ()) -> bool:
    """Use every relation that has one unknown, the one that needs the fewest lines first, then in declared order.

    An unknown that occurs more than once costs algebra or a search, so it is tried only if it is in `hard`.
    """
    progress = False
    facts = state.facts
    while True:
        ready = []
        for place, relation in enumerate(state.relations):
            unknown = [name for name in relation.names if name not in facts]
            if len(unknown) == 1 and unknown[0] in relation.solvable and relation not in state.stuck:
                repeated = (relation.left.occurrences + relation.right.occurrences).count(unknown[0]) > 1
                if not repeated or unknown[0] in hard:
                    lines = len(state.lines_for(relation.names))
                    ready.append((repeated, lines, place, relation, unknown[0]))
        if not ready:
            return progress
        *_, relation, name = min(ready, key=lambda entry: entry[:3])
        progress |= attempt(state, relation, name)


def run(state: SolverState, procedure: Procedure) -> None:
    """What the procedure refuses is held against those of its results that it had not reached."""
    if procedure.is_open:
        propagate(state)
    place = state.procedures.index(procedure)
    del state.procedures[place]
    pinned = [name for name in procedure.gives if name in state.facts]
    outer, state.current_step = state.current_step, None
    try:
        procedure.run(state)
    except Lacking as lack:
        state.procedures.insert(place, replace(procedure, needs=(*procedure.needs, *lack.names)))
    except Refusal as refusal:
        if procedure.always or (procedure.is_open and not procedure.gives):
            raise
        for name in (*state.unknowns(procedure.gives), *pinned):
            state.fail(name, refusal)
    finally:
        state.current_step = outer
