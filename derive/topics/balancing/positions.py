"""The angles at which weights can be fixed: blades, spokes or bolt holes."""

from __future__ import annotations

import math
from itertools import combinations

from derive.errors import Refusal, invalid
from derive.planner.sheet import Sheet, value_of
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, Unit
from derive.topics.balancing.planes import Planes
from derive.topics.balancing.working import inner, setting

MOST_POSITIONS = 360
SAME_ANGLE = 1e-9


def read_positions(sheet: Sheet) -> tuple[float, ...]:
    """In radians and in the order listed; none if weights may go anywhere."""
    listed, counted = sheet.data["positions"], sheet.data["position_count"]
    if listed and counted:
        raise invalid(sheet.say("not_both", first="positions", second="position_count"), "positions", "position_count")
    if counted:
        count = whole_number(sheet, "position_count", MOST_POSITIONS)
        pitch = Measure(math.tau / count, DEGREE)
        sheet.describe(sheet.say("spaced_positions", count=count, pitch=pitch), ["position_count"])
        return tuple(math.tau * place / count for place in range(count))
    if not listed:
        return ()
    fields = listed.items(MOST_POSITIONS)
    if not fields:
        raise listed.refusal(sheet.say("empty_list"))
    names = [sheet.new(f"allowed.{place}", "allowed_angle", source=field) for place, field in enumerate(fields, 1)]
    for first, second in combinations(names, 2):
        if abs(math.remainder(sheet.values[first] - sheet.values[second], math.tau)) <= 2 * SAME_ANGLE:
            raise listed.refusal(sheet.say("position_twice", angle=sheet.measure(second)))
    sheet.describe(sheet.say("listed_positions", angles=[value_of(name) for name in names]), ["positions"])
    return tuple(sheet.values[name] for name in names)


def position_givens(sheet: Sheet) -> list[str]:
    """The names under which the positions were given."""
    return [name for name in sheet.values if name == "position_count" or name.startswith("allowed.")]


def whole_number(sheet: Sheet, name: str, most: int) -> int:
    """A count from 1 up, as given or by default."""
    count = round(setting(sheet, name))
    if count > most:
        raise Refusal("invalid", sheet.say("count_too_large", count=count, limit=most), [name]).at(name)
    return count


def amount_unit(planes: Planes) -> Unit:
    """The unit of what is fixed at a position: a mass, if the radius is known."""
    return planes.mass_unit if planes.radii else planes.unit


def nothing(sheet: Sheet, unit: Unit) -> str:
    """The name of the zero that stands for an empty position."""
    return inner(sheet, "empty_position", "empty_position", unit=unit)
