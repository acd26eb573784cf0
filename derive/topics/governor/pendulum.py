"""Watt's, Porter's and Proell's governors: balls on swinging arms, held in by weights."""

from __future__ import annotations

import math
from functools import partial
from itertools import combinations

from derive.planner.sheet import Sheet
from derive.quantities.measure import Measure
from derive.relations.quantity import SIGNED
from derive.topics.governor import band, graphs, linkage_figures
from derive.topics.governor.linkage import (
    Linkage,
    about_to_move,
    balance,
    geometry,
    lift_between,
    linkage_of,
    sleeve_force,
)
from derive.topics.governor.positions import ENDS, HERE, INNER, OUTER, RAISED, Position, wants

_TRAVEL = (*band.TRAVEL, "min_angle", "max_angle", "min_height", "max_height", "height_change", "max_ball_radius")
_EFFORT = (*band.EFFORT, "method")
_COMPONENTS = ("ball_component", "sleeve_component", "friction_component")
_TENSIONS = ("upper_arm_force", "lower_arm_force")
_ONE_POSITION = (
    *("radius", "arm_angle", "lower_angle", "height", "speed", "ball_radius", "centrifugal_force"),
    *(*_COMPONENTS, *_TENSIONS, *_EFFORT, "dead_band", "rising_speed", "falling_speed"),
)
_LEAST_USEFUL_HEIGHT = 0.02
_LARGEST_SMALL_RISE = 0.1


def build(sheet: Sheet) -> None:
    travels = sheet.mentions(*_TRAVEL)
    linkage = linkage_of(sheet, upright=INNER if travels else HERE)
    varying = () if linkage.has_constant_ratio else ("lift_ratio", "sleeve_force", "insensitivity")
    positions = [*(ENDS if travels else ())]
    if not travels or sheet.mentions(*_ONE_POSITION, *varying):
        positions.append(HERE)
    if linkage.kind == "proell" and HERE in positions:
        sheet.new("radius", "radius", label=sheet.say("joint_radius"))
    _present(linkage, positions)
    for at in positions:
        geometry(linkage, at)
    for at in positions:
        balance(linkage, at)
        sleeve_force(linkage, at)
    _compare_positions(linkage, positions)
    if travels:
        _travel(linkage)
    _friction(linkage, positions)
    if HERE in positions:
        _forces(linkage)
    if sheet.mentions(*_EFFORT):
        _effort(linkage)


def _needs_no_loads(linkage: Linkage) -> bool:
    """Whether a load is missing from a governor whose speeds are in a ratio that its heights fix."""
    governor = linkage.governor
    loads = [governor.load(mass) for mass in ("ball_mass", "sleeve_mass")]
    return linkage.has_constant_ratio and not linkage.bare and bool(governor.sheet.unknowns(loads))


def _compare_positions(linkage: Linkage, positions: list[Position]) -> None:
    """Where the loads are not both given, one position's height and speed still fix another's."""
    governor = linkage.governor
    if _needs_no_loads(linkage):
        for pair in combinations(positions, 2):
            ends = zip(ENDS, pair, strict=True)
            names = {end.name(each): at.name(each) for end, at in ends for each in ("height", "speed")}
            governor.use("heights_and_speeds", HERE, **names)


def _travel(linkage: Linkage) -> None:
    sheet = linkage.governor.sheet
    if sheet.values.get("upper_offset", -1) < 0:  # crossed arms may gain height as they open
        sheet.new("height_change", "height_change", range=SIGNED)
    sheet.use("height_change")
    lift_between(linkage, "lift", INNER, OUTER)
    if linkage.on_axis and (linkage.mirrored or not linkage.has_links):
        linkage.governor.use("lift_from_heights", INNER, min_height="height_change", max_height=0)
    if linkage.kind == "proell":
        sheet.check_with("max_ball_radius", "proell_moments", **linkage.governor.bindings("proell_moments", OUTER))
    band.speed_band(sheet)
    by_heights = _needs_no_loads(linkage) and not sheet.mentions(*band.SPEEDS, *band.TOTAL_BAND)
    if by_heights:
        sheet.use("irregularity_from_heights")
    band.stability(sheet, "heights" if by_heights else "speeds")
    band.keep_in_order(sheet, "radius")
    band.keep_in_order(sheet, "arm_angle")


def _friction(linkage: Linkage, positions: list[Position]) -> None:
    governor, sheet = linkage.governor, linkage.governor.sheet
    rubs = band.has_friction(sheet, "friction")
    if rubs and HERE in positions:
        band.dead_band(governor, "insensitivity")
    if INNER in positions and (rubs or sheet.mentions(*band.TOTAL_BAND)):
        band.total_band(governor, "insensitivity" if rubs else None)
    for at in positions:
        about_to_move(linkage, at)
    band.define_terms(sheet, "sleeve_force", "insensitivity")


def _forces(linkage: Linkage) -> None:
    governor, sheet = linkage.governor, linkage.governor.sheet
    if linkage.kind == "proell":
        if not linkage.is_tilted(HERE):
            governor.use("proell_upright_radius")
        if sheet.mentions("upper_arm_force"):
            governor.use("upper_arm_force")
        return
    if wants(sheet, *_COMPONENTS):
        for law in ("ball_component", "sleeve_component", "components"):
            governor.use(law)
        if sheet.mentions("friction", "friction_component", *band.DEAD_BAND):
            governor.use("friction_component")
    if wants(sheet, "centrifugal_force", *_COMPONENTS, *_TENSIONS):  # otherwise it only repeats the law of the height
        governor.use("controlling_force")
    if wants(sheet, *_TENSIONS) and (linkage.has_links or linkage.bare):
        governor.use("upper_arm_force")
        if linkage.has_links:
            governor.use("lower_arm_force")
            sheet.check_with("centrifugal_force", "radial_balance", **governor.bindings("radial_balance"))


def _effort(linkage: Linkage) -> None:
    governor, sheet = linkage.governor, linkage.governor.sheet
    if sheet.choice("method") == "first_order":
        if linkage.kind == "proell":
            raise sheet.data["method"].refusal(sheet.say("no_first_order"))
        governor.use("first_order_effort")
        governor.use("first_order_lift")
        sheet.convention(sheet.say("first_order_convention"), when=["effort", "effort_lift"])
    else:
        governor.use("effort")
        if wants(sheet, "effort_lift", "governor_power"):
            _raised_position(linkage)
    band.power(governor)


def _raised_position(linkage: Linkage) -> None:
    governor = linkage.governor
    geometry(linkage, RAISED)
    governor.name("speed", RAISED)
    if linkage.has_constant_ratio:
        governor.use("raised_height")
    else:
        governor.use("raised_speed")
        balance(linkage, RAISED)
    lift_between(linkage, "effort_lift", HERE, RAISED)
    # Crossed arms fit one speed at two angles. A rise in speed takes the balls to the one further out.
    band.seek_beyond(governor.sheet, RAISED.name("arm_angle"), "arm_angle", "low")


def _present(linkage: Linkage, positions: list[Position]) -> None:
    sheet = linkage.governor.sheet
    placed = [at.name(each) for at in positions for each in ("height", "arm_angle", "lift_ratio", "sleeve_force")]
    if linkage.mirrored and not sheet.data["lower_arm"]:
        sheet.convention(sheet.say("rhombus_convention"), when=[*placed, "lift_ratio", "sleeve_force"])
    if linkage.kind == "proell":
        sheet.convention(sheet.say("upright_inside" if INNER in positions else "upright_here"), when=placed)
    sheet.sketch("governor", partial(linkage_figures.sketch, linkage), covers=["kind"])
    if INNER in positions:
        for found in ("arm_angle", "height"):  # it is drawn once, after whichever pair is found first
            sheet.figure(
                "travel_ends", partial(linkage_figures.both_ends, linkage), when=[end.name(found) for end in ENDS]
            )
        sheet.figure("speed_radius", partial(graphs.speed_against_radius, linkage), when=["min_speed", "max_speed"])
        if linkage.kind == "proell":
            sheet.figure(
                "link_forces",
                partial(linkage_figures.tilted_link, linkage, OUTER),
                when=[OUTER.name("centre_distance")],
            )
    else:
        balanced = ["height", "speed", *(["extension"] if linkage.kind == "proell" else [])]
        sheet.figure("equilibrium", partial(linkage_figures.equilibrium, linkage), when=balanced)


def review(sheet: Sheet) -> None:
    band.review(sheet)
    values = sheet.values
    flat = [name for name in ("height", "max_height") if values.get(name, math.inf) < _LEAST_USEFUL_HEIGHT]
    if flat and values.get("upper_offset") == 0:
        sheet.warn(sheet.say("too_flat", value=sheet.measure(flat[0])))
    has_constant_ratio = not {"lower_angle", "extension"} & sheet.quantities.keys()
    if has_constant_ratio and values.get("upper_offset", 0) < 0 and {"arm_angle", "upper_arm"} <= values.keys():
        limit = math.asin(min(1.0, -values["upper_offset"] / values["upper_arm"]) ** (1 / 3))
        if values["arm_angle"] < limit:
            shown = Measure(limit, sheet.quantities["arm_angle"].unit)
            sheet.warn(sheet.say("crossed_unstable", angle=sheet.measure("arm_angle"), limit=shown))
    if values.get("method") == "first_order":
        if values.get("speed_rise", 0) > _LARGEST_SMALL_RISE:
            sheet.warn(sheet.say("large_rise", value=sheet.measure("speed_rise")))
        if sheet.mentions("effort_lift", "governor_power") and (values.get("upper_offset") or not has_constant_ratio):
            sheet.warn(sheet.say("rough_lift"))
