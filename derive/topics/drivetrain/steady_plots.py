"""Torque against speed: the operating points, the clutch's margin, and a fluid unit on the motor's curve."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

from derive.figures.axes import Axis
from derive.figures.plot import Plot
from derive.figures.scene import Point, Scene
from derive.quantities.measure import Measure
from derive.solution.view import View
from derive.text.inline import Inlines, Math
from derive.topics.drivetrain import clutch, fluid
from derive.topics.drivetrain.balance import equilibria, nets, reduced_laws
from derive.topics.drivetrain.polynomials import Torque
from derive.topics.drivetrain.questions import Question
from derive.topics.drivetrain.regimes import Group, Regime, in_numbers, regime_at, whole
from derive.topics.drivetrain.train import DRIVING
from derive.topics.drivetrain.work import RPM, Work

Drawn = tuple[Scene, Inlines] | None
_AT_THE_POINT = ("speed", "velocity", "equilibrium_speeds", "stability", "stalled", "torque", "power", "slip")
_OF_THE_CLUTCH = ("clutch_torque", "clutch_slips", "starting_clutch_torque", "slips_at_start")


def illustrate(work: Work, questions: Sequence[Question]) -> None:
    train, sheet = work.train, work.sheet
    running = [each.name for each in questions if each.key in _AT_THE_POINT and each not in work.given]
    unknown = [name for name in sheet.asked if name in sheet.facts and all(name != each.name for each in questions)]
    if when := running[:1] or unknown[:1] * bool(work.given):
        work.figure(
            "torque_speed",
            _fluid_plot if train.fluid_unit else lambda own, view: torque_plot(own, view, whole(train)),
            when,
        )
    if when := [each.name for each in questions if each.key in _OF_THE_CLUTCH and each not in work.given]:
        work.figure("clutch_torque", _clutch_plot, when)


def _axes(work: Work, view: View, low: float | None = None, high: float | None = None) -> Plot:
    letter = work.train.reference.letter
    x = Axis(view.say("speed_axis", letter=letter), low=0)
    return Plot(x, Axis(view.say("torque_axis"), low, high, zero=True), 100, 46, language=view.language)


def _sampled(regimes: Sequence[Regime], law: Callable[[Regime], Torque], top: float) -> list[Point]:
    points = []
    for regime in regimes:
        torque, low, high = law(regime), regime.low.speed, min(regime.high.speed, top)
        low = max(low, 0.02 * top) if torque.power else low
        count = 40 if torque.curvature or torque.power else 1
        speeds = [low + (high - low) * step / count for step in range(count + 1)] if low < high else []
        points += [(speed / RPM.size, torque(speed)) for speed in speeds]
    return points


def _total(work: Work, regime: Regime, drives: bool) -> Torque:
    return sum((in_numbers(work, terms) for terms in reduced_laws(work, regime)[not drives]), Torque())


def _top_speed(work: Work, regimes: Sequence[Regime], speeds: Sequence[float]) -> float:
    """Where the driving torque gives out, unless that is far beyond the speeds of interest."""
    ends = [
        root
        for each in regimes
        for root in _total(work, each, True).roots()
        if each.low.speed < root <= each.high.speed
    ]
    most = max(speeds, default=0.0)
    return max(1.05 * most, min(max(ends, default=1.4 * most), 3 * most or math.inf))


def torque_plot(work: Work, view: View, group: Group) -> Drawn:
    regimes, points = [net.regime for net in nets(work, group)], equilibria(work, group)
    if not (top := _top_speed(work, regimes, [each.speed for each in points])):
        return None
    driving, resisting = (_sampled(regimes, partial(_total, work, drives=role), top) for role in (True, False))
    levels = [_total(work, each.net.regime, True)(each.speed) for each in points]
    tallest = max(torque for _, torque in driving + resisting)
    has_power = any(_total(work, regimes[0], role).power for role in (True, False))
    highest = 2 * max(levels) if levels and has_power else 1.5 * max(t for _, t in driving) or tallest
    plot = _axes(work, view, 0 if min(levels, default=0) >= 0 else None, highest if 0 < highest < tallest else None)
    plot.curve(driving, name=view.say("driving_curve"))
    plot.curve(resisting, name=view.say("resisting_curve"), colour="red")
    for point, level in zip(points, levels, strict=True):
        speed = Measure(point.speed, RPM)
        plot.guide(x=speed.number, y=level)
        plot.dot((speed.number, level), speed, "north", hollow=not point.is_stable)
        plot.legend_dot(view.say("stable_dot" if point.is_stable else "unstable_dot"), hollow=not point.is_stable)
    locked = view.say("if_locked") if work.train.clutch and group.side is None else ""
    return plot.scene(), view.say("torque_caption", letter=work.train.reference.letter, locked=locked)


def _clutch_plot(work: Work, view: View) -> Drawn:
    group, limit = whole(work.train), clutch.capacity(work)
    stable = [each.speed for each in equilibria(work, group) if each.is_stable]
    if not stable or limit is None or regime_at(work, group, 0.0).high.speed == 0:
        return None
    regimes = [regime_at(work, group, 0.0, moving=True)]
    while regimes[-1].high.speed < stable[0]:
        regimes.append(regime_at(work, group, regimes[-1].high.speed, moving=True))
    if clutch.side_torques(work, regimes[0])[0](1e-9) <= clutch.side_torques(work, regimes[0])[1](1e-9):
        return None
    points = _sampled(regimes, lambda regime: clutch.needed_curve(work, regime), stable[0])
    plot = _axes(work, view)
    plot.curve(points, name=view.say("needed_curve"))
    plot.guide(y=work.number(limit), name=view.say("capacity_line"), colour="red", width=0.4)
    plot.dot(points[0], view.say("start_dot"))
    plot.dot(points[-1], view.say("service_dot"), "north west")
    return plot.scene(), view.say("clutch_caption")


def _fluid_plot(work: Work, view: View) -> Drawn:
    match = fluid.match(work)
    ratio = match.speed_ratio()
    found = None if ratio is None else match.input_point(ratio)
    if ratio is None or not found:
        return None
    regimes, speed = [net.regime for net in match.sides[DRIVING]], found[1]
    top = _top_speed(work, regimes, [speed])
    by_regime = {net.regime: net.torque for net in match.sides[DRIVING]}
    motor, level = _sampled(regimes, by_regime.__getitem__, top), match.absorbed(ratio)(speed)
    plot = _axes(work, view, 0, 1.25 * max(level, *(torque for _, torque in motor[1:])))
    letter = r"\nu" if match.is_converter else "s"
    others = [x if match.is_converter else 1 - x for x, torque in match.torques if torque]
    for each in (ratio, *dict.fromkeys(others[:1] + others[-1:])):
        if each is ratio or abs(match.absorbed(each)(speed) - level) > 0.06 * level:
            parabola = [(top * step / 40 / RPM.size, match.absorbed(each)(top * step / 40)) for step in range(41)]
            value = Measure(round(each if match.is_converter else 1 - each, 3), figures=3).latex(view.language)
            pen = {"colour": "red"} if each is ratio else {"colour": "muted", "width": 0.25}
            plot.curve(parabola, Math(f"{letter} = {value}"), **pen)
    plot.curve(motor, name=view.say("driving_curve"))
    plot.dot((speed / RPM.size, level))
    plot.legend_dot(view.say("operating_dot"))
    return plot.scene(), view.say("fluid_caption")
