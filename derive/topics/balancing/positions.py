"""The angles at which weights can be fixed: blades, spokes or bolt holes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import combinations

from derive.errors import Refusal, invalid
from derive.models.scope import Scope
from derive.planner.sheet import Sheet, value_of
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, Unit

MOST_POSITIONS = 360
SAME_ANGLE = 1e-9


@dataclass(frozen=True)
class Positions:
    """The `angles` are in radians and in the order listed; none if weights may go anywhere. `givens` state them."""

    angles: tuple[float, ...] = ()
    givens: tuple[str, ...] = ()


def read_positions(scope: Scope) -> Positions:
    sheet = scope.sheet
    listed, counted = sheet.data["positions"], sheet.data["position_count"]
    if listed and counted:
        raise invalid(sheet.say("positions_twice"), "positions", "position_count")
    if counted:
        count = whole_number(sheet, "position_count", MOST_POSITIONS)
        pitch = Measure(math.tau / count, DEGREE)
        sheet.describe(sheet.say("spaced_positions", count=count, pitch=pitch), ["position_count"])
        return Positions(tuple(math.tau * place / count for place in range(count)), ("position_count",))
    if not listed:
        return Positions()
    fields = listed.items(MOST_POSITIONS)
    if not fields:
        raise listed.refusal(sheet.say("empty_list"))
    names = [sheet.new(f"allowed.{place}", "allowed_angle", source=field) for place, field in enumerate(fields, 1)]
    for first, second in combinations(names, 2):
        if abs(math.remainder(sheet.values[first] - sheet.values[second], math.tau)) <= 2 * SAME_ANGLE:
            raise listed.refusal(sheet.say("position_twice", angle=sheet.measure(second)))
    sheet.describe(sheet.say("listed_positions", angles=[value_of(name) for name in names]), ["positions"])
    return Positions(tuple(sheet.values[name] for name in names), tuple(names))


def whole_number(sheet: Sheet, name: str, most: int) -> int:
    """A count from 1 up that steers the method, as given or by default. It cannot be the unknown."""
    if sheet.choice(name) is None:
        raise Refusal("underdetermined", sheet.say("is_a_setting", name=name), [name])
    if (count := round(sheet.values[name])) > most:
        raise invalid(sheet.say("count_too_large", count=count, limit=most), name).at(name)
    return int(count)


def nothing(sheet: Sheet, unit: Unit) -> str:
    """The name of the zero that stands for an empty position."""
    return sheet.new("empty_position", "empty_position", inner=True, unit=unit)
