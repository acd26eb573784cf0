"""The dimension check. Angles have no dimension."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction

from derive.errors import invalid
from derive.formulas.calculator import calculate
from derive.formulas.tree import ZERO, Node, walk
from derive.quantities.units import Unit
from derive.text.phrases import Words

say = Words(__file__)
Dimension = tuple[Fraction, ...]
_NONE: Dimension = (Fraction(0),) * 6
_BASES = ("m", "kg", "s", "A", "K", "mol")
_KEEPING = ("abs", "conj", "re", "im", "sum", "min", "max")


def written(dimension: Dimension) -> str:
    powers = [(base, dimension[_BASES.index(base)]) for base in ("kg", "m", "s", "A", "K", "mol")]
    parts = [
        base if power == 1 else f"{base}^{power}" if power.denominator == 1 else f"{base}^({power})"
        for base, power in powers
        if power
    ]
    return "·".join(parts) or "1"


def check_sides(left: Node, right: Node, unit_of: Callable[[str], Unit]) -> None:
    """Refuse an equation whose sides, terms or function arguments differ in dimension."""
    dimensions = [dimension(side, unit_of) for side in (left, right)]
    if dimensions[0] != dimensions[1] and ZERO not in (left, right):
        raise invalid(say("sides_differ", left=written(dimensions[0]), right=written(dimensions[1])))


def refuse_bare_degrees(tree: Node) -> None:
    """Whoever writes `cos(45)` means degrees, and would get radians."""
    for part in walk(tree):
        is_of_a_number = part.op == "call" and part.name in ("sin", "cos", "tan") and part.args[0].op == "number"
        if is_of_a_number and float(part.args[0].name) > math.tau:
            raise invalid(say("bare_degrees", function=part.name, number=part.args[0].name))


def dimension(tree: Node, unit_of: Callable[[str], Unit]) -> Dimension:
    if tree.op == "name" or tree.measure:
        return tuple(map(Fraction, (tree.measure.unit if tree.measure else unit_of(tree.name)).dimension))
    parts = [dimension(arg, unit_of) for arg in tree.args]
    name = tree.name if tree.op == "call" else tree.op
    if name in ("sum", "negative", "atan2", *_KEEPING):
        kinds = [part for part, arg in zip(parts, tree.args, strict=True) if arg != ZERO] or [_NONE]
        if other := next((kind for kind in kinds if kind != kinds[0]), None):
            raise invalid(say("terms_differ", left=written(kinds[0]), right=written(other)))
        return _NONE if name == "atan2" else kinds[0]
    match name:
        case "product" if tree.op == "call":
            pass  # Its dimension would hang on the number of rows.
        case "product" | "integral":
            return tuple(map(sum, zip(*(parts if name == "product" else parts[:2]), strict=True)))  # type: ignore[arg-type]
        case "quotient" | "diff":
            return tuple(above - below for above, below in zip(*parts, strict=True))
        case "sqrt":
            return tuple(power / 2 for power in parts[0])
        case "arg":
            return _NONE
        case "phasor" if parts[1] == _NONE:
            return parts[0]
        case "power" if parts[1] == _NONE and (exponent := _fixed(tree.args[1])) is not None:
            return tuple(power * exponent for power in parts[0])
    if wrong := next((part for part in parts if part != _NONE), None):
        raise invalid(say("needs_a_number", function="^" if name == "power" else name, found=written(wrong)))
    return _NONE


def _fixed(exponent: Node) -> Fraction | None:
    try:
        return None if exponent.names else Fraction(calculate(exponent, {})).limit_denominator(1000)
    except (ArithmeticError, TypeError, ValueError):
        return None
