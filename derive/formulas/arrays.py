"""A formula worked out at many points at once. Where it has no value, the result is not finite."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cache, reduce
from typing import Any

import numpy as np

from derive.formulas.tree import Node

# Gauss's points for an integral, and how closely a working with fewer must agree.
_POINTS, _FEWER_POINTS, _AGREEMENT = 24, 19, 1e-13
Shake = Callable[[Any], Any]

FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in ("sqrt", "exp", "sin", "cos", "tan", "sinh", "cosh", "abs", "conj")},
    **{"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "ln": np.log, "re": np.real, "im": np.imag},
    "ceil": lambda value: np.ceil(np.real(value)),
    "floor": lambda value: np.floor(np.real(value)),
    "atan2": lambda up, across: np.arctan2(np.real(up), np.real(across)),
    "arg": lambda value: np.angle(value) % (2 * np.pi),
    "phasor": lambda size, angle: size * np.exp(1j * angle),
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "sum": lambda *terms: reduce(np.add, terms),
    "product": lambda *factors: reduce(np.multiply, factors),
    **{"negative": np.negative, "quotient": np.divide, "power": np.power},
}


def worked(tree: Node, values: Mapping[str, Any], shake: Shake | None = None) -> Any:
    """Call this with NumPy's warnings turned off.

    `shake` disturbs each value on the way, as rounding does. An integral then has a value only if it is accurate.
    """
    if tree.op == "number":
        return float(tree.name)
    if tree.op == "name":
        result = values[tree.name]
    elif tree.op == "pi":
        result = np.pi
    elif tree.measure:
        result = tree.measure.value
    elif is_integral(tree):
        result = _integral(tree, values, shake)
    else:
        operation = FUNCTIONS[tree.name] if tree.op == "call" else _OPERATIONS[tree.op]
        result = operation(*(worked(arg, values, shake) for arg in tree.args))
    return shake(result) if shake and tree.names else result


def is_integral(tree: Node) -> bool:
    return tree.op == "call" and tree.name == "integral"


def free_names(tree: Node) -> list[str]:
    """Its names, without those that only run through an integral."""
    if is_integral(tree):
        inner = [name for name in free_names(tree.args[0]) if name != tree.args[1].name]
        return [*inner, *free_names(tree.args[2]), *free_names(tree.args[3])]
    return [tree.name] if tree.op == "name" else [name for arg in tree.args for name in free_names(arg)]


def effort(tree: Node) -> int:
    """How many operations it takes at one point."""
    return 1 + sum(map(effort, tree.args)) * (_POINTS if is_integral(tree) else 1)


@cache
def _gauss(count: int) -> tuple[Any, Any]:
    places, weights = np.polynomial.legendre.leggauss(count)
    return (places + 1) / 2, weights / 2


def _integral(tree: Node, values: Mapping[str, Any], shake: Shake | None) -> Any:
    if not shake:
        return _strips(tree, values, _POINTS).sum(axis=0)
    fine, coarse = _strips(tree, values, _POINTS), _strips(tree, values, _FEWER_POINTS)
    is_accurate = abs(fine.sum(axis=0) - coarse.sum(axis=0)) <= _AGREEMENT * abs(fine).sum(axis=0)
    return np.where(is_accurate, _strips(tree, values, _POINTS, shake).sum(axis=0), np.nan)


def _strips(tree: Node, values: Mapping[str, Any], count: int, shake: Shake | None = None) -> Any:
    integrand, variable, *ends = tree.args
    start, end = (worked(each, values, shake) for each in ends)
    shape = np.broadcast_shapes(*(np.shape(value) for value in values.values()))
    places, weights = (each.reshape(-1, *[1] * len(shape)) for each in _gauss(count))
    heights = worked(integrand, {**values, variable.name: start + (end - start) * places}, shake)
    return np.broadcast_to((end - start) * weights * heights, (count, *shape))
