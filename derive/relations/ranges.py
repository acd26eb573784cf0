"""All the values that some letters may take, with coordinates in which a search cannot leave their ranges."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from derive.relations.quantity import SIGNED, Range

# How far a coordinate may go. Next to an end other than zero, figures run out sooner.
_FAR, _NEAR_AN_END = 24.0, 12.0
_NOTHING, _TINY, _HUGE = 1e-13, 1e-4, 1e3
_SPREADS = (0.3, 0.6, 1.0, 1.0, 2.0, 4.0)


class LetterSpace:
    """A point is a column of coordinates: one for each letter, or two for a phasor, which has None for its range."""

    def __init__(self, ranges: Mapping[str, Range | None]) -> None:
        self.ranges = ranges
        self.axes = [(name, part) for name, limits in ranges.items() for part in ([limits] if limits else [SIGNED] * 2)]

    def starts(self, count: int, chance: np.random.Generator) -> tuple[Any, Any]:
        """Random points, and how freely each coordinate moves.

        In every other point, one letter or a few are held at zero or at a closed end, where a factor would vanish.
        """
        shape = len(self.axes), count
        points = chance.normal(size=shape) * chance.choice(_SPREADS, count)
        freedom = np.exp(chance.normal(size=shape) * chance.choice([0.0, 1.0, 2.0], count))
        special = {name: places for name, limits in self.axes if (places := _special(limits))}
        chosen = chance.integers(2 * len(special) or 1, size=count)
        is_crowded = (chosen < len(special)) & (chance.random(count) < 0.4)
        for index, (name, places) in enumerate(special.items()):
            is_held = (chosen == index) | (is_crowded & (chance.random(count) < 0.3))
            for axis in (axis for axis, (owner, _) in enumerate(self.axes) if owner == name):
                points[axis, is_held] = chance.choice(places, is_held.sum())
                freedom[axis, is_held] = 0.0
        return points, freedom

    def values(self, points: Any) -> dict[str, Any]:
        """Each letter's values, which are not finite where a search has run off towards an open end."""
        found: dict[str, Any] = {}
        for (name, limits), along in zip(self.axes, points, strict=True):
            value = _value(limits, along)
            found[name] = found[name] + 1j * value if name in found else value
        return found

    def is_extreme(self, values: Mapping[str, Any]) -> Any:
        """Where a letter is huge or all but zero, so that rounding may pass for a solution."""
        sizes = (abs(values[name]) for name, limits in self.axes if limits.high > _TINY or limits.low < 0)
        return np.any([(size > _HUGE) | ((size > 0) & (size < _TINY)) for size in sizes], axis=0)


def _reach(limits: Range) -> float:
    return _NEAR_AN_END if any(end and math.isfinite(end) for end in (limits.low, limits.high)) else _FAR


def _special(limits: Range) -> list[float]:
    """The coordinates of its closed ends, and of zero."""
    places = [-2 * _FAR] * limits.with_low + [2 * _FAR] * limits.with_high
    if not limits.low < 0 < limits.high:
        return places
    below, above = (math.log(abs(end)) if math.isfinite(end) else 0.0 for end in (limits.low, limits.high))
    return [*places, below - above if limits.is_bounded else 0.0]


def _value(limits: Range, along: Any) -> Any:
    low, high, reach = limits.low, limits.high, _reach(limits)
    if limits.is_bounded:
        value = low + (high - low) / (1 + np.exp(-along))
    elif math.isfinite(low):
        value = low + (abs(low) or 1) * np.exp(along)
    elif math.isfinite(high):
        value = high - (abs(high) or 1) * np.exp(-along)
    else:
        value = np.sinh(along)
    if low < 0 < high:
        value = np.where(abs(value) < _NOTHING, 0.0, value)
    value = np.where(along < -reach, low if limits.with_low else np.nan, value)
    return np.where(along > reach, high if limits.with_high else np.nan, value)
