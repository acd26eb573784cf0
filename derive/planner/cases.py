"""A model with cases that only the solution can tell apart: each is assumed, solved and verified."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from derive.errors import Refusal
from derive.planner import refusals
from derive.planner.branches import is_same
from derive.planner.data import say
from derive.planner.instructions import ChosenCase, OpenCases
from derive.planner.state import SolverState

MOST_TRIALS = 256


class WrongCase(Refusal):
    """The result of an assumed case does not meet its condition."""


def possible(cases: OpenCases, state: SolverState) -> list[ChosenCase]:
    """Those that the data do not rule out. None of them is set up yet."""
    outcomes = [test(state) for test in cases.tests]
    return [ChosenCase(number, not outcome) for number, outcome in enumerate(outcomes) if outcome is not False]


def only_fitting(cases: Sequence[ChosenCase], work: Callable[[ChosenCase | None], SolverState]) -> SolverState:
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


def _several(solved: Sequence[SolverState], name: str) -> Refusal:
    values = [each.values[name] for each in solved if name in each.values]
    if all(isinstance(value, float) for value in values):
        return refusals.ambiguous(solved[0], name, list(dict.fromkeys(values)))
    return Refusal("underdetermined", say("several_cases", name=name), [name])
