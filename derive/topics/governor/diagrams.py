"""The chapter's free-body diagrams and sketches, in symbols alone."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN
from derive.figures.geometry import between, polar
from derive.figures.scene import Point, Scene
from derive.figures.surface import panels
from derive.formulas.parser import parse
from derive.solution.view import View
from derive.text.inline import Math
from derive.topics.governor import cutaways, spring_figures
from derive.topics.governor.parts import BALL, Linkage, weight
from derive.topics.governor.poses import (
    DOWN,
    UP,
    Pose,
    draw_across,
    draw_angles,
    draw_guide,
    draw_half,
    draw_sleeve,
    floor_of,
    pose_at,
)

# The controlling force against the radius, both as shares of their axes, and the radius of the astatic point.
_SHAPES: dict[str, tuple[Callable[[float], float], float | None]] = {
    "astatic": (lambda r: 0.85 * r, None),
    "stable": (lambda r: 1.3 * r - 0.35, None),
    "unstable": (lambda r: 0.3 * r + 0.42, None),
    "steadying": (lambda r: r * (0.62 + 3.2 * (r - 0.68) ** 2), 0.68),
    "failing": (lambda r: r * (0.95 - 1.7 * (r - 0.68) ** 2), 0.68),
}


def _dashed(canvas: Canvas, start: Point, end: Point) -> None:
    canvas.line(start, end, colour="muted", width=THIN, dash="dashed")


def _ball_forces(canvas: Canvas, view: View, ball: Point) -> None:
    canvas.dot(ball, radius=BALL)
    canvas.force(ball, "east", view.symbol("centrifugal_force"), clear=BALL, length=8)
    canvas.force(ball, "south", Math(weight(view, "ball_mass")), clear=BALL, length=8)


def _cone(view: View, offset: float) -> Scene:
    """One arm of Watt's governor. Pivoted on the axis, it is cut away to show its pull on the ball."""
    canvas, angle = Canvas(scale=1, language=view.language), math.radians(42)
    pivot, apex = (offset, 0.0), (0.0, offset / math.tan(angle))
    ball = polar(28 if offset >= 0 else 38, DOWN + angle, pivot)
    top = max(apex[1], 0)
    canvas.centre_line((0, top + 3), (0, ball[1] - 8))
    _dashed(canvas, apex, ball)
    canvas.dimension((0, ball[1]), apex, view.symbol("height"), 5 - min(offset, 0))
    canvas.dimension((0, ball[1]), ball, view.symbol("radius"), -5.5)
    canvas.angle(apex, DOWN, DOWN + angle, view.symbol("arm_angle"), radius=6 + 8 * (offset > 0))
    if offset:
        canvas.line(pivot, ball, width=THICK)
        canvas.label(between(pivot, ball, 0.6), view.symbol("upper_arm"), "north east")
        canvas.line((0, 0), pivot, width=THICK)
        label = view.latex("upper_offset")
        draw_across(canvas, pivot, top + 3, Math(label if offset > 0 else f"-{label}"))
        canvas.pin(pivot)
        canvas.dot(ball, radius=BALL)
    else:
        canvas.force(ball, UP + angle, view.symbol("upper_arm_force"), clear=BALL, length=10, colour="blue")
        _ball_forces(canvas, view, ball)
    canvas.dot(apex, Math("O"), "north west" if offset > 0 else "north east", radius=0.5)
    return canvas.scene()


def watt(view: View) -> Scene:
    titles = [view.say(key) for key in ("on_the_axis", "open_arm", "crossed_arm")]
    return panels([_cone(view, offset) for offset in (0, 6, -6)], titles, gap=8)


def _half_linkage(view: View, kind: str, upright_beta: float | None = None) -> tuple[Canvas, Pose]:
    size = {"upper_arm": 1.0, "upper_offset": 0.2, "lower_arm": 1.1, "lower_offset": 0.24}
    size["extension"] = 0.55 * (kind == "proell")
    pose = pose_at(Linkage(kind, True, False, False, ""), size, math.radians(44), upright_beta)
    canvas = Canvas(60, 54, language=view.language)
    canvas.centre_line((0, pose.apex[1] + 0.1), (0, floor_of(pose) - 0.05))
    _dashed(canvas, pose.apex, pose.pivot)
    draw_sleeve(canvas, pose, 0)
    draw_half(canvas, pose, 1)
    draw_angles(canvas, pose, 1, view.symbol("arm_angle"), view.symbol("lower_angle"))
    draw_guide(canvas, pose.joint, (0, pose.joint[1]))
    canvas.dimension((0, pose.joint[1]), pose.apex, view.symbol("height"), 4)
    draw_across(canvas, pose.pivot, pose.apex[1] + 0.08, view.symbol("upper_offset"))
    draw_across(canvas, pose.foot, floor_of(pose) + 0.04, view.symbol("lower_offset"))
    draw_across(canvas, pose.joint, floor_of(pose) - 0.14, view.symbol("radius"))
    canvas.label(between(pose.pivot, pose.joint, 0.4), view.symbol("upper_arm"), "north east")
    canvas.label(between(pose.foot, pose.joint, 0.45), view.symbol("lower_arm"), "south east")
    return canvas, pose


def porter(view: View) -> Scene:
    linkage, pose = _half_linkage(view, "porter")
    linkage.dimension((0, pose.foot[1]), (0, 0), Math("H"), 10)
    ball, sleeve = Canvas(scale=1, language=view.language), Canvas(scale=1, language=view.language)
    _ball_forces(ball, view, (0, 0))
    ball.force((0, 0), UP + pose.alpha, view.symbol("upper_arm_force"), clear=BALL, colour="blue")
    ball.force((0, 0), DOWN - pose.beta, view.symbol("lower_arm_force"), clear=BALL, colour="blue")
    _dashed(ball, (0, 0), (0, 13))
    ball.angle((0, 0), UP, UP + pose.alpha, view.symbol("arm_angle"), radius=7)
    ball.angle((0, 0), DOWN - pose.beta, DOWN, view.symbol("lower_angle"), radius=7)
    sleeve.rectangle((-4, 0), (4, -5), fill="blue_tint")
    for side in (-1, 1):
        sleeve.force((3 * side, 0), UP - side * pose.beta, view.symbol("lower_arm_force"), colour="blue")
    _dashed(sleeve, (3, 0), (3, 11))
    sleeve.angle((3, 0), UP - pose.beta, UP, view.symbol("lower_angle"), radius=7)
    sleeve.force((0, -5), "south", Math(weight(view, "sleeve_mass")), length=10)
    return panels([linkage.scene(), ball.scene(), sleeve.scene()], [(), view.say("ball_body"), view.say("sleeve_body")])


def proell(view: View) -> Scene:
    linkage, pose = _half_linkage(view, "proell", math.radians(14))
    linkage.label(between(pose.joint, pose.ball, 0.45), view.symbol("extension"), "east")
    link, level = Canvas(60, 36, language=view.language), pose.foot[1]
    centre = (pose.joint[0] + (pose.joint[1] - level) * math.tan(pose.alpha), level)
    for start in (pose.joint, pose.foot):
        _dashed(link, start, centre)
    link.polyline((pose.foot, pose.joint, pose.ball), width=THICK)
    link.force(pose.joint, UP + pose.alpha, view.symbol("upper_arm_force"), length=9, colour="blue")
    link.force(pose.ball, "east", view.symbol("centrifugal_force"), clear=BALL, length=9)
    link.force(pose.ball, "south", Math(weight(view, "ball_mass")), clear=BALL, length=7, pushing=True)
    link.force(pose.foot, "south", Math(rf"\tfrac{{1}}{{2}}{weight(view, 'sleeve_mass')}"), length=11)
    link.force(pose.foot, "west", Math("N"), length=8, colour="blue")
    for end in ((pose.ball[0], level), (pose.foot[0], pose.ball[1])):
        draw_guide(link, pose.ball, end)
    link.dimension(pose.foot, (pose.ball[0], level), view.symbol("ball_across"), -3)
    link.dimension(pose.foot, centre, view.symbol("centre_distance"), -8.5)
    link.dimension(pose.foot, (pose.foot[0], pose.ball[1]), view.symbol("ball_up"), 3)
    link.dot(centre, Math("C"))
    link.dot(pose.ball, radius=BALL)
    link.pin(pose.foot)
    link.pin(pose.joint)
    return panels([linkage.scene(), link.scene()], gap=14)


def hartnell(view: View) -> Scene:
    crank, tilt, pivot = Canvas(scale=1, language=view.language), math.radians(22), (0.0, 0.0)
    ball, tip = polar(29, UP - tilt), polar(21, math.pi - tilt)
    arm, lever, angle = (view.latex(name) for name in ("ball_arm", "sleeve_arm", "crank_angle"))
    _dashed(crank, pivot, (0, 22))
    crank.polyline((tip, pivot, ball), width=THICK)
    crank.angle(pivot, UP - tilt, UP, Math(angle), radius=14)
    crank.support(pivot)
    crank.dot(tip, radius=0.8)
    _ball_forces(crank, view, ball)
    push = rf"\tfrac{{1}}{{2}}({view.latex('spring_force')} + {weight(view, 'sleeve_mass')})"
    crank.force(tip, "south", Math(push), clear=0.8, length=10, pushing=True)
    for start, end in ((tip, (tip[0], -8)), ((ball[0], 8), (ball[0], -8)), (pivot, (27, 0))):
        draw_guide(crank, start, end)
    crank.dimension((tip[0], -7), (0, -7), Math(rf"{lever}\cos {angle}"), -1)
    crank.dimension((0, -7), (ball[0], -7), Math(view.formula(parse("ball_arm*sin(crank_angle)"))), -1)
    crank.dimension((26, 0), (26, ball[1]), Math(rf"{arm}\cos {angle}"), -2)
    return panels([spring_figures.hartnell(view, pivots=True), crank.scene()], gap=10)


def shaft(view: View) -> Scene:
    return panels([spring_figures.plate(view, 1.0, 0.95, 0.55, with_forces) for with_forces in (False, True)])


def _shape(view: View, force: Callable[[float], float], astatic: float | None) -> Scene:
    canvas, origin = Canvas(scale=19, language=view.language), (0.0, 0.0)
    canvas.arrow(origin, (1.12, 0), width=0.2)
    canvas.arrow(origin, (0, 1.12), width=0.2)
    canvas.label((1.08, 0), view.symbol("radius"), "south")
    canvas.label((0, 1.05), view.symbol("centrifugal_force"), "east")
    curve = [(radius, force(radius)) for radius in (0.36 + 0.04 * step for step in range(17))]
    for end in [(1.05, 1.05 * force(astatic) / astatic)] if astatic else [curve[0], curve[-1]]:
        canvas.line(origin, end, colour="muted", width=THIN)
    canvas.polyline(curve, colour="blue", width=THICK)
    if astatic:
        canvas.dot((astatic, force(astatic)), colour="red")
    return canvas.scene()


def shapes(view: View) -> Scene:
    scenes = [_shape(view, force, astatic) for force, astatic in _SHAPES.values()]
    return panels(scenes, [view.say(f"shape_{name}") for name in _SHAPES], gap=4)


def _loaded_sleeve(view: View, up: Sequence[str], down: Sequence[str], apart: float = 7) -> Canvas:
    """The sleeve, with these forces up and down."""
    canvas, half = Canvas(scale=1, language=view.language), apart / 2 + 2
    canvas.rectangle((-half, 0), (half, -5), fill="blue_tint")
    for level, direction, forces in ((0, UP, up), (-5, DOWN, down)):
        for place, force in enumerate(forces):
            canvas.force((apart * (place - (len(forces) - 1) / 2), level), direction, Math(force), length=7)
    return canvas


def sleeve(view: View) -> Scene:
    push, friction, rise = (view.latex(name) for name in ("sleeve_force", "friction", "speed_rise"))
    cases = {
        "about_to_rise": ([push + "''"], [push, friction]),
        "about_to_fall": ([push + "'", friction], [push]),
        "held_still": ([f"{push}(1 + {rise})^2"], [push, "Q_{0}"]),
    }
    scenes = [_loaded_sleeve(view, *forces).scene() for forces in cases.values()]
    return panels(scenes, [view.say(key) for key in cases], gap=14)


def damping(view: View) -> Scene:
    push, band, lift, dashpot = (view.latex(name) for name in ("sleeve_force", "irregularity", "lift", "damping"))
    moving = _loaded_sleeve(
        view, [f"{push}(1 + 2u)"], [rf"{push}(1 + 2{band}\,\xi/{lift})", rf"{dashpot}\,\dot{{\xi}}"], 16
    )
    moving.label((0, -2.5), view.symbol("reduced_mass"), "centre")
    moving.force((14, -2.5), "north", Math(r"\xi"), length=6, colour="ink")
    return panels([moving.scene(), cutaways.dashpot(view)], gap=14)
