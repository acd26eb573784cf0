"""What the names in a model mean in one problem: which row's they are, and what stands in for them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, TypeVar, cast

from derive.errors import invalid
from derive.formulas.tree import OVER_ROWS, Node, node, substituted
from derive.planner.sheet import Field, Sheet
from derive.quantities.units import Unit
from derive.relations.law import Law, Relation, applied
from derive.relations.quantity import subscripted
from derive.text.phrases import Phrase, Words

say = Words(__file__, "blocks.toml")
_STEPS = {"previous": -1, "next": 1}
_ENDS = {"first": 0, "last": -1}

_Made = TypeVar("_Made")
Rule = Callable[["Scope"], None]
Bindings = dict[str, Node | tuple[Node, ...]]


class NoSuchRow(Exception):
    """The first row has no previous one, nor the last a next. What speaks of such a row does not apply."""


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
    is_present: Callable[[Scope], bool] = lambda _: True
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
            common["label"] = row.label(what=common["label"])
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


@dataclass(frozen=True)
class Scope:
    """`within` are the rows that a block is being run for, and `bound` what each `with` around it has put for a name.

    `path` tells one run of a block from another. `laws_used` gathers the relations of the cases that it lies in.
    Within a step, its laws go to `lines` and not to the planner. A model that is extended has other names for the
    quantities that a teacher's have `displaced`. In a survey, `guards` are the tests of the cases that it lies in.
    """

    setup: Setup
    within: tuple[ModelRow, ...] = ()
    bound: Mapping[str, tuple[Node, Scope]] = field(default_factory=dict)
    path: str = ""
    laws_used: tuple[list[Any], ...] = ()
    lines: list[tuple[Law, Bindings]] | None = None
    displaced: Mapping[str, str] = field(default_factory=dict)
    guards: tuple[Node, ...] = ()

    @property
    def sheet(self) -> Sheet:
        return self.setup.sheet

    def but(self, **changes: Any) -> Scope:
        """As `dataclasses.replace`, which is too slow for the hundreds of scopes that one problem takes."""
        other = object.__new__(Scope)
        vars(other).update(vars(self), **changes)
        return other

    def at(self, row: ModelRow) -> Scope:
        return self.but(within=(*self.within, row), path=f"{self.path}/{row.key}")

    def at_member(self, key: str) -> Scope:
        shape = next(shape for shape in self.setup.shapes.values() if key in shape.members)
        return self.at(self.setup.rows(shape.name)[shape.members.index(key)])

    def each(self, shape: str) -> Iterator[Scope]:
        if across := self.setup.shapes[shape].across:
            return (inner for outer in self.each(across[0]) for inner in outer.each(across[1]))
        return (self.at(row) for row in self.setup.rows(shape) if row.is_present(self))

    def count(self, shape: str) -> int:
        return sum(row.is_present(self) for row in self.setup.rows(shape))

    def everywhere(self, quantity: str) -> list[Scope]:
        """Each place where it has a value of its own: every row of those that it belongs to, unless this is in one."""
        if quantity not in self.bound and quantity not in self.setup.listed:
            return [self]
        heads = self.bound[quantity][0].names if quantity in self.bound else [quantity]
        shape = next(filter(None, map(self.setup.listed.get, heads)), None)
        places = [self]
        for name in (shape.across or (shape.name,)) if shape else ():
            if all(row.shape.name != name for row in self.within):
                places = [inner for outer in places for inner in outer.each(name)]
        return places

    def is_column(self, quantity: str) -> bool:
        """Whether it belongs to rows that a problem has, and this is outside all rows."""
        return not self.within and quantity in self.setup.listed

    def column(self, quantity: str) -> list[Node]:
        """What stands for it in each of those places, declared."""
        return [place.declared(place.tree(quantity)) for place in self.everywhere(quantity)]

    def names(self, quantity: str) -> list[str]:
        """The names in its `column`."""
        return [name for tree in self.column(quantity) for name in tree.names]

    def new(self, name: str, like: str, **changes: Any) -> str:
        """Declare something more that is this row's, and so takes its index and its label."""
        row, label = self.within[-1], self.sheet.catalogue.quantity(like).label
        own: dict[str, Any] = {"label": row.label(what=label) if row.label else label, "unit": self.setup.unit_of(like)}
        return self.sheet.new(name, like, row.index, **own | changes)

    def paths(self, quantity: str) -> list[str]:
        """Where a row that this is in would give it."""
        name = self.name(quantity)
        return [
            f"{row.shape.name}.{row.key}.{like}" for row in self.within for like in row.names if row.names[like] == name
        ]

    def own(self, quantity: str, **changes: Any) -> str:
        """Its name here, declared."""
        return self.setup.declare(self.name(quantity), **changes)

    def let(self, quantity: str, tree: Node) -> None:
        """From here on, this formula over the sheet's names stands for the quantity, in this row alone."""
        self.setup.lets[self.name(quantity)] = tree

    def once(self, make: Callable[[Scope], _Made]) -> _Made:
        """What a topic's code makes of the problem, shared by all of its functions."""
        if make not in self.setup._made:
            self.setup._made[make] = make(self)
        return cast("_Made", self.setup._made[make])

    def putting(self, trees: Mapping[str, Node]) -> Scope:
        return self.but(bound={**self.bound, **{name: (tree, self) for name, tree in trees.items()}}) if trees else self

    def name(self, quantity: str) -> str:
        """The name under which a user gives it, or asks for it."""
        tree = self.tree(quantity, self.setup.same.keys())
        return tree.name if tree.op == "name" else quantity

    def tree(self, quantity: str, kept: Iterable[str] = ()) -> Node:
        """What stands for it on the sheet. The names in `kept` are not replaced by what they are the `same` as."""
        if quantity in self.bound:
            tree, outer = self.bound[quantity]
            return outer.but(within=self.within)._replaced(tree, kept)
        if (own := self.displaced.get(quantity, quantity)) in self.setup.same and own not in kept:
            return self.but(bound={})._replaced(self.setup.same[own], {*kept, own})
        head, _, key = quantity.partition(".")
        if head in self.setup.crossed and (pair := self._pair_row(head, key)):
            return self.setup.lets.get(pair.names[head]) or node(pair.names[head])
        if key:
            row = self._row_named(head, key)
            return self.at(row).tree(head, kept) if row else node(quantity)
        name = quantity
        for row in self.within:
            name = row.names.get(head, name)
        name = self.displaced.get(name, name)
        return self.setup.lets.get(name) or node(name)

    def _pair_row(self, quantity: str, key: str) -> ModelRow | None:
        """Of rows across two sets: that of the rows which this is in. A `key` names the second, or both."""
        shape = self.setup.crossed[quantity]
        here = {row.shape.name: row.key for row in self.within}
        if key in _ENDS:
            key = self.setup.rows(shape.across[1])[_ENDS[key]].key
        first, second = (here.get(name, "") for name in shape.across)
        return self.setup.pair_row(shape, key if "." in key else f"{first}.{key or second}")

    def _replaced(self, tree: Node, kept: Iterable[str]) -> Node:
        if tree.op == "name":
            return self.tree(tree.name, kept)
        return substituted(tree, {name: self.tree(name, kept) for name in tree.names})

    def _row_named(self, quantity: str, key: str) -> ModelRow | None:
        if key in _STEPS:
            row = next((row for row in reversed(self.within) if not row.shape.members), None)
            rows = self.setup.rows(row.shape.name) if row else []
            if not row or not 0 <= rows.index(row) + _STEPS[key] < len(rows):
                raise NoSuchRow
            return rows[rows.index(row) + _STEPS[key]]
        for fixed in self.setup.shapes.values():
            if key in fixed.members:
                return self.setup.rows(fixed.name)[fixed.members.index(key)]
        shape = self._shape_of([quantity])
        rows = self.setup.rows(shape.name) if shape else []
        if shape and key in _ENDS:
            if not rows:
                raise NoSuchRow
            return rows[_ENDS[key]]
        return next((row for row in rows if row.key == key), None)

    def _shape_of(self, names: Iterable[str]) -> RowShape | None:
        """The rows that these quantities belong to: those that a problem lists before any that are fixed."""
        heads = {name.partition(".")[0] for name in names}
        shapes = sorted(self.setup.shapes.values(), key=lambda shape: bool(shape.members))
        return next((shape for shape in shapes if not (shape.across or heads.isdisjoint(shape.quantities))), None)

    def bindings(self, trees: Iterable[Node]) -> Bindings:
        """What to put for each name in these formulas. Under a sum, that is one tree for each row."""
        found: Bindings = {}
        for tree in trees:
            self._bind(tree, found)
        return found

    def _bind(self, tree: Node, found: Bindings) -> None:
        if tree.op == "call" and tree.name in OVER_ROWS and len(tree.args) == 1 and (terms := self._terms(tree)):
            for name, value in terms.items():
                self._enter(found, name, value)
        elif tree.op == "call" and tree.name in ("sum", "product"):
            raise invalid(say("over_no_rows", function=tree.name, names=list(tree.names)), "model")
        elif tree.op == "name":
            self._enter(found, tree.name, self.tree(tree.name))
        else:
            for arg in tree.args:
                self._bind(arg, found)

    @staticmethod
    def _enter(found: Bindings, name: str, value: Node | tuple[Node, ...]) -> None:
        if found.setdefault(name, value) != value:
            raise invalid(say("in_and_out_of_sum", name=name), "model")

    def _terms(self, tree: Node) -> Bindings:
        own = {name: self.bound[name][0].names if name in self.bound else (name,) for name in tree.names}
        own = {name: tuple(each for each in names if not self._is_one_cell(each)) for name, names in own.items()}
        shape = self._shape_of(each for names in own.values() for each in names)
        if shape is None:
            return {}
        shapes = [each for each in self.setup.shapes.values() if each is shape or shape.name in each.across]
        columns = {name for each in shapes for name in each.quantities}
        varying = [name for name in own if any(each.partition(".")[0] in columns for each in own[name])]
        rows = []
        for scope in self.each(shape.name):
            try:
                rows.append([scope.tree(name) for name in varying])
            except NoSuchRow:
                continue
        fixed: Bindings = {name: self.tree(name) for name in own if name not in varying}
        return fixed | {name: tuple(row[place] for row in rows) for place, name in enumerate(varying)}

    def _is_one_cell(self, name: str) -> bool:
        """As `diameter.first` is, which a sum over these rows or others takes for a constant."""
        head, _, key = name.partition(".")
        is_paired = any(shape.across and head in shape.quantities for shape in self.setup.shapes.values())
        return (key in _ENDS or key.isdecimal()) and not is_paired

    def formula(self, tree: Node) -> Node:
        if tree.op == "name":
            return self.tree(tree.name)
        return substituted(tree, self.bindings([tree])) if tree.names else tree

    def declared(self, tree: Node) -> Node:
        """A formula over the sheet's names, all of them declared."""
        for name in tree.names:
            self.setup.declare(name)
        return tree
