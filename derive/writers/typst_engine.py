"""The Typst compiler, started once and reused."""

from __future__ import annotations

import re
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from derive.errors import invalid
from derive.text.phrases import Words

if TYPE_CHECKING:
    from typst import Compiler

Files = Mapping[str, bytes] | None

_say = Words(__file__)
# A compiler holds one source at a time, and the web server has several threads.
_LOCK = threading.Lock()
_NOT_DISPLAYED = re.compile(r'^error: .*?the text `"(.*)"` could not be displayed', re.MULTILINE)
_ESCAPE = re.compile(r"\\u\{([0-9a-f]+)\}")
_PDF: dict[str, Any] = {"format": "pdf", "timestamp": 0, "pdf_tags": False}


class _Unprintable(Exception):
    def __init__(self, characters: str) -> None:
        self.characters = characters


@cache
def _compiler(system_fonts: bool) -> Compiler:
    import typst

    return typst.Compiler(ignore_system_fonts=not system_fonts)


@contextmanager
def _folder(files: Files) -> Iterator[dict[str, Any]]:
    """The compiler's options for a folder that holds these files. It knows an image again by its bytes."""
    if not files:
        yield {}
        return
    with tempfile.TemporaryDirectory(prefix="derive-") as folder:
        for name, data in files.items():
            Path(folder, name).write_bytes(data)
        yield {"root": folder}


def _compile(source: str, files: Files, system_fonts: bool, **options: Any) -> list[bytes]:
    import typst

    try:
        with _LOCK, _folder(files) as place:
            result = _compiler(system_fonts).compile(input=source.encode(), **(place | options))
    except typst.TypstError as error:
        if texts := _NOT_DISPLAYED.findall(error.diagnostic):
            characters = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), "".join(texts))
            raise _Unprintable("".join(dict.fromkeys(characters))) from error
        raise invalid(_say("typst_failed", cause=error.message)) from error
    return result if isinstance(result, list) else [result or b""]


def compile_pdf(source: str, files: Files = None) -> tuple[bytes, str]:
    """The PDF, and the characters that no font has.

    Only PDF/A export notices a missing glyph. The computer's own fonts are a second resort, because they make the
    bytes depend on the computer.
    """
    for system_fonts in (False, True):
        try:
            return _compile(source, files, system_fonts, pdf_standards="a-2b", **_PDF)[0], ""
        except _Unprintable as error:
            missing = error.characters
    return _compile(source, files, True, **_PDF)[0], missing


def compile_images(source: str, files: Files = None, **options: Any) -> list[bytes]:
    """One image of each page, with the fonts that its PDF would have."""
    return _compile(source, files, _needs_system_fonts(source, files), **options)


def _needs_system_fonts(source: str, files: Files) -> bool:
    drawn = "".join(data.decode(errors="ignore") for name, data in (files or {}).items() if name.endswith(".svg"))
    if not re.search(r"[^\x00-\u017f\u0391-\u03c9\u2010-\u2026\u2032\u2190-\u22ff]", source + drawn):
        return False
    try:
        _compile(source, files, False, pdf_standards="a-2b", **_PDF)
    except _Unprintable:
        return True
    return False
