"""The catalogue of a teacher's files. It reads no folder, and may stand on that of a model which they extend."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from derive.errors import invalid
from derive.files import read_toml
from derive.models.checking.entries import at_entry
from derive.models.folders import say
from derive.models.model import Model
from derive.models.reach import names_in
from derive.quantities.units import unit
from derive.relations.catalogue import Catalogue
from derive.relations.law import Law
from derive.relations.merging import SECTIONS, Tables
from derive.relations.quantity import Quantity
from derive.text.phrases import Phrase

# The base's groups stay behind, since they may call its Python.
_FROM_THE_BASE = tuple(section for section in SECTIONS if section not in ("models", "groups", "derivations"))


@lru_cache(maxsize=64)
def _reserved(base: Model) -> list[str]:
    """The names that a model which extends this one may not declare."""
    first = read_toml(Path(__file__).with_name("reserved.toml")).get(base.name) if base.catalogue.is_installed else None
    return first.split() if first else [*base.quantities, *base.inputs]


class OwnCatalogue(Catalogue):
    """`files` and `drawings` go by their paths. `places` are where some entries are written, if not under their names.

    Checking it fills in the `doubts` about each of its laws.
    """

    is_installed = False

    def __init__(
        self,
        name: str,
        files: Mapping[str, Any],
        drawings: Mapping[str, Any],
        base: Model | None = None,
        places: Mapping[tuple[str, str], str] | None = None,
    ) -> None:
        super().__init__(None)
        self.name, self.base = name, base
        self.doubts: dict[str, list[Phrase]] = {}
        self._files, self._drawings, self._places = files, drawings, places or {}

    def files(self, kind: str) -> dict[str, Any]:
        def kind_of(path: str) -> str:
            return "derivations" if path.startswith(f"{self.name}/derivations/") else "catalogue"

        return {path: table for path, table in self._files.items() if kind_of(path) == kind}

    def drawing(self, path: str) -> str:
        if not isinstance(text := self._drawings.get(path), str):
            raise invalid(say("no_drawing", name=path[:80]), "model")
        return text

    def place(self, section: str, name: str) -> str:
        if (section, name) in self._places:
            return ": ".join(filter(None, (self.name, self._places[section, name])))
        return super().place(section, name)

    @cached_property
    def tables(self) -> Tables:
        own = self.merged.tables
        if not self.base:
            return own
        tables = dict(own)
        for section in _FROM_THE_BASE:
            theirs = self.base.catalogue.tables[section]
            for name in own[section].keys() & theirs.keys():
                with at_entry(self, section, name):
                    self._refuse_clash(self.base, section, name)
            written = {name: own[section][name] for name in self.written(section)}
            tables[section] = own[section] | theirs | written
        theirs = self.base.catalogue.tables["quantities"]
        tables["quantities"] |= {other: theirs[name] for name, other in self.displaced.items()}
        inputs = {name: text.templates for name, text in self.base.inputs.items()}
        tables["models"] = own["models"] | {self.base.name: {"inputs": inputs}}
        return tables

    @cached_property
    def displaced(self) -> dict[str, str]:
        theirs = self.base.catalogue.tables["quantities"] if self.base else {}
        return {
            name: f"{name} of {self.base.name}".replace(".", " ")
            for name in self.written("quantities")
            if self.base and name in theirs
        }

    def _refuse_clash(self, base: Model, section: str, name: str) -> None:
        """A name that the base only uses inside its working may be taken, and so may a phrase."""
        mine, theirs = self.merged.tables[section][name], base.catalogue.tables[section][name]
        if not self._is_written(section, name):
            is_same = section != "laws" or mine["equation"] == theirs["equation"]
            if section == "quantities":
                is_same = unit(mine.get("unit", "")).dimension == base.catalogue.quantity(name).unit.dimension
            if not is_same:
                raise invalid(say("other_meaning", name=name, model=base.name))
        elif section == "quantities":
            if name in _reserved(base):
                raise invalid(say("already_there", name=name, model=base.name))
        elif section != "words":
            raise invalid(say("name_taken", name=name, model=base.name))

    def _is_written(self, section: str, name: str) -> bool:
        return self.merged.files.get((section, name)) in self._files

    def _is_the_bases(self, section: str, name: str) -> bool:
        return bool(self.base and name in self.base.catalogue.tables[section] and not self._is_written(section, name))

    def is_teachers(self, section: str, name: str) -> bool:
        if self.base and self._is_the_bases(section, name):
            return self.base.catalogue.is_teachers(section, name)
        return self._is_written(section, name)

    def quantity(self, name: str) -> Quantity:
        if self.base and self._is_the_bases("quantities", name):
            return self.base.catalogue.quantity(name)
        return super().quantity(name)

    def pattern(self, name: str) -> Quantity:
        """Where a teacher has taken a name from the base's working, that working goes on with its own meaning."""
        rows = (self.tables["rows"][each] for each in self.written("rows"))
        if (
            self.base
            and name in self.base.catalogue.tables["quantities"]
            and not any(name in names_in(each) for each in rows)
        ):
            return self.base.catalogue.pattern(name)
        return self.quantity(name)

    def law(self, name: str) -> Law:
        return self.base.catalogue.law(name) if self.base and self._is_the_bases("laws", name) else super().law(name)

    def taken_derivations(self) -> dict[str, Any]:
        return super().taken_derivations() | (self.base.catalogue.derivations if self.base else {})
