"""A document as a web page that needs no network and no script, and its parts for other pages to use."""

from __future__ import annotations

import base64
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from html import escape
from itertools import dropwhile
from typing import TYPE_CHECKING, Literal, assert_never

from derive.document import tree
from derive.maths.nodes import Nodes, Space
from derive.maths.parse import parse
from derive.resources import TEMPLATES
from derive.text.inline import Code, Emphasis, Inline, Inlines, LineBreak, Link, Math, Strong
from derive.text.phrases import Words
from derive.writers.breaking import break_chain
from derive.writers.mathml import to_mathml
from derive.writers.maths.widths import maths_width
from derive.writers.outline import anchored, listed_headings, top_level
from derive.writers.plain import plain_text, visible
from derive.writers.portable import chain, continued, portable, terms
from derive.writers.svg import inline_svg

if TYPE_CHECKING:
    from jinja2 import Template

Maths = Literal["mathml", "tex"]
FONT_NAME = "derive-math.woff2"

_LAYOUTS = TEMPLATES / "layouts"
_say = Words(__file__, "screen.toml")
_NARROW = 12  # ems: a stretch of formula that fits beside a left side on a telephone
_TELEPHONE, _DESK = 23, 28  # ems: the room for a formula on each, with the indents that breaking allows for
_PUNCTUATED = re.compile(r"([(¿¡«“]*)<math\b.*?</math>([,.;:)?!»”]*)", re.DOTALL)
_SIDES = {"l": "left", "c": "center", "r": "right"}


def to_html(document: tree.Document) -> str:
    """One file, with its stylesheet and font inside."""
    return _layout().render(
        language=document.language,
        title=visible(document.title),
        subtitle=visible(document.subtitle),
        footer=visible(document.footer),
        book=document.book,
        paper=document.paper,
        page_footer="".join(f"\\{ord(character):x} " for character in visible(document.footer)),
        page_word=_say("page").text(document.language),
        of_word=_say("of").text(document.language),
        stylesheet=stylesheet(),
        body=blocks_html(document.blocks, document.language),
    )


def blocks_html(
    blocks: Iterable[tree.Block],
    language: str = "en",
    *,
    maths: Maths = "mathml",
    image: Callable[[tree.Figure], str] | None = None,
    picture: Callable[[tree.Picture], str] | None = None,
    first_heading: int = 2,
) -> str:
    """The blocks as a fragment, which `stylesheet()` styles. Each group is a `<section class="step">`.

    For a page that is not ours, `maths="tex"` leaves formulas to MathJax, between `\\( \\)` and `\\[ \\]`, and gives
    tables their own styles; `image` returns the `<img>` that stands for a figure's drawing, and `picture`
    that for an author's image. The most important heading is set at level `first_heading`.
    """
    whole = anchored(tuple(blocks))
    return _Writer(whole, language, maths, image, picture, first_heading - top_level(whole)).all(whole)


def inlines_html(content: Inlines, *, maths: Maths = "mathml") -> str:
    """A browser may break a line on either side of a formula, so each is tied to the punctuation that touches it."""
    html = _inlines(content, maths)
    return _PUNCTUATED.sub(lambda it: f'<span class="tied">{it[0]}</span>' if it[1] or it[2] else it[0], html)


@cache
def stylesheet(font_url: str = "") -> str:
    """The CSS of the pages. It holds the font, unless it is told where `font()` is served."""
    url = font_url or "data:font/woff2;base64," + base64.b64encode(font()).decode()
    return (_LAYOUTS / "page.css").read_text(encoding="utf-8").replace(FONT_NAME, url)


def font() -> bytes:
    """The maths font, as WOFF2."""
    return (_LAYOUTS / "fonts" / FONT_NAME).read_bytes()


@cache
def _layout() -> Template:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, keep_trailing_newline=True)
    return environment.from_string((_LAYOUTS / "page.html.j2").read_text(encoding="utf-8"))


def _text(text: str, maths: Maths) -> str:
    escaped = escape(visible(text), quote=False)
    if maths == "tex":  # an element between the two characters of a delimiter hides it from MathJax
        for delimiter in ("\\(", "\\[", "\\b", "\\r", "\\e", "$$"):
            escaped = escaped.replace(delimiter, f"<span>{delimiter[0]}</span>{delimiter[1]}")
        escaped = escaped.replace("$$", "<span>$</span>$")
    return escaped


def _inlines(content: Inlines, maths: Maths) -> str:
    return "".join(_inline(item, maths) for item in content)


def _inline(item: Inline, maths: Maths) -> str:
    match item:
        case str():
            return _text(item, maths)
        case Math(latex) if maths == "tex":
            return _inline_tex(latex)
        case Math(latex):
            return "<wbr>".join(map(to_mathml, terms(parse(latex), _NARROW)))
        case Code(text):
            return f"<code>{_text(text, maths)}</code>"
        case LineBreak():
            return "<br>"
        case Strong(content):
            return f"<strong>{_inlines(content, maths)}</strong>"
        case Emphasis(content):
            return f"<em>{_inlines(content, maths)}</em>"
        case Link(anchor, content):
            return f'<a href="#{escape(anchor)}">{_inlines(content, maths)}</a>'
        case _:
            assert_never(item)


@lru_cache(maxsize=4096)
def _inline_tex(latex: str) -> str:
    return rf"\({escape(portable(parse(latex)), quote=False)}\)"


@lru_cache(maxsize=2048)
def _display_tex(pieces: tuple[str, ...]) -> str:
    return rf"<p>\[{escape(' '.join(chain(pieces).splitlines()), quote=False)}\]</p>"


def _terms(piece: str, follows: bool) -> list[Nodes]:
    """The stretches between which a browser may break. A sum within a bracket, a fraction or a root gives it no such
    place, so one too long even for a desk is broken as on paper, to the width of a telephone."""
    parts = terms(parse(piece), _NARROW)
    if max(map(maths_width, parts)) > _DESK:
        displays = break_chain((piece,), _TELEPHONE)
        lines = (line for display in displays for line in display.lines)
        parts = [tuple(dropwhile(lambda node: isinstance(node, Space), line)) for line in lines]
        parts[0] = displays[0].lead + parts[0]
    return [continued(parts[0]) if follows else parts[0], *parts[1:]]


def _label(content: Inlines) -> str:
    return inlines_html(content).replace("<wbr>", "")


@dataclass(frozen=True)
class _Writer:
    whole: tuple[tree.Block, ...]
    language: str
    maths: Maths
    image: Callable[[tree.Figure], str] | None
    linked: Callable[[tree.Picture], str] | None
    shift: int

    def all(self, blocks: Iterable[tree.Block]) -> str:
        return "\n".join(map(self.block, blocks))

    def inlines(self, content: Inlines) -> str:
        return inlines_html(content, maths=self.maths)

    def block(self, block: tree.Block) -> str:
        match block:
            case tree.Heading(level, content, anchor, aside):
                tag, target = f"h{min(6, level + self.shift)}", f' id="{escape(anchor)}"' if anchor else ""
                side = f' <span class="aside">{self.inlines(aside)}</span>' if aside else ""
                return f'<div class="heading level-{level}"><{tag}{target}>{self.inlines(content)}</{tag}>{side}</div>'
            case tree.Paragraph(content):
                return f"<p>{self.inlines(content)}</p>"
            case tree.Equation(pieces, number) if number and self.maths == "mathml":
                return f'<div class="numbered">{self.equation(pieces)}<span>({number})</span></div>'
            case tree.Equation():
                return self.equation(block.numbered)
            case tree.Table():
                return self.table(block)
            case tree.Figure():
                return self.figure(block)
            case tree.Picture(image, caption):
                data = (
                    f"data:image/{image.format.replace('svg', 'svg+xml')};base64,"
                    + base64.b64encode(image.data).decode()
                )
                tag = self.linked(block) if self.linked else f'<img src="{data}" alt="" style="max-width:100%">'
                return f"<p>{tag}<br>{self.inlines(caption)}</p>"
            case tree.Beside(blocks, figure):
                return self.all((*blocks, figure))
            case tree.Listing(listed):
                return "".join(self.all((tree.Paragraph((marker or "•",)), *item)) for marker, item in listed)
            case tree.Room(height):
                return f'<div style="height:{height}mm;border:1px solid"></div>'
            case tree.FixedPage(scene):
                return self.figure(tree.Figure(scene, ()))
            case tree.Items(items):
                return self.items(items)
            case tree.Note(content):
                return f'<p class="note" role="note">{self.inlines(content)}</p>'
            case tree.Aside(blocks):
                return f'<div class="note" role="note">{self.all(blocks)}</div>'
            case tree.Blanks(fields):
                box = '<span class="box"></span>' if self.maths == "mathml" else "_" * 16
                rows = (
                    f"<p><span>{self.inlines(label)}</span> {box} <span>{self.inlines(unit)}</span></p>"
                    for label, unit in fields
                )
                return f'<div class="blanks">{"".join(rows)}</div>'
            case tree.Group(blocks):
                tag = "section" if self.maths == "mathml" else "div"
                return f'<{tag} class="step">\n{self.all(blocks)}\n</{tag}>'
            case tree.Contents(title):
                entries = "".join(
                    f'<li class="level-{heading.level}">{self.inlines((Link(heading.anchor, heading.content),))}</li>'
                    for heading in listed_headings(self.whole)
                )
                return f'<nav class="contents"><h2>{self.inlines((title,))}</h2><ul>{entries}</ul></nav>'
            case tree.PageBreak():
                return '<hr class="page-break">'
            case _:
                assert_never(block)

    def equation(self, pieces: tuple[str, ...]) -> str:
        """Each piece is a box of terms, so that a browser breaks between pieces first and within one if it must."""
        pieces = tuple(filter(parse, pieces))
        if not pieces:
            return ""
        if self.maths == "tex":
            return _display_tex(pieces)
        first, *rest = (
            "".join(to_mathml(term, True) for term in _terms(piece, bool(index))) for index, piece in enumerate(pieces)
        )
        links = "".join(f"<span>{piece}</span>" for piece in rest)
        # A short left side stands clear, with the relation signs under each other.
        if rest and maths_width(parse(pieces[0])) < 4:
            return f'<div class="equation hanging"><span>{first}</span><div>{links}</div></div>'
        return f'<div class="equation"><div><span>{first}</span>{links}</div></div>'

    def table(self, table: tree.Table) -> str:
        # A learning platform has none of our stylesheet, and limits the size of a file.
        is_bare = self.maths == "tex"
        row_style = ' style="border-bottom:1px solid #bbb"' * is_bare
        table_style = ' cellpadding="6" style="border-collapse:collapse"' * is_bare

        def row(cells: tuple[Inlines, ...], tag: str) -> str:
            written = []
            for cell, side in zip(cells, table.align, strict=True):
                style = f'class="{side}"'
                if is_bare:
                    style = f'style="text-align:{_SIDES[side]}"'
                scope = ' scope="col"' if tag == "th" else ""
                written.append(f"<{tag}{scope} {style}>{self.inlines(cell)}</{tag}>")
            return f"<tr{row_style}>{''.join(written)}</tr>"

        head = f"<thead>{row(table.header, 'th')}</thead>" if table.header else ""
        body = "\n".join(row(cells, "td") for cells in table.rows)
        # Names and values set two to a row, which a narrow page sets one to a row.
        kind = "table pairs" if not table.header and table.align == "llll" else "table"
        return f'<div class="{kind}"><table{table_style}>{head}<tbody>\n{body}\n</tbody></table></div>'

    def figure(self, figure: tree.Figure) -> str:
        caption = self.inlines(figure.caption)
        if self.image:
            return f"<p>{self.image(figure)}{'<br>' * bool(caption)}{caption}</p>"
        description = plain_text(figure.caption) or _say("untitled_figure").text(self.language)
        drawing = inline_svg(figure.scene, description, _label)
        return f"<figure>{drawing}{f'<figcaption>{caption}</figcaption>' if caption else ''}</figure>"

    def items(self, items: tuple[tuple[str, Inlines], ...]) -> str:
        entries = []
        for marker, content in items:
            if not marker:
                entries.append(f"<li>{self.inlines(content)}</li>")
                continue
            style = 'class="marked"' if self.maths == "mathml" else 'style="list-style-type:none"'
            entries.append(
                f"<li {style}><span>{self.inlines((marker,))}</span> <span>{self.inlines(content)}</span></li>"
            )
        return f'<ul class="items">{"".join(entries)}</ul>'
