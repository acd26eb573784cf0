"""The speed over one cycle, with the flywheel and without it."""

from __future__ import annotations

import math

from derive.figures.axes import Axis
from derive.figures.scene import Scene
from derive.operators.curves import Curve
from derive.quantities.units import unit
from derive.solution.view import View
from derive.text.inline import Inlines
from derive.topics.flywheel.figures.plots import cycle_plot, in_degrees, title
from derive.topics.flywheel.working import NET

_STEPS = 180


def speeds(energies: list[float], inertia: float, mean: float) -> list[float]:
    """The speed at each of these energies, with the mean halfway between the extremes. Empty if the shaft stalls."""
    least = min(energies)
    lowest = mean - (max(energies) - least) / (2 * inertia * mean) if inertia else 0.0
    return [math.sqrt(lowest**2 + 2 * (energy - least) / inertia) for energy in energies] if lowest > 0 else []


def draw_speed(view: View) -> tuple[Scene, Inlines] | None:
    if not view.has(NET, "mean_speed", "flywheel_inertia"):
        return None
    period: Curve = view[NET]
    net, shown = period.signal.repeated(period.repeats_in(view["cycle_angle"])), unit("rpm")
    angles = [angle for angle, _ in net.trace(0, net.line.period, _STEPS)]
    energies, mean = [net.area(angle) for angle in angles], view["mean_speed"]
    own, wheel = view.get("machine_inertia", 0.0), view["flywheel_inertia"] * view.get("speed_ratio", 1.0) ** 2
    plot = cycle_plot(view, Axis(title(view, "mean_speed", shown)), net.line.period, 30)
    plot.guide(y=mean / shown.size)
    if bare := speeds(energies, own, mean):
        points = in_degrees(list(zip(angles, bare, strict=True)), shown)
        plot.curve(points, name=view.say("without_wheel"), colour="red", dash="dashed")
    if wheel and (steadied := speeds(energies, own + wheel, mean)):
        plot.curve(in_degrees(list(zip(angles, steadied, strict=True)), shown), name=view.say("with_wheel"))
    return plot.scene(), view.say("speed_caption")
