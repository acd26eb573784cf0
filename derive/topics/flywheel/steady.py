"""Steady running: the work under a torque curve, and the constant torque that matches it."""

from __future__ import annotations

from derive.errors import Refusal
from derive.planner.facts import Grid, value_of
from derive.planner.settle import settle
from derive.planner.sheet import Sheet
from derive.quantities.measure import Measure
from derive.quantities.units import unit
from derive.relations.quantity import SIGNED
from derive.text.phrases import Phrase
from derive.topics.flywheel.curves import Curve, Stretch, check_span
from derive.topics.flywheel.diagram import Diagram, Side, waves_in_cycle
from derive.topics.flywheel.tables import add_up, apply, from_to, inner, unless_zero


def build(sheet: Sheet, diagram: Diagram, curves: list[Curve]) -> None:
    # A torque may do no net work, as a cam's does not, and still call for a flywheel.
    for name in ("mean_torque", "cycle_work"):
        sheet.new(name, name, range=SIGNED)
    for curve in curves[1:]:
        check_span(sheet, curves[0], curve)
    if curves:
        _cycle_from(sheet, curves[0])
    sheet.declare("cycle_angle")
    _check_means(sheet, diagram)
    _curve_works(sheet, diagram)
    if not diagram.motor.curve:
        sheet.use("engine_torque" if diagram.count > 1 else "steady_motor")
    if not diagram.load.curve:
        sheet.use("steady_load")

    def check_waves(sheet: Sheet) -> None:
        for harmonic in diagram.harmonics:
            waves_in_cycle(sheet, harmonic)

    sheet.procedure([], ["cycle_angle"], check_waves, always=True)
    if diagram.harmonics and "cycle_angle" not in sheet.facts:
        sheet.procedure([], [], _require_span, always=True)


def _require_span(sheet: Sheet) -> None:
    """Harmonics fit only a cycle of whole waves, which no search would hit upon."""
    if not settle(sheet.fork(), "cycle_angle", search=False):
        raise Refusal("underdetermined", sheet.say("span_of_harmonics"), ["cycle_angle", "cycle_time"])


def _cycle_from(sheet: Sheet, curve: Curve) -> None:
    sheet.new("cycle_angle", "cycle_angle", default=None)
    sheet.decide("cycle_angle", sheet.measure(curve.angles[-1]), sheet.say("cycle_is_span"), [curve.angles[-1]])


def _check_means(sheet: Sheet, diagram: Diagram) -> None:
    def mean(side: Side) -> float | None:
        return side.curve.line.mean if side.curve else sheet.values.get(side.key)

    motor, load = mean(diagram.motor), mean(diagram.load)
    if motor is None or load is None:
        return
    motor *= diagram.count
    noise = 1e-9 * max((abs(value) for curve in diagram.curves for _, value in curve.line.corners), default=0)
    if abs(motor - load) > sheet.tolerance * max(abs(motor), abs(load)) + noise:
        means = {"motor": Measure(motor, unit("N*m")), "load": Measure(load, unit("N*m"))}
        raise Refusal("inconsistent", sheet.say("not_steady", **means), ["motor_torque", "load_torque"])


def name_of(sheet: Sheet, diagram: Diagram, side: Side) -> Phrase:
    """What the side's data describe."""
    if side is diagram.motor and diagram.count > 1:
        return sheet.say("cylinder_torque")
    return sheet.catalogue.quantity(side.key).label


def _curve_works(sheet: Sheet, diagram: Diagram) -> None:
    motor, load = diagram.motor, diagram.load
    if motor.curve:
        work = inner(sheet, "cylinder_work", "cylinder_work") if diagram.count > 1 else "cycle_work"
        _area_under(sheet, motor.curve, name_of(sheet, diagram, motor), work)
        if diagram.count > 1:
            sheet.compute("cycle_work", "engine_work")
    if load.curve:
        work = inner(sheet, "load_work", "load_work") if motor.curve else "cycle_work"
        _area_under(sheet, load.curve, name_of(sheet, diagram, load), work)
    if motor.curve and load.curve:
        sheet.use("steady_work")


def _area_under(sheet: Sheet, curve: Curve, what: Phrase, work: str) -> None:
    stretches = [each for each in curve.stretches if sheet.value(each.first) or sheet.value(each.last)]
    with sheet.step(sheet.say("work_is_area", what=what), brief=True) as step:
        if len(stretches) == 1:
            strip_work(sheet, work, stretches[0])
            return
        names = [inner(sheet, f"{curve.key}.work.{n}", "strip_work", n) for n in range(1, len(stretches) + 1)]
        rows = [
            [from_to(sheet, stretch.start, stretch.end), value_of(strip_work(sheet, name, stretch))]
            for name, stretch in zip(names, stretches, strict=True)
        ]
        step.grid = Grid([sheet.say("stretch"), sheet.say("work")], rows) if rows else None
        add_up(sheet, "work_sum", work, "strip_work", names)


def strip_work(sheet: Sheet, name: str, stretch: Stretch) -> str:
    """The area under one stretch: a rectangle, a triangle or a trapezium."""
    angles = {"start_angle": unless_zero(sheet, stretch.start), "end_angle": stretch.end}
    if stretch.first and stretch.last and sheet.value(stretch.first) == sheet.value(stretch.last):
        return apply(sheet, "rectangle", name, start_torque=stretch.first, **angles)
    first, last = (unless_zero(sheet, torque or 0) for torque in (stretch.first, stretch.last))
    return apply(sheet, "trapezium", name, start_torque=first, end_torque=last, **angles)
