"""An exam's own files: which names they may have, and how they travel with the form."""

from __future__ import annotations

import base64
import re
import unicodedata
import zlib
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

import tomli_w

from derive.errors import invalid
from derive.problems.exercise import Exercise
from derive.web.exam_page.wording import say

EXAM_FILE = "exam.toml"
FROM_FOLDER = "course"
SUFFIXES = (".toml", ".png", ".jpg", ".jpeg", ".svg")
MOST_FILES = 300
MOST_MEGABYTES = 20
LARGEST_RECORD = 50_000_000
_DEEPEST, _LONGEST_NAME = 8, 200
_PART = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))[^./\\:*?\"<>| ][^/\\:*?\"<>|]*(?<![. ])", re.IGNORECASE)
_WRITTEN = ("papers", "solutions", "feedback", "scans")
_QUESTION_KEYS = ("title", "statement", "answer", "space")


def is_source_name(name: str) -> bool:
    """Whether it is a picture or a TOML file that stays inside the exam's folder, on any system."""
    parts = name.split("/")
    return (
        name.isprintable()
        and len(name.encode()) <= _LONGEST_NAME
        and len(parts) <= _DEEPEST
        and all(map(_PART.fullmatch, parts))
        and name.lower().endswith(SUFFIXES)
        and name.lower() != EXAM_FILE
        and parts[0].lower() not in _WRITTEN
    )


def source_name(uploaded: str) -> str:
    name = unicodedata.normalize("NFC", uploaded.replace("\\", "/").rpartition("/")[2])
    if not is_source_name(name):
        raise invalid(say("bad_file_name", name=name[:80]), "own_files")
    return name


def check_sources(sizes: Mapping[str, int]) -> None:
    for name in sizes:
        if not is_source_name(name):
            raise invalid(say("bad_file_name", name=name[:80]), "own_files")
    if len(sizes) > MOST_FILES or sum(sizes.values()) > MOST_MEGABYTES * 10**6:
        raise invalid(say("too_many_files", count=MOST_FILES, size=MOST_MEGABYTES), "own_files")


def copied(name: str, exercise: Exercise) -> dict[str, bytes]:
    """An exercise of the served folder, with its models written into it and its pictures beside it."""
    path = PurePosixPath(name)
    pictures = {
        (path.parent / picture.strip().replace("\\", "/")).as_posix(): image.data
        for picture, image in exercise.outline.pictures.items()
    }
    return {name: tomli_w.dumps(exercise.standalone).encode(), **pictures}


def question_table(typed: Mapping[str, str]) -> dict[str, Any]:
    """With `wrong` options, one to a line, the answer is the right one."""
    table: dict[str, Any] = {key: text for key in _QUESTION_KEYS if (text := typed.get(key, "").strip())}
    for key in ("statement", "answer"):
        if key not in table:
            raise invalid(say(f"needs_{key}"))
    if wrong := [line.strip() for line in typed.get("wrong", "").splitlines() if line.strip()]:
        table["options"] = [{"text": table.pop("answer"), "right": True}, *({"text": line} for line in wrong)]
    return table


def question_typed(table: Mapping[str, Any]) -> dict[str, str] | None:
    """What was typed on the page to give this table, if anything could have."""
    typed = {key: table[key] for key in _QUESTION_KEYS if key in table}
    try:
        if "options" in table:
            right, *wrong = (option["text"] for option in table["options"])
            typed |= {"answer": right, "wrong": "\n".join(wrong)}
        return typed if question_table(typed) == table else None
    except (AttributeError, LookupError, TypeError, ValueError):
        return None


def as_text(data: bytes) -> str:
    return base64.b64encode(data).decode()


def from_text(text: str) -> bytes:
    try:
        return base64.b64decode(text, validate=True)
    except ValueError:
        raise invalid(say("damaged_form")) from None


def packed(manifest: bytes) -> str:
    """Small enough for a browser to keep."""
    return as_text(zlib.compress(manifest))


def unpacked(record: str) -> bytes:
    reader = zlib.decompressobj()
    try:
        manifest = reader.decompress(from_text(record), LARGEST_RECORD)
    except zlib.error:
        manifest = b""
    if not reader.eof:
        raise invalid(say("command_damaged_manifest"), "record")
    return manifest
