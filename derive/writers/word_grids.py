"""Word tables: those that hold data, and those without lines that set things side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from derive.writers.word_text import Element, paragraph, raw


@dataclass(frozen=True)
class GridCell:
    """The width is in twentieths of a point. `borders` has a rule's eighths of a point for each side that has one."""

    width: int
    content: Sequence[Element] = ()
    borders: tuple[tuple[str, int], ...] = ()
    align: str = "center"


def grid(
    rows: Sequence[Sequence[GridCell]],
    indent: int = 0,
    *,
    height: int = 0,
    padding: int = 0,
    header: bool = False,
    colour: str = "000000",
) -> list[Element]:
    """Rows are at least `height` tall, and none is split between pages. A `header` row is repeated on each."""
    widths = [cell.width for cell in rows[0]]
    margins = "".join(f'<w:{side} w:w="{padding}" w:type="dxa"/>' for side in ("left", "right"))
    columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    parts: list[str | Element] = [
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblInd w:w="{indent}" w:type="dxa"/>'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{columns}</w:tblGrid>"
    ]
    for index, row in enumerate(rows):
        tall = f'<w:trHeight w:val="{height}"/>' * bool(height)
        parts.append(f"<w:tr><w:trPr><w:cantSplit/>{tall}{'<w:tblHeader/>' * (header and not index)}</w:trPr>")
        for cell in row:
            rules = "".join(
                f'<w:{side} w:val="single" w:sz="{size}" w:color="{colour}"/>' for side, size in cell.borders
            )
            parts += [
                f'<w:tc><w:tcPr><w:tcW w:w="{cell.width}" w:type="dxa"/><w:tcBorders>{rules}</w:tcBorders>'
                f'<w:vAlign w:val="{cell.align}"/></w:tcPr>',
                *(cell.content or [gap(20)]),
                "</w:tc>",
            ]
        parts.append("</w:tr>")
    return [raw("RawBlock", part) if isinstance(part, str) else part for part in (*parts, "</w:tbl>")]


def gap(height: int, keep: bool = False, settings: str = "") -> Element:
    """White space. Without a paragraph after it, Word joins a table to the next, or rejects the cell that it ends."""
    return paragraph(
        [],
        "Compact",
        keep=keep,
        settings=f'<w:spacing w:before="0" w:after="0" w:line="{height}" w:lineRule="exact"/>{settings}',
    )
