"""The roots of a function that can only be tried point by point, by a scan that refines and then brackets.

The functions here are undefined in places and jump where a regime changes, which library root finders do not expect;
and importing SciPy would take longer than a whole solve.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import groupby, pairwise

from derive.formulas.polynomials import middle_of
from derive.relations.quantity import Range

# A mismatch, as a share of the terms that form it, or None where there is none to compute.
Residual = Callable[[float], float | None]
Sample = tuple[float, float | None]
_NOISE, _ROOT = 1e-13, 1e-7
_ABSURD = 1e5
# The usual sizes of an unknown in SI, and how many decades further it is sought if it is not among them.
_SMALLEST, _LARGEST, _FURTHER = 1e-6, 1e8, 6
_SHIFT = 10
_GOLDEN = (3 - math.sqrt(5)) / 2
_ACROSS_A_WINDOW = 16
_REFINEMENTS, _MOST_AT_ONCE, _BENT = 6, 24, 0.5


@lru_cache(maxsize=256)
def grid(limits: Range, per_decade: int) -> tuple[float, ...]:
    """Even steps across a bounded range; geometric ones, sparser at absurd sizes, across an open one."""
    low, high = limits.low, limits.high
    decades = [power / per_decade for power in range(-4 * per_decade, 6 * per_decade)]
    sizes = [10**power for power in (*range(-12, -4), *decades, *range(6, 16))]
    if limits.is_bounded:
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


def roots(residual: Residual, limits: Range, per_decade: int = 12, points: Iterable[float] = ()) -> list[float]:
    """In rising order. Where the function is zero along a stretch, several points of it are returned.

    The scan starts from the given `points`, or else from a grid, and refines wherever it may have stepped over a root.
    """
    seen: dict[float, float | None] = {}

    def sampled(point: float) -> float | None:
        if point not in seen:
            seen[point] = residual(point)
        return seen[point]

    def samples() -> list[Sample]:
        return sorted(seen.items())

    start = list(points) or grid(limits, per_decade)
    if all(value is None for value in list(map(sampled, start))):
        # It may be defined only within a window that the grid has stepped over.
        any(
            sampled(low + (high - low) * share) is not None
            for share in (0.5, 0.25, 0.75)
            for low, high in pairwise(start)
        )
    _edges(sampled, samples())
    for low, high in _windows(samples()):
        for step in range(1, _ACROSS_A_WINDOW):
            sampled(low + (high - low) * step / _ACROSS_A_WINDOW)
    for _ in range(_REFINEMENTS):
        for point in _doubtful(samples(), limits)[:_MOST_AT_ONCE]:
            sampled(point)
    _dips(sampled, samples())
    scan = samples()
    found = [point for point, value in _without_tails(scan) if abs(value) < _NOISE]
    for (low, at_low), (high, at_high) in pairwise(scan):
        if at_low is None or at_high is None or at_low * at_high > 0 or min(abs(at_low), abs(at_high)) < _NOISE:
            continue
        if (root := bracketed(sampled, low, high)) is not None:
            found.append(root)
    found.sort()
    return [root for last, root in pairwise([math.nan, *found]) if not math.isclose(last, root, rel_tol=1e-7)]


def _decades(limits: Range) -> tuple[float, float]:
    """The usual sizes within a positive range, as powers of ten that are shifted clear of zero."""
    low = limits.low or min(_SMALLEST, limits.high * 1e-3)
    high = limits.high if limits.high < math.inf else max(_LARGEST, low * 1e3)
    return math.log10(low) + _SHIFT, math.log10(high) + _SHIFT


def _size(decade: float, limits: Range) -> float:
    return min(max(float(10 ** (decade - _SHIFT)), limits.low), limits.high)


def roots_by_size(
    residual: Residual, limits: Range, steps: int, is_uneven: Callable[[float, float], bool]
) -> list[float]:
    """As `roots`, in few trials, for a positive unknown: among the usual sizes, and only failing that beyond them.

    One that `is_uneven` between two values can fold back on itself there, and is scanned again about a lone root.
    """

    def at(decade: float) -> float | None:
        return residual(_size(decade, limits))

    def scanned(low: float, high: float, count: int, *known: float) -> list[float]:
        points = [*(low + (high - low) * step / count for step in range(count)), high, *known]
        return roots(at, Range(low, high, True, True), points=points)

    low, high = _decades(limits)
    found = scanned(low, high, steps)
    if len(found) == 1 and is_uneven(_size(found[0] - 1, limits), _size(found[0] + 1, limits)):
        found = max(found, scanned(max(low, found[0] - 1), min(high, found[0] + 1), steps | 1, *found), key=len)
    if not found:
        below = [] if limits.low else scanned(low - _FURTHER, low, _FURTHER // 2)
        above = [] if limits.high < math.inf else scanned(high, high + _FURTHER, _FURTHER // 2)
        found = [decade for decade in (*below, *above) if not is_stretch(at, [decade - 0.1, decade])]
    return [_size(decade, limits) for decade in found]


def nearest_root(residual: Residual, limits: Range) -> float | None:
    """For a positive unknown: the first change of sign, decade by decade outwards from the commonest sizes."""

    def at(decade: float) -> float | None:
        return residual(_size(decade, limits))

    least, most = _decades(limits)
    places = [least, *range(math.floor(least) + 1, math.ceil(most)), most]
    for low, high in sorted(pairwise(places), key=lambda ends: abs(sum(ends) / 2 - _SHIFT - 1)):
        first, last = at(low), at(high)
        is_crossed = first is not None and last is not None and first * last <= 0
        if is_crossed and (root := bracketed(at, low, high)) is not None:
            return _size(root, limits)
    return None


def last_fall(residual: Residual, points: Iterable[float]) -> float | None:
    """The greatest root at which the function falls, as far as its values at these points show."""
    samples = ((point, value) for point in sorted(points, reverse=True) if (value := residual(point)) is not None)
    for (high, at_high), (low, at_low) in pairwise(samples):
        if abs(at_high) < 10 * _NOISE:
            return high
        if at_high < 0 < at_low and (root := bracketed(residual, low, high)) is not None:
            return root
    return None


def refined_crest(
    function: Callable[[float], float], low: float, best: float, high: float, value: float, precision: float
) -> tuple[float, float]:
    """The place and height of the top near `best`, which has this `value`. By golden sections, which need no slope."""
    for _ in range(80):
        if high - low <= precision:
            break
        trial = best + _GOLDEN * ((high if high - best > best - low else low) - best)
        if (tried := function(trial)) > value:
            low, high = (best, high) if trial > best else (low, best)
            best, value = trial, tried
        else:
            low, high = (low, trial) if trial > best else (trial, high)
    return best, value


def is_stretch(residual: Residual, found: Sequence[float]) -> bool:
    """Whether these roots are only some points of a stretch along which the function is zero."""
    between = (residual(low + 0.382 * (high - low)) for low, high in pairwise(found))
    return any(value is not None and abs(value) < 100 * _NOISE for value in between)


def _windows(samples: list[Sample]) -> list[tuple[float, float]]:
    """The ends of each short stretch outside which the function is undefined. The grid says little of its inside."""
    runs = [list(run) for _, run in groupby(samples, key=lambda sample: sample[1] is None)]
    ends = [(run[0][0], run[-1][0]) for run in runs[1:-1] if run[0][1] is not None]
    return [(low, high) for low, high in ends if high - low < 10 * min(abs(low), abs(high))]


def _doubtful(samples: list[Sample], limits: Range) -> list[float]:
    """The middle of each step beside which the function bends or jumps by enough to have crossed zero and come back."""
    origin = math.nan if limits.is_bounded else limits.low if limits.low > -math.inf else 0.0
    middles: dict[float, float] = {}
    for three in zip(samples, samples[1:], samples[2:], strict=False):
        places, values = [place for place, _ in three], [value for _, value in three if value is not None]
        if len(values) < 3:
            continue
        # An open range is scanned in ratios, and its bends are judged likewise.
        in_ratios = (places[0] - origin) * (places[2] - origin) > 0
        first, middle, last = (math.log(abs(place - origin)) if in_ratios else place for place in places)
        if first == middle or middle == last:
            continue
        widths = abs(middle - first), abs(last - middle)
        bend = abs((values[2] - values[1]) / widths[1] - (values[1] - values[0]) / widths[0])
        for index, width in enumerate(widths):
            one, other = values[index : index + 2]
            clearance = max(abs(one - other), min(abs(one), abs(other)) if one * other > 0 else 0.0, 1e3 * _NOISE)
            low, high = places[index : index + 2]
            if (doubt := bend * width / clearance) > _BENT and not math.isclose(low, high, rel_tol=1e-6):
                halfway = origin + middle_of(low - origin, high - origin) if in_ratios else (low + high) / 2
                middles[halfway] = max(doubt, middles.get(halfway, 0.0))
    return sorted(middles, key=lambda point: -middles[point])


def _without_tails(samples: list[Sample]) -> list[tuple[float, float]]:
    """A mismatch that only fades away at absurd sizes, where its terms dwarf their difference, has no root there."""
    kept = [(point, value) for point, value in samples if value is not None]
    for end in (0, -1):
        while kept and abs(kept[end][0]) >= _ABSURD and abs(kept[end][1]) < _NOISE:
            kept.pop(end)
    return kept


def _edges(residual: Residual, samples: list[Sample]) -> None:
    """Try points ever closer to where the function stops being defined."""
    for first, second in pairwise(samples):
        if (first[1] is None) != (second[1] is None):
            outside, inside = (first[0], second[0]) if first[1] is None else (second[0], first[0])
            for _ in range(24):
                middle = (outside + inside) / 2
                if residual(middle) is None:
                    outside = middle
                else:
                    inside = middle


def _dips(residual: Residual, samples: list[Sample]) -> None:
    """Seek the bottom of each dip towards zero, where two roots may hide between neighbouring samples."""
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
