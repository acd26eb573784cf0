"""What canvases and plots share: lines, arrows, dots and labels, kept until the scale is known.

Points are in the drawing's own units. Line widths, and the sizes of heads, dots and offsets, are millimetres on the
page. Angles are radians, anticlockwise from the x axis. What is drawn later covers what was drawn before.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TypedDict, Unpack

from derive.figures.geometry import heading, polar
from derive.figures.placement import UnplacedLabel
from derive.figures.scene import Anchor, Circle, Colour, Dash, Point, Style
from derive.figures.surface import DrawingSurface
from derive.text.inline import Inline, Inlines
from derive.text.phrases import Printable, word

THIN, MEDIUM, THICK = 0.15, 0.3, 0.5

# Text, `Math("F_c")`, a phrase or anything else that can word itself, or a tuple of those.
Content = Inline | Printable | tuple[Inline | Printable, ...]
# The side of a point on which a label is wanted: a compass name, "centre" for on the point, or an angle.
Side = Anchor | float

_COMPASS = ("east", "north east", "north", "north west", "west", "south west", "south", "south east")


class Pen(TypedDict, total=False):
    """The keywords that style a shape. `colour=None` leaves out the outline."""

    colour: Colour | None
    fill: Colour | None
    width: float
    dash: Dash


def styled(pen: Pen, **defaults: Unpack[Pen]) -> Style:
    chosen: Pen = {**defaults, **pen}
    return Style(
        chosen.get("colour", "ink"), chosen.get("fill"), chosen.get("width", MEDIUM), chosen.get("dash", "solid")
    )


def bearing(side: Side) -> float:
    if isinstance(side, str):
        return math.pi / 2 if side == "centre" else _COMPASS.index(side) * math.pi / 4
    return side


class Drawing:
    """Phrases in labels are worded in `language`."""

    def __init__(self, language: str) -> None:
        self.language = language
        self._points: list[Point] = []
        self._jobs: list[Callable[[DrawingSurface], None]] = []

    def include(self, *points: Point) -> None:
        """Keep room for these points without drawing anything."""
        for x, y in points:
            if not math.isfinite(x + y):
                raise ValueError(f"a figure cannot hold the point ({x}, {y})")
        self._points += points

    def label(self, point: Point, content: Content, prefer: Side = "north east", colour: Colour = "ink") -> None:
        """Name a point. The label takes the nearest free spot, with a leader line if that is far.

        `prefer="centre"` names the region round the point: the label sits on it if it fits, and else points to it.
        Labels choose in the order in which they were added.
        """
        self.include(point)
        if words := self._worded(content):
            side, centred = bearing(prefer), prefer == "centre"
            self._jobs.append(
                lambda page: page.wishes.append(UnplacedLabel(words, ((page.at(point), side),), colour, centred))
            )

    def dot(
        self,
        point: Point,
        label: Content = "",
        prefer: Side = "north east",
        *,
        radius: float = 0.7,
        colour: Colour = "ink",
        hollow: bool = False,
    ) -> None:
        """A filled or hollow marker, `radius` millimetres whatever the scale; a large one serves as a ball or mass."""
        self.include(point)
        words, side = self._worded(label), bearing(prefer)

        def draw(page: DrawingSurface) -> None:
            centre = page.at(point)
            page.shapes.append(Circle(centre, radius, Style(colour, "paper" if hollow else colour)))
            turns = (0, 1, -1, 2, -2, 3, -3, 4)
            sides = [side + turn * math.pi / 4 for turn in turns]
            page.name(words, [(polar(radius, angle, centre), angle) for angle in sides], colour)

        self._jobs.append(draw)

    def arrow(self, start: Point, end: Point, label: Content = "", *, tip: bool = False, **pen: Unpack[Pen]) -> None:
        """A vector to scale. Its label goes beside the shaft, or with `tip=True` beyond the head."""
        self.include(start, end)
        words, style = self._worded(label), styled(pen, width=0.35)
        self._jobs.append(lambda page: _arrow(page, page.at(start), page.at(end), words, tip, style))

    def force(
        self,
        point: Point,
        direction: Side,
        label: Content = "",
        *,
        length: float = 12.0,
        clear: float = 0.0,
        pushing: bool = False,
        **pen: Unpack[Pen],
    ) -> None:
        """An arrow `length` millimetres long that leaves the point, or with `pushing=True` ends on it.

        It keeps `clear` millimetres from the point, such as the radius of a ball. The label goes at the free end.
        """
        self.include(point)
        words, style, angle = self._worded(label), styled(pen, colour="red", width=0.35), bearing(direction)

        def draw(page: DrawingSurface) -> None:
            outward = angle + math.pi * pushing
            near, far = (polar(reach, outward, page.at(point)) for reach in (clear, clear + length))
            page.arrow(*((far, near) if pushing else (near, far)), angle, style)
            page.name(words, [(far, outward)], style.stroke)

        self._jobs.append(draw)

    def dimension(self, start: Point, end: Point, label: Content = "", offset: float = 0.0, **pen: Unpack[Pen]) -> None:
        """A dimension line, `offset` millimetres to the left as one looks from `start` to `end` (negative: right)."""
        self.include(start, end)
        words, style = self._worded(label), styled(pen, width=THIN)

        def draw(page: DrawingSurface) -> None:
            feet = page.at(start), page.at(end)
            direction, inside = heading(*feet), math.dist(*feet) > 4.5
            normal = direction + math.copysign(math.pi / 2, offset)
            first, last = (polar(abs(offset), normal, foot) for foot in feet)
            for foot in feet:
                reach = (0.8 if abs(offset) > 1 else -1.0, abs(offset) + 1.0)
                page.path([polar(distance, normal, foot) for distance in reach], Style("muted", width=THIN))
            overrun = 0.0 if inside else 3.2  # a short dimension has its heads outside
            page.path((polar(-overrun, direction, first), polar(overrun, direction, last)), style)
            page.head(first, direction + math.pi * inside, 1.8, style.stroke)
            page.head(last, direction + math.pi * (not inside), 1.8, style.stroke)
            page.name_path(words, (first, last), style.stroke, side=normal)

        self._jobs.append(draw)

    def _worded(self, content: Content) -> Inlines:
        return tuple(item for item in word(content, self.language) if item != "")


def _arrow(page: DrawingSurface, start: Point, end: Point, words: Inlines, tip: bool, style: Style) -> None:
    direction = heading(start, end)
    page.arrow(start, end, direction, style)
    if tip:
        page.name(words, [(end, direction)], style.stroke)
    else:
        page.name_path(words, (start, end), style.stroke)
