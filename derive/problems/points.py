"""How a problem's points are split among its answers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from derive.problems.problem import Problem
from derive.solution.parts import AnyPart

DEFAULT_POINTS = 10


class AnsweredProblem(Protocol):
    @property
    def problem(self) -> Problem: ...

    @property
    def all_parts(self) -> Sequence[AnyPart]: ...


def usual_points(problem: Problem) -> float:
    """What it is worth where no exam says: the sum of its parts' points, if all state them."""
    stated = [part.points for part in problem.parts if part.points is not None]
    return sum(stated) if len(stated) == len(problem.parts) else DEFAULT_POINTS


def shares(solved: AnsweredProblem, points: float) -> dict[str, float]:
    """Equally; but where parts state their points, in those proportions.

    Parts that state none share what the others leave, or if nothing is left, weigh as much per answer as the others.
    """
    counts = [len(part.answer_names) for part in solved.all_parts]
    stated = [part.points for part in solved.problem.parts]
    taken = sum(each or 0 for each in stated)
    free = sum(count for count, each in zip(counts, stated, strict=True) if each is None)
    rate = taken / (sum(counts) - free) if taken else 1.0
    if free and points > taken:
        rate = (points - taken) / free
    weights = {
        name: rate if each is None else each / count
        for part, count, each in zip(solved.all_parts, counts, stated, strict=True)
        for name in part.answer_names
    }
    total = sum(weights.values())
    return {name: points * weight / total if total else 0.0 for name, weight in weights.items()}
