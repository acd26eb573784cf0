"""Governors that work against a spring: Hartnell's, and the shaft governor."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from derive.errors import Refusal
from derive.formulas.tree import node
from derive.planner.sheet import Sheet
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE
from derive.topics.governor import band, graphs, spring_figures
from derive.topics.governor.positions import ENDS, HERE, RAISED, Governor, Position, loaded, wants

_ONE_POSITION = ("radius", "speed", "centrifugal_force", "spring_force", "sleeve_force", *band.DEAD_BAND, *band.EFFORT)
_ISOCHRONISM = ("isochronous_speed", "isochronous_compression")
_STEEPEST_CRANK = math.radians(45)
_LARGEST_SMALL_SWING = math.radians(50)


def build_hartnell(sheet: Sheet) -> None:
    governor = loaded(sheet, bare_by_default=True)
    is_oblique = sheet.choice("obliquity") == "included"
    positions = [*ENDS, *([HERE] if sheet.mentions(*_ONE_POSITION) else [])]
    sheet.declare("ball_arm", "sleeve_arm")
    if sheet.mentions("pivot_radius"):
        sheet.declare("pivot_radius")
    governor.use("crank_lift")
    _cranks(governor, positions, is_oblique)
    if is_oblique:
        _seek_working_tilts(governor, positions)
    governor.use("spring_stiffness")
    governor.use("initial_compression")
    if HERE in positions:
        governor.use("spring_force_at")
    if HERE in positions and not sheet.data["min_radius"]:  # the inner end may stay unknown
        onward = {"min_radius": "radius", "min_spring_force": "spring_force"}
        governor.use("spring_force_at", HERE, radius="max_radius", spring_force="max_spring_force", **onward)
    if HERE in positions and not (is_oblique or sheet.mentions("ball_arm", "sleeve_arm")):
        governor.use("crank_force_line")
    if sheet.mentions(*band.EFFORT):
        _effort(governor, is_oblique)
    if sheet.mentions(*_ISOCHRONISM) or (wants(sheet) and not is_oblique):
        governor.use("isochronous_crank_speed")
        governor.use("isochronous_compression")
        _check_isochronism(governor)
    band.speed_band(sheet)
    band.stability(sheet, "irregularity" if not is_oblique and band.band_from_forces(sheet) else "speeds")
    band.keep_in_order(sheet, "radius")
    sheet.procedure([], ["min_radius", "max_radius"], _seek_within_reach, always=True)
    sheet.procedure([], ["min_radius", "max_radius", "ball_arm"], _check_reach, always=True)
    _friction(governor, positions)
    sheet.sketch("governor", partial(spring_figures.hartnell_sketch, governor))
    sheet.figure(
        "crank_forces", partial(spring_figures.cranks, governor), when=["min_spring_force", "max_spring_force"]
    )
    if not is_oblique:  # only then is the controlling force a straight line
        line = [(end.name("radius"), end.name("centrifugal_force")) for end in ENDS]
        sheet.figure(
            "controlling_force", partial(graphs.controlling_force, line), when=[*line[0], *line[1], "spring_stiffness"]
        )


def _cranks(governor: Governor, positions: list[Position], is_oblique: bool) -> None:
    laws = ("crank_angle", "oblique_crank_moments") if is_oblique else ("crank_moments",)
    for law in ("centrifugal_force", *laws):
        for at in positions:
            governor.use(law, at)


def _seek_working_tilts(governor: Governor, positions: list[Position]) -> None:
    """Near the horizontal the ball's weight gives a second, unstable equilibrium, which no sleeve's travel reaches."""
    sheet = governor.sheet
    for at in positions:
        if not (sheet.data[at.name("radius")] or (at in ENDS and sheet.data["lift"])):
            tilt = at.name("crank_angle")
            sheet.quantities[tilt] = replace(sheet.quantities[tilt], impossible=sheet.say("no_working_tilt"))
            band.narrow(sheet, tilt, "high", _STEEPEST_CRANK)


def _effort(governor: Governor, is_oblique: bool) -> None:
    sheet = governor.sheet
    governor.use("effort")
    if wants(sheet, "effort_lift", "governor_power"):
        sheet.new("effort_lift", "effort_lift", impossible=sheet.say("no_raised_position"))
        governor.name("speed", RAISED)
        governor.use("raised_speed")
        if is_oblique:
            _raised_cranks(governor)
        else:
            governor.use("crank_effort_lift")
    band.power(governor)


def _raised_cranks(governor: Governor) -> None:
    radius, force = (governor.name(each, RAISED) for each in ("radius", "spring_force"))
    _cranks(governor, [RAISED], is_oblique=True)
    _seek_working_tilts(governor, [RAISED])
    governor.use(
        "spring_force_at", radius=radius, spring_force=force, min_radius="radius", min_spring_force="spring_force"
    )
    governor.use("crank_lift", lift="effort_lift", min_radius="radius", max_radius=radius)


def _seek_within_reach(sheet: Sheet) -> None:
    """A ball arm too short for the travel is no solution."""
    band.narrow(sheet, "ball_arm", "low", max(0.0, sheet.values["max_radius"] - sheet.values["min_radius"]) / 2)


def _check_reach(sheet: Sheet) -> None:
    travel = sheet.values["max_radius"] - sheet.values["min_radius"]
    if travel >= 2 * sheet.values["ball_arm"] and not sheet.replay:
        sources = sheet.sources(["min_radius", "max_radius", "ball_arm"])
        sizes = {"travel": sheet.measure("ball_arm", travel), "arm": sheet.measure("ball_arm")}
        raise Refusal("unphysical", sheet.say("crank_too_short", sources=sources, **sizes), sources)


def _check_isochronism(governor: Governor) -> None:
    """With the spring so set, the balls must be in equilibrium at that speed at the outer end too."""
    ball = node("ball_weight") / "gravity" if governor.in_weights else node("ball_mass")
    spring = node("spring_stiffness") * (node("isochronous_compression") + "lift")
    pull = ball * node("isochronous_speed") ** 2 * "max_radius"
    bound = governor.bindings("crank_moments", spring_force=spring, centrifugal_force=pull)
    governor.sheet.check_with("isochronous_speed", "crank_moments", **bound)


def _friction(governor: Governor, positions: list[Position]) -> None:
    sheet = governor.sheet
    rubs = band.has_friction(sheet, "friction")
    for at in positions:
        if rubs or at == HERE:
            governor.use("crank_sleeve_force", at)
        band.about_to_move(governor, "crank_friction", at)
    if rubs and HERE in positions:
        band.dead_band(governor, "insensitivity")
    if rubs or sheet.mentions(*band.TOTAL_BAND):
        band.total_band(governor, "insensitivity" if rubs else None)
    band.define_terms(sheet, "sleeve_force", "insensitivity", wording="crank_")


def review_hartnell(sheet: Sheet) -> None:
    band.review(sheet)
    values = sheet.values
    if values["obliquity"] == "included" and sheet.mentions(*_ISOCHRONISM):
        sheet.warn(sheet.say("isochronous_oblique"))
    if "isochronous_compression" in sheet.asked and values["isochronous_compression"] < 0:
        sheet.warn(sheet.say("never_isochronous"))
    if values["obliquity"] == "neglected" and {"lift", "sleeve_arm"} <= values.keys():
        swing = 2 * math.asin(min(1.0, values["lift"] / (2 * values["sleeve_arm"])))
        if swing > _LARGEST_SMALL_SWING:
            sheet.warn(sheet.say("steep_crank", value=Measure(swing, DEGREE)))


def build_shaft(sheet: Sheet) -> None:
    for name, label in (("ball_mass", "weight_mass"), ("ball_weight", "weight_weight")):
        if sheet.mentions(name):
            sheet.new(name, name, label=sheet.say(label))
    governor = loaded(sheet, sleeve=False)
    sheet.new("spring_force", "spring_force", impossible=None)
    for law in ("stretched_spring", "shaft_moments", "centrifugal_force"):
        governor.use(law)
    sheet.convention(sheet.say("shaft_convention"), when=["centrifugal_arm", "spring_arm"])
    sheet.sketch("governor", spring_figures.shaft_sketch)
    sheet.figure("weight_forces", spring_figures.shaft_forces, when=["centrifugal_force", "spring_force"])
