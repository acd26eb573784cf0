"""What the names in a model mean in one problem: which row's they are, and what stands in for them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from derive.errors import invalid
from derive.formulas.tree import OVER_ROWS, Node, node, substituted
from derive.models.setup import Bindings, ModelRow, RowShape, Setup
from derive.planner.sheet import Sheet
from derive.relations.law import Law
from derive.text.phrases import Words

say = Words(__file__, "blocks.toml")
_STEPS = {"previous": -1, "next": 1}
_ENDS = {"first": 0, "last": -1}

_Made = TypeVar("_Made")
Rule = Callable[["Scope"], None]


class NoSuchRow(Exception):
    """The first row has no previous one, nor the last a next. What speaks of such a row does not apply."""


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
