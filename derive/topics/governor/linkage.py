"""The linkage of a pendulum governor: which kind it is, and the laws that hold it at one position."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from derive.formulas.tree import node
from derive.planner.sheet import Sheet
from derive.topics.governor import band
from derive.topics.governor.positions import INNER, OUTER, Governor, Position, loaded


@dataclass(frozen=True)
class Linkage:
    """`mirrored` lower links are the arms' mirror image. `on_axis` arms have no offset, and a `bare` sleeve no load.
    Proell's extension is `upright` at one position."""

    governor: Governor
    kind: str
    mirrored: bool
    on_axis: bool
    bare: bool
    upright: Position

    @property
    def has_links(self) -> bool:
        return self.kind in ("porter", "proell")

    @property
    def has_constant_ratio(self) -> bool:
        return "lift_ratio" in self.governor.constant

    def is_tilted(self, at: Position) -> bool:
        return self.kind == "proell" and at != self.upright


def linkage_of(sheet: Sheet, upright: Position) -> Linkage:
    kind = sheet.choice("kind") or sheet.data["kind"].word()
    governor = loaded(sheet, bare_by_default=kind == "watt")
    sheet.declare("upper_arm", "upper_offset")
    mirrored = False
    if kind in ("porter", "proell"):
        _declare_links(sheet)
        mirrored = _are_equal(sheet, "lower_arm", "upper_arm") and _are_equal(sheet, "lower_offset", "upper_offset")
        mirrored = mirrored and not sheet.mentions("lower_angle")  # in a rhombus it has no name of its own
        if kind == "porter" and sheet.data["lift_ratio"]:
            sheet.declare("lift_ratio")
            mirrored = mirrored and math.isclose(sheet.values["lift_ratio"], 2, rel_tol=sheet.tolerance)
    else:
        sheet.declare("lift_ratio")
        sheet.default("lift_ratio", 1)
    if mirrored:
        same = {"lower_arm": "upper_arm", "lower_offset": "upper_offset", "lower_angle": "arm_angle"}
        governor = replace(governor, same_as=same)
    if kind in ("watt", "loaded_watt") or (kind == "porter" and mirrored):
        governor = governor.holding("lift_ratio", "sleeve_force", "insensitivity")
    on_axis = sheet.values.get("upper_offset") == 0
    return Linkage(governor, kind, mirrored, on_axis, sheet.values.get(governor.load("sleeve_mass")) == 0, upright)


def _declare_links(sheet: Sheet) -> None:
    """With the pivots on the axis, two given angles fix the ratio of the lengths, which then has no default."""
    if sheet.data["arm_angle"] and sheet.data["lower_angle"] and not sheet.mentions("upper_offset", "lower_offset"):
        sheet.new("lower_arm", "lower_arm", default=None)
    sheet.declare("lower_arm", "lower_offset")


def _are_equal(sheet: Sheet, lower: str, upper: str) -> bool:
    if lower in sheet.folded and sheet.folded[lower].name == upper:
        return True
    values = sheet.values
    return lower in values and upper in values and math.isclose(values[lower], values[upper], rel_tol=1e-12)


def _has_two_sides(linkage: Linkage, at: Position) -> bool:
    """Whether the data fix two of arm, radius and height outright, so that the third needs no angle."""
    governor, known = linkage.governor, linkage.governor.sheet.values
    loads = () if linkage.bare else map(governor.load, ("ball_mass", "sleeve_mass"))
    balanced = (governor.name("speed", at), "gravity", *loads)
    has_height = at.name("height") in known or all(name in known for name in balanced)
    return sum(("upper_arm" in known, at.name("radius") in known, has_height)) >= 2


def geometry(linkage: Linkage, at: Position) -> None:
    governor = linkage.governor
    governor.use("arm_reach", at)
    if linkage.has_links and not linkage.mirrored:
        governor.use("link_reach", at)
    heights = ("height_from_arm", "height_from_radius")
    for law in heights if linkage.on_axis else reversed(heights):
        governor.use(law, at)
    if linkage.on_axis and linkage.has_constant_ratio and _has_two_sides(linkage, at):
        # The offset drops out, but it makes the paper say that the arms are pivoted on the axis.
        reach = node(governor.name("radius", at)) - governor.term("upper_offset")
        governor.use("height_from_sides", at, radius=reach)
    if linkage.is_tilted(at):
        start = governor.name("lower_angle", linkage.upright)
        governor.use("proell_across", at, min_lower_angle=start)
        governor.use("proell_up", at, min_lower_angle=start)
        for law in ("proell_radius", "proell_centre", "proell_ratio"):
            governor.use(law, at)
    elif linkage.has_links:
        governor.use("rhombus_ratio" if linkage.mirrored else "lift_ratio", at)


def balance_law(linkage: Linkage, at: Position) -> str:
    """The law that ties the speed to the position, in the form that a textbook gives for this kind."""
    if linkage.kind == "proell":
        return "proell_moments" if linkage.is_tilted(at) else "proell_height"
    if linkage.bare:
        return "watt_height"
    return "porter_height" if linkage.mirrored else "loaded_height"


def balance(linkage: Linkage, at: Position) -> None:
    governor = linkage.governor
    governor.use(balance_law(linkage, at), at)
    path = governor.name("ball_radius" if linkage.is_tilted(at) else "radius", at)
    governor.use("centrifugal_force", at, radius=path)


def sleeve_force(linkage: Linkage, at: Position) -> None:
    is_rhombus = linkage.kind == "porter" and linkage.mirrored
    linkage.governor.use("porter_sleeve_force" if is_rhombus else "pendulum_sleeve_force", at)


def about_to_move(linkage: Linkage, at: Position) -> None:
    governor, height = linkage.governor, "height"
    if not band.limits_given(governor.sheet, at):
        return
    if linkage.kind == "proell":
        governor.use("tilted_equivalent" if linkage.is_tilted(at) else "upright_equivalent", at)
        height = "equivalent_height"
    law = "porter_friction" if linkage.kind == "porter" and linkage.mirrored else "pendulum_friction"
    band.about_to_move(governor, law, at, height=governor.name(height, at))


def lift_between(linkage: Linkage, lift: str, low: Position, high: Position) -> None:
    """The sleeve's rise from one position to another, under the name `lift`."""
    governor = linkage.governor
    governor.sheet.declare(lift)

    def use(law: str, *quantities: str) -> None:
        ends = {
            end.name(each): governor.name(each, at) for each in quantities for end, at in ((INNER, low), (OUTER, high))
        }
        governor.use(law, linkage.upright, lift=lift, **ends)

    if linkage.has_links and not linkage.mirrored:
        use("lift_from_links", "arm_angle", "lower_angle")
    elif linkage.on_axis:
        use("lift_from_heights", "height")
    else:
        use("lift_from_angles", "arm_angle")
