"""Any governor, known only by its controlling force against the radius of its balls."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from derive.errors import Refusal
from derive.planner.facts import Grid, equality_of, symbol_of, value_of
from derive.planner.refusals import ambiguous
from derive.planner.sheet import Sheet
from derive.relations.quantity import Range, subscripted
from derive.text.phrases import Phrase
from derive.topics.governor import band, graphs
from derive.topics.governor.positions import ENDS, HERE, OUTER, Governor, count_whole_balls, loaded, wants

MOST_POINTS = 60
_FIX_THE_MASS = ("ball_mass", "ball_weight", "min_speed", "max_speed", "mean_speed")
_ONE_POSITION = ("radius", "speed", "centrifugal_force", *band.DEAD_BAND)


@dataclass(frozen=True)
class Point:
    """The names of one listed point's quantities."""

    radius: str
    force: str
    speed: str


@dataclass(frozen=True)
class Stretch:
    """The straight piece from point `number` to the next, with the names of its line and of its verdict."""

    number: int
    start: Point
    end: Point
    slope: str
    intercept: str
    verdict: str


def build(sheet: Sheet) -> None:
    governor = loaded(sheet, sleeve=False)
    points = _points(sheet)
    stretches = [_stretch(sheet, number, *ends, len(points) == 2) for number, ends in enumerate(pairwise(points), 1)]
    for stretch in stretches:
        _line(sheet, stretch)
    for point in points:
        governor.use("centrifugal_force", radius=point.radius, centrifugal_force=point.force, speed=point.speed)
    if "speeds" in sheet.asked:
        sheet.check_with(points[-1].force, "centrifugal_force", **governor.bindings("centrifugal_force", OUTER))
    sheet.declare("speeds")
    speeds = [point.speed for point in points]
    sheet.procedure(["speeds"], speeds, lambda own: own.collect("speeds", speeds, own.say("speeds_in_order")))
    band.speed_band(sheet)
    band.band_from_forces(sheet)
    _stability(sheet, stretches)
    if len(stretches) == 1:
        governor.use("isochronous_force")
        governor.use("isochronous_line_speed")
    elif asked := [name for name in ("isochronous_force", "isochronous_speed") if name in sheet.asked]:
        raise Refusal("invalid", sheet.say("not_one_line"), ["controlling_force", *asked])
    if sheet.mentions(*_ONE_POSITION):
        _position(governor, stretches)
    _friction(governor, len(points))
    _work(sheet, stretches)
    pairs = [(point.radius, point.force) for point in points]
    sheet.figure("controlling_force", partial(graphs.controlling_force, pairs), when=sheet.asked[:1] or ["verdict"])
    rubbing = "insensitivity" if "insensitivity" in sheet.quantities else "max_speed_rising"
    sheet.figure("friction_band", partial(graphs.friction_band, pairs), when=[rubbing])


def _points(sheet: Sheet) -> list[Point]:
    curve = sheet.data["controlling_force"]
    if not curve:
        curve.take()
    curve.items(MOST_POINTS)
    corners = curve.corners()
    points: list[Point] = []
    for number, (radius, force) in enumerate(corners, 1):
        prefix = "min_" if number == 1 else "max_" if number == len(corners) else ""
        names = []
        for like, source in (("radius", radius), ("centrifugal_force", force), ("speed", None)):
            quantity = sheet.catalogue.quantity(prefix + like)
            label = quantity.label if prefix else sheet.say("at_point", what=quantity.label, number=str(number))
            name = prefix + like if prefix else f"{like}.{number}"
            names.append(sheet.new(name, like, number, source=source, inner=not prefix, label=label))
        points.append(Point(*names))
        if number > 1 and sheet.values[points[-1].radius] <= sheet.values[points[-2].radius]:
            before, after = (sheet.measure(point.radius) for point in points[-2:])
            raise radius.refusal(sheet.say("radii_must_rise", before=before, after=after))
    header = [sheet.say("point"), symbol_of("radius"), symbol_of("centrifugal_force")]
    rows = [[str(number), value_of(point.radius), value_of(point.force)] for number, point in enumerate(points, 1)]
    sheet.describe(sheet.say("curve_table"), ["controlling_force"], Grid(header, rows))
    return points


def _stretch(sheet: Sheet, number: int, start: Point, end: Point, is_only: bool) -> Stretch:
    def label(like: str) -> Phrase:
        return sheet.say("of_stretch", what=sheet.catalogue.quantity(like).label, number=str(number))

    def declared(like: str) -> str:
        if is_only:
            return sheet.new(like, like, inner=True)
        return sheet.new(f"{like}.{number}", like, number, inner=True, label=label(like))

    slope, intercept = declared("slope"), declared("intercept")
    verdict = band.declare_verdict(sheet, f"verdict.{number}", label("verdict"))
    return Stretch(number, start, end, slope, intercept, verdict)


def _line(sheet: Sheet, stretch: Stretch) -> None:
    start = {"slope": stretch.slope, "min_radius": stretch.start.radius, "min_centrifugal_force": stretch.start.force}
    sheet.use("slope", max_radius=stretch.end.radius, max_centrifugal_force=stretch.end.force, **start)
    sheet.use("intercept", intercept=stretch.intercept, **start)


def _stability(sheet: Sheet, stretches: list[Stretch]) -> None:
    if len(stretches) == 1:
        band.declare_verdict(sheet)
    sheet.declare("verdict", "astatic_radius")
    for stretch in stretches:
        sheet.procedure([stretch.verdict], [stretch.intercept], partial(_judge, stretch, stretch.verdict))
    verdicts = [stretch.verdict for stretch in stretches]
    if len(stretches) == 1:
        sheet.procedure(["verdict"], [stretches[0].intercept], partial(_judge, stretches[0], "verdict"))
    else:
        sheet.procedure(["verdict"], verdicts, partial(_judge_whole, verdicts))
    sheet.procedure(["astatic_radius"], verdicts, partial(_find_astatic_point, stretches))


def _judge(stretch: Stretch, name: str, sheet: Sheet) -> None:
    """The speeds go as the square root of force over radius, so the verdict needs no mass."""
    start, end = ((sheet.values[point.force], sheet.values[point.radius]) for point in (stretch.start, stretch.end))
    verdict = band.verdict_of(*(math.sqrt(force / radius) for force, radius in (start, end)))
    if sheet.slipped("rising_force_is_stable") and end[0] > start[0]:
        verdict = "stable"
    text = sheet.say(f"stretch_{verdict}", intercept=equality_of(stretch.intercept))
    if name not in sheet.asked:  # an answer is announced anyway
        text = sheet.say("so_stretch_is", reason=text, verdict=sheet.quantities[name].options[verdict])
    sheet.decide(name, verdict, text)


def _judge_whole(verdicts: list[str], sheet: Sheet) -> None:
    if len({sheet.values[name] for name in verdicts}) == 1:
        text = sheet.say("stretches_agree", verdict=value_of(verdicts[0]))
        sheet.decide("verdict", sheet.values[verdicts[0]], text, verdicts)
    else:
        sheet.decide("verdict", "mixed", sheet.say("stretches_differ"), verdicts)


def _find_astatic_point(stretches: list[Stretch], sheet: Sheet) -> None:
    for before, after in pairwise(stretches):
        if sheet.values[before.verdict] != sheet.values[after.verdict]:
            sides = {"before": value_of(before.verdict), "after": value_of(after.verdict)}
            text = sheet.say("astatic_point", number=str(after.number), **sides)
            earlier = [stretch.verdict for stretch in stretches[: after.number]]
            sheet.decide("astatic_radius", sheet.measure(after.start.radius), text, earlier)
            return
    verdict = sheet.quantities["verdict"].options[sheet.values[stretches[0].verdict]]
    raise Refusal("unphysical", sheet.say("no_astatic_point", verdict=verdict), ["controlling_force", "astatic_radius"])


def _position(governor: Governor, stretches: list[Stretch]) -> None:
    sheet = governor.sheet
    travel = Range(sheet.values["min_radius"], sheet.values["max_radius"], True, True)
    sheet.new("radius", "radius", range=travel, impossible=sheet.say("off_the_curve"))
    governor.use("centrifugal_force")
    if len(stretches) == 1:
        governor.use("straight_stretch")
    elif (
        sheet.data["speed"]
        and not (sheet.data["radius"] or sheet.data["centrifugal_force"])
        and any(sheet.data[name] for name in _FIX_THE_MASS)
    ):
        speeds = [stretch.start.speed for stretch in stretches]
        sheet.procedure(["radius"], ["speed", *speeds, "max_speed"], partial(_meet_ray, governor, stretches))
    else:
        sheet.procedure(["centrifugal_force"], ["radius"], partial(_read_curve, stretches))


def _read_curve(stretches: list[Stretch], sheet: Sheet) -> None:
    radius = sheet.value("radius")
    stretch = next((each for each in stretches if radius <= sheet.values[each.end.radius]), stretches[-1])
    ends = {"inner": equality_of(stretch.start.radius), "outer": equality_of(stretch.end.radius)}
    where = sheet.note(sheet.say("in_stretch", number=str(stretch.number), **ends))
    sheet.compute("centrifugal_force", "straight_stretch", [where], slope=stretch.slope, intercept=stretch.intercept)


def _meet_ray(governor: Governor, stretches: list[Stretch], sheet: Sheet) -> None:
    """The speed changes one way along a stretch, so the radius is in the one whose ends bracket the speed."""
    values, speed = sheet.values, sheet.values["speed"]

    def brackets(stretch: Stretch) -> bool:
        low, high = sorted((values[stretch.start.speed], values[stretch.end.speed]))
        return Range(low, high, True, True).admitted(speed) is not None

    def solve(own: Sheet, stretch: Stretch) -> float:
        ends = {"inner": equality_of(stretch.start.speed), "outer": equality_of(stretch.end.speed)}
        where = own.note(own.say("speed_in_stretch", number=str(stretch.number), **ends))
        bound = replace(governor, sheet=own).bindings("ray_radius", slope=stretch.slope, intercept=stretch.intercept)
        return float(own.compute("radius", "ray_radius", [where], **bound))

    found = list(filter(brackets, stretches))
    mentions = ["speed", "controlling_force", "radius"]
    if not found:
        speeds = sorted([*(values[stretch.start.speed] for stretch in stretches), values["max_speed"]])
        low, high = (sheet.measure("speed", each) for each in (speeds[0], speeds[-1]))
        raise Refusal(
            "unphysical", sheet.say("speed_off_curve", speed=sheet.measure("speed"), low=low, high=high), mentions
        )
    if any(band.verdict_of(values[each.start.speed], values[each.end.speed]) == "isochronous" for each in found):
        raise Refusal("underdetermined", sheet.say("any_radius", speed=sheet.measure("speed")), mentions)
    radii = [solve(sheet.fork(), stretch) for stretch in found]
    if not math.isclose(radii[0], radii[-1], rel_tol=1e-9):  # two stretches share the point between them
        raise ambiguous(sheet, "radius", radii)
    solve(sheet, found[0])


def _friction(governor: Governor, last: int) -> None:
    sheet = governor.sheet
    rubs = band.has_friction(sheet, "radial_friction")
    if rubs and sheet.mentions(*_ONE_POSITION):
        band.dead_band(governor, "radial_insensitivity", "radial_friction")
        band.about_to_move(governor, "curve_friction", HERE, "radial_friction")
        sheet.convention(sheet.say("radial_convention"), when=["insensitivity"])
    if rubs or sheet.mentions(*band.TOTAL_BAND):
        # The outer end is the last point, and takes its number.
        rising = sheet.catalogue.quantity("rising_speed").symbol
        sheet.new("max_speed_rising", "max_speed_rising", symbol=subscripted(rising, str(last)))
        governor.name("insensitivity", replace(OUTER, index=str(last)))
        band.total_band(governor, "radial_insensitivity" if rubs else None)
        for end in ENDS:
            band.about_to_move(governor, "curve_friction", end, "radial_friction")


def _work(sheet: Sheet, stretches: list[Stretch]) -> None:
    if not wants(sheet, "work_capacity", "sleeve_force", "lift", "ball_count"):
        return
    sheet.new("sleeve_force", "sleeve_force", label=sheet.say("mean_force"))
    sheet.use(
        "curve_work",
        min_radius=[stretch.start.radius for stretch in stretches],
        max_radius=[stretch.end.radius for stretch in stretches],
        min_centrifugal_force=[stretch.start.force for stretch in stretches],
        max_centrifugal_force=[stretch.end.force for stretch in stretches],
    )
    sheet.use("mean_sleeve_force")
    count_whole_balls(sheet)
