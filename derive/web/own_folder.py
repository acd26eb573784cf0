"""The folder that `derive serve FOLDER` offers: its exercises and its exams, and no file outside it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from flask import current_app

from derive.chapters.contents import ModelTheory
from derive.chapters.folder import chapter_of
from derive.classroom.exams.manifest import MANIFEST, read_manifest
from derive.errors import Refusal, invalid
from derive.files import read_toml, table_at
from derive.models.checking.shapes import at
from derive.models.folders import DEEPEST_MODEL, is_file_name, read_models
from derive.models.model import Model
from derive.problems.exercise import Exercise, exercise_from
from derive.problems.models import model_named
from derive.problems.open_questions import KINDS
from derive.problems.own_topics import OwnTopic, own_topics
from derive.problems.problem import Problem, problem_from
from derive.text.phrases import Phrase
from derive.topics import topic_models
from derive.web.entries import say

# A home folder may hold any number, and a page must not wait for them all.
_MOST_FOLDERS = 2000
_PASSED_OVER = re.compile(r"\..*|.*\.old-\d+|node_modules|site-packages|__pycache__")
_EXAM_FOLDERS = ("papers", "solutions", "feedback", "scans")


@dataclass(frozen=True)
class OwnFolder:
    """`root` has no links in it. Exercises and exams go by their paths from it; it is itself the exam named `.`."""

    root: Path

    def exercises(self) -> tuple[dict[str, Exercise], list[Phrase]]:
        """Those that can be read, and what is wrong with the others. Files of other kinds are passed over."""
        found, faults = {}, []
        for name in self._toml_files():
            try:
                if exercise := self._read(name):
                    found[name] = exercise
            except Refusal as refusal:
                faults.append(refusal.phrase)
        return found, faults

    def exercise(self, name: str) -> Exercise | None:
        return self._read(name) if name in self._toml_files() else None

    def topics(self) -> tuple[list[OwnTopic], list[Phrase]]:
        """Those at its top, and what is wrong with any. In an address, a built-in topic's name is always its own."""
        topics, faults = own_topics(self.root, self.root)
        hiding = [topic for topic in topics if topic_models(topic.name)]
        return [each for each in topics if each not in hiding], faults + [
            say("topic_hidden", name=each.name) for each in hiding
        ]

    def models(self, names: Iterable[str]) -> dict[str, Any]:
        """Those of its topics that an address names, as a problem holds them."""
        own = (name for name in names if not is_file_name(name) and not topic_models(name.partition(".")[0]))
        return read_models(own, self.root, self.root)

    def exams(self) -> dict[str, str | Refusal]:
        """Each one's title, or why it cannot be opened."""
        found: dict[str, str | Refusal] = {}
        for folder, files in self._walk():
            if MANIFEST in files and _is_ours(folder / MANIFEST):
                try:
                    found[self._name(folder)] = read_manifest(folder).title
                except Refusal as refusal:
                    found[self._name(folder)] = refusal
        return found

    def exam_folder(self, name: str) -> Path | None:
        """Asked at every keystroke of the desk, so it follows the name and walks nothing else."""
        folder = self.root
        try:
            for part in () if name == "." else name.split("/"):
                if _PASSED_OVER.fullmatch(part) or part not in os.listdir(folder) or (folder / part).is_symlink():
                    return None
                folder /= part
        except OSError:
            return None
        return folder if self.holds(folder / MANIFEST) else None

    def holds(self, path: Path) -> bool:
        """Whether this is a file that, with every link followed, lies inside."""
        return os.path.isfile(path) and self._is_inside(path)

    def _is_inside(self, path: Path) -> bool:
        return "\0" not in str(path) and Path(os.path.realpath(path)).is_relative_to(self.root)

    def _name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def _walk(self) -> Iterator[tuple[Path, list[str]]]:
        for place, folders, files in islice(os.walk(self.root), _MOST_FOLDERS):
            made = _EXAM_FOLDERS if MANIFEST in files else ()
            folders[:] = sorted(name for name in folders if _is_offered(name) and name not in made)
            wanted = (name for name in files if name == MANIFEST or name.lower().endswith(".toml"))
            yield Path(place), sorted(name for name in wanted if _is_offered(name) and self.holds(Path(place, name)))

    def _toml_files(self) -> list[str]:
        return [self._name(folder / name) for folder, files in self._walk() for name in files if name != MANIFEST]

    def _read(self, name: str) -> Exercise | None:
        path = self.root / name
        table = read_toml(path)
        if table.keys().isdisjoint(("model", "parts", *KINDS)):
            return None
        with at(name):
            own = read_models(_models_named(table), path.parent, self.root)
            held = own | dict(table_at(table, "models", DEEPEST_MODEL))
        return exercise_from(table | ({"models": held} if held else {}), path.stem, path.parent, name)


def _is_offered(name: str) -> bool:
    return name.isprintable() and not _PASSED_OVER.fullmatch(name)


def _is_ours(manifest: Path) -> bool:
    """Web pages and browser extensions have a `manifest.json` too."""
    try:
        with manifest.open("rb") as file:
            return b'"seed"' in file.read(10_000).replace(b"\0", b"") or (manifest.parent / "papers").is_dir()
    except OSError:
        return False


def _models_named(table: Mapping[str, Any]) -> list[str]:
    parts = table.get("parts")
    named = (row.get("model") for row in (table, *(parts if isinstance(parts, list) else ())) if isinstance(row, dict))
    held = table_at(table, "models", DEEPEST_MODEL)
    return [name for name in named if isinstance(name, str) and name not in held]


def own_folder(path: Path) -> OwnFolder:
    if not os.path.isdir(path):
        raise invalid(say("no_folder"), "folder").at(path)
    return OwnFolder(path.resolve())


def served_folder() -> OwnFolder | None:
    return current_app.config["OWN_FOLDER"]


def served_model(name: str) -> Model:
    """A built-in model, or one of a topic in the folder that is served."""
    folder = served_folder()
    return model_named(name, folder.models([name]) if folder else {})


def served_theory(model: Model) -> ModelTheory:
    root = folder.root if (folder := served_folder()) else None
    return ModelTheory(model, chapter_of(model, root, root))


def served_problem(table: Mapping[str, Any]) -> Problem:
    folder = served_folder()
    return problem_from(table, models=folder.models(_models_named(table)) if folder else {})
