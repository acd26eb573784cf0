"""A figure as data. Lengths are millimetres on the page, with the origin at the bottom left and y upwards."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from derive.text.inline import Inlines

Point = tuple[float, float]
# Roles, which each writer turns into colours that also print well in grey. `paper` hides what lies beneath.
Colour = Literal["ink", "muted", "faint", "paper", "blue", "red", "green", "blue_tint", "red_tint", "green_tint"]
Dash = Literal["solid", "dashed", "dotted", "centre"]
# The point of the label's box that sits at `at`: "west" puts the text to the right of the point.
Anchor = Literal["centre", "north", "south", "east", "west", "north east", "north west", "south east", "south west"]

LABEL_POINTS = 8.5


@dataclass(frozen=True)
class Style:
    stroke: Colour | None = "ink"
    fill: Colour | None = None
    width: float = 0.25
    dash: Dash = "solid"


@dataclass(frozen=True)
class Path:
    """Straight pieces through the points. Arcs, arrow heads and hatching are paths too."""

    points: tuple[Point, ...]
    style: Style = Style()
    closed: bool = False


@dataclass(frozen=True)
class Circle:
    centre: Point
    radius: float
    style: Style = Style()


@dataclass(frozen=True)
class Label:
    """`size` is in points. The title of an axis has the anchor of the numbers on its `scale`."""

    at: Point
    content: Inlines
    anchor: Anchor = "centre"
    colour: Colour = "ink"
    size: float = LABEL_POINTS
    scale: Anchor | None = None


Shape = Path | Circle | Label


@dataclass(frozen=True)
class Scene:
    """Shapes in painting order, all within the box. A scene is at most 150 mm wide, unless it is a whole page.

    A graph has the titles of its x and y `axes`. `redraw` draws the figure again for a smaller width.
    """

    width: float
    height: float
    shapes: tuple[Shape, ...]
    axes: tuple[Inlines, Inlines] | None = None
    redraw: Callable[[float], Scene] | None = field(default=None, compare=False, repr=False)
