"""Where the formulas hold. They were composed along the course that the working took at the stand-ins, and a topic
chooses its course by numbers. So the problem is solved again elsewhere, above all where some comparison turns over."""

from __future__ import annotations

import cmath
import math
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import sympy

from derive.formulas.calculator import calculate, magnitude
from derive.formulas.tree import ONE, ZERO, Node, node
from derive.planner.lettering import Letter, LetterValues
from derive.planner.result import Result
from derive.problems.letters.composing import Composer, LetterForm, NoClosedForm, is_same

_POINTS, _MOST_AIMED, _UNAIMED, _MOST_UNAIMED = 160, 40, 10, 30
_MOST_COMPARISONS, _MOST_ASSUMPTIONS, _LARGEST_COMPARED = 1200, 6, 120
_MOST_EDGES, _STEPS = 15, 40
_SPREADS = (0.3, 0.7, 1.5, 3.0)
_NOTHING, _UNITY = LetterForm(sympy.S.Zero, ZERO), LetterForm(sympy.S.One, ONE)


@dataclass(frozen=True)
class Inequality:
    """It holds at the stand-ins. Beyond one that `is_choice` there are other formulas; beyond any other, no answer."""

    greater: LetterForm
    lesser: LetterForm
    is_choice: bool = False


@dataclass(frozen=True)
class _Probe:
    """`broken` are the places of the comparisons that do not hold at these values."""

    values: LetterValues
    broken: frozenset[int]


@dataclass
class Validity:
    """The formulas were right at each of the `agreeing` points, where these were the results."""

    inequalities: list[Inequality] = field(default_factory=list)
    agreeing: list[tuple[LetterValues, Result]] = field(default_factory=list)


def _value(tree: Node, values: LetterValues) -> Any:
    try:
        return calculate(tree, values)
    except (ArithmeticError, ValueError, TypeError):
        return None


def scattered(letter: Letter, spread: float, dice: random.Random) -> float | complex:
    """Another value within its range, up to e to the `spread` times larger or smaller."""
    for _ in range(8):
        value = letter.stand_in * math.exp(dice.choice((-1, 1)) * spread * dice.uniform(0.3, 1))
        if isinstance(value, complex):
            return value * cmath.rect(1, dice.uniform(-spread, spread))
        if letter.is_integer:
            value = float(round(value) if round(value) != letter.stand_in else round(value) + dice.choice((-1, 1)))
        if letter.range.admitted(value) is not None:
            return value
    return letter.stand_in


def _points(letters: Mapping[str, Letter]) -> Iterable[LetterValues]:
    dice, start = random.Random(0), {name: letter.stand_in for name, letter in letters.items()}
    signed = [name for name, letter in letters.items() if letter.range.low < 0 < letter.range.high]
    for number in range(_POINTS):
        values = {name: scattered(letter, _SPREADS[number % 4], dice) for name, letter in letters.items()}
        yield values | {name: -values[name] for name in signed if number % 5 == 4 and dice.random() < 0.4}
    for name, letter in letters.items():
        yield from (start | {name: scattered(letter, spread, dice)} for spread in (0.5, 0.5, 1, 1, 2, 2, 4, 4, 9, 9, 9))
        yield from [start | {name: -letter.stand_in}] if name in signed else []


class ValidityTest:
    """`forms` are those of the facts that are shown, and `solve` gives None where there is no answer."""

    def __init__(
        self,
        composer: Composer,
        forms: Mapping[str, LetterForm],
        letters: Mapping[str, Letter],
        verdicts: Sequence[str],
        solve: Callable[[LetterValues], Result | None],
    ) -> None:
        self.composer, self.result, self.forms, self.letters = composer, composer.result, forms, letters
        self.verdicts, self.solve = verdicts, solve
        self.start = {name: letter.stand_in for name, letter in letters.items()}
        self.comparisons = self._comparisons()
        self.harmless: set[int] = set()
        self.agreeing: list[tuple[_Probe, Result]] = []
        self.differing: list[tuple[_Probe, Result]] = []
        self.refused: list[_Probe] = []

    def validity(self) -> Validity:
        """Raises `NoClosedForm` if the formulas fail somewhere, and no few comparisons tell where."""
        waiting = [self._probe(values) for values in _points(self.letters)]
        for _ in range(_MOST_AIMED):
            assumed = self._assumed().keys()
            aimed = [each for each in waiting if each.broken - self.harmless and each.broken.isdisjoint(assumed)]
            if not aimed:
                break
            waiting.remove(probe := min(aimed, key=lambda each: len(each.broken - self.harmless)))
            self._try(probe)
        self._try_edges()
        passed = 0
        for _ in range(_MOST_UNAIMED):
            assumed = self._assumed().keys()
            if passed >= _UNAIMED or not (within := [each for each in waiting if each.broken.isdisjoint(assumed)]):
                break
            waiting.remove(within[0])
            passed += self._try(within[0])
        chosen = self._assumed()
        for probe, other in self.differing:
            if probe.broken.isdisjoint(chosen) or len(chosen) > _MOST_ASSUMPTIONS or passed < _UNAIMED / 2:
                raise NoClosedForm(self._first_to_differ(probe.values, other), "changes_course")
        inequalities = [Inequality(*self.comparisons[place], is_choice) for place, is_choice in sorted(chosen.items())]
        agreeing = [(each.values, other) for each, other in reversed(self.agreeing) if each.broken.isdisjoint(chosen)]
        return Validity(inequalities, agreeing)

    def _try_edges(self) -> None:
        """A condition may only happen to rule a point out. If it is the true one, the formulas fail just beyond it
        and hold just within."""
        tried: set[int] = set()
        for _ in range(_MOST_EDGES):
            assumed = self._assumed()
            if (place := next((each for each in assumed if each not in tried), None)) is None:
                return
            tried.add(place)
            failures = [*(probe for probe, _ in self.differing), *self.refused]
            beyond = min((each for each in failures if place in each.broken), key=lambda each: len(each.broken))
            greater, lesser = self.comparisons[place]
            way = [self._towards(beyond.values, step / _STEPS) for step in range(_STEPS + 1)]
            sides = ((_value(greater.tree, values), _value(lesser.tree, values)) for values in way)
            edge = next((n for n, (a, b) in enumerate(sides) if None in (a, b) or a <= b), _STEPS)
            for step in (step for step in (edge - 1, edge + 1) if 0 < step < _STEPS):
                self._try(self._probe(way[step]))

    def _towards(self, end: LetterValues, share: float) -> LetterValues:
        """So far along the way from the stand-ins."""
        values = {}
        for name, first in self.start.items():
            ratio = end[name] / first
            value = first * ratio**share if ratio.real > 0 else first + (end[name] - first) * share
            values[name] = float(round(value.real)) if self.letters[name].is_integer else value
        return values

    def _comparisons(self) -> list[tuple[LetterForm, LetterForm]]:
        """The signs of what is worked out, and the order of like things; the shortest first."""
        quantities = self.result.quantities
        real = {name: form for name, form in self.forms.items() if isinstance(self.result.values[name], float)}
        pairs = [(LetterForm(self.composer.letters[name], node(name)), _NOTHING) for name in self.letters]
        pairs += [(form, _NOTHING) for form in real.values()] + self.composer.choices
        pairs += [(form, _UNITY) for name, form in real.items() if not quantities[name].unit.coherent]
        for name, form in real.items():
            ends = (quantities[name].range.low, quantities[name].range.high)
            pairs += [(form, self.composer.number(end)) for end in ends if end and math.isfinite(end)]
            sums = sorted(form.expression.atoms(sympy.Add), key=sympy.default_sort_key)
            sines = [each.args[0] for each in form.expression.atoms(sympy.asin, sympy.acos)]
            pairs += [(self.composer.written(each, form), _NOTHING) for each in sums[:8]]
            pairs += [(self.composer.written(each, form), _UNITY) for each in sorted(sines, key=str)]
        pairs += [
            (real[one], real[other])
            for one, other in combinations(list(real)[:120], 2)
            if quantities[one].unit.coherent == quantities[other].unit.coherent
        ]
        values = {form.tree: _value(form.tree, self.start) for pair in pairs for form in pair}
        found = {}
        for pair in pairs:
            one, other = (values[form.tree] for form in pair)
            length = sum(len(form.tree.occurrences) for form in pair)
            is_real = isinstance(one, float) and isinstance(other, float)
            if is_real and 0 < length <= _LARGEST_COMPARED and not is_same(one, other):
                greater, lesser = pair if one > other else pair[::-1]
                found[greater.tree, lesser.tree] = length, (greater, lesser)
        return [pair for _, pair in sorted(found.values(), key=lambda each: each[0])[:_MOST_COMPARISONS]]

    def _probe(self, values: LetterValues) -> _Probe:
        known: dict[int, Any] = {}

        def value(form: LetterForm) -> Any:
            if id(form) not in known:
                known[id(form)] = _value(form.tree, values)
            return known[id(form)]

        sides = ((value(greater), value(lesser)) for greater, lesser in self.comparisons)
        return _Probe(values, frozenset(n for n, (a, b) in enumerate(sides) if None not in (a, b) and a <= b))

    def _try(self, probe: _Probe) -> bool:
        other = self.solve(probe.values)
        if other is None:
            self.refused.append(probe)
        elif all(self._agrees(name, probe.values, other) for name in (*self.result.asked, *self.verdicts)):
            self.agreeing.append((probe, other))
            self.harmless |= probe.broken
            return True
        else:
            self.differing.append((probe, other))
        return False

    def _agrees(self, name: str, values: LetterValues, other: Result) -> bool:
        fact, found = self.result.fact(name), other.values.get(name)
        if found is None:
            return name not in self.result.asked
        trees = [self.forms[each].tree for each in (fact.members or [name]) if each in self.forms]
        if not trees:
            return is_same(fact.value, found, share=1e-6)
        ours = [_value(tree, values) for tree in trees]
        if None in ours:
            return False
        scale = max(magnitude(tree, values) for tree in trees)
        if isinstance(found, float) and self.result.quantities[name].repeats_after == "turn":
            return abs(math.remainder(found - ours[0].real, math.tau)) < 1e-6
        return is_same(tuple(ours) if fact.origin == "list" else ours[0], found, scale, 1e-6)

    def _assumed(self) -> dict[int, bool]:
        """A few comparisons that set aside the points at which the formulas failed, and none at which they held."""
        chosen: dict[int, bool] = {}
        for is_choice, probes in ((True, [probe for probe, _ in self.differing]), (False, self.refused)):
            left = [each.broken - self.harmless for each in probes if each.broken.isdisjoint(chosen)]
            while left := [each for each in left if each and each.isdisjoint(chosen)]:
                # The point that breaks the fewest says most clearly what is to blame.
                suspects = min(left, key=len)
                chosen[max(sorted(suspects), key=lambda place: sum(place in each for each in left))] = is_choice
        return chosen

    def _first_to_differ(self, values: LetterValues, other: Result) -> str:
        behind = [fact.name for fact in self.result.ancestors_as_found(self.result.asked)]
        known = [name for name in (*behind, *self.verdicts) if name in self.forms or name in self.verdicts]
        return next((name for name in known if not self._agrees(name, values, other)), self.result.asked[0])
