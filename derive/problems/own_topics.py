"""A teacher's topic folders, taken whole: for a listing, a book, the server and `derive check`."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from derive.errors import Refusal
from derive.models.folders import is_file_name, read_topic, topic_folder, topics_in
from derive.models.model import Model
from derive.problems.library import LibraryEntry, entries, entries_of
from derive.problems.models import own_models
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class OwnTopic:
    name: str
    folder: Path
    models: tuple[Model, ...]

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").replace("-", " ").capitalize()

    @property
    def exercises(self) -> list[LibraryEntry]:
        """In the order of its models."""
        order = {model.name: place for place, model in enumerate(self.models)}
        return sorted(entries_of(self.folder), key=lambda entry: order.get(entry.model, 0))


def own_topic(folder: Path, root: Path | None = None) -> OwnTopic:
    """Nothing outside `root` is read."""
    name = Path(os.path.abspath(folder)).name
    return OwnTopic(name, folder, own_models(f"{name}/", {f"{name}/": read_topic(folder, root)}))


def own_topics(folder: Path, root: Path | None = None) -> tuple[list[OwnTopic], list[Phrase]]:
    """Those in a folder that can be read, and what is wrong with the others."""
    found, faults = [], []
    for path in topics_in(folder):
        try:
            found.append(own_topic(path, root))
        except Refusal as refusal:
            faults.append(refusal.phrase)
    return found, faults


def exercises_for(model: Model, folder: Path) -> list[LibraryEntry]:
    """From the library, or from the model's own topic, which a file in this folder would name."""
    if model.catalogue.is_installed:
        return [entry for entry in entries() if model.name in entry.models]
    topic = None if is_file_name(model.name) else topic_folder(model.catalogue.name, folder)
    return [entry for entry in entries_of(topic) if model.name in entry.models] if topic else []
