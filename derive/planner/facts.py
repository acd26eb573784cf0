"""What a sheet records: values with their origins, and the words and pictures that go with them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from derive.errors import Refusal
from derive.formulas.tree import Node
from derive.quantities.measure import Measure
from derive.relations.law import Law, Relation
from derive.text.phrases import Phrase

Origin = Literal["given", "default", "formula", "search", "decided", "looked_up", "list", "note"]
# What a result rests on: a quantity, by its name, or a note.
Reason = str


@dataclass(frozen=True)
class Ref:
    """Fills a placeholder with something of a quantity, so that the course's symbols and units are respected."""

    name: str
    show: Literal["symbol", "value", "equality", "label"]


def symbol_of(name: str) -> Ref:
    return Ref(name, "symbol")


def value_of(name: str) -> Ref:
    return Ref(name, "value")


def equality_of(name: str) -> Ref:
    """`symbol = value`."""
    return Ref(name, "equality")


def label_of(name: str) -> Ref:
    return Ref(name, "label")


@dataclass(frozen=True)
class Formula:
    """Sides that are equal, to display or to fill a placeholder. The names in `numbers` print as their SI values."""

    sides: tuple[Node, ...]
    numbers: tuple[str, ...] = ()


@dataclass(frozen=True)
class Grid:
    """A table. A cell is anything that can fill a placeholder; `value_of` cells carry their units."""

    header: Sequence[Any]
    rows: Sequence[Sequence[Any]]


@dataclass(eq=False)
class Step:
    """Facts shown together under one text, in place of each law's own reason.

    `show` are displayed after the text. Under `brief`, the lines go straight to their numbers. A fact that has a cell
    in `grid` is worked there.
    """

    text: Phrase
    show: Sequence[Law | Formula] = ()
    brief: bool = False
    grid: Grid | None = None
    order: float = 0


@dataclass(frozen=True)
class Choice:
    """Roots that were found and set aside, and the collected equation that they came from."""

    rejected: tuple[float, ...] = ()
    form: tuple[Node, Node] | None = None


@dataclass(frozen=True)
class Pick:
    """The root to go on with, the `text` that says why, and the refusal that its equation alone calls for."""

    value: float
    text: Phrase
    refusal: Refusal


@dataclass(frozen=True, eq=False)
class Fact:
    """One value, in SI, and how it is known.

    A `formula` fact was evaluated from `formula`, which solves its `relations` for it: one relation, or a simultaneous
    block. A `search` fact is their root; its last relation is the one to check. `order` says when it was found.
    """

    name: str
    value: Any
    origin: Origin
    needs: tuple[str, ...] = ()
    relations: tuple[Relation, ...] = ()
    formula: Node | None = None
    choice: Choice | None = None
    measure: Measure | None = None
    path: str = ""
    text: Phrase | None = None
    shows: tuple[Formula | Grid, ...] = ()
    step: Step | None = None
    order: float = 0


@dataclass(frozen=True, eq=False)
class Procedure:
    """Work that is no equation. Once `needs` are known, `run` records ordinary facts, among them `gives`."""

    gives: tuple[str, ...]
    needs: tuple[str, ...]
    run: Callable[[Any], None]
    always: bool = False


@dataclass(frozen=True)
class Picture:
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
    """Words, and perhaps a table, that state the givens in `covers`; or a convention, stated if `when` is used."""

    text: Phrase
    grid: Grid | None = None
    covers: tuple[str, ...] = ()
    when: tuple[str, ...] = ()


@dataclass(frozen=True)
class Replay:
    """Solve as a student did: with one slip, or with their own earlier values. Spare equations go unchecked."""

    slip: str = ""
    values: Mapping[str, Any] = field(default_factory=dict)


def references(filler: Any) -> Iterator[str]:
    """The names whose values a phrase, table or formula prints."""
    if isinstance(filler, Ref) and filler.show in ("value", "equality"):
        yield filler.name
    elif isinstance(filler, Formula):
        yield from filler.numbers
    elif isinstance(filler, Phrase):
        yield from references(list(filler.fillers.values()))
    elif isinstance(filler, Grid):
        yield from references([filler.header, filler.rows])
    elif isinstance(filler, (list, tuple)):
        for item in filler:
            yield from references(item)
