"""Bounds on a formula, and on its slope, while one name runs over an interval.

Sums are widened by their rounding error, so the bounds at a single point say whether it can be told from zero there.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

from derive.formulas.calculator import calculate
from derive.formulas.tree import Node

Interval = tuple[float, float]
# Of the value, and of the slope. The slope is unbounded where the formula has no value for part of the interval.
Bounds = tuple[Interval, Interval]
Bounded = Callable[[Interval], Bounds]
ANY: Interval = (-math.inf, math.inf)
_ZERO, _ONE = (0.0, 0.0), (1.0, 1.0)
_LARGEST_EXPONENT = 709.0


class Undefined(ArithmeticError):
    """The formula has no value anywhere in the interval."""


class MayJump(ArithmeticError):
    """The formula may have a pole or a jump in the interval."""


def bounded(tree: Node, name: str, values: Mapping[str, Any], noise: float) -> Bounded:
    """`noise` is the error of each term of a sum, as a share of it. Raises `TypeError` for a formula with phasors."""
    if name not in tree.names:
        value = float(calculate(tree, values))
        return lambda _: ((value, value), _ZERO)
    if tree.op == "name":
        return lambda interval: (interval, _ONE)
    parts = [bounded(arg, name, values, noise) for arg in tree.args]
    if tree.op == "sum":
        return lambda interval: _sum([part(interval) for part in parts], noise)
    key = tree.name if tree.op == "call" else tree.op
    if key in _OF_TWO:
        return lambda interval: reduce(_OF_TWO[key], [part(interval) for part in parts])
    if key in _OF_ONE:
        return lambda interval: _OF_ONE[key](parts[0](interval))
    raise TypeError(f"{key} is not a function of a real number")


def has_zero(interval: Interval) -> bool:
    return not (interval[0] > 0 or interval[1] < 0)


def times(one: Interval, other: Interval) -> Interval:
    """Zero times infinity is zero."""
    if one == _ZERO or other == _ZERO:
        return _ZERO
    (a, b), (c, d) = one, other
    ends = a and c and a * c, a and d and a * d, b and c and b * c, b and d and b * d
    return min(ends), max(ends)


def plus(one: Interval, other: Interval) -> Interval:
    low, high = one[0] + other[0], one[1] + other[1]
    return ANY if math.isnan(low) or math.isnan(high) else (low, high)


def _minus(interval: Interval) -> Interval:
    return -interval[1], -interval[0]


def _raised(base: Interval, exponent: float) -> Interval:
    """Of a base that is not negative, or to a whole power."""
    ends = []
    for end in base:
        try:
            ends.append(math.pow(end, exponent))
        except (OverflowError, ValueError):
            ends.append(-math.inf if end < 0 and exponent % 2 else math.inf)
    return (0.0 if exponent > 0 and exponent % 2 == 0 and has_zero(base) else min(ends)), max(ends)


def _sum(terms: list[Bounds], noise: float) -> Bounds:
    value = slope = _ZERO
    for (low, high), rate in terms:
        if low == math.inf or high == -math.inf:
            raise Undefined
        value, slope = plus(value, (low - noise * abs(low), high + noise * abs(high))), plus(slope, rate)
    return value, slope


def _product(one: Bounds, other: Bounds) -> Bounds:
    return times(one[0], other[0]), plus(times(one[0], other[1]), times(one[1], other[0]))


def _whole_power(base: Bounds, exponent: float) -> Bounds:
    value, slope = base
    if exponent < 0 and has_zero(value):
        raise Undefined if value == _ZERO else MayJump
    return _raised(value, exponent), times(times((exponent, exponent), _raised(value, exponent - 1)), slope)


def _within(inner: Bounds, low: float, high: float) -> Bounds:
    """The part of an argument that a function can take."""
    (first, last), slope = inner
    if last < low or first > high:
        raise Undefined
    return (max(first, low), min(last, high)), slope if low < first and last < high else ANY


def _power(base: Bounds, exponent: Bounds) -> Bounds:
    (low, high), rate = exponent
    if low != high or rate != _ZERO:
        return _exp(_product(exponent, _ln(base)))
    if low.is_integer():
        return _whole_power(base, low) if low else (_ONE, _ZERO)
    return _whole_power(_within(base, 0.0, math.inf), low)


def _exp(inner: Bounds) -> Bounds:
    low, high = (math.exp(end) if end < _LARGEST_EXPONENT else math.inf for end in inner[0])
    if low == math.inf:
        raise Undefined
    return (low, high), times((low, high), inner[1])


def _ln(inner: Bounds) -> Bounds:
    (low, high), slope = _within(inner, 0.0, math.inf)
    if not high:
        raise Undefined
    return (math.log(low) if low else -math.inf, math.log(high)), times(_raised((low, high), -1), slope)


def _passes(angle: Interval, place: float, period: float) -> bool:
    low, high = angle
    return not high - low < period or math.ceil((low - place) / period) <= (high - place) / period


def _wave(function: Callable[[float], float], angle: Interval, crest: float) -> Interval:
    top, bottom = _passes(angle, crest, math.tau), _passes(angle, crest + math.pi, math.tau)
    if top and bottom:
        return -1.0, 1.0
    ends = [function(end) for end in angle]
    return -1.0 if bottom else min(ends), 1.0 if top else max(ends)


def _sin(inner: Bounds) -> Bounds:
    return _wave(math.sin, inner[0], math.pi / 2), times(_wave(math.cos, inner[0], 0.0), inner[1])


def _cos(inner: Bounds) -> Bounds:
    return _wave(math.cos, inner[0], 0.0), times(_minus(_wave(math.sin, inner[0], math.pi / 2)), inner[1])


def _tan(inner: Bounds) -> Bounds:
    if _passes(inner[0], math.pi / 2, math.pi):
        raise MayJump
    value = math.tan(inner[0][0]), math.tan(inner[0][1])
    return value, times(plus(_ONE, _raised(value, 2)), inner[1])


def _asin(inner: Bounds) -> Bounds:
    sine, slope = _within(inner, -1.0, 1.0)
    return (math.asin(sine[0]), math.asin(sine[1])), times(_raised(plus(_ONE, _minus(_raised(sine, 2))), -0.5), slope)


def _acos(inner: Bounds) -> Bounds:
    angle, slope = _asin(inner)
    return plus((math.pi / 2, math.pi / 2), _minus(angle)), _minus(slope)


def _atan(inner: Bounds) -> Bounds:
    (low, high), slope = inner
    return (math.atan(low), math.atan(high)), times(_raised(plus(_ONE, _raised((low, high), 2)), -1), slope)


def _atan2(up: Bounds, across: Bounds) -> Bounds:
    if has_zero(up[0]) and up[0] != _ZERO and across[0][0] <= 0:
        raise MayJump
    corners = [math.atan2(y, x) for y in up[0] for x in across[0]]
    turning = plus(times(across[0], up[1]), _minus(times(up[0], across[1])))
    return (min(corners), max(corners)), times(turning, _raised(plus(_raised(up[0], 2), _raised(across[0], 2)), -1))


def _hyperbolic(inner: Bounds, sign: float) -> Bounds:
    falling = _product(((sign, sign), _ZERO), _exp(_negative(inner)))
    return _product(((0.5, 0.5), _ZERO), _sum([_exp(inner), falling], math.ulp(1.0)))


def _negative(inner: Bounds) -> Bounds:
    return _minus(inner[0]), _minus(inner[1])


def _max(one: Bounds, other: Bounds) -> Bounds:
    lower, upper = sorted((one, other))
    if lower[0][1] < upper[0][0] and lower[1] != ANY:
        return upper
    return (upper[0][0], max(one[0][1], other[0][1])), (min(one[1][0], other[1][0]), max(one[1][1], other[1][1]))


def _abs(inner: Bounds) -> Bounds:
    (low, high), slope = _max(inner, _negative(inner))
    return (max(low, 0.0), high), slope


_OF_ONE: dict[str, Callable[[Bounds], Bounds]] = {
    **{"negative": _negative, "abs": _abs, "exp": _exp, "ln": _ln, "sin": _sin, "cos": _cos, "tan": _tan},
    **{"cosh": lambda inner: _hyperbolic(inner, 1.0), "sinh": lambda inner: _hyperbolic(inner, -1.0)},
    **{"asin": _asin, "acos": _acos, "atan": _atan, "sqrt": lambda inner: _power(inner, ((0.5, 0.5), _ZERO))},
}
_OF_TWO: dict[str, Callable[[Bounds, Bounds], Bounds]] = {
    "product": _product,
    "quotient": lambda above, below: _product(above, _whole_power(below, -1)),
    "power": _power,
    "atan2": _atan2,
    "max": _max,
    "min": lambda one, other: _negative(_max(_negative(one), _negative(other))),
}
