"""An author's picture: found beside the file that names it, checked, and filled with a variant's numbers."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote

from derive.document.rasters import is_raster, raster_from
from derive.document.tree import Image
from derive.errors import Refusal, invalid, suggestion
from derive.text.inline import Inlines
from derive.text.phrases import Words

MAX_MEGABYTES = 20
MAX_BYTES = MAX_MEGABYTES * 2**20

_say = Words(__file__)
_ELSEWHERE = re.compile(r"/|~/|[A-Za-z][A-Za-z0-9+.-]*:|(?:.*/)?\.\.(?:/|$)", re.DOTALL)
_XML = re.compile(rb"(?:\xef\xbb\xbf)?\s*<|\xff\xfe|\xfe\xff")
_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg")


def load_picture(name: str, folder: Path | None) -> Image:
    """The PNG, JPEG or SVG of this name, in or below the folder. With no folder, no file may be read."""
    try:
        data = _contents(name.strip().replace("\\", "/"), folder)
    except Refusal as refusal:
        raise _about(name, refusal) from None
    return picture_from(data, name)


def picture_from(data: bytes, name: str) -> Image:
    """The picture that these bytes hold. `name` is for messages. An image's own data gives that image again."""
    try:
        return _image(data)
    except Refusal as refusal:
        raise _about(name, refusal) from None


def placeholders_in(image: Image) -> list[str]:
    """Each name once, in the order of the file."""
    if image.format != "svg":
        return []
    from derive.document.svg.placeholders import names_in

    return list(names_in(image.data))


def filled_picture(image: Image, text_of: Callable[[str], str | Inlines]) -> Image:
    """The image with each placeholder in its text elements replaced, as text."""
    if not placeholders_in(image):
        return image
    from derive.document.svg.placeholders import filled_svg

    return replace(image, data=filled_svg(image.data, text_of))


def _about(name: str, refusal: Refusal) -> Refusal:
    shown = "".join(filter(str.isprintable, name if len(name) <= 120 else name[:120] + "…"))
    return invalid(_say("in_picture", name=shown, fault=refusal.phrase), shown)


def _contents(name: str, folder: Path | None) -> bytes:
    if _ELSEWHERE.match(name):
        raise invalid(_say("elsewhere"))
    if folder is None:
        raise invalid(_say("no_folder"))
    try:
        with picture_path(name, folder.resolve()).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except (OSError, RuntimeError, ValueError) as error:
        if isinstance(error, Refusal):
            raise
        raise invalid(_say("unreadable")) from None


def picture_path(name: str, folder: Path) -> Path:
    """Markdown editors write a space as `%20`, and systems differ in how they store an accent."""
    for spelling in (unicodedata.normalize(form, one) for one in (name, unquote(name)) for form in ("NFC", "NFD")):
        path = (folder / spelling).resolve()
        if not path.is_relative_to(folder):
            raise invalid(_say("elsewhere"))
        if path.is_file():
            return path
    beside = (folder / name).resolve().parent
    others = sorted(beside.iterdir()) if beside.is_relative_to(folder) and beside.is_dir() else []
    names = [other.relative_to(folder).as_posix() for other in others if other.suffix.lower() in _SUFFIXES]
    raise invalid(_say("missing", folder=folder, hint=suggestion(name, names)))


@lru_cache(maxsize=32)
def _image(data: bytes) -> Image:
    if len(data) > MAX_BYTES:
        raise invalid(_say("too_many_bytes", limit=MAX_MEGABYTES))
    if is_raster(data):
        image = raster_from(data)
    elif _XML.match(data):
        from derive.document.svg.cleaning import svg_from

        image = svg_from(data)
    else:
        raise invalid(_say("unknown_format" if data else "empty"))
    if len(image.data) > MAX_BYTES:
        raise invalid(_say("too_many_bytes", limit=MAX_MEGABYTES))
    return image
