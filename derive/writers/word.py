"""A document as a Word file with native equations. Pandoc is given its own syntax tree, so text is never markup."""

from __future__ import annotations

import base64
import json
import os
import re
import subprocess
from dataclasses import dataclass
from typing import Any, assert_never

from derive.document import tree
from derive.errors import invalid
from derive.maths.nodes import Nodes
from derive.maths.parse import parse
from derive.text.inline import Code, Emphasis, Inline, Inlines, LineBreak, Link, Math, Strong
from derive.text.phrases import Words
from derive.writers.outline import anchored, listed_headings, top_level
from derive.writers.plain import plain_text, visible
from derive.writers.portable import lines, portable
from derive.writers.word_styles import dressed

Element = dict[str, Any]

_say = Words(__file__, "screen.toml")
_API_VERSION = [1, 23]
_SECONDS = 300
_PPI = 220
_SIDES = {"l": "AlignLeft", "c": "AlignCenter", "r": "AlignRight"}
_TABLE_LINE = 85  # characters
_UPRIGHT = re.compile(r"\\mathrm\{((?:[^{}]|\{[^{}]*\})*)\}")
_OPENING_SIGN = re.compile(r"^(\{\})|^(?==|\\approx)")
_LETTERS = re.compile(r"(?<![\\A-Za-z])[A-Za-z]+")
_DECIMAL_COMMA = re.compile(r"(\d+)\{,\}(\d+)")


def to_docx(document: tree.Document) -> bytes:
    """The same document always gives the same bytes."""
    command = [_pandoc(), "--from=json", "--to=docx", "--output=-"]
    blocks = anchored(document.blocks)
    texts = {"title": document.title, "subtitle": document.subtitle, "lang": document.language}
    syntax = {
        "pandoc-api-version": _API_VERSION,
        "meta": {key: _element("MetaString", visible(text)) for key, text in texts.items() if text},
        "blocks": _Writer(blocks, top_level(blocks)).all(blocks),
    }
    try:
        done = subprocess.run(
            command,
            input=json.dumps(syntax).encode(),
            capture_output=True,
            timeout=_SECONDS,
            env={**os.environ, "SOURCE_DATE_EPOCH": "946684800"},
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise invalid(_say("pandoc_failed", reason=str(error))) from error
    complaint = " ".join(done.stderr.decode(errors="replace").split())
    # Pandoc only warns of a formula that it cannot set, and prints its source instead.
    if done.returncode or "Could not convert TeX math" in complaint:
        raise invalid(_say("pandoc_failed", reason=complaint[:300]))
    return dressed(done.stdout, document)


def _pandoc() -> str:
    try:
        import pypandoc

        return str(pypandoc.get_pandoc_path())
    except (ImportError, OSError) as error:
        raise invalid(_say("no_pandoc"), "derive-machines[word]") from error


def _element(kind: str, content: Any = None) -> Element:
    return {"t": kind} if content is None else {"t": kind, "c": content}


def _attributes(anchor: str = "", **pairs: str) -> list[Any]:
    return [anchor, [], [[key.replace("_", "-"), value] for key, value in pairs.items()]]


def _raw(kind: str, markup: str) -> Element:
    return _element(kind, ["openxml", markup])


_TAB = _raw("RawInline", "<w:r><w:tab/></w:r>")


def _tex(row: Nodes) -> str:
    """Units and decimal commas go in as text. As maths, LibreOffice slants the former and spaces out the latter."""

    def upright(found: re.Match[str]) -> str:
        return found[0] if r"\text" in found[0] else "{" + _LETTERS.sub(r"\\text{\g<0>}", found[1]) + "}"

    tex = _DECIMAL_COMMA.sub(r"{\\text{\1,\2}}", _UPRIGHT.sub(upright, portable(row)))
    # It also prints an error for a sign with nothing before it, as where a chain goes on to another line.
    return _OPENING_SIGN.sub("\\\\text{\u00a0}", tex)


def _inlines(content: Inlines) -> list[Element]:
    return [_inline(item) for item in content if item != Math("")]


def _inline(item: Inline) -> Element:
    match item:
        case str():
            return _element("Str", visible(item))
        case Math(latex):
            return _element("Math", [_element("InlineMath"), _tex(parse(latex))])
        case Code(text):
            return _element("Code", [_attributes(), visible(text)])
        case LineBreak():
            return _element("LineBreak")
        case Strong(content):
            return _element("Strong", _inlines(content))
        case Emphasis(content):
            return _element("Emph", _inlines(content))
        case Link(anchor, content):
            return _element("Link", [_attributes(), _inlines(content), [f"#{anchor}", ""]])
        case _:
            assert_never(item)


def _paragraph(content: list[Element], style: str = "") -> Element:
    paragraph = _element("Para", content)
    return _element("Div", [_attributes(custom_style=style), [paragraph]]) if style else paragraph


@dataclass(frozen=True)
class _Writer:
    whole: tuple[tree.Block, ...]
    top: int

    def all(self, blocks: tuple[tree.Block, ...]) -> list[Element]:
        return [element for block in blocks for element in self.block(block)]

    def block(self, block: tree.Block) -> list[Element]:
        match block:
            case tree.Heading(level, content, anchor, aside):
                text = _inlines(content) + ([_TAB, *_inlines(aside)] if aside else [])
                heading = _element("Header", [level - self.top + 1, _attributes(anchor), text])
                return self.block(tree.PageBreak()) * (level == 1 and block is not self.whole[0]) + [heading]
            case tree.Paragraph(content):
                return [_paragraph(_inlines(content))]
            case tree.Equation():
                rows = [lead + row for lead, row in lines(block.numbered)]
                return [_paragraph([_element("Math", [_element("DisplayMath"), _tex(row)])]) for row in rows]
            case tree.Table():
                return [_table(block)] if block.header or block.rows else []
            case tree.Figure(scene, caption):
                from derive.writers.images import to_png

                address = "data:image/png;base64," + base64.b64encode(to_png(scene, _PPI)).decode()
                size = _attributes(width=f"{scene.width:.1f}mm")
                image = _element("Image", [size, _inlines((plain_text(caption),)), [address, ""]])
                return [_paragraph([image], "Drawing"), *[_paragraph(_inlines(caption), "Legend")] * bool(caption)]
            case tree.Picture(given, caption):
                from derive.writers.images import image_as

                address = "data:image/png;base64," + base64.b64encode(image_as(given, "png", _PPI)).decode()
                image = _element("Image", [_attributes(width=f"{min(given.width, 150):.1f}mm"), [], [address, ""]])
                return [_paragraph([image], "Drawing"), *[_paragraph(_inlines(caption), "Legend")] * bool(caption)]
            case tree.Beside(blocks, figure):
                return self.all((*blocks, figure))
            case tree.Listing(listed):
                return [each for marker, item in listed for each in self.all((tree.Paragraph((marker or "•",)), *item))]
            case tree.Room(height):
                return [_paragraph([_inline("\u00a0")])] * round(height / 8)
            case tree.FixedPage(scene):
                return self.all((tree.PageBreak(), tree.Figure(scene, ())))
            case tree.Items(items):
                return [_paragraph([_inline(marker or "•"), _TAB, *_inlines(text)], "Item") for marker, text in items]
            case tree.Note(content):
                return [_paragraph(_inlines(content), "Note")]
            case tree.Blanks(fields):
                return [_paragraph(_inlines((*label, f" {'_' * 24} ", *unit))) for label, unit in fields]
            case tree.Group(blocks) | tree.Aside(blocks):
                return self.all(blocks)
            case tree.Contents(title):
                return [_paragraph([_inline(title)], "TOC Heading")] + [
                    _paragraph([_TAB] * (heading.level - self.top) + [_inline(Link(heading.anchor, heading.content))])
                    for heading in listed_headings(self.whole)
                ]
            case tree.PageBreak():
                return [_raw("RawBlock", '<w:p><w:r><w:br w:type="page"/></w:r></w:p>')]
            case _:
                assert_never(block)


def _table(table: tree.Table) -> Element:
    def row(cells: tuple[Inlines, ...]) -> list[Any]:
        # Word centres a formula that has a paragraph to itself; an invisible character keeps it in line.
        texts = [(*cell, "\u200b") if len(cell) == 1 and isinstance(cell[0], Math) else cell for cell in cells]
        written = [[_attributes(), _element("AlignDefault"), 1, 1, [_element("Plain", _inlines(t))]] for t in texts]
        return [_attributes(), written]

    header = [table.header] if table.header else []
    sizes = [min(45, 4 + max(map(len, map(plain_text, cells)))) for cells in zip(*header, *table.rows, strict=True)]
    total = max(_TABLE_LINE, sum(sizes))
    columns = [
        [_element(_SIDES[side]), _element("ColWidth", size / total)]
        for side, size in zip(table.align, sizes, strict=True)
    ]
    head, body = [_attributes(), list(map(row, header))], [_attributes(), 0, [], list(map(row, table.rows))]
    return _element("Table", [_attributes(), [None, []], columns, head, [body], [_attributes(), []]])
