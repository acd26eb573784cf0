"""The reduced torques and the energy over the common period."""

from __future__ import annotations

import math
from collections.abc import Iterable

from derive.figures.axes import Axis
from derive.figures.plot import Plot
from derive.figures.scene import Point
from derive.figures.surface import panels
from derive.operators.curves import CurveLaws, Polyline, Signal, Swing, summed
from derive.solution.view import View
from derive.text.inline import Math
from derive.topics.drivetrain import periodic
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.figures.torques import Drawn

_MOST_DRAWN_CORNERS = 600
_ROLES = ("motor_torque", "load_torque")


def illustrate(work: Drive) -> None:
    if Swing in work.sheet.remembered:
        work.figure("torque_diagram", _cycle_plot, periodic.energy_swing(work).value.names)


def _in_degrees(points: Iterable[Point]) -> list[Point]:
    return [(math.degrees(x), y) for x, y in points]


def _cycle_plot(work: Drive, view: View) -> Drawn:
    swing, columns = periodic.levels(work)
    net, letter, laws = swing.signal, work.train.reference.letter, CurveLaws(work.sheet, "torque")
    if len(net.line.corners) > _MOST_DRAWN_CORNERS:
        return None
    period, pieces = net.line.period, list(net.line.one_signed())
    step = next((step for step in (30, 60, 90, 180, 360, 720) if math.degrees(period) / step <= 8.01), None)
    titles = "", view.say("angle_axis", letter=letter)
    above, below = (Axis(title, 0, math.degrees(period), step=step, suffix="°") for title in titles)
    torques = Plot(above, Axis(view.say("torque_axis"), zero=True), 100, 28, language=view.language)
    zero = Signal(Polyline.constant(0.0, period, laws))
    roles = ([x.signal(work.sheet, laws, period) for x in columns if x.letter == own] for own in _ROLES)
    driving, resisting = (summed([zero, *signals]).line for signals in roles)
    for (x0, y0), (x1, y1) in pieces:
        upper, lower = ([(x0, line.at(x0)), (x1, line.at(x1, True))] for line in (driving, resisting))
        torques.region(_in_degrees(upper + lower[::-1]), fill="blue_tint" if y0 + y1 > 0 else "red_tint")
    torques.curve(_in_degrees(driving.corners), name=view.say("driving_curve"))
    torques.curve(_in_degrees(resisting.corners), name=view.say("resisting_curve"), colour="red")
    energy = Plot(below, Axis(view.say("energy_axis"), zero=True), 100, 20, language=view.language)
    places = [x0 + (x1 - x0) * part / 8 for (x0, _), (x1, _) in pieces for part in range(9)]
    energy.curve(levels := _in_degrees((x, net.area(x)) for x in places), colour="green")
    for pick, name in ((max, "max"), (min, "min")):
        point = pick(levels, key=lambda level: round(level[1], 6))
        energy.dot(point, Math(rf"E_{{\mathrm{{{name}}}}}"), "north east" if pick is max else "north")
    return panels([torques.scene(), energy.scene()], columns=1), view.say("cycle_caption", letter=letter)
