"""A figure that is a `graph` of some quantities `against` another, worked out from the model's own laws."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from derive.errors import Refusal
from derive.figures.axes import Axis
from derive.figures.plot import PENS, Plot
from derive.figures.scene import Point
from derive.formulas.calculator import calculate
from derive.formulas.tree import Node, node
from derive.models.dependence import Sweep, SweptPoint, say
from derive.models.extremes import declare_constants, read_ignoring, read_interval, read_like, read_number
from derive.models.keys import Keys
from derive.models.scope import Scope
from derive.quantities.units import DEGREE, Unit
from derive.solution.view import View
from derive.text.inline import Inlines, Math, capitalised

_STEPS = 360
# A spike is cut off at so many times the height of most of the curve.
_SPIKE = 4


@dataclass(frozen=True)
class _Graph:
    """`levels` are drawn as lines right across."""

    curves: tuple[str, ...]
    variable: str
    ends: tuple[Node, Node]
    levels: tuple[Node, ...]
    ignoring: tuple[str, ...]


def read_graph(keys: Keys) -> Callable[[Scope], Callable[[View], Any]]:
    keys.only("graph", "against", "from", "to", "levels", "ignoring", "after", "after_asked")
    curves = tuple(read_number(keys.holding("graph", name), "graph") for name in keys.texts("graph"))
    if not 0 < len(curves) <= len(PENS):
        raise keys.wrong("graph", say("unlike_curves", limit=len(PENS)))
    for other in curves[1:]:
        keys.same_dimensions("graph", node(curves[0]), node(other))
    levels = tuple(read_like(keys.holding("levels", each), "levels", node(curves[0])) for each in keys.items("levels"))
    variable = read_number(keys, "against")
    graph = _Graph(curves, variable, read_interval(keys, variable), levels, read_ignoring(keys))

    def draw(scope: Scope, view: View) -> Any:
        with keys.at(""):
            return _draw(graph, scope, view)

    def drawing(scope: Scope) -> Callable[[View], Any]:
        for tree in (*map(node, (variable, *curves)), *graph.ends, *levels):
            scope.declared(scope.formula(tree))
        return partial(draw, scope)

    return drawing


def _draw(graph: _Graph, scope: Scope, view: View) -> Any:
    """A problem whose data fix no curve has no graph. A fault in the model is refused."""
    variable, names = scope.name(graph.variable), [scope.name(name) for name in graph.curves]
    sweep = Sweep.of(scope, variable, graph.ignoring)
    declare_constants(sweep, tuple(names), scope)
    sheet = scope.sheet.trial()
    held = cache(lambda name: view[name] if view.has(name) else sheet.get(name))

    def fixed(tree: Node) -> float:
        own = scope.formula(tree)
        return _or_gap(lambda: float(calculate(own, {name: held(name) for name in own.names})))

    low, high = map(fixed, graph.ends)
    if not low < high:
        return None
    if (place := view.get(variable)) is not None:
        spare = (high - low) / 10
        low, high = low if low <= place else place - spare, high if place <= high else place + spare
    points = [SweptPoint(sweep, low + (high - low) * step / _STEPS, held) for step in range(_STEPS + 1)]
    across, up = view.unit(variable), view.unit(names[0])
    curves = {
        name: [
            (each.values[variable] / across.size, _or_gap(partial(each.of, node(name))) / up.size) for each in points
        ]
        for name in names
    }
    curves = {name: curve for name, curve in curves.items() if sum(math.isfinite(y) for _, y in curve) > 1}
    if not curves:
        return None
    dots = {
        name: (place / across.size, view[name] / up.size) for name in curves if place is not None and view.has(name)
    }
    levels = {tree: level for tree in graph.levels if math.isfinite(level := fixed(tree) / up.size)}
    bottom, top = _cuts(curves.values(), [*(y for _, y in dots.values()), *levels.values()])
    step = 90 if across == DEGREE and high - low >= math.tau * 0.75 else None
    x_axis = Axis(_title(view, [variable], across), low / across.size, high / across.size, step=step)
    plot = Plot(x_axis, Axis(_title(view, list(curves), up), bottom, top, zero=True), 105, 45, language=view.language)
    for (name, curve), (colour, dash) in zip(curves.items(), PENS, strict=False):
        legend = capitalised(view.label(name)) if len(curves) > 1 else ""
        plot.curve(_parted(curve, bottom, top), name=legend, colour=colour, dash=dash)
    for tree, level in levels.items():
        plot.guide(y=level, label=Math(view.formula(scope.formula(tree))) if tree.names else "")
    for name, dot in dots.items():
        plot.guide(x=dot[0], y=dot[1])
        plot.dot(dot, view.equality(name))
    caption = say("graph_caption", curves=[view.label(name) for name in curves], variable=view.label(variable))
    return plot.scene(), capitalised(view.words(caption))


def _or_gap(work: Callable[[], float]) -> float:
    try:
        return work()
    except Refusal as refusal:
        if refusal.kind == "invalid":
            raise
    except (ArithmeticError, TypeError, ValueError):
        pass
    return math.nan


def _title(view: View, names: Sequence[str], unit: Unit) -> Inlines:
    symbols = Math(r",\ ".join(view.latex(name, unit) for name in names))
    return (symbols, " (", Math(unit.latex), ")") if unit else (symbols,)


def _cuts(curves: Iterable[Sequence[Point]], kept: Sequence[float]) -> tuple[float | None, float | None]:
    """Where to cut off a spike, as that of undamped resonance, below and above. The `kept` heights stay in view."""
    rows = [[y for _, y in curve if math.isfinite(y)] for curve in curves]
    heights = [y for row in rows for y in row]
    usual = sorted(map(abs, heights))[len(heights) * 4 // 5]
    limit = max([_SPIKE * usual, *(1.3 * abs(each) for each in kept)])
    if not any(0 < 1.5 * limit < max(map(abs, row)) and _has_spike(row) for row in rows):
        return None, None
    return -limit if min(heights) < -limit else None, limit if max(heights) > limit else None


def _has_spike(heights: Sequence[float]) -> bool:
    """Whether its greatest size falls by half within a few steps on each side."""
    top = max(range(len(heights)), key=lambda place: abs(heights[place]))
    return all(2 * abs(heights[near]) < abs(heights[top]) for near in (top - 3, top + 3) if 0 <= near < len(heights))


def _parted(curve: Sequence[Point], bottom: float | None, top: float | None) -> list[Point]:
    """With a gap where it passes through infinity, from beyond one cut to beyond the other."""
    parted = list(curve[:1])
    for point in curve[1:]:
        lower, upper = sorted((parted[-1][1], point[1]))
        is_pole = bottom is not None and top is not None and lower < bottom and upper > top
        parted += [(point[0], math.nan), point] if is_pole else [point]
    return parted
