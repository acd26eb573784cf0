"""Where the lines of the extreme speeds touch Wittenbauer's loop, and where they cut its energy axis."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from derive.formulas.polyline import Polyline
from derive.formulas.tree import node, substituted
from derive.planner.facts import Formula, symbol_of, value_of
from derive.planner.sheet import Sheet
from derive.text.phrases import Phrase
from derive.topics.flywheel.curves import Curve, Stretch
from derive.topics.flywheel.levels import LEVELS, energy_at
from derive.topics.flywheel.net import NET, Net, ends_of
from derive.topics.flywheel.tables import apply, copy, inner, keep, unless_zero
from derive.topics.flywheel.waves import Signal, summed

LOOP = "loop_worksheet"


@dataclass(frozen=True)
class Tangent:
    """The names that belong to one of the two tangents. `mark` is the subscript of its point of contact."""

    side: str
    speed: str
    angle: str
    cut: str
    mark: str


TANGENTS = (
    Tangent("upper", "max_speed", "max_speed_angle", "upper_cut", "U"),
    Tangent("lower", "min_speed", "min_speed_angle", "lower_cut", "L"),
)


def explain_loop(sheet: Sheet) -> None:
    keep(sheet, LOOP, sheet.note(sheet.say("loop_explained"), needs=sheet.value(LEVELS).names[:1]))


def inertia_ends(sheet: Sheet, stretch: Stretch) -> dict[str, Any]:
    letters = {"start_inertia": stretch.first, "end_inertia": stretch.last}
    return letters | {"start_angle": unless_zero(sheet, stretch.start), "end_angle": stretch.end}


def touch(sheet: Sheet, tangent: Tangent, curve: Curve | None) -> None:
    """E − ½ω²J is the area under the torque M − ½ω²J′, so it is extreme where a lobe of that torque ends."""
    net: Net = sheet.value(NET)
    slopes = curve.line.slopes() if curve else Polyline.constant(0.0, net.signal.line.period)
    spare = summed([net.signal, Signal(slopes.scaled(-(sheet.value(tangent.speed) ** 2) / 2))])
    angle = spare.fullest(tangent.side == "upper")
    height = substituted(sheet.catalogue.law("tangent_cut").right, {"max_speed": node(tangent.speed)})
    lead = sheet.say(f"{tangent.side}_tangent", height=Formula((height,)))
    because = [sheet.value(LOOP), tangent.speed]
    if angle == 0 or angle == spare.line.stretches[spare.line.locate(angle)[0]][0][0]:
        with sheet.step(sheet.say("touch_at_corner", tangent=lead)):
            copy(sheet, tangent.angle, angle, because)
        torque = ""
    elif net.harmonics:
        with sheet.step(sheet.say("touch_searched", tangent=lead)):
            copy(sheet, tangent.angle, angle, because)
        torque = ""
    else:
        torque = _touch_within(sheet, tangent, curve, angle, lead, because)
    with sheet.step(sheet.say("touch_values", cut=symbol_of(tangent.cut)), brief=False):
        level = inner(sheet, f"{tangent.side}.level", "level", tangent.mark)
        energy_at(sheet, net, sheet.value(LEVELS).pieces, tangent.angle, level, tangent.mark, torque)
        inertia = _inertia_at(sheet, tangent, curve) if curve else "machine_inertia"
        apply(sheet, "tangent_cut", tangent.cut, level=level, max_speed=tangent.speed, machine_inertia=inertia)


def _touch_within(
    sheet: Sheet, tangent: Tangent, curve: Curve | None, angle: float, lead: Phrase, because: list[str]
) -> str:
    """Work out the angle, within a straight stretch of the net torque, and return the name of the torque there."""
    net: Net = sheet.value(NET)
    stretch = net.stretches[net.signal.line.locate(angle)[0]]
    rule = substituted(sheet.catalogue.law("touching_torque").right, {"speed": node(tangent.speed)})
    ends = {"start": value_of(stretch.start), "end": value_of(stretch.end)}
    with sheet.step(sheet.say("touch_within", tangent=lead, torque=Formula((rule,)), **ends), brief=True):
        slope = inner(sheet, f"{tangent.side}.slope", "inertia_slope", tangent.mark, default=None)
        if curve:
            apply(
                sheet,
                "inertia_slope",
                slope,
                because,
                **inertia_ends(sheet, curve.stretch(curve.line.locate(angle)[0])),
            )
        else:
            copy(sheet, slope, 0.0, because)
        torque = inner(sheet, f"{tangent.side}.torque", "net_torque", tangent.mark)
        apply(sheet, "touching_torque", torque, speed=tangent.speed, inertia_slope=slope)
        apply(sheet, "crossing", tangent.angle, net_torque=torque, **ends_of(sheet, stretch))
    return torque


def _inertia_at(sheet: Sheet, tangent: Tangent, curve: Curve) -> str:
    number, angle = curve.line.locate(sheet.value(tangent.angle))
    stretch = curve.stretch(number)
    name = inner(sheet, f"{tangent.side}.inertia", "machine_inertia", tangent.mark, default=None)
    if angle == sheet.value(stretch.start) or sheet.value(stretch.first) == sheet.value(stretch.last):
        copy(sheet, name, sheet.measure(stretch.first), [tangent.angle, stretch.first])
        return name
    return apply(sheet, "inertia_between", name, angle=tangent.angle, **inertia_ends(sheet, stretch))
