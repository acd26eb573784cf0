"""What stands before the blocks of a Word file: a book's title page, or a title with its masthead."""

from __future__ import annotations

from derive.document.tree import Document, Masthead, Picture
from derive.text.inline import Strong
from derive.writers.masthead import banner
from derive.writers.type_area import TypeArea
from derive.writers.word_grids import GridCell, gap, grid
from derive.writers.word_images import drawn
from derive.writers.word_styles import WIDER, length
from derive.writers.word_text import Element, inlines, paragraph

_RULE = (
    '<w:pBdr><w:bottom w:val="single" w:sz="6" w:space="1" w:color="000000"/></w:pBdr>'
    '<w:spacing w:after="140" w:line="80" w:lineRule="exact"/>'
)


def front(document: Document, area: TypeArea) -> list[Element]:
    styles = ("CoverTitle", "Cover") if document.book else ("Title", "Subtitle")
    texts = zip(styles, (document.title, document.subtitle), strict=True)
    result = [paragraph(inlines((text,)), style) for style, text in texts if text]
    if document.book:
        imprint = [paragraph(inlines((line,)), "Cover") for line in document.imprint]
        return [*result, *[gap(length(2, area))] * round(area.height / 7), *imprint]
    if document.masthead:
        result = _masthead(document.masthead, result, document.language, area)
    return [*result, paragraph([], "Compact", settings=_RULE)] if result else []


def _masthead(masthead: Masthead, title: list[Element], language: str, area: TypeArea) -> list[Element]:
    plan = banner(masthead, language, area)
    left = [paragraph(inlines((line if at else Strong((line,)),)), "Compact") for at, line in enumerate(plan.left)]
    right = [paragraph(inlines((line,)), "Compact", settings='<w:jc w:val="right"/>') for line in plan.right]
    if right:
        side = min(WIDER * plan.right_width, plan.width - 2)
        columns = ((plan.width - side - 0.1, left), (side, right))
        left = grid([[GridCell(length(width, area), lines, align="top") for width, lines in columns]])
    words = [*left, *title, gap(20)]
    if not plan.logo:
        return words
    logo = [paragraph([drawn(Picture(plan.logo, ()), area.zoom)], "Compact")]
    cells = (GridCell(length(area.width - plan.width, area), logo), GridCell(length(plan.width, area), words))
    return [*logo, *words] if plan.stacked else grid([cells])
