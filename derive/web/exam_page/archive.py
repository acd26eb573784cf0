"""The exam's zip: making it, and reading one back into the form. Nothing in an uploaded zip is ever extracted."""

from __future__ import annotations

import json
import re
import zipfile
import zlib
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path
from typing import IO, Any

import tomli_w

from derive.classroom.exams.exam_file import exam_from
from derive.classroom.exams.manifest import MANIFEST, PAPER_SIZES
from derive.errors import Refusal, invalid
from derive.files import LARGEST_FILE, decoded, toml_from
from derive.text.phrases import LANGUAGES, Phrase
from derive.web.exam_page import sources
from derive.web.exam_page.form import LARGEST_SEED, TEXTS
from derive.web.exam_page.sources import EXAM_FILE
from derive.web.exam_page.wording import say

MOST_ENTRIES = 20_000
# A file by which each format is known to have been asked for.
_SIGNS = {
    "tex": r"papers/.*\.tex",
    "html": r"papers/.*\.html",
    "xlsx": r"key\.xlsx",
    "moodle": r"moodle.*\.xml",
    "qti": r"qti\.zip",
}
_MARKING = ("readings.csv", "adjustments.csv", "marks.csv")


def zipped(folder: Path) -> bytes:
    archive = BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as out:
        for path in sorted(folder.rglob("*")):
            if path.is_file():
                out.write(path, path.relative_to(folder.parent))
    return archive.getvalue()


def opened(upload: IO[bytes]) -> tuple[dict[str, Any], list[Phrase]]:
    """The page's state for the exam in this zip, and warnings."""
    try:
        with zipfile.ZipFile(upload) as archive:
            entries = _entries(archive)
            own = {name: entry for name, entry in entries.items() if _is_source(name)}
            sources.check_sources({name: entry.file_size for name, entry in own.items()})
            files = {name: _read(archive, entry, entry.file_size) for name, entry in own.items()}
            manifest = _read(archive, entries[MANIFEST], sources.LARGEST_RECORD)
            exam_file = _read(archive, entries[EXAM_FILE], LARGEST_FILE)
    except Refusal:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise invalid(say("not_a_zip")) from None
    try:
        table = toml_from(exam_file)
        avoided = table.pop("avoid", None)
        exam_from(table)
    except Refusal as refusal:
        raise refusal.at(EXAM_FILE) from None
    problems = [_row(row, files) for row in table.pop("problems")]
    as_text = [row["exercise"] for row in problems if "text" in row or "question" in row]
    formats = [name for name, sign in _SIGNS.items() if any(re.fullmatch(sign, entry) for entry in entries)]
    state = {
        "fields": _fields(table) | {"format": formats, "variants": ""},
        "problems": problems,
        "files": {name: sources.as_text(data) for name, data in files.items() if name not in as_text},
        "record": sources.packed(manifest),
    }
    warnings = [say("marking_left")] * any(name in entries for name in _MARKING)
    return json.loads(json.dumps(state, default=str)), warnings + [say("avoid_left")] * bool(avoided)


def _entries(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """By their paths from the exam's folder, which a teacher who zips it again may have renamed or put in another."""
    if len(archive.infolist()) > MOST_ENTRIES:
        raise invalid(say("too_many_entries", limit=MOST_ENTRIES))
    names = set(archive.namelist())
    places = [name.removesuffix(MANIFEST) for name in names if name.rpartition("/")[2] == MANIFEST]
    roots = [place for place in places if place + EXAM_FILE in names and ".old-" not in place]
    if len(roots) != 1:
        raise invalid(say("several_exams" if roots else "no_exam_in_zip"))
    return {
        each.filename.removeprefix(roots[0]): each for each in archive.infolist() if each.filename.startswith(roots[0])
    }


def _is_source(name: str) -> bool:
    """A run writes `pictures` again."""
    return sources.is_source_name(name) and not re.fullmatch(r"pictures/[0-9a-f]{16}\.\w+|.*\.old-\d+/.*", name)


def _read(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, limit: int) -> bytes:
    """No more is unpacked than the entry says it holds. Other methods than these two unpack without a bound."""
    if entry.file_size > limit:
        raise invalid(say("entry_too_large", name=entry.filename[-80:], size=limit // 10**6))
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise invalid(say("not_a_zip"))
    with archive.open(entry) as file:
        return file.read(entry.file_size + 1)


def _fields(table: Mapping[str, Any]) -> dict[str, Any]:
    """What no field can hold, such as a title in two languages, goes with the other settings."""
    fields: dict[str, Any] = dict.fromkeys(TEXTS, "") | {"seed": "", "answer_sheet": [], "roster": "", "late": ""}
    fields |= {"language": LANGUAGES[0], "paper": PAPER_SIZES[0]}
    more = {}
    for key, value in table.items():
        if key in TEXTS and isinstance(value, str):
            fields[key] = value.strip().lower() if key in ("language", "paper") else value
        elif key == "seed" and isinstance(value, int) and 0 <= value <= LARGEST_SEED:
            fields[key] = str(value)
        elif key == "answer_sheet":
            fields[key] = ["yes"] * value
        else:
            more[key] = value
    return fields | {"more": tomli_w.dumps(more)}


def _row(problem: Mapping[str, Any], files: Mapping[str, bytes]) -> dict[str, Any]:
    name = problem["exercise"]
    row = {"exercise": name, **{key: str(problem.get(key, "")) for key in ("points", "choices")}}
    row["more"] = {key: value for key, value in problem.items() if key not in row}
    if not (isinstance(name, str) and name in files):
        return row
    table = table_or_nothing(files[name])
    question = sources.question_typed(table)
    return row | ({"question": question} if question else {"text": decoded(files[name])})


def table_or_nothing(data: bytes) -> dict[str, Any]:
    """A file that cannot be read is taken as it is: its fault is named when the exam is checked."""
    try:
        return toml_from(data)
    except Refusal:
        return {}
