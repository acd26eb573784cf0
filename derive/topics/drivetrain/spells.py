"""A phase as a run of spells, in each of which the clutch stays locked, slipping or open."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from derive.formulas.tree import ZERO, Node, node
from derive.planner.facts import Formula
from derive.topics.drivetrain import clutch
from derive.topics.drivetrain.balance import SPEED, at_speed, reduced_laws, root_of, side_torque
from derive.topics.drivetrain.motion import Arc, Track, meeting_time
from derive.topics.drivetrain.polynomials import Torque, is_same
from derive.topics.drivetrain.regimes import Group, Regime, regime_at, towards_coupling
from derive.topics.drivetrain.running import slipping_side
from derive.topics.drivetrain.train import DRIVEN, DRIVING, Terms
from derive.topics.drivetrain.work import Found, Tag, Work, key_of

SIDES = (DRIVING, DRIVEN)


@dataclass(frozen=True)
class Instant:
    """A moment of a spell, fixed by the `time` since it began or by the `speed` of one `side`.

    When the sides are `together`, both have that speed. A moment that is `settled` hands on the spell's limits.
    """

    spell: Spell
    time: Node | None = None
    speed: Node | None = None
    side: int = DRIVING
    together: bool = False
    settled: bool = False
    because: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        number = self.spell.work.number
        return number(self.time) if self.time else self.spell.track(self.side).seconds_to(number(self.speed or ZERO))

    def elapsed(self, like: str = "") -> Node:
        return self.time or self.spell.track(self.side).time_to(self.speed or ZERO, like, self.because)

    def speed_of(self, side: int) -> Node:
        track = self.spell.track(side)
        if self.speed and (self.together or track is self.spell.track(self.side)):
            return self.speed
        return track.speed_after(self.elapsed())


@dataclass(eq=False)
class Spell:
    """Unless it is open, the clutch is locked or the side that is `faster` slips ahead. `heat` is that of a jolt."""

    work: Work
    group: Group
    key: str
    start: Callable[[int], Found]
    is_open: bool = False
    faster: int | None = None
    because: tuple[str, ...] = ()
    heat: Node = ZERO
    _tracks: dict[int | None, Track] = field(default_factory=dict)

    @property
    def is_locked(self) -> bool:
        return not self.is_open and self.faster is None

    def track(self, side: int) -> Track:
        which = None if self.is_locked else side
        if which not in self._tracks:
            work, start = self.work, self.start(side)
            group = self.group if which is None else self.group.part(work.train, side)
            if self.faster is not None:
                group = slipping_side(work, self.group, side, self.faster)
            self._tracks[which] = Track(work, group, start.value, (*start.because, *self.because))
        return self._tracks[which]

    @cached_property
    def can_slip(self) -> bool:
        train = self.work.train
        is_whole = train.clutch and {train.clutch.source, train.clutch.target} <= set(self.group.shafts)
        return bool(train.clutch and train.clutch.can_slip and is_whole and not self.is_open)

    @cached_property
    def _event(self) -> tuple[Instant, int | None] | None:
        """How the spell ends by itself, and which side then slips ahead, if that is certain."""
        if not self.can_slip:
            return None
        if self.faster is not None:
            meeting = _meeting(self, self.faster)
            return (meeting, None) if meeting else None
        return None if self.work.sheet.slipped("clutch_first_instant") else _release(self)

    @property
    def end(self) -> Instant | None:
        return self._event[0] if self._event else None

    @cached_property
    def next(self) -> Spell | None:
        if not self._event:
            return None
        end, faster = self._event
        start = Found(end.speed or end.speed_of(DRIVEN), (*self.track(DRIVING).because, *end.because))
        if faster is None:
            return at_one_speed(self.work, self.group, self.key + "+", start, "on_meeting")
        return _slipping(self.work, self.group, self.key + "+", lambda _: start, faster, ())


def _slipping(
    work: Work, group: Group, key: str, start: Callable[[int], Found], faster: int, why: tuple[str, ...]
) -> Spell:
    text = work.say("while_slipping" if faster == DRIVING else "while_overrunning")
    return Spell(work, group, key, start, faster=faster, because=(*why, work.note(f"slip/{key}", text)))


def needed_at(work: Work, group: Group, speed: Node, occasion: str, because: tuple[str, ...] = ()) -> Found:
    value = work.number(speed)
    regime = regime_at(work, group, value, moving=True)
    return clutch.needed_torque(work, regime, speed if value else ZERO, work.say(occasion + "_label"), because)


def at_one_speed(work: Work, group: Group, key: str, start: Found, occasion: str) -> Spell:
    """The spell that follows when both sides of an engaged clutch have the same speed."""
    locked = Spell(work, group, key, lambda _: start)
    if not locked.can_slip:
        return locked
    needed = needed_at(work, group, start.value, occasion, start.because)
    slips = clutch.verdict(work, needed, occasion)
    if not slips.value:
        return Spell(work, group, key, lambda _: start, because=slips.because)
    return _slipping(
        work, group, key, lambda _: start, DRIVING if work.number(needed.value) > 0 else DRIVEN, slips.because
    )


def first_spell(work: Work, group: Group, key: str, start: Callable[[int], Found], is_engaged: bool) -> Spell:
    sides = sorted({work.train.side(shaft) for shaft in group.shafts})
    if len(sides) == 1:
        return Spell(work, group, key, lambda _: start(sides[0]))
    if not is_engaged:
        return Spell(work, group, key, start, is_open=True)
    first, second = start(DRIVING), start(DRIVEN)
    both = tuple(dict.fromkeys(first.because + second.because))
    speeds = work.number(first.value), work.number(second.value)
    if is_same(*speeds):
        return at_one_speed(work, group, key, Found(first.value, both), "at_first")
    faster = DRIVING if speeds[0] > speeds[1] else DRIVEN
    if clutch.capacity(work):
        return _slipping(work, group, key, lambda side: Found(start(side).value, both), faster, ())
    regime = Regime(group, (), towards_coupling(work.train, faster), *[regime_at(work, group, 0.0).low] * 2)
    known = {"driving_speed": first.value, "driven_speed": second.value, **clutch.side_inertias(work, regime)}
    if not any(work.number(known[name]) for name in clutch.SIDE_INERTIAS):
        raise work.no_inertia()
    common = work.find(Tag(key), "common_speed", known, because=both)
    heat = work.find(Tag(key), "jolt_heat", known, because=both)
    return Spell(work, group, key, lambda _: Found(common, both), heat=heat)


# Lock-up


def _meeting(spell: Spell, faster: int) -> Instant | None:
    work, tracks = spell.work, [spell.track(side) for side in SIDES]
    seconds = meeting_time(tracks, faster)
    if seconds is None:
        return None
    resting = min(SIDES, key=lambda side: tracks[side].starts[-1])
    if tracks[resting].starts[-1] <= seconds:
        track, speed = tracks[resting], tracks[resting].limit or ZERO
        text = work.say(
            "meets_steady_side", speed=work.quote(speed), side=work.say(("driving_side", "driven_side")[resting])
        )
        note = work.note(f"meet/{spell.key}", text, needs=[*track.because, track.net_above(speed).note])
        return Instant(spell, speed=speed, side=1 - resting, together=True, because=(note,))
    arcs = [track.arcs[track.arc_at(seconds)] for track in tracks]
    if all(arc.form[0] == "uniform" and arc is track.arcs[0] for arc, track in zip(arcs, tracks, strict=True)):
        known = {
            **{f"{role}_speed": arc.start for role, arc in zip(("driving", "driven"), arcs, strict=True)},
            **{
                f"{role}_rate": arc.form[1]["acceleration"]
                for role, arc in zip(("driving", "driven"), arcs, strict=True)
            },
        }
        time = work.find(Tag(spell.key), "catch_up", known, because=tracks[0].because)
        return Instant(spell, time, tracks[DRIVEN].speed_after(time, "meeting_speed"), together=True)
    return _searched_meeting(spell, tracks, seconds)


def _searched_meeting(spell: Spell, tracks: list[Track], seconds: float) -> Instant:
    work, curves = spell.work, [track.curve(seconds) for track in tracks]
    notes = [note for track in tracks for note in (*track.because, track.arcs[track.arc_at(seconds)].net.note)]
    numbers = tuple(name for curve in curves for name in curve.names if name != "elapsed")
    shows = [
        Formula((node(name), curve)) for name, curve in zip(("driving_speed", "driven_speed"), curves, strict=True)
    ]
    motions = work.note(f"curves/{spell.key}", work.say("both_motions"), *shows, needs=[*notes, *numbers])
    equal = work.note(f"equal/{spell.key}", work.say("speeds_meet"), Formula(tuple(curves), numbers), needs=[motions])
    time = work.state(Tag(spell.key, like="meeting_time"), seconds, work.say("no_algebra"), [equal])

    def speed_of(side: int, like: str) -> Node:
        index = tracks[side].arc_at(seconds)
        return tracks[side].arcs[index].speed_after(tracks[side].since(time, index), like, step)

    step = work.step(f"met/{spell.key}", work.say("both_speeds"))
    speed = speed_of(DRIVEN, "meeting_speed")
    work.sheet.attach(speed.name, time.names)
    work.sheet.attach(speed_of(DRIVING, "driving_speed").name, speed.names)
    return Instant(spell, time, speed, together=True)


# Release


def _release(spell: Spell) -> tuple[Instant, int] | None:
    work = spell.work
    limit = clutch.capacity(work) or ZERO
    for arc in spell.track(DRIVING).arcs:
        curve, (first, last) = clutch.needed_curve(work, arc.net.regime), arc.span
        way, crossings = math.copysign(1, last - first), []
        for sign in (1, -1):
            excess = curve * sign - Torque(work.number(limit))
            for root in excess.roots():
                is_ahead = (way * (root - first) > 0 or is_same(root, first)) and way * (last - root) > 0
                if is_ahead and not is_same(root, last) and way * excess.gradient(root) > 0:
                    crossings.append((way * root, root, sign))
        if crossings:
            _, root, sign = min(crossings)
            speed, note = _release_speed(spell, arc, limit if sign > 0 else -limit, root)
            return Instant(spell, speed=speed, together=True, because=(note,)), DRIVING if sign > 0 else DRIVEN
    return None


def needed_terms(work: Work, regime: Regime, because: tuple[str, ...]) -> tuple[Terms, str]:
    """The torque that keeps the sides together as a formula in their speed, and the note that states it."""
    (pulling, own), (helping, resisting) = (reduced_laws(work, regime.part(work.train, side)) for side in SIDES)
    inertias, parts = clutch.side_inertias(work, regime), []
    key = key_of(*(at_speed(terms, SPEED) for terms in (*pulling, *own, *helping, *resisting)), *inertias.values())
    step = work.step(f"needed/{key}", work.say("nothing"))
    for part in ("constant", "slope", "curvature"):
        first, second = (
            sum((getattr(terms, part) for terms in plus), ZERO) - sum((getattr(terms, part) for terms in minus), ZERO)
            for plus, minus in ((pulling, own), (resisting, helping))
        )
        torques = {"driving_torque": first, "resisting_torque": second}
        tag = Tag(key, like=f"needed_{part}")
        parts.append(work.find(tag, "needed_torque", torques, inertias, because=because, step=step))
    formula = at_speed(Terms(*parts), SPEED)
    numbers = tuple(name for name in formula.names if name != SPEED.name)
    step.text = work.say("needed_varies", formula=Formula((node("needed_torque"), formula)))
    line = Formula((node("needed_torque"), formula), numbers)
    return Terms(*parts), work.note(f"needed/{key}", work.say("in_si"), line, step=step)


def _release_speed(spell: Spell, arc: Arc, limit: Node, value: float) -> tuple[Node, str]:
    work = spell.work
    terms, note = needed_terms(work, arc.net.regime, arc.because)
    margin = Terms(limit - terms.constant, -terms.slope, -terms.curvature)
    torque = Torque(work.number(limit)) - clutch.needed_curve(work, arc.net.regime)
    tag, text = Tag(spell.key, like="release_speed"), work.say("reaches_capacity")
    speed = root_of(work, margin, torque, value, tag, because=[note], step=text)
    return speed, work.note(f"release/{spell.key}", work.say("starts_to_slip", speed=work.quote(speed)))


def holds_until(spell: Spell, speed: Node | None) -> tuple[str, ...]:
    """The check that a locked clutch holds all the way to this speed, and not only where the spell begins."""
    work, track = spell.work, spell.track(DRIVING)
    if not spell.is_locked or not spell.can_slip or not track.arcs or speed is None:
        return ()
    first, last = work.number(track.start), work.number(speed)
    places: list[tuple[Regime, float, Node | None]] = []
    for arc in track.arcs:
        regime, curve = arc.net.regime, clutch.needed_curve(work, arc.net.regime)
        low, high = sorted((arc.span[0], min(max(arc.span[1], min(first, last)), max(first, last))))
        is_last = min(arc.span) <= last <= max(arc.span)
        places.append((regime, last, speed) if is_last else (regime, arc.span[1], arc.end))
        if curve.curvature and low < (vertex := -curve.slope / (2 * curve.curvature)) < high:
            places.append((regime, vertex, None))
        if is_last:
            break
    regime, _, where = max(places, key=lambda place: abs(clutch.needed_curve(work, place[0])(place[1])))
    if where is None:
        terms, note = needed_terms(work, regime, track.because)
        slopes = {"net_slope": terms.slope, "net_curvature": terms.curvature}
        where = work.find(Tag(spell.key), "vertex_speed", slopes, because=[note], step=work.say("needed_peaks"))
    occasion = "at_the_end" if len(places) == 1 else "at_worst"
    if not any(clutch.needed_curve(work, regime).gradient(each) for each in (first, last)) and len(places) == 1:
        return (work.note(f"unchanged/{spell.key}", work.say("needed_constant"), needs=track.because),)
    if where == ZERO:
        driving, resisting = (side_torque(work, regime, side, ZERO, work.say("at_rest")) for side in SIDES)
        needed = clutch.shared_torque(work, regime, driving, resisting, work.say("at_rest"), track.because)
    else:
        needed = clutch.needed_torque(work, regime, where, work.say(occasion + "_label"), track.because)
    return clutch.verdict(work, needed, occasion).because
