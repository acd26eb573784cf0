"""The wheel from the front and in section."""

from __future__ import annotations

from derive.figures.canvas import Canvas
from derive.figures.drawing import THIN, Content
from derive.figures.geometry import corners
from derive.figures.scene import Scene
from derive.solution.view import View
from derive.text.inline import Inlines
from derive.topics.flywheel.figures.parts import wheel_face

ONE_PIECE_BELOW, SPLIT_ABOVE = 0.6, 2.5


def draw_wheel(view: View) -> tuple[Scene, Inlines] | None:
    shape = view.get("shape", "rim")
    if not view.has("radius", "width") or (shape != "disc" and not view.has("thickness")):
        return None
    radius, width = view["radius"], view["width"]
    outer = radius + view["thickness"] / 2 if shape == "rim" else radius
    hole = 0.0 if shape == "disc" else outer - view["thickness"]
    worked = {fact.name for fact in view.behind(*view.asked)}

    def measured(*names: str) -> Content:
        """The first of these that the solution has; otherwise only a symbol."""
        known = [name for name in names if name in worked or view.is_given(name)]
        return view.equality(known[0]) if known else view.symbol(names[0])

    canvas = Canvas(95, 24, language=view.language)
    wheel_face(canvas, outer, hole, arms=2 * outer >= ONE_PIECE_BELOW)
    left = 1.75 * outer
    bands = [(hole, outer), (-outer, -hole)] if hole else [(-outer, outer)]
    for low, high in bands:
        canvas.section(corners((left, low), (left + width, high)))
    if hole:
        canvas.rectangle((left, -hole), (left + width, hole), width=THIN)
    canvas.centre_line((-1.12 * outer, 0), (left + width + 0.2 * outer, 0))
    canvas.dimension((left, outer), (left + width, outer), measured("width"), 3.5)
    if shape == "rim":
        canvas.circle((0, 0), radius, colour="muted", width=THIN, dash="centre")
    has_diameter = "diameter" in worked or view.is_given("diameter")
    foot = -radius if has_diameter else 0.0
    canvas.dimension((-outer, foot), (-outer, radius), measured("diameter" if has_diameter else "radius"), 5)
    if hole:
        edge = left + width
        low, name = (
            (0.0, "inner_radius") if "inner_radius" in worked and "thickness" not in worked else (hole, "thickness")
        )
        canvas.dimension((edge, low), (edge, outer if low else hole), measured(name), -5)
    return canvas.scene(), view.say(_caption(2 * outer) if hole else "wheel_caption")


def _caption(diameter: float) -> str:
    if diameter < ONE_PIECE_BELOW:
        return "one_piece_caption"
    return "spoked_caption" if diameter <= SPLIT_ABOVE else "split_caption"
