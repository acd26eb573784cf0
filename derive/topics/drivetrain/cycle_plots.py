"""The reduced torques and the energy over the common period."""

from __future__ import annotations

import math
from collections.abc import Sequence

from derive.figures.axes import Axis
from derive.figures.plot import Plot
from derive.figures.scene import Point
from derive.figures.surface import panels
from derive.formulas.polyline import Polyline, added
from derive.solution.view import View
from derive.text.inline import Math
from derive.topics.drivetrain import periodic
from derive.topics.drivetrain.questions import Question
from derive.topics.drivetrain.steady_plots import Drawn
from derive.topics.drivetrain.swing import energies
from derive.topics.drivetrain.work import Work

_MOST_DRAWN_CORNERS = 600


def illustrate(work: Work, _: Sequence[Question]) -> None:
    if swing := work.settled.get("swing"):
        work.figure("torque_diagram", _cycle_plot, swing.value.names)


def _in_degrees(points: Sequence[Point]) -> list[Point]:
    return [(math.degrees(x), y) for x, y in points]


def _cycle_plot(work: Work, view: View) -> Drawn:
    drawn = periodic.diagram(work)
    net, letter = drawn.net, work.train.reference.letter
    if len(net.corners) > _MOST_DRAWN_CORNERS:
        return None
    end = math.degrees(net.period)
    step = next((step for step in (30, 60, 90, 180, 360, 720) if end / step <= 8.01), None)
    across = Axis(view.say("angle_axis", letter=letter), 0, end, step=step, suffix="°")
    torques = Plot(
        Axis("", 0, end, step=step, suffix="°"),
        Axis(view.say("torque_axis"), zero=True),
        112,
        34,
        language=view.language,
    )
    zero = Polyline.constant(0.0, net.period)
    driving, resisting = (
        added([zero, *(line for each, line in drawn.lines.items() if each.drives == role)]) for role in (True, False)
    )
    for (x0, y0), (x1, y1) in net.one_signed():
        outline = [
            (x0, driving.at(x0)),
            (x1, driving.at(x1, True)),
            (x1, resisting.at(x1, True)),
            (x0, resisting.at(x0)),
        ]
        torques.region(_in_degrees(outline), fill="blue_tint" if y0 + y1 > 0 else "red_tint")
    torques.curve(_in_degrees(driving.corners), name=view.say("driving_curve"))
    torques.curve(_in_degrees(resisting.corners), name=view.say("resisting_curve"), colour="red")
    energy = Plot(across, Axis(view.say("energy_axis"), zero=True), 112, 26, language=view.language)
    places = [x0 + (x1 - x0) * part / 8 for (x0, _), (x1, _) in net.one_signed() for part in range(9)]
    energy.curve(_in_degrees([(x, net.area(x)) for x in places]), colour="green")
    for pick, name in ((max, "max"), (min, "min")):
        (point,) = _in_degrees([pick(energies(net), key=lambda level: level[1])])
        energy.dot(point, Math(rf"E_{{\mathrm{{{name}}}}}"), "north east" if pick is max else "north")
    return panels([torques.scene(), energy.scene()], columns=1), view.say("cycle_caption", letter=letter)
