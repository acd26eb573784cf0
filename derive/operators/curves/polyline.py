"""A curve made of straight lines, as plain numbers."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from derive.operators.curves.laws import CurveLaws

Corner = tuple[float, float]
# Places closer than this share of the period are one place, and a sum this small beside its terms is zero.
NOISE = 1e-10


@dataclass(frozen=True)
class Polyline:
    """One period. The x of the corners never falls; a repeated x is a jump, and so may be the two ends."""

    corners: tuple[Corner, ...]
    laws: CurveLaws

    @staticmethod
    def constant(value: float, period: float, laws: CurveLaws) -> Polyline:
        return Polyline(((0.0, value), (period, value)), laws)

    @cached_property
    def period(self) -> float:
        return self.corners[-1][0] - self.corners[0][0]

    @cached_property
    def slack(self) -> float:
        return NOISE * self.period

    @cached_property
    def largest(self) -> float:
        return max(abs(y) for _, y in self.corners)

    @cached_property
    def starts(self) -> tuple[int, ...]:
        """The index of the corner at which each stretch starts. A jump is no stretch."""
        return tuple(index for index, (a, b) in enumerate(pairwise(self.corners)) if b[0] - a[0] > self.slack)

    @cached_property
    def stretches(self) -> tuple[tuple[Corner, Corner], ...]:
        return tuple((self.corners[index], self.corners[index + 1]) for index in self.starts)

    @cached_property
    def _openings(self) -> list[float]:
        return [start[0] for start, _ in self.stretches]

    @cached_property
    def _totals(self) -> list[float]:
        totals = [0.0]
        for start, end in self.stretches:
            totals.append(self._added(totals[-1], start, end))
        return totals

    def _added(self, total: float, start: Corner, end: Corner) -> float:
        ends = {"start": start[0], "end": end[0], "first": start[1]}
        is_level = start[1] == end[1]
        area = self.laws.number("level_strip", **ends) if is_level else self.laws.number("strip", last=end[1], **ends)
        return self.laws.number("running", before=total, area=area)

    @property
    def mean(self) -> float:
        return self._totals[-1] / self.period

    def locate(self, x: float, before: bool = False) -> tuple[int, float]:
        """The number of the stretch that holds x, and x brought into the first period.

        At a corner it is the stretch that starts there, or with `before` the one that ends there. An x that only
        misses a corner by rounding is moved onto it.
        """
        origin, nudge = self.corners[0][0], -self.slack if before else self.slack
        nudged = origin + (x - origin + nudge) % self.period
        number = max(bisect_right(self._openings, nudged) - 1, 0)
        for end, _ in self.stretches[number]:
            if abs(nudged - nudge - end) <= self.slack:
                return number, end
        return number, nudged - nudge

    def at(self, x: float, before: bool = False) -> float:
        """The value at any x. At a jump it is the later side, or with `before` the earlier one."""
        return self.along(*self.locate(x, before))

    def along(self, number: int, x: float) -> float:
        """The value at an x of this stretch."""
        (start, first), (end, last) = self.stretches[number]
        if x in (start, end) or first == last:
            return last if x == end else first
        return self.laws.number("between", x=x, start=start, end=end, first=first, last=last)

    def area(self, x: float) -> float:
        """The area under the curve from its start to an x within the first period."""
        if x <= self.corners[0][0] + self.slack:
            return 0.0
        number, x = self.locate(x, before=True)
        return self._added(self._totals[number], self.stretches[number][0], (x, self.along(number, x)))

    def repeated(self, count: int) -> Polyline:
        corners = ((x + turn * self.period, y) for turn in range(count) for x, y in self.corners)
        return Polyline(tuple(corners), self.laws)

    def one_signed(self) -> Iterator[tuple[Corner, Corner]]:
        """The stretches, each cut in two where it crosses zero."""
        for (start, first), (end, last) in self.stretches:
            ends = {"start": start, "end": end, "first": first, "last": last}
            crossing = [(self.laws.number("zero", **ends), 0.0)] if first * last < 0 else []
            yield from pairwise([(start, first), *crossing, (end, last)])


def distinct(places: Iterable[float], period: float) -> list[float]:
    """0, the places between in rising order and each once, and the period."""
    result = [0.0]
    for place in sorted(places):
        if min(place - result[-1], period - place) > 4 * NOISE * period:
            result.append(place)
    return [*result, period]


def sides(places: Sequence[float]) -> Iterator[tuple[float, bool]]:
    """Both ends of each stretch between these places, each with the `before` that reads the stretch's own value."""
    for start, end in pairwise(places):
        yield from ((start, False), (end, True))


def unless_noise(value: float, terms: Iterable[float]) -> float:
    """A sum of these terms, which is zero if they cancel but for rounding."""
    return value if abs(value) > NOISE * max(map(abs, terms)) else 0.0
