"""The chapter's diagrams. Shafts are drawn in millimetres, with every force turned into the plane of the page."""

from __future__ import annotations

import cmath
import math

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN
from derive.figures.geometry import polar
from derive.figures.scene import Colour, Scene
from derive.figures.surface import panels
from derive.relations.quantity import subscripted
from derive.solution.view import View
from derive.text.inline import Math, capitalised
from derive.topics.balancing.figures import ORIGIN, point, zero_line
from derive.topics.balancing.machines import bearing, centre_mark, disc, instrument, shaft


def _sheet(view: View) -> Canvas:
    return Canvas(150, 70, language=view.language, scale=1)


def _symbol(view: View, name: str, index: object = "") -> str:
    return subscripted(view.latex(name), str(index))


def _pull(view: View, name: str, index: object = "") -> Math:
    """The centrifugal force of an unbalance."""
    return Math(rf"{_symbol(view, name, index)}\,{view.latex('speed')}^{{2}}")


def _titled(view: View, **scenes: Scene) -> Scene:
    return panels(list(scenes.values()), [capitalised(view.say(key)) for key in scenes], gap=12)


def revolving_mass(view: View) -> Scene:
    angle, radius = 0.7, 20.0
    at = polar(radius, angle)
    mass, axle = _sheet(view), _sheet(view)
    for canvas in (mass, axle):
        zero_line(canvas, 27)
        canvas.angle(ORIGIN, 0, angle, view.symbol("angle"), radius=8, arrow=True)
        canvas.include((0, 21), (0, -5))
    mass.arc(ORIGIN, radius, -0.25, 1.5, colour="muted", width=THIN, dash="dashed")
    mass.centre_line(ORIGIN, at)
    mass.dimension(ORIGIN, at, view.symbol("radius"), 7)
    mass.dot(at, view.symbol("mass"), angle, radius=2, colour="blue")
    mass.force(at, angle + math.pi, length=8, clear=2)
    mass.label(polar(13, angle - 0.1), Math(rf"{view.latex('mass')}\,a_{{n}}"), "south east", "red")
    mass.dot(ORIGIN, radius=0.5)
    axle.dot(ORIGIN, radius=2.5, hollow=True)
    axle.force(ORIGIN, angle, view.symbol("centrifugal_force"), length=20, clear=2.5)
    axle.rotation(ORIGIN, view.symbol("speed"), side=2.6, radius=5)
    return _titled(view, on_the_mass=mass.scene(), on_the_shaft=axle.scene())


def _arm(canvas: Canvas, at: float, side: int, force: Math, colour: Colour = "blue") -> None:
    """A mass on its arm, above the shaft or below it, with its centrifugal force."""
    canvas.line((at, side), (at, 6 * side), width=THICK)
    canvas.dot((at, 6 * side), radius=1.6, colour=colour)
    canvas.force((at, 6 * side), side * math.pi / 2, force, length=7, clear=1.6)


def two_kinds(view: View) -> Scene:
    canvas = _sheet(view)
    for left, sides, title in ((0, (1, 1), "static_kind"), (72, (1, -1), "couple_kind")):
        first, second = left + 14, left + 36
        shaft(canvas, left - 4, left + 54)
        for at, side in zip((first, second), sides, strict=True):
            _arm(canvas, at, side, _pull(view, "size"))
        for at in (left, left + 50):
            bearing(canvas, at)
        centre_mark(canvas, (left + 25, 1.8 * sum(sides)), view.say("centre_of_mass") if sum(sides) else "")
        canvas.dimension((first, -1), (second, -1), view.symbol("lever"), -2.8)
        canvas.label((left + 25, -20), capitalised(view.say(title)), "south")
    return canvas.scene()


def _stations(canvas: Canvas, lengths: dict[float, str]) -> None:
    """Lengths from the left end, one under the other."""
    for row, (at, label) in enumerate(lengths.items()):
        level = -14 - 6 * row
        for foot in (0, at):
            canvas.line((foot, -11 if foot in (0, max(lengths)) else -1), (foot, level), colour="muted", width=THIN)
        canvas.dimension((0, level), (at, level))
        canvas.label((at - 15, level), Math(label), "north")


def _loaded_shaft(view: View, first: str, last: str) -> Canvas:
    """Two masses, with their distances from the plane at the left end and that of the plane at the right."""
    canvas = _sheet(view)
    shaft(canvas, -6, 96)
    for number, at in enumerate((30, 62), 1):
        _arm(canvas, at, 1, _pull(view, "size", number))
    origin = _symbol(view, "position", first)
    ends = {30.0: "1", 62.0: "2", 90.0: last}
    _stations(canvas, {at: f"{_symbol(view, 'position', index)} - {origin}" for at, index in ends.items()})
    return canvas


def bearing_loads(view: View) -> Scene:
    canvas = _loaded_shaft(view, "A", "B")
    for at, letter in ((0, "A"), (90, "B")):
        canvas.force((at, -1), "south", length=9)
        reaction = Math("-" + _symbol(view, "bearing_force", letter))
        canvas.label((at, -6), reaction, "east" if at else "west", "red")
        canvas.label((at, 1), letter, "north")
    return canvas.scene()


def correction_planes(view: View) -> Scene:
    first, last = r"\mathrm{I}", r"\mathrm{II}"
    canvas = _loaded_shaft(view, first, last)
    for at, index in ((0, first), (90, last)):
        canvas.line((at, 1), (at, 10), colour="green", dash="dashed")
        canvas.label((at, 10), Math(index), "north", "green")
        canvas.line((at, -1), (at, -3), width=THICK)
        canvas.dot((at, -3.5), radius=1.3, colour="green")
        canvas.force((at, -3.5), "south", length=5.5, clear=1.3)
        canvas.label((at, -8), _pull(view, "correction", index), "east" if at else "west", "red")
    return canvas.scene()


def cross_effects(view: View) -> Scene:
    canvas = _sheet(view)
    shaft(canvas, -5, 99)
    for number, (support, plane) in enumerate(((0, 26), (90, 64)), 1):
        bearing(canvas, support)
        disc(canvas, plane, view.say("plane_number", plane=number))
    sensors = [(at, Math(_symbol(view, "reading", number))) for number, at in enumerate((0.0, 90.0), 1)]
    instrument(canvas, view, sensors, 99, phase=True)
    for plane, start in enumerate((26, 64), 1):
        for reading, end in enumerate((4, 86), 1):
            level, step = 4.0 if plane == reading else -2.4 - 2.2 * (plane - 1), math.copysign(2, end - start)
            canvas.arrow((start + step, level), (end, level), colour="red", width=0.25)
            name = Math(_symbol(view, "influence", f"{reading}{plane}"))
            canvas.label(((14 if reading == 1 else 76), level), name, "north" if level > 0 else "south", "red")
    return canvas.scene()


def amplitude_triangle(view: View) -> Scene:
    canvas = _sheet(view)
    correction, weight = cmath.rect(34, 1.15), cmath.rect(30, 0.35)
    gain = view.latex("sensitivity")
    zero_line(canvas, 38)
    size = Math(rf"{view.latex('original_amplitude')}/{gain}")
    canvas.arrow(ORIGIN, point(correction), view.symbol("total_correction"), tip=True, colour="green")
    canvas.label(point(0.6 * correction), size, "west", "green")
    canvas.arrow(ORIGIN, point(weight), view.symbol("trial_weight"), tip=True, colour="blue")
    canvas.label(point(0.75 * weight), view.symbol("trial_size"), "north", "blue")
    canvas.line(point(weight), point(correction), Math(rf"{view.latex('amplitude')}/{gain}"), colour="red")
    canvas.angle(ORIGIN, 0, 0.35, view.symbol("trial_angle"), radius=19, arrow=True)
    canvas.angle(ORIGIN, 0, 1.15, view.symbol("light_spot"), radius=9, arrow=True)
    return canvas.scene()


def shared_weight(view: View) -> Scene:
    canvas = _sheet(view)
    before, after = cmath.rect(27, 0.3), cmath.rect(19, 1.5)
    zero_line(canvas, 42)
    canvas.angle(ORIGIN, 0, cmath.phase(before + after), view.symbol("shared_angle"), radius=15, arrow=True)
    for share, angle, name in ((before, "angle_before", "share_before"), (after, "angle_after", "share_after")):
        seat = point(share / abs(share) * (38 if share == before else 30))
        canvas.centre_line(ORIGIN, seat)
        canvas.dot(seat, view.symbol(angle), cmath.phase(share), radius=1.2, hollow=True)
        canvas.arrow(ORIGIN, point(share), view.symbol(name), colour="blue")
        canvas.line(point(share), point(before + after), colour="muted", width=THIN, dash="dashed")
    canvas.arrow(ORIGIN, point(before + after), view.symbol("shared_size"), tip=True, colour="green")
    return canvas.scene()


def lever_rule(view: View) -> Scene:
    canvas, centre = _sheet(view), 38.0
    shaft(canvas, -5, 95)
    for at in (0, 90):
        bearing(canvas, at)
    for number, (at, length) in enumerate(((12, 6), (78, 4)), 1):
        disc(canvas, at)
        canvas.force((at, 8), "north", Math(_symbol(view, "unbalance", number)), length=length, colour="green")
    centre_mark(canvas, (centre, 0), view.say("centre_of_mass"))
    canvas.force((centre, 0), "north", view.symbol("permissible_unbalance"), length=10, clear=1.4)
    canvas.line((centre, -1.4), (centre, -9), colour="muted", width=THIN)
    canvas.dimension((12, -8), (centre, -8), view.symbol("first_distance"), -3)
    canvas.dimension((centre, -8), (78, -8), view.symbol("second_distance"), -3)
    return canvas.scene()
