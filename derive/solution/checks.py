"""Checks that a solution shows: one for each root that was searched for, and one to close with."""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from dataclasses import replace

from derive.formulas.calculator import calculate
from derive.formulas.rearrange import solved
from derive.planner.equations import closed_roots, in_law_units
from derive.planner.facts import Fact
from derive.planner.record import AGAIN
from derive.planner.sheet import Sheet
from derive.relations.law import Relation
from derive.solution.order import shown_for


def _recomputed(sheet: Sheet, relation: Relation, name: str) -> str | None:
    """Work a known value out again from this relation, and return the name of the new fact."""
    if sheet.unknowns(relation.names) or (relation.left.occurrences + relation.right.occurrences).count(name) != 1:
        return None
    found, wanted = solved(relation.left, relation.right, name), sheet.values[name]
    size = relation.units[name].size if name in relation.units else 1.0
    values = in_law_units(relation, sheet.values)
    roots = closed_roots(found, sheet.quantities[name], values, size) if found else []
    for root in roots:
        if root.formula and root.formula.args and cmath.isclose(root.value, wanted, rel_tol=1e-6, abs_tol=1e-12):
            # Rounded phasors would leave an imaginary part in what is a plain number.
            if isinstance(calculate(root.formula, values), complex) and not isinstance(wanted, complex):
                continue
            again = name + AGAIN
            while again in sheet.facts:
                again += AGAIN
            sheet.quantities[again] = replace(sheet.quantities[name], name=again)
            sheet.record(again, wanted, "formula", root.formula.names, relations=(relation,), formula=root.formula)
            return again
    return None


def _givens_first(sheet: Sheet, relation: Relation) -> list[str]:
    def rank(name: str) -> tuple[bool, ...]:
        alone = name in (relation.left.name, relation.right.name)
        return not sheet.values[name], not alone, sheet.facts[name].origin != "given", _is_constant(sheet, name)

    return sorted(relation.names, key=rank)


def check_searches(sheet: Sheet) -> None:
    for fact in list(sheet.facts.values()):
        if fact.origin == "search" and fact.relations and not sheet.unknowns(fact.relations[-1].names):
            relation = fact.relations[-1]
            # A value that was itself found from the root confirms it only if its own line is shown too.
            tries = (_recomputed(sheet, relation, name) for name in _givens_first(sheet, relation) if name != fact.name)
            if again := next(filter(None, tries), None):
                sheet.facts[again] = replace(
                    sheet.facts[again], order=max(sheet.facts[n].order for n in relation.names) + 0.5
                )
                sheet.attach(again, [fact.name])
                sheet.attach(again.rstrip(AGAIN), [fact.name])


def closing_check(sheet: Sheet) -> str | None:
    """The topic's own check; else a relation that the solution did not use; else the last one, worked backwards."""
    shown = shown_for(sheet, sheet.asked)
    checked = {relation for name in shown if name.endswith(AGAIN) for relation in sheet.facts[name].relations}
    candidates = (pair for pair in _candidates(sheet, shown) if pair[0] not in checked)
    tries = (_recomputed(sheet, relation, name) for relation, name in candidates)
    return next(filter(None, tries), None)


def _is_idle(sheet: Sheet, fact: Fact) -> bool:
    """Whether working this line backwards would test no answer, or only turn one product or quotient round."""
    relation = fact.relations[0]
    is_plain = all(not arg.args for side in relation.sides for arg in side.args)
    return set(sheet.asked).isdisjoint(relation.names) or (is_plain and len(relation.names) <= 3)


def _candidates(sheet: Sheet, shown: set[str]) -> Iterator[tuple[Relation, str]]:
    def at_hand(relation: Relation) -> bool:
        return all(
            name in shown or (name in sheet.facts and sheet.facts[name].origin == "given") for name in relation.names
        )

    yield from ((relation, name) for relation, name in sheet.checks if at_hand(relation))
    if any(name.endswith(AGAIN) for name in shown):
        return
    found = [sheet.facts[name] for name in reversed(sheet.asked) if sheet.facts[name].relations]
    spare = [r for fact in found for r in sheet.relations if fact.name in r.names and at_hand(r) and not r.units]
    earlier = sorted((sheet.facts[name] for name in shown if not name.endswith(AGAIN)), key=lambda fact: -fact.order)
    lines = [fact for fact in (*found, *earlier) if fact.origin == "formula" and len(fact.relations) == 1]
    # A procedure's working rests on entries of a table, whose symbols the page may never have shown.
    lines = [fact for fact in lines if not fact.step or fact.name in sheet.asked]
    used = [fact.relations[0] for fact in sorted(lines, key=lambda fact: _is_idle(sheet, fact))]
    offers = [
        (relation, name)
        for relation in (*spare, *used)
        if len(relation.names) > 2 and at_hand(relation)
        for name in _givens_first(sheet, relation)
        if sheet.values[name]
        if sheet.facts[name].origin == "given" or (relation in spare and name == relation.left.name)
    ]
    # Nobody checks their work by finding gravity again, unless nothing else was given.
    yield from sorted(offers, key=lambda offer: _is_constant(sheet, offer[1]))


def _is_constant(sheet: Sheet, name: str) -> bool:
    return sheet.quantities[name].default is not None
