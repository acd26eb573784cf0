"""A periodic curve made of straight lines and harmonics, as plain numbers: its lobes and its peaks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from derive.operators.curves.polyline import NOISE, Corner, Polyline, distinct, sides, unless_noise
from derive.planner.search import bracketed

# A lobe narrower than this, in radians of the fastest harmonic, holds no area worth listing.
_FINEST_PHASE = 1e-3
_TIE = 1e-9


@dataclass(frozen=True)
class Wave:
    order: float
    sine: float
    cosine: float

    @property
    def amplitude(self) -> float:
        return math.hypot(self.sine, self.cosine)


@dataclass(frozen=True)
class Lobe:
    start: float
    end: float
    is_positive: bool


@dataclass(frozen=True)
class Signal:
    line: Polyline
    waves: tuple[Wave, ...] = ()

    @cached_property
    def _terms(self) -> dict[str, list[float]]:
        return {role: [getattr(wave, role) for wave in self.waves] for role in ("order", "sine", "cosine")}

    @property
    def largest(self) -> float:
        """A size that it never exceeds."""
        return self.line.largest + sum(wave.amplitude for wave in self.waves)

    def at(self, x: float, before: bool = False) -> float:
        return self._with_waves(self.line.at(x, before), x)

    def _with_waves(self, straight: float, x: float) -> float:
        return self.line.laws.number("wave", first=straight, x=x, **self._terms) if self.waves else straight

    def area(self, x: float) -> float:
        straight = self.line.area(x)
        return self.line.laws.number("mixed_total", before=straight, x=x, **self._terms) if self.waves else straight

    def repeated(self, count: int) -> Signal:
        return Signal(self.line.repeated(count), self.waves)

    def _slopes(self) -> Signal:
        steps = tuple((x, (b[1] - a[1]) / (b[0] - a[0])) for a, b in self.line.stretches for x in (a[0], b[0]))
        waves = (Wave(wave.order, -wave.order * wave.cosine, wave.order * wave.sine) for wave in self.waves)
        return Signal(Polyline(steps, self.line.laws), tuple(waves))

    def lobes(self) -> list[Lobe]:
        """The runs of one sign, in order. A stretch at zero neither makes a lobe nor splits one."""
        if self.waves:
            parts = [lobe for number in range(len(self.line.stretches)) for lobe in self._curved_lobes(number)]
        else:
            parts = [Lobe(a[0], b[0], a[1] + b[1] > 0) for a, b in self.line.one_signed() if a[1] or b[1]]
        result: list[Lobe] = []
        for part in parts:
            joins = result and result[-1].is_positive == part.is_positive
            result.append(Lobe(result.pop().start, part.end, part.is_positive) if joins else part)
        return result

    def _curved_lobes(self, number: int) -> Iterator[Lobe]:
        """Halve the stretch until the curvature shows that each part crosses zero once at most."""
        first, last = self.line.stretches[number]
        scale = max(abs(first[1]), abs(last[1])) + sum(wave.amplitude for wave in self.waves)
        bend = sum(wave.amplitude * wave.order**2 for wave in self.waves) / scale
        finest = _FINEST_PHASE / max(wave.order for wave in self.waves)

        def value(x: float) -> float:
            return self._with_waves(self.line.along(number, x), x) / scale

        def between(low: Corner, high: Corner) -> Iterator[Corner]:
            sag = bend * (high[0] - low[0]) ** 2
            is_clear = low[1] * high[1] > 0 and min(abs(low[1]), abs(high[1])) > sag / 8
            if not is_clear and abs(high[1] - low[1]) <= sag and high[0] - low[0] > finest:
                middle = (x := (low[0] + high[0]) / 2, value(x))
                yield from (*between(low, middle), middle, *between(middle, high))

        ends = [(corner[0], value(corner[0])) for corner in (first, last)]
        samples = [sample for sample in (ends[0], *between(*ends), ends[1]) if abs(sample[1]) > NOISE]
        start = first[0]
        for low, high in pairwise(samples):
            if low[1] * high[1] < 0:
                zero = bracketed(value, low[0], high[0]) or high[0]
                yield Lobe(start, zero, low[1] > 0)
                start = zero
        if samples:
            yield Lobe(start, last[0], samples[-1][1] > 0)

    def peak(self, highest: bool) -> tuple[float, bool]:
        """The first place of the highest or lowest value, and whether that value comes just before the place."""
        places = [(a[0], False) for a, _ in self.line.stretches] + [(b[0], True) for _, b in self.line.stretches]
        places += [(lobe.end, False) for lobe in self._slopes().lobes()[:-1]] if self.waves else []
        places.sort()
        return places[extreme([self.at(*place) for place in places], highest)]

    def fullest(self, highest: bool) -> float:
        """The first place at which the area from 0 is highest, or lowest."""
        places = [0.0, *(lobe.end for lobe in self.lobes()[:-1])]
        return places[extreme([self.area(x) for x in places], highest)]

    def trace(self, start: float, end: float, steps: int = 0) -> list[Corner]:
        """Points to draw it by, with at least so many steps to the period."""
        period = self.line.period
        steps = max([steps, *(round(max(240, 4 * wave.order * period)) for wave in self.waves)])
        points = []
        for number in range(self.line.locate(start)[0], self.line.locate(end, before=True)[0] + 1):
            first, last = self.line.stretches[number]
            low, high = max(start, first[0]), min(end, last[0])
            count = max(1, math.ceil(steps * (high - low) / period))
            places = [low + (high - low) * step / count for step in range(count + 1)]
            points += [(x, self.at(x, before=x > low)) for x in places]
        return points

    def delayed_trace(self, lag: float) -> list[Corner]:
        """Points to draw it by, over one period, when it lags by so much."""
        period = self.line.period
        lag = self.line.locate(lag)[1]
        wrapped = [(x + lag - period, y) for x, y in self.trace(period - lag, period)] if lag else []
        return [*wrapped, *((x + lag, y) for x, y in self.trace(0, period - lag))]


def summed(signals: Sequence[Signal]) -> Signal:
    """The sum of signals that have the same period, to draw or to choose by."""

    def total(x: float, before: bool) -> float:
        terms = [signal.line.at(x, before) for signal in signals]
        return unless_noise(sum(terms), terms)

    first = signals[0].line
    places = distinct((x for signal in signals for x, _ in signal.line.corners), first.period)
    line = Polyline(tuple((x, total(x, before)) for x, before in sides(places)), first.laws)
    return Signal(line, tuple(wave for signal in signals for wave in signal.waves))


def extreme(values: Sequence[float], highest: bool) -> int:
    """The place of the highest or lowest value; of several that differ only by rounding, the first."""
    best, slack = max(values) if highest else min(values), _TIE * max(map(abs, values))
    return next(place for place, value in enumerate(values) if abs(value - best) <= slack)
