"""Periodic curves made of straight lines, as plain numbers.

A topic uses them to choose (which stretch, which crossing) and to draw. The numbers that it prints come from laws.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

Corner = tuple[float, float]
# Places closer than this share of the period are one place, and a sum this small beside its terms is zero.
NOISE = 1e-10


@dataclass(frozen=True)
class Polyline:
    """One period, from x = 0. The x of the corners never falls; a repeated x is a jump, and so may be the two ends."""

    corners: tuple[Corner, ...]

    @staticmethod
    def constant(value: float, period: float) -> Polyline:
        return Polyline(((0.0, value), (period, value)))

    @cached_property
    def period(self) -> float:
        return self.corners[-1][0]

    @cached_property
    def slack(self) -> float:
        return NOISE * self.period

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
    def _areas(self) -> list[float]:
        return [0.0, *accumulate((a[1] + b[1]) / 2 * (b[0] - a[0]) for a, b in self.stretches)]

    @property
    def mean(self) -> float:
        return self._areas[-1] / self.period

    def locate(self, x: float, before: bool = False) -> tuple[int, float]:
        """The number of the stretch that holds x, and x brought into the first period.

        At a corner it is the stretch that starts there, or with `before` the one that ends there. An x that only
        misses a corner by rounding is moved onto it.
        """
        nudge = -self.slack if before else self.slack
        nudged = (x + nudge) % self.period
        number = max(bisect_right(self._openings, nudged) - 1, 0)
        for end, _ in self.stretches[number]:
            if abs(nudged - nudge - end) <= self.slack:
                return number, end
        return number, nudged - nudge

    def at(self, x: float, before: bool = False) -> float:
        """The value at any x. At a jump it is the later side, or with `before` the earlier one."""
        number, x = self.locate(x, before)
        (x0, y0), (x1, y1) = self.stretches[number]
        return y1 if x == x1 else y0 + (y1 - y0) * (x - x0) / (x1 - x0)

    def area(self, x: float) -> float:
        """The area under the curve from 0 to an x within the first period."""
        if x <= self.slack:
            return 0.0
        number, x = self.locate(x, before=True)
        x0, y0 = self.stretches[number][0]
        return self._areas[number] + (y0 + self.at(x, before=True)) / 2 * (x - x0)

    def scaled(self, factor: float) -> Polyline:
        return Polyline(tuple((x, factor * y) for x, y in self.corners))

    def slopes(self) -> Polyline:
        """The derivative, which is a staircase."""
        return Polyline(tuple((x, (b[1] - a[1]) / (b[0] - a[0])) for a, b in self.stretches for x in (a[0], b[0])))

    def delayed(self, lag: float) -> Polyline:
        """The curve whose value at x is this one's at x − lag."""
        places = distinct([(x + lag) % self.period for x, _ in self.corners], self.period)
        return Polyline(tuple((x, self.at(x - lag, before)) for x, before in sides(places)))

    def one_signed(self) -> Iterator[tuple[Corner, Corner]]:
        """The stretches, each cut in two where it crosses zero."""
        for (x0, y0), (x1, y1) in self.stretches:
            crossing = [(x0 + (x1 - x0) * y0 / (y0 - y1), 0.0)] if y0 * y1 < 0 else []
            yield from pairwise([(x0, y0), *crossing, (x1, y1)])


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


def added(curves: Sequence[Polyline]) -> Polyline:
    """The sum of curves that have the same period."""

    def total(x: float, before: bool) -> float:
        terms = [curve.at(x, before) for curve in curves]
        return sum(terms) if abs(sum(terms)) > NOISE * max(map(abs, terms)) else 0.0

    places = distinct((x for curve in curves for x, _ in curve.corners), curves[0].period)
    return Polyline(tuple((x, total(x, before)) for x, before in sides(places)))
