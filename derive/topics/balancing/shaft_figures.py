"""Figures of masses on a shaft: the side and end views, and the polygons of forces and couples."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping, Sequence
from functools import partial

from derive.figures.canvas import Canvas
from derive.figures.drawing import THICK, THIN
from derive.figures.scene import Colour, Scene
from derive.figures.surface import panels
from derive.operators.polygons import PIVOT
from derive.planner.sheet import Sheet
from derive.solution.view import View
from derive.text.inline import Math, capitalised
from derive.topics.balancing.figures import ORIGIN, Drawn, point, zero_line
from derive.topics.balancing.shaft import Shaft
from derive.topics.balancing.working import asked

_MOST_DRAWN = 10
Side = tuple[complex, Math, Colour]


def add(sheet: Sheet, shaft: Shaft, planes: Sequence[str], bearings: Sequence[str]) -> None:
    if shaft.count > _MOST_DRAWN:
        return
    sheet.sketch("shaft", partial(_views, shaft=shaft, planes=planes, bearings=bearings))
    draw = partial(_polygons, shaft=shaft, planes=planes)
    if shaft.missing:
        return
    if asked(sheet, "correction", "correction_mass", "correction_radius", "removal") or not sheet.asked:
        sheet.figure(
            "polygons", partial(draw, closing="corrections"), [f"correction.{j}" for j in range(1, len(planes) + 1)]
        )
    else:
        has_couple = asked(sheet, "couple_unbalance", "dynamically_balanced")
        sheet.figure(
            "polygons",
            partial(draw, closing="resultants"),
            ["static_unbalance", *["couple_unbalance"] * bool(has_couple)],
        )


def add_closed(sheet: Sheet, shaft: Shaft, found: Sequence[str]) -> None:
    """The polygons of a shaft whose omitted fields have been `found`, with moments about the plane of one mass."""
    if shaft.count <= _MOST_DRAWN:
        draw = partial(_polygons, shaft=shaft, planes=(), closing="none")
        sheet.figure("polygons", draw, [name for name in found if name in sheet.asked] or found)


def _views(view: View, shaft: Shaft, planes: Sequence[str], bearings: Sequence[str]) -> Drawn:
    """Only what is given is drawn, so that no answer can be measured off the paper."""
    placed = [k for k in shaft.numbers if view.is_given(f"position.{k}")]
    aimed = [k for k in shaft.numbers if view.is_given(f"angle.{k}")]
    scenes = {}
    planes = [name for name in planes if view.is_given(name)]
    if placed and len({view[name] for name in (*shaft.names("position", placed), *planes, *bearings)}) > 1:
        scenes["side_view"] = _side_view(view, placed, planes, bearings)
    if len(aimed) > 1:
        scenes["end_view"] = _end_view(view, aimed)
    if not scenes:
        return None
    return _titled(view, scenes), view.say("known_views_caption" if shaft.missing else "views_caption")


def _side_view(view: View, masses: Sequence[int], planes: Sequence[str], bearings: Sequence[str]) -> Scene:
    places = [view[name] for name in (*(f"position.{k}" for k in masses), *planes, *bearings)]
    start, span = min(places), max(places) - min(places)
    canvas = Canvas(76, 36, language=view.language)

    def at(name: str, height: float = 0.0) -> tuple[float, float]:
        return (view[name] - start) / span, height

    canvas.line((-0.06, 0), (1.06, 0), width=THICK)
    canvas.arrow((1.06, 0), (1.16, 0), Math("z"), tip=True, width=THIN)
    for number, name in enumerate(planes, 1):
        canvas.line(at(name, -0.17), at(name, 0.2), colour="green", dash="dashed")
        canvas.label(at(name, -0.17), "I" * number if len(planes) > 1 else Math("C"), "south", "green")
    for k in masses:
        canvas.line(at(f"position.{k}", -0.12), at(f"position.{k}", 0.12), colour="blue", width=0.8)
        canvas.label(at(f"position.{k}", 0.13), view.symbol(f"mass.{k}"), "north", "blue")
    for letter, name in zip("AB", bearings, strict=False):
        canvas.support(at(name), letter)
    return canvas.scene()


def _end_view(view: View, masses: Sequence[int]) -> Scene:
    radii = {k: view[f"radius.{k}"] for k in masses if view.is_given(f"radius.{k}")}
    reach = max(radii.values(), default=1.0)
    canvas = Canvas(42, 36, language=view.language)
    zero_line(canvas, 1.3 * reach)
    canvas.angle(ORIGIN, 0, 0.9, Math(r"\theta"), radius=6, arrow=True, colour="muted")
    for k in masses:
        angle = view[f"angle.{k}"]
        end = point(cmath.rect(radii.get(k, reach), angle))
        canvas.line(ORIGIN, end, dash="solid" if k in radii else "dashed")
        canvas.dot(end, view.symbol(f"mass.{k}"), angle, radius=1.5, colour="blue", hollow=k not in radii)
    canvas.pin(ORIGIN)
    return canvas.scene()


def _polygons(view: View, shaft: Shaft, planes: Sequence[str], closing: str) -> Drawn:
    forces = {k: cmath.rect(view[f"size.{k}"], view[f"angle.{k}"]) for k in shaft.numbers}
    if all(abs(math.sin(view[name] - view["angle.1"])) < 1e-9 for name in shaft.names("angle")):
        return None
    sides: list[Side] = [(force, view.symbol(f"size.{k}"), "blue") for k, force in forces.items()]
    places = {k: view.get(f"position.{k}") for k in shaft.numbers}
    is_spread = None not in places.values() and len(set(places.values())) > 1
    origin = ""
    last: list[Side] = []
    if closing == "corrections":
        names = [f"correction.{j}" for j in range(len(planes), 0, -1)]
        sides += [(view[name], view.symbol(name), "green") for name in names]
        if len(planes) == 2:
            origin = planes[0]
            last = [(view["correction.2"] * (view[planes[1]] - view[origin]), Math(r"\mathrm{II}"), "green")]
    elif closing == "none" and is_spread and view.get("balance") == "dynamic":
        origin = view[PIVOT]
    scenes = {"force_polygon": _polygon(view, sides, "static_unbalance" if closing == "resultants" else "")}
    with_couple = closing == "resultants" and is_spread and {"couple_unbalance", "dynamically_balanced"} & {*view.asked}
    if origin or with_couple:
        start = view[origin] if origin else 0.0
        couples: list[Side] = [(force * (places[k] - start), Math(str(k)), "blue") for k, force in forces.items()]
        scenes["couple_polygon"] = _polygon(view, [*couples, *last], "couple_unbalance" if with_couple else "")
    about = view.symbol(origin) if origin else Math("z = 0")
    return _titled(view, scenes, plane=about), view.say(f"polygons_{closing}")


def _titled(view: View, scenes: Mapping[str, Scene], **fillers: Math) -> Scene:
    """Side by side under their titles; one alone needs only the caption."""
    first, *others = scenes.values()
    return panels([first, *others], [capitalised(view.say(key, **fillers)) for key in scenes]) if others else first


def _polygon(view: View, sides: Sequence[Side], resultant: str) -> Scene:
    canvas, corner = Canvas(52, 42, language=view.language), 0j
    for side, label, colour in sides:
        if side:
            canvas.arrow(point(corner), point(corner + side), label, colour=colour)
            corner += side
    if resultant and view[resultant]:
        canvas.arrow(ORIGIN, point(corner), view.symbol(resultant), colour="red")
    canvas.dot(ORIGIN, radius=0.5)
    return canvas.scene()
