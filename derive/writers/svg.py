"""A scene as SVG within a web page. Its classes take their colours, light or dark, from the page's stylesheet."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from itertools import groupby, pairwise

from derive.figures.metrics import EM, label_box
from derive.figures.scene import LABEL_POINTS, Circle, Label, Path, Point, Scene, Style
from derive.text.inline import Inlines
from derive.writers.palette import DASHES
from derive.writers.plain import plain_text

_UNITS = 20  # to a millimetre, so that whole numbers are exact enough
_PIXELS = 5  # to a millimetre at full size, where labels are nearly as large as the page's text
_SLACK = 8.0  # millimetres round a label, in which it can be wider than was estimated


def inline_svg(scene: Scene, description: str, markup: Callable[[Inlines], str]) -> str:
    """`description` is the text alternative, and `markup` gives the HTML of a label that is more than plain text."""
    parts = []
    for style, run in groupby(scene.shapes, lambda shape: None if isinstance(shape, Label) else shape.style):
        shapes = list(run)
        if style is None:
            parts += [_label(label, scene.height, markup) for label in shapes if isinstance(label, Label)]
            continue
        outlines = [_outline(shape, scene.height) for shape in shapes if not isinstance(shape, Label)]
        parts += [f'<path d="{data}"{_paint(style)}/>' for data in (outlines if style.fill else ["".join(outlines)])]
    return (
        f'<svg class="scene" role="img" aria-label="{escape(description)}" '
        f'viewBox="0 0 {_whole(scene.width)} {_whole(scene.height)}" font-size="{_whole(EM)}" '
        f'width="{scene.width * _PIXELS:.0f}" height="{scene.height * _PIXELS:.0f}" '
        f'style="--width:{scene.width:.1f}">{"".join(parts)}</svg>'
    )


def _whole(millimetres: float) -> int:
    return round(millimetres * _UNITS)


def _at(point: Point, height: float) -> tuple[int, int]:
    return _whole(point[0]), _whole(height - point[1])


def _outline(shape: Path | Circle, height: float) -> str:
    if isinstance(shape, Circle):
        (x, y), radius = _at(shape.centre, height), _whole(shape.radius)
        half = f"a{radius} {radius} 0 1 0 "
        return f"M{x - radius} {y}{half}{2 * radius} 0{half}{-2 * radius} 0z"
    if len(shape.points) < 2:
        return ""
    points = [_at(point, height) for point in shape.points]
    steps = " ".join(f"{x - u} {y - v}" for (u, v), (x, y) in pairwise(points)).replace(" -", "-")
    return f"M{points[0][0]} {points[0][1]}l{steps}{'z' * shape.closed}"


def _paint(style: Style) -> str:
    classes = [f"{kind}-{colour}" for kind, colour in (("stroke", style.stroke), ("fill", style.fill)) if colour]
    attributes = f' class="{" ".join(classes)}"'
    if style.stroke:
        attributes += f' stroke-width="{style.width * _UNITS:.3g}"'
        if dashes := " ".join(str(_whole(length)) for length in DASHES[style.dash]):
            attributes += f' stroke-dasharray="{dashes}"'
    return attributes


def _label(label: Label, height: float, markup: Callable[[Inlines], str]) -> str:
    left, bottom, right, top = label_box(label)
    side = "start" if "west" in label.anchor else "end" if "east" in label.anchor else "middle"
    em = EM * label.size / LABEL_POINTS
    size = f' font-size="{_whole(em)}"' * (label.size != LABEL_POINTS)
    if all(isinstance(item, str) for item in label.content):
        x, y = _at((label.at[0], (bottom + top) / 2 - 0.31 * em), height)
        text = escape(plain_text(label.content), quote=False)
        return f'<text x="{x}" y="{y}" text-anchor="{side}"{size} class="fill-{label.colour}">{text}</text>'
    x, y = _at((left - _SLACK * {"start": 0, "middle": 0.5, "end": 1}[side], top + _SLACK / 2), height)
    return (
        f'<foreignObject x="{x}" y="{y}" width="{_whole(right - left + _SLACK)}" '
        f'height="{_whole(top - bottom + _SLACK)}"{size}><div class="{side} text-{label.colour}">'
        f"<span>{markup(label.content)}</span></div></foreignObject>"
    )
