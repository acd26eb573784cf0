"""What the governor drives, drawn in section: its valve, a dashpot and a servo. Lengths are millimetres on the page."""

from __future__ import annotations

from collections.abc import Sequence

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK
from derive.figures.geometry import corners
from derive.figures.scene import Colour, Point, Scene
from derive.solution.view import View
from derive.text.inline import Math
from derive.topics.governor.parts import BALL, Drawn, load, stated

_Space = tuple[Point, Point, Colour]


def _hollowed(canvas: Canvas, body: Sequence[Point], spaces: Sequence[_Space]) -> None:
    """A casting in section. Its spaces are outlined first and then filled, so that those which meet run together."""
    canvas.section(body)
    for corner, opposite, _ in spaces:
        canvas.rectangle(corner, opposite, width=0.55)
    for corner, opposite, fill in spaces:
        canvas.rectangle(corner, opposite, colour=None, fill=fill)


def _opening(canvas: Canvas, start: Point, end: Point, fill: Colour) -> None:
    """Rubs out the wall across the mouth of a space."""
    canvas.line(start, end, colour=fill, width=0.8)


def _installation(view: View, scale: float) -> Canvas:
    """A rising sleeve rocks the lever, which lowers the valve onto its seat."""
    canvas = Canvas(scale=scale, language=view.language)
    canvas.line((0, -8), (0, 36), width=THICK, colour="muted")
    canvas.rectangle((-3, 11), (3, 5), fill="blue_tint")
    for side in (-1, 1):
        canvas.polyline([(0, 35), (15 * side, 23), (0, 11)], width=THICK)
        canvas.dot((15 * side, 23), radius=BALL)
    canvas.rotation((0, -1), view.symbol("speed"), side="south", radius=4)
    _hollowed(
        canvas,
        [(38, 3), (58, 3), (58, -12), (42, -12), (42, -8), (38, -8)],
        [((38, 1), (56, -6), "paper"), ((46.5, -5), (53.5, -12), "paper")],
    )
    _opening(canvas, (38, 0.9), (38, -5.9), "paper")
    _opening(canvas, (46.6, -12), (53.4, -12), "paper")
    canvas.polyline([(3, 8), (50, 8), (50, -2)], width=THICK)
    canvas.polygon([(45.5, -2), (54.5, -2), (53, -4.2), (47, -4.2)], fill="muted")
    canvas.support((27, 8))
    for point in ((0, 35), (0, 11), (3, 8), (50, 8)):
        canvas.pin(point)
    canvas.arrow((33, -2.5), (42, -2.5), colour="blue")
    canvas.arrow((50, -7), (50, -15), colour="blue")
    canvas.label((51, -14.5), view.say("part_to_engine"), "east")
    return canvas


def named_parts(view: View) -> Scene:
    canvas = _installation(view, 0.95)
    canvas.label((-18, 23), view.say("part_ball"), "west")
    canvas.label((7.5, 29), view.say("part_arm"), "north east")
    canvas.label((9, 18), view.say("part_link"), "south east")
    canvas.label((-3, 8), view.say("part_sleeve"), "west")
    canvas.label((0, 1), view.say("part_spindle"), "west")
    canvas.label((58, -3), view.say("part_valve"), "east")
    canvas.label((33, -2.5), view.say("part_steam"), "west")
    return canvas.scene()


def _has_spring(view: View) -> bool:
    """Whether the sleeve force is far more than the moving masses weigh."""
    if not (view.is_given("sleeve_force") and view.has("ball_mass", "sleeve_mass", "gravity")):
        return False
    return view["sleeve_force"] > 2 * (view["sleeve_mass"] + 2 * view["ball_mass"]) * view["gravity"]


def installation_sketch(view: View) -> Drawn:
    """With whichever sizes, forces and parts the problem speaks of."""
    canvas = _installation(view, 0.72)
    if view.mentions("ball_mass", "ball_weight"):
        canvas.label((-18.5, 23), view.symbol(load(view, "ball_mass")), "west")
    if _has_spring(view):
        canvas.spring((0, 12), (0, 34), coils=5, radius=1.6)
    if view.mentions("ball_travel"):
        canvas.dimension((11, 27), (19, 27), stated(view, "ball_travel"), 3.5)
    if view.mentions("lift"):
        canvas.dimension((-3, 4), (-3, 12), stated(view, "lift"), 5)
    if view.mentions("valve_force"):
        canvas.force((50, 8), "north", view.symbol("valve_force"), clear=0.8, length=8)
    if view.mentions("damping", "min_damping"):
        canvas.rectangle((11, 0), (19, -8), colour=None, fill="blue_tint")
        canvas.polyline([(11, 1), (11, -8), (19, -8), (19, 1)])
        canvas.line((15, 8), (15, -3.5))
        canvas.line((12, -3.5), (18, -3.5), width=0.8)
        canvas.ground((9, -8), (21, -8))
        canvas.pin((15, 8))
        canvas.label((19, -3.5), view.symbol("damping"), "east")
    return canvas.scene(), view.say("installation_caption")


def dashpot(view: View) -> Scene:
    canvas = Canvas(scale=1, language=view.language)
    oil: Colour = "blue_tint"
    _hollowed(
        canvas,
        corners((0, 0), (29, 28)),
        [
            ((2.5, 2.5), (18.5, 25.5), oil),
            ((18, 4), (25.5, 6), oil),
            ((18, 22), (25.5, 24), oil),
            ((23, 4), (25.5, 24), oil),
        ],
    )
    canvas.rectangle((9.6, 15), (11.4, 35), fill="muted")
    canvas.rectangle((2.5, 12), (18.5, 16), fill="muted")
    canvas.polygon([(23.6, 14), (26, 15), (33, 15), (33, 13), (26, 13)], fill="muted")
    canvas.rectangle((33, 11), (34.6, 17), fill="muted")
    canvas.ground((-3, 0), (32, 0))
    canvas.label((11.4, 33), view.say("part_to_sleeve"), "east")
    _pointer(canvas, (6, 21), (-3, 21), view, "signal_oil")
    canvas.label((34.6, 14), view.say("part_needle"), "east")
    for inside, outside, name in (((5, 14), (-3, 14), "part_piston"), ((24.3, 21), (33, 24), "part_by_pass")):
        _pointer(canvas, inside, outside, view, name)
    return canvas.scene()


def _pointer(canvas: Canvas, inside: Point, outside: Point, view: View, name: str) -> None:
    canvas.line(inside, outside, width=0.15)
    canvas.dot(inside, radius=0.35)
    canvas.label(outside, view.say(name), "east" if outside[0] > inside[0] else "west")


def servo(view: View) -> Scene:
    """The pilot is central, with each of its two lands over a port of the cylinder."""
    canvas = Canvas(150, scale=1, language=view.language)
    supply: Colour = "red_tint"
    oil: Colour = "blue_tint"
    _hollowed(
        canvas,
        corners((20, 0), (64, 30)),
        [
            ((30, 20.5), (42, 23), oil),
            ((30, 7), (42, 9.5), oil),
            ((41, 5), (61, 25), oil),
            ((24, 0), (30, 30), "paper"),
            ((20, 13.5), (24, 16.5), supply),
        ],
    )
    canvas.rectangle((23.6, 13.5), (24.4, 16.5), colour=None, fill=supply)
    canvas.rectangle((24, 8), (30, 22), colour=None, fill=supply)
    _opening(canvas, (20, 13.6), (20, 16.4), supply)
    for level in (0, 30):
        _opening(canvas, (24.1, level), (29.9, level), "paper")
    canvas.rectangle((26.4, 8), (27.6, 38), fill="muted")
    for low in (6.4, 19.9):
        canvas.rectangle((24, low), (30, low + 3.7), fill="muted")
    canvas.rectangle((50, -6), (52, 38), fill="muted")
    canvas.rectangle((41, 13), (61, 17), fill="muted")
    canvas.line((3, 31), (3, 45), width=THICK, colour="muted")
    canvas.rectangle((0, 35), (6, 41), fill=oil)
    canvas.line((6, 38), (51, 38), width=THICK)
    for x, number in ((6, "1"), (27, "2"), (51, "3")):
        canvas.pin((x, 38), Math(number), "north east")
    canvas.label((0, 38), view.say("part_sleeve"), "west")
    canvas.arrow((12, 15), (22, 15), colour="red")
    canvas.label((12, 15), view.say("part_supply"), "west")
    canvas.arrow((27, 4), (27, -5), colour="blue")
    canvas.arrow((25.2, 26), (25.2, 34), colour="blue")
    canvas.label((24.5, 32.5), view.say("part_drain"), "west")
    canvas.label((26, -4), view.say("part_drain"), "west")
    canvas.label((52, -4), view.say("part_to_valve"), "east")
    _pointer(canvas, (25, 22), (15, 25), view, "part_pilot")
    _pointer(canvas, (58, 15), (68, 15), view, "part_piston")
    return canvas.scene()
