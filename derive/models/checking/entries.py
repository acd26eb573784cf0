"""Checking all of a catalogue's entries at once, each after those that it is built from."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager

from derive.errors import Refusal, invalid
from derive.files import table_at
from derive.models.checking import shapes
from derive.models.checking.derivations import check_derivation, check_premises, check_wording
from derive.models.checking.laws import check_law
from derive.models.checking.quantities import check_borrowed_default, check_quantity, check_slip
from derive.models.checking.shapes import check_known, say
from derive.models.inputs import SHAPE_KEYS
from derive.relations.catalogue import Catalogue
from derive.relations.derivation import derivation
from derive.text.phrases import Phrase

MOST_ENTRIES = 2000


@contextmanager
def at_entry(catalogue: Catalogue, section: str, name: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise refusal.at(catalogue.place(section, name), "model") from None


def check_entries(catalogue: Catalogue) -> dict[str, list[Phrase]]:
    """Refuses the first fault, and returns the doubts about each law. Blocks are checked as they are read."""
    tables, declared = catalogue.tables, catalogue.tables["quantities"]
    own = {section: catalogue.written(section) for section in tables}
    for section in (section for section in own if len(own[section]) > MOST_ENTRIES):
        raise invalid(say("too_many", limit=MOST_ENTRIES), "model").at(section).at(catalogue.name)
    for name in own["quantities"]:
        with at_entry(catalogue, "quantities", name):
            check_quantity(name, declared[name], declared, catalogue.is_installed)
    for name in own["quantities"]:
        with at_entry(catalogue, "quantities", name):
            check_borrowed_default(catalogue, name)
    for name in own["slips"]:
        with at_entry(catalogue, "slips", name):
            check_slip(tables["slips"][name])
    for name in own["words"]:
        with at_entry(catalogue, "words", name):
            _check_phrase(tables["words"][name], declared if name.startswith("figure_") else None)
    doubts = {}
    for name in own["laws"]:
        with at_entry(catalogue, "laws", name):
            doubts[name] = check_law(catalogue, name)
    for name in own["renamed"]:
        with at_entry(catalogue, "renamed", name):
            check_known(str(tables["renamed"][name]), tables["laws"], "unknown_law")
    for name in () if catalogue.is_installed else own["curve_laws"]:
        raise invalid(say("installed_only"), "model").at(catalogue.place("curve_laws", name))
    for section in ("models", "groups", "rows"):
        for name in own[section]:
            with at_entry(catalogue, section, name):
                _check_outline(catalogue, section, name)
    _check_derivations(catalogue, own["derivations"])
    return doubts


def _check_phrase(entry: object, placeholders: Collection[str] | None) -> None:
    """With no `placeholders` named, they are checked where it is used."""
    texts = {"en": entry} if isinstance(entry, str) else entry
    shapes.check_keys(texts, dict.fromkeys(("en", "es"), shapes.anything), '{ en = "...", es = "..." }')
    assert isinstance(texts, Mapping)
    if not texts:
        raise invalid(say("needs_words"))
    for language in texts:
        shapes.text(texts, language)
        shapes.wording(placeholders)(texts, language)


def _check_outline(catalogue: Catalogue, section: str, name: str) -> None:
    """What other blocks look up in this one before it is read."""
    entry = catalogue.tables[section][name]
    if not isinstance(entry, Mapping):
        raise invalid(say("needs_entry", example='{ laws = ["..."] }'))
    if section == "models" and not re.fullmatch(r"[\w-]+", name) and not catalogue.is_installed:
        raise invalid(say("bad_model_name"))
    if section == "groups" and name in catalogue.tables["laws"]:
        raise invalid(say("group_and_law"))
    table_at(entry, "members")
    for given, described in table_at(entry, "inputs").items():
        if isinstance(described, Mapping) and not described.keys().isdisjoint(SHAPE_KEYS):
            described = {key: text for key, text in described.items() if key not in SHAPE_KEYS}
            if not described:
                continue
        shapes.wording(catalogue.tables["quantities"])({f"inputs.{given}": described}, f"inputs.{given}")
    if "title" in entry:
        shapes.wording()(entry, "title")


def _check_derivations(catalogue: Catalogue, names: list[str]) -> None:
    for name in names:
        with at_entry(catalogue, "derivations", name):
            check_derivation(catalogue, name)
    sound: set[str] = set()
    for name in names:
        with at_entry(catalogue, "derivations", name):
            check_premises(catalogue, name, sound)
            check_wording(catalogue, name)


def prove_derivations(catalogue: Catalogue) -> None:
    """This takes a while, so it is left to `derive check`."""
    for name in catalogue.written("derivations"):
        from derive.relations.proof import prove

        proof = derivation(catalogue, name)
        assert proof
        with at_entry(catalogue, "derivations", name):
            prove(proof)
