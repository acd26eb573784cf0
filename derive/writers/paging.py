"""The printed page, and the decisions about it that both engines share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from derive.document.tree import (
    FONT_POINTS,
    Blanks,
    Block,
    Document,
    Equation,
    Figure,
    Group,
    Heading,
    Items,
    PageBreak,
    Paragraph,
    Table,
)

EM_MM = FONT_POINTS * 25.4 / 72
# The same on A4 and Letter, so lines break alike on both.
TEXT_WIDTH_MM = 166.0
TEXT_WIDTH = TEXT_WIDTH_MM / EM_MM
EQUATION_INDENT = 1.5
PAPER_WIDTHS_MM = {"a4": 210.0, "letter": 215.9}


def side_margin_mm(document: Document) -> float:
    return round((PAPER_WIDTHS_MM[document.paper] - TEXT_WIDTH_MM) / 2, 2)


def flow(blocks: tuple[Block, ...]) -> list[tuple[Block, bool]]:
    """The blocks without their groups, each with whether it stays on the page of the next."""
    flat = list(_ungrouped(blocks))
    row = [None, *(block for block, _ in flat), None]
    return [(block, opens or _leads_on(row[at], block, row[at + 2])) for at, (block, opens) in enumerate(flat)]


def wholes(blocks: Sequence[Block]) -> list[slice]:
    """Where the sections lie that are to stay on one page. None lies within another."""
    result: list[slice] = []
    for start, block in enumerate(blocks):
        if isinstance(block, Heading) and block.whole and (not result or result[-1].stop <= start):
            later = enumerate(blocks[start + 1 :], start + 1)
            ends = (at for at, other in later if _ends_section(other, block.level))
            result.append(slice(start, next(ends, len(blocks))))
    return result


def _ends_section(block: Block, level: int) -> bool:
    return isinstance(block, PageBreak) or (isinstance(block, Heading) and block.level <= level)


def _leads_on(before: Block | None, block: Block, after: Block | None) -> bool:
    """A sentence stays with the formula or list that completes it, and a problem's statement with its figure."""
    if not isinstance(block, Paragraph):
        return False
    is_statement = isinstance(before, Heading) and isinstance(after, Figure)
    return is_statement or isinstance(after, (Equation, Table, Items, Blanks))


def _ungrouped(blocks: tuple[Block, ...], grouped: bool = False) -> Iterator[tuple[Block, bool]]:
    opening = next((index for index, block in enumerate(blocks) if not isinstance(block, (Paragraph, Heading))), 0)
    for index, block in enumerate(blocks):
        if isinstance(block, Group):
            yield from _ungrouped(block.blocks, grouped=True)
        else:
            yield block, grouped and index < opening


def anchors(document: Document) -> set[str]:
    """The anchors that a link can jump to."""
    return {
        block.anchor
        for block, _ in _ungrouped(document.blocks)
        if isinstance(block, Heading) and block.anchor.isascii() and block.anchor.replace("-", "").isalnum()
    }
