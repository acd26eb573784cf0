"""A class list, as a registry, Moodle or Canvas exports it, or as a teacher types it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path

from derive.classroom.rosters.columns import RosterColumns, is_id, roster_columns, say
from derive.classroom.rosters.identity import StudentDetails, loose_id
from derive.classroom.tables import headings
from derive.classroom.tables.files import (
    TableHints,
    TableRow,
    TableRows,
    column_named,
    header_of,
    read_table,
    row_numbered,
    table_from,
)
from derive.classroom.tables.headings import heading_key
from derive.errors import Refusal, invalid, some
from derive.text.phrases import Phrase

MOST_STUDENTS = 10_000
LONGEST_ID = 100
LONGEST_NAME = 200
_LONGEST_FILE_NAME = 120
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
# Canvas lists these among the students.
_NOT_STUDENTS = frozenset(
    heading_key(name)
    for name in (
        *("Points Possible", "Puntos posibles", "Student, Test", "Test Student"),
        *("Estudiante de prueba", "prueba, Estudiante de"),
    )
)
# In any language, Canvas's test student has no registry number, and a digest for a user name.
_TEST_LOGIN = re.compile("[0-9a-f]{32,}")
_TOTAL = re.compile(r"total(es)?\b[^,]*|\D*: \d+", re.IGNORECASE)
_RULE = re.compile(r"[-=_*`:| ]{3,}")
_TITLE = re.compile(r".*(\b(19|20)\d\d\b.*|:)")


@dataclass(frozen=True)
class Student:
    """`id` is empty where a list has only names. `row` is the student's row in the roster, or 0 without one.

    One who `draws_by_order` has their numbers decided by their place among the newcomers, as if they had no ID.
    """

    id: str
    name: str = ""
    row: int = 0
    details: StudentDetails = field(default_factory=StudentDetails)
    draws_by_order: bool = False

    @property
    def drawing_id(self) -> str:
        """The ID that decides the numbers."""
        return self.details.drawn_as or self.id


class Roster(list[Student]):
    """The students, with `notes` that say who and what was read."""

    def __init__(self, students: Iterable[Student], notes: Iterable[Phrase], warnings: Iterable[Phrase]) -> None:
        super().__init__(students)
        self.notes, self.warnings = list(notes), list(warnings)


def numbered(count: int) -> tuple[Student, ...]:
    if not 1 <= count <= MOST_STUDENTS:
        raise invalid(say("bad_count", count=count, limit=MOST_STUDENTS), "variants")
    return tuple(Student(f"{number:03}") for number in range(1, count + 1))


def read_roster(path: Path, hints: TableHints | None = None) -> Roster:
    hints = hints or TableHints()
    rows = read_table(path, hints.encoding)
    try:
        return _roster(rows, hints)
    except Refusal as refusal:
        raise refusal.at(path) from None


def roster_from(data: bytes, hints: TableHints | None = None) -> Roster:
    hints = hints or TableHints()
    return _roster(table_from(data, hints.encoding), hints)


def file_name(id: str) -> str:
    """A name that every system accepts and that stays in its folder. An ID that had to be altered gains a digest."""
    safe = re.sub(r"[^\w.@+-]+|\.{2,}", "_", id).strip(".").lstrip("-")
    if safe == id and safe and not _RESERVED.fullmatch(id) and len(id.encode()) <= _LONGEST_FILE_NAME:
        return id
    return f"{safe[:24].replace('.', '_')}~{sha256(id.encode(errors='replace')).hexdigest()[:10]}"


def _roster(table: TableRows, hints: TableHints) -> Roster:
    rows = [row for row in table if not _RULE.fullmatch("".join(row.cells))]
    if not rows:
        raise invalid(say("no_students"))
    if header := _header(rows, hints):
        body = [row for row in rows if row.number > header.number and row.cells != header.cells]
        columns, students = _under_header(header, body, hints)
        taken = {student.row for student in students}
        listed = [row for row in body if row.number in taken]
        doubts = columns.doubts(listed) if students else []
        odd_rows = {row.number for row in columns.odd_rows(listed)}
        odd = [say("quoted_row", row=s.row, text=(s.id or s.name)[:40]) for s in students if s.row in odd_rows]
        doubts += [say("odd_rows", rows=some(odd))] * bool(odd)
    else:
        columns, body = _without_header(rows, hints, table.is_typed), rows
        students = [Student("".join(columns.ids_in(row)), _joined(row, columns.names), row.number) for row in rows]
        is_doubtful = not columns.ids and hints.header_row is None
        doubts = [say("headless", row=rows[0].number, text=students[0].name[:60])] * is_doubtful
    _check(students)
    return Roster(students, _notes(columns, students, body), [*table.warnings, *doubts])


def _header(rows: Sequence[TableRow], hints: TableHints) -> TableRow | None:
    if hints.header_row is not None:
        return row_numbered(rows, hints.header_row) if hints.header_row else None
    named = {heading_key(each) for each in (hints.id_column, *hints.name_columns) if len(each) > 1}
    named = {key for key in named if key and not key.isdecimal()}
    found = (row for row in rows if named and named <= set(map(heading_key, row.cells)))
    # A heading that is not there is reported against the likeliest header.
    return next(found, None) or header_of(rows) or (rows[0] if named else None)


def _check(students: list[Student]) -> None:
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


def _under_header(header: TableRow, body: list[TableRow], hints: TableHints) -> tuple[RosterColumns, list[Student]]:
    body = [row for row in body if not _is_total(row, len(body) - 1)]
    columns = roster_columns(header, body, hints)
    if header.written == 1 and not columns.ids:
        return columns, [Student("", _joined(row, range(len(row.cells))), row.number) for row in body]
    if header.written:
        _refuse_rows("extra_cells", (row.number for row in body if any(row.cells[header.written :])))
    body = [row for row in body if _is_student(row, columns)]
    details = columns.details(body)
    # What several students have, such as “anonymous” for an email address, identifies none of them.
    holders = Counter(key for own in details for key in set(map(loose_id, own.ids)))
    students = []
    for row, own in zip(body, details, strict=True):
        # Moodle leaves the ID number empty for some students, who then go by the next best column.
        id = own.ids[0] if own.ids else ""
        ids = tuple(each for each in own.ids if each == id or holders[loose_id(each)] == 1)
        students.append(Student(id, columns.name_in(row), row.number, replace(own, ids=ids), columns.draws_by_order))
    return columns, students


def _is_student(row: TableRow, columns: RosterColumns) -> bool:
    ids, name = columns.ids_in(row), columns.name_in(row)
    registry = columns.under(headings.SIS_IDS)
    if registry and not row.cells[registry[0]] and any(map(_TEST_LOGIN.fullmatch, ids)):
        return False
    if registry and not ids and columns.under(("id",)) and row.number <= columns.header.number + 2:
        return False  # Canvas's row of the points possible
    if heading_key(name) in _NOT_STUDENTS and (not ids or registry or columns.under(("section", "seccion"))):
        return False
    is_remark = bool(columns.names and ids) and sum(map(bool, row.cells)) == 1 and ids[0].count(" ") > 1
    return bool(ids or name) and not is_remark


def _is_total(row: TableRow, others: int) -> bool:
    """`Students:3` is a total under three other rows. Elsewhere it is an ID, like `ME:101`."""
    first, *rest = (cell for cell in row.cells if cell)
    is_count = bool(_TOTAL.fullmatch(first) or re.fullmatch(rf"[^\d:]{{5,}}:{others}", first))
    return is_count and not any(map(str.isalpha, "".join(rest)))


def _joined(row: TableRow, columns: Iterable[int]) -> str:
    return ", ".join(filter(None, (row.cells[column] for column in columns)))


def _without_header(rows: list[TableRow], hints: TableHints, is_typed: bool) -> RosterColumns:
    """Names, IDs, or one ID and a name to a line."""
    first, rest = rows[0], rows[1:]
    blank = TableRow(0, ("",) * len(first.cells))
    columns = [column for column in range(len(first.cells)) if any(row.cells[column] for row in rows)]
    names = [column_named(blank, each) for each in hints.name_columns]
    ids = [at for at in columns if at not in names and 2 * sum(is_id(row.cells[at]) for row in rows) >= len(rows)]
    others = [column for column in columns if column not in ids]
    ids = [column_named(blank, hints.id_column)] if hints.id_column else ids
    others = [column for column in others if column not in ids]
    if len(ids) > 1 or (len(others) > 2 and not names):
        raise invalid(say("no_header", row=first.number))
    if hints.header_row is None:
        text = " ".join(first.cells).strip()[:60]
        stands_apart = len(rest) > 1 and rest[0].number > first.number + 1 and rest[1].number == rest[0].number + 1
        has_year = [bool(_TITLE.fullmatch(" ".join(row.cells).strip())) for row in rows]
        if not is_id(first.cells[ids[0]]) if ids else stands_apart or (has_year[0] and not all(has_year)):
            raise invalid(say("title_or_student", row=first.number, text=text))
        if not ids and not is_typed and sum(map(bool, first.cells)) > 1:
            raise invalid(say("header_or_student", row=first.number, text=text))
    return RosterColumns(blank, tuple(ids), tuple(names or others))


def _notes(columns: RosterColumns, students: Sequence[Student], body: Sequence[TableRow]) -> list[Phrase]:
    def source(kind: str, places: Sequence[int]) -> Phrase:
        key = f"no_{kind}" if not places else f"{kind}_from" + "_several" * (len(places) > 1)
        return say(key, columns=columns.quoted(places))

    def named(student: Student) -> str:
        return f"{student.name} ({student.id})" if student.name and student.id else student.name or student.id

    taken = {student.row for student in students}
    rows = [row for row in body if row.number in taken]
    firsts = {next((column for column in columns.ids if row.cells[column]), None) for row in rows}
    used = [column for column in columns.ids if column in firsts]
    sources = say("both", ids=source("ids", used), names=source("names", columns.names))
    key, first, last = "read_many" if len(students) > 1 else "read_one", named(students[0]), named(students[-1])
    notes = [say(key, count=len(students), first=first, last=last, columns=sources)]
    others = [row for row in body if row.number not in taken and (columns.name_in(row) or columns.ids_in(row))]
    passed = [say("quoted_row", row=row.number, text=next(filter(None, row.cells))[:40]) for row in others]
    return notes + [say("passed_over", rows=some(passed))] * bool(passed)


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
    return say("rows", numbers=some(numbers))
