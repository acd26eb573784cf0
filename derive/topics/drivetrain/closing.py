"""How a solution ends: a balance of powers as its check, and what an engineer would make of the result."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress

from derive.errors import Refusal
from derive.formulas.tree import ONE, ZERO, Node, product
from derive.planner.sheet import Lacking, Reason
from derive.quantities.measure import Measure
from derive.quantities.units import unit
from derive.text.phrases import Phrase
from derive.topics.drivetrain import clutch, fluid, operating, reduction, running
from derive.topics.drivetrain.balance import SteadyState, equilibria, net_at
from derive.topics.drivetrain.drive import Drive, TrainAnswer
from derive.topics.drivetrain.history import history
from derive.topics.drivetrain.train import DRIVING, Axle, by_role

# The check


def offer_power_balance(work: Drive) -> None:
    """Each machine's power is taken at its own shaft, so that a slip in the reduction shows."""
    shown = work.sheet.told()
    for state in [each for each in work.sheet.remembered.values() if isinstance(each, SteadyState)]:
        if state.speed.name in shown and not state.regime.against and state.regime.group.machines[1:]:
            with suppress(Refusal, Lacking):
                _offer(work, Drive(work.sheet.trial()), state, shown)


def _offer(work: Drive, trial: Drive, state: SteadyState, shown: Collection[Reason]) -> None:
    """What the solution has shown goes by its symbol, and anything else by its formula."""
    point, powers, targets = running.RunningPoint(state.regime, state.speed), {}, []
    for machine, stretch in state.regime.stretches:
        speed = reduction.shaft_speed(trial, machine.shaft, state.speed)
        has_speed, terms = speed.name in shown, reduction.own_terms(trial, machine, stretch)
        speed = speed if has_speed else reduction.factor(trial, machine.shaft) * state.speed
        power, torque = (find(trial, machine, point) for find in (running.machine_power, running.machine_torque))
        torque = torque if torque.name in shown else reduction.at_speed(trial, terms, speed)
        powers[machine] = power if power.name in shown else torque * speed
        if power.name in shown:
            targets.append((0, machine, power))
        elif has_speed and terms.is_constant and machine.shaft is not work.train.reference:
            targets.append((1, machine, torque))
    if not targets:
        return
    _, target, value = min(targets, key=lambda each: each[0])
    others = ((x, _delivered(work, power, x.shaft, target.shaft)) for x, power in powers.items() if x is not target)
    driving, resisting = by_role(others)
    allied, opposed = (driving, resisting) if target.drives else (resisting, driving)
    known = {"power": powers[target], "loss_weight": ONE}
    if all(map(work.sheet.is_known, (name for tree in powers.values() for name in tree.names))):
        work.offer_check(value, "power_balance", known, opposed_power=opposed, allied_power=allied)


def _delivered(work: Drive, power: Node, source: Axle, target: Axle) -> Node:
    """A power at one shaft as it counts at another."""
    out, back = (work.train.crossings(shaft) for shaft in (source, target))
    way = [each for each in out if each not in back] + [(x, not onward) for x, onward in back if (x, onward) not in out]
    gained, lost = ([stage.efficiency for stage, onward in way if onward == sense] for sense in (False, True))
    return product([*gained, power]) / product(lost)


# The judgement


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
    return work.say(key, letter=other.letter, times=_rough(max(own, else_) / min(own, else_)))


def _heat(work: Drive, answer: TrainAnswer) -> Phrase | None:
    assert answer.phase
    past, heat = history(work, answer.phase), work.sheet.values[answer.name]
    seconds = sum(leg.seconds for leg in past.legs(past.end) if leg.mode.faster is not None)
    return work.say("linings_take", power=_rough(heat / seconds, "kW")) if heat and seconds else None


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
    speed = _rough(points[0].speed, "rpm") if is_humped else None
    return work.say("start_unloaded", speed=speed, letter=work.train.reference.letter) if speed else None


def _safety_clutch(work: Drive, answer: TrainAnswer) -> Phrase | None:
    if not work.sheet.values[answer.name] or operating.running_verdict(work)[0].value:
        return None
    carried = work.number(running.carried_torque(work, operating.locked_point(work)).value)
    share = _rough(abs(carried) / work.number(clutch.capacity(work)), "%")
    return work.say("slips_only_to_start", share=share) if carried else None


def _stopping(work: Drive, answer: TrainAnswer) -> Phrase | None:
    """How much of the braking is the brake's."""
    phase = answer.phase
    if not phase or phase.until != "stop" or work.train.is_reversible:
        return None
    past = history(work, phase)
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
    shafts = answer.phase.group.shafts if answer.phase else work.train.shafts
    own = {shaft: work.number(reduction.own_inertia(work, shaft)) for shaft in shafts}
    felt = {shaft: work.number(reduction.inertia(work, [shaft], bare=True)) for shaft in shafts}
    largest, ruling = max(own, key=own.__getitem__), max(felt, key=felt.__getitem__)
    share = felt[ruling] / work.number(reduction.inertia(work, shafts))
    is_faster = work.number(reduction.factor(work, ruling)) > work.number(reduction.factor(work, largest))
    if work.train.coupling or work.train.follows_power or not is_faster or not 0.5 < share < 0.99:
        return None
    return work.say("fast_shaft_governs", slow=largest.letter, fast=ruling.letter, share=_rough(share, "%"))


def _droop(work: Drive, answer: TrainAnswer) -> Phrase | None:
    """How far the speed gives way to a tenth more load, to first order."""
    group = answer.phase.group if answer.phase else work.train.whole
    if work.train.coupling or group.holder or not (point := running.fastest_stable(work, group)) or point.speed <= 0:
        return None
    net = net_at(work, group, point.speed)
    drop = 0.1 * net.regime.totals(work)[1](point.speed) / -net.rate.gradient(point.speed) / point.speed
    return work.say("speed_droops", drop=_rough(drop, "%")) if 0.001 < drop < 0.1 else None


_JUDGES: tuple[tuple[tuple[str, ...], Callable[[Drive, TrainAnswer], Phrase | None]], ...] = (
    (("flywheel_inertia",), _flywheel),
    (("slip_energy",), _heat),
    (("coupling_efficiency",), _oil),
    (("self_starting",), _starting),
    (("slips_at_start",), _safety_clutch),
    (("time",), _stopping),
    (("equivalent_inertia", "time"), _inertia),
    (("speed", "velocity"), _droop),
)
