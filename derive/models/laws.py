"""Applying a law to the names that a scope has: as a relation for the planner, or as a solution's closing check."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache, partial

from derive.errors import Refusal, invalid
from derive.formulas.calculator import calculate
from derive.formulas.tree import ONE, Node, substituted
from derive.models.dependence import Dependence, has_derivative, outside_derivatives
from derive.models.keys import Keys, say
from derive.models.scope import Rule, Scope
from derive.models.setup import AppliedLaw, Bindings
from derive.models.texts import TEXT_KEYS, optional_sentence
from derive.planner.sheet import Sheet
from derive.quantities.units import fitted
from derive.relations.dimensions import check_sides
from derive.relations.law import Law, applied


def bindings_of(law: Law, scope: Scope) -> Bindings:
    """What stands for each name of the law and of its slips. All of it is declared."""
    spoilt = [side for sides in law.slips.values() for side in sides]
    bound = scope.bindings([law.left, law.right, *spoilt])
    quotients = tuple((name, tree) for name, tree in bound.items() if isinstance(tree, Node) and tree.op == "quotient")
    if quotients:
        bound |= _cancelled(law, quotients)
    for trees in bound.values():
        for tree in trees if isinstance(trees, tuple) else (trees,):
            scope.declared(tree)
    return bound


@lru_cache(maxsize=1024)
def _cancelled(law: Law, quotients: tuple[tuple[str, Node], ...]) -> dict[str, Node]:
    """With G/g for m, the product m·g is G, and so a ratio of masses is one of weights: g is left out if it cancels."""
    divisors = {tree.args[1] for _, tree in quotients}
    divisor = divisors.pop()
    if divisors or divisor.op != "name" or divisor.name not in law.names:
        return {}
    plain = {name: tree.args[0] for name, tree in quotients}
    full = _sample(law, dict(quotients))
    for simpler in (plain | {divisor.name: ONE}, plain):
        if full and len(sides := _sample(law, simpler)) == len(full) and all(map(math.isclose, sides, full)):
            return simpler
    return {}


def _sample(law: Law, trees: dict[str, Node]) -> list[float]:
    """The size of each side, at values that depend only on the names."""
    sides = [substituted(side, trees) for side in (law.left, law.right)]
    values = {name: 0.2 + sum(map(ord, name)) % 101 / 150 for side in sides for name in side.names}
    try:
        return [abs(calculate(side, values)) for side in sides]
    except (ArithmeticError, KeyError, TypeError, ValueError):
        return []


def check_dimensions(keys: Keys, law: Law, trees: dict[str, Node]) -> None:
    """What an entry's `with` puts into a law must leave it sound."""
    if trees and not law.units:
        keys.same_dimensions("with", substituted(law.left, trees), substituted(law.right, trees))


def _check_in_problem(law: Law, bound: Bindings, sheet: Sheet) -> None:
    """A model that a teacher extends may give a name another dimension than its catalogue does."""
    catalogue = sheet.catalogue
    units = {
        name: sheet.quantity(tree.name).unit
        for name in law.names
        if isinstance(tree := bound.get(name), Node) and tree.op == "name"
    }
    other = [name for name in units if units[name].dimension != catalogue.quantity(name).unit.dimension]
    if not (doubted := other or [name for name in units if catalogue.has_any_unit(name)]):
        return
    relation = applied(law, tuple(bound.items()))
    try:
        for name in law.units.keys() & other:
            fitted(law.units[name], units[name])
        if not law.units:
            check_sides(relation.left, relation.right, lambda name: sheet.quantity(name).unit)
    except Refusal as refusal:
        phrase = say("unit_in_problem", name=doubted[0], unit=units[doubted[0]].text or "1", cause=refusal.phrase)
        raise invalid(phrase, "model").at(law.name) from None


def read_law(keys: Keys) -> Rule:
    """One with a derivative waits until all the others are set up."""
    keys.only("law")
    law = keys.law("law", keys.text("law"))
    is_late, is_teachers = has_derivative(law), keys.contents.catalogue.is_teachers("laws", law.name)

    def use(scope: Scope) -> None:
        applied = AppliedLaw(law, bindings_of(law, scope), scope.guards, scope.laws_used)
        scope.setup.ledger.laws.append(applied)
        if scope.lines is not None and is_late:
            raise keys.wrong("law", say("derivative_not_here", name=law.name))
        if scope.lines is not None:
            scope.lines.append((law, applied.bindings))
            return
        if is_teachers:
            _check_in_problem(law, applied.bindings, scope.sheet)
        if is_late:
            scope.setup.ledger.last_jobs.append(partial(_use_differentiated, applied, scope))
        else:
            _use(applied, scope)

    return use


def _use(applied: AppliedLaw, scope: Scope) -> None:
    relation = scope.sheet.use(applied.law, **applied.bindings)
    for used in applied.laws_used:
        used.append(relation)


def _use_differentiated(applied: AppliedLaw, scope: Scope) -> None:
    """While a case is open, a quantity may only seem constant."""
    if scope.setup.ledger.is_whole:
        try:
            _use(Dependence(scope.setup).differentiated(applied), scope)
        except Refusal as refusal:
            scope.sheet.refuse(scope.sheet.unknowns(outside_derivatives(applied)), refusal)


def read_plain_law(keys: Keys, key: str) -> Law:
    """A law for anything but the planner, which alone takes derivatives."""
    law = keys.law(key, keys.text(key))
    if has_derivative(law):
        raise keys.wrong(key, say("derivative_not_here", name=law.name))
    return law


def read_theory(keys: Keys) -> Rule:
    """Laws that no problem evaluates, but that the model's theory is to explain."""
    keys.only("theory")
    for name in keys.texts("theory"):
        keys.law("theory", name)
    return lambda _: None


def read_check(keys: Keys) -> Rule:
    keys.only("law", "answer", *TEXT_KEYS)
    law, answer = read_plain_law(keys, "law"), keys.quantity("answer", keys.text("answer"))
    text = optional_sentence(keys)

    def offer(scope: Scope) -> None:
        worded = replace(law, reason=text.in_solution(scope, "symbol")) if text else law
        scope.sheet.check_with(scope.name(answer), worded, **bindings_of(law, scope))

    return offer
