"""The exercises that ship with derive. Listing them solves nothing and imports no model."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from derive.files import names_at, read_toml, wording_at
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
        return self.models[0]


def library_paths() -> dict[str, Path]:
    """By name, ordered by topic and then by name."""
    return {path.stem: path for path in sorted(LIBRARY.glob("*/*.toml"))}


def library_path(name: str) -> Path | None:
    return library_paths().get(name)


def entries() -> list[LibraryEntry]:
    return [_entry(path) for path in library_paths().values()]


def _entry(path: Path) -> LibraryEntry:
    table = read_toml(path)
    models = tuple(dict.fromkeys(row["model"] for row in (table, *table.get("parts", ())) if "model" in row))
    title = wording_at(table, "title") or verbatim(path.stem)
    return LibraryEntry(path.stem, path.parent.name, path, models, title, names_at(table, "covers"))
