"""Mounting a correction: as a mass, as a hole, or shared between the two nearest blades or bolt holes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

from derive.errors import Refusal
from derive.planner.sheet import Sheet, equality_of
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, Unit
from derive.relations.quantity import subscripted
from derive.topics.balancing import figures, stock
from derive.topics.balancing.planes import MOST_PLANES, Planes, is_mass, read_planes, weight_units
from derive.topics.balancing.positions import SAME_ANGLE, amount_unit, nothing, position_givens, read_positions
from derive.topics.balancing.response import Response
from derive.topics.balancing.working import angle_of, asked, lacking, offer, rule_for, work

_SPLITS = {"split": "correction", "removal_split": "removal"}


def build(sheet: Sheet) -> None:
    fields = sheet.data["correction"].items(MOST_PLANES)
    if not fields:
        raise Refusal("underdetermined", sheet.say("no_correction"), ["correction"])
    planes = read_planes(sheet, len(fields), weight_units(sheet, [*fields, *sheet.data["stock"].items()]))
    for plane, field in enumerate(fields, 1):
        planes.read(sheet, f"correction.{plane}", "correction", plane, field)
    add(sheet, planes, None)


def add(sheet: Sheet, planes: Planes, response: Response | None) -> None:
    """All that follows from `correction.j`."""
    corrections = planes.names("correction")
    for name, correction in zip(planes.each(sheet, "removal"), corrections, strict=True):
        offer(sheet, name, "removal", correction=correction)
    _add_masses(sheet, planes)
    positions = read_positions(sheet)
    for stem, source in _SPLITS.items():
        if not positions:
            lacking(sheet, [stem], "positions", "position_count")
        for plane, name in enumerate(planes.each(sheet, stem, unit=amount_unit(planes)) if positions else (), 1):
            needs = [f"{source}.{plane}", *([f"correction_mass.{plane}"] if planes.radii else [])]
            sheet.procedure(
                [name], needs, partial(_split, planes=planes, plane=plane, stem=stem, needs=needs, positions=positions)
            )
    if stems := [stem for stem in _SPLITS if asked(sheet, stem)]:
        rule_for(sheet, sheet.say("both_splits_rule" if stems[1:] else f"{stems[0]}_rule"), *stems)
    stock.add(sheet, planes, positions, response)
    if positions:
        order = sheet.say("listed_order" if sheet.data["positions"] else "spaced_order")
        rule_for(sheet, order, *_SPLITS, "stock_weights")
    figures.add_end_views(sheet, planes, positions, response.runs if response else None)


def _add_masses(sheet: Sheet, planes: Planes) -> None:
    masses = planes.each(sheet, "correction_mass", unit=planes.mass_unit)
    usual, drill = sheet.catalogue.quantity("hole_depth").unit, sheet.data["drill_diameter"]
    depths = planes.each(sheet, "hole_depth", unit=drill.measure(usual).unit if drill else usual)
    radii = planes.mounting or ("radius",) * planes.count
    if planes.radii != planes.mounting and sheet.data["radius"] and sheet.slipped("radius_change_ignored"):
        radii = planes.radii
    for mass, depth, correction, radius in zip(masses, depths, planes.names("correction"), radii, strict=True):
        if not is_mass(planes.unit):
            sheet.declare(radius)
            offer(sheet, mass, "correction_mass", correction=correction, correction_radius=radius)
        elif sheet.asked or sheet.mentions("drill_diameter"):
            offer(sheet, mass, "plain_mass", weight_mass=correction)
        sheet.use("drilled_mass", correction_mass=mass, hole_depth=depth)
    sheet.convention(sheet.say("flat_hole"), depths)


def _split(
    sheet: Sheet, planes: Planes, plane: int, stem: str, needs: Sequence[str], positions: Sequence[float]
) -> None:
    """`needs` are the weight to share out and, if it has a radius, its mass."""
    name, weight, unit = f"{stem}.{plane}", sheet.value(needs[0]), amount_unit(planes)
    members = [nothing(sheet, unit)] * len(positions)
    if not weight:
        return sheet.collect(name, members, sheet.say("nothing_to_split"))
    angle = angle_of(weight)
    behind = [(angle - position + SAME_ANGLE) % math.tau for position in positions]
    before, after = behind.index(min(behind)), behind.index(max(behind))
    is_on_position = behind[before] <= 2 * SAME_ANGLE
    if not is_on_position and behind[after] - behind[before] <= math.pi + SAME_ANGLE:
        ends = {"before": Measure(positions[before], DEGREE), "after": Measure(positions[after], DEGREE)}
        phrase = sheet.say("gap_too_wide", answer=name, angle=Measure(angle, DEGREE), **ends)
        raise Refusal("unphysical", phrase, ["positions", *["position_count"] * bool(sheet.data["position_count"])])

    def own(like: str, unit: Unit = DEGREE) -> str:
        symbol = subscripted(sheet.catalogue.quantity(like).symbol, planes.index(plane)) + "'" * (stem != "split")
        return planes.new(sheet, f"{like} of {name}", like, plane, symbol=symbol, unit=unit, inner=True)

    size = needs[1] if needs[1:] else own("shared_size", unit)
    parts = {"shared_size": size, **{like: own(like) for like in ("shared_angle", "angle_before", "angle_after")}}
    values = (abs(weight), angle, positions[before], positions[after] or math.tau)
    used = list(parts)[: 2 if is_on_position else 4]
    what = sheet.say(f"{stem}_what" + "_in" * (planes.count > 1), plane=plane)
    text = sheet.say("on_a_position" if is_on_position else "between", what=what)
    with sheet.step(text(**{like: equality_of(parts[like]) for like in used})):
        for like, value in zip(used, values, strict=False):
            if parts[like] not in sheet.values:
                sheet.decide(parts[like], value, None, [needs[0], *position_givens(sheet)])
        members[before] = size
        for place, like in () if is_on_position else ((before, "share_before"), (after, "share_after")):
            members[place] = own(like, unit)
            work(sheet, members[place], like, **parts)
        sheet.collect(name, members, sheet.say("by_position"))
    if not is_on_position:
        seats = {"stock_amount": [members[before], members[after]], "allowed_angle": list(parts.values())[2:]}
        radius = planes.mounting[plane - 1] if planes.radii else 1
        sheet.check_with(needs[0], "shares_add", correction=needs[0], correction_radius=radius, **seats)
    return None
