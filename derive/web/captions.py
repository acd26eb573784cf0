"""The words round a field: its label, its help, its placeholder and its options, from the model's catalogue."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from derive.errors import Refusal
from derive.models.model import Model
from derive.relations.quantity import Quantity
from derive.solution.answer import worded
from derive.solution.view import View
from derive.text.inline import Inlines, capitalised
from derive.text.phrases import LANGUAGES, Phrase
from derive.web.entries import in_print, say, text_of, value_from
from derive.web.pages import marked_up
from derive.web.survey import Survey
from derive.writers.plain import plain_text

_LIST_IN_A_FILE = re.compile(r'\[\[?"[^\[\]]*(?:\], \[[^\[\]]*)*\]\]?')
_SAMPLE_LINES = 3


def is_word(quantity: Quantity | None) -> bool:
    return quantity is not None and quantity.form in ("word", "boolean")


@dataclass(frozen=True)
class Captions:
    model: Model
    survey: Survey
    language: str

    @cached_property
    def view(self) -> View:
        return View(self.survey.so_far(), self.language)

    def quantity(self, path: str) -> Quantity | None:
        known = self.survey.quantity_at(path) or self.survey.quantities.get(path)
        rows, _, key = path.rpartition(".")
        like = self.model.row_keys.get(rows.partition(".")[0], {}).get(key)
        like = like or (path if path in self.model.quantities else "")
        return known or (self.model.catalogue.quantity(like) if like else None)

    def label(self, path: str) -> Markup:
        """A quantity's own name, unless it stands in a table and the catalogue has a shorter word for its key."""
        catalogue, quantity, key = self.model.catalogue, self.quantity(path), path.rpartition(".")[2]
        words: Phrase | str = key.replace("_", " ")
        if quantity and path.partition(".")[0] not in self.model.inputs:
            words = quantity.general_label
        elif f"input_{key}" in catalogue.tables["words"]:
            words = catalogue.say(f"input_{key}")
        elif quantity or key in catalogue.tables["quantities"]:
            words = (quantity or catalogue.quantity(key)).general_label
        elif key in LANGUAGES:
            words = say(f"language_{key}")
        return marked_up(capitalised(self.view.words(words)))

    def help(self, path: str) -> Markup:
        phrase = self.model.inputs.get(path)
        words: Inlines = capitalised(self.view.words(phrase)) if phrase else ()
        return marked_up(tuple(_LIST_IN_A_FILE.sub(self._as_lines, w) if isinstance(w, str) else w for w in words))

    def _as_lines(self, example: re.Match[str]) -> str:
        """The catalogue's examples are written for a file."""
        try:
            return text_of(in_print(value_from(example[0]), self.language)).replace("\n", " ↵ ")
        except Refusal:
            return example[0]

    def placeholder(self, quantity: Quantity | None, sample: str) -> str:
        if quantity and quantity.default is not None and not is_word(quantity):
            return say("by_default", value=str(in_print(quantity.default, self.language))).text(self.language)
        if sample and (not quantity or re.search("[;\n]", sample)):
            return say("for_example", value="\n".join(sample.splitlines()[:_SAMPLE_LINES])).text(self.language)
        return quantity.unit.text + (" ∠ °" if quantity.form == "phasor" else "") if quantity else ""

    def options(self, quantity: Quantity | None, text: str) -> dict[str, str]:
        """A blank stands for the default. What was typed stays on offer, even if it is no option."""
        if not quantity or not is_word(quantity):
            return {}

        def words(value: bool | str) -> str:
            return plain_text(worded(value, quantity.options, self.language))

        values = (True, False) if quantity.form == "boolean" else quantity.options
        offered = {"": "—"} | {text_of(value): words(value) for value in values}
        if isinstance(quantity.default, (bool, str)):
            offered[""] = say("by_default", value=words(quantity.default)).text(self.language)
        return offered | ({} if text in offered else {text: text})
