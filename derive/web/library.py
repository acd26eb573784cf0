"""The library as the server offers it. A request can name an exercise or a model, and never a file."""

from __future__ import annotations

from functools import cache, lru_cache

from derive.classroom.books.book_file import Book, find_book
from derive.errors import invalid, suggestion
from derive.files import read_toml
from derive.problems.exercise import Exercise, exercise_from
from derive.problems.library import LibraryEntry, entries
from derive.problems.models import model_named
from derive.problems.variants import Variant, draw
from derive.web.entries import say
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


def is_calculated(name: str) -> bool:
    """Whether any of its questions is one that the form can ask."""
    return not all(part.question for part in exercise_named(name).outline.parts)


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
