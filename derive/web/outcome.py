"""Solving a draft: its solution, or else why there is none and in which part."""

from __future__ import annotations

from dataclasses import dataclass

from derive.errors import Refusal
from derive.planner.model import solve
from derive.problems.models import aimed, model_named
from derive.problems.problem import Problem
from derive.problems.solving import SolvedProblem, solve_problem
from derive.solution.parts import letter
from derive.web.draft import ProblemDraft
from derive.web.own_folder import served_problem
from derive.web.tidying import tidied


@dataclass(frozen=True)
class SolveOutcome:
    """`problem` is missing if the draft cannot even be read. `letter` is that of the part that was refused."""

    problem: Problem | None = None
    solved: SolvedProblem | None = None
    refusal: Refusal | None = None
    letter: str = ""


def outcome_of(draft: ProblemDraft) -> SolveOutcome:
    """A draft with no data yet is neither solved nor refused."""
    problem = None
    for part, fault in tidied(draft)[1].items():
        return SolveOutcome(refusal=fault, letter=part)
    try:
        problem = served_problem(draft.table())
        return SolveOutcome(
            problem, solve_problem(problem) if any(part.given or part.in_terms_of for part in problem.parts) else None
        )
    except Refusal as refusal:
        return SolveOutcome(problem, None, refusal, _refused_part(problem) if problem and problem.has_parts else "")


def _refused_part(problem: Problem) -> str:
    for place, part in enumerate(problem.parts):
        try:
            solve(aimed(model_named(part.model, problem.models), part.aim), part.given, part.find, problem.decimal)
        except Refusal:
            return letter(place)
    return ""
