"""The diagrams of the chapter, in millimetres: free bodies, and graphs that show a shape and have no scale."""

from __future__ import annotations

import math
from collections.abc import Callable

from derive.figures.axes import Axis
from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN
from derive.figures.geometry import arc_points, polar
from derive.figures.plot import Plot
from derive.figures.scene import Colour, Point, Scene
from derive.figures.surface import panels
from derive.solution.view import View
from derive.text.inline import Math

_MESH = Math("M_{g1}"), Math("M_{g2}")


def _canvas(view: View) -> Canvas:
    return Canvas(150, 70, language=view.language, scale=1.0)


def _sampled(curve: Callable[[float], float], start: float = 0.0, end: float = 1.0) -> list[Point]:
    return [(x, curve(x)) for x in (start + (end - start) * step / 80 for step in range(81))]


def _torque_axes(view: View, width: float) -> Plot:
    axes = Axis(view.symbol("speed"), 0, 1.05, ticks=()), Axis(view.symbol("machine_torque"), 0, 1.2, ticks=())
    return Plot(*axes, width, 30, language=view.language, grid=False)


def _induction(speed: float) -> float:
    """Kloss's curve, with its peak at a slip of a quarter."""
    slip = 1 - speed
    return 0.5 * slip / (slip**2 + 0.0625)


def characteristics(view: View) -> Scene:
    motors, loads = _torque_axes(view, 56), _torque_axes(view, 56)
    motors.curve([(0, 0.9), (0.85, 0)], dash="dashed")
    motors.curve(_sampled(_induction))
    motors.label((0.42, 0.38), view.say("dc_motor"), "south west", "blue")
    motors.label((0.75, 1.0), view.say("induction_motor"), "north", "blue")
    for curve, key, at in (
        ([(0, 0.25), (0.8, 0.25)], "hoist_load", (0.8, 0.25)),
        ([(0, 0), (0.8, 0.65)], "viscous_load", (0.8, 0.65)),
        (_sampled(lambda x: 1.5 * x * x, end=0.8), "fan_load", (0.8, 0.96)),
        (_sampled(lambda x: 0.1 / x, 0.09, 0.8), "power_load", (0.1, 1.08)),
    ):
        loads.curve(curve, colour="red", dash="dashed" if key == "power_load" else "solid")
        loads.label(at, view.say(key), "east", "red")
    return panels([motors.scene(), loads.scene()], [view.say("motors_panel"), view.say("loads_panel")])


def _wheel(canvas: Canvas, centre: Point, radius: float, number: int) -> None:
    canvas.circle(centre, radius, fill="blue_tint" if number == 1 else "red_tint")
    canvas.arrow(centre, polar(radius, -2.2, centre), Math(f"r_{{{number}}}"), width=THIN)
    canvas.pin(centre)


def stages(view: View) -> Scene:
    gears, belt = _canvas(view), _canvas(view)
    _wheel(gears, (0, 0), 8, 1)
    _wheel(gears, (31, 0), 13, 2)
    gears.rotation((0, 0), _MESH[0], clockwise=True, radius=10.5, sweep=1.4, colour="blue")
    gears.rotation((31, 0), _MESH[1], clockwise=True, radius=15.5, sweep=1.0, colour="red")
    gears.force((8, 0), "north", Math("F"), length=11)
    gears.force((18, 0), "south", Math("F"), length=11)
    gears.dot((8, 0), radius=0.5)
    gears.dot((18, 0), radius=0.5)
    lean, far = math.asin(5 / 42), (42.0, 0.0)
    for centre, radius, number in (((0.0, 0.0), 8, 1), (far, 13, 2)):
        _wheel(belt, centre, radius, number)
        top, bottom = math.pi / 2 + lean, -math.pi / 2 - lean
        belt.arc(centre, radius, top, bottom + 2 * math.pi * (number == 1), width=THICK)
        for place, way, name in ((top, lean, "T_{2}"), (bottom, -lean, "T_{1}")):
            belt.force(polar(radius, place, centre), way + math.pi * (number == 2), Math(name), length=13)
    belt.rotation((0, 0), _MESH[0], clockwise=True, radius=10.5, side="west", sweep=1.4, colour="blue")
    belt.rotation(far, _MESH[1], radius=15.5, side="east", sweep=1.0, colour="red")
    return panels([gears.scene(), belt.scene()], [view.say("gears_panel"), view.say("belt_panel")])


def _torque(canvas: Canvas, x: float, label: Math, drives: bool) -> None:
    """Round a level shaft, in perspective: the near side rises if it drives."""
    way = 1 if drives else -1
    turn = [(x + 2 * math.cos(angle), way * 5.5 * math.sin(angle)) for angle in (k / 10 for k in range(-22, 12))]
    colour: Colour = "blue" if drives else "red"
    canvas.polyline(turn[:-3], colour=colour)
    canvas.arrow(turn[-4], (x + 0.2, way * 6.2), colour=colour)
    canvas.label((x, 6.4), label, "north", colour)


def _rotor(view: View, inertia: Math, driving: Math, resisting: Math, motion: str, plate: float = 0) -> Scene:
    """A shaft as a free body, with a clutch plate at one end if that is placed."""
    canvas = _canvas(view)
    canvas.line((-22, 0), (22, 0), width=THICK)
    canvas.rectangle((-3, -6), (3, 6), fill="faint")
    canvas.label((0, 6), inertia, "north")
    canvas.label((0, -6), Math(motion), "south")
    if plate:
        canvas.line((plate, -5), (plate, 5), width=0.9)
    _torque(canvas, -15, driving, drives=True)
    _torque(canvas, 15, resisting, drives=False)
    return canvas.scene()


def two_shafts(view: View) -> Scene:
    speed, rate, ratio = map(view.latex, ("speed", "acceleration", "speed_ratio"))
    first = _rotor(view, view.symbol("driving_inertia"), view.symbol("driving_torque"), _MESH[0], rf"{speed},\ {rate}")
    motion = rf"{ratio}\,{speed},\ {ratio}\,{rate}"
    second = _rotor(view, view.symbol("driven_inertia"), _MESH[1], view.symbol("resisting_torque"), motion)
    return panels([first, second], [view.say("motor_shaft"), view.say("load_shaft")], gap=14)


def clutch(view: View) -> Scene:
    carried, speeds = view.symbol("needed_torque"), (view.latex("driving_speed"), view.latex("driven_speed"))
    first = _rotor(view, view.symbol("driving_inertia"), view.symbol("driving_torque"), carried, speeds[0], 22)
    second = _rotor(view, view.symbol("driven_inertia"), carried, view.symbol("resisting_torque"), speeds[1], -22)
    return panels([first, second], [view.say("driving_name"), view.say("driven_name")], gap=6)


def winch(view: View) -> Scene:
    canvas, slope = _canvas(view), 0.33

    def at(along: float, up: float) -> Point:
        return polar(up, slope + math.pi / 2, polar(along, slope))

    canvas.ground(at(0, 0), at(52, 0))
    canvas.line((0, 0), (16, 0), width=THIN)
    canvas.angle((0, 0), 0, slope, view.symbol("incline"), radius=13)
    canvas.polygon([at(26, 0), at(40, 0), at(40, 8), at(26, 8)], fill="red_tint")
    canvas.dot(at(33, 4), radius=0.5)
    canvas.force(at(33, 4), "south", Math(f"{view.latex('weight')} = {view.latex('mass')} {view.latex('gravity')}"))
    canvas.force(at(33, 8), slope + math.pi / 2, Math("F_{N}"), length=9)
    canvas.force(at(26, 1), slope + math.pi, Math("F_{r}"), length=9)
    canvas.force(at(40, 4), slope, Math("T"), length=11)
    centre = at(78, -4)
    canvas.circle(centre, 8, fill="blue_tint")
    canvas.arrow(centre, polar(8, -2.2, centre), view.symbol("radius"), width=THIN)
    canvas.pin(centre)
    canvas.force(at(78, 4), slope + math.pi, Math("T"), length=13)
    canvas.rotation(centre, view.symbol("torque"), clockwise=True, radius=10.5, side="east", sweep=1.4, colour="blue")
    return canvas.scene()


def stability(view: View) -> Scene:
    plot, load = _torque_axes(view, 80), 0.7
    plot.curve(_sampled(_induction), name=view.say("driving_curve"))
    plot.curve([(0, load), (1.03, load)], name=view.say("resisting_curve"), colour="red")
    half = 0.25 / load
    slow, fast = (1 - half + sign * math.sqrt(half**2 - 0.0625) for sign in (-1, 1))
    for speed, name, outwards in ((slow, "U", True), (fast, "S", False)):
        plot.guide(x=speed)
        plot.dot((speed, load), name, "north west" if outwards else "north east", hollow=outwards)
        for side in (-1, 1):
            ends = (speed + 0.015 * side, 0.12), (speed + 0.1 * side, 0.12)
            plot.arrow(*(ends if outwards else ends[::-1]))
    return plot.scene()


def start_up(view: View) -> Scene:
    tau, limit = view.latex("time_constant"), view.latex("balance_speed")
    times = {float(count): Math(f"{count if count > 1 else ''}{tau}") for count in range(1, 5)}
    up = Axis(view.symbol("speed"), 0, 1.15, ticks={1: Math(limit)})
    plot = Plot(Axis(view.symbol("elapsed"), 0, 4.4, ticks=times), up, 80, 28, language=view.language, grid=False)
    plot.band(y=(0.95, 1.05))
    plot.guide(y=1)
    plot.curve([(0, 0), (1, 1)], colour="muted", width=THIN)
    plot.curve(_sampled(lambda time: 1 - math.exp(-time), end=4.4))
    for count in (1, 3):
        share = 1 - math.exp(-count)
        plot.curve([(count, 0), (count, 1 if count == 1 else share)], colour="muted", width=THIN, dash="dashed")
        plot.dot((count, share), f"{share * 100:.0f}\u00a0%", "south east")
    return plot.scene()


def _fluid_unit(view: View, has_stator: bool) -> Scene:
    """Half a section, above the axis."""
    canvas, centre, gap = _canvas(view), (0.0, 15.0), 0.07
    foot = 1.5 * math.pi - (0.75 if has_stator else 0)

    def blades(start: float, end: float, fill: Colour) -> None:
        canvas.polygon([*arc_points(centre, 10, start, end), *arc_points(centre, 3, end, start)], fill=fill)

    canvas.centre_line((-22, 0), (22, 0))
    for side, key in ((-1, "pump_wheel"), (1, "turbine_wheel")):
        fill: Colour = "red_tint" if side > 0 else "blue_tint"
        blades(math.pi / 2 - side * gap, math.pi / 2 - side * (foot - math.pi / 2 - gap), fill)
        canvas.polyline([(side * 20, 0), (side * 10, 0), (side * 10, 15)], width=THICK)
        canvas.label((side * 10, 17), view.say(key), "east" if side > 0 else "west")
        canvas.label((side * 17, 0.4), view.symbol("output_speed" if side > 0 else "input_speed"), "north")
    if has_stator:
        blades(foot + gap, 3 * math.pi - foot - gap, "faint")
        canvas.line((0, 5), (0, 2.2), width=THICK)
        canvas.ground((-4, 2.2), (4, 2.2))
        canvas.label((0, -0.5), view.say("stator_wheel"), "south")
    canvas.rotation(centre, clockwise=True, radius=6.5, sweep=3.4)
    return canvas.scene()


def fluid_units(view: View) -> Scene:
    scenes = [_fluid_unit(view, has_stator) for has_stator in (False, True)]
    return panels(scenes, [view.say("coupling_panel"), view.say("converter_panel")], gap=14)
