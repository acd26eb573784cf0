"""`flywheel.slider_crank`: from the pressure on a piston to the torque on its crank, in one position."""

from __future__ import annotations

import math

from derive.errors import Refusal
from derive.planner.sheet import Sheet
from derive.quantities.measure import Measure
from derive.relations.quantity import SIGNED, Range
from derive.topics.flywheel.figures.linkage import draw_forces, draw_linkage

SHORTEST_USUAL_ROD = 2.5
_LAWS = (
    *("crank_stroke", "rod_angle", "piston_force", "piston_acceleration", "net_force", "rod_force", "side_force"),
    *("tangential_force", "crank_torque", "piston_inertia", "piston_velocity"),
)


def build(sheet: Sheet) -> None:
    sheet.new("angle", "angle", period="", range=SIGNED if sheet.data["angle"] else Range(0.0, math.tau, with_low=True))
    if sheet.data["angle"] and not sheet.data["rod_angle"]:
        _bound_rod_angle(sheet)
    sheet.new("machine_inertia", "machine_inertia", default=None, label=sheet.say("piston_inertia"))
    if sheet.data["machine_inertia"]:
        sheet.new("reciprocating_mass", "reciprocating_mass", default=None)
    if sheet.data["speed"]:  # a crank at rest is a problem of statics
        sheet.new("speed", "speed", range=Range(with_low=True))
    for law in _LAWS:
        sheet.use(law)
    if sheet.mentions("piston_velocity"):
        sheet.use("crank_power")
    sheet.procedure([], ["crank_radius", "rod_length"], _check_rod, always=True)
    for side_force in ("side_force", sheet.catalogue.law("side_force").right):
        sheet.check_with("torque", "frame_couple", side_force=side_force)
    sheet.convention(sheet.say("crank_convention"), ["angle"])
    if "net_force" in sheet.asked and sheet.mentions("reciprocating_mass"):
        sheet.convention(sheet.say("net_force_convention"), ["net_force"])
    for name in ("rod_force", "side_force"):
        if name in sheet.asked:
            sheet.convention(sheet.say(f"{name}_convention"), [name])
    sheet.sketch("linkage", draw_linkage)
    sheet.figure("rod_forces", draw_forces, ["rod_force", "rod_angle"])


def _bound_rod_angle(sheet: Sheet) -> None:
    """The rod is longer than the crank, so it leans to the same side, and less. That rules out false roots."""
    lean = math.asin(math.sin(sheet.value("angle")))
    if abs(lean) > 1e-9:
        sheet.new("rod_angle", "rod_angle", range=Range(min(lean, 0.0), max(lean, 0.0)))


def _check_rod(sheet: Sheet) -> None:
    if sheet.value("rod_length") <= sheet.value("crank_radius"):
        sources = sheet.sources(["rod_length", "crank_radius"])
        sizes = {"rod": sheet.measure("rod_length"), "crank": sheet.measure("crank_radius")}
        raise Refusal("unphysical", sheet.say("rod_too_short", sources=sources, **sizes), sources)


def review(sheet: Sheet) -> None:
    rod, crank = sheet.values.get("rod_length"), sheet.values.get("crank_radius")
    if rod and crank and rod < SHORTEST_USUAL_ROD * crank:
        sheet.warn(sheet.say("short_rod", value=Measure(rod / crank)))
