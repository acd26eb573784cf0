"""A book file: which chapters, with what theory and which exercises. And drawing its numbers."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from derive.chapters.contents import ModelTheory
from derive.chapters.folder import ChapterFolder, built_in_chapter, chapter_of
from derive.classroom.exams.exam_file import checked_seed
from derive.document.tree import Document
from derive.errors import Refusal, invalid, suggestion
from derive.files import names_at, only_keys, read_toml, table_at, texts_at, wording_at
from derive.layout.book import Chapter, Cover, book_document
from derive.models.checking.shapes import at
from derive.models.folders import is_file_name, is_topic, topic_folder, topics_in
from derive.models.model import Model
from derive.problems.exercise import Exercise, load_exercise
from derive.problems.library import entries, library_paths
from derive.problems.models import model_beside, notices_of
from derive.problems.own_topics import own_topic
from derive.problems.solving import SolvedProblem
from derive.problems.variants import deal, draw
from derive.problems.wording import FixedText, fixed_text_at, names_from
from derive.resources import TEMPLATES
from derive.solution.parts import Detail
from derive.text.phrases import LANGUAGES, Phrase, Words, verbatim
from derive.topics import all_models, topic_models, topic_names

say = Words(__file__, "book.toml")
BOOKS = TEMPLATES / "books"
MOST_CHAPTERS = 60
MOST_PROBLEMS = 600

_KEYS = (
    *("title", "subtitle", "author", "institution", "preface", "language", "seed", "paper"),
    *("symbols", "units", "names", "chapters", "sections"),
)
_CHAPTER_KEYS = ("topic", "title", "introduction", "theory", "examples", "exercises", "order", "count")
Table = Mapping[str, Any]


@dataclass(frozen=True)
class TheoryOpening:
    """A model with its topic's chapter; and what a book opens it with: paragraphs, and exercises' figures."""

    model: Model
    folder: ChapterFolder | None
    introduction: FixedText
    figures: tuple[Exercise, ...]

    def drawn(self, seed: int | str) -> ModelTheory:
        """A figure is left out if its exercise cannot be set, as when the course's symbols clash in it."""
        illustrations = []
        for exercise in self.figures:
            with suppress(Refusal):
                illustrations.append(draw(exercise, seed).solved)
        return ModelTheory(self.model, self.folder, self.introduction, tuple(illustrations))


@dataclass(frozen=True)
class ChapterPlan:
    """A chapter before its numbers are drawn. An exercise stands in `problems` once for each time that it is set."""

    title: Phrase
    introduction: FixedText
    theory: tuple[TheoryOpening, ...]
    examples: tuple[Exercise, ...]
    problems: tuple[Exercise, ...]

    @property
    def models(self) -> tuple[Model, ...]:
        return tuple(section.model for section in self.theory)

    @property
    def exercises(self) -> tuple[Exercise, ...]:
        return tuple(dict.fromkeys((*self.problems, *self.examples)))


@dataclass(frozen=True)
class Book:
    name: str
    cover: Cover
    chapters: tuple[ChapterPlan, ...]
    language: str = "en"
    seed: int | str = 0
    without: frozenset[str] = frozenset()
    detail: Detail = "full"

    def warnings(self) -> list[Phrase]:
        exercises = dict.fromkeys(exercise for chapter in self.chapters for exercise in chapter.exercises)
        models = [model for each in self.chapters for model in each.models]
        models += [model for exercise in exercises for model in exercise.models.values()]
        return notices_of(models) + [warning for exercise in exercises for warning in exercise.warnings(self.language)]

    def document(self) -> Document:
        """No two problems or examples have the same numbers. The nth setting of an exercise is its draw for ID n."""
        settings = [exercise for chapter in self.chapters for exercise in chapter.problems]
        settings += [exercise for chapter in self.chapters for exercise in chapter.examples]
        stock = {}
        for exercise, count in Counter(settings).items():
            ids = [str(number) for number in range(1, count + 1)]
            stock[exercise] = iter([variant.solved for variant in deal(exercise, ids, self.seed).values()])

        def dealt(exercises: Sequence[Exercise]) -> tuple[SolvedProblem, ...]:
            return tuple(next(stock[exercise]) for exercise in exercises)

        problems = [dealt(chapter.problems) for chapter in self.chapters]
        chapters = []
        for chapter, own in zip(self.chapters, problems, strict=True):
            theory = tuple(section.drawn(self.seed) for section in chapter.theory if "theory" not in self.without)
            chapters.append(Chapter(chapter.title, chapter.introduction, theory, dealt(chapter.examples), own))
        return book_document(self.cover, chapters, self.language, self.seed, self.without, self.detail)


def find_book(reference: str | Path | None = None) -> Book:
    """A book file, a topic's folder, or a shipped book by its name. With none, the whole library."""
    if reference is None:
        return book_from({**_library(), "chapters": [{"topic": topic} for topic in _topics()]}, BOOKS, "book")
    if is_topic(Path(reference)):
        topic = own_topic(Path(reference))
        table: Table = {
            "title": _chapter_keys(ChapterFolder(topic.folder, topic.models), topic.title)["title"],
            "chapters": [{"topic": topic.name}],
        }
        return book_from(table, Path(os.path.normpath(Path(reference, ".."))), topic.name)
    shipped = {path.stem: path for path in BOOKS.glob("*.toml")}
    path = Path(reference) if Path(reference).is_file() else shipped.get(str(reference), Path(reference))
    table = read_toml(path)
    try:
        return book_from(table, path.parent, path.stem)
    except Refusal as refusal:
        raise refusal.at(path) from None


@cache
def _library() -> Table:
    return read_toml(BOOKS / "library.toml")


@cache
def _topics() -> dict[str, Table]:
    """Each built-in topic's chapter, in the order of their places. One that states none comes last."""
    folders = {topic: built_in_chapter(topic) for topic in topic_names()}
    ordered = sorted(folders, key=lambda topic: folders[topic].settings.get("place", math.inf))
    return {topic: _chapter_keys(folders[topic], topic.capitalize()) for topic in ordered}


def _chapter_keys(folder: ChapterFolder, title: str) -> dict[str, Any]:
    """What a topic's own chapter says, as a book file would."""
    listed = {key: folder.settings[key] for key in ("examples", "order") if key in folder.settings}
    listed |= {"introduction": folder.plain_introduction} if folder.plain_introduction else {}
    return {"title": dict(folder.title.templates) if folder.title else title, **listed}


def book_from(table: Table, folder: Path, name: str = "book") -> Book:
    only_keys(table, _KEYS)
    cover = Cover(
        wording_at(table, "title") or wording_at(_library(), "title") or verbatim(name),
        wording_at(table, "subtitle"),
        tuple(filter(None, (wording_at(table, key) for key in ("author", "institution")))),
        fixed_text_at(table, "preface", folder),
        _one_of(table, "paper", ("a4", "letter")),
        texts_at(table, "symbols"),
        texts_at(table, "units"),
        names_from(table),
    )
    every_topic = dict.fromkeys((*_topics(), *(path.name for path in topics_in(folder))))
    seed, rows = checked_seed(table.get("seed", 0)), table.get("chapters", [{"topic": topic} for topic in every_topic])
    if not isinstance(rows, list) or not 0 < len(rows) <= MOST_CHAPTERS or not all(isinstance(r, dict) for r in rows):
        raise invalid(say("needs_chapters", limit=MOST_CHAPTERS), "chapters")
    shelf, chapters = _BookExercises(folder, cover, _sections(table, folder)), []
    for number, row in enumerate(rows, 1):
        try:
            chapters.append(_chapter(row, shelf))
        except Refusal as refusal:
            raise refusal.at(f"chapters.{number}") from None
        if sum(len(chapter.problems) + len(chapter.examples) for chapter in chapters) > MOST_PROBLEMS:
            raise invalid(say("too_many_problems", limit=MOST_PROBLEMS), "chapters")
    return Book(name, cover, tuple(chapters), _one_of(table, "language", LANGUAGES), seed)


def _sections(table: Table, folder: Path) -> dict[str, Table]:
    listed, known = table_at(table, "sections"), [model.name for model in all_models()]
    for model in listed:
        if topic_folder(model.partition(".")[0], folder) and not is_file_name(model):
            with at("sections"):
                model_beside(model, folder)
        elif model not in known and not is_file_name(model):
            raise invalid(say("not_an_option", value=model[:40], hint=suggestion(model, known))).at("sections")
    return {model: table_at(listed, model) for model in listed}


def _one_of(table: Table, key: str, options: Sequence[str]) -> Any:
    value = str(table.get(key, options[0])).lower()
    if value not in options:
        raise invalid(say("not_an_option", value=value[:40], hint=suggestion(value, options))).at(key, key)
    return value


@dataclass
class _BookExercises:
    """The book's exercises, each read once and put in its notation; and the openings of its theory, by model."""

    folder: Path
    cover: Cover
    sections: Mapping[str, Table]
    loaded: dict[str, Exercise] = field(default_factory=dict)

    def __getitem__(self, reference: str) -> Exercise:
        if reference not in self.loaded:
            exercise = load_exercise(reference, self.folder)
            self.loaded[reference] = exercise.with_notation(self.cover.symbols, self.cover.units, self.cover.names)
        return self.loaded[reference]

    def section(self, model: Model) -> TheoryOpening:
        table = self.sections.get(model.name, {})
        try:
            only_keys(table, ("introduction", "figures"))
            figures = tuple(self[name] for name in names_at(table, "figures"))
            return TheoryOpening(
                model, chapter_of(model, self.folder), fixed_text_at(table, "introduction", self.folder), figures
            )
        except Refusal as refusal:
            raise refusal.at(f"sections.{model.name}") from None


def _chapter(row: Table, shelf: _BookExercises) -> ChapterPlan:
    only_keys(row, _CHAPTER_KEYS)
    topic = _topic(row, shelf.folder)
    if topic:
        # The library's examples go with the library's exercises.
        row = {key: value for key, value in topic.chapter.items() if key != "examples" or "exercises" not in row} | {
            **row
        }
    title = wording_at(row, "title")
    if not title:
        raise invalid(say("needs_title"), "title")
    if "exercises" in row or not topic:
        problems = _problems(row.get("exercises", []), _count(row, "count", 1), shelf)
    else:
        problems = _problems(
            list(dict.fromkeys((*names_at(row, "order"), *topic.exercises))), _count(row, "count", 1), shelf
        )
    examples = _examples(row, list(dict.fromkeys(problems)), shelf)
    if topic and "exercises" not in row:
        problems = [exercise for exercise in problems if exercise not in examples]
    elif isinstance(row.get("examples", 0), int):
        # What the book lists is set. Its example has other numbers, unless the exercise has only one set of them.
        problems = [exercise for exercise in problems if exercise.has_draws or exercise not in examples]
    theory = tuple(map(shelf.section, _theory(row, topic, [*problems, *examples], shelf.folder)))
    if not (theory or examples or problems):
        raise invalid(say("empty_chapter"), "exercises")
    return ChapterPlan(
        title, fixed_text_at(row, "introduction", shelf.folder), theory, tuple(examples), tuple(problems)
    )


@dataclass(frozen=True)
class _ChapterTopic:
    """What a `topic` brings to a chapter. Its exercises are in the order of its models, which is that of its theory."""

    chapter: Table
    models: tuple[Model, ...]
    exercises: list[str]


def _topic(row: Table, folder: Path) -> _ChapterTopic | None:
    """A teacher's folder beside the book file, or else a built-in topic."""
    if "topic" not in row:
        return None
    if path := topic_folder(str(row["topic"]), folder):
        own = own_topic(path)
        names = [Path(os.path.relpath(entry.path, folder)).as_posix() for entry in own.exercises]
        keys = _chapter_keys(ChapterFolder(path, own.models), own.title)
        for key in keys.keys() & {"examples", "order"}:
            keys[key] = [
                name if name in library_paths() else Path(os.path.relpath(path / name, folder)).as_posix()
                for name in names_at(keys, key)
            ]
        return _ChapterTopic(keys, own.models, names)
    name = _one_of(row, "topic", [*_topics(), *(path.name for path in topics_in(folder))])
    if name not in _topics():
        return _topic({"topic": name}, folder)
    order = {model.name: place for place, model in enumerate(topic_models(name))}
    shipped = sorted((entry for entry in entries() if entry.topic == name), key=lambda entry: order.get(entry.model, 0))
    return _ChapterTopic(_topics()[name], topic_models(name), [entry.name for entry in shipped])


def _count(table: Table, key: str, default: int) -> int:
    count = table.get(key, default)
    if isinstance(count, bool) or not isinstance(count, int) or not 0 <= count <= MOST_PROBLEMS:
        raise invalid(say("needs_count", limit=MOST_PROBLEMS)).at(key, key)
    return count


def _problems(listed: Any, count: int, shelf: _BookExercises) -> list[Exercise]:
    if not isinstance(listed, list) or len(listed) > MOST_PROBLEMS:
        raise invalid(say("needs_exercises", limit=MOST_PROBLEMS)).at("exercises", "exercises")
    problems = []
    for entry in listed:
        entry = {"exercise": entry} if isinstance(entry, str) else entry
        if not isinstance(entry, dict) or not isinstance(entry.get("exercise"), str):
            raise invalid(say("needs_exercises", limit=MOST_PROBLEMS)).at("exercises", "exercises")
        only_keys(entry, ("exercise", "count"))
        exercise, times = shelf[entry["exercise"]], _count(entry, "count", count)
        problems += [exercise] * (times if exercise.has_draws else min(times, 1))
    return problems


def _examples(row: Table, exercises: Sequence[Exercise], shelf: _BookExercises) -> list[Exercise]:
    """Those that are named; or so many of the chapter's, one of each model before a second of any; or one of each."""
    if isinstance(row.get("examples"), (list, str)):
        return [shelf[name] for name in names_at(row, "examples")[: MOST_PROBLEMS + 1]]
    offered = [exercise for exercise in exercises if (exercise.has_draws and exercise.model) or "examples" in row]
    rank = {each: sum(other.model == each.model for other in offered[:place]) for place, each in enumerate(offered)}
    if "examples" not in row and "exercises" not in row:  # A model's only exercise is kept for a problem.
        offered = [each for each in offered if sum(other.model == each.model for other in exercises) > 1]
    count = _count(row, "examples", len({exercise.model for exercise in offered}))
    picked = sorted(offered, key=rank.__getitem__)[:count]
    return [exercise for exercise in offered if exercise in picked]


def _theory(row: Table, topic: _ChapterTopic | None, exercises: Sequence[Exercise], folder: Path) -> tuple[Model, ...]:
    """The models that are named; or else all of a topic that is taken whole; or else those of the exercises."""
    used = {name: model for exercise in exercises for name, model in exercise.models.items()}
    if not isinstance(row.get("theory", True), bool):
        return tuple(used.get(name) or model_beside(name, folder) for name in names_at(row, "theory"))
    if not row.get("theory", True):
        return ()
    whole = topic.models if topic else ()
    own = [model for model in whole if model.name in used or not row.get("exercises")]
    return (*own, *(model for model in used.values() if model not in whole))
