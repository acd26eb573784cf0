"""From a torque diagram to its energy levels, their fluctuation, and the angles of the extreme speeds."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from derive.errors import Refusal
from derive.operators.curves import Curve, Levels, Polyline, Signal, extreme, levels_of, summed, value_at
from derive.operators.curves.operands import names_in, size
from derive.planner.sheet import Sheet, symbol_of, value_of
from derive.topics.flywheel import net, steady
from derive.topics.flywheel.diagram import TorqueDiagram, read_diagram
from derive.topics.flywheel.figures.torques import draw_given_torques, draw_lobes
from derive.topics.flywheel.fluctuation import break_tie, spread
from derive.topics.flywheel.harmonics import MOST_WAVES, describe_harmonics
from derive.topics.flywheel.working import LEVELS, NET, inner

SPEED_ANGLES = {"max_speed_angle": True, "min_speed_angle": False}
_RESULTS = ("energy_fluctuation", "energy_levels", *SPEED_ANGLES)
# What is positive in any machine whose torques do not balance at every angle.
_ZERO_IF_BALANCED = (
    *("energy_fluctuation", "energy_coefficient", "total_inertia"),
    *("irregularity", "speed_range", "speed_tolerance"),
)


def use_torques(sheet: Sheet, inertia: Curve | None = None) -> None:
    """Set up all that follows from the torques alone. A curve of `inertia` must cover the same cycle."""
    diagram = read_diagram(sheet)
    steady.build(sheet, diagram, [*diagram.curves, *filter(None, [inertia])])
    _describe(sheet, diagram)
    has_diagram = diagram.varies or bool(inertia and (sheet.data["motor_torque"] or sheet.data["load_torque"]))
    if has_diagram and sheet.is_known("cycle_angle") and _is_balanced(sheet, diagram):
        for name in _ZERO_IF_BALANCED:
            sheet.new(name, name, range=replace(sheet.catalogue.quantity(name).range, with_low=True))
    sheet.declare(*_RESULTS)
    worksheets = [inner(sheet, name, "worksheet") for name in (NET, LEVELS)]
    sheet.procedure(["energy_levels"], [LEVELS], _list_levels)
    sheet.procedure(["energy_fluctuation"], worksheets, partial(_fluctuation, diagram=diagram))
    if has_diagram:
        # Evenly spread cylinders against a constant load are worked over one interval.
        net.build(sheet, diagram, diagram.count if diagram.is_even and not (diagram.load.varies or inertia) else 1)
        sheet.procedure([LEVELS], [NET], lambda sheet: sheet.keep(LEVELS, levels_of(sheet, sheet.value(NET))))
    else:
        refusal = Refusal("underdetermined", sheet.say("needs_diagram"), ["load_torque", "motor_torque"])
        sheet.refuse(worksheets, refusal)


def use_speed_angles(sheet: Sheet) -> None:
    for name, highest in SPEED_ANGLES.items():
        sheet.procedure([name], [LEVELS], partial(_speed_angle, name=name, highest=highest))


def _is_balanced(sheet: Sheet, diagram: TorqueDiagram) -> bool:
    """Whether the net torque never varies, as when the cylinders of an engine cancel each other's harmonics."""
    one, load = (diagram.signal(side, sheet.values) for side in (diagram.motor, diagram.load))
    lags, steps = diagram.lags(sheet.values), 2 * MOST_WAVES + 1
    angles = [x + lag for x, _ in one.line.corners for lag in lags] + [x for x, _ in load.line.corners]
    angles += [load.line.period * step / steps for step in range(steps)]
    nets = (sum(one.at(x - lag, side) for lag in lags) - load.at(x, side) for x in angles for side in (False, True))
    first, noise = next(nets), 1e-9 * diagram.count * (one.largest + load.largest)
    return all(abs(value - first) <= noise for value in nets)


def _describe(sheet: Sheet, diagram: TorqueDiagram) -> None:
    for side, key in ((diagram.motor, "motor_harmonics"), (diagram.load, "load_harmonics")):
        what = steady.name_of(sheet, diagram, side)
        if side.curve:
            sheet.describe(sheet.say("curve_is", what=what), [side.key], side.curve.table)
        if side.harmonics:
            describe_harmonics(sheet, side, what, key, is_second=side is diagram.load and bool(diagram.motor.harmonics))
        if diagram.varies and not side.varies:
            text = sheet.say("is_constant", what=sheet.catalogue.quantity(side.key).label)
            sheet.convention(text, [side.key, *_RESULTS, "intercept", "net_torque", "max_torque", "min_torque"])
    if diagram.phases:
        sheet.describe(sheet.say("cylinders_lag", lags=list(map(value_of, diagram.phases))), ["cylinder_phases"])
    elif diagram.count > 1:
        sheet.convention(sheet.say("cylinders_even", count=diagram.count), ["cylinders"])
    if diagram.curves:
        keys = [curve.key for curve in diagram.curves]
        sheet.sketch("torque_diagram", partial(draw_given_torques, diagram=diagram), keys)


def _list_levels(sheet: Sheet) -> None:
    period: Curve = sheet.value(NET)
    start, *rest = sheet.value(LEVELS).names
    lobes, repeats = period.signal.lobes(), period.repeats_in(sheet.value("cycle_angle"))
    # Where one interval's last lobe runs on into the next one's first, no level lies between them.
    joined = bool(lobes) and lobes[0].is_positive == lobes[-1].is_positive
    names = [start, *(rest[:-1] if joined else rest) * (repeats - 1), *rest]
    text = sheet.say("levels_repeated" if repeats > 1 else "levels_listed")
    sheet.collect("energy_levels", names if rest else [start, start], text)


def _fluctuation(sheet: Sheet, diagram: TorqueDiagram) -> None:
    period: Curve = sheet.value(NET)
    levels: Levels = sheet.value(LEVELS)
    is_direct = period.is_one_wave and "energy_levels" not in sheet.asked
    when = ["energy_fluctuation"] if is_direct else levels.names
    sheet.figure("energy_lobes", partial(draw_lobes, diagram=diagram), when)
    if diagram.count > 1 and sheet.slipped("cylinders_in_step"):
        sheet.decide("energy_fluctuation", diagram.count * _lone_cylinder(sheet, diagram), sheet.say("one_cylinder"))
    elif is_direct:
        with sheet.step(sheet.catalogue.law("single_harmonic").reason):
            sheet.compute("energy_fluctuation", "single_harmonic", period.notes, **period.harmonics[0].terms(sheet))
    else:
        areas = {piece.after: piece.area for piece in levels.pieces if piece.area and not period.harmonics}
        spread(sheet, levels.names, areas)


def _lone_cylinder(sheet: Sheet, diagram: TorqueDiagram) -> float:
    """The fluctuation of one cylinder about its own mean torque."""
    one = diagram.signal(diagram.motor, sheet.values)
    swing = summed([one, Signal(Polyline.constant(-one.line.mean, one.line.period, diagram.laws))])
    return swing.area(swing.fullest(True)) - swing.area(swing.fullest(False))


def _speed_angle(sheet: Sheet, name: str, highest: bool) -> None:
    period: Curve = sheet.value(NET)
    levels: Levels = sheet.value(LEVELS)
    place = extreme([sheet.value(level) for level in levels.names[:-1] or levels.names], highest)
    angle = size(sheet, levels.places[place - 1]) if place else 0.0
    if sheet.slipped("extreme_at_peak_torque"):
        angle = period.signal.peak(highest)[0]
    break_tie(sheet, period.signal, angle, name)
    text = sheet.say("fastest" if highest else "slowest", level=symbol_of(levels.names[place]))
    sheet.decide(name, angle, text, names_in(*levels.names, *levels.places))
    is_searched = period.harmonics and not period.is_one_wave
    if place and is_searched and abs(period.signal.at(angle) - period.signal.at(angle, before=True)) < 1e-9:
        check = inner(sheet, f"{name}.check", "net_torque")
        value_at(sheet, period, str(levels.places[place - 1]), check, text=sheet.say("zero_checked"))
        sheet.attach(check, [name])
