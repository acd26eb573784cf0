"""The library as the server offers it. A request can name an exercise or a model, and never a file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cache, lru_cache
from itertools import islice
from typing import Any

from derive.classroom.books.book_file import Book, find_book
from derive.errors import invalid, suggestion
from derive.files import read_toml
from derive.models.model import Model
from derive.problems.draws import DrawnValues
from derive.problems.exercise import Exercise, exercise_from
from derive.problems.library import LibraryEntry, entries
from derive.problems.models import model_named
from derive.problems.variants import Variant, VariantSpace, draw
from derive.web.draft import Typed, typed_from
from derive.web.entries import in_print, say
from derive.web.pages import ListedChapter, ListedExercise


@cache
def catalogue() -> dict[str, LibraryEntry]:
    return {entry.name: entry for entry in entries()}


@cache
def exercise_named(name: str) -> Exercise:
    if name not in catalogue():
        raise invalid(say("no_exercise", name=name[:80], hint=suggestion(name, catalogue())), "exercise")
    path = catalogue()[name].path
    return exercise_from(read_toml(path), name, path.parent)


@lru_cache(maxsize=64)
def variant_of(name: str, number: int) -> Variant:
    return draw(exercise_named(name), student=str(number))


def listed(entry: LibraryEntry, language: str) -> ListedExercise:
    return ListedExercise(entry.name, entry.title.text(language), model_named(entry.model).title.text(language))


@cache
def shelves(language: str) -> list[ListedChapter]:
    """The chapters of the library's book."""
    return [
        ListedChapter(
            chapter.title.text(language),
            [listed(catalogue()[exercise.name], language) for exercise in chapter.exercises],
            {model.name: model.title.text(language) for model in chapter.models},
        )
        for chapter in _book().chapters
    ]


@cache
def _book() -> Book:
    return find_book()


@cache
def examples(model: Model, language: str) -> dict[str, Typed]:
    """A sample of each given that the topic's exercises use, by which the form knows a table's keys.

    Each table has one row, with the keys of them all. The model's own exercises come before its topic's others.
    """
    topic = model.name.partition(".")[0]
    own: dict[str, Any] = {}
    others: dict[str, Any] = {}
    for entry in catalogue().values():
        for given in _givens(entry.name) if entry.topic == topic else ():
            _merge(own if entry.model == model.name else others, typed_from(in_print(given, language)))
    return others | own


def _givens(name: str) -> Iterator[Mapping[str, Any]]:
    """One draw, unsolved: only its shape matters."""
    draws = islice(VariantSpace(exercise_named(name)).draws("1"), 50)
    return islice((values.given for values in draws if isinstance(values, DrawnValues) and values.given), 1)


def _merge(known: Any, new: Any) -> Any:
    if isinstance(new, list) and not isinstance(known, (str, dict)):
        row = known[0] if known else {}
        return [[_merge(row, each) for each in new][-1]]
    if isinstance(new, dict) and not isinstance(known, (str, list)):
        known = {} if known is None else known
        known.update({key: _merge(known.get(key), item) for key, item in new.items()})
        return known
    # Where a value may also be a curve, the curve is the sample to keep.
    return new if known is None or (isinstance(new, str) and "\n" in new) else known
