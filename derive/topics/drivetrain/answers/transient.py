"""`drivetrain.transient`: speeds, times and heat through a sequence of phases."""

from __future__ import annotations

from collections.abc import Callable

from derive.formulas.tree import ZERO, Node
from derive.operators.phases.modes import Moment
from derive.operators.phases.powers import is_same
from derive.operators.worksheet import Justified
from derive.topics.drivetrain import clutch, reduction, running
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.history import PhaseHistory, PhaseMoment, history
from derive.topics.drivetrain.train import DRIVING, SIDES, Axle, Clutch, Machine, Phase


def _side(work: Drive, shaft: Axle, phase: Phase) -> int:
    if shaft not in phase.group.shafts:
        raise work.invalid("shaft_uncoupled", "watch", "phases", shaft=shaft.name, phase=phase.name)
    return work.train.side(shaft)


def time(work: Drive, phase: Phase) -> Justified:
    return history(work, phase).time()


def total_time(work: Drive) -> Justified:
    times = []
    for phase in work.train.phases:
        with work.sheet.chapter(phase.number):
            times.append(time(work, phase))
    total = work.total("time_sum", [found.value for found in times], "total_time")
    for found in times:
        for note in found.because:
            work.sheet.attach(note, found.value.names or total.names)
    return Justified(total, tuple(note for found in times if not found.value.names for note in found.because))


def steady_speed(work: Drive, shaft: Axle, phase: Phase) -> Justified:
    at = history(work, phase).steady(_side(work, shaft, phase))
    return Justified(reduction.shaft_speed(work, shaft, at.speed), at.because)


def steady_velocity(work: Drive, drum: Machine, phase: Phase) -> Justified:
    at = history(work, phase).steady(_side(work, drum.shaft, phase))
    return Justified(reduction.velocity(work, drum, at.speed), at.because)


def _if_on(work: Drive, machine: Machine, phase: Phase, find: Callable[..., Node]) -> Justified:
    at = history(work, phase).steady(_side(work, machine.shaft, phase))
    if machine not in phase.group.machines:
        return Justified(ZERO, work.remark("is_off", machine=machine.the))
    return Justified(find(work, machine, at), at.because)


def steady_torque(work: Drive, machine: Machine, phase: Phase) -> Justified:
    return _if_on(work, machine, phase, running.machine_torque)


def steady_power(work: Drive, machine: Machine, phase: Phase) -> Justified:
    return _if_on(work, machine, phase, running.machine_power)


def end_speed(work: Drive, shaft: Axle, phase: Phase) -> Justified:
    found = history(work, phase).end_speed(_side(work, shaft, phase))
    return Justified(reduction.shaft_speed(work, shaft, found.value), found.because)


def end_velocity(work: Drive, drum: Machine, phase: Phase) -> Justified:
    found = history(work, phase).end_speed(_side(work, drum.shaft, phase))
    return Justified(reduction.velocity(work, drum, found.value), found.because)


def _travel(work: Drive, law: str, owner: Axle | Machine, phase: Phase, radius: Node = ZERO) -> Justified:
    past, shaft = history(work, phase), owner.shaft
    known = {"turned_angle": past.integral_until(past.end, _side(work, shaft, phase))}
    known["speed_factor"] = reduction.factor(work, shaft)
    track = past.first.track(side := work.train.side(shaft))
    if past.end.mode is past.first and len(track.arcs) == 1 and track.arcs[0].form.time == "uniform_time":
        ends = {"final_speed": past.end.state_of(side), "turned_angle": known["turned_angle"]}
        work.offer_check(known["turned_angle"], "stopping_angle", track.arcs[0].form.known, ends)
    return Justified(work.find(law, known, about=owner, radius=radius), past.time().because)


def turns(work: Drive, shaft: Axle, phase: Phase) -> Justified:
    return _travel(work, "turns", shaft, phase)


def distance(work: Drive, drum: Machine, phase: Phase) -> Justified:
    return _travel(work, "distance", drum, phase, drum.drum.radius)


def equivalent_inertia(work: Drive, viewpoint: Axle, phase: Phase) -> Justified:
    side, is_split = _side(work, viewpoint, phase), work.train.clutch and not phase.is_engaged
    group = work.train.part(phase.group, side) if is_split else phase.group
    total = reduction.inertia(work, group.shafts, like=clutch.SIDE_INERTIAS[side] if is_split else "")
    return Justified(reduction.referred(work, viewpoint, "inertia", total), history(work, phase).heading)


# The clutch


def _engaged(work: Drive, phase: Phase, key: str) -> PhaseHistory:
    if not phase.is_engaged or len(work.train.sides(phase.group)) < 2:
        raise work.unphysical("clutch_is_open", key, "clutch", "phases", name=key, phase=phase.name)
    return history(work, phase)


def starting_clutch_torque(work: Drive, clutch_: Clutch, phase: Phase) -> Justified:
    first, second = map(_engaged(work, phase, "starting_clutch_torque").start, SIDES)
    if not is_same(work.number(first.value), work.number(second.value)):
        raise work.unphysical("starts_slipping", "starting_clutch_torque", "phases", phase=phase.name)
    because = tuple(dict.fromkeys(first.because + second.because))
    needed = clutch.needed_torque(work, phase.group, first.value, "at_first_label", because)
    return Justified(needed.value, (*because, *needed.because))


def _first_slip(past: PhaseHistory) -> PhaseMoment | None:
    modes = [past.first] if past.first.faster is not None else past.lived
    mode = next((each for each in modes if each.faster is not None or each.heat != ZERO), None)
    return Moment(mode, ZERO, because=(*mode.start(DRIVING).because, *mode.because)) if mode else None


def clutch_slips(work: Drive, clutch_: Clutch, phase: Phase) -> Justified:
    past = history(work, phase)
    if not phase.is_engaged:
        return Justified(False, past.heading + work.remark("open_clutch"))
    if slip := _first_slip(past):
        return Justified(True, (*slip.because, *slip.mode.heat.names))
    if not past.first.can_slip:
        return clutch.verdict(work, Justified(ZERO), "at_first")
    steady = past.steady(DRIVING).because if past.settles else ()
    is_between = past.settles and not past.checks and past.end.time != ZERO
    checks = work.remark("needed_is_linear", steady) if is_between else past.checks
    return Justified(False, (*past.first.track(DRIVING).because, *steady, *checks))


def slip_start(work: Drive, clutch_: Clutch, phase: Phase) -> Justified:
    past = _engaged(work, phase, "slip_start")
    if not (slip := _first_slip(past)):
        raise work.unphysical("does_not_slip", "slip_start", "capacity", "clutch", phase=phase.name)
    return past.time_to(slip)


def _lock_up(work: Drive, phase: Phase, key: str) -> PhaseMoment:
    past = _engaged(work, phase, key)
    last = past.lived[-1]
    # A phase that ends just as the speeds meet still counts that lock-up.
    following = [last.next] if last.end and last.next and is_same(last.end.seconds, past.end.seconds) else []
    if not (moment := past.lock_up([*past.lived, *following])):
        raise work.unphysical("no_lock_up", key, "capacity", "clutch", "until", phase=phase.name)
    return moment


def lock_time(work: Drive, clutch_: Clutch, phase: Phase) -> Justified:
    return history(work, phase).time_to(_lock_up(work, phase, "lock_time"))


def lock_speed(work: Drive, clutch_: Clutch, phase: Phase) -> Justified:
    moment = _lock_up(work, phase, "lock_speed")
    return Justified(moment.state, (*moment.mode.start(DRIVING).because, *moment.because))


def slip_energy(work: Drive, clutch_: Clutch, phase: Phase) -> Justified:
    past = history(work, phase)
    if not phase.is_engaged or not _first_slip(past):
        return Justified(ZERO, clutch_slips(work, clutch_, phase).because + work.remark("no_heat"))
    is_whole, heats = phase.until == "steady" and past.lived[-1].is_locked, [past.first.heat]
    for end in [each.end for each in past.lived if each.end] if is_whole else past.legs(past.end):
        if (faster := end.mode.faster) is not None:
            angles = {"leading_angle": end.integral(faster), "trailing_angle": end.integral(1 - faster)}
            heats.append(work.find("slip_heat", angles, capacity=clutch.capacity(work)))
    return Justified(work.total("heat_sum", heats))
