"""The keys that settle a block's quantities: `needs`, `units`, `change`, `same`, `let`, `declare` and `defaults`."""

from __future__ import annotations

from typing import Any

from derive.formulas.tree import Node, node, rebuilt
from derive.formulas.written_units import written_unit
from derive.models.conditions import counted, read_numbers
from derive.models.keys import Keys, say
from derive.models.placing import in_turn
from derive.models.scope import Rule, Scope
from derive.models.texts import read_label, read_wording
from derive.quantities.reading import read
from derive.quantities.units import Unit
from derive.relations.catalogue import quantity_from
from derive.relations.quantity import Quantity
from derive.text.phrases import Phrase

_LOW, _HIGH = ("min", "above", "signed"), ("max", "below")


def read_needs(keys: Keys, key: str) -> Rule:
    """Givens without which the block makes no sense."""
    names = keys.texts(key)
    for name in names:
        keys.given_name(key, name)

    def needs(scope: Scope) -> None:
        for name in map(scope.name, names):
            if not scope.setup.is_given(name):
                scope.sheet.data[name].take()

    return needs


def read_changes(keys: Keys, key: str) -> Rule:
    changes = keys.within(key)
    return in_turn(*(_read_change(changes.within(name), changes.quantity("", name), keys) for name in changes.table))


def _read_change(keys: Keys, name: str, block: Keys) -> Rule:
    """A quantity as this block has it. `false` takes a default, or the words for an impossible value, away.

    It may be modelled on another that it is `like`.
    """
    keys.only(
        *("name", "symbol", "unit", "default", "impossible", "options", "inner", "vital", "like", "period", "form"),
        *("assumption", "question", *_LOW),
        *_HIGH,
    )
    like = keys.listed("like", "quantities", keys.text("like", name.partition(".")[0]))
    usual = keys.contents.catalogue.quantity(like)
    fields: dict[str, Any] = {key: keys.flag(key) for key in ("inner", "vital") if key in keys}
    if "like" in keys:
        fields |= {key: value for key, value in vars(usual).items() if key != "name"}
    if "period" in keys:
        fields["period"] = keys.word("period", ("turn", "none", *keys.tables["quantities"]))
    if "name" in keys:
        fields["label"] = read_label(keys, "name", "what", "row")
    if "question" in keys:
        fields["question"] = read_label(keys, "question", "row")
    if "form" in keys:
        fields["form"] = keys.word("form", ("number", "phasor") if usual.form in ("number", "phasor") else ())
    if "symbol" in keys:
        fields["symbol"] = keys.text("symbol")
        keys.maths("symbol", fields["symbol"])
    if "assumption" in keys:
        fields["assumption"] = Phrase(read_wording(keys, "assumption"))
    if "impossible" in keys:
        fields["impossible"] = None if keys.table["impossible"] is False else Phrase(read_wording(keys, "impossible"))
    if "default" in keys:
        is_removed = keys.table["default"] is False and usual.form != "boolean"
        fields["default"] = None if is_removed else _default(keys, "default", usual)
    if "options" in keys:
        words = (keys.holding("options", word).word("options", usual.options) for word in keys.texts("options"))
        fields["options"] = {word: usual.options[word] for word in words}
    if own := {key: keys.table[key] for key in ("unit", *_LOW, *_HIGH) if key in keys}:
        replaced = [key for side in (_LOW, _HIGH) if not own.keys().isdisjoint(side) for key in side]
        entry = {key: value for key, value in keys.tables["quantities"][like].items() if key not in replaced}
        keys.text("unit", "")
        with keys.at(""):
            changed = quantity_from(like, entry | own)
        if changed.unit.dimension != usual.unit.dimension:
            raise keys.wrong("unit", say("other_dimension", unit=usual.unit.text))
        fields |= {"range": changed.range} | ({"unit": changed.unit} if "unit" in own else {})
    _note_change(block, name, fields)

    def change(scope: Scope) -> None:
        if scope.is_column(name):
            scope.setup.changes[name] = scope.setup.changes.get(name, {}) | fields
            return
        own, changed = scope.name(name), dict(fields)
        for key in ("label", "question"):
            if fields.get(key):
                changed[key] = fields[key](what=usual.label, row=scope.within[-1].key if scope.within else "")
        if scope.sheet.is_declared(own):
            scope.sheet.change(own, **{key: value for key, value in changed.items() if key not in ("inner", "default")})
        scope.setup.declare(own, **changed)

    return change


def _note_change(block: Keys, name: str, fields: dict[str, Any]) -> None:
    block.contents.changes.setdefault(block.place, {}).setdefault(name, {}).update(fields)


def _default(keys: Keys, key: str, quantity: Quantity) -> Any:
    typed = keys.table[key]
    if quantity.form == "boolean":
        return keys.flag(key)
    if quantity.form == "word":
        return keys.word(key, quantity.options)
    if isinstance(typed, str) and typed.isidentifier():
        keys.same_dimensions(key, node(quantity.name), node(keys.quantity(key, typed)))
    else:
        with keys.at(key):
            read(typed, quantity.unit)
    return typed


def read_same(keys: Keys, key: str) -> Rule:
    table = keys.within(key)
    trees = {table.listed("", "quantities", name): table.formula(name) for name in table.table}
    for name, tree in trees.items():
        table.same_dimensions(name, node(name), tree)
    return lambda scope: scope.setup.same.update({scope.displaced.get(name, name): trees[name] for name in trees})


def read_let(keys: Keys, key: str) -> Rule:
    """Unlike `same`, it holds in one row alone. The size of what cannot be negative is written without its bars."""
    table = keys.within(key)
    trees = {table.quantity("", name): read_numbers(table, name) for name in table.table}

    def plain(tree: Node, scope: Scope) -> Node:
        if tree.op == "call" and tree.name == "abs" and tree.args[0].op == "name":
            quantity = scope.sheet.quantity(scope.setup.declare(tree.args[0].name))
            return tree.args[0] if quantity.form == "number" and quantity.range.low >= 0 else tree
        return rebuilt(tree, lambda arg: plain(arg, scope))

    def let(scope: Scope) -> None:
        for name, tree in trees.items():
            scope.let(name, plain(scope.formula(counted(tree, scope)), scope))

    return let


def read_units(keys: Keys, key: str) -> Rule:
    """Each quantity takes the unit that a formula of others comes out in. Its own name means: as it is first given."""
    table = keys.within(key)
    trees = {table.listed("", "quantities", name): table.formula(name) for name in table.table}

    def units(scope: Scope) -> None:
        for name, tree in trees.items():
            is_own = tree == node(name)
            scope.setup.units[name] = _as_given(name, scope) if is_own else written_unit(tree, scope.setup.unit_of)

    return units


def _as_given(quantity: str, scope: Scope) -> Unit:
    usual = scope.setup.unit_of(quantity)
    for place in scope.everywhere(quantity):
        sources = (row.sources[quantity] for row in place.within if quantity in row.sources)
        field = next(sources, None) or scope.setup.sources.get(quantity) or scope.sheet.data[place.name(quantity)]
        if field and not field.is_list and not field.is_table:
            return field.measure(usual).unit
    return usual


def read_declare(keys: Keys, key: str) -> Rule:
    names = keys.quantities(key)

    def declare(scope: Scope) -> None:
        for name in names:
            scope.column(name)

    return declare


def read_defaults(keys: Keys, key: str) -> Rule:
    table, catalogue = keys.within(key), keys.contents.catalogue
    likes = {name: catalogue.quantity(table.quantity("", name).partition(".")[0]) for name in table.table}
    copied = {name: other for name, like in likes.items() if (other := _other_word(table, name, like))}
    values = {name: _default(table, name, like) for name, like in likes.items() if name not in copied}
    for name, typed in values.items():
        _note_change(keys, name, {"default": typed})

    def defaults(scope: Scope) -> None:
        for name, typed in values.items():
            is_name = likes[name].form != "word" and isinstance(typed, str) and typed.isidentifier()
            value = scope.setup.declare(scope.name(typed)) if is_name else typed
            scope.sheet.default(scope.setup.declare(scope.name(name)), value)
        for name, other in copied.items():
            if (word := scope.sheet.peek(scope.own(other))) is not None:
                scope.sheet.default(scope.own(name), word)

    return defaults


def _other_word(keys: Keys, key: str, quantity: Quantity) -> str:
    """A word may default to another's, if it has all of that one's options."""
    typed = keys.table[key]
    if quantity.form != "word" or not isinstance(typed, str) or typed in quantity.options:
        return ""
    options = keys.tables["quantities"].get(typed, {}).get("options")
    return keys.quantity(key, typed) if options and set(options) <= set(quantity.options) else ""
