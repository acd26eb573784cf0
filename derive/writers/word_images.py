"""Figures and pictures for Word."""

from __future__ import annotations

import base64
import re

from derive.document.tree import Figure, Picture
from derive.writers.heights import figure_size
from derive.writers.images import image_as, to_png
from derive.writers.plain import plain_text
from derive.writers.type_area import EM_MM
from derive.writers.word_text import Element, attributes, element, inlines

_PPI = 220
# Pandoc shrinks an image to the narrow page that it has in mind, so it is told of one this many times smaller.
_UNDERSTATED = 2


def drawn(figure: Figure | Picture, zoom: float) -> Element:
    if isinstance(figure, Figure):
        format, data = "png", to_png(figure.scene, _PPI * zoom)
    elif figure.image.format == "svg":
        format, data = "png", image_as(figure.image, "png", 1.5 * _PPI * zoom)
    else:
        format, data = figure.image.format, figure.image.data
    width, height = (f"{ems * EM_MM * zoom / _UNDERSTATED:.3f}mm" for ems in figure_size(figure))
    address = f"data:image/{format};base64,{base64.b64encode(data).decode()}"
    size = attributes(width=width, height=height)
    return element("Image", [size, inlines((plain_text(figure.caption),)), [address, ""]])


def at_full_size(body: str) -> str:
    """The document's XML with each image at its true size, and without the margins that LibreOffice would add."""

    def grown(tag: re.Match[str]) -> str:
        return re.sub(r"\d+", lambda length: str(int(length[0]) * _UNDERSTATED), tag[0])

    body = re.sub(r"<(?:wp:extent|a:ext) [^>]*>", grown, body)
    return body.replace("<wp:inline>", '<wp:inline distT="0" distB="0" distL="0" distR="0">')
