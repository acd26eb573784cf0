"""What decides the numbers in a teacher's model, which must be a sound one. Draws hang on this, and on no wording."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from derive.models.folders import held_as, is_file_name
from derive.models.reach import reached
from derive.relations.merging import SECTIONS

_WORDING = {
    *("caption", "between", "question", "blank", "draws", "governing", "trivial", "judgements"),
    *("title", "text", "say", "reason", "source", "symbol", "name", "typical", "assumption", "impossible", "label"),
    *("if_contradicted", "gives_way", "index", "table", "inputs", "basis", "theory", "slips", "words", "derivations"),
    *(
        "figures",
        "conventions",
        "warn",
        "checks",
        "heading",
        "miscount",
        "unasked",
        "within",
        "beyond",
        "remarks",
        "order",
        "en",
        "es",
    ),
}
_SECTIONS = tuple(section for section in SECTIONS if section not in _WORDING)
# Tables whose keys are the author's names, and those of which only the keys count.
_BY_NAME = (*_SECTIONS, "cases", "verdicts", "lists", "change", "members")
_NAME_TO_VALUE = ("with", "same", "defaults", "keys", "names", "units")
_WORDED_NAMES = ("options", "floors")


def physics_of(model: str, own: Mapping[str, Any]) -> Any:
    """`own` holds the teacher's models. A built-in one goes by its name."""
    held = own.get(model, own.get(held_as(model)))
    if held is None:
        return model
    return _of_file(held) if model in own else _of_topic(model, held)


def _of_file(table: Mapping[str, Any]) -> Any:
    """Papers that were handed out rest on the shape of this list: what a file adds to it goes at the end."""
    quantities = {name: _unworded(entry) for name, entry in table.get("quantities", {}).items()}
    relations = [["".join(row["equation"].split()), row.get("units", {})] for row in table.get("relations", ())]
    rest = _unworded(
        {key: table[key] for key in table.keys() - {"extends", "quantities", "relations", "files", "bases"}}
    )
    for number, row in enumerate(table.get("relations", ())):
        if further := _unworded({key: row[key] for key in row.keys() - {"equation", "units"}}):
            rest[str(number)] = further
    base = physics_of(table["extends"], table.get("bases", {})) if "extends" in table else None
    return [base, quantities, relations, *([rest] if rest else [])]


def _of_topic(model: str, held: Mapping[str, Any]) -> Any:
    """Only what this model can reach, so that the folder may grow, and be renamed, with no change to its draws."""
    topic, _, name = model.partition(".")
    tables = [table for path, table in held["files"].items() if is_file_name(path) and "derivations/" not in path]
    entries = {
        (section, each): _unworded(entry)
        for table in tables
        for section in _SECTIONS
        for each, entry in table.get(section, {}).items()
    }
    extending = {key: entry for key, entry in entries.items() if key[0] == "models" and "extends" in entry}
    for entry in extending.values():
        entry["extends"] = entry["extends"].removeprefix(f"{topic}.")
    used = reached(entries, [name])
    for entry in (extending[key] for key in used & extending.keys()):
        entry["extends"] = physics_of(entry["extends"], held.get("bases", {}))
    return {".".join(key): entries[key] for key in used if entries[key]}


def _unworded(raw: Any) -> Any:
    if isinstance(raw, list):
        return [_unworded(item) for item in raw]
    if not isinstance(raw, Mapping):
        return raw
    kept: dict[str, Any] = {}
    for key, item in raw.items():
        if key in _WORDED_NAMES:
            kept[key] = sorted(item)
        elif key in _BY_NAME and isinstance(item, Mapping):
            entries = {name: left for name, entry in item.items() if (left := _unworded(entry)) != {}}
            kept |= {key: entries} if entries else {}
        elif key == "refuse" and isinstance(item, str):
            kept[key] = {}
        elif key not in _WORDING and not (key == "form" and isinstance(item, Mapping)):  # A quantity's is a word.
            kept[key] = item if key in _NAME_TO_VALUE else _unworded(item)
    return kept
