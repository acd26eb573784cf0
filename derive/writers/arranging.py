"""Blocks made to fit a page: figures and pictures at the size they will have, beside their text where they can be."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from math import ceil

from derive.document import tree
from derive.figures.checks import faults
from derive.figures.resizing import narrowed, scaled
from derive.figures.scene import Scene
from derive.text.inline import Inline, LineBreak, source
from derive.writers import columns
from derive.writers.breaking import EQUATION_INDENT, break_chain
from derive.writers.heights import beside_widths, figure_size, height
from derive.writers.type_area import EM_MM, TypeArea
from derive.writers.working import tightened

NOTE_INDENT = 1.0
# Shares of the page's height.
_TALLEST_FIGURE, _TALLEST_PICTURE, _TALLEST_BESIDE = 0.85, 0.5, 0.5
# What a figure beside text may take of the line, and the ems that it must leave.
_SIDE, _NARROWEST_TEXT = 0.46, 22.0
# How far a drawing, and its labels, may shrink to stand beside text.
_LEAST_DRAWING, _LEAST_LABELS = 0.62, 0.88

_LARGE_PRINT = 1.2
_LETTERED = re.compile(r"\(?[A-Z][.)]")
_EM_SPACE = "\u2003"

_Shown = tree.Figure | tree.Picture


def arranged(blocks: Iterable[tree.Block], area: TypeArea, width: float | None = None) -> tuple[tree.Block, ...]:
    """For a column of `width` ems. Sizes are those at the usual type size: a writer multiplies them by the zoom."""
    room = width or area.width
    laid_out = [each for block in blocks for each in _arranged(block, area, room)]
    return tuple(tightened(laid_out, room, partial(_beside, area=area, width=room)))


def _arranged(block: tree.Block, area: TypeArea, width: float) -> Iterator[tree.Block]:
    match block:
        case tree.Figure() | tree.Picture():
            yield fitted(block, area, width)
        case tree.Beside(blocks, figure):
            yield from _beside(arranged(blocks, area, width), figure, area, width)
        case tree.Table() if area.zoom > _LARGE_PRINT and not block.pictures:
            yield from _in_large_print(block, width)
        case tree.StepGroup(blocks):
            yield tree.StepGroup(arranged(blocks, area, width))
        case tree.Aside(blocks):
            yield tree.Aside(arranged(blocks, area, width - NOTE_INDENT))
        case tree.BlockList(items) if area.dense and items and all(_LETTERED.fullmatch(mark) for mark, _ in items):
            yield from _arranged(_options(block, width), area, width)
        case tree.BlockList(items):
            inner = width - columns.marker_width(block, width)
            yield tree.BlockList(tuple((marker, arranged(item, area, inner)) for marker, item in items))
        case _:
            yield block


def _options(listing: tree.BlockList, width: float) -> tree.BlockList:
    """Lettered options are indented, and share one line if it has ample room for them."""
    line: list[Inline] = []
    for marker, item in listing.items:
        if len(item) != 1 or not isinstance(item[0], tree.Paragraph) or LineBreak() in item[0].content:
            break
        line += [_EM_SPACE * 3 * bool(line) + marker + "\u00a0\u00a0", *item[0].content]
    else:
        if columns.extent(tuple(line))[1] <= 0.75 * width:
            return tree.BlockList((("\u00a0", (tree.Paragraph(tuple(line)),)),))
    return tree.BlockList(tuple((_EM_SPACE + marker, item) for marker, item in listing.items))


def _in_large_print(table: tree.Table, width: float) -> list[tree.Table]:
    """A table too wide is not shrunk if it can be set as several, each with its first column."""
    if not (rows := columns.table_rows(table)):
        return [table]
    plan, count = columns.table_columns(table, width), len(rows[0])
    if plan.wraps and table.is_paired and count == 4:
        return [tree.Table((), tuple(row[at : at + 2] for at in (0, 2) for row in rows if any(row[at : at + 2])), "ll")]
    align = columns.alignments(table, count)

    def part(start: int, end: int) -> tree.Table:
        cut = tuple((row[0], *row[start:end]) for row in rows)
        header, body = (cut[0], cut[1:]) if table.header else ((), cut)
        return tree.Table(header, body, align[0] + align[start:end])

    for pieces in range(1, count):
        size = ceil((count - 1) / pieces)
        parts = [part(start, start + size) for start in range(1, count, size)]
        if all(columns.table_columns(each, width).scale >= columns.SMALL for each in parts):
            return parts
    return [table]


def fitted(figure: _Shown, area: TypeArea, width: float) -> _Shown:
    wide, tall = (width - 0.05) * EM_MM, area.height * EM_MM
    if isinstance(figure, tree.Picture):
        return replace(figure, image=within(figure.image, wide, _TALLEST_PICTURE * tall))
    return replace(figure, scene=_scene_within(figure.scene, wide, _TALLEST_FIGURE * tall))


def within(image: tree.Image, width: float, tallest: float) -> tree.Image:
    """Shrunk if need be to so many millimetres."""
    factor = min(width / image.width, tallest / image.height)
    return image if factor >= 1 else replace(image, width=image.width * factor, height=image.height * factor)


def _scene_within(scene: Scene, width: float, tallest: float) -> Scene:
    """Of the ways to redraw it, the first that fits, or else the one whose labels must shrink least."""

    def factor(drawn: Scene) -> float:
        return min(1.0, width / max(drawn.width, 0.01), tallest / max(drawn.height, 0.01))

    best = scene
    for share in (1.0, 0.75, 1.15, 1.35):
        if factor(best) == 1:
            break
        drawn = narrowed(scene, min(width, scene.width) * share)
        if factor(drawn) > factor(best) + 0.02 and len(faults(drawn)) <= len(faults(scene)):
            best = drawn
    return scaled(best, factor(best))


def _beside(blocks: tuple[tree.Block, ...], figure: _Shown, area: TypeArea, width: float) -> list[tree.Block]:
    """Only the blocks that run along the figure are narrowed. The rest follow at full width.

    The figure never comes between the text and a picture of its own.
    """
    if after := max((at for at, block in enumerate(blocks, 1) if isinstance(block, tree.Picture)), default=0):
        return [*blocks[:after], *_beside(blocks[after:], figure, area, width)]
    full = fitted(figure, area, width)
    stacked = [*blocks, full]
    if not (small := _small(full, min(_SIDE * width, width - _NARROWEST_TEXT) * EM_MM)):
        return stacked
    text, side = beside_widths(tree.Beside((), small), width)
    tall, count = height((small,), side), 0
    while count < len(blocks) and height(blocks[:count], text) < tall - 2 and _suits(blocks[count], text):
        count += 1
    cuts = [some for some in range(count, 0, -1) if not _leads_to_table(*blocks[some - 1 : some + 1])]
    ways = [[tree.Beside(blocks[:some], small), *blocks[some:]] for some in cuts]
    short = [way for way in ways if height(way[:1], width) <= _TALLEST_BESIDE * area.height]
    return min([*short, stacked], key=lambda way: height(way, width))


def _leads_to_table(block: tree.Block, following: tree.Block | None = None) -> bool:
    """Such words stay out of the narrow column if their table does, or a page could end between the two."""
    is_lead = isinstance(block, tree.Paragraph) and source(block.content).endswith(":")
    return is_lead and isinstance(following, tree.Table)


def _small(figure: _Shown, room: float) -> _Shown | None:
    natural = figure_size(figure)[0] * EM_MM
    if natural <= room:
        return figure
    if room < _LEAST_DRAWING * natural:
        return None
    if isinstance(figure, tree.Picture):
        return replace(figure, image=within(figure.image, room, figure.image.height))
    scene = figure.scene
    drawn = scene if natural * _LEAST_LABELS <= room else narrowed(scene, room / 0.94)
    if drawn.width * _LEAST_LABELS > room or (drawn is not scene and len(faults(drawn)) > len(faults(scene))):
        return None
    return replace(figure, scene=scaled(drawn, min(1.0, room / drawn.width)))


def _suits(block: tree.Block, width: float) -> bool:
    """Whether it reads as well in a narrow column."""
    match block:
        case tree.Paragraph(content) | tree.Note(content):
            return columns.extent(content)[0] < width
        case tree.Items() | tree.Heading(level=3):
            return True
        case tree.Equation(pieces):
            return not any(display.tight for display in break_chain(pieces, width - EQUATION_INDENT))
        case tree.Table():
            plan = columns.table_columns(block, width)
            return not plan.wraps and not plan.long
        case tree.StepGroup(blocks) | tree.Aside(blocks):
            return all(_suits(inner, width - NOTE_INDENT) for inner in blocks)
        case tree.BlockList(items):
            return all(_suits(inner, width - 2) for _, item in items for inner in item)
    return False
