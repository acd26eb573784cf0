"""What fills a topic's phrases and tables: a quantity's symbol or value, a formula, a table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from derive.formulas.tree import Node
from derive.text.phrases import Phrase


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
