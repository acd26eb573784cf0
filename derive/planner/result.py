"""A solved problem, frozen. Solutions, marking and figures read this, and never the planner's own state."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any

from derive.errors import Refusal
from derive.formulas.tree import Node
from derive.planner.data import Field
from derive.planner.facts import (
    ChapterHeading,
    Description,
    Fact,
    FactKey,
    PlannedFigure,
    Reason,
    Recheck,
    Story,
    WorkingNote,
)
from derive.planner.findings import Findings
from derive.planner.instructions import PickedRoot
from derive.planner.lettering import Lettering
from derive.planner.settle import required
from derive.planner.state import SolverState
from derive.planner.symbols import distinct_symbols
from derive.relations.catalogue import Catalogue
from derive.relations.law import Relation
from derive.relations.quantity import Quantity
from derive.text.phrases import Phrase


@dataclass(frozen=True, eq=False, repr=False)
class Result(Findings):
    """Each fact keeps its laws and its formula. The tables other than `facts` go by dotted names, as formulas do.

    `unused` are the relations that nothing was found from, and `checks` those that the topic offers to close with.
    `picked` has the roots that were chosen among several, and `failures` why some values were not found. A result with
    a `lettering` was solved at stand-ins for its letters, and none of its values that depend on them may be printed.
    """

    catalogue: Catalogue
    data: Field
    asked: tuple[str, ...]
    quantities: Mapping[str, Quantity]
    likes: Mapping[str, str]
    inner: frozenset[str]
    folded: Mapping[str, Node]
    short_names: Mapping[str, str]
    facts: Mapping[FactKey, Fact]
    values: Mapping[str, Any]
    order: tuple[Reason, ...]
    attached: Mapping[Reason, tuple[Reason, ...]]
    story: Story | None
    chapters: Mapping[int, ChapterHeading]
    failures: Mapping[str, Refusal]
    unused: tuple[Relation, ...]
    checks: tuple[tuple[Relation, str], ...]
    picked: Mapping[str, PickedRoot]
    slips: Mapping[str, bool]
    pictures: tuple[PlannedFigure, ...]
    descriptions: tuple[Description, ...]
    warnings: tuple[Phrase, ...]
    _resume: Callable[[], SolverState] = field(kw_only=True)
    lettering: Lettering | None = None

    def fact(self, name: str) -> Fact:
        return self.facts[FactKey.of(name)]

    def value(self, name: str) -> Any:
        """In SI. For a quantity that defaults to another, it is the other's."""
        same = self.folded.get(name)
        return self.value(same.name) if same and same.op == "name" else self.values[name]

    def varies(self, name: str) -> bool:
        """Whether it depends on a letter."""
        return bool(self.lettering and name in self.lettering.varying)

    @property
    def notes(self) -> list[WorkingNote]:
        return [each for each in self.order if isinstance(each, WorkingNote)]

    @property
    def rechecks(self) -> list[Recheck]:
        return [each for each in self.order if isinstance(each, Recheck)]

    def possible_slips(self) -> set[str]:
        """Those that could change an answer. An altered equation cannot, unless some answer rests on its law."""
        used = self.laws_used()
        return {slip for slip, is_free in self.slips.items() if is_free}.union(*(law.slips for law in used))

    def carried_on_to(self, name: str) -> Result:
        """The result, as the planner left it, had it gone on to this value too. Refuses if there is none."""
        state = self._resume()
        required(state, name)
        return frozen(state)

    def judged(self) -> tuple[Result, tuple[WorkingNote, ...]]:
        """The notes with which the model would close a solution, and this result with all that they quote."""
        state = self._resume()
        notes: list[WorkingNote] = []
        for judge in () if self.lettering else tuple(state.judges):
            with suppress(Refusal):
                notes += filter(None, [judge(state)])
        if not notes:
            return self, ()
        further = frozen(state)
        return replace(
            self,
            quantities=_fixed({**further.quantities, **self.quantities}),
            facts=_fixed({**further.facts, **self.facts}),
            values=_fixed({**further.values, **self.values}),
            order=tuple(dict.fromkeys((*self.order, *further.order))),
        ), tuple(notes)

    def restated(self, quantities: Mapping[str, Quantity]) -> Result:
        """The same result, with other symbols, labels or units for these quantities."""
        return replace(self, quantities=MappingProxyType({**self.quantities, **quantities}))


def frozen(state: SolverState) -> Result:
    """Its tables are copies, so nothing that is done to the state afterwards reaches them."""
    quantities = distinct_symbols(state) if state.fresh_results and not state.replay else state.quantities
    return Result(
        state.catalogue,
        state.data,
        state.asked,
        _fixed(quantities),
        _fixed(state.likes),
        frozenset(state.inner),
        _fixed(state.folded),
        _fixed(state.short_names),
        MappingProxyType({FactKey.of(name): fact for name, fact in state.facts.items()}),
        _fixed(state.values),
        tuple(state.order),
        _fixed(state.attached),
        state.story,
        _fixed(state.chapters),
        _fixed(state.failures),
        tuple(state.relations),
        tuple(state.checks),
        _fixed(state.picked),
        _fixed(state.slips),
        tuple(state.pictures),
        tuple(state.descriptions),
        tuple(state.warnings),
        _resume=state.fork,
    )


def blank(catalogue: Catalogue) -> Result:
    """Of no problem at all, for wording the catalogue's laws."""
    return frozen(SolverState(catalogue, {}))


def _fixed(table: Mapping[Any, Any]) -> Mapping[Any, Any]:
    return MappingProxyType(dict(table))
