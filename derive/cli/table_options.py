"""The options that settle how a class list or a table of answers is read."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

import click


def table_options(command: Callable[..., int]) -> Callable[..., int]:
    """The command gets them together, as `hints`."""

    @click.option(
        "--id-column", default="", metavar="C", help="The table's column of IDs: a heading, letter or number."
    )
    @click.option("--name-column", multiple=True, metavar="C", help="That of names. Repeat it for a name in parts.")
    @click.option(
        "--header-row", type=click.IntRange(min=0), metavar="N", help="The row of headings; 0 if it has none."
    )
    @click.option("--encoding", default="", metavar="E", help="Of a CSV file, such as cp1251 or mac_roman.")
    @wraps(command)
    def with_hints(
        id_column: str, name_column: tuple[str, ...], header_row: int | None, encoding: str, **others: Any
    ) -> int:
        from derive.classroom.tables.files import TableHints

        return command(hints=TableHints(id_column, name_column, encoding, header_row), **others)

    return with_hints
