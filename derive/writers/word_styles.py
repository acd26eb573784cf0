"""What pandoc's Word file lacks: the paper's size, a footer, our own styles, and the properties of each paragraph."""

from __future__ import annotations

import io
import re
import zipfile
from functools import cache
from typing import TYPE_CHECKING
from xml.sax.saxutils import escape

from derive.document.tree import FONT_POINTS, Document, FixedPage
from derive.resources import TEMPLATES
from derive.text.phrases import Words
from derive.writers.plain import visible
from derive.writers.type_area import EM_MM, TypeArea, type_area
from derive.writers.word_images import at_full_size

if TYPE_CHECKING:
    from jinja2 import Template

# A computer that lacks the file's font may put one this much wider in its place.
WIDER = 1.17

_say = Words(__file__, "screen.toml")
_SCHEMAS = "http://schemas.openxmlformats.org"
_FOOTER_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.footer+xml"
_SETTINGS = (
    f'<?xml version="1.0" encoding="UTF-8"?><w:settings xmlns:w="{_SCHEMAS}/wordprocessingml/2006/main">{{}}<w:compat>'
    '<w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
    "</w:compat></w:settings>"
)
_PANDOCS_OWN = r"<w:pPr>(?:(?!</w:pPr>).)*</w:pPr>\s*(?=<w:pPr>)"


def twips(millimetres: float) -> int:
    """Word's lengths are twentieths of a point."""
    return round(millimetres * 1440 / 25.4)


def length(ems: float, area: TypeArea) -> int:
    return twips(ems * EM_MM * area.zoom)


def section(area: TypeArea, *, bare: bool = False, cover: bool = False) -> str:
    """The properties of the pages up to here. `bare` ones have no margins or footer, and a `cover` has no footer."""
    top, side, bottom = (0, 0, 0) if bare else map(twips, (area.top, area.side, area.bottom))
    footer = 0 if bare else twips(9 if area.dense else 11)
    return (
        f'<w:sectPr><w:footerReference w:type="default" r:id="{"blank" if bare else "footer"}"/>'
        f'<w:pgSz w:w="{twips(area.paper[0])}" w:h="{twips(area.paper[1])}"/>'
        f'<w:pgMar w:top="{top}" w:right="{side}" w:bottom="{bottom}" w:left="{side}" w:header="0" '
        f'w:footer="{footer}" w:gutter="0"/>{"<w:titlePg/>" * cover}</w:sectPr>'
    )


def dressed(data: bytes, document: Document) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}

    def edit(name: str, pattern: str, replacement: str) -> None:
        parts[name] = re.sub(pattern, lambda _: replacement, parts[name].decode(), flags=re.DOTALL).encode()

    area = type_area(document)
    ends_bare = bool(document.blocks) and isinstance(document.blocks[-1], FixedPage)
    last = r"(?:<w:sectPr\s*/>|<w:sectPr\b(?:(?!</w:sectPr>).)*</w:sectPr>)(?=\s*</w:body>)"
    edit("word/document.xml", last, section(area, bare=ends_bare, cover=document.book and not ends_bare))
    edit("word/document.xml", _PANDOCS_OWN, "")
    parts["word/document.xml"] = at_full_size(parts["word/document.xml"].decode()).encode()
    edit(
        "docProps/core.xml", r"<dc:title\s*/>|<dc:title>.*?</dc:title>", f"<dc:title>{_text(document.title)}</dc:title>"
    )
    # Word works out the page numbers in a book's contents when it opens the file.
    parts["word/settings.xml"] = _SETTINGS.format('<w:updateFields w:val="true"/>' * document.book).encode()
    styles = _styles().render(
        size=lambda ems: round(2 * ems * FONT_POINTS * area.zoom),
        space=lambda ems: round(20 * ems * FONT_POINTS * area.zoom * (0.7 if area.dense else 1)),
        width=twips(area.width_mm),
        dense=area.dense,
        language=document.language,
    )
    parts["word/styles.xml"] = styles.encode()
    for name, content in (("footer", _footer(document)), ("blank", "")):
        relation = f'<Relationship Id="{name}" Type="{_SCHEMAS}/officeDocument/2006/relationships/footer" '
        edit("word/_rels/document.xml.rels", "(?=</Relationships>)", f'{relation}Target="{name}.xml"/>')
        edit(
            "[Content_Types].xml",
            "(?=</Types>)",
            f'<Override PartName="/word/{name}.xml" ContentType="{_FOOTER_TYPE}"/>',
        )
        parts[f"word/{name}.xml"] = (
            f'<?xml version="1.0" encoding="UTF-8"?><w:ftr xmlns:w="{_SCHEMAS}/wordprocessingml/2006/main">'
            f'<w:p><w:pPr><w:pStyle w:val="Footer"/></w:pPr>{content}</w:p></w:ftr>'
        ).encode()

    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as archive:
        for name, part in parts.items():
            archive.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return result.getvalue()


@cache
def _styles() -> Template:
    from jinja2 import Environment, StrictUndefined

    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.from_string((TEMPLATES / "layouts" / "word-styles.xml.j2").read_text(encoding="utf-8"))


def _text(text: str) -> str:
    return escape(visible(text))


def _footer(document: Document) -> str:
    def run(text: str) -> str:
        return f'<w:r><w:t xml:space="preserve">{_text(text)}</w:t></w:r>'

    page, of = (_say(key).text(document.language) for key in ("page", "of"))
    number, count = (f'<w:fldSimple w:instr="{field}">{run("1")}</w:fldSimple>' for field in ("PAGE", "NUMPAGES"))
    numbering = number if document.book else run(f"{page}\u00a0") + number + run(f"\u00a0{of}\u00a0") + count
    return f"{run(document.footer)}<w:r><w:tab/></w:r>{numbering}"
