"""`flywheel.cycle`: from a torque diagram to the energy fluctuation, and on to the wheel."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from derive.errors import Refusal
from derive.formulas.polyline import Polyline
from derive.planner.facts import symbol_of, value_of
from derive.planner.sheet import Sheet
from derive.topics.flywheel import accelerations, energy, levels, net, steady
from derive.topics.flywheel.curves import Curve
from derive.topics.flywheel.diagram import Diagram, read_diagram
from derive.topics.flywheel.figures.torques import draw_given_torques, draw_lobes
from derive.topics.flywheel.harmonics import describe_harmonics, harmonic_terms
from derive.topics.flywheel.levels import LEVELS, Levels
from derive.topics.flywheel.net import NET, Net
from derive.topics.flywheel.tables import inner
from derive.topics.flywheel.waves import Signal, extreme, summed

SPEED_ANGLES = {"max_speed_angle": True, "min_speed_angle": False}
_RESULTS = ("energy_fluctuation", "energy_levels", *SPEED_ANGLES)
# What is positive in any machine whose torques do not balance at every angle.
_ZERO_IF_BALANCED = (
    *("energy_fluctuation", "energy_coefficient", "total_inertia"),
    *("irregularity", "speed_range", "speed_tolerance"),
)


def build(sheet: Sheet) -> None:
    diagram = torques(sheet)
    energy.build(sheet, has_curve=True)
    accelerations.build(sheet, diagram)
    for name, highest in SPEED_ANGLES.items():
        sheet.procedure([name], [LEVELS], partial(_speed_angle, name=name, highest=highest))


def torques(sheet: Sheet, inertia: Curve | None = None) -> Diagram:
    """Set up all that follows from the torques alone. A curve of `inertia` must cover the same cycle."""
    diagram = read_diagram(sheet)
    steady.build(sheet, diagram, [*diagram.curves, *filter(None, [inertia])])
    _describe(sheet, diagram)
    has_diagram = diagram.varies or bool(inertia and (sheet.data["motor_torque"] or sheet.data["load_torque"]))
    if has_diagram and "cycle_angle" in sheet.facts and not _swing(sheet, diagram):
        for name in _ZERO_IF_BALANCED:
            sheet.new(name, name, range=replace(sheet.catalogue.quantity(name).range, with_low=True))
    sheet.declare(*_RESULTS)
    sheet.procedure(["energy_levels"], [LEVELS], _list_levels)
    sheet.procedure(["energy_fluctuation"], [NET, LEVELS], partial(_fluctuation, diagram=diagram))
    if not has_diagram:
        refusal = Refusal("underdetermined", sheet.say("needs_diagram"), ["load_torque", "motor_torque"])
        sheet.refuse([inner(sheet, name, "worksheet") for name in (NET, LEVELS)], refusal)
        return diagram
    net.build(sheet, diagram, whole_cycle=inertia is not None)
    levels.build(sheet)
    sheet.convention(sheet.say("levels_convention"), ["energy_levels"])
    return diagram


def _swing(sheet: Sheet, diagram: Diagram) -> bool:
    """Whether the net torque varies at all: the cylinders of an engine may cancel each other's harmonics."""
    motor, load = diagram.torques(sheet.values)
    difference = summed([motor, load.scaled(-1)])
    values = [value for _, value in difference.line.corners]
    largest = max(abs(value) for signal in (motor, load) for _, value in signal.line.corners)
    return bool(difference.waves) or max(values) - min(values) > 1e-9 * largest


def _describe(sheet: Sheet, diagram: Diagram) -> None:
    for side, key in ((diagram.motor, "motor_harmonics"), (diagram.load, "load_harmonics")):
        what = steady.name_of(sheet, diagram, side)
        if side.curve:
            sheet.describe(sheet.say("curve_is", what=what), [side.key], side.curve.table)
        if side.harmonics:
            describe_harmonics(sheet, side, what, key)
        if diagram.varies and not side.varies:
            text = sheet.say("is_constant", what=sheet.catalogue.quantity(side.key).label)
            sheet.convention(text, [side.key, *_RESULTS, "intercept", "net_torque", "max_torque", "min_torque"])
    if diagram.phases:
        sheet.describe(sheet.say("cylinders_lag", lags=list(map(value_of, diagram.phases))), ["cylinder_phases"])
    elif diagram.count > 1:
        sheet.convention(sheet.say("cylinders_even", count=diagram.count), ["cylinders"])
    if diagram.curves:
        sheet.sketch(
            "torque_diagram", lambda view: draw_given_torques(view, diagram), [curve.key for curve in diagram.curves]
        )


def _list_levels(sheet: Sheet) -> None:
    period: Net = sheet.value(NET)
    start, *rest = sheet.value(LEVELS).names
    lobes = period.signal.lobes()
    # Where one interval's last lobe runs on into the next one's first, no level lies between them.
    joined = bool(lobes) and lobes[0].is_positive == lobes[-1].is_positive
    names = [start, *(rest[:-1] if joined else rest) * (period.repeats - 1), *rest]
    text = sheet.say("levels_repeated" if period.repeats > 1 else "levels_listed")
    sheet.collect("energy_levels", names if rest else [start, start], text)


def _fluctuation(sheet: Sheet, diagram: Diagram) -> None:
    period: Net = sheet.value(NET)
    found: Levels = sheet.value(LEVELS)
    is_direct = levels.is_one_wave(period) and "energy_levels" not in sheet.asked
    when = ["energy_fluctuation"] if is_direct else found.names
    sheet.figure("energy_lobes", lambda view: draw_lobes(view, diagram, found.names, found.angles), when)
    if diagram.count > 1 and sheet.slipped("cylinders_in_step"):
        sheet.decide("energy_fluctuation", diagram.count * _lone_cylinder(sheet, diagram), sheet.say("one_cylinder"))
    elif is_direct:
        terms = {letter: names[0] for letter, names in harmonic_terms(sheet, period.harmonics).items()}
        with sheet.step(sheet.catalogue.law("single_harmonic").reason, "single_harmonic", brief=True):
            sheet.compute("energy_fluctuation", "single_harmonic", period.notes, None, **terms)
        if "irregularity" in sheet.facts and "total_inertia" in sheet.quantities:
            # Worked backwards, the line above would bring in symbols for the harmonic that the page never names.
            sheet.check_with("irregularity", "energy_band")
    else:
        areas = {piece.after: piece.area for piece in found.pieces if piece.area and not period.harmonics}
        levels.fluctuation(sheet, found.names, areas)


def _lone_cylinder(sheet: Sheet, diagram: Diagram) -> float:
    """The fluctuation of one cylinder about its own mean torque."""
    one = diagram.motor.signal(sheet.values, diagram.period(sheet.values))
    swing = summed([one, Signal(Polyline.constant(-one.line.mean, one.line.period))])
    return swing.area(swing.fullest(True)) - swing.area(swing.fullest(False))


def _speed_angle(sheet: Sheet, name: str, highest: bool) -> None:
    period: Net = sheet.value(NET)
    found: Levels = sheet.value(LEVELS)
    values = [sheet.value(level) for level in found.names]
    place = extreme(values[: max(len(values) - 1, 1)], highest)
    needs = [*found.names, *found.angles]
    angle = sheet.value(found.angles[place - 1]) if place else 0.0
    if sheet.slipped("extreme_at_peak_torque"):
        angle = period.signal.peak(highest)[0]
    sheet.decide(
        name, angle, sheet.say("fastest" if highest else "slowest", level=symbol_of(found.names[place])), needs
    )
    sheet.convention(sheet.say("ties_convention"), [name])
    is_searched = period.harmonics and not levels.is_one_wave(period)
    if place and is_searched and abs(period.signal.at(angle) - period.signal.at(angle, before=True)) < 1e-9:
        check = inner(sheet, f"{name}.check", "net_torque")
        net.torque_at(sheet, period, found.angles[place - 1], check, text=sheet.say("zero_checked"))
        sheet.attach(check, [name])


def review(sheet: Sheet) -> None:
    if sheet.values.get("mean_torque", 0) < 0:
        sheet.warn(sheet.say("negative_mean", value=sheet.measure("mean_torque")))
    energy.review(sheet)
