"""Writing the app: a shell at each page's address, the engine, and the pages that show before the engine is up."""

from __future__ import annotations

import json
import os
import re
import zipfile
from collections.abc import Callable, Iterable, Mapping
from html import unescape
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import quote

from derive.classroom.books.book_file import Book
from derive.errors import invalid
from derive.text.phrases import LANGUAGES
from derive.topics import all_models
from derive.web import library
from derive.web.browser.bridge import AppBridge
from derive.web.browser.carrying import carried_files, own_exercise_files
from derive.web.browser.engine import PackedEngine, licences, packed_engine
from derive.web.browser.runtime import SOURCES, Tell, digest, say
from derive.web.own_folder import own_folder
from derive.web.pages import ASSETS, asset
from derive.writers.drafts import Draft

Progress = Callable[[list[str]], Iterable[str]]
_SHELL = ("shell.js", "engine.js", "keeping.js", "worker.js", "shell.css", "frame.html")
_FIXED_PAGES = ("", "solve", "exam")
_OTHER_ADDRESSES = ("practice", "solve.pdf", "solve.toml")
# Stands for the app's path in a page that is written ahead, until the shell knows it.
_ROOT = "/derive-app-root"


def write_app(
    draft: Draft, book: Book | None, folder: Path, tell: Tell, progress: Progress = iter, *, is_quick: bool = False
) -> Path:
    """Add the app to the draft, in place of any earlier one, and return its front page. `folder` holds the book."""
    own = carried_files(book, folder) if book else {}
    with TemporaryDirectory(prefix="derive-") as temporary:
        for name, data in own.items():
            Path(temporary, name).parent.mkdir(parents=True, exist_ok=True)
            Path(temporary, name).write_bytes(data)
        exercises, models = _offered(Path(temporary), book, folder)
        engine = packed_engine(tell)
        if own:
            engine.add("own", _zipped(own))
        shell = {name: (SOURCES / name).read_bytes() for name in (*_SHELL, "index.html")}
        build = digest(*(name.encode() for name in engine.files), *shell.values())
        routes = [*_FIXED_PAGES, *(f"theory/{name}" for name in models), *(f"practice/{name}" for name in exercises)]
        ahead = [f"{quote(route)}?" for route in routes] + [f"solve?model={quote(name)}&" for name in models]
        ahead = ahead[: len(_FIXED_PAGES)] if is_quick else ahead
        addresses = [f"{address}lang={language}" for address in ahead for language in LANGUAGES]
        bridge = AppBridge(_ROOT, build, temporary if own else None)
        pages = {address: page for address in progress(addresses) if (page := _page(bridge, address))}
    routes += _OTHER_ADDRESSES
    language = book.language if book else LANGUAGES[0]
    index = shell.pop("index.html").decode().replace("{{ build }}", build)
    files = {
        ".nojekyll": b"",
        "offline.js": (SOURCES / "offline.js").read_bytes(),
        "app/licences.txt": licences(tell),
        "app/build.js": _manifest(build, engine, routes, pages, language),
        **{f"app/{name}": data for name, data in (shell | engine.files).items()},
        **{f"app/pages/{digest(page)}.html": page for page in pages.values()},
        **{f"assets/{name}": asset(name).encode() for name in ASSETS},
    }
    for route in routes:
        up = "../" * len(Path(route).parts) or "./"
        files[Path(route, "index.html").as_posix()] = index.replace('"./', f'"{up}').encode()
    for name, data in files.items():
        draft.write(name, data)
    draft.retire("*")
    return draft.folder / "index.html"


def _offered(copy: Path, book: Book | None, folder: Path) -> tuple[list[str], list[str]]:
    """The names of the exercises and the models. Whatever the book has must open from the copy alone."""
    carried = own_folder(copy)
    (exercises, faults), (topics, topic_faults) = carried.exercises(), carried.topics()
    if faults or topic_faults:
        raise invalid((*faults, *topic_faults)[0])
    for path in own_exercise_files(book) if book else ():
        if Path(os.path.relpath(path, folder)).as_posix() not in exercises:
            raise invalid(say("not_offered")).at(path)
    models = [*all_models(), *(model for topic in topics for model in topic.models)]
    return [*exercises, *library.catalogue()], [model.name for model in models]


def _page(bridge: AppBridge, address: str) -> bytes | None:
    """None for a redirect, which is left to the engine."""
    head, body = bridge.answer({"address": address})
    if head["status"] >= 400:
        main = body.decode().partition("<main")[2].partition("</h1>")[2]
        cause = " ".join(unescape(re.sub("<[^>]*>", " ", main)).split())
        raise invalid(say("page_refused", page=address, cause=cause[:400]))
    return body if head["status"] == 200 else None


def _zipped(files: Mapping[str, bytes]) -> bytes:
    archive = BytesIO()
    with zipfile.ZipFile(archive, "w") as out:
        for name, data in sorted(files.items()):
            out.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def _manifest(build: str, engine: PackedEngine, routes: list[str], pages: Mapping[str, bytes], language: str) -> bytes:
    keys = [key for key in say.entries if key.startswith("shell_")]
    manifest = {
        "id": build,
        "standIn": _ROOT,
        "language": language,
        "words": {each: {key.removeprefix("shell_"): say(key).text(each) for key in keys} for each in LANGUAGES},
        "routes": routes,
        "pages": {address: digest(page) for address, page in pages.items()},
        "packs": engine.packs,
        "files": [*(f"app/{name}" for name in (*_SHELL, "build.js")), *(f"assets/{name}" for name in ASSETS)],
    }
    return f"const build = {json.dumps(manifest)};\n".encode()
