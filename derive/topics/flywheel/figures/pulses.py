"""One pulse against its mean: the power stroke of an engine, and the operation of a press."""

from __future__ import annotations

import math

from derive.figures.axes import Axis
from derive.figures.geometry import corners
from derive.figures.plot import Plot
from derive.figures.scene import Scene
from derive.quantities.units import unit
from derive.solution.view import View
from derive.text.inline import Inlines
from derive.topics.flywheel.figures.plots import cycle_plot, title

_STEPS = 120
_SKETCHED_FILL = 0.6


def draw_power_stroke(view: View) -> tuple[Scene, Inlines] | None:
    if not view.has("mean_torque", "cycle_angle"):
        return None
    mean, is_triangle = view["mean_torque"], view.get("pulse") == "triangle"
    fill = min(view.get("peak_fill", _SKETCHED_FILL), 0.95)
    peak = view.get("peak_torque", view["stroke_work"] / (math.pi * fill))
    # The curve 1 − |x|ᵖ fills p/(p + 1) of its box; a triangle has p = 1.
    power = fill / (1 - fill)
    pulse = [(180 * step / _STEPS, peak * (1 - abs(2 * step / _STEPS - 1) ** power)) for step in range(_STEPS + 1)]
    span = max(view["cycle_angle"], math.pi)
    plot = cycle_plot(view, Axis(title(view, "motor_torque", unit("N*m")), zero=True), span, 24)
    if peak > mean:
        half = 90 * (1 - mean / peak) ** (1 / power)
        top = [(90 - half, mean), *(point for point in pulse if point[1] > mean), (90 + half, mean)]
        plot.region(top, view.symbol("energy_fluctuation"))
    plot.curve(pulse, name=view.say("motor_curve"))
    plot.curve(
        [(0, mean), (math.degrees(span), mean)], view.symbol("mean_torque"), name=view.say("load_curve"), colour="red"
    )
    if view.has("peak_torque"):
        plot.dot((90, peak), view.symbol("peak_torque"), "north east", radius=0.55)
    return plot.scene(), view.say("pulse_caption" if is_triangle else "sketched_pulse_caption")


def draw_press_power(view: View) -> tuple[Scene, Inlines] | None:
    """Where the times are not known, only the proportions are drawn."""
    if not view.has("operation_fraction"):
        return None
    share, is_timed = view["operation_fraction"], view.has("cycle_time", "power")
    shown = view.unit("power")
    cycle, mean = (view["cycle_time"], view["power"] / shown.size) if is_timed else (1.0, 1.0)
    x = Axis(view.say("time_axis") if is_timed else view.say("cycle_share"), 0, cycle)
    y = Axis(title(view, "power", shown), zero=True) if is_timed else Axis(view.symbol("power"), zero=True, ticks=())
    plot = Plot(x, y, 118, 22, language=view.language)
    end, peak = share * cycle, mean / share
    plot.region(corners((0, mean), (end, peak)), view.symbol("energy_fluctuation"), fill="red_tint")
    plot.region(corners((end, 0), (cycle, mean)))
    plot.curve([(0, peak), (end, peak), (end, 0), (cycle, 0)], name=view.say("tool_power"), colour="red")
    plot.curve([(0, mean), (cycle, mean)], name=view.say("supplied_power"))
    return plot.scene(), view.say("press_caption")
