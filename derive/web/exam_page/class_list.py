"""Who gets a paper, as the form says: a roster, a number, those on record, and latecomers."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from derive.classroom.exams.manifest import Paper
from derive.classroom.rosters.identity import loose_id
from derive.classroom.rosters.roster import Roster, Student, numbered, roster_from
from derive.classroom.setting.enrolment import enrolled
from derive.classroom.tables.files import TableHints
from derive.errors import Refusal, invalid
from derive.text.phrases import Phrase
from derive.web.exam_page.sources import from_text
from derive.web.exam_page.wording import say

MOST_PAPERS = 500
# The built-in fonts have every letter up to here, so most lists need no typesetter to be checked.
_LAST_SURE_LETTER = "\u017f"


@dataclass(frozen=True)
class ListedClass:
    """`notes` say what was read."""

    students: Sequence[Student]
    notes: Sequence[Phrase] = field(default_factory=list)
    warnings: Sequence[Phrase] = field(default_factory=list)


def whole_number(form: Mapping[str, str], name: str, lowest: int, highest: int) -> int:
    text = form.get(name, "").strip() or "0"
    if not re.fullmatch("[0-9]{1,12}", text) or not lowest <= int(text) <= highest:
        raise invalid(say("needs_whole_number", lowest=lowest, highest=highest), name)
    return int(text)


def class_list(form: Mapping[str, str], recorded: Sequence[Paper]) -> ListedClass:
    """From an uploaded roster, or else a pasted one, or else the number of papers, or else the record."""
    name = form.get("roster_name", "")
    data = from_text(form.get("roster_data", "")) if name else form.get("roster", "").strip().encode()
    if name and not data:
        raise invalid(say("roster_lost", name=name[:80]), "roster")
    if data:
        roster = _read(data, _hints(form), "roster")
    elif recorded and not form.get("variants", "").strip():
        roster = Roster((Student(paper.id, paper.name, details=paper.details) for paper in recorded), (), ())
    else:
        roster = Roster(numbered(whole_number(form, "variants", 1, MOST_PAPERS)), (), ())
    late, notes = _latecomers(form.get("late", "").strip(), roster, recorded)
    students = [*roster, *late]
    if (count := len(enrolled(students, recorded)[0])) > MOST_PAPERS:
        raise invalid(say("too_many_papers", count=count, limit=MOST_PAPERS), "roster")
    return ListedClass(students, [*roster.notes, *notes], roster.warnings)


def _read(data: bytes, hints: TableHints, place: str) -> Roster:
    try:
        return roster_from(data, hints)
    except Refusal as refusal:
        raise invalid(refusal.phrase, place) from None


def _hints(form: Mapping[str, str]) -> TableHints:
    names = tuple(filter(None, map(str.strip, re.split("[,;]", form.get("name_column", "")))))
    row = whole_number(form, "header_row", 0, 20_000) if form.get("header_row", "").strip() else None
    return TableHints(form.get("id_column", "").strip(), names, form.get("encoding", "").strip(), row)


def _latecomers(text: str, roster: Sequence[Student], recorded: Sequence[Paper]) -> tuple[list[Student], list[Phrase]]:
    """Those whom the roster does not have by now, and a note of each that it does. None may take another's paper."""
    if not text:
        return [], []
    listed, _ = enrolled(roster, recorded)
    late, notes = [], []
    for student in _read(text.encode(), TableHints(header_row=0), "late"):
        name = student.name.casefold()
        holders = [each for each in listed if _is_known_as(each, student.id)] if student.id else []
        if others := [each for each in holders if name and each.name.casefold() != name]:
            raise invalid(say("id_taken", id=student.id, name=others[0].name or others[0].id), "late")
        same = holders if student.id else [each for each in listed if each.name.casefold() == name]
        if same and same[0] in listed[: len(roster)]:
            notes.append(say("already_listed", name=student.name or student.id, id=same[0].id))
        else:
            late.append(student)
    return late, notes


def _is_known_as(student: Student, id: str) -> bool:
    return loose_id(id) in map(loose_id, (student.id, *student.details.ids))


def class_as_read(listed: ListedClass, recorded: Sequence[Paper]) -> tuple[list[dict[str, Any]], list[Phrase]]:
    """Each student under the ID that their paper will have, and the warnings that the run will give of them."""
    students, warnings = enrolled(listed.students, recorded)
    known = {paper.id for paper in recorded}
    rows = [{"id": each.id, "name": each.name, "recorded": each.id in known} for each in students]
    return rows, [*listed.warnings, *warnings, *_unprintable(students)]


def _unprintable(students: Sequence[Student]) -> list[Phrase]:
    doubtful = [each for each in students if max(each.id + each.name) > _LAST_SURE_LETTER]
    if not doubtful:
        return []
    from derive.classroom.setting.run import unprinted_warnings
    from derive.document.tree import Document, Paragraph
    from derive.writers.pdf import to_pdf

    missing = to_pdf(Document("", tuple(Paragraph((f"{each.id} {each.name}",)) for each in doubtful))).missing
    lost = {each.id: {"pdf": set(missing) & set(each.id + each.name)} for each in doubtful}
    return list(unprinted_warnings(doubtful, lost))
