"""`flywheel.wittenbauer`: the wheel for a machine whose own inertia changes along the cycle."""

from __future__ import annotations

import math
from functools import partial
from itertools import pairwise

from derive.errors import Refusal
from derive.formulas.tree import Operand
from derive.operators.curves import (
    Curve,
    CurveLaws,
    add_up,
    read_curve,
)
from derive.planner.sheet import Grid, Sheet, equality_of, value_of
from derive.topics.flywheel import cycle, energy, wheel
from derive.topics.flywheel.figures.loop import draw_inertia, draw_loop, draw_measured_loop
from derive.topics.flywheel.tangents import EXTREMES, TANGENTS, explain_loop, find_band, touch
from derive.topics.flywheel.working import LEVELS, LOOP, NET, inner

_WAYS_TO_THE_MEAN = ("power", "motor_power", "cycle_time", "rim_speed", "hoop_stress")
_WAYS_TO_THE_WHEEL = ("flywheel_inertia", "gd2", "mass", "width", "thickness", "section_area")
_OTHER_WAYS_TO_THE_BAND = (
    *("max_slope_angle", "min_slope_angle"),
    *("intercept", "intercept_length", "approximate_inertia", "rectified_inertia"),
)


def build(sheet: Sheet) -> None:
    curve = _read_inertia(sheet)
    diagram = cycle.torques(sheet, curve)
    energy.speed_band(sheet)
    sheet.use("wittenbauer")
    sheet.use("approximate_inertia")
    sheet.use("rectified_inertia", mean_inertia=_mean_inertia(sheet, curve))
    sheet.convention(sheet.say("approximate_convention"), ["approximate_inertia"])
    sheet.convention(sheet.say("rectified_convention"), ["rectified_inertia"])
    sheet.use("drawn_intercept")
    sheet.declare("max_slope_angle", "min_slope_angle")
    sheet.use("drawn_slope")
    sheet.use("drawn_slope", max_slope_angle="min_slope_angle", max_speed="min_speed")
    energy.work(sheet)
    wheel.build(sheet)
    sheet.declare("flywheel_needed")
    sheet.procedure(["flywheel_needed"], ["intercept"], _is_wheel_needed)
    for tangent in TANGENTS:
        inner(sheet, tangent.cut, tangent.cut)
    sheet.use("intercept")
    if diagram.varies or curve:
        _use_loop(sheet, curve)
    else:
        sheet.figure("tangents", draw_measured_loop, ["max_slope_angle", "min_slope_angle"])


def _use_loop(sheet: Sheet, curve: Curve | None) -> None:
    sheet.procedure([inner(sheet, LOOP, "worksheet")], [LEVELS], partial(explain_loop, curve=curve))
    needs = [NET, LEVELS, LOOP, *([] if curve else ["machine_inertia"])]
    for tangent in TANGENTS:
        run = partial(touch, tangent=tangent, curve=curve)
        sheet.procedure([tangent.cut, tangent.angle], [*needs, tangent.speed], run)
    if angles := [each.angle for each in TANGENTS if each.angle in sheet.asked]:
        sheet.convention(sheet.say("ties_convention"), angles)
    if not _is_band_fixed(sheet):
        _search_band(sheet, curve, needs)
    sheet.figure(
        "energy_inertia_loop",
        lambda view: draw_loop(view, curve),
        [name for each in TANGENTS for name in (each.cut, each.angle)],
    )


def _search_band(sheet: Sheet, curve: Curve | None, needs: list[str]) -> None:
    if not any(
        sheet.data[name] for name in ("mean_speed", *EXTREMES, *_WAYS_TO_THE_MEAN, *(each.angle for each in TANGENTS))
    ):
        refusal = Refusal("underdetermined", sheet.say("needs_speed"), ["mean_speed", "irregularity"])
        sheet.refuse(["mean_speed"], refusal)
    if not _may_fix_wheel(sheet):
        refusal = Refusal("underdetermined", sheet.say("needs_band_or_wheel"), ["irregularity", "flywheel_inertia"])
        sheet.refuse(["flywheel_inertia"], refusal)
    known = next((speed for speed in ("mean_speed", *EXTREMES) if speed in sheet.facts), "mean_speed")
    run = partial(find_band, curve=curve, known=known)
    sheet.procedure(["irregularity"], [*needs, "flywheel_inertia", "speed_ratio", known], run)


def _may_fix_wheel(sheet: Sheet) -> bool:
    ring = ["width_ratio"] if sheet.values.get("shape") == "ring" else []
    return any(sheet.data[name] for name in (*_WAYS_TO_THE_WHEEL, *ring, *(each.angle for each in TANGENTS)))


def _is_band_fixed(sheet: Sheet) -> bool:
    """Whether the data give the band with no search."""
    has_extreme = "max_speed" in sheet.facts or "min_speed" in sheet.facts
    has_mean = any(sheet.data[name] for name in _WAYS_TO_THE_MEAN)
    is_implied = (has_extreme and has_mean) or any(sheet.data[name] for name in _OTHER_WAYS_TO_THE_BAND)
    return energy.is_band_stated(sheet) or is_implied


def _read_inertia(sheet: Sheet) -> Curve | None:
    curve = read_curve(sheet, CurveLaws(sheet, "inertia"), "machine_inertia", "J", from_zero=True)
    if curve is None:
        return None
    corners = curve.line.corners
    for (name, _), (a, b) in zip(curve.corners, pairwise(corners), strict=False):
        if b[0] - a[0] <= curve.line.slack and a[1] != b[1]:
            raise sheet.data[curve.key].refusal(sheet.say("inertia_jumps", value=sheet.measure(str(name))))
    if not math.isclose(corners[0][1], corners[-1][1], rel_tol=1e-9):
        ends = {"first": sheet.measure(str(curve.corners[0][1])), "last": sheet.measure(str(curve.corners[-1][1]))}
        raise Refusal("inconsistent", sheet.say("inertia_open", **ends), [curve.key]).at(curve.key)
    sheet.describe(sheet.say("inertia_curve_is"), [curve.key], curve.table)
    sheet.sketch("inertia_curve", lambda view: draw_inertia(view, curve), [curve.key])
    return curve


def _mean_inertia(sheet: Sheet, curve: Curve | None) -> Operand:
    if curve is None:
        sheet.declare("machine_inertia")
        return "machine_inertia"
    sheet.declare("mean_inertia")
    sheet.procedure(["mean_inertia"], ["cycle_angle"], partial(_average, curve=curve))
    return "mean_inertia"


def _average(sheet: Sheet, curve: Curve) -> None:
    with sheet.step(sheet.say("mean_inertia_table"), brief=True) as step:
        parts, rows = [], []
        for number, stretch in enumerate(curve.stretches, 1):
            part = inner(sheet, f"inertia_part.{number}", "inertia_part", number)
            parts.append(curve.laws.work(sheet, "share", part, **stretch.ends(sheet)))
            rows.append([stretch.span(curve.laws), value_of(part)])
        step.grid = Grid([sheet.say("stretch"), sheet.say("part_of_mean")], rows)
        add_up(sheet, curve.laws, "mean_inertia", parts)


def _is_wheel_needed(sheet: Sheet) -> None:
    needed = sheet.value("intercept") > 0
    text = sheet.say("intercept_positive" if needed else "intercept_negative", value=equality_of("intercept"))
    sheet.decide("flywheel_needed", needed, text)
