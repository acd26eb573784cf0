"""What a model's form puts first, and its drawing. Where the model does not say, its exercises or its laws do."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any

from derive.chapters.notation import CourseNotation
from derive.document.tree import Figure, Image, Picture
from derive.errors import Refusal
from derive.models.forms import TypicalProblem
from derive.models.model import Model
from derive.planner.model import solve
from derive.relations.quantity import Quantity
from derive.solution.open_parts import drawable
from derive.solution.view import View
from derive.text.inline import Inlines, capitalised
from derive.web import library
from derive.web.points import say

MOST_FIELDS, MOST_ANSWERS = 8, 6


class _InSymbols(View):
    def shown(self, name: str) -> Inlines:
        return (self.symbol(name),) if self.latex(name) else super().shown(name)


@dataclass(frozen=True)
class UsualForm:
    model: Model

    def quantity(self, name: str) -> Quantity:
        """As this model has it in every problem."""
        changes = {key: value for key, value in self.model.form.changes.get(name, {}).items() if key != "inner"}
        return self.model.catalogue.quantity(name).changed(**changes)

    def is_verdict(self, name: str) -> bool:
        """A word that is worked out, and not chosen."""
        quantity = self.quantity(name)
        return quantity.form in ("word", "boolean") and (name in self.model.verdicts or bool(quantity.question))

    @cached_property
    def givens(self) -> list[str]:
        """All that has a field outside the rows."""
        model, shapes = self.model, self.model.input_shapes
        in_rows = {key.of for shape in shapes.values() for key in shape.keys.values() if key.asked} - model.shared
        in_rows -= {*model.form.per, *model.form.usual}
        columns = {
            shape.of for name, shape in shapes.items() if name != shape.of and name not in model.described_inputs
        }
        barred = {*model.form.never_given, *in_rows, *columns}
        plain = (name for name in model.quantities if self.quantity(name).form != "list" and not self.is_verdict(name))
        return list(dict.fromkeys((*shapes, *(name for name in plain if name not in barred))))

    @cached_property
    def answers(self) -> list[str]:
        """All that can be asked for."""
        chosen = [name for name in self.model.quantities if self.quantity(name).form in ("word", "boolean")]
        barred = {*self.model.form.never_found, *(name for name in chosen if not self.is_verdict(name))}
        return [name for name in self.model.quantities if name not in barred]

    @cached_property
    def left_sides(self) -> set[str]:
        """What stands alone on the left of a law, and so is more often found than given."""
        return {law.left.name.partition(".")[0] for law in self.model.laws if law.left.op == "name"}

    @cached_property
    def results(self) -> list[str]:
        return [name for name in self.answers if name in self.left_sides or name not in self.givens]

    @cached_property
    def examples(self) -> tuple[TypicalProblem, ...]:
        return self.model.form.examples or tuple(islice(_of_exercises(self.model), 1))

    @cached_property
    def first_givens(self) -> list[str]:
        """With few, all of them."""
        if named := self.model.form.usual or (self.examples and _heads(self.examples[0].given)):
            return [name for name in named if name in self.givens]
        data = [name for name in self.givens if name not in self.results or len(self.givens) <= MOST_FIELDS]
        needed = [name for name in data if name in self.model.input_shapes or self.quantity(name).default is None]
        return needed[:MOST_FIELDS]

    @cached_property
    def first_answers(self) -> list[str]:
        if named := self.model.form.find or (self.examples and _heads(self.examples[0].find)):
            return [name for name in named if name in self.answers]
        return self.answers if len(self.answers) <= MOST_ANSWERS else self.results[-MOST_ANSWERS:]

    @property
    def likely_givens(self) -> tuple[str, ...]:
        """The usual data, and the usual answers, any of which a problem may give in order to find a datum."""
        return (*self.first_givens, *self.first_answers)

    def words_of(self, example: TypicalProblem) -> dict[str, str]:
        """The options that it takes."""
        names = (name for name in example.given if name in self.model.quantities)
        return {name: str(example.given[name]) for name in names if self.quantity(name).form == "word"}

    def example_for(self, given: Mapping[str, Any]) -> int:
        """The place of the first that takes no other option than those chosen."""
        words = enumerate(map(self.words_of, self.examples))
        return next((place for place, own in words if all(given.get(k, v) == v for k, v in own.items())), 0)


@lru_cache(maxsize=64)
def usual_form(model: Model) -> UsualForm:
    return UsualForm(model)


def _heads(names: Any) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name.partition(".")[0] for name in names))


def _of_exercises(model: Model) -> Iterator[TypicalProblem]:
    """One draw of each that is set on this model alone, with the data and the question of its first part."""
    for entry in library.catalogue().values():
        if entry.models == (model.name,) and model.catalogue.is_installed:
            part = library.variant_of(entry.name, 1).solved.problem.parts[0]
            if part.find and not (part.aim or part.has_letters):
                yield TypicalProblem(part.given, part.find)


@lru_cache(maxsize=64)
def drawings(model: Model, language: str) -> list[Figure | Picture | None]:
    """One for each example, in symbols. With no example, the model's own drawing, which needs none."""
    if examples := usual_form(model).examples:
        return [_drawing(model, example, language) for example in examples]
    view = CourseNotation().view(model.catalogue, language)
    return [Picture(draw(view), (*capitalised(view.words(model.title)), ".")) for draw in model.sketches[:1]]


def _drawing(model: Model, example: TypicalProblem, language: str) -> Figure | Picture | None:
    try:
        result = solve(model, example.given, example.find)
    except Refusal:
        return None  # `derive check` says why.
    pictures = drawable(result, model.form.figure) or [each for each in result.pictures if not each.when]
    for body, caption in filter(None, (each.draw(_InSymbols(result, language)) for each in pictures)):
        caption = (*say("example").inlines(language), *caption)
        return Picture(body, caption) if isinstance(body, Image) else Figure(body, caption)
    return None
