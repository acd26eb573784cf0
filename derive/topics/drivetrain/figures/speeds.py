"""Speed against time, through the phases."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

from derive.figures.axes import Axis
from derive.figures.plot import Plot
from derive.figures.scene import Point
from derive.solution.view import View
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.figures.torques import Drawn, torque_plot
from derive.topics.drivetrain.history import history
from derive.topics.drivetrain.motion import GroupMotion
from derive.topics.drivetrain.train import DRIVEN, DRIVING, Phase

_SAMPLES = 48
# A share of the speed that is less than the width of the curve.
_UNSEEN = 0.004
_UNTIMED = ("steady", "equivalent", "speed_ratio", "capacity", "inertia")


def illustrate(work: Drive) -> None:
    phases, answers = work.train.phases, [each for each in work.answers if work.sheet.is_known(each.name)]
    timed = [[each.phase] if each.phase else phases for each in answers if not each.kind.startswith(_UNTIMED)]
    steady = [each.phase for each in answers if each.phase and each.kind.startswith("steady") and not work.train.clutch]
    if numbers := [phase.number for each in timed for phase in each]:
        # Earlier phases that only bring the train to a steady speed would take up most of the time axis.
        first = max((phase.number for phase in phases[: min(numbers) - 1] if phase.until == "steady"), default=0)
        work.figure("speed_time", partial(_speed_plot, phases[first : max(numbers)]), work.sheet.asked)
    elif steady and not steady[-1].group.holder:
        work.figure("torque_speed", partial(torque_plot, steady[-1].group), work.sheet.asked)


def _time_to_level_off(track: GroupMotion) -> float:
    if track.limit is None:
        return 0.0
    start, limit = track.work.number(track.start), track.work.number(track.limit)
    gap = _UNSEEN * max(abs(start), abs(limit))
    seconds = track.seconds_to(limit + math.copysign(gap, start - limit)) if abs(start - limit) > gap else 0.0
    return seconds if seconds < math.inf else 0.0


def _speed_plot(phases: Sequence[Phase], work: Drive, view: View) -> Drawn:
    train = work.train
    shaft = train.reference if train.reference in phases[-1].group.shafts else phases[-1].watch
    scale = work.number(reduction.factor(work, shaft)) / reduction.RPM.size
    title = view.say("clutch_axis" if train.clutch else "speed_axis", letter=shaft.letter)
    up = Axis(title, zero=True) if train.is_reversible else Axis(title, low=0)
    plot = Plot(Axis(view.say("time_axis"), low=0), up, 88, 34, language=view.language)
    curves: dict[int, list[Point]] = {DRIVING: [], DRIVEN: []}
    clock, spans = 0.0, []
    for phase in phases:
        past, began = history(work, phase), clock
        for end in past.legs(past.end):
            seconds = end.seconds
            for side in train.sides(phase.group):
                track = end.mode.track(side)
                times = {seconds * step / _SAMPLES for step in range(_SAMPLES + 1)}
                times |= {start for start in track.starts if start < seconds}
                curves[side] += [(clock + time, scale * track.state_in(time)) for time in sorted(times)]
            clock += seconds
            if end is end.mode.end:
                locks = end.mode.faster is not None
                plot.dot((clock, scale * work.number(end.state_of(DRIVEN))), hollow=not locks)
                plot.legend_dot(view.say("lock_dot" if locks else "release_dot"), hollow=not locks)
        if past.settles and clock > began:
            steady, band = scale * work.number(past.steady(past.side).speed), work.number(phase.limit)
            low, high = steady * (1 - band), steady * (1 + band)
            corners = [(began, low), (clock, low), (clock, high), (began, high)]
            plot.region(corners, fill="green_tint", name=view.say("band_name"))
        if past.settles and phase is not phases[-1]:
            # The next phase starts from the steady state, so the curves run on until they are seen to reach it.
            tracks, ended = {side: past.last.track(side) for side in train.sides(phase.group)}, past.end.seconds
            further = max(ended, *map(_time_to_level_off, tracks.values())) - ended
            for side, track in tracks.items():
                later = (further * step / _SAMPLES for step in range(_SAMPLES + 1))
                curves[side] += [(clock + time, scale * track.state_in(ended + time)) for time in later]
            clock += further
        spans.append((phase, began, clock))
    speeds = [speed for curve in curves.values() for _, speed in curve]
    if not clock or not any(speeds):
        return None
    plot.curve(curves[DRIVING], name=view.say("driving_name") if train.clutch else "")
    if train.clutch:
        plot.curve(curves[DRIVEN], name=view.say("driven_name"), colour="red", dash="dashed")
    height = max(0, *speeds) + 0.14 * (max(0, *speeds) - min(0, *speeds))
    for phase, began, ended in spans if len(spans) > 1 else ():
        if 0 < ended < clock:
            plot.guide(x=ended)
        if ended - began > 0.02 * clock:
            words = view.say("phase_label", number=phase.number) if ended - began > 0.13 * clock else str(phase.number)
            plot.label(((began + ended) / 2, height), words, "centre", "muted")
    caption = "later_caption" if phases[0].number > 1 else "speed_caption" if len(phases) > 1 else "one_phase_caption"
    return plot.scene(), view.say(caption, number=phases[0].number)
