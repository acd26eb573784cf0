"""A document as a web page that needs no network and no script, and its parts for other pages to use."""

from __future__ import annotations

import base64
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from html import escape
from typing import TYPE_CHECKING, assert_never

from derive.document import tree
from derive.resources import TEMPLATES
from derive.text.inline import CrossReference, Inlines
from derive.text.phrases import Words
from derive.writers.arranging import arranged
from derive.writers.boxes import unit_width
from derive.writers.columns import extent
from derive.writers.html_text import Maths, equation_html, inlines_html
from derive.writers.masthead import occasion
from derive.writers.outline import anchored, listed_headings, top_level
from derive.writers.plain import plain_text, visible
from derive.writers.svg import inline_svg
from derive.writers.type_area import type_area

if TYPE_CHECKING:
    from jinja2 import Template

FONT_NAME = "derive-math.woff2"

_LAYOUTS = TEMPLATES / "layouts"
_say = Words(__file__, "screen.toml")
# A label of more ems than this has a line to itself.
_SHORT_LABEL = 17
_SIDES = {"l": "left", "c": "center", "r": "right"}


def to_html(document: tree.Document) -> str:
    """One file, with its stylesheet and font inside."""
    area, head = type_area(document), document.masthead
    return _layout().render(
        zoom=area.zoom,
        dense=document.dense,
        masthead=head
        and {
            "logo": head.logo and _address(head.logo),
            "left": [visible(line) for line in (head.institution, head.course) if line],
            "right": list(map(visible, occasion(head, document.language))),
        },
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
        body=blocks_html(arranged(document.blocks, area), document.language),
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
    return _HtmlWriter(whole, language, maths, image, picture, first_heading - top_level(whole)).all(whole)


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


def _address(image: tree.Image) -> str:
    return f"data:image/{image.format.replace('svg', 'svg+xml')};base64,{base64.b64encode(image.data).decode()}"


def _small_picture(image: tree.Image, description: Inlines) -> str:
    style = f"--width:{image.width:.1f};max-width:none;vertical-align:middle"
    return f'<img class="picture" src="{_address(image)}" alt="{escape(plain_text(description))}" style="{style}">'


def _label(content: Inlines) -> str:
    return inlines_html(content).replace("<wbr>", "")


@dataclass(frozen=True)
class _HtmlWriter:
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
            case tree.Paragraph(content, is_caption=True):
                return f'<p class="caption">{self.inlines(content)}</p>'
            case tree.Paragraph(content):
                return f"<p>{self.inlines(content)}</p>"
            case tree.Equation(pieces, number, anchor) if number and self.maths == "mathml":
                target = f' id="{escape(anchor)}"' if anchor else ""
                return f'<div class="numbered"{target}>{equation_html(pieces, self.maths)}<span>({number})</span></div>'
            case tree.Equation():
                return equation_html(block.numbered, self.maths)
            case tree.Table():
                return self.table(block)
            case tree.Figure():
                return self.figure(block)
            case tree.Picture():
                return self.picture(block)
            case tree.Beside(blocks, figure) if self.maths == "mathml":
                return f'<div class="beside"><div>{self.all(blocks)}</div>{self.block(figure)}</div>'
            case tree.Beside(blocks, figure):
                return self.all((*blocks, figure))
            case tree.BlockList():
                return self.listing(block)
            case tree.WritingSpace(height):
                return f'<div class="room" style="--height:{height:.1f}"></div>' * (self.maths == "mathml")
            case tree.FixedPage(scene):
                return f'<div class="fixed">{self.figure(tree.Figure(scene, ()))}</div>'
            case tree.Items(items):
                return self.items(items)
            case tree.Note(content):
                return f'<p class="note" role="note">{self.inlines(content)}</p>'
            case tree.Aside(blocks):
                return f'<div class="note" role="note">{self.all(blocks)}</div>'
            case tree.Blanks():
                return self.blanks(block)
            case tree.StepGroup(blocks):
                tag = "section" if self.maths == "mathml" else "div"
                return f'<{tag} class="step">\n{self.all(blocks)}\n</{tag}>'
            case tree.Contents(title):
                links = [
                    (each.level, CrossReference(each.anchor, each.content)) for each in listed_headings(self.whole)
                ]
                entries = "".join(f'<li class="level-{level}">{self.inlines((link,))}</li>' for level, link in links)
                return f'<nav class="contents"><h2>{self.inlines((title,))}</h2><ul>{entries}</ul></nav>'
            case tree.PageBreak():
                return '<hr class="page-break">'
            case _:
                assert_never(block)

    def table(self, table: tree.Table) -> str:
        # A learning platform has none of our stylesheet, and limits the size of a file.
        is_bare = self.maths == "tex"
        row_style = ' style="border-bottom:1px solid #bbb"' * is_bare
        table_style = ' cellpadding="6" style="border-collapse:collapse"' * is_bare

        def row(cells: tuple[Inlines, ...], tag: str, at: int = 0) -> str:
            written = []
            for place, (cell, side) in enumerate(zip(cells, table.align, strict=True)):
                style = f'class="{side}"'
                if is_bare:
                    style = f'style="text-align:{_SIDES[side]}"'
                scope = ' scope="col"' if tag == "th" else ""
                image = table.pictured.get((at, place))
                content = _small_picture(image, cell) if image else self.inlines(cell)
                written.append(f"<{tag}{scope} {style}>{content}</{tag}>")
            return f"<tr{row_style}>{''.join(written)}</tr>"

        head = f"<thead>{row(table.header, 'th')}</thead>" if table.header else ""
        body = "\n".join(row(cells, "td", at) for at, cells in enumerate(table.rows, bool(table.header)))
        # Names and values set two to a row, which a narrow page sets one to a row.
        kind = "table pairs" if table.is_paired else "table"
        return f'<div class="{kind}"><table{table_style}>{head}<tbody>\n{body}\n</tbody></table></div>'

    def figure(self, figure: tree.Figure) -> str:
        caption = self.inlines(figure.caption)
        if self.image:
            return f"<p>{self.image(figure)}{'<br>' * bool(caption)}{caption}</p>"
        description = plain_text(figure.caption) or _say("untitled_figure").text(self.language)
        drawing = inline_svg(figure.scene, description, _label)
        return f"<figure>{drawing}{f'<figcaption>{caption}</figcaption>' if caption else ''}</figure>"

    def picture(self, picture: tree.Picture) -> str:
        image, caption = picture.image, self.inlines(picture.caption)
        description = escape(plain_text(picture.caption) or _say("untitled_figure").text(self.language))
        if self.linked:
            return f"<p>{self.linked(picture)}{'<br>' * bool(caption)}{caption}</p>"
        style = f"--width:{image.width:.1f}"
        if self.maths == "tex":
            style = f"width:{image.width:.1f}mm;max-width:100%"
        tag = f'<img class="picture" src="{_address(image)}" alt="{description}" style="{style}">'
        return f"<figure>{tag}{f'<figcaption>{caption}</figcaption>' if caption else ''}</figure>"

    def blanks(self, blanks: tree.Blanks) -> str:
        box = '<span class="box"></span>' if self.maths == "mathml" else "_" * 16
        if blanks.lines > 1:
            box = box.replace("<span", f'<span style="flex-basis:100%;height:{2 * blanks.lines}em"')
        is_long = not blanks.paired and any(extent(label)[1] > _SHORT_LABEL for label, _ in blanks.fields)
        rows = "".join(
            f"<p><span>{self.inlines(label)}</span> {box} <span>{self.inlines(unit)}</span></p>"
            for label, unit in blanks.fields
        )
        kind = "blanks" + (" wide" if blanks.wide else " long" if is_long else " paired" if blanks.paired else "")
        return f'<div class="{kind}" style="--unit:{unit_width(self.whole):.1f}em">{rows}</div>'

    def listing(self, listing: tree.BlockList) -> str:
        entries = []
        for marker, blocks in listing.items:
            mark, body = self.inlines((marker,)), self.all(blocks)
            if not marker:
                entries.append(f"<li>{body}</li>")
            elif self.maths == "mathml":
                entries.append(f'<li class="marked"><span>{mark}</span> <div>{body}</div></li>')
            else:
                body = f"<p>{mark} {body[3:]}" if body.startswith("<p>") else f"<p>{mark}</p>{body}"
                entries.append(f'<li style="list-style-type:none">{body}</li>')
        return f'<ul class="items">{"".join(entries)}</ul>'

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
