"""A given as the text of one field, and back.

A line is a row, and semicolons or tabs part its cells, so a curve can be pasted from a spreadsheet. A cell such as `=
M_0` is in letters. What has no such form is written as in a problem file.
"""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from typing import Any

import tomli_w

from derive.errors import Refusal, invalid
from derive.quantities.reading import read
from derive.quantities.units import DEGREE, unit
from derive.text.phrases import Phrase, Words

say = Words(__file__)
_SHORT_LIST = 32  # characters that fit on one line of a telephone's field
_AS_IN_A_FILE = ("[", "{", '"')
_NUMBER_AND_UNIT = re.compile(r"([-+]?[\d.,/]+(?:e[-+]?\d+)?) ((?!.* \d).+)")
_ONE_MARK = re.compile(r"(?<![\d.,])(\d+)[.,](\d+)(?![\d.,])")


def value_from(text: str) -> Any:
    if text.startswith(_AS_IN_A_FILE):
        try:
            return tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            raise invalid(say("bad_brackets")) from None
    lines = (
        [_cell_value(cell.strip()) for cell in re.split("[;\t]", line) if cell.strip()] for line in text.splitlines()
    )
    rows = [cells if len(cells) > 1 else cells[0] for cells in lines if cells]
    return rows if len(rows) != 1 else rows[0]


def _cell_value(cell: str) -> Any:
    return {"letter": cell[1:].strip()} if cell.startswith("=") else cell


def is_letter(value: Any) -> bool:
    return isinstance(value, Mapping) and isinstance(value.get("letter"), str)


def text_of(value: Any) -> str:
    """`value_from` reads this back, with numbers and flags as text, and a list of one item as that item."""
    if _is_cell(value):
        return _cell(value)
    if isinstance(value, list) and value and all(map(_is_cell, value)):
        line = "; ".join(map(_cell, value))
        return line if len(line) <= _SHORT_LIST else "\n".join(map(_cell, value))
    if isinstance(value, list) and len(value) > 1 and all(_is_row(row) for row in value):
        return "\n".join("; ".join(map(_cell, row)) for row in value)
    return as_in_a_file(value)


def _is_cell(value: Any) -> bool:
    if is_letter(value):
        return len(value) == 1 and _is_cell(value["letter"])
    if isinstance(value, str):
        return bool(value.strip()) and not value.startswith((*_AS_IN_A_FILE, "=")) and not re.search("[;\t\r\n]", value)
    return isinstance(value, (int, float))


def _is_row(row: Any) -> bool:
    return isinstance(row, list) and len(row) > 1 and all(map(_is_cell, row))


def _cell(value: Any) -> str:
    if is_letter(value):
        return f"= {value['letter']}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def as_in_a_file(value: Any) -> str:
    """TOML on one line. tomli-w would give each number of a curve a line of its own."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{toml_key(key)} = {as_in_a_file(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_in_a_file, value)) + "]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else as_in_a_file(key)


def in_print(value: Any, language: str, decimal: str = ".") -> Any:
    """Quantities as a book prints them in this language, `0,5 kg·m²` for `0.5 kg*m^2`.

    No digit changes, and a number that is in doubt under the `decimal` mark that it was typed with stays as it is.
    """
    if isinstance(value, Mapping):
        return {key: item if key == "letter" else in_print(item, language, decimal) for key, item in value.items()}
    if isinstance(value, list):
        return [in_print(item, language, decimal) for item in value]
    if not _is_clear_quantity(value, decimal):
        return value
    text = " ∠ ".join(_with_unit_in_print(half.strip()) for half in str(value).split("@"))
    return _ONE_MARK.sub(r"\1,\2" if language == "es" else r"\1.\2", text)


def _is_clear_quantity(value: Any, decimal: str) -> bool:
    doubts: list[Phrase] = []
    try:
        read(value, None, decimal, doubts.append)
    except Refusal:
        return False
    return not doubts


def _with_unit_in_print(text: str) -> str:
    match = _NUMBER_AND_UNIT.fullmatch(text)
    try:
        written = unit(match[2]) if match else None
    except Refusal:
        return text
    if not match or not written:
        return text
    return f"{match[1]}°" if written == DEGREE else f"{match[1]} {written.text}"
