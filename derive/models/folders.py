"""Reading a teacher's model files and topic folders into plain tables, which is how a problem and a manifest hold them.

A model file is held as its table, under its path. A folder is held under its name and a slash, as a table of `files`.
Either may have its drawings among `files`, and under `bases` the teacher's other models that it extends.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from derive.document.pictures import load_picture
from derive.errors import invalid
from derive.files import LARGEST_FILE, decoded, read_toml, table_at
from derive.models.checking.shapes import at
from derive.relations.merging import SECTIONS
from derive.resources import TEMPLATES, TOPICS
from derive.text.phrases import Words

say = Words(__file__, "loading.toml")
MOST_FILES, MOST_BASES, DEEPEST_MODEL = 100, 8, 60
LARGEST_TOPIC = 4 * LARGEST_FILE
# Files are told apart by their text, so that one with a mistake in it is still known for what it is.
_HAS_MODELS = re.compile(r"""^\s*(\[\s*)?["']?models["']?\s*[.\]=]""", re.MULTILINE)
_HAS_SECTION = re.compile(rf"""^\s*(\[+\s*)?["']?(imports|{"|".join(SECTIONS)})["']?\s*[.\]=]""", re.MULTILINE)
_IS_EXERCISE = re.compile(r"""^\s*["']?model["']?\s*=\s*["']""", re.MULTILINE)
_IS_MODEL_FILE = re.compile(r"^\s*\[\[\s*relations\s*\]\]", re.MULTILINE)


def is_file_name(model: str) -> bool:
    return model.lower().endswith(".toml")


def is_model_file(table: Mapping[str, Any]) -> bool:
    return "model" not in table and not table.keys().isdisjoint(("quantities", "relations", "laws", "extends"))


def held_as(model: str) -> str:
    """The key under which a teacher's model of this name would be held."""
    return model if is_file_name(model) else model.partition(".")[0] + "/"


def topic_folder(topic: str, folder: Path) -> Path | None:
    """The teacher's topic of this name: the one beside the files in `folder`, or the one that they lie in."""
    if not re.fullmatch(r"[\w -]+", topic):
        return None
    here = Path(os.path.abspath(folder))
    above = [folder / ".."] if here.name == "exercises" and here.parent.name == topic else []
    places = [folder / topic, *([folder] if here.name == topic else []), *above]
    return next((Path(os.path.normpath(place)) for place in places if is_topic(place)), None)


def topics_in(folder: Path) -> list[Path]:
    return [path for path in _listed(folder) if re.fullmatch(r"[\w -]+", path.name) and is_topic(path)]


def is_topic(folder: Path) -> bool:
    """Whether it declares any model. The folders that come with derive are no teacher's."""
    real = Path(os.path.realpath(folder))
    if real.parent in (TOPICS, TEMPLATES / "exercises"):
        return False
    return any(_HAS_MODELS.search(_text(path)) for path in _catalogue_files(folder))


def topic_of_file(path: Path) -> Path | None:
    """The topic of which this file is a part, if it is no exercise."""
    is_below = Path(os.path.abspath(path)).parent.name in ("catalogue", "derivations")
    folder = Path(os.path.normpath(path.parent / "..")) if is_below else path.parent
    return folder if (is_below or path in _catalogue_files(folder)) and is_topic(folder) else None


def exercises_in(topic: Path) -> list[Path]:
    return [
        *(path for path in _toml_files(topic) if _IS_EXERCISE.search(_text(path))),
        *_toml_files(topic / "exercises"),
    ]


def _listed(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~")))
    except (OSError, ValueError):
        return []


def _toml_files(folder: Path) -> list[Path]:
    return [path for path in _listed(folder) if is_file_name(path.name) and os.path.isfile(path)]


def _catalogue_files(folder: Path) -> Iterator[Path]:
    yield from _toml_files(folder / "catalogue")
    for path in _toml_files(folder):
        text = _text(path)
        if _HAS_SECTION.search(text) and not _IS_EXERCISE.search(text) and not _IS_MODEL_FILE.search(text):
            yield path


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return decoded(file.read(LARGEST_FILE)).replace("\r", "\n")
    except OSError:
        return ""


def read_models(names: Iterable[str], folder: Path, root: Path | None = None) -> dict[str, Any]:
    """Those of the models that are a teacher's own, as named by a file in `folder`. Nothing outside `root` is read."""
    return _Reader(root).models(names, folder, folder)


def read_model_file(table: Mapping[str, Any], path: Path) -> dict[str, Any]:
    """Its table, with the files that it names."""
    return _Reader(None).model_file(table, path)


def read_topic(folder: Path, root: Path | None = None) -> dict[str, Any]:
    reader = _Reader(root)
    return reader.topic(reader.admitted(folder, None))


@dataclass(frozen=True)
class _Reader:
    """`above` are the files and folders that extend the one being read."""

    root: Path | None
    above: tuple[Path, ...] = ()

    def models(self, names: Iterable[str], files_in: Path, topics_beside: Path) -> dict[str, Any]:
        held: dict[str, Any] = {}
        for name in dict.fromkeys(names):
            if is_file_name(name):
                path = self.admitted(files_in / name, files_in if self.above else None)
                table = read_toml(path)
                if "models" in table and (topic := topic_of_file(path)):
                    raise invalid(say("part_of_topic", topic=Path(os.path.abspath(topic)).name), "model").at(path)
                held[name] = self.model_file(table, path)
            elif held_as(name) not in held and (topic := self.topic_of(name, topics_beside)):
                held[held_as(name)] = self.topic(topic)
        return held

    def topic_of(self, model: str, folder: Path) -> Path | None:
        name, _, own = model.partition(".")
        topic = topic_folder(name, folder)
        is_a_folder = re.fullmatch(r"[\w -]+", name) and os.path.isdir(folder / name)
        if not topic and is_a_folder and not (TOPICS / name).is_dir():
            key = "is_a_file" if os.path.isfile(folder / name / f"{own}.toml") else "no_models"
            raise invalid(say(key, topic=name, name=own[:80]), "model").at(folder / name)
        return topic and self.admitted(topic, None)

    def admitted(self, path: Path, within: Path | None) -> Path:
        """Links are followed to see where it really lies."""
        if "\0" in str(path):
            raise invalid(say("outside"), "model")
        real = Path(os.path.realpath(path))
        for bound, complaint in ((self.root, "outside_served"), (within, "outside")):
            if bound and not real.is_relative_to(os.path.realpath(bound)):
                raise invalid(say(complaint), "model").at(path)
        return path

    def model_file(self, table: Mapping[str, Any], path: Path) -> dict[str, Any]:
        with at(path):
            table_at({path.name: table}, path.name, DEEPEST_MODEL)
            drawings = self.drawings(table, path.parent)
            bases = self.bases([table], path, path.parent, path.parent)
        return {**table, **({"files": drawings} if drawings else {}), **bases}

    def topic(self, folder: Path) -> dict[str, Any]:
        paths = [*_catalogue_files(folder), *_toml_files(folder / "derivations")]
        if len(paths) > MOST_FILES or sum(os.path.getsize(path) for path in paths) > LARGEST_TOPIC:
            raise invalid(say("large_topic", files=MOST_FILES, size=LARGEST_TOPIC // 10**6), "model").at(folder)
        files: dict[str, Any] = {}
        models: list[Any] = []
        for path in paths:
            table = files[path.relative_to(folder).as_posix()] = read_toml(self.admitted(path, folder))
            with at(path):
                table_at({path.name: table}, path.name, DEEPEST_MODEL)
                files |= self.drawings(table, folder)
                models += table_at(table, "models", DEEPEST_MODEL).values()
        with at(folder):
            return {"files": files, **self.bases(models, folder, folder, Path(os.path.normpath(folder / "..")))}

    def drawings(self, table: Any, folder: Path) -> dict[str, str]:
        found: dict[str, str] = {}
        for name in dict.fromkeys(_drawings_named(table)):
            image = load_picture(name, folder)
            if image.format != "svg" or len(image.data) > LARGEST_FILE or len(found) >= MOST_FILES:
                raise invalid(say("needs_svg", files=MOST_FILES, size=LARGEST_FILE // 10**6), "model").at(name)
            found[name] = image.data.decode()
        return found

    def bases(self, models: Iterable[Any], source: Path, files_in: Path, topics_beside: Path) -> dict[str, Any]:
        real = Path(os.path.realpath(source))
        if real in self.above:
            raise invalid(say("extends_itself"), "model")
        if len(self.above) > MOST_BASES:
            raise invalid(say("many_bases", limit=MOST_BASES), "model")
        named = (model.get("extends") for model in models if isinstance(model, Mapping))
        own = Path(os.path.abspath(source)).name + "/"
        others = [name for name in named if isinstance(name, str) and "." in name and held_as(name) != own]
        with at("extends"):
            bases = replace(self, above=(*self.above, real)).models(others, files_in, topics_beside)
        return {"bases": bases} if bases else {}


def _drawings_named(raw: Any) -> Iterator[str]:
    for key, item in raw.items() if isinstance(raw, Mapping) else enumerate(raw) if isinstance(raw, list) else ():
        for figure in (item if isinstance(item, list) else [item]) if key == "figures" else ():
            if isinstance(figure, Mapping) and isinstance(figure.get("drawing"), str):
                yield figure["drawing"]
        yield from _drawings_named(item)
