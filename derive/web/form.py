"""The form for a draft, built from what its model declares. It knows no topic, and sets no problem up."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from markupsafe import Markup

from derive.document.tree import Figure
from derive.errors import Refusal
from derive.models.input_shapes import InputShape
from derive.models.model import Model
from derive.planner.optimum import AIMS
from derive.solution.answer import ComputedAnswer
from derive.text.inline import capitalised
from derive.text.phrases import Phrase
from derive.web.captions import Captions
from derive.web.draft import DraftSection, ProblemDraft, Typed, row_key
from derive.web.entries import value_from
from derive.web.fields import FieldGroup, FormField, FormPanel, Offer, within
from derive.web.flags import Flags
from derive.web.outcome import SolveOutcome
from derive.web.own_folder import served_model
from derive.web.pages import marked_up
from derive.web.points import TypedCurve, say
from derive.web.submitted import row_unknown
from derive.web.tidying import curve_in
from derive.web.usual import usual_form
from derive.writers.html import blocks_html
from derive.writers.plain import plain_text

NEW_ROW = "NEW"  # stands for the number of a row that form.js adds
_PLAIN = InputShape()
# I and O would be taken for numerals.
_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_MOST_BLANK_ROWS = 6
Item = FormField | FieldGroup


def panels(draft: ProblemDraft, outcome: SolveOutcome) -> list[FormPanel]:
    result = []
    for place, section in enumerate((draft.top, *draft.parts)):
        asks = bool(section.letter) or not draft.parts
        parts = outcome.solved.parts if outcome.solved and asks else ()
        solved = parts[max(place - 1, 0)].result if len(parts) >= max(place, 1) else None
        captions = Captions(usual_form(served_model(section.model or draft.top.model)), draft.language, solved)
        answers = outcome.solved.answers.items() if outcome.solved else ()
        found = {name.removeprefix(section.prefix): each for name, each in answers if name.startswith(section.prefix)}
        refusal = outcome.refusal if section.letter in ("", outcome.letter) else None
        flags = Flags(refusal, section, draft.decimal, is_in_a_part=section.letter != outcome.letter)
        builder = _FormBuilder(draft, section, captions, flags, asks, found)
        panel = builder.panel()
        if flags.is_lacking and not draft.parts and all(isinstance(item, Offer) for item in panel.flagged):
            panel = replace(builder, guesses=captions.usual.likely_givens).panel()
        result.append(panel)
    return result


def plot_of(curve: TypedCurve, language: str) -> Markup:
    caption = say("as_read", count=len(curve.points)).inlines(language)
    return Markup(blocks_html([Figure(curve.scene(language), caption)], language))


@dataclass(frozen=True)
class _FieldPlace:
    """`key` numbers the rows, as the address does; `path` names them, as the solver does. So do `row_key` and `row`."""

    key: str
    path: str
    row_key: str = ""
    row: str = ""

    def down(self, key: str) -> _FieldPlace:
        return replace(self, key=f"{self.key}.{key}", path=f"{self.path}.{key}")

    def in_row(self, number: str, name: str) -> _FieldPlace:
        return _FieldPlace(f"{self.key}.{number}", f"{self.path}.{name}", f"{self.key}.{number}", name)


@dataclass(frozen=True)
class _FormBuilder:
    """`asks` is false at the top of a problem whose parts do the asking.

    `guesses` are the fields to bring up where too little is given, and the solver names none that would do.
    """

    draft: ProblemDraft
    section: DraftSection
    captions: Captions
    flags: Flags
    asks: bool
    found: Mapping[str, ComputedAnswer]
    guesses: tuple[str, ...] = ()

    @property
    def model(self) -> Model:
        return self.captions.usual.model

    @cached_property
    def example(self) -> Mapping[str, Any]:
        usual = self.captions.usual
        return usual.examples[usual.example_for(self.draft.top.given)].given if usual.examples else {}

    @cached_property
    def first(self) -> list[str]:
        """A part shows only what it changes, and an exercise only what it gives."""
        if self.section.letter or self.draft.exercise:
            return []
        usual = self.captions.usual
        return [*usual.first_givens, *(name for name in self.example if name in usual.givens)]

    def panel(self) -> FormPanel:
        section, usual = self.section, self.captions.usual
        typed = dict(self.spread(section.given))
        items = {
            name: self.given(name, typed.get(name)) for name in dict.fromkeys((*self.first, *typed, *usual.givens))
        }
        heads = {name.partition(".")[0] for name in typed if "." in name}
        is_first = {name: (name in self.first and name not in heads) or item.is_in_use for name, item in items.items()}
        in_rows = {each.quantity for each in within(items.values()) if isinstance(each, FormField) and each.is_asked}
        asked = [name for name in section.find if name not in in_rows]
        shown = dict.fromkeys((*asked, *(usual.first_answers if self.first else ())))
        spare = sorted((self.offer(name) for name in usual.answers if name not in shown), key=lambda each: each.label)
        numbers = (name for name in usual.answers if usual.quantity(name).form == "number")
        aims = dict.fromkeys((*filter(None, section.aims.values()), *numbers))
        return FormPanel(
            section.letter,
            section.prefix,
            section.model,
            section.without,
            dict.fromkeys(AIMS, "") | section.aims,
            {"": "—"} | {name: plain_text(self.captions.answer(name)) for name in aims},
            {name: self.captions.name_in_words(name) for name in section.in_terms_of},
            [item for name, item in items.items() if is_first[name]],
            [item for name, item in items.items() if not is_first[name]],
            [self.offer(name) for name in shown] * self.asks,
            spare * self.asks,
        )

    def spread(self, given: Mapping[str, Typed], above: str = "") -> Iterator[tuple[str, Typed]]:
        """`time = { braking = ... }` is no table, but the quantity `time.braking`."""
        for key, typed in given.items():
            if isinstance(typed, dict) and (above or key in self.model.catalogue.tables["quantities"]):
                yield from self.spread(typed, f"{above}{key}.")
            else:
                yield (above + key).rstrip("."), typed

    def offer(self, name: str) -> Offer:
        captions, is_asked = self.captions, name in self.section.find
        return Offer(
            key=f"{self.section.prefix}{name}:ask",
            name=name,
            label=marked_up(capitalised(captions.answer(name))),
            symbol=captions.symbol(None if "." in name else captions.quantity(name)),
            per=captions.row_choices(name),
            is_asked=is_asked,
            found=self.value_found(name),
            flag=self.flags.of_answer(name) if is_asked else "",
        )

    def value_found(self, name: str) -> str:
        return self.found[name].text(self.draft.language) if name in self.found else ""

    def given(self, name: str, typed: Typed | None) -> Item:
        shape = self.model.input_shapes.get(name) or InputShape(of=name if self.captions.quantity(name) else "")
        return self.item(_FieldPlace(self.section.prefix + name, name), name, shape, typed, self.example.get(name))

    def item(self, place: _FieldPlace, key: str, shape: InputShape, typed: Typed | None, sample: Any) -> Item:
        if isinstance(typed, list) or (typed is None and shape.has_rows):
            return self.rows(place, key, shape, typed or [], sample if isinstance(sample, list) else [])
        if isinstance(typed, dict) and shape.has_rows:  # A part changes rows by their names.
            shape = replace(shape, keys=dict.fromkeys(typed, InputShape(keys=shape.keys, is_single=True)), more=())
        if isinstance(typed, dict) or (typed is None and shape.is_single):
            return self.table(place, key, shape, typed or {}, sample)
        return self.entry(place, key, shape, typed or "", sample)

    def table(
        self, place: _FieldPlace, key: str, shape: InputShape, typed: Mapping[str, Typed], sample: Any
    ) -> FieldGroup:
        """A key that may be a value or a table of terms has its box, and the terms among those folded away."""
        samples, usual = sample if isinstance(sample, dict) else {}, self.captions.usual
        items: list[Item] = []
        more: list[Item] = []
        for name in dict.fromkeys((*shape.keys, *typed)):
            own, value, below = shape.keys.get(name, _PLAIN), typed.get(name), place.down(name)
            terms = None
            if own.keys and (own.of or own.curve) and not isinstance(value, list):
                written = dict(value) if isinstance(value, dict) else {"": value or ""}
                value, terms = written.pop("", ""), self.terms(below, name, own, written)
            item = self.item(below, name, own, value, samples.get(name))
            is_minor = name in shape.more or (not shape.help and own.of in usual.left_sides and name not in samples)
            is_needed = any(each.flag for each in within([item])) if name in ("label", "name") else item.is_in_use
            (more if is_minor and not is_needed else items).append(item)
            if terms:
                (items if terms.is_in_use else more).append(terms)
        if not items:
            items, more = more, []
        return self.group("table", place, key, shape, not typed, tuple(items), more=tuple(more))

    def terms(self, place: _FieldPlace, key: str, shape: InputShape, typed: Mapping[str, Typed]) -> FieldGroup:
        label = self.captions.label(key, shape) + say("by_terms").text(self.draft.language)
        return replace(self.table(place, key, shape, typed, None), key=f"{place.key}:terms", label=label, flag="")

    def rows(
        self, place: _FieldPlace, key: str, shape: InputShape, typed: list[dict[str, Typed]], samples: list[Any]
    ) -> FieldGroup:
        """A table that comes first starts with blank rows, as many as it usually has."""
        count = 0 if typed or key not in self.first else min(max(len(samples), shape.fewest, 1), _MOST_BLANK_ROWS)
        noun, free = self.captions.noun(shape), self.free_names(shape, typed)

        def row(number: str, own: Mapping[str, Typed], name: str, sample: Any) -> FieldGroup:
            suggested = (name,) if shape.named else ()
            inner = place.in_row(number, row_key(own, int(number)) if own else name or number)
            table = self.table(inner, "", replace(shape, is_single=True, answers=()), own, sample)
            label = marked_up(capitalised((f"{noun} {number}",)))
            return replace(table, label=label, help=Markup(), suggested=suggested, is_bare=bool(typed) and not own)

        names = iter(free)
        rows = tuple(
            row(
                str(n),
                own,
                str(own.get("name") or next(names, "")),
                samples[min(n, len(samples)) - 1] if samples else {},
            )
            for n, own in enumerate(typed or [{}] * count, 1)
        )
        blank = replace(row(NEW_ROW, {}, "", samples[-1] if samples else {}), is_bare=False)
        return self.group("rows", place, key, shape, not typed, rows, blank=blank, suggested=tuple(free))

    def free_names(self, shape: InputShape, typed: list[dict[str, Typed]]) -> list[str]:
        noun = self.captions.noun(shape)
        by_noun = [noun, *(f"{noun} {number}" for number in range(2, len(_LETTERS) + 1))]
        names = {"by_letter": list(_LETTERS), "by_noun": by_noun}.get(shape.named, [])
        return [name for name in names if all(name != row.get("name") for row in typed)]

    def group(
        self,
        kind: Any,
        place: _FieldPlace,
        key: str,
        shape: InputShape,
        is_blank: bool,
        items: tuple[Item, ...],
        **rest: Any,
    ) -> FieldGroup:
        flag = self.flags.of_group(place.path, is_blank, shape.answers if self.is_absent(place) else ())
        return FieldGroup(
            kind,
            place.key,
            self.captions.label(key, shape),
            items,
            help=self.captions.help(key * (place.path == key), shape),
            flag=flag,
            message=self.said(self.flags.fault_at(place.path)) if flag == "fault" else "",
            **rest,
        )

    def is_absent(self, place: _FieldPlace) -> bool:
        return place.path not in self.draft.top.given and place.path not in self.section.given

    def said(self, remark: Phrase | None) -> str:
        return self.captions.message(remark) if remark else ""

    def row_names(self, inputs: tuple[str, ...]) -> dict[str, str]:
        """As the page is loaded. From then on, form.js keeps them up to date."""
        given, names = {**self.draft.top.given, **self.section.given}, {}
        for key in inputs:
            shape, rows = self.model.input_shapes.get(key, _PLAIN), given.get(key)
            if shape.is_single and rows:
                names[key] = plain_text(self.captions.words(key, shape))
            elif isinstance(rows, list):
                names |= {name: name for number, row in enumerate(rows, 1) for name in [row_key(row, number)]}
            elif key in self.first:
                count = max(len(self.example.get(key, ())), shape.fewest, 1)
                names |= {name: name for name in self.free_names(shape, [])[:count]}
        return names

    def entry(self, place: _FieldPlace, key: str, shape: InputShape, text: str, sample: Any) -> FormField:
        captions, is_top = self.captions, place.path == key
        quantity = captions.quantity(shape.of)
        name = key if is_top else shape.asked.replace("{row}", place.row)
        has_tick = self.asks and shape.asked and not is_top and name.partition(".")[0] not in self.model.form.per
        options = {"": "—"} | self.row_names(shape.names) if shape.names else captions.options(quantity, shape)
        ticked = _listed(text) if shape.names and shape.is_list else None
        if options:
            options |= {each: each for each in ([text] if ticked is None else ticked) if each not in options}
        is_plain = quantity and not (
            options or shape.curve or shape.keys or self.model.catalogue.has_any_unit(shape.of)
        )
        flag, remark = self.flags.of_field(place.path, name, text, quantity.unit if quantity and is_plain else None)
        if not flag and self.flags.needs(shape.answers) and (self.is_absent(place) or options):
            flag = "fault" if text else "wanted"
        if not (flag or text) and place.path in self.guesses and name not in self.section.find:
            flag, remark = "wanted", say("may_help")
        return FormField(
            key=place.key,
            label=captions.label(key, shape, place.row_key.rpartition(".")[2]),
            text=text,
            symbol=captions.symbol(None if shape.is_list and key != shape.of else quantity),
            help=captions.help(key * is_top, shape),
            placeholder="" if options else captions.placeholder(quantity, shape, sample),
            options=options,
            names=shape.names,
            ticked=ticked,
            has_lines=bool(shape.is_list or shape.curve or "\n" in text or (is_top and shape == _PLAIN and not text)),
            is_curve=bool(shape.curve),
            plot=self.plot(text, shape),
            per=captions.row_choices(key) if is_top and not text else (),
            quantity=name,
            ask=(row_unknown(place.row_key, shape.asked) if "{row}" in shape.asked else name) if has_tick else "",
            is_asked=bool(has_tick) and name in self.section.find and NEW_ROW not in place.key,
            found=self.value_found(name),
            flag=flag if NEW_ROW not in place.key else "",
            message=self.said(remark),
        )

    def plot(self, text: str, shape: InputShape) -> Markup:
        try:
            curve = curve_in(text, self.model, shape, self.draft.decimal) if text else None
        except Refusal:
            return Markup()
        return plot_of(curve, self.draft.language) if curve else Markup()


def _listed(text: str) -> list[str]:
    try:
        value = value_from(text)
    except Refusal:
        return [text]
    return [str(each) for each in value] if isinstance(value, list) else [str(value)]
