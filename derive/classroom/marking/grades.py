"""What marking gives: an answer's points, a problem's, a student's and the class's."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from derive.classroom.answers.credit import MarkScale
from derive.classroom.marking.answer_table import AnswerCell
from derive.classroom.marking.one_problem import Mark, Status
from derive.classroom.rosters.identity import StudentDetails
from derive.solution.answer import ComputedAnswer
from derive.text.inline import Inlines
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class MarkedAnswer:
    """One answer of one student. `right` is the right answer as the solution prints it, and `share` its part of the
    problem's points.

    `mark` and `would_earn` are what the cell comes to as it is read. `status`, `feedback` and `points` are what counts,
    given the state of the reading and the teacher's word. `waits_for` names the earlier answer that keeps it pending.
    `key` is the right answer, if it is computed.
    """

    name: str
    caption: Inlines
    typed: AnswerCell
    right: Inlines
    mark: Mark
    share: float
    would_earn: float
    status: Status | Literal["adjusted", "void"]
    feedback: Phrase
    points: float
    comment: str = ""
    waits_for: str = ""
    key: ComputedAnswer | None = field(default=None, compare=False, repr=False)

    @property
    def own_name(self) -> str:
        """Without its problem's number."""
        return self.name.partition(".")[2]

    @property
    def worth(self) -> float:
        return 0.0 if self.status == "void" else self.share

    @property
    def is_pending(self) -> bool:
        return self.status == "pending"

    @property
    def slip(self) -> str:
        """The known mistake that the student made, once that is sure."""
        return "" if self.is_pending or self.typed.state != "confirmed" else self.mark.slip

    @property
    def is_telling(self) -> bool:
        """Whether the feedback says more than the points do."""
        return self.feedback != self.mark.feedback or self.mark.is_telling

    def json(self, language: str) -> dict[str, Any]:
        points = None if self.is_pending else round(self.points, 10)
        optional = {"slip": self.slip, "comment": self.comment}
        always = {"status": self.status, "feedback": self.feedback.text(language), "points": points}
        return always | {key: value for key, value in optional.items() if value}


@dataclass(frozen=True)
class MarkedProblem:
    """`is_as_recorded` is false if this release works out other answers than the key that was handed out."""

    title: Phrase
    answers: tuple[MarkedAnswer, ...]
    is_as_recorded: bool = True
    comment: str = ""

    @property
    def points(self) -> float:
        """Penalties can take this below zero."""
        return round(sum(answer.points for answer in self.answers), 10) + 0

    @property
    def out_of(self) -> float:
        return round(sum(answer.worth for answer in self.answers), 10)

    @property
    def is_pending(self) -> bool:
        return any(answer.is_pending for answer in self.answers)


@dataclass(frozen=True)
class StudentResult:
    """`row` is the student's row in the table of answers, or 0 if they have none."""

    id: str
    name: str
    row: int
    problems: tuple[MarkedProblem, ...]
    is_absent: bool = False
    comment: str = ""
    scale: MarkScale = field(default_factory=MarkScale)
    details: StudentDetails = field(default_factory=StudentDetails)

    @property
    def answers(self) -> list[MarkedAnswer]:
        return [answer for problem in self.problems for answer in problem.answers]

    @property
    def points(self) -> float:
        """So far, and never below zero. It is the student's total only if the result `is_final`."""
        return max(0.0, round(sum(answer.points for answer in self.answers), 8))

    @property
    def out_of(self) -> float:
        return round(sum(answer.worth for answer in self.answers), 8)

    @property
    def is_pending(self) -> bool:
        return not self.is_absent and any(problem.is_pending for problem in self.problems)

    @property
    def is_final(self) -> bool:
        return not (self.is_absent or self.is_pending)

    @property
    def top_mark(self) -> float:
        return self.scale.top(self.out_of)

    @property
    def pass_mark(self) -> float:
        return self.scale.least_to_pass(self.out_of)

    def scaled(self, top: float) -> float | None:
        """The total out of `top`, to two decimals with halves rounded up; or None while there is no total."""
        return round(self.points * top / (self.out_of or 1) + 1e-7, 2) if self.is_final else None

    @property
    def mark(self) -> float | None:
        return self.scaled(self.top_mark)

    @property
    def has_passed(self) -> bool | None:
        return None if self.mark is None else self.mark >= self.pass_mark

    def json(self, language: str) -> dict[str, Any]:
        return {
            "id": self.id,
            "points": None if self.is_pending else self.points,
            "out_of": self.out_of,
            "absent": self.is_absent,
            "pending": self.is_pending,
            "mark": self.mark,
            "mark_out_of": self.top_mark,
            "passed": self.has_passed,
            **({"comment": self.comment} if self.comment else {}),
            "answers": {answer.name: answer.json(language) for answer in self.answers},
        }


@dataclass(frozen=True)
class CommonSlip:
    problem: int
    name: str
    text: Phrase
    students: tuple[str, ...]


@dataclass(frozen=True)
class Grades:
    """A result for each student of the exam, in its order, what the teacher should look at, and what was read."""

    results: tuple[StudentResult, ...]
    warnings: tuple[Phrase, ...]
    notes: tuple[Phrase, ...] = ()

    @property
    def present(self) -> list[StudentResult]:
        return [result for result in self.results if not result.is_absent]

    @property
    def final(self) -> list[StudentResult]:
        return [result for result in self.results if result.is_final]

    def slips(self) -> list[CommonSlip]:
        """The commonest first. A student counts once for a slip, however many answers of the problem it spoilt."""
        made: dict[tuple[int, str], tuple[Phrase, dict[str, None]]] = {}
        for result in self.results:
            for number, problem in enumerate(result.problems, 1):
                for answer in (each for each in problem.answers if each.slip):
                    made.setdefault((number, answer.slip), (answer.mark.feedback, {}))[1][result.id] = None
        found = (CommonSlip(number, name, text, tuple(ids)) for (number, name), (text, ids) in made.items())
        return sorted(found, key=lambda slip: (-len(slip.students), slip.problem, slip.name))
