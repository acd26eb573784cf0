"""All that a topic sees of the planner: the sheet on which it sets up a problem. `docs/topics.md` is the guide.

A topic declares quantities, the laws that tie them, and procedures for what is no equation; the planner does the
rest. The calls are in `lookup`, `declaring`, `working` and `telling`, and here are those that hand out a sheet.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, TypeVar

from derive.errors import Refusal
from derive.formulas.calculator import calculate
from derive.planner.cases import WrongCase
from derive.planner.data import Field, leaves
from derive.planner.declaring import Binding
from derive.planner.facts import Fact, Reason, Series, Step, WorkingNote
from derive.planner.fillers import Formula, Grid, Ref, equality_of, label_of, symbol_of, value_of
from derive.planner.instructions import ChosenCase, Lacking, OpenCases, Procedure, StatedCondition
from derive.planner.order import shows_any
from derive.planner.state import SolverState
from derive.planner.telling import TellingCalls
from derive.planner.working import WorkingCalls
from derive.relations.law import Relation
from derive.text.phrases import Phrase

__all__ = [
    "Binding",
    "Fact",
    "Field",
    "Formula",
    "Grid",
    "Lacking",
    "Reason",
    "Ref",
    "Series",
    "Sheet",
    "Step",
    "WrongCase",
    "equality_of",
    "label_of",
    "leaves",
    "symbol_of",
    "value_of",
]

T = TypeVar("T")


class Sheet(WorkingCalls, TellingCalls):
    """It holds nothing of its own, so any number of sheets may stand for one solve."""

    __slots__ = ()

    def __init__(self, state: SolverState) -> None:
        self._state = state

    @property
    def is_trial(self) -> bool:
        """Whether this is a copy on which the planner tries a value, and of which nothing will be shown."""
        return self._state.is_trial

    def case(self, key: str, tests: Sequence[Callable[[Sheet], bool | None]]) -> ChosenCase | None:
        """Which of some cases to set up, where that hangs on results. The problem is set up again for each one that
        its test does not rule out. An assumed case verifies itself `when_solved`, and raises `WrongCase`."""
        self.accept_every_given()
        if key not in self._state.cases:
            self._state.open_cases.append(OpenCases(key, [_on_a_sheet(test) for test in tests]))
        return self._state.cases.get(key)

    def accept_every_given(self) -> None:
        """Where numbers choose the case, the data of the other cases are no mistake: they only have no bearing."""
        self._state.accepts_every_given = True

    def when_solved(self, review: Callable[[Sheet], None]) -> None:
        """To warn or remark once the answers are known. A replay is not reviewed."""
        self._state.reviews.append(_on_a_sheet(review))

    def when_written(self, judge: Callable[[Sheet], tuple[Phrase, Iterable[str]] | None]) -> None:
        """For a closing judgement that needs further values. It runs on a copy, and only if a solution is written.

        It returns its text, and the values whose working is to be shown before that.
        """

        def note(state: SolverState) -> WorkingNote | None:
            said = judge(Sheet(state))
            return WorkingNote(said[0], needs=tuple(said[1])) if said else None

        self._state.judges.append(note)

    def shows_any(self, names: Collection[str]) -> bool:
        """Once solved: whether the solution shows one of these, or there are none."""
        return shows_any(self._state, names)

    def procedure(
        self, gives: Iterable[str], needs: Iterable[str], run: Callable[[Sheet], None], always: bool = False
    ) -> None:
        """`run` is called when one of `gives` is wanted, or `always`. It may be tried on copies of the sheet, so it
        must work only on the sheet that it is handed."""
        self._state.procedures.append(Procedure(tuple(gives), tuple(needs), _on_a_sheet(run), always))

    def open_procedure(self, gives: Iterable[str], run: Callable[[Sheet], None]) -> None:
        """A procedure that says what it will `need` as it goes. It is run again from the start once the planner has
        found that, so it must `remember` what it has done. One that gives nothing is there to `insist`."""
        self._state.procedures.append(Procedure(tuple(gives), (), _on_a_sheet(run), is_open=True))

    def need(self, names: Iterable[str]) -> None:
        """Break off, unless these are known."""
        if unknown := self.unknowns(names):
            raise Lacking(unknown)

    def insist(
        self,
        name: str,
        relation: Relation,
        because: Iterable[Reason],
        scale: float,
        missed: Callable[[], Refusal] | None,
    ) -> None:
        """State an equation that fixes an unknown, or else is checked if there is a refusal for its being `missed`.

        It is judged against its larger side, or against `scale` if that is larger still.
        """
        self.need(relation.names)
        left, right = (float(calculate(side, self._state.values)) for side in relation.sides)
        share = (right - left) / (max(abs(left), abs(right), scale) or 1)
        share = share if abs(share) > 1e-14 else 0.0
        self._state.conditions[name] = StatedCondition(name, relation, tuple(because), right - left, share, missed)

    def remember(self, key: Hashable, make: Callable[[], T], for_trials: bool = True) -> T:
        """Make something once. What goes on working on this very sheet is not `for_trials`, which make their own."""
        memory = self._state.memory if for_trials else self._state.own_memory
        if key not in memory:
            memory[key] = make()
        return memory[key]

    @property
    def remembered(self) -> Mapping[Any, Any]:
        return MappingProxyType(self._state.memory)

    def trial(self, supposing: Mapping[str, float] | None = None, slips: bool = True) -> Sheet:
        """A copy to try something on, with further givens. Without `slips`, it works truly even in a replay."""
        copy = self._state.fork()
        copy.replay = self._state.replay if slips else None
        for name, value in (supposing or {}).items():
            copy.enter(name, value, "given")
        return Sheet(copy)


def _on_a_sheet(function: Callable[[Sheet], T]) -> Callable[[SolverState], T]:
    """A topic's function as the planner calls it."""
    return lambda state: function(Sheet(state))
