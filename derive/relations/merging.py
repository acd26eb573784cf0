"""Merging a topic's files, and the files that they import, into one set of tables."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.quantities.units import unit
from derive.resources import TOPICS
from derive.text.phrases import LANGUAGES, Words

say = Words(__file__)
Tables = dict[str, dict[str, Any]]
SECTIONS = (
    "models",
    "groups",
    "rows",
    "conditions",
    "quantities",
    "laws",
    "tables",
    "curves",
    "curve_laws",
    "renamed",
    "slips",
    "words",
    "derivations",
)
# What a topic may say otherwise of an imported entry. A quantity keeps only its kind.
_MAY_CHANGE = {
    "laws": ("title", "reason", "source", "slips", "theory", "only", "governing", "trivial"),
    "slips": (*LANGUAGES, "quantities"),
}
_KIND_OF_QUANTITY = ("form", "options", "difference")


@dataclass
class Merged:
    """`files` names where each entry is written, and `imported` the file that it was taken from, if any."""

    tables: Tables = field(default_factory=lambda: {section: {} for section in SECTIONS})
    files: dict[tuple[str, str], str] = field(default_factory=dict)
    imported: dict[tuple[str, str], str] = field(default_factory=dict)
    taken: set[str] = field(default_factory=set)

    def take(self, name: str, above: tuple[str, ...] = ()) -> None:
        """Import a file, after those that it imports itself. Its models stay behind."""
        if name in above:
            raise invalid(say("import_circle", names=" → ".join((*above, name))))
        if name in self.taken:
            return
        table = _importable(name)
        for other in _imports_of(table):
            self.take(other, (*above, name))
        self.taken.add(name)
        self.add(name, {section: entries for section, entries in table.items() if section != "models"})
        self.imported |= {key: name for key, file in self.files.items() if file == name}

    def add(self, file: str, table: Mapping[str, Any]) -> None:
        for section, entries in table.items():
            if section == "imports":
                continue
            if section not in SECTIONS:
                is_derivation = isinstance(entries, Mapping) and "lines" in entries
                hint = (
                    say("under_derivations", name=section)
                    if is_derivation
                    else suggestion(section, ("imports", *SECTIONS))
                )
                raise invalid(say("unknown_section", name=section, hint=hint)).at(file)
            if not isinstance(entries, Mapping):
                raise invalid(say("needs_entries", section=section)).at(file)
            for name, entry in entries.items():
                try:
                    is_new = name not in self.tables[section]
                    self.tables[section][name] = entry if is_new else self._changed(section, name, entry)
                except Refusal as refusal:
                    raise refusal.at(f"{section}.{name}").at(file) from None
                self.files[section, name] = file

    def _changed(self, section: str, name: str, changes: Any) -> dict[str, Any]:
        entry, other = self.tables[section][name], self.files[section, name]
        if self.imported.get((section, name)) != other or section not in ("quantities", *_MAY_CHANGE):
            raise invalid(say("declared_twice", other=other))
        if not isinstance(changes, Mapping):
            raise invalid(say("needs_changes", other=other))
        for key, value in changes.items():
            is_free = key in _MAY_CHANGE[section] if section in _MAY_CHANGE else key not in _KIND_OF_QUANTITY
            if not is_free and value != entry.get(key):
                raise invalid(say("fixed_by_import", key=key, other=other))
        if section == "quantities" and "unit" in changes:
            old, new = unit(entry.get("unit", "")), unit(str(changes["unit"]))
            if old.dimension != new.dimension:
                raise invalid(say("other_dimension", other=other, unit=str(old) or "1"))
        return {**entry, **changes}


def merge(files: Mapping[str, Mapping[str, Any]]) -> Merged:
    """`files` are a topic's tables, by the name of the file that holds each."""
    merged = Merged()
    for file, table in files.items():
        try:
            for name in _imports_of(table):
                merged.take(name)
        except Refusal as refusal:
            raise refusal.at("imports").at(file) from None
    for file, table in files.items():
        merged.add(file, table)
    return merged


def _imports_of(table: Mapping[str, Any]) -> list[str]:
    names = table.get("imports", [])
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise invalid(say("needs_imports"))
    return names


def _importable(name: str) -> dict[str, Any]:
    paths = {f"{path.parts[-3]}.{path.stem}": path for path in sorted(TOPICS.glob("*/catalogue/*.toml"))}
    if name not in paths:
        raise invalid(say("unknown_import", name=name[:80], hint=suggestion(name, paths)))
    return _installed(paths[name])


def installed_files(folder: Path, kind: str) -> dict[str, dict[str, Any]]:
    """The tables in one subfolder of an installed topic, by their paths from the folder of topics."""
    return {"/".join(path.parts[-3:]): _installed(path) for path in sorted((folder / kind).glob("*.toml"))}


@cache
def _installed(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8"))
