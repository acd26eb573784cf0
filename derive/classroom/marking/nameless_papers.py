"""Putting names to nameless papers. A match is written in the manifest; `class-list.json` keeps those on offer."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from derive.classroom.exams.manifest import MANIFEST, Manifest, Paper, manifest_bytes
from derive.classroom.rosters.identity import StudentDetails, loose_id
from derive.classroom.rosters.roster import Student
from derive.errors import invalid
from derive.files import decoded
from derive.text.phrases import Words
from derive.writers.changes import write_file
from derive.writers.drafts import Draft

say = Words(__file__, "nameless_papers.toml")
CLASS_LIST = "class-list.json"


@dataclass(frozen=True)
class ClassList:
    """`nameless` has the IDs of the papers that were handed out with no name, whether matched since or not."""

    students: tuple[Student, ...] = ()
    nameless: frozenset[str] = frozenset()

    def is_matchable(self, paper: Paper) -> bool:
        return paper.id in self.nameless or not student_key(paper)

    def on_offer(self, papers: Iterable[Paper]) -> dict[str, Student]:
        """By their keys. Whoever was handed a paper in their own name is left out."""
        named = [paper for paper in papers if not self.is_matchable(paper)]
        taken = {loose_id(id) for paper in named for id in (student_key(paper), *paper.details.ids)}
        return {student_key(each): each for each in self.students if loose_id(student_key(each)) not in taken}


def student_key(each: Paper | Student) -> str:
    """The roster's ID, or else the name. A nameless paper has neither."""
    return each.details.ids[0] if each.details.ids else each.name


def load_class_list(folder: Path) -> ClassList:
    path = folder / CLASS_LIST
    try:
        table = json.loads(decoded(path.read_bytes()))
        return ClassList(tuple(map(_student, table["students"])), frozenset(map(str, table["nameless"])))
    except FileNotFoundError:
        return ClassList()
    except (OSError, ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise invalid(say("damaged")).at(path) from None


def _student(row: Mapping[str, Any]) -> Student:
    ids, columns = tuple(map(str, row["ids"])), {heading: str(cell) for heading, cell in row["roster"].items()}
    details = StudentDetails(ids, str(row["email"]), str(row["group"]), columns)
    return Student(ids[0] if ids else "", str(row["name"]), details=details)


def save_class_list(folder: Path, roster: Sequence[Student], papers: Sequence[Paper]) -> None:
    """In place of any earlier list. The matches made from that one stay."""
    before = load_class_list(folder)
    rows = [
        {
            "name": each.name,
            "ids": list(dict.fromkeys(filter(None, (each.id, *each.details.ids)))),
            "email": each.details.email,
            "group": each.details.group,
            "roster": dict(each.details.columns),
        }
        for each in roster
    ]
    table = {"nameless": [paper.id for paper in papers if before.is_matchable(paper)], "students": rows}
    write_file(folder / CLASS_LIST, json.dumps(table, indent=1).encode() + b"\n")


def save_match(draft: Draft, manifest: Manifest, id: str, student: Student | None) -> None:
    """The paper keeps its ID and its numbers. Without a `student`, it is nameless again."""
    name, details = (student.name, student.details) if student else ("", StudentDetails())
    papers = tuple(
        replace(each, name=name, details=replace(details, drawn_as=each.details.drawn_as)) if each.id == id else each
        for each in manifest.students
    )
    draft.write(MANIFEST, manifest_bytes(replace(manifest, students=papers)), durable=True)
    draft.publish(is_untouched=lambda name: (draft.folder / name).read_bytes() == manifest_bytes(manifest))
