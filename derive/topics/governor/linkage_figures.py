"""Drawings of pendulum governors. The origin is on the axis, level with the pivots of the arms."""

from __future__ import annotations

import math
from dataclasses import dataclass

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN
from derive.figures.geometry import between, polar
from derive.figures.scene import Colour, Point, Scene
from derive.figures.surface import panels
from derive.solution.view import View
from derive.text.inline import Inlines, Math
from derive.topics.governor.parts import HERE, INNER, OUTER, Drawn, Linkage, arm_angle, linkage_of, load, weight

_BALL = 2.6
_LABEL_WIDTH, _LONGEST_ARC = 5.2, 13.0  # millimetres
_SLEEVE = 0.15  # its depth, as a share of the arm
_DOWN, _UP = -math.pi / 2, math.pi / 2
_TYPICAL_ANGLES = {"proell": math.radians(48)}  # wide enough for the balls to clear the arms


@dataclass(frozen=True)
class Pose:
    """The right half of a linkage. The lower link runs from `tie`, on the arm, to `foot`, on the sleeve."""

    arm: float
    alpha: float
    beta: float
    pivot: Point
    joint: Point
    tie: Point
    foot: Point
    ball: Point

    @property
    def apex(self) -> Point:
        return 0.0, self.pivot[0] / math.tan(self.alpha)


def _pose(linkage: Linkage, size: dict[str, float], alpha: float, upright_beta: float | None = None) -> Pose:
    pivot = (size["upper_offset"], 0.0)
    joint = polar(size["upper_arm"], _DOWN + alpha, pivot)
    if not linkage.has_links:
        # A small rhombus tied part of the way down the arms gives the sleeve Watt's lift ratio.
        tie = between(pivot, joint, min(size["lift_ratio"] / 2, 1.0))
        return Pose(size["upper_arm"], alpha, alpha, pivot, joint, tie, (pivot[0], 2 * tie[1]), joint)
    beta = math.asin(max(-1.0, min(1.0, (joint[0] - size["lower_offset"]) / size["lower_arm"])))
    foot = (size["lower_offset"], joint[1] - size["lower_arm"] * math.cos(beta))
    lean = 0.0 if upright_beta is None else beta - upright_beta
    ball = polar(size.get("extension", 0.0), _UP - lean, joint)
    return Pose(size["upper_arm"], alpha, beta, pivot, joint, joint, foot, ball)


def _sizes(linkage: Linkage) -> list[str]:
    if not linkage.has_links:
        return ["upper_arm", "upper_offset", "lift_ratio"]
    return ["upper_arm", "upper_offset", "lower_arm", "lower_offset", *["extension"] * (linkage.kind == "proell")]


def _true_pose(linkage: Linkage, view: View, at: str) -> Pose | None:
    """None unless the data fix the whole linkage."""
    size = {name: view.get(linkage.size(name)) for name in _sizes(linkage)}
    alpha = view.get(arm_angle(at))
    start = view.get(linkage.lower_angle(linkage.upright)) if linkage.is_tilted(at) else 0.0
    if None in (alpha, start, *size.values()):
        return None
    return _pose(linkage, size, alpha, start if linkage.is_tilted(at) else None)


def _typical_pose(linkage: Linkage, view: View) -> Pose:
    """Usual proportions, which give nothing away. Only the sign of each offset is kept."""

    def offset(name: str) -> float:
        value = view.get(name) if name not in view.asked else 1.0
        return 0.0 if value == 0 else math.copysign(0.17, value or 1.0)

    size = {"upper_arm": 1.0, "upper_offset": offset("upper_offset"), "lift_ratio": 1.0}
    if linkage.has_links:
        size |= {
            "lower_arm": 1.0,
            "lower_offset": offset("lower_offset"),
            "extension": 0.36 * (linkage.kind == "proell"),
        }
    return _pose(linkage, size, _TYPICAL_ANGLES.get(linkage.kind, math.radians(38)))


def _mirrored(point: Point, side: int = -1) -> Point:
    return side * point[0], point[1]


def _half(canvas: Canvas, pose: Pose, side: int, colour: Colour = "ink") -> None:
    pivot, joint, tie, foot, ball = (
        _mirrored(point, side) for point in (pose.pivot, pose.joint, pose.tie, pose.foot, pose.ball)
    )
    for start, end in ((pivot, joint), (tie, foot), (joint, ball), ((0.0, 0.0), pivot), ((0.0, foot[1]), foot)):
        if start != end:
            canvas.line(start, end, width=THICK, colour=colour)
    for point in (pivot, tie, foot):
        canvas.pin(point)
    canvas.dot(ball, radius=_BALL, colour=colour)


def _sleeve(canvas: Canvas, pose: Pose, left: float = -1.0, right: float = 1.0) -> None:
    half, level = max(0.11 * pose.arm, abs(pose.foot[0])), pose.foot[1]
    canvas.rectangle((left * half, level), (right * half, level - _SLEEVE * pose.arm), fill="blue_tint")


def _guide(canvas: Canvas, start: Point, end: Point) -> None:
    canvas.line(start, end, colour="muted", width=THIN)


def _angles(canvas: Canvas, pose: Pose, side: int, alpha: Math, beta: Math | None) -> None:
    """Crossed arms crowd the pivots, so their angle is marked at the other end. A narrow angle gets a longer arc,
    beyond which its label still fits between the sides."""
    is_crowded = pose.pivot[0] < 0 and pose.ball == pose.joint
    marks = [
        (pose.joint, _UP, side * pose.alpha, alpha) if is_crowded else (pose.pivot, _DOWN, side * pose.alpha, alpha),
        *([(pose.foot, _UP, -side * pose.beta, beta)] if beta else []),
    ]
    for corner, vertical, turn, label in marks:
        vertex, radius = _mirrored(corner, side), min(_LONGEST_ARC, max(7.0, _LABEL_WIDTH / max(abs(turn), 0.1)))
        if vertex[0]:
            _guide(canvas, vertex, polar(0.05 * radius * pose.arm, vertical, vertex))
        canvas.angle(vertex, vertical, vertical + turn, label, radius=radius)


def _across(canvas: Canvas, point: Point, level: float, label: Math) -> None:
    """A point's distance from the axis, dimensioned at this level."""
    _guide(canvas, point, (point[0], level))
    canvas.dimension((0, level), (point[0], level), label)


def _floor(pose: Pose) -> float:
    """A level clear of the sleeve and the balls, for dimensions."""
    return min(pose.foot[1] - _SLEEVE * pose.arm, pose.joint[1]) - 0.2 * pose.arm


def _linkage(linkage: Linkage, view: View, pose: Pose, height: float) -> Canvas:
    """The whole governor, with its angles on the right and its height on the left."""
    canvas = Canvas(64, height, language=view.language)
    canvas.centre_line((0, max(pose.apex[1], 0) + 0.14 * pose.arm), (0, _floor(pose) - 0.07 * pose.arm))
    if pose.pivot[0] > 0:
        canvas.line(pose.apex, _mirrored(pose.pivot), colour="muted", width=THIN, dash="dashed")
    edge = -max(pose.joint[0], pose.ball[0])
    _guide(canvas, pose.apex, (edge, pose.apex[1]))
    canvas.dimension((edge, pose.joint[1]), (edge, pose.apex[1]), view.symbol("height"), 6.5)
    _across(canvas, pose.joint, _floor(pose), view.symbol("radius"))
    _sleeve(canvas, pose)
    for side in (-1, 1):
        _half(canvas, pose, side)
    has_beta = linkage.has_links and not linkage.mirrored
    _angles(canvas, pose, 1, view.symbol("arm_angle"), view.symbol("lower_angle") if has_beta else None)
    return canvas


def sketch(view: View) -> Drawn:
    linkage = linkage_of(view)
    pose = _typical_pose(linkage, view)
    canvas = _linkage(linkage, view, pose, (48 if linkage.has_links else 34) + 30 * abs(pose.pivot[0]))
    canvas.label(between(pose.pivot, pose.joint, 0.42), view.symbol("upper_arm"), "north east")
    canvas.dot(pose.ball, view.symbol(load(view, "ball_mass")), "east", radius=_BALL)
    if not linkage.bare:
        corner = (max(0.11, abs(pose.foot[0])), pose.foot[1] - 0.1)
        canvas.label(corner, view.symbol(load(view, "sleeve_mass")), "east")
    if pose.pivot[0]:
        offset = view.latex("upper_offset")
        label = Math(offset if pose.pivot[0] > 0 else f"-{offset}")
        _across(canvas, pose.pivot, max(pose.apex[1], 0) + 0.11, label)
    if linkage.has_links:
        is_like_the_arm = linkage.mirrored or view.drops_out("lower_arm")
        length = view.symbol("upper_arm" if is_like_the_arm else "lower_arm")
        canvas.label(between(pose.joint, pose.foot), length, "south east")
        if pose.foot[0] > 0:
            _across(canvas, _mirrored(pose.foot), _floor(pose) - 0.1, view.symbol(linkage.size("lower_offset")))
    if linkage.kind == "proell":
        canvas.label(between(pose.joint, pose.ball, 0.35), view.symbol("extension"), "east")
    return canvas.scene(), view.say("not_to_scale", what=view.phrase(f"{linkage.kind}_name"))


def equilibrium(view: View) -> Drawn:
    """One position, and the free bodies that its equilibrium comes from."""
    linkage = linkage_of(view)
    true = _true_pose(linkage, view, HERE)
    pose = true or _typical_pose(linkage, view)
    scenes = [_linkage(linkage, view, pose, 52 if linkage.has_links else 38).scene()]
    titles: list[Inlines] = [view.equality("height")]
    if linkage.kind == "proell":
        scenes.append(_proell_link(linkage, view, pose, HERE))
        titles.append(view.say("link_body"))
    else:
        scenes.append(_ball(linkage, view, pose))
        titles.append(view.say("ball_body"))
    if linkage.kind == "porter":
        scenes.append(_held_sleeve(linkage, view, pose))
        titles.append(view.say("sleeve_body"))
    on_arm = "arm_pull" if linkage.bare else "referred_load"
    forces = view.phrase({"porter": "link_pulls", "proell": "proell_pulls"}.get(linkage.kind, on_arm))
    return panels(scenes, titles, gap=6), view.say("position_caption" if true else "cone_caption", forces=forces)


def _ball(linkage: Linkage, view: View, pose: Pose) -> Scene:
    canvas, centre = Canvas(scale=1, language=view.language), (0.0, 0.0)
    down = weight(view, "ball_mass")
    if not (linkage.has_links or linkage.bare):
        ratio = "" if view.drops_out("lift_ratio") else view.latex("lift_ratio")
        down += rf" + \tfrac{{1}}{{2}}{ratio}\,{weight(view, 'sleeve_mass')}"
    canvas.dot(centre, radius=_BALL)
    canvas.force(centre, "east", view.symbol("centrifugal_force"), clear=_BALL, length=10)
    canvas.force(centre, "south", Math(down), clear=_BALL, length=10)
    canvas.force(centre, _UP + pose.alpha, view.symbol("upper_arm_force"), clear=_BALL, length=11, colour="blue")
    if linkage.has_links:
        canvas.force(centre, _DOWN - pose.beta, view.symbol("lower_arm_force"), clear=_BALL, length=11, colour="blue")
    return canvas.scene()


def _held_sleeve(linkage: Linkage, view: View, pose: Pose) -> Scene:
    canvas = Canvas(scale=1, language=view.language)
    canvas.rectangle((-3, 0), (3, -4), fill="blue_tint")
    for side in (-1, 1):
        canvas.force((2 * side, 0), _UP - side * pose.beta, view.symbol("lower_arm_force"), length=10, colour="blue")
    canvas.force((0, -4), "south", Math(weight(view, "sleeve_mass")), length=10)
    return canvas.scene()


def _proell_link(linkage: Linkage, view: View, pose: Pose, at: str) -> Scene:
    canvas = Canvas(52, 40, language=view.language)
    level = pose.foot[1]
    centre = (pose.joint[0] + (pose.joint[1] - level) * math.tan(pose.alpha), level)
    for start in (pose.joint, pose.foot):
        canvas.line(start, centre, colour="muted", width=THIN, dash="dashed")
    canvas.polyline((pose.foot, pose.joint, pose.ball), width=THICK)
    canvas.force(pose.joint, _UP + pose.alpha, view.symbol("upper_arm_force"), length=9, colour="blue")
    canvas.force(pose.ball, "east", view.symbol(f"{at}centrifugal_force"), clear=_BALL, length=9)
    canvas.force(pose.ball, "south", Math(weight(view, "ball_mass")), clear=_BALL, length=7, pushing=True)
    canvas.force(pose.foot, "south", Math(rf"\tfrac{{1}}{{2}}{weight(view, 'sleeve_mass')}"), length=10)
    canvas.force(pose.foot, "west", Math("N"), length=10, pushing=True, colour="blue")
    canvas.dot(centre, Math("C"), "north east")
    if linkage.is_tilted(at):
        below = (pose.ball[0], level)
        _guide(canvas, pose.ball, below)
        _guide(canvas, pose.ball, (pose.foot[0], pose.ball[1]))
        canvas.dimension(pose.foot, below, view.symbol(f"{at}ball_across"), -3)
        canvas.dimension(pose.foot, centre, view.symbol(f"{at}centre_distance"), -8.5)
        canvas.dimension(pose.foot, (pose.foot[0], pose.ball[1]), view.symbol(f"{at}ball_up"), 4)
    canvas.dot(pose.ball, radius=_BALL)
    canvas.pin(pose.foot)
    canvas.pin(pose.joint)
    return canvas.scene()


def tilted_link(view: View) -> Drawn | None:
    linkage, at = linkage_of(view), OUTER
    pose = _true_pose(linkage, view, at)
    return (
        (_proell_link(linkage, view, pose, at), view.say("link_caption", forces=view.phrase("proell_pulls")))
        if pose
        else None
    )


def both_ends(view: View) -> Drawn | None:
    linkage = linkage_of(view)
    inner, outer = (_true_pose(linkage, view, end) for end in (INNER, OUTER))
    if not (inner and outer):
        return None
    canvas = Canvas(80, 58 if linkage.has_links else 40, language=view.language)
    canvas.centre_line((0, 0.1 * inner.arm), (0, _floor(inner) - 0.07 * inner.arm))
    has_beta = linkage.has_links and not linkage.mirrored
    for pose, side, end in ((inner, -1, INNER), (outer, 1, OUTER)):
        _across(canvas, _mirrored(pose.joint, side), _floor(inner), view.symbol(f"{end}radius"))
        _sleeve(canvas, pose, 0, side if pose.foot[0] >= 0 else -side)
        _half(canvas, pose, side, "ink" if end == INNER else "blue")
        beta = view.symbol(f"{end}lower_angle") if has_beta else None
        _angles(canvas, pose, side, view.symbol(arm_angle(end)), beta)
    edge = 1.12 * max(outer.joint[0], outer.ball[0]) + 0.1 * outer.arm
    for pose in (inner, outer):
        _guide(canvas, (0, pose.foot[1]), (edge, pose.foot[1]))
    canvas.dimension((edge, inner.foot[1]), (edge, outer.foot[1]), view.symbol("lift"), -1.5)
    return canvas.scene(), view.say("ends_caption")
