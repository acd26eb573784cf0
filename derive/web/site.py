"""A practice site that needs no server: plain files, linked by relative addresses."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from derive.chapters.contents import ModelTheory
from derive.chapters.folder import chapter_of
from derive.chapters.notation import CourseNotation
from derive.errors import Refusal, invalid
from derive.models.model import Model
from derive.problems.exercise import Exercise
from derive.problems.variants import Variant, deal
from derive.text.phrases import Phrase
from derive.web.entries import say
from derive.web.pages import ASSETS, ListedChapter, ListedExercise, PageFrame, asset, front_page, theory_page
from derive.web.practice import practice_page
from derive.writers.drafts import Draft

MOST_SETS = 100
_ASSETS = [name for name in ASSETS if name.startswith(("site.", "derive.", "practice"))]


@dataclass(frozen=True)
class SiteChapter:
    """`openings` has any of its models with their chapter, and what the book opens them with."""

    title: str
    models: tuple[Model, ...]
    exercises: tuple[Exercise, ...]
    openings: tuple[ModelTheory, ...] = ()


@dataclass(frozen=True)
class _SiteLinks:
    """`root` leads from the page to the site's folder. `models` has the file name of each model's theory."""

    models: Mapping[str, str]
    root: str = ""

    def home(self) -> str:
        return f"{self.root}index.html"

    def asset(self, name: str) -> str:
        return f"{self.root}assets/{name}"

    def theory(self, model: str) -> str:
        return f"{self.root}theory/{self.models[model]}.html"

    def practice(self, exercise: str, number: int = 1) -> str:
        return f"{self.root}practice/{exercise}/{number}.html"


def write_site(
    draft: Draft,
    title: str,
    chapters: Sequence[SiteChapter],
    language: str = "en",
    *,
    seed: int | str = 0,
    symbols: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    names: Mapping[str, Phrase] | None = None,
    with_solutions: bool = True,
    variants: int = 6,
    downloads: Sequence[str] = (),
    progress: Callable[[], object] | None = None,
) -> Path:
    """Add the site to the draft, in place of any earlier one, and return its front page.

    Each exercise gets up to `variants` sets of numbers. `downloads` are files in the folder to link to.
    """
    if not 1 <= variants <= MOST_SETS:
        raise invalid(say("bad_set_count", limit=MOST_SETS), "variants")
    models = {model.name: model for chapter in chapters for model in chapter.models}
    links = _SiteLinks(dict(zip(models, _file_names(models), strict=True)))
    openings = {each.model.name: each for chapter in chapters for each in chapter.openings}
    theories = {name: openings.get(name) or ModelTheory(model, chapter_of(model)) for name, model in models.items()}
    frame = PageFrame(title, language, links)
    exercises = [exercise for chapter in chapters for exercise in chapter.exercises]
    file_names = _file_names(exercise.name for exercise in exercises)
    files = {".nojekyll": "", **{links.asset(name): asset(name) for name in _ASSETS}}
    shelves, by_model = [], {name: list[ListedExercise]() for name in models}
    for chapter in chapters:
        listed = [_listed(next(file_names), exercise, language) for exercise in chapter.exercises]
        for entry, exercise in zip(listed, chapter.exercises, strict=True):
            sets = _sets(exercise.with_notation(symbols or {}, units or {}, names), variants, seed)
            used = [theories[model.name] for model in sets[0].solved.all_models if model.name in models]
            try:
                inner = replace(frame, links=replace(links, root="../../"))
                files |= _practice_pages(inner, links, entry, sets, used, with_solutions)
            except Refusal as refusal:
                raise refusal.at(exercise.source) from None
            for theory in used:
                by_model[theory.model.name].append(entry)
            if progress:
                progress()
        shelves.append(
            ListedChapter(chapter.title, listed, {each.name: each.title.text(language) for each in chapter.models})
        )
    below = replace(frame, links=replace(links, root="../"))
    notation = CourseNotation(symbols or {}, units or {}, names or {})
    for name, theory in theories.items():
        files[links.theory(name)] = theory_page(below, theory, by_model[name], notation)
    files[links.home()] = front_page(frame, shelves, downloads)
    for path, text in files.items():
        draft.write(path, text.encode())
    draft.retire("assets/*", "practice/*", "theory/*")
    return draft.folder / links.home()


def _file_names(names: Iterable[str]) -> Iterator[str]:
    """Names that are safe in an address and on any disk, and differ even where case does not count."""
    taken = {"con", "prn", "aux", "nul"}
    for name in names:
        letters = unicodedata.normalize("NFKD", name.removesuffix(".toml")).encode("ascii", "ignore").decode()
        stem = "-".join(re.findall("[a-z0-9]+", letters.lower()))[:60] or "page"
        options = (stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 3)))
        taken.add(free := next(option for option in options if option not in taken))
        yield free


def _listed(name: str, exercise: Exercise, language: str) -> ListedExercise:
    subject = exercise.models[exercise.model].title.text(language) if exercise.model in exercise.models else ""
    return ListedExercise(name, exercise.title.text(language) if exercise.title else exercise.name, subject)


def _sets(exercise: Exercise, wanted: int, seed: int | str) -> list[Variant]:
    """As many different sets as are wanted, or else as many as the exercise has."""
    count = wanted if exercise.has_draws else 1
    while True:
        try:
            return list(deal(exercise, map(str, range(1, count + 1)), seed).values())
        except Refusal:
            count -= 1
            if not count:
                raise


def _practice_pages(
    frame: PageFrame,
    top: _SiteLinks,
    entry: ListedExercise,
    sets: list[Variant],
    theory: Sequence[ModelTheory],
    with_solution: bool,
) -> dict[str, str]:
    return {
        top.practice(entry.name, number): practice_page(
            frame,
            variant.solved,
            entry.title,
            theory,
            with_solution=with_solution,
            exercise=entry.name,
            number=number if len(sets) > 1 else 0,
            sets=len(sets),
            other_numbers=frame.links.practice(entry.name, number % len(sets) + 1) if len(sets) > 1 else "",
        )
        for number, variant in enumerate(sets, 1)
    }
