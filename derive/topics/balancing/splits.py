"""Sharing a correction between the two blades or bolt holes that lie on either side of it."""

from __future__ import annotations

import math
from functools import partial

from derive.errors import Refusal
from derive.formulas.tree import call
from derive.models.scope import Scope
from derive.operators.polygon_sides import angle_of
from derive.planner.sheet import Sheet, equality_of
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, Unit
from derive.relations.quantity import subscripted
from derive.topics.balancing.positions import SAME_ANGLE, nothing, read_positions
from derive.topics.balancing.weights import PLANES, has_radii

_SPLITS = {"split": "correction", "removal_split": "removal"}


def add(scope: Scope) -> None:
    for stem, source in _SPLITS.items() if scope.once(read_positions).angles else ():
        for plane in scope.each(PLANES):
            needs = list(map(plane.own, [source, *["correction_mass"] * has_radii(scope.sheet)]))
            scope.sheet.procedure([plane.own(stem)], needs, partial(_split, plane, stem, needs))


def _split(plane: Scope, stem: str, needs: list[str], sheet: Sheet) -> None:
    """`needs` are the weight to share out and, if it has a radius, its mass."""
    name, weight, unit = plane.name(stem), sheet.value(needs[0]), plane.setup.unit_of("stock_amount")
    positions, row = plane.once(read_positions), plane.within[-1]
    members = [nothing(sheet, unit)] * len(positions.angles)
    if not weight:
        sheet.collect(name, members, sheet.say("nothing_to_split"))
        return
    angle = angle_of(weight)
    behind = [(angle - position + SAME_ANGLE) % math.tau for position in positions.angles]
    before, after = behind.index(min(behind)), behind.index(max(behind))
    is_on_position = behind[before] <= 2 * SAME_ANGLE
    if not is_on_position and behind[after] - behind[before] <= math.pi + SAME_ANGLE:
        gap = {"before": Measure(positions.angles[before], DEGREE), "after": Measure(positions.angles[after], DEGREE)}
        phrase = sheet.say("gap_too_wide", answer=name, angle=Measure(angle, DEGREE), **gap)
        raise Refusal("unphysical", phrase, ["positions", *["position_count"] * bool(sheet.data["position_count"])])

    def own(like: str, unit: Unit = DEGREE) -> str:
        symbol = subscripted(sheet.catalogue.quantity(like).symbol, row.index) + "'" * (stem != "split")
        return sheet.fresh(like, name, symbol=symbol, unit=unit)

    size = needs[1] if needs[1:] else own("shared_size", unit)
    parts = {"shared_size": size, **{like: own(like) for like in ("shared_angle", "angle_before", "angle_after")}}
    ends = {"angle_before": positions.angles[before], "angle_after": positions.angles[after] or math.tau}
    used = list(parts)[: 2 if is_on_position else 4]
    what = sheet.say(f"{stem}_what" + "_in" * bool(row.index), plane=row.key)
    text = sheet.say("on_a_position" if is_on_position else "between", what=what)
    with sheet.step(text(**{like: equality_of(parts[like]) for like in used})):
        for like, part in (("shared_size", "abs"), ("shared_angle", "arg")):
            if not sheet.is_known(parts[like]):
                sheet.read_off(parts[like], call(part, needs[0]), positions.givens)
        for like in used[2:]:
            sheet.decide(parts[like], ends[like], None, [needs[0], *positions.givens])
        members[before] = size
        for place, like in () if is_on_position else ((before, "share_before"), (after, "share_after")):
            members[place] = own(like, unit)
            sheet.compute(members[place], like, **parts, **{like: members[place]})
        sheet.collect(name, members, sheet.say("by_position"))
    if not is_on_position:
        seats = {"stock_amount": [members[before], members[after]], "allowed_angle": list(parts.values())[2:]}
        radius = plane.tree("correction_radius") if needs[1:] else 1
        sheet.check_with(needs[0], "shares_add", correction=needs[0], correction_radius=radius, **seats)
