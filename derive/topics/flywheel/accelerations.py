"""The angular acceleration of the shaft: at one angle, at its extremes, and along the whole cycle."""

from __future__ import annotations

from derive.operators.curves import Curve, peak_of, value_at
from derive.planner.sheet import Grid, Sheet, equality_of, symbol_of, value_of
from derive.relations.quantity import Range
from derive.topics.flywheel.figures.torques import draw_accelerations
from derive.topics.flywheel.working import NET, apply, inner


def use_accelerations(sheet: Sheet) -> None:
    if "angle" in sheet.asked and not sheet.data["angle"] and sheet.is_known("cycle_angle"):
        sheet.new("angle", "angle", range=Range(0.0, sheet.value("cycle_angle"), with_low=True))
    sheet.declare("angle", "accelerations", "net_torque")
    sheet.use("shaft_acceleration")
    sheet.procedure(["net_torque"], [NET, "angle"], _torque_at_angle)
    _extreme(sheet, "max")
    _extreme(sheet, "min")


def list_accelerations(sheet: Sheet) -> None:
    sheet.procedure(["accelerations"], [NET, "total_inertia"], _along_the_cycle)


def _extreme(sheet: Sheet, end: str) -> None:
    name, torque = f"{end}_acceleration", inner(sheet, f"{end}_torque", "net_torque", rf"\mathrm{{{end}}}")
    sheet.declare(name)
    sheet.use("shaft_acceleration", acceleration=name, net_torque=torque)
    sheet.procedure([torque], [NET], lambda sheet: peak_of(sheet, sheet.value(NET), torque, end == "max"))


def _torque_at_angle(sheet: Sheet) -> None:
    net: Curve = sheet.value(NET)
    angle, within = "angle", net.line.locate(sheet.value("angle"))[1]
    if abs(within - sheet.value(angle)) > net.line.slack:
        angle = inner(sheet, "same_angle", "angle", symbol=r"\theta'")
        with sheet.step(sheet.say("same_position", asked=equality_of("angle"))):
            sheet.decide(angle, within, None)
    if within and net.line.at(within) != net.line.at(within, before=True):
        sheet.convention(sheet.say("jump_convention"), ["net_torque"])
    value_at(sheet, net, angle, "net_torque")


def _along_the_cycle(sheet: Sheet) -> None:
    net: Curve = sheet.value(NET)
    names: list[str] = []
    rows = []
    with sheet.step(sheet.say("acceleration_table"), "shaft_acceleration") as step:
        for stretch in net.stretches:
            for torque in (stretch.first, stretch.last):
                name = inner(sheet, f"acceleration.{len(names)}", "acceleration")
                names.append(apply(sheet, "shaft_acceleration", name, net_torque=torque))
            rows.append([stretch.span(net.laws), *map(value_of, names[-2:])])
        heads = [(symbol_of("acceleration"), " ", sheet.say(key)) for key in ("at_start", "at_end")]
        step.grid = Grid([net.laws.say("stretch"), *heads], rows)
    repeats = net.repeats_in(sheet.value("cycle_angle"))
    sheet.collect("accelerations", names * repeats, sheet.say("accelerations_repeated") if repeats > 1 else None)
    sheet.figure("accelerations", draw_accelerations, ["accelerations"])
