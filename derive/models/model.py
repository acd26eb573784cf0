"""A model, from its table in a catalogue."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from derive.errors import Refusal
from derive.models.blocks import BLOCK_KEYS, read_block
from derive.models.keys import Keys, ModelContents
from derive.models.placing import in_turn
from derive.models.scope import Rule, Scope, Setup
from derive.models.texts import read_wording
from derive.planner.model import Model
from derive.planner.sheet import Sheet
from derive.relations.catalogue import Catalogue
from derive.text.phrases import LANGUAGES, Phrase

_OWN_KEYS = ("title", "order", "quantities", "inputs", "extends")


@dataclass(frozen=True)
class ModelTable:
    """One of a catalogue's `models`. It is read when it is first used."""

    catalogue: Catalogue
    key: str

    @cached_property
    def _read(self) -> tuple[Rule, dict[str, Any], ModelContents]:
        contents = ModelContents(self.catalogue, read_block)
        rule, entry = _read_model(Keys({}, "", contents), self.key)
        entry["inputs"] = {name: _worded(text) for name, text in contents.inputs.items()} | entry["inputs"]
        return rule, entry | {"laws": list(contents.laws), "figures": list(contents.figures)}, contents

    def entry(self) -> Mapping[str, Any]:
        """Its title, quantities and inputs, and the names of all the laws and figures that it may use."""
        return self._read[1]

    @property
    def figures_left_out(self) -> list[str]:
        """Those that only Python could draw, in a topic that runs none."""
        return list(self._read[2].left_out)

    def build(self, sheet: Sheet) -> None:
        rule, _, contents = self._read
        rule(Scope(Setup(sheet, contents.shapes, frozenset(contents.verdicts))))

    def check(self) -> None:
        """Also what is too slow to check for every solve: dimensions, maths, and that its Python is there."""
        for place, check in self._read[2].checks:
            try:
                check()
            except Refusal as refusal:
                raise refusal.at(place, "model") from None


def _worded(text: Phrase) -> dict[str, str]:
    return {language: text.text(language) for language in LANGUAGES}


def _read_model(topic: Keys, key: str) -> tuple[Rule, dict[str, Any]]:
    """Its changes to quantities come before the model that it extends, and the rest of it after."""
    with topic.opened("models", key) as models:
        keys = models.within(key)
        keys.only(*_OWN_KEYS, *BLOCK_KEYS)
        keys.whole_number("order", 0)
        inputs = keys.within("inputs")
        entry: dict[str, Any] = {"title": {"en": key.replace("_", " ").capitalize()}, "quantities": [], "inputs": {}}
        base: Rule = in_turn()
        if "extends" in keys:
            base, entry = _read_model(keys, keys.listed("extends", "models", keys.text("extends")))
        entry = {
            "title": read_wording(keys, "title") if "title" in keys else entry["title"],
            "quantities": list(dict.fromkeys([*entry["quantities"], *keys.quantities("quantities")])),
            "inputs": entry["inputs"] | {name: read_wording(inputs, name) for name in inputs.table},
        }
        changes = keys.holding("change", keys.table.get("change", {})).block() if "extends" in keys else base
        return in_turn(changes, base, keys.block(*_OWN_KEYS, *["change"] * ("extends" in keys))), entry


def model_keys(catalogue: Catalogue) -> list[str]:
    """In the order in which a listing or a book has them."""
    models = catalogue.tables["models"]
    return sorted(models, key=lambda key: order if type(order := models[key].get("order")) is int else 0)


def model_of(catalogue: Catalogue, key: str, name: str = "") -> Model:
    table = ModelTable(catalogue, key)
    return Model(name or f"{catalogue.name}.{key}", catalogue, table.build, described=table.entry)
