"""Marking one student's answers to one problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

from derive.classroom.answers.credit import points_phrase
from derive.classroom.answers.formula_symbols import say as say_of_formulas
from derive.classroom.answers.formulas import TypedFormula
from derive.classroom.answers.slips import known_slips
from derive.classroom.answers.tolerance import Tolerance, entries, is_zero, say, with_value
from derive.classroom.answers.typed import is_blank, readings
from derive.classroom.choices.options import Choices, ComputedOption, chosen
from derive.classroom.marking.one_formula import FormulaJudge
from derive.classroom.marking.open_questions import letter_chosen, share_given, why_not
from derive.errors import Refusal
from derive.planner.order import working_order
from derive.problems.points import shares
from derive.problems.solving import SolvedProblem
from derive.quantities.units import OtherKind, Unit
from derive.relations.catalogue import Slip
from derive.solution.answer import ComputedAnswer
from derive.text.phrases import Phrase

Status = Literal["correct", "follow_through", "slip", "wrong", "blank", "unreadable", "partial", "pending"]
NEAR = 3  # tolerances: so small a miss is put down to rounding
POWERS = (-6, -3, -2, -1, 1, 2, 3, 6)  # of ten, by which a unit is mistaken


@dataclass(frozen=True)
class Mark:
    """`slip` names the known mistake, if one matches. The feedback never gives the right value away.

    A cell that is `unreadable`, as one is whose unit cannot be settled, or that `has_wrong_unit`, is for the teacher
    to look at. `given` is the share of its points that the teacher gave an open question. `formula` is how a typed
    formula was read; one that is in doubt is `pending`.
    """

    status: Status
    feedback: Phrase
    slip: str = ""
    has_wrong_unit: bool = False
    given: float = 0.0
    formula: TypedFormula | None = field(default=None, compare=False)

    @property
    def earns(self) -> bool:
        return self.status in ("correct", "follow_through")

    @property
    def is_telling(self) -> bool:
        """Whether the feedback says more than the points do."""
        return self.status not in ("correct", "blank", "partial") and self.feedback != say("wrong")


def by_teacher(given: float) -> Mark:
    """For an answer that was given this share of its points."""
    status: Status = "correct" if given >= 1 else "partial" if given > 0 else "wrong"
    return Mark(status, say(status), given=given)


def mark_problem(
    solved: SolvedProblem,
    typed: Mapping[str, str],
    tolerance: Tolerance | None = None,
    choices: Choices | None = None,
    units: Mapping[str, Unit] | None = None,
    points: float = 10,
) -> dict[str, Mark]:
    return ProblemMarker(solved, tolerance or Tolerance(), choices or {}, points).marks(typed, units or {})


@dataclass(frozen=True)
class ProblemMarker:
    """Marks any number of attempts at one variant of a problem, which is worth so many `points`.

    If `slips_must_fit_all`, one is named only where every answer that it would change shows it. An exam does not ask
    that, since one answer must never cost another its credit.
    """

    solved: SolvedProblem
    tolerance: Tolerance
    choices: Choices
    points: float
    slips_must_fit_all: bool = False
    replays: dict[tuple[tuple[str, Any], ...], dict[str, Any]] = field(default_factory=dict)

    @cached_property
    def slips(self) -> list[tuple[Slip, dict[str, Any]]]:
        return known_slips(self.solved)

    @cached_property
    def formula_slips(self) -> list[tuple[Slip, dict[str, Any]]]:
        """Their values are at the stand-ins, and tell only which answers each slip changes."""
        return self.solved.slips()

    @cached_property
    def judges(self) -> dict[str, FormulaJudge]:
        names = (name for name, answer in self.solved.answers.items() if answer.formula)
        return {name: FormulaJudge(self.solved, name, self.tolerance) for name in names}

    @cached_property
    def shares(self) -> dict[str, float]:
        return shares(self.solved, self.points)

    def marks(self, typed: Mapping[str, str], units: Mapping[str, Unit], decimal: str = "") -> dict[str, Mark]:
        """A mark for each answer. `units` are those of numbers typed bare, where not the answers' own.

        `decimal` is the student's decimal mark, if that is known.
        """
        cells = {name: typed.get(name, "") for name in in_working_order(self.solved)}
        attempt = _Attempt(self, self.solved, self.tolerance, cells, units, decimal)
        marks = {name: attempt.mark(name) for name in cells}
        return {name: marks.get(name) or self._open(name, typed.get(name, "")) for name in self.solved.answer_names}

    def _open(self, name: str, cell: str) -> Mark:
        part, worth = self.solved.open_parts[name], self.shares[name]
        if is_blank(cell):
            return Mark("blank", say("blank")) if part.question.options else Mark("pending", say("unmarked"))
        if not part.question.options:
            given = share_given(cell, worth)
            return (
                Mark("pending", say("bad_points", worth=points_phrase(worth))) if given is None else by_teacher(given)
            )
        try:
            letter = letter_chosen(cell, part, self.solved)
        except Refusal as refusal:
            return Mark("unreadable", say("unreadable", why=refusal.phrase))
        is_right = letter == part.question.right_letter
        return Mark("correct", say("correct")) if is_right else Mark("wrong", why_not(letter, part, self.solved))


def in_working_order(solved: SolvedProblem) -> list[str]:
    """An answer can follow only from those that are worked out before it, in whatever order they are asked."""
    return [part.answer_name(name) for part in solved.parts for name in working_order(part.result)]


@dataclass
class _Attempt:
    """The `cells` are in working order.

    `own` gathers the student's answers that are not the right ones, each with all its readings, and `own_formulas`
    those in letters.
    """

    marker: ProblemMarker
    solved: SolvedProblem
    tolerance: Tolerance
    cells: Mapping[str, str]
    units: Mapping[str, Unit]
    decimal: str
    own: dict[str, Sequence[Any]] = field(default_factory=dict)
    own_formulas: dict[str, TypedFormula] = field(default_factory=dict)

    def read(self, name: str) -> tuple[ComputedOption | None, Sequence[Any]]:
        cell, answer = self.cells[name], self.solved.answers[name]
        option = chosen(cell, self.marker.choices.get(name, ()))
        return option, (option.value,) if option else readings(cell, answer, self.units.get(name), self.decimal)

    def mark(self, name: str) -> Mark:
        cell, answer = self.cells[name], self.solved.answers[name]
        if is_blank(cell):
            return Mark("blank", say("blank"))
        if answer.formula:
            return self.mark_formula(self.marker.judges[name], cell)
        try:
            option, values = self.read(name)
        except OtherKind:
            feedback = say("wrong_unit", unit=answer.unit.text) if answer.unit else say("needs_no_unit")
            return Mark("wrong", feedback, has_wrong_unit=True)
        except Refusal as refusal:
            return Mark("unreadable", say("unreadable", why=refusal.phrase))
        if option.right if option else self.fits(answer, answer.si, values):
            return Mark("correct", say("correct"))
        mark = self.followed(name, values) or self.slipped(name, values) or Mark("wrong", self.hint(answer, values))
        # Nothing is earned by going on from a zero, which makes every later question trivial, or from half an answer.
        if usable := [value for value in values if _is_whole(value, answer)]:
            self.own[name] = usable
        return mark

    def mark_formula(self, judge: FormulaJudge, cell: str) -> Mark:
        try:
            readings = judge.read(cell)
        except Refusal as refusal:
            return Mark("pending", say_of_formulas("for_the_teacher", why=refusal.phrase))
        if right := next(filter(judge.is_right, readings), None):
            return Mark("correct", say("correct"), formula=right)
        typed = readings[0]
        mark = self.followed_formula(judge, typed) or self.slipped_formula(judge, typed)
        if not mark and (doubt := judge.doubt(typed)):
            return Mark("pending", say_of_formulas("for_the_teacher", why=doubt), formula=typed)
        if judge.can_go_on_from(typed):
            self.own_formulas[judge.name] = typed
        return replace(mark or Mark("wrong", judge.hint(typed)), formula=typed)

    def followed_formula(self, judge: FormulaJudge, typed: TypedFormula) -> Mark | None:
        own = {name: values[0] for name, values in self.own.items()} | self.own_formulas
        for other in reversed(own):
            if judge.follows(typed, {other: own[other]}):
                words = say_of_formulas if other in self.own_formulas else say
                return Mark("follow_through", words("follows_from", name=self.solved.answers[other].label))
        is_from_all = len(own) > 1 and judge.follows(typed, own)
        return Mark("follow_through", say("follows_from_several")) if is_from_all else None

    def slipped_formula(self, judge: FormulaJudge, typed: TypedFormula) -> Mark | None:
        for slip, wrong in self.marker.formula_slips:
            if judge.name in wrong and judge.is_slip(typed, slip):
                changed = wrong.keys() & self.marker.judges.keys() if self.marker.slips_must_fit_all else ()
                if not any(self.formula_denies(name, slip) for name in changed):
                    return Mark("slip", slip.text, slip.name)
        return None

    def formula_denies(self, name: str, slip: Slip) -> bool:
        judge = self.marker.judges[name]
        with suppress(Refusal):
            cell = self.cells[name]
            return not is_blank(cell) and not any(judge.is_slip(typed, slip) for typed in judge.read(cell))
        return False

    def fits(self, answer: ComputedAnswer, target: Any, values: Sequence[Any], widened: float = 1.0) -> bool:
        aimed = with_value(answer, target)
        return any(self.tolerance.accepts(aimed, value, widened) for value in values)

    def followed(self, name: str, values: Sequence[Any]) -> Mark | None:
        """Go on from each earlier wrong answer alone, and then from all of them."""
        groups = [*([other] for other in reversed(self.own)), list(self.own)] if self.own else []
        replays = self.marker.replays
        for group in groups:
            for reading in (0, -1):
                own = tuple((other, self.own[other][reading]) for other in group)
                if own not in replays:
                    replays[own] = self.solved.replayed(own=dict(own))
                if name in replays[own] and self.fits(self.solved.answers[name], replays[own][name], values):
                    if len(group) > 1:
                        return Mark("follow_through", say("follows_from_several"))
                    return Mark("follow_through", say("follows_from", name=self.solved.answers[group[0]].label))
        for other, typed in self.own_formulas.items():
            value = self.marker.judges[other].worked_in(typed, name)
            if value is not None and self.fits(self.solved.answers[name], value, values):
                return Mark("follow_through", say_of_formulas("follows_from", name=self.solved.answers[other].label))
        return None

    def slipped(self, name: str, values: Sequence[Any]) -> Mark | None:
        answer = self.solved.answers[name]
        for slip, wrong in self.marker.slips:
            if name in wrong and self.fits(answer, wrong[name], values) and self.bears_out(wrong):
                return Mark("slip", slip.text, slip.name)
        return None

    def bears_out(self, wrong: Mapping[str, Any]) -> bool:
        """Whether the whole attempt has a slip's values. A verdict has so few that it shows none by itself."""
        if not self.marker.slips_must_fit_all:
            return True
        answers, shown = self.solved.answers, {}
        for name in (name for name in wrong if not is_blank(self.cells[name])):
            with suppress(Refusal):
                shown[name] = self.fits(answers[name], wrong[name], self.read(name)[1])
        return all(shown.values()) and any(not isinstance(answers[name].si, (bool, str)) for name in shown)

    def hint(self, answer: ComputedAnswer, values: Sequence[Any]) -> Phrase:
        """What can be said of a wrong answer that no known slip explains."""
        right, value = answer.si, values[0]
        if isinstance(right, (int, str)):
            return say("wrong")
        if isinstance(right, tuple):
            if len(value) != len(right):
                return say("wrong_count", count=len(right))
            pairs = zip(entries(answer), value, strict=True)
            places = [place for place, pair in enumerate(pairs, 1) if not self.tolerance.accepts(*pair)]
            return say("wrong_entry", place=places[0]) if len(places) == 1 else say("wrong")
        if is_zero(right, answer):
            return say("wrong")
        if isinstance(right, complex) and not isinstance(value, complex):
            return say("angle_missing")
        if self.fits(answer, right, values, NEAR):
            return say("near")
        if isinstance(right, complex):
            return say("wrong_angle" if self.fits(answer, abs(right), [abs(each) for each in values]) else "wrong")
        if self.fits(answer, -right, values):
            return say("wrong_sign")
        powers = () if answer.period else POWERS
        return say("wrong_power" if any(self.fits(answer, right * 10.0**n, values) for n in powers) else "wrong")


def _is_whole(value: Any, answer: ComputedAnswer) -> bool:
    if isinstance(answer.si, tuple):
        return len(value) == len(answer.si) and any(value)
    if isinstance(answer.si, (bool, str)) or answer.period:
        return True
    return bool(value) and isinstance(value, complex) == isinstance(answer.si, complex)
