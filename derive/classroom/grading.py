"""Marking a class: from an exam's manifest and a table of answers to each student's result."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from derive.classroom.answer_table import Script, Typed, asked_of, say, scripts_from
from derive.classroom.choices import right_letter
from derive.classroom.manifest import Entry, Manifest, Paper
from derive.classroom.marking import Mark, mark_problem, shares
from derive.classroom.tables import Hints, Row
from derive.errors import Refusal
from derive.layout.paper import captions
from derive.text.inline import Inlines
from derive.text.phrases import Phrase

_NAMED = 8


@dataclass(frozen=True)
class Marked:
    """One answer of one student. `right` is the right answer as the solution prints it."""

    name: str
    caption: Inlines
    typed: Typed
    right: Inlines
    mark: Mark
    share: float

    @property
    def points(self) -> float:
        return self.share if self.mark.earns else 0.0


@dataclass(frozen=True)
class MarkedProblem:
    """`is_as_recorded` is false if this release works out other answers than the key that was handed out."""

    title: Phrase
    out_of: float
    answers: tuple[Marked, ...]
    is_as_recorded: bool = True

    @property
    def points(self) -> float:
        return round(sum(answer.points for answer in self.answers), 10)


@dataclass(frozen=True)
class Result:
    """`row` is the student's row in the table, or 0 if they have none."""

    id: str
    name: str
    row: int
    problems: tuple[MarkedProblem, ...]

    @property
    def answers(self) -> list[Marked]:
        return [answer for problem in self.problems for answer in problem.answers]

    @property
    def points(self) -> float:
        return round(sum(answer.points for answer in self.answers), 10)

    @property
    def out_of(self) -> float:
        return round(sum(problem.out_of for problem in self.problems), 10)

    def json(self, language: str) -> dict[str, Any]:
        answers = {
            answer.name: {"status": answer.mark.status, "feedback": answer.mark.feedback.text(language)}
            | {"points": round(answer.points, 10)}
            | ({"slip": answer.mark.slip} if answer.mark.slip else {})
            for answer in self.answers
        }
        return {"id": self.id, "points": self.points, "out_of": self.out_of, "absent": not self.row, "answers": answers}


@dataclass(frozen=True)
class CommonSlip:
    problem: int
    name: str
    text: Phrase
    students: tuple[str, ...]


@dataclass(frozen=True)
class Grades:
    """A result for each student of the exam, in its order, what the teacher should look at, and what was read."""

    results: tuple[Result, ...]
    warnings: tuple[Phrase, ...]
    notes: tuple[Phrase, ...] = ()

    @property
    def present(self) -> list[Result]:
        return [result for result in self.results if result.row]

    def slips(self) -> list[CommonSlip]:
        """The commonest first. A student counts once for a slip, however many answers of the problem it spoilt."""
        made: dict[tuple[int, str], tuple[Phrase, dict[str, None]]] = {}
        for result in self.results:
            for number, problem in enumerate(result.problems, 1):
                for mark in (answer.mark for answer in problem.answers if answer.mark.slip):
                    made.setdefault((number, mark.slip), (mark.feedback, {}))[1][result.id] = None
        found = (CommonSlip(number, name, text, tuple(ids)) for (number, name), (text, ids) in made.items())
        return sorted(found, key=lambda slip: (-len(slip.students), slip.problem, slip.name))


def grade(
    manifest: Manifest,
    rows: Sequence[Row],
    language: str,
    progress: Callable[[], object] = lambda: None,
    hints: Hints | None = None,
) -> Grades:
    """A `Refusal` is about the table, unless it is a `BadRecord`."""
    table = scripts_from(rows, manifest.students, hints or Hints())
    scripts = table.by_id
    results = []
    for paper in manifest.students:
        results.append(_result(paper, scripts.get(paper.id, Script(0, {})), language))
        progress()
    return Grades(tuple(results), (*table.warnings, *_doubts(manifest.students, scripts, results)), (table.note,))


class BadRecord(Refusal):
    """A problem in the manifest that cannot be solved."""


def _result(paper: Paper, script: Script, language: str) -> Result:
    problems = []
    for number, entry in enumerate(paper.problems, 1):
        try:
            problems.append(_problem(number, entry, script.cells, language))
        except Refusal as refusal:
            phrase = say("bad_record", id=paper.id, number=number, why=refusal.phrase)
            raise BadRecord(refusal.kind, phrase) from None
    return Result(paper.id, paper.name, script.row, tuple(problems))


def _problem(number: int, entry: Entry, cells: Mapping[str, Typed], language: str) -> MarkedProblem:
    solved = entry.solved()
    typed = {name: cells.get(f"{number}.{name}", Typed("")) for name in solved.answers}
    units = {name: cell.unit for name, cell in typed.items() if cell.unit}
    marks = mark_problem(
        solved, {name: cell.text for name, cell in typed.items()}, entry.tolerance, entry.choices, units
    )
    points, names = shares(solved, entry.points), captions(solved, language)
    answers = []
    for name, answer in solved.answers.items():
        letter = (f"{right_letter(entry.choices[name])}) ",) if name in entry.choices else ()
        right = (*letter, *answer.inlines(language))
        answers.append(Marked(f"{number}.{name}", names[name], typed[name], right, marks[name], points[name]))
    is_as_recorded = not any(entry.differs(name, answer) for name, answer in solved.answers.items())
    return MarkedProblem(solved.title, entry.points, tuple(answers), is_as_recorded)


def _doubts(papers: Sequence[Paper], scripts: Mapping[str, Script], results: Sequence[Result]) -> Iterator[Phrase]:
    if absent := [result.id for result in results if not result.row]:
        yield say("absent", ids=_some(absent))
    unasked = [
        say("cell", row=script.row, name=name)
        for paper in papers
        if (script := scripts.get(paper.id))
        for name in sorted(script.cells.keys() - asked_of(paper))
    ]
    if unasked:
        yield say("unasked", cells=_some(unasked))
    cells = [
        (answer.mark, say("quoted_cell", id=result.id, row=result.row, name=answer.name, text=answer.typed.text[:40]))
        for result in results
        for answer in result.answers
    ]
    # Each of these is a mark to review, so none is left out.
    if unread := [cell for mark, cell in cells if mark.status == "unreadable"]:
        yield say("unread", cells=unread)
    if wrong_units := [cell for mark, cell in cells if mark.has_wrong_unit]:
        yield say("wrong_units", cells=wrong_units)
    changed = Counter(
        number for result in results for number, each in enumerate(result.problems, 1) if not each.is_as_recorded
    )
    yield from (say("not_as_recorded", number=number, count=count) for number, count in changed.items())


def _some(items: Sequence[Any]) -> list[Any]:
    return [*items[:_NAMED], *([say("more", count=len(items) - _NAMED)] if len(items) > _NAMED else [])]
