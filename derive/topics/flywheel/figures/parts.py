"""The parts of which the machines are drawn."""

from __future__ import annotations

import math

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN, Content
from derive.figures.geometry import polar
from derive.figures.scene import Point
from derive.solution.view import View

SPEEDS = ("mean_speed", "max_speed", "min_speed")
WHEEL = ("mass", "flywheel_inertia", "gd2")
_HUB, _ARMS = 0.14, 6


def datum(view: View, *names: str) -> Content:
    """The first of these that is given, with its value; else the symbol of one that is asked for; else nothing."""
    for name in names:
        if view.is_given(name):
            return view.equality(name)
    return next((view.symbol(name, view.unit(name)) for name in names if name in view.asked), "")


def wheel_face(canvas: Canvas, outer: float, hole: float, centre: Point = (0.0, 0.0), *, arms: bool = True) -> None:
    """A wheel from the front. With no hole it is a disc."""
    canvas.circle(centre, outer, fill="blue_tint")
    if hole:
        canvas.circle(centre, hole, fill="paper")
        for arm in range(_ARMS * arms):
            direction = (arm + 0.5) * math.tau / _ARMS
            canvas.line(polar(_HUB * hole, direction, centre), polar(hole, direction, centre), colour="muted")
        canvas.circle(centre, _HUB * hole, colour="muted")
    canvas.dot(centre, radius=0.5)


def belt(canvas: Canvas, one: Point, radius: float, other: Point, other_radius: float) -> None:
    """The two runs of an open belt."""
    along = math.atan2(other[1] - one[1], other[0] - one[0])
    spread = math.acos((radius - other_radius) / math.dist(one, other))
    for side in (along + spread, along - spread):
        canvas.line(polar(radius, side, one), polar(other_radius, side, other), width=THICK)


def bearing(canvas: Canvas, x: float, y: float) -> None:
    """A bearing of a horizontal shaft, on a canvas in millimetres."""
    canvas.ground((x - 2, y - 1), (x + 2, y - 1))
    canvas.ground((x + 2, y + 1), (x - 2, y + 1))


def slider_crank(canvas: Canvas, crank: float, rod: float, angle: float) -> tuple[Point, Point]:
    """A crank at the origin that drives a piston to its right. Returns the crank pin and the piston's."""
    pin = polar(crank, angle)
    x = pin[0] + math.sqrt(rod**2 - pin[1] ** 2)
    canvas.centre_line((0, 0), (x, 0))
    canvas.rectangle((x - 0.3 * crank, -0.4 * crank), (x + 0.5 * crank, 0.4 * crank), fill="blue_tint")
    canvas.circle((0, 0), crank, colour="muted", width=THIN, dash="dashed")
    canvas.polyline([(0, 0), pin, (x, 0)], width=THICK)
    for joint in ((0.0, 0.0), pin, (x, 0.0)):
        canvas.pin(joint)
    return pin, (x, 0.0)
