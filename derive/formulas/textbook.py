"""Writing a SymPy expression as a textbook would: one fraction bar, one root, and sums that are positive."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping, Sequence
from typing import Any

import sympy

from derive.formulas.calculator import FUNCTIONS, power
from derive.formulas.tidying import is_direction, shapes
from derive.formulas.tree import ONE, PI, Node, call, node, product, root, total, walk
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE

# The largest numerator or denominator that is printed: in a formula of pure numbers, and in one that has data in it.
_LARGEST_EXACT, _LARGEST_AMONG_DATA = 10**5, 16
_ODD_FUNCTIONS = (sympy.sin, sympy.tan, sympy.asin, sympy.atan)


class Typesetter:
    """`letters` are in the order in which they are written, each with a value by which to tell the sign of a sum.

    Any other symbol stands for a decimal.
    """

    def __init__(self, letters: Mapping[str, float | complex]) -> None:
        self.letters = letters
        self.decimals: dict[str, float | complex] = {}
        self.places = {name: place for place, name in enumerate(letters)}

    def decimal(self, number: float | complex) -> Any:
        """What stands for this number in the algebra."""
        if abs(number.imag) <= 1e-13 * abs(number):
            number = number.real
            if abs(number) < 1e6 and math.isclose(number, round(number), rel_tol=1e-11):
                return sympy.Integer(round(number))
            if number < 0:
                return -self.decimal(-number)
        self.decimals[name := f"#{number:.13g}"] = number
        return sympy.Symbol(name) if isinstance(number, complex) else sympy.Symbol(name, positive=True)

    def has_letters(self, expression: Any) -> bool:
        return any(symbol.name in self.letters for symbol in expression.free_symbols)

    def value(self, expression: Any) -> Any:
        if expression.is_Symbol:
            return self.letters.get(expression.name, self.decimals.get(expression.name))
        if not expression.args:
            return float(expression)
        args = [self.value(arg) for arg in expression.args]
        if expression.is_Add or expression.is_Mul:
            return sum(args) if expression.is_Add else math.prod(args)
        if expression.func is sympy.cot:
            return 1 / math.tan(*args)
        return power(*args) if _is_power(expression) else FUNCTIONS[_function(expression)](*args)

    def shortest(self, expression: Any, has_data: bool) -> tuple[Any, Node]:
        """Its shortest shape, and that as it is written."""
        ways = [(shape, self.written(shape, has_data)) for shape in shapes(expression)]
        return min(ways, key=lambda way: _length(way[1]))

    def written(self, expression: Any, has_data: bool) -> Node:
        """In the shape that it has."""
        return self._written(expression if self._is_neat(expression, has_data) else self._in_decimals(expression))

    def sides(self, positive: Any, has_data: bool) -> tuple[Node, Node]:
        """What is added in a positive sum, and what is taken away."""
        whole = positive.primitive()[1]
        terms = sympy.Add.make_args(whole if self._is_neat(whole, has_data) else self._split(whole)[1])
        taken = [-term for term in terms if term.could_extract_minus_sign()]
        return self._sum([term for term in terms if not term.could_extract_minus_sign()]), self._sum(taken)

    # Decimals

    def _has_decimals(self, expression: Any) -> bool:
        return any(symbol.name in self.decimals for symbol in expression.free_symbols)

    def _is_neat(self, expression: Any, has_data: bool) -> bool:
        if self._has_decimals(expression):
            return False
        below = _LARGEST_AMONG_DATA if has_data else _LARGEST_EXACT
        above = below if expression.has(sympy.Add) else _LARGEST_EXACT
        return all(abs(each.p) <= above and each.q <= below for each in expression.atoms(sympy.Rational))

    def _in_decimals(self, expression: Any) -> Any:
        """With all the numbers of each term made one."""
        number, rest = self._split(expression)
        return sympy.Add(
            *(self.decimal(number * own) * each for own, each in map(self._split, sympy.Add.make_args(rest)))
        )

    def _split(self, expression: Any) -> tuple[Any, Any]:
        """A number, and what it multiplies."""
        if not self.has_letters(expression):
            return self.value(expression), sympy.S.One
        if expression.is_Add:
            return self._split_sum(expression)
        if expression.is_Mul:
            numbers, rests = zip(*map(self._split, expression.args), strict=True)
            return math.prod(numbers), sympy.Mul(*rests)
        if expression.is_Pow and expression.exp.is_Rational:
            number, rest = self._split(expression.base)
            outside = number if expression.exp.is_Integer else abs(number)
            return power(outside, float(expression.exp)), (self.decimal(number / outside) * rest) ** expression.exp
        return 1.0, expression.func(*map(self._in_decimals, expression.args)) if expression.args else expression

    def _split_sum(self, expression: Any) -> tuple[Any, Any]:
        alike: dict[Any, list[Any]] = {}
        for number, rest in map(self._split, expression.args):
            for own, each in map(self._split, rest.args) if rest.is_Add else [(1.0, rest)]:
                alike.setdefault(each, []).append(number * own)
        terms = {rest: sum(each) for rest, each in alike.items() if abs(sum(each)) > 1e-11 * max(map(abs, each))}
        if not terms:
            return 0.0, sympy.S.One
        lead = terms[max(terms, key=lambda rest: (len(rest.free_symbols), str(rest)))]
        lead = lead if isinstance(lead, complex) else abs(lead)
        return lead, sympy.Add(*(self.decimal(number / lead) * rest for rest, number in terms.items()))

    # Layout

    def _written(self, expression: Any) -> Node:
        if expression.is_Symbol:
            number = self.decimals.get(expression.name)
            return node(expression.name) if number is None else Node("measure", measure=Measure(number))
        if expression.is_Rational:
            return node(expression.p) / expression.q
        if expression in (sympy.pi, sympy.E):
            return PI if expression == sympy.pi else call("exp", 1)
        directions = [each for each in expression.args if is_direction(each)] if expression.is_Mul else []
        if len(directions) == 1 and isinstance(value := self.value(length := expression / directions[0]), float):
            turned = call(
                "phasor", self._written(length if value > 0 else -length), self._written(directions[0].args[1])
            )
            return turned if value > 0 else -turned
        if expression.is_Add and _content(expression) == 1:
            return self._sum(expression.args)
        if expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Rational):
            return self._fraction(expression)
        if expression.func in _ODD_FUNCTIONS and expression.args[0].is_Add and self._is_backwards(expression.args[0]):
            return -call(_function(expression), self._written(-expression.args[0]))
        args = [self._written(arg) for arg in expression.args]
        if type(expression).__name__ == "phasor_" and args[1].measure:
            args[1] = Node("measure", measure=Measure(args[1].measure.value, DEGREE))
        if expression.func is sympy.cot:
            return ONE / call("tan", *args)
        return args[0] ** args[1] if _is_power(expression) else call(_function(expression), *args)

    def _places(self, tree: Node) -> list[int]:
        return [self.places[name] for name in tree.names]

    def _sum(self, terms: Sequence[Any]) -> Node:
        def rank(term: Node) -> tuple[bool, list[int]]:
            return term.op == "negative", sorted(self._places(term), reverse=True)

        ordered = sorted(map(self._written, terms), key=rank)
        return total(ordered)

    def _product(self, factors: Sequence[Node]) -> Node:
        def rank(factor: Node) -> tuple[int, list[int]]:
            base = factor.args[0] if factor.op == "power" else factor
            kind = ("number", "measure", "pi", "name", "sum").index(base.op) if not base.args or base.op == "sum" else 5
            return kind, self._places(factor)

        return product(sorted(factors, key=rank))

    def _fraction(self, expression: Any) -> Node:
        powers: dict[Any, int] = {}
        number, roots = sympy.S.One, []
        for factor in sympy.Mul.make_args(expression):
            base, exponent = factor.args if factor.is_Pow and factor.exp.is_Rational else (factor, sympy.S.One)
            if not exponent.is_Integer:
                roots.append((base, exponent))
            elif base.is_Rational:
                number *= base**exponent
            else:
                share = _content(base) * (-1 if self._is_backwards(base) else 1) if base.is_Add else 1
                number, base = number * share**exponent, base / share
                powers[base] = powers.get(base, 0) + int(exponent)
        if any(exponent < 0 for _, exponent in roots) and not _stands_below(roots):
            # The root has a fraction bar already, which can take what would stand under a second one.
            taken = [base for base, exponent in powers.items() if exponent < 0 and base.is_positive and base.is_Symbol]
            roots += [(base, sympy.Integer(powers.pop(base))) for base in taken]
        sides: tuple[list[Node], list[Node]] = [], []
        for base, exponent in _with_squares_joined(powers).items():
            base = self._in_decimals(base) if base.is_Add and self._has_decimals(base) else base
            sides[exponent < 0].extend([self._written(base) ** abs(exponent)] if exponent else [])
        if roots:
            index, is_below = math.lcm(*(exponent.q for _, exponent in roots)), _stands_below(roots)
            sign = -1 if is_below else 1
            inside = sympy.Mul(*(base ** (exponent * index * sign) for base, exponent in roots))
            moved = _moved_under_root(abs(number) ** sign, inside.as_coeff_Mul()[0], index)
            number /= moved**sign
            sides[is_below].append(root(self._written(inside * moved**index), index))
        above, below = self._product([node(abs(number.p)), *sides[0]]), self._product([node(number.q), *sides[1]])
        return -(above / below) if number < 0 else above / below

    def _is_backwards(self, terms: Any) -> bool:
        """Whether a sum is negative; or, of phasors, most of its terms are."""
        if isinstance(value := self.value(terms), complex):
            return 2 * sum(term.could_extract_minus_sign() for term in terms.args) > len(terms.args)
        return value < 0 and not cmath.isclose(value, 0) and any(term.could_extract_minus_sign() for term in terms.args)


def _is_power(expression: Any) -> bool:
    return expression.is_Pow or type(expression).__name__ == "power"


def _function(expression: Any) -> str:
    name = type(expression).__name__.removesuffix("_")
    name = {"log": "ln", "Abs": "abs"}.get(name, name)
    if name not in FUNCTIONS:
        raise ValueError(f"cannot write {name}")
    return name


def _content(terms: Any) -> Any:
    """The number that SymPy has multiplied into each term of a sum."""
    numbers = [term.as_coeff_Mul(rational=True)[0] for term in terms.args]
    return sympy.Rational(math.gcd(*(each.p for each in numbers)), math.gcd(*(each.q for each in numbers)))


def _with_squares_joined(powers: dict[Any, int]) -> dict[Any, int]:
    """(a + b)(a − b) is written a² − b²."""
    pairs = [base for base in powers if base.is_Add and len(base.args) == 2]
    for place, one in enumerate(pairs):
        for other in pairs[:place]:
            if powers[one] and powers[one] == powers[other] and not (one + other).is_Add and not (one - other).is_Add:
                squares = sympy.Add(*(first * second for first in one.args for second in other.args))
                if len(squares.args) == 2 and squares.is_Add:
                    powers = powers | {one: 0, other: 0, squares: powers.get(squares, 0) + powers[one]}
    return powers


def _stands_below(roots: Sequence[tuple[Any, Any]]) -> bool:
    exponents = [exponent for base, exponent in roots if base.free_symbols]
    return bool(exponents) and all(exponent < 0 for exponent in exponents)


def _moved_under_root(outside: Any, inside: Any, index: int) -> Any:
    """The part of the number before a root that is better written under it, as in √(g/2) for √(2g)/2."""

    def bulk(moved: Any) -> int:
        return sum(abs(each.p) + each.q for each in (outside / moved, inside * moved**index))

    shares = [sympy.Rational(1, divisor) for divisor in range(1, 13) if outside.q % divisor == 0]
    return min(*shares, sympy.Rational(1, outside.q), outside, key=bulk)


def _length(tree: Node) -> float:
    """A fraction within a fraction counts for much."""
    bars = [part for part in walk(tree) if part.op == "quotient"]
    storeys = sum(inner.op == "quotient" for bar in bars for arg in bar.args for inner in walk(arg))
    leaves = sum(not part.args for part in walk(tree)) - sum(part.op == "power" for part in walk(tree)) / 2
    return leaves + len(bars) + 5 * storeys
