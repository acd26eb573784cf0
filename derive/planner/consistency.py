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
from derive.planner.facts import PickedRoot
from derive.planner.record import Record
from derive.planner.settle import run_checks, settle, settle_spares
from derive.planner.structure import overdetermined
from derive.relations.law import Relation
from derive.text.phrases import Phrase

# Past this, a relation magnifies the rounding of a given, as a small difference of two large speeds does.
_MAGNIFYING = 5


def check(record: Record) -> list[Phrase]:
    """Raise the refusal that the facts so far call for. Returns warnings of data that only just agree."""
    warnings = _compare(record)
    for name, refusal in record.failures.items():
        if name not in record.facts and record.quantities[name].vital:
            raise refusal
    return warnings


def cross_check(record: Record) -> list[Phrase]:
    """As `check`, and then work out, on a copy, whatever else the givens determine twice, and compare that too."""
    warnings = check(record)
    trial = record.fork()
    settle_spares(trial)
    if (trial.order, trial.failures, trial.failed_rechecks) != (record.order, record.failures, record.failed_rechecks):
        warnings = _compare(trial)
    return _check_systems(trial) or warnings


def _check_systems(record: Record) -> list[Phrase]:
    """Solve the simultaneous equations that no answer needs, where they have one to spare. Alters the record."""
    used = record.ancestors(record.asked)
    idle = {name for name, fact in record.facts.items() if fact.origin == "given" and name not in used}
    # A topic states each law in several forms, so its equations always seem to have some to spare.
    idle = {name for name in idle if isinstance(record.values[name], float)}
    if not idle and not any(quantity.own for quantity in record.quantities.values()):
        return []
    failed = set(record.failures)
    # A relation with two roots is set aside as stuck, but it may still contradict another.
    record.stuck, record.failures, record.failed_rechecks = set(), {}, {}
    links, owners = record.links()
    inputs = [owner.names if isinstance(owner, Relation) else (*owner.needs, *owner.gives) for owner in owners]
    for names, indices in overdetermined(links):
        is_own = any(record.quantities[name].own for name in names)
        if is_own or not idle.isdisjoint(record.ancestors(name for index in indices for name in inputs[index])):
            trial = _with_system(record, names, record.picked)
            if warnings := _compare(trial) or _impossible(trial, [name for name in names if name not in failed]):
                return warnings
    return []


def _with_system(record: Record, names: tuple[str, ...], picked: Mapping[str, PickedRoot]) -> Record:
    """A copy on which the names are worked out and compared. Of several roots, it is enough that one agrees."""
    trial = record.fork()
    trial.picked = picked
    for name in names:
        if not settle(trial, name):
            break
    run_checks(trial)
    settle_spares(trial)
    _compare(trial)
    if fork := next(forks(trial), None):
        try:
            return followed(trial, fork, partial(_with_system, record, names))
        except Refusal as refusal:
            if refusal.kind == "inconsistent":
                raise
    return trial


def _impossible(trial: Record, names: list[str]) -> list[Phrase]:
    """Rounded data may just miss a double root, so a system with no solution is warned of and not refused."""
    failed = map(trial.failures.get, trial.unknowns(names))
    return [say("impossible_aside", why=each.phrase) for each in failed if each and each.kind == "unphysical"][:1]


def _compare(record: Record) -> list[Phrase]:
    warnings: list[Phrase] = []
    for name, again in record.rechecks.items():
        if not _agree(record, again.value, name, again.inputs):
            raise refusals.inconsistent(record, name, again.value, again.needs)
    for condition in record.conditions.values():
        if condition.missed and abs(condition.share) > record.tolerance:
            raise condition.missed()
    for relation in record.relations:
        if record.unknowns(relation.names) or _is_floored(record, relation):
            continue
        off = mismatch(*relation.sides, record.values)
        if off is None or abs(off) <= record.tolerance * (1 + 1e-9):
            continue
        leverage = _leverage(record, relation, off)
        if leverage < _MAGNIFYING or abs(off) > leverage * record.tolerance:
            raise _contradiction(record, relation)
        warnings = warnings or [say("barely_agree", names=record.sources(relation.names))]
    for name, refusal in record.failed_rechecks.items():
        if name not in record.rechecks:
            raise refusal
    return warnings


def _is_floored(record: Record, relation: Relation) -> bool:
    return any(record.values[name] == 0 for name in relation.floors if name in relation.names)


def _agree(record: Record, value: Any, name: str, needs: list[str]) -> bool:
    other = record.values[name]
    if not isinstance(value, (float, complex)) or not isinstance(other, (float, complex)):
        return bool(value == other)
    unit = record.quantities[name].unit
    terms = [
        abs(record.values[n])
        for n in needs
        if isinstance(record.values[n], float) and record.quantities[n].unit == unit
    ]
    scale = max(abs(value), abs(other)) if other else max([1e-3, *terms])
    return abs(value - other) <= record.tolerance * scale


def _leverage(record: Record, relation: Relation, off: Any) -> float:
    """How many times a small change in some given is magnified in the relation's mismatch."""
    facts = record.ancestors_as_found(relation.names)
    nudge, largest = 1e-6, 0.0
    for given in (fact for fact in facts if fact.origin == "given" and isinstance(fact.value, float)):
        values = record.values | {given.name: given.value * (1 + nudge)}
        for fact in facts:
            # A zero was floored or cancelled, and would jump rather than move.
            if (
                fact.value
                and fact.origin == "formula"
                and len(fact.relations) == 1
                and fact.name in fact.relations[0].names
            ):
                found = relation_roots(fact.relations[0], record.quantities[fact.name], values)[0]
                values[fact.name] = min((r.value for r in found), key=lambda v: abs(v - fact.value), default=fact.value)
        moved = mismatch(*relation.sides, values)
        largest = max(largest, abs(moved - off) / nudge if moved is not None else 0.0)
    return largest


def _contradiction(record: Record, relation: Relation) -> Exception:
    """Blame a value that the user typed, if the relation holds one."""
    name = min(relation.names, key=lambda name: (record.facts[name].origin != "given", len(record.ancestors([name]))))
    found = relation_roots(relation, record.quantities[name], record.values)[0]
    implied = next((root.value for root in sorted(found, key=lambda root: not root.allowed)), None)
    others = [other for other in (*relation.names, *relation.assumed) if other != name]
    return refusals.inconsistent(record, name, implied, others)
