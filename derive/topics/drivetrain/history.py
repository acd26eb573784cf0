"""One phase from its start to its end, and what it hands on to the next."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

from derive.errors import Refusal
from derive.formulas.tree import ZERO, Node
from derive.operators.phases.modes import MOST_MODES, ModeRun, Moment
from derive.operators.phases.powers import is_same
from derive.operators.worksheet import Justified, Reasons, Subject
from derive.quantities.measure import Measure
from derive.topics.drivetrain import clutch, reduction, running
from derive.topics.drivetrain.balance import SIDE_WORDS
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.engagement import ClutchMode, first_mode, holds_until
from derive.topics.drivetrain.programme import switch_words
from derive.topics.drivetrain.running import RunningPoint
from derive.topics.drivetrain.train import DRIVING, Phase

PhaseMoment = Moment[ClutchMode]


def history(work: Drive, phase: Phase) -> PhaseHistory:
    return work.sheet.remember(phase, lambda: PhaseHistory(work, phase), for_trials=False)


def _initial_speed(work: Drive, side: int) -> Node:
    train, holder = work.train, work.train.part(work.train.phases[0].group, side).holder
    speeds = {holder.name: reduction.held_speed(work, holder)} if holder else {}
    for owner, speed in train.initial_speeds.items():
        if train.side(owner.shaft) == side:
            speeds[owner.name] = reduction.reference_speed(work, owner, speed, "start_speed")
    (name, first), *others = speeds.items() or [("", ZERO)]
    for other, speed in others:
        if not math.isclose(work.number(speed), work.number(first), rel_tol=work.sheet.tolerance):
            text = work.say("initial_speeds_differ", one=name, other=other)
            raise Refusal("inconsistent", text, ["initial_speed", "shafts"])
    return first


class PhaseHistory(ModeRun[ClutchMode]):
    work: Drive

    def __init__(self, work: Drive, phase: Phase) -> None:
        self.work, self.phase, self.side = work, phase, work.train.side(phase.watch)
        self.before = work.train.phases[phase.number - 2] if phase.number > 1 else None
        self.heading: Reasons = ()
        if len(work.train.phases) > 1:
            changes = switch_words(work, phase)
            text = work.say("phase_changes", changes=changes) if changes else None
            self.heading = (work.heading(phase.number, phase.the, text, work.say("phase_resumed")),)

    def start(self, side: int) -> Justified:
        work, earlier = self.work, self.before
        if not earlier:
            return Justified(_initial_speed(work, side), self.heading)
        with work.sheet.chapter(earlier.number):
            found = work.once((earlier, side), lambda: history(work, earlier).end_speed(side))
            is_shared = len(work.train.sides(self.phase.group)) == 1
            if not is_shared and earlier.is_engaged and self.phase.is_engaged:
                is_shared = work.once((earlier, "locked"), lambda: history(work, earlier).lived[-1].is_locked)
        if found.value == ZERO and not found.because:
            return Justified(ZERO, self.heading)
        key, who = "starts_at_rest" if found.value == ZERO else "starts_at", SIDE_WORDS[None if is_shared else side]
        needs = [*found.because, *found.value.names, *self.heading]
        return Justified(found.value, work.remark(key, needs, who=work.say(who), speed=found.value))

    @cached_property
    def first(self) -> ClutchMode:
        work, group = self.work, self.phase.group
        if len(group.shafts) < len(work.train.shafts) and work.sheet.slipped("uncoupled_inertia_kept"):
            group = replace(group, shafts=work.train.shafts)
        return first_mode(work, group, self.start, self.phase.is_engaged)

    def _never(self, key: str, **fillers: Any) -> Refusal:
        until = self.phase.until if self.phase.until.startswith(("until", "duration")) else "until"
        return self.work.unphysical(key, "until", until, "phases", **fillers).at(f"phases.{self.phase.name}")

    def too_many_modes(self) -> Refusal:
        return self._never("clutch_chatters", limit=MOST_MODES)

    def steady(self, side: int) -> RunningPoint:
        """Where it would end up if left for ever."""
        work, last = self.work, self.last
        track = last.track(side)
        if track.limit is None:
            raise self._never("no_steady_speed")
        if last.faster is not None and work.number(track.limit):
            work.warn("warn_slips_for_good")
        if not track.arcs or track.arcs[-1].arrives:
            return running.turning_at(work, track.group, track.limit, track.stays())
        net = track.arcs[-1].rule
        point = RunningPoint(net.regime, track.limit)
        because = (*self.heading, net.note, *running.stretch_notes(work, net.regime, track.limit))
        if last.faster is not None:
            because = (*track.because, *because, *work.remark("never_locks", last.because))
        elif not work.number(track.limit):
            because += work.remark("fades_to_rest")
        elif last.can_slip:
            because += clutch.verdict(work, running.carried_torque(work, point), "in_steady_running").because
        return point.given(*because)

    @cached_property
    def settles(self) -> bool:
        """Whether it ends within a band about a steady speed, which it then hands on."""
        return self.phase.until == "steady" and bool(self.work.number(self.steady(self.side).speed))

    @cached_property
    def end(self) -> PhaseMoment:
        work, phase = self.work, self.phase
        if phase.until == "duration":
            return self._after(phase.limit)
        if phase.until == "lock_up":
            if not (locked := self.lock_up()):
                raise self._never("never_locks_up")
            return locked
        if phase.until in ("stop", "steady"):
            return self._settling() if self.settles else self._arrival(ZERO)
        if phase.until in ("until_speed", "until_velocity"):
            owner = phase.drum or phase.watch
            return self._arrival(reduction.reference_speed(work, owner, phase.limit, "target_speed"))
        whole = self.start(self.side)
        if phase.until == "until_steady_fraction":
            whole = Justified(self.steady(self.side).speed, self.steady(self.side).because)
        known, step = {"share": phase.limit, "speed": whole.value}, work.say(f"{phase.until}_step")
        return self._arrival(work.find("target_speed", known, because=whole.because, step=step))

    def _after(self, duration: Node) -> PhaseMoment:
        work, moment = self.work, self.after(duration)
        for side in work.train.sides(moment.mode.group):
            if running.would_reverse(work, work.train.part(moment.mode.group, side)):
                track = moment.mode.track(side)
                if track.limit and not work.number(track.limit) and track.starts[-1] < moment.seconds:
                    running.warn_of_reversal(work, track.group)
        return moment

    def _arrival(self, target: Node) -> PhaseMoment:
        work, value = self.work, self.work.number(target)
        if moment := self.arrival(self.side, target, must_leave=not value):
            return moment
        if (final := self.last.track(self.side).limit) is None:
            raise self._never("speed_only_grows")
        limit, own = work.number(final), work.number(reduction.factor(work, self.phase.watch))
        key = "never_stops" if not limit and not value else "only_tends" if is_same(limit, value) else "never_reaches"
        raise self._never(key, limit=Measure(own * limit, reduction.RPM), target=Measure(own * value, reduction.RPM))

    def _settling(self) -> PhaseMoment:
        work, steady, mode, tolerance = self.work, self.steady(self.side), self.last, self.phase.limit
        if mode is not self.first and work.sheet.slipped("first_entry"):
            mode = self.first
        track, limit = mode.track(self.side), work.number(steady.speed)
        because, share = (*track.because, *steady.because), work.number(track.start) / limit
        if abs(share - 1) <= work.number(tolerance):
            key = "within_band" if mode is self.first else "within_band_then"
            why = work.remark(key, [*because, *steady.speed.names], start=track.start, band=tolerance)
            return Moment(mode, ZERO, because=why)
        law, about = "lower_edge" if share < 1 else "upper_edge", Subject(key=self.phase.name)
        edge = work.find(law, about=about, because=because, tolerance=tolerance, speed=steady.speed)
        if track.seconds_to(work.number(edge)) == math.inf:
            raise self._never("no_steady_speed")
        return Moment(mode, None, edge, self.side)

    def lock_up(self, modes: list[ClutchMode] | None = None) -> PhaseMoment | None:
        """The first end of slipping, among all modes or these; the very start, if the clutch is locked and stays so."""
        has_slipped, because = False, None
        for mode in modes or self.modes():
            if mode.is_locked and (has_slipped or mode.heat != ZERO):
                because = mode.because
                break
            has_slipped |= not mode.is_locked
        if because is None:
            if has_slipped or not self.phase.is_engaged:
                return None
            mode, because = self.first, self.work.remark("locked_throughout", self.first.because)
        return Moment(mode, ZERO, mode.start(DRIVING).value, together=True, because=because)

    @cached_property
    def lived(self) -> list[ClutchMode]:
        """The modes that begin before the phase ends."""
        return list(self.modes()) if self.settles else [leg.mode for leg in self.legs(self.end)]

    def time_to(self, moment: PhaseMoment, like: str = "") -> Justified:
        *earlier, _ = self.legs(moment)
        reasons = [note for each in earlier for note in each.because]
        if (not moment.mode.is_open or moment.time is None) and (moment.time != ZERO or not earlier):
            reasons += moment.mode.track(moment.part).because
        return Justified(self.time_until(moment, like), (*reasons, *moment.because))

    @cached_property
    def checks(self) -> Reasons:
        """That a clutch which is locked when the phase ends has held until then."""
        mode = self.end.mode
        if not mode.is_locked or not mode.can_slip or self.end.time == ZERO:
            return ()
        if not self.settles:
            return holds_until(mode, self.end.state_of(DRIVING))
        track = mode.track(DRIVING)
        return holds_until(mode, track.limit or ZERO) if track.arcs[1:] or track.arcs[0].rule.rate.square else ()

    def time(self) -> Justified:
        if self.phase.until == "duration":
            return Justified(self.phase.limit)
        found, arcs = self.time_to(self.end, "phase_time"), self.end.mode.track(self.side).arcs
        is_exponential = self.settles and self.end.state and len(arcs) == 1 and arcs[0].form.time == "linear_time"
        if is_exponential and self.before and self.work.sheet.slipped("three_time_constants"):
            return Justified(arcs[0].form.known["time_constant"] * 3)
        return Justified(found.value, (*found.because, *self.checks))

    def end_speed(self, side: int) -> Justified:
        if self.first.is_open and not (track := self.first.track(side)).arcs:
            return Justified(track.start, track.because if track.start != ZERO else ())
        if self.settles:
            return Justified(self.steady(side).speed, self.steady(side).because)
        end = self.end
        speed, track = end.state_of(side), end.mode.track(side)
        is_plain = end.state is not None and (end.part == side or end.mode.is_locked) and not end.mode.can_slip
        reasons = track.stays() if speed == ZERO and end.state is None else self.heading if is_plain else track.because
        return Justified(speed, (*reasons, *end.because, *self.checks))
