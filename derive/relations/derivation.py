"""Derivations as data: numbered lines, each a premise or an operation on earlier lines."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from derive.formulas.parser import parse, parse_equation
from derive.formulas.tree import Node, substituted
from derive.quantities.units import Unit, unit
from derive.relations.catalogue import Catalogue, phrase
from derive.relations.law import Law
from derive.relations.quantity import SIGNED, Quantity, Range
from derive.text.phrases import Phrase

STATED = ("definition", "geometry")
OPERATIONS = ("algebra", "differentiate", "integrate")
Sides = tuple[Node, Node]


@dataclass(frozen=True)
class Principle:
    """Its letters have the dimensions of one of the sets of `units`."""

    left: Node
    right: Node
    name: Phrase
    units: tuple[Mapping[str, Unit], ...]


@cache
def principles() -> dict[str, Principle]:
    entries = tomllib.loads(Path(__file__).with_name("principles.toml").read_text(encoding="utf-8"))
    return {
        key: Principle(*parse_equation(entry["equation"]), phrase(entry["name"]), tuple(map(_units, entry["units"])))
        for key, entry in entries.items()
    }


@dataclass(frozen=True)
class Line:
    """`by` is a principle, `law`, one of `STATED` or one of `OPERATIONS`. `docs/topics.md` explains the other fields.

    `instance` is the principle or the law with these `letters` put in; `uses` counts lines from 1. The comparisons
    in `provided` are the line's own, and those under which its law was derived.
    """

    left: Node
    right: Node
    text: Phrase
    by: str
    instance: Sides | None = None
    law: Law | None = None
    letters: Mapping[str, Node] = field(default_factory=dict)
    uses: tuple[int, ...] = ()
    provided: tuple[Node, ...] = ()
    small: tuple[str, ...] = ()
    rates: Mapping[str, Node] = field(default_factory=dict)
    over: tuple[Node, ...] = ()
    constant: tuple[str, Node] | None = None
    values: Mapping[str, Node] = field(default_factory=dict)

    @cached_property
    def sides(self) -> Sides:
        """With its constant written out."""
        constant = dict([self.constant]) if self.constant else {}
        return substituted(self.left, constant), substituted(self.right, constant)


@dataclass(frozen=True)
class Derivation:
    """`symbols` and `units` are those of the letters that are not quantities of the catalogue."""

    catalogue: Catalogue
    law: Law
    lines: tuple[Line, ...]
    symbols: Mapping[str, str]
    units: Mapping[str, Unit]
    each: tuple[str, ...] = ()
    phasors: tuple[str, ...] = ()
    signed: tuple[str, ...] = ()

    def _quantity(self, name: str) -> Quantity | None:
        return self.catalogue.quantity(name) if name.partition(".")[0] in self.catalogue.tables["quantities"] else None

    def unit_of(self, name: str) -> Unit | None:
        return quantity.unit if (quantity := self._quantity(name)) else self.units.get(name)

    def range_of(self, name: str) -> Range | None:
        """None for a phasor. A letter that is no quantity may be any real number."""
        quantity = self._quantity(name)
        if name in self.phasors or (quantity and quantity.form == "phasor"):
            return None
        return quantity.range if quantity and name not in self.signed else SIGNED


def derivation(catalogue: Catalogue, name: str) -> Derivation | None:
    entry = catalogue.derivations.get(name)
    if entry is None:
        return None
    known: dict[str, list[Node]] = {}
    return Derivation(
        catalogue,
        catalogue.law(name),
        tuple(_line(catalogue, line, known) for line in entry["lines"]),
        entry.get("symbols", {}),
        _units(entry.get("units", {})),
        *(tuple(entry.get(key, ())) for key in ("each", "phasors", "signed")),
    )


def comparisons_in(tree: Node) -> list[Node]:
    """The parts of a condition that `and` joins."""
    is_joined = tree.op == "logic" and tree.name == "and"
    return [part for arg in tree.args for part in comparisons_in(arg)] if is_joined else [tree]


def _units(table: Mapping[str, str]) -> dict[str, Unit]:
    return {name: unit(text.strip()) for name, text in table.items()}


def _trees(table: Mapping[str, str]) -> dict[str, Node]:
    return {name: parse(text) for name, text in table.items()}


def _provided(catalogue: Catalogue, entry: Mapping[str, Any], known: dict[str, list[Node]]) -> list[Node]:
    """`known` gathers, for each law, the conditions of its derivation that speak of its own quantities."""
    own = comparisons_in(parse(entry["provided"])) if "provided" in entry else []
    if (name := entry.get("law")) is None:
        return own
    if name not in known:
        known[name] = []
        lines = catalogue.derivations.get(name, {}).get("lines", ())
        conditions = dict.fromkeys(each for line in lines for each in _provided(catalogue, line, known))
        known[name] = [each for each in conditions if set(each.names) <= set(catalogue.law(name).names)]
    return [*(substituted(each, _trees(entry.get("with", {}))) for each in known[name]), *own]


def _line(catalogue: Catalogue, entry: Mapping[str, Any], known: dict[str, list[Node]]) -> Line:
    law = catalogue.law(entry["law"]) if "law" in entry else None
    by = "law" if law else entry.get("by", "algebra").strip()
    general = law or (None if by in STATED + OPERATIONS else principles()[by])
    letters = _trees(entry.get("with", {}))
    instance = (substituted(general.left, letters), substituted(general.right, letters)) if general else None
    left, right = instance if instance and "equation" not in entry else parse_equation(entry["equation"])
    return Line(
        left,
        right,
        phrase(entry),
        by,
        instance,
        law,
        letters,
        tuple(entry.get("from", ())),
        tuple(_provided(catalogue, entry, known)),
        tuple(entry.get("small", ())),
        _trees(entry.get("rates", {})),
        tuple(map(parse, entry.get("over", ()))),
        next(iter(_trees(entry.get("constant", {})).items()), None),
        _trees(entry.get("values", {})),
    )
