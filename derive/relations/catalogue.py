"""A topic's quantities, laws, slips and wording, read from its TOML files. `docs/topics.md` describes the format."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from derive.errors import invalid
from derive.formulas.calculator import calculate
from derive.formulas.parser import parse, parse_equation
from derive.quantities.reading import read
from derive.quantities.units import CELSIUS, Unit, fitted, unit
from derive.relations.law import Law
from derive.relations.merging import Merged, Tables, installed_files, merge, say
from derive.relations.quantity import Quantity, Range, subscripted
from derive.relations.symbols import as_symbol, index_for, symbol_for
from derive.resources import TOPICS
from derive.text.phrases import LANGUAGES, Phrase

_ABSOLUTE_ZERO = -273.15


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
    return Phrase({language: entry[language] for language in LANGUAGES if isinstance(entry.get(language), str)})


def _line(entry: Mapping[str, Any], key: str, otherwise: str = "") -> Phrase:
    """On one line, however it was typed. A language that is left empty takes the other's words."""
    texts = {language: " ".join(text.split()) for language, text in phrase(entry.get(key) or "").templates.items()}
    return Phrase(
        {language: text for language, text in texts.items() if text} or ({"en": otherwise} if otherwise else {})
    )


def _optional(entry: Mapping[str, Any], key: str) -> Phrase | None:
    return line if (line := _line(entry, key)).templates else None


def quantity_from(name: str, entry: Mapping[str, Any], is_own: bool = False) -> Quantity:
    reported = unit(entry.get("unit", "").strip())
    form = entry.get("form", "word" if "options" in entry else "number").strip()
    ends = {key: read(entry[key], reported).value.real for key in ("above", "min", "below", "max") if key in entry}
    lowest = -math.inf if entry.get("signed") or form not in ("number", "integer") else 0.0
    if reported == CELSIUS and not entry.get("difference"):
        lowest = _ABSOLUTE_ZERO
    limits = Range(
        ends.get("min", ends.get("above", lowest)),
        ends.get("max", ends.get("below", math.inf)),
        "min" in ends,
        "max" in ends,
    )
    default = entry.get("default")
    return Quantity(
        name,
        as_symbol(entry.get("symbol", "")) or ("" if form in ("word", "boolean") else symbol_for(name)),
        _line(entry, "name", name.replace("_", " ")),
        reported,
        form,
        limits,
        "1*pi" if default == "pi" and form != "word" else default,  # A bare name would be another quantity's.
        {word: _line(entry["options"], word, word) for word in entry.get("options", ())},
        _optional(entry, "assumption"),
        _optional(entry, "impossible"),
        entry.get("vital", False),
        entry.get("period", ""),
        is_own,
        either_side=entry.get("either_side", False),
        question=_optional(entry, "question"),
    )


def law_from(name: str, entry: Mapping[str, Any]) -> Law:
    return Law(
        name,
        *parse_equation(entry["equation"].strip()),
        _line(entry, "reason"),
        _line(entry, "title", name.replace("_", " ").capitalize()),
        entry.get("basis", "empirical" if entry.get("units") else "derived").strip(),
        _optional(entry, "source"),
        {other: unit(text) for other, text in entry.get("units", {}).items()},
        {slip: parse_equation(text) for slip, text in entry.get("slips", {}).items()},
        {other: _line(entry["floors"], other) for other in entry.get("floors", ())},
        tuple(entry.get("only", ())),
        entry.get("theory", True),
        governing=entry.get("governing", False),
        trivial=entry.get("trivial"),
    )


def _slip_from(name: str, entry: str | Mapping[str, Any]) -> Slip:
    keys = {} if isinstance(entry, str) else entry
    return Slip(
        name,
        _line({"text": entry}, "text"),
        unit(keys["unit"]) if "unit" in keys else None,
        calculate(parse(keys.get("factor", "1")), {}),
        tuple(keys.get("quantities", ())),
    )


class Catalogue:
    """An installed topic's files, merged, with `extra` tables on top. Entries are built when first used.

    They are taken on trust here: `derive.models.checking` is what finds fault with them.
    """

    is_installed = True

    def __init__(self, folder: Path | None, extra: Tables | None = None) -> None:
        self.folder, self._extra = folder, extra or {}
        self.name = folder.name if folder else ""
        self._quantities: dict[str, Quantity] = {}
        self._laws: dict[str, Law] = {}

    def files(self, kind: str) -> Mapping[str, Mapping[str, Any]]:
        """The tables of its `catalogue` or of its `derivations`, by the name of each file."""
        return installed_files(self.folder, kind) if self.folder else {}

    def drawing(self, path: str) -> str:
        """The text of an SVG file in its folder."""
        assert self.folder, "only a folder holds drawings"
        return (self.folder / path).read_text(encoding="utf-8")

    @cached_property
    def merged(self) -> Merged:
        return merge(self.files("catalogue"))

    @cached_property
    def tables(self) -> Tables:
        return {section: entries | self._extra.get(section, {}) for section, entries in self.merged.tables.items()}

    @cached_property
    def _own_derivations(self) -> dict[str, tuple[str, Any]]:
        """Each with its file. Most are kept in `derivations/*.toml`, so that solving does not pay for reading them."""
        found = {
            law: (self.merged.files["derivations", law], e) for law, e in self.merged.tables["derivations"].items()
        }
        for file, table in self.files("derivations").items():
            if twice := sorted(table.keys() & found.keys()):
                raise invalid(say("derived_twice")).at(twice[0]).at(file)
            found |= {law: (file, entry) for law, entry in table.items()}
        return found

    @cached_property
    def derivations(self) -> dict[str, Any]:
        taken = self.taken_derivations()
        if twice := sorted(taken.keys() & self._own_derivations.keys()):
            raise invalid(say("derived_twice")).at(self.place("derivations", twice[0]))
        return taken | {law: entry for law, (_, entry) in self._own_derivations.items()}

    def taken_derivations(self) -> dict[str, Any]:
        """Those of the laws that it has from elsewhere."""
        topics = {law: file.partition(".")[0] for (kind, law), file in self.merged.imported.items() if kind == "laws"}
        found: dict[str, Any] = {}
        for topic in dict.fromkeys(topics.values()):
            for table in installed_files(TOPICS / topic, "derivations").values():
                found |= {law: entry for law, entry in table.items() if topics.get(law) == topic}
        return found

    def written(self, section: str) -> list[str]:
        """The entries that its own files declare or change."""
        if section == "derivations":
            return list(self._own_derivations)
        merged = self.merged
        return [name for name in merged.tables[section] if merged.files[section, name] not in merged.taken]

    def place(self, section: str, name: str) -> str:
        """The file and the key of an entry, for a message."""
        if (section, name) in self.merged.files:
            return f"{self.merged.files[section, name]}: {section}.{name}"
        return f"{self._own_derivations[name][0]}: {name}"

    def is_teachers(self, section: str, name: str) -> bool:
        """Whether a teacher wrote the entry, and so can change it."""
        return False

    def quantity(self, name: str) -> Quantity:
        """A dotted name, such as `speed.A`, is that of one among several of its kind."""
        if name not in self._quantities:
            kind, _, index = name.partition(".")
            if name in self.tables["quantities"] or not index:
                found = quantity_from(name, self.tables["quantities"][name], self.is_teachers("quantities", name))
            else:
                found = self.quantity(kind)
                label = Phrase({"en": "{{ what }} ({{ which }})"}, {"what": found.general_label, "which": index})
                found = found.changed(name=name, symbol=subscripted(found.symbol, index_for(index)), label=label)
            self._quantities[name] = found
        return self._quantities[name]

    def present_name(self, law: str) -> str:
        """A user's files may name a law as an earlier release did."""
        return str(self.tables["renamed"].get(law, law))

    @cached_property
    def displaced(self) -> dict[str, str]:
        """Where a teacher has taken the name of a quantity of the model extended, the name that this one goes by."""
        return {}

    def pattern(self, name: str) -> Quantity:
        """The quantity as others are modelled on it, such as those of a row."""
        return self.quantity(name)

    def has_any_unit(self, name: str) -> bool:
        """Whether its dimension follows a problem's data, as a correction may be a mass or a mass times a radius."""
        return bool(self.tables["quantities"][name.partition(".")[0]].get("any_unit"))

    def law(self, name: str) -> Law:
        if name not in self._laws:
            law = law_from(name, self.tables["laws"][name])
            units = {other: fitted(stated, self.quantity(other).unit) for other, stated in law.units.items()}
            self._laws[name] = replace(law, units=units, title=self._title(law))
        return self._laws[name]

    def _title(self, law: Law) -> Phrase:
        """A law's key is in one language. In Spanish, an untitled law goes by the Spanish name of what it gives."""
        if "title" in self.tables["laws"][law.name] or law.left.op != "name" or not self.is_teachers("laws", law.name):
            return law.title
        label = self.quantity(law.left.name).label.templates
        if "es" not in label or "en" not in label or "." in law.left.name:
            return law.title
        return Phrase({**law.title.templates, "es": label["es"]})

    @cached_property
    def slips(self) -> dict[str, Slip]:
        return {name: _slip_from(name, entry) for name, entry in self.tables["slips"].items()}

    def say(self, key: str, /, **fillers: Any) -> Phrase:
        return phrase(self.tables["words"][key])(**fillers)
