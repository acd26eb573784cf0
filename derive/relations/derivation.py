"""Derivations as data: numbered lines, each a premise or an operation on earlier lines."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from derive.formulas.parser import parse, parse_equation
from derive.formulas.tree import Node, substituted
from derive.relations.catalogue import Catalogue, phrase
from derive.relations.law import Law
from derive.text.phrases import Phrase

STATED = ("definition", "geometry")
OPERATIONS = ("algebra", "differentiate", "integrate")


@dataclass(frozen=True)
class Principle:
    left: Node
    right: Node
    name: Phrase


@cache
def principles() -> dict[str, Principle]:
    entries = tomllib.loads(Path(__file__).with_name("principles.toml").read_text(encoding="utf-8"))
    return {key: Principle(*parse_equation(entry["equation"]), phrase(entry["name"])) for key, entry in entries.items()}


@dataclass(frozen=True)
class Line:
    """`by` is a principle, `law`, one of `STATED` or one of `OPERATIONS`. `docs/topics.md` explains the other fields.

    `instance` is the principle or the law with this line's letters put in; `uses` counts lines from 1.
    """

    left: Node
    right: Node
    text: Phrase
    by: str
    instance: tuple[Node, Node] | None = None
    law: Law | None = None
    uses: tuple[int, ...] = ()
    eliminate: tuple[str, ...] = ()
    rates: Mapping[str, Node] = field(default_factory=dict)
    over: tuple[Node, ...] = ()
    constant: tuple[str, Node] | None = None
    values: Mapping[str, Node] = field(default_factory=dict)


@dataclass(frozen=True)
class Derivation:
    """`symbols` prints the letters that are not quantities of the topic."""

    law: Law
    lines: tuple[Line, ...]
    symbols: Mapping[str, str]
    each: tuple[str, ...] = ()
    phasors: tuple[str, ...] = ()
    near: Mapping[str, float] = field(default_factory=dict)


def derivation(catalogue: Catalogue, name: str) -> Derivation | None:
    entry = catalogue.derivations.get(name)
    if entry is None:
        return None
    return Derivation(
        catalogue.law(name),
        tuple(_line(catalogue, line) for line in entry["lines"]),
        entry.get("symbols", {}),
        tuple(entry.get("each", ())),
        tuple(entry.get("phasors", ())),
        entry.get("near", {}),
    )


def _trees(table: Mapping[str, str]) -> dict[str, Node]:
    return {name: parse(text) for name, text in table.items()}


def _line(catalogue: Catalogue, entry: Mapping[str, Any]) -> Line:
    law = catalogue.law(entry["law"]) if "law" in entry else None
    by = "law" if law else entry.get("by", "algebra")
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
        tuple(entry.get("from", ())),
        tuple(entry.get("eliminate", ())),
        _trees(entry.get("rates", {})),
        tuple(map(parse, entry.get("over", ()))),
        next(iter(_trees(entry.get("constant", {})).items()), None),
        _trees(entry.get("values", {})),
    )
