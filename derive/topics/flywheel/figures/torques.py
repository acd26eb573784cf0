"""Torque diagrams, with the energy and the acceleration that follow from them."""

from __future__ import annotations

import math
from collections.abc import Iterable

from derive.figures.axes import Axis
from derive.figures.scene import Colour, Scene
from derive.figures.surface import panels
from derive.operators.curves import (
    Curve,
    Levels,
    Signal,
    summed,
)
from derive.quantities.units import Unit, unit
from derive.solution.view import View
from derive.text.inline import Inlines, Math
from derive.topics.flywheel.diagram import MachineTorque, TorqueDiagram
from derive.topics.flywheel.figures.plots import MOST_LABELS, MOST_TICKS, cycle_plot, in_degrees, mark_levels, title
from derive.topics.flywheel.working import LEVELS, NET

_COLOURS: dict[str, Colour] = {"motor_torque": "blue", "load_torque": "red"}
_MOST_DRAWN_CYLINDERS = 6
_SMOOTH = 180
_SMALLEST_SIGNED_LOBE = 0.35


def _torque_unit(view: View, diagram: TorqueDiagram) -> Unit:
    names = [str(torque) for curve in diagram.curves[:1] for _, torque in curve.corners]
    return view.unit(max(names, key=lambda name: abs(view[name]))) if names else unit("N*m")


def _name(view: View, key: str) -> Inlines:
    return view.words(view.catalogue.quantity(key).label)


def _torques_title(view: View, sides: Iterable[MachineTorque], shown: Unit) -> Inlines:
    """Where a torque has harmonics, its name in the problem is only that of its mean."""
    symbols = r",\ ".join(
        view.catalogue.quantity(side.key).symbol if side.harmonics else view.latex(side.key) for side in sides
    )
    return (Math(rf"{symbols}\ ({shown.latex})"),)


def draw_given_torques(view: View, diagram: TorqueDiagram) -> tuple[Scene, Inlines]:
    """The curves as they are given. A constant torque may be an answer, so none is drawn."""
    shown = _torque_unit(view, diagram)
    corners = [corner for curve in diagram.curves for corner in curve.line.corners]
    heights = sorted({0.0, *(value / shown.size for _, value in corners)})
    is_alone = len(diagram.curves) == 1 and diagram.count == 1
    y = Axis(
        _torques_title(view, [side for side in (diagram.motor, diagram.load) if side.curve], shown),
        zero=True,
        ticks=heights if len(heights) <= MOST_TICKS else None,
    )
    plot = cycle_plot(view, y, diagram.curves[0].line.period, 24, (angle for angle, _ in corners), 92)
    for curve in diagram.curves:
        is_one_of_many = curve is diagram.motor.curve and diagram.count > 1
        name = view.say("cylinder_torque") if is_one_of_many else _name(view, curve.key)
        plot.curve(in_degrees(curve.line.corners, shown), name="" if is_alone else name, colour=_COLOURS[curve.key])
    return plot.scene(), view.say("given_torques_caption")


def _whole_cycle(view: View) -> Signal:
    net: Curve = view[NET]
    return net.signal.repeated(net.repeats_in(view["cycle_angle"]))


def draw_lobes(view: View, diagram: TorqueDiagram) -> tuple[Scene, Inlines]:
    net, load = _whole_cycle(view), diagram.signal(diagram.load, view.values)
    scenes = [_lobes(view, diagram, summed([net, load]), load, net), _energy(view, net, view[LEVELS])]
    return panels(scenes, columns=1, gap=2), view.say("lobes_caption")


def _lobes(view: View, diagram: TorqueDiagram, motor: Signal, load: Signal, net: Signal) -> Scene:
    shown, period = _torque_unit(view, diagram), motor.line.period
    plot = cycle_plot(view, Axis(_torques_title(view, (diagram.motor, diagram.load), shown), zero=True), period, 28)
    lobes = net.lobes()
    sizes = [abs(net.area(lobe.end) - net.area(lobe.start)) for lobe in lobes]
    for lobe, size in zip(lobes, sizes, strict=True):
        outline = [*motor.trace(lobe.start, lobe.end), *reversed(load.trace(lobe.start, lobe.end))]
        has_room = len(lobes) <= MOST_LABELS and size >= _SMALLEST_SIGNED_LOBE * max(sizes)
        sign = Math("+" if lobe.is_positive else "-") if has_room else ""
        plot.region(in_degrees(outline, shown), sign, fill="blue_tint" if lobe.is_positive else "red_tint")
    if 1 < diagram.count <= _MOST_DRAWN_CYLINDERS:
        for lag in diagram.lags(view.values):
            points = in_degrees(diagram.signal(diagram.motor, view.values).delayed_trace(lag), shown)
            plot.curve(points, name=view.say("each_cylinder"), colour="muted", width=0.15)
    has_mean = view.has("mean_torque") or bool(diagram.curves)
    for key, signal in (("motor_torque", motor), ("load_torque", load)):
        name = _name(view, key) if has_mean else view.say("less_its_mean", what=_name(view, key))
        plot.curve(in_degrees(signal.trace(0, period), shown), name=name, colour=_COLOURS[key])
    return plot.scene()


def _energy(view: View, net: Signal, levels: Levels) -> Scene:
    joule, period = unit("J"), net.line.period
    plot = cycle_plot(view, Axis(title(view, "level", joule), zero=True), period, 20)
    points = in_degrees([(angle, net.area(angle)) for angle, _ in net.trace(0, period, _SMOOTH)], joule)
    plot.curve(points, colour="green")
    places = [0.0, *(math.degrees(view[str(angle)]) for angle in levels.places)]
    mark_levels(view, plot, dict(zip(levels.names, places, strict=False)), math.degrees(period))
    return plot.scene()


def draw_accelerations(view: View) -> tuple[Scene, Inlines]:
    shown, angles = view.unit("accelerations"), [x for stretch in _whole_cycle(view).line.stretches for x, _ in stretch]
    corners = list(zip(angles, view["accelerations"], strict=True))
    y = Axis(title(view, "acceleration", shown), zero=True)
    plot = cycle_plot(view, y, angles[-1], 24, angles)
    plot.curve(in_degrees(corners, shown), colour="green")
    return plot.scene(), view.say("accelerations_caption")
