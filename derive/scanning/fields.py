"""One answer on the sheet: its label, with its boxes or bubbles below."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from derive.figures.scene import Style
from derive.scanning.geometry import CLEARANCE, FRAME_WIDTH, AnswerBox
from derive.scanning.pen import LEADING, PagePen, fitting_size, text_width, wrapped
from derive.text.inline import Inlines

# At the usual type size. Large print multiplies them.
COLUMN_WIDTH = 56.0
_BOX_WIDTH, BOX_HEIGHT = 40.0, 10.5
_POINTS_WIDTH = 22.0
_FORMULA_HEIGHT, _MOST_FORMULA_LINES = 20.0, 3
BUBBLE = 5.0
_LABEL_POINTS, _UNIT_POINTS = 9.0, 10.0
_MOST_LINES = 3

_GAP = CLEARANCE + 0.6
FRAME = Style(width=FRAME_WIDTH)


@dataclass(frozen=True)
class SheetField:
    """What one answer needs. `problem` is the number that stands beside a run of fields.

    A "list" has `count` boxes. "bubbles" has `options`: what each is read as, and its label. "points" is for the
    marker, and its `unit` says out of how many. A "formula" has one box across the page, with room for `count` of them.
    """

    answer: str
    label: Inlines
    unit: Inlines = ()
    kind: Literal["number", "phasor", "list", "bubbles", "points", "formula"] = "number"
    count: int = 1
    options: tuple[tuple[str, Inlines], ...] = ()
    problem: str = ""


@dataclass(frozen=True)
class _Spot:
    """A box or bubble, from the top left of the first, and the text after it."""

    x: float
    y: float
    after: Inlines
    room: float
    field: str | int | None = None
    option: str | None = None


class FieldLayout:
    """A field set in a grid of `columns`, each `column` wide. It takes `span` of them."""

    def __init__(self, field: SheetField, scale: float, column: float, columns: int) -> None:
        self.field, self.scale = field, scale
        if field.kind == "bubbles":
            self.size = (BUBBLE * scale, BUBBLE * scale)
            self.spots = self._bubbles(column * columns)
        elif field.kind == "formula":
            self.size = (column * columns - 2 * _GAP, _FORMULA_HEIGHT * min(field.count, _MOST_FORMULA_LINES) * scale)
            self.spots = [_Spot(0.0, 0.0, (), 0.0, "formula")]
        else:
            self.size = ((_POINTS_WIDTH if field.kind == "points" else _BOX_WIDTH) * scale, BOX_HEIGHT * scale)
            self.spots = self._boxes(column, columns)
        right = max(spot.x + self.size[0] + _GAP + spot.room + _GAP for spot in self.spots)
        self.span = min(columns, math.ceil(right / column - 1e-6))
        while self.span < columns and len(self._label(column, 3)) > 2:
            self.span += 1
        self.label_width = self.span * column - _GAP
        self.label = self._label(column, _MOST_LINES)
        self.label_height = len(self.label) * _LABEL_POINTS * scale * LEADING
        self.body_height = _GAP + self.spots[-1].y + self.size[1] + _GAP

    def _label(self, column: float, most: int) -> list[Inlines]:
        return wrapped(self.field.label, _LABEL_POINTS * self.scale, self.span * column - _GAP, most)

    def _boxes(self, column: float, columns: int) -> list[_Spot]:
        field = self.field
        parts: list[tuple[str | int | None, Inlines]] = [("points" if field.kind == "points" else None, field.unit)]
        if field.kind == "phasor":
            parts = [("size", field.unit), ("angle", ("°",))]
        elif field.kind == "list":
            parts = [(place, field.unit) for place in range(1, field.count + 1)]
        # A unit is set a little smaller before it takes more room.
        least = self.size[0] + 2 * _GAP + 0.7 * text_width(field.unit, _UNIT_POINTS * self.scale)
        step = min(max(column, least), columns * column)
        across, room = int(columns * column / step + 1e-6), step - self.size[0] - 2 * _GAP
        return [
            _Spot(index % across * step, index // across * (self.size[1] + 2 * _GAP), after, room, name)
            for index, (name, after) in enumerate(parts)
        ]

    def _bubbles(self, width: float) -> list[_Spot]:
        spots, x, y = [], 0.0, 0.0
        for option, label in self.field.options:
            room = min(text_width(label, _UNIT_POINTS * self.scale) + 0.1, width - self.size[0] - 2 * _GAP)
            if x and x + self.size[0] + 2 * _GAP + room > width:
                x, y = 0.0, y + self.size[1] + 2 * _GAP
            spots.append(_Spot(x, y, label, room, option=option))
            x += self.size[0] + room + 2 * _GAP + 4.0 * self.scale
        return spots

    def draw(self, pen: PagePen, left: float, top: float) -> list[AnswerBox]:
        """`top` is where the label ends."""
        pen.lines(left, top - self.label_height, self.label, _LABEL_POINTS * self.scale, self.label_width)
        width, height = (round(length, 1) for length in self.size)
        boxes = []
        for spot in self.spots:
            x, y = round(left + spot.x, 1), round(top + _GAP + spot.y, 1)
            if spot.option is None:
                pen.rectangle((x, y, width, height), FRAME)
            else:
                pen.circle(x + width / 2, y + height / 2, width / 2, FRAME)
            points = fitting_size(spot.after, _UNIT_POINTS * self.scale, spot.room)
            pen.text(x + width + _GAP, y + height / 2, spot.after, points)
            boxes.append(AnswerBox(self.field.answer, (x, y, width, height), spot.field, spot.option))
        return boxes
