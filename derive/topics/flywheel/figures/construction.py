"""Wittenbauer's construction as it is made on the drawing board, for a machine that is only an illustration.

All is in millimetres. The origin is that of the loop, and the wheel is small, so that the pole falls on the page.
"""

from __future__ import annotations

import math

from derive.figures.canvas import Canvas
from derive.figures.drawing import THIN
from derive.figures.geometry import between, heading
from derive.figures.scene import Colour, Point, Scene
from derive.solution.view import View
from derive.text.inline import Math

_TURNS = [math.tau * step / 120 for step in range(121)]
_POLE = (-36.0, -27.0)
# Where the graphs against the angle start, how long they are, and the height of the upper two.
_LEFT, _LENGTH, _TOP, _RISE = 50.0, 50.0, 27.0, 24.0
_MEAN_TORQUE, _SAMPLE = 9.0, 2.3


def _energy(turn: float) -> float:
    return 8 * math.sin(turn) + 3 * (1 - math.cos(turn)) + math.sin(2 * turn)


def _net_torque(turn: float) -> float:
    """The derivative of the energy, to a scale of its own."""
    return 0.75 * (8 * math.cos(turn) + 3 * math.sin(turn) + 2 * math.cos(2 * turn))


def _inertia(turn: float) -> float:
    return 23 - 10 * math.cos(turn) - math.cos(2 * turn)


def _along(turn: float) -> float:
    return _LEFT + _LENGTH * turn / math.tau


def _axes(canvas: Canvas, origin: Point, right: float, low: float, high: float, x: Math, y: Math) -> None:
    canvas.arrow(origin, (right, origin[1]), x, tip=True, width=0.22)
    canvas.arrow((origin[0], low), (origin[0], high), y, tip=True, width=0.22)


def wittenbauer(view: View) -> Scene:
    canvas = Canvas(148, 100, language=view.language, scale=1)
    angle, energy, inertia = (view.symbol(name) for name in ("angle", "level", "machine_inertia"))
    end, level = _LEFT + _LENGTH, _TOP + _MEAN_TORQUE
    canvas.polyline([(_along(turn), level - _net_torque(turn)) for turn in _TURNS], colour="red", width=0.45)
    canvas.line((_LEFT, level), (end, level), colour="blue", width=0.45)
    canvas.label((end, level), view.symbol("motor_torque"), "east", "blue")
    canvas.label((_along(4.0), level - _net_torque(4.0)), view.symbol("load_torque"), "north", "red")
    torques = Math(r",\ ".join(map(view.latex, ("motor_torque", "load_torque"))))
    _axes(canvas, (_LEFT, _TOP), end + 4, _TOP, _TOP + _RISE, angle, torques)
    canvas.polyline([(_along(turn), _energy(turn)) for turn in _TURNS], colour="green", width=0.45)
    _axes(canvas, (_LEFT, 0), end + 4, -8, 18, angle, energy)
    canvas.polyline([(_inertia(turn), _TOP + _RISE * turn / math.tau) for turn in _TURNS], colour="green", width=0.45)
    _axes(canvas, (0, _TOP), 37, _TOP, _TOP + _RISE + 3, inertia, angle)
    loop = [(_inertia(turn), _energy(turn)) for turn in _TURNS]
    canvas.polyline(loop, colour="green", width=0.45)
    _axes(canvas, (0, 0), 37, _POLE[1], 18, inertia, energy)
    _project(canvas)
    _tangents(canvas, view, loop)
    for letter, at in zip("abcd", [(end, 50), (end, 14), (-9, 42), (-9, 10)], strict=True):
        canvas.label(at, f"({letter})", "centre")
    return canvas.scene()


def _project(canvas: Canvas) -> None:
    """Carry one angle across from the two graphs to the loop."""
    x, y = _inertia(_SAMPLE), _energy(_SAMPLE)
    path = [(x, _TOP + _RISE * _SAMPLE / math.tau), (x, y), (_along(_SAMPLE), y)]
    canvas.polyline([*path, (_along(_SAMPLE), _TOP + _MEAN_TORQUE)], colour="muted", width=THIN, dash="dashed")
    for point in path:
        canvas.dot(point, radius=0.5, colour="muted")


def _tangents(canvas: Canvas, view: View, loop: list[Point]) -> None:
    by_slope, cuts = sorted(loop, key=lambda point: heading(_POLE, point)), []
    sides: list[tuple[Point, str, str, Colour]] = [
        (by_slope[0], "V", "min_slope_angle", "blue"),
        (by_slope[-1], "U", "max_slope_angle", "red"),
    ]
    for number, (point, mark, slope, colour) in enumerate(sides):
        canvas.line(_POLE, between(_POLE, point, 1.15), colour=colour)
        canvas.dot(point, Math(mark), "north west" if number else "south east", radius=0.6)
        canvas.angle(_POLE, 0, heading(_POLE, point), view.symbol(slope), radius=14 if number else 26, colour=colour)
        cuts.append(between(_POLE, point, -_POLE[0] / (point[0] - _POLE[0])))
    canvas.dimension(cuts[0], cuts[1], view.symbol("intercept"), -2.5)
    foot = (0.0, _POLE[1])
    canvas.line(_POLE, foot, colour="muted", width=THIN, dash="dashed")
    canvas.dimension(_POLE, foot, view.symbol("flywheel_inertia"), -3.5)
    canvas.line((_POLE[0], 0), (0, 0), colour="muted", width=THIN, dash="dashed")
    canvas.dimension(_POLE, (_POLE[0], 0), Math("E_{k,0}"), 2)
    canvas.dot(_POLE, Math("O"), "south west")
