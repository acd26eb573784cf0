"""Spare equations must hold, and vital quantities must be possible."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from derive.errors import Refusal
from derive.planner import refusals
from derive.planner.branches import followed, forks
from derive.planner.data import say
from derive.planner.equations import mismatch, relation_roots
from derive.planner.instructions import PickedRoot
from derive.planner.settle import run_checks, settle, settle_spares
from derive.planner.state import SolverState
from derive.planner.structure import overdetermined
from derive.relations.law import Relation
from derive.text.phrases import Phrase

# Past this, a relation magnifies the rounding of a given, as a small difference of two large speeds does.
_MAGNIFYING = 5


def check(state: SolverState) -> list[Phrase]:
    """Raise the refusal that the facts so far call for. Returns warnings of data that only just agree."""
    warnings = _compare(state)
    for name, refusal in state.failures.items():
        if name not in state.facts and state.quantities[name].vital:
            raise refusal
    return warnings


def cross_check(state: SolverState) -> list[Phrase]:
    """As `check`, and then work out, on a copy, whatever else the givens determine twice, and compare that too."""
    warnings = check(state)
    trial = state.fork()
    settle_spares(trial)
    if (trial.order, trial.failures, trial.failed_rechecks) != (state.order, state.failures, state.failed_rechecks):
        warnings = _compare(trial)
    return _check_systems(trial) or warnings


def _check_systems(state: SolverState) -> list[Phrase]:
    """Solve the simultaneous equations that no answer needs, where they have one to spare. Alters the state."""
    used = state.ancestors(state.asked)
    idle = {name for name, fact in state.facts.items() if fact.origin == "given" and name not in used}
    # A topic states each law in several forms, so its equations always seem to have some to spare.
    idle = {name for name in idle if isinstance(state.values[name], float)}
    if not idle and not any(quantity.own for quantity in state.quantities.values()):
        return []
    failed = set(state.failures)
    # A relation with two roots is set aside as stuck, but it may still contradict another.
    state.stuck, state.failures, state.failed_rechecks = set(), {}, {}
    links, owners = state.links()
    inputs = [owner.names if isinstance(owner, Relation) else (*owner.needs, *owner.gives) for owner in owners]
    for names, indices in overdetermined(links):
        is_own = any(state.quantities[name].own for name in names)
        if is_own or not idle.isdisjoint(state.ancestors(name for index in indices for name in inputs[index])):
            trial = _with_system(state, names, state.picked)
            if warnings := _compare(trial) or _impossible(trial, [name for name in names if name not in failed]):
                return warnings
    return []


def _with_system(state: SolverState, names: tuple[str, ...], picked: Mapping[str, PickedRoot]) -> SolverState:
    """A copy on which the names are worked out and compared. Of several roots, it is enough that one agrees."""
    trial = state.fork()
    trial.picked = picked
    for name in names:
        if not settle(trial, name):
            break
    run_checks(trial)
    settle_spares(trial)
    _compare(trial)
    if fork := next(forks(trial), None):
        try:
            return followed(trial, fork, partial(_with_system, state, names))
        except Refusal as refusal:
            if refusal.kind == "inconsistent":
                raise
    return trial


def _impossible(trial: SolverState, names: list[str]) -> list[Phrase]:
    """Rounded data may just miss a double root, so a system with no solution is warned of and not refused."""
    failed = map(trial.failures.get, trial.unknowns(names))
    return [say("impossible_aside", why=each.phrase) for each in failed if each and each.kind == "unphysical"][:1]


def _compare(state: SolverState) -> list[Phrase]:
    warnings: list[Phrase] = []
    for name, again in state.rechecks.items():
        if not _agree(state, again.value, name, again.inputs):
            raise refusals.inconsistent(state, name, again.value, again.needs)
    for condition in state.conditions.values():
        if condition.missed and abs(condition.share) > state.tolerance:
            raise condition.missed()
    for relation in state.relations:
        if state.unknowns(relation.names) or _is_floored(state, relation):
            continue
        off = mismatch(*relation.sides, state.values)
        if off is None or abs(off) <= state.tolerance * (1 + 1e-9):
            continue
        leverage = _leverage(state, relation, off)
        if leverage < _MAGNIFYING or abs(off) > leverage * state.tolerance:
            raise _contradiction(state, relation)
        warnings = warnings or [say("barely_agree", names=state.sources(relation.names))]
    for name, refusal in state.failed_rechecks.items():
        if name not in state.rechecks:
            raise refusal
    return warnings


def _is_floored(state: SolverState, relation: Relation) -> bool:
    return any(state.values[name] == 0 for name in relation.floors if name in relation.names)


def _agree(state: SolverState, value: Any, name: str, needs: list[str]) -> bool:
    other = state.values[name]
    if not isinstance(value, (float, complex)) or not isinstance(other, (float, complex)):
        return bool(value == other)
    unit = state.quantities[name].unit
    terms = [
        abs(state.values[n]) for n in needs if isinstance(state.values[n], float) and state.quantities[n].unit == unit
    ]
    scale = max(abs(value), abs(other)) if other else max([1e-3, *terms])
    return abs(value - other) <= state.tolerance * scale


def _leverage(state: SolverState, relation: Relation, off: Any) -> float:
    """How many times a small change in some given is magnified in the relation's mismatch."""
    facts = state.ancestors_as_found(relation.names)
    nudge, largest = 1e-6, 0.0
    for given in (fact for fact in facts if fact.origin == "given" and isinstance(fact.value, float)):
        values = state.values | {given.name: given.value * (1 + nudge)}
        for fact in facts:
            # A zero was floored or cancelled, and would jump rather than move.
            if (
                fact.value
                and fact.origin == "formula"
                and len(fact.relations) == 1
                and fact.name in fact.relations[0].names
            ):
                found = relation_roots(fact.relations[0], state.quantities[fact.name], values)[0]
                values[fact.name] = min((r.value for r in found), key=lambda v: abs(v - fact.value), default=fact.value)
        moved = mismatch(*relation.sides, values)
        largest = max(largest, abs(moved - off) / nudge if moved is not None else 0.0)
    return largest


def _contradiction(state: SolverState, relation: Relation) -> Exception:
    """Blame a value that the user typed, if the relation holds one."""
    name = min(relation.names, key=lambda name: (state.facts[name].origin != "given", len(state.ancestors([name]))))
    found = relation_roots(relation, state.quantities[name], state.values)[0]
    implied = next((root.value for root in sorted(found, key=lambda root: not root.allowed)), None)
    others = [other for other in (*relation.names, *relation.assumed) if other != name]
    return refusals.inconsistent(state, name, implied, others)
