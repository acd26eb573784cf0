"""`drivetrain.steady`: the operating point, and the first instant of starting."""

from __future__ import annotations

import math

from derive.errors import Refusal
from derive.formulas.tree import ONE, ZERO, Node
from derive.operators.worksheet import Justified, Subject
from derive.topics.drivetrain import clutch, fluid, operating, reduction, running
from derive.topics.drivetrain.balance import balance_speed, equilibria, net_at, nets
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.operating import imposing, point, rigid_group
from derive.topics.drivetrain.regimes import Regime, regime_at
from derive.topics.drivetrain.train import DRIVEN, DRIVING, Axle, Clutch, FluidUnit, Machine, ShaftGroup, by_role

# The operating point


def speed(work: Drive, shaft: Axle) -> Justified:
    at = point(work, shaft)
    return Justified(reduction.shaft_speed(work, shaft, at.speed), at.because)


def velocity(work: Drive, drum: Machine) -> Justified:
    at = point(work, drum.shaft)
    return Justified(reduction.velocity(work, drum, at.speed), at.because)


def _is_constant(work: Drive, machine: Machine) -> bool:
    is_plain = not machine.corners and machine is not work.train.whole.holder
    turns_round = work.train.is_reversible and machine.opposes_motion
    return is_plain and not turns_round and reduction.own_terms(work, machine).is_constant


def torque(work: Drive, machine: Machine) -> Justified:
    if _is_constant(work, machine):
        return Justified(reduction.own_terms(work, machine).constant)
    at = point(work, machine.shaft)
    return Justified(running.machine_torque(work, machine, at), at.because)


def _can_balance(work: Drive) -> bool:
    """Whether a train that is described by its powers runs steadily."""
    if any(each.power == ZERO for each in work.train.machines):
        return running.fastest_stable(work, work.train.whole) is not None
    driving, resisting = regime_at(work, work.train.whole, 0.0).totals(work)
    return math.isclose(driving.inverse, resisting.inverse, rel_tol=work.sheet.tolerance)


def power(work: Drive, machine: Machine) -> Justified:
    train, others = work.train, [each for each in work.train.machines if each is not machine]
    by_torque = sum(each.power == ZERO for each in train.machines)
    if not others or by_torque > 1 or train.coupling or train.follows_power or imposing(work) or train.whole.holder:
        at = point(work, machine.shaft)
        return Justified(running.machine_power(work, machine, at), at.because)
    # A machine that is left unknown is taken to suit the balance, which gives its power whatever the speed.
    result = machine.power
    if result == ZERO:
        driving, resisting = by_role((each, reduction.reduced_terms(work, each).power) for each in others)
        allied, opposed = (driving, resisting) if machine.drives else (resisting, driving)
        known = {"loss_weight": reduction.weight(work, machine.shaft)}
        result = work.find("power_balance", known, about=machine, keep=True, opposed_power=opposed, allied_power=allied)
    if not work.if_known(lambda: _can_balance(work), True) or work.number(result) < 0:
        raise running.no_operating_point(work, train.whole)
    return Justified(result)


def power_loss(work: Drive) -> Justified:
    powers = {machine: power(work, machine) for machine in work.train.machines}
    driving, resisting = by_role((each, found.value) for each, found in powers.items())
    lost = work.find("power_loss", driving_power=driving, resisting_power=resisting)
    return Justified(lost, tuple(note for found in powers.values() for note in found.because))


def equivalent_torque(work: Drive, machine: Machine, viewpoint: Axle) -> Justified:
    if viewpoint not in rigid_group(work, machine.shaft).shafts:
        raise work.invalid("across_fluid", "equivalent_torque", machine=machine.name, shaft=viewpoint.name)
    if _is_constant(work, machine):
        return Justified(reduction.referred(work, viewpoint, "torque", reduction.reduced_terms(work, machine).constant))
    at = point(work, machine.shaft)
    reduced = running.reduced_torque(work, machine, at, nominal=True)
    return Justified(reduction.referred(work, viewpoint, "torque", reduced), at.because)


def equivalent_inertia(work: Drive, viewpoint: Axle) -> Justified:
    reduced = reduction.inertia(work, rigid_group(work, viewpoint).shafts)
    return Justified(reduction.referred(work, viewpoint, "inertia", reduced))


def kinetic_inertia(work: Drive, viewpoint: Axle) -> Justified:
    parts = reduction.rotors(work, rigid_group(work, viewpoint).shafts)
    factors = [reduction.factor(work, shaft) for _, shaft, _ in parts]
    known = {"reduced_inertia": work.find("kinetic_inertia", speed_factor=factors, inertia=[own for *_, own in parts])}
    known |= {"speed_factor": reduction.factor(work, viewpoint), "loss_weight": ONE}
    about, step = Subject(viewpoint.mark), work.say("kinetic_at_shaft", shaft=viewpoint.the)
    return Justified(work.find("reduced_inertia", known, about=about, like="kinetic_inertia", step=step))


# Stability


def _free(work: Drive, key: str, group: ShaftGroup | None = None) -> ShaftGroup:
    """The group, or the whole train, if its torques alone decide how it turns."""
    if work.train.fluid_unit and not group:
        raise work.invalid("not_with_fluid", key, name=key)
    group = group or work.train.whole
    if group.holder:
        raise work.invalid("not_when_held", key, name=key, motor=group.holder.name)
    return group


def equilibrium_speeds(work: Drive, shaft: Axle) -> Justified:
    group = _free(work, "equilibrium_speeds")
    roots = [(each.net, balance_speed(work, each.net, each.speed)) for each in equilibria(work, group)]
    because = [note for net, root in roots for note in running.stretch_notes(work, net.regime, root)]
    if not roots:
        because += work.remark("no_roots", [net_at(work, group, 0.0).note])
    elif any(all(own is not net for own, _ in roots) for net in nets(work, group)):
        because += work.remark("no_more_roots", because)
    return Justified([reduction.shaft_speed(work, shaft, root) for _, root in roots if root != ZERO], tuple(because))


def stability(work: Drive, number: int) -> Justified:
    points = equilibria(work, _free(work, "stability"))
    if number > len(points):
        raise work.unphysical("no_such_point", "stability", number=number, count=len(points))
    found = points[number - 1]
    return Justified("stable" if found.is_stable else "unstable", (running.stability_note(work, found),))


def stalled(work: Drive) -> Justified:
    train, output = work.train, work.train.coupling.target if work.train.coupling else work.train.reference
    if train.fluid_unit and all(each.power == ZERO for each in train.machines):
        _, net = _at_rest(work, output, "stalled")
        if work.number(net.value) > 0:
            return Justified(False, work.remark("cannot_be_held", net.because, torque=net.value))
    slips = operating.running_verdict(work)[0] if train.can_slip else Justified(bool(train.fluid_unit))
    at = point(work, output) if slips.value else operating.locked_point(work, may_stall=True).given(*slips.because)
    if at.speed == ZERO:
        return Justified(True, at.because)
    return Justified(False, work.remark("does_run", at.because, speed=at.speed))


# Starting and accelerating


def _at_rest(work: Drive, shaft: Axle, key: str, moving: bool = False, rising: bool = True) -> tuple[Regime, Justified]:
    """The net torque on the shaft's group before it moves."""
    group, unit = _free(work, key, rigid_group(work, shaft)), work.train.fluid_unit
    if by_power := next((machine for machine in group.machines if machine.power != ZERO), None):
        raise work.unphysical("power_at_rest", "power", by_power.kind + "s", name=by_power.name)
    regime = regime_at(work, group, 0.0, rising, moving, None if unit else shaft)
    driving, resisting = ([terms.constant for terms in laws] for laws in regime.laws(work))
    stall = fluid.stall_point(work, unit) if unit and group.side == DRIVEN else None
    lists = {"driving_constant": [stall.output_torque, *driving] if stall else driving, "resisting_constant": resisting}
    net = work.find("net_constant", lists, like="torque_at_rest", step=work.say("net_at_rest"))
    return regime, Justified(net, stall.sides[DRIVING].because if stall else ())


def starting_torque(work: Drive, viewpoint: Axle) -> Justified:
    regime, net = _at_rest(work, viewpoint, "starting_torque")
    return Justified(reduction.referred(work, viewpoint, "torque", net.value, regime.against), net.because)


def self_starting(work: Drive) -> Justified:
    _, net = _at_rest(work, work.train.reference, "self_starting")
    if work.train.fluid_unit and work.number(net.value) > 0:
        _, net = _at_rest(work, work.train.fluid_unit.target, "self_starting")
    starts = work.number(net.value) > 0
    key = "starts" if starts else "does_not_start_forwards" if work.train.is_reversible else "does_not_start"
    return Justified(starts, work.remark(key, net.because, torque=net.value))


def _accelerated(work: Drive, shaft: Axle, regime: Regime, net: Justified) -> Justified:
    inertia = reduction.inertia(work, regime.group.shafts, regime.against)
    if not work.number(inertia):
        raise work.no_inertia()
    known = {"acceleration": work.find("equation_of_motion", net_torque=net.value, equivalent_inertia=inertia)}
    known["speed_factor"] = reduction.factor(work, shaft)
    return Justified(work.find("shaft_acceleration", known, about=shaft), net.because)


def _along_rope(work: Drive, drum: Machine, turning: Justified) -> Justified:
    linear = work.find("rope_acceleration", about=drum, shaft_acceleration=turning.value, radius=drum.drum.radius)
    return Justified(linear, turning.because)


def starting_acceleration(work: Drive, shaft: Axle) -> Justified:
    for rising in (True, False) if work.train.is_reversible else (True,):
        regime, net = _at_rest(work, shaft, "starting_acceleration", moving=True, rising=rising)
        if work.number(net.value) * (1 if rising else -1) > 0:
            return _accelerated(work, shaft, regime, net)
    running.warn_of_reversal(work, regime.group)
    key = "does_not_start" if rising else "starts_neither_way"
    return Justified(ZERO, work.remark(key, net.because, torque=net.value))


def starting_linear_acceleration(work: Drive, drum: Machine) -> Justified:
    return _along_rope(work, drum, starting_acceleration(work, drum.shaft))


def acceleration(work: Drive, viewpoint: Axle) -> Justified:
    group = _free(work, "acceleration")
    if work.train.passing_speed:
        passing, uniform = reduction.reference_speed(work, *work.train.passing_speed, exactly=True), False
    elif not work.train.is_reversible and all(_is_constant(work, each) for each in group.machines):
        passing, uniform = ZERO, True
    else:
        raise Refusal("underdetermined", work.say("no_passing_speed"), ["at_speed", "at_velocity"])
    if not uniform and not work.number(passing):
        return starting_acceleration(work, viewpoint)
    at = running.RunningPoint(regime_at(work, group, work.number(passing), moving=True), passing)
    because = work.remark("same_at_any_speed") if uniform else running.stretch_notes(work, at.regime, passing)
    if work.train.can_slip:
        slips = clutch.verdict(work, clutch.needed_torque(work, group, passing, "at_that_speed_label"), "at_that_speed")
        if slips.value:
            raise work.unphysical("slips_at_that_speed", "capacity", "clutch", "at_speed")
        because += slips.because
    driving, resisting = running.reduced_totals(work, at)
    net = work.find("net_torque", motor_torque=driving, load_torque=resisting, because=because, keep=True)
    return _accelerated(work, viewpoint, at.regime, Justified(net))


def linear_acceleration(work: Drive, drum: Machine) -> Justified:
    return _along_rope(work, drum, acceleration(work, drum.shaft))


# The clutch


def clutch_torque(work: Drive, clutch_: Clutch) -> Justified:
    is_free = imposing(work) and clutch_slips(work, clutch_).value
    at = running.run_of(work, work.train.whole) if is_free else operating.locked_point(work)
    return running.carried_torque(work, at)


def clutch_slips(work: Drive, clutch_: Clutch) -> Justified:
    return operating.running_verdict(work)[0]


def starting_clutch_torque(work: Drive, clutch_: Clutch) -> Justified:
    regime, _ = _at_rest(work, work.train.reference, "starting_clutch_torque", moving=True)
    return clutch.needed_torque(work, regime.group, ZERO, "at_rest")


def slips_at_start(work: Drive, clutch_: Clutch) -> Justified:
    return clutch.verdict(work, starting_clutch_torque(work, clutch_), "at_the_start")


# The fluid unit


def _in_service(work: Drive, unit: FluidUnit, value: Node) -> Justified:
    return Justified(value, fluid.fluid_point(work, unit).sides[DRIVEN].because)


def slip(work: Drive, fluid_unit: FluidUnit) -> Justified:
    return _in_service(work, fluid_unit, work.find("slip", fluid_ratio=fluid.fluid_point(work, fluid_unit).ratio))


def torque_ratio(work: Drive, fluid_unit: FluidUnit) -> Justified:
    found = _in_service(work, fluid_unit, fluid.fluid_point(work, fluid_unit).multiplier)
    return found if found.value != ONE else Justified(ONE, work.remark("no_stator"))


def coupling_efficiency(work: Drive, fluid_unit: FluidUnit) -> Justified:
    at = fluid.fluid_point(work, fluid_unit)
    efficiency = work.find("fluid_efficiency", keep=True, multiplier=at.multiplier, fluid_ratio=at.ratio)
    return _in_service(work, fluid_unit, efficiency)


def coupling_torque(work: Drive, fluid_unit: FluidUnit) -> Justified:
    return _in_service(work, fluid_unit, fluid.fluid_point(work, fluid_unit).input_torque)
