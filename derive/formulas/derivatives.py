"""Derivatives of a formula as written. A name that stands for a formula stays, and the chain rule runs through it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import lru_cache

from derive.formulas.factors import tidied
from derive.formulas.tree import ONE, ZERO, Node, call, node, product, total

# The derivative of each function at its argument.
_SLOPES: dict[str, Callable[[Node], Node]] = {
    "sin": lambda x: call("cos", x),
    "cos": lambda x: -call("sin", x),
    "tan": lambda x: ONE / call("cos", x) ** 2,
    "asin": lambda x: ONE / call("sqrt", 1 - x**2),
    "acos": lambda x: -ONE / call("sqrt", 1 - x**2),
    "atan": lambda x: ONE / (1 + x**2),
    "sinh": lambda x: call("cosh", x),
    "cosh": lambda x: call("sinh", x),
    "exp": lambda x: call("exp", x),
    "ln": lambda x: ONE / x,
    "sqrt": lambda x: ONE / (2 * call("sqrt", x)),
    "abs": lambda x: x / call("abs", x),
}


class NoDerivative(ValueError):
    """Its argument is the function that has none."""


def derivative(tree: Node, variable: str, functions: Mapping[str, Node] | None = None) -> Node:
    """Of a real formula. `functions` has the formula of each name that is not constant; they form no circle."""
    return _derivative(tree, variable, tuple((functions or {}).items()))


@lru_cache(maxsize=4096)
def _derivative(tree: Node, variable: str, functions: tuple[tuple[str, Node], ...]) -> Node:
    formulas = dict(functions)
    if tree == node(variable):
        return ONE
    if tree.op == "name" and tree.name in formulas:
        return _derivative(formulas[tree.name], variable, functions)
    rates = [_derivative(arg, variable, functions) for arg in tree.args]
    return tidied(_combined(tree, rates)) if any(rate != ZERO for rate in rates) else ZERO


def _combined(tree: Node, rates: list[Node]) -> Node:
    args = tree.args
    match tree.op:
        case "sum":
            return total(rates)
        case "negative":
            return -rates[0]
        case "product":
            return total(product([*args[:place], rate, *args[place + 1 :]]) for place, rate in enumerate(rates))
        case "quotient":
            return (rates[0] * args[1] - args[0] * rates[1]) / args[1] ** 2
        case "power" if rates[1] == ZERO:
            return args[1] * args[0] ** _less_one(args[1]) * rates[0]
        case "power":
            return tree * (rates[1] * call("ln", args[0]) + args[1] * rates[0] / args[0])
    if tree.name == "atan2":
        return (args[1] * rates[0] - args[0] * rates[1]) / (args[1] ** 2 + args[0] ** 2)
    if tree.name not in _SLOPES:
        raise NoDerivative(tree.name)
    return rates[0] * _SLOPES[tree.name](args[0])


def _less_one(exponent: Node) -> Node:
    if exponent.op != "number":
        return tidied(exponent - 1)
    less = Decimal(exponent.name) - 1
    size = Node("number", name=f"{abs(less):f}")
    return size if less >= 0 else -size
