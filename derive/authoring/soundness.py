"""What `derive check` says of models, beyond the faults for which they are refused wherever they are used."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from derive.chapters.checking import check_chapter
from derive.chapters.folder import ChapterFolder, built_in_chapter
from derive.errors import Refusal
from derive.files import read_toml
from derive.models.checking.entries import check_entries, prove_derivations
from derive.models.checking.models import check_model, doubtful_entries, unused_entries
from derive.models.checking.shapes import say
from derive.models.folders import (
    exercises_in,
    held_as,
    is_file_name,
    is_model_file,
    is_topic,
    read_model_file,
    read_models,
    topic_of_file,
)
from derive.models.model import Model
from derive.models.own_catalogue import OwnCatalogue
from derive.planner.model import solve
from derive.problems.diagrams import FOLDER
from derive.problems.library import library_paths
from derive.problems.models import model_named, notices_of, own_models
from derive.problems.own_topics import own_topic
from derive.relations.catalogue import Catalogue
from derive.resources import TOPICS
from derive.text.phrases import Phrase
from derive.topics import all_models, topic_models, topic_names

_proved = cache(prove_derivations)


def with_exercises(references: Iterable[str]) -> Iterator[str]:
    """A topic's folder is followed by the exercises in it. A file of its chapter stands for the folder alone."""
    for reference in references:
        if Path(reference).parent.name == FOLDER and is_topic(Path(reference).parents[1]):
            yield str(Path(reference).parents[1])
            continue
        yield reference
        if is_topic(Path(reference)):
            yield from map(str, exercises_in(Path(reference)))


def models_at(reference: str) -> Sequence[Model]:
    """Those of a model file, or of a topic that is given by its folder or by one of its files. An exercise has none."""
    path = Path(reference)
    if os.path.isdir(path) and (is_topic(path) or reference not in library_paths()):
        return own_topic(path).models
    is_a_name = path.suffix and not is_file_name(reference) and not os.path.exists(path)
    if is_a_name and (own := read_models([reference], Path())):
        model_named(reference, own)
        return own_models(held_as(reference), own)
    if not path.suffix:
        return ()
    table = read_toml(path)
    if topic := topic_of_file(path):
        return own_topic(topic).models
    return own_models(reference, {reference: read_model_file(table, path)}) if is_model_file(table) else ()


def remarks_on(models: Sequence[Model], is_whole: bool = True) -> list[Phrase]:
    """Refuses a derivation that does not follow. A `whole` file or folder also has what only its author need hear."""
    own = [model for model in models if not model.catalogue.is_installed]
    remarks = [
        say("figures_left_out", model=model.name, names=model.figures_left_out)
        for model in own
        if model.figures_left_out
    ]
    catalogues = list(dict.fromkeys(model.catalogue for model in own if isinstance(model.catalogue, OwnCatalogue)))
    for catalogue in catalogues:
        _proved(catalogue)
    if not is_whole:
        return remarks
    doubts = [doubt for catalogue in catalogues for doubts in catalogue.doubts.values() for doubt in doubts]
    return [*notices_of(own), *doubts, *remarks, *doubtful_entries(own), *unused_entries(own), *_bad_examples(own)]


def _bad_examples(models: Sequence[Model]) -> Iterator[Phrase]:
    for model in models:
        for number, example in enumerate(model.form.examples, 1):
            try:
                solve(model, example.given, example.find)
            except Refusal as refusal:
                yield refusal.at(f"{model.name}: form.examples.{number}").phrase


def remarks_on_chapter(reference: str) -> list[Phrase]:
    """That of a teacher's topic, given by its folder or by one of its files. One that cannot be printed is refused."""
    path = Path(reference)
    folder = path if is_topic(path) else topic_of_file(path) if os.path.isfile(path) else None
    return check_chapter(ChapterFolder(folder, own_topic(folder).models)) if folder else []


def check_installed_chapters() -> list[Phrase]:
    return [remark for topic in topic_names() for remark in check_chapter(built_in_chapter(topic))]


class _SharedFile(Catalogue):
    """One file of a folder that has no models, which must be sound by itself, as a topic that imports it has it."""

    def __init__(self, path: Path) -> None:
        super().__init__(path.parents[1])
        self.file = "/".join(path.parts[-3:])

    def files(self, kind: str) -> dict[str, Any]:
        tables = super().files(kind)
        if kind == "catalogue":
            return {self.file: tables[self.file]}
        own = self.written("laws")
        return {file: {law: table[law] for law in own if law in table} for file, table in tables.items()}


def shared_catalogues() -> list[Catalogue]:
    return [_SharedFile(path) for path in sorted(TOPICS.glob("*/catalogue/*.toml")) if not topic_models(path.parts[-3])]


def check_installed() -> list[Phrase]:
    """The built-in topics, by the checks that a teacher's get. Returns the doubts about their laws."""
    models = all_models()
    doubts = [check_entries(catalogue) for catalogue in dict.fromkeys(model.catalogue for model in models)]
    doubts += map(check_entries, shared_catalogues())
    for model in models:
        check_model(model)
    return [doubt for by_law in doubts for each in by_law.values() for doubt in each]
