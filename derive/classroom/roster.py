"""A class list, as a registry, Moodle or Canvas exports it, or as a teacher types it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from derive.classroom import headings
from derive.classroom.headings import columns_under, heading_key
from derive.classroom.tables import Row, header_of, read_table, say, table_from
from derive.errors import Refusal, invalid
from derive.text.phrases import Phrase

__all__ = ["MOST_STUDENTS", "Student", "file_name", "numbered", "read_roster", "roster_from"]

MOST_STUDENTS = 10_000
LONGEST_ID = 100
LONGEST_NAME = 200
_LONGEST_FILE_NAME = 120
_ROWS_NAMED = 8
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
# Canvas lists these among the students.
_NOT_STUDENTS = frozenset(
    map(heading_key, ("Points Possible", "Puntos posibles", "Student, Test", "Test Student", "Estudiante de prueba"))
)
_TOTAL = re.compile(r"total(es)?\b[^,]*|.*: ?\d+", re.IGNORECASE)
_RULE = re.compile(r"[-=_*`:| ]{3,}")
_TITLE = re.compile(r".*(\b(19|20)\d\d\b.*|:)")


@dataclass(frozen=True)
class Student:
    """`id` is empty where a list has only names. `row` is the student's row in the roster, or 0 without one."""

    id: str
    name: str = ""
    row: int = 0


def numbered(count: int) -> tuple[Student, ...]:
    if not 1 <= count <= MOST_STUDENTS:
        raise invalid(say("bad_count", count=count, limit=MOST_STUDENTS), "variants")
    return tuple(Student(f"{number:03}") for number in range(1, count + 1))


def read_roster(path: Path) -> tuple[Student, ...]:
    rows = read_table(path)
    try:
        return _students(rows)
    except Refusal as refusal:
        raise refusal.at(path) from None


def roster_from(data: bytes) -> tuple[Student, ...]:
    return _students(table_from(data))


def file_name(id: str) -> str:
    """A name that every system accepts and that stays in its folder. An ID that had to be altered gains a digest."""
    safe = re.sub(r"[^\w.@+-]+|\.{2,}", "_", id).strip(".").lstrip("-")
    if safe == id and safe and not _RESERVED.fullmatch(id) and len(id.encode()) <= _LONGEST_FILE_NAME:
        return id
    return f"{safe[:24].replace('.', '_')}~{sha256(id.encode(errors='replace')).hexdigest()[:10]}"


def _students(rows: list[Row]) -> tuple[Student, ...]:
    rows = [row for row in rows if not _RULE.fullmatch("".join(row.cells))]
    header = header_of(rows)
    students = _under_header(header, rows) if header else _without_header(rows)
    if not students:
        raise invalid(say("no_students"))
    if len(students) > MOST_STUDENTS:
        raise invalid(say("too_many_students", count=len(students), limit=MOST_STUDENTS))
    if any(student.id for student in students):
        _refuse_rows("no_id", (each.row for each in students if not each.id))
    _refuse_rows("long_id", (each.row for each in students if len(each.id) > LONGEST_ID), limit=LONGEST_ID)
    _refuse_rows("long_name", (each.row for each in students if len(each.name) > LONGEST_NAME), limit=LONGEST_NAME)
    _refuse_rows("rounded_id", (each.row for each in students if re.fullmatch(r"\d([.,]\d+)?[eE]\+\d+", each.id)))
    _refuse_twins(students)
    return tuple(students)


def _under_header(header: Row, rows: list[Row]) -> list[Student]:
    keys = [heading_key(cell) for cell in header.cells]
    body = [row for row in rows if row.number > header.number and row.cells != header.cells]
    ids, names = columns_under(header.cells, headings.IDS), _name_columns(header.cells)
    if header.written == 1 and not ids:
        return [Student("", ", ".join(filter(None, row.cells)), row.number) for row in body if not _is_total(row)]
    body = [row for row in body if not _is_total(row)]
    if header.written:
        _refuse_rows("extra_cells", (row.number for row in body if any(row.cells[header.written :])))
    for column in (*ids[:1], *names):
        twins = [other for other, key in enumerate(keys) if key == keys[column]]
        if any(row.cells[other] != row.cells[column] for other in twins for row in body):
            raise invalid(say("two_columns", row=header.number, heading=header.cells[column]))
    students = []
    for row in body:
        # Moodle leaves the ID number empty for some students, who then go by the next best column.
        id = next((row.cells[column] for column in ids if row.cells[column]), "")
        name = " ".join(filter(None, (row.cells[column] for column in names)))
        is_remark = bool(names) and sum(map(bool, row.cells)) == 1 and id.count(" ") > 1
        is_canvas_row = (not id or "section" in keys or "seccion" in keys) and heading_key(name) in _NOT_STUDENTS
        if (id or name) and not is_remark and not is_canvas_row:
            students.append(Student(id, name, row.number))
    return students


def _name_columns(cells: Sequence[str]) -> list[int]:
    """The columns that make up a name, in the order in which it is said."""
    parts = (headings.GIVEN_NAMES, headings.MIDDLE_NAMES, headings.SURNAMES, headings.SECOND_SURNAMES)
    given, middle, surname, second = (columns_under(cells, part)[:1] for part in parts)
    if given and surname:
        return given + middle + surname + second
    return columns_under(cells, headings.FULL_NAMES)[:1] or given + middle + surname + second


def _is_total(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    return bool(_TOTAL.fullmatch(filled[0])) and not any(c.isalpha() for cell in filled[1:] for c in cell)


def _without_header(rows: list[Row]) -> list[Student]:
    """Names, IDs, or one ID and a name to a line."""
    if not rows:
        return []
    columns = [column for column in range(len(rows[0].cells)) if any(row.cells[column] for row in rows)]
    ids = [column for column in columns if 2 * sum(_is_id(row.cells[column]) for row in rows) >= len(rows)]
    if len(ids) > 1 or len(columns) - len(ids) > 2:
        raise invalid(say("no_header", row=rows[0].number))
    first, rest = rows[0], rows[1:]
    stands_apart = len(rest) > 1 and rest[0].number > first.number + 1 and rest[1].number == rest[0].number + 1
    has_year = [bool(_TITLE.fullmatch(" ".join(row.cells).strip())) for row in rows]
    if not _is_id(first.cells[ids[0]]) if ids else stands_apart or (has_year[0] and not all(has_year)):
        raise invalid(say("title_or_student", row=first.number, text=" ".join(first.cells).strip()[:60]))
    names = [column for column in columns if column not in ids]
    return [
        Student(row.cells[ids[0]] if ids else "", ", ".join(filter(None, (row.cells[c] for c in names))), row.number)
        for row in rows
    ]


def _is_id(cell: str) -> bool:
    return bool(re.fullmatch(r"[\w./-]*\d[\w./-]*|[\w.+-]+@[\w.-]+", cell))


def _refuse_twins(students: list[Student]) -> None:
    """IDs that differ only in letter case are twins too, since their files would be one on most disks."""
    alike: dict[str, list[Student]] = {}
    for student in students:
        alike.setdefault((student.id or student.name).casefold(), []).append(student)
    for first, *others in alike.values():
        if others:
            rows = (student.row for student in (first, *others))
            _refuse_rows("same_id" if first.id else "same_name", rows, text=first.id or first.name)


def _refuse_rows(key: str, rows: Iterable[int], **fillers: object) -> None:
    if numbers := list(rows):
        raise invalid(say(key, **fillers)).at(rows_named(numbers))


def rows_named(numbers: Sequence[int]) -> Phrase:
    if len(numbers) == 1:
        return say("row", number=numbers[0])
    more = [say("more", count=len(numbers) - _ROWS_NAMED)] if len(numbers) > _ROWS_NAMED else []
    return say("rows", numbers=[*numbers[:_ROWS_NAMED], *more])
