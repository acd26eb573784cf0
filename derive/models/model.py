"""A model, from its table in a catalogue."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from derive.errors import Refusal, invalid
from derive.models.blocks import BLOCK_KEYS, read_block
from derive.models.keys import Keys, ModelContents
from derive.models.placing import in_turn
from derive.models.scope import LawLedger, Rule, Scope, Setup
from derive.models.texts import read_wording
from derive.planner.model import Model
from derive.planner.sheet import Sheet
from derive.relations.catalogue import Catalogue
from derive.text.phrases import LANGUAGES, Phrase, Words

say = Words(__file__, "loading.toml")
_OWN_KEYS = ("title", "order", "quantities", "inputs", "extends")


@dataclass(frozen=True)
class ModelTable:
    """One of a catalogue's `models`. It is read when it is first used. It may extend `base`, from another topic."""

    catalogue: Catalogue
    key: str
    base: Model | None = None

    @cached_property
    def _read(self) -> tuple[Rule, dict[str, Any], ModelContents]:
        contents = ModelContents(self.catalogue, read_block)
        rule, entry = _read_model(Keys({}, "", contents), self.key, self.base)
        entry["inputs"] = {name: _worded(text) for name, text in contents.inputs.items()} | entry["inputs"]
        entry["row_keys"] = contents.row_keys
        return rule, entry | {"laws": list(contents.laws), "figures": contents.figures}, contents

    def entry(self) -> Mapping[str, Any]:
        """Its title, quantities and inputs, and the names of all the laws and figures that it may use."""
        return self._read[1]

    @property
    def figures_left_out(self) -> list[str]:
        """Those that only Python could draw, in a topic that runs none."""
        return list(self._read[2].left_out)

    @property
    def entries_used(self) -> set[tuple[str, str]]:
        """By their section and name."""
        contents = self._read[2]
        return contents.visited | {("laws", name) for name in contents.laws}

    @property
    def verdicts(self) -> frozenset[str]:
        return frozenset(self._read[2].verdicts)

    def build(self, sheet: Sheet) -> None:
        rule, _, contents = self._read
        blank = sheet.trial()

        @cache
        def survey(variable: str) -> Setup:
            setup = Setup(blank.trial(), contents.shapes, self.verdicts, LawLedger())
            setup.count_as_given(variable)
            rule(Scope(setup))
            return setup

        rule(Scope(Setup(sheet, contents.shapes, self.verdicts, ledger := LawLedger(survey))))
        for job in ledger.last_jobs:
            job()

    def check(self) -> None:
        """Also what is too slow to check for every solve: dimensions, maths, and that its Python is there."""
        for place, check in self._read[2].checks:
            try:
                check()
            except Refusal as refusal:
                raise refusal.at(place, "model") from None


def _worded(text: Phrase) -> dict[str, str]:
    return {language: text.text(language) for language in LANGUAGES}


@dataclass(frozen=True, eq=False, kw_only=True)
class DataModel(Model):
    """A model that is stated in a table."""

    table: ModelTable


def _read_model(topic: Keys, key: str, outside: Model | None) -> tuple[Rule, dict[str, Any]]:
    """Its changes to quantities come before the model that it extends, and the rest of it after."""
    with topic.opened("models", key) as models:
        keys = models.within(key)
        keys.only(*_OWN_KEYS, *BLOCK_KEYS)
        keys.whole_number("order", 0)
        inputs = keys.within("inputs")
        entry: dict[str, Any] = {"title": {"en": key.replace("_", " ").capitalize()}, "quantities": [], "inputs": {}}
        base: Rule = in_turn()
        if outside and "." in keys.text("extends", ""):
            base, entry = _taken_in(outside, keys.contents), {"inputs": {}, **outside.entry}
        elif "extends" in keys:
            base, entry = _read_model(keys, keys.listed("extends", "models", keys.text("extends")), outside)
        changes = keys.holding("change", keys.table.get("change", {})).block() if "extends" in keys else base
        block = keys.block(*_OWN_KEYS, *["change"] * ("extends" in keys))
        used = [name for name in keys.tables["quantities"] if name in keys.contents.quantities]
        listed = keys.quantities("quantities") if "quantities" in keys else used
        entry = {
            "title": read_wording(keys, "title") if "title" in keys else entry["title"],
            "quantities": list(dict.fromkeys([*entry["quantities"], *listed])),
            "inputs": entry["inputs"] | {name: read_wording(inputs, name) for name in inputs.table},
        }
        return in_turn(changes, base, block), entry


def _taken_in(base: Model, contents: ModelContents) -> Rule:
    """A model of another topic is read in its own catalogue, and shares its rows with the one that extends it."""
    rule: Rule | None = None
    if isinstance(base, DataModel):
        rule, _, theirs = base.table._read
        contents.shapes |= theirs.shapes
        contents.verdicts |= theirs.verdicts
        contents.visited |= {("rows", name) for name in theirs.shapes}
    contents.laws |= dict.fromkeys(base.entry["laws"])
    contents.row_keys |= base.row_keys
    contents.figures |= base.figures

    def set_up(scope: Scope) -> None:
        sheet, displaced = scope.sheet, contents.catalogue.displaced
        own = [name for name in contents.catalogue.written("quantities") if not sheet.is_declared(name)]
        sheet.refer_to(name for name in contents.referred if name.partition(".")[0] not in own)
        if rule:
            scope.setup.changes |= {other: {"inner": True} for other in displaced.values()}
            rule(replace(scope, displaced={**scope.displaced, **displaced}))
        else:
            base.build(sheet)
        if taken := next(filter(sheet.is_declared, own), None):
            place = contents.catalogue.place("quantities", taken)
            raise invalid(say("already_there", name=taken, model=base.name), "model").at(place)
        sheet.declare(*displaced)

    return set_up


def model_keys(catalogue: Catalogue) -> list[str]:
    """In the order in which a listing or a book has them."""
    models = catalogue.tables["models"]
    return sorted(models, key=lambda key: order if type(order := models[key].get("order")) is int else 0)


def model_of(catalogue: Catalogue, key: str, name: str = "", base: Model | None = None) -> DataModel:
    table = ModelTable(catalogue, key, base)
    return DataModel(name or f"{catalogue.name}.{key}", catalogue, table.build, described=table.entry, table=table)
