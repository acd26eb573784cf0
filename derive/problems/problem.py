"""A problem: a model, plain givens, and what to find, perhaps in parts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.planner.data import leaves
from derive.problems.files import names_at, only_keys, read_toml, say, table_at, texts_at, wording_at
from derive.text.phrases import Phrase

MOST_PARTS = 26
PROBLEM_KEYS = ("model", "find", "given", "parts", "symbols", "units", "decimal", "title", "statement", "models")
_PART_KEYS = ("model", "find", "given", "without", "text", "points")


@dataclass(frozen=True)
class ProblemPart:
    """`given` is complete: the problem's own, with this part's changes."""

    model: str
    given: Mapping[str, Any]
    find: tuple[str, ...]
    text: Phrase | None = None
    points: float | None = None


@dataclass(frozen=True)
class Problem:
    """`table` is the problem as in its file. `models` holds any teacher's own models, by the name that it uses."""

    table: Mapping[str, Any]
    parts: tuple[ProblemPart, ...]
    has_parts: bool
    symbols: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    decimal: str = "."
    title: Phrase | None = None
    statement: Phrase | None = None
    models: Mapping[str, Any] = field(default_factory=dict)

    @property
    def model(self) -> str:
        return str(self.table.get("model") or self.parts[0].model)


def problem_from(table: Mapping[str, Any], folder: Path | None = None) -> Problem:
    """A teacher's own model files are looked for in `folder`; without one, no file is read."""
    only_keys(table, PROBLEM_KEYS)
    if table.get("decimal", ".") not in (".", ","):
        raise invalid(say("bad_decimal"), "decimal")
    rows = table.get("parts", [])
    if not isinstance(rows, list) or not all(isinstance(row, Mapping) for row in rows) or len(rows) > MOST_PARTS:
        raise invalid(say("needs_parts", limit=MOST_PARTS), "parts")
    if rows and table.get("find"):
        raise invalid(say("find_and_parts"), "find")
    parts = []
    for number, row in enumerate(rows, 1):
        try:
            only_keys(row, _PART_KEYS)
            parts.append(_part(table, row))
            if not parts[-1].find:
                raise invalid(say("part_finds_nothing"), "find")
        except Refusal as refusal:
            raise refusal.at(f"parts.{number}") from None
    parts = parts or [_part(table, {"find": table.get("find", [])})]
    models = dict(table_at(table, "models"))
    for part in parts:
        if part.model.lower().endswith(".toml") and part.model not in models and folder:
            models[part.model] = read_toml(folder / part.model)
    return Problem(
        table,
        tuple(parts),
        bool(rows),
        texts_at(table, "symbols"),
        texts_at(table, "units"),
        table.get("decimal", "."),
        wording_at(table, "title"),
        wording_at(table, "statement", placeholders=True),
        models,
    )


def _part(table: Mapping[str, Any], row: Mapping[str, Any]) -> ProblemPart:
    model = row.get("model", table.get("model"))
    if not isinstance(model, str):
        raise invalid(say("needs_model"), "model")
    points = row.get("points")
    if points is not None and (
        isinstance(points, bool) or not isinstance(points, (int, float)) or not 0 <= points < 1e6
    ):
        raise invalid(say("needs_points"), "points")
    given: Any = table_at(table, "given")
    for path in names_at(row, "without"):
        if (smaller := _without(given, path)) == given:
            raise invalid(say("nothing_to_drop", name=path, hint=suggestion(path, [*given, *leaves(given)])), "without")
        given = smaller
    return ProblemPart(
        model,
        _merged(given, table_at(row, "given")),
        names_at(row, "find"),
        wording_at(row, "text", placeholders=True),
        points,
    )


def _without(raw: Any, path: str) -> Any:
    """Drop what is at a dotted path, in which a row goes by its name or number."""
    head, _, rest = path.partition(".")
    if isinstance(raw, Mapping):
        kept = {key: _without(item, rest) if key == head and rest else item for key, item in raw.items() if key != path}
        return {key: item for key, item in kept.items() if item != {} or raw[key] == {}}
    if not isinstance(raw, list):
        return raw
    keys = [item.get("name", str(n)) if isinstance(item, Mapping) else str(n) for n, item in enumerate(raw, 1)]
    return [_without(item, rest) if key == head else item for key, item in zip(keys, raw, strict=True) if key != path]


def _merged(given: Any, changes: Mapping[str, Any]) -> Any:
    """A change replaces a value. In a table, or in rows that have names, it reaches just the entries that it names."""

    def changed(old: Any, new: Any) -> Any:
        if isinstance(new, Mapping) and isinstance(old, Mapping):
            return _merged(old, new)
        rows = {row.get("name"): row for row in old if isinstance(row, Mapping)} if isinstance(old, list) else {}
        if isinstance(new, Mapping) and new and new.keys() <= rows.keys():
            return [changed(row, new[row["name"]]) if row.get("name") in new else row for row in old]
        return new

    return {**given, **{key: changed(given.get(key), new) for key, new in changes.items()}}
