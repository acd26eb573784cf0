"""Showing how an unknown input follows: by algebra where the planner can undo the working, or else by trial."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile

from derive.formulas.rearrange import solved
from derive.formulas.tree import walk
from derive.planner.facts import Formula, Reason, equality_of, symbol_of
from derive.planner.inverse import rework
from derive.planner.record import Record
from derive.planner.settle import settle
from derive.planner.single import solve_for
from derive.relations.law import Relation
from derive.topics.drivetrain.conditions import Condition
from derive.topics.drivetrain.work import Work

_LONGEST_PATH, _MOST_JOINS = 12, 2


def explain(work: Work, condition: Condition, name: str) -> None:
    sheet, sides = work.sheet, condition.sides(work)
    if condition.law:
        relation = sheet.relation(condition.law, driving_total=sides.left, resisting_total=sides.right)
    else:
        relation = work.same(sides.left, sides.right)
    later = sheet.descendants(name)
    earlier = [each for each in takewhile(lambda each: each == name or each not in later, sheet.order) if each != name]
    if later.intersection(relation.names) == {name} and solved(relation.left, relation.right, name):
        return _solve_directly(work, relation, name, [note for note in sides.because if note not in later])
    if _is_hopeless(sheet, relation, later) or not rework(sheet, name, list(relation.names), relation, _by_algebra):
        return state_root(work, [name], [condition])
    # A step that adds up the net torque has now been worked the other way round.
    notes = (*sheet.attached[name], *sides.because)
    reasons = dict.fromkeys(note for note in notes if note not in later or not sheet.finding(note).step)
    opening = [note for note in reasons if note not in later]
    if not condition.law:
        text = work.say("work_backwards" if later & reasons.keys() else "work_back", wanted=equality_of(condition.name))
        opening.append(note := work.note(f"backwards/{name}", text))
        sheet.move([note], after=earlier[-1])
    for each in filter(later.__contains__, sheet.ancestors([name])):
        sheet.facts[each] = replace(sheet.facts[each], needs=(*opening, *sheet.facts[each].needs))
    sheet.attached[name] = tuple(note for note in reasons if note in later)
    return None


def _is_hopeless(sheet: Record, relation: Relation, later: set[Reason]) -> bool:
    """Whether the unknown arrives by several routes, too long or transcendental for elimination to be worth trying."""
    path = [fact.formula for name, fact in sheet.ancestors(relation.names).items() if name in later and fact.formula]
    joins = sum(len(later.intersection(formula.names)) > 1 for formula in path)
    calls = sum(any(part.op == "call" and later.intersection(part.names) for part in walk(formula)) for formula in path)
    most_calls = 1 if joins <= _MOST_JOINS else 0
    return joins > 0 and (calls > most_calls or len(path) > _LONGEST_PATH)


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
    scratch.forget([name])
    solve_for(scratch, relation, name, needs=because)
    sheet.facts[name] = scratch.facts[name]


def state_root(work: Work, names: Sequence[str], conditions: Sequence[Condition]) -> None:
    """The roots are stated first, and the forward working is their check."""
    sheet = work.sheet
    wanted = [work.say("torques_balance") if each.law else equality_of(each.name) for each in conditions]
    key = "by_trial" if len(names) == 1 else "by_joint_trial"
    text = work.say(key, unknown=[symbol_of(name) for name in names], wanted=wanted)
    givens = tuple(each.name for each in conditions if each.name in sheet.facts)
    for name in names:
        own = {"text": text, "needs": givens} if name == names[0] else {"text": None, "needs": (names[0],)}
        sheet.facts[name] = replace(sheet.facts[name], origin="decided", **own)
    for condition in conditions:
        sides = condition.sides(work)
        needs = [*sides.because, *sides.left.names, *sides.right.names]
        check = work.say("as_wanted", equation=Formula((sides.right, sides.left)))
        sheet.attach(work.note(f"met/{condition.name}", check, needs=needs), names)
