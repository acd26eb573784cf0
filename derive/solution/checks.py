"""Checks that a solution shows: one for each root that was searched for, and an independent one to close with."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

from derive.formulas.calculator import calculate, magnitude
from derive.formulas.rearrange import solved
from derive.planner.equations import closed_roots, in_law_units
from derive.planner.facts import Fact, Recheck
from derive.planner.order import shown_for
from derive.planner.result import Result
from derive.relations.law import Relation
from derive.solution.sameness import original

_FEWEST_LINES = 3


def _recomputed(result: Result, relation: Relation, name: str) -> Recheck | None:
    """A known value, worked out again from this relation."""
    if result.unknowns(relation.names) or (relation.left.occurrences + relation.right.occurrences).count(name) != 1:
        return None
    found, wanted = solved(relation.left, relation.right, name), result.values[name]
    size = relation.units[name].size if name in relation.units else 1.0
    values = in_law_units(relation, result.values)
    roots = closed_roots(found, result.quantities[name], values, size) if found else []
    for root in roots:
        if root.formula and root.formula.args and cmath.isclose(root.value, wanted, rel_tol=1e-6, abs_tol=1e-12):
            # Rounded phasors would leave an imaginary part in what is a plain number.
            if isinstance(calculate(root.formula, values), complex) and not isinstance(wanted, complex):
                continue
            return Recheck(name, wanted, "formula", root.formula.names, (relation,), root.formula)
    return None


def _givens_first(result: Result, relation: Relation) -> list[str]:
    def rank(name: str) -> tuple[bool, ...]:
        alone = name in (relation.left.name, relation.right.name)
        return not result.values[name], not alone, result.fact(name).origin != "given", _is_constant(result, name)

    return sorted(relation.names, key=rank)


def with_searches_checked(result: Result) -> Result:
    """Each check comes just after the last of the values that it needs."""
    order, attached = list(result.order), dict(result.attached)
    for fact in result.facts.values():
        if fact.origin == "search" and fact.relations and not result.unknowns(fact.relations[-1].names):
            relation = fact.relations[-1]
            # A value that was itself found from the root confirms it only if its own line is shown too.
            tries = (
                _recomputed(result, relation, name) for name in _givens_first(result, relation) if name != fact.name
            )
            if again := next(filter(None, tries), None):
                order.insert(max(map(order.index, relation.names)) + 1, again)
                attached[fact.name] = (*attached.get(fact.name, ()), again, again.name)
    return replace(result, order=tuple(order), attached=MappingProxyType(attached))


def closing_check(result: Result) -> Recheck | None:
    """The first of the model's offers that is independent of the lines that it would check."""
    shown = shown_for(result, result.asked)
    checked = {relation for each in shown if isinstance(each, Recheck) for relation in each.relations}
    for relation, name in result.checks:
        if relation in checked or result.unknowns(relation.names):
            continue
        is_at_hand = all(each in shown or result.fact(each).origin == "given" for each in relation.names)
        if is_at_hand and (again := _recomputed(result, relation, name)) and _is_independent(result, again):
            return again
    return None


def _is_independent(result: Result, check: Recheck) -> bool:
    """A check that can catch a mistake in only a line or two, or in a line of its own law, just turns them round.

    It is worth having all the same if it brings in other data, or puts a root back into its equation.
    """
    relation = check.relations[0]
    lines = [fact for fact in result.ancestors_as_found(relation.names) if not fact.is_data]
    caught = [
        fact
        for place, fact in enumerate(lines)
        if not fact.is_merged and _would_catch(result, check, fact, lines[place + 1 :])
    ]
    if any(fact.origin == "search" or fact.choice or len(fact.relations) > 1 for fact in caught):
        return True

    def values(names: Iterable[str]) -> set[str]:
        return {original(result, each) for each in names if result.has(each)}

    alike = (own for fact in caught for own in fact.relations if own.law.name == relation.law.name)
    if any(original(result, check.name) in values(own.names) for own in alike):
        return False
    worked = [fact for fact in caught if not fact.formula or fact.formula.args]
    used = values(each for fact in caught for each in (fact.name, *fact.inputs))
    return len(worked) >= _FEWEST_LINES or bool(caught and values(relation.names) - used)


def _would_catch(result: Result, check: Recheck, spoilt: Fact, later: Sequence[Fact]) -> bool:
    """Whether the check fails when this value is a little wrong, and the later lines are worked from it."""
    if not isinstance(spoilt.value, (float, complex)):
        return False
    values, changed = {**result.values, spoilt.name: spoilt.value * 1.001 or 1e-3}, {spoilt.name}
    try:
        for fact in later:
            if (formula := fact.formula or fact.unprinted) and not changed.isdisjoint(formula.names):
                changed.add(fact.name)
                values[fact.name] = _worked(fact, values, calculate)
        before = _worked(check, result.values, calculate) - check.value
        after = _worked(check, values, calculate) - values[check.name]
        return abs(after - before) > 1e-9 * _worked(check, values, magnitude)
    except (ArithmeticError, TypeError, ValueError):
        return False


def _worked(fact: Fact, values: Mapping[str, Any], evaluate: Callable[..., Any]) -> Any:
    """Its formula at other values, in SI."""
    own = fact.relations[0] if len(fact.relations) == 1 else None
    size = own.units[fact.name].size if own and fact.name in own.units else 1.0
    return size * evaluate(fact.formula or fact.unprinted, in_law_units(own, values) if own else values)


def _is_constant(result: Result, name: str) -> bool:
    return result.quantities[name].default is not None
