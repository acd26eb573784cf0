"""The greatest value of a function over an interval. The function may have corners and steps."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from derive.planner.search import refined_crest

_SAMPLES, _MOST_PEAKS = 36, 6
# As shares of the interval: how well a peak is placed, and what counts as being at an end.
_PRECISION, _AT_END = 1e-10, 1e-7
_SAME = 1e-9


class Unbounded(ArithmeticError):
    """Its argument is the place near which the function grows without limit."""


@dataclass(frozen=True)
class Peak:
    """`inside` is `place`, or just short of it where that is an end: another formula may begin there."""

    place: float
    inside: float


def greatest(function: Callable[[float], float], low: float, high: float) -> Peak:
    """The first of several that are equal. At a step, the higher side counts."""
    span = high - low
    places = [low + span * min(max(step / _SAMPLES, _PRECISION), 1 - _PRECISION) for step in range(_SAMPLES + 1)]
    values = [function(place) for place in places]
    size = max(map(abs, values))
    beside = [(max(index - 1, 0), index, min(index + 1, _SAMPLES)) for index in range(_SAMPLES + 1)]
    crests = [(before, at, after) for before, at, after in beside if values[at] >= max(values[before], values[after])]
    found = [(places[at], values[at]) for _, at, _ in crests]
    # Within a level stretch there is nothing to refine.
    steep = [each for each in crests if values[each[1]] - min(values[each[0]], values[each[2]]) > _SAME * size]
    for before, at, after in sorted(steep, key=lambda each: -values[each[1]])[:_MOST_PEAKS]:
        found.remove((places[at], values[at]))
        found.append(refined_crest(function, places[before], places[at], places[after], values[at], _PRECISION * span))
    top = max(value for _, value in found)
    inside = min(place for place, value in found if top - value <= _SAME * abs(top))
    near = (inside + sign * 1e-8 * span for sign in (1, -1))
    if all(top - function(place) > 1e-3 * max(abs(top), size) for place in near if low < place < high):
        raise Unbounded(inside)
    for end, index in ((low, 0), (high, -1)):
        if abs(inside - end) <= _AT_END * span or (
            abs(inside - end) < span / _SAMPLES and top - values[index] <= 1e-13 * size
        ):
            return Peak(end, places[index])
    return Peak(inside, inside)
