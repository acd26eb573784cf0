"""Whether a formula can be worked in the units at hand, as a teacher keeps to rpm, millimetres or degrees."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache

from derive.formulas.calculator import DEG, calculate
from derive.formulas.parser import parse
from derive.formulas.tree import ZERO, Node, node
from derive.quantities.units import Unit

_INVERSE = ("asin", "acos", "atan", "atan2", "arg")
_KEEPING = ("abs", "conj", "re", "im", "min", "max")
_FACTORS = (
    *("x*(2*pi/60)", "x*(60/(2*pi))", "x*(2*pi/60)^2", "x*(60/(2*pi))^2", "x*(pi/180)", "x*(180/pi)"),
    *("x*2*pi", "x/(2*pi)", "x*60", "x/60", "x*3600", "x/3600", "x*360", "x/360", "x*1000*(pi/180)"),
    *("x*3.6", "x/3.6"),
)


class _MixedUnits(Exception):
    """Terms in different units are added, or a function is given a number that is not plain."""


def _same(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-12)


@lru_cache(maxsize=8192)
def in_units(formula: Node, units: tuple[tuple[str, Unit], ...], radians: bool) -> tuple[Node, float] | None:
    """The formula with its degrees marked, and the size of the unit in which it comes out; None if the units mix.

    Under `radians`, an angle outside a sine or cosine is multiplied by π/180 where it stands.
    """
    try:
        return _scaled(formula, {name: unit.size for name, unit in units}, radians)
    except _MixedUnits:
        return None


def _marked(mark: str, tree: Node) -> Node:
    return Node("call", (tree,), mark)


def _scaled(tree: Node, sizes: Mapping[str, float], radians: bool) -> tuple[Node, float]:
    if radians and _is_in_degrees(tree, sizes):
        return _marked("radians", tree), 1.0
    if not tree.args:
        return tree, sizes[tree.name] if tree.op == "name" else 1.0
    name = tree.name if tree.op == "call" else tree.op
    if name in ("sin", "cos", "tan", "phasor"):
        size, scale = _scaled(tree.args[0], sizes, radians) if name == "phasor" else (None, 1.0)
        return Node("call", (*([size] if size else []), _angle(tree.args[-1], sizes)), name), scale
    args, scales = zip(*(_scaled(arg, sizes, radians) for arg in tree.args), strict=True)
    result = Node(tree.op, args, tree.name)
    if name in ("sum", "negative", "atan2", *_KEEPING):
        scales = tuple(scale for scale, arg in zip(scales, args, strict=True) if arg != ZERO) or (1.0,)
        if not all(_same(scale, scales[0]) for scale in scales):
            raise _MixedUnits
        if name != "atan2":
            return result, scales[0]
    elif name == "product":
        return result, math.prod(scales)
    elif name in ("quotient", "sqrt"):
        return result, scales[0] / scales[1] if name == "quotient" else scales[0] ** 0.5
    elif name == "power" and not args[1].names:
        return result, scales[0] ** calculate(args[1], {})
    elif name != "arg" and not all(_same(scale, 1) for scale in scales):
        raise _MixedUnits
    return (_marked("in_degrees", result), DEG) if name in _INVERSE and not radians else (result, 1.0)


def _angle(tree: Node, sizes: Mapping[str, float]) -> Node:
    for radians in (False, True):
        try:
            angle, scale = _scaled(tree, sizes, radians)
        except _MixedUnits:
            continue
        if _same(scale, DEG):
            return _marked("of_degrees", angle)
        if _same(scale, 1):
            return angle
    raise _MixedUnits


def _is_in_degrees(tree: Node, sizes: Mapping[str, float]) -> bool:
    if tree.op == "name":
        return _same(sizes[tree.name], DEG)
    return tree.op == "sum" and all(
        _is_in_degrees(arg.args[0] if arg.op == "negative" else arg, sizes) for arg in tree.args
    )


@lru_cache(maxsize=512)
def conversion(source: Unit, target: Unit) -> Node | None:
    """What turns `x` in one unit into the other, where the factor is one that people know by heart."""
    ratio = source.size / target.size
    tens = round(math.log10(ratio))
    if _same(ratio, 10.0**tens):
        factor = node(10**tens) if tens >= 0 else Node("quotient", (node(1), node(10**-tens)))
        return Node("call", (node("x"), factor), "unprinted") if tens else node("x")
    for text in _FACTORS:
        if _same(ratio, calculate(tree := parse(text), {"x": 1.0})):
            return tree
    return None
