"""Judging a student's formula by its values at the points where the right one is known to hold."""

from __future__ import annotations

import cmath
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from derive.classroom.answers.formula_symbols import say
from derive.classroom.answers.formulas import TypedFormula, agrees, typed_formulas
from derive.classroom.answers.tolerance import Tolerance
from derive.classroom.answers.tolerance import say as say_of_answers
from derive.errors import Refusal, invalid
from derive.planner.lettering import Lettering, LetterValues
from derive.planner.result import Result
from derive.problems.solving import SolvedProblem
from derive.relations.catalogue import Slip
from derive.solution.answer import ComputedAnswer
from derive.solution.formula_answer import FormulaAnswer
from derive.text.inline import Math
from derive.text.phrases import Phrase

# A slip, or a student's own route, is solved at so many points, and must have an answer at some of them.
_MOST_REPLAYS, _FEWEST_REPLAYS = 8, 3
_QUARTER_TURNS = ("90", "180", "270", "360")
_OF_MINUTES = {"30", "60", "900", "1800", "3600"}


@dataclass(frozen=True)
class FormulaJudge:
    """For any number of attempts at the answer of this `name`."""

    solved: SolvedProblem
    name: str
    tolerance: Tolerance
    _slipped: dict[tuple[str, int], Any] = field(default_factory=dict)

    @cached_property
    def answer(self) -> ComputedAnswer:
        return self.solved.answers[self.name]

    @cached_property
    def formula(self) -> FormulaAnswer:
        assert self.answer.formula
        return self.answer.formula

    @cached_property
    def result(self) -> Result:
        return next(part.result for part in self.solved.parts if self.name in part.answer_names)

    @cached_property
    def lettering(self) -> Lettering:
        assert self.result.lettering
        return self.result.lettering

    def read(self, cell: str) -> list[TypedFormula]:
        """The answer's unit may follow the formula, unless it could as well be a factor."""
        unit = self.answer.unit
        written = "|".join(re.escape(each) for each in (str(unit), unit.text))
        ending = re.search(rf"\s(?:{written}|\[(?:{written})\]|\((?:{written})\))$", cell) if unit else None
        if not ending:
            return typed_formulas(cell, self.solved, self.name)
        shorter = cell[: ending.start()]
        try:
            readings = typed_formulas(cell, self.solved, self.name)
        except Refusal:
            return typed_formulas(shorter, self.solved, self.name)
        is_right_without = False
        with suppress(Refusal):
            is_right_without = any(map(self.is_right, typed_formulas(shorter, self.solved, self.name)))
        if is_right_without:
            raise invalid(say("unit_or_factor", text=ending[0].strip()))
        return readings

    def is_right(self, typed: TypedFormula) -> bool:
        return all(self._agreement(typed))

    def _agreement(self, typed: TypedFormula) -> list[bool]:
        formula = self.formula
        return [agrees(typed, formula.at(point), self.answer, point, self.tolerance) for point in formula.samples]

    def is_slip(self, typed: TypedFormula, slip: Slip) -> bool:
        """A unit can be mistaken only where the paper gives a number in it."""
        numbers = (fact for fact in self.result.facts.values() if fact.name not in self.lettering.varying)
        if slip.unit and not any(fact.measure and fact.measure.unit == slip.unit for fact in numbers):
            return False

        def target(place: int, point: LetterValues) -> Any:
            if (slip.name, place) not in self._slipped:
                self._slipped[slip.name, place] = self.solved.replayed(slip.name, at=point).get(self.name)
            return self._slipped[slip.name, place]

        return self._matches(typed, target)

    def can_go_on_from(self, typed: TypedFormula) -> bool:
        """Nothing is earned by going on from a zero, from a bare number or from half a list."""
        values = typed.at(self.formula.samples[0]) or ()
        has_letters = any(name in self.formula.letters for tree in typed.trees for name in tree.names)
        return has_letters and any(values) and len(values) == len(self.formula.trees)

    def follows(self, typed: TypedFormula, own: Mapping[str, Any]) -> bool:
        """From these `own` answers, each a value or a formula."""

        def target(_: int, point: LetterValues) -> Any:
            values = {name: self._own_at(name, each, point) for name, each in own.items()}
            return None if None in values.values() else self.solved.replayed(own=values, at=point).get(self.name)

        return self._matches(typed, target)

    def _own_at(self, name: str, own: Any, point: LetterValues) -> Any:
        if not (formula := self.solved.answers[name].formula):
            return own
        values = own.at({**formula.samples[0], **point})
        return values if formula.is_list or values is None else values[0]

    def _matches(self, typed: TypedFormula, target: Callable[[int, LetterValues], Any]) -> bool:
        """Whether it has these values, of which one at least is not the right one."""
        matched = []
        for place, point in enumerate(self.formula.samples[:_MOST_REPLAYS]):
            if (value := target(place, point)) is not None:
                if not agrees(typed, value, self.answer, point, self.tolerance):
                    return False
                matched.append(agrees(typed, self.formula.at(point), self.answer, point, self.tolerance))
        return len(matched) >= _FEWEST_REPLAYS and not all(matched)

    def doubt(self, typed: TypedFormula) -> Phrase | None:
        """Why a formula that is not right may yet deserve its points, as one does that leaves out a modulus."""
        agreement = self._agreement(typed)
        if 3 * sum(agreement) >= len(agreement):
            return say("partly_right")
        speeds = [Math(letter.symbol) for letter in self.formula.letters.values() if str(letter.unit) == "rad/s"]
        if speeds and not _OF_MINUTES.isdisjoint(typed.numbers):
            return say("maybe_rpm", letter=speeds[0])
        units = (self.answer.unit, *(letter.unit for letter in self.formula.letters.values()))
        turns = [number for number in typed.numbers if number in _QUARTER_TURNS]
        return say("maybe_degrees", text=turns[0]) if turns and any(str(each) == "rad" for each in units) else None

    def hint(self, typed: TypedFormula) -> Phrase:
        """What can be said of a wrong formula that no known slip explains."""
        formula = self.formula
        used = {name for tree in typed.trees for name in tree.names}
        needed = dict.fromkeys(name for tree in formula.trees for name in tree.names)
        missing = [Math(formula.letters[name].symbol) for name in needed if name not in used]
        if used.isdisjoint(formula.letters):
            return say("not_a_number", letters=[Math(letter.symbol) for letter in formula.letters.values()])
        if len(typed.trees) != len(formula.trees):
            return say("wrong_count", count=len(formula.trees))
        if missing:
            return say("left_out", letters=missing)
        ratios = [] if formula.is_list else self._ratios(typed)
        if ratios and all(cmath.isclose(ratio, ratios[0], rel_tol=1e-6) for ratio in ratios):
            return say("wrong_sign" if cmath.isclose(ratios[0], -1, rel_tol=1e-3) else "wrong_factor")
        return say_of_answers("wrong")

    def _ratios(self, typed: TypedFormula) -> Sequence[complex]:
        pairs = [(typed.at(point), self.formula.at(point)) for point in self.formula.samples]
        ratios = [own[0] / right for own, right in pairs if own and own[0] and right]
        return ratios if len(ratios) == len(pairs) else []

    def worked_in(self, typed: TypedFormula, later: str) -> Any:
        """What the formula gives for a `later` answer, if that is the right formula with numbers put in. Else None."""
        result = next(part.result for part in self.solved.parts if later in part.answer_names)
        if later.partition(".")[2] != self.name.partition(".")[2] or result.lettering:
            return None
        homes = {tree.name: name for name, tree in self.lettering.forms.items() if tree.op == "name"}
        point = {letter: result.values[name] for letter, name in homes.items() if name in result.values}
        with suppress(ArithmeticError, ValueError, TypeError, KeyError):
            if self.tolerance.accepts(self.solved.answers[later], self.formula.at(point)):
                values = typed.at(point)
                return values if self.formula.is_list or values is None else values[0]
        return None
