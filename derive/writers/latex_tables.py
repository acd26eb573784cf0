"""A table as LaTeX."""

from __future__ import annotations

from collections.abc import Callable

from pylatex import LongTable, NoEscape, Tabular

from derive.document import tree
from derive.text.inline import Inlines
from derive.writers import columns
from derive.writers.attachments import FOLDER, attached_name
from derive.writers.type_area import EM_MM

_Row = tuple[Inlines | tree.Image, ...]
_Markup = Callable[[Inlines], str]
_RAGGED = {"l": r"\raggedright", "c": r"\centering", "r": r"\raggedleft"}


def latex_table(table: tree.Table, text: _Markup, width: float, lines: float, may_run_on: bool) -> str:
    """`width` is the column's, in ems. Unless it `may_run_on` over pages, it comes in pieces of about `lines` lines."""
    if not (rows := columns.table_rows(table)):
        return ""
    plan = columns.table_columns(table, width)
    shown = [tuple(table.pictured.get((at, x), cell) for x, cell in enumerate(row)) for at, row in enumerate(rows)]
    header, body = (shown[0], shown[1:]) if table.header else ((), shown)
    aligns = columns.alignments(table, len(plan.widths))
    if plan.long and may_run_on and plan.scale >= (columns.SMALLER if table.is_paired else columns.SMALL):
        grid = _grid(text, LongTable, plan, aligns, header, body)
        return f"\\begin{{longruled}}{{{10.95 * plan.scale:.2f}}}{{{plan.gap / 2}em}}\n{grid}\n\\end{{longruled}}"
    # Fonts cut for tiny sizes are wider, so such a table is scaled as a picture, in pieces that fit a page.
    count = max(1, int(len(rows) * lines / plan.scale / plan.lines))
    pieces = [body[start : start + count] for start in range(0, len(body), count)] or [[]]
    return "\n".join(
        f"\\ruled{{{plan.scale:.3f}}}{{{plan.gap / 2}em}}{{%\n{_grid(text, Tabular, plan, aligns, header, piece)}}}"
        for piece in pieces
    )


def _grid(
    text: _Markup, kind: type[Tabular], plan: columns.Columns, aligns: str, header: _Row, body: list[_Row]
) -> str:
    specification = "".join(
        rf">{{{_RAGGED[letter]}\arraybackslash}}p{{{width:.2f}em}}" if plan.wraps else letter
        for letter, width in zip(aligns, plan.widths, strict=True)
    )
    grid = kind(specification, booktabs=True, width=len(aligns))
    if header:
        grid.add_row(_cells(text, header))
        grid.add_hline()
        if kind is LongTable:
            grid.end_table_header()
    for row in body:
        first, *rest = cells = _cells(text, row)
        strut = r"\tallrow{}" if any("frac{" in cell for cell in cells) else ""
        if any(r"\dfrac" in cell for cell in cells):
            grid.append(NoEscape(r"\addlinespace[0.2em]"))
        # A fraction with roots or fractions in it may be taller than the strut, and would touch its neighbours.
        is_taller = strut and any(cell.count(r"\frac") + cell.count(r"\sqrt") > 2 for cell in cells)
        gap = [NoEscape(r"\addlinespace[0.2em]")] if is_taller else []
        grid.extend(gap)
        grid.add_row([NoEscape(strut + first), *rest])
        grid.extend(gap)
        if any(r"\dfrac" in cell or r"\boxed" in cell for cell in cells):
            grid.append(NoEscape(r"\addlinespace[0.35em]"))
    return str(grid.dumps())


def _picture(image: tree.Image) -> str:
    """Its middle is level with the row's first line."""
    graphic = rf"\includegraphics[width={image.width / EM_MM:.2f}em]{{{FOLDER}/{attached_name(image, 'tex')}}}"
    return rf"\raisebox{{{0.3 - image.height / EM_MM / 2:.2f}em}}{{{graphic}}}"


def _cells(text: _Markup, row: _Row) -> list[NoEscape]:
    # A star or a bracket that opens a row would be read as part of the command before it.
    cells = (_picture(cell) if isinstance(cell, tree.Image) else text(cell).strip() for cell in row)
    return [NoEscape("{}" + cell if cell.startswith(("*", "(")) else cell) for cell in cells]
