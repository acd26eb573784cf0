"""Whether a table that an author wrote already gives some of a problem's data."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from derive.document.tree import Table
from derive.text.inline import source

# Exponents and subscripts, and the spaces that group digits.
_NO_VALUES = re.compile(r"[\^_](?:\{[^{}]*\}|-?\d)|(?<=\d)(?:\\,|[\u202f\u2009])(?=\d{3})")
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")


def numbers_in(table: Table, language: str) -> set[float]:
    cells = (source(cell) for row in (table.header, *table.rows) for cell in row)
    return {number for cell in cells for number in _numbers(cell, "," if language == "es" else ".")}


def is_tabled(typed: Iterable[Any], decimal: str, numbers: set[float]) -> bool:
    """Whether all the numbers of these givens are among those of a table. One or two could be there by chance."""
    wanted = {number for raw in typed for number in _numbers(str(raw), decimal)}
    return len(wanted) > 2 and wanted <= numbers


def _numbers(text: str, decimal: str) -> list[float]:
    plain = _NO_VALUES.sub("", text).replace("{,}", ".").replace("−", "-").replace(decimal, ".")
    return [float(number) for number in _NUMBER.findall(plain)]
