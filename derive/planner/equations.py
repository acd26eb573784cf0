"""One relation and its numbers: its mismatch, and its roots for one unknown."""

from __future__ import annotations

import cmath
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from derive.formulas.calculator import magnitude
from derive.formulas.rearrange import Solved, solved
from derive.formulas.symbolic import evaluate
from derive.formulas.tree import Node, walk
from derive.planner.search import roots
from derive.relations.law import Relation
from derive.relations.quantity import Quantity

Values = Mapping[str, Any]
_CANCELLED = 1e-11


@dataclass(frozen=True)
class Root:
    """`formula` is None for a root found by search."""

    value: Any
    formula: Node | None
    allowed: bool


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


def closed_roots(found: Solved, quantity: Quantity, values: Values, size: float = 1.0) -> list[Root]:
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


def relation_roots(relation: Relation, quantity: Quantity, values: Values) -> tuple[list[Root], Solved | None]:
    """Every root for the quantity, in or out of its range, and the closed form if there is one."""
    name = quantity.name
    found = solved(relation.left, relation.right, name)
    if found is None:
        return searched_roots(*relation.sides, quantity, values), None
    size = relation.units[name].size if name in relation.units else 1.0
    result = closed_roots(found, quantity, in_law_units(relation, values), size)
    if found.roots != (relation.right,):
        # Squaring, or an inverse function, can bring in a root that the equation does not have.
        risky = any(part.op in ("call", "power") for side in relation.sides for part in walk(side))
        result = [root for root in result if not (risky and root.allowed) or holds(relation, values, name, root.value)]
    if not result and found.form:
        return searched_roots(*relation.sides, quantity, values), None
    return result, found


def searched_roots(left: Node, right: Node, quantity: Quantity, values: Values) -> list[Root]:
    if quantity.form == "phasor":
        return []
    trial = {name: values.get(name) for name in left.names + right.names}
    found = roots(lambda value: real_mismatch(left, right, trial | {quantity.name: value}), quantity.range)
    return [Root(value, None, True) for value in found]


def holds(relation: Relation, values: Values, name: str, value: Any) -> bool:
    off = mismatch(*relation.sides, ChainMap({name: value}, values))  # type: ignore[arg-type]
    return off is not None and abs(off) < 1e-6


def is_silent(relation: Relation, values: Values, name: str) -> bool:
    """Whether the relation holds whatever the unknown is, as 0·x = 0 does."""
    return all(holds(relation, values, name, value) for value in (0.31, 0.73))
