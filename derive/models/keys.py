"""Reading one table of a model. Every error names the key at fault."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.formulas.parser import IN_LAWS, Functions, parse
from derive.formulas.tree import Node, calls
from derive.latex_maths.parse import parse as parse_latex
from derive.models.input_shapes import InputShape
from derive.models.scope import Rule
from derive.models.setup import RowShape
from derive.quantities.units import Unit
from derive.relations.catalogue import Catalogue
from derive.relations.dimensions import check_sides
from derive.relations.law import Law
from derive.relations.symbols import name_hint
from derive.text.phrases import Phrase, Words

say = Words(__file__, "blocks.toml")
MOST_ENTRIES, MOST_RULES = 200, 5000


@dataclass
class ModelContents:
    """What reading one model has turned up so far. `referred` has the names of its `quantities` as they are written.

    `left_out` are the figures that only Python could draw. `checks` are too slow for every solve, and are run when the
    model is checked. `opened` are the groups and conditions being read, which must not come round again.
    `described` are the `inputs` in the author's own words. Rows and curves imply the shapes of some, and `inputs` may
    state more. `changes` has what each block, by its place, makes of each quantity.
    """

    catalogue: Catalogue
    read_block: Callable[[Keys], Rule]
    laws: dict[str, None] = field(default_factory=dict)
    quantities: set[str] = field(default_factory=set)
    referred: dict[str, None] = field(default_factory=dict)
    figures: dict[str, Phrase] = field(default_factory=dict)
    left_out: dict[str, None] = field(default_factory=dict)
    inputs: dict[str, Phrase] = field(default_factory=dict)
    described: dict[str, Phrase] = field(default_factory=dict)
    implied_shapes: dict[str, InputShape] = field(default_factory=dict)
    stated_shapes: dict[str, InputShape] = field(default_factory=dict)
    changes: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)
    shared: set[str] = field(default_factory=set)
    sketches: list[Callable[[Any], Any]] = field(default_factory=list)
    verdicts: set[str] = field(default_factory=set)
    shapes: dict[str, RowShape] = field(default_factory=dict)
    conditions: dict[str, Node] = field(default_factory=dict)
    groups: dict[tuple[str, frozenset[str]], Rule] = field(default_factory=dict)
    checks: list[tuple[str, Callable[[], Any]]] = field(default_factory=list)
    visited: set[tuple[str, str]] = field(default_factory=set)
    opened: list[str] = field(default_factory=list)
    size: int = 0


@dataclass(frozen=True)
class Keys:
    """A table, and its dotted `place` in the topic. `bound` are the names that some `with` around it gives."""

    table: Mapping[str, Any]
    place: str
    contents: ModelContents
    bound: frozenset[str] = frozenset()

    def __contains__(self, key: str) -> bool:
        return key in self.table

    @property
    def tables(self) -> Mapping[str, Mapping[str, Any]]:
        return self.contents.catalogue.tables

    def path(self, key: str) -> str:
        return ".".join(filter(None, (self.place, key)))

    def wrong(self, key: str, phrase: Phrase) -> Refusal:
        return invalid(phrase, "model").at(self.path(key))

    @contextmanager
    def at(self, key: str) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            raise refusal.at(self.path(key), "model") from None

    def later(self, key: str, check: Callable[[], Any]) -> None:
        self.contents.checks.append((self.path(key), check))

    def maths(self, key: str, latex: str) -> None:
        self.later(key, lambda: latex and parse_latex(latex))

    def only(self, *allowed: str) -> None:
        for key in self.table:
            if key not in allowed:
                raise self.wrong("", say("unknown_key", name=key, hint=suggestion(key, allowed)))

    def without(self, *keys: str) -> Keys:
        return replace(self, table={key: value for key, value in self.table.items() if key not in keys})

    def holding(self, key: str, value: Any) -> Keys:
        """As if the key held just this, so that one item of a list can be read as a key is."""
        return replace(self, table={key: value})

    # Plain values

    def _typed(self, key: str, kind: type, what: str, otherwise: Any) -> Any:
        if key not in self.table:
            if otherwise is None:
                raise self.wrong("", say("missing_key", name=key))
            return otherwise
        if type(self.table[key]) is not kind:
            raise self.wrong(key, say(f"needs_{what}"))
        return self.table[key]

    def text(self, key: str, otherwise: str | None = None) -> str:
        return self._typed(key, str, "text", otherwise)

    def flag(self, key: str, otherwise: bool = False) -> bool:
        return self._typed(key, bool, "flag", otherwise)

    def whole_number(self, key: str, otherwise: int) -> int:
        return self._typed(key, int, "whole_number", otherwise)

    def word(self, key: str, among: Collection[str], otherwise: str | None = None) -> str:
        word = self.text(key, otherwise)
        if word not in among and word != otherwise:
            raise self.wrong(key, say("not_among", name=word, hint=suggestion(word, among)))
        return word

    def texts(self, key: str) -> tuple[str, ...]:
        """A list of texts. One alone needs no brackets."""
        items = self.items(key)
        if not all(isinstance(item, str) for item in items):
            raise self.wrong(key, say("needs_texts"))
        return tuple(items)

    def items(self, key: str) -> list[Any]:
        items = self.table.get(key, [])
        if isinstance(items, list) and len(items) > MOST_ENTRIES:
            raise self.wrong(key, say("too_many", limit=MOST_ENTRIES))
        return items if isinstance(items, list) else [items]

    # Tables within

    def within(self, key: str) -> Keys:
        return self._nested(self.table.get(key, {}), self.path(key))

    def _nested(self, table: Any, place: str) -> Keys:
        self.contents.size += 1
        if self.contents.size > MOST_RULES:
            raise invalid(say("too_large", limit=MOST_RULES), "model").at(place)
        if not isinstance(table, Mapping):
            raise invalid(say("needs_table"), "model").at(place)
        return replace(self, table=table, place=place)

    def entries(self, key: str, short: Callable[[str], Mapping[str, Any]] | None = None) -> list[Keys]:
        """A list of tables. `short` gives the table that a bare text stands for."""
        return [
            self._nested(short(item) if short and isinstance(item, str) else item, self.path(f"{key}.{number}"))
            for number, item in enumerate(self.items(key), 1)
        ]

    @contextmanager
    def opened(self, section: str, name: str) -> Iterator[Keys]:
        """A table of the topic that this one refers to."""
        place = f"{section}.{name}"
        if place in self.contents.opened:
            raise self.wrong("", say("circle", name=place))
        self.contents.opened.append(place)
        self.contents.visited.add((section, name))
        yield self._nested(self.tables[section], section)
        self.contents.opened.pop()

    def block(self, *own: str) -> Rule:
        """The table as a block, but for its `own` keys."""
        return self.contents.read_block(self.without(*own))

    # The topic's names

    def listed(self, key: str, section: str, name: str) -> str:
        if name not in self.tables[section]:
            hint = (name_hint if section == "quantities" else suggestion)(name, self.tables[section])
            raise self.wrong(key, say(f"not_in_{section}", name=name, hint=hint))
        return name

    def quantity(self, key: str, name: str) -> str:
        """A quantity's name, perhaps with the row that it belongs to."""
        if name not in self.bound:
            self.contents.quantities.add(self.listed(key, "quantities", name.partition(".")[0]))
            self.contents.referred[name] = None
        return name

    def given_name(self, key: str, name: str) -> str:
        """A quantity, or else rows or another input."""
        blocks = (*self.tables["models"].values(), *self.tables["groups"].values())
        inputs = (each for block in blocks for each in block.get("inputs", ()))
        known = (*self.tables["rows"], *self.tables["curves"], *inputs)
        return name if name.partition(".")[0] in known else self.quantity(key, name)

    def quantities(self, key: str) -> tuple[str, ...]:
        return tuple(self.quantity(key, name) for name in self.texts(key))

    def law(self, key: str, name: str) -> Law:
        self.contents.laws[self.listed(key, "laws", name)] = None
        law = self.contents.catalogue.law(name)
        self.contents.quantities.update(each.partition(".")[0] for each in law.names if each not in self.bound)
        self.contents.referred |= dict.fromkeys(each for each in law.names if each not in self.bound)
        return law

    def parsed(self, key: str, functions: Functions = IN_LAWS) -> Node:
        typed = self.table.get(key)
        text = str(typed) if type(typed) in (int, float) else self.text(key)
        with self.at(key):
            tree = parse(text, functions, self.tables["quantities"])
        if found := calls(tree, "diff", "integral"):
            raise self.wrong(key, say("only_in_laws", function=found[0].name))
        return tree

    def formula(self, key: str) -> Node:
        """In it, `law(name)` stands for the right side of that law."""

        def written_out(part: Node) -> Node:
            if part.op != "call" or part.name != "law":
                return replace(part, args=tuple(map(written_out, part.args)))
            law = self.law(key, part.args[0].name)
            if law.left.op != "name" or law.units:
                raise self.wrong(key, say("needs_plain_law"))
            return law.right

        tree = written_out(self.parsed(key, {**IN_LAWS, "law": (1, 1)}))
        if tree.op in ("compare", "logic", "word"):
            raise self.wrong(key, say("needs_formula"))
        for name in tree.names:
            self.quantity(key, name)
        return tree

    def unit_of(self, name: str) -> Unit:
        return self.contents.catalogue.quantity(name.partition(".")[0]).unit

    def same_dimensions(self, key: str, left: Node, right: Node) -> None:
        names = (*left.names, *right.names)
        if all(name.partition(".")[0] in self.tables["quantities"] and name not in self.bound for name in names):
            self.later(key, lambda: check_sides(left, right, self.unit_of))
