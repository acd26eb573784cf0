"""Tables as CSV and Excel files: read as people save them, and written so that text stays text."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from derive.classroom.tables.charsets import text_of
from derive.classroom.tables.headings import heading_key, is_also_a_name, known_headings
from derive.errors import Refusal, invalid, suggestion
from derive.files import say as say_of_file
from derive.text.phrases import Phrase, Words

say = Words(__file__, "tables.toml")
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
class TableRow:
    """`number` is the one that a spreadsheet shows. `written` counts the cells that a text file had on this line."""

    number: int
    cells: tuple[str, ...]
    written: int = 0


class TableRows(list[TableRow]):
    """A table's rows, with what was doubtful in reading them. `is_typed`: its commas have spaces after them."""

    def __init__(self, rows: Iterable[TableRow], warnings: Iterable[Phrase] = (), is_typed: bool = False) -> None:
        super().__init__(rows)
        self.warnings, self.is_typed = list(warnings), is_typed


@dataclass(frozen=True)
class TableHints:
    """What the teacher settles about a table. A column goes by heading, letter or number; row 0 is no header."""

    id_column: str = ""
    name_columns: tuple[str, ...] = ()
    encoding: str = ""
    header_row: int | None = None


class UnguardedCell(str):
    """A cell in derive's own words, such as a negative number, which needs no guard."""


Cell = str | int | float


def read_table(path: Path, encoding: str = "", most_rows: int = MOST_ROWS) -> TableRows:
    try:
        with path.open("rb") as file:
            return table_from(file.read(LARGEST_TABLE + 1), encoding, most_rows)
    except FileNotFoundError:
        raise invalid(say_of_file("no_file")).at(path) from None
    except OSError as error:
        raise invalid(say_of_file("unreadable", cause=error.strerror or "")).at(path) from None
    except Refusal as refusal:
        raise refusal.at(path) from None


def table_from(data: bytes, encoding: str = "", most_rows: int = MOST_ROWS) -> TableRows:
    """The rows that hold anything, all of one width."""
    if len(data) > LARGEST_TABLE:
        raise invalid(say("table_too_large", limit=LARGEST_TABLE // 1_000_000))
    if data.startswith(b"PK\x03\x04"):
        from derive.classroom.tables.workbooks import sheets_of

        return TableRows(_one_sheet({name: _rows(lines, most_rows, counted=False) for name, lines in sheets_of(data)}))
    text, warnings = _text(data, encoding)
    if declared := re.match(r'"?sep=(.)"?[^\n]*\n', text, re.IGNORECASE):
        return TableRows(_rows(_lines("\n" + text[declared.end() :], declared[1]), most_rows), warnings)
    delimiter = max(_DELIMITERS, key=lambda delimiter: _fit(text, delimiter))
    is_typed = delimiter == "," and not re.search(r",\S", text.lstrip().partition("\n")[0])
    return TableRows(_rows(_lines(text, delimiter), most_rows), warnings, is_typed)


def header_of(rows: Sequence[TableRow]) -> TableRow | None:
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


def row_numbered(rows: Sequence[TableRow], number: int) -> TableRow:
    for row in rows:
        if row.number == number:
            return row
    raise invalid(say("no_such_row", row=number), "header_row")


def column_named(header: TableRow, name: str) -> int:
    """By its heading, or else by the letter or the number that a spreadsheet gives it."""
    cells, name = header.cells, name.strip()
    found = [at for at, cell in enumerate(cells) if cell and cell == name]
    found = found or [at for at, cell in enumerate(cells) if heading_key(cell) == heading_key(name) != ""]
    if len(found) > 1:
        raise invalid(say("which_column", heading=name, numbers=[at + 1 for at in found]))
    if found:
        return found[0]
    place = ord(name.upper()) - ord("A") if re.fullmatch("[A-Za-z]", name) else -1
    place = int(name) - 1 if re.fullmatch("[0-9]{1,4}", name) else place
    if not 0 <= place < len(cells):
        raise invalid(say("no_such_column", heading=name[:80], hint=suggestion(name, filter(None, cells))))
    return place


def quoted_headings(header: TableRow, columns: Iterable[int]) -> list[Phrase]:
    """A column with no heading goes by its number."""
    return [say("quoted", text=header.cells[column][:60] or column + 1) for column in columns]


def _one_sheet(sheets: dict[str, list[TableRow]]) -> list[TableRow]:
    filled = {name: rows for name, rows in sheets.items() if rows}
    likely = {name: rows for name, rows in filled.items() if header_of(rows)} or filled
    if len(likely) > 1:
        raise invalid(say("many_sheets", names=[say("quoted", text=name) for name in likely]))
    return next(iter(likely.values()), [])


def _text(data: bytes, encoding: str) -> tuple[str, list[Phrase]]:
    if data.startswith((b"\xd0\xcf\x11\xe0", b"%PDF")):
        raise invalid(say("not_a_table"))
    text, warnings = text_of(data, encoding)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text or re.match(r"\s*(%PDF|\{\\rtf|<(\?xml|!doctype|html|table|meta))", text, re.IGNORECASE):
        raise invalid(say("not_a_table"))
    return re.sub(r"\r+\n?" if "\r\r\n" in text else r"\r\n?", "\n", text), warnings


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


def _rows(lines: Iterable[Sequence[str]], most_rows: int, counted: bool = True) -> list[TableRow]:
    rows, width = [], 0
    for number, line in enumerate(lines, 1):
        cells = [_cleaned(cell) if cell else "" for cell in line]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(TableRow(number, tuple(cells), len(line) if counted else 0))
            width = max(width, len(cells))
        if len(rows) > most_rows or width > MOST_COLUMNS or len(rows) * width > MOST_CELLS:
            raise invalid(say("too_many_cells", rows=most_rows, columns=MOST_COLUMNS, cells=MOST_CELLS))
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
    if isinstance(cell, str) and not isinstance(cell, UnguardedCell) and cell.lstrip("' ").startswith(_FORMULA_STARTS):
        return "'" + cell
    return cell


def xlsx_bytes(rows: Iterable[Sequence[Cell]], title: str = "") -> bytes:
    from derive.classroom.tables.workbooks import workbook_bytes

    return workbook_bytes(([_typed(cell) for cell in row] for row in rows), title)


def is_untouched_workbook(path: Path) -> bool:
    if path.suffix != ".xlsx":
        return False
    from derive.classroom.tables.workbooks import is_as_written

    return is_as_written(path)


def _typed(cell: Cell) -> Cell:
    if isinstance(cell, UnguardedCell) and re.fullmatch(r"-?\d+(\.\d+)?(e[-+]?\d+)?", cell):
        return float(cell)
    return _UNSEEN.sub("", " ".join(cell.split())) if isinstance(cell, str) else cell
