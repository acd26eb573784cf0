"""A document as one LaTeX file, which pdflatex compiles with no other file but those of its pictures."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import count
from typing import Any, assert_never

import jinja2
from pylatex import NoEscape, Package

from derive.document import tree
from derive.figures.scene import LABEL_POINTS
from derive.resources import TEMPLATES
from derive.text.inline import Inlines, source
from derive.text.phrases import Words
from derive.writers import boxes, columns, paging
from derive.writers.arranging import NOTE_INDENT, arranged
from derive.writers.attachments import FOLDER, attached_name
from derive.writers.breaking import EQUATION_INDENT, Display, break_chain, has_room_for_number
from derive.writers.characters import tidy
from derive.writers.heights import beside_widths
from derive.writers.latex_tables import latex_table
from derive.writers.latex_text import markup, maths
from derive.writers.masthead import banner
from derive.writers.palette import COLOURS
from derive.writers.tikz import colour_name, to_tikz
from derive.writers.type_area import EM_MM, TypeArea, type_area

_say = Words(__file__)
_BABEL = {"en": "english", "es": "spanish,es-noshorthands,es-nodecimaldot,es-nolayout"}
_HEADINGS = {1: "chapterline", 2: "sectionline", 3: "partline"}
# The ems of a page's height that go to each line of a table in pieces.
_PIECE_LINE = 2.7


def to_latex(document: tree.Document) -> str:
    """`latex_text.unprintable` finds in the result the characters that pdflatex has no glyph for."""
    area, anchors = type_area(document), paging.anchors(document)
    writer = _LatexWriter(
        area, area.width, boxes.unit_width(document.blocks), document.book, anchors, set(anchors), count(1)
    )
    flow = paging.flow(arranged(document.blocks, area), area)
    body = [writer.block(block, keep, not index) for index, (block, keep) in enumerate(flow)]
    long_tables = [index for index, text in enumerate(body) if text.startswith(r"\begin{longruled}")]
    for section in paging.wholes(flow, area):
        if not any(section.start <= index < section.stop for index in long_tables):
            name = "whole" if isinstance(flow[section.start][0], tree.Heading) else "together"
            body[section.start] = f"\\begin{{{name}}}\n{body[section.start]}"
            body[section.stop - 1] += f"\n\\end{{{name}}}"
    # A long table lets the page end just before it, so what leads into it first makes sure of room for a few rows.
    for index in long_tables:
        start = index
        while start and (flow[start - 1][1] or isinstance(flow[start - 1][0], tree.Heading)):
            start -= 1
        body[start] = f"\\room{{{6 + 3 * min(index - start, 3)}}}\n{body[start]}"
    return _layout().render(
        packages=_packages(document.language, document.paper, area),
        dense=area.dense,
        ragged=document.font_size >= 14,
        masthead=_masthead(document.masthead, document.language, area) if document.masthead else None,
        opens_fixed=bool(flow) and isinstance(flow[0][0], tree.FixedPage),
        language=document.language,
        colours={colour_name(colour): value for colour, value in COLOURS.items()},
        label_scale=f"{LABEL_POINTS / tree.FONT_POINTS:.3f}",
        name=_pdf_string(document.title),
        title=markup((document.title,)),
        subtitle=markup((document.subtitle,)),
        footer=markup((document.footer,)),
        page_word=_say("page").text(document.language),
        of_word=_say("of").text(document.language),
        book=document.book,
        imprint=[markup((line,)) for line in document.imprint],
        body="\n\n".join(body),
    )


def _masthead(masthead: tree.Masthead, language: str, area: TypeArea) -> dict[str, Any]:
    plan = banner(masthead, language, area)
    return {
        "logo": _graphic(plan.logo) if plan.logo else "",
        "stacked": plan.stacked,
        "width": _length(plan.width),
        "left": [markup((line,)) for line in plan.left],
        "right": [markup((line,)) for line in plan.right],
        "right_width": _length(plan.right_width),
    }


def _length(ems: float) -> str:
    return f"{ems * EM_MM:.2f}mm"


def _graphic(image: tree.Image) -> str:
    size = f"width={image.width:.2f}mm,height={image.height:.2f}mm"
    return rf"\includegraphics[{size}]{{{FOLDER}/{attached_name(image, 'tex')}}}"


@cache
def _layout() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES / "layouts"),
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<!",
        comment_end_string="!>",
        trim_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    return environment.get_template("document.tex.j2")


@cache
def _packages(language: str, paper: str, area: TypeArea) -> str:
    """Another type size is TeX's own magnification, under which "true" lengths are those on the paper."""
    page, unit = ([], "mm") if area.zoom == 1 else ([f"mag={round(1000 * area.zoom)}", "truedimen"], "truemm")
    page += [f"{paper}paper", f"hmargin={area.side}{unit}", f"top={area.top}{unit}", f"bottom={area.bottom}{unit}"]
    page += [f"footskip={area.footer_gap + 2.2 * area.zoom:.1f}{unit}"]
    packages = [
        Package("fontenc", options=["T1"]),
        Package("inputenc", options=["utf8"]),
        Package("lmodern"),
        Package("babel", options=NoEscape(_BABEL.get(language, _BABEL["en"]))),
        Package("geometry", options=page),
        *map(Package, ("amsmath", "amssymb", "array", "booktabs", "longtable", "tikz")),
        Package("hyperref", options=["hidelinks", "unicode", "bookmarks=false"]),
        Package("bookmark"),
    ]
    return "\n".join(package.dumps() for package in packages)


def _pdf_string(text: str) -> str:
    """Any text, for a PDF's title or bookmarks, where no font limits it."""
    return "".join(
        character if character.isascii() and (character.isalnum() or character in " .,:") else _coded(character)
        for character in tidy(text)
    )


def _coded(character: str) -> str:
    return rf'\unichar{{"{ord(character):04X}}}'


@dataclass(frozen=True)
class _LatexWriter:
    """`width` is that of the column that it writes in, and `unit` that of the units after answer boxes, in ems."""

    area: TypeArea
    width: float
    unit: float
    book: bool
    anchors: set[str]
    unplaced: set[str]
    headings: Iterator[int]

    def text(self, content: Inlines) -> str:
        return markup(content, self.anchors, self.width)

    def nested(self, blocks: tuple[tree.Block, ...], width: float) -> str:
        inner = replace(self, width=width)
        return "\n\n".join(inner.block(block, keep, True) for block, keep in paging.flow(blocks, self.area))

    def block(self, block: tree.Block, keep: bool, first: bool) -> str:
        room = self.width - EQUATION_INDENT
        match block:
            case tree.Paragraph(content, is_caption=True):
                return rf"\tablecaption{{{self.text(content)}}}"
            case tree.Paragraph():
                return self.text(block.content) + (r"\keepwithnext" if keep else "")
            case tree.Equation(pieces, number, anchor) if number:
                tag = rf"\target{{at-{anchor}}}" if anchor in self.anchors else ""
                if has_room_for_number(pieces, room):
                    tag += rf"\hfill({number})"
                else:
                    pieces = block.numbered
                return _equation(pieces, room).replace(r"\formula", rf"\formula[{tag}]", 1)
            case tree.Equation(pieces):
                return _equation(pieces, room)
            case tree.Heading():
                return self.heading(block, first)
            case tree.Table():
                lines, is_outermost = self.area.height / _PIECE_LINE, self.width == self.area.width
                return latex_table(block, self.text, self.width, lines, is_outermost)
            case tree.Figure() | tree.Picture():
                return rf"\illustration{self.figure(block)}"
            case tree.Beside(blocks, figure):
                text, side = beside_widths(block, self.width)
                shown = replace(self, width=side).figure(figure)
                return f"\\beside{{{_length(text)}}}{{{_length(side)}}}{{%\n{self.nested(blocks, text)}}}{shown}"
            case tree.Items():
                indent = columns.marker_width(block, self.width)
                items = (rf"\entry{{{markup((marker or '•',))}}}{self.text(text)}" for marker, text in block.items)
                entries = ("\\keepwithnext\n" if paging.is_unbroken(block, self.area) else "\n").join(items)
                return "\n".join((rf"\begin{{items}}{{{indent:.2f}em}}", entries, r"\end{items}"))
            case tree.BlockList():
                return self.listing(block)
            case tree.Note():
                return rf"\note{{\leavevmode\strut{{}}{self.text(block.content)}\strut}}"
            case tree.Aside(blocks):
                return rf"\note{{{self.nested(blocks, self.width - NOTE_INDENT)}}}"
            case tree.Blanks():
                return self.blanks(block)
            case tree.WritingSpace():
                pitch, runs = boxes.ruled_lines(block, self.area.zoom)
                return rf"\writingroom{{{_length(pitch)}}}{{{','.join(map(str, runs))}}}" if runs else ""
            case tree.FixedPage(scene):
                return f"\\fixedpage{{{1 / self.area.zoom:.5f}}}{{%\n{to_tikz(scene)}}}"
            case tree.Contents():
                return rf"\contents{{{markup((block.title,))}}}"
            case tree.PageBreak():
                return r"\clearpage"
            case tree.StepGroup():
                raise AssertionError("the flow has no groups")
        assert_never(block)

    def heading(self, heading: tree.Heading, first: bool) -> str:
        level = min(max(heading.level, 1), 3)
        target = f"at-{heading.anchor}" if heading.anchor in self.unplaced else f"heading-{next(self.headings)}"
        self.unplaced.discard(heading.anchor)
        title = markup(heading.content)
        is_listed = level < 3 and heading.listed
        marks = rf"\listed{{{level}}}{{{target}}}{{{title}}}" if is_listed else rf"\target{{{target}}}"
        marks += rf"\label{{{target}}}" if self.book and heading.anchor else ""
        if self.book and level < 3:
            name = _pdf_string(source(heading.content).replace("$", ""))
            marks += rf"\bookmark[level={level + (not is_listed)},dest={target}]{{{name}}}"
        opening = "\\clearpage\n" if level == 1 and not first else ""
        opening += f"\\gdef\\chaptertitle{{{title}}}\n" if level == 1 and self.book else ""
        command = "problemline" if level == 2 and not is_listed else _HEADINGS[level]
        return rf"{opening}\{command}{{{title}}}{{{self.text(heading.aside)}}}" + f"%\n  {{{marks}}}"

    def figure(self, figure: tree.Figure | tree.Picture) -> str:
        """Two arguments: the drawing and the caption."""
        drawn = to_tikz(figure.scene) if isinstance(figure, tree.Figure) else _graphic(figure.image)
        return f"{{%\n{drawn}}}{{{self.text(figure.caption)}}}"

    def listing(self, listing: tree.BlockList) -> str:
        indent = columns.marker_width(listing, self.width)
        items = []
        for marker, item in listing.items:
            flow = paging.flow(item, self.area)
            command = "marker" if not flow or isinstance(flow[0][0], tree.Paragraph) else "lonemarker"
            items.append(rf"\{command}{{{markup((marker or '•',))}}}{self.nested(item, self.width - indent)}")
        return "\n".join((rf"\begin{{listing}}{{{indent:.2f}em}}", *items, r"\end{listing}"))

    def blanks(self, blanks: tree.Blanks) -> str:
        lines = boxes.box_lines(blanks, self.width, self.unit)
        is_long = not paging.is_unbroken(blanks, self.area)
        rows = []
        for number, line in enumerate(lines, 1):
            penalty = 0 if number == len(lines) else 500 if is_long and len(line) > 1 else 10000
            rows.append(rf"\blankrow{{{penalty}}}{{{''.join(map(self.slot, line))}}}")
        return "\n".join((r"\begin{blanks}", *rows, r"\end{blanks}"))

    def slot(self, slot: boxes.BoxLineSpan) -> str:
        width = _length(slot.width)
        if slot.content is None:
            return rf"\blank[{slot.lines}]{{{width}}}" if slot.lines > 1 else rf"\blank{{{width}}}"
        return rf"\slot{{{width}}}{{{self.text(slot.content)}}}" if slot.content else rf"\kern{width}"


@lru_cache(maxsize=1024)
def _equation(pieces: tuple[str, ...], room: float) -> str:
    return "\n".join(map(_display, break_chain(pieces, room)))


def _display(display: Display) -> str:
    if len(display.lines) == 1:
        return rf"\formula{{{maths(display.lead + display.lines[0])}}}"
    lines = "\\\\\n  ".join("&" + maths(line) for line in display.lines)
    return f"\\formula{{\\begin{{aligned}}\\relax\n  {maths(display.lead)}{lines}\n\\end{{aligned}}}}"
