"""Tidying a formula as one does by hand: numbers gathered, like factors cancelled, common ones taken out of a sum."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce
from operator import mul

from derive.formulas.tree import ZERO, Node, node, product, total

_HIGHEST_POWER = 12
_LONGEST_WHOLE = 4
_PLACES = {"pi": 0, "number": 0, "measure": 1, "name": 1, "power": 2, "sum": 3, "call": 4}


@dataclass(frozen=True)
class _Factored:
    """A number, times each factor to a whole power."""

    number: Fraction = Fraction(1)
    powers: dict[Node, int] = field(default_factory=dict)

    def __mul__(self, other: _Factored) -> _Factored:
        powers = {each: self.powers.get(each, 0) + other.powers.get(each, 0) for each in self.powers | other.powers}
        return _Factored(self.number * other.number, {each: power for each, power in powers.items() if power})

    def __pow__(self, exponent: int) -> _Factored:
        powers = {each: power * exponent for each, power in self.powers.items() if exponent}
        return _Factored(self.number**exponent, powers)

    @property
    def tree(self) -> Node:
        """A sum or a function follows the fraction of the plain factors, unless such a one lies below the bar."""
        factors = sorted(self.powers.items(), key=lambda each: _PLACES[each[0].op])
        above = [(each, each**power) for each, power in factors if power > 0]
        below = [(each, each**-power) for each, power in factors if power < 0]
        is_plain = all(each.op not in ("call", "sum") for each, _ in below)
        after = [written for each, written in above if is_plain and each.op in ("call", "sum")]
        top = product([abs(self.number.numerator), *(written for _, written in above if written not in after)])
        whole = product([top / product([self.number.denominator, *(written for _, written in below)]), *after])
        return -whole if self.number < 0 else whole


def tidied(tree: Node) -> Node:
    """The same value, wherever the formula has one. Nothing is multiplied out, and a function's argument is let be."""
    return _factored(tree).tree


def _factored(tree: Node) -> _Factored:
    match tree.op:
        case "number" if tree.name.isdecimal() and len(tree.name) <= _LONGEST_WHOLE:
            return _Factored(Fraction(tree.name))
        case "negative":
            return _Factored(Fraction(-1)) * _factored(tree.args[0])
        case "product":
            return reduce(mul, map(_factored, tree.args))
        case "quotient" if (below := _factored(tree.args[1])).number:
            return _factored(tree.args[0]) * below**-1
        case "quotient":
            return _Factored(powers={Node("power", (tree, node(1))): 1})
        case "power":
            base, exponent = map(_factored, tree.args)
            is_whole = not exponent.powers and exponent.number.denominator == 1
            if is_whole and abs(exponent.number) <= _HIGHEST_POWER and 0 < abs(base.number) < 10**_LONGEST_WHOLE:
                return base ** int(exponent.number)
        case "sum":
            return _summed([_factored(term) for term in tree.args])
    return _Factored(powers={tree: 1})


def _terms(part: _Factored) -> list[_Factored]:
    """A sum that only a number multiplies is opened, so that its terms may join others."""
    if len(part.powers) == 1 and part.powers.get(inner := next(iter(part.powers))) == 1 and inner.op == "sum":
        return [_Factored(part.number) * _factored(term) for term in inner.args]
    return [part]


def _summed(parts: list[_Factored]) -> _Factored:
    alike: dict[frozenset[tuple[Node, int]], _Factored] = {}
    for part in (each for whole in parts for each in _terms(whole)):
        first = alike.get(key := frozenset(part.powers.items()), _Factored(Fraction(0), part.powers))
        alike[key] = _Factored(first.number + part.number, first.powers)
    terms = [term for term in alike.values() if term.number]
    if len(terms) < 2:
        return terms[0] if terms else _factored(ZERO)
    shared = {each: [term.powers.get(each, 0) for term in terms] for each in terms[0].powers}
    numbers = [term.number for term in terms]
    size = Fraction(math.gcd(*(each.numerator for each in numbers)), math.gcd(*(each.denominator for each in numbers)))
    common = _Factored(
        -size if max(numbers) < 0 else size,
        {each: min(powers, key=abs) for each, powers in shared.items() if min(powers) * max(powers) > 0},
    )
    rest = sorted((term * common**-1 for term in terms), key=lambda term: term.number < 0)
    return common * _Factored(powers={total(term.tree for term in rest): 1})
