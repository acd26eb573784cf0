"""The state of one problem as it is set up: its rows, the quantities declared in them, and the laws applied."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from derive.errors import invalid
from derive.formulas.tree import Node
from derive.planner.sheet import Field, Sheet
from derive.quantities.units import Unit
from derive.relations.law import Law, Relation, applied
from derive.relations.quantity import subscripted
from derive.text.phrases import Phrase, Words

say = Words(__file__, "blocks.toml")
Bindings = dict[str, Node | tuple[Node, ...]]


@dataclass(frozen=True, eq=False)
class RowShape:
    """Each row has its own of `quantities`. `rows` gives them for one problem; fixed `members` are always the same.

    Rows that lie `across` two other sets have one for each pair of theirs.
    """

    name: str
    quantities: tuple[str, ...]
    members: tuple[str, ...]
    rows: Callable[[Setup], list[ModelRow]]
    across: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class ModelRow:
    """`names` are its quantities' names on the sheet, and `sources` the fields of those that the row gives.

    `index` goes into their symbols, and `label` says whose they are, about a `{{ what }}`. A table calls it by
    its `title`, or else its `key`.
    """

    shape: RowShape
    key: str
    names: Mapping[str, str]
    index: str
    label: Phrase | None
    sources: Mapping[str, Field] = field(default_factory=dict)
    inner: frozenset[str] = frozenset()
    is_present: Callable[[Any], bool] = lambda _: True
    title: str = ""

    @property
    def mark(self) -> str:
        return self.title or self.key


@dataclass(frozen=True, eq=False)
class AppliedLaw:
    """A law with the names that it was applied to. In a survey, it holds only where all its `guards` do.

    `laws_used` are those of the cases that it lies in.
    """

    law: Law
    bindings: Bindings
    guards: tuple[Node, ...] = ()
    laws_used: tuple[list[Any], ...] = ()

    def relation(self, slip: str = "") -> Relation:
        """With no default folded out. A slip that is not the law's leaves it as it is."""
        return applied(self.law, tuple(self.bindings.items()), (), slip if slip in self.law.slips else "")


@dataclass
class LawLedger:
    """The laws of one setting up, kept for what needs them all: derivatives, extremes and graphs.

    A survey is a second setting up, on a sheet of its own, as if some variable were given but had no one value:
    every case that numbers choose is entered.
    `outcomes` are its verdicts: each with its name, its guards, and a word or the name of what it equals.
    A ledger `is_whole` unless a case was left open, or, in a survey, changed the meaning of a name.
    """

    survey: Callable[[str], Setup] | None = None
    laws: list[AppliedLaw] = field(default_factory=list)
    outcomes: list[tuple[str, tuple[Node, ...], Any]] = field(default_factory=list)
    is_whole: bool = True
    last_jobs: list[Callable[[], None]] = field(default_factory=list)

    @property
    def is_survey(self) -> bool:
        return self.survey is None


@lru_cache(maxsize=256)
def _without_rows(names: tuple[str, ...]) -> frozenset[str]:
    """The names, and each as it is without its last parts."""
    parts = (name.split(".") for name in names)
    return frozenset(".".join(each[:count]) for each in parts for count in range(1, len(each) + 1))


@dataclass
class Setup:
    """One problem being set up. `homes` has the row and the quantity behind each name that a row has handed out.

    By quantity: `changes` apply in every row, `units` are taken from the givens, and `sources` are fields that serve
    all rows. `lets` has what stands for a name on the sheet, and `counts` the rows that a topic's code has counted.
    """

    sheet: Sheet
    shapes: Mapping[str, RowShape]
    verdicts: frozenset[str]
    ledger: LawLedger
    same: dict[str, Node] = field(default_factory=dict)
    homes: dict[str, tuple[ModelRow, str]] = field(default_factory=dict)
    changes: dict[str, dict[str, Any]] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    sources: dict[str, Field] = field(default_factory=dict)
    lets: dict[str, Node] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    _made: dict[Any, Any] = field(default_factory=dict)
    _rows: dict[str, list[ModelRow]] = field(default_factory=dict)
    _given: dict[str, bool] = field(default_factory=dict)

    @cached_property
    def listed(self) -> dict[str, RowShape]:
        """The rows that each quantity belongs to, of those that a problem has."""
        shapes = [shape for shape in self.shapes.values() if not shape.members]
        return {name: shape for shape in reversed(shapes) for name in shape.quantities}

    @cached_property
    def crossed(self) -> dict[str, RowShape]:
        return {name: shape for shape in reversed([*self.shapes.values()]) if shape.across for name in shape.quantities}

    def is_asked(self, name: str) -> bool:
        """Itself, or in some row. Once a problem that asked for nothing is solved, it asks for all that followed."""
        return name in _without_rows(self.sheet.asked)

    def rows(self, shape: str) -> list[ModelRow]:
        if shape not in self._rows:
            self._rows[shape] = self.shapes[shape].rows(self)
            for row in self._rows[shape]:
                own = {name: (row, like) for like, name in row.names.items() if name != like}
                self.homes = own | self.homes if row.shape.members else self.homes | own
        return self._rows[shape]

    def pair_row(self, shape: RowShape, key: str) -> ModelRow | None:
        if shape not in self._made:
            self._made[shape] = {row.key: row for row in self.rows(shape.name)}
        return self._made[shape].get(key)

    def unit_of(self, quantity: str) -> Unit:
        return self.units.get(quantity, self.sheet.catalogue.pattern(quantity).unit)

    def count_as_given(self, name: str) -> None:
        self._given[name] = True

    def is_given(self, name: str) -> bool:
        if name not in self._given:
            row, like = self.homes.get(name, (None, ""))
            self._given[name] = bool(row and like in row.sources) or self.sheet.data[name].raw not in (None, [], ())
        return self._given[name]

    def declare(self, name: str, **changes: Any) -> str:
        sheet = self.sheet
        if sheet.is_declared(name):
            return name
        entries = sheet.catalogue.tables["quantities"]
        row, like = self.homes.get(name, (None, name))
        if like not in entries:
            raise invalid(say("no_such_row", name=name), name)
        common: dict[str, Any] = self.changes.get(like, {}) | ({"unit": self.units[like]} if like in self.units else {})
        if row is None:
            return sheet.new(name, name, **{"source": self.sources.get(name), **common, **changes})
        if "symbol" in common:
            common["symbol"] = subscripted(common["symbol"], row.index)
        if "label" in common and row.label:
            common |= {"label": row.label(what=common["label"]), "question": None}
        changes = common | changes
        changes = {"inner": like in row.inner, "source": row.sources.get(like), **changes}
        if name in entries and row.shape.members:
            return sheet.new(name, name, **changes)
        label = sheet.catalogue.pattern(name if name in entries else like).label(index=row.key)
        label = row.label(what=label) if row.label and name not in entries else label
        return sheet.new(
            name, like, row.index if sheet.catalogue.quantity(like).symbol else "", **{"label": label, **changes}
        )

    def read(self, names: Iterable[str]) -> None:
        """Declare those that will have a value straight away."""
        entries = self.sheet.catalogue.tables["quantities"]
        for name in names:
            like = self.homes[name][1] if name in self.homes else name
            if like in entries and ("default" in entries[like] or self.is_given(name)):
                self.declare(name)
