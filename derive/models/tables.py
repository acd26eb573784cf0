"""`[tables.NAME]`: a value looked up by a word, between entries, or among standard sizes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from derive.models.keys import Keys, say
from derive.models.scope import Rule, Scope
from derive.models.texts import read_label
from derive.operators.selection import use_table
from derive.quantities.reading import read

# Each text of a table, with the placeholders that it has besides the symbols of quantities.
_TEXTS = {"text": ("known",), "between": ("known",), "beyond": ("name", "value", "low", "high"), "caption": ("sizes",)}


def read_table(keys: Keys) -> Rule:
    """A table that `extends` another takes from it the keys that it leaves out."""
    keys.only("table")
    name = keys.listed("table", "tables", keys.text("table"))
    with keys.opened("tables", name) as tables:
        own = tables.within(name)
        if "extends" in own:
            base = tables.within(own.listed("extends", "tables", own.text("extends")))
            own = replace(own, table={**base.table, **own.without("extends").table})
        entry = _checked(own)

    def use(scope: Scope) -> None:
        use_table(scope.sheet, entry | {key: scope.setup.declare(scope.name(entry[key])) for key in ("by", "gives")})

    return use


def _checked(keys: Keys) -> dict[str, Any]:
    keys.only("by", "gives", "rows", "sizes", "law", "entries", *_TEXTS)
    by, gives = (keys.listed(key, "quantities", keys.text(key)) for key in ("by", "gives"))
    if keys.contents.catalogue.quantity(gives).form not in ("number", "integer"):
        raise keys.wrong("gives", say("needs_plain_number", name=gives))
    if ("rows" in keys) == ("sizes" in keys):
        raise keys.wrong("", say("one_of_keys", names=["rows", "sizes"]))
    if "sizes" in keys:
        for size in keys.items("sizes") or [None]:
            _check_cell(keys.holding("sizes", size), "sizes", gives)
    else:
        for row in _pairs(keys, "rows"):
            for quantity, typed in zip((by, gives), row, strict=True):
                _check_cell(keys.holding("rows", typed), "rows", quantity)
    if "law" in keys:
        letters = [letter for pair in _pairs(keys, "entries") for letter in pair]
        if sorted(keys.law("law", keys.text("law")).names) != sorted(map(str, [by, gives, *letters])):
            raise keys.wrong("entries", say("needs_entries_of_law"))
    for key in _TEXTS.keys() & keys.table.keys():
        read_label(keys, key, *_TEXTS[key], *(() if key == "beyond" else keys.tables["quantities"]))
    return dict(keys.table)


def _pairs(keys: Keys, key: str) -> list[list[Any]]:
    pairs = keys.items(key)
    if len(pairs) < 2 or not all(isinstance(pair, list) and len(pair) == 2 for pair in pairs):
        raise keys.wrong(key, say("needs_pairs"))
    return pairs


def _check_cell(keys: Keys, key: str, name: str) -> None:
    quantity = keys.contents.catalogue.quantity(name)
    if quantity.form == "word":
        keys.word(key, quantity.options)
    else:
        with keys.at(key):
            read(keys.table[key], quantity.unit)
