"""A model, from its table in a catalogue."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

from derive.errors import Refusal, invalid
from derive.models.blocks import BLOCK_KEYS, read_block
from derive.models.forms import FormPlan, read_form
from derive.models.input_shapes import InputShape
from derive.models.keys import Keys, ModelContents
from derive.models.placing import in_turn
from derive.models.scope import Rule, Scope
from derive.models.setup import LawLedger, Setup
from derive.models.texts import read_wording
from derive.planner.sheet import Sheet
from derive.relations.catalogue import Catalogue
from derive.relations.law import Law
from derive.text.phrases import Phrase, Words

say = Words(__file__, "loading.toml")
_OWN_KEYS = ("title", "order", "quantities", "extends", "form")


@dataclass(frozen=True)
class _Listed:
    """What a model's table says of it besides its block."""

    title: Phrase
    quantities: tuple[str, ...] = ()
    form: FormPlan = field(default_factory=FormPlan)


@dataclass(frozen=True, eq=False)
class Model:
    """The table under `key` in a catalogue's `models`. It is read when it is first used.

    It may extend `base`, from another topic. Each of its `cautions` may warn, once a problem is solved.
    One that is aimed at a maximum or a minimum has the planner `work` a problem in another way.
    """

    name: str
    catalogue: Catalogue
    key: str
    base: Model | None = None
    cautions: tuple[Callable[[Sheet], None], ...] = ()
    work: Callable[[Any], Any] | None = None

    @cached_property
    def _read(self) -> tuple[Rule, _Listed, ModelContents]:
        contents = ModelContents(self.catalogue, read_block)
        return *_read_model(Keys({}, "", contents), self.key, self.base), contents

    @property
    def title(self) -> Phrase:
        return self._read[1].title

    @property
    def quantities(self) -> list[str]:
        """The catalogue's quantities that a user can give or ask for."""
        return list(self._read[1].quantities)

    @cached_property
    def inputs(self) -> dict[str, Phrase]:
        """Givens that are not single quantities, such as curves and tables, each with how it is written."""
        return {**self._read[2].inputs, **self._read[2].described}

    @property
    def described_inputs(self) -> Mapping[str, Phrase]:
        """Those that the author has put into words."""
        return self._read[2].described

    @cached_property
    def input_shapes(self) -> dict[str, InputShape]:
        """What each of the `inputs` is made of, and each list that gives a column of some rows."""
        implied, stated = self._read[2].implied_shapes, self._read[2].stated_shapes
        plain = InputShape()
        names = (*self.inputs, *implied, *stated)
        return {name: implied.get(name, plain).updated(stated.get(name, plain)) for name in names}

    @property
    def shared(self) -> set[str]:
        """Quantities of rows that may be given once for them all."""
        return self._read[2].shared

    @property
    def sketches(self) -> list[Callable[[Any], Any]]:
        """Each takes a view with no problem behind it, and gives a drawing of the question in symbols."""
        return self._read[2].sketches

    @property
    def form(self) -> FormPlan:
        return self._read[1].form

    @property
    def laws(self) -> list[Law]:
        """All that it may use."""
        return list(map(self.catalogue.law, self._read[2].laws))

    @property
    def figures(self) -> Mapping[str, Phrase]:
        """What it may draw, each as a noun with its article."""
        return self._read[2].figures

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
        for caution in self.cautions:
            sheet.when_solved(caution)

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
                is_placed = str(refusal.phrase.fillers.get("place")).startswith(f"{place}.")
                raise refusal if is_placed else refusal.at(place, "model") from None


def _read_model(topic: Keys, key: str, outside: Model | None) -> tuple[Rule, _Listed]:
    """Its changes to quantities come before the model that it extends, and the rest of it after."""
    with topic.opened("models", key) as models:
        keys = models.within(key)
        keys.only(*_OWN_KEYS, *BLOCK_KEYS)
        keys.whole_number("order", 0)
        inherited = _Listed(Phrase({"en": key.replace("_", " ").capitalize()}))
        base: Rule = in_turn()
        if outside and "." in keys.text("extends", ""):
            base = _taken_in(outside, keys.contents)
            inherited = outside._read[1]
        elif "extends" in keys:
            base, inherited = _read_model(keys, keys.listed("extends", "models", keys.text("extends")), outside)
        changes = keys.holding("change", keys.table.get("change", {})).block() if "extends" in keys else base
        block = keys.block(*_OWN_KEYS, *["change"] * ("extends" in keys))
        used = [name for name in keys.tables["quantities"] if name in keys.contents.quantities]
        listed = keys.quantities("quantities") if "quantities" in keys else used
        return in_turn(changes, base, block), _Listed(
            Phrase(read_wording(keys, "title")) if "title" in keys else inherited.title,
            tuple(dict.fromkeys([*inherited.quantities, *listed])),
            read_form(keys, inherited.form),
        )


def _taken_in(base: Model, contents: ModelContents) -> Rule:
    """A model of another topic is read in its own catalogue, and shares its rows with the one that extends it."""
    rule, _, theirs = base._read
    contents.shapes |= theirs.shapes
    contents.verdicts |= theirs.verdicts
    contents.visited |= {("rows", name) for name in theirs.shapes}
    contents.laws |= theirs.laws
    contents.described |= base.inputs
    contents.implied_shapes |= base.input_shapes
    contents.figures |= theirs.figures
    contents.shared |= theirs.shared

    def set_up(scope: Scope) -> None:
        sheet, displaced = scope.sheet, contents.catalogue.displaced
        own = [name for name in contents.catalogue.written("quantities") if not sheet.is_declared(name)]
        sheet.refer_to(name for name in contents.referred if name.partition(".")[0] not in own)
        scope.setup.changes |= {other: {"inner": True} for other in displaced.values()}
        rule(replace(scope, displaced={**scope.displaced, **displaced}))
        if taken := next(filter(sheet.is_declared, own), None):
            place = contents.catalogue.place("quantities", taken)
            raise invalid(say("already_there", name=taken, model=base.name), "model").at(place)
        sheet.declare(*displaced)

    return set_up


def model_keys(catalogue: Catalogue) -> list[str]:
    """In the order in which a listing or a book has them."""
    models = catalogue.tables["models"]
    return sorted(models, key=lambda key: order if type(order := models[key].get("order")) is int else 0)


def model_of(catalogue: Catalogue, key: str) -> Model:
    return Model(f"{catalogue.name}.{key}", catalogue, key)
