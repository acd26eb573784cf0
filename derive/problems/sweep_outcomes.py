"""What a problem comes to at each value of a given that takes several."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, Protocol, TypeVar

from derive.errors import Refusal, invalid
from derive.planner.result import Result
from derive.problems.problem import Problem
from derive.problems.sweeps import SweptGiven, swept_given
from derive.quantities.reading import read
from derive.quantities.units import ONE
from derive.solution.answer import ComputedAnswer, answer_of
from derive.solution.parts import CalculatedPart
from derive.solution.sweep import SweepRow, SweepTable, say
from derive.text.inline import Inlines
from derive.text.phrases import verbatim


class _Solved(Protocol):
    @property
    def problem(self) -> Problem: ...

    @property
    def parts(self) -> Sequence[CalculatedPart]: ...

    @property
    def answers(self) -> Mapping[str, ComputedAnswer]: ...

    def worded_warnings(self, language: str) -> Mapping[str, Inlines]: ...


Solved = TypeVar("Solved", bound=_Solved)


@dataclass(frozen=True)
class SweepOutcomes(Generic[Solved]):
    """One for each of the given's values. The first that is solved is the one `worked` in full."""

    given: SweptGiven
    outcomes: tuple[Solved | Refusal, ...]
    worked: Solved

    @property
    def out_of_place(self) -> Refusal:
        """For wherever each answer must be one value."""
        return invalid(say("not_here", name=self.given.path), self.given.path)

    def table(self, language: str) -> SweepTable:
        rows = [
            SweepRow(typed, self._as_answer(typed), refusal=outcome)
            if isinstance(outcome, Refusal)
            else SweepRow(typed, self._as_answer(typed), outcome.answers, outcome.worded_warnings(language))
            for typed, outcome in zip(self.given.values, self.outcomes, strict=True)
        ]
        worked = next(row for row in rows if not row.refusal)
        if not worked.given:
            word = ComputedAnswer(str(worked.typed), ONE, "", verbatim(self.given.path))
            rows[rows.index(worked)] = worked = replace(worked, given=word)
        return SweepTable(self.given.path, tuple(rows), worked, language, self.worked.problem.has_parts)

    def _quantity(self) -> tuple[Result, str] | None:
        """The quantity that the given states, if it has one of its own."""
        for result in (part.result for part in self.worked.parts):
            for fact in result.facts.values():
                if self.given.path in (fact.path, result.short_names.get(fact.path)):
                    return result, fact.name
        return None

    def _as_answer(self, typed: Any) -> ComputedAnswer | None:
        """A value with the name and symbol of its quantity, in the unit in which it was typed."""
        found = self._quantity()
        like = answer_of(*found) if found else None
        if like and isinstance(like.si, (bool, str)):
            return replace(like, si=typed)
        try:
            measure = read(typed, like.unit if like else None, self.worked.problem.decimal, either_side=True)
        except Refusal:
            return None
        if like:
            return replace(like, si=measure.value, unit=measure.unit)
        return ComputedAnswer(measure.value, measure.unit, "", verbatim(self.given.path))


def solved_at_each(problem: Problem, refusal: Refusal, solve: Callable[[Problem], Solved]) -> SweepOutcomes[Solved]:
    """The problem has met this refusal as it stands. That is raised again unless a given has several values."""
    if not (given := swept_given(problem, refusal)):
        raise refusal
    outcomes: list[Solved | Refusal] = []
    for value in given.values:
        one = given.within(problem, value)
        try:
            outcomes.append(solve(one))
        except Refusal as own:
            if other := swept_given(one, own):
                raise invalid(say("only_one", first=given.path, second=other.path), given.path, other.path) from None
            outcomes.append(own)
    for outcome in outcomes:
        if not isinstance(outcome, Refusal):
            return SweepOutcomes(given, tuple(outcomes), outcome)
    raise next(each for each in outcomes if isinstance(each, Refusal))
