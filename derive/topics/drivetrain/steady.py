"""`drivetrain.steady`: the operating point, and the first instant of starting."""

from __future__ import annotations

from collections.abc import Iterator

from derive.errors import Refusal, invalid
from derive.formulas.tree import ONE, ZERO, node
from derive.quantities.measure import Measure
from derive.topics.drivetrain import clutch, fluid, reduction, running, steady_plots
from derive.topics.drivetrain.balance import equilibria, net_at, net_of, net_root, side_torque
from derive.topics.drivetrain.inverse import Condition, Sides
from derive.topics.drivetrain.questions import Answer, Question, Questions
from derive.topics.drivetrain.regimes import Group, Regime, regime_at, whole
from derive.topics.drivetrain.running import Running
from derive.topics.drivetrain.train import DRIVEN, DRIVING, Drum, FluidUnit, Machine, Shaft, Stage, Terms
from derive.topics.drivetrain.work import TORQUE, Found, Tag, Work, key_of

# The operating point


def _imposing(work: Work) -> Question | None:
    """The given speed that fixes the operating point. Across a fluid unit a speed is a condition like any other."""
    speeds = (each for each in work.given if each.key in ("speed", "velocity"))
    return None if work.train.fluid_unit else next(speeds, None)


def _imposed(work: Work, question: Question) -> tuple[Running, Found | None]:
    """The group that turns at the given speed, and the clutch's verdict there."""
    (element,), speed = question.elements, node(question.name)
    if not work.number(speed):
        raise invalid(work.say("imposed_rest", name=question.name), question.key, question.name)
    if isinstance(element, Machine) and isinstance(element.law, Drum):
        tag = Tag("imposed", element.shaft.mark, element.shaft.of)
        speed = work.find(tag, "rope_speed", velocity=speed, radius=element.law.radius)
    shaft = element.shaft if isinstance(element, Machine) else element
    assert isinstance(shaft, Shaft)
    reference = reduction.reference_speed(work, shaft, speed)
    work.known[f"_shaft_speed/{shaft.mark}/{key_of(reference)}"] = speed
    group, side = whole(work.train), work.train.side(shaft)
    locked = Running(regime_at(work, group, work.number(reference)), reference)
    if not work.train.clutch or not work.train.clutch.can_slip:
        return locked, None
    needed = Found(side_torque(work, locked.regime, 1 - side, reference, work.say("in_service")))
    slips = clutch.verdict(work, needed, "in_steady_running")
    if slips.value:
        group = running.slipping_side(work, group, side, DRIVING if work.number(needed.value) > 0 else DRIVEN)
    return Running(regime_at(work, group, work.number(reference)), reference, slips.because), slips


def point(work: Work, shaft: Shaft) -> Running:
    """Where the side that holds this shaft runs."""
    side = work.train.side(shaft)

    def found() -> Running:
        if unit := work.train.fluid_unit:
            return fluid.fluid_point(work, unit).sides[side]
        if not (question := _imposing(work)):
            return running.free_running(work, side)
        imposed, _ = _imposed(work, question)
        group = imposed.regime.group
        if shaft in group.shafts:
            return imposed
        other = whole(work.train).part(work.train, side, -group.push)
        return running.run_of(work, other, may_stall=True).given(*imposed.because)

    return work.once(("point", side), found)


def _balance(work: Work) -> list[Condition]:
    question = _imposing(work)
    if not question:
        return []

    def sides(work: Work) -> Sides:
        at, _ = _imposed(work, question)
        group, push = at.regime.group, at.regime.group.push
        torques = [(machine.drives, running.reduced_torque(work, machine, at)) for machine in group.machines]
        torques += [] if push == ZERO else [(push.op != "negative", -push if push.op == "negative" else push)]
        driving, resisting = (sum((tree for drives, tree in torques if drives == role), ZERO) for role in (True, False))
        speed = work.number(at.speed)
        return Sides(driving, resisting, abs(net_of(work, at.regime).torque.gradient(speed) * speed), at.because)

    def missed(work: Work, found: Sides) -> Refusal:
        driving, resisting = (Measure(work.number(side), TORQUE) for side in (found.left, found.right))
        text = work.say("speed_unbalanced", name=question.name, driving=driving, resisting=resisting)
        return Refusal("inconsistent", text, [question.key, question.name, "torque"])

    return [Condition(question.name, sides, "torque_balance", missed)]


def _group(work: Work, shaft: Shaft) -> Group:
    """All that is rigidly joined to the shaft, a clutch counting as locked."""
    group = whole(work.train)
    return group.part(work.train, work.train.side(shaft)) if work.train.fluid_unit else group


def _output(work: Work) -> Shaft:
    return work.train.coupling.target if work.train.coupling else work.train.reference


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


def power(work: Work, machine: Machine) -> Found:
    train = work.train
    others = [each for each in train.machines if each is not machine]
    powers = [getattr(each.law, "power", ZERO) for each in others]
    if not others or ZERO in powers or train.coupling or train.follows_power or _imposing(work):
        at = point(work, machine.shaft)
        return Found(running.machine_power(work, machine, at), at.because)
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
    return Found(reduction.inertia_at(work, shaft, reduction.inertia(work, _group(work, shaft).shafts)))


def kinetic_inertia(work: Work, shaft: Shaft) -> Found:
    total = reduction.kinetic_inertia(work, _group(work, shaft).shafts)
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
    because = (
        because if points else [work.note("no_roots", work.say("no_roots"), needs=[net_at(work, group, 0.0).note])]
    )
    return Found([reduction.shaft_speed(work, shaft, root) for _, root in roots], tuple(because))


def stability(work: Work, number: int) -> Found:
    points = equilibria(work, _rigid(work, "stability"))
    if number > len(points):
        raise work.refusal("no_such_point", "stability", number=number, count=len(points))
    found = points[number - 1]
    return Found("stable" if found.is_stable else "unstable", (running.stability_note(work, found),))


def stalled(work: Work) -> Found:
    group = whole(work.train)
    if work.train.fluid_unit and not any(
        isinstance(each.law, Terms) and each.law.power != ZERO for each in group.machines
    ):
        _, net = _at_rest(work, _output(work))
        if work.number(net.value) > 0:
            text = work.say("cannot_be_held", torque=work.quote(net.value))
            return Found(False, (work.note("cannot_be_held", text, needs=net.because),))
    can_slip = work.train.fluid_unit or (work.train.clutch and work.train.clutch.can_slip)
    if not can_slip and not _imposing(work) and not running.fastest_stable(work, group):
        at = running.run_of(work, group, may_stall=True)
    elif work.train.clutch and can_slip and not _imposing(work) and not running.running_verdict(work)[0].value:
        at = running.run_of(work, group, may_stall=True).given(*running.running_verdict(work)[0].because)
    else:
        at = point(work, _output(work))
    if at.speed == ZERO:
        return Found(True, at.because)
    return Found(False, (work.note("runs", work.say("does_run", speed=work.quote(at.speed)), needs=at.because),))


# Starting


def _at_rest(work: Work, shaft: Shaft, moving: bool = False) -> tuple[Regime, Found]:
    """The net torque on the shaft's group before it moves."""
    group = _group(work, shaft)
    regime = regime_at(work, group, 0.0, moving=moving)
    laws = [(each, reduction.reduced_terms(work, each, at, regime.against)) for each, at in regime.stretches]
    for machine, terms in laws:
        if terms.power != ZERO:
            raise work.refusal("power_at_rest", "power", machine.kind + "s", name=machine.name)
    driving, resisting = ([terms.constant for each, terms in laws if each.drives == role] for role in (True, False))
    because: tuple[str, ...] = ()
    if (unit := work.train.fluid_unit) and group.side == DRIVEN:
        stall = fluid.stall_point(work, unit)
        driving, because = [stall.output_torque, *driving], stall.sides[DRIVING].because
    tag = Tag(f"{key_of(*driving)}|{key_of(*resisting)}", like="torque_at_rest")
    lists = {"driving_constant": driving, "resisting_constant": resisting}
    return regime, Found(work.find(tag, "net_constant", lists, step=work.say("net_at_rest"), keep=True), because)


def starting_torque(work: Work, shaft: Shaft) -> Found:
    regime, found = _at_rest(work, shaft)
    return Found(reduction.torque_at(work, shaft, found.value, regime.against), found.because)


def self_starting(work: Work) -> Found:
    _, found = _at_rest(work, work.train.reference)
    if work.train.fluid_unit and work.number(found.value) > 0:
        _, found = _at_rest(work, _output(work))
    starts = work.number(found.value) > 0
    text = work.say("starts" if starts else "does_not_start", torque=work.quote(found.value))
    return Found(starts, (work.note("starts", text, needs=found.because),))


def starting_acceleration(work: Work, shaft: Shaft) -> Found:
    regime, found = _at_rest(work, shaft, moving=True)
    if work.number(found.value) <= 0:
        text = work.say("does_not_start", torque=work.quote(found.value))
        return Found(ZERO, (work.note("starts", text, needs=found.because),))
    inertia = reduction.inertia(work, regime.group.shafts, regime.against)
    if not work.number(inertia):
        raise work.no_inertia()
    tag = Tag(key_of(found.value))
    reference = work.find(tag, "equation_of_motion", net_torque=found.value, equivalent_inertia=inertia)
    scale = reduction.factor(work, shaft)
    own = work.find(
        Tag(shaft.mark, shaft.mark, shaft.of), "shaft_acceleration", acceleration=reference, speed_factor=scale
    )
    return Found(own, found.because)


def starting_linear_acceleration(work: Work, drum: Machine) -> Found:
    assert isinstance(drum.law, Drum)
    found, tag = starting_acceleration(work, drum.shaft), Tag(drum.mark, drum.mark, drum.of)
    return Found(
        work.find(tag, "rope_acceleration", shaft_acceleration=found.value, radius=drum.law.radius), found.because
    )


# The clutch


def clutch_torque(work: Work) -> Found:
    group = whole(work.train)
    if not (question := _imposing(work)):
        return running.running_clutch_torque(work, running.run_of(work, group))
    at, _ = _imposed(work, question)
    return running.running_clutch_torque(work, at if at.regime.group.side is None else running.run_of(work, group))


def clutch_slips(work: Work) -> Found:
    if question := _imposing(work):
        return _imposed(work, question)[1] or clutch.verdict(work, Found(ZERO), "in_steady_running")
    return running.running_verdict(work)[0]


def starting_clutch_torque(work: Work) -> Found:
    regime, _ = _at_rest(work, work.train.reference, moving=True)
    return clutch.needed_torque(work, regime, ZERO, work.say("at_rest"))


def slips_at_start(work: Work) -> Found:
    return clutch.verdict(work, starting_clutch_torque(work), "at_the_start")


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
    _balance,
)
