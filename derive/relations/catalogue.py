"""A topic's quantities, laws, slips and wording, read from its TOML files. `docs/topics.md` describes the format."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from derive.errors import invalid
from derive.formulas.calculator import calculate
from derive.formulas.parser import parse, parse_equation
from derive.quantities.reading import read
from derive.quantities.units import Unit, unit
from derive.relations.law import Law
from derive.relations.merging import Merged, Tables, installed_files, merge, say
from derive.relations.quantity import Quantity, Range
from derive.resources import TOPICS
from derive.text.phrases import LANGUAGES, Phrase


@dataclass(frozen=True)
class Slip:
    """A known mistake. With a `unit`, it is a wrong conversion: givens in that unit come out `factor` times too big."""

    name: str
    text: Phrase
    unit: Unit | None = None
    factor: float = 1.0
    quantities: tuple[str, ...] = ()


def phrase(entry: str | Mapping[str, Any]) -> Phrase:
    """A string serves every language; a table has one entry for each."""
    if isinstance(entry, str):
        return Phrase({"en": entry})
    return Phrase({language: entry[language] for language in LANGUAGES if language in entry})


def _optional(entry: Mapping[str, Any], key: str) -> Phrase | None:
    return phrase(entry[key]) if key in entry else None


def quantity_from(name: str, entry: Mapping[str, Any]) -> Quantity:
    own = unit(entry.get("unit", ""))
    form = entry.get("form", "word" if "options" in entry else "number")
    ends = {key: read(entry[key], own).value.real for key in ("above", "min", "below", "max") if key in entry}
    lowest = -math.inf if entry.get("signed") or form not in ("number", "integer") else 0.0
    limits = Range(
        ends.get("min", ends.get("above", lowest)),
        ends.get("max", ends.get("below", math.inf)),
        "min" in ends,
        "max" in ends,
    )
    return Quantity(
        name,
        entry.get("symbol", ""),
        phrase(entry.get("name", name.replace("_", " "))),
        own,
        form,
        limits,
        entry.get("default"),
        {word: phrase(text) for word, text in entry.get("options", {}).items()},
        _optional(entry, "assumption"),
        _optional(entry, "impossible"),
        entry.get("vital", False),
        entry.get("period", ""),
        entry.get("own", False),
        either_side=entry.get("either_side", False),
    )


def law_from(name: str, entry: Mapping[str, Any]) -> Law:
    return Law(
        name,
        *parse_equation(entry["equation"]),
        phrase(entry["reason"]),
        phrase(entry.get("title", name.replace("_", " ").capitalize())),
        entry.get("basis", "derived"),
        _optional(entry, "source"),
        {variable: unit(text) for variable, text in entry.get("units", {}).items()},
        {slip: parse_equation(text) for slip, text in entry.get("slips", {}).items()},
        {variable: phrase(text) for variable, text in entry.get("floors", {}).items()},
        tuple(entry.get("only", ())),
        entry.get("theory", True),
    )


class Catalogue:
    """Every `catalogue/*.toml` of a folder, merged, with `extra` tables on top. Entries are built when first used."""

    is_installed = True

    def __init__(self, folder: Path | None, extra: Tables | None = None) -> None:
        self.folder, self._extra = folder, extra or {}
        self.name = folder.name if folder else ""
        self._quantities: dict[str, Quantity] = {}
        self._laws: dict[str, Law] = {}

    @cached_property
    def merged(self) -> Merged:
        return merge(self._files("catalogue"))

    @cached_property
    def tables(self) -> Tables:
        return {section: entries | self._extra.get(section, {}) for section, entries in self.merged.tables.items()}

    @cached_property
    def derivations(self) -> dict[str, Any]:
        """Kept in `derivations/*.toml`, so that solving does not pay for reading them. An imported law has its own."""
        topics = {law: file.partition(".")[0] for (kind, law), file in self.merged.imported.items() if kind == "laws"}
        found: dict[str, Any] = {}
        for topic in dict.fromkeys(topics.values()):
            for table in installed_files(TOPICS / topic, "derivations").values():
                found |= {law: entry for law, entry in table.items() if topics.get(law) == topic}
        for file, table in self._files("derivations").items():
            if twice := sorted(table.keys() & found.keys()):
                raise invalid(say("derived_twice")).at(twice[0]).at(file)
            found |= table
        return found

    def _files(self, kind: str) -> dict[str, dict[str, Any]]:
        return installed_files(self.folder, kind) if self.folder else {}

    def quantity(self, name: str) -> Quantity:
        if name not in self._quantities:
            self._quantities[name] = quantity_from(name, self.tables["quantities"][name])
        return self._quantities[name]

    def present_name(self, law: str) -> str:
        """A user's files may name a law as an earlier release did."""
        return str(self.tables["renamed"].get(law, law))

    def law(self, name: str) -> Law:
        if name not in self._laws:
            self._laws[name] = law_from(name, self.tables["laws"][name])
        return self._laws[name]

    @cached_property
    def slips(self) -> dict[str, Slip]:
        return {
            name: Slip(
                name,
                phrase(entry),
                unit(entry["unit"]) if "unit" in entry else None,
                calculate(parse(entry.get("factor", "1")), {}),
                tuple(entry.get("quantities", ())),
            )
            for name, entry in self.tables["slips"].items()
        }

    def say(self, key: str, /, **fillers: Any) -> Phrase:
        return Phrase(self.tables["words"][key], fillers)
