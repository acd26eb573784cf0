"""The symbols and names that theory is written with, where they are not the catalogue's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from derive.relations.catalogue import Catalogue
from derive.relations.law import Law
from derive.relations.symbols import as_seen, as_symbol
from derive.solution.derivation import SymbolicView
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class CourseNotation:
    """A book's own `symbols`, as they were typed, and its `units` and `names`. They come before any `by_law`."""

    symbols: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    names: Mapping[str, Phrase] = field(default_factory=dict)
    by_law: Mapping[Law, CourseNotation] = field(default_factory=dict)

    def view(self, catalogue: Catalogue, language: str, law: Law | None = None) -> SymbolicView:
        own = self.by_law[law] if law and law in self.by_law else CourseNotation()
        symbols = {name: as_symbol(typed) for name, typed in {**own.symbols, **self.symbols}.items()}
        renamed = [name for name in self.symbols if name in catalogue.tables["quantities"]]
        taken = frozenset(as_seen(symbols[name]) for name in renamed) - {
            as_seen(catalogue.quantity(name).symbol) for name in renamed
        }
        return SymbolicView(catalogue, language, symbols, {**own.names, **self.names}, taken)
