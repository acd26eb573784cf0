"""Solving a problem, part by part, and solving it again as a student might have."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from derive.document.tree import Block
from derive.errors import Refusal
from derive.models.model import Model
from derive.planner.data import leaves
from derive.planner.instructions import Replay
from derive.planner.lettering import LetterValues
from derive.planner.model import solve
from derive.planner.result import Result
from derive.problems import wording
from derive.problems.idle import idle_notes
from derive.problems.models import aimed, model_named
from derive.problems.names import check_names, with_names
from derive.problems.notation import check_notation, in_notation, rpm_letter, with_rpm_letter
from derive.problems.open_solving import open_part
from derive.problems.points import shares, usual_points
from derive.problems.problem import Problem
from derive.problems.sweep_outcomes import SweepOutcomes, solved_at_each
from derive.relations.catalogue import Slip
from derive.solution.answer import ComputedAnswer, answer_of
from derive.solution.as_json import as_json
from derive.solution.brief import brief_write_up
from derive.solution.parts import AnyPart, CalculatedPart, Detail, OpenPart, Wording, letter
from derive.solution.question import PosedProblem, pose
from derive.solution.texts import AuthorTexts
from derive.solution.view import View
from derive.solution.write_up import WriteUp, write_up
from derive.text.inline import Inlines
from derive.text.phrases import Phrase, Words

if TYPE_CHECKING:
    from derive.problems.letters.solving import StandInSolution

say = Words(__file__)
# A student's values need not describe any machine, and must never stop the marking of a class.
REPLAY_FAILURES: tuple[type[Exception], ...] = (Refusal, ArithmeticError, ValueError, LookupError, TypeError)


@dataclass(frozen=True)
class SolvedProblem:
    """`all_parts` match the problem's. Of them, `parts` are the calculated ones, and `models` are theirs.

    One that `is_drawn` is a variant of an exercise, whose author may well give data that no answer needs. One with a
    `sweep` has a given that takes several values, and is the problem at one of them.
    """

    problem: Problem
    models: tuple[Model, ...]
    all_parts: tuple[AnyPart, ...]
    is_drawn: bool = False
    sweep: SweepOutcomes[SolvedProblem] | None = None

    @cached_property
    def parts(self) -> tuple[CalculatedPart, ...]:
        return tuple(part for part in self.all_parts if isinstance(part, CalculatedPart))

    @cached_property
    def open_parts(self) -> dict[str, OpenPart]:
        """By the names of their answers: `answer`, or `b.answer`."""
        return {part.name: part for part in self.all_parts if isinstance(part, OpenPart)}

    @property
    def answer_names(self) -> list[str]:
        """Of all the answers, computed or not, in the order asked."""
        return [name for part in self.all_parts for name in part.answer_names]

    @property
    def all_models(self) -> tuple[Model, ...]:
        asked = (part.model for part in self.open_parts.values() if isinstance(part.model, Model))
        return tuple(dict.fromkeys((*self.models, *asked)))

    @cached_property
    def answers(self) -> dict[str, ComputedAnswer]:
        """The computed ones, in the order asked: `diameter`, or `a.diameter` in a problem with parts."""
        return {
            part.answer_name(name): answer_of(part.result, name) for part in self.parts for name in part.result.asked
        }

    @property
    def title(self) -> Phrase:
        return self.problem.title or next((model.title for model in self.all_models), wording.say("untitled"))

    @property
    def warnings(self) -> list[Phrase]:
        return [warning for part in self.parts for warning in part.result.warnings]

    def worded_warnings(self, language: str) -> dict[str, Inlines]:
        """One of each kind, under a key that is the same for that kind in every variant."""
        return {
            text.template("en"): View(part.result, language).words(text)
            for part in self.parts
            for text in part.result.warnings
        }

    @cached_property
    def _notes(self) -> list[Phrase]:
        return (
            []
            if self.is_drawn
            else idle_notes([(model, part.result) for model, part in zip(self.models, self.parts, strict=True)])
        )

    def notes(self, language: str) -> list[Inlines]:
        """Which givens have no bearing on any answer. Finding out takes further solves."""
        return [View(self.parts[0].result, language).words(note) for note in self._notes]

    def json(self, language: str, detail: Detail = "full") -> dict[str, Any]:
        return as_json(self.problem.model, self.write_up(language, False, detail=detail), self.notes(language))

    def omits(self, what: str, part: AnyPart) -> bool:
        return what in self.problem.wording.omit | part.wording.omit

    def texts(self, language: str) -> AuthorTexts:
        parts = [replace(part, wording=self._in(language, part.wording)) for part in self.all_parts]
        return AuthorTexts(parts, language, self.problem.decimal, self.problem.pictures, self.problem.labels)

    def _in(self, language: str, own: Wording) -> Wording:
        """derive words a calculation itself where the author's text is in another language, but no open question."""
        own = replace(own, questions={name: text for name, text in own.questions.items() if language in text.templates})
        return own if self.open_parts or not own.text or language in own.text.templates else replace(own, text=None)

    def posed(self, language: str, figures: bool = True) -> PosedProblem:
        return pose(self.texts(language), self._in(language, self.problem.wording), figures)

    def question(
        self, language: str, figures: bool = True, definitions: bool = True, compact: bool = False
    ) -> tuple[Block, ...]:
        """A book leaves out the topic's `definitions`, and is `compact`: it sets a small figure beside the words."""
        posed = self.posed(language, figures)
        posed = posed if definitions else posed.without(posed.definitions)
        return posed.compact_blocks if compact else posed.blocks

    def write_up(
        self,
        language: str,
        figures: bool = True,
        points: Mapping[str, float] | None = None,
        detail: Detail = "full",
        restated: bool = True,
    ) -> WriteUp:
        """`points` are what each answer is worth in an exam. Unless `restated`, the reader has the question at hand."""
        texts, wording = self.texts(language), self._in(language, self.problem.wording)
        if detail == "brief":
            written, figures = brief_write_up(texts, points or shares(self, usual_points(self.problem))), False
        else:
            written = write_up(texts, wording, figures, points, restated)
        return written.with_sweep(self.sweep.table(language), figures) if self.sweep else written

    def slips(self) -> list[tuple[Slip, dict[str, Any]]]:
        """Each known mistake that changes an answer, with the wrong values, in SI, that it leads to."""
        possible = set().union(*(part.result.possible_slips() for part in self.parts))
        offered = {
            name: part.result.catalogue.slips[name]
            for part in self.parts
            for name in part.result.slips
            if name in possible
        }
        found = [(slip, self.spoilt_by(slip, self.replayed(slip.name))) for slip in offered.values()]
        return [(slip, wrong) for slip, wrong in found if wrong]

    def spoilt_by(self, slip: Slip, replayed: Mapping[str, Any]) -> dict[str, Any]:
        """Those answers of the slip's replay that are wrong, as the student would give them."""
        wrong = {}
        for name, value in replayed.items():
            # A student who mistakes a unit on the way in mistakes it again on the way out.
            if slip.unit == self.answers[name].unit and isinstance(value, float) and not slip.quantities:
                value /= slip.factor
            if differs(value, self.answers[name]):
                wrong[name] = value
        return wrong

    def replayed(
        self, slip: str = "", own: Mapping[str, Any] | None = None, at: LetterValues | None = None
    ) -> dict[str, Any]:
        """The answers, in SI, of a student who made this slip, or who went on from these `own` answers.

        Answers that cannot be reached that way are left out. A part in letters is worked `at` these values of them, or
        else at its stand-ins.
        """
        found: dict[str, Any] = {}
        for index, (model, part) in enumerate(zip(self.models, self.parts, strict=True)):
            values = self._carried(index, own or {})
            result = part.result
            lettering = result.lettering if at else None
            if values or slip in result.slips or lettering:
                try:
                    given = lettering.given_at({**lettering.samples[0], **at}) if lettering and at else part.given
                    result = solve(model, given, result.asked, self.problem.decimal, Replay(slip, values))
                except REPLAY_FAILURES:
                    continue
            found |= {
                part.answer_name(name): result.values[name] for name in part.result.asked if name in result.values
            }
        return found

    def _carried(self, index: int, own: Mapping[str, Any]) -> dict[str, Any]:
        """The student's values that hold in this part: its own, and those of earlier parts that are unchanged."""
        result = self.parts[index].result
        values: dict[str, Any] = {}
        for part in self.parts[: index + 1]:
            for name in part.result.asked:
                if part.answer_name(name) in own and result.values.get(name) == part.result.values[name]:
                    value = own[part.answer_name(name)]
                    values |= dict.fromkeys(_same_quantity(result, name), value)
                    fact = result.fact(name)
                    if fact.origin == "list" and isinstance(value, (list, tuple)) and len(value) == len(fact.value):
                        values |= zip(fact.members, value, strict=True)
        return values


def _same_quantity(result: Result, name: str) -> list[str]:
    """The name, and those that it merely copies."""
    fact = result.fact(name)
    if fact.formula and fact.formula.op == "name" and (fact.is_merged or fact.formula.name not in result.asked):
        return [name, *_same_quantity(result, fact.formula.name)]
    return [name]


def differs(value: Any, answer: ComputedAnswer) -> bool:
    right = answer.si
    if isinstance(right, (bool, str)):
        return bool(value != right)
    if isinstance(right, tuple):
        return len(value) != len(right) or any(
            abs(a - b) > 1e-6 * answer.scale for a, b in zip(value, right, strict=True)
        )
    return bool(abs(value - right) > 1e-6 * (abs(right) or answer.scale))


def _in_course_words(problem: Problem, parts: Sequence[AnyPart]) -> Iterator[AnyPart]:
    if results := [part.result for part in parts if part.result]:
        check_notation(results, problem.symbols, problem.units)
    notated = [part.result and in_notation(part.result, problem.symbols, problem.units) for part in parts]
    speed_letter = rpm_letter([result for result in notated if result])
    for part, own in zip(parts, notated, strict=True):
        result = own and with_rpm_letter(own, speed_letter)
        if names := part.wording.names:
            check_names(names, (*(name for each in results for name in each.quantities), *leaves(part.given)))
        yield replace(part, result=with_names(result, names) if names else result) if result else part


def solve_problem(problem: Problem) -> SolvedProblem:
    try:
        return _solved_once(problem)
    except Refusal as refusal:
        sweep = solved_at_each(problem, refusal, _solved_once)
    return replace(sweep.worked, sweep=sweep)


def _solved_once(problem: Problem) -> SolvedProblem:
    """The calculated parts come first, since a sketch may take its figure from one."""
    calculated: list[tuple[Model, CalculatedPart]] = []
    parts: dict[int, AnyPart] = {}
    lettered: dict[int, StandInSolution] = {}
    for index, stated in sorted(enumerate(problem.parts), key=lambda each: bool(each[1].question)):
        label = letter(index) if problem.has_parts else ""
        try:
            if stated.question:
                parts[index] = open_part(problem, stated, stated.question, label, calculated)
                continue
            model = aimed(model_named(stated.model, problem.models), stated.aim)
            if stated.has_letters:
                from derive.problems.letters.solving import at_stand_ins

                earlier = {name: value for each in lettered.values() for name, value in each.values.items()}
                lettered[index] = trial = at_stand_ins(model, stated, problem.decimal, earlier)
                result, given = trial.result, trial.givens.at(trial.values)
            else:
                result, given = solve(model, stated.given, stated.find, problem.decimal), stated.given
        except Refusal as refusal:
            raise _in_part(refusal, label) from None
        parts[index] = part = CalculatedPart(result, label, stated.wording, not stated.find, given)
        calculated.append((model, part))
    ordered = _in_course_words(problem, [parts[index] for index in sorted(parts)])
    finished = tuple(_in_letters(part, lettered.get(index)) for index, part in enumerate(ordered))
    return SolvedProblem(problem, tuple(model for model, _ in calculated), finished)


def _in_part(refusal: Refusal, label: str) -> Refusal:
    return refusal.at(say("part", label=label)) if label else refusal


def _in_letters(part: AnyPart, trial: StandInSolution | None) -> AnyPart:
    if not (trial and isinstance(part, CalculatedPart)):
        return part
    from derive.problems.letters.solving import in_letters

    try:
        return replace(part, result=in_letters(trial, part.result, part.open_ended))
    except Refusal as refusal:
        raise _in_part(refusal, part.label) from None
