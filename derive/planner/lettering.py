"""What a result in letters has beside its numbers, which are then only stand-ins."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from derive.formulas.tree import Node
from derive.quantities.units import Unit
from derive.relations.quantity import Range
from derive.text.phrases import Phrase

# A value in SI for each letter.
LetterValues = Mapping[str, Any]


@dataclass(frozen=True)
class Letter:
    """`name` is as it was typed, `symbol` is its LaTeX, and `unit` is in SI."""

    name: str
    symbol: str
    unit: Unit
    range: Range
    is_integer: bool
    stand_in: float | complex


@dataclass(frozen=True, eq=False)
class Lettering:
    """`varying` are the facts that depend on the letters, and `forms` has the closed formulas of those that are shown.

    `printed` has those short enough to print, over the result's own names. `quoted` says, of each varying number that
    a text holds, which fact it is, if any. The formulas were found right at the `samples`, and hold where the
    first of each pair in `conditions` is the greater; `assumptions` say so. `others` are the results at some samples,
    with which figures are compared.
    """

    letters: Mapping[str, Letter]
    given_at: Callable[[LetterValues], Mapping[str, Any]]
    varying: frozenset[str]
    forms: Mapping[str, Node]
    printed: Mapping[str, Node]
    quoted: Mapping[float | complex, str]
    samples: tuple[LetterValues, ...]
    conditions: tuple[tuple[Node, Node], ...] = ()
    assumptions: tuple[Phrase, ...] = ()
    others: tuple[Any, ...] = field(default=(), repr=False)
