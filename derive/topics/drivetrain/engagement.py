"""The modes of a phase, in each of which the clutch stays locked, slipping or open, and the events between them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from derive.formulas.tree import ZERO, Node, node, total
from derive.operators.phases.events import extreme_places, first_excess, meeting_time
from derive.operators.phases.modes import Mode, Moment
from derive.operators.phases.powers import PowerSum, is_same
from derive.operators.worksheet import Justified, Reasons, Subject, digest
from derive.planner.sheet import Formula, Reason
from derive.topics.drivetrain import clutch, reduction
from derive.topics.drivetrain.balance import SIDE_WORDS, SPEED, NetTorque, net_at, root_of
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.motion import GroupMotion
from derive.topics.drivetrain.regimes import Regime, SpeedBound, towards_coupling
from derive.topics.drivetrain.train import DRIVEN, DRIVING, SIDES, ShaftGroup, TorqueTerms

# The speed at which a side sets out. It is worked out only if that side is followed.
Start = Callable[[int], Justified]
_SPEEDS = ("driving_speed", "driven_speed")


@dataclass(eq=False)
class ClutchMode(Mode):
    """Unless it is open, the clutch is locked or the side that is `faster` slips ahead. `heat` is that of a jolt."""

    work: Drive
    group: ShaftGroup
    start: Start
    is_open: bool = False
    faster: int | None = None
    because: Reasons = ()
    heat: Node = ZERO
    _tracks: dict[int | None, GroupMotion] = field(default_factory=dict)

    @property
    def is_locked(self) -> bool:
        return not self.is_open and self.faster is None

    @property
    def can_slip(self) -> bool:
        return self.work.train.can_slip and not self.is_open and len(self.work.train.sides(self.group)) > 1

    def track(self, part: int) -> GroupMotion:
        which = None if self.is_locked else part
        if which not in self._tracks:
            group, start = self.group if self.is_locked else self.work.train.part(self.group, part), self.start(part)
            if self.faster is not None:
                group = clutch.slipping_side(self.work, self.group, part, self.faster)
            self._tracks[which] = GroupMotion(self.work, group, Justified(start.value, (*start.because, *self.because)))
        return self._tracks[which]

    @cached_property
    def _event(self) -> tuple[Moment[ClutchMode] | None, int | None]:
        """How it ends by itself, and which side then slips ahead, if that is certain."""
        if self.can_slip and self.faster is not None:
            return _meeting(self, self.faster), None
        return _release(self) if self.can_slip and not self.work.sheet.slipped("clutch_first_instant") else (None, None)

    @property
    def end(self) -> Moment[ClutchMode] | None:
        return self._event[0]

    @cached_property
    def next(self) -> ClutchMode | None:
        end, faster = self._event
        if not end:
            return None
        start = Justified(end.state_of(DRIVEN), (*self.track(DRIVING).because, *end.because))
        if faster is None:
            return _at_one_speed(self.work, self.group, start, "on_meeting")
        return _slipping(self.work, self.group, lambda _: start, faster)


def first_mode(work: Drive, group: ShaftGroup, start: Start, is_engaged: bool) -> ClutchMode:
    sides = work.train.sides(group)
    if len(sides) == 1:
        return ClutchMode(work, group, lambda _: start(sides[0]))
    if not is_engaged:
        return ClutchMode(work, group, start, is_open=True)
    starts = [start(side) for side in SIDES]
    both, speeds = tuple(dict.fromkeys(starts[0].because + starts[1].because)), [work.number(x.value) for x in starts]
    if is_same(*speeds):
        return _at_one_speed(work, group, Justified(starts[0].value, both), "at_first")
    faster = DRIVING if speeds[0] > speeds[1] else DRIVEN
    if work.train.can_slip:
        return _slipping(work, group, lambda side: Justified(starts[side].value, both), faster)
    if group.holder:
        raise work.invalid("held_jolt", "clutch", "capacity", name=group.holder.name)
    regime = Regime(group, (), towards_coupling(work.train, faster), SpeedBound(0.0), SpeedBound(0.0))
    known = {"driving_speed": starts[0].value, "driven_speed": starts[1].value, **clutch.side_inertias(work, regime)}
    common, heat = (work.find(law, known, because=both) for law in ("common_speed", "jolt_heat"))
    return ClutchMode(work, group, lambda _: Justified(common, both), heat=heat)


def _at_one_speed(work: Drive, group: ShaftGroup, start: Justified, occasion: str) -> ClutchMode:
    """What follows when both sides of an engaged clutch have the same speed."""
    if not work.train.can_slip:
        return ClutchMode(work, group, lambda _: start)
    needed = clutch.needed_torque(work, group, start.value, occasion + "_label", start.because)
    slips = clutch.verdict(work, needed, occasion)
    if slips.value:
        return _slipping(work, group, lambda _: start, clutch.faster_side(work, needed), slips.because)
    return ClutchMode(work, group, lambda _: start, because=slips.because)


def _slipping(work: Drive, group: ShaftGroup, start: Start, faster: int, why: Reasons = ()) -> ClutchMode:
    """A side with no inertia takes at once the speed at which its torques balance, or else that of the other side."""
    because = why + work.remark("while_slipping" if faster == DRIVING else "while_overrunning")
    mode = ClutchMode(work, group, start, faster=faster, because=because)
    light = [side for side in SIDES if work.train.is_light(work.train.part(group, side))]
    if len(light) != 1:
        return mode
    side = light[0]
    track, other, who = mode.track(side), start(1 - side), work.say(SIDE_WORDS[side])
    needs = [*track.because, *(arc.rule.note for arc in track.arcs)]
    if track.arc_through(work.number(other.value)) is not None:
        locked = Justified(other.value, work.remark("light_side_locks", needs, who=who))
        return _at_one_speed(work, group, locked, "on_meeting")
    speed = work.number(track.limit or ZERO)
    if track.limit is None or (speed and net_at(work, track.group, speed).rate.gradient(speed) >= 0):
        raise work.no_inertia()
    settled = Justified(track.limit, work.remark("light_side_settles", needs, who=who, speed=track.limit))
    return ClutchMode(work, group, lambda part: settled if part == side else other, faster=faster, because=because)


# Lock-up


def _meeting(mode: ClutchMode, faster: int) -> Moment[ClutchMode] | None:
    work, tracks = mode.work, [mode.track(side) for side in SIDES]
    if (seconds := meeting_time(tracks[faster], tracks[1 - faster])) is None:
        return None
    resting = min(SIDES, key=lambda side: tracks[side].starts[-1])
    if tracks[resting].starts[-1] <= seconds:
        speed, side = tracks[resting].limit or ZERO, work.say(SIDE_WORDS[resting])
        why = work.remark("meets_steady_side", tracks[resting].why_steady(), speed=speed, side=side)
        return Moment(mode, None, speed, 1 - resting, together=True, because=why, like="meeting_time")
    arcs = [track.arcs[track.arc_at(seconds)] for track in tracks]
    if all("acceleration" in arc.form.known and arc is arc.track.arcs[0] for arc in arcs):
        known = {"driving_rate": arcs[0].form.known["acceleration"], "driving_speed": arcs[0].start}
        known |= {"driven_rate": arcs[1].form.known["acceleration"], "driven_speed": arcs[1].start}
        time = work.find("catch_up", known, because=tracks[0].because)
        return Moment(mode, time, tracks[DRIVEN].state_after(time, "meeting_speed"), together=True)
    curves = tuple(track.formula(seconds) for track in tracks)
    numbers = tuple(name for curve in curves for name in curve.names if name != "elapsed")
    shows = [Formula((node(name), curve)) for name, curve in zip(_SPEEDS, curves, strict=True)]
    notes = [note for arc in arcs for note in (*arc.track.because, arc.rule.note)]
    motions = work.note(work.say("both_motions"), *shows, needs=[*notes, *numbers])
    equal = work.note(work.say("speeds_meet"), Formula(curves, numbers), needs=[motions])
    time = work.state("meeting_time", seconds, work.say("no_algebra"), [equal], Subject(key=digest(curves)))
    step = work.step(time, work.say("both_speeds"))
    speed = tracks[DRIVEN].state_after(time, "meeting_speed", step)
    work.sheet.attach(speed.name, time.names)
    work.sheet.attach(tracks[DRIVING].state_after(time, "driving_speed", step).name, speed.names)
    return Moment(mode, time, speed, together=True)


# Release


def _release(mode: ClutchMode) -> tuple[Moment[ClutchMode] | None, int | None]:
    work, limit = mode.work, clutch.capacity(mode.work)

    def excesses(net: NetTorque) -> list[PowerSum]:
        return [clutch.needed_curve(work, net.regime) * sign - PowerSum(work.number(limit)) for sign in (1, -1)]

    if not (found := first_excess(mode.track(DRIVING), excesses)):
        return None, None
    arc, value, faster = found
    terms, note = _needed_terms(work, arc.rule.regime, arc.track.because)
    margin = TorqueTerms((-limit if faster == DRIVEN else limit) - terms.constant, -terms.slope, -terms.curvature)
    speed = arc.start
    if value is not None:
        speed = root_of(work, margin, value, Subject(), "release_speed", (note,), work.say("reaches_capacity"))
    why = work.remark("starts_to_slip", [note], speed=speed)
    return Moment(mode, None, speed, together=True, because=why, like="release_time"), faster


def _needed_terms(work: Drive, regime: Regime, because: Reasons) -> tuple[TorqueTerms, Reason]:
    """The torque that keeps the sides together as a formula in their speed, and the note that states it."""
    (pulling, own), (helping, resisting) = (regime.part(work.train, side).laws(work) for side in SIDES)
    inertias, step, parts = clutch.side_inertias(work, regime), work.step((_needed_terms, regime)), []
    for place, part in enumerate(TorqueTerms._fields[:3]):
        pull, lost, drag, helped = (total(x[place] for x in laws) for laws in (pulling, own, resisting, helping))
        known = {"driving_torque": pull - lost, "resisting_torque": drag - helped, **inertias}
        parts.append(work.find("needed_torque", known, like=f"needed_{part}", because=because, step=step))
    sides = node("needed_torque"), reduction.at_speed(work, TorqueTerms(*parts), SPEED)
    step.text = work.say("needed_varies", formula=Formula(sides))
    line = Formula(sides, tuple(name for name in sides[1].names if name != SPEED.name))
    return TorqueTerms(*parts), work.note(work.say("in_si", line=line), needs=line.numbers, step=step)


def holds_until(mode: ClutchMode, speed: Node) -> Reasons:
    """The check that a locked clutch holds all the way to this speed, and not only where the mode begins."""
    work, track = mode.work, mode.track(DRIVING)
    if not (places := list(extreme_places(track, lambda net: clutch.needed_curve(work, net.regime), speed))):
        return ()
    net, _, where = max(places, key=lambda place: abs(clutch.needed_curve(work, place[0].regime)(place[1])))
    if len(places) == 1 and not any(tuple(clutch.needed_curve(work, net.regime))[1:]):
        return work.remark("needed_constant", track.because)
    if where is None:
        terms, note = _needed_terms(work, net.regime, track.because)
        slopes = {"net_slope": terms.slope, "net_curvature": terms.curvature}
        where = work.find("vertex_speed", slopes, because=[note], step=work.say("needed_peaks"))
    occasion = "at_the_end" if len(places) == 1 else "at_worst"
    when = "at_rest" if where == ZERO else occasion + "_label"
    return clutch.verdict(work, clutch.shared_torque(work, net.regime, where, when, track.because), occasion).because
