"""A pendulum governor's linkage in one position, and how its parts are drawn.

The origin is on the axis, level with the pivots of the arms.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN, Content
from derive.figures.geometry import between, polar
from derive.figures.scene import Colour, Point
from derive.text.inline import Math
from derive.topics.governor.parts import BALL, Linkage

_LABEL_WIDTH, _LONGEST_ARC = 5.2, 13.0  # millimetres
_SLEEVE = 0.15  # its depth, as a share of the arm
DOWN, UP = -math.pi / 2, math.pi / 2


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


def pose_at(linkage: Linkage, size: dict[str, float], alpha: float, upright_beta: float | None = None) -> Pose:
    pivot = (size["upper_offset"], 0.0)
    joint = polar(size["upper_arm"], DOWN + alpha, pivot)
    if not linkage.has_links:
        # A small rhombus tied part of the way down the arms gives the sleeve Watt's lift ratio.
        tie = between(pivot, joint, min(size["lift_ratio"] / 2, 1.0))
        return Pose(size["upper_arm"], alpha, alpha, pivot, joint, tie, (pivot[0], 2 * tie[1]), joint)
    beta = math.asin(max(-1.0, min(1.0, (joint[0] - size["lower_offset"]) / size["lower_arm"])))
    foot = (size["lower_offset"], joint[1] - size["lower_arm"] * math.cos(beta))
    lean = 0.0 if upright_beta is None else beta - upright_beta
    ball = polar(size.get("extension", 0.0), UP - lean, joint)
    return Pose(size["upper_arm"], alpha, beta, pivot, joint, joint, foot, ball)


def mirror(point: Point, side: int = -1) -> Point:
    return side * point[0], point[1]


def draw_half(canvas: Canvas, pose: Pose, side: int, colour: Colour = "ink") -> None:
    pivot, joint, tie, foot, ball = (
        mirror(point, side) for point in (pose.pivot, pose.joint, pose.tie, pose.foot, pose.ball)
    )
    for start, end in ((pivot, joint), (tie, foot), (joint, ball), ((0.0, 0.0), pivot), ((0.0, foot[1]), foot)):
        if start != end:
            canvas.line(start, end, width=THICK, colour=colour)
    for point in (pivot, tie, foot):
        canvas.pin(point)
    canvas.dot(ball, radius=BALL, colour=colour)


def draw_sleeve(canvas: Canvas, pose: Pose, left: float = -1.0, right: float = 1.0) -> None:
    half, level = max(0.11 * pose.arm, abs(pose.foot[0])), pose.foot[1]
    canvas.rectangle((left * half, level), (right * half, level - _SLEEVE * pose.arm), fill="blue_tint")


def draw_guide(canvas: Canvas, start: Point, end: Point) -> None:
    canvas.line(start, end, colour="muted", width=THIN)


def draw_angles(canvas: Canvas, pose: Pose, side: int, alpha: Math, beta: Math | None) -> None:
    """Crossed arms crowd the pivots, so their angle is marked at the other end. A narrow angle gets a longer arc,
    beyond which its label still fits between the sides."""
    is_crowded = pose.pivot[0] < 0 and pose.ball == pose.joint
    marks = [
        (pose.joint, UP, side * pose.alpha, alpha) if is_crowded else (pose.pivot, DOWN, side * pose.alpha, alpha),
        *([(pose.foot, UP, -side * pose.beta, beta)] if beta else []),
    ]
    for corner, vertical, turn, label in marks:
        vertex, radius = mirror(corner, side), min(_LONGEST_ARC, max(7.0, _LABEL_WIDTH / max(abs(turn), 0.1)))
        if vertex[0]:
            draw_guide(canvas, vertex, polar(0.05 * radius * pose.arm, vertical, vertex))
        canvas.angle(vertex, vertical, vertical + turn, label, radius=radius)


def draw_across(canvas: Canvas, point: Point, level: float, label: Content) -> None:
    """A point's distance from the axis, dimensioned at this level."""
    draw_guide(canvas, point, (point[0], level))
    canvas.dimension((0, level), (point[0], level), label)


def floor_of(pose: Pose) -> float:
    """A level clear of the sleeve and the balls, for dimensions."""
    return min(pose.foot[1] - _SLEEVE * pose.arm, pose.joint[1]) - 0.2 * pose.arm
