"""A formula multiplied out into terms, keeping only what each is made of: enough to follow units through it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import reduce

from derive.formulas.calculator import calculate
from derive.formulas.tree import Node

_MOST_TERMS = 24
_GIVE_ANGLES = ("asin", "acos", "atan", "atan2", "arg")


@dataclass(frozen=True)
class Term:
    """The power of each name and of π, and the plain numbers. `angle` is the power of the radian that does not come
    from a name. A term `has_more` if it holds a function or a constant with a unit."""

    powers: Mapping[str, float] = field(default_factory=dict)
    pi: float = 0
    angle: float = 0
    numbers: tuple[float, ...] = ()
    has_more: bool = False

    def __mul__(self, other: Term) -> Term:
        powers = {
            name: self.powers.get(name, 0) + other.powers.get(name, 0) for name in {**self.powers, **other.powers}
        }
        return Term(
            {name: power for name, power in powers.items() if power},
            self.pi + other.pi,
            self.angle + other.angle,
            self.numbers + other.numbers,
            self.has_more or other.has_more,
        )

    def __pow__(self, exponent: float) -> Term:
        powers = {name: power * exponent for name, power in self.powers.items()}
        return Term(powers, self.pi * exponent, self.angle * exponent, self.numbers, self.has_more)


def number_term(number: float) -> Term:
    """3.14, 6.283 and 0.159 are π written out."""
    for power, value in ((1, math.pi), (1, math.tau), (-1, 1 / math.tau)):
        if math.isclose(number, value, rel_tol=2e-3):
            return Term(pi=power)
    return Term(numbers=(number,))


def terms(tree: Node) -> list[Term]:
    """Signs are dropped. A power of a sum counts as the sum of the powers, which has the same units."""
    key = tree.name if tree.op == "call" else tree.op
    parts = [terms(arg) for arg in tree.args]
    match key:
        case "name":
            return [Term({tree.name: 1})]
        case "pi":
            return [Term(pi=1)]
        case "number":
            return [number_term(float(tree.name))] if float(tree.name) else []
        case "sum" | "negative" | "compare" | "abs" | "min" | "max" | "ceil" | "floor":
            return [term for part in parts for term in part][:_MOST_TERMS]
        case "product":
            return reduce(_products, parts)
        case "quotient" | "diff":
            return _products(parts[0], [term**-1 for term in parts[1]])
        case "sqrt":
            return [term**0.5 for term in parts[0]]
        case "power" if not tree.args[1].names:
            try:
                return [term ** float(calculate(tree.args[1], {})) for term in parts[0]]
            except (ArithmeticError, TypeError, ValueError):
                return []
    return [Term(angle=tree.measure.unit.angle if tree.measure else key in _GIVE_ANGLES, has_more=True)]


def _products(first: list[Term], second: list[Term]) -> list[Term]:
    return [one * other for one in first for other in second][:_MOST_TERMS]
