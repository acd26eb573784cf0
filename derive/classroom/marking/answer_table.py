"""The table of a class's answers: whose each row is, and which answer each column holds."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from derive.classroom.answers.typed import folded, is_blank
from derive.classroom.exams.manifest import Paper, asked_of
from derive.classroom.marking.row_owners import RowOwners, say
from derive.classroom.rosters.roster import rows_named
from derive.classroom.tables import headings
from derive.classroom.tables.files import TableHints, TableRow, quoted_headings, row_numbered
from derive.errors import Refusal, invalid, some, suggestion
from derive.quantities.units import Unit, unit
from derive.text.phrases import Phrase

_OPENING = 40
_OF_MARKS = re.compile(
    r"\b(marks?|grades?|points?|pts|scores?|totals?|bonus|extra|credit|penalty|adjust\w*|notas?|calificacion\w*|"
    r"punt\w+|ajustes?|bonificacion|penalizacion)\b|^(p|q|problema?|question|pregunta|exercise|ejercicio)? ?\d+\b"
)
# A Google Forms quiz follows each answer's column with two of its own.
_OF_A_QUIZ = re.compile(r"(?i).*\[(score|feedback|puntuaci[oó]n|comentarios)\]")
_HEADING = re.compile(r"(?P<name>\d+ ?[._ -] ?[^\W\d][^\[(]*?) ?(?:[\[(](?P<unit>.*)[\])])?[ *:]*")


@dataclass(frozen=True)
class AnswerCell:
    """A cell, with the unit that its heading states. A reading has its `state`, and is `missing` until there is one."""

    text: str
    unit: Unit | None = None
    state: Literal["accepted", "review", "confirmed", "missing"] = "confirmed"


@dataclass(frozen=True)
class AnswerRow:
    """One student's row. `cells` holds what is not blank, under names such as `1.motor_torque`."""

    row: int
    cells: Mapping[str, AnswerCell]


@dataclass(frozen=True)
class AnswerTable:
    """Each student's row by their ID, a `note` that says what was read, and the answers `missing` a column."""

    by_id: Mapping[str, AnswerRow]
    note: Phrase
    warnings: Sequence[Phrase]
    missing: Sequence[str] = ()


@dataclass(frozen=True)
class _AnswerColumn:
    place: int
    name: str
    unit: Unit | None


def answer_table_from(rows: Sequence[TableRow], papers: Sequence[Paper], hints: TableHints) -> AnswerTable:
    """Other columns than the answers and the student's, such as a group or a date, are let be."""
    names = list(dict.fromkeys(name for paper in papers for name in asked_of(paper)))
    header = _header([row_numbered(rows, hints.header_row)] if hints.header_row else rows, names)
    body = [row for row in rows if row.number > header.number and row.cells != header.cells]
    units = {
        answer.get("unit", "") for paper in papers for entry in paper.problems for answer in entry.answers.values()
    }
    columns = _columns(header, names, units)
    if body and (stated := _with_units(columns, body[0], next(iter(headings.id_columns(header.cells)), None), units)):
        columns, body = stated, body[1:]
    _refuse_long_rows(header, body, max((column.place for column in columns), default=0) + 1)
    answered = [row for row in body if not all(is_blank(row.cells[column.place]) for column in columns)]
    spare = set(range(len(header.cells))).difference(column.place for column in columns)
    register = RowOwners(papers, header, answered, spare, hints)
    scripts: dict[str, AnswerRow] = {}
    for row in body:
        filled = [column for column in columns if not is_blank(row.cells[column.place])]
        if paper := register.owner(row, bool(filled)):
            script = AnswerRow(row.number, _cells(row, filled))
            if (earlier := scripts.setdefault(paper.id, script)).cells != script.cells:
                raise invalid(say("two_rows", id=paper.id)).at(rows_named([earlier.row, row.number]))
    if not scripts:
        raise invalid(say("no_rows"))
    missing = [name for name in names if all(column.name != name for column in columns)]
    note = say("read", source=register.source(), found=len(names) - len(missing), asked=len(names))
    return AnswerTable(
        scripts, note, [*register.warnings, *_unused_marks(header, body, spare - {*register.id_columns})], missing
    )


def _unused_marks(header: TableRow, body: Sequence[TableRow], spare: Collection[int]) -> list[Phrase]:
    """A warning about the columns of numbers that are headed like marks, if there are any."""
    found = [
        column
        for column in sorted(spare)
        if _OF_MARKS.search(folded(header.cells[column][:300]))
        and any(re.match(r"[-+−]?[.,]?\d", row.cells[column]) for row in body)
    ]
    return [say("unused_marks", names=some(quoted_headings(header, found)))] if found else []


def _named(cell: str, names: Sequence[str]) -> str | None:
    """The answer that a heading means, in any letter case, and with spaces or underscores."""
    match = _HEADING.fullmatch(cell[:300])
    if not match or match["name"] in names:
        return match["name"] if match else None
    alike = [name for name in names if folded(name) == folded(match["name"])]
    return alike[0] if len(alike) == 1 else None


def _header(rows: Sequence[TableRow], names: Sequence[str]) -> TableRow:
    counts = [sum(_named(cell, names) is not None for cell in row.cells) for row in rows[:_OPENING]]
    if not any(counts):
        raise invalid(say("no_header", example=names[0] if names else "1.diameter"))
    return rows[counts.index(max(counts))]


def _unit(text: str, known: Collection[str]) -> Unit | None:
    """One of the exam's own units is also understood in another letter case, as in a heading set in capitals."""
    if not (text := text.strip("- ")):
        return None
    try:
        return unit(text)
    except Refusal:
        if len(alike := [own for own in known if own.casefold() == text.casefold()]) != 1:
            raise
        return unit(alike[0])


def _with_units(
    columns: Sequence[_AnswerColumn], row: TableRow, id_column: int | None, known: Collection[str]
) -> list[_AnswerColumn]:
    """The columns, if this row is nobody's and holds their units. Otherwise none."""
    if id_column is None or any(map(str.isalnum, row.cells[id_column])):
        return []
    cells = [re.sub(r"^[\[(](.*)[\])]$", r"\1", row.cells[column.place]) for column in columns]
    try:
        stated = [_unit(cell, known) for cell in cells]
    except Refusal:
        return []
    return [
        replace(column, unit=column.unit or own) for column, own in zip(columns, stated, strict=True) if any(stated)
    ]


def _columns(header: TableRow, names: Sequence[str], units: Collection[str]) -> list[_AnswerColumn]:
    columns = []
    for place, cell in enumerate(header.cells):
        if (match := _HEADING.fullmatch(cell[:300])) and not _OF_A_QUIZ.fullmatch(cell):
            try:
                if name := _named(cell, names):
                    columns.append(_AnswerColumn(place, name, _unit(match["unit"] or "", units)))
                elif re.match(r"\d+\.\S", cell):
                    raise invalid(say("unknown_answer", hint=suggestion(match["name"], names)))
            except Refusal as refusal:
                raise refusal.at(say("heading", row=header.number, heading=cell[:80])) from None
    return columns


def _refuse_long_rows(header: TableRow, body: Sequence[TableRow], end: int) -> None:
    """A decimal comma outside quotation marks moves every later answer into the wrong column.

    The answers fill `end` cells. Where most rows stop there, the last answer may be pushed under a spare heading.
    """
    if header.written:
        is_ragged = any(row.written == header.written for row in body)
        long = [row for row in body if row.written > header.written and (is_ragged or any(row.cells[header.written :]))]
        if not long and 2 * sum(row.written == end for row in body) >= len(body):
            long = [row for row in body if end < row.written <= len(row.cells) and _is_shifted(row, end)]
        if long:
            raise invalid(say("extra_cells")).at(rows_named([row.number for row in long]))


def _is_shifted(row: TableRow, end: int) -> bool:
    """Whether two neighbours could be the halves of one number, and a number stands past the answers."""
    halves = (re.fullmatch(r"[-+]?\d+,\d+( .*)?", ",".join(pair)) for pair in pairwise(row.cells[1 : end + 1]))
    return bool(re.match(r"[-+]?\d", row.cells[end])) and any(halves)


def _cells(row: TableRow, filled: Iterable[_AnswerColumn]) -> dict[str, AnswerCell]:
    cells: dict[str, AnswerCell] = {}
    for column in filled:
        typed = AnswerCell(row.cells[column.place], column.unit)
        if cells.setdefault(column.name, typed) != typed:
            raise invalid(say("two_columns", name=column.name)).at(rows_named([row.number]))
    return cells
