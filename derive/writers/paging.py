"""Where a page may end: the decisions that every printed format shares."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from derive.document.tree import (
    Beside,
    Blanks,
    Block,
    BlockList,
    Document,
    Equation,
    Figure,
    FixedPage,
    Heading,
    Items,
    PageBreak,
    Paragraph,
    Picture,
    StepGroup,
    Table,
    WritingSpace,
)
from derive.writers.heights import height
from derive.writers.outline import anchors_of, flattened
from derive.writers.type_area import EM_MM, TypeArea

# The share of a page that a dense document would sooner leave white than part blocks that belong together.
_MOST_WHITE = 0.42
# The share that a problem with its picture and boxes may fill, and still go whole to the next page.
_SHORT_PROBLEM = 0.56
# The share that blocks may be thought to fill, and still be sure to fit on one page.
_FULL = 0.85
# The share that a room may fill and never be split, and the ems kept for what leads to a question.
_SHORT_ROOM, _LEAD = 0.3, 3.0
# What answer boxes take with them, so as not to open a page alone.
_DATA = (Figure, Picture, Beside, Table, Equation)


def flow(blocks: tuple[Block, ...], area: TypeArea) -> list[tuple[Block, bool]]:
    """The blocks without their groups, each with whether it stays on the page of the next."""
    flat = list(_ungrouped(blocks))
    row = [None, *(block for block, _ in flat), None]
    return [
        (_settled(row[at], block, row[at + 2], area), opens or _leads_on(row[at], block, row[at + 2], area))
        for at, (block, opens) in enumerate(flat)
    ]


def _settled(before: Block | None, block: Block, after: Block | None, area: TypeArea) -> Block:
    """A short room is not split. Nor is a longer one that nothing follows, or its end would have a page to itself.

    In large print that one grows no more than lets it share a page with what stands above it.
    """
    if not isinstance(block, WritingSpace):
        return block
    if not ends_page(after):
        return replace(block, whole=height((block,), area.width) <= _SHORT_ROOM * area.height)
    left = (_FULL * area.height - height([before] if before else [], area.width) - _LEAD) * EM_MM
    return WritingSpace(min(block.height, left), whole=True) if left >= block.height / max(area.zoom, 1) else block


def ends_page(after: Block | None) -> bool:
    """Whether nothing more goes on a page when this comes next."""
    return after is None or isinstance(after, (PageBreak, FixedPage))


def wholes(flowing: Sequence[tuple[Block, bool]], area: TypeArea) -> list[slice]:
    """Where the runs of blocks lie that are to stay on one page. None lies within another."""
    blocks = [block for block, _ in flowing]
    result: list[slice] = []
    for at, block in enumerate(blocks):
        free = result[-1].stop if result else 0
        if at < free:
            continue
        if isinstance(block, Heading) and block.whole:
            later = enumerate(blocks[at + 1 :], at + 1)
            run = slice(at, next((end for end, other in later if _ends_section(other, block.level)), len(blocks)))
            result += [run] * (not area.dense or height(blocks[run], area.width) <= _SHORT_PROBLEM * area.height)
        elif isinstance(block, BlockList) and is_unbroken(block, area):
            result.append(slice(_opening(flowing, at, free), at + 1))
        elif isinstance(block, Blanks) and at > free and isinstance(blocks[at - 1], _DATA):
            run = slice(_opening(flowing, at - 1, free), at + 1)
            result += [run] * (height(blocks[run], area.width) <= area.height / 2)
        elif isinstance(block, WritingSpace) and at:
            result = _with_room(result, flowing, at, area)
    return result


def _with_room(runs: list[slice], flowing: Sequence[tuple[Block, bool]], at: int, area: TypeArea) -> list[slice]:
    """A whole room stays with the question or the boxes above it. Above any room, a law stays with its symbols."""
    blocks = [block for block, _ in flowing]
    room = blocks[at]
    end = at + (isinstance(room, WritingSpace) and room.whole)
    near = far = _opening(flowing, at - 1, 0)
    if near and isinstance(blocks[near - 1], Equation):
        far = _opening(flowing, near - 1, 0)
    elif end == at:
        return runs
    far = min([far, *(run.start for run in runs if run.stop > far)])
    for start in (far, near, at - 1):
        if height(blocks[start:end], area.width) <= _FULL * area.height:
            return [*(slice(run.start, min(run.stop, start)) for run in runs if run.start < start), slice(start, end)]
    return runs


def _opening(flowing: Sequence[tuple[Block, bool]], at: int, earliest: int) -> int:
    """Where the blocks start that stay on the page of this one."""
    while at > earliest and (flowing[at - 1][1] or isinstance(flowing[at - 1][0], Heading)):
        at -= 1
    return at


def is_short(blocks: Sequence[Block], area: TypeArea) -> bool:
    """Whether they can go to the next page together without leaving too much of this one white."""
    return height(blocks, area.width) <= _MOST_WHITE * area.height


def is_unbroken(block: Items | BlockList | Blanks, area: TypeArea) -> bool:
    """Whether a list or a set of boxes is small enough never to be split between pages."""
    return height((block,), area.width) <= _MOST_WHITE / 2 * area.height


def _ends_section(block: Block, level: int) -> bool:
    return isinstance(block, (PageBreak, FixedPage)) or (isinstance(block, Heading) and block.level <= level)


def _leads_on(before: Block | None, block: Block, after: Block | None, area: TypeArea) -> bool:
    """A sentence stays with the formula or list that completes it, and a problem's statement with its figure."""
    if not isinstance(block, Paragraph):
        return False
    if isinstance(before, Heading) and isinstance(after, Heading):
        return after.level > before.level  # A problem's line of data, above its first part.
    if isinstance(after, (Figure, Picture)):
        if anchors_of(after):  # The text finds it by its number.
            return False
        return (not after.caption or is_short((block, after), area)) if area.dense else isinstance(before, Heading)
    return isinstance(after, (Equation, Table, Items, BlockList, Blanks, WritingSpace))


def _ungrouped(blocks: tuple[Block, ...], grouped: bool = False) -> Iterator[tuple[Block, bool]]:
    others = (index for index, block in enumerate(blocks) if not isinstance(block, (Paragraph, Heading)))
    opening = next(others, len(blocks) - 1)
    for index, block in enumerate(blocks):
        if isinstance(block, StepGroup):
            yield from _ungrouped(block.blocks, grouped=True)
        else:
            yield block, grouped and index < opening


def anchors(document: Document) -> set[str]:
    """The anchors that a link can jump to."""
    named = (anchor for block in flattened(document.blocks) for anchor in anchors_of(block))
    return {anchor for anchor in named if anchor.isascii() and anchor.replace("-", "").isalnum()}
