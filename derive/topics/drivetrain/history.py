"""One phase from its start to its end, and what it hands on to the next."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from derive.errors import Refusal
from derive.formulas.tree import ZERO, Node
from derive.topics.drivetrain import clutch, reduction, running
from derive.topics.drivetrain.motion import Track, total_time
from derive.topics.drivetrain.phases import Heading, Phase
from derive.topics.drivetrain.polynomials import is_same
from derive.topics.drivetrain.programme import switch_words
from derive.topics.drivetrain.regimes import regime_at
from derive.topics.drivetrain.running import Running
from derive.topics.drivetrain.spells import Instant, Spell, first_spell, holds_until
from derive.topics.drivetrain.train import DRIVING
from derive.topics.drivetrain.work import Found, Tag, Work, key_of

MOST_SPELLS = 12


def history(work: Work, phase: Phase) -> History:
    return work.live(phase, lambda: History(work, phase))


def initial_speed(work: Work, side: int) -> Found:
    shafts = [shaft for shaft in work.train.shafts if shaft.initial_speed and work.train.side(shaft) == side]
    speeds = [reduction.reference_speed(work, shaft, shaft.initial_speed or ZERO, "start_speed") for shaft in shafts]
    for shaft, speed in zip(shafts[1:], speeds[1:], strict=True):
        if not math.isclose(work.number(speed), work.number(speeds[0]), rel_tol=work.sheet.tolerance):
            text = work.say("initial_speeds_differ", one=shafts[0].name, other=shaft.name)
            raise Refusal("inconsistent", text, ["initial_speed", "shafts"])
    return Found(speeds[0] if speeds else ZERO)


class History:
    def __init__(self, work: Work, phase: Phase) -> None:
        self.work, self.phase = work, phase
        self.key = phase.key
        self.side = work.train.side(phase.watch)
        phases = work.phases
        self.before: Phase | None = phases[phase.number - 2] if phase.number > 1 else None
        self.heading = self._heading() if len(phases) > 1 else ()

    # The start

    def _heading(self) -> tuple[str, ...]:
        changes = switch_words(self.work, self.phase)
        text = self.work.say(
            "phase_changes" if changes else "phase_unchanged", phase=Heading(self.phase.the), changes=changes
        )
        note = self.work.note(self.key, text)
        self.work.sheet.head_chapter(
            self.phase.number, note, self.work.say("phase_resumed", phase=Heading(self.phase.the))
        )
        return (note,)

    def start(self, side: int) -> Found:
        work = self.work
        if not self.before:
            return Found(initial_speed(work, side).value, self.heading)
        earlier = self.before
        with work.sheet.chapter(earlier.number):
            found = work.once((self.key, side), lambda: history(work, earlier).end_speed(side))
            is_shared = len({work.train.side(shaft) for shaft in self.phase.group.shafts}) == 1 or (
                earlier.is_engaged
                and self.phase.is_engaged
                and work.once((self.key, "together"), lambda: history(work, earlier).lived[-1].is_locked)
            )
        if found.value == ZERO and not found.because:
            return Found(ZERO, self.heading)
        who = work.say("the_train" if is_shared else ("driving_side", "driven_side")[side])
        text = work.say(
            "starts_at_rest" if found.value == ZERO else "starts_at", who=who, speed=work.quote(found.value)
        )
        needs = [*found.because, *found.value.names, *self.heading]
        return Found(found.value, (work.note(f"{self.key}/start/{'' if is_shared else side}", text, needs=needs),))

    @cached_property
    def first(self) -> Spell:
        group = self.phase.group
        if len(group.shafts) < len(self.work.train.shafts) and self.work.sheet.slipped("uncoupled_inertia_kept"):
            group = type(group)(self.work.train.shafts, group.machines)
        return first_spell(self.work, group, self.key, self.start, self.phase.is_engaged)

    def spells(self) -> Iterator[Spell]:
        """As they would follow each other if the phase went on for ever."""
        spell: Spell | None = self.first
        for _ in range(MOST_SPELLS):
            if spell is None:
                return
            yield spell
            spell = spell.next
        raise self.never("clutch_chatters", limit=MOST_SPELLS)

    # The steady state

    def steady(self, side: int) -> Running:
        work, last = self.work, list(self.spells())[-1]
        track = last.track(side)
        if track.limit is None:
            raise self.never("no_steady_speed")
        value = work.number(track.limit)
        is_root = bool(track.arcs) and not track.arcs[-1].arrives
        regime = track.arcs[-1].net.regime if is_root else regime_at(work, track.group, value)
        if not is_root:
            return Running(regime, track.limit, self._stays(track))
        because = (*self.heading, track.arcs[-1].net.note, *running.stretch_notes(work, regime, track.limit))
        if last.faster is not None:
            work.warn("warn_slips_for_good")
            forever = work.note(f"forever/{last.key}", work.say("never_locks"), needs=last.because)
            return Running(regime, track.limit, (*track.because, *because, forever))
        if not value:
            because += (work.note(f"fades/{last.key}", work.say("fades_to_rest")),)
        elif last.can_slip:
            carried = running.running_clutch_torque(work, Running(regime, track.limit))
            because += clutch.verdict(work, carried, "in_steady_running").because
        return Running(regime, track.limit, because)

    def _stays(self, track: Track) -> tuple[str, ...]:
        """Why a group that is at no root of its net torque stays where it is."""
        work, speed = self.work, track.limit or ZERO
        if not track.arcs and not track.group.machines and track.group.push == ZERO and speed == ZERO:
            return track.because
        if not work.number(speed) and running.would_reverse(work, track.group):
            work.warn("warn_reverses")
        key = "ends_at_rest" if not work.number(speed) else "stays_steady"
        who = running.who(work, track.group)
        needs = [*track.because, track.net_above(speed).note]
        return (work.note(f"{self.key}/stays/{track.group.side}", work.say(key, who=who), needs=needs),)

    # The end

    def never(self, key: str, **fillers: Any) -> Refusal:
        until = self.phase.until if self.phase.until.startswith(("until", "duration")) else "until"
        return self.work.refusal(key, "until", until, "phases", **fillers).at(f"phases.{self.phase.name}")

    @cached_property
    def end(self) -> Instant:
        work, phase = self.work, self.phase
        if phase.until == "duration":
            return self._after(phase.limit)
        if phase.until == "lock_up":
            if not (locked := self.lock_up(self.spells())):
                raise self.never("never_locks_up")
            return locked
        if phase.until == "stop" or (phase.until == "steady" and not work.number(self.steady(self.side).speed)):
            return self._arrival(ZERO, ())
        if phase.until == "steady":
            return self._settling()
        if phase.until == "until_speed":
            return self._arrival(reduction.reference_speed(work, phase.watch, phase.limit, "target_speed"), ())
        if phase.until == "until_initial_fraction":
            whole, because = self.start(self.side).value, self.start(self.side).because
        else:
            whole, because = self.steady(self.side).speed, self.steady(self.side).because
        step = work.say(f"{phase.until}_step")
        target = work.find(Tag(self.key), "target_speed", because=because, step=step, share=phase.limit, speed=whole)
        return self._arrival(target, ())

    def _after(self, duration: Node) -> Instant:
        left = duration
        for spell in self.spells():
            if not spell.end or spell.end.seconds >= self.work.number(left):
                break
            left = left - spell.end.elapsed("meeting_time" if spell.faster is not None else "release_time")
        work = self.work
        for side in {work.train.side(machine.shaft) for machine in spell.group.machines}:
            if running.would_reverse(work, spell.group if spell.is_locked else spell.group.part(work.train, side)):
                track = spell.track(side)
                if track.limit and not work.number(track.limit) and track.starts[-1] < work.number(left):
                    work.warn("warn_reverses")
        return Instant(spell, left)

    def _arrival(self, target: Node, because: tuple[str, ...]) -> Instant:
        value = self.work.number(target)
        for spell in self.spells():
            track = spell.track(self.side)
            seconds = track.seconds_to(value)
            if not value and not seconds and track.arcs:
                continue
            if seconds < math.inf and (not spell.end or seconds <= spell.end.seconds * (1 + 1e-9)):
                return Instant(spell, None if seconds else ZERO, target, self.side, because=because)
        if track.limit is None:
            raise self.never("speed_only_grows")
        limit = self.work.number(track.limit)
        own = self.work.number(reduction.factor(self.work, self.phase.watch))
        speeds = {key: self.work.in_rpm(own * speed) for key, speed in (("limit", limit), ("target", value))}
        raise self.never(
            "never_stops" if not limit and not value else "only_tends" if is_same(limit, value) else "never_reaches",
            **speeds,
        )

    def _settling(self) -> Instant:
        work, steady = self.work, self.steady(self.side)
        spells = list(self.spells())
        last, limit = spells[-1], work.number(steady.speed)
        band = work.number(self.phase.limit) * limit
        start = last.track(self.side).start
        if len(spells) > 1 and work.sheet.slipped("first_entry"):
            last, start = spells[0], spells[0].track(self.side).start
        if abs(work.number(start) - limit) <= band:
            text = work.say(
                "within_band" if last is spells[0] else "within_band_then",
                start=work.quote(start),
                band=work.quote(self.phase.limit),
            )
            needs = [*last.track(self.side).because, *steady.because, *steady.speed.names]
            return Instant(last, ZERO, settled=True, because=(work.note(f"{self.key}/band", text, needs=needs),))
        law = "lower_edge" if work.number(start) < limit else "upper_edge"
        because = (*last.track(self.side).because, *steady.because)
        edge = work.find(Tag(self.key), law, because=because, tolerance=self.phase.limit, speed=steady.speed)
        if last.track(self.side).seconds_to(work.number(edge)) == math.inf:
            raise self.never("no_steady_speed")
        return Instant(last, speed=edge, side=self.side, settled=True)

    def lock_up(self, spells: Iterator[Spell] | list[Spell]) -> Instant | None:
        """The first end of slipping among these spells; the very start, if the clutch is locked and stays so."""
        seen: list[Spell] = []
        for spell in spells:
            if spell.is_locked and (seen or spell.heat != ZERO):
                return Instant(spell, ZERO, spell.start(DRIVING).value, together=True, because=spell.because)
            seen += [spell] if not spell.is_locked else []
        if seen or not self.phase.is_engaged:
            return None
        note = self.work.note(f"{self.key}/locked", self.work.say("locked_throughout"), needs=self.first.because)
        return Instant(self.first, ZERO, self.first.start(DRIVING).value, together=True, because=(note,))

    @cached_property
    def lived(self) -> list[Spell]:
        """The spells that begin before the phase ends."""
        spells = []
        if self.phase.until == "steady" and self._settles:
            return list(self.spells())
        for spell in self.spells():
            spells.append(spell)
            if spell is self.end.spell:
                break
        return spells

    @cached_property
    def _settles(self) -> bool:
        return bool(self.work.number(self.steady(self.side).speed))

    def stages(self, until: Instant) -> Iterator[Instant]:
        """The end of each spell before this instant, and the instant itself."""
        for spell in self.spells():
            if spell is until.spell or not spell.end:
                break
            yield spell.end
        yield until

    def time_until(self, instant: Instant, like: str = "") -> Found:
        *earlier, _ = self.stages(instant)
        times = [each.elapsed("release_time" if each.spell.is_locked else "meeting_time") for each in earlier]
        reasons = [note for each in earlier for note in each.because]
        if not instant.spell.is_open or instant.time is None:
            reasons += instant.spell.track(instant.side).because if instant.time != ZERO or not earlier else ()
        time = total_time(self.work, [*times, instant.elapsed()], like)
        return Found(time, (*reasons, *instant.because))

    @cached_property
    def checks(self) -> tuple[str, ...]:
        """That a clutch which is locked when the phase ends has held until then."""
        spell = self.end.spell
        if not spell.is_locked or not spell.can_slip or self.end.time == ZERO:
            return ()
        if (
            self.end.settled
            and len(spell.track(DRIVING).arcs) < 2
            and not spell.track(DRIVING).arcs[0].net.torque.curvature
        ):
            return ()
        return holds_until(spell, spell.track(DRIVING).limit if self.end.settled else self.end.speed_of(DRIVING))

    def time(self) -> Found:
        if self.phase.until == "duration":
            return Found(self.phase.limit)
        found = self.time_until(self.end, "phase_time")
        arcs = self.end.spell.track(self.side).arcs
        is_exponential = self.end.settled and self.end.speed and len(arcs) == 1 and arcs[0].form[0] == "linear"
        if is_exponential and self.before and self.work.sheet.slipped("three_time_constants"):
            return Found(arcs[0].form[1]["time_constant"] * 3)
        return Found(found.value, (*found.because, *self.checks))

    def end_speed(self, side: int) -> Found:
        spell = self.first
        if spell.is_open and not (track := spell.track(side)).arcs:
            return Found(track.start, track.because if track.start != ZERO else ())
        if self.phase.until == "steady" and self._settles:
            steady = self.steady(side)
            return Found(steady.speed, steady.because)
        end = self.end
        speed = end.speed_of(side)
        track = end.spell.track(side)
        has_stopped = speed == ZERO and end.speed is None
        is_plain = end.speed is not None and (end.side == side or end.spell.is_locked) and not end.spell.can_slip
        reasons = self._stays(track) if has_stopped else self.heading if is_plain else track.because
        return Found(speed, (*reasons, *end.because, *self.checks))

    def angle(self, instant: Instant, side: int) -> Node:
        """What one side turns, at the reference, from the start of a spell until this instant of it."""
        like = "release_time" if instant.spell.is_locked else "meeting_time"
        time = instant.elapsed(like if instant is instant.spell.end else "")
        parts = instant.spell.track(side).angles(time, instant.speed_of(side))
        return self.total_angle(parts)

    def total_angle(self, parts: list[Node]) -> Node:
        parts = [part for part in parts if part != ZERO]
        return self.work.find(Tag(key_of(*parts)), "angle_sum", angle=parts)
