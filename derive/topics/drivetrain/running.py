"""Where a group of shafts runs steadily, and its machines' torques and powers there."""

from __future__ import annotations

from dataclasses import dataclass, replace

from derive.errors import Refusal
from derive.formulas.tree import ZERO, Node, total
from derive.operators.worksheet import Justified, Reasons
from derive.planner.sheet import Reason
from derive.quantities.measure import Measure
from derive.topics.drivetrain import balance, clutch, reduction
from derive.topics.drivetrain.balance import Equilibrium, balance_speed, equilibria, net_at, net_letters, nets, who
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.reduction import NOMINAL, RPM
from derive.topics.drivetrain.regimes import Regime, regime_at
from derive.topics.drivetrain.train import Machine, ShaftGroup, by_role


@dataclass(frozen=True)
class RunningPoint:
    """One group at a steady speed of the reference."""

    regime: Regime
    speed: Node
    because: Reasons = ()

    def given(self, *reasons: Reason) -> RunningPoint:
        return replace(self, because=(*reasons, *self.because))


def turning_at(work: Drive, group: ShaftGroup, speed: Node, because: Reasons = ()) -> RunningPoint:
    return RunningPoint(regime_at(work, group, work.number(speed)), speed, because)


def fastest_stable(work: Drive, group: ShaftGroup) -> Equilibrium | None:
    """One that runs forwards, if there is any."""
    points = equilibria(work, group)
    if any(not each.is_stable for each in points) and work.sheet.slipped("unstable_point"):
        return next(each for each in points if not each.is_stable)
    stable = [each for each in points if each.is_stable]
    return max(stable, key=lambda each: (each.speed > 0, abs(each.speed)), default=None)


def stability_note(work: Drive, point: Equilibrium) -> Reason:
    net, speed = point.net, balance_speed(work, point.net, point.speed)
    law = "radical_gradient" if net.rate.radical else "gradient"
    gradient = work.find(law, net_letters(net.terms), about=net.about, keep=True, speed=speed)
    key = "is_stable" if point.is_stable else "is_unstable" if work.number(gradient) >= 0 else "is_half_stable"
    return work.note(work.say(key, speed=work.quote(speed)), needs=gradient.names)


def stretch_notes(work: Drive, regime: Regime, speed: Node) -> Reasons:
    """The check that each machine does run on the stretch of its curve that was assumed."""
    notes: Reasons = ()
    for machine, stretch in (each for each in regime.stretches if each[0].corners):
        own = reduction.shaft_speed(work, machine.shaft, speed)
        first, last = (work.number(machine.corners[end][0]) for end in (0, -1))
        if not first <= work.number(-own if stretch < 0 else own) <= last * (1 + 1e-9):
            work.warn("warn_extended", speed=Measure(work.number(own), RPM), of=machine.of)
        where = reduction.stretch_words(work, machine, stretch)
        notes += work.remark("on_its_stretch", machine=machine.the, speed=own, stretch=where)
    return notes


def _at_equilibrium(work: Drive, group: ShaftGroup, point: Equilibrium) -> RunningPoint:
    speed, way = balance_speed(work, point.net, point.speed), -1 if point.speed < 0 else 1
    because = stretch_notes(work, point.net.regime, speed)
    others = [each for each in equilibria(work, group) if each is not point]
    balance.confirm_flow(work, point.net, speed, None)
    is_blocked = way * net_at(work, group, 0.0, way > 0).rate(way * 1e-9) <= 0 and point.speed
    is_blocked = is_blocked or any(0 < way * each.speed < way * point.speed for each in others)
    if is_blocked and not point.net.rate.inverse and "self_starting" not in work.sheet.asked:
        work.warn("warn_needs_help")
    if others:
        speeds = [work.quote(balance_speed(work, each.net, each.speed)) for each in others]
        key = "other_points" if any(each.is_stable for each in others) else "others_unstable"
        because += (stability_note(work, point), work.note(work.say(key, speeds=speeds)))
    elif not any(each.kind == "stability" for each in work.answers):
        because += work.remark("only_point", speed.names)
    return RunningPoint(point.net.regime, speed, because)


def cannot_run(work: Drive, group: ShaftGroup) -> bool:
    """With no stable point: whether the group runs down to rest, rather than running away."""
    if work.train.is_reversible and net_at(work, group, 0.0, rising=False).rate(-1e-9) < 0:
        return False
    return net_at(work, group, 0.0).rate(1e-9) <= 0 and any(net.rate for net in nets(work, group))


def would_reverse(work: Drive, group: ShaftGroup) -> bool:
    """Whether its motors would turn it backwards from rest, in a train that is not to. Loads and brakes resist either
    way, and a drum has a backstop."""

    def at_rest(*kinds: str) -> list[float]:
        return [work.number(reduction.reduced_terms(work, x).constant) for x in group.machines if x.kind in kinds]

    def overcomes() -> bool:
        pull = -sum(at_rest("motor"))
        return pull > 0 and pull > sum(map(abs, at_rest("load", "brake"))) * (1 + 1e-9)

    return not work.train.is_reversible and not work.sheet.is_trial and work.if_known(overcomes, False)


def warn_of_reversal(work: Drive, group: ShaftGroup) -> None:
    if would_reverse(work, group):
        work.warn("warn_reverses")


def no_operating_point(work: Drive, group: ShaftGroup) -> Refusal:
    is_idle = not any(net.rate for net in nets(work, group))
    key = "any_speed" if is_idle else "never_runs" if cannot_run(work, group) else "runs_away"
    text = work.say(key, who=who(work, group))
    return Refusal("underdetermined" if is_idle else "unphysical", text, ["speed", "torque", "motors", "loads"])


def run_of(work: Drive, group: ShaftGroup, may_stall: bool = False) -> RunningPoint:
    if group.holder:
        return turning_at(work, group, reduction.held_speed(work, group.holder))
    if point := fastest_stable(work, group):
        return _at_equilibrium(work, group, point)
    if not may_stall or not cannot_run(work, group):
        raise no_operating_point(work, group)
    warn_of_reversal(work, group)
    notes = [net.note for net in nets(work, group)]
    return turning_at(work, group, ZERO, work.remark("stays_at_rest", notes, who=who(work, group)))


def carried_torque(work: Drive, locked: RunningPoint) -> Justified:
    """By the clutch."""
    return Justified(clutch.steady_torque(work, locked.regime, locked.speed), (*locked.speed.names, *locked.because))


# At a known speed


def machine_torque(work: Drive, machine: Machine, point: RunningPoint) -> Node:
    """At the machine's own shaft."""
    if machine is point.regime.group.holder:
        pulling, dragging = map(total, point.regime.torques(work, point.speed).values())
        known = {"motor_torque": [pulling, point.regime.group.push], "load_torque": [dragging]}
        reduced = work.find("holding_torque", known, about=machine, keep=True)
        return reduction.referred(work, machine.shaft, "torque", reduced, point.regime.against)
    terms = reduction.own_terms(work, machine, dict(point.regime.stretches)[machine])
    if terms.is_constant:
        return terms.constant
    speed = reduction.shaft_speed(work, machine.shaft, point.speed)
    if terms.power == ZERO:
        rest = terms.constant + work.expression("radical_law", radical=terms.radical, shaft_speed=speed)
        return work.find("torque_law", terms._asdict(), about=machine, constant=rest, shaft_speed=speed)
    if speed == ZERO:
        raise work.unphysical("power_at_rest", "power", machine.kind + "s", name=machine.name)
    return work.find("power", about=machine, power=terms.power, speed=speed)


def machine_power(work: Drive, machine: Machine, point: RunningPoint) -> Node:
    if machine.power != ZERO and point.speed != ZERO:
        return machine.power
    torque, speed = machine_torque(work, machine, point), reduction.shaft_speed(work, machine.shaft, point.speed)
    return work.find("power", about=machine, torque=torque, speed=speed)


def reduced_torque(work: Drive, machine: Machine, point: RunningPoint, nominal: bool = False) -> Node:
    against, stretch = NOMINAL if nominal else point.regime.against, dict(point.regime.stretches)[machine]
    if machine is not point.regime.group.holder and reduction.own_terms(work, machine, stretch).is_constant:
        return reduction.reduced_terms(work, machine, stretch, against).constant
    torque = machine_torque(work, machine, point)
    return work.find("reduced_torque", reduction.factors(work, machine.shaft, against), about=machine, torque=torque)


def reduced_totals(work: Drive, point: RunningPoint) -> tuple[Node, Node]:
    """Of what drives and of what resists, the coupling included."""
    group, push = point.regime.group, point.regime.group.push
    driving, resisting = by_role((machine, reduced_torque(work, machine, point)) for machine in group.machines)
    if push.op == "negative":
        return total(driving), total([*resisting, -push])
    return total([*driving, push]), total(resisting)
