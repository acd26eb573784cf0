"""The period of a formula in one of its names."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from derive.formulas.calculator import calculate
from derive.formulas.tree import Node

TRIGONOMETRIC = ("sin", "cos", "tan")
_MOST_CYCLES = 24


def is_linear(tree: Node, names: frozenset[str]) -> bool:
    """Whether, as written, the formula is a sum of constant multiples of these names and a constant."""
    inner = [arg for arg in tree.args if not names.isdisjoint(arg.names)]
    if tree.op == "quotient":
        fits = names.isdisjoint(tree.args[1].names)
    else:
        fits = not inner or tree.op in ("sum", "negative") or (tree.op == "product" and len(inner) == 1)
    return fits and all(is_linear(arg, names) for arg in inner)


def _slope(tree: Node, name: str, values: Mapping[str, Any]) -> float:
    """Of a linear formula. The difference of two of its values would lose a small slope beside a large constant."""
    if tree.op == "name":
        return 1.0
    slopes = [_slope(arg, name, values) for arg in tree.args if name in arg.names]
    if tree.op in ("sum", "negative"):
        return sum(slopes) if tree.op == "sum" else -slopes[0]
    factor = math.prod(float(calculate(arg, values)) for arg in tree.args if name not in arg.names)
    return slopes[0] * factor if tree.op == "product" else slopes[0] / factor


def _periods(tree: Node, name: str, values: Mapping[str, Any]) -> Iterator[float]:
    """Of each sine, cosine and tangent; infinity for each place where the name stands outside them."""
    if tree.op == "name":
        yield math.inf
    elif tree.op == "call" and tree.name in TRIGONOMETRIC and is_linear(tree.args[0], frozenset([name])):
        if slope := _slope(tree.args[0], name, values):
            yield (math.pi if tree.name == "tan" else math.tau) / abs(slope)
    else:
        for arg in tree.args:
            if name in arg.names:
                yield from _periods(arg, name, values)


def period(tree: Node, name: str, values: Mapping[str, Any]) -> float | None:
    """A step in the name after which the formula repeats, if its form shows one."""
    periods = list(_periods(tree, name, values))
    if not periods or math.inf in periods:
        return None
    longest, count = max(periods), 1
    for each in periods:
        ratio = Fraction(longest / each).limit_denominator(_MOST_CYCLES)
        if not math.isclose(ratio, longest / each, rel_tol=1e-13):
            return None
        count = math.lcm(count, ratio.denominator)
    return longest * count
