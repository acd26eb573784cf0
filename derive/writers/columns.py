"""The widths of tables' columns, of lists' markers and of answer boxes, in ems, for both engines."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from math import ceil

from derive.document.tree import Blanks, Items, Listing, Table
from derive.maths.parse import parse
from derive.text.inline import Code, Inlines, LineBreak, Link, Math, Strong
from derive.writers.characters import breakable
from derive.writers.maths.widths import BOLD, maths_width, text_width
from derive.writers.paging import TEXT_WIDTH

BLANKS_GUTTER = 1.6
BLANKS_GAP = 0.5
_SHORTEST_BOX = 6.5
# What an estimate may fall short by.
_SLACK = 1.05
# A table of more lines than this may continue on the next page.
_SHORT_TABLE = 14
_COLUMN_GAP, _NARROW_GAP = 1.3, 0.8
SMALL = 0.9
_TYPEWRITER = 0.53
_GAPS = re.compile("[ \u200b]")


@dataclass(frozen=True)
class Columns:
    """`scale` is of the type size. Lengths are in ems of that size. Unless it `wraps`, every cell fits on one line."""

    widths: tuple[float, ...]
    wraps: bool
    gap: float
    scale: float
    lines: int

    @property
    def long(self) -> bool:
        return self.lines > _SHORT_TABLE


@dataclass(frozen=True)
class Box:
    """The widths that a column of answer boxes shares."""

    label: float
    box: float
    unit: float


@lru_cache(maxsize=2048)
def extent(content: Inlines) -> tuple[float, float]:
    """The width of the longest word or formula, and that of the whole on one line."""
    longest = whole = word = 0.0
    for item in content:
        if isinstance(item, str):
            text = breakable(item)
            first, *rest = map(text_width, _GAPS.split(text))
            longest = max(longest, word + first, *rest)
            word = rest[-1] if rest else word + first
            whole += text_width(text)
            continue
        if isinstance(item, LineBreak):
            word = 0.0
            continue
        if isinstance(item, Code):
            least, most = _TYPEWRITER * max(map(len, _GAPS.split(breakable(item.text)))), _TYPEWRITER * len(item.text)
        elif isinstance(item, Math):
            least = most = maths_width(parse(item.latex), display=False)
        elif isinstance(item, Link) and item.paged:
            least = most = extent(item.content)[1] + text_width(", p. 000")
        else:
            least, most = (width * (BOLD if isinstance(item, Strong) else 1) for width in extent(item.content))
        word += least
        longest = max(longest, word)
        whole += most
    return longest, whole


def table_rows(table: Table) -> list[tuple[Inlines, ...]]:
    """The heading row, if there is one, and the others, all of one length."""
    rows = [table.header, *table.rows] if table.header else list(table.rows)
    count = max([1, *map(len, rows)])
    return [(*row, *[()] * (count - len(row))) for row in rows]


def alignments(table: Table, count: int) -> str:
    return "".join(letter if letter in "lcr" else "l" for letter in table.align[:count]).ljust(count, "l")


def table_columns(table: Table) -> Columns:
    """A table too wide is set closer, then smaller, then wrapped, and only then shrunk as far as it takes."""
    rows = [[extent(cell) for cell in row] for row in table_rows(table)]
    least = [_SLACK * max(cell[0] for cell in column) + 0.1 for column in zip(*rows, strict=True)]
    most = [_SLACK * max(cell[1] for cell in column) + 0.1 for column in zip(*rows, strict=True)]
    gaps = len(most) - 1
    for gap, scale in ((_COLUMN_GAP, 1.0), (_NARROW_GAP, 1.0), (_NARROW_GAP, SMALL)):
        if (sum(most) + gaps * gap) * scale <= TEXT_WIDTH:
            return Columns(tuple(most), False, gap, scale, len(rows))

    # Short cells stay on one line while the long ones have fair room.
    comfortable = [max(low, min(high, 12.0)) for low, high in zip(least, most, strict=True)]
    if sum(comfortable) + gaps * _COLUMN_GAP <= TEXT_WIDTH:
        least, gap, scale = comfortable, _COLUMN_GAP, 1.0
    else:
        gap, scale = _NARROW_GAP, min(SMALL, TEXT_WIDTH / (sum(least) + gaps * _NARROW_GAP))
    spare = max(0.0, TEXT_WIDTH / scale - gaps * gap - sum(least))
    share = spare / max(sum(most) - sum(least), spare, 1e-9)
    widths = [low + share * (high - low) - 0.02 for low, high in zip(least, most, strict=True)]
    lines = sum(max(ceil(cell[1] / width) for cell, width in zip(row, widths, strict=True)) or 1 for row in rows)
    return Columns(tuple(widths), True, gap, scale, lines)


def marker_width(items: Items | Listing) -> float:
    """The indent of a list's text."""
    widest = max((text_width(marker) for marker, _ in items.items), default=0.0)
    return min(max(widest * _SLACK + 0.5, 1.3), TEXT_WIDTH / 3)


def answer_boxes(blanks: Blanks) -> tuple[Box, ...]:
    """The columns of boxes: two, unless they are wide or a label would then take more than two lines."""
    if blanks.paired:
        _, label, unit, fixed = _needs(blanks.fields[1::2])
        second = Box(label, _SHORTEST_BOX, unit)
        room = TEXT_WIDTH - BLANKS_GUTTER - label - _SHORTEST_BOX - fixed
        _, most, unit, fixed = _needs(blanks.fields[::2])
        label = min(most, room - fixed - _SHORTEST_BOX)
        return Box(label, room - fixed - label, unit), second
    least, most, unit, fixed = _needs(blanks.fields)
    if blanks.wide:
        label = min(most, TEXT_WIDTH / 3)
        return (Box(label, TEXT_WIDTH - fixed - label, unit),)
    room = (TEXT_WIDTH - BLANKS_GUTTER) / 2 - fixed
    if max(least, most / 1.75) <= room - _SHORTEST_BOX:
        label = min(most, room - _SHORTEST_BOX)
        return (Box(label, room - label, unit),) * 2
    label = min(most, TEXT_WIDTH - fixed - _SHORTEST_BOX)
    return (Box(label, min(TEXT_WIDTH - fixed - label, 2 * _SHORTEST_BOX), unit),)


def _needs(fields: tuple[tuple[Inlines, Inlines], ...]) -> tuple[float, float, float, float]:
    """The least and the most that a label needs; the unit's width; and that with the gaps."""
    unit = min(_SLACK * max((extent(unit)[1] for _, unit in fields), default=0.0), TEXT_WIDTH / 3)
    labels = [extent(label) for label, _ in fields] or [(0.0, 0.0)]
    least, most = (_SLACK * max(widths) + 0.1 for widths in zip(*labels, strict=True))
    return least, most, unit, unit + BLANKS_GAP * (2 if unit else 1) + 0.05
