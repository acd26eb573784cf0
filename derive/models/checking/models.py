"""Checking a model's blocks."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from derive.errors import Refusal, invalid
from derive.formulas.tree import OVER_ROWS, Node
from derive.models.checking.entries import at_entry
from derive.models.checking.shapes import Table, say
from derive.models.model import Model
from derive.relations.catalogue import Catalogue
from derive.relations.law import Law
from derive.text.phrases import Phrase


def check_model(model: Model) -> None:
    """Its catalogue's entries must be sound."""
    try:
        model.check()
    except Refusal as refusal:
        raise _in_its_file(refusal, model.catalogue) from None
    if not model.quantities:
        raise invalid(say("has_nothing"), "model").at(model.catalogue.place("models", model.key))


def _in_its_file(refusal: Refusal, catalogue: Catalogue) -> Refusal:
    """A block knows only its dotted place among the merged tables."""
    place, message = refusal.phrase.fillers.get("place"), refusal.phrase.fillers.get("message", refusal.phrase)
    for section, name in catalogue.merged.files:
        if f"{place}.".startswith(f"{section}.{name}."):
            entry, key = catalogue.place(section, name), str(place)[len(f"{section}.{name}.") :]
            joint = "." if entry.endswith(f"{section}.{name}") else ": "
            return Refusal(refusal.kind, message, refusal.mentions).at(entry + joint + key if key else entry)
    return refusal.at(catalogue.name)


def check_symbols(catalogue: Catalogue, names: Sequence[str]) -> None:
    """Of quantities that will stand in one solution."""
    seen: dict[str, str] = {}
    for name in names:
        symbol = catalogue.quantity(name).symbol
        if symbol and (other := seen.setdefault(re.sub(r"[{}\s]", "", symbol), name)) != name:
            with at_entry(catalogue, "quantities", name):
                raise invalid(say("same_symbol", other=other, symbol=symbol))


def doubtful_entries(models: Sequence[Model]) -> Iterator[Phrase]:
    """What can be solved with, but is seldom meant."""
    for catalogue in dict.fromkeys(model.catalogue for model in models):
        for name in catalogue.written("laws"):
            yield from _doubtful_slips(catalogue.law(name), catalogue.place("laws", name))
    for model in models:
        yield from _laws_outside_their_rows(model)


def _doubtful_slips(law: Law, place: str) -> Iterator[Phrase]:
    for slip, (left, right) in law.slips.items():
        if {left, right} == {law.left, law.right}:
            yield say("slip_is_right", place=f"{place}: slips.{slip}")
        elif law.left.op == "name" and law.left.name not in left.names + right.names:
            yield say("slip_of_another_law", place=f"{place}: slips.{slip}", name=law.left.name)


def _laws_outside_their_rows(model: Model) -> Iterator[Phrase]:
    """Of those that the model lists by their bare names."""
    catalogue, entry = model.catalogue, model.catalogue.tables["models"][model.key]
    columns = {
        name: rows
        for rows in _listed(entry, "rows")
        for shape in [catalogue.tables["rows"][rows]]
        for name in _listed(shape, "quantities")
        if "members" not in shape and name not in shape.get("shared", ())
    }
    for law in (catalogue.law(name) for name in _listed(entry, "laws") if name in catalogue.tables["laws"]):
        if name := next((name for side in (law.left, law.right) for name in _unsummed(side) if name in columns), ""):
            yield say("outside_its_rows", place=catalogue.place("laws", law.name), name=name, rows=columns[name])


def _listed(entry: Table, key: str) -> list[str]:
    items = entry.get(key, [])
    return [item for item in (items if isinstance(items, list) else [items]) if isinstance(item, str)]


def _unsummed(tree: Node) -> Iterator[str]:
    if tree.op == "name":
        yield tree.name
    elif not (tree.op == "call" and tree.name in OVER_ROWS and len(tree.args) == 1):
        yield from (name for arg in tree.args for name in _unsummed(arg))


def unused_entries(models: Sequence[Model]) -> Iterator[Phrase]:
    """Of all the models of one file or folder. A block that none of them uses has not been checked either."""
    for catalogue in dict.fromkeys(model.catalogue for model in models):
        used = {entry for model in models for entry in model.entries_used}
        lines = (line for name in catalogue.written("derivations") for line in catalogue.derivations[name]["lines"])
        used |= {("laws", line.get("law")) for line in lines}
        for section in ("groups", "rows", "conditions", "tables", "curves", "laws"):
            unused = (name for name in catalogue.written(section) if (section, name) not in used)
            yield from (say("unused", place=catalogue.place(section, name)) for name in unused)
