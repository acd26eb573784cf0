"""Every root of a function within a range, by scanning and bracketing.

The functions here are undefined in places and jump where a regime changes, which library root finders do not expect;
and importing SciPy would take longer than a whole solve.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise

from derive.relations.quantity import Range

# A mismatch, as a share of the terms that form it, or None where there is none to compute.
Residual = Callable[[float], float | None]
Sample = tuple[float, float | None]
_NOISE, _ROOT = 1e-13, 1e-7
_ABSURD = 1e5


@lru_cache(maxsize=256)
def grid(limits: Range, per_decade: int) -> tuple[float, ...]:
    """Even steps across a bounded range; geometric ones, sparser at absurd sizes, across an open one."""
    low, high = limits.low, limits.high
    decades = [power / per_decade for power in range(-4 * per_decade, 6 * per_decade)]
    sizes = [10**power for power in (*range(-12, -4), *decades, *range(6, 16))]
    if math.isfinite(high - low):
        count = 8 * per_decade
        edges = [10**power for power in (-9, -6, -4, -3, -2.5, -2)]
        shares = [*(step / count for step in range(1, count)), *edges, *(1 - edge for edge in edges)]
        points = [low + (high - low) * share for share in shares]
    else:
        start = low if math.isfinite(low) else high if math.isfinite(high) else 0.0
        points = [start, *(start + sign * size for size in sizes for sign in (1, -1))]
    inside = (limits.admitted(point) for point in (low, high, *points) if math.isfinite(point))
    return tuple(sorted({point for point in inside if point is not None}))


def bracketed(residual: Residual, low: float, high: float) -> float | None:
    """The root between two points of opposite sign; None if the function only jumps across zero there."""
    at_low, at_high = residual(low), residual(high)
    for turn in range(200):
        if at_low is None or at_high is None:
            return None
        if min(abs(at_low), abs(at_high)) < 1e-16 or high - low <= 4e-16 * max(abs(low), abs(high)):
            break
        # False position converges fast on a smooth function; the halving in between makes it certain.
        middle = (low * at_high - high * at_low) / (at_high - at_low) if turn % 3 != 2 else (low + high) / 2
        middle = middle if low < middle < high else (low + high) / 2
        value = residual(middle)
        if value is not None and (value > 0) == (at_low > 0):
            low, at_low = middle, value
        else:
            high, at_high = middle, value
    if at_low is None or at_high is None or min(abs(at_low), abs(at_high)) > _ROOT:
        return None
    return low if abs(at_low) < abs(at_high) else high


def roots(residual: Residual, limits: Range, per_decade: int = 12) -> list[float]:
    """In rising order. Where the function is zero along a stretch, several points of it are returned."""
    samples = [(point, residual(point)) for point in grid(limits, per_decade)]
    samples = sorted([*samples, *_edges(residual, samples)], key=lambda sample: sample[0])
    samples = sorted([*samples, *_dips(residual, samples)], key=lambda sample: sample[0])
    found = [point for point, value in _without_tails(samples) if abs(value) < _NOISE]
    for (low, at_low), (high, at_high) in pairwise(samples):
        if at_low is None or at_high is None or at_low * at_high > 0 or min(abs(at_low), abs(at_high)) < _NOISE:
            continue
        if (root := bracketed(residual, low, high)) is not None:
            found.append(root)
    found.sort()
    return [root for last, root in pairwise([math.nan, *found]) if not math.isclose(last, root, rel_tol=1e-7)]


def _without_tails(samples: list[Sample]) -> list[tuple[float, float]]:
    """A mismatch that only fades away at absurd sizes, where its terms dwarf their difference, has no root there."""
    kept = [(point, value) for point, value in samples if value is not None]
    for end in (0, -1):
        while kept and abs(kept[end][0]) >= _ABSURD and abs(kept[end][1]) < _NOISE:
            kept.pop(end)
    return kept


def _edges(residual: Residual, samples: list[Sample]) -> Iterator[Sample]:
    """Points ever closer to where the function stops being defined."""
    for first, second in pairwise(samples):
        if (first[1] is None) != (second[1] is None):
            outside, inside = (first[0], second[0]) if first[1] is None else (second[0], first[0])
            for _ in range(24):
                middle = (outside + inside) / 2
                if (value := residual(middle)) is None:
                    outside = middle
                else:
                    inside = middle
                    yield middle, value


def _dips(residual: Residual, samples: list[Sample]) -> Iterator[Sample]:
    """The bottom of each dip towards zero, where two roots may hide between neighbouring samples."""
    for (low, before), (best, depth), (high, after) in zip(samples, samples[1:], samples[2:], strict=False):
        if before is None or depth is None or after is None or before * depth <= 0 or depth * after <= 0:
            continue
        if not _NOISE < abs(depth) < (1 - 1e-6) * min(abs(before), abs(after)):
            continue
        sign = math.copysign(1, depth)
        for _ in range(30):
            trial = best + 0.382 * ((high if high - best > best - low else low) - best)
            value = residual(trial)
            if value is not None and sign * value < sign * depth:
                low, high = (best, high) if trial > best else (low, best)
                best, depth = trial, value
            else:
                low, high = (low, trial) if trial > best else (trial, high)
            if sign * depth < 0:
                break
        yield best, depth
