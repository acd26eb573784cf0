"""Tables as CSV and Excel files: read as people save them, and written so that text stays text."""

from __future__ import annotations

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from derive.classroom.headings import heading_key, is_also_a_name, known_headings
from derive.errors import Refusal, invalid
from derive.problems.files import decoded
from derive.problems.files import say as say_of_file
from derive.text.phrases import Words

__all__ = ["Row", "Verbatim", "csv_bytes", "header_of", "heading_key", "read_table", "table_from", "xlsx_bytes"]

say = Words(__file__, "roster.toml")
LARGEST_TABLE = 20_000_000
MOST_ROWS = 20_000
MOST_COLUMNS = 2_000
MOST_CELLS = 4_000_000
# The header is looked for among so many rows.
_OPENING = 40
_DELIMITERS = "\t;,|"
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
# A cell kept as text: by an apostrophe, or as ="007".
_GUARDED = re.compile(r"""'('*[=+@-].*|\d+)|="([^"]*)\"""")
_UNSEEN = re.compile("[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u2060\ufeff\ufffe\uffff]")


@dataclass(frozen=True)
class Row:
    """`number` is the one that a spreadsheet shows. `written` counts the cells that a text file had on this line."""

    number: int
    cells: tuple[str, ...]
    written: int = 0


class Verbatim(str):
    """A cell in derive's own words, such as a negative number, which needs no guard."""


Cell = str | int | float


def read_table(path: Path) -> list[Row]:
    try:
        with path.open("rb") as file:
            return table_from(file.read(LARGEST_TABLE + 1))
    except FileNotFoundError:
        raise invalid(say_of_file("no_file")).at(path) from None
    except OSError as error:
        raise invalid(say_of_file("unreadable", cause=error.strerror or "")).at(path) from None
    except Refusal as refusal:
        raise refusal.at(path) from None


def table_from(data: bytes) -> list[Row]:
    """The rows that hold anything, all of one width."""
    if len(data) > LARGEST_TABLE:
        raise invalid(say("table_too_large", limit=LARGEST_TABLE // 1_000_000))
    if data.startswith(b"PK\x03\x04"):
        from derive.classroom.workbooks import sheets_of

        return _one_sheet({name: _rows(lines, counted=False) for name, lines in sheets_of(data)})
    text = _text(data)
    if declared := re.match(r'"?sep=(.)"?[^\n]*\n', text, re.IGNORECASE):
        return _rows(_lines("\n" + text[declared.end() :], declared[1]))
    return _rows(_lines(text, max(_DELIMITERS, key=lambda delimiter: _fit(text, delimiter))))


def header_of(rows: Sequence[Row]) -> Row | None:
    """The row near the top with the most headings for IDs and names. What stands above it is a title."""

    def headings_in(at: int) -> int:
        below = rows[at + 1 : at + _OPENING]
        return known_headings(
            [
                cell
                for column, cell in enumerate(rows[at].cells)
                if not is_also_a_name(cell) or any(re.search(r"\d", row.cells[column]) for row in below)
            ]
        )

    known = [(headings_in(at), sum(map(bool, row.cells)), -at) for at, row in enumerate(rows[:_OPENING])]
    count, _, place = max(known, default=(0, 0, 0))
    return rows[-place] if count else None


def _one_sheet(sheets: dict[str, list[Row]]) -> list[Row]:
    filled = {name: rows for name, rows in sheets.items() if rows}
    likely = {name: rows for name, rows in filled.items() if header_of(rows)} or filled
    if len(likely) > 1:
        raise invalid(say("many_sheets", names=[f"“{name}”" for name in likely]))
    return next(iter(likely.values()), [])


def _text(data: bytes) -> str:
    start = data[:400]
    if not data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) and start.count(0) > len(start) // 4:
        data = (codecs.BOM_UTF16_BE if start[::2].count(0) > start[1::2].count(0) else codecs.BOM_UTF16_LE) + data
    text = decoded(data).lstrip("\ufeff").rstrip("\x00\x1a")
    is_markup = re.match(r"\s*(%PDF|\{\\rtf|<(\?xml|!doctype|html|table|meta))", text, re.IGNORECASE)
    if "\x00" in text or is_markup or start.startswith(b"\xd0\xcf\x11\xe0"):
        raise invalid(say("not_a_table"))
    return re.sub(r"\r+\n?", "\n", text) if "\r\r\n" in text else text.replace("\r\n", "\n").replace("\r", "\n")


def _fit(text: str, delimiter: str) -> tuple[int, int]:
    """How well a delimiter parts the text: the headings that it brings out, then the rows of one width."""
    try:
        reader = csv.reader(io.StringIO(text[:200_000]), delimiter=delimiter, skipinitialspace=True)
        lines = list(islice(filter(any, reader), 200))
    except csv.Error:
        return 0, 0
    widths = Counter(len(cells) for cells in lines if len(cells) > 1)
    return max(map(known_headings, lines[:_OPENING]), default=0), max(widths.values(), default=0)


def _lines(text: str, delimiter: str) -> Iterable[Sequence[str]]:
    reader = csv.reader(io.StringIO(text + "\n\n"), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            # A quotation mark left open swallows the lines below it.
            if any("\n" in cell and _holds_rows(cell, delimiter, len(cells)) for cell in cells):
                raise invalid(say("open_quote", row=number))
            yield cells
    except csv.Error:
        raise invalid(say("open_quote", row=number + 1)) from None


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    return cell.endswith("\n\n") or any(line.count(delimiter) >= max(width - 1, 1) for line in cell.split("\n")[1:])


def _rows(lines: Iterable[Sequence[str]], counted: bool = True) -> list[Row]:
    rows, width = [], 0
    for number, line in enumerate(lines, 1):
        cells = [_cleaned(cell) if cell else "" for cell in line]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(number, tuple(cells), len(line) if counted else 0))
            width = max(width, len(cells))
        if len(rows) > MOST_ROWS or width > MOST_COLUMNS or len(rows) * width > MOST_CELLS:
            raise invalid(say("too_many_cells", rows=MOST_ROWS, columns=MOST_COLUMNS, cells=MOST_CELLS))
    return [replace(row, cells=row.cells + ("",) * (width - len(row.cells))) for row in rows]


def _cleaned(cell: str) -> str:
    text = " ".join(unicodedata.normalize("NFC", _UNSEEN.sub("", cell)).split())
    guarded = _GUARDED.fullmatch(text)
    return (guarded[1] or guarded[2]) if guarded else text


def csv_bytes(rows: Iterable[Sequence[Cell]]) -> bytes:
    """An apostrophe goes before any text that a spreadsheet would run as a formula. `read_table` takes it off."""
    output = io.StringIO()
    csv.writer(output).writerows([_guarded(cell) for cell in row] for row in rows)
    return output.getvalue().encode("utf-8-sig", errors="replace")


def _guarded(cell: Cell) -> Cell:
    if isinstance(cell, str) and not isinstance(cell, Verbatim) and cell.lstrip("' ").startswith(_FORMULA_STARTS):
        return "'" + cell
    return cell


def xlsx_bytes(rows: Iterable[Sequence[Cell]], title: str = "") -> bytes:
    from derive.classroom.workbooks import workbook_bytes

    return workbook_bytes(([_typed(cell) for cell in row] for row in rows), title)


def is_edited_workbook(path: Path) -> bool:
    """Such a file may hold sheets, notes and formulas that reading it as a table would not show."""
    if path.suffix != ".xlsx" or not path.is_file():
        return False
    from derive.classroom.workbooks import is_as_written

    return not is_as_written(path)


def _typed(cell: Cell) -> Cell:
    if isinstance(cell, Verbatim) and re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", cell):
        return float(cell)
    return _UNSEEN.sub("", " ".join(cell.split())) if isinstance(cell, str) else cell
