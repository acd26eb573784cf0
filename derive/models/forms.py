"""A model's `form`: what a page that asks for its data should put first, and what it should not offer."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from derive.models.keys import Keys
from derive.models.placing import PLACING
from derive.models.texts import read_label
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class TypicalProblem:
    given: Mapping[str, Any]
    find: tuple[str, ...]


@dataclass(frozen=True)
class FormPlan:
    """`per` has, for an answer whose name goes on with those of rows, the inputs that each further part is a row of.

    `changes` are those to a quantity's fields that hold in every problem of the model.
    """

    usual: tuple[str, ...] = ()
    find: tuple[str, ...] = ()
    examples: tuple[TypicalProblem, ...] = ()
    figure: str = ""
    keywords: Phrase | None = None
    never_found: tuple[str, ...] = ()
    never_given: tuple[str, ...] = ()
    per: Mapping[str, tuple[tuple[str, ...], ...]] = field(default_factory=dict)
    changes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)


def read_form(model: Keys, base: FormPlan) -> FormPlan:
    """Once the model's block has been read. Of the model that it extends, it keeps what is true of that one's names."""
    keys, contents = model.within("form"), model.contents
    keys.only("usual", "find", "examples", "figure", "keywords", "never_found", "never_given", "per")
    quantities = [name for name in keys.tables["quantities"] if name not in contents.catalogue.displaced.values()]
    inputs = [*contents.inputs, *contents.described, *contents.implied_shapes, *contents.stated_shapes]

    def among(table: Keys, key: str, known: list[str]) -> tuple[str, ...]:
        return tuple(table.holding(key, name).word(key, known) for name in table.texts(key))

    def typical(entry: Keys) -> TypicalProblem:
        entry.only("given", "find")
        return TypicalProblem(entry.within("given").table, entry.texts("find"))

    per, changes = keys.within("per"), dict(base.changes)
    per.only(*quantities)
    for place in _always_applied(model):
        for name, changed in contents.changes.get(place, {}).items():
            changes[name] = {**changes.get(name, {}), **changed}
    return FormPlan(
        among(keys, "usual", [*quantities, *inputs]),
        among(keys, "find", quantities),
        tuple(map(typical, keys.entries("examples"))),
        keys.word("figure", contents.figures.keys() | contents.left_out.keys(), ""),
        read_label(keys, "keywords") if "keywords" in keys else None,
        (*base.never_found, *among(keys, "never_found", quantities)),
        (*base.never_given, *among(keys, "never_given", quantities)),
        {
            **base.per,
            **{
                name: tuple(among(per.holding(name, part), name, inputs) for part in per.items(name))
                for name in per.table
            },
        },
        changes,
    )


def _always_applied(block: Keys) -> Iterator[str]:
    """The place of the block, and of each within it that no condition or row governs."""
    yield block.place
    for number, entry in enumerate(block.items("laws"), 1):
        if isinstance(entry, Mapping) and not entry.keys().isdisjoint(PLACING):
            continue
        group = entry.get("group", "") if isinstance(entry, Mapping) else entry
        if group in block.tables["groups"]:
            yield from _always_applied(Keys(block.tables["groups"][group], f"groups.{group}", block.contents))
        elif isinstance(entry, Mapping):
            yield from _always_applied(Keys(entry, block.path(f"laws.{number}"), block.contents))
