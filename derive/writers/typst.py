"""A document as Typst source, which needs no package, and no file but those of its pictures."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import assert_never

from derive.document import tree
from derive.figures.resizing import scaled
from derive.latex_maths.nodes import Braced
from derive.text.inline import Inlines
from derive.text.phrases import Words
from derive.writers import boxes, columns, paging
from derive.writers.arranging import NOTE_INDENT, arranged
from derive.writers.breaking import EQUATION_INDENT, Display, break_chain, has_room_for_number
from derive.writers.characters import breakable, tidy
from derive.writers.heights import beside_widths
from derive.writers.masthead import banner
from derive.writers.maths.typst import quoted, to_typst_maths
from derive.writers.type_area import TypeArea, type_area
from derive.writers.typst_figures import drawing, picture
from derive.writers.typst_text import layout, markup

_say = Words(__file__)
_PAPERS = {"a4": "a4", "letter": "us-letter"}
# Control characters, which no tidied text holds: between blocks, and round each that is held to the next.
_BETWEEN, _AROUND = "\x01", "\x02"
_MOST_UNBROKEN_LINES = 30
_ALIGNMENTS = {"l": "left", "c": "center", "r": "right"}


def to_typst(document: tree.Document) -> str:
    language, area = document.language, type_area(document)
    settings = {
        "name": quoted(tidy(document.title)),
        "title": quoted(breakable(document.title)),
        "subtitle": quoted(breakable(document.subtitle)),
        "page-word": quoted(_say("page").text(language)),
        "of-word": quoted(_say("of").text(language)),
        "lang": quoted(language),
        "paper": quoted(_PAPERS[document.paper]),
        "size": f"{tree.FONT_POINTS * area.zoom:.2f}pt",
        "margin": f"(x:{area.side}mm,top:{area.top}mm,bottom:{area.bottom}mm)",
        "footer-gap": f"{area.footer_gap}mm",
        "masthead": _masthead(document.masthead, language, area) if document.masthead else "none",
        "book": "true" if document.book else "false",
        "imprint": _strings(document.imprint),
    }
    arguments = ", ".join(f"{name}: {value}" for name, value in settings.items())
    anchors = paging.anchors(document)
    writer = _TypstWriter(area, area.width, boxes.unit_width(document.blocks), anchors, set(anchors))
    flow = paging.flow(arranged(document.blocks, area), area)
    body = [writer.block(block, keep, not index) for index, (block, keep) in enumerate(flow)]
    for section in paging.wholes(flow, area):
        for index in range(section.start, section.stop):
            block, is_last = flow[index][0], index == section.stop - 1
            if isinstance(block, tree.Blanks):
                body[index] = writer.blanks(block, is_whole=True)
            elif isinstance(block, tree.Paragraph) and not is_last:
                body[index] = writer.unbroken(block)
            if not is_last:
                body[index] = _AROUND + body[index] + _AROUND
    source = _BETWEEN.join((f"#metadata({quoted(breakable(document.footer))})<footer>", *body))
    return f"{_definitions(area.dense)}\n#show: sheet.with({arguments})\n#blocks({quoted(source)})\n"


def _strings(lines: tuple[str, ...]) -> str:
    return "(" + "".join(quoted(breakable(line)) + "," for line in lines) + ")"


def _masthead(masthead: tree.Masthead, language: str, area: TypeArea) -> str:
    plan = banner(masthead, language, area)
    logo = picture(plan.logo, area.zoom) if plan.logo else "none"
    return (
        f"(logo:{logo},stacked:{str(plan.stacked).lower()},width:{plan.width:.2f}em,"
        f"left:{_strings(plan.left)},right:{_strings(plan.right)},right-width:{plan.right_width:.2f}em)"
    )


@cache
def _definitions(dense: bool) -> str:
    """The layouts, and `blocks`, which reads each block of a document by itself.

    Typst reuses what it has set before only if that also came from the same place in the source. With all the blocks
    in one string they all share one place, so the many that a class's papers have in common are set just once.
    """
    layouts = f"#let dense = {str(dense).lower()}\n{layout('maths.typ')}\n{layout('document.typ')}"
    scope = ",".join(f"{name}:{name}" for name in re.findall(r"^#let ([\w-]+)", layouts, re.MULTILINE))
    return f"""{layouts}
#let names = ({scope})
#let blocks(all) = for (at, run) in all.split({quoted(_AROUND)}).enumerate() {{
  let body = for it in run.split({quoted(_BETWEEN)}) {{ eval(it, mode: "markup", scope: names); parbreak() }}
  if calc.odd(at) {{ held(body) }} else {{ body }}
}}"""


@dataclass(frozen=True)
class _TypstWriter:
    """`width` is that of the column that it writes in, and `unit` that of the units after answer boxes, in ems."""

    area: TypeArea
    width: float
    unit: float
    anchors: set[str]
    unplaced: set[str]

    def content(self, content: Inlines) -> str:
        return f"[{markup(content, self.anchors, self.width)}]"

    def unbroken(self, paragraph: tree.Paragraph) -> str:
        """As a block, which can stick to the next. Only a very long one may be split between pages."""
        is_long = columns.extent(paragraph.content)[1] > _MOST_UNBROKEN_LINES * self.width / self.area.zoom
        return f"#lead(breakable:{str(is_long).lower()}){self.content(paragraph.content)}"

    def nested(self, blocks: tuple[tree.Block, ...], width: float, opening: str = "") -> str:
        """In a narrower column. `opening` starts the first line."""
        inner, flow = replace(self, width=width), paging.flow(blocks, self.area)
        parts = [inner.block(block, keep, True) for block, keep in flow]
        if opening and flow and isinstance(first := flow[0][0], tree.Paragraph):
            line = opening + markup(first.content, self.anchors, width)
            parts[0] = f"#lead[{line}]" if flow[0][1] else f"#par[{line}]"
        elif opening:
            parts.insert(0, f"#alone[{opening}]" if parts else opening)
        return "[" + "\n\n".join(parts) + "]"

    def block(self, block: tree.Block, keep: bool, first: bool) -> str:
        room = self.width - EQUATION_INDENT
        match block:
            case tree.Paragraph(content, is_caption=True):
                return f"#table-caption{self.content(content)}"
            case tree.Paragraph(content):
                return f"#lead{self.content(content)}" if keep else markup(content, self.anchors, self.width)
            case tree.Equation(pieces, number, anchor) if number:
                label = f"<at-{anchor}>" if anchor in self.anchors else ""
                if has_room_for_number(pieces, room):
                    return f"#numbered({quoted(str(number))})[{_equation(pieces, room)}]{label}"
                return _equation(block.numbered, room) + label
            case tree.Equation(pieces):
                return _equation(pieces, room)
            case tree.Heading():
                return self.heading(block, first)
            case tree.Table():
                return self.table(block)
            case tree.Figure() | tree.Picture():
                return f"#illustration({self.figure(block)})"
            case tree.Beside(blocks, figure):
                text, side = beside_widths(block, self.width)
                shown = replace(self, width=side).figure(figure)
                return f"#beside({text:.2f}em,{side:.2f}em,{self.nested(blocks, text)},{shown})"
            case tree.Items():
                indent = columns.marker_width(block, self.width)
                items = (f"({self.content((marker or '•',))},{self.content(text)})" for marker, text in block.items)
                is_long = str(not paging.is_unbroken(block, self.area)).lower()
                return f"#items({indent:.2f}em,{is_long},{','.join(items)})"
            case tree.BlockList():
                return self.listing(block)
            case tree.Note():
                return f"#note{self.content(block.content)}"
            case tree.Aside(blocks):
                return f"#note{self.nested(blocks, self.width - NOTE_INDENT)}"
            case tree.Blanks():
                return self.blanks(block)
            case tree.WritingSpace():
                pitch, runs = boxes.ruled_lines(block, self.area.zoom)
                return f"#room({pitch:.3f}em,{','.join(map(str, runs))})" if runs else ""
            case tree.FixedPage(scene):
                return f"#page(margin:0pt,footer:none,place(top+left,{drawing(scene)}))"
            case tree.Contents():
                return f"#contents({self.content((block.title,))})"
            case tree.PageBreak():
                return "#pagebreak(weak:true)"
            case tree.StepGroup():
                raise AssertionError("the flow has no groups")
        assert_never(block)

    def figure(self, figure: tree.Figure | tree.Picture) -> str:
        """Two arguments: the drawing and the caption."""
        zoom = self.area.zoom
        drawn = drawing(scaled(figure.scene, zoom)) if isinstance(figure, tree.Figure) else picture(figure.image, zoom)
        return f"{drawn},{self.content(figure.caption) if figure.caption else 'none'}"

    def listing(self, listing: tree.BlockList) -> str:
        indent = columns.marker_width(listing, self.width)
        items = (
            self.nested(item, self.width - indent, f"#marker({indent:.2f}em,{self.content((marker or '•',))});")
            for marker, item in listing.items
        )
        is_long = str(not paging.is_unbroken(listing, self.area)).lower()
        return f"#listing({indent:.2f}em,{is_long},{','.join(items)})"

    def heading(self, heading: tree.Heading, first: bool) -> str:
        level = min(max(heading.level, 1), 3)
        label = f"<at-{heading.anchor}>" if heading.anchor in self.unplaced else ""
        self.unplaced.discard(heading.anchor)
        aside = self.content(heading.aside) if heading.aside else "none"
        title = (
            f"[#heading(level:{level}{'' if heading.listed else ',outlined:false'})[{markup(heading.content)}]{label}]"
        )
        return ("#pagebreak(weak:true)\n" if level == 1 and not first else "") + f"#headline({level},{title},{aside})"

    def table(self, table: tree.Table) -> str:
        if not (rows := columns.table_rows(table)):
            return ""
        plan = columns.table_columns(table, self.width)
        # With automatic widths, Typst would lay out every cell twice.
        widths = "".join(f"{width:.2f}em," for width in plan.widths)
        level = "+horizon," if table.pictures or table.stretched is not None else ","
        align = "".join(_ALIGNMENTS[letter] + level for letter in columns.alignments(table, len(plan.widths)))
        drawn = {place: picture(image, self.area.zoom * plan.scale) for place, image in table.pictured.items()}
        cells = [
            "".join((drawn.get((at, place)) or self.content(cell)) + "," for place, cell in enumerate(row))
            for at, row in enumerate(rows)
        ]
        header = cells.pop(0) if table.header else ""
        is_long = plan.long or not paging.is_short((table,), self.area)
        options = f"({widths}),({align}),{plan.gap}em,{plan.scale:.3f}em,{str(is_long).lower()}"
        return f"#ruled({options},({header}),(\n" + "\n".join(cells) + "))"

    def slot(self, slot: boxes.BoxLineSpan) -> str:
        return f"({slot.width:.2f}em,{slot.lines if slot.content is None else self.content(slot.content)}),"

    def blanks(self, blanks: tree.Blanks, is_whole: bool = False) -> str:
        lines = ("".join(map(self.slot, line)) for line in boxes.box_lines(blanks, self.width, self.unit))
        is_long = str(not (is_whole or paging.is_unbroken(blanks, self.area))).lower()
        return f"#blanks({is_long}," + ",\n".join(f"({line})" for line in lines) + ")"


@lru_cache(maxsize=1024)
def _equation(pieces: tuple[str, ...], room: float) -> str:
    return "\n".join(map(_display, break_chain(pieces, room)))


def _display(display: Display) -> str:
    if len(display.lines) == 1:
        body = to_typst_maths(display.lead + display.lines[0])
    else:
        body = to_typst_maths(display.lead or (Braced(()),)) + "\\\n".join(
            "&" + to_typst_maths(line) for line in display.lines
        )
    return f"#formula(fit($ {body} $,{display.room:.2f}em))" if display.tight else f"#formula($ {body} $)"
