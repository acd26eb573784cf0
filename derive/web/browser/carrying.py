"""A book's own exercises, models and pictures. Whatever else lies beside them, such as an exam, stays private."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from derive.classroom.books.book_file import Book
from derive.document.pictures import load_picture, picture_path
from derive.errors import invalid
from derive.models.folders import is_file_name, read_models, topic_folder
from derive.problems.diagrams import FOLDER, SETTINGS
from derive.problems.library import library_paths
from derive.text.phrases import LANGUAGES
from derive.web.browser.runtime import say

_RASTERS = (".png", ".jpg", ".jpeg")


def carried_files(book: Book, folder: Path) -> dict[str, bytes]:
    """By their paths from the book's folder. A photograph is as it would be printed, without its EXIF data."""
    root, files = Path(os.path.abspath(folder)), {}
    for path in map(Path, dict.fromkeys(map(os.path.abspath, _paths(book, folder)))):
        if not path.is_relative_to(root):
            raise invalid(say("outside_book")).at(path)
        is_raster = path.suffix.lower() in _RASTERS
        data = load_picture(path.name, path.parent).data if is_raster else path.read_bytes()
        files[path.relative_to(root).as_posix()] = data
    return files


def own_exercise_files(book: Book) -> Iterator[Path]:
    sources = (exercise.source for chapter in book.chapters for exercise in chapter.exercises)
    return (Path(source) for source in sources if source not in library_paths())


def _paths(book: Book, folder: Path) -> Iterator[Path]:
    yield from own_exercise_files(book)
    for chapter in book.chapters:
        used = {model.name for exercise in chapter.exercises for model in exercise.models.values()}
        only_theory = (model.name for model in chapter.models if model.name not in used)
        topics = (model.name for model in chapter.models if not is_file_name(model.name))
        yield from _model_files(read_models([*only_theory, *topics], folder), folder, folder)
        for exercise in chapter.exercises:
            if exercise.source not in library_paths():
                beside = Path(exercise.source).parent
                yield from (_picture(name, beside) for name in exercise.outline.pictures)
                yield from _model_files(exercise.outline.models, beside, beside)


def _picture(name: str, folder: Path) -> Path:
    return folder / picture_path(name.strip().replace("\\", "/"), folder.resolve()).relative_to(folder.resolve())


def _model_files(held: Mapping[str, Any], files_in: Path, topics_beside: Path) -> Iterator[Path]:
    """Where `read_models` found what it holds. A model that an exercise spells out in full has no file."""
    for name, table in held.items():
        if is_file_name(name) and (path := files_in / name).is_file():
            yield from (path, *(path.parent / each for each in table.get("files", ())))
            yield from _model_files(table.get("bases", {}), path.parent, path.parent)
        elif topic := topic_folder(name.removesuffix("/"), topics_beside):
            yield from (topic / each for each in table["files"])
            yield from _chapter_files(topic / FOLDER)
            yield from _model_files(table.get("bases", {}), topic, Path(os.path.normpath(topic / "..")))


def _chapter_files(chapter: Path) -> Iterator[Path]:
    texts = [path for name in (SETTINGS, *(f"{each}.md" for each in LANGUAGES)) if (path := chapter / name).is_file()]
    written = "".join(path.read_text(encoding="utf-8", errors="replace") for path in texts)
    yield from texts
    for path in sorted(chapter.rglob("*")):
        if path.suffix.lower() in (".svg", *_RASTERS) and path.stem in written:
            yield path
