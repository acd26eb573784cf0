"""The angular acceleration of the shaft: at one angle, at its extremes, and along the whole cycle."""

from __future__ import annotations

from functools import partial

from derive.errors import Refusal
from derive.formulas.tree import node
from derive.planner.facts import Grid, equality_of, symbol_of, value_of
from derive.planner.sheet import Sheet
from derive.relations.quantity import Range
from derive.topics.flywheel.diagram import Diagram
from derive.topics.flywheel.figures.torques import draw_accelerations
from derive.topics.flywheel.harmonics import harmonic_terms
from derive.topics.flywheel.levels import is_one_wave
from derive.topics.flywheel.net import NET, Net, torque_at
from derive.topics.flywheel.tables import apply, copy, from_to, inner


def build(sheet: Sheet, diagram: Diagram) -> None:
    if "angle" in sheet.asked and not sheet.data["angle"] and "cycle_angle" in sheet.facts:
        sheet.new("angle", "angle", range=Range(0.0, sheet.value("cycle_angle"), with_low=True))
    sheet.declare("angle", "accelerations", "net_torque")
    sheet.use("shaft_acceleration")
    sheet.procedure(["net_torque"], [NET, "angle"], _torque_at_angle)
    for end in ("max", "min"):
        name, torque = f"{end}_acceleration", inner(sheet, f"{end}_torque", "net_torque", rf"\mathrm{{{end}}}")
        sheet.declare(name)
        sheet.use("shaft_acceleration", acceleration=name, net_torque=torque)
        sheet.procedure([torque], [NET], partial(_extreme_torque, name=torque, highest=end == "max"))
    if diagram.harmonics:
        mentions = ["accelerations", "motor_harmonics", "load_harmonics"]
        sheet.refuse(["accelerations"], Refusal("invalid", sheet.say("no_straight_stretches"), mentions))
    elif "accelerations" in sheet.asked:
        sheet.procedure(["accelerations"], [NET, "total_inertia"], _along_the_cycle)
        sheet.convention(sheet.say("accelerations_convention"), ["accelerations"])


def _torque_at_angle(sheet: Sheet) -> None:
    net: Net = sheet.value(NET)
    angle, line = "angle", net.signal.line
    within = line.locate(sheet.value(angle))[1]
    if abs(within - sheet.value(angle)) > line.slack:
        angle = inner(sheet, "same_angle", "angle", symbol=r"\theta'")
        with sheet.step(sheet.say("same_position", asked=equality_of("angle"))):
            copy(sheet, angle, within)
    if within and line.at(within) != line.at(within, before=True):
        sheet.convention(sheet.say("jump_convention"), ["net_torque"])
    torque_at(sheet, net, angle, "net_torque")


def _extreme_torque(sheet: Sheet, name: str, highest: bool) -> None:
    net: Net = sheet.value(NET)
    angle, before = net.signal.peak(highest)
    if is_one_wave(net):
        terms = {term: names[0] for term, names in harmonic_terms(sheet, net.harmonics).items() if term != "order"}
        peak = node(name) if highest else -node(name)
        with sheet.step(sheet.say("wave_peak" if highest else "wave_trough"), brief=True):
            sheet.compute(name, "harmonic_amplitude", net.notes, None, net_torque=peak, **terms)
    elif net.harmonics or not net.stretches:
        place = inner(sheet, f"{name}.angle", "angle", "+" if highest else "-")
        with sheet.step(sheet.say("highest_wave" if highest else "lowest_wave")):
            copy(sheet, place, angle, net.notes)
        torque_at(sheet, net, place, name, before, sheet.say("torque_is"))
    else:
        stretch = net.stretches[net.signal.line.locate(angle, before)[0]]
        place, torque = (stretch.end, stretch.last) if before else (stretch.start, stretch.first)
        with sheet.step(sheet.say("highest_torque" if highest else "lowest_torque", at=value_of(place))):
            copy(sheet, name, sheet.value(torque), [torque])


def _along_the_cycle(sheet: Sheet) -> None:
    net: Net = sheet.value(NET)
    names: list[str] = []
    rows = []
    with sheet.step(sheet.say("acceleration_table"), "shaft_acceleration") as step:
        for stretch in net.stretches:
            for torque in (stretch.first, stretch.last):
                name = inner(sheet, f"acceleration.{len(names)}", "acceleration")
                names.append(apply(sheet, "shaft_acceleration", name, net_torque=torque))
            rows.append([from_to(sheet, stretch.start, stretch.end), *map(value_of, names[-2:])])
        heads = [(symbol_of("acceleration"), " ", sheet.say(key)) for key in ("at_start", "at_end")]
        step.grid = Grid([sheet.say("stretch"), *heads], rows)
    text = sheet.say("accelerations_repeated") if net.repeats > 1 else None
    sheet.collect("accelerations", names * net.repeats, text)
    sheet.figure("accelerations", lambda view: draw_accelerations(view, net.signal, net.repeats), ["accelerations"])
