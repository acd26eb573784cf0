"""Formulas as a teacher writes them, where a law needs a programmer's function to hold for all values."""

from __future__ import annotations

import math
from dataclasses import replace
from types import MappingProxyType

from derive.formulas.calculator import calculate
from derive.formulas.tree import ZERO, Node, call, calls, rebuilt, total
from derive.planner.facts import Fact
from derive.planner.result import Result
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE
from derive.solution.answer import say
from derive.solution.view import View
from derive.text.inline import Math
from derive.text.phrases import Phrase


def in_plain_forms(result: Result) -> Result:
    """An `atan2` becomes an arctangent in its quadrant, and a `max(0, x)` with a positive x becomes x."""
    facts = {key: _plain(result, fact) for key, fact in result.facts.items()}
    return replace(result, facts=MappingProxyType(facts))


def floored(formula: Node | None) -> Node | None:
    """The x of `max(0, x)`."""
    if formula and formula.op == "call" and formula.name == "max" and len(formula.args) == 2 and ZERO in formula.args:
        return formula.args[formula.args[0] == ZERO]
    return None


def quadrant(view: View, fact: Fact) -> Phrase | None:
    """Why the line has the half turns that it has. The law keeps its `atan2` for this."""
    angles = [part for relation in fact.relations for part in calls(relation.right, "atan2")]
    if len(angles) != 1 or not fact.formula or calls(fact.formula, "atan2") or fact.name in angles[0].names:
        return None
    up, across = angles[0].args
    x, y = (calculate(side, view.values) for side in (across, up))
    number = (1 if y > 0 else 4) if x > 0 else (2 if y > 0 else 3)
    signs = [Math(f"{view.formula(side)} {'>' if value > 0 else '<'} 0") for side, value in ((across, x), (up, y))]
    return say(f"quadrant_{number}", signs=signs) if x and y else None


def _plain(result: Result, fact: Fact) -> Fact:
    formula = fact.formula
    if not formula or not calls(formula, "atan2", "max") or any(map(result.varies, formula.names)):
        return fact
    if any(relation.units for relation in fact.relations):
        return fact
    if (inner := floored(formula)) and fact.value > 0:
        formula = inner
    return replace(fact, formula=_with_arctangents(formula, result))


def _with_arctangents(tree: Node, result: Result) -> Node:
    """The half turn that a quadrant needs joins any constant angle that is added."""
    terms = tree.args if tree.op == "sum" else (tree,)
    if not any(term.op == "call" and term.name == "atan2" for term in terms):
        return rebuilt(tree, lambda part: _with_arctangents(part, result)) if tree.args else tree
    kept, degrees = [], 0.0
    for term in terms:
        if term.op == "call" and term.name == "atan2":
            up, across = (calculate(side, result.values) for side in term.args)
            kept += [call("atan", term.args[0] / term.args[1])] if across else []
            degrees += round(math.degrees(math.atan2(up, across) - (math.atan(up / across) if across else 0)))
        elif term.measure and term.measure.unit == DEGREE:
            degrees += term.measure.number
        else:
            kept.append(_with_arctangents(term, result))
    turn = Node("measure", measure=Measure(math.radians(abs(degrees)), DEGREE).in_full())
    return total([*kept, *([] if kept and not degrees else [-turn if degrees < 0 else turn])])
