"""Speed against time, through the phases."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from derive.figures.axes import Axis
from derive.figures.plot import Plot
from derive.figures.scene import Point
from derive.solution.view import View
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.history import history
from derive.topics.drivetrain.phases import Phase
from derive.topics.drivetrain.questions import Question
from derive.topics.drivetrain.steady_plots import Drawn, torque_plot
from derive.topics.drivetrain.train import DRIVEN, DRIVING
from derive.topics.drivetrain.work import RPM, Work

_SAMPLES = 48


def illustrate(work: Work, questions: Sequence[Question]) -> None:
    sheet = work.sheet
    when = [name for name in sheet.asked or [each.name for each in questions[-1:]] if name in sheet.facts]
    timed = [each for each in questions if not each.key.startswith(("steady", "equivalent", "speed_ratio", "capacity"))]
    if timed:
        last = max(each.elements[-1].number if each.elements else len(work.phases) for each in timed)
        first = min(each.elements[-1].number if each.elements else 1 for each in timed)
        # Earlier phases that only bring the train to a steady speed would take up most of the time axis.
        settling = [phase.number for phase in work.phases[: first - 1] if phase.until == "steady"]
        work.figure("speed_time", partial(_speed_plot, phases=work.phases[max(settling, default=0) : last]), when)
    elif steady := [each for each in questions if each.key.startswith("steady") and not work.train.clutch]:
        work.figure("torque_speed", partial(torque_plot, group=steady[-1].elements[-1].group), when)


def _speed_plot(work: Work, view: View, phases: Sequence[Phase]) -> Drawn:
    train = work.train
    shaft = train.reference if train.reference in phases[-1].group.shafts else phases[-1].watch
    scale = work.number(reduction.factor(work, shaft)) / RPM.size
    x, y = (
        Axis(view.say("time_axis"), low=0),
        Axis(view.say("clutch_axis" if train.clutch else "speed_axis", letter=shaft.letter), low=0),
    )
    plot = Plot(x, y, 112, 46, language=view.language)
    curves: dict[int, list[Point]] = {DRIVING: [], DRIVEN: []}
    clock, spans = 0.0, []
    for phase in phases:
        past, began = history(work, phase), clock
        for end in past.stages(past.end):
            seconds = end.seconds
            for side in {train.side(each) for each in phase.group.shafts}:
                track = end.spell.track(side)
                times = {seconds * step / _SAMPLES for step in range(_SAMPLES + 1)} | {
                    t for t in track.starts if t < seconds
                }
                curves[side] += [(clock + time, scale * track.speed_in(time)) for time in sorted(times)]
            clock += seconds
            if end is end.spell.end:
                locks = end.spell.faster is not None
                plot.dot((clock, scale * work.number(end.speed_of(DRIVEN))), hollow=not locks)
                plot.legend_dot(view.say("lock_dot" if locks else "release_dot"), hollow=not locks)
        if past.end.settled and clock > began:
            steady, band = scale * work.number(past.steady(past.side).speed), work.number(phase.limit)
            low, high = steady * (1 - band), steady * (1 + band)
            plot.region(
                [(began, low), (clock, low), (clock, high), (began, high)],
                fill="green_tint",
                name=view.say("band_name"),
            )
        spans.append((phase, began, clock))
    if not clock or not (top := max(speed for curve in curves.values() for _, speed in curve)):
        return None
    plot.curve(curves[DRIVING], name=view.say("driving_name") if train.clutch else "")
    if train.clutch:
        plot.curve(curves[DRIVEN], name=view.say("driven_name"), colour="red", dash="dashed")
    for phase, began, ended in spans if len(spans) > 1 else ():
        if 0 < ended < clock:
            plot.guide(x=ended)
        if ended - began > 0.02 * clock:
            words = view.say("phase_label", number=phase.number) if ended - began > 0.13 * clock else str(phase.number)
            plot.label(((began + ended) / 2, 1.14 * top), words, "centre", "muted")
    caption = "later_caption" if phases[0].number > 1 else "speed_caption" if len(phases) > 1 else "one_phase_caption"
    return plot.scene(), view.say(caption, number=phases[0].number)
