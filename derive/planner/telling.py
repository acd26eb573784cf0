"""The calls with which a topic says how its question and its working are to be told."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any

from derive.planner.declaring import Binding, DeclaringCalls
from derive.planner.facts import ChapterHeading, Description, PlannedFigure, Reason, Step, Story, WorkingNote
from derive.planner.fillers import Formula, Grid
from derive.planner.order import shows_any
from derive.relations.law import Law, Relation
from derive.text.phrases import Phrase


class TellingCalls(DeclaringCalls):
    __slots__ = ()

    @property
    def current_chapter(self) -> int:
        return self._state.current_chapter

    @property
    def warnings(self) -> tuple[Phrase, ...]:
        return tuple(self._state.warnings)

    @contextmanager
    def step(self, text: Phrase, *show: str | Formula, brief: bool = False) -> Iterator[Step]:
        """Show what is computed inside as one step. `show` are laws or formulas; set `grid` to work in a table."""
        with self.within(step := self.open_step(text, *show, brief=brief)):
            yield step

    def open_step(self, text: Phrase, *show: str | Formula, brief: bool = False, opening: int = 0) -> Step:
        """A step that results join later, `within` it. A story begins with those that have an `opening` number."""
        shown = [self.catalogue.law(each) if isinstance(each, str) else each for each in show]
        return Step(text, shown, brief, opening=opening)

    @contextmanager
    def within(self, step: Step | None) -> Iterator[None]:
        """What is computed inside joins this step, or none."""
        outer, self._state.current_step = self._state.current_step, step
        try:
            yield
        finally:
            self._state.current_step = outer

    def note(
        self,
        text: Phrase | None,
        *shows: Formula | Grid,
        needs: Iterable[Reason] = (),
        shown_with: Iterable[Reason] = (),
        relations: Iterable[Relation] = (),
    ) -> Reason:
        """A remark: an assumption, its verification, a table. It appears if a fact names it in `because`, or if one
        of `shown_with` appears. `relations` are the equations that it states."""
        note = self._state.remark(text, shows, needs, relations)
        self.attach(note, shown_with)
        return note

    def attach(self, reason: Reason, shown_with: Iterable[Reason]) -> None:
        """Show this fact or note whenever one of those is shown, even if it comes after them."""
        self._state.attach(reason, shown_with)

    @contextmanager
    def chapter(self, number: int) -> Iterator[None]:
        """What is found inside belongs to this chapter, or to none if it is 0. An inner one takes precedence."""
        outer, self._state.current_chapter = self._state.current_chapter, number
        try:
            yield
        finally:
            self._state.current_chapter = outer

    def head_chapter(self, number: int, heading: Reason, resumed: Phrase) -> None:
        """Name the note that opens a chapter, and what to say where a later answer comes back to it."""
        self._state.chapters[number] = ChapterHeading(heading, resumed)

    def tell_as_story(self) -> None:
        """Once the answers are known: tell the roots found by trial, the opening steps, then chapter after chapter.

        A result that rests on something worked outside the opening cannot be part of it, and leaves its step.
        """
        self._state.story = Story(tuple(self._state.by_trial))

        @cache
        def is_late(name: str) -> bool:
            fact = self._state.facts[name]
            is_opening = fact.step and fact.step.opening
            return fact.origin == "formula" and (not is_opening or any(map(is_late, fact.inputs)))

        for name, fact in self._state.facts.items():
            if fact.step and fact.step.opening and is_late(name):
                self._state.facts[name] = replace(fact, step=None)

    def justify(self, names: Iterable[str], reason: Reason) -> None:
        """Show this note before the lines that found these values."""
        for name in names:
            self._state.facts[name] = replace(self._state.facts[name], needs=(*self._state.facts[name].needs, reason))

    def check_with(self, name: str, law: str | Law, /, **bindings: Binding) -> None:
        """Offer the closing check: this law, solved for a name that is known by then, must give it again."""
        self._state.checks.append((self.relation(law, **bindings), name))

    def check_first_with(self, name: str, law: str, /, **bindings: Binding) -> None:
        """As `check_with`, but preferred to the checks offered so far."""
        self._state.checks.insert(0, (self.relation(law, **bindings), name))

    def judge(self, text: Phrase, about: Iterable[str] = ()) -> None:
        """Close the solution with this, if it shows any of the names in `about`, or if there are none."""
        names = tuple(about)
        self._state.judges.append(lambda state: WorkingNote(text) if shows_any(state, names) else None)

    def figure(self, name: str, draw: Callable[[Any], Any], when: Iterable[str]) -> None:
        """A figure for the solution. `name` is among the model's `figures`."""
        self._state.pictures.append(PlannedFigure(name, draw, when=tuple(when)))

    def sketch(self, name: str, draw: Callable[[Any], Any], covers: Iterable[str] = ()) -> None:
        """A figure for the question. It labels the givens under the paths in `covers`, and never an answer."""
        self._state.pictures.append(PlannedFigure(name, draw, covers=tuple(covers)))

    def describe(
        self, text: Phrase, covers: Iterable[str], grid: Grid | None = None, starts_afresh: bool = False
    ) -> None:
        """State the givens under these paths in words or in a table, in place of the plain data list."""
        self._state.descriptions.append(Description(text, grid, covers=tuple(covers), starts_afresh=starts_afresh))

    def convention(
        self, text: Phrase, when: Iterable[str], grid: Grid | None = None, is_definition: bool = False
    ) -> None:
        """A rule or table that a student must be told, if the solution uses any of these names.

        One that `is_definition` holds throughout the topic, so a book states it once a chapter.
        """
        self._state.descriptions.append(Description(text, grid, when=tuple(when), is_definition=is_definition))

    def warn(self, text: Phrase) -> None:
        self._state.warnings.append(text)
