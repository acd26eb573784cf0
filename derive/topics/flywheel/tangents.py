"""Where the lines of the extreme speeds touch Wittenbauer's loop, and where they cut its energy axis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from derive.errors import Refusal
from derive.formulas.polyline import Polyline
from derive.formulas.tree import Operand, node, substituted
from derive.planner.facts import Formula, Grid, equality_of, symbol_of, value_of
from derive.planner.record import AGAIN
from derive.planner.search import bracketed
from derive.planner.sheet import Sheet
from derive.text.phrases import Phrase
from derive.topics.flywheel.curves import Curve, Stretch
from derive.topics.flywheel.levels import LEVELS, energy_at
from derive.topics.flywheel.net import NET, Net, ends_of
from derive.topics.flywheel.tables import apply, copy, inner, keep, unless_zero
from derive.topics.flywheel.waves import Signal, summed

LOOP = "loop_worksheet"
# How many half bands each speed lies above the mean.
HALF_BANDS = {"mean_speed": 0, "max_speed": 1, "min_speed": -1}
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
    Tangent("lower", "min_speed", "min_speed_angle", "lower_cut", "L"),
)


@dataclass(frozen=True)
class Point:
    """The names of an angle, and of the energy and the inertia there."""

    angle: str
    level: str
    inertia: str


@dataclass(frozen=True)
class Loop:
    """The note that explains the loop, and its corners if they are few enough to compare by hand."""

    note: str
    corners: tuple[Point, ...]


def explain_loop(sheet: Sheet, curve: Curve | None) -> None:
    net: Net = sheet.value(NET)
    note = sheet.note(sheet.say("loop_explained"), needs=sheet.value(LEVELS).names[:1])
    keep(sheet, LOOP, Loop(note, _corners(sheet, curve, note) if curve and not net.harmonics else ()))


def _corners(sheet: Sheet, curve: Curve, note: str) -> tuple[Point, ...]:
    net: Net = sheet.value(NET)
    names = {round(sheet.value(each.start), 9): each.start for each in (*curve.stretches, *net.stretches)}
    if len(names) > len(_CORNER_MARKS):
        return ()
    with sheet.step(sheet.say("loop_corners"), brief=True) as step:
        marked = list(zip(_CORNER_MARKS, sorted(names), strict=False))
        points = tuple(_point(sheet, curve, names[angle], mark) for mark, angle in marked)
        rows = [[value_of(each.angle), equality_of(each.level), equality_of(each.inertia)] for each in points]
        step.grid = Grid([symbol_of("angle"), sheet.say("energy"), sheet.say("inertia")], rows)
    sheet.attach(note, [points[0].level])
    return points


def _point(sheet: Sheet, curve: Curve | None, angle: str, mark: str, torque: str = "") -> Point:
    """Work out the loop at this angle. `torque` names the net torque there, if it is known."""
    level = inner(sheet, f"loop.{mark}.level", "level", mark)
    energy_at(sheet, sheet.value(NET), sheet.value(LEVELS).pieces, angle, level, mark, torque)
    if curve is None:
        return Point(angle, level, "machine_inertia")
    inertia = inner(sheet, f"loop.{mark}.inertia", "machine_inertia", mark, default=None)
    _inertia_at(sheet, inertia, angle, curve)
    return Point(angle, level, inertia)


def inertia_ends(sheet: Sheet, stretch: Stretch) -> dict[str, Operand]:
    letters: dict[str, Operand] = {"start_inertia": stretch.first, "end_inertia": stretch.last}
    return letters | {"start_angle": unless_zero(sheet, stretch.start), "end_angle": stretch.end}


def _spare_torque(net: Net, curve: Curve | None, speed: float) -> Signal:
    """M − ½ω²J′. The area under it is E − ½ω²J, but for a constant, and so is extreme where one of its lobes ends."""
    slopes = curve.line.slopes() if curve else Polyline.constant(0.0, net.signal.line.period)
    return summed([net.signal, Signal(slopes.scaled(-(speed**2) / 2))])


def touch(sheet: Sheet, tangent: Tangent, curve: Curve | None) -> None:
    net: Net = sheet.value(NET)
    loop: Loop = sheet.value(LOOP)
    spare = _spare_torque(net, curve, sheet.value(tangent.speed))
    number, angle = spare.line.locate(spare.fullest(tangent.side == "upper"))
    is_corner = angle == spare.line.stretches[number][0][0]
    height = substituted(sheet.catalogue.law("tangent_cut").right, {"max_speed": node(tangent.speed)})
    lead = sheet.say(f"{tangent.side}_tangent", height=Formula((height,)))
    because = [loop.note, tangent.speed]
    if loop.corners:
        nearest = min(loop.corners, key=lambda point: abs(sheet.value(point.angle) - angle))
        because += _compare_corners(sheet, tangent, lead, nearest if is_corner else None, because)
        lead = sheet.say("between_is_beyond")
    if loop.corners and is_corner:
        sheet.decide(tangent.angle, angle, sheet.say("touch_at_best"), because)
        sheet.attach(tangent.angle, [tangent.cut])
    else:
        torque = ""
        if is_corner or net.harmonics:
            with sheet.step(sheet.say("touch_at_corner" if is_corner else "touch_searched", tangent=lead)):
                copy(sheet, tangent.angle, angle, because)
        else:
            torque = _touch_within(sheet, tangent, curve, angle, lead, because)
        with sheet.step(sheet.say("touch_values", cut=symbol_of(tangent.cut)), brief=True):
            _cut(sheet, tangent, _point(sheet, curve, tangent.angle, tangent.mark, torque), tangent.cut)
    sheet.attach("intercept", [tangent.cut] if tangent.angle not in sheet.asked else [])


def _cut(sheet: Sheet, tangent: Tangent, point: Point, name: str, because: Sequence[str] = ()) -> str:
    """Where the line of the tangent's speed through this point cuts the energy axis."""
    letters = {"level": point.level, "max_speed": tangent.speed, "machine_inertia": point.inertia}
    return apply(sheet, "tangent_cut", name, because, **letters)


def _compare_corners(sheet: Sheet, tangent: Tangent, lead: Phrase, best: Point | None, because: list[str]) -> list[str]:
    """The cut through each corner. That through the `best` is the tangent's own."""
    names, rows = [], []
    with sheet.step(sheet.say("corner_cuts", tangent=lead)) as step:
        for point in sheet.value(LOOP).corners:
            name = tangent.cut if point is best else inner(sheet, f"{point.level}.{tangent.side}", tangent.cut)
            names.append(_cut(sheet, tangent, point, name, because))
            rows.append([value_of(point.angle), equality_of(name) if point is best else value_of(name)])
        step.grid = Grid([symbol_of("angle"), sheet.say("axis_cut")], rows)
    return names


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
            own = curve.stretch(curve.line.locate(angle)[0])
            apply(sheet, "inertia_slope", slope, because, **inertia_ends(sheet, own))
        else:
            copy(sheet, slope, 0.0, because)
        torque = inner(sheet, f"{tangent.side}.torque", "net_torque", tangent.mark)
        apply(sheet, "touching_torque", torque, speed=tangent.speed, inertia_slope=slope)
        apply(sheet, "crossing", tangent.angle, net_torque=torque, **ends_of(sheet, stretch))
    return torque


def _inertia_at(sheet: Sheet, name: str, angle: str, curve: Curve) -> None:
    number, within = curve.line.locate(sheet.value(angle))
    stretch = curve.stretch(number)
    if within == sheet.value(stretch.start) or sheet.value(stretch.first) == sheet.value(stretch.last):
        copy(sheet, name, sheet.measure(stretch.first), [angle, stretch.first])
    else:
        apply(sheet, "inertia_between", name, angle=angle, **inertia_ends(sheet, stretch))


def find_band(sheet: Sheet, curve: Curve | None, known: str) -> None:
    """The band of a given wheel, from one known speed.

    A wider band leaves a shorter intercept and needs a longer one, so there is one root at most.
    """
    net: Net = sheet.value(NET)
    wheel = sheet.value("flywheel_inertia") * sheet.value("speed_ratio") ** 2
    inertia = wheel + (curve.line.at(0) if curve else sheet.value("machine_inertia"))

    def height(speed: float, highest: bool) -> float:
        spare = _spare_torque(net, curve, speed)
        return spare.area(spare.fullest(highest))

    def shortfall(band: float) -> float:
        mean = sheet.value(known) / (1 + HALF_BANDS[known] * band / 2)
        spread = height(mean * (1 + band / 2), True) - height(mean * (1 - band / 2), False)
        return spread - inertia * band * mean**2

    scale = shortfall(0)
    if not scale:
        band: float | None = 0.0
    else:
        band = bracketed(lambda band: shortfall(band) / scale, 0, _WIDEST_BAND) if shortfall(_WIDEST_BAND) < 0 else None
    if band is None:
        mentions = [*sheet.sources(["flywheel_inertia", known]), "flywheel_inertia", "irregularity"]
        raise Refusal("unphysical", sheet.say("wheel_stalls", speed=known), mentions)
    law = sheet.relation("wittenbauer")
    with sheet.step(sheet.say("band_by_trial", law=Formula((law.left, law.right)))):
        copy(sheet, "irregularity", band, [sheet.value(LOOP).note, "flywheel_inertia", known])
    sheet.value("intercept")
    sheet.compute("intercept", "intercept")
    for name in ("intercept", "intercept" + AGAIN):
        sheet.attach(name, ["irregularity"])
