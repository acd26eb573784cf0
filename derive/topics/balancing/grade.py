"""Balance quality grades for rigid rotors, after ISO 21940-11."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from derive.errors import Refusal, invalid
from derive.formulas.tree import Node, node
from derive.planner.sheet import Sheet, equality_of
from derive.quantities.units import unit
from derive.relations.quantity import Range
from derive.topics.balancing.planes import Planes, is_mass, read_planes, weight_units
from derive.topics.balancing.working import asked, inner, lacking, offer, size_of, work

_TIED = ("grade", "rotor_mass", "max_speed", "permissible_unbalance")
_INPUTS = (*_TIED, "plane_distances")
_VERDICTS = ("achieved_grade", "within_grade")
_ANSWERS = ("permissible_eccentricity", "permissible_mass", "permissible_force", "plane_tolerance", *_VERDICTS)
# The standard's own way to write a grade, such as G 6.3.
_NAMED = re.compile(r"G[ -]?([0-9][0-9.,]*)")
_SHARES = (0.3, 0.7)


def build(sheet: Sheet) -> None:
    fields = sheet.data["residual_unbalance"].items(2)
    planes = read_planes(sheet, len(fields) or 2, weight_units(sheet, fields) or [unit("g*mm")])
    for plane, field in enumerate(fields, 1):
        name = f"residual_unbalance.{plane}"
        if field.measure().is_phasor:
            planes.read(sheet, name, "residual_unbalance", plane, field)
        else:
            planes.read(sheet, name, "residual_unbalance", plane, field, form="number", range=Range(with_low=True))
    _add_tolerances(sheet, planes)
    if fields:
        _add_verdict(sheet, planes, planes.names("residual_unbalance"))
    else:
        lacking(sheet, _VERDICTS, "residual_unbalance")


def add_to_balancing(sheet: Sheet, planes: Planes, residuals: Sequence[str]) -> None:
    """The grade of a rotor that has just been balanced, if the problem speaks of it."""
    if not sheet.mentions(*_INPUTS) and not asked(sheet, *_ANSWERS):
        return
    if planes.count > 2 and asked(sheet, "plane_tolerance", *_VERDICTS):
        raise invalid(sheet.say("grade_two_planes"), "grade", "runs")
    _add_tolerances(sheet, planes)
    if not residuals:
        lacking(sheet, _VERDICTS, "check_vibration", "check_reduction")
    elif planes.count <= 2:
        _add_verdict(sheet, planes, residuals)


def _add_tolerances(sheet: Sheet, planes: Planes) -> None:
    field = sheet.data["grade"]
    if isinstance(field.raw, str) and (named := _NAMED.fullmatch(field.raw.strip())):
        sheet.new("grade", "grade", source=replace(field, raw=f"{named[1]} mm/s"))
    for law in ("permissible_unbalance", "grade", "eccentricity", "permissible_force"):
        sheet.use(law)
    _name_the_missing(sheet)
    radii = planes.radii or ("radius",)
    if len({sheet.values.get(name) for name in radii}) == 1:
        sheet.declare(radii[0])
        sheet.use("permissible_mass", radius=radii[0])
    elif asked(sheet, "permissible_mass"):
        raise invalid(sheet.say("one_radius"), "radius")
    distances = _read_distances(sheet, planes)
    if planes.count > 2:
        return
    names = planes.each(sheet, "plane_tolerance", unit=sheet.quantities["permissible_unbalance"].unit)
    if planes.count == 1:
        offer(sheet, names[0], "whole_tolerance")
    elif not distances:
        for name in names:
            offer(sheet, name, "half_tolerance")
        sheet.convention(sheet.say("equal_shares"), [*names, "achieved_grade"])
    else:
        shares = [inner(sheet, f"share.{plane}", "share", plane) for plane in planes.numbers]
        sheet.procedure(shares, distances, partial(_share, shares=shares, distances=distances))
        for name, share in zip(names, shares, strict=True):
            offer(sheet, name, "plane_tolerance", share=share)
        sheet.convention(sheet.say("lever_shares"), shares)


def _name_the_missing(sheet: Sheet) -> None:
    """With two or more of the four to give, the planner would rather suggest one result that follows from them."""
    missing = sheet.unknowns(_TIED)
    if len(missing) > 2 and not any(key.partition(".")[0] in _ANSWERS for key in sheet.data.raw):
        refusal = Refusal("underdetermined", sheet.say("three_of_four", names=list(missing)), missing)
        sheet.refuse([name for name in missing if name in (*sheet.asked, "permissible_unbalance")], refusal)


def _read_distances(sheet: Sheet, planes: Planes) -> list[str]:
    field = sheet.data["plane_distances"]
    if not field:
        return []
    if planes.count != 2 or len(field.items()) != 2:
        raise field.refusal(sheet.say("two_distances"))
    likes = ("first_distance", "second_distance")
    names = [sheet.new(like, like, source=each) for like, each in zip(likes, field.items(), strict=True)]
    if not any(sheet.values[name] for name in names):
        raise Refusal("unphysical", sheet.say("no_distances"), field.mentions).at(field.path)
    return names


def _share(sheet: Sheet, shares: Sequence[str], distances: Sequence[str]) -> None:
    near, far = map(sheet.value, distances)
    is_limited = not _SHARES[0] - 1e-12 <= far / (near + far) <= _SHARES[1] + 1e-12
    lever = inner(sheet, "lever_share", "lever_share") if is_limited else shares[0]
    with sheet.step(sheet.say("lever_rule")):
        work(sheet, lever, "lever_share")
    with sheet.step(sheet.say("share_limited" if is_limited else "share_rest")):
        if is_limited:
            work(sheet, shares[0], "limited_share")
        work(sheet, shares[1], "other_share", lever_share=shares[0])


def _add_verdict(sheet: Sheet, planes: Planes, residuals: Sequence[str]) -> None:
    if is_mass(planes.unit):
        return lacking(sheet, _VERDICTS, "radius")
    sizes: list[Node] = [size_of(sheet, name) for name in residuals]
    if planes.unit == unit("g*cm") and sheet.slipped("centimetres_as_millimetres"):
        sizes = [size / node(10) for size in sizes]
    if sheet.data["grade"] and not sheet.data["achieved_grade"]:
        tolerances = planes.names("plane_tolerance") if planes.count > 1 else ["permissible_unbalance"]
        sheet.use("achieved_grade", residual_size=sizes, plane_tolerance=tolerances)
    elif sheet.data["plane_distances"]:
        sheet.use("grade_reached", residual_size=sizes, share=planes.names("share"))
    else:
        sheet.use("grade_reached", residual_size=[planes.count * size for size in sizes], share=1)
    sheet.convention(sheet.say("achieved_in_two" if planes.count > 1 else "achieved_in_one"), ["achieved_grade"])

    def judge(sheet: Sheet) -> None:
        passes = sheet.value("achieved_grade") <= sheet.value("grade") * (1 + 1e-9)
        grades = {"achieved": equality_of("achieved_grade"), "required": equality_of("grade")}
        sheet.decide("within_grade", passes, sheet.say("grade_met" if passes else "grade_missed", **grades))

    sheet.declare("within_grade")
    return sheet.procedure(["within_grade"], ["achieved_grade", "grade"], judge)
