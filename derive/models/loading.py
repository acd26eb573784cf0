"""A teacher's model file or topic folder, as `folders` holds it, made into models. All of it is checked first."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from derive.errors import invalid
from derive.files import only_keys, table_at
from derive.models.cautions import add_cautions
from derive.models.checking.entries import check_entries
from derive.models.checking.models import check_model, check_symbols
from derive.models.checking.shapes import Table, at
from derive.models.folders import DEEPEST_MODEL, is_file_name, say
from derive.models.model import Model, model_keys
from derive.models.model_files import THE_MODEL, written_out
from derive.models.own_catalogue import OwnCatalogue
from derive.models.reach import reached
from derive.planner.sheet import Sheet
from derive.text.phrases import Phrase

# Finds a model by its name, among these of a teacher's and then among the built-in ones.
Finder = Callable[[str, Table], Model]


def load_file(name: str, held: Table, find: Finder) -> Model:
    with at(name):
        drawings = _files(held)
        file = {key: value for key, value in held.items() if key not in ("files", "bases")}
        base = _base(file["extends"], held, find) if "extends" in file else None
        out = written_out(name, file, base.catalogue.tables if base else {})
    catalogue = OwnCatalogue(name, {name: out.table}, drawings, base, out.places)
    [model] = _checked(catalogue, {THE_MODEL: name}, [])
    check_symbols(catalogue, catalogue.written("quantities"))
    return model


def load_topic(topic: str, held: Table, find: Finder, notices: list[Phrase]) -> list[Model]:
    """`notices` go with every solution. Models that extend different ones have a catalogue apiece."""
    with at(topic):
        only_keys(held, ("files", "bases"))
        files = _files(held)
    tables = {f"{topic}/{path}": table for path, table in files.items() if is_file_name(path)}
    tables = {path: _without_topic(table, topic) for path, table in tables.items()}
    whole = OwnCatalogue(topic, tables, files)
    by_base: dict[str, list[str]] = {}
    for key in whole.tables["models"]:
        by_base.setdefault(_furthest_base(whole.tables["models"], key), []).append(key)
    if not by_base:
        raise invalid(say("no_models", topic=topic), "model").at(topic)
    models = []
    for extended, keys in by_base.items():
        with at(whole.place("models", keys[0])):
            base = _base(extended, held, find) if extended else None
        own = _for_these(whole, tables, keys) if len(by_base) > 1 else tables
        catalogue = OwnCatalogue(topic, own, files, base)
        models += _checked(catalogue, {key: f"{topic}.{key}" for key in keys}, notices)
    order = [f"{topic}.{key}" for key in model_keys(whole)]
    return sorted(models, key=lambda model: order.index(model.name))


def _files(held: Table) -> Table:
    """A problem file may hold them in place of the folder, so even their kinds are checked."""
    files = table_at(held, "files", DEEPEST_MODEL)
    for path, contents in files.items():
        if not isinstance(contents, Mapping if is_file_name(path) else str):
            raise invalid(say("needs_contents"), "model").at(f"files.{path}")
    return files


def _base(name: Any, held: Table, find: Finder) -> Model:
    with at("extends"):
        return find(str(name), table_at(held, "bases", DEEPEST_MODEL))


def _without_topic(table: Table, topic: str) -> Table:
    """A model may extend one of its own topic by its full name."""

    def short(entry: Any) -> Any:
        if isinstance(entry, Mapping) and isinstance(base := entry.get("extends"), str) and not is_file_name(base):
            return {**entry, "extends": base.removeprefix(f"{topic}.")}
        return entry

    if not isinstance(table.get("models"), Mapping):
        return table
    return {**table, "models": {key: short(entry) for key, entry in table["models"].items()}}


def _furthest_base(models: Table, key: str) -> str:
    """The model from outside the topic that this one comes to extend, if any."""
    for _ in models:
        key = str(models[key].get("extends", "")) if isinstance(models.get(key), Mapping) else ""
        if "." in key:
            return key
    return ""


def _for_these(whole: OwnCatalogue, files: Table, models: list[str]) -> dict[str, Any]:
    """The files, with only those entries that these models can reach."""
    entries = {(section, name): entry for section in whole.tables for name, entry in whole.tables[section].items()}
    entries |= {("derivations", name): whole.derivations[name] for name in whole.written("derivations")}
    used = reached(entries, models)

    def kept(section: str, table: Any) -> Any:
        if section in ("imports", "words"):
            return table
        return {name: entry for name, entry in table.items() if (section, name) in used}

    return {
        path: kept("derivations", table)
        if path not in whole.files("catalogue")
        else {section: kept(section, each) for section, each in table.items()}
        for path, table in files.items()
    }


def _checked(catalogue: OwnCatalogue, names: Mapping[str, str], notices: list[Phrase]) -> list[Model]:
    base = catalogue.base
    catalogue.doubts = check_entries(catalogue)

    own: Callable[[Sheet], None] = partial(add_cautions, doubts=catalogue.doubts, notices=notices)
    cautions = (*base.cautions, own) if base else (own,)
    models = [Model(name, catalogue, key, base, cautions) for key, name in names.items()]
    for model in models:
        check_model(model)
    return models
