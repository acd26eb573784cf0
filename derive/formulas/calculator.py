"""A pocket calculator that works a formula exactly as it is printed. Answers come from SymPy; this checks them."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Mapping
from typing import Any

from derive.formulas.tree import ROUNDINGS, Node

DEG = math.pi / 180


def _either(real: Callable[[float], float], phasor: Callable[[complex], complex]) -> Callable[[Any], Any]:
    return lambda value: phasor(value) if isinstance(value, complex) else real(value)


def _clipped(function: Callable[[float], float]) -> Callable[[float], float]:
    """Let a sine that rounding has pushed a hair past 1 still be a sine."""
    return lambda value: function(math.copysign(1, value) if 1 < abs(value) < 1 + 1e-12 else value)


def _with_zeros(function: Callable[[float], float]) -> Callable[[float], float]:
    """sin 180° is zero, and not the rounding error of π, by which a formula could then divide."""
    return lambda angle: 0.0 if abs(value := function(angle)) < 1e-15 * min(abs(angle), 100) else value


def _to_whole(function: Callable[[float], int]) -> Callable[[float], float]:
    """3.0000000000000004 belts are three, and not four."""
    return lambda value: float(round(value) if math.isclose(value, round(value), abs_tol=1e-9) else function(value))


def direction(value: complex) -> float:
    """The angle of a phasor, within one turn from zero."""
    angle = cmath.phase(value) % math.tau
    return 0.0 if angle > math.tau - 1e-11 else angle


def power(base: Any, exponent: Any) -> Any:
    """A real power is real, or else an error: never a complex root of a negative number."""
    return base**exponent if isinstance(base, complex) or isinstance(exponent, complex) else math.pow(base, exponent)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: _with_zeros(getattr(math, name)) for name in ("sin", "cos", "tan")},
    **{name: getattr(math, name) for name in ("atan", "atan2", "sqrt", "sinh", "cosh")},
    **{name: _to_whole(getattr(math, name)) for name in ROUNDINGS},
    "asin": _clipped(math.asin),
    "acos": _clipped(math.acos),
    "exp": _either(math.exp, cmath.exp),
    "ln": math.log,
    "abs": abs,
    "min": min,
    "max": max,
    "conj": lambda value: value.conjugate(),
    "re": lambda value: value.real,
    "im": lambda value: value.imag,
    "arg": direction,
    "phasor": cmath.rect,
    "polar": lambda size, degrees: cmath.rect(size, degrees * DEG),
    # Marks that a printed line carries where it works in degrees.
    "radians": lambda value: value * DEG,
    "of_degrees": lambda value: value * DEG,
    "in_degrees": lambda value: value / DEG,
    "unprinted": lambda value, factor: value * factor,
}


def calculate(tree: Node, values: Mapping[str, Any]) -> Any:
    """Raises `ArithmeticError`, `ValueError` or `TypeError` where a calculator would show an error."""
    op = tree.op
    if op == "name":
        return values[tree.name]
    if op == "number":
        return float(tree.name)
    if op == "pi":
        return math.pi
    if tree.measure:
        return tree.measure.value
    args = [calculate(arg, values) for arg in tree.args]
    match op:
        case "sum":
            return sum(args)
        case "negative":
            return -args[0]
        case "product":
            return math.prod(args)
        case "quotient":
            return args[0] / args[1]
        case "power":
            return power(*args)
    return FUNCTIONS[tree.name](*args)


def magnitude(tree: Node, values: Mapping[str, Any]) -> float:
    """How large the result would be if its terms did not cancel: the scale against which it counts as zero."""
    match tree.op:
        case "sum":
            return max(magnitude(arg, values) for arg in tree.args)
        case "negative":
            return magnitude(tree.args[0], values)
        case "product":
            return math.prod(magnitude(arg, values) for arg in tree.args)
        case "quotient":
            return magnitude(tree.args[0], values) / abs(calculate(tree.args[1], values))
        case "call" if tree.name in ("abs", "conj", "re", "im", "radians", "phasor"):
            return magnitude(tree.args[0], values) * (DEG if tree.name == "radians" else 1)
        case "call" if tree.name in ("asin", "atan", "sin"):
            return min(1.0, magnitude(tree.args[0], values))
        case "call" if tree.name in ("cos", "arg"):
            return 1.0
    return float(abs(calculate(tree, values)))
