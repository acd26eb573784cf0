"""Drawings of Hartnell's governor and of the shaft governor."""

from __future__ import annotations

import math
from functools import partial

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN
from derive.figures.geometry import polar
from derive.figures.scene import Scene
from derive.figures.surface import panels
from derive.solution.view import View
from derive.text.inline import Math
from derive.topics.governor.parts import BALL, ENDS, Drawn, load, stated, weight


def hartnell_sketch(view: View) -> Drawn:
    return hartnell(view, view.is_declared("pivot_radius")), view.say("not_to_scale", what=view.phrase("hartnell_name"))


def hartnell(view: View, pivots: bool) -> Scene:
    """A schematic, in millimetres on the page."""
    canvas = Canvas(scale=0.85, language=view.language)
    canvas.centre_line((0, -11), (0, 35))
    canvas.polyline([(-21, 0), (-21, -6), (21, -6), (21, 0)], colour="muted")
    canvas.polyline([(-8, -6), (-8, 26), (8, 26), (8, -6)], colour="faint", width=THICK)
    canvas.spring((0, 4), (0, 26), view.symbol("spring_stiffness"), coils=5, radius=2.6)
    canvas.rectangle((-5.5, 0.8), (5.5, 4), fill="blue_tint")
    for side in (-1, 1):
        canvas.polyline([(4 * side, 0), (21 * side, 0), (21 * side, 22)], width=THICK)
        canvas.pin((21 * side, 0))
        canvas.dot((4 * side, 0), radius=0.8)
        canvas.dot((21 * side, 22), view.symbol(load(view, "ball_mass")) if side < 0 else "", "west", radius=BALL)
    if view.get(load(view, "sleeve_mass")) != 0:
        canvas.label((-5.5, 3), view.symbol(load(view, "sleeve_mass")), "north west")
    canvas.dimension((21, 0), (21, 22), stated(view, "ball_arm"), -7)
    canvas.dimension((4, 0), (21, 0), stated(view, "sleeve_arm"), -9.5)
    canvas.dimension((0, 24), (21, 24), view.symbol("radius"), 6.5)
    if pivots:
        canvas.dimension((-21, -6), (0, -6), stated(view, "pivot_radius"), -3.5)
    return canvas.scene()


def cranks(view: View) -> Drawn | None:
    if not view.has("ball_arm", "sleeve_arm", "min_radius", "max_radius"):
        return None
    pivot = view.get("pivot_radius", (view["min_radius"] + view["max_radius"]) / 2)
    sines = [(view[f"{end}radius"] - pivot) / view["ball_arm"] for end in ENDS]
    if max(map(abs, sines)) >= 1:
        return None
    scenes = [_crank(view, end, math.asin(sine)) for end, sine in zip(ENDS, sines, strict=True)]
    return panels(scenes, [view.equality(f"{end}radius") for end in ENDS], gap=12), view.say("cranks_caption")


def _crank(view: View, end: str, tilt: float) -> Scene:
    arm, lever, pivot = view["ball_arm"], view["sleeve_arm"], (0.0, 0.0)
    canvas = Canvas(scale=20 / max(arm, lever), language=view.language)
    ball, tip = polar(arm, math.pi / 2 - tilt), polar(lever, math.pi - tilt)
    canvas.line(pivot, (0, 0.8 * arm), colour="muted", width=THIN, dash="dashed")
    canvas.line(pivot, ball, view.symbol("ball_arm"), width=THICK)
    canvas.line(pivot, tip, view.symbol("sleeve_arm"), width=THICK)
    canvas.support(pivot)
    canvas.dot(ball, radius=BALL)
    canvas.dot(tip, radius=0.8)
    canvas.force(ball, "east", view.symbol(f"{end}centrifugal_force"), clear=BALL, length=10)
    push = view.latex(f"{end}spring_force")
    if view.get(load(view, "sleeve_mass")) != 0:
        push = rf"({push} + {weight(view, 'sleeve_mass')})"
    canvas.force(tip, "south", Math(rf"\tfrac{{1}}{{2}}{push}"), clear=0.8, length=10, pushing=True)
    if view.has(f"{end}crank_angle"):
        canvas.force(ball, "south", Math(weight(view, "ball_mass")), clear=BALL, length=6, pushing=True)
        canvas.angle(pivot, math.pi / 2, math.pi / 2 - tilt, view.symbol(f"{end}crank_angle"), radius=14)
    return canvas.scene()


def plate(view: View, radius: float, arm: float, lever: float, with_forces: bool) -> Scene:
    """The shaft is at the origin, and the weight straight above it on a level arm."""
    canvas = Canvas(66, 42, language=view.language)
    centre, ball, pivot, hook = (0.0, 0.0), (0.0, radius), (-arm, radius), (lever - arm, radius)
    reach = max(math.hypot(*pivot), math.hypot(*hook))
    anchor = (hook[0], 0.3 * radius)
    canvas.arc(centre, 1.42 * reach, math.radians(55), math.radians(160), view.say("plate"), colour="muted")
    canvas.circle(centre, 0.07 * reach, fill="blue_tint")
    canvas.rotation(centre, view.symbol("speed"), side="south", radius=7)
    canvas.line(pivot, (max(0.0, hook[0]), radius), width=THICK)
    if with_forces:
        canvas.force(ball, "north", view.symbol("centrifugal_force"), clear=BALL, length=11)
        canvas.force(hook, "south", view.symbol("spring_force"), length=11)
    else:
        canvas.spring(hook, anchor, view.symbol("spring_stiffness"), coils=4, radius=1.3)
        canvas.pin(anchor)
    canvas.pin(pivot)
    length = view.symbol if with_forces else partial(stated, view)
    mass = load(view, "ball_mass")
    canvas.dot(ball, "" if with_forces else view.symbol(mass), "north east", radius=BALL)
    canvas.dimension(pivot, ball, length("centrifugal_arm"), 9.5)
    canvas.dimension(pivot, hook, length("spring_arm"), 3)
    canvas.dimension(centre, ball, length("radius"), -7)
    return canvas.scene()


def shaft_sketch(view: View) -> Drawn:
    return plate(view, 1.0, 1.1, 0.85, False), view.say("not_to_scale", what=view.phrase("shaft_name"))


def shaft_forces(view: View) -> Drawn | None:
    sizes = ("radius", "centrifugal_arm", "spring_arm")
    if not view.has(*sizes):
        return None
    radius, arm, lever = (view[name] for name in sizes)
    return plate(view, radius, arm, lever, True), view.say("shaft_caption")


def bench_sketch(view: View) -> Drawn:
    """Any governor at rest, with its balls held apart by the force that the curve gives."""
    canvas = Canvas(scale=1, language=view.language)
    canvas.centre_line((0, -5), (0, 20))
    canvas.line((-9, 0), (9, 0), width=THICK)
    canvas.spring((-16, 11), (16, 11), coils=8, radius=1.4)
    for side in (-1, 1):
        canvas.line((9 * side, 0), (16 * side, 11), width=THICK)
        canvas.pin((9 * side, 0))
        canvas.dot((16 * side, 11), view.symbol(load(view, "ball_mass")) if side < 0 else "", "north", radius=BALL)
        canvas.force(
            (16 * side, 11), "east" if side > 0 else "west", view.symbol("centrifugal_force"), clear=BALL, length=9
        )
    canvas.dimension((0, 13), (16, 13), view.symbol("radius"), 4)
    return canvas.scene(), view.say("bench_caption")
