"""The state of one solve: what is declared, what is known, and what has failed."""

from __future__ import annotations

import copy
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from typing import Any, Self

from derive.errors import Refusal
from derive.formulas.tree import Node
from derive.planner.data import DataReading, Field
from derive.planner.facts import (
    ChapterHeading,
    Description,
    Fact,
    PlannedFigure,
    Reason,
    Recheck,
    Series,
    Step,
    WorkingNote,
)
from derive.planner.fillers import Formula, Grid, references
from derive.planner.findings import Findings
from derive.planner.instructions import ChosenCase, OpenCases, PickedRoot, Procedure, Replay, StatedCondition
from derive.planner.structure import Dependency
from derive.relations.catalogue import Catalogue
from derive.relations.law import Relation, applied
from derive.relations.quantity import Quantity
from derive.text.phrases import Phrase


class SolverState(Findings):
    """`relations` and `procedures` hold those not used yet; `stuck` are relations that gave no value for their unknown.

    A value that is worked out although it is known goes to `rechecks`, or its refusal to `failed_rechecks`.
    """

    def __init__(
        self,
        catalogue: Catalogue,
        given: Mapping[str, Any],
        asked: tuple[str, ...] = (),
        decimal: str = ".",
        replay: Replay | None = None,
    ) -> None:
        self.catalogue, self.asked, self.replay = catalogue, asked, replay
        self.data = Field(given, "", DataReading(decimal))
        self.tolerance = 0.005
        self.quantities: dict[str, Quantity] = {}
        # The catalogue's quantity that each one is modelled on.
        self.likes: dict[str, str] = {}
        # The name that was typed for a dotted one, where it could mean no other.
        self.short_names: dict[str, str] = {}
        self.inner: set[str] = set()
        self.fresh_results: dict[str, Series | None] = {}
        self.folded: dict[str, Node] = {}
        # The slips on offer, each with whether it is more than an altered equation.
        self.slips: dict[str, bool] = {}

        self.facts: dict[str, Fact] = {}
        self.values: dict[str, Any] = {}
        self.rechecks: dict[str, Recheck] = {}
        self.order: list[Reason] = []
        self.failures: dict[str, Refusal] = {}
        self.failed_rechecks: dict[str, Refusal] = {}

        self.relations: list[Relation] = []
        self.procedures: list[Procedure] = []
        self.stuck: set[Relation] = set()
        # For a quantity whose range was narrowed: what to say of a value beyond it, given the inputs behind that value.
        self.objections: dict[str, tuple[Callable[[float, list[str]], Refusal | None], ...]] = {}
        self.hints: Mapping[str, Any] = {}
        self.picked: Mapping[str, PickedRoot] = {}
        self.effort: dict[Reason, frozenset[Reason]] = {}
        self.nested_searches = 0
        self.conditions: dict[str, StatedCondition] = {}
        # Searches that came to nothing, and each unknown with a given that turned out not to depend on it.
        self.fruitless: set[Hashable] = set()
        self.blind: dict[str, str] = {}
        self.by_trial: list[str] = []
        self.is_trial = False
        # What procedures keep for each other. A copy inherits the first, and not the second.
        self.memory: dict[Hashable, Any] = {}
        self.own_memory: dict[Hashable, Any] = {}
        self.referred: tuple[str, ...] = ()

        self.cases: Mapping[str, ChosenCase | None] = {}
        self.open_cases: list[OpenCases] = []
        self.accepts_every_given = False
        self.reviews: list[Callable[[SolverState], None]] = []

        self.current_step: Step | None = None
        self.current_chapter = 0
        self.attached: dict[Reason, tuple[Reason, ...]] = {}
        self.chapters: dict[int, ChapterHeading] = {}
        self.story = None
        self.checks: list[tuple[Relation, str]] = []
        self.judges: list[Callable[[SolverState], WorkingNote | None]] = []
        self.pictures: list[PlannedFigure] = []
        self.descriptions: list[Description] = []
        self.warnings: list[Phrase] = []

    def fork(self) -> Self:
        """A copy to try something on."""
        other = copy.copy(self)
        for key, held in vars(self).items():
            if isinstance(held, (dict, list, set)):
                setattr(other, key, held.copy())
        other.own_memory = {}
        return other

    def fact(self, name: str) -> Fact:
        return self.facts[name]

    def enter(self, name: str, value: Any, origin: Any, needs: Iterable[Reason] = (), **how: Any) -> Any:
        """Enter a fact, and return the value that the name now has."""
        needs, is_data = tuple(dict.fromkeys(needs)), origin in ("given", "default")
        if name in self.facts:
            self.rechecks[name] = Recheck(name, value, origin, needs, chapter=self.current_chapter, **how)
            self.order.append(self.rechecks[name])
            return self.values[name]
        if self.replay and not is_data:
            value = self.replay.values.get(name, value)
        self.facts[name] = Fact(name, value, origin, needs, chapter=self.current_chapter, **how)
        self.values[name] = value
        # An asked value is shown anyway, so building on it is free.
        self._place(name, needs, is_free=is_data or name in self.asked)
        return value

    def remark(
        self,
        text: Phrase | None,
        shows: tuple[Formula | Grid, ...] = (),
        needs: Iterable[Reason] = (),
        relations: Iterable[Relation] = (),
    ) -> WorkingNote:
        """Enter a note. It rests on the values that it prints, too."""
        needs = tuple(dict.fromkeys([*needs, *references([text, *shows])]))
        note = WorkingNote(text, shows, needs, tuple(relations), self.current_step, self.current_chapter)
        self._place(note, needs)
        return note

    def _place(self, handle: Reason, needs: Iterable[Reason], is_free: bool = False) -> None:
        self.order.append(handle)
        if not is_free and len(self.order) <= 400:
            self.effort[handle] = self.lines_for(needs) | {handle}

    def attach(self, handle: Reason, shown_with: Iterable[Reason]) -> None:
        for other in shown_with:
            self.attached[other] = (*self.attached.get(other, ()), handle)

    def fail(self, name: str, refusal: Refusal) -> None:
        """Note why there is no value, or no second working of a known one. The first reason stands."""
        (self.failed_rechecks if name in self.facts else self.failures).setdefault(name, refusal)

    def forget(self, handles: Collection[Reason]) -> None:
        """Take these findings back."""
        self.facts = {name: fact for name, fact in self.facts.items() if name not in handles}
        self.values = {name: self.values[name] for name in self.facts}
        self.rechecks = {name: each for name, each in self.rechecks.items() if each not in handles}
        self.order = [handle for handle in self.order if handle not in handles]
        self.effort = {handle: lines for handle, lines in self.effort.items() if handle not in handles}

    def move(self, handles: Iterable[Reason], after: Reason | None = None, before: Reason | None = None) -> None:
        """Count these as found, in this order, just after or just before another. It may be one of them."""
        moved = dict.fromkeys(handles)
        place = self.order.index(before) if before else self.order.index(after) + 1 if after else len(self.order)
        earlier, later = (
            [each for each in side if each not in moved] for side in (self.order[:place], self.order[place:])
        )
        self.order = [*earlier, *moved, *later]

    def lines_for(self, handles: Iterable[Reason]) -> frozenset[Reason]:
        """The lines that it takes to reach these."""
        return frozenset().union(*(self.effort.get(handle, ()) for handle in handles))

    def is_pinned(self, procedure: Procedure) -> bool:
        """Whether there is something that its results must meet."""
        return any(name in self.facts for name in procedure.gives) or (procedure.is_open and not procedure.gives)

    def links(self) -> tuple[tuple[Dependency, ...], list[Relation | Procedure]]:
        """The structure of what is left to do, and the relation or procedure behind each link."""
        links: list[Dependency] = []
        owners: list[Relation | Procedure] = []
        for relation in self.relations:
            if (unknown := self.unknowns(relation.names)) and relation not in self.stuck:
                links.append(Dependency(unknown, relation.solvable.intersection(unknown)))
                owners.append(relation)
        for procedure in self.procedures:
            gives = frozenset(self.unknowns(procedure.gives))
            links.append(Dependency(self.unknowns(procedure.needs), gives, True, self.is_pinned(procedure)))
            owners.append(procedure)
        return tuple(links), owners

    def as_used(self, relation: Relation, unknowns: Iterable[str]) -> Relation:
        """The relation as the student of a replay used it: with their slip, where that leaves it solvable."""
        if not self.replay or self.replay.slip not in relation.law.slips:
            return relation
        spoilt = applied(relation.law, relation.bindings, tuple(self.folded.items()), self.replay.slip)
        return spoilt if set(self.unknowns(spoilt.names)) == set(self.unknowns(unknowns)) else relation
