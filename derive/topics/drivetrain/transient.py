"""`drivetrain.transient`: speeds, times and heat through a sequence of phases."""

from __future__ import annotations

from collections.abc import Iterator

from derive.errors import invalid
from derive.formulas.tree import ZERO
from derive.topics.drivetrain import clutch, motion, reduction, running, transient_plots
from derive.topics.drivetrain.history import History, history
from derive.topics.drivetrain.phases import Phase
from derive.topics.drivetrain.polynomials import is_same
from derive.topics.drivetrain.questions import Answer, Questions
from derive.topics.drivetrain.running import Running
from derive.topics.drivetrain.spells import SIDES, Instant, needed_at
from derive.topics.drivetrain.train import DRIVING, Machine, Shaft, Stage
from derive.topics.drivetrain.work import Found, Tag, Work


def _side(work: Work, shaft: Shaft, phase: Phase) -> int:
    if shaft not in phase.group.shafts:
        raise invalid(work.say("shaft_uncoupled", shaft=shaft.name, phase=phase.name), "watch", "phases")
    return work.train.side(shaft)


def _steady(work: Work, shaft: Shaft, phase: Phase) -> Running:
    return history(work, phase).steady(_side(work, shaft, phase))


def time(work: Work, phase: Phase) -> Found:
    return history(work, phase).time()


def total_time(work: Work) -> Found:
    times = []
    for phase in work.phases:
        with work.sheet.chapter(phase.number):
            times.append(time(work, phase))
    total = motion.total_time(work, [found.value for found in times], "total_time")
    for found in times:
        for note in found.because:
            work.sheet.attach(note, found.value.names or total.names)
    return Found(total, tuple(note for found in times if not found.value.names for note in found.because))


def steady_speed(work: Work, shaft: Shaft, phase: Phase) -> Found:
    return running.speed_of(work, shaft, _steady(work, shaft, phase))


def steady_velocity(work: Work, drum: Machine, phase: Phase) -> Found:
    at = _steady(work, drum.shaft, phase)
    return Found(running.velocity(work, drum, at.speed), at.because)


def _is_off(work: Work, machine: Machine, phase: Phase) -> Found:
    return Found(ZERO, (work.note(f"off/{machine.mark}/{phase.number}", work.say("is_off", machine=machine.the)),))


def steady_torque(work: Work, machine: Machine, phase: Phase) -> Found:
    at = _steady(work, machine.shaft, phase)
    is_on = machine in phase.group.machines
    return Found(running.machine_torque(work, machine, at), at.because) if is_on else _is_off(work, machine, phase)


def steady_power(work: Work, machine: Machine, phase: Phase) -> Found:
    at = _steady(work, machine.shaft, phase)
    is_on = machine in phase.group.machines
    return Found(running.machine_power(work, machine, at), at.because) if is_on else _is_off(work, machine, phase)


def end_speed(work: Work, shaft: Shaft, phase: Phase) -> Found:
    found = history(work, phase).end_speed(_side(work, shaft, phase))
    return Found(reduction.shaft_speed(work, shaft, found.value), found.because)


def turns(work: Work, shaft: Shaft, phase: Phase) -> Found:
    past, side = history(work, phase), _side(work, shaft, phase)
    angle = past.total_angle([past.angle(each, side) for each in past.stages(past.end)])
    tag = Tag(f"{shaft.mark}/{past.key}", shaft.mark, shaft.of)
    return Found(work.find(tag, "turns", angle=angle, speed_factor=reduction.factor(work, shaft)), past.time().because)


def equivalent_inertia(work: Work, shaft: Shaft, phase: Phase) -> Found:
    side, group = _side(work, shaft, phase), phase.group
    is_split = work.train.clutch and not phase.is_engaged
    shafts = group.part(work.train, side).shafts if is_split else group.shafts
    total = reduction.inertia(work, shafts, like=clutch.SIDE_INERTIAS[side] if is_split else "")
    return Found(reduction.inertia_at(work, shaft, total), history(work, phase).heading)


def speed_ratio(work: Work, stage: Stage) -> Found:
    return Found(reduction.ratio(work, stage))


# The clutch


def _engaged(work: Work, phase: Phase, key: str) -> History:
    if not phase.is_engaged or len({work.train.side(shaft) for shaft in phase.group.shafts}) < 2:
        raise work.refusal("clutch_is_open", key, "clutch", "phases", name=key, phase=phase.name)
    return history(work, phase)


def capacity(work: Work) -> Found:
    return Found(clutch.capacity(work))


def starting_clutch_torque(work: Work, phase: Phase) -> Found:
    past = _engaged(work, phase, "starting_clutch_torque")
    first, second = (past.start(side) for side in SIDES)
    if not is_same(work.number(first.value), work.number(second.value)):
        raise work.refusal("starts_slipping", "starting_clutch_torque", "phases", phase=phase.name)
    because = tuple(dict.fromkeys(first.because + second.because))
    needed = needed_at(work, phase.group, first.value, "at_first", because)
    return Found(needed.value, (*because, *needed.because))


def _first_slip(work: Work, past: History) -> Instant | None:
    slipping = (each for each in past.lived if each.faster is not None or each.heat != ZERO)
    spell = past.first if past.first.faster is not None else next(slipping, None)
    return Instant(spell, ZERO, because=(*spell.start(DRIVING).because, *spell.because)) if spell else None


def clutch_slips(work: Work, phase: Phase) -> Found:
    past = history(work, phase)
    if not phase.is_engaged:
        return Found(False, (*past.heading, work.note("open", work.say("open_clutch"))))
    if slip := _first_slip(work, past):
        jolt = slip.spell.heat != ZERO
        return Found(True, (*slip.because, *slip.spell.heat.names) if jolt else slip.because)
    if not past.first.can_slip:
        return clutch.verdict(work, Found(ZERO), "at_first")
    return Found(False, (*past.first.track(DRIVING).because, *_holds(past)))


def _holds(past: History) -> tuple[str, ...]:
    if not past.end.settled:
        return past.checks
    work, steady = past.work, past.steady(DRIVING).because
    if past.checks or past.end.time == ZERO:
        return (*steady, *past.checks)
    return (*steady, work.note(f"{past.key}/between", work.say("needed_is_linear"), needs=steady))


def slip_start(work: Work, phase: Phase) -> Found:
    past = _engaged(work, phase, "slip_start")
    if not (slip := _first_slip(work, past)):
        raise work.refusal("does_not_slip", "slip_start", "capacity", "clutch", phase=phase.name)
    return past.time_until(slip)


def _lock_up(work: Work, phase: Phase, key: str) -> tuple[History, Instant]:
    past = _engaged(work, phase, key)
    spells = list(past.lived)
    last = spells[-1]
    # A phase that ends just as the speeds meet still counts that lock-up.
    if last.end and last.next and is_same(last.end.seconds, past.end.seconds):
        spells.append(last.next)
    if not (instant := past.lock_up(spells)):
        raise work.refusal("no_lock_up", key, "capacity", "clutch", "until", phase=phase.name)
    return past, instant


def lock_time(work: Work, phase: Phase) -> Found:
    past, instant = _lock_up(work, phase, "lock_time")
    return past.time_until(instant)


def lock_speed(work: Work, phase: Phase) -> Found:
    _, instant = _lock_up(work, phase, "lock_speed")
    return Found(instant.speed, (*instant.spell.start(DRIVING).because, *instant.because))


def slip_energy(work: Work, phase: Phase) -> Found:
    past = history(work, phase)
    if not phase.is_engaged or not _first_slip(work, past):
        return Found(ZERO, (*clutch_slips(work, phase).because, work.note("no_heat", work.say("no_heat"))))
    if past.first.heat != ZERO:
        return Found(past.first.heat)
    is_whole = phase.until == "steady" and past.lived[-1].is_locked
    ends = [each.end for each in past.lived if each.end] if is_whole else past.stages(past.end)
    heats = []
    for end in ends:
        if (faster := end.spell.faster) is not None:
            angles = {"leading_angle": past.angle(end, faster), "trailing_angle": past.angle(end, 1 - faster)}
            heats.append(work.find(Tag(end.spell.key), "slip_heat", angles, capacity=clutch.capacity(work) or ZERO))
    return Found(work.find(Tag(past.key), "heat_sum", heat=heats))


def _usual(work: Work) -> Iterator[str]:
    for phase in work.phases:
        yield from (f"time.{phase.name}", f"end_speed.{phase.watch.name}.{phase.name}")
        if phase.is_engaged:
            yield from (f"{key}.{phase.name}" for key in ("clutch_slips", "slip_energy"))
    yield from ["total_time"] if len(work.phases) > 1 else []


TRANSIENT = Questions(
    "transient",
    (
        Answer(time, "phase"),
        Answer(total_time),
        Answer(steady_speed, "shaft", "phase"),
        Answer(steady_velocity, "drum", "phase"),
        Answer(steady_torque, "machine", "phase"),
        Answer(steady_power, "machine", "phase"),
        Answer(end_speed, "shaft", "phase"),
        Answer(turns, "shaft", "phase"),
        Answer(equivalent_inertia, "viewpoint", "phase"),
        Answer(speed_ratio, "stage"),
        Answer(capacity, needs="clutch"),
        *(
            Answer(each, "phase", needs="clutch")
            for each in (starting_clutch_torque, clutch_slips, slip_start, lock_time, lock_speed, slip_energy)
        ),
    ),
    _usual,
    transient_plots.illustrate,
)
