"""A document as Typst source, which needs no other file and no package."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from itertools import cycle, zip_longest
from typing import assert_never

from derive.document import tree
from derive.maths.nodes import Braced
from derive.text.inline import Inlines
from derive.text.phrases import Words
from derive.writers import columns, paging
from derive.writers.breaking import Display, break_chain, has_room_for_number
from derive.writers.characters import breakable, tidy
from derive.writers.maths.typst import quoted, to_typst_maths
from derive.writers.typst_figures import drawing, picture
from derive.writers.typst_text import layout, markup

_say = Words(__file__)
_PAPERS = {"a4": "a4", "letter": "us-letter"}
# Control characters, which no tidied text holds: between blocks, and round each that is held to the next.
_BETWEEN, _AROUND = "\x01", "\x02"
_MOST_UNBROKEN_LINES = 30
_ALIGNMENTS = {"l": "left", "c": "center", "r": "right"}


def to_typst(document: tree.Document) -> str:
    language = document.language
    settings = {
        "name": quoted(tidy(document.title)),
        "title": quoted(breakable(document.title)),
        "subtitle": quoted(breakable(document.subtitle)),
        "page-word": quoted(_say("page").text(language)),
        "of-word": quoted(_say("of").text(language)),
        "lang": quoted(language),
        "paper": quoted(_PAPERS[document.paper]),
        "side": f"{paging.side_margin_mm(document)}mm",
        "book": "true" if document.book else "false",
        "imprint": "(" + "".join(quoted(breakable(line)) + "," for line in document.imprint) + ")",
    }
    arguments = ", ".join(f"{name}: {value}" for name, value in settings.items())
    writer = _Writer(document)
    flow = paging.flow(document.blocks)
    body = [writer.block(block, keep, not index) for index, (block, keep) in enumerate(flow)]
    for section in paging.wholes([block for block, _ in flow]):
        for index in range(section.start, section.stop - 1):
            block = flow[index][0]
            source = writer.unbroken(block) if isinstance(block, tree.Paragraph) else body[index]
            body[index] = _AROUND + source + _AROUND
    source = _BETWEEN.join((f"#metadata({quoted(breakable(document.footer))})<footer>", *body))
    return f"{_definitions()}\n#show: sheet.with({arguments})\n#blocks({quoted(source)})\n"


@cache
def _definitions() -> str:
    """The layouts, and `blocks`, which reads each block of a document by itself.

    Typst reuses what it has set before only if that also came from the same place in the source. With all the blocks
    in one string they all share one place, so the many that a class's papers have in common are set just once.
    """
    layouts = f"{layout('maths.typ')}\n{layout('document.typ')}"
    scope = ",".join(f"{name}:{name}" for name in re.findall(r"^#let ([\w-]+)", layouts, re.MULTILINE))
    return f"""{layouts}
#let names = ({scope})
#let blocks(all) = for (at, run) in all.split({quoted(_AROUND)}).enumerate() {{
  let body = for it in run.split({quoted(_BETWEEN)}) {{ eval(it, mode: "markup", scope: names); parbreak() }}
  if calc.odd(at) {{ held(body) }} else {{ body }}
}}"""


class _Writer:
    def __init__(self, document: tree.Document) -> None:
        self.anchors = paging.anchors(document)
        self.unplaced = set(self.anchors)

    def content(self, content: Inlines) -> str:
        return f"[{markup(content, self.anchors)}]"

    def unbroken(self, paragraph: tree.Paragraph) -> str:
        """As a block, which can stick to the next. Only a very long one may be split between pages."""
        is_long = columns.extent(paragraph.content)[1] > _MOST_UNBROKEN_LINES * paging.TEXT_WIDTH
        return f"#lead(breakable:{str(is_long).lower()}){self.content(paragraph.content)}"

    def block(self, block: tree.Block, keep: bool, first: bool) -> str:
        match block:
            case tree.Paragraph():
                return f"#lead{self.content(block.content)}" if keep else markup(block.content, self.anchors)
            case tree.Equation(pieces, number) if number and has_room_for_number(pieces):
                return f"#numbered({number})[{_equation(pieces)}]"
            case tree.Equation():
                return _equation(block.numbered)
            case tree.Heading():
                return self.heading(block, first)
            case tree.Table():
                return self.table(block)
            case tree.Figure():
                caption = self.content(block.caption) if block.caption else "none"
                return f"#illustration({drawing(block.scene)},{caption})"
            case tree.Picture(image, words):
                return f"#illustration({picture(image, min(image.width, 150))},{self.content(words)})"
            case tree.Beside(blocks, figure):
                return "\n\n".join(self.block(*each, False) for each in paging.flow((*blocks, figure)))
            case tree.Listing(entries):
                return "\n\n".join(
                    self.block(*each, False)
                    for marker, item in entries
                    for each in paging.flow((tree.Paragraph((marker or "•",)), *item))
                )
            case tree.Room(height):
                return f"#rect(width:100%,height:{min(height, 220)}mm,stroke:0.4pt)"
            case tree.FixedPage(scene):
                return f"#page(margin:0pt,footer:none,place(top+left,{drawing(scene)}))"
            case tree.Items():
                items = (f"({self.content((marker or '•',))},{self.content(text)})" for marker, text in block.items)
                return f"#items({columns.marker_width(block):.2f}em,{','.join(items)})"
            case tree.Note():
                return f"#note{self.content(block.content)}"
            case tree.Aside(blocks):
                return "#note[" + "\n\n".join(self.block(*each, False) for each in paging.flow(blocks)) + "]"
            case tree.Blanks():
                return self.blanks(block)
            case tree.Contents():
                return f"#contents({self.content((block.title,))})"
            case tree.PageBreak():
                return "#pagebreak(weak:true)"
            case tree.Group():
                raise AssertionError("the flow has no groups")
        assert_never(block)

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
        plan = columns.table_columns(table)
        # With automatic widths, Typst would lay out every cell twice.
        widths = "".join(f"{width:.2f}em," for width in plan.widths)
        align = "".join(_ALIGNMENTS[letter] + "," for letter in columns.alignments(table, len(plan.widths)))
        cells = ["".join(self.content(cell) + "," for cell in row) for row in rows]
        header = cells.pop(0) if table.header else ""
        options = f"({widths}),({align}),{plan.gap}em,{plan.scale:.3f}em,{str(plan.long).lower()}"
        return f"#ruled({options},({header}),(\n" + "\n".join(cells) + "))"

    def blanks(self, blanks: tree.Blanks) -> str:
        plan = columns.answer_boxes(blanks)
        openings = [f"blank({each.label:.2f}em,{each.box:.2f}em,{each.unit:.2f}em" for each in plan]
        fields = [
            f"{opening},{self.content(label)},{self.content(unit)})"
            for opening, (label, unit) in zip(cycle(openings), blanks.fields)
        ]
        rows = zip_longest(*[iter(fields)] * len(plan), fillvalue="[]")
        return "#blanks(" + ",\n".join(f"({','.join(row)},)" for row in rows) + ")"


@lru_cache(maxsize=1024)
def _equation(pieces: tuple[str, ...]) -> str:
    return "\n".join(map(_display, break_chain(pieces)))


def _display(display: Display) -> str:
    if len(display.lines) == 1:
        body = to_typst_maths(display.lead + display.lines[0])
    else:
        body = to_typst_maths(display.lead or (Braced(()),)) + "\\\n".join(
            "&" + to_typst_maths(line) for line in display.lines
        )
    return f"#tight($ {body} $)" if display.tight else f"#formula($ {body} $)"
