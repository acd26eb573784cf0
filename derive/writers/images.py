"""A figure as an image of its own, with its labels in the documents' font."""

from __future__ import annotations

import re
import struct
import zlib
from collections.abc import Iterator

from derive.figures.scene import Scene
from derive.writers.palette import millimetres as mm
from derive.writers.typst_engine import compile_images
from derive.writers.typst_figures import drawing, labels, svg_lines
from derive.writers.typst_text import layout

_POINTS_PER_MM = 72 / 25.4
_SIGNATURE = 8


def _page(scene: Scene, fill: str, body: str) -> str:
    size = f"width:{mm(scene.width)}mm,height:{mm(scene.height)}mm"
    return f"{layout('maths.typ')}\n#show: typeface\n#set page({size},margin:0pt,fill:{fill})\n#{body}"


def to_svg(scene: Scene) -> str:
    """The labels are outlines, so it needs no font. The background is clear."""
    body = f"block(width:100%,height:100%,{{{labels(scene)}}})"
    svg = compile_images(_page(scene, "none", body), format="svg")[0].decode()
    lines = f'<g transform="scale({_POINTS_PER_MM:.5f})">' + svg_lines(scene).replace("'", '"') + "</g>"
    return re.sub(r"<svg[^>]*>", lambda opening: opening[0] + lines, svg, count=1)


def to_png(scene: Scene, ppi: float = 144) -> bytes:
    """On white. The file states its resolution, so a word processor shows it at its true size."""
    png = compile_images(_page(scene, "white", drawing(scene)), format="png", ppi=ppi)[0]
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


def _chunks(png: bytes) -> Iterator[tuple[bytes, bytes]]:
    start = _SIGNATURE
    while start < len(png):
        length, kind = struct.unpack_from(">I4s", png, start)
        yield kind, png[start + 8 : start + 8 + length]
        start += length + 12
