"""The form for a draft, built from what its model reads and declares. It knows no topic."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from derive.errors import Refusal
from derive.planner.model import Model
from derive.problems.models import model_named
from derive.relations.quantity import Quantity
from derive.solution.answer import Answer, worded
from derive.solution.view import View
from derive.text.inline import Math, capitalised
from derive.text.phrases import Phrase
from derive.web.draft import Draft, Section, Typed, row_key
from derive.web.entries import in_print, say
from derive.web.fields import Box, Entry, Flag, Panel
from derive.web.library import examples
from derive.web.outcome import Outcome
from derive.web.pages import marked_up, sentence
from derive.web.survey import Survey
from derive.writers.plain import plain_text

NEW_ROW = "NEW"  # stands for the number of a row that form.js adds


def panels(draft: Draft, outcome: Outcome) -> list[Panel]:
    problem, result = outcome.problem, []
    for place, section in enumerate((draft.top, *draft.parts)):
        model = model_named(section.model or draft.top.model)
        given = {} if not problem else problem.parts[place - 1].given if place else problem.table.get("given", {})
        survey = Survey(model, given, section.find, draft.decimal)
        answers = outcome.solved.answers if outcome.solved else {}
        found = {name: answers[section.prefix + name] for name in section.find if section.prefix + name in answers}
        refusal = outcome.refusal if section.letter in ("", outcome.letter) or not outcome.letter else None
        asks = bool(section.letter) or not draft.parts
        result.append(_Builder(section, model, survey, draft.language, asks, found, refusal).panel())
    return result


@dataclass(frozen=True)
class _Place:
    """`key` numbers the rows, as the address does; `path` names them, as the solver does."""

    key: str
    path: str

    def down(self, key: str, name: str = "") -> _Place:
        return _Place(f"{self.key}.{key}", f"{self.path}.{name or key}")

    @property
    def last(self) -> str:
        return self.key.rpartition(".")[2]


@dataclass(frozen=True)
class _Builder:
    """`asks` is false at the top of a problem whose parts do the asking."""

    section: Section
    model: Model
    survey: Survey
    language: str
    asks: bool
    found: Mapping[str, Answer]
    refusal: Refusal | None

    def panel(self) -> Panel:
        section, samples = self.section, examples(self.model, self.language)
        typed = dict(self.spread(section.given))
        items = {name: self.item(self.top(name), text, samples.get(name)) for name, text in typed.items()}
        within = set(_asks(items.values()))
        for name in (*section.find, *self.model.inputs, *self.quantity_names()):
            if name not in items and name not in within:
                items[name] = self.item(self.top(name), None, samples.get(name))
        asked = [items.pop(name) for name in section.find if name in items]
        data = [item for item in items.values() if item.is_in_use]
        spare = [item for item in items.values() if not item.is_in_use and _is_of_use(item)]
        return Panel(section.letter, section.prefix, section.model, section.without, data, asked, spare)

    def top(self, name: str) -> _Place:
        return _Place(self.section.prefix + name, name)

    def spread(self, given: Mapping[str, Typed], above: str = "") -> Iterator[tuple[str, Typed]]:
        """`time = { braking = ... }` is no table, but the quantity `time.braking`."""
        for key, typed in given.items():
            if isinstance(typed, dict) and above + key not in self.model.inputs:
                yield from self.spread(typed, f"{above}{key}.")
            else:
                yield above + key, typed

    def quantity_names(self) -> list[str]:
        """The model's quantities; for one that comes once per row or plane, those that these data bring in."""
        members: dict[str, list[str]] = {}
        for name in self.survey.quantities:
            if name not in self.survey.inner:
                members.setdefault(name.partition(".")[0], []).append(name)
        listed = [name for family in self.model.quantities for name in members.pop(family, [family])]
        return listed + [name for names in members.values() for name in names]

    def item(self, place: _Place, typed: Typed | None, sample: Typed | None) -> Entry | Box:
        shape = sample if typed is None and (place.path in self.model.inputs or "." in place.path) else typed
        if isinstance(shape, list):
            return self.rows(place, typed if isinstance(typed, list) else [], sample)
        if isinstance(shape, dict):
            return self.table(place, typed if isinstance(typed, dict) else {}, sample)
        return self.entry(place, typed if isinstance(typed, str) else "", sample if isinstance(sample, str) else "")

    def table(self, place: _Place, typed: Mapping[str, Typed], sample: Typed | None) -> Box:
        samples = sample if isinstance(sample, dict) else {}
        keys = dict.fromkeys((*typed, *samples, *self.survey.keys_under(place.path)))
        items = tuple(self.item(place.down(key), typed.get(key), samples.get(key)) for key in keys)
        return Box("table", place.key, self.label(place), place.last, items, self.help(place), flag=self.whole(place))

    def rows(self, place: _Place, typed: list[dict[str, Typed]], sample: Typed | None) -> Box:
        pattern: dict[str, Typed] = dict(sample[0]) if isinstance(sample, list) else {}
        places = [place.down(str(number), row_key(row, number)) for number, row in enumerate(typed, 1)]
        rows = tuple(self.table(each, row, pattern) for each, row in zip(places, typed, strict=True))
        keys = dict.fromkeys(item.key.rpartition(".")[2] for row in rows for item in row.items)
        blank = self.table(place.down(NEW_ROW), {}, dict.fromkeys(keys, "") | pattern)
        return Box("rows", place.key, self.label(place), place.last, rows, self.help(place), blank, self.whole(place))

    def entry(self, place: _Place, text: str, sample: str) -> Entry:
        path, survey = place.path, self.survey
        quantity = self.quantity(place)
        name = survey.names.get(path, path)
        is_nested = path.partition(".")[0] in self.model.inputs and name != path
        can_ask = name in self.section.find or (
            (name in survey.quantities or name in self.model.quantities)
            and not (name in survey.inner and name.partition(".")[0] not in self.model.quantities)
            and not (quantity and quantity.form in ("word", "boolean") and (text or quantity.default is not None))
            and not re.search("[;\n]", text)
        )
        has_lines = "\n" in text + sample or (path in self.model.inputs and not quantity)
        is_result = bool(quantity and quantity.form == "list") or (
            name in survey.quantities and path not in survey.names
        )
        fault = survey.faults.get(path) if text and self.refusal else None
        return Entry(
            place.key,
            self.label(place),
            place.last if is_nested or not quantity or name != path else path,
            text,
            marked_up((Math(quantity.symbol),) if quantity and quantity.symbol else ()),
            self.help(place),
            self.placeholder(quantity, sample, has_lines),
            self.options(quantity, text),
            bool(text) or path in self.model.inputs or not is_result,
            has_lines,
            name if can_ask and self.asks else "",
            name in self.section.find,
            self.found_text(name),
            "fault" if fault else self.flag(path, name, text),
            sentence(_without_place(fault, path), self.language) if fault else "",
        )

    def quantity(self, place: _Place) -> Quantity | None:
        known = self.survey.quantity_at(place.path) or self.survey.quantities.get(place.path)
        if known or place.path not in self.model.quantities:
            return known
        return self.model.catalogue.quantity(place.path)

    def label(self, place: _Place) -> Markup:
        catalogue, quantity = self.model.catalogue, self.quantity(place)
        is_whole_name = quantity and quantity.name == place.path and place.path not in self.model.inputs
        if f"input_{place.last}" in catalogue.tables["words"] and not is_whole_name:
            phrase: Any = catalogue.say(f"input_{place.last}")
        elif quantity or place.last in catalogue.tables["quantities"]:
            phrase = (quantity or catalogue.quantity(place.last)).general_label
        else:
            phrase = place.last.replace("_", " ")
        return marked_up(capitalised(View(self.survey, self.language).words(phrase)))

    def help(self, place: _Place) -> Markup:
        phrase = self.model.inputs.get(place.path)
        return marked_up(capitalised(View(self.survey, self.language).words(phrase)) if phrase else ())

    def placeholder(self, quantity: Quantity | None, sample: str, has_lines: bool) -> str:
        if quantity and quantity.default is not None and quantity.form not in ("word", "boolean"):
            return say("by_default", value=str(in_print(quantity.default, self.language))).text(self.language)
        if sample and (has_lines or not quantity):
            return say("for_example", value="\n".join(sample.splitlines()[:3])).text(self.language)
        if not quantity:
            return ""
        return quantity.unit.text + (" ∠ °" if quantity.form == "phasor" else "")

    def options(self, quantity: Quantity | None, text: str) -> dict[str, str]:
        """What was typed stays on offer, even if it is no option."""
        if not quantity or quantity.form not in ("word", "boolean"):
            return {}
        values: list[bool | str] = [True, False] if quantity.form == "boolean" else list(quantity.options)
        words = {
            str(value).lower() if isinstance(value, bool) else value: plain_text(
                worded(value, quantity.options, self.language)
            )
            for value in values
        }
        return words | ({text: text} if text and text not in words else {})

    def found_text(self, name: str) -> str:
        """The answer as it could be typed back in."""
        answer = self.found.get(name)
        if not answer or isinstance(answer.si, (bool, str, tuple)):
            return ""
        return re.sub("[\u00a0\u202f\u2009]", " ", answer.text(self.language))

    def flag(self, path: str, name: str, text: str) -> Flag:
        if not self.refusal or not any(_is_within(each, path) or each == name for each in self.refusal.mentions):
            return ""
        if text:
            return "" if self.refusal.kind == "underdetermined" else "fault"
        if name in self.section.find:
            return "fault" if self.refusal.kind == "invalid" else ""
        is_here = not self.section.letter and self.refusal.kind == "underdetermined"
        return "wanted" if is_here and (path in self.refusal.mentions or name in self.refusal.mentions) else ""

    def whole(self, place: _Place) -> Flag:
        """A table is flagged only if nothing in it is named."""
        mentions = self.refusal.mentions if self.refusal and not self.section.letter else ()
        is_alone = [each for each in mentions if _is_within(each, place.path)] == [place.path]
        return "fault" if is_alone else ""


def _is_within(mention: str, path: str) -> bool:
    return f"{mention}.".startswith(f"{path}.")


def _asks(items: Any) -> Iterator[str]:
    for item in items:
        yield from _asks(item.items) if isinstance(item, Box) else [item.ask]


def _is_of_use(item: Entry | Box) -> bool:
    return isinstance(item, Box) or item.has_box or bool(item.ask)


def _without_place(refusal: Refusal, path: str) -> Phrase:
    """The message, less the name of the field that it stands beside."""
    fillers = refusal.phrase.fillers
    return fillers["message"] if fillers.get("place") == path else refusal.phrase
