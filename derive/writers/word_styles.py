"""What pandoc's Word file lacks: the paper's size, a footer, and the look of our own paragraph styles."""

from __future__ import annotations

import io
import re
import zipfile
from xml.sax.saxutils import escape

from derive.document.tree import Document
from derive.text.phrases import Words
from derive.writers.plain import visible

_say = Words(__file__, "screen.toml")
_SCHEMAS = "http://schemas.openxmlformats.org"
# Lengths are twentieths of a point.
_PAPERS = {"a4": (11906, 16838), "letter": (12240, 15840)}
_MARGIN = 1304
_STYLES = {
    "Drawing": '<w:keepNext/><w:jc w:val="center"/>',
    "Legend": '<w:spacing w:before="0"/><w:jc w:val="center"/>',
    "Item": '<w:spacing w:before="60" w:after="60"/><w:ind w:left="567" w:hanging="567"/>',
    "Note": '<w:pBdr><w:left w:val="single" w:sz="18" w:space="8" w:color="999999"/></w:pBdr><w:ind w:left="227"/>',
}
_FOOTER_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.footer+xml"


def dressed(data: bytes, document: Document) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}

    def edit(name: str, pattern: str, replacement: str) -> None:
        parts[name] = re.sub(pattern, replacement, parts[name].decode(), flags=re.DOTALL).encode()

    width, height = _PAPERS[document.paper]
    tabs = f'<w:tabs><w:tab w:val="right" w:pos="{width - 2 * _MARGIN}"/></w:tabs>'
    margins = " ".join(f'w:{side}="{_MARGIN}"' for side in ("top", "right", "bottom", "left"))
    section = (
        f'<w:sectPr><w:footerReference w:type="default" r:id="footer"/><w:pgSz w:w="{width}" w:h="{height}"/>'
        f'<w:pgMar {margins} w:header="680" w:footer="680" w:gutter="0"/></w:sectPr>'
    )
    edit("word/document.xml", r"<w:sectPr\s*/>|<w:sectPr\b.*?</w:sectPr>", section)
    edit("word/document.xml", r'(<w:pStyle w:val="Heading\d"\s*/>)', rf"\1{tabs}")
    edit("word/document.xml", r"<w:tblW [^>]*/>(?!\s*<w:jc)", r'\g<0><w:jc w:val="center"/>')
    for name, look in _STYLES.items():
        style = (
            f'<w:style w:type="paragraph" w:customStyle="1" w:styleId="{name}"><w:name w:val="{name}"/>'
            f'<w:basedOn w:val="BodyText"/><w:qFormat/><w:pPr>{look}</w:pPr></w:style>'
        )
        edit("word/styles.xml", rf'<w:style [^>]*w:styleId="{name}".*?</w:style>', style)
    relation = f'<Relationship Id="footer" Type="{_SCHEMAS}/officeDocument/2006/relationships/footer" '
    edit("word/_rels/document.xml.rels", "(?=</Relationships>)", relation + 'Target="footer.xml"/>')
    edit("[Content_Types].xml", "(?=</Types>)", f'<Override PartName="/word/footer.xml" ContentType="{_FOOTER_TYPE}"/>')
    parts["word/footer.xml"] = _footer(document, tabs).encode()

    result = io.BytesIO()
    with zipfile.ZipFile(result, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return result.getvalue()


def _footer(document: Document, tabs: str) -> str:
    def run(text: str) -> str:
        return f'<w:r><w:rPr><w:sz w:val="18"/></w:rPr><w:t xml:space="preserve">{escape(text)}</w:t></w:r>'

    page, of = (_say(key).text(document.language) for key in ("page", "of"))
    number, count = (f'<w:fldSimple w:instr="{field}">{run("1")}</w:fldSimple>' for field in ("PAGE", "NUMPAGES"))
    return (
        f'<?xml version="1.0" encoding="UTF-8"?><w:ftr xmlns:w="{_SCHEMAS}/wordprocessingml/2006/main">'
        f"<w:p><w:pPr>{tabs}</w:pPr>{run(visible(document.footer))}<w:r><w:tab/></w:r>"
        f"{run(page + ' ')}{number}{run(f' {of} ')}{count}</w:p></w:ftr>"
    )
