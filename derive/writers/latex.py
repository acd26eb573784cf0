"""A document as one LaTeX file, which pdflatex compiles with no other file beside it."""

from __future__ import annotations

from functools import cache, lru_cache
from itertools import cycle
from typing import assert_never

import jinja2
from pylatex import LongTable, NoEscape, Package, Tabular

from derive.document import tree
from derive.figures.scene import LABEL_POINTS
from derive.resources import TEMPLATES
from derive.text.inline import Inlines, source
from derive.text.phrases import Words
from derive.writers import columns, paging
from derive.writers.attachments import FOLDER, attached_name
from derive.writers.breaking import Display, break_chain, has_room_for_number
from derive.writers.characters import tidy
from derive.writers.latex_text import markup, maths
from derive.writers.palette import COLOURS
from derive.writers.tikz import colour_name, to_tikz

_say = Words(__file__)
_BABEL = {"en": "english", "es": "spanish,es-noshorthands,es-nodecimaldot,es-nolayout"}
_HEADINGS = {1: "chapterline", 2: "sectionline", 3: "partline"}
_PIECE_LINES = 24
_Row = tuple[Inlines, ...]
_RAGGED = {"l": r"\raggedright", "c": r"\centering", "r": r"\raggedleft"}


def to_latex(document: tree.Document) -> str:
    """`latex_text.unprintable` finds in the result the characters that pdflatex has no glyph for."""
    writer = _Writer(document)
    flow = paging.flow(document.blocks)
    body = [writer.block(block, keep, not index) for index, (block, keep) in enumerate(flow)]
    long_tables = [index for index, text in enumerate(body) if text.startswith(r"\begin{longruled}")]
    for section in paging.wholes([block for block, _ in flow]):
        if not any(section.start <= index < section.stop for index in long_tables):
            body[section.start] = f"\\begin{{whole}}\n{body[section.start]}"
            body[section.stop - 1] += "\n\\end{whole}"
    # A long table lets the page end just before it, so what leads into it first makes sure of room for a few rows.
    for index in long_tables:
        start = index
        while start and (flow[start - 1][1] or isinstance(flow[start - 1][0], tree.Heading)):
            start -= 1
        body[start] = f"\\room{{{6 + 3 * min(index - start, 3)}}}\n{body[start]}"
    return _layout().render(
        packages=_packages(document.language, document.paper, paging.side_margin_mm(document)),
        language=document.language,
        colours={colour_name(colour): value for colour, value in COLOURS.items()},
        label_scale=f"{LABEL_POINTS / paging.FONT_POINTS:.3f}",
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
def _packages(language: str, paper: str, side: float) -> str:
    page = [f"{paper}paper", f"hmargin={side}mm", "top=20mm", "bottom=24mm", "footskip=11mm"]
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


class _Writer:
    def __init__(self, document: tree.Document) -> None:
        self.book = document.book
        self.anchors = paging.anchors(document)
        self.unplaced = set(self.anchors)
        self.headings = 0

    def text(self, content: Inlines) -> str:
        return markup(content, self.anchors)

    def block(self, block: tree.Block, keep: bool, first: bool) -> str:
        match block:
            case tree.Paragraph():
                return self.text(block.content) + (r"\keepwithnext" if keep else "")
            case tree.Equation(pieces, number) if number and has_room_for_number(pieces):
                return _equation(pieces).replace(r"\formula", rf"\formula[\hfill({number})]", 1)
            case tree.Equation():
                return _equation(block.numbered)
            case tree.Heading():
                return self.heading(block, first)
            case tree.Table():
                return self.table(block)
            case tree.Figure():
                return f"\\illustration{{%\n{to_tikz(block.scene)}}}{{{self.text(block.caption)}}}"
            case tree.Picture(image, words):
                name = f"{FOLDER}/{attached_name(image, 'tex')}"
                graphic = rf"\includegraphics[width={min(image.width, 150):.2f}mm]{{{name}}}"
                return rf"\illustration{{{graphic}}}{{{self.text(words)}}}"
            case tree.Beside(blocks, figure):
                return "\n\n".join(self.block(*each, False) for each in paging.flow((*blocks, figure)))
            case tree.Listing(entries):
                return "\n\n".join(
                    self.block(*each, False)
                    for marker, item in entries
                    for each in paging.flow((tree.Paragraph((marker or "•",)), *item))
                )
            case tree.Room(height):
                return rf"\tikz\draw(0,0)rectangle(\linewidth-1pt,{min(height, 220)}mm);"
            case tree.FixedPage(scene):
                placed = rf"\put(0,-{scene.height}mm){{{to_tikz(scene)}}}"
                hook = rf"\AddToHookNext{{shipout/foreground}}{{{placed}}}"
                return rf"\clearpage\thispagestyle{{empty}}{hook}\null\clearpage"
            case tree.Items():
                items = (rf"\entry{{{markup((marker or '•',))}}}{self.text(text)}" for marker, text in block.items)
                return "\n".join((rf"\begin{{items}}{{{columns.marker_width(block):.2f}em}}", *items, r"\end{items}"))
            case tree.Note():
                return rf"\note{{{self.text(block.content)}}}"
            case tree.Aside(blocks):
                return "\\note{" + "\n\n".join(self.block(*each, False) for each in paging.flow(blocks)) + "}"
            case tree.Blanks():
                return self.blanks(block)
            case tree.Contents():
                return rf"\contents{{{markup((block.title,))}}}"
            case tree.PageBreak():
                return r"\clearpage"
            case tree.Group():
                raise AssertionError("the flow has no groups")
        assert_never(block)

    def heading(self, heading: tree.Heading, first: bool) -> str:
        level = min(max(heading.level, 1), 3)
        self.headings += 1
        target = f"at-{heading.anchor}" if heading.anchor in self.unplaced else f"heading-{self.headings}"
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

    def table(self, table: tree.Table) -> str:
        if not (rows := columns.table_rows(table)):
            return ""
        plan = columns.table_columns(table)
        header, body = (rows[0], rows[1:]) if table.header else ((), rows)
        aligns = columns.alignments(table, len(plan.widths))
        if plan.long and plan.scale >= columns.SMALL:
            grid = self.grid(LongTable, plan, aligns, header, body)
            return f"\\begin{{longruled}}{{{10.95 * plan.scale:.2f}}}{{{plan.gap / 2}em}}\n{grid}\n\\end{{longruled}}"
        # Fonts cut for tiny sizes are wider, so such a table is scaled as a picture, in pieces that fit a page.
        count = max(1, int(len(rows) * _PIECE_LINES / plan.scale / plan.lines))
        pieces = [body[start : start + count] for start in range(0, len(body), count)] or [[]]
        return "\n".join(
            f"\\ruled{{{plan.scale:.3f}}}{{{plan.gap / 2}em}}{{%\n{self.grid(Tabular, plan, aligns, header, piece)}}}"
            for piece in pieces
        )

    def grid(self, kind: type[Tabular], plan: columns.Columns, aligns: str, header: _Row, body: list[_Row]) -> str:
        specification = "".join(
            rf">{{{_RAGGED[letter]}\arraybackslash}}p{{{width:.2f}em}}" if plan.wraps else letter
            for letter, width in zip(aligns, plan.widths, strict=True)
        )
        grid = kind(specification, booktabs=True, width=len(aligns))
        if header:
            grid.add_row(self.cells(header))
            grid.add_hline()
            if kind is LongTable:
                grid.end_table_header()
        for row in body:
            first, *rest = cells = self.cells(row)
            strut = r"\tallrow{}" if any(r"\frac" in cell for cell in cells) else ""
            grid.add_row([NoEscape(strut + first), *rest])
        return str(grid.dumps())

    def cells(self, row: _Row) -> list[NoEscape]:
        # A star or a bracket that opens a row would be read as part of the command before it.
        cells = (self.text(cell).strip() for cell in row)
        return [NoEscape("{}" + cell if cell.startswith(("*", "(")) else cell) for cell in cells]

    def blanks(self, blanks: tree.Blanks) -> str:
        plan = columns.answer_boxes(blanks)
        openings = [rf"\blank{{{each.label:.2f}em}}{{{each.box:.2f}em}}{{{each.unit:.2f}em}}" for each in plan]
        fields = [
            f"{opening}{{{self.text(label)}}}{{{self.text(unit)}}}"
            for opening, (label, unit) in zip(cycle(openings), blanks.fields)
        ]
        rows = ["\\hfill\n  ".join(fields[start : start + len(plan)]) for start in range(0, len(fields), len(plan))]
        lines = (rf"\blankrow{{{row}}}" for row in rows)
        return "\n".join((rf"\begin{{blanks}}{{{len(rows)}}}", *lines, r"\end{blanks}"))


@lru_cache(maxsize=1024)
def _equation(pieces: tuple[str, ...]) -> str:
    return "\n".join(map(_display, break_chain(pieces)))


def _display(display: Display) -> str:
    if len(display.lines) == 1:
        return rf"\formula{{{maths(display.lead + display.lines[0])}}}"
    lines = "\\\\\n  ".join("&" + maths(line) for line in display.lines)
    return f"\\formula{{\\begin{{aligned}}\\relax\n  {maths(display.lead)}{lines}\n\\end{{aligned}}}}"
