"""The operating point of a train, and its machines' torques and powers there."""

from __future__ import annotations

from dataclasses import dataclass

from derive.errors import Refusal
from derive.formulas.tree import ZERO, Node
from derive.topics.drivetrain import clutch, reduction
from derive.topics.drivetrain.balance import (
    Equilibrium,
    confirm_flow,
    equilibria,
    net_at,
    net_root,
    nets,
    side_torque,
    who,
)
from derive.topics.drivetrain.reduction import NOMINAL
from derive.topics.drivetrain.regimes import Group, Regime, regime_at, whole
from derive.topics.drivetrain.train import DRIVEN, DRIVING, Drum, Machine, Shaft, SpeedCurve
from derive.topics.drivetrain.work import Found, Tag, Unknown, Work, key_of


@dataclass(frozen=True)
class Running:
    """One group at a steady speed of the reference."""

    regime: Regime
    speed: Node
    because: tuple[str, ...] = ()

    def given(self, *reasons: str) -> Running:
        return Running(self.regime, self.speed, (*reasons, *self.because))


def fastest_stable(work: Work, group: Group) -> Equilibrium | None:
    points = equilibria(work, group)
    if any(not each.is_stable for each in points) and work.sheet.slipped("unstable_point"):
        return next(each for each in points if not each.is_stable)
    return next((each for each in reversed(points) if each.is_stable), None)


def stability_note(work: Work, point: Equilibrium) -> str:
    net, speed = point.net, net_root(work, point.net, point.speed)
    tag = net.tag("/" + speed.name, "gradient")
    gradient = work.find(tag, "gradient", net.bindings, keep=True, speed=speed)
    key = "is_stable" if point.is_stable else "is_unstable" if work.number(gradient) >= 0 else "is_half_stable"
    return work.note(f"stability/{tag.key}", work.say(key, speed=work.quote(speed)), needs=gradient.names)


def stretch_notes(work: Work, regime: Regime, speed: Node) -> tuple[str, ...]:
    """The check that each machine does run on the stretch of its curve that was assumed."""
    notes = []
    for machine, stretch in regime.stretches:
        if isinstance(machine.law, SpeedCurve) and reduction.has_corners(machine):
            own = reduction.shaft_speed(work, machine.shaft, speed)
            first, last = (work.number(machine.law.points[end][0]) for end in (0, -1))
            if not first <= work.number(own) <= last * (1 + 1e-9):
                work.warn("warn_extended", speed=work.in_rpm(work.number(own)), of=machine.of)
            where = reduction.stretch_words(work, machine, stretch)
            text = work.say("on_its_stretch", machine=machine.the, speed=work.quote(own), stretch=where)
            notes.append(work.note(f"stretch/{machine.mark}/{key_of(speed)}", text))
    return tuple(notes)


def at_equilibrium(work: Work, group: Group, point: Equilibrium) -> Running:
    speed = net_root(work, point.net, point.speed)
    because = stretch_notes(work, point.net.regime, speed)
    confirm_flow(work, point.net, speed, None)
    is_blocked = net_at(work, group, 0.0).torque(1e-9) <= 0 or equilibria(work, group)[0] is not point
    if is_blocked and not point.net.torque.power and "self_starting" not in work.sheet.asked:
        work.warn("warn_needs_help")
    if others := [each for each in equilibria(work, group) if each is not point]:
        speeds = [work.quote(net_root(work, each.net, each.speed)) for each in others]
        because += (
            stability_note(work, point),
            work.note(f"others/{speed.name}", work.say("other_points", speeds=speeds)),
        )
    elif not any(name.startswith("stability") for name in work.sheet.asked):
        because += (work.note(f"falls/{speed.name}", work.say("only_point"), needs=speed.names),)
    return Running(point.net.regime, speed, because)


def cannot_run(work: Work, group: Group) -> bool:
    """With no stable point: whether the group runs down to rest, rather than running away."""
    first = net_at(work, group, 0.0).torque
    return first(1e-9) <= 0 and any(any(vars(net.torque).values()) for net in nets(work, group))


def would_reverse(work: Work, group: Group) -> bool:
    """Whether its motors turn it backwards from rest. Loads and brakes resist either way, and a drum has a backstop."""
    if work.is_trial or not any(machine.drives for machine in group.machines):
        return False
    trial = work.fork()

    def at_rest(*kinds: str) -> list[float]:
        laws = (reduction.reduced_terms(trial, each, 0, NOMINAL) for each in group.machines if each.kind in kinds)
        return [trial.number(terms.constant) for terms in laws]

    try:
        driving = sum(at_rest("motor"))
        return driving < 0 and -driving > sum(map(abs, at_rest("load", "brake"))) * (1 + 1e-9)
    except Unknown:
        return False


def no_operating_point(work: Work, group: Group) -> Refusal:
    is_idle = not any(any(vars(net.torque).values()) for net in nets(work, group))
    key = "any_speed" if is_idle else "never_runs" if cannot_run(work, group) else "runs_away"
    text = work.say(key, who=who(work, group))
    return Refusal("underdetermined" if is_idle else "unphysical", text, ["speed", "torque", "motors", "loads"])


def stalled_note(work: Work, group: Group) -> str:
    all_nets = list(nets(work, group))
    text = work.say("stays_at_rest", who=who(work, group))
    return work.note(f"stalled/{all_nets[0].key}", text, needs=[net.note for net in all_nets])


def run_of(work: Work, group: Group, may_stall: bool = False) -> Running:
    if point := fastest_stable(work, group):
        return at_equilibrium(work, group, point)
    if not may_stall or not cannot_run(work, group):
        raise no_operating_point(work, group)
    return Running(regime_at(work, group, 0.0), ZERO, (stalled_note(work, group),))


def running_clutch_torque(work: Work, locked: Running) -> Found:
    return Found(
        side_torque(work, locked.regime, DRIVEN, locked.speed, work.say("in_service")),
        (*locked.speed.names, *locked.because),
    )


def running_verdict(work: Work) -> tuple[Found, int]:
    """Whether the clutch slips in service, and which side then turns faster."""
    group = whole(work.train)
    if fastest_stable(work, group):
        needed, occasion = running_clutch_torque(work, run_of(work, group)), "in_steady_running"
    elif cannot_run(work, group):
        needed = clutch.needed_torque(work, regime_at(work, group, 0.0), ZERO, work.say("at_rest"))
        needed, occasion = Found(needed.value, (stalled_note(work, group), *needed.because)), "at_standstill"
    else:
        raise no_operating_point(work, group)
    return clutch.verdict(work, needed, occasion), DRIVING if work.number(needed.value) > 0 else DRIVEN


def slipping_side(work: Work, group: Group, side: int, faster: int) -> Group:
    limit = clutch.capacity(work) or ZERO
    return group.part(work.train, side, -limit if side == faster else limit)


def free_running(work: Work, side: int) -> Running:
    """Where one side of a train without a fluid unit settles."""
    group = whole(work.train)
    if not work.train.clutch or not work.train.clutch.can_slip:
        return run_of(work, group)
    slips, faster = running_verdict(work)
    if not slips.value:
        return run_of(work, group).given(*slips.because)
    work.warn("warn_slips_for_good")
    apart = work.note("apart", work.say("each_side_balances"), needs=slips.because)
    return run_of(work, slipping_side(work, group, side, faster), may_stall=True).given(apart)


# At a known speed


def machine_torque(work: Work, machine: Machine, running: Running) -> Node:
    """At the machine's own shaft."""
    stretch = dict(running.regime.stretches)[machine]
    terms = reduction.own_terms(work, machine, stretch)
    if terms.is_constant:
        return terms.constant
    speed = reduction.shaft_speed(work, machine.shaft, running.speed)
    tag = Tag(f"{machine.mark}/{key_of(speed)}", machine.mark, machine.of)
    if terms.power == ZERO:
        return work.find(tag, "torque_law", vars(terms), shaft_speed=speed)
    if speed == ZERO:
        raise work.refusal("power_at_rest", "power", machine.kind + "s", name=machine.name)
    return work.find(tag, "power", power=terms.power, shaft_speed=speed)


def machine_power(work: Work, machine: Machine, running: Running) -> Node:
    terms = reduction.own_terms(work, machine, dict(running.regime.stretches)[machine])
    if terms.power != ZERO and running.speed != ZERO:
        return terms.power
    torque, speed = machine_torque(work, machine, running), reduction.shaft_speed(work, machine.shaft, running.speed)
    tag = Tag(f"{machine.mark}/{key_of(speed)}", machine.mark, machine.of)
    return work.find(tag, "power", torque=torque, shaft_speed=speed)


def reduced_torque(work: Work, machine: Machine, running: Running, nominal: bool = False) -> Node:
    against = reduction.NOMINAL if nominal else running.regime.against
    torque = machine_torque(work, machine, running)
    scales = reduction.factors(work, machine.shaft, against)
    if reduction.own_terms(work, machine, dict(running.regime.stretches)[machine]).is_constant:
        return reduction.reduced_terms(work, machine, dict(running.regime.stretches)[machine], against).constant
    tag = Tag(f"{machine.mark}/{key_of(torque, *scales.values())}", machine.mark, machine.of)
    return work.find(tag, "reduced_torque", scales, torque=torque)


def velocity(work: Work, drum: Machine, speed: Node) -> Node:
    assert isinstance(drum.law, Drum)
    own = reduction.shaft_speed(work, drum.shaft, speed)
    tag = Tag(f"{drum.mark}/{key_of(own)}", drum.mark, drum.of)
    return work.find(tag, "rope_speed", shaft_speed=own, radius=drum.law.radius)


def speed_of(work: Work, shaft: Shaft, running: Running) -> Found:
    return Found(reduction.shaft_speed(work, shaft, running.speed), running.because)
