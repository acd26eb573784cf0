"""The form for a draft, built from what its model reads and declares. It knows no topic."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from derive.errors import Refusal
from derive.models.model import Model
from derive.planner.optimum import AIMS
from derive.solution.answer import ComputedAnswer
from derive.text.inline import Math
from derive.text.phrases import LANGUAGES, Phrase
from derive.web.captions import Captions, is_word
from derive.web.draft import DraftSection, ProblemDraft, Typed, row_key
from derive.web.entries import say
from derive.web.fields import FieldGroup, Flag, FormField, FormPanel
from derive.web.library import examples
from derive.web.outcome import SolveOutcome
from derive.web.own_folder import served_model
from derive.web.pages import marked_up, sentence
from derive.web.survey import Survey

NEW_ROW = "NEW"  # stands for the number of a row that form.js adds


def panels(draft: ProblemDraft, outcome: SolveOutcome) -> list[FormPanel]:
    problem, result = outcome.problem, []
    givens = [problem.table.get("given", {}), *(part.given for part in problem.parts)] if problem else []
    answers = outcome.solved.answers if outcome.solved else {}
    for place, section in enumerate((draft.top, *draft.parts)):
        model = served_model(section.model or draft.top.model)
        survey = Survey(model, givens[place] if givens else {}, section.find, draft.decimal)
        found = {name: answers[section.prefix + name] for name in section.find if section.prefix + name in answers}
        refusal = outcome.refusal if section.letter in ("", outcome.letter) else None
        asks = bool(section.letter) or not draft.parts
        result.append(_FormBuilder(section, model, survey, draft.language, asks, found, refusal).panel())
    return result


@dataclass(frozen=True)
class _FieldPlace:
    """`key` numbers the rows, as the address does; `path` names them, as the solver does."""

    key: str
    path: str

    def down(self, key: str, name: str = "") -> _FieldPlace:
        return _FieldPlace(f"{self.key}.{key}", f"{self.path}.{name or key}")

    @property
    def last(self) -> str:
        return self.key.rpartition(".")[2]


@dataclass(frozen=True)
class _FormBuilder:
    """`asks` is false at the top of a problem whose parts do the asking."""

    section: DraftSection
    model: Model
    survey: Survey
    language: str
    asks: bool
    found: Mapping[str, ComputedAnswer]
    refusal: Refusal | None

    @cached_property
    def captions(self) -> Captions:
        return Captions(self.model, self.survey, self.language)

    def panel(self) -> FormPanel:
        section, samples = self.section, examples(self.model, self.language)

        def item(name: str, typed: Typed | None) -> FormField | FieldGroup:
            sample = samples.get(name) if name in self.model.inputs else None
            if name in self.model.row_keys and (sample is None or isinstance(sample, list)):
                sample = [_sample_row(self.model.row_keys[name], sample[0] if sample else {})]
            return self.item(_FieldPlace(section.prefix + name, name), typed, sample)

        items = {name: item(name, typed) for name, typed in self.spread(section.given)}
        placed = {*items, *_asks(items.values())}
        others = (*section.find, *self.model.inputs, *self.quantity_names())
        items |= {name: item(name, None) for name in others if name not in placed}
        asked = [items.pop(name) for name in section.find if name in items]
        data = [each for each in items.values() if each.is_in_use]
        spare = [each for each in items.values() if not each.is_in_use and _is_of_use(each)]
        aims = dict.fromkeys(AIMS, "") | section.aims
        return FormPanel(section.letter, section.prefix, section.model, section.without, aims, data, asked, spare)

    def spread(self, given: Mapping[str, Typed], above: str = "") -> Iterator[tuple[str, Typed]]:
        """`time = { braking = ... }` is no table, but the quantity `time.braking`."""
        for key, typed in given.items():
            if isinstance(typed, dict) and (above or key in self.model.catalogue.tables["quantities"]):
                yield from self.spread(typed, f"{above}{key}.")
            else:
                yield above + key, typed

    def quantity_names(self) -> list[str]:
        """The model's quantities; for one that comes once per row or plane, those that these data bring in."""
        members: dict[str, list[str]] = {}
        for name in self.survey.quantities:
            if not self.survey.is_inner(name):
                members.setdefault(name.partition(".")[0], []).append(name)
        listed = [name for family in self.model.quantities for name in members.pop(family, [family])]
        return listed + [name for names in members.values() for name in names]

    def item(self, place: _FieldPlace, typed: Typed | None, sample: Typed | None) -> FormField | FieldGroup:
        shape = sample if typed is None else typed
        if isinstance(shape, list):
            return self.rows(place, typed if isinstance(typed, list) else [], sample)
        if isinstance(shape, dict):
            return self.table(place, typed if isinstance(typed, dict) else {}, sample)
        return self.entry(place, typed if isinstance(typed, str) else "", sample if isinstance(sample, str) else "")

    def table(self, place: _FieldPlace, typed: Mapping[str, Typed], sample: Typed | None) -> FieldGroup:
        samples = sample if isinstance(sample, dict) else {}
        keys = dict.fromkeys((*typed, *samples, *self.survey.keys_under(place.path)))
        items = tuple(self.item(place.down(key), typed.get(key), samples.get(key)) for key in keys)
        return self.box("table", place, items, is_minor=keys.keys() <= set(LANGUAGES))

    def rows(self, place: _FieldPlace, typed: list[dict[str, Typed]], sample: Typed | None) -> FieldGroup:
        pattern = sample[0] if isinstance(sample, list) else {}
        places = [place.down(str(number), row_key(row, number)) for number, row in enumerate(typed, 1)]
        rows = tuple(self.table(each, row, pattern) for each, row in zip(places, typed, strict=True))
        keys = dict.fromkeys((item.key.rpartition(".")[2] for row in rows for item in row.items), "")
        return self.box("rows", place, rows, blank=self.table(place.down(NEW_ROW), {}, {**keys, **pattern}))

    def box(
        self, kind: Literal["table", "rows"], place: _FieldPlace, items: tuple[FormField | FieldGroup, ...], **rest: Any
    ) -> FieldGroup:
        """It is flagged only if nothing in it is named."""
        mentions = self.refusal.mentions if self.refusal and not self.section.letter else ()
        flag: Flag = "fault" if [each for each in mentions if _is_within(each, place.path)] == [place.path] else ""
        label, help = self.captions.label(place.path), self.captions.help(place.path)
        return FieldGroup(kind, place.key, label, place.last, items, help, flag, **rest)

    def entry(self, place: _FieldPlace, text: str, sample: str) -> FormField:
        path, captions = place.path, self.captions
        quantity, name = captions.quantity(path), self.survey.names.get(path, path)
        is_asked, is_input = name in self.section.find, path in self.model.inputs
        is_result = (is_asked and is_word(quantity)) or (quantity and quantity.form == "list" and not is_input)
        fault = self.fault_at(path) if text else None
        flag: Flag = "fault" if fault else self.flag(path, name, text)
        remark = fault.phrase if fault else None
        if text and not flag and (remark := self.doubt_at(path)):
            flag = "doubt"
        return FormField(
            key=place.key,
            label=captions.label(path),
            code=path if quantity and quantity.name == path else place.last,
            text=text,
            symbol=marked_up((Math(quantity.symbol),) if quantity and quantity.symbol else ()),
            help=captions.help(path),
            placeholder=captions.placeholder(quantity, sample),
            options=captions.options(quantity, text),
            has_box=bool(text) or not is_result,
            has_lines=bool(re.search("[;\n]", text + sample)) or (is_input and not (quantity or sample or text)),
            ask=name if self.asks and (is_asked or self.can_be_asked(place, name, text)) else "",
            is_asked=is_asked,
            found=self.found[name].text(self.language) if name in self.found else "",
            flag=flag,
            message=sentence(_without_place(remark, path), self.language) if remark else "",
        )

    def fault_at(self, path: str) -> Refusal | None:
        """What is wrong with this value, or with one item of it, taken alone."""
        if not self.refusal:
            return None
        within = (fault for place, fault in self.survey.faults.items() if _is_within(place, path))
        is_own = _is_within(str(self.refusal.phrase.fillers.get("place")), path)
        return next(within, self.refusal if is_own else None)

    def doubt_at(self, path: str) -> Phrase | None:
        return next((doubt for at, doubt in self.survey.data.reader.warnings.items() if _is_within(at, path)), None)

    def can_be_asked(self, place: _FieldPlace, name: str, text: str) -> bool:
        """In a row, that takes a name of its own: `shafts.motor.inertia` is asked for as `inertia.motor`."""
        quantity = self.captions.quantity(place.path)
        if not quantity or re.search("[;\n]", text) or (is_word(quantity) and (text or quantity.default is not None)):
            return False
        if self.model.row_keys.get(name.partition(".")[0], {}).get("name") == "":
            return False  # Python reads this row, and has given the quantity no name yet.
        if not self.survey.is_inner(name):
            return True
        return (
            quantity.form == "number"
            and name != place.path
            and name.partition(".")[0] in (place.last, *self.model.quantities)
        )

    def flag(self, path: str, name: str, text: str) -> Flag:
        if not self.refusal or not any(_is_within(each, path) or each == name for each in self.refusal.mentions):
            return ""
        is_lacking = self.refusal.kind == "underdetermined"
        if text:
            return "" if is_lacking else "fault"
        if name in self.section.find:
            return "fault" if self.refusal.kind == "invalid" else ""
        is_named = any(each in (path, name) for each in _deepest(self.refusal.mentions))
        is_own = not self.section.letter or path.partition(".")[0] in self.section.given
        return "wanted" if is_lacking and is_named and is_own else ""


def _sample_row(keys: Iterable[str], example: Mapping[str, Typed]) -> dict[str, Typed]:
    """Every key of a row. One that gives a quantity has a box, though an exercise fill it with a table."""
    row: dict[str, Typed] = dict.fromkeys(keys, "")
    return row | {key: each for key, each in example.items() if isinstance(each, str) or key not in row}


def _is_within(mention: str, path: str) -> bool:
    return f"{mention}.".startswith(f"{path}.")


def _deepest(mentions: tuple[str, ...]) -> list[str]:
    """A refusal names `speed` along with `speed.motor`."""
    return [each for each in mentions if not any(other.startswith(f"{each}.") for other in mentions)]


def _asks(items: Iterable[FormField | FieldGroup]) -> Iterator[str]:
    for item in items:
        yield from _asks(item.items) if isinstance(item, FieldGroup) else [item.ask]


def _is_of_use(item: FormField | FieldGroup) -> bool:
    return isinstance(item, FieldGroup) or item.has_box or bool(item.ask)


def _without_place(phrase: Phrase, path: str) -> Phrase:
    """The message, less the name of the field that it stands beside. An item of a list goes by its number."""
    fillers = phrase.fillers
    place = str(fillers.get("place"))
    if item := re.fullmatch(rf"{re.escape(path)}\.(\d+)(\.\d+)?", place):
        return say("at_item", number=item[1], message=fillers["message"])
    return fillers["message"] if place == path else phrase
