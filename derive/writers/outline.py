"""A document's blocks in reading order, and the headings that its contents list."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

from derive.document.tree import (
    Aside,
    Beside,
    Block,
    BlockList,
    Contents,
    Equation,
    Figure,
    Heading,
    Paragraph,
    Picture,
    StepGroup,
    Table,
)
from derive.text.inline import Inlines, Target


def flattened(blocks: Iterable[Block]) -> Iterator[Block]:
    """Every block, with those that hold others opened."""
    for block in blocks:
        if isinstance(block, (StepGroup, Aside)):
            yield from flattened(block.blocks)
        elif isinstance(block, Beside):
            yield from flattened((*block.blocks, block.figure))
        elif isinstance(block, BlockList):
            yield from flattened(inner for _, item in block.items for inner in item)
        else:
            yield block


def anchors_of(block: Block) -> list[str]:
    """A heading's or an equation's own, or those of the targets that open its paragraph, its caption or its cells."""
    lines: list[Inlines] = []
    match block:
        case Heading() | Equation():
            return [block.anchor]
        case Paragraph(content) | Figure(caption=content) | Picture(caption=content):
            lines = [content]
        case Table(rows=rows):
            lines = [cell for row in rows for cell in row]
    return [line[0].anchor for line in lines if line and isinstance(line[0], Target)]


def listed_headings(blocks: Iterable[Block]) -> list[Heading]:
    return [block for block in flattened(blocks) if isinstance(block, Heading) and block.level <= 2 and block.listed]


def top_level(blocks: Iterable[Block]) -> int:
    """The level of the most important heading, which a format with a title sets directly beneath it."""
    return min((block.level for block in flattened(blocks) if isinstance(block, Heading)), default=1)


def anchored(blocks: tuple[Block, ...]) -> tuple[Block, ...]:
    """The same blocks; if there is a table of contents, every heading in it has an anchor."""
    if not any(isinstance(block, Contents) for block in flattened(blocks)):
        return blocks
    used = {block.anchor for block in flattened(blocks) if isinstance(block, Heading)}
    fresh = (anchor for number in count(1) if (anchor := f"section-{number}") not in used)

    def mended(block: Block) -> Block:
        if isinstance(block, StepGroup):
            return StepGroup(tuple(map(mended, block.blocks)))
        if isinstance(block, Heading) and block.level <= 2 and not block.anchor:
            return replace(block, anchor=next(fresh))
        return block

    return tuple(map(mended, blocks))
