"""A model file is a topic of one model, whose keys stand at the top of the file. This writes it out as such."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from derive.errors import invalid
from derive.files import only_keys, table_at
from derive.models.blocks import BLOCK_KEYS
from derive.models.checking.laws import MOST_SLIPS
from derive.models.checking.shapes import Table, at, rows_at, text
from derive.models.folders import DEEPEST_MODEL, say
from derive.relations.merging import SECTIONS

MOST_QUANTITIES, MOST_RELATIONS = 200, 100
# The name of a file's one model among its `models`.
THE_MODEL = "model"
_SECTIONS = tuple(section for section in SECTIONS if section != "models")
_OF_THE_MODEL = ("title", "extends", "form", *(key for key in BLOCK_KEYS if key not in _SECTIONS))


@dataclass(frozen=True)
class WrittenOut:
    """`places` says where the file has each entry that it does not write under its section and name."""

    table: dict[str, Any]
    places: dict[tuple[str, str], str]


def written_out(name: str, file: Table, base: Mapping[str, Collection[str]]) -> WrittenOut:
    """`base` has the tables of the model that it extends."""
    if "models" in file:
        raise invalid(say("models_in_a_file", name=PurePath(name).stem), "model")
    if isinstance(file.get("laws"), list) and "use" not in file:
        file = {("use" if key == "laws" else key): value for key, value in file.items()}
    only_keys(file, ("imports", "relations", "use", *_SECTIONS, *_OF_THE_MODEL))
    table: dict[str, Any] = {section: dict(table_at(file, section, DEEPEST_MODEL)) for section in _SECTIONS}
    out = WrittenOut(table | {"imports": file.get("imports", [])}, {})
    if len(table["quantities"]) > MOST_QUANTITIES:
        raise invalid(say("many_quantities", limit=MOST_QUANTITIES))
    for number, row in enumerate(rows_at(file, "relations", MOST_RELATIONS), 1):
        with at(f"relations.{number}"):
            _add_relation(out, row, number, base)
    model = {key: file[key] for key in _OF_THE_MODEL if key in file and (key != "title" or file[key])}
    if "title" not in model and "extends" not in model:
        model["title"] = PurePath(name).stem.capitalize()
    use = file.get("use", [])
    model["laws"] = list(use) if isinstance(use, list) else [use]
    model |= _what_nothing_names(table, model)
    if not any(model.get(key) for key in ("laws", "rows", "cases", "verdicts", "extends")):
        raise invalid(say("needs_relations"))
    out.table["models"] = {THE_MODEL: model}
    out.places["models", THE_MODEL] = ""
    return out


def _add_relation(out: WrittenOut, row: Table, number: int, base: Mapping[str, Collection[str]]) -> None:
    """A relation is a law that needs no name, and holds its slips' feedback itself."""
    laws, slips, place = out.table["laws"], out.table["slips"], f"relations.{number}"
    name = key = row.get("name", f"relation_{number}")
    if not isinstance(name, str) or name in laws:
        raise invalid(say("relation_name"))
    while key in base.get("laws", ()) or key in laws:  # The model that it extends may have gained a law of this name.
        key += "_2"
    name = key if f"{name}.1" in base.get("slips", ()) else name
    law: dict[str, Any] = {each: value for each, value in row.items() if each != "name"} | {"slips": {}}
    laws[key], out.places["laws", key] = law, place
    for each, phrase in (("reason", say("no_reason", number=number)), ("title", say("relation", number=number))):
        if _is_blank(law.get(each)):
            law[each] = {language: phrase.text(language) for language in phrase.templates}
    for count, slip in enumerate(rows_at(row, "slips", MOST_SLIPS), 1):
        with at(f"slips.{count}"):
            only_keys(slip, ("equation", "feedback"))
            if "equation" not in slip or not slip.get("feedback"):
                raise invalid(say("needs_slip"))
            text(slip, "equation")
        law["slips"][f"{name}.{count}"], slips[f"{name}.{count}"] = slip["equation"], slip["feedback"]
        out.places["slips", f"{name}.{count}"] = f"{place}: slips.{count}: feedback"


def _is_blank(wording: Any) -> bool:
    texts = wording.values() if isinstance(wording, Mapping) else [wording]
    return not wording or all(isinstance(each, str) and not each.strip() for each in texts)


def _what_nothing_names(table: Table, model: Table) -> dict[str, Any]:
    """A file need not list what it uses: whatever none of its blocks names applies throughout."""
    blocks = [model, *table["groups"].values(), *table["rows"].values()]
    in_rows = set(_listed(list(table["rows"].values()), "quantities"))
    named = {name for key in ("laws", "law", "group") for name in _listed(blocks, key)}
    apart = {*in_rows, *_listed(blocks, "change"), *_listed(blocks, "with")}
    declared = model.get("declare", [])
    return {
        "declare": [name for name in table["quantities"] if name not in apart and name not in _listed(model, "declare")]
        + (declared if isinstance(declared, list) else [declared]),
        "rows": [name for name in table["rows"] if name not in _listed(blocks, "rows")],
        "laws": [
            *model["laws"],
            *(
                {kind: name}
                for kind in ("table", "curve")
                for name in table[f"{kind}s"]
                if name not in _listed(blocks, kind)
            ),
            *(name for name in (*table["laws"], *table["groups"]) if name not in named),
        ],
    }


def _listed(raw: Any, wanted: str) -> Iterator[str]:
    """The names under this key, at any depth. A closing check names a law without putting it to use."""
    for key, item in raw.items() if isinstance(raw, Mapping) else enumerate(raw) if isinstance(raw, list) else ():
        if key == wanted:
            yield from (name for name in (item if isinstance(item, (list, Mapping)) else [item]) if type(name) is str)
        if key != "checks":
            yield from _listed(item, wanted)
