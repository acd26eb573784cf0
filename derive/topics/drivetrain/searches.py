"""Two searches for roots that the planner does not have: the nearest one quickly, and one of two equations."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise, product

from derive.planner.search import Residual, bracketed
from derive.relations.quantity import Range

Place = tuple[float, float]
Misses = Callable[[Place], Sequence[float] | None]
_GRID, _STARTS, _NUDGE = 9, 6, 1e-6


def nearest_root(residual: Residual, limits: Range, middle: float) -> float | None:
    """In unit steps outwards from the middle, the first change of sign. `residual` should remember its values."""
    places = [limits.low, *range(math.floor(limits.low) + 1, math.ceil(limits.high)), limits.high]
    for low, high in sorted(pairwise(places), key=lambda ends: abs(sum(ends) / 2 - middle)):
        first, last = residual(low), residual(high)
        if first and last and first * last < 0 and (root := bracketed(residual, low, high)) is not None:
            return root
    return None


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
        along_x, along_y = misses((x - _NUDGE, y)), misses((x, y - _NUDGE))
        if not (here and along_x and along_y):
            return None
        if math.hypot(*here) < 1e-12:
            return x, y
        (a, c), (b, d) = ([(here[n] - moved[n]) / _NUDGE for n in (0, 1)] for moved in (along_x, along_y))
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
