"""A diagram of which only the areas are known, and the energy levels that they give."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate

from derive.figures.axes import Axis
from derive.figures.plot import Plot
from derive.figures.scene import Scene
from derive.quantities.units import unit
from derive.solution.view import View
from derive.text.inline import Inlines
from derive.topics.flywheel.figures.plots import MOST_LABELS, mark_levels, title

_ARC = [step / 24 for step in range(25)]


def draw_areas(view: View, areas: Sequence[str], spans: Sequence[str]) -> tuple[Scene, Inlines]:
    """Each area is drawn as a half wave of the right relative size. With no spans, all are of one shape."""
    values = [view[area] for area in areas]
    widths = [math.degrees(view[span]) for span in spans] or [math.sqrt(abs(value)) for value in values]
    starts = [0.0, *accumulate(widths)]
    x = Axis(view.symbol("angle"), ticks=starts if spans else (), suffix="°")
    plot = Plot(x, Axis(view.symbol("motor_torque"), ticks=()), 118, 22, language=view.language, grid=False)
    outline = []
    for number, (value, start, width) in enumerate(zip(values, starts, widths, strict=False), 1):
        arc = [(start + width * share, value / width * math.sin(math.pi * share)) for share in _ARC if width]
        label = str(number) if len(areas) <= MOST_LABELS and not spans else ""
        plot.region(arc, label, fill="blue_tint" if value > 0 else "red_tint")
        outline += arc
    plot.curve(outline, name=view.say("motor_curve"))
    if not spans:
        plot.curve([(0, 0), (starts[-1], 0)], name=view.say("load_curve"), colour="red")
    return plot.scene(), view.say("gross_areas_caption" if spans else "net_areas_caption")


def draw_levels(view: View, levels: Sequence[str]) -> tuple[Scene, Inlines]:
    x = Axis(view.say("areas_passed"), -0.4, len(levels) - 0.6, step=1)
    plot = Plot(x, Axis(title(view, "level", unit("J")), zero=True), 110, 22, language=view.language)
    plot.curve([(number, view[level]) for number, level in enumerate(levels)], colour="green", dash="dashed", width=0.3)
    mark_levels(view, plot, dict(zip(levels, range(len(levels)), strict=True)), len(levels) - 0.6)
    return plot.scene(), view.say("levels_caption")
