"""The widths of tables' columns and of lists' markers, in ems, for every printed format."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from math import ceil

from derive.document.tree import BlockList, Items, Table
from derive.latex_maths.parse import parse
from derive.text.inline import Code, CrossReference, Inlines, LineBreak, Math, Strong
from derive.writers.breaking import narrowest
from derive.writers.characters import breakable
from derive.writers.maths.widths import BOLD, maths_width, text_width
from derive.writers.type_area import EM_MM

# What an estimate may fall short by.
SLACK = 1.05
# A table of more lines than this may continue on the next page.
_SHORT_TABLE = 14
_COLUMN_GAP, _NARROW_GAP = 1.3, 0.8
SMALL, SMALLER = 0.9, 0.8
# More rows of names and values than this are there to be looked up, and are set smaller if they wrap.
_MOST_PAIRS = 20
# At that size, LaTeX's font has a wider em.
_WIDER_CUT = 1.035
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


@lru_cache(maxsize=2048)
def extent(content: Inlines, breaks_maths: bool = False) -> tuple[float, float]:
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
            most = maths_width(parse(item.latex), display=False)
            least = min(most, narrowest(parse(item.latex))) if breaks_maths else most
        elif isinstance(item, CrossReference) and item.paged:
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


def table_columns(table: Table, room: float) -> Columns:
    """A table too wide is set closer, then smaller, then wrapped, and only then shrunk as far as it takes.

    Its formulas are broken only as the last step before that.
    """
    plan = _columns(table, room, False)
    return plan if plan.scale >= SMALL else _columns(table, room, True)


def _columns(table: Table, room: float, breaks_maths: bool) -> Columns:
    rows = [[extent(cell, breaks_maths) for cell in row] for row in table_rows(table)]
    for (line, place), image in table.pictured.items():
        rows[line][place] = (image.width / EM_MM,) * 2
    least = [SLACK * max(cell[0] for cell in column) + 0.1 for column in zip(*rows, strict=True)]
    most = [SLACK * max(cell[1] for cell in column) + 0.1 for column in zip(*rows, strict=True)]
    gaps = len(most) - 1
    if (at := table.stretched) is not None:
        left = room - gaps * _COLUMN_GAP - sum(most) + most[at] - 0.05
        if left >= least[at]:
            lines = sum(ceil(row[at][1] / left) or 1 for row in rows)
            return Columns((*most[:at], left, *most[at + 1 :]), True, _COLUMN_GAP, 1.0, lines)
    for gap, scale in ((_COLUMN_GAP, 1.0), (_NARROW_GAP, 1.0), (_NARROW_GAP, SMALL)):
        if (sum(most) + gaps * gap) * scale <= room:
            return Columns(tuple(most), False, gap, scale, len(rows))

    # Short cells stay on one line while the long ones have fair room.
    comfortable = [max(low, min(high, 12.0)) for low, high in zip(least, most, strict=True)]
    if table.is_paired and len(rows) > _MOST_PAIRS and sum(comfortable) + gaps * _NARROW_GAP <= room:
        least, gap, scale, room = comfortable, _NARROW_GAP, SMALLER, room / _WIDER_CUT
    elif sum(comfortable) + gaps * _COLUMN_GAP <= room:
        least, gap, scale = comfortable, _COLUMN_GAP, 1.0
    else:
        gap, scale = _NARROW_GAP, min(SMALL, room / (sum(least) + gaps * _NARROW_GAP))
    spare = max(0.0, room / scale - gaps * gap - sum(least))
    share = spare / max(sum(most) - sum(least), spare, 1e-9)
    widths = [low + share * (high - low) - 0.02 for low, high in zip(least, most, strict=True)]
    lines = sum(max(ceil(cell[1] / width) for cell, width in zip(row, widths, strict=True)) or 1 for row in rows)
    return Columns(tuple(widths), True, gap, scale, lines)


def marker_width(items: Items | BlockList, room: float) -> float:
    """The indent of a list's text."""
    widest = max((text_width(marker) for marker, _ in items.items), default=0.0)
    return min(max(widest * SLACK + 0.5, 1.3), room / 3)
