"""A model, and solving a problem with it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.planner import consistency
from derive.planner.data import say
from derive.planner.facts import Replay
from derive.planner.settle import run_checks, settle
from derive.planner.sheet import Sheet
from derive.relations.catalogue import Catalogue, phrase
from derive.relations.law import Law
from derive.text.phrases import Phrase


@dataclass(frozen=True, eq=False)
class Model:
    """`build` sets a problem up on a sheet. `review`, called once it is solved, may warn of what is implausible."""

    name: str
    catalogue: Catalogue
    build: Callable[[Sheet], None]
    review: Callable[[Sheet], None] | None = None

    @property
    def entry(self) -> Mapping[str, Any]:
        return self.catalogue.tables["models"][self.name]

    @property
    def title(self) -> Phrase:
        return phrase(self.entry["title"])

    @property
    def laws(self) -> list[Law]:
        return [self.catalogue.law(name) for name in self.entry["laws"]]

    @property
    def inputs(self) -> dict[str, Phrase]:
        """Givens that are not single quantities, such as curves and tables, each with how it is written."""
        return {name: phrase(text) for name, text in self.entry.get("inputs", {}).items()}

    @property
    def figures(self) -> dict[str, Phrase]:
        """What the model may draw, each as a noun with its article."""
        return {name: self.catalogue.say(f"figure_{name}") for name in self.entry.get("figures", ())}

    @property
    def quantities(self) -> list[str]:
        """The catalogue's quantities that a user can give or ask for."""
        return list(self.entry["quantities"])


def solve(
    model: Model, given: Mapping[str, Any], find: tuple[str, ...], decimal: str = ".", replay: Replay | None = None
) -> Sheet:
    """The sheet with every asked value on it. With nothing to `find`, `sheet.asked` becomes all that follows.

    A replay leaves out the answers that it cannot reach, instead of refusing.
    """
    sheet = Sheet(model.catalogue, given, find, decimal, replay)
    model.build(sheet)
    sheet.data.refuse_leftovers([*model.quantities, *model.inputs])
    public = [name for name in sheet.quantities if name not in sheet.inner]
    for name in find:
        if name not in sheet.quantities:
            if name in model.quantities:
                raise Refusal("underdetermined", say("not_here", name=name, hint=suggestion(name, public)), [name])
            raise invalid(say("unknown_answer", name=name, hint=suggestion(name, public)), name)
    run_checks(sheet)
    if replay:
        for name in find:
            settle(sheet, name)
        return sheet
    consistency.check(sheet)
    for name in find or public:
        sheet.value(name) if find else settle(sheet, name)
    run_checks(sheet)
    sheet.warnings += [*sheet.data.reader.warnings.values(), *consistency.cross_check(sheet)]
    if not find:
        sheet.asked = _found(sheet, public)
    if model.review:
        model.review(sheet)
    return sheet


def _found(sheet: Sheet, public: list[str]) -> tuple[str, ...]:
    facts = [sheet.facts[name] for name in public if name in sheet.facts]
    names = tuple(
        fact.name for fact in sorted(facts, key=lambda fact: fact.order) if fact.origin not in ("given", "default")
    )
    if not names:
        raise next(iter(sheet.failures.values()), Refusal("underdetermined", say("nothing_follows"), public[:8]))
    return names
