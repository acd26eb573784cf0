"""Wrong values to set beside a right one, so that no comparison of the options tells which it is.

The options follow a pattern of steps, which is chosen before the right value is given its place in it. Every place is
as likely, so whatever the pattern shows (a middle, a close pair, a factor of two) holds for the right value only as
often as for any other. Patterns are made of the steps by which slips miss, so that most places have slips beside them.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, permutations
from typing import Any

from derive.classroom.answers.tolerance import Tolerance, is_angle, is_zero, with_value
from derive.classroom.choices.roundness import as_round_as, grain, of_the_grain_of, roundness
from derive.problems.seeded_random import SeededRandom
from derive.quantities.units import ONE, unit
from derive.relations.quantity import Range
from derive.solution.answer import ComputedAnswer

CLEAR = 2.5  # tolerances between two options, so that no value counts as both
_WIDEST = math.log(150)  # from the least option to the greatest
_TRIES = 24
# Of made-up steps, in the order tried: narrower ones fit a range, and wider ones reach other round numbers.
_WIDTHS = (1, 1, 0.5, 0.25, 0, 1.5, 1.5, 2, 2, 3, 4)
_FEW = 20  # Counts below this have the next counts for options.
_PLAINLY_A_SHARE = 0.75  # A pure number nearer to 1 may as well be a ratio, which can lie on either side.
_SAME = 1e-6

# A step is added to an angle, a count or a zero. Of anything else it is the logarithm of a factor, with a phasor's
# turn as its imaginary part.
Step = complex
Pattern = Sequence[Step]
Values = list[Any]


def numbers(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, (tuple, list)) else (value,)


def are_same(first: Any, second: Any) -> bool:
    ones, others = numbers(first), numbers(second)
    reach = _SAME * max(map(abs, ones), default=0.0)
    return len(ones) == len(others) and all(abs(a - b) <= reach for a, b in zip(ones, others, strict=True))


@dataclass(frozen=True)
class OptionSpread:
    """The ways of setting `count` options round an answer that is a number, a phasor or a list. Values are in SI."""

    answer: ComputedAnswer
    allowed: Range
    count: int
    tolerance: Tolerance

    def layouts(self, slipped: Sequence[Any], random: SeededRandom) -> list[Values]:
        """The options for each place that the right value can take, the right one first in each.

        There are `count` places, unless the answer lies too near an end of its range to have options on both sides.
        """
        slips = [step for value in slipped if (step := self._step_to(value)) is not None]
        for pattern in self._of_slips(slips, random):
            if len(found := list(self._placed(pattern, _links(pattern, slips)))) == self.count:
                return found
        best: list[Values] = []
        for width in _WIDTHS:
            found = list(self._placed(self._made_up(width, random)))
            best = max(best, found, key=len)
            if len(best) == self.count:
                return best
        # Counts so low all get the same options, the first that there are.
        return (best[-1:] if self._is_count else best) or [self._crowded(random)]

    def admits(self, values: Values) -> bool:
        """Whether each value is possible, and none could be taken for another."""
        if not all(map(self._is_possible, values[1:])):
            return False
        answers = [with_value(self.answer, value) for value in values]
        return all(self._are_clear(first, second) for first, second in combinations(answers, 2))

    def _are_clear(self, first: ComputedAnswer, second: ComputedAnswer) -> bool:
        accepts = self.tolerance.accepts
        if accepts(first, second.si, CLEAR) or accepts(second, first.si, CLEAR):
            return False
        return first.text("en") != second.text("en")

    def _is_possible(self, value: Any) -> bool:
        if isinstance(value, complex):
            return not self._is_nil or value.real > 0
        return isinstance(value, tuple) or self._bounds.admitted(value) is not None

    @cached_property
    def _bounds(self) -> Range:
        """The quantity's range, less what a student would rule out at sight: another sign, or a share of over 100 %."""
        right, bounds = self.answer.si, self.allowed
        if isinstance(right, (tuple, complex)) or (self._is_nil and not self.answer.period):
            return bounds
        is_share = self.answer.unit == unit("%") or (self.answer.unit == ONE and right < _PLAINLY_A_SHARE)
        most = 1.0 if is_share else self.answer.period or math.inf
        low, high = (0.0, most) if right >= 0 else (-most if self.answer.period else -math.inf, 0.0)
        bounds = replace(bounds, low=low, with_low=False) if low > bounds.low else bounds
        return replace(bounds, high=high, with_high=False) if high < bounds.high and right < high else bounds

    @cached_property
    def _is_nil(self) -> bool:
        return all(is_zero(item, self.answer) for item in numbers(self.answer.si))

    @cached_property
    def _is_count(self) -> bool:
        return isinstance(self.answer.si, int) and abs(self.answer.si) < _FEW

    @cached_property
    def _adds(self) -> bool:
        return self._is_count or self._is_nil or is_angle(self.answer)

    def _moved(self, value: Any, step: Step) -> Any:
        if isinstance(value, tuple):
            return tuple(self._moved(item, step) for item in value or (0.0,))
        if self._adds:
            return value + step.real
        return value * (cmath.exp(step) if isinstance(value, complex) else math.exp(step.real))

    def _rounded(self, value: Any, right: Any) -> Any:
        """As round as the right value, to the eye."""
        if isinstance(value, tuple):
            return tuple(map(self._rounded, value, right or (0.0,)))
        size = self.answer.unit.size
        if is_angle(self.answer):
            return math.radians(of_the_grain_of(math.degrees(value), math.degrees(right)))
        if isinstance(value, complex) and not self._is_nil:
            return value / abs(value) * as_round_as(abs(value) / size, abs(right) / size) * size
        if not self._adds:
            value = as_round_as(value / size, right / size) * size
        return round(value) if isinstance(right, int) else value

    def _step_to(self, slipped: Any) -> Step | None:
        """None for a slip that a step cannot stand for, or that would show which option it came from."""
        right, slipped = self.answer.si, with_value(self.answer, slipped).si
        if self._is_nil or len(numbers(slipped)) != len(numbers(right)):
            return None
        start, end = max(zip(numbers(right), numbers(slipped), strict=True), key=lambda pair: abs(pair[0]))
        if not end or self._stands_out(end, start):
            return None
        step = complex(end - start) if self._adds else cmath.log(end / start)
        return step if step and are_same(self._rounded(self._moved(right, step), right), slipped) else None

    def _stands_out(self, slipped: Any, right: Any) -> bool:
        """Whether the slip is rounder than the right value, or the two add up to a round number or differ by one."""
        if is_angle(self.answer):
            return _angle_stands_out(math.degrees(slipped), math.degrees(right))
        if isinstance(right, complex) and _angle_stands_out(*(math.degrees(cmath.phase(z)) for z in (slipped, right))):
            return True
        size, right_size = (abs(each) / self.answer.unit.size for each in (slipped, right))
        if roundness(right_size) or are_same(size, right_size):
            return False
        return any(map(roundness, (size, size + right_size, size - right_size)))

    def _gap(self, width: float, random: SeededRandom) -> float:
        """A made-up step, which at a `width` of 0 just keeps two options clear."""
        if self._is_count:
            return 1.0
        if is_angle(self.answer):
            degrees = math.degrees(max(map(abs, numbers(self.answer.si)), default=0.0))
            wanted = max(width * min(degrees / 6, 20) * (1 + random.next()), CLEAR * math.degrees(self.tolerance.angle))
            unit_step = grain(degrees) or 1
            return math.radians(unit_step * (math.floor(wanted / unit_step) + 1))
        if self._is_nil:
            size = self.answer.unit.size
            return as_round_as((self.answer.scale / size or 4) * max(width, 1) * (1 + random.next()) / 4, 1) * size
        least = -1.05 * math.log(1 - CLEAR * max(self.tolerance.relative, 0.002))
        return max(0.11 * width, least) * (1 + min(width, 1.5) * random.next())

    def _filler(self, random: SeededRandom) -> Step:
        """Quarter turns leave an angle as round as it was."""
        if isinstance(self.answer.si, complex) and random.next() < 0.5:
            return 0.5j * math.pi * random.pick((-1, 1, 2))
        return self._gap(random.pick((1, 2)), random) * random.pick((-1, 1))

    def _made_up(self, width: float, random: SeededRandom) -> Pattern:
        is_turned = isinstance(self.answer.si, complex) and not self._is_nil
        pattern = [0j]
        while len(pattern) < self.count:
            turn = 0.5j * math.pi * random.pick(range(4)) if is_turned else 0
            pattern.append(pattern[-1] + self._gap(width, random) + turn)
        return pattern

    def _of_slips(self, slips: Sequence[Step], random: SeededRandom) -> list[Pattern]:
        """The best first: those that hold the most slips, with the least distance between their ends."""
        rated = []
        for _ in range(_TRIES if slips else 0):
            pattern = [0j]
            while len(pattern) < self.count:
                step = random.pick(slips) if random.next() < 0.7 else self._filler(random)
                pattern += [each + step for each in pattern if not any(_meet(each + step, old) for old in pattern)]
            pattern = sorted(pattern[: self.count], key=lambda step: (step.real, step.imag))
            span = 0.0 if self._adds else (pattern[-1] - pattern[0]).real
            if span <= _WIDEST and (links := _links(pattern, slips)):
                rated.append((len(links) - 0.5 * span + 0.5 * random.next(), pattern))
        return [pattern for _, pattern in sorted(rated, key=lambda each: -each[0])]

    def _placed(self, pattern: Pattern, links: Sequence[tuple[int, int]] = ()) -> Iterator[Values]:
        """Rounding must leave every link exact, or the slip's own would be the only exact one."""
        right = self.answer.si
        for place, own in enumerate(pattern):
            values = [self._rounded(self._moved(right, step - own), right) for step in pattern]
            values[place] = right
            if all(are_same(self._moved(values[a], pattern[b] - pattern[a]), values[b]) for a, b in links):
                values.insert(0, values.pop(place))
                if self.admits(values):
                    yield values
                    continue
            if links:
                return

    def _crowded(self, random: SeededRandom) -> Values:
        """Where the range has no room for so many options, those that it has room for come first."""
        right, gap = self.answer.si, self._gap(0, random)
        reach = range(1, 4 * self.count)
        around = [self._moved(right, side * steps * gap) for steps in reach for side in (1, -1)]
        kept = [self.answer]
        for value in sorted(around, key=lambda value: not self._is_possible(value)):
            option = with_value(self.answer, value)
            if len(kept) < self.count and all(self._are_clear(option, other) for other in kept):
                kept.append(option)
        return [option.si for option in kept]


def _angle_stands_out(slipped: float, right: float) -> bool:
    def is_square(degrees: float) -> bool:
        return abs(math.remainder(degrees, 90)) < 1e-5

    if grain(right):
        return grain(slipped) != grain(right) or is_square(slipped) != is_square(right)
    return bool(grain(slipped) or grain(slipped + right))


def _meet(first: Step, second: Step) -> bool:
    apart = first - second
    return abs(apart.real) < _SAME and abs(math.remainder(apart.imag, math.tau)) < _SAME


def _links(pattern: Pattern, slips: Sequence[Step]) -> list[tuple[int, int]]:
    """The pairs of places such that a slip leads from the first to the second."""
    pairs = permutations(range(len(pattern)), 2)
    return [(a, b) for a, b in pairs if any(_meet(pattern[b] - pattern[a], slip) for slip in slips)]
