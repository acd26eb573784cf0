"""What an engineer would make of the result. Each judge is silent unless its sentence is true of these numbers."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from derive.errors import Refusal
from derive.formulas.tree import ZERO
from derive.operators.phases.powers import just_past
from derive.planner.sheet import Lacking
from derive.quantities.measure import Measure
from derive.quantities.units import unit
from derive.text.phrases import Phrase
from derive.topics.drivetrain import clutch, fluid, operating, periodic, reduction, running
from derive.topics.drivetrain.answers import cycle
from derive.topics.drivetrain.balance import Equilibrium, equilibria, net_at, nets
from derive.topics.drivetrain.drive import Drive, TrainAnswer, sentences
from derive.topics.drivetrain.history import history
from derive.topics.drivetrain.train import DRIVING


def judgement(work: Drive) -> tuple[Phrase, list[str]] | None:
    """The first that bears on one of the answers."""
    for kinds, judge in _JUDGES:
        for answer in (each for each in reversed(work.answers) if each.kind in kinds):
            with suppress(Refusal, Lacking, ArithmeticError):
                if work.sheet.is_known(answer.name) and (text := judge(Drive(work.sheet.trial()), answer)):
                    return text, []
    return None


def _rough(value: float, name: str = "") -> Measure:
    rounded = float(f"{value / (unit(name).size if name else 1):.2g}")
    return (Measure(rounded * unit(name).size, unit(name)) if name else Measure(rounded)).in_full()


def _flywheel(work: Drive, answer: TrainAnswer) -> Phrase | None:
    wheel = work.train.flywheel.shaft
    speeds = {shaft: work.number(reduction.factor(work, shaft)) for shaft in work.train.shafts}
    fastest, slowest = max(speeds, key=speeds.__getitem__), min(speeds, key=speeds.__getitem__)
    if not work.sheet.values[answer.name] or speeds[fastest] < 1.5 * speeds[slowest]:
        return None
    other = slowest if speeds[wheel] > speeds[fastest] / 1.5 else fastest
    own, else_ = (speeds[x] ** 2 * work.number(reduction.weight(work, x)) for x in (wheel, other))
    if max(own, else_) < 2 * min(own, else_) or (own > else_) != (other is slowest):
        return None
    key = "wheel_on_fast_shaft" if own > else_ else "wheel_on_slow_shaft"
    place = work.say(key, letter=other.letter, times=_rough(max(own, else_) / min(own, else_)))
    is_apart = own > else_ and all(machine.shaft is not wheel for machine in periodic.curves_of(work))
    return sentences([place, work.say("peaks_cross")]) if is_apart else place


def _no_flywheel(work: Drive, answer: TrainAnswer) -> Phrase | None:
    if work.sheet.values[answer.name]:
        return None
    bare = work.number(cycle.irregularity_without_flywheel(work).value)
    return work.say("even_enough", irregularity=_rough(bare, "%")) if bare else None


def _heat(work: Drive, answer: TrainAnswer) -> Phrase | None:
    assert answer.phase
    past, heat = history(work, answer.phase), work.sheet.values[answer.name]
    seconds = sum(leg.seconds for leg in past.legs(past.end) if leg.mode.faster is not None)
    if not heat or not seconds or past.last.faster is not None:
        return None
    return work.say("linings_take", power=_rough(heat / seconds, "kW"))


def _oil(work: Drive, _: TrainAnswer) -> Phrase | None:
    assert work.train.fluid_unit
    at = fluid.fluid_point(work, work.train.fluid_unit)
    taken = work.number(at.input_torque * at.sides[DRIVING].speed)
    lost = taken * (1 - work.number(at.multiplier * at.ratio))
    return work.say("oil_takes", power=_rough(lost, "kW")) if lost > 0 else None


def _starting(work: Drive, answer: TrainAnswer) -> Phrase | None:
    if work.train.coupling or work.sheet.values[answer.name]:
        return None
    points = [each for each in equilibria(work, work.train.whole) if each.speed > 0]
    is_humped = [each.is_stable for each in points] == [False, True]
    if not is_humped or net_at(work, work.train.whole, 0.0).regime.totals(work)[0].constant <= 0:
        return None
    return work.say("start_unloaded", speed=_rough(points[0].speed, "rpm"), letter=work.train.reference.letter)


def _safety_clutch(work: Drive, answer: TrainAnswer) -> Phrase | None:
    if not work.sheet.values[answer.name] or operating.running_verdict(work)[0].value:
        return None
    point = operating.locked_point(work)
    share = abs(work.number(running.carried_torque(work, point).value)) / work.number(clutch.capacity(work))
    is_ample = work.number(point.speed) > 0 and 0 < share < 0.85
    return work.say("slips_only_to_start", share=_rough(share, "%")) if is_ample else None


def _stopping(work: Drive, answer: TrainAnswer) -> Phrase | None:
    """How much of the braking is the brake's."""
    phase = answer.phase
    if not phase or phase.until != "stop" or work.train.is_reversible or work.train.follows_power:
        return None
    past = history(work, phase)
    if past.end.mode is not past.first or (phase.is_engaged and work.train.can_slip):
        return None
    arcs = past.end.mode.track(past.side).arcs
    if len(arcs) != 1 or not arcs[0].rule.terms.is_constant or arcs[0].rule.regime.group.push != ZERO:
        return None
    regime = arcs[0].rule.regime
    sizes = {
        x: work.number(reduction.reduced_terms(work, x, at, regime.against).constant) for x, at in regime.stretches
    }
    braking = sum(size for machine, size in sizes.items() if machine.kind == "brake")
    if any(machine.drives for machine in sizes) or not 0 < braking < sum(sizes.values()):
        return None
    share = braking / sum(sizes.values())
    shares = {"share": _rough(share, "%"), "more": _rough(1 / share - 1, "%")}
    return work.say("brake_share", **shares) if share < 0.85 else None


def _inertia(work: Drive, answer: TrainAnswer) -> Phrase | None:
    """Which inertia governs, where that is not the largest one."""
    shafts = work.train.shafts
    if answer.phase and len(answer.phase.group.shafts) < len(shafts):
        return None
    own = {shaft: work.number(reduction.own_inertia(work, shaft)) for shaft in shafts}
    felt = {shaft: work.number(reduction.inertia(work, [shaft], bare=True)) for shaft in shafts}
    largest, ruling = max(own, key=own.__getitem__), max(felt, key=felt.__getitem__)
    share = felt[ruling] / work.number(reduction.inertia(work, shafts))
    is_faster = work.number(reduction.factor(work, ruling)) > work.number(reduction.factor(work, largest))
    is_surprising = is_faster and own[ruling] < own[largest] and 0.5 < share < 0.99
    if work.train.coupling or work.train.follows_power or not is_surprising:
        return None
    return work.say("fast_shaft_governs", slow=largest.letter, fast=ruling.letter, share=_rough(share, "%"))


def _matched(work: Drive, _: TrainAnswer) -> Phrase | None:
    """With no load, the acceleration goes as 2k/(1 + k²), where k is the ratio over that which matches inertias."""
    train = work.train
    if len(train.shafts) != 2 or len(train.machines) != 1 or train.coupling or train.whole.holder:
        return None
    motor, stage = train.machines[0], train.stages[0]
    near, far = (work.number(reduction.inertia(work, [shaft])) for shaft in stage.ends)
    is_matched = motor.drives and motor.shaft is stage.source and near and math.isclose(near, far, rel_tol=0.002)
    return work.say("inertias_match") if is_matched else None


def _running_freely(work: Drive) -> Equilibrium | None:
    """The operating point of a train that is all of a piece, and whose power flows from its motors to its loads."""
    train = work.train
    point = None if train.coupling or train.whole.holder else running.fastest_stable(work, train.whole)
    if not point or point.speed <= 0 or point.net.regime.against:
        return None
    return point if point.net.regime.totals(work)[1](point.speed) > 0 else None


def _second_motor(work: Drive, _: TrainAnswer) -> Phrase | None:
    """What the weaker of two motors is worth."""
    if not (point := _running_freely(work)):
        return None
    motors = [each for each in point.net.regime.stretches if each[0].drives]
    torques = {x[0]: replace(point.net.regime, stretches=(x,)).totals(work)[0](point.speed) for x in motors}
    if len(motors) != 2 or min(torques.values()) <= 0:
        return None
    weaker, whole = min(torques, key=torques.__getitem__), work.train.whole
    alone = running.fastest_stable(work, replace(whole, machines=tuple(x for x in whole.machines if x is not weaker)))
    share = _rough(torques[weaker] / sum(torques.values()), "%")
    if not alone or alone.speed <= 0:
        return work.say("second_motor_needed", machine=weaker.the, share=share)
    drop = _rough(1 - alone.speed / point.speed, "%")
    return work.say("second_motor_helps", machine=weaker.the, share=share, drop=drop)


def _droop(work: Drive, _: TrainAnswer) -> Phrase | None:
    """Where the train slows down to under a tenth more load, which may be on another stretch, or nowhere."""
    if not (point := _running_freely(work)):
        return None
    speeds = [
        speed
        for net in nets(work, work.train.whole)
        for speed in (net.rate - net.regime.totals(work)[1] * 0.1).roots()
        if max(net.span[0], 0) < speed <= just_past(min(net.span[1], point.speed), True)
    ]
    if not speeds:
        return work.say("no_reserve")
    drop = 1 - max(speeds) / point.speed
    key = "speed_holds" if drop < 0.02 else "speed_droops" if drop < 0.05 else "speed_sags"
    return work.say(key, drop=_rough(drop, "%")) if drop > 0.001 else None


_JUDGES: tuple[tuple[tuple[str, ...], Callable[[Drive, TrainAnswer], Phrase | None]], ...] = (
    (("flywheel_inertia",), _flywheel),
    (("flywheel_needed", "flywheel_inertia"), _no_flywheel),
    (("slip_energy",), _heat),
    (("coupling_efficiency",), _oil),
    (("self_starting",), _starting),
    (("slips_at_start",), _safety_clutch),
    (("time",), _stopping),
    (("starting_acceleration",), _matched),
    (("equivalent_inertia", "time"), _inertia),
    (("speed", "velocity"), _second_motor),
    (("speed", "velocity"), _droop),
)
