"""The slider-crank, and the triangles of its forces. The cylinder lies to the right of the shaft."""

from __future__ import annotations

import math

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN
from derive.figures.geometry import polar
from derive.figures.scene import Point, Scene
from derive.figures.surface import panels
from derive.solution.view import View
from derive.text.inline import Inlines
from derive.topics.flywheel.figures.bodies import crank_and_piston
from derive.topics.flywheel.figures.parts import datum

# What a question shows in place of an angle or a proportion that is still to be found.
_ANY_ANGLE, _ANY_ROD = 1.0, 3.5
_SMALLEST_SHARE = 0.03


def draw_linkage(view: View) -> tuple[Scene, Inlines]:
    is_sized = view.is_given("rod_length") and (view.is_given("crank_radius") or view.is_given("stroke"))
    rod = view["rod_length"] / view["crank_radius"] if is_sized else _ANY_ROD
    return _linkage(view, view["angle"] if view.is_given("angle") else _ANY_ANGLE, rod), view.say("linkage_caption")


def _linkage(view: View, angle: float, rod: float) -> Scene:
    """The crank is one unit long."""
    angle %= math.tau
    pin = polar(1, angle)
    piston = (pin[0] + math.sqrt(rod**2 - pin[1] ** 2), 0.0)
    x, slant = piston[0], math.asin(pin[1] / rod)
    canvas = Canvas(100, 32, language=view.language)
    canvas.circle((0, 0), 1, colour="muted", width=THIN, dash="dashed")
    canvas.centre_line((-1.2, 0), (x + 0.3, 0))
    canvas.rectangle((x - 0.3, -0.3), (x + 0.45, 0.3), fill="blue_tint")
    canvas.ground((x - 0.4, -0.33), (x + 1.1, -0.33))
    canvas.ground((x + 1.1, 0.33), (x - 0.4, 0.33))
    canvas.line((0, 0), pin, view.symbol("crank_radius"), width=THICK)
    canvas.line(pin, piston, view.symbol("rod_length"), width=THICK)
    if angle > _SMALLEST_SHARE:
        canvas.angle((0, 0), 0, angle, view.symbol("angle"), radius=5, arrow=True)
    if abs(slant) > _SMALLEST_SHARE:
        canvas.angle(piston, math.pi - slant, math.pi, view.symbol("rod_angle"), radius=17)
    data = [datum(view, name) for name in ("crank_radius", "stroke", "rod_length", "angle") if view.is_given(name)]
    for place, each in enumerate(data):
        canvas.label((1.1 + 0.55 * rod * (place % 2), -0.85 - 0.5 * (place // 2)), each, "east")
    canvas.force((x + 0.45, 0), "west", view.symbol("piston_force"), pushing=True)
    for joint in ((0.0, 0.0), pin, piston):
        canvas.pin(joint)
    return canvas.scene()


def draw_free_bodies(view: View) -> tuple[Scene, Inlines] | None:
    if not any(fact.name == "rod_force" for fact in view.behind(*view.asked)):
        return None
    return crank_and_piston(view), view.say("free_bodies_caption")


def draw_forces(view: View) -> tuple[Scene, Inlines] | None:
    if not view.has("angle", "net_force", "tangential_force") or not view["rod_force"]:
        return None
    sign, slant = math.copysign(1, view["rod_force"]), view["rod_angle"]
    thrust = polar(sign, math.pi - slant)
    along = polar(view["tangential_force"] / abs(view["rod_force"]), view["angle"] + math.pi / 2)
    scenes = [
        _triangle(view, thrust, (thrust[0], 0.0), "net_force", "side_force"),
        _triangle(view, thrust, along, "tangential_force", ""),
    ]
    return panels(scenes, [view.say("at_piston"), view.say("at_crank_pin")], gap=16), view.say("forces_caption")


def _triangle(view: View, thrust: Point, part: Point, name: str, rest: str) -> Scene:
    """The rod's thrust, of unit length, as the sum of a named part and the rest."""
    canvas = Canvas(40, 40, language=view.language, scale=38)
    canvas.arrow((0, 0), thrust, view.symbol("rod_force"), colour="green")
    if math.hypot(*part) > _SMALLEST_SHARE:
        canvas.arrow((0, 0), part, view.symbol(name), colour="red")
    if math.dist(part, thrust) > _SMALLEST_SHARE:
        canvas.arrow(
            part, thrust, view.symbol(rest) if rest else view.say("radial"), colour="blue" if rest else "muted"
        )
    return canvas.scene()
