"""Solving a problem, part by part, and solving it again as a student might have."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from derive.document.tree import Block
from derive.errors import Refusal
from derive.planner.facts import Replay
from derive.planner.model import Model, solve
from derive.planner.sheet import Sheet
from derive.problems.files import say
from derive.problems.models import model_named
from derive.problems.notation import apply_notation
from derive.problems.problem import Problem
from derive.relations.catalogue import Slip
from derive.solution.answer import Answer, answer_of
from derive.solution.question import Part, letter, pose
from derive.solution.view import View
from derive.solution.working import is_merged
from derive.solution.write_up import WriteUp, write_up
from derive.text.inline import Inlines
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class Solved:
    problem: Problem
    models: tuple[Model, ...]
    parts: tuple[Part, ...]

    @cached_property
    def answers(self) -> dict[str, Answer]:
        """By name, in the order asked: `diameter`, or `a.diameter` in a problem with parts."""
        return {part.answer_name(name): answer_of(part.sheet, name) for part in self.parts for name in part.sheet.asked}

    @property
    def title(self) -> Phrase:
        return self.problem.title or self.models[0].title

    @property
    def warnings(self) -> list[Phrase]:
        return [warning for part in self.parts for warning in part.sheet.warnings]

    def worded_warnings(self, language: str) -> dict[str, Inlines]:
        """One of each kind, under a key that is the same for that kind in every variant."""
        return {
            text.template("en"): View(part.sheet, language).words(text)
            for part in self.parts
            for text in part.sheet.warnings
        }

    def statement(self, language: str) -> Phrase | None:
        statement = self.problem.statement
        return statement if statement and language in statement.templates else None

    def question(self, language: str, figures: bool = True, complete: bool = False) -> tuple[Block, ...]:
        return pose(self._worded(language), language, self.statement(language), figures, complete)

    def write_up(self, language: str, figures: bool = True) -> WriteUp:
        return write_up(self._worded(language), language, self.statement(language), figures)

    def _worded(self, language: str) -> list[Part]:
        return [
            part if part.text and language in part.text.templates else replace(part, text=None) for part in self.parts
        ]

    def slips(self) -> list[tuple[Slip, dict[str, Any]]]:
        """Each known mistake that changes an answer, with the wrong values, in SI, that it leads to."""
        possible = set().union(*(part.sheet.possible_slips() for part in self.parts))
        offered = {
            name: part.sheet.catalogue.slips[name]
            for part in self.parts
            for name in part.sheet.slips
            if name in possible
        }
        result = []
        for slip in offered.values():
            wrong = {}
            for name, value in self.replayed(slip.name).items():
                # A student who mistakes a unit on the way in mistakes it again on the way out.
                if slip.unit == self.answers[name].unit and isinstance(value, float) and not slip.quantities:
                    value /= slip.factor
                if differs(value, self.answers[name]):
                    wrong[name] = value
            if wrong:
                result.append((slip, wrong))
        return result

    def replayed(self, slip: str = "", own: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """The answers, in SI, of a student who made this slip, or who went on from these `own` answers.

        Answers that cannot be reached that way are left out.
        """
        result: dict[str, Any] = {}
        for index, (model, part, stated) in enumerate(zip(self.models, self.parts, self.problem.parts, strict=True)):
            values = self._carried(index, own or {})
            sheet = part.sheet
            if values or slip in sheet.slips:
                try:
                    sheet = solve(model, stated.given, sheet.asked, self.problem.decimal, Replay(slip, values))
                except (Refusal, ArithmeticError, ValueError, LookupError, TypeError):
                    # A student's values need not describe any machine, and must never stop the marking of a class.
                    continue
            result |= {part.answer_name(name): sheet.values[name] for name in part.sheet.asked if name in sheet.values}
        return result

    def _carried(self, index: int, own: Mapping[str, Any]) -> dict[str, Any]:
        """The student's values that hold in this part: its own, and those of earlier parts that are unchanged."""
        sheet = self.parts[index].sheet
        values: dict[str, Any] = {}
        for part in self.parts[: index + 1]:
            for name in part.sheet.asked:
                if part.answer_name(name) in own and sheet.values.get(name) == part.sheet.values[name]:
                    value = own[part.answer_name(name)]
                    values |= dict.fromkeys(_same_quantity(sheet, name), value)
                    fact = sheet.facts[name]
                    if fact.origin == "list" and isinstance(value, (list, tuple)) and len(value) == len(fact.value):
                        values |= zip((tree.name for tree in fact.shows[0].sides), value, strict=True)  # type: ignore[union-attr]
        return values


def _same_quantity(sheet: Sheet, name: str) -> list[str]:
    """The name, and those that it merely copies."""
    fact = sheet.facts[name]
    if fact.formula and fact.formula.op == "name" and (is_merged(fact) or fact.formula.name not in sheet.asked):
        return [name, *_same_quantity(sheet, fact.formula.name)]
    return [name]


def differs(value: Any, answer: Answer) -> bool:
    right = answer.si
    if isinstance(right, (bool, str)):
        return bool(value != right)
    if isinstance(right, tuple):
        return len(value) != len(right) or any(
            abs(a - b) > 1e-6 * answer.scale for a, b in zip(value, right, strict=True)
        )
    return bool(abs(value - right) > 1e-6 * (abs(right) or answer.scale))


def solve_problem(problem: Problem) -> Solved:
    models, parts = [], []
    for index, stated in enumerate(problem.parts):
        label = letter(index) if problem.has_parts else ""
        try:
            models.append(model_named(stated.model, problem.models))
            sheet = solve(models[-1], stated.given, stated.find, problem.decimal)
        except Refusal as refusal:
            raise refusal.at(say("part", label=label)) if label else refusal from None
        parts.append(Part(sheet, label, stated.text, open_ended=not stated.find))
    apply_notation([part.sheet for part in parts], problem.symbols, problem.units)
    return Solved(problem, tuple(models), tuple(parts))
