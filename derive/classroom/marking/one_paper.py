"""Marking one student's paper: from its cells, the state of their readings and the teacher's word, to points."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from derive.classroom.answers.credit import ROUNDING
from derive.classroom.answers.tolerance import say
from derive.classroom.choices.options import right_letter
from derive.classroom.exams.manifest import Manifest, Paper, RecordedProblem, asked_of
from derive.classroom.marking.adjustments import EVERYONE, ClassAdjustments, GivenPoints, comment_on, scopes
from derive.classroom.marking.answer_table import AnswerCell, AnswerRow
from derive.classroom.marking.grades import MarkedAnswer, MarkedProblem, StudentResult
from derive.classroom.marking.one_problem import Mark, ProblemMarker, by_teacher, in_working_order
from derive.classroom.marking.open_questions import right_answer
from derive.classroom.marking.readings import ClassReadings
from derive.classroom.marking.row_owners import say as say_of_table
from derive.errors import Refusal
from derive.layout.boxes import captions
from derive.problems.solving import SolvedProblem
from derive.text.inline import Inlines

_KEPT_PROBLEMS = 600


class BadRecord(Refusal):
    """A problem in the manifest that cannot be solved."""


@dataclass(frozen=True)
class _PreparedProblem:
    """All that does not depend on what the student wrote."""

    entry: RecordedProblem
    marker: ProblemMarker
    captions: Mapping[str, Inlines]
    right: Mapping[str, Inlines]
    is_as_recorded: bool


class PaperMarker:
    """Marks the papers of one exam. The `kept` problems that it last marked stay solved, so marking again is quick."""

    def __init__(self, manifest: Manifest, language: str = "", kept: int = _KEPT_PROBLEMS) -> None:
        self.manifest, self.language = manifest, language or manifest.language
        self._papers = {paper.id: paper for paper in manifest.students}
        self._prepared = lru_cache(kept)(self._prepare)

    def solved(self, id: str, number: int) -> SolvedProblem:
        return self._prepared(id, number).marker.solved

    def problem(self, id: str, number: int, readings: ClassReadings, adjustments: ClassAdjustments) -> MarkedProblem:
        """Problems are numbered from 1. An answer with no reading is pending."""
        return self._problem(self._papers[id], number, cells_read(self._papers[id], readings), adjustments)

    def paper(self, id: str, readings: ClassReadings, adjustments: ClassAdjustments) -> StudentResult:
        return self.result(id, AnswerRow(0, cells_read(self._papers[id], readings)), adjustments)

    def result(self, id: str, script: AnswerRow, adjustments: ClassAdjustments) -> StudentResult:
        """An answer that the script lacks is blank. A student with no row, no reading and no points is absent."""
        paper, cells = self._papers[id], script.cells
        numbers = range(1, len(paper.problems) + 1)
        own = (adjustments.get((id, name)) for number in numbers for name in scopes(paper, number))
        is_absent = not (
            script.row
            or any(cell.state != "missing" for cell in cells.values())
            or any(each and each.points not in (None, "void") for each in own)
        )
        problems = tuple(self._problem(paper, number, {} if is_absent else cells, adjustments) for number in numbers)
        if is_absent:
            problems = tuple(replace(each, answers=tuple(map(_unanswered, each.answers))) for each in problems)
        comment = comment_on(adjustments, id, "")
        return StudentResult(
            id, paper.name, script.row, problems, is_absent, comment, self.manifest.scale, paper.details
        )

    def _prepare(self, id: str, number: int) -> _PreparedProblem:
        entry, language = self._papers[id].problems[number - 1], self.language
        try:
            solved = entry.solved()
            right = {name: right_answer(part, solved, language) for name, part in solved.open_parts.items()}
        except Refusal as refusal:
            phrase = say_of_table("bad_record", id=id, number=number, why=refusal.phrase)
            raise BadRecord(refusal.kind, phrase) from None
        for name, answer in solved.answers.items():
            letter = (f"{right_letter(entry.choices[name])}) ",) if name in entry.choices else ()
            right[name] = (*letter, *answer.inlines(language))
        is_as_recorded = not any(entry.differs(name, answer) for name, answer in solved.answers.items())
        marker = ProblemMarker(solved, entry.tolerance, entry.choices, entry.points)
        return _PreparedProblem(entry, marker, captions(solved, language), right, is_as_recorded)

    def _problem(
        self, paper: Paper, number: int, cells: Mapping[str, AnswerCell], adjustments: ClassAdjustments
    ) -> MarkedProblem:
        prepared = self._prepared(paper.id, number)
        marker, solved = prepared.marker, prepared.marker.solved
        typed = {name: cells.get(f"{number}.{name}", AnswerCell("")) for name in solved.answer_names}
        units = {name: cell.unit for name, cell in typed.items() if cell.unit}
        marks = marker.marks({name: cell.text for name, cell in typed.items()}, units)
        worth = {f"{number}.{name}": share for name, share in marker.shares.items()}
        covering = scopes(paper, number)
        answers, unseen = {}, ""
        for name in (*in_working_order(solved), *solved.open_parts):
            full, mark, part = f"{number}.{name}", marks[name], solved.open_parts.get(name)
            is_choice = name in prepared.entry.choices or bool(part and part.question.options)
            earns = worth[full] * _share_earned(mark, prepared.entry, is_choice)
            # A comment on a part goes with its first answer.
            named = [scope for scope, names in covering.items() if names[0] == full and scope != str(number)]
            shown = (prepared.captions[name], typed[name], prepared.right[name], mark, worth[full], earns)
            answer = MarkedAnswer(
                full, *shown, mark.status, mark.feedback, earns, comment_on(adjustments, paper.id, *named)
            )
            answer = _held_back(replace(answer, key=solved.answers.get(name)), "" if part else unseen)
            whose, points = next(_words_on(full, paper.id, covering, worth, adjustments), ("", None))
            answers[name] = _adjusted(answer, points, bool(part) and not is_choice)
            is_in_doubt = bool(answer.key) and mark.status == "pending"
            if (_is_unseen(answer) or is_in_doubt) and whose != paper.id:
                unseen = unseen or full
        ordered = tuple(answers[name] for name in solved.answer_names)
        comment = comment_on(adjustments, paper.id, str(number))
        return MarkedProblem(solved.title, ordered, prepared.is_as_recorded, comment)


def cells_read(paper: Paper, readings: ClassReadings) -> dict[str, AnswerCell]:
    found = {name: readings.get((paper.id, name)) for name in asked_of(paper)}
    return {
        name: AnswerCell(each.read, state=each.state) if each else AnswerCell("", state="missing")
        for name, each in found.items()
    }


def _share_earned(mark: Mark, entry: RecordedProblem, is_choice: bool) -> float:
    if mark.status == "slip" and entry.credit.slip_credit:
        return entry.credit.slip_credit
    if is_choice and mark.status in ("slip", "wrong") and not mark.has_wrong_unit:
        return 0.0 - entry.credit.penalty
    return 1.0 if mark.earns else mark.given


def _is_unseen(answer: MarkedAnswer) -> bool:
    """An accepted reading needs a look too, once a change of key or of an earlier answer would make it cost points."""
    return answer.typed.state != "confirmed" and not (answer.typed.state == "accepted" and answer.mark.earns)


def _held_back(answer: MarkedAnswer, unseen: str) -> MarkedAnswer:
    """Pending, if it rests on a reading that nobody has looked at: its own, or that of the earlier answer `unseen`."""
    if not answer.share:
        return replace(answer, status="blank", feedback=say("void")) if answer.is_pending else answer
    if _is_unseen(answer):
        why = say("not_entered" if answer.typed.state == "missing" else "unreviewed")
        why = answer.feedback if answer.is_pending and not answer.typed.text else why
        return replace(answer, status="pending", feedback=why, points=0.0)
    if unseen and answer.status in ("slip", "wrong") and not answer.mark.has_wrong_unit:
        return replace(answer, status="pending", feedback=say("waits", name=unseen), points=0.0, waits_for=unseen)
    return answer


def _words_on(
    name: str, id: str, covering: Mapping[str, list[str]], worth: Mapping[str, float], adjustments: ClassAdjustments
) -> Iterator[tuple[str, GivenPoints]]:
    """Whose rows give this answer points, the one that counts first. Points for several answers are shared out."""
    for whose in (id, EVERYONE):
        for scope, names in covering.items():
            if name in names and (row := adjustments.get((whose, scope))) and row.points is not None:
                total = sum(worth[each] for each in names)
                share = worth[name] / total if total else 1 / len(names)
                yield whose, row.points if isinstance(row.points, str) else row.points * share


def _adjusted(answer: MarkedAnswer, points: GivenPoints, is_by_teacher: bool) -> MarkedAnswer:
    if points is None:
        return answer
    if points == "void":
        return replace(answer, status="void", feedback=say("void"), points=0.0, waits_for="")
    points = answer.share if points == "full" or (points and abs(points - answer.share) <= ROUNDING) else points
    if is_by_teacher:
        mark = by_teacher(points / (answer.share or 1))
        return replace(answer, mark=mark, status=mark.status, feedback=mark.feedback, points=points)
    return replace(answer, status="adjusted", feedback=say("adjusted"), points=points, waits_for="")


def _unanswered(answer: MarkedAnswer) -> MarkedAnswer:
    return answer if answer.status == "void" else replace(answer, status="blank", feedback=say("blank"), points=0.0)
