"""The part of a printed page that holds the text, at a document's type size."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil

from derive.document.tree import FONT_POINTS, Document
from derive.writers.maths.widths import text_width

# An em at the usual type size. Figures and pictures are measured at that size, and grow with the type.
EM_MM = FONT_POINTS * 25.4 / 72
# The same on A4 and Letter, so lines break alike on both.
_WIDTH_MM, _DENSE_WIDTH_MM = 166.0, 178.0
TEXT_WIDTH = _WIDTH_MM / EM_MM
PAPERS_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
# The size of the footer and of captions, in ems, and the room for "page n of m" at that size.
_SMALL_PRINT, _PAGE_NUMBER = 0.825, 9.0


@dataclass(frozen=True)
class TypeArea:
    """Margins are millimetres on the paper. `zoom` is the type size over the usual one."""

    paper: tuple[float, float]
    side: float
    top: float
    bottom: float
    footer_gap: float
    zoom: float
    dense: bool

    @property
    def width_mm(self) -> float:
        return self.paper[0] - 2 * self.side

    @property
    def width(self) -> float:
        """In ems."""
        return self.width_mm / (EM_MM * self.zoom)

    @property
    def height(self) -> float:
        """In ems."""
        return (self.paper[1] - self.top - self.bottom) / (EM_MM * self.zoom)


def type_area(document: Document) -> TypeArea:
    paper, zoom = PAPERS_MM[document.paper], round(document.font_size / FONT_POINTS, 3)
    width, top, bottom, gap = (_DENSE_WIDTH_MM, 14.0, 19.0, 5.0) if document.dense else (_WIDTH_MM, 20.0, 24.0, 8.8)
    if zoom > 1.05:
        room = width / (EM_MM * zoom * _SMALL_PRINT) - _PAGE_NUMBER
        lines = min(max(ceil(1.15 * text_width(document.footer) / room), 1), 5)
        bottom += round((lines * zoom - 1) * EM_MM, 1)
    return TypeArea(paper, round((paper[0] - width) / 2, 2), top, bottom, gap, zoom, document.dense)
