"""Checks that a solution shows: one for each root that was searched for, and one to close with."""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from dataclasses import replace
from types import MappingProxyType

from derive.formulas.calculator import calculate
from derive.formulas.rearrange import solved
from derive.planner.equations import closed_roots, in_law_units
from derive.planner.facts import Fact, Reason, Recheck
from derive.planner.order import shown_for
from derive.planner.result import Result
from derive.relations.law import Relation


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
    """The topic's own check; else a relation that the solution did not use; else the last one, worked backwards."""
    shown = shown_for(result, result.asked)
    checked = {relation for each in shown if isinstance(each, Recheck) for relation in each.relations}
    candidates = (pair for pair in _candidates(result, shown) if pair[0] not in checked)
    tries = (_recomputed(result, relation, name) for relation, name in candidates)
    return next(filter(None, tries), None)


def _is_idle(result: Result, fact: Fact) -> bool:
    """Whether working this line backwards would test no answer, or only turn one product or quotient round."""
    relation = fact.relations[0]
    is_plain = all(not arg.args for side in relation.sides for arg in side.args)
    return set(result.asked).isdisjoint(relation.names) or (is_plain and len(relation.names) <= 3)


def _candidates(result: Result, shown: set[Reason]) -> Iterator[tuple[Relation, str]]:
    def at_hand(relation: Relation) -> bool:
        return all(
            name in shown or (name in result.values and result.fact(name).origin == "given") for name in relation.names
        )

    yield from ((relation, name) for relation, name in result.checks if at_hand(relation))
    if any(isinstance(each, Recheck) for each in shown):
        return
    found = [result.fact(name) for name in reversed(result.asked) if result.fact(name).relations]
    spare = [r for fact in found for r in result.unused if fact.name in r.names and at_hand(r) and not r.units]
    earlier = [each for each in reversed(result.in_found_order(shown)) if isinstance(each, Fact)]
    lines = [fact for fact in (*found, *earlier) if fact.origin == "formula" and len(fact.relations) == 1]
    # A procedure's working rests on entries of a table, whose symbols the page may never have shown.
    lines = [fact for fact in lines if not fact.step or fact.name in result.asked]
    used = [fact.relations[0] for fact in sorted(lines, key=lambda fact: _is_idle(result, fact))]
    offers = [
        (relation, name)
        for relation in (*spare, *used)
        if len(relation.names) > 2 and at_hand(relation)
        for name in _givens_first(result, relation)
        if result.values[name]
        if result.fact(name).origin == "given" or (relation in spare and name == relation.left.name)
    ]
    # Nobody checks their work by finding gravity again, unless nothing else was given.
    yield from sorted(offers, key=lambda offer: _is_constant(result, offer[1]))


def _is_constant(result: Result, name: str) -> bool:
    return result.quantities[name].default is not None
