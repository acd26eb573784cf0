"""The machine of a question, in outline. Only data are written on it, and nothing is to scale."""

from __future__ import annotations

import math

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN
from derive.figures.geometry import corners, polar
from derive.figures.scene import Scene
from derive.figures.surface import panels
from derive.solution.view import View
from derive.text.inline import Inlines
from derive.topics.flywheel.figures.parts import SPEEDS, WHEEL, belt, datum, slider_crank, wheel_face


def _canvas(view: View) -> Canvas:
    return Canvas(140, 50, language=view.language, scale=1)


def draw_engine(view: View) -> tuple[Scene, Inlines]:
    """One cylinder, with the wheel on its crankshaft."""
    canvas, outer, crank, rod = _canvas(view), 12.0, 5.0, 27.0
    shape = view.get("shape", "rim")
    wheel_face(canvas, outer, 0 if shape == "disc" else outer - 2.4)
    slider_crank(canvas, crank, rod, 1.0)
    start, end, wall = rod - crank - 2, rod + crank + 4.5, 0.46 * crank
    canvas.ground((start, -wall), (end, -wall))
    canvas.ground((end, -wall), (end, wall))
    canvas.ground((end, wall), (start, wall))
    if stroke := datum(view, "stroke"):
        canvas.dimension((rod - crank, -wall - 1), (rod + crank, -wall - 1), stroke, -4)
    reach = outer - 1.2 * (shape == "rim")
    if size := datum(view, "diameter"):
        canvas.dimension((-outer, -reach), (-outer, reach), size, 3)
    elif size := datum(view, "radius"):
        canvas.dimension((-outer, 0), (-outer, reach), size, 3)
    else:
        canvas.label((-outer, 0), datum(view, *WHEEL), "west")
    canvas.rotation((0, 0), datum(view, *SPEEDS), radius=outer + 2, side=0.7, sweep=0.6)
    return canvas.scene(), view.say("engine_caption")


def draw_press(view: View) -> tuple[Scene, Inlines]:
    """The drive from the side, and beside it the cut, if the hole or the plate is among the data."""
    canvas, motor, crank_shaft = _canvas(view), (-30.0, 4.0), (15.0, 0.0)
    canvas.circle(crank_shaft, 12, colour="muted", dash="centre", width=THIN)
    belt(canvas, (0, 0), 9, motor, 2.5)
    wheel_face(canvas, 9, 0 if view.get("shape") == "disc" else 7.2)
    canvas.circle((0, 0), 3, colour="muted", dash="centre", width=THIN)
    canvas.circle(motor, 2.5, fill="faint")
    canvas.dot(motor, view.say("motor"), "west", radius=0.5)
    canvas.label((0, 9), datum(view, *SPEEDS), "north west")
    canvas.label(polar(9, -2.2), datum(view, "diameter", "radius", *WHEEL), "south west")
    x, pin = crank_shaft[0], polar(4, -0.4, crank_shaft)
    canvas.rectangle((x - 2.5, -18), (x + 2.5, -13), fill="blue_tint")
    canvas.ground((x - 2.8, -12.5), (x - 2.8, -18))
    canvas.ground((x + 2.8, -18), (x + 2.8, -12.5))
    canvas.rectangle((x - 0.8, -21), (x + 0.8, -18), fill="faint")
    canvas.rectangle((x - 9, -23.2), (x + 9, -22), fill="red_tint")
    canvas.ground((x - 7, -23.2), (x + 7, -23.2))
    canvas.polyline([crank_shaft, pin, (x, -15)], width=THICK)
    for joint in (crank_shaft, pin, (x, -15.0)):
        canvas.pin(joint)
    if stroke := datum(view, "stroke"):
        canvas.dimension((x + 5, -21), (x + 5, -13), stroke, -6)
    has_cut = any(datum(view, name) for name in ("hole_diameter", "plate_thickness"))
    scene = panels([canvas.scene(), punch_section(view)], gap=6) if has_cut else canvas.scene()
    return scene, view.say("punch_caption" if has_cut else "press_drive_caption")


def punch_section(view: View) -> Scene:
    canvas = _canvas(view)
    for side in (1, -1):
        canvas.section(corners((side * 4.3, -6), (side * 11, 0)), mirrored=True)
    canvas.rectangle((-14, 0), (14, 4), fill="red_tint")
    for side in (1, -1):
        canvas.line((side * 4, 0), (side * 4, 4), dash="dashed", width=THIN)
    canvas.rectangle((-4, 4), (4, 12), fill="faint")
    canvas.force((0, 12), "south", view.symbol("punch_force"), length=6, pushing=True)
    canvas.dimension((-4, -6), (4, -6), datum(view, "hole_diameter") or view.symbol("hole_diameter"), -3)
    canvas.dimension((14, 0), (14, 4), datum(view, "plate_thickness") or view.symbol("plate_thickness"), -3)
    return canvas.scene()


def draw_reduced_crank(view: View) -> tuple[Scene, Inlines]:
    return reduced_crank(view), view.say("reduced_caption")


def reduced_crank(view: View) -> Scene:
    """The crank that stands for a whole mechanism. Its arrows show the positive sense."""
    canvas, pin = _canvas(view), polar(9, math.pi / 3)
    canvas.circle((0, 0), 9, fill="blue_tint")
    canvas.line((0, 0), pin, width=THICK)
    canvas.support((0, 0))
    canvas.pin(pin)
    torque, speed, inertia = (
        datum(view, name) or view.symbol(name) for name in ("reduced_torque", "speed", "machine_inertia")
    )
    canvas.rotation((0, 0), torque, radius=11.5, side="west", sweep=1.1, colour="red")
    canvas.rotation((0, 0), speed, radius=11.5, side=0.45, sweep=0.7)
    canvas.label(polar(9, -0.6), inertia, "east")
    return canvas.scene()
