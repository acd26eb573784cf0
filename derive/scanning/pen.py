"""Drawing a page from its top left, as a sheet is measured, and breaking text into lines."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

from derive.figures.metrics import label_size
from derive.figures.scene import LABEL_POINTS, Anchor, Circle, Colour, Label, Path, Scene, Shape, Style
from derive.scanning.geometry import Rectangle
from derive.text.inline import Emphasis, Inline, Inlines, Strong

# The height of a line, in millimetres for each point of type.
LEADING = 0.43


def text_width(content: Inlines, points: float) -> float:
    return label_size(content)[0] * points / LABEL_POINTS


def fitting_size(content: Inlines, points: float, width: float) -> float:
    """The type size, or a smaller one at which the text is no wider than this."""
    return min(points, round(points * width / max(text_width(content, points), 1e-9) - 0.05, 1))


def wrapped(content: Inlines, points: float, width: float, most: int) -> list[Inlines]:
    """At most so many lines; what does not fit them gives way to an ellipsis. One long word may be too wide."""
    lines: list[Inlines] = []
    for word in _words(content):
        if lines and text_width(longer := (*lines[-1], " ", *word), points) <= width:
            lines[-1] = longer
        elif len(lines) == most:
            lines[-1] += ("…",)
            break
        else:
            lines.append(word)
    return [_joined(line) for line in lines]


def _words(content: Inlines) -> list[Inlines]:
    return [tuple(pieces) for is_space, pieces in groupby(_pieces(content), lambda piece: piece == " ") if not is_space]


def _pieces(content: Inlines) -> Iterator[Inline]:
    for item in content:
        if isinstance(item, str):
            yield from filter(None, re.split("( )", re.sub(r"[ \t\r\n]+", " ", item)))
        elif isinstance(item, (Strong, Emphasis)):
            yield from (piece if piece == " " else replace(item, content=(piece,)) for piece in _pieces(item.content))
        else:
            yield item


def _joined(line: Inlines) -> Inlines:
    runs = groupby(line, lambda item: isinstance(item, str))
    return tuple(item for is_text, run in runs for item in (["".join(map(str, run))] if is_text else run))


@dataclass
class PagePen:
    width: float
    height: float
    shapes: list[Shape] = field(default_factory=list)

    def line(self, start: tuple[float, float], end: tuple[float, float], style: Style) -> None:
        self.shapes.append(Path(tuple((x, self.height - y) for x, y in (start, end)), style))

    def rectangle(self, rectangle: Rectangle, style: Style) -> None:
        x, y, width, height = rectangle
        top, bottom = self.height - y, self.height - y - height
        self.shapes.append(Path(((x, top), (x + width, top), (x + width, bottom), (x, bottom)), style, closed=True))

    def circle(self, x: float, y: float, radius: float, style: Style) -> None:
        self.shapes.append(Circle((x, self.height - y), radius, style))

    def text(
        self, x: float, y: float, content: Inlines, points: float, anchor: Anchor = "west", colour: Colour = "ink"
    ) -> None:
        if any(content):
            self.shapes.append(Label((x, self.height - y), content, anchor, colour, size=points))

    def lines(self, x: float, top: float, lines: list[Inlines], points: float, width: float) -> None:
        for number, line in enumerate(lines):
            self.text(x, top + (number + 0.5) * points * LEADING, line, fitting_size(line, points, width))

    def scene(self) -> Scene:
        return Scene(self.width, self.height, tuple(self.shapes))
