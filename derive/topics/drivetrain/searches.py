"""Searches that the planner does not have: the nearest root quickly, and the roots of two equations."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise, product

from derive.planner.search import Residual, bracketed, roots
from derive.relations.quantity import Range

Place = tuple[float, float]
Misses = Callable[[Place], Sequence[float] | None]
_GRID, _STARTS, _NUDGE = 9, 6, 1e-6


def nearest_root(residual: Residual, limits: Range, middle: float) -> float | None:
    """In unit steps outwards from the middle, the first change of sign. `residual` should remember its values."""
    places = [limits.low, *range(math.floor(limits.low) + 1, math.ceil(limits.high)), limits.high]
    for low, high in sorted(pairwise(places), key=lambda ends: abs(sum(ends) / 2 - middle)):
        first, last = residual(low), residual(high)
        if first == 0 or last == 0:
            return low if first == 0 else high
        if first and last and first * last < 0 and (root := bracketed(residual, low, high)) is not None:
            return root
    return None


def nested_roots(misses: Misses, second: Misses, limits: Sequence[Range], middle: float) -> list[Place]:
    """Where both misses vanish, when the `second` alone is cheap and has just one root in the second unknown."""

    @cache
    def place_for(x: float) -> Place | None:
        y = nearest_root(cache(lambda y: next(iter(second((x, y)) or ()), None)), limits[1], middle)
        return None if y is None else (x, y)

    @cache
    def residual(x: float) -> float | None:
        found = misses(place) if (place := place_for(x)) else None
        return None if not found else found[0] if abs(found[0]) > 1e-11 else 0.0

    return [place for x in roots(residual, limits[0], 2) if (place := place_for(x))]


def _slopes(misses: Misses, place: Place, here: Sequence[float] | None) -> list[float] | None:
    """Of both misses along the first unknown, and then along the second."""
    x, y = place
    along_x, along_y = misses((x - _NUDGE, y)), misses((x, y - _NUDGE))
    if not (here and along_x and along_y):
        return None
    return [(here[n] - moved[n]) / _NUDGE for moved in (along_x, along_y) for n in (0, 1)]


def is_loose(misses: Misses, place: Place) -> bool:
    """Whether the two equations say the same about this root, which is then one of a whole curve of roots."""
    if not (slopes := _slopes(misses, place, misses(place))):
        return False
    a, c, b, d = slopes
    return abs(a * d - b * c) <= 1e-5 * (a * a + b * b + c * c + d * d)


def common_roots(misses: Misses, limits: Sequence[Range]) -> list[Place]:
    """Where both misses vanish, by Newton's method from the best points of a coarse grid."""
    across, up = (
        [each.low + (each.high - each.low) * (step + 0.5) / _GRID for step in range(_GRID)] for each in limits
    )
    starts = sorted((math.hypot(*off), place) for place in product(across, up) if (off := misses(place)))
    places = (place for _, start in starts[:_STARTS] if (place := _newton(misses, start, limits)))
    return list({(round(x, 5), round(y, 5)): (x, y) for x, y in places}.values())


def _newton(misses: Misses, start: Place, limits: Sequence[Range]) -> Place | None:
    """A little damping lets it settle somewhere on a whole curve of roots, so that two starts reveal the curve."""
    (x, y), here = start, misses(start)
    for _ in range(30):
        if not here or not (slopes := _slopes(misses, (x, y), here)):
            return None
        if math.hypot(*here) < 1e-12:
            return x, y
        a, c, b, d = slopes
        damping = 1e-10 * (a * a + b * b + c * c + d * d)
        xx, xy, yy = a * a + c * c + damping, a * b + c * d, b * b + d * d + damping
        pull_x, pull_y, determinant = a * here[0] + c * here[1], b * here[0] + d * here[1], xx * yy - xy * xy
        if determinant <= 0 or not (pull_x or pull_y):
            return None
        step = (xy * pull_y - yy * pull_x) / determinant, (xy * pull_x - xx * pull_y) / determinant
        longest = min(1.0, 0.5 / math.hypot(*step))
        for share in (longest / 3**power for power in range(7)):
            u, v = (
                min(max(at + share * by, each.low), each.high)
                for at, by, each in zip((x, y), step, limits, strict=True)
            )
            there = misses((u, v))
            if there and math.hypot(*there) < math.hypot(*here):
                break
        else:
            return None
        x, y, here = u, v, there
    return None
