"""Steady running: the work under a torque curve, and the constant torque that matches it."""

from __future__ import annotations

from functools import partial

from derive.errors import Refusal
from derive.operators.curves import Curve, area_under
from derive.planner.sheet import Sheet
from derive.quantities.measure import Measure
from derive.quantities.units import unit
from derive.text.phrases import Phrase
from derive.topics.flywheel.diagram import MachineTorque, TorqueDiagram
from derive.topics.flywheel.harmonics import check_waves
from derive.topics.flywheel.working import inner


def build(sheet: Sheet, diagram: TorqueDiagram, curves: list[Curve]) -> None:
    if curves:
        _cycle_from(sheet, *curves)
    sheet.declare("cycle_angle")
    _check_means(sheet, diagram)
    _curve_works(sheet, diagram)
    sheet.procedure([], ["cycle_angle"], partial(check_waves, harmonics=diagram.harmonics), always=True)
    if diagram.harmonics and not sheet.is_known("cycle_angle"):
        sheet.procedure([], [], _require_span, always=True)


def _require_span(sheet: Sheet) -> None:
    """Harmonics fit only a cycle of whole waves, which no search would hit upon."""
    if not sheet.follows("cycle_angle", search=False):
        raise Refusal("underdetermined", sheet.say("span_of_harmonics"), ["cycle_angle", "cycle_time"])


def _cycle_from(sheet: Sheet, curve: Curve, *others: Curve) -> None:
    """Curves are compared corner by corner, so they must end together."""
    end = str(curve.corners[-1][0])
    for other in others:
        if abs(curve.line.period - other.line.period) > curve.line.slack:
            spans = {"one": sheet.measure(end), "other": sheet.measure(str(other.corners[-1][0]))}
            phrase = sheet.say("spans_differ", first=curve.key, second=other.key, **spans)
            raise Refusal("inconsistent", phrase, [curve.key, other.key])
    sheet.new("cycle_angle", "cycle_angle", default=None)
    sheet.decide("cycle_angle", sheet.measure(end), sheet.say("cycle_is_span"), [end])


def means(sheet: Sheet, diagram: TorqueDiagram) -> tuple[float, float] | None:
    """The mean torques of the whole engine and of the load, once both are known."""
    sides = (diagram.motor, diagram.load)
    motor, load = (side.curve.line.mean if side.curve else sheet.values.get(side.key) for side in sides)
    return None if motor is None or load is None else (diagram.count * motor, load)


def _check_means(sheet: Sheet, diagram: TorqueDiagram) -> None:
    motor, load = means(sheet, diagram) or (0.0, 0.0)
    noise = 1e-9 * max((curve.line.largest for curve in diagram.curves), default=0)
    if abs(motor - load) > sheet.tolerance * max(abs(motor), abs(load)) + noise:
        phrase = sheet.say("not_steady", motor=Measure(motor, unit("N*m")), load=Measure(load, unit("N*m")))
        raise Refusal("inconsistent", phrase, ["motor_torque", "load_torque"])


def name_of(sheet: Sheet, diagram: TorqueDiagram, side: MachineTorque) -> Phrase:
    """What the side's data describe."""
    if side is diagram.motor and diagram.count > 1:
        return sheet.say("cylinder_torque")
    return sheet.catalogue.quantity(side.key).label


def _area_words(sheet: Sheet, diagram: TorqueDiagram, side: MachineTorque, work: str) -> Phrase:
    if work == "cycle_work":
        return sheet.say("work_is_area", what=name_of(sheet, diagram, side))
    return sheet.say("own_work_is_area", work=sheet.catalogue.quantity(work).label)


def _curve_works(sheet: Sheet, diagram: TorqueDiagram) -> None:
    motor, load = diagram.motor, diagram.load
    if motor.curve:
        work = inner(sheet, "cylinder_work", "cylinder_work") if diagram.count > 1 else "cycle_work"
        area_under(sheet, motor.curve, work, _area_words(sheet, diagram, motor, work))
        if diagram.count > 1:
            sheet.compute("cycle_work", "engine_work")
    if load.curve:
        work = inner(sheet, "load_work", "load_work") if motor.curve else "cycle_work"
        area_under(sheet, load.curve, work, _area_words(sheet, diagram, load, work))
    if motor.curve and load.curve:
        sheet.use("steady_work")
