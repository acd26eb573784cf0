"""`flywheel.wittenbauer`: the wheel for a machine whose own inertia changes along the cycle."""

from __future__ import annotations

import math
from functools import partial
from itertools import pairwise

from derive.errors import Refusal
from derive.operators.curves import Curve, CurveLaws, add_up, read_curve
from derive.planner.sheet import Grid, Sheet, value_of
from derive.topics.flywheel import cycle
from derive.topics.flywheel.figures.loop import draw_inertia, draw_loop
from derive.topics.flywheel.tangents import EXTREMES, TANGENTS, explain_loop, find_band, touch
from derive.topics.flywheel.working import LEVELS, LOOP, NET, inner


def _inertia(sheet: Sheet) -> Curve | None:
    return read_curve(sheet, CurveLaws(sheet, "inertia"), "machine_inertia", "I", from_zero=True)


def use_curves(sheet: Sheet) -> None:
    if curve := _inertia(sheet):
        _use_inertia(sheet, curve)
    cycle.use_torques(sheet, curve)
    if curve:
        sheet.procedure(["mean_inertia"], ["cycle_angle"], partial(_average, curve=curve))


def use_loop(sheet: Sheet) -> None:
    curve = _inertia(sheet)
    sheet.procedure([inner(sheet, LOOP, "worksheet")], [LEVELS], partial(explain_loop, curve=curve))
    for tangent in TANGENTS:
        run = partial(touch, tangent=tangent, curve=curve)
        sheet.procedure([tangent.cut, tangent.angle], [*_loop_needs(curve), tangent.speed], run)
    shown = [name for each in TANGENTS for name in (each.cut, each.angle)]
    sheet.figure("energy_inertia_loop", partial(draw_loop, curve=curve), shown)


def search_band(sheet: Sheet) -> None:
    curve, known = _inertia(sheet), next(filter(sheet.is_known, ("mean_speed", *EXTREMES)), "mean_speed")
    needs = [*_loop_needs(curve), "flywheel_inertia", "speed_ratio", known]
    sheet.procedure(["irregularity"], needs, partial(find_band, curve=curve, known=known))


def _loop_needs(curve: Curve | None) -> list[str]:
    return [NET, LEVELS, LOOP, *([] if curve else ["machine_inertia"])]


def _use_inertia(sheet: Sheet, curve: Curve) -> None:
    corners = curve.line.corners
    for (name, _), (a, b) in zip(curve.corners, pairwise(corners), strict=False):
        if b[0] - a[0] <= curve.line.slack and a[1] != b[1]:
            raise sheet.data[curve.key].refusal(sheet.say("inertia_jumps", value=sheet.measure(str(name))))
    if not math.isclose(corners[0][1], corners[-1][1], rel_tol=1e-9):
        ends = {"first": sheet.measure(str(curve.corners[0][1])), "last": sheet.measure(str(curve.corners[-1][1]))}
        raise Refusal("inconsistent", sheet.say("inertia_open", **ends), [curve.key]).at(curve.key)
    sheet.describe(sheet.say("inertia_curve_is"), [curve.key], curve.table)
    sheet.sketch("inertia_curve", lambda view: draw_inertia(view, curve), [curve.key])


def _average(sheet: Sheet, curve: Curve) -> None:
    with sheet.step(sheet.say("mean_inertia_table"), brief=True) as step:
        parts, rows = [], []
        for number, stretch in enumerate(curve.stretches, 1):
            part = inner(sheet, f"inertia_part.{number}", "inertia_part", number)
            parts.append(curve.laws.work(sheet, "share", part, **stretch.ends(sheet)))
            rows.append([stretch.span(curve.laws), value_of(part)])
        step.grid = Grid([sheet.say("stretch"), sheet.say("part_of_mean")], rows)
        add_up(sheet, curve.laws, "mean_inertia", parts)
