"""The chapter's free-body diagrams, and its sketches of wheels and mechanisms."""

from __future__ import annotations

import math

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN
from derive.figures.geometry import arc_points, between, corners, heading, polar
from derive.figures.scene import Scene
from derive.figures.surface import panels
from derive.solution.view import View
from derive.text.inline import Math
from derive.topics.flywheel.figures.machines import reduced_crank
from derive.topics.flywheel.figures.parts import slider_crank, wheel_face


def _canvas(view: View) -> Canvas:
    return Canvas(140, 60, language=view.language, scale=1)


def shaft(view: View) -> Scene:
    canvas = _canvas(view)
    canvas.circle((0, 0), 10, fill="blue_tint")
    canvas.support((0, 0))
    canvas.label((0, 5), view.symbol("total_inertia"), "centre")
    canvas.rotation((0, 0), view.symbol("motor_torque"), radius=13, side="east", sweep=1.3, colour="blue")
    canvas.rotation((0, 0), view.symbol("load_torque"), radius=13, side="west", sweep=1.3, colour="red", clockwise=True)
    motion = Math(r",\ ".join(map(view.latex, ("angle", "acceleration"))))
    canvas.rotation((0, 0), motion, radius=12, sweep=0.7)
    return canvas.scene()


def shapes(view: View) -> Scene:
    scenes = []
    for shape, hole in (("disc", 0.0), ("ring", 7.0), ("rim", 9.5)):
        canvas, outer = _canvas(view), 12.0
        wheel_face(canvas, outer, hole, arms=False)
        for low, high in [(hole, outer), (-outer, -hole)] if hole else [(-outer, outer)]:
            canvas.section(corners((15, low), (20, high)))
        canvas.rectangle((15, -outer), (20, outer), width=THIN)
        canvas.dimension((15, outer), (20, outer), view.symbol("width"), 2)
        radius = (outer + hole) / 2 if shape == "rim" else outer
        canvas.arrow((0, 0), polar(radius, 2.2), view.symbol("radius"), width=0.2, tip=shape == "ring")
        if shape == "disc":
            for edge in (7.0, 8.0):
                canvas.circle((0, 0), edge, width=THIN, dash="dashed")
            canvas.arrow((0, 0), polar(7, -0.5), Math("r"), width=0.2)
        elif shape == "ring":
            canvas.arrow((0, 0), polar(hole, -0.3), view.symbol("inner_radius"), width=0.2)
        else:
            canvas.circle((0, 0), radius, colour="muted", width=THIN, dash="centre")
            canvas.dimension((20, hole), (20, outer), view.symbol("thickness"), -2.5)
        scenes.append(canvas.scene())
    return panels(scenes, [view.say(f"{shape}_name") for shape in ("disc", "ring", "rim")])


def half_rim(view: View) -> Scene:
    """In the frame that turns with the rim, where each element is pulled outward."""
    canvas, radius, at = _canvas(view), 19.0, 0.75
    outline = [*arc_points((0, 0), radius + 1.3, 0, math.pi), *arc_points((0, 0), radius - 1.3, math.pi, 0)]
    canvas.polygon(outline, fill="blue_tint")
    canvas.centre_line((-radius - 4, 0), (radius + 4, 0))
    for step in (0.3, 1.2, math.pi / 2, math.pi - 1.2, math.pi - at, math.pi - 0.3):
        canvas.force(polar(radius + 1.3, step), step, length=5, width=0.2)
    element = [*arc_points((0, 0), radius + 1.3, at - 0.08, at + 0.08)]
    canvas.polygon([*element, *arc_points((0, 0), radius - 1.3, at + 0.08, at - 0.08)], fill="blue")
    canvas.force(polar(radius + 1.3, at), at, Math(r"F'\,\mathrm{d}\chi"), length=7)
    canvas.line((0, 0), polar(radius, at), width=THIN)
    canvas.angle((0, 0), 0, at, Math(r"\chi"), radius=7, arrow=True)
    canvas.arrow((0, 0), polar(radius, 2.3), view.symbol("radius"), width=0.2)
    tension = Math(rf"{view.latex('hoop_stress')}\,{view.latex('section_area')}")
    for side in (1, -1):
        canvas.force((side * radius, 0), "south", tension, length=8, colour="blue")
    canvas.dot((0, 0), radius=0.5)
    return canvas.scene()


def crank_and_piston(view: View) -> Scene:
    """The crank, the rod and the piston, drawn apart."""
    canvas, crank, rod, angle = _canvas(view), 20.0, 52.0, 0.95
    pin = polar(crank, angle)
    slant = math.asin(pin[1] / rod)
    canvas.centre_line((-4, 0), (24, 0))
    canvas.line((0, 0), pin, view.symbol("crank_radius"), width=THICK)
    canvas.angle((0, 0), 0, angle, view.symbol("angle"), radius=7, arrow=True)
    canvas.force(pin, math.pi - slant, view.symbol("rod_force"), length=15, pushing=True, clear=0.8)
    along = 15 * math.sin(angle + slant)
    canvas.force(pin, angle + math.pi / 2, view.symbol("tangential_force"), length=along, colour="blue")
    canvas.rotation((0, 0), view.symbol("torque"), radius=8, side=2.4, sweep=1.3, clockwise=True, colour="red")
    canvas.support((0, 0))
    canvas.pin(pin)
    top = (46.0, pin[1])
    foot = polar(rod, -slant, top)
    canvas.line(top, foot, view.symbol("rod_length"), width=THICK)
    canvas.centre_line((foot[0] - 26, 0), (foot[0], 0))
    canvas.angle(foot, math.pi - slant, math.pi, view.symbol("rod_angle"), radius=18)
    for end, direction in ((top, -slant), (foot, math.pi - slant)):
        canvas.force(end, direction, view.symbol("rod_force"), length=8, pushing=True, clear=0.8)
        canvas.pin(end)
    piston = (120.0, 4.0)
    canvas.rectangle((116, 0), (125, 8), fill="blue_tint")
    canvas.force(piston, -slant, view.symbol("rod_force"), length=13, pushing=True, clear=0.8)
    canvas.force((125, 4), "west", view.symbol("piston_force"), length=9, pushing=True)
    canvas.force((120, 0), "north", view.symbol("side_force"), length=6, pushing=True)
    canvas.arrow((125, 12), (117, 12), view.symbol("piston_acceleration"), width=0.2)
    canvas.pin(piston)
    return canvas.scene()


def reduction(view: View) -> Scene:
    canvas = _canvas(view)
    pin, piston = slider_crank(canvas, 11, 40, 1.05)
    canvas.ground((piston[0] - 8, -4.7), (piston[0] + 10, -4.7))
    middle = between(pin, piston)
    canvas.dot(middle, Math(r"m_{2},\ I_{2}"), "north")
    canvas.force(middle, 2.65, Math("v_{2}"), length=10, colour="blue")
    canvas.rotation(middle, Math(r"\omega_{2}"), radius=9, side=heading(pin, piston) + 0.35, sweep=0.7, clockwise=True)
    canvas.rotation((0, 0), view.symbol("speed"), radius=13, side=2.5, sweep=0.7)
    canvas.label((0, 0), Math("I_{1}"), "south")
    canvas.arrow((piston[0] + 5, 7), (piston[0] - 4, 7), Math("v_{3}"), colour="blue")
    canvas.label((piston[0] + 5.5, 0), Math("m_{3}"), "east")
    return panels([canvas.scene(), reduced_crank(view)], gap=14)
