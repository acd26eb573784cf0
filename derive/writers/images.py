"""A figure as an image of its own, with its labels in the documents' font."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator
from functools import lru_cache

from derive.document.tree import Image
from derive.figures.scene import Scene
from derive.writers.palette import millimetres as mm
from derive.writers.typst_engine import compile_images, compile_pdf
from derive.writers.typst_figures import drawing, picture
from derive.writers.typst_text import layout

_SIGNATURE = 8


def to_svg(scene: Scene) -> bytes:
    """On white, with its labels as outlines, so that it looks the same on a computer without the fonts."""
    return compile_images(_alone(drawing(scene), scene.width, scene.height), format="svg")[0]


def to_png(scene: Scene, ppi: float = 144) -> bytes:
    """On white. The file states its resolution, so a word processor shows it at its true size."""
    png = compile_images(_alone(drawing(scene), scene.width, scene.height), format="png", ppi=ppi)[0]
    chunks = list(_chunks(png))
    pixels = zlib.decompress(b"".join(data for kind, data in chunks if kind == b"IDAT"))
    per_metre = round(ppi / 0.0254)
    return png[:_SIGNATURE] + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in (
            chunks[0],
            (b"pHYs", struct.pack(">IIB", per_metre, per_metre, 1)),
            (b"IDAT", zlib.compress(pixels, 7)),
            (b"IEND", b""),
        )
    )


@lru_cache(maxsize=8)
def image_as(image: Image, format: str, ppi: float = 144) -> bytes:
    """An author's image as a `png`, an `svg` or a `pdf`."""
    source, files = _alone(picture(image), image.width, image.height, "none"), {image.file_name: image.data}
    return (
        compile_pdf(source, files)[0] if format == "pdf" else compile_images(source, files, format=format, ppi=ppi)[0]
    )


def _alone(expression: str, width: float, height: float, fill: str = "white") -> str:
    page = f"width:{mm(width)}mm,height:{mm(height)}mm,margin:0pt,fill:{fill}"
    return f"{layout('maths.typ')}\n#show: typeface\n#set page({page})\n#place(top+left,{expression})"


def _chunks(png: bytes) -> Iterator[tuple[bytes, bytes]]:
    start = _SIGNATURE
    while start < len(png):
        length, kind = struct.unpack_from(">I4s", png, start)
        yield kind, png[start + 8 : start + 8 + length]
        start += length + 12
