"""Drawings of pendulum governors."""

from __future__ import annotations

import math

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN, Content
from derive.figures.geometry import between
from derive.figures.scene import Scene
from derive.figures.surface import panels
from derive.solution.view import View
from derive.text.inline import Inlines, Math
from derive.topics.governor.parts import (
    BALL,
    HERE,
    INNER,
    OUTER,
    Drawn,
    Linkage,
    arm_angle,
    linkage_of,
    load,
    stated,
    weight,
)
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
    mirror,
    pose_at,
)

_TYPICAL_ANGLES = {"proell": math.radians(48)}  # wide enough for the balls to clear the arms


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
    return pose_at(linkage, size, alpha, start if linkage.is_tilted(at) else None)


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
    return pose_at(linkage, size, _TYPICAL_ANGLES.get(linkage.kind, math.radians(38)))


def _linkage(linkage: Linkage, view: View, pose: Pose, height: float, radius: Content = "") -> Canvas:
    """The whole governor, with its angles on the right and its height on the left."""
    canvas = Canvas(64, height, language=view.language)
    canvas.centre_line((0, max(pose.apex[1], 0) + 0.14 * pose.arm), (0, floor_of(pose) - 0.07 * pose.arm))
    if pose.pivot[0] > 0:
        canvas.line(pose.apex, mirror(pose.pivot), colour="muted", width=THIN, dash="dashed")
    edge = -max(pose.joint[0], pose.ball[0])
    draw_guide(canvas, pose.apex, (edge, pose.apex[1]))
    canvas.dimension((edge, pose.joint[1]), (edge, pose.apex[1]), view.symbol("height"), 6.5)
    draw_across(canvas, pose.joint, floor_of(pose), radius or view.symbol("radius"))
    draw_sleeve(canvas, pose)
    for side in (-1, 1):
        draw_half(canvas, pose, side)
    has_beta = linkage.has_links and not linkage.mirrored
    draw_angles(canvas, pose, 1, view.symbol("arm_angle"), view.symbol("lower_angle") if has_beta else None)
    return canvas


def sketch(view: View) -> Drawn:
    linkage = linkage_of(view)
    pose = _typical_pose(linkage, view)
    canvas = _linkage(
        linkage, view, pose, (40 if linkage.has_links else 30) + 30 * abs(pose.pivot[0]), stated(view, "radius")
    )
    canvas.label(between(pose.pivot, pose.joint, 0.42), stated(view, "upper_arm"), "north east")
    canvas.dot(pose.ball, view.symbol(load(view, "ball_mass")), "east", radius=BALL)
    if not linkage.bare:
        corner = (max(0.11, abs(pose.foot[0])), pose.foot[1] - 0.1)
        canvas.label(corner, view.symbol(load(view, "sleeve_mass")), "east")
    if pose.pivot[0]:
        label = stated(view, "upper_offset") if pose.pivot[0] > 0 else Math(f"-{view.latex('upper_offset')}")
        draw_across(canvas, pose.pivot, max(pose.apex[1], 0) + 0.11, label)
    if linkage.has_links:
        is_like_the_arm = linkage.mirrored or view.drops_out("lower_arm")
        length = view.symbol("upper_arm") if is_like_the_arm else stated(view, "lower_arm")
        canvas.label(between(pose.joint, pose.foot), length, "south east")
        if pose.foot[0] > 0:
            foot, level = mirror(pose.foot), floor_of(pose)
            draw_across(canvas, foot, level, "")
            canvas.label((foot[0] - 0.16, level), stated(view, linkage.size("lower_offset")), "west")
    if linkage.kind == "proell":
        canvas.label(between(pose.joint, pose.ball, 0.35), stated(view, "extension"), "east")
    return canvas.scene(), view.say("not_to_scale", what=view.phrase(f"{linkage.kind}_name"))


def equilibrium(view: View) -> Drawn:
    """One position, and the free bodies that its equilibrium comes from."""
    linkage = linkage_of(view)
    true = _true_pose(linkage, view, HERE)
    pose = true or _typical_pose(linkage, view)
    scenes = [_linkage(linkage, view, pose, {"porter": 38, "proell": 50}.get(linkage.kind, 30)).scene()]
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
    canvas.dot(centre, radius=BALL)
    canvas.force(centre, "east", view.symbol("centrifugal_force"), clear=BALL, length=10)
    canvas.force(centre, "south", Math(down), clear=BALL, length=10)
    canvas.force(centre, UP + pose.alpha, view.symbol("upper_arm_force"), clear=BALL, length=11, colour="blue")
    if linkage.has_links:
        canvas.force(centre, DOWN - pose.beta, view.symbol("lower_arm_force"), clear=BALL, length=11, colour="blue")
    return canvas.scene()


def _held_sleeve(linkage: Linkage, view: View, pose: Pose) -> Scene:
    canvas = Canvas(scale=1, language=view.language)
    canvas.rectangle((-3, 0), (3, -4), fill="blue_tint")
    for side in (-1, 1):
        canvas.force((2 * side, 0), UP - side * pose.beta, view.symbol("lower_arm_force"), length=10, colour="blue")
    canvas.force((0, -4), "south", Math(weight(view, "sleeve_mass")), length=10)
    return canvas.scene()


def _proell_link(linkage: Linkage, view: View, pose: Pose, at: str) -> Scene:
    canvas = Canvas(48, 33, language=view.language)
    level = pose.foot[1]
    centre = (pose.joint[0] + (pose.joint[1] - level) * math.tan(pose.alpha), level)
    for start in (pose.joint, pose.foot):
        canvas.line(start, centre, colour="muted", width=THIN, dash="dashed")
    canvas.polyline((pose.foot, pose.joint, pose.ball), width=THICK)
    canvas.force(pose.joint, UP + pose.alpha, view.symbol("upper_arm_force"), length=9, colour="blue")
    canvas.force(pose.ball, "east", view.symbol(f"{at}centrifugal_force"), clear=BALL, length=9)
    canvas.force(pose.ball, "south", Math(weight(view, "ball_mass")), clear=BALL, length=7, pushing=True)
    canvas.force(pose.foot, "south", Math(rf"\tfrac{{1}}{{2}}{weight(view, 'sleeve_mass')}"), length=13)
    canvas.force(pose.foot, "west", Math("N"), length=10, pushing=True, colour="blue")
    canvas.dot(centre, Math("C"), "north east")
    below = (pose.ball[0], level)
    draw_guide(canvas, pose.ball, below)
    canvas.dimension(pose.foot, below, view.symbol(f"{at}ball_across"), -3)
    canvas.dimension(pose.foot, centre, view.symbol(f"{at}centre_distance"), -8.5)
    if linkage.is_tilted(at):
        draw_guide(canvas, pose.ball, (pose.foot[0], pose.ball[1]))
        canvas.dimension(pose.foot, (pose.foot[0], pose.ball[1]), view.symbol(f"{at}ball_up"), 4)
    else:
        edge = pose.foot[0]
        upright = rf"{view.latex(linkage.size('lower_arm'))}\cos {view.latex(linkage.lower_angle(at))}"
        for point in (pose.joint, pose.ball):
            draw_guide(canvas, point, (edge, point[1]))
        canvas.dimension(pose.foot, (edge, pose.joint[1]), Math(upright), 4)
        canvas.dimension((edge, pose.joint[1]), (edge, pose.ball[1]), view.symbol("extension"), 4)
    canvas.dot(pose.ball, radius=BALL)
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
    canvas = Canvas(80, 50 if linkage.has_links else 40, language=view.language)
    canvas.centre_line((0, 0.1 * inner.arm), (0, floor_of(inner) - 0.07 * inner.arm))
    has_beta = linkage.has_links and not linkage.mirrored
    for pose, side, end in ((inner, -1, INNER), (outer, 1, OUTER)):
        draw_across(canvas, mirror(pose.joint, side), floor_of(inner), view.symbol(f"{end}radius"))
        draw_sleeve(canvas, pose, 0, side if pose.foot[0] >= 0 else -side)
        draw_half(canvas, pose, side, "ink" if end == INNER else "blue")
        beta = view.symbol(f"{end}lower_angle") if has_beta else None
        draw_angles(canvas, pose, side, view.symbol(arm_angle(end)), beta)
    edge = 1.12 * max(outer.joint[0], outer.ball[0]) + 0.1 * outer.arm
    if linkage.has_links or view.mentions("lift", "height_change"):
        for pose in (inner, outer):
            draw_guide(canvas, (0, pose.foot[1]), (edge, pose.foot[1]))
        canvas.dimension((edge, inner.foot[1]), (edge, outer.foot[1]), view.symbol("lift"), -1.5)
    return canvas.scene(), view.say("ends_caption")
