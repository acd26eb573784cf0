"""Roughly how tall blocks will be, in ems, without typesetting them."""

from __future__ import annotations

from collections.abc import Iterable
from math import ceil

from derive.document import tree
from derive.text.inline import Inlines
from derive.writers import columns
from derive.writers.boxes import BOX_HEIGHT, Line, box_lines
from derive.writers.breaking import EQUATION_INDENT, break_chain
from derive.writers.type_area import EM_MM

_LINE, _GAP = 1.22, 0.45


def height(blocks: Iterable[tree.Block], width: float) -> float:
    """In a column so many ems wide."""
    return sum(_height(block, width) + _GAP for block in blocks)


def figure_size(figure: tree.Figure | tree.Picture) -> tuple[float, float]:
    """The width and height of the drawing alone."""
    drawn = figure.scene if isinstance(figure, tree.Figure) else figure.image
    return drawn.width / EM_MM, drawn.height / EM_MM


def line_height(line: Line) -> float:
    return (
        max(BOX_HEIGHT * slot.lines if slot.content is None else _text(slot.content, slot.width) for slot in line) + 0.4
    )


def _text(content: Inlines, width: float) -> float:
    return _LINE * ceil(1.03 * columns.extent(content)[1] / max(width, 1))


def _height(block: tree.Block, width: float) -> float:
    match block:
        case tree.Heading(_, content):
            return 0.6 + 1.1 * _text(content, width / 1.25)
        case tree.Paragraph(content) | tree.Note(content):
            return _text(content, width)
        case tree.Equation(pieces):
            lines = sum(len(display.lines) for display in break_chain(pieces, width - EQUATION_INDENT))
            return lines * (2.6 if any(r"\frac" in piece for piece in pieces) else 1.5)
        case tree.Table():
            plan = columns.table_columns(block, width)
            return 0.4 + 1.55 * plan.lines * plan.scale
        case tree.Figure() | tree.Picture():
            return figure_size(block)[1] + _GAP + 0.85 * _text(block.caption, width)
        case tree.Beside(blocks, figure):
            text, side = beside_widths(block, width)
            return max(height(blocks, text), _height(figure, side))
        case tree.Items(items):
            return sum(_text(text, width - 2) + 0.2 for _, text in items)
        case tree.BlockList(entries):
            return sum(height(item, width - 2) for _, item in entries)
        case tree.Blanks():
            return sum(map(line_height, box_lines(block, width, 0.0)))
        case tree.WritingSpace(millimetres):
            return millimetres / EM_MM
        case tree.StepGroup(blocks) | tree.Aside(blocks):
            return height(blocks, width) - _GAP
    return 0.0


def beside_widths(beside: tree.Beside, width: float) -> tuple[float, float]:
    """The columns of the text and of the figure. A long caption widens that of a narrow figure."""
    side = max(figure_size(beside.figure)[0], min(0.83 * columns.extent(beside.figure.caption)[1], width / 3)) + 0.05
    return width - side - 1.3, side
