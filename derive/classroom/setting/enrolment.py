"""Who sits the exam: the roster, and everyone who was handed a paper before."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import count

from derive.classroom.exams.manifest import Paper
from derive.classroom.rosters.identity import loose_id
from derive.classroom.rosters.roster import Student, rows_named
from derive.classroom.tables.charsets import spellings
from derive.classroom.tables.headings import unaccented
from derive.errors import invalid
from derive.text.phrases import Phrase, Words

say = Words(__file__, "enrolment.toml")

_IDS_NAMED = 5


def enrolled(roster: Sequence[Student], recorded: Sequence[Paper]) -> tuple[list[Student], list[Phrase]]:
    """The roster's students under their recorded IDs, then the recorded ones that it lacks; and any warnings.

    Each comes back with an ID, and with a `drawn_as` or an ID that nobody else draws by.
    """
    recorded = _read_again(roster, recorded)
    matched = _matched(roster, recorded)
    listed = {paper.id for paper in matched.values()}
    by_name = _index(recorded, lambda paper: [_said(paper.name)] * bool(paper.name))
    warnings = _renamed([(roster[at], paper) for at, paper in sorted(matched.items())], set(by_name))
    printed = {each.id.casefold() for each in roster} | {paper.id.casefold() for paper in recorded}
    drawn = {paper.drawing_id.casefold() for paper in recorded}
    numbers = (number for number in map("{:03}".format, count(1)) if number not in drawn)
    students = []
    for at, student in enumerate(roster):
        namesakes = by_name.get(_said(student.name), [])
        if known := matched.get(at):
            if namesakes and known.name and known not in namesakes:
                shifted = say("shifted_id", id=student.id, name=student.name, other=known.name, old=namesakes[0].id)
                raise invalid(shifted, "roster").at(rows_named([student.row]))
            details = known.details.updated(student.details)
            students.append(Student(known.id, student.name or known.name, student.row, details))
            continue
        id = student.id or next(number for number in numbers if number not in printed)
        key = next(numbers) if student.id and student.draws_by_order else student.details.drawn_as or id
        while key.casefold() in drawn:
            key += "+"
        drawn.add(key.casefold())
        students.append(Student(id, student.name, student.row, replace(student.details, drawn_as=key * (key != id))))
        if absent := [paper for paper in namesakes if paper.id not in listed]:
            warnings.append(say("changed_id", name=student.name, id=id, old=absent[0].id))
    kept = [Student(paper.id, paper.name, details=paper.details) for paper in recorded if paper.id not in listed]
    if kept and roster:
        ids = ", ".join(student.id for student in kept[:_IDS_NAMED]) + (", …" if len(kept) > _IDS_NAMED else "")
        warnings.append(say("kept_students", count=len(kept), ids=ids))
    if not all(student.id for student in roster):
        warnings.append(say("numbered_by_us"))
    return [*students, *kept], warnings


def _matched(roster: Sequence[Student], recorded: Sequence[Paper]) -> dict[int, Paper]:
    """The paper of each student who has one, by their place in the roster. The surest signs are tried first."""
    matched: dict[int, Paper] = {}

    def pair(
        of_paper: Callable[[Paper], Iterable[str]], of_student: Callable[[Student], Iterable[str]], by_name: bool = True
    ) -> None:
        taken = {paper.id for paper in matched.values()}
        index = _index(recorded, of_paper)
        for at, student in enumerate(roster):
            keys = () if at in matched else filter(None, of_student(student))
            found = {each.id: each for key in keys for each in index.get(key, ()) if each.id not in taken}
            same = [each for each in found.values() if not by_name or _may_be_one(student.name, each.name)]
            if len(same) > 1:
                raise invalid(say("which_namesake", name=student.name or student.id), "roster").at(
                    rows_named([student.row])
                )
            if same:
                matched[at] = same[0]
                taken.add(same[0].id)

    def printed(each: Paper | Student) -> list[str]:
        return [each.id.casefold()]

    pair(printed, printed)
    pair(printed, lambda student: [student.details.drawn_as.casefold()])
    pair(printed, printed, by_name=False)
    pair(_loose_ids, _loose_ids)
    pair(lambda paper: [_said(paper.name)], lambda student: [] if student.id else _names(student))
    # Those who were numbered for want of an ID are known by name, even once the list has IDs.
    pair(
        lambda paper: [] if paper.details.ids else [_said(paper.name)],
        lambda student: _names(student) if student.draws_by_order else [],
    )
    pair(lambda paper: [_said(paper.name)] * _was_numbered(paper), _names)
    return matched


def _index(papers: Iterable[Paper], keys: Callable[[Paper], Iterable[Hashable]]) -> dict[Hashable, list[Paper]]:
    index = defaultdict(list)
    for paper in papers:
        for key in keys(paper):
            index[key].append(paper)
    return index


def _loose_ids(each: Paper | Student) -> list[str]:
    return [loose_id(id) for id in (each.id, *each.details.ids)]


def _was_numbered(paper: Paper) -> bool:
    return not paper.details.ids and bool(re.fullmatch(r"\d{3}|[1-9]\d{3}", paper.id)) and bool(paper.details.columns)


def _names(student: Student) -> list[str]:
    """The name, and what it would have been had fewer of the list's columns been understood."""
    cells = list(student.details.columns.values())
    return [_said(student.name), *map(_said, (*cells, ", ".join(cells)) if student.draws_by_order else ())]


def _read_again(roster: Sequence[Student], recorded: Sequence[Paper]) -> list[Paper]:
    """A name that was recorded in the wrong encoding takes the roster's spelling."""
    names = {student.name for student in roster}
    lost = [paper for paper in recorded if paper.name not in names and not paper.name.isascii()]
    spelt = {spelling: name for name in (names if lost else ()) for spelling in spellings(name)}
    mended = {paper.id: spelt[each] for paper in lost for each in sorted(spellings(paper.name)) if each in spelt}
    return [replace(paper, name=mended.get(paper.id, paper.name)) for paper in recorded]


def _renamed(pairs: Sequence[tuple[Student, Paper]], recorded_names: set[Hashable]) -> list[Phrase]:
    """Warns of IDs that now bear a wholly different name. If most do, the roster is another class's."""
    pairs = [(each, known) for each, known in pairs if each.name and known.name]
    others = [(each, known) for each, known in pairs if not _may_be_one(each.name, known.name)]
    changes = [say("renamed", id=known.id, old=known.name, name=each.name) for each, known in others]
    if sum(_said(each.name) not in recorded_names for each, _ in others) > max(1, len(pairs) / 2):
        raise invalid(say("other_class", example=changes[0], count=len(others)), "roster")
    return changes


def _may_be_one(name: str, other: str) -> bool:
    return not name or not other or not _words(name).isdisjoint(_words(other))


def _words(name: str) -> set[str]:
    plain = unaccented(name)
    return set(re.findall(r"\w\w+", plain)) or {plain}


def _said(name: str) -> str:
    """The same for `Gil, Ana` and `Ana Gil`, but not for `Ana Gil Paz` and `Ana Paz Gil`."""
    surname, _, given = name.casefold().partition(",")
    return " ".join(f"{given} {surname}".split())
