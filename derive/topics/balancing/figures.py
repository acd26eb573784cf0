"""Figures of field balancing: phasor triangles, the three circles, and the rotor seen from its end."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from itertools import groupby

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN
from derive.figures.scene import Colour, Point, Scene
from derive.figures.surface import panels
from derive.models.scope import Scope
from derive.operators.polygon_sides import angle_of
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE
from derive.solution.view import View
from derive.text.inline import Inlines, Math, capitalised
from derive.topics.balancing.positions import read_positions
from derive.topics.balancing.runs import trial_weights
from derive.topics.balancing.weights import PLANES

Drawn = tuple[Scene, Inlines] | None
ORIGIN = (0.0, 0.0)
_COLOURS: tuple[Colour, ...] = ("blue", "green", "red")
_MOST_PANELS = 6
_MOST_TRIALS = 3
_MOST_CIRCLES = 6
_MOST_LABELLED = 6


def point(value: complex) -> Point:
    return value.real, value.imag


def zero_line(canvas: Canvas, length: float) -> None:
    canvas.line(ORIGIN, (length, 0), colour="muted", width=THIN, dash="centre")
    canvas.label((length, 0), Math(r"0^{\circ}"), "east", "muted")


def side_by_side(view: View, scenes: Sequence[Scene], key: str) -> Scene:
    """One panel for each plane or reading, under its number."""
    titles = [capitalised(view.say(key, plane=number, reading=number)) for number in range(1, len(scenes) + 1)]
    return panels(scenes, titles, gap=5) if len(scenes) > 1 else scenes[0]


def triangles(
    view: View, readings: Sequence[Sequence[str]], compared: Sequence[tuple[int, int]], effects: Sequence[Sequence[str]]
) -> Drawn:
    if len(effects) > _MOST_PANELS or len(compared) > _MOST_TRIALS:
        return None
    size = (36, 24) if len(compared) == 1 else (22, 32) if len(effects) == 4 else (34, 38) if effects[2:] else (50, 32)
    scenes = []
    for names, changes in zip(readings, effects, strict=True):
        canvas = Canvas(*size, language=view.language)
        zero_line(canvas, 0.55 * max(abs(view[name]) for name in names) or 1.0)
        for run, name in enumerate(names):
            canvas.arrow(ORIGIN, point(view[name]), view.symbol(name), tip=True, colour="blue" if run else "ink")
        for (run, base), name in zip(compared, changes, strict=True):
            canvas.arrow(point(view[names[base]]), point(view[names[run]]), view.symbol(name), colour="red")
        scenes.append(canvas.scene())
    caption = "triangles_caption" if effects[1:] else "trials_caption" if compared[1:] else "triangle_caption"
    return side_by_side(view, scenes, "reading_number"), view.say(caption)


def circles(view: View, scope: Scope) -> Drawn:
    (original, *readings), weights = scope.names("reading"), scope.names("trial_weight")
    (correction,) = scope.names("balancing_weight")
    if len(readings) > _MOST_CIRCLES:
        return None
    canvas, base = Canvas(70, 54, language=view.language), view[original]
    if not view["weights_equal"]:
        _apollonius(canvas, view, [view[name] / base for name in readings], weights, correction)
        return canvas.scene(), view.say("apollonius_caption")
    meeting = cmath.rect(view["sensitivity"] * abs(view[weights[0]]), cmath.phase(view[correction]))
    canvas.circle(ORIGIN, base, view.symbol(original), dash="dashed")
    zero_line(canvas, 1.35 * base)
    for run, (reading, weight) in enumerate(zip(readings, weights, strict=True)):
        centre, colour = cmath.rect(base, cmath.phase(view[weight])), _COLOURS[run % len(_COLOURS)]
        canvas.circle(point(centre), view[reading], colour=colour, width=0.25)
        canvas.dot(point(centre), str(run + 1), cmath.phase(centre), colour=colour)
        canvas.label(point(centre * (1 + view[reading] / base)), view.symbol(reading), cmath.phase(centre), colour)
    canvas.arrow(ORIGIN, point(meeting), Math(r"H\,w"), width=THICK)
    return canvas.scene(), view.say("circles_caption", distance=Measure(abs(meeting), view.unit(original), 3))


def _apollonius(canvas: Canvas, view: View, ratios: Sequence[float], weights: Sequence[str], correction: str) -> None:
    """The points C with |C − W|/|C| = ratio are W/(1 − ratio·e^(it)). Near a ratio of 1 they run off the page."""
    reach = 1.6 * max(abs(view[name]) for name in (*weights, correction))
    zero_line(canvas, reach)
    for run, (ratio, weight) in enumerate(zip(ratios, weights, strict=True)):
        colour = _COLOURS[run % len(_COLOURS)]
        locus = [view[weight] / (1 - cmath.rect(ratio, (step + 0.5) * math.tau / 240)) for step in range(241)]
        for is_inside, stretch in groupby(locus, key=lambda at: abs(at) <= reach):
            if is_inside and len(points := [point(at) for at in stretch]) > 1 and ratio:
                canvas.polyline(points, colour=colour, width=0.25)
        canvas.dot(point(view[weight]), view.symbol(weight), cmath.phase(view[weight]), colour=colour)
    canvas.arrow(ORIGIN, point(view[correction]), view.symbol(correction), width=THICK)


def correction(view: View, scope: Scope) -> Drawn:
    return _end_views(view, scope, "correction")


def removal(view: View, scope: Scope) -> Drawn:
    return _end_views(view, scope, "removal")


def split(view: View, scope: Scope) -> Drawn:
    return _end_views(view, scope, "correction", "split")


def removal_split(view: View, scope: Scope) -> Drawn:
    return _end_views(view, scope, "removal", "removal_split")


def stock_weights(view: View, scope: Scope) -> Drawn:
    return _end_views(view, scope, "correction", "stock_weights")


def _end_views(view: View, scope: Scope, arrow: str, amounts: str = "") -> Drawn:
    """The rotor from its end, plane by plane: with the `amounts` at its positions, or else with its trial weights."""
    planes = list(scope.each(PLANES))
    if len(planes) > _MOST_PANELS:
        return None
    weights = scope.once(trial_weights) if "runs" in scope.setup.counts and not amounts else None
    scenes = []
    for place, plane in enumerate(planes):
        canvas = rotor_face(view, 24, view.get("weight_angles"))
        trials = map(weights.as_made, weights.in_plane(place)[:_MOST_TRIALS]) if weights else ()
        arrows: dict[str, Colour] = dict.fromkeys(trials, "blue")
        if plane.name("unbalance") in view.asked and not amounts:
            arrows[plane.name("unbalance")] = "red"
        arrows[plane.name(arrow)] = "green"
        longest = max(abs(view[name]) for name in arrows)
        for name, colour in arrows.items():
            if view[name]:
                end = point(0.72 * view[name] / longest)
                canvas.arrow(ORIGIN, end, view.symbol(name), tip=not amounts, colour=colour)
        angles = scope.once(read_positions).angles or [angle_of(view[plane.name(arrow)])] * bool(amounts)
        _seats(canvas, view, angles, plane.name(amounts), is_hole=arrow == "removal")
        scenes.append(canvas.scene())
    return side_by_side(view, scenes, "plane_number"), view.say(f"{amounts or arrow}_caption")


def rotor_face(view: View, size: float, sense: str | None = None, has_arrow: bool = True) -> Canvas:
    """A disc of radius 1 with its zero mark, the sense of its angles, and that of its rotation if it is known."""
    canvas = Canvas(1.2 * size, size, language=view.language)
    canvas.circle(ORIGIN, 1)
    zero_line(canvas, 1.3)
    if has_arrow:
        canvas.angle(ORIGIN, 0, 0.6, Math("+"), radius=size / 2 + 1.8, arrow=True, colour="muted")
    if sense:
        is_against = sense == "against_rotation"
        canvas.rotation(ORIGIN, Math(r"\omega"), clockwise=is_against, radius=size / 2 + 1.8, side=2.3, sweep=0.8)
    canvas.dot(ORIGIN, radius=0.5)
    return canvas


def _seats(canvas: Canvas, view: View, angles: Sequence[float], name: str, is_hole: bool) -> None:
    amounts = view.get(name) or [0.0] * len(angles)
    is_labelled = sum(map(bool, amounts)) <= _MOST_LABELLED
    for angle, amount in zip(angles, amounts, strict=True):
        seat = point(cmath.rect(0.87, angle))
        if not amount:
            canvas.dot(seat, radius=min(0.8, 20 / len(angles)), colour="muted", hollow=True)
            continue
        colour: Colour = "red" if is_hole else "blue"
        canvas.dot(seat, radius=1.4, colour=colour, hollow=is_hole)
        label = view.say("amount_at", amount=Measure(amount, view.unit(name)), angle=Measure(angle, DEGREE))
        canvas.label(point(cmath.rect(1, angle)), label if is_labelled else "", angle, colour)
