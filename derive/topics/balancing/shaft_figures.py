"""Figures of masses on a shaft: the side and end views, and the polygons of forces and couples."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Mapping, Sequence

from derive.figures.canvas import Canvas
from derive.figures.drawing import THIN
from derive.figures.scene import Colour, Scene
from derive.figures.surface import panels
from derive.models.scope import Scope
from derive.operators.polygons import PIVOT
from derive.quantities.measure import Measure
from derive.solution.view import View
from derive.text.inline import Math, capitalised
from derive.topics.balancing.figures import ORIGIN, Drawn, point, zero_line
from derive.topics.balancing.machines import bearing, shaft

Arrow = tuple[complex, Math, Colour]
# The names of one row's quantities.
Names = Mapping[str, str]
# Millimetres on the page: from the first station of the shaft to the last, and the height of its scale.
_SPAN, _SCALE = 70.0, -11.0


def _rows(scope: Scope, rows: str) -> list[Names]:
    return [place.within[-1].names for place in scope.each(rows)]


def views(view: View, scope: Scope, has_omissions: bool) -> Drawn:
    """Only what is given is drawn, so that no answer can be measured off the paper."""
    placed, aimed = (
        [row for row in _rows(scope, "masses") if view.is_given(row[key])] for key in ("position", "angle")
    )
    planes, bearings = list(filter(view.is_given, scope.names("plane_position"))), scope.names("bearing_position")
    scenes = {}
    if placed and len({view[name] for name in (*(row["position"] for row in placed), *planes, *bearings)}) > 1:
        scenes["side_view"] = _side_view(view, placed, planes, bearings)
    if len(aimed) > 1:
        scenes["end_view"] = _end_view(view, aimed)
    if not scenes:
        return None
    return _titled(view, scenes), view.say("known_views_caption" if has_omissions else "views_caption")


def _along_the_shaft(view: View, names: Sequence[str], height: float) -> tuple[Canvas, Callable[[str], float]]:
    """The shaft, over a scale at this height that marks these positions; and where each is drawn."""
    places, unit = [view[name] for name in names], view.unit(names[0])
    start, span = min(places), max(places) - min(places)
    canvas = Canvas(150, 40, language=view.language, scale=1)

    def at(name: str) -> float:
        return _SPAN * (view[name] - start) / span

    shaft(canvas, -6, _SPAN + 6)
    canvas.arrow((-6, height), (_SPAN + 10, height), (Math("z"), f" ({unit.text})"), tip=True, width=THIN)
    for name in {view[name]: name for name in names}.values():
        canvas.line((at(name), 0), (at(name), height - 0.8), colour="muted", width=THIN)
        mark = Math(view.latex(name)) if view.varies(name) else Measure(float(f"{view[name] / unit.size:.6g}"))
        canvas.label((at(name), height - 0.8), mark, "south")
    return canvas, at


def _side_view(view: View, masses: Sequence[Names], planes: Sequence[str], bearings: Sequence[str]) -> Scene:
    canvas, at = _along_the_shaft(view, [*(row["position"] for row in masses), *planes, *bearings], _SCALE)
    for letter, name in zip("AB", bearings, strict=False):
        bearing(canvas, at(name), letter)
    for number, name in enumerate(planes, 1):
        canvas.line((at(name), -8), (at(name), 9), colour="green", dash="dashed")
        canvas.label((at(name), 9), "I" * number if len(planes) > 1 else Math("C"), "north", "green")
    for row in masses:
        middle = at(row["position"])
        canvas.rectangle((middle - 1, -6), (middle + 1, 6), colour="blue", fill="blue_tint")
        canvas.label((middle, 6), view.symbol(row["mass"]), "north", "blue")
    return canvas.scene()


def free_body(view: View, scope: Scope) -> Drawn:
    """The centrifugal forces point up and the bearings' reactions down, whatever their angles."""
    masses, bearings = _rows(scope, "masses"), _rows(scope, "bearing_positions")
    names = [*(row["position"] for row in masses), *(row["bearing_position"] for row in bearings)]
    if not view.has(*names) or len({view[name] for name in names}) < len(names):
        return None
    canvas, at = _along_the_shaft(view, names, -16)
    for row in masses:
        pull = Math(rf"{view.latex(row['size'])}\,{view.latex('speed')}^{{2}}")
        canvas.force((at(row["position"]), 1), math.pi / 2, pull, length=8)
    for letter, row in zip("AB", bearings, strict=True):
        place = at(row["bearing_position"])
        canvas.label((place, 1), letter, "north")
        canvas.force((place, -1), -math.pi / 2, length=8)
        canvas.label((place, -6), Math("-" + view.latex(row["bearing_force"])), "east", "red")
    return canvas.scene(), view.say("loads_caption")


def _end_view(view: View, masses: Sequence[Names]) -> Scene:
    radii = {row["radius"]: view[row["radius"]] for row in masses if view.is_given(row["radius"])}
    reach = max(radii.values(), default=1.0)
    canvas = Canvas(36, 28, language=view.language)
    canvas.circle(ORIGIN, 1.18 * reach, colour="muted", width=THIN)
    zero_line(canvas, 1.4 * reach)
    canvas.angle(ORIGIN, 0, 0.9, Math(r"\theta"), radius=4, arrow=True, colour="muted")
    for row in masses:
        angle = view[row["angle"]]
        end = point(cmath.rect(radii.get(row["radius"], reach), angle))
        canvas.line(ORIGIN, end, dash="solid" if row["radius"] in radii else "dashed")
        canvas.dot(end, view.symbol(row["mass"]), angle, radius=1.5, colour="blue", hollow=row["radius"] not in radii)
    canvas.pin(ORIGIN)
    return canvas.scene()


def closed(view: View, scope: Scope) -> Drawn:
    is_dynamic = view["balance"] == "dynamic" and _is_spread(view, scope)
    return _polygons(view, scope, "none", [], [] if is_dynamic else None, view[PIVOT])


def corrected(view: View, scope: Scope) -> Drawn:
    corrections, planes = scope.names("correction"), scope.names("plane_position")
    forces: list[Arrow] = [(view[name], view.symbol(name), "green") for name in reversed(corrections)]
    couple: Arrow = (view[corrections[-1]] * (view[planes[-1]] - view[planes[0]]), Math(r"\mathrm{II}"), "green")
    return _polygons(view, scope, "corrections", forces, [couple] if planes[1:] else None, planes[0])


def resultants(view: View, scope: Scope, couple_asked: bool) -> Drawn:
    return _polygons(view, scope, "resultants", [], [] if couple_asked and _is_spread(view, scope) else None)


def _is_spread(view: View, scope: Scope) -> bool:
    places = set(map(view.get, scope.names("position")))
    return None not in places and len(places) > 1


def _polygons(
    view: View, scope: Scope, closing: str, forces: list[Arrow], couples: list[Arrow] | None, origin: str = ""
) -> Drawn:
    """The masses' sides, followed by these. With `couples`, also their polygon about the plane at `origin`."""
    masses, is_open = _rows(scope, "masses"), closing == "resultants"
    if all(abs(math.sin(view[row["angle"]] - view[masses[0]["angle"]])) < 1e-9 for row in masses):
        return None
    sides: list[Arrow] = [
        (cmath.rect(view[row["size"]], view[row["angle"]]), view.symbol(row["size"]), "blue") for row in masses
    ]
    scenes = {"force_polygon": _polygon(view, [*sides, *forces], "static_unbalance" * is_open)}
    if couples is not None:
        levers = (view[row["position"]] - (view[origin] if origin else 0.0) for row in masses)
        marks = (Math(place.within[-1].index) for place in scope.each("masses"))
        own: list[Arrow] = [
            (side[0] * lever, mark, "blue") for side, lever, mark in zip(sides, levers, marks, strict=True)
        ]
        scenes["couple_polygon"] = _polygon(view, [*own, *couples], "couple_unbalance" * is_open)
    about = view.symbol(origin) if origin else Math("z = 0")
    return _titled(view, scenes, plane=about), view.say(f"polygons_{closing}")


def _titled(view: View, scenes: Mapping[str, Scene], **fillers: Math) -> Scene:
    """Side by side under their titles; one alone needs only the caption."""
    first, *others = scenes.values()
    return panels([first, *others], [capitalised(view.say(key, **fillers)) for key in scenes]) if others else first


def _polygon(view: View, sides: Sequence[Arrow], resultant: str) -> Scene:
    canvas, corner = Canvas(48, 32, language=view.language), 0j
    for side, label, colour in sides:
        if side:
            canvas.arrow(point(corner), point(corner + side), label, colour=colour)
            corner += side
    if resultant and view[resultant]:
        canvas.arrow(ORIGIN, point(corner), view.symbol(resultant), colour="red")
    canvas.dot(ORIGIN, radius=0.5)
    return canvas.scene()
