"""The words round a field: its label, its help, its placeholder and its options, from the model's catalogue."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from markupsafe import Markup

from derive.chapters.notation import CourseNotation
from derive.errors import Refusal
from derive.models.input_shapes import InputShape
from derive.planner.result import Result
from derive.relations.quantity import Quantity
from derive.solution.answer import worded
from derive.solution.asking import topics_question
from derive.solution.view import View
from derive.text.inline import Inlines, Math, capitalised
from derive.text.phrases import LANGUAGES, PLACEHOLDER, Phrase, verbatim
from derive.web.entries import in_print, say, text_of, value_from
from derive.web.fields import RowChoice
from derive.web.pages import marked_up
from derive.web.points import say as say_of_forms
from derive.web.usual import UsualForm
from derive.writers.plain import plain_text

_LIST_IN_A_FILE = re.compile(r'\[\[?"[^\[\]]*(?:\], \[[^\[\]]*)*\]\]?')
_LONG_NAME = re.compile(r"(?<![\w.“«])[a-z]+(?:_[a-z]+)+(?:\.\w+)*")
_SAMPLE_LINES = 3
# The fillers of a message that hold what was typed, which may happen to spell a name.
_TYPED = ("text", "word", "value")


@dataclass(frozen=True)
class Captions:
    """`result` is the problem's, once it is solved. It knows whose each answer is."""

    usual: UsualForm
    language: str
    result: Result | None = None

    @cached_property
    def view(self) -> View:
        return CourseNotation().view(self.usual.model.catalogue, self.language)

    def quantity(self, name: str) -> Quantity | None:
        is_known = name.partition(".")[0] in self.usual.model.catalogue.tables["quantities"]
        return self.usual.quantity(name) if is_known and re.fullmatch(r"[\w. -]+", name) else None

    def words(self, key: str, shape: InputShape, row: str = "") -> Inlines:
        """The input's own name, or the catalogue's word for its key, or the name of its quantity in that `row`."""
        catalogue, quantity = self.usual.model.catalogue, self.quantity(shape.of or key)
        if shape.label or f"input_{key}" in catalogue.tables["words"]:
            return self.view.words(shape.label or catalogue.say(f"input_{key}"))
        if quantity and (shape.of or key != "name"):
            return self.view.words(_in_row(quantity, row))
        if key in ("name", *LANGUAGES):
            return (say_of_forms("row_name") if key == "name" else say(f"language_{key}")).inlines(self.language)
        return (key.replace("_", " "),)

    def label(self, key: str, shape: InputShape, row: str = "") -> Markup:
        return marked_up(capitalised(self.words(key, shape, row)))

    def answer(self, name: str) -> Inlines:
        """By its question, if it is a verdict that has one with nothing to fill in."""
        if self.result and name in self.result.quantities and "." in name:
            view = View(self.result, self.language)
            return topics_question(view, name) or view.label(name)
        if not (quantity := self.quantity(name)):
            return (name,)
        asks = quantity.question and not PLACEHOLDER.search(quantity.question.template(self.language))
        return self.view.words(quantity.question if asks and "." not in name else quantity.general_label)

    def symbol(self, quantity: Quantity | None) -> Markup:
        return marked_up((Math(quantity.symbol_in(quantity.unit)),) if quantity and quantity.symbol else ())

    def noun(self, shape: InputShape) -> str:
        return plain_text(self.view.words(shape.row or say_of_forms("row")))

    def row_choices(self, name: str) -> tuple[RowChoice, ...]:
        shapes = self.usual.model.input_shapes
        return tuple(
            RowChoice(", ".join(self.noun(shapes[each]) for each in inputs), inputs)
            for inputs in self.usual.model.form.per.get(name, ())
        )

    def help(self, key: str, shape: InputShape) -> Markup:
        """`key` is empty within a row."""
        phrase = shape.help or self.usual.model.described_inputs.get(key)
        if shape.columns and not phrase:
            phrase = say_of_forms("on_each_line", names=[self.usual.quantity(x).general_label for x in shape.columns])
        words: Inlines = capitalised(self.view.words(phrase)) if phrase else ()
        return marked_up(tuple(_LIST_IN_A_FILE.sub(self._as_lines, w) if isinstance(w, str) else w for w in words))

    def _as_lines(self, example: re.Match[str]) -> str:
        """The catalogue's examples are written for a file."""
        try:
            return text_of(in_print(value_from(example[0]), self.language)).replace("\n", " ↵ ")
        except Refusal:
            return example[0]

    def placeholder(self, quantity: Quantity | None, shape: InputShape, sample: Any) -> str:
        if quantity and quantity.default is not None:
            other = self.quantity(quantity.default) if isinstance(quantity.default, str) else None
            value = (
                plain_text(self.view.words(other.general_label)) if other else in_print(quantity.default, self.language)
            )
            return say("by_default", value=str(value)).text(self.language)
        if sample is not None and not isinstance(sample, dict):
            lines = text_of(in_print(sample, self.language)).splitlines()
            return say("for_example", value="\n".join(lines[:_SAMPLE_LINES])).text(self.language)
        if shape.curve and not quantity:
            return "; ".join(self.usual.quantity(axis[0]).unit.text or "–" for axis in shape.curve)
        return quantity.unit.text + (" ∠ °" if quantity.form == "phasor" else "") if quantity else ""

    def options(self, quantity: Quantity | None, shape: InputShape) -> dict[str, str]:
        """A blank stands for the default."""
        phrases = shape.options or (quantity.options if quantity else {})
        is_flag = shape.is_flag or (quantity and quantity.form == "boolean")
        if not phrases and not is_flag:
            return {}

        def words(value: bool | str) -> str:
            return plain_text(worded(value, phrases, self.language))

        values: Iterable[bool | str] = (True, False) if is_flag else phrases
        offered = {"": "—"} | {text_of(value): words(value) for value in values}
        if quantity and isinstance(quantity.default, (bool, str)) and text_of(quantity.default) in offered:
            offered[""] = say("by_default", value=words(quantity.default)).text(self.language)
        return offered

    def message(self, phrase: Phrase) -> str:
        """With the form's labels in place of the names that a problem file has. What was typed stays as it is."""
        text = self._in_words(phrase).text(self.language)
        text = _LONG_NAME.sub(lambda name: self.name_in_words(name[0]), text)
        text = re.sub(r"(\w[^()]*) \(\1\)", r"\1", text)
        opens_as_typed = phrase.template(self.language).startswith("{{") and text[:3] == phrase.text(self.language)[:3]
        return text if opens_as_typed and "place" not in phrase.fillers else text[:1].upper() + text[1:]

    def _in_words(self, filler: Any) -> Any:
        if isinstance(filler, Phrase):
            typed = () if filler.templates == verbatim("").templates else _TYPED
            fillers = {key: each if key in typed else self._in_words(each) for key, each in filler.fillers.items()}
            return replace(filler, fillers=fillers)
        if isinstance(filler, (list, tuple)):
            return type(filler)(map(self._in_words, filler))
        if isinstance(filler, str):
            return "".join(map(self.name_in_words, re.split(r"([,;] | \+ )", filler)))
        return filler

    def name_in_words(self, name: str) -> str:
        """`shafts.B.inertia` is "moment of inertia (shaft B)". What is no name is left alone."""
        model, (head, *rest) = self.usual.model, name.split(".")
        shape, key, whose = model.input_shapes.get(head, InputShape()), head, ", ".join(rest)
        if shape.has_rows and rest:
            noun = self.noun(shape)
            whose = rest[0] if rest[0].startswith(noun) else f"{noun} {rest[0]}"
            if not rest[1:]:
                return whose
            key, shape = rest[1], shape.keys.get(rest[1], InputShape())
        elif shape.keys and rest:
            whose, key, shape = plain_text(self.words(head, shape)), rest[0], shape.keys.get(rest[0], InputShape())
        elif head not in model.input_shapes and head not in model.quantities:
            keys = [each.keys[head] for each in model.input_shapes.values() if head in each.keys and head != "name"]
            if not keys:
                return name
            shape = keys[0]
        return plain_text(self.words(key, shape)) + (f" ({whose})" if whose else "")


def _in_row(quantity: Quantity, row: str) -> Phrase:
    label = quantity.label
    names = (name for template in label.templates.values() for name in PLACEHOLDER.findall(template))
    return label(**{name: row for name in names if name not in label.fillers}) if row else quantity.general_label
