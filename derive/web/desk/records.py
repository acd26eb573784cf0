"""The files that the desk writes in, seen as one table of values that the page reads and sets.

| Key | Value |
|---|---|
| `reading`, ID, answer | `{read, state}` |
| `score`, ID, answer | `{ticks, points}`, where `points` are None unless they overrule the ticks |
| `comment`, ID, answer or "" | Its text |
| `everyone`, answer | What the class's row gives: `void`, as the desk sets it |
| `line`, answer, exercise, key | `{text, points}` of a rubric line that was changed or added |
| `ruling`, ID, answer | `{id, scope, points}` of a row written by hand that settles the answer. It cannot be set |

None stands for no value.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from derive.classroom.answers.credit import number_in
from derive.classroom.marking.adjustments import (
    EVERYONE,
    Adjustment,
    ClassAdjustments,
    GivenPoints,
    fits_a_paper,
    scopes,
)
from derive.classroom.marking.readings import ClassReadings, Reading
from derive.classroom.marking.rubrics import DeskLine, DeskRubric, Rubrics, ticked_points, with_changes
from derive.web.desk.exam import DeskExam, ExamQuestion

Key = tuple[str, ...]
# `adjustments.csv` keeps six decimals.
_SAME_POINTS = 2e-6
# A student's own points outrank the class's row, so while a question is void they wait in a column of their own.
_VOIDED = "voided_points"


@dataclass(frozen=True)
class DeskRecords:
    exam: DeskExam
    readings: ClassReadings
    adjustments: ClassAdjustments
    rubrics: Rubrics

    def values(self) -> Iterator[tuple[Key, Any]]:
        own = [key for key in self.adjustments if key[0] != EVERYONE and fits_a_paper(key, self.exam.papers)]
        keys: list[Key] = [("reading", *key) for key in self.readings]
        keys += [("comment", *key) for key in own]
        keys += [("score", id, name) for id, name in own if name in self.exam.asked[id]]
        keys += [("everyone", name) for id, name in self.adjustments if id == EVERYONE]
        keys += [("line", *key, line) for key, rubric in self.rubrics.items() for line in rubric.lines]
        yield from ((key, value) for key in keys if (value := self.get(key)) is not None)
        yield from self._rulings()

    def rows_for_no_paper(self) -> list[int]:
        """Of `adjustments.csv`. They may be for an online quiz, and are kept as they are."""
        return sorted(row.row for key, row in self.adjustments.items() if not fits_a_paper(key, self.exam.papers))

    def get(self, key: Key) -> Any:
        match key:
            case ("reading", id, name) if reading := self.readings.get((id, name)):
                return {"read": " ".join(reading.read.split()), "state": reading.state}
            case ("score", id, name) if (points := self._points(id, name)) is not None:
                question = self.exam.asked[id][name]
                ticks = sorted(self._rubric(question).ticks.get(id, ()))
                return {"ticks": ticks, "points": None if same_points(points, self.ticked(question, ticks)) else points}
            case ("comment", id, name):
                return " ".join(self._row(id, name).comment.split()) or None
            case ("everyone", name):
                return self._row(EVERYONE, name).points
            case ("line", name, exercise, line) if held := self.rubrics.get((name, exercise), DeskRubric()).lines.get(
                line
            ):
                return {"text": held.text, "points": held.points}
        return None

    def set(self, key: Key, value: Any) -> None:
        match key:
            case ("reading", id, name) if value is None:
                self.readings.pop((id, name), None)
            case ("reading", id, name):
                self.readings[id, name] = Reading(value["read"], value["state"])
            case ("score", id, name):
                question = self.exam.asked[id][name]
                self._rubric(question).ticks[id] = value["ticks"] if value else []
                self._give(id, name, self.points_of(question, value))
            case ("comment", id, name):
                self._adjust(id, name, comment=value or "")
            case ("everyone", name):
                self._set_for_everyone(name, value)
            case ("line", name, exercise, line):
                self._set_line(self.exam.questions[name, exercise], line, value)

    def ticked(self, question: ExamQuestion, ticks: Sequence[str]) -> float | None:
        return ticked_points(with_changes(question.lines, self._rubric(question), ticks), question.share)

    def points_of(self, question: ExamQuestion, score: Mapping[str, Any] | None) -> float | None:
        if not score:
            return None
        return self.ticked(question, score["ticks"]) if score["points"] is None else score["points"]

    def line_keys(self, question: ExamQuestion) -> list[str]:
        return [line.key for line in with_changes(question.lines, self._rubric(question))]

    def scores(self, question: ExamQuestion) -> dict[str, Any]:
        """Of the papers that have a line of this question's rubric ticked."""
        ids = (id for id in self._rubric(question).ticks if self.exam.asked.get(id, {}).get(question.name) is question)
        return {id: score for id in ids if (score := self.get(("score", id, question.name))) and score["ticks"]}

    def _set_line(self, question: ExamQuestion, line: str, value: Mapping[str, Any] | None) -> None:
        """Points that were typed over the ticks, here or in the file, stay as they are."""
        following = {id: score for id, score in self.scores(question).items() if score["points"] is None}
        if value is None:
            self._rubric(question).lines.pop(line, None)
        else:
            self._rubric(question).lines[line] = DeskLine(value["points"], value["text"])
        for id, score in following.items():
            self._give(id, question.name, self.points_of(question, score))

    def _rubric(self, question: ExamQuestion) -> DeskRubric:
        return self.rubrics.setdefault((question.name, question.exercise), DeskRubric())

    def _row(self, id: str, name: str) -> Adjustment:
        return self.adjustments.get((id, name), Adjustment())

    def _points(self, id: str, name: str) -> float | None:
        points = self._row(id, name).points
        if points is None and self._is_void(name):
            return self._voided(id, name)
        return self.exam.asked[id][name].share if points == "full" else None if points == "void" else points

    def _is_void(self, name: str) -> bool:
        return self._row(EVERYONE, name).points == "void"

    def _voided(self, id: str, name: str) -> float | None:
        return number_in(dict(self._row(id, name).notes).get(_VOIDED))

    def _give(self, id: str, name: str, points: float | None) -> None:
        if self._is_void(name) and self._row(id, name).points is None:
            self._set_voided(id, name, points)
        else:
            self._adjust(id, name, points=points)

    def _set_voided(self, id: str, name: str, points: float | None) -> None:
        notes = dict(self._row(id, name).notes) | {
            _VOIDED: "" if points is None else f"{points:.6f}".rstrip("0").rstrip(".")
        }
        self._adjust(id, name, points=None, notes=tuple(notes.items()))

    def _set_for_everyone(self, name: str, points: GivenPoints) -> None:
        ids = (id for id, asked in self.exam.asked.items() if name in asked)
        own = {id: given for id in ids if (given := self._points(id, name)) is not None}
        self._adjust(EVERYONE, name, points=points)
        for id, given in own.items():
            if points == "void" or self._voided(id, name) is not None:
                self._set_voided(id, name, given if points == "void" else None)
            self._give(id, name, given)

    def _adjust(self, id: str, name: str, **changes: Any) -> None:
        if (row := replace(self._row(id, name), **changes)) != self._row(id, name):
            self.adjustments[id, name] = row

    def _rulings(self) -> Iterator[tuple[Key, Any]]:
        names = {name for name, _ in self.exam.questions}
        wider = {
            (id, scope): row.points
            for (id, scope), row in self.adjustments.items()
            if row.points is not None
            and (scope not in names or (id != EVERYONE and (row.points == "void" or self._is_void(scope))))
        }
        for id, paper in self.exam.papers.items() if wider else ():
            covering = [each for at in range(len(paper.problems)) for each in scopes(paper, at + 1).items()]
            found: dict[str, Any] = {}
            for whose, (scope, covered) in ((whose, each) for whose in (id, EVERYONE) for each in covering):
                for name in covered if (whose, scope) in wider else ():
                    found.setdefault(name, {"id": whose, "scope": scope, "points": wider[whose, scope]})
            yield from ((("ruling", id, name), ruling) for name, ruling in found.items())


def same_points(one: float | None, other: float | None) -> bool:
    return one is other if one is None or other is None else abs(one - other) < _SAME_POINTS
