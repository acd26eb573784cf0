"""The control loop of governor and engine, and its response to a change of load."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

from derive.figures.axes import Axis
from derive.figures.canvas import Canvas
from derive.figures.plot import Plot
from derive.figures.scene import Point, Scene
from derive.solution.view import View
from derive.text.inline import Inlines, Math
from derive.topics.governor.parts import Drawn

_BOX, _PITCH = (9.0, 3.6), 32.0
_LOAD_STEP = 0.1
_PERIODS, _STEPS = 5, 400


def _loop(view: View, blocks: tuple[str, ...], signals: tuple[str, ...]) -> Canvas:
    canvas, (half, high) = Canvas(140, 60, scale=1, language=view.language), _BOX
    places = [_PITCH * index for index in range(len(blocks))]
    for x, block in zip(places, blocks, strict=True):
        canvas.rectangle((x - half, -high), (x + half, high), view.say(f"block_{block}"), fill="blue_tint")
    for (start, end), signal in zip(pairwise(places), signals, strict=True):
        canvas.arrow((start + half, 0), (end - half, 0), view.say(f"signal_{signal}"))
    last = places[-1]
    canvas.arrow((last, high + 6), (last, high), view.say("signal_load"))
    canvas.polyline([(last, -high), (last, -11), (0, -11)], view.say("signal_speed"), width=0.35)
    canvas.arrow((0, -11), (0, -high))
    return canvas


def _rigid(canvas: Canvas) -> Scene:
    """Redrawn any smaller, the boxes would not hold their names."""
    return replace(canvas.scene(), redraw=None)


def direct_loop(view: View) -> Drawn:
    return _rigid(_loop(view, ("governor", "valve", "engine"), ("lift", "torque"))), view.say("loop_caption")


def servo_loop(view: View) -> Drawn:
    canvas, high = _loop(view, ("governor", "pilot", "piston", "engine"), ("lift", "oil", "torque")), _BOX[1]
    lever = [(2 * _PITCH, high), (2 * _PITCH, high + 5), (_PITCH, high + 5)]
    canvas.polyline(lever, view.say("signal_lever"), width=0.35)
    canvas.arrow(lever[-1], (_PITCH, high))
    return _rigid(canvas), view.say("servo_caption")


def speed_after_step(
    mass: float, damping: float, force_rate: float, irregularity: float, start_time: float
) -> list[Point]:
    """The relative change of speed against time. `force_rate` is 2E/s.

    With y the sleeve's rise as a share of the lift, m·y'' + c·y' = (2E/s)(φ − δ·y) and T·φ' = step − y. The trapezoidal
    rule is used because it decays or grows exactly when these equations do, whatever the time step.
    """
    pace = min(force_rate * irregularity / mass, force_rate / (start_time * damping) if damping else math.inf)
    half = _PERIODS * math.tau / math.sqrt(pace) / _STEPS / 2
    rise = rate = error = 0.0
    points = [(0.0, 0.0)]
    for step in range(1, _STEPS + 1):
        # The rate at the middle of the step, from which the other two follow.
        push = force_rate * (error + half * (_LOAD_STEP - rise) / start_time - irregularity * rise)
        inertia = mass + half * damping + force_rate * half**2 * (irregularity + half / start_time)
        middle = (mass * rate + half * push) / inertia
        error += 2 * half * (_LOAD_STEP - rise - half * middle) / start_time
        rise, rate = rise + 2 * half * middle, 2 * middle - rate
        points.append((2 * half * step, error))
        if abs(rise) > 1:  # the sleeve has met a stop, and the linear model ends
            break
    return points


def load_step(view: View) -> Drawn | None:
    if not view.has("reduced_mass", "sleeve_force", "lift", "irregularity", "start_time"):
        return None
    least, rate = view["min_damping"], 2 * view["sleeve_force"] / view["lift"]
    symbol, limit = view.latex("damping"), view.latex("min_damping")
    chosen = view.equality("damping") if view.has("damping") else (Math(rf"{symbol} = 2\,{limit}"),)
    own, marginal = (
        speed_after_step(view["reduced_mass"], damping, rate, view["irregularity"], view["start_time"])
        for damping in (view.get("damping", 2 * least), least)
    )
    return _response(view, own, marginal, chosen), view.say("step_caption")


def _response(view: View, own: list[Point], marginal: list[Point], name: Inlines) -> Scene:
    time = Axis((Math("t"), " (s)"), low=0, high=min(own[-1][0], marginal[-1][0]))
    plot = Plot(time, Axis(view.say("speed_change"), zero=True), 105, 30, language=view.language)
    limit = Math(f"{view.latex('damping')} = {view.latex('min_damping')}")
    plot.guide(y=100 * _LOAD_STEP * view["irregularity"], name=view.say("new_steady_speed"))
    plot.curve([(t, 100 * error) for t, error in marginal], name=limit, colour="red", width=0.2)
    plot.curve([(t, 100 * error) for t, error in own if t <= marginal[-1][0]], name=name)
    return plot.scene()
