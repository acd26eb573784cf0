"""A periodic curve made of straight lines and harmonics, as plain numbers: its lobes and its peaks."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from derive.formulas.polyline import NOISE, Corner, Polyline, added
from derive.planner.search import bracketed

# A lobe narrower than this, in radians of the fastest harmonic, holds no energy worth listing.
_FINEST_PHASE = 1e-3
_TIE = 1e-9


@dataclass(frozen=True)
class Wave:
    order: float
    sine: float
    cosine: float

    def at(self, angle: float) -> float:
        return self.sine * math.sin(self.order * angle) + self.cosine * math.cos(self.order * angle)

    def area(self, angle: float) -> float:
        phase = self.order * angle
        return (self.sine * (1 - math.cos(phase)) + self.cosine * math.sin(phase)) / self.order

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

    def at(self, angle: float, before: bool = False) -> float:
        return self.line.at(angle, before) + sum(wave.at(angle) for wave in self.waves)

    def area(self, angle: float) -> float:
        return self.line.area(angle) + sum(wave.area(angle) for wave in self.waves)

    def scaled(self, factor: float) -> Signal:
        waves = (Wave(wave.order, factor * wave.sine, factor * wave.cosine) for wave in self.waves)
        return Signal(self.line.scaled(factor), tuple(waves))

    def delayed(self, lag: float) -> Signal:
        def turned(wave: Wave) -> Wave:
            return Wave(wave.order, wave.at(math.pi / 2 / wave.order - lag), wave.at(-lag))

        return Signal(self.line.delayed(lag), tuple(map(turned, self.waves)))

    def slopes(self) -> Signal:
        waves = (Wave(wave.order, -wave.order * wave.cosine, wave.order * wave.sine) for wave in self.waves)
        return Signal(self.line.slopes(), tuple(waves))

    def lobes(self) -> list[Lobe]:
        """The runs of one sign, in order. A stretch at zero neither makes a lobe nor splits one."""
        if self.waves:
            parts = [lobe for start, end in self.line.stretches for lobe in self._curved_lobes(start, end)]
        else:
            parts = [Lobe(a[0], b[0], a[1] + b[1] > 0) for a, b in self.line.one_signed() if a[1] or b[1]]
        result: list[Lobe] = []
        for part in parts:
            joins = result and result[-1].is_positive == part.is_positive
            result.append(Lobe(result.pop().start, part.end, part.is_positive) if joins else part)
        return result

    def _curved_lobes(self, first: Corner, last: Corner) -> Iterator[Lobe]:
        """Halve the stretch until the curvature shows that each part crosses zero once at most."""
        scale = max(abs(first[1]), abs(last[1])) + sum(wave.amplitude for wave in self.waves)
        bend = sum(wave.amplitude * wave.order**2 for wave in self.waves) / scale
        finest = _FINEST_PHASE / max(wave.order for wave in self.waves)
        slope = (last[1] - first[1]) / (last[0] - first[0])

        def value(angle: float) -> float:
            return (first[1] + slope * (angle - first[0]) + sum(wave.at(angle) for wave in self.waves)) / scale

        def between(low: Corner, high: Corner) -> Iterator[Corner]:
            sag = bend * (high[0] - low[0]) ** 2
            is_clear = low[1] * high[1] > 0 and min(abs(low[1]), abs(high[1])) > sag / 8
            if not is_clear and abs(high[1] - low[1]) <= sag and high[0] - low[0] > finest:
                middle = (angle := (low[0] + high[0]) / 2, value(angle))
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
        """The first angle of the highest or lowest value, and whether that value comes just before the angle."""
        places = [(a[0], False) for a, _ in self.line.stretches] + [(b[0], True) for _, b in self.line.stretches]
        places += [(lobe.end, False) for lobe in self.slopes().lobes()[:-1]] if self.waves else []
        places.sort()
        return places[extreme([self.at(*place) for place in places], highest)]

    def fullest(self, highest: bool) -> float:
        """The first angle at which the area from 0 is highest, or lowest."""
        angles = [0.0, *(lobe.end for lobe in self.lobes()[:-1])]
        return angles[extreme([self.area(angle) for angle in angles], highest)]

    def trace(self, start: float, end: float, steps: int = 0) -> list[Corner]:
        """Points to draw it by, with at least so many steps to the period."""
        period = self.line.period
        steps = max([steps, *(round(max(240, 4 * wave.order * period)) for wave in self.waves)])
        points = []
        for number in range(self.line.locate(start)[0], self.line.locate(end, before=True)[0] + 1):
            first, last = self.line.stretches[number]
            low, high = max(start, first[0]), min(end, last[0])
            count = max(1, math.ceil(steps * (high - low) / period))
            angles = [low + (high - low) * step / count for step in range(count + 1)]
            points += [(angle, self.at(angle, before=angle > low)) for angle in angles]
        return points


def summed(signals: Sequence[Signal]) -> Signal:
    """Harmonics of one order become one, or none if they cancel."""
    by_order: dict[float, list[Wave]] = {}
    for wave in (wave for signal in signals for wave in signal.waves):
        by_order.setdefault(wave.order, []).append(wave)
    waves = []
    for order, alike in sorted(by_order.items()):
        wave = Wave(order, sum(each.sine for each in alike), sum(each.cosine for each in alike))
        if wave.amplitude > NOISE * max(each.amplitude for each in alike):
            waves.append(wave)
    return Signal(added([signal.line for signal in signals]), tuple(waves))


def extreme(values: Sequence[float], highest: bool) -> int:
    """The place of the highest or lowest value; of several that differ only by rounding, the first."""
    best, slack = max(values) if highest else min(values), _TIE * max(map(abs, values))
    return next(place for place, value in enumerate(values) if abs(value - best) <= slack)
