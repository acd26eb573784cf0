"""Where the lines of the extreme speeds touch Wittenbauer's loop, and where they cut its energy axis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from derive.errors import Refusal
from derive.formulas.tree import node, substituted
from derive.operators.curves import Curve, Polyline, Signal, straight_value_as, summed, total_at
from derive.operators.curves.operands import cell, size
from derive.operators.evaluation import law_function, root_between
from derive.planner.sheet import Formula, Grid, Reason, Sheet, equality_of, symbol_of, value_of
from derive.text.phrases import Phrase
from derive.topics.flywheel.fluctuation import break_tie
from derive.topics.flywheel.working import LEVELS, LOOP, NET, apply, inner

# The law that ties each extreme speed to the mean.
EXTREMES = {"max_speed": "top_speed", "min_speed": "bottom_speed"}
_WIDEST_BAND = 2 - 1e-6
_CORNER_MARKS = "ABCDFGHKMN"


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
    Tangent("lower", "min_speed", "min_speed_angle", "lower_cut", "V"),
)


@dataclass(frozen=True)
class LoopPoint:
    """The names of an angle, and of the energy and the inertia there."""

    angle: str
    level: str
    inertia: str


def explain_loop(sheet: Sheet, curve: Curve | None) -> None:
    """Keep the note that explains the loop, and its corners if they are few enough to compare by hand."""
    net: Curve = sheet.value(NET)
    note, corners = sheet.note(sheet.say("loop_explained"), needs=sheet.value(LEVELS).names[:1]), []
    starts = [each.start for each in (*curve.stretches, *net.stretches)] if curve and not net.harmonics else []
    angles = {round(size(sheet, start), 9): str(start) for start in starts}
    if 0 < len(angles) <= len(_CORNER_MARKS):
        with sheet.step(sheet.say("loop_corners"), brief=True) as step:
            corners = [_point(sheet, curve, angles[x], _CORNER_MARKS[n]) for n, x in enumerate(sorted(angles))]
            rows = [[value_of(each.angle), equality_of(each.level), equality_of(each.inertia)] for each in corners]
            step.grid = Grid([symbol_of("angle"), sheet.say("energy"), sheet.say("inertia")], rows)
        sheet.attach(note, [corners[0].level])
    sheet.keep(LOOP, (note, corners))


def _point(sheet: Sheet, curve: Curve | None, angle: str, mark: str, torque: str | None = None) -> LoopPoint:
    """Work out the loop at this angle. `torque` names the net torque there, if it is known."""
    level = total_at(sheet, sheet.value(NET), sheet.value(LEVELS).pieces, angle, mark, torque)
    if curve is None:
        return LoopPoint(angle, level, "machine_inertia")
    inertia = inner(sheet, f"loop.{mark}.inertia", "machine_inertia", mark, default=None)
    straight_value_as(sheet, curve.laws, curve.stretch_at(sheet.value(angle)), angle, inertia)
    return LoopPoint(angle, level, inertia)


def _spare_torque(sheet: Sheet, curve: Curve | None, speed: float) -> Signal:
    """The net torque less what the change of inertia takes at this speed."""
    net: Curve = sheet.value(NET)
    slope, torque = law_function(sheet, "inertia_slope"), law_function(sheet, "touching_torque")
    taken = []
    for (start, first), (end, last) in curve.line.stretches if curve else ():
        rate = slope(start_angle=start, end_angle=end, start_inertia=first, end_inertia=last)
        taken += [(angle, -torque(speed=speed, inertia_slope=rate)) for angle in (start, end)]
    return summed([net.signal, Signal(Polyline(tuple(taken), net.laws))]) if taken else net.signal


def _touching_angle(spare: Signal, highest: bool) -> tuple[float, bool]:
    """It ends a lobe of the spare torque. Also whether it is at a corner."""
    number, angle = spare.line.locate(spare.fullest(highest))
    return angle, angle == spare.line.stretches[number][0][0]


def touch(sheet: Sheet, tangent: Tangent, curve: Curve | None) -> None:
    note, corners = sheet.value(LOOP)
    spare = _spare_torque(sheet, curve, sheet.value(tangent.speed))
    angle, is_corner = _touching_angle(spare, tangent.side == "upper")
    break_tie(sheet, spare, angle, tangent.angle)
    height = substituted(sheet.catalogue.law("tangent_cut").right, {"max_speed": node(tangent.speed)})
    lead = sheet.say(f"{tangent.side}_tangent", height=Formula((height,)))
    because = [note, tangent.speed]
    if corners and is_corner:
        nearest = min(corners, key=lambda point: abs(sheet.value(point.angle) - angle))
        because += _compare_corners(sheet, tangent, lead, nearest, because)
        sheet.decide(tangent.angle, angle, sheet.say("touch_at_best"), because)
        sheet.attach(tangent.angle, [tangent.cut])
    else:
        torque = None
        if is_corner or sheet.value(NET).harmonics:
            with sheet.step(sheet.say("touch_at_corner" if is_corner else "touch_searched", tangent=lead)):
                sheet.decide(tangent.angle, angle, None, because)
        else:
            torque = _touch_within(sheet, tangent, curve, angle, lead, because)
        with sheet.step(sheet.say("touch_values", cut=symbol_of(tangent.cut)), brief=True):
            _cut(sheet, tangent, _point(sheet, curve, tangent.angle, tangent.mark, torque), tangent.cut)
    sheet.attach("intercept", [tangent.cut] if tangent.angle not in sheet.asked else [])


def _cut(sheet: Sheet, tangent: Tangent, point: LoopPoint, name: str, because: Sequence[Reason] = ()) -> str:
    """Where the line of the tangent's speed through this point cuts the energy axis."""
    letters = {"level": point.level, "max_speed": tangent.speed, "machine_inertia": point.inertia}
    return apply(sheet, "tangent_cut", name, because, **letters)


def _compare_corners(sheet: Sheet, tangent: Tangent, lead: Phrase, best: LoopPoint, because: list[Reason]) -> list[str]:
    """The cut through each corner. That through the `best` is the tangent's own."""
    names, rows = [], []
    with sheet.step(sheet.say("corner_cuts", tangent=lead)) as step:
        for number, point in enumerate(sheet.value(LOOP)[1]):
            name = tangent.cut if point is best else inner(sheet, f"{tangent.cut}.{number}", tangent.cut)
            names.append(_cut(sheet, tangent, point, name, because))
            rows.append([value_of(point.angle), equality_of(name) if point is best else value_of(name)])
        step.grid = Grid([symbol_of("angle"), sheet.say("axis_cut")], rows)
    return names


def _touch_within(
    sheet: Sheet, tangent: Tangent, curve: Curve | None, angle: float, lead: Phrase, because: list[Reason]
) -> str:
    """Work out the angle, within a straight stretch of the net torque, and return the name of the torque there."""
    net: Curve = sheet.value(NET)
    stretch = net.stretch_at(angle)
    rule = substituted(sheet.catalogue.law("touching_torque").right, {"speed": node(tangent.speed)})
    ends = {"start": cell(stretch.start), "end": cell(stretch.end)}
    with sheet.step(sheet.say("touch_within", tangent=lead, torque=Formula((rule,)), **ends), brief=True):
        slope = inner(sheet, f"{tangent.side}.slope", "inertia_slope", tangent.mark, default=None)
        if curve:
            curve.laws.work(sheet, "slope", slope, because, **curve.stretch_at(angle).ends(sheet))
        else:
            sheet.decide(slope, 0.0, None, because)
        torque = inner(sheet, f"{tangent.side}.torque", "net_torque", tangent.mark)
        apply(sheet, "touching_torque", torque, speed=tangent.speed, inertia_slope=slope)
        net.laws.work(sheet, "reach", tangent.angle, y=torque, **stretch.ends(sheet))
    return torque


def find_band(sheet: Sheet, curve: Curve | None, known: str) -> None:
    """The band of a given wheel, from one known speed.

    A wider band leaves a shorter intercept and needs a longer one, so there is one root at most.
    """
    wheel = {name: sheet.value(name) for name in ("flywheel_inertia", "speed_ratio")}

    def by(law: str, unknown: str = "", /, **values: float) -> float:
        return float(law_function(sheet, law, unknown, slips=False)(**values))

    def cut(tangent: Tangent, mean: float, band: float) -> float:
        speed = by(EXTREMES[tangent.speed], mean_speed=mean, irregularity=band)
        angle, _ = _touching_angle(_spare_torque(sheet, curve, speed), tangent.side == "upper")
        inertia = curve.line.at(angle) if curve else sheet.value("machine_inertia")
        return by("tangent_cut", level=sheet.value(NET).signal.area(angle), max_speed=speed, machine_inertia=inertia)

    def shortfall(band: float) -> float:
        speeds = {known: sheet.value(known), "irregularity": band}
        mean = by(EXTREMES[known], "mean_speed", **speeds) if known in EXTREMES else speeds[known]
        left = by("intercept", **{tangent.cut: cut(tangent, mean, band) for tangent in TANGENTS})
        return left - by("wittenbauer", irregularity=band, mean_speed=mean, **wheel)

    band = root_between(shortfall, 0.0, _WIDEST_BAND)
    if band is None:
        mentions = [*sheet.sources(["flywheel_inertia", known]), "flywheel_inertia", "irregularity"]
        raise Refusal("unphysical", sheet.say("wheel_stalls", speed=known), mentions)
    law = sheet.relation("wittenbauer")
    with sheet.step(sheet.say("band_by_trial", law=Formula((law.left, law.right)))):
        sheet.decide("irregularity", band, None, [sheet.value(LOOP)[0], "flywheel_inertia", known])
    sheet.attach("intercept", ["irregularity"])
    sheet.recheck("intercept", "intercept", ["irregularity"])
