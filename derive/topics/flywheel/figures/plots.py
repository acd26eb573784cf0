"""What the graphs against the crank angle have in common."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence

from derive.figures.axes import Axis
from derive.figures.plot import Plot
from derive.figures.scene import Point
from derive.operators.curves import (
    extreme,
)
from derive.quantities.units import Unit
from derive.solution.view import View
from derive.text.inline import Inlines, Math

MOST_TICKS = 14
MOST_LABELS = 12


def title(view: View, name: str, unit: Unit) -> Inlines:
    return (Math(rf"{view.latex(name, unit)}\ ({unit.latex})"),)


def cycle_plot(
    view: View, y: Axis, period: float, height: float, corners: Iterable[float] = (), width: float = 118
) -> Plot:
    """The angle axis is marked at the corners if they are few, and otherwise evenly."""
    span = math.degrees(period)
    ticks = sorted({round(math.degrees(angle), 6) for angle in corners})
    step = next((step for step in (15, 30, 45, 90, 180, 360) if span / step <= 8), None) if span >= 60 else None
    x = Axis(
        view.symbol("angle"), 0, span, step=step, ticks=ticks if 2 < len(ticks) <= MOST_TICKS else None, suffix="°"
    )
    return Plot(x, y, width, height, language=view.language)


def in_degrees(points: Sequence[Point], unit: Unit) -> list[Point]:
    """Points in SI, as the axes show them."""
    return [(math.degrees(angle), value / unit.size) for angle, value in points]


def mark_levels(view: View, plot: Plot, places: Mapping[str, float], edge: float) -> None:
    """A dot for each level, named if the solution names it, and their spread at the right-hand `edge`."""
    values = [view[level] for level in places]
    top, bottom = extreme(values, True), extreme(values, False)
    named = view.told()
    for number, (level, place) in enumerate(places.items()):
        is_named = level in named and (len(places) <= MOST_LABELS or number in (top, bottom))
        is_peak = values[number] >= max(values[max(number - 1, 0) : number + 2])
        label = view.symbol(level) if is_named else ""
        plot.dot((place, values[number]), label, "north" if is_peak else "south", radius=0.55)
    if top != bottom:
        plot.guide(y=values[top])
        plot.guide(y=values[bottom])
        plot.dimension((edge, values[bottom]), (edge, values[top]), view.symbol("energy_fluctuation"), -4)
