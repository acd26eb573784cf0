"""A motor, its flywheel and its load, seen across their shaft. Nothing is to scale."""

from __future__ import annotations

import math

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK
from derive.figures.geometry import corners
from derive.figures.scene import Point, Scene
from derive.solution.view import View
from derive.text.inline import Inlines
from derive.topics.flywheel.figures.parts import SPEEDS, WHEEL, bearing, datum

_END, _PITCH, _THROW, _ROD = 56.0, 8.0, 3.0, 10.0
_MOST_CYLINDERS = 6
_DUBBEL_CYLINDERS = {"steam": 1, "otto_4": 4, "otto_6": 6, "diesel_4": 4, "diesel_6": 6}


def _varies(view: View, name: str) -> bool:
    """Whether it is given as a curve."""
    return bool(view.result.data[name]) and not view.is_given(name)


def _cylinders(view: View) -> int:
    """How many to draw; 0 if the data do not say that the motor has pistons, or how many."""
    if view.is_given("engine"):
        return _DUBBEL_CYLINDERS[view["engine"]]
    if view.is_given("cylinders") or view.result.data["cylinder_phases"]:
        return round(view["cylinders"]) if view["cylinders"] <= _MOST_CYLINDERS else 0
    return int(_varies(view, "motor_torque") or bool(view.result.data["spans"]))


def _load_reciprocates(view: View, cylinders: int) -> bool:
    """A changing inertia is put down to the load, unless the motor has pistons."""
    has_links = _varies(view, "machine_inertia") or view.is_given("intercept_length")
    return _varies(view, "load_torque") or bool(view.result.data["load_harmonics"]) or (has_links and not cylinders)


def draw_shaft(view: View) -> tuple[Scene, Inlines]:
    """An end whose torque is not known to come from cranks is a box. A geared wheel has a shaft of its own, above."""
    canvas, cylinders = Canvas(140, 50, language=view.language, scale=1), _cylinders(view)
    is_geared = view.is_given("speed_ratio") or "speed_ratio" in view.asked
    canvas.line((0, 0), (_END, 0), width=THICK)
    if cylinders:
        _cranks(canvas, -_PITCH * cylinders, cylinders, view.say("driving_engine"), closed=True)
    else:
        canvas.rectangle((-15, -4.5), (0, 4.5), view.say("motor"), fill="paper")
    if _load_reciprocates(view, cylinders):
        _cranks(canvas, _END, 1, view.say("driven_load"), closed=False)
    else:
        canvas.rectangle((_END, -4.5), (_END + 15, 4.5), view.say("driven_load"), fill="paper")
    for x in (4, _END - 4):
        bearing(canvas, x, 0)
    speed = datum(view, "mean_speed") if view.is_given("max_speed") and view.is_given("min_speed") else None
    canvas.label((17, 0), datum(view, *SPEEDS) if speed is None else speed, "south" if is_geared else "north")
    height = 9.0 * is_geared
    if is_geared:
        canvas.line((26, height), (44, height), width=THICK)
        canvas.rectangle((27, -6), (29, 6), fill="faint")
        canvas.rectangle((27, 6), (29, 12), fill="faint")
        canvas.label((26, height), datum(view, "speed_ratio"), "west")
    _wheel_section(canvas, view, (36, height), 7 if is_geared else 9)
    return canvas.scene(), view.say("shaft_caption")


def _cranks(canvas: Canvas, left: float, count: int, name: Inlines, *, closed: bool) -> None:
    """A length of crankshaft, with a rod and a slider above each throw. In a `closed` guide, that is a piston."""
    lag = math.tau / 3 if count % 3 == 0 else math.pi
    for number in range(count):
        place = min(number, count - 1 - number) if count in (4, 6) else number  # those two are symmetrical
        x, pin = left + _PITCH * (number + 0.5), _THROW * math.cos(lag * place)
        crank = [(x - _PITCH / 2, 0), (x - 1.8, 0), (x - 1.8, pin), (x + 1.8, pin), (x + 1.8, 0), (x + _PITCH / 2, 0)]
        canvas.polyline(crank, width=THICK)
        canvas.line((x, pin), (x, pin + _ROD))
        canvas.rectangle((x - 0.7, pin - 0.9), (x + 0.7, pin + 0.9), fill="paper")
        canvas.rectangle((x - 2.4, pin + _ROD - 1), (x + 2.4, pin + _ROD + 2), fill="blue_tint")
        foot, head = _ROD - _THROW - 1.5, _ROD + _THROW + 3.5
        if closed:
            canvas.polyline([(x - 2.9, foot), (x - 2.9, head), (x + 2.9, head), (x + 2.9, foot)])
        else:
            canvas.ground((x - 2.9, head), (x - 2.9, foot))
            canvas.ground((x + 2.9, foot), (x + 2.9, head))
    canvas.label((left + _PITCH * count / 2, -_THROW - 1 if count > 1 else -1), name, "south")


def _wheel_section(canvas: Canvas, view: View, centre: Point, outer: float) -> None:
    (x, y), shape = centre, view.get("shape") if view.is_given("shape") else None
    if shape in ("rim", "ring"):
        canvas.rectangle((x - 0.5, y - outer + 3), (x + 0.5, y + outer - 3), fill="paper")
        for side in (1, -1):
            canvas.section(corners((x - 2.5, y + side * (outer - 3)), (x + 2.5, y + side * outer)), fill="blue_tint")
    else:
        canvas.section(corners((x - 2.5, y - outer), (x + 2.5, y + outer)), fill="blue_tint")
    reach = outer - 1.5 * (shape == "rim")
    if size := datum(view, "diameter"):
        canvas.dimension((x + 2.5, y - reach), (x + 2.5, y + reach), size, -3)
    elif size := datum(view, "radius"):
        canvas.dimension((x + 2.5, y), (x + 2.5, y + reach), size, -3)
    elif size := datum(view, "radius_of_gyration"):
        canvas.dimension((x + 2.5, y), (x + 2.5, y + 0.75 * outer), size, -3)
    if width := datum(view, "width"):
        canvas.dimension((x - 2.5, y + outer), (x + 2.5, y + outer), width, 2)
    canvas.label((x - 2.5, y - 0.7 * outer), datum(view, *WHEEL), "west")
