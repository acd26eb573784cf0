"""A document's blocks as pandoc's syntax tree, laid out for Word as they are for the two PDF engines."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import assert_never

from derive.document import tree
from derive.text.inline import Inlines, Math
from derive.writers import boxes, columns, paging
from derive.writers.arranging import NOTE_INDENT, arranged
from derive.writers.breaking import EQUATION_INDENT
from derive.writers.heights import beside_widths
from derive.writers.outline import anchored, listed_headings
from derive.writers.plain import plain_text
from derive.writers.portable import lines
from derive.writers.type_area import TypeArea, type_area
from derive.writers.word_front import front
from derive.writers.word_grids import GridCell, gap, grid
from derive.writers.word_images import drawn
from derive.writers.word_styles import WIDER, length, section
from derive.writers.word_text import (
    TAB,
    Element,
    attributes,
    bookmark,
    bookmarked,
    element,
    field,
    inlines,
    paragraph,
    raw,
    tex,
)

_SIDES = {"l": "left", "c": "center", "r": "right"}
_FRAME = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="5A5A5A"/>' for side in ("top", "left", "bottom", "right"))
_BAR = '<w:pBdr><w:left w:val="single" w:sz="18" w:space="7" w:color="999999"/></w:pBdr>'
_NEW_PAGE = paragraph(
    [], "Compact", keep=True, settings='<w:pageBreakBefore/><w:spacing w:line="20" w:lineRule="exact"/>'
)
# LibreOffice sets formulas wider still than its text.
_WIDER_MATHS = 1.27
# How much wider than a formula its cell must be, to be sure of holding it on one line.
_CELL_SLACK = 1.6
_NUMBER_WIDTH = 3.0
# Word centres a formula that has a paragraph to itself; an invisible character keeps it in line.
_IN_LINE = "\u200b"


def word_blocks(document: tree.Document) -> list[Element]:
    area = type_area(document)
    blocks = arranged(anchored(document.blocks), area)
    writer = _WordWriter(area, blocks, area.width, boxes.unit_width(blocks))
    flow = paging.flow(blocks, area)
    runs = paging.wholes(flow, area)
    runs = [run for run in runs if area.dense or paging.is_short([each for each, _ in flow[run]], area)]
    held = {at for run in runs for at in range(run.start, run.stop - 1)}
    result = front(document, area)
    # Whether the page is to end before the next block, and whether a page without margins has just ended.
    turns, is_fresh = document.book, not result
    start = 0  # of the last block's elements
    for at, (block, keep) in enumerate(flow):
        if isinstance(block, tree.PageBreak):
            turns = True
        elif isinstance(block, tree.FixedPage):
            result += [gap(20, settings=section(area))] * (not is_fresh)
            result.append(writer.fixed(block, section(area, bare=True) * (at < len(flow) - 1)))
            turns, is_fresh = False, True
        else:
            turns = turns or (at > 0 and isinstance(block, tree.Heading) and block.level == 1)
            result += [_NEW_PAGE] * (turns and not is_fresh)
            written = writer.block(block, keep or at in held)
            if isinstance(block, tree.WritingSpace) and at - 1 in held and isinstance(flow[at - 1][0], tree.Blanks):
                result[start:], written = [], writer.unsplit([*result[start:], *written], keep)
            start = len(result)
            result += written
            turns = is_fresh = False
            if isinstance(block, tree.WritingSpace) and paging.ends_page(
                flow[at + 1][0] if at + 1 < len(flow) else None
            ):
                result[-1] = gap(20)  # a taller one might spill onto an empty page
    return result


def _in_line(content: Inlines, width: float = 14.0) -> list[Element]:
    return inlines(
        (*content, _IN_LINE) if content and all(isinstance(item, Math) for item in content) else content, width
    )


@dataclass(frozen=True)
class _WordWriter:
    """It writes in a column `width` ems wide and `indent` from the left, which in a note is `barred`."""

    area: TypeArea
    whole: tuple[tree.Block, ...]
    width: float
    unit: float
    indent: float = 0.0
    barred: bool = False

    def length(self, ems: float) -> int:
        return length(ems, self.area)

    def text(self, content: list[Element], style: str, keep: bool, hanging: float = 0.0) -> Element:
        indent = f'<w:ind w:left="{self.length(self.indent)}" w:hanging="{self.length(hanging)}"/>'
        return paragraph(content, style, keep=keep, settings=_BAR * self.barred + indent * bool(self.indent))

    def inset(self, ems: float) -> _WordWriter:
        return replace(self, width=self.width - ems, indent=self.indent + ems)

    def all(self, blocks: tuple[tree.Block, ...], keep: bool) -> list[Element]:
        return [each for block, leads in paging.flow(blocks, self.area) for each in self.block(block, keep or leads)]

    def block(self, block: tree.Block, keep: bool) -> list[Element]:
        match block:
            case tree.Heading():
                return [self.heading(block)]
            case tree.Paragraph(content, is_caption):
                return [self.text(_in_line(content), "Caption" if is_caption else "BodyText", keep)]
            case tree.Equation():
                return self.equation(block, keep)
            case tree.Table():
                return self.table(block, keep)
            case tree.Figure() | tree.Picture():
                drawing = self.text([drawn(block, self.area.zoom)], "Drawing", keep or bool(block.caption))
                return [drawing, *[self.text(_in_line(block.caption), "Caption", keep)] * bool(block.caption)]
            case tree.Beside(blocks, figure):
                text, side = beside_widths(block, self.width)
                inner = replace(self, width=text, indent=0.0, barred=False)
                cells = (
                    GridCell(self.length(text), inner.all(blocks, keep), align="top"),
                    GridCell(self.length(self.width - text - side), [gap(20, keep)]),
                    GridCell(self.length(side), inner.block(figure, keep), align="top"),
                )
                return [*grid([cells], self.length(self.indent)), gap(20, keep)]
            case tree.Items(items):
                return self.block(tree.BlockList(tuple((mark, (tree.Paragraph(text),)) for mark, text in items)), keep)
            case tree.BlockList(entries) if entries:
                held = keep or paging.is_unbroken(block, self.area)
                return self.listing(block, [held] * (len(entries) - 1) + [keep])
            case tree.BlockList():
                return []
            case tree.Note(content):
                return self.block(tree.Aside((tree.Paragraph(content),)), keep)
            case tree.Aside(blocks):
                return replace(self.inset(NOTE_INDENT), barred=True).all(blocks, keep)
            case tree.Blanks():
                return self.blanks(block, keep)
            case tree.WritingSpace():
                return self.room(block, keep)
            case tree.StepGroup(blocks):
                return self.all(blocks, keep)
            case tree.Contents(title):
                return [paragraph(inlines((title,)), "TOCHeading"), *map(self.entry, listed_headings(self.whole))]
            case tree.PageBreak() | tree.FixedPage():
                raise AssertionError("a page cannot end within another block")
        assert_never(block)

    def heading(self, heading: tree.Heading) -> Element:
        """A heading left out of the contents has a style of its own, so that Word's own contents leave it out too."""
        content = bookmarked(heading.anchor, inlines(heading.content))
        if heading.aside:
            tied = tuple(item.replace(" ", "\u00a0") if isinstance(item, str) else item for item in heading.aside)
            content += [TAB, element("Span", [attributes(custom_style="Aside"), inlines(tied)])]
        level = min(max(heading.level, 1), 3)
        return paragraph(content, f"Heading{level + (level == 3 or (level == 2 and not heading.listed))}")

    def entry(self, heading: tree.Heading) -> Element:
        name = bookmark(heading.anchor)
        opening, closing = raw("RawInline", f'<w:hyperlink w:anchor="{name}">'), raw("RawInline", "</w:hyperlink>")
        content = inlines((plain_text(heading.content),))
        return paragraph([opening, *content, closing, TAB, field(f"PAGEREF {name}")], f"TOC{heading.level}")

    def equation(self, equation: tree.Equation, keep: bool) -> list[Element]:
        room = self.width - (2 * _NUMBER_WIDTH if equation.number else EQUATION_INDENT)
        rows = [
            element("Math", [element("DisplayMath"), tex(lead + row)])
            for lead, row in lines(equation.pieces, room / _WIDER_MATHS)
        ]
        if not equation.number or not rows:
            return [self.text([row], "Formula", keep or row is not rows[-1]) for row in rows]
        tag = bookmarked(equation.anchor, inlines((f"({equation.number})",)))
        number = paragraph(tag, "Formula", keep=keep, settings='<w:jc w:val="right"/>')
        cells = (
            GridCell(self.length(_NUMBER_WIDTH), [gap(20, keep)]),
            GridCell(self.length(room), [paragraph([row], "Formula", keep=keep) for row in rows]),
            GridCell(self.length(_NUMBER_WIDTH), [number]),
        )
        return [*grid([cells], self.length(self.indent)), gap(20, keep)]

    def table(self, table: tree.Table, keep: bool) -> list[Element]:
        if not (rows := columns.table_rows(table)):
            return []
        plan = columns.table_columns(table, self.width / WIDER)
        widths = [WIDER * (width + plan.gap) * plan.scale for width in plan.widths]
        aligns = columns.alignments(table, len(widths))
        style = f"Cell{max(int(10 * plan.scale), 3)}"
        written = []
        for at, row in enumerate(rows):
            is_header, is_last = bool(table.header) and not at, at == len(rows) - 1
            borders = (("top", 8),) * (not at) + (("bottom", 8 if is_last else 4),) * (is_header or is_last)
            holds = keep if is_last else is_header or not plan.long
            looks = [f'<w:jc w:val="{_SIDES[side]}"/>' for side in aligns]
            cells = [
                paragraph(_in_line(cell, width / _CELL_SLACK), style, keep=holds, settings=look)
                for cell, look, width in zip(row, looks, widths, strict=True)
            ]
            for place, look in enumerate(looks):
                if image := table.pictured.get((at, place)):
                    shown = drawn(tree.Picture(image, row[place]), self.area.zoom * plan.scale)
                    cells[place] = paragraph([shown], style, keep=holds, settings=look)
            written.append([GridCell(self.length(w), [cell], borders) for w, cell in zip(widths, cells, strict=True)])
        indent, padding = (
            self.length(self.indent + (self.width - sum(widths)) / 2),
            self.length(plan.gap * plan.scale / 3),
        )
        return [*grid(written, indent, padding=padding, header=bool(table.header)), gap(self.length(0.6), keep)]

    def listing(self, listing: tree.BlockList, keeps: list[bool]) -> list[Element]:
        indent = columns.marker_width(listing, self.width) * WIDER
        inner, result = self.inset(indent), []
        for (marker, item), keep in zip(listing.items, keeps, strict=True):
            flow = paging.flow(item, self.area)
            opening, leads = inlines((marker or "•",)), bool(flow)
            if flow and isinstance(first := flow[0][0], tree.Paragraph):
                opening, leads = [*opening, TAB, *inlines(first.content)], flow.pop(0)[1]
            result.append(inner.text(opening, "Item", keep or leads, indent))
            result += [each for block, holds in flow for each in inner.block(block, keep or holds)]
        return result

    def blanks(self, blanks: tree.Blanks, keep: bool) -> list[Element]:
        result, is_short = [], paging.is_unbroken(blanks, self.area)
        rows = boxes.box_lines(blanks, self.width / WIDER, 1.08 * self.unit)
        for line in rows:
            holds = keep if line is rows[-1] else is_short or len(line) == 1
            cells = [GridCell(self.length(WIDER * slot.width), [self.slot(slot, holds)]) for slot in line]
            result += [*grid([cells], self.length(self.indent)), gap(self.length(0.4), holds)]
        return self.unsplit(result, keep) if is_short and len(rows) > 1 else result

    def unsplit(self, content: list[Element], keep: bool) -> list[Element]:
        """In one cell, since LibreOffice does not keep one table with the next."""
        return [*grid([[GridCell(self.length(self.indent + self.width), content)]]), gap(20, keep)]

    def slot(self, slot: boxes.BoxLineSpan, keep: bool) -> Element:
        if slot.content is not None:
            return paragraph(_in_line(slot.content), "Compact", keep=keep)
        line = self.length(boxes.BOX_HEIGHT * slot.lines)
        tall = f'<w:spacing w:before="15" w:after="15" w:line="{line}" w:lineRule="exact"/>'
        tall += '<w:ind w:left="20" w:right="20"/>'
        return paragraph([], "Compact", keep=keep, settings=f"<w:pBdr>{_FRAME}</w:pBdr>{tall}")

    def room(self, room: tree.WritingSpace, keep: bool) -> list[Element]:
        pitch, runs = boxes.ruled_lines(room, self.area.zoom)
        holds = [keep or line < run - 1 for run in runs for line in range(run)]
        rows = [[GridCell(self.length(self.width), [gap(20, each)], (("bottom", 4),))] for each in holds]
        ruled = grid(rows, self.length(self.indent), height=self.length(pitch), colour="BEBEBE") if rows else []
        return [*ruled, gap(self.length(0.6), keep)]

    def fixed(self, page: tree.FixedPage, ending: str) -> Element:
        """A line as tall as the paper would not fit on it, so the picture is a hair smaller."""
        return paragraph([drawn(tree.Figure(page.scene, ()), 0.997)], "Compact", settings=ending)
