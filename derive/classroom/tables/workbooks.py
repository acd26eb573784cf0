"""Excel workbooks, read as text and written the same every time."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

from derive.errors import Refusal, invalid
from derive.quantities.units import unit
from derive.text.phrases import Words

say = Words(__file__, "tables.toml")
LARGEST_UNPACKED = 200_000_000
_ROWS_OF_A_SHEET = 2**20
_EPOCH = datetime(1980, 1, 1)
_WIDEST_COLUMN = 50
_WITH_TEXT = re.compile(r'(?P<number>General|[#0,.]*[#0](?:E[-+]0+)?)(?P<text>(?:"[^"]*"|\\.|[ °])+)')


def sheets_of(data: bytes) -> Iterator[tuple[str, Iterable[list[str]]]]:
    """Each visible sheet's name and lines. A formula gives the value that it last showed."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
                raise invalid(say("table_too_large", limit=LARGEST_UNPACKED // 1_000_000))
        with warnings.catch_warnings(action="ignore"):
            workbook = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Refusal:
        raise
    except Exception:  # openpyxl has no error class of its own for a damaged file
        raise invalid(say("not_a_table")) from None
    for sheet in workbook.worksheets:
        if sheet.sheet_state == "visible":
            yield sheet.title, _lines(sheet)


def _lines(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs record the wrong size.
    try:
        with warnings.catch_warnings(action="ignore"):
            for row in islice(sheet.iter_rows(), _ROWS_OF_A_SHEET):
                yield [_text(cell.value, cell.number_format or "") for cell in row]
    except Exception:
        raise invalid(say("not_a_table")) from None


def _text(value: Any, style: str) -> str:
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value).lower()
    if not isinstance(value, (int, float)):
        return str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", style):
        return f"{value * 100:.15g} %"
    digits = str(value) if isinstance(value, int) else f"{value:.15g}"
    if shown := _unit_shown(style):
        return f"{digits} {shown}"
    return digits.zfill(len(style)) if re.fullmatch("0+", style) and digits.isdecimal() else digits


@lru_cache(maxsize=256)
def _unit_shown(style: str) -> str:
    """The unit that a format such as `0.00 "kN·m"` puts after its number. A letter close behind an ID is none."""
    match = _WITH_TEXT.fullmatch(style.partition(";")[0])
    text = re.sub(r'["\\]', "", match["text"]) if match else ""
    if not match or (re.fullmatch("0+", match["number"]) and re.fullmatch("-?[A-Za-z]", text)):
        return ""
    try:
        unit(text := text.strip())
    except Refusal:
        return ""
    return text


def is_as_written(path: Path) -> bool:
    """Whether nobody has saved this workbook since derive wrote it. Every spreadsheet stamps what it saves."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return load_workbook(io.BytesIO(path.read_bytes()), read_only=True).properties.modified == _EPOCH
    except Exception:
        return False


def workbook_bytes(rows: Iterable[Sequence[str | float]], title: str) -> bytes:
    """One sheet, whose first row is its header."""
    workbook = Workbook()
    workbook.properties.creator = "derive"
    workbook.properties.created = workbook.properties.modified = _EPOCH
    sheet = workbook.worksheets[0]
    sheet.title = re.sub(r"[\\/*?:\[\]\x00-\x1f]", " ", title)[:31].strip(" '") or "derive"
    sheet.freeze_panes = "A2"
    widths: dict[int, int] = {}
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell = sheet.cell(number, column, None if value == "" else value)
            if value and isinstance(value, str):
                cell.data_type = "s"
                cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
            if number == 1:
                cell.font = Font(name="Calibri", size=11, bold=True)
            widths[column] = max(widths.get(column, 6), len(str(value)))
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width, _WIDEST_COLUMN) + 2
    dated, undated = io.BytesIO(), io.BytesIO()
    ExcelWriter(workbook, zipfile.ZipFile(dated, "w")).save()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            target.writestr(zipfile.ZipInfo(name), source.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()
