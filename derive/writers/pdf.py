"""A document as a PDF, by either engine. The same document always gives the same bytes."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace

from derive.document.tree import Document, FixedPage
from derive.errors import invalid, suggestion
from derive.figures.scene import Scene
from derive.text.phrases import Words
from derive.writers.attachments import attachments, images_in
from derive.writers.type_area import type_area
from derive.writers.typst import to_typst
from derive.writers.typst_engine import Files, compile_images, compile_pdf

ENGINES = ("typst", "latex")
_say = Words(__file__)
_PAGE_COUNT = re.compile(rb"/Type\s*/Pages\s*/Count (\d+)")
_OVERFULL = re.compile(r"^Overfull \\[hv]box \(([\d.]+)pt too \w+\).*", re.MULTILINE)
# Less than this past the margin is not seen.
_TOLERANCE_MM = 0.5


@dataclass(frozen=True)
class Pdf:
    """`missing` has the characters that could not be printed; `overflows` says where ink is past the margin."""

    data: bytes = field(repr=False)
    pages: int
    missing: str = ""
    overflows: tuple[str, ...] = ()


def to_pdf(document: Document, engine: str = "typst", *, strict: bool = False) -> Pdf:
    """pdflatex always reports overflows. With Typst, looking for them takes `strict` and a second rendering."""
    if engine not in ENGINES:
        raise invalid(_say("unknown_engine", name=engine, hint=suggestion(engine, ENGINES)), "engine")
    if engine == "latex":
        return _by_pdflatex(document)
    files = {image.file_name: image.data for image in images_in(document)}
    data, missing = compile_pdf(to_typst(document), files)
    overflows = _ink_in_margins(document, files) if strict else ()
    return Pdf(data, int(_PAGE_COUNT.findall(data)[0]), missing, overflows)


def page_images(document: Document, ppi: float) -> list[bytes]:
    """Each page of Typst's PDF, as a PNG."""
    files = {image.file_name: image.data for image in images_in(document)}
    return compile_images(to_typst(document), files, format="png", ppi=ppi)


def _by_pdflatex(document: Document) -> Pdf:
    from derive.writers.latex import to_latex
    from derive.writers.latex_text import unprintable
    from derive.writers.pdflatex import run_pdflatex

    source = to_latex(document)
    data, log = run_pdflatex(source, files=attachments(document, "tex"))
    pages = int(re.findall(r"Output written on .*\((\d+) page", log)[-1])
    overflows = tuple(box[0] for box in _OVERFULL.finditer(log) if float(box[1]) * 25.4 / 72.27 > _TOLERANCE_MM)
    return Pdf(data, pages, unprintable(source), overflows)


def _ink_in_margins(document: Document, files: Files) -> tuple[str, ...]:
    """With the column of text painted white, a sound page is the same picture as an empty page added at the end."""
    # A fixed page has no margins to keep to.
    blocks = (FixedPage(Scene(1, 1, ())) if isinstance(block, FixedPage) else block for block in document.blocks)
    source, area = to_typst(replace(document, blocks=tuple(blocks))), type_area(document)
    width = area.width_mm + 2 * _TOLERANCE_MM
    cover = f"place(dx:{area.side - _TOLERANCE_MM}mm,top+left,rect(width:{width}mm,height:110%,fill:white))"
    covered = f"#set page(foreground:{cover})\n{source}\n#page(footer:none)[]"
    *pages, empty = compile_images(covered, files, format="png", ppi=50.8)
    return tuple(f"page {number}" for number, page in enumerate(pages, 1) if page != empty)
