"""Who sits the exam: the roster, and everyone who was handed a paper before."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import count

from derive.classroom.headings import unaccented
from derive.classroom.manifest import Paper, say
from derive.classroom.roster import Student, rows_named
from derive.errors import invalid
from derive.text.phrases import Phrase

_IDS_NAMED = 5


def enrolled(roster: Sequence[Student], recorded: Sequence[Paper]) -> tuple[list[Student], list[Phrase]]:
    """The roster's students under their recorded IDs, then the recorded ones that it lacks; and any warnings."""
    by_id = {paper.id.casefold(): paper for paper in recorded}
    by_name: dict[str, list[Paper]] = {}
    for paper in recorded:
        by_name.setdefault(_said(paper.name), []).append(paper)
    listed = {student.id.casefold() for student in roster}
    unused = (id for number in count(1) if (id := f"{number:03}") not in by_id and id not in listed)
    students, warnings = [], _renamed(roster, by_id)
    for student in roster:
        namesakes = by_name.get(_said(student.name), []) if student.name else []
        absent = [paper for paper in namesakes if paper.id.casefold() not in listed]
        if known := by_id.get(student.id.casefold()) or _same_student(student, absent):
            if namesakes and known.name and known not in namesakes:
                shifted = say("shifted_id", id=student.id, name=student.name, other=known.name, old=namesakes[0].id)
                raise invalid(shifted, "roster").at(rows_named([student.row]))
            listed.add(known.id.casefold())
            students.append(replace(student, id=known.id, name=student.name or known.name))
        else:
            students.append(student if student.id else replace(student, id=next(unused)))
            if absent:
                warnings.append(say("changed_id", name=student.name, id=students[-1].id, old=absent[0].id))
    kept = [Student(paper.id, paper.name) for paper in recorded if paper.id.casefold() not in listed]
    if kept and roster:
        ids = ", ".join(student.id for student in kept[:_IDS_NAMED]) + (", …" if len(kept) > _IDS_NAMED else "")
        warnings.append(say("kept_students", count=len(kept), ids=ids))
    if not all(student.id for student in roster):
        warnings.append(say("numbered_by_us"))
    return [*students, *kept], warnings


def _renamed(roster: Sequence[Student], by_id: Mapping[str, Paper]) -> list[Phrase]:
    """Warns of IDs that now bear a wholly different name. If most do, the roster is another class's."""
    pairs = [(each, known) for each in roster if (known := by_id.get(each.id.casefold())) and each.name and known.name]
    others = [(each, known) for each, known in pairs if _words(each.name).isdisjoint(_words(known.name))]
    changes = [say("renamed", id=known.id, old=known.name, name=each.name) for each, known in others]
    recorded = {_said(paper.name) for paper in by_id.values()}
    if sum(_said(each.name) not in recorded for each, _ in others) > max(1, len(pairs) / 2):
        raise invalid(say("other_class", example=changes[0], count=len(others)), "roster")
    return changes


def _words(name: str) -> set[str]:
    plain = unaccented(name)
    return set(re.findall(r"\w\w+", plain)) or {plain}


def _said(name: str) -> str:
    """The same for `Gil, Ana` and `Ana Gil`, but not for `Ana Gil Paz` and `Ana Paz Gil`."""
    surname, _, given = name.casefold().partition(",")
    return " ".join(f"{given} {surname}".split())


def _same_student(student: Student, namesakes: Sequence[Paper]) -> Paper | None:
    """A list without IDs goes by name; so does one whose IDs lost their leading zeros in a spreadsheet."""
    same = [paper for paper in namesakes if not student.id or paper.id.lstrip("0") == student.id.lstrip("0")]
    if len(same) > 1:
        raise invalid(say("which_namesake", name=student.name), "roster").at(rows_named([student.row]))
    return same[0] if same else None
