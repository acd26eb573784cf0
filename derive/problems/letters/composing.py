"""The closed formula of each fact, made by putting the formulas before it into its own."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from math import pi
from typing import Any

import sympy

from derive.formulas.calculator import calculate, direction, magnitude
from derive.formulas.textbook import Typesetter
from derive.formulas.tidying import LARGEST_FORMULA, composed, size
from derive.formulas.tree import ZERO, Node, call, node, rebuilt, substituted
from derive.planner.facts import Fact
from derive.planner.lettering import Letter
from derive.planner.order import by_dependency
from derive.planner.result import Result
from derive.problems.letters.givens import typed_path
from derive.quantities.measure import Measure
from derive.quantities.units import RADIAN

_CALCULATION_ERRORS = (ArithmeticError, ValueError, TypeError)


class NoClosedForm(Exception):
    """`reason` is the key of the phrase that says why this fact has none."""

    def __init__(self, name: str, reason: str) -> None:
        super().__init__(name, reason)
        self.name, self.reason = name, reason


@dataclass(frozen=True)
class LetterForm:
    """`tree` is the SymPy `expression` as it is written. One that `has_data` took in a measured number."""

    expression: Any
    tree: Node
    has_data: bool = False


def is_number(value: Any) -> bool:
    return isinstance(value, (float, complex))


def is_same(one: Any, other: Any, scale: float = 0.0, share: float = 1e-9) -> bool:
    if isinstance(one, tuple) and isinstance(other, tuple):
        return len(one) == len(other) and all(is_same(*pair, scale, share) for pair in zip(one, other, strict=True))
    if is_number(one) and is_number(other):
        return cmath.isclose(one, other, rel_tol=share, abs_tol=share * scale)
    return bool(one == other)


class Composer:
    """`nearby` are results at slightly other values of the letters. They show which facts depend on the letters, and
    where a value that a procedure selected was taken from. `choices` gathers the pairs of which one was the greater."""

    def __init__(
        self, result: Result, nearby: Sequence[Result], places: Mapping[str, Node], letters: Mapping[str, Letter]
    ) -> None:
        self.result, self.nearby, self.places = result, nearby, places
        stand_ins = {letter.name: letter.stand_in for letter in sorted(letters.values(), key=_rank)}
        self.typesetter = Typesetter(stand_ins)
        self.letters = {name: _symbol(name, value) for name, value in stand_ins.items()}
        self.choices: list[tuple[LetterForm, LetterForm]] = []
        self._forms: dict[str, LetterForm | NoClosedForm] = {}
        self._order = [name for name in result.order if isinstance(name, str)]
        self.moving: set[str] = set()
        for fact in by_dependency(result, self._order):
            if isinstance(fact, Fact) and (self._moves(fact.name) or self._has_moving_input(fact)):
                self.moving.add(fact.name)

    def _moves(self, name: str) -> bool:
        value = self.result.values[name]
        is_numeric = is_number(value) or isinstance(value, tuple)
        return is_numeric and not all(is_same(value, other.values.get(name), share=1e-11) for other in self.nearby)

    def form(self, name: str) -> LetterForm:
        if name not in self._forms:
            try:
                self._forms[name] = self._found(self.result.fact(name))
            except NoClosedForm as lack:
                self._forms[name] = lack
            except _CALCULATION_ERRORS:
                self._forms[name] = NoClosedForm(name, "not_algebra")
        if isinstance(found := self._forms[name], NoClosedForm):
            raise found
        return found

    def _found(self, fact: Fact) -> LetterForm:
        if place := self.places.get(typed_path(self.result, fact.name)):
            tree = _in_radians(place)
            form = self.of(tree, {name: LetterForm(self.letters[name], node(name)) for name in tree.names})
        elif fact.name not in self.moving:
            return self._constant(fact)
        elif fact.formula:
            form = self._through(fact, _in_si(fact, fact.formula))
        elif fact.origin != "search" and (source := next(self._sources(fact), None)):
            form = self._through(fact, source)
        else:
            raise NoClosedForm(fact.name, "searched" if fact.origin == "search" else "not_algebra")
        found = calculate(form.tree, self.typesetter.letters)
        scale = magnitude(fact.formula, self.result.values) if fact.formula and not fact.relations[0].units else 0.0
        if not is_same(complex(found), complex(fact.value), scale, 1e-7):
            raise NoClosedForm(fact.name, "not_algebra")
        return form

    def _has_moving_input(self, fact: Fact) -> bool:
        return bool(fact.formula and self.moving.intersection(fact.formula.names))

    def _through(self, fact: Fact, tree: Node) -> LetterForm:
        if not fact.value and not any(other.values.get(fact.name) for other in self.nearby) and tree.name != "max":
            return LetterForm(sympy.S.Zero, ZERO)
        inputs = {name: self.form(name) for name in tree.names}
        if sum(size(inputs[name].expression) for name in tree.occurrences) > LARGEST_FORMULA:
            raise NoClosedForm(fact.name, "too_long")
        return self.of(self._chosen(tree, inputs), inputs)

    def _chosen(self, tree: Node, inputs: Mapping[str, LetterForm]) -> Node:
        """With the greatest, or least, at the stand-ins in place of each `max` and `min`."""
        tree = rebuilt(tree, lambda arg: self._chosen(arg, inputs))
        if tree.op != "call" or tree.name not in ("max", "min"):
            return tree
        best = (max if tree.name == "max" else min)(tree.args, key=lambda arg: calculate(arg, self.result.values))
        self.choices += [(self.of(best, inputs), self.of(arg, inputs)) for arg in tree.args if arg != best]
        return best

    def of(self, tree: Node, inputs: Mapping[str, LetterForm]) -> LetterForm:
        used = [inputs[name] for name in tree.names]
        if tree.op == "name":
            return used[0]
        expression = composed(tree, {name: inputs[name].expression for name in tree.names})
        has_data = any(each.has_data for each in used) or _has_data(tree)
        return LetterForm(*self.typesetter.shortest(expression, has_data), has_data)

    def number(self, value: float) -> LetterForm:
        exact = _as_fraction(value, 100)
        expression = self.typesetter.decimal(value) if exact is None else exact
        return LetterForm(expression, self.typesetter.written(expression, True), exact is None)

    def written(self, part: Any, whole: LetterForm) -> LetterForm:
        """A part of a closed form."""
        return LetterForm(part, self.typesetter.written(part, whole.has_data), whole.has_data)

    def _constant(self, fact: Fact) -> LetterForm:
        """Exactly, if it is a fraction, perhaps of π, or a simple root."""
        is_angle = self.result.quantities[fact.name].unit.coherent == RADIAN
        has_unit = bool(self.result.quantities[fact.name].unit.coherent) and not is_angle
        exact = _as_fraction(fact.value, 10**4)
        has_data = bool(fact.value) and (has_unit or exact is None or exact.as_coeff_Mul()[0].q > 16)
        if fact.formula and exact is None and isinstance(fact.value, float):
            tree = _in_si(fact, fact.formula)
            inputs = {name: self.form(name) for name in tree.names}
            worked = composed(tree, {name: each.expression for name, each in inputs.items()})
            is_plain = size(worked) <= 6 and not worked.free_symbols and not worked.atoms(sympy.Function)
            if is_plain and is_same(float(worked), fact.value):
                exact, has_data = worked, has_unit or any(each.has_data for each in inputs.values())
        expression = self.typesetter.decimal(fact.value) if exact is None else exact
        return LetterForm(*self.typesetter.shortest(expression, has_data), has_data)

    def _sources(self, fact: Fact) -> Iterator[Node]:
        """Simple formulas that give a selected value from earlier ones, here and nearby."""
        results, unit = (self.result, *self.nearby), self.result.quantities[fact.name].unit.coherent
        before = self._order[: self._order.index(fact.name)]
        earlier = [name for name in dict.fromkeys((*fact.inputs, *before)) if is_number(self.result.values.get(name))]
        earlier = [name for name in earlier if all(name in each.values for each in results)]

        def fits(function: Callable[..., Any], *names: str) -> bool:
            return all(
                is_same(function(*(each.values[name] for name in names)), each.values.get(fact.name))
                for each in results
            )

        yield from (node(name) for name in earlier if fits(lambda x: x, name))
        yield from (-node(name) for name in earlier if fits(lambda x: -x, name))
        yield from (call("abs", name) for name in earlier if fits(abs, name))
        yield from (call("arg", name) for name in earlier if fits(direction, name))
        alike = [name for name in earlier if self.result.quantities[name].unit.coherent == unit][:60]
        for one, other in permutations(alike, 2):
            if fits(lambda x, y: x - y, one, other):
                yield node(one) - other
            elif fits(lambda x, y: x + y, one, other):
                yield node(one) + other


def _rank(letter: Letter) -> int:
    """As in m g h and ρ b δ ω²: whatever has mass in it, then accelerations, lengths, plain numbers, and the rest."""
    length, mass, time, *_ = letter.unit.dimension
    return 0 if mass else {(1, -2): 1, (1, 0): 2, (2, 0): 2, (0, 0): 3}.get((length, time), 4)


def _symbol(name: str, value: Any) -> Any:
    if isinstance(value, complex):
        return sympy.Symbol(name)
    return sympy.Symbol(name, positive=True) if value > 0 else sympy.Symbol(name, negative=True)


def _as_fraction(value: Any, largest: int) -> Any:
    """The fraction, or the fraction of π, that it is; or None."""
    if isinstance(value, complex) and value.imag:
        return None
    for factor, exact in ((1.0, 1), (pi, sympy.pi)):
        ratio = Fraction(value.real / factor).limit_denominator(largest)
        if abs(ratio.numerator) < 10**7 and cmath.isclose(ratio * factor, value, rel_tol=1e-14):
            return sympy.Rational(ratio.numerator, ratio.denominator) * exact
    return None


def _has_data(tree: Node) -> bool:
    if tree.measure:
        return bool(tree.measure.unit.coherent) and tree.measure.unit.coherent != RADIAN
    return any(map(_has_data, tree.args))


def _in_si(fact: Fact, formula: Node) -> Node:
    """A law in stated units takes each value over its unit."""
    units = fact.relations[0].units if len(fact.relations) == 1 else {}
    sizes = {name: Node("measure", measure=Measure(unit.size, unit)) for name, unit in units.items()}
    tree = substituted(formula, {name: node(name) / each for name, each in sizes.items()})
    return tree * sizes[fact.name] if fact.name in sizes else tree


def _in_radians(tree: Node) -> Node:
    """An author's `polar` takes an angle, or a plain number of degrees."""
    tree = rebuilt(tree, _in_radians)
    if tree.op != "call" or tree.name != "polar":
        return tree
    length, angle = tree.args
    return call("phasor", length, angle * Node("pi") / 180 if angle.op == "number" else angle)
