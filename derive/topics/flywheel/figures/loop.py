"""Wittenbauer's diagram: the energy against the machine's own inertia."""

from __future__ import annotations

import math

from derive.figures.axes import Axis
from derive.figures.canvas import Canvas
from derive.figures.drawing import THIN, Content
from derive.figures.plot import Plot
from derive.figures.scene import Colour, Scene
from derive.operators.curves import (
    Curve,
)
from derive.quantities.units import unit
from derive.solution.view import View
from derive.text.inline import Inlines
from derive.topics.flywheel.figures.parts import datum
from derive.topics.flywheel.figures.plots import MOST_TICKS, cycle_plot, in_degrees, title
from derive.topics.flywheel.tangents import TANGENTS
from derive.topics.flywheel.working import NET

_COLOURS: dict[str, Colour] = {"upper": "red", "lower": "blue"}
_STEPS = 360
_ANY_SLOPES = {"upper": 0.42, "lower": 0.36}


def draw_inertia(view: View, curve: Curve) -> tuple[Scene, Inlines]:
    shown = unit("kg*m^2")
    heights = sorted({0.0, *(value for _, value in curve.line.corners)})
    y = Axis(title(view, "machine_inertia", shown), zero=True, ticks=heights if len(heights) <= MOST_TICKS else None)
    plot = cycle_plot(view, y, curve.line.period, 18, (angle for angle, _ in curve.line.corners))
    plot.curve(in_degrees(curve.line.corners, shown), colour="green")
    return plot.scene(), view.say("inertia_caption")


def draw_loop(view: View, curve: Curve | None) -> tuple[Scene, Inlines] | None:
    if curve is None:
        return None
    net = view[NET].signal
    angles = [angle for angle, _ in (*net.trace(0, net.line.period, _STEPS), *curve.line.corners)]
    loop = [(curve.line.at(angle), net.area(angle)) for angle in sorted(angles)]
    right = 1.15 * max(inertia for inertia, _ in loop) or 1.0
    x = Axis(title(view, "machine_inertia", unit("kg*m^2")), 0, right)
    plot = Plot(x, Axis(title(view, "level", unit("J"))), 105, 44, language=view.language)
    plot.curve(loop, colour="green")
    for tangent in TANGENTS:
        cut, slope, colour = view[tangent.cut], view[tangent.speed] ** 2 / 2, _COLOURS[tangent.side]
        plot.curve([(0, cut), (right, cut + slope * right)], view.symbol(tangent.speed), colour=colour, width=0.3)
        point = (curve.line.at(view[tangent.angle]), net.area(view[tangent.angle]))
        plot.dot(
            point, view.symbol(tangent.angle), "north west" if tangent.side == "upper" else "south east", radius=0.6
        )
    plot.dimension((0, view["lower_cut"]), (0, view["upper_cut"]), view.symbol("intercept"), -3)
    return plot.scene(), view.say("loop_caption")


def draw_given_loop(view: View) -> tuple[Scene, Inlines]:
    """The slopes may be answers, so the question shows any."""
    return _sketch(view, _ANY_SLOPES, datum(view, "intercept_length")), view.say("given_loop_caption")


def draw_measured_loop(view: View) -> tuple[Scene, Inlines]:
    slopes = {"upper": view["max_slope_angle"], "lower": view["min_slope_angle"]}
    return _sketch(view, slopes, view.symbol("intercept")), view.say("drawn_loop_caption")


def _sketch(view: View, slopes: dict[str, float], intercept: Content) -> Scene:
    """With only the measurements of a drawing to go by, an ellipse between the tangents stands for the loop."""
    reach = min(3.0, 1.5 / math.tan(slopes["upper"]))
    canvas = Canvas(85, 44, language=view.language)
    ends = {}
    for side, start in (("upper", 1.0), ("lower", 0.0)):
        ends[side] = start + reach * math.tan(slopes[side])
        canvas.line((0, start), (reach, ends[side]), colour=_COLOURS[side])
        canvas.line((0, start), (0.3 * reach, start), colour="muted", width=THIN, dash="dashed")
        name = "max_slope_angle" if side == "upper" else "min_slope_angle"
        canvas.angle((0, start), 0, slopes[side], view.symbol(name), radius=8)
    turns = [math.tau * step / 72 for step in range(73)]
    shares = [(0.8 + 0.17 * math.cos(turn), 0.5 + 0.5 * math.sin(turn)) for turn in turns]
    loop = [
        (along * reach, along * (ends["lower"] + up * (ends["upper"] - ends["lower"] - 1)) + up) for along, up in shares
    ]
    canvas.polyline(loop, colour="green", width=0.45)
    canvas.arrow((0, -0.3), (0, ends["upper"] + 0.1), view.symbol("level"), tip=True, width=0.22)
    canvas.arrow((0, -0.3), (1.1 * reach, -0.3), view.symbol("machine_inertia"), tip=True, width=0.22)
    canvas.dimension((0, 0), (0, 1), intercept, 4)
    return canvas.scene()
