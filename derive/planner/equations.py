"""One relation and its numbers: its mismatch, and its roots for one unknown."""

from __future__ import annotations

import cmath
import math
from collections import ChainMap
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from derive.formulas.calculator import calculate, magnitude
from derive.formulas.periods import TRIGONOMETRIC
from derive.formulas.rearrange import Rearrangement, solved
from derive.formulas.symbolic import evaluate
from derive.formulas.tree import ZERO, Node, node, walk
from derive.planner.isolation import isolate
from derive.planner.search import Residual, is_stretch, roots
from derive.relations.law import Relation
from derive.relations.quantity import Quantity, Range

Values = Mapping[str, Any]
_CANCELLED = 1e-11
_TURNS = [sign * count for count in range(1, 13) for sign in (1, -1)]


@dataclass(frozen=True)
class Root:
    """`formula` is None for a root found by search.

    One with a `period` comes again without end. One that is `among_many` stands for more roots than are listed.
    """

    value: Any
    formula: Node | None
    allowed: bool
    period: float = 0.0
    among_many: bool = False


def in_law_units(relation: Relation, values: Values) -> Values:
    if not relation.units:
        return values
    return {
        n: values[n] / (relation.units[n].size if n in relation.units else 1) for n in relation.names if n in values
    }


def mismatch(left: Node, right: Node, values: Values) -> Any:
    """The difference between two sides as a share of their largest term, or None where they have no value."""
    try:
        scale = max(magnitude(left, values), magnitude(right, values))
        return (evaluate(left, values) - evaluate(right, values)) / scale if scale else 0.0
    except (ArithmeticError, TypeError, ValueError):
        return None


def real_mismatch(left: Node, right: Node, values: Values) -> float | None:
    result = mismatch(left, right, values)
    return None if isinstance(result, complex) else result


def worked(formula: Node, values: Values) -> Any:
    """The formula's value, which is exactly zero where its terms cancel to rounding error."""
    value = evaluate(formula, values)
    if value and formula.args and abs(value) < _CANCELLED * magnitude(formula, values):
        return 0 * abs(value)
    return value


def admitted(quantity: Quantity, value: Any) -> Any:
    """The value in the quantity's form, or None if the quantity cannot take it."""
    if quantity.form == "phasor":
        return complex(value)
    if isinstance(value, complex):
        if abs(value.imag) > 1e-9 * abs(value):
            return None
        value = value.real
    return quantity.range.admitted(value + 0.0)


def closed_roots(found: Rearrangement, quantity: Quantity, values: Values, size: float = 1.0) -> list[Root]:
    result: list[Root] = []
    for formula in found.roots:
        try:
            value = worked(formula, values) * size
        except (ArithmeticError, TypeError, ValueError):
            continue
        fitted = admitted(quantity, value)
        if not any(cmath.isclose(value, other.value, rel_tol=1e-7) for other in result):
            result.append(Root(value if fitted is None else fitted, formula, fitted is not None))
    return result


def relation_roots(relation: Relation, quantity: Quantity, values: Values) -> tuple[list[Root], Rearrangement | None]:
    """Every root in the quantity's range, with those outside it that a closed form gives; and that form, if any."""
    name = quantity.name
    found = solved(relation.left, relation.right, name)
    if found is None:
        return searched_roots(*relation.sides, quantity, values), None
    size = relation.units[name].size if name in relation.units else 1.0
    own = in_law_units(relation, values)
    result = offered = closed_roots(found, quantity, own, size)
    if found.roots == (relation.right,):
        return result, found
    repeated = (relation.left.occurrences + relation.right.occurrences).count(name) > 1
    # Squaring, an inverse function or clearing a fraction can bring in a root that the equation does not have.
    if repeated or any(part.op in ("call", "power") for side in relation.sides for part in walk(side)):
        result = [root for root in result if not root.allowed or holds(relation, values, name, root.value)]
    # The formula for a quadratic fails where its first term vanishes, and loses a root far smaller than the other.
    is_spoilt = found.form and (not result or result != offered or not all(root.value for root in result))
    if quantity.form == "phasor" or (not is_spoilt and gives_all(found, name, quantity.range)):
        return result, found
    result = completed(result, searched_roots(*relation.sides, quantity, values), found, name, own, size)
    return result, found if any(root.formula for root in result) else None


@lru_cache(maxsize=8192)
def gives_all(found: Rearrangement, name: str, limits: Range) -> bool:
    """Whether the form of the equation shows that the closed form misses no root in this range."""
    unknown = node(name)
    for divisor in found.divided:
        if (divisor.args[0] if divisor.op == "power" else divisor) != unknown or limits.admitted(0.0) is not None:
            return False
    for part in walk(found.holder):
        if not part.args or name not in part.args[0].names:
            continue
        is_bare = part.args[0] == unknown
        if part.name in TRIGONOMETRIC and not (is_bare and -math.pi <= limits.low < limits.high <= math.tau):
            return False
        # An exponent that is not written as a whole number may be one all the same, and allow a negative base.
        if part.op == "power" and not part.args[1].name.isdecimal() and not (is_bare and limits.low >= 0):
            return False
    return True


def completed(
    closed: list[Root], searched: list[Root], found: Rearrangement, name: str, values: Values, size: float = 1.0
) -> list[Root]:
    """The roots of a closed form and those of a search as one list, each with a formula where there is one."""

    def formula_for(value: float) -> tuple[float, Node | None]:
        if not value and found.divided:
            return value, ZERO
        for turns in _TURNS if any(part.name in TRIGONOMETRIC for part in walk(found.holder)) else ():
            for formula in found.turned(name, turns):
                with suppress(ArithmeticError, TypeError, ValueError):
                    if _is_same(exact := calculate(formula, values) * size, value):
                        return exact, formula
        return value, None

    is_endless = any(root.period for root in searched)
    result = [root for root in closed if not (root.allowed and is_endless)]
    for root in searched:
        twin = next((each for each in closed if each.allowed and _is_same(each.value, root.value)), None)
        value, formula = (twin.value, twin.formula) if twin else formula_for(root.value)
        if twin not in result:
            result.append(replace(root, value=value, formula=formula))
    return [replace(root, among_many=True) for root in result] if any(r.among_many for r in searched) else result


def _is_same(one: complex, other: complex) -> bool:
    return cmath.isclose(one, other, rel_tol=1e-6)


def searched_roots(left: Node, right: Node, quantity: Quantity, values: Values) -> list[Root]:
    """The roots in range, without algebra."""
    if quantity.form == "phasor":
        return []
    trial = {name: values.get(name) for name in left.names + right.names}
    found = isolate(left, right, quantity.name, trial, quantity.range)
    if found is None:
        return scanned_roots(lambda value: real_mismatch(left, right, trial | {quantity.name: value}), quantity.range)
    return [Root(value, None, True, found.period, found.more) for value in found.values]


def scanned_roots(residual: Residual, limits: Range) -> list[Root]:
    found = roots(residual, limits)
    many = is_stretch(residual, found)
    return [Root(value, None, True, among_many=many) for value in found]


def holds(relation: Relation, values: Values, name: str, value: Any, share: float = 1e-6) -> bool:
    off = mismatch(*relation.sides, ChainMap({name: value}, values))  # type: ignore[arg-type]
    return off is not None and abs(off) < share


def is_silent(relation: Relation, values: Values, name: str, share: float = 1e-6) -> bool:
    """Whether the relation holds whatever the unknown is, as 0·x = 0 does."""
    return all(holds(relation, values, name, value, share) for value in (0.31, 0.73))
