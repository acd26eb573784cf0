"""Torque against speed: the operating points, the clutch's margin, and a fluid unit on the motor's curve."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import partial

from derive.figures.axes import Axis
from derive.figures.plot import Plot
from derive.figures.scene import Point, Scene
from derive.operators.phases.powers import PowerSum
from derive.quantities.measure import Measure
from derive.solution.view import View
from derive.text.inline import Inlines, Math
from derive.topics.drivetrain import clutch, fluid
from derive.topics.drivetrain.balance import equilibria, net_at, nets
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.reduction import RPM
from derive.topics.drivetrain.regimes import Regime, regime_at
from derive.topics.drivetrain.train import DRIVING, FluidUnit, ShaftGroup

Drawn = tuple[Scene, Inlines] | None
_AT_THE_POINT = ("speed", "velocity", "equilibrium_speeds", "stability", "stalled", "torque", "power", "slip")
_OF_THE_CLUTCH = ("clutch_torque", "clutch_slips", "starting_clutch_torque", "slips_at_start")


def illustrate(work: Drive) -> None:
    train, sheet = work.train, work.sheet
    kinds = {each.name: each.kind for each in work.answers}
    asked = [name for name in sheet.asked if not sheet.is_given(name)]
    inputs = [name for name in asked if name not in kinds and any(map(sheet.is_given, kinds))]
    if train.whole.holder:
        return
    at_the_point = [name for name in asked if kinds.get(name) in _AT_THE_POINT]
    if when := sorted(at_the_point, key=lambda name: kinds[name] in ("torque", "power")) or inputs:
        unit = train.fluid_unit
        work.figure("torque_speed", partial(_fluid_plot, unit) if unit else partial(torque_plot, train.whole), when[:1])
    if train.can_slip and (when := [name for name in asked if kinds.get(name) in _OF_THE_CLUTCH]):
        work.figure("clutch_torque", _clutch_plot, when)


def _axes(work: Drive, view: View, low: float | None = None, high: float | None = None) -> Plot:
    x = Axis(view.say("speed_axis", letter=work.train.reference.letter), low=None if work.train.is_reversible else 0)
    return Plot(x, Axis(view.say("torque_axis"), low, high, zero=True), 80, 34, language=view.language)


def _sampled(laws: Iterable[tuple[Regime, PowerSum]], top: float, bottom: float = 0.0) -> list[Point]:
    points = []
    for regime, torque in laws:
        low, high = max(regime.low.speed, 0.02 * top if torque.inverse else bottom), min(regime.high.speed, top)
        count = 40 if torque.square or torque.inverse or torque.radical else 1
        speeds = [low + (high - low) * step / count for step in range(count + 1)] if low < high else []
        points += [(speed / RPM.size, torque(speed)) for speed in speeds]
    return points


def _top_speed(work: Drive, regimes: Sequence[Regime], speeds: Sequence[float]) -> float:
    """Where the driving torque gives out, unless that is far beyond the speeds of interest."""
    roots = ((each, x) for each in regimes for x in each.totals(work)[0].roots())
    ends = [x for each, x in roots if max(each.low.speed, 0) < x <= each.high.speed]
    most = max([0.0, *speeds])
    return max(1.05 * most, min(max(ends, default=1.4 * most), 3 * most or math.inf))


def torque_plot(group: ShaftGroup, work: Drive, view: View) -> Drawn:
    regimes, points = [net.regime for net in nets(work, group)], equilibria(work, group)
    top, bottom = _top_speed(work, regimes, [x.speed for x in points]), 1.4 * min([0.0, *(x.speed for x in points)])
    if top == bottom:
        return None
    driving, resisting = (_sampled(((x, x.totals(work)[role]) for x in regimes), top, bottom) for role in (0, 1))
    levels = [each.net.regime.totals(work)[0](each.speed) for each in points]
    tallest = max(torque for _, torque in driving + resisting)
    has_power = any(total.inverse for total in regimes[0].totals(work))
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


def _clutch_plot(work: Drive, view: View) -> Drawn:
    group = work.train.whole
    stable = [each.speed for each in equilibria(work, group) if each.is_stable and each.speed > 0]
    if not stable or net_at(work, group, 0.0, moving=True).rate(1e-9) <= 0:
        return None
    regimes = [regime_at(work, group, 0.0, moving=True)]
    while regimes[-1].high.speed < stable[0]:
        regimes.append(regime_at(work, group, regimes[-1].high.speed, moving=True))
    plot, points = _axes(work, view), _sampled(((each, clutch.needed_curve(work, each)) for each in regimes), stable[0])
    plot.curve(points, name=view.say("needed_curve"))
    plot.guide(y=work.number(clutch.capacity(work)), name=view.say("capacity_line"), colour="red", width=0.4)
    plot.dot(points[0], view.say("start_dot"))
    plot.dot(points[-1], view.say("service_dot"), "north west")
    return plot.scene(), view.say("clutch_caption")


def _fluid_plot(unit: FluidUnit, work: Drive, view: View) -> Drawn:
    match = fluid.match(work, unit)
    if (ratio := match.speed_ratio()) is None or not (found := match.input_point(ratio)):
        return None
    speed, laws = found[1], [(net.regime, net.rate) for net in match.sides[DRIVING]]
    top = _top_speed(work, [regime for regime, _ in laws], [speed])
    motor, level = _sampled(laws, top), match.absorbed(ratio)(speed)
    plot = _axes(work, view, 0, 1.25 * max(level, *(torque for _, torque in motor[1:])))
    letter, others = r"\nu" if match.is_converter else "s", [match.across(x) for x, torque in match.torques if torque]
    for each in (ratio, *dict.fromkeys(others[:1] + others[-1:])):
        if each is ratio or abs(match.absorbed(each)(speed) - level) > 0.06 * level:
            parabola = [(top * step / 40 / RPM.size, match.absorbed(each)(top * step / 40)) for step in range(41)]
            value = Measure(round(match.across(each), 3), figures=3).latex(view.language)
            pen = {"colour": "red"} if each is ratio else {"colour": "muted", "width": 0.25}
            plot.curve(parabola, Math(f"{letter} = {value}"), **pen)
    plot.curve(motor, name=view.say("driving_curve"))
    plot.dot((speed / RPM.size, level))
    plot.legend_dot(view.say("operating_dot"))
    return plot.scene(), view.say("fluid_caption")
