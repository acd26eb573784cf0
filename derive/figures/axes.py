"""A graph's axes: their ranges, and ticks at round numbers that never collide."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from derive.figures.drawing import Content
from derive.text.inline import Inlines, Math


@dataclass(frozen=True)
class Axis:
    """What is left out is chosen from the data.

    `low` and `high` fix the ends, and curves are cut off there; `zero=True` brings 0 into the range. Ticks fall on
    multiples of `step`, or on the `ticks` given: values, or a mapping from each value to its text. `ticks=()` draws
    none, for a sketch. `suffix`, such as "°", follows each number.
    """

    title: Content = ""
    low: float | None = None
    high: float | None = None
    zero: bool = False
    step: float | None = None
    ticks: Sequence[float] | Mapping[float, Content] | None = None
    suffix: str = ""


def axis_range(axis: Axis, values: Sequence[float], padding: float) -> tuple[float, float]:
    """The ends of an axis. A free end leaves `padding`, a share of the range, beyond the data, unless it is at 0."""
    fixed = [end for end in (axis.low, axis.high) if end is not None]
    known = [*values, *fixed, *[0.0] * axis.zero] or [0.0, 1.0]
    low, high = min(known) if axis.low is None else axis.low, max(known) if axis.high is None else axis.high
    if high - low <= 1e-9 * max(abs(low), abs(high)):
        spare = abs(low) / 4 or 1.0
        return low - spare * (low != 0 and axis.low is None), low + spare
    spare, noise = (high - low) * padding, (high - low) * 1e-9
    if axis.low is None and abs(low) > noise:
        low = max(low - spare, 0.0) if low > 0 else low - spare
    if axis.high is None:
        high += spare
    return low, high


def tick_values(axis: Axis, low: float, high: float, most: int) -> list[float]:
    """The ticks in the range, rising. There are at most about `most`, unless the axis lists its own."""
    noise = (high - low) * 1e-9
    if axis.ticks is not None:
        return sorted({value for value in axis.ticks if low - noise <= value <= high + noise})
    least = (high - low) / most
    if axis.step:
        wanted = least / 1.7 / axis.step
        step = axis.step * next((times for times in (1, 2, 3, 4, 6, 8, 12) if times >= wanted), math.ceil(wanted))
    else:
        power = 10.0 ** math.floor(math.log10(least))
        step = next(power * times for times in (1, 2, 5, 10) if power * times >= least * 0.85)
    return [index * step for index in range(math.ceil((low - noise) / step), math.floor((high + noise) / step) + 1)]


def tick_texts(values: Sequence[float], language: str, suffix: str = "", aligned: bool = True) -> list[Inlines]:
    """The numbers as text. `aligned` gives all the same decimals; otherwise each has those it needs."""
    largest = max(map(abs, values), default=0.0)
    power = math.floor(math.log10(largest)) if largest and not 1e-3 <= largest < 1e6 else 0
    scaled = [value / 10.0**power for value in values]
    if aligned and len(scaled) > 1:
        places = [_decimals(scaled, (scaled[1] - scaled[0]) * 1e-3)] * len(scaled)
    else:
        places = [_decimals([value], max(abs(value) * 5e-4, largest / 10.0**power * 1e-9)) for value in scaled]
    texts: list[Inlines] = []
    for value, decimals in zip(scaled, places, strict=True):
        number = f"{value:.{decimals}f}" if round(value, decimals) else "0"
        if power and number != "0":
            number = number.replace(".", "{,}") if language == "es" else number
            texts.append((Math(rf"{number}{{\times}}10^{{{power}}}"), *[suffix] * bool(suffix)))
        else:
            texts.append(((number.replace(".", ",") if language == "es" else number).replace("-", "−") + suffix,))
    return texts


def _decimals(values: Sequence[float], tolerance: float) -> int:
    return next((places for places in range(12) if all(abs(round(v, places) - v) <= tolerance for v in values)), 12)


def thinned(places: Sequence[float], size: Callable[[int], float], even: bool, zero: int | None) -> list[int]:
    """Which ticks get their text. Even ticks are thinned evenly, sparing the one at `zero`.

    Of others the ends stay, and zero gives way to any, since the axes show where it is.
    """

    def apart(first: int, second: int) -> bool:
        return places[second] - places[first] >= (size(first) + size(second)) / 2

    count = len(places)
    if even:
        for stride in range(1, count + 1):
            chosen = list(range((zero or 0) % stride, count, stride))
            if all(map(apart, chosen, chosen[1:])):
                return chosen
    chosen, others = [], [index for index in range(count) if index != zero]
    for index in others:
        if not chosen or (apart(chosen[-1], index) and (index == others[-1] or apart(index, others[-1]))):
            chosen.append(index)
    if zero is not None and all(apart(*sorted((zero, index))) for index in chosen):
        chosen.append(zero)
    return sorted(chosen)
