"""The exercises that ship with derive, and a teacher's topics. Listing exercises solves nothing and loads no model."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from derive.errors import Refusal
from derive.files import names_at, read_toml, wording_at
from derive.models.folders import exercises_in
from derive.resources import TEMPLATES
from derive.text.phrases import Phrase, verbatim

LIBRARY = TEMPLATES / "exercises"


@dataclass(frozen=True)
class LibraryEntry:
    """`models` are those of the exercise and of its parts."""

    name: str
    topic: str
    path: Path
    models: tuple[str, ...]
    title: Phrase
    covers: tuple[str, ...]

    @property
    def model(self) -> str:
        return self.models[0] if self.models else ""


def library_paths() -> dict[str, Path]:
    """By name, ordered by topic and then by name."""
    return {path.stem: path for path in sorted(LIBRARY.glob("*/*.toml"))}


def library_path(name: str) -> Path | None:
    return library_paths().get(name)


def entries() -> list[LibraryEntry]:
    return [_entry(path.stem, path.parent.name, path) for path in library_paths().values()]


def entries_of(topic: Path) -> list[LibraryEntry]:
    """The exercises in a teacher's topic folder. They go by their paths, so that none can hide one of the library's.

    One that cannot be read is listed all the same, and is refused when it is used.
    """
    found = []
    for path in exercises_in(topic):
        try:
            found.append(_entry(path.as_posix(), topic.name, path))
        except Refusal:
            found.append(LibraryEntry(path.as_posix(), topic.name, path, (), verbatim(path.stem), ()))
    return found


def _entry(name: str, topic: str, path: Path) -> LibraryEntry:
    table = read_toml(path)
    rows = [table, *(parts if isinstance(parts := table.get("parts"), list) else ())]
    models = tuple(dict.fromkeys(str(row["model"]) for row in rows if isinstance(row, dict) and "model" in row))
    title = wording_at(table, "title") or verbatim(path.stem)
    return LibraryEntry(name, topic, path, models, title, names_at(table, "covers"))
