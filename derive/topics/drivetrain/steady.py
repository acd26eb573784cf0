"""`drivetrain.steady`: the operating point, and the first instant of starting."""

from __future__ import annotations

import math
from collections.abc import Iterator

from derive.errors import invalid
from derive.formulas.tree import ONE, ZERO, Node
from derive.topics.drivetrain import clutch, fluid, reduction, running, steady_plots
from derive.topics.drivetrain.balance import equilibria, net_at, net_root, nets, reduced_laws
from derive.topics.drivetrain.operating import (
    imposed_balance,
    imposed_point,
    imposing,
    output_shaft,
    point,
    rigid_group,
)
from derive.topics.drivetrain.questions import Answer, Questions
from derive.topics.drivetrain.regimes import Group, regime_at, whole
from derive.topics.drivetrain.starting import (
    at_rest,
    self_starting,
    slips_at_start,
    starting_acceleration,
    starting_clutch_torque,
    starting_linear_acceleration,
    starting_torque,
)
from derive.topics.drivetrain.train import DRIVEN, FluidUnit, Machine, Shaft, Stage, Terms
from derive.topics.drivetrain.work import Found, Tag, Unknown, Work

# The operating point


def speed(work: Work, shaft: Shaft) -> Found:
    return running.speed_of(work, shaft, point(work, shaft))


def velocity(work: Work, drum: Machine) -> Found:
    at = point(work, drum.shaft)
    return Found(running.velocity(work, drum, at.speed), at.because)


def torque(work: Work, machine: Machine) -> Found:
    if not reduction.has_corners(machine) and (terms := reduction.own_terms(work, machine)).is_constant:
        return Found(terms.constant)
    at = point(work, machine.shaft)
    return Found(running.machine_torque(work, machine, at), at.because)


def _stated_power(machine: Machine) -> Node:
    return machine.law.power if isinstance(machine.law, Terms) else ZERO


def _can_balance(work: Work) -> bool:
    """Whether a train that is described by its powers runs steadily. A machine left unknown is taken to suit it."""
    trial, group = work.fork(), whole(work.train)
    try:
        if any(_stated_power(each) == ZERO for each in group.machines):
            return running.fastest_stable(trial, group) is not None
        laws = reduced_laws(trial, regime_at(trial, group, 0.0))
        driving, resisting = (sum(trial.number(terms.power) for terms in side) for side in laws)
    except Unknown:
        return True
    return math.isclose(driving, resisting, rel_tol=work.sheet.tolerance)


def power(work: Work, machine: Machine) -> Found:
    train = work.train
    others = [each for each in train.machines if each is not machine]
    by_torque = sum(_stated_power(each) == ZERO for each in train.machines)
    if not others or by_torque > 1 or train.coupling or train.follows_power or imposing(work):
        at = point(work, machine.shaft)
        return Found(running.machine_power(work, machine, at), at.because)
    if not _can_balance(work):
        raise running.no_operating_point(work, whole(train))
    if _stated_power(machine) != ZERO:
        return Found(_stated_power(machine))
    # All the other powers are known, so the balance gives this one whatever the speed.
    reduced = [(each.drives, reduction.reduced_terms(work, each).power) for each in others]
    lists = {
        "opposed_power": [tree for drives, tree in reduced if drives != machine.drives],
        "allied_power": [tree for drives, tree in reduced if drives == machine.drives],
    }
    tag = Tag(machine.mark, machine.mark, machine.of)
    result = work.find(tag, "power_balance", lists, keep=True, loss_weight=reduction.weight(work, machine.shaft))
    if work.number(result) < 0:
        raise running.no_operating_point(work, whole(train))
    return Found(result)


def power_loss(work: Work) -> Found:
    powers = [(machine.drives, power(work, machine)) for machine in work.train.machines]
    lists = {
        "driving_power": [found.value for drives, found in powers if drives],
        "resisting_power": [found.value for drives, found in powers if not drives],
    }
    return Found(work.find(Tag(""), "power_loss", lists), tuple(n for _, found in powers for n in found.because))


def equivalent_torque(work: Work, machine: Machine, shaft: Shaft) -> Found:
    if work.train.fluid_unit and work.train.side(shaft) != work.train.side(machine.shaft):
        raise invalid(work.say("across_fluid", machine=machine.name, shaft=shaft.name), "equivalent_torque")
    if not reduction.has_corners(machine) and reduction.own_terms(work, machine).is_constant:
        return Found(reduction.torque_at(work, shaft, reduction.reduced_terms(work, machine).constant))
    at = point(work, machine.shaft)
    return Found(reduction.torque_at(work, shaft, running.reduced_torque(work, machine, at, nominal=True)), at.because)


def equivalent_inertia(work: Work, shaft: Shaft) -> Found:
    return Found(reduction.inertia_at(work, shaft, reduction.inertia(work, rigid_group(work, shaft).shafts)))


def kinetic_inertia(work: Work, shaft: Shaft) -> Found:
    total = reduction.kinetic_inertia(work, rigid_group(work, shaft).shafts)
    tag, step = Tag(shaft.mark, shaft.mark, like="kinetic_inertia"), work.say("kinetic_at_shaft", shaft=shaft.the)
    scales = {"speed_factor": reduction.factor(work, shaft), "loss_weight": ONE}
    return Found(work.find(tag, "reduced_inertia", scales, step=step, reduced_inertia=total))


def speed_ratio(work: Work, stage: Stage) -> Found:
    return Found(reduction.ratio(work, stage))


# Stability


def _rigid(work: Work, key: str) -> Group:
    if work.train.fluid_unit:
        raise invalid(work.say("not_with_fluid", name=key), key)
    return whole(work.train)


def equilibrium_speeds(work: Work, shaft: Shaft) -> Found:
    group = _rigid(work, "equilibrium_speeds")
    points = equilibria(work, group)
    roots = [(each.net.regime, net_root(work, each.net, each.speed)) for each in points]
    because = [note for regime, root in roots for note in running.stretch_notes(work, regime, root)]
    if not points:
        because = [work.note("no_roots", work.say("no_roots"), needs=[net_at(work, group, 0.0).note])]
    elif any(all(each.net is not net for each in points) for net in nets(work, group)):
        because.append(work.note("no_more_roots", work.say("no_more_roots"), needs=because))
    return Found([reduction.shaft_speed(work, shaft, root) for _, root in roots], tuple(because))


def stability(work: Work, number: int) -> Found:
    points = equilibria(work, _rigid(work, "stability"))
    if number > len(points):
        raise work.refusal("no_such_point", "stability", number=number, count=len(points))
    found = points[number - 1]
    return Found("stable" if found.is_stable else "unstable", (running.stability_note(work, found),))


def stalled(work: Work) -> Found:
    group = whole(work.train)
    if work.train.fluid_unit and all(_stated_power(each) == ZERO for each in group.machines):
        _, net = at_rest(work, output_shaft(work))
        if work.number(net.value) > 0:
            text = work.say("cannot_be_held", torque=work.quote(net.value))
            return Found(False, (work.note("cannot_be_held", text, needs=net.because),))
    can_slip = work.train.fluid_unit or (work.train.clutch and work.train.clutch.can_slip)
    if not can_slip and not imposing(work) and not running.fastest_stable(work, group):
        at = running.run_of(work, group, may_stall=True)
    elif work.train.clutch and can_slip and not imposing(work) and not running.running_verdict(work)[0].value:
        at = running.run_of(work, group, may_stall=True).given(*running.running_verdict(work)[0].because)
    else:
        at = point(work, output_shaft(work))
    if at.speed == ZERO:
        return Found(True, at.because)
    return Found(False, (work.note("runs", work.say("does_run", speed=work.quote(at.speed)), needs=at.because),))


# The clutch


def clutch_torque(work: Work) -> Found:
    group = whole(work.train)
    if not (question := imposing(work)):
        return running.running_clutch_torque(work, running.run_of(work, group))
    at, _ = imposed_point(work, question)
    return running.running_clutch_torque(work, at if at.regime.group.side is None else running.run_of(work, group))


def clutch_slips(work: Work) -> Found:
    if question := imposing(work):
        return imposed_point(work, question)[1] or clutch.verdict(work, Found(ZERO), "in_steady_running")
    return running.running_verdict(work)[0]


def capacity(work: Work) -> Found:
    return Found(clutch.capacity(work))


# The fluid unit


def _fluid(work: Work) -> tuple[fluid.FluidPoint, tuple[str, ...]]:
    assert isinstance(work.train.coupling, FluidUnit)
    found = fluid.fluid_point(work, work.train.coupling)
    return found, found.sides[DRIVEN].because


def slip(work: Work) -> Found:
    found, because = _fluid(work)
    return Found(fluid.slip(work, found.ratio), because)


def torque_ratio(work: Work) -> Found:
    found, because = _fluid(work)
    return Found(found.multiplier, because if found.multiplier != ONE else (work.note("K", work.say("no_stator")),))


def coupling_efficiency(work: Work) -> Found:
    found, because = _fluid(work)
    return Found(
        work.find(Tag(""), "fluid_efficiency", keep=True, multiplier=found.multiplier, fluid_ratio=found.ratio), because
    )


def coupling_torque(work: Work) -> Found:
    found, because = _fluid(work)
    return Found(found.input_torque, because)


def _usual(work: Work) -> Iterator[str]:
    train = work.train
    yield from (f"speed.{shaft.name}" for shaft in train.shafts)
    yield from (f"velocity.{machine.name}" for machine in train.machines if machine.kind == "drum")
    yield from (f"{key}.{machine.name}" for key in ("torque", "power") for machine in train.machines)
    yield "power_loss"
    yield from (f"{key}.{train.reference.name}" for key in ("starting_torque", "starting_acceleration"))
    yield from ("slip", "coupling_efficiency") if train.fluid_unit else ()
    yield from ("clutch_torque", "clutch_slips", "starting_clutch_torque", "slips_at_start") if train.clutch else ()


STEADY = Questions(
    "steady",
    (
        Answer(speed, "shaft"),
        Answer(velocity, "drum"),
        Answer(torque, "machine"),
        Answer(power, "machine"),
        Answer(power_loss),
        Answer(equivalent_torque, "machine", "viewpoint"),
        Answer(equivalent_inertia, "viewpoint"),
        Answer(kinetic_inertia, "viewpoint"),
        Answer(speed_ratio, "stage"),
        Answer(equilibrium_speeds, "shaft"),
        Answer(stability, "number"),
        Answer(stalled),
        Answer(starting_torque, "viewpoint"),
        Answer(self_starting),
        Answer(starting_acceleration, "shaft"),
        Answer(starting_linear_acceleration, "drum"),
        *(
            Answer(each, needs="clutch")
            for each in (clutch_torque, clutch_slips, starting_clutch_torque, slips_at_start)
        ),
        Answer(capacity, needs="clutch"),
        *(Answer(each, needs="fluid_unit") for each in (slip, torque_ratio, coupling_efficiency, coupling_torque)),
    ),
    _usual,
    steady_plots.illustrate,
    imposed_balance,
)
