"""`drivetrain.cycle`: periodic running, and the flywheel that evens it out."""

from __future__ import annotations

from derive.errors import Refusal
from derive.formulas.tree import ZERO, Node
from derive.operators.worksheet import Justified, Subject
from derive.quantities.measure import Measure
from derive.quantities.units import unit
from derive.relations.quantity import SIGNED
from derive.topics.drivetrain import periodic, reduction
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.train import AngleCurve, Axle, Machine

_WIDE_BAND = 0.25


def mean_speed(work: Drive, shaft: Axle) -> Justified:
    return Justified(periodic.mean_speed(work, shaft))


def mean_torque(work: Drive, machine: Machine) -> Justified:
    return Justified(periodic.mean_torque(work, machine))


def power(work: Drive, machine: Machine) -> Justified:
    if isinstance(machine.law, AngleCurve) and machine.law.is_power:
        return Justified(periodic.curve_mean(work, machine, machine.law))
    known = {"torque": periodic.mean_torque(work, machine), "speed": periodic.mean_speed(work, machine.shaft)}
    return Justified(work.find("power", known, about=machine))


def period(work: Drive, viewpoint: Axle) -> Justified:
    known = {"reduced_angle": periodic.common_period(work), "speed_factor": reduction.factor(work, viewpoint)}
    step = work.say("period_at_shaft", shaft=viewpoint.the)
    return Justified(work.find("reduced_angle", known, about=Subject(viewpoint.mark), like="period", step=step))


def energy_fluctuation(work: Drive, viewpoint: Axle) -> Justified:
    swing = periodic.energy_swing(work)
    known = {"energy_fluctuation": swing.value, "loss_weight": reduction.weight(work, viewpoint)}
    return Justified(work.find("swing_at_shaft", known, about=Subject(viewpoint.mark)), swing.because)


def _band(work: Drive) -> dict[str, Node]:
    """The letters of the law of the speed band that every use of it shares."""
    swing = periodic.energy_swing(work).value
    return {"energy_fluctuation": swing, "mean_speed": periodic.mean_speed(work, work.train.reference)}


def _required(work: Drive) -> Justified:
    if not work.train.irregularity:
        raise Refusal("underdetermined", work.say("no_irregularity"), ["irregularity"])
    inertia = work.find("energy_band", _band(work), like="required_inertia", irregularity=work.train.irregularity)
    return Justified(inertia, periodic.energy_swing(work).because)


def _own_inertia(work: Drive) -> Node:
    return reduction.inertia(work, work.train.shafts, like="machine_inertia", bare=True)


def required_inertia(work: Drive, viewpoint: Axle) -> Justified:
    return Justified(reduction.referred(work, viewpoint, "inertia", _required(work).value), _required(work).because)


def machine_inertia(work: Drive, viewpoint: Axle) -> Justified:
    return Justified(reduction.referred(work, viewpoint, "inertia", _own_inertia(work)))


def flywheel_needed(work: Drive) -> Justified:
    required, own = _required(work), _own_inertia(work)
    is_needed = work.number(required.value) > work.number(own) * (1 + 1e-9)
    key = "wheel_not_needed" if not is_needed else "wheel_needed" if own != ZERO else "wheel_alone"
    return Justified(is_needed, work.remark(key, required.because, required=required.value, own=own))


def flywheel_inertia(work: Drive) -> Justified:
    needed, own, scales = flywheel_needed(work), _own_inertia(work), reduction.factors(work, work.train.flywheel.shaft)
    if not needed.value:
        if not any([work.sheet.slipped("negative_flywheel"), work.sheet.slipped("own_inertia_ignored")]):
            return Justified(ZERO, needed.because)
        work.sheet.change("flywheel_inertia", range=SIGNED)
    inertias = {"required_inertia": _required(work).value, "machine_inertia": own}
    return Justified(work.find("flywheel", scales, inertias, because=needed.because))


def _achieved(work: Drive, bare: bool) -> Justified:
    swing = periodic.energy_swing(work)
    if swing.value == ZERO:
        return swing
    inertia = _own_inertia(work) if bare else reduction.inertia(work, work.train.shafts)
    if not work.number(inertia):
        raise work.no_inertia()
    like = "irregularity_without_flywheel" if bare else "achieved"
    found = work.find("energy_band", _band(work), like=like, total_inertia=inertia)
    if work.number(found) > _WIDE_BAND:
        work.warn("warn_wide_band", value=Measure(work.number(found), unit("%")))
    return Justified(found, swing.because)


def irregularity(work: Drive) -> Justified:
    return _achieved(work, bare=work.train.flywheel.inertia == ZERO)


def irregularity_without_flywheel(work: Drive) -> Justified:
    return _achieved(work, bare=True)


def _extreme(work: Drive, shaft: Axle, law: str) -> Justified:
    """With the irregularity that the train has with its flywheel, whether that is given or is sized to the limit."""
    is_sized = work.train.irregularity and not work.sheet.data["flywheel_inertia"]
    needed = flywheel_needed(work) if is_sized else Justified(False)
    band = Justified(work.train.irregularity) if needed.value else irregularity(work)
    if work.number(band.value) >= 2:
        raise work.unphysical("stops_in_cycle", "flywheel_inertia", "inertia", "mean_speed", "irregularity")
    speed = work.find(law, about=shaft, mean_speed=periodic.mean_speed(work, shaft), irregularity=band.value)
    return Justified(speed, (*needed.because, *band.because))


def max_speed(work: Drive, shaft: Axle) -> Justified:
    return _extreme(work, shaft, "top_speed")


def min_speed(work: Drive, shaft: Axle) -> Justified:
    return _extreme(work, shaft, "bottom_speed")
