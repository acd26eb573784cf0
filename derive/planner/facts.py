"""What a solve finds: values with their origins, and the words and pictures that go with them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from derive.formulas.tree import Node
from derive.planner.fillers import Formula, Grid
from derive.quantities.measure import Measure
from derive.relations.law import Law, Relation
from derive.text.phrases import Phrase

Origin = Literal["given", "default", "formula", "search", "decided", "looked_up", "list"]


class FactKey(NamedTuple):
    """Which value a fact is: `mass.2` is the quantity `mass` at the index `("2",)`."""

    quantity: str
    at: tuple[str, ...] = ()

    @staticmethod
    @lru_cache(maxsize=16384)
    def of(name: str) -> FactKey:
        quantity, *index = name.split(".")
        return FactKey(quantity, tuple(index))

    @property
    def name(self) -> str:
        """As users and formulas write it."""
        return ".".join((self.quantity, *self.at))

    def below(self, other: FactKey) -> tuple[str, ...]:
        """The rest of its index, if it is one of those that the other stands for, as `mass` does for `mass.2`."""
        is_below = self.quantity == other.quantity and self.at[: len(other.at)] == other.at
        return self.at[len(other.at) :] if is_below else ()


@dataclass(eq=False)
class Step:
    """Facts shown together under one text, in place of each law's own reason.

    `show` are displayed after the text. Under `brief`, the lines go straight to their numbers. A fact that has a cell
    in `grid` is worked there. A story begins with the steps that have an `opening` number, the lowest first.
    """

    text: Phrase
    show: Sequence[Law | Formula] = ()
    brief: bool = False
    grid: Grid | None = None
    opening: int = 0


@dataclass(frozen=True)
class RootsSetAside:
    """Roots that were found and set aside, and the collected equation that they came from."""

    rejected: tuple[float, ...] = ()
    form: tuple[Node, Node] | None = None


@dataclass(frozen=True, eq=False)
class Fact:
    """One value, in SI, and how it is known.

    A `formula` fact was evaluated from `formula`, which solves its `relations` for it: one relation, or a simultaneous
    block. A `search` fact is their root; its last relation is the one to check. One that is read off another,
    as a phasor's size is, gets no line, but keeps the `unprinted` formula that gives it.
    """

    name: str
    value: Any
    origin: Origin
    needs: tuple[Reason, ...] = ()
    relations: tuple[Relation, ...] = ()
    formula: Node | None = None
    choice: RootsSetAside | None = None
    measure: Measure | None = None
    path: str = ""
    text: Phrase | None = None
    shows: tuple[Formula | Grid, ...] = ()
    step: Step | None = None
    chapter: int = 0
    unprinted: Node | None = None

    @property
    def handle(self) -> Reason:
        return self.name

    @property
    def is_data(self) -> bool:
        return self.origin in ("given", "default")

    @property
    def inputs(self) -> list[str]:
        """The quantities among its needs."""
        return [need for need in self.needs if isinstance(need, str)]

    @property
    def members(self) -> list[str]:
        """The facts that a list is made of."""
        listed = self.shows[0] if self.origin == "list" else None
        return [tree.name for tree in listed.sides] if isinstance(listed, Formula) else []

    @property
    def laws(self) -> list[Law]:
        return [relation.law for relation in self.relations]

    @property
    def is_merged(self) -> bool:
        """Whether it is just another's value, because a default of 0 or 1 dropped out of its relation."""
        return bool(self.formula and self.formula.op == "name" and self.relations[0].assumed and not self.step)


@dataclass(frozen=True, eq=False)
class Recheck(Fact):
    """A second working of a value that is already known, to be compared with it."""

    @property
    def handle(self) -> Reason:
        return self


@dataclass(frozen=True, eq=False)
class WorkingNote:
    """A remark among the working: an assumption, its verification, a table. `relations` are those that it states.

    If it `gives_laws`, they follow its text, each with its reason.
    """

    text: Phrase | None
    shows: tuple[Formula | Grid, ...] = ()
    needs: tuple[Reason, ...] = ()
    relations: tuple[Relation, ...] = ()
    step: Step | None = None
    chapter: int = 0
    gives_laws: bool = False

    @property
    def handle(self) -> Reason:
        return self


Finding = Fact | WorkingNote
# How one finding refers to another, by its `handle`: a fact by its name, and a note or a second working as itself.
Reason = str | WorkingNote | Recheck
# Fresh results that share one subscript: the LaTeX that it starts with, and whatever tells this series from others.
Series = tuple[str, Hashable]


@dataclass(frozen=True)
class ChapterHeading:
    """The note that opens a stage of the working, and what to say on coming back to it."""

    heading: Reason
    resumed: Phrase


@dataclass(frozen=True)
class Story:
    """Working that is told as it happens, and not as it was found. It begins with the facts named `first`."""

    first: tuple[str, ...] = ()


@dataclass(frozen=True)
class PlannedFigure:
    """`draw` takes a `View` and returns a scene and its caption, or None.

    With `when`, it follows the step that finds the last of those names. Without, it belongs to the question, and
    shows the givens in `covers`. `drawn` keeps such a one by language, since the solution shows it again.
    """

    name: str
    draw: Callable[[Any], Any]
    when: tuple[str, ...] = ()
    covers: tuple[str, ...] = ()
    drawn: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)


@dataclass(frozen=True)
class Description:
    """Words, and perhaps a table, that state the givens in `covers`; or a convention, stated if `when` is used.

    One that `is_definition` holds in every problem of its topic, and one that `starts_afresh` opens a paragraph.
    """

    text: Phrase
    grid: Grid | None = None
    covers: tuple[str, ...] = ()
    when: tuple[str, ...] = ()
    is_definition: bool = False
    starts_afresh: bool = False
