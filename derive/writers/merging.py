"""Many PDFs as one file for a two-sided printer.

Each paper's objects are copied out as soon as it is read, and an object seen before is not written again. A
`pypdf.PdfWriter` would hold every paper in memory until the end.
"""

from __future__ import annotations

from collections.abc import Iterable
from hashlib import sha256
from io import BytesIO
from typing import Any

_CATALOGUE, _PAGE_TREE = 1, 2
# These tie a page to the rest of its own document.
_LEFT_OUT = ("/Parent", "/Annots", "/StructParents", "/B")


def merge_for_printing(pdfs: Iterable[bytes]) -> bytes:
    """All the pages in order, with a blank one after each PDF of odd length, so that each starts a new sheet."""
    from pypdf import PdfReader

    merged = _MergedPdf()
    for data in pdfs:
        merged.add(list(PdfReader(BytesIO(data)).pages))
    return merged.finish()


class _MergedPdf:
    def __init__(self) -> None:
        from pypdf import generic

        self.kinds = generic
        self.output = BytesIO()
        self.output.write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n")
        self.offsets = [0, 0]
        self.pages: list[int] = []
        self.by_digest: dict[bytes, int] = {}
        self.renumbered: dict[int, int] = {}

    def add(self, pages: list[Any]) -> None:
        self.renumbered = {}
        for page in pages:
            self.add_page(self.entries(page, _LEFT_OUT))
        if len(pages) % 2:
            self.add_page(b"/Type/Page/Resources<<>>/MediaBox" + self.copy(pages[-1].mediabox))

    def add_page(self, entries: bytes) -> None:
        self.pages.append(self.write(b"<<%b/Parent %d 0 R>>" % (entries, _PAGE_TREE)))

    def write(self, body: bytes, number: int = 0) -> int:
        if not number:
            self.offsets.append(0)
            number = len(self.offsets)
        self.offsets[number - 1] = self.output.tell()
        self.output.write(b"%d 0 obj\n%b\nendobj\n" % (number, body))
        return number

    def entries(self, dictionary: Any, without: tuple[str, ...] = ()) -> bytes:
        return b"".join(
            b"%b %b" % (self.copy(key), self.copy(value)) for key, value in dictionary.items() if key not in without
        )

    def copy(self, item: Any) -> bytes:
        if isinstance(item, dict):
            if not isinstance(item, self.kinds.StreamObject):
                return b"<<%b>>" % self.entries(item)
            # The base class gives the data as stored, still compressed.
            data = self.kinds.StreamObject.get_data(item)
            return b"<<%b/Length %d>>\nstream\n%b\nendstream" % (self.entries(item, ("/Length",)), len(data), data)
        if isinstance(item, list):
            return b"[%b]" % b" ".join(map(self.copy, item))
        if type(item) is self.kinds.IndirectObject:
            return b"%d 0 R" % self.shared(item)
        buffer = BytesIO()
        item.write_to_stream(buffer)
        return buffer.getvalue()

    def shared(self, reference: Any) -> int:
        if reference.idnum not in self.renumbered:
            body = self.copy(reference.get_object())
            digest = sha256(body).digest()
            if digest not in self.by_digest:
                self.by_digest[digest] = self.write(body)
            self.renumbered[reference.idnum] = self.by_digest[digest]
        return self.renumbered[reference.idnum]

    def finish(self) -> bytes:
        kids = b" ".join(b"%d 0 R" % page for page in self.pages)
        self.write(b"<</Type/Pages/Count %d/Kids[%b]>>" % (len(self.pages), kids), _PAGE_TREE)
        self.write(b"<</Type/Catalog/Pages %d 0 R>>" % _PAGE_TREE, _CATALOGUE)
        start, size = self.output.tell(), len(self.offsets) + 1
        self.output.write(b"xref\n0 %d\n0000000000 65535 f \n" % size)
        self.output.writelines(b"%010d 00000 n \n" % offset for offset in self.offsets)
        self.output.write(b"trailer\n<</Size %d/Root %d 0 R>>\nstartxref\n%d\n%%%%EOF\n" % (size, _CATALOGUE, start))
        return self.output.getvalue()
