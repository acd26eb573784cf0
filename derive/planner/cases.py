"""A model with cases that only the solution can tell apart: each is assumed, solved and verified."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from derive.errors import Refusal
from derive.planner import refusals
from derive.planner.branches import is_same
from derive.planner.data import say

Worked = TypeVar("Worked", bound=Any)
MOST_TRIALS = 256


class WrongCase(Refusal):
    """The result of an assumed case does not meet its condition."""


@dataclass(frozen=True)
class ChosenCase:
    """Unless it `is_assumed`, its condition follows from the data, whichever case holds."""

    number: int
    is_assumed: bool


@dataclass(frozen=True)
class OpenCases:
    """Cases that setting up could not choose between. A test says whether its case holds, or None if it cannot tell."""

    key: str
    tests: Sequence[Callable[[Any], bool | None]]


def possible(cases: OpenCases, sheet: Any) -> list[ChosenCase]:
    """Those that the data do not rule out. The sheet has none of them on it."""
    outcomes = [test(sheet) for test in cases.tests]
    return [ChosenCase(number, not outcome) for number, outcome in enumerate(outcomes) if outcome is not False]


def only_fitting(cases: Sequence[ChosenCase], work: Callable[[ChosenCase | None], Worked]) -> Worked:
    """The outcome of `work` in the one case that it does not refuse, or in the first if all give the same answers."""
    solved, refused = [], []
    for case in cases:
        try:
            solved.append(work(case))
        except Refusal as refusal:
            if refusals.is_of_several(refusal):
                raise
            refused.append(refusal)
    for other in solved[1:]:
        for name in (name for name in solved[0].asked if name in other.values):
            if not is_same(solved[0].values[name], other.values[name]):
                raise _several(solved, name)
    if solved:
        return solved[0]
    lacking = [refusal for refusal in refused if refusal.kind == "underdetermined"]
    if lacking or not refused:
        try:
            return work(None)  # The answers may be the same in every case.
        except Refusal as refusal:
            raise lacking[0] if lacking else refusal from None
    raise min(refused, key=lambda refusal: isinstance(refusal, WrongCase))


def _several(solved: Sequence[Any], name: str) -> Refusal:
    values = [each.values[name] for each in solved if name in each.values]
    if all(isinstance(value, float) for value in values):
        return refusals.ambiguous(solved[0], name, list(dict.fromkeys(values)))
    return Refusal("underdetermined", say("several_cases", name=name), [name])
