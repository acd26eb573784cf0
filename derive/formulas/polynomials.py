"""A formula that is a ratio of polynomials in one name, and the real roots of a polynomial, in exact arithmetic."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from itertools import pairwise, zip_longest
from typing import Any

from derive.formulas.calculator import calculate
from derive.formulas.tree import Node

# Whole coefficients, the constant first.
Polynomial = list[int]
_Ratio = tuple[Polynomial, Polynomial]
HIGHEST_DEGREE = 24
SMALLEST, LARGEST = 1e-60, 1e60


class _NotPolynomial(Exception):
    pass


def numerator(tree: Node, name: str, values: Mapping[str, Any]) -> Polynomial | None:
    """What is above the bar once the formula is one fraction, but for a factor. None if that is no polynomial."""
    try:
        above = _ratio(tree, name, values)[0]
    except _NotPolynomial:
        return None
    while above and not above[-1]:
        above.pop()
    return above


def _times(one: Polynomial, other: Polynomial) -> Polynomial:
    if len(one) + len(other) - 2 > HIGHEST_DEGREE:
        raise _NotPolynomial
    result = [0] * (len(one) + len(other) - 1)
    for place, first in enumerate(one):
        for shift, second in enumerate(other):
            result[place + shift] += first * second
    return result


def _added(one: _Ratio, other: _Ratio) -> _Ratio:
    terms = zip_longest(_times(one[0], other[1]), _times(other[0], one[1]), fillvalue=0)
    return [first + second for first, second in terms], _times(one[1], other[1])


def _multiplied(one: _Ratio, other: _Ratio) -> _Ratio:
    return _times(one[0], other[0]), _times(one[1], other[1])


def _ratio(tree: Node, name: str, values: Mapping[str, Any]) -> _Ratio:
    if name not in tree.names:
        value = Fraction(calculate(tree, values))
        return [value.numerator], [value.denominator]
    if tree.op == "name":
        return [0, 1], [1]
    if tree.op == "power" and name not in tree.args[1].names:
        exponent = float(calculate(tree.args[1], values))
        if exponent.is_integer() and 0 < abs(exponent) <= HIGHEST_DEGREE:
            above, below = reduce(_multiplied, [_ratio(tree.args[0], name, values)] * int(abs(exponent)))
            return (above, below) if exponent > 0 else (below, above)
    if tree.op not in ("sum", "product", "quotient", "negative"):
        raise _NotPolynomial
    parts = [_ratio(arg, name, values) for arg in tree.args]
    if tree.op == "negative":
        return _multiplied(([-1], [1]), parts[0])
    if tree.op == "quotient":
        return _multiplied(parts[0], (parts[1][1], parts[1][0]))
    return reduce(_added if tree.op == "sum" else _multiplied, parts)


def sign_at(polynomial: Polynomial, place: float) -> int:
    above, below = place.as_integer_ratio()
    total, scale = 0, 1
    for coefficient in reversed(polynomial):
        total, scale = total * above + coefficient * scale, scale * below
    return (total > 0) - (total < 0)


def middle_of(low: float, high: float) -> float:
    """Halfway in size between two numbers of one sign, so that halving reaches any scale in a few steps."""
    if low * high > 0 and not 0.25 < low / high < 4:
        return math.copysign(math.sqrt(low * high), low)
    return (low + high) / 2


def halved(sign: Callable[[float], float], low: float, high: float) -> float:
    """Where the sign changes, to the last digit."""
    first = sign(low) > 0
    while low < (middle := middle_of(low, high)) < high:
        if not (value := sign(middle)):
            return middle
        low, high = (middle, high) if (value > 0) == first else (low, middle)
    return low


def derivative_roots(polynomial: Polynomial, low: float, high: float) -> list[list[float]]:
    """The roots of the polynomial, then of its derivative, and so on, between two numbers of one sign.

    It is monotonic between the roots of its derivative, so each stretch between them has one root at most.
    """
    if len(polynomial) < 2:
        return [[]]
    later = derivative_roots([power * each for power, each in enumerate(polynomial)][1:], low, high)
    signs = [(place, sign_at(polynomial, place)) for place in sorted({low, *later[0], high})]
    found = [place for place, sign in signs if not sign]
    for (start, before), (end, after) in pairwise(signs):
        if before * after < 0:
            found.append(halved(lambda place: sign_at(polynomial, place), start, end))
    return [sorted(found), *later]
