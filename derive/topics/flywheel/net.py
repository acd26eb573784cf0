"""The net torque, motor less load: its straight part corner by corner, and its harmonics order by order."""

from __future__ import annotations

from functools import partial

from derive.errors import Refusal
from derive.formulas.tree import node, total
from derive.operators.curves import Column, Curve, combined, count_readings
from derive.planner.sheet import Formula, Reason, Sheet, symbol_of, value_of
from derive.topics.flywheel.diagram import TorqueDiagram
from derive.topics.flywheel.harmonics import net_harmonics
from derive.topics.flywheel.steady import means
from derive.topics.flywheel.working import NET, apply, inner

MOST_READINGS = 12_000
# Mean torques that are further apart than this share were refused, or are a student's own, to be followed through.
_ROUNDING = 0.01


def build(sheet: Sheet, diagram: TorqueDiagram, repeats: int) -> None:
    """The net torque is worked over one period, which comes `repeats` times in a cycle."""
    if diagram.is_even:
        sheet.use("firing_interval", firing_interval=inner(sheet, "firing_interval", "firing_interval"))
    constants = [each.source for each in _columns(sheet, diagram, [0.0]) if isinstance(each.source, str)]
    needs = ["cycle_angle", *(constants if diagram.curves else ())]
    sheet.procedure([NET], needs, partial(_work_out, diagram=diagram, repeats=repeats))


def _work_out(sheet: Sheet, diagram: TorqueDiagram, repeats: int) -> None:
    period = diagram.period(sheet.values) / repeats
    net = _straight_part(sheet, diagram, period, repeats) if diagram.curves else Curve.level(diagram.laws, period)
    sheet.keep(NET, net.with_harmonics(sheet, *net_harmonics(sheet, diagram)))


def _columns(sheet: Sheet, diagram: TorqueDiagram, lags: list[float]) -> list[Column]:
    """The motor, or each cylinder that has a curve, and then the load."""
    motor, load = ((sheet.say(side), " ", symbol_of(f"{side}_torque")) for side in ("motor", "load"))
    curve, is_single = diagram.motor.curve, diagram.count == 1
    if curve:
        heads = [motor if is_single else sheet.say("cylinder_number", number=n + 1) for n in range(len(lags))]
        label = sheet.say("motor" if is_single else "one_cylinder")
        motors = [Column(curve, "motor_torque", head, label, lag) for head, lag in zip(heads, lags, strict=True)]
    else:
        motors = [Column("motor_torque" if is_single else "mean_torque", "motor_torque", motor)]
    return [*motors, Column(diagram.load.curve or "load_torque", "load_torque", load, sheet.say("load"))]


def _straight_part(sheet: Sheet, diagram: TorqueDiagram, period: float, repeats: int) -> Curve:
    columns = _columns(sheet, diagram, diagram.lags(sheet.values))
    if (count := count_readings(columns, period)) > MOST_READINGS:
        phrase = sheet.say("too_many_readings", count=count, limit=MOST_READINGS)
        raise Refusal("invalid", phrase, ["motor_torque", "cylinders", "cylinder_phases"]).at("motor_torque")
    notes: list[Reason] = []
    if len(diagram.curves) == 2:
        notes.append(sheet.note(sheet.say("works_agree"), needs=["cycle_work", "load_work"]))
    excess = _imbalance(sheet, diagram, columns)
    more = [sheet.say("shifted")] if diagram.motor.curve and (diagram.count > 1 or diagram.phases) else []
    more += [sheet.say("one_interval", interval=value_of("firing_interval"))] if repeats > 1 else []
    law = sheet.catalogue.law("net_torque")
    net = Formula((law.left, total([law.right, *(-node(name) for name in excess)])))
    text = sheet.say("straight_table" if diagram.harmonics else "net_table", net=net, more=tuple(more))
    columns += [Column(name, "load_torque") for name in excess]
    return combined(sheet, diagram.laws, "net_torque", columns, period, [*notes, *excess], text)


def _imbalance(sheet: Sheet, diagram: TorqueDiagram, columns: list[Column]) -> list[str]:
    """What the rounding of the data leaves over, if anything. It is taken off, so that the cycle closes."""
    motor, load = means(sheet, diagram) or (0.0, 0.0)
    if not 1e-12 * max(curve.line.largest for curve in diagram.curves) < abs(motor - load) <= _ROUNDING * abs(load):
        return []
    works = {"motor_torque": "cycle_work", "load_torque": "load_work" if diagram.motor.curve else "cycle_work"}
    torques = {
        each.letter: node(works[each.letter]) / "cycle_angle" if isinstance(each.source, Curve) else each.source
        for each in columns
    }
    with sheet.step(sheet.say("imbalance")):
        return [apply(sheet, "net_torque", inner(sheet, "imbalance", "imbalance"), **torques)]
