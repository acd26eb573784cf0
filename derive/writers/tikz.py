"""A scene as a TikZ picture."""

from __future__ import annotations

from functools import lru_cache

from derive.figures.scene import LABEL_POINTS, Circle, Colour, Label, Path, Point, Scene, Style
from derive.writers.latex_text import markup
from derive.writers.palette import DASHES
from derive.writers.palette import millimetres as mm

_POINTS_PER_LINE = 8


def colour_name(colour: Colour) -> str:
    return "figure" + colour.replace("_", "")


def to_tikz(scene: Scene) -> str:
    """The lines, with the labels over them. It needs the colours and the `label text` style of the LaTeX layout."""
    return "\n".join(
        (
            r"\begin{tikzpicture}[x=1mm,y=1mm,line join=round]",
            rf"\useasboundingbox (0,0) rectangle {_point((scene.width, scene.height))};",
            *filter(None, (_shape(shape) for shape in scene.shapes if not isinstance(shape, Label))),
            *(_label(shape) for shape in scene.shapes if isinstance(shape, Label)),
            r"\end{tikzpicture}",
        )
    )


def _point(point: Point) -> str:
    return f"({point[0]:.2f},{point[1]:.2f})"


def _shape(shape: Path | Circle) -> str:
    if isinstance(shape, Circle):
        return rf"\path[{_paint(shape.style)}] {_point(shape.centre)} circle[radius={mm(shape.radius)}mm];"
    if len(shape.points) < 2:
        return ""
    points = [*map(_point, shape.points), *["cycle"] * shape.closed]
    lines = ("--".join(points[start : start + _POINTS_PER_LINE]) for start in range(0, len(points), _POINTS_PER_LINE))
    return rf"\path[{_paint(shape.style)}] " + "\n  --".join(lines) + ";"


@lru_cache(maxsize=256)
def _paint(style: Style) -> str:
    options = [f"fill={colour_name(style.fill)}"] if style.fill else []
    if style.stroke:
        options += [f"draw={colour_name(style.stroke)}", f"line width={mm(style.width)}mm"]
        if dashes := DASHES[style.dash]:
            pattern = (f"{'off' if index % 2 else 'on'} {mm(length)}mm" for index, length in enumerate(dashes))
            options.append(f"dash pattern={' '.join(pattern)}")
    return ",".join(options)


def _label(label: Label) -> str:
    options = f"label text,anchor={label.anchor.replace('centre', 'center')}"
    if label.colour != "ink":
        options += f",text={colour_name(label.colour)}"
    if label.size != LABEL_POINTS:
        options += f",scale={label.size / LABEL_POINTS:.4f}"
    return rf"\node[{options}] at {_point(label.at)} {{\labelstrut {markup(label.content)}}};"
