"""The files that a `.tex` or `.md` file needs beside it."""

from __future__ import annotations

from derive.document.tree import Document, Image, Picture, Table
from derive.writers.outline import flattened

FOLDER = "pictures"


def attachments(document: Document, format: str) -> dict[str, bytes]:
    """By their names relative to the file. The other formats hold their own pictures, and need none."""
    if format not in ("tex", "md"):
        return {}
    return {f"{FOLDER}/{attached_name(image, format)}": _data(image, format) for image in images_in(document)}


def attached_name(image: Image, format: str) -> str:
    """pdflatex cannot read an SVG, and is given a PDF of it."""
    return image.file_name.replace(".svg", ".pdf") if format == "tex" else image.file_name


def images_in(document: Document) -> list[Image]:
    logo = [document.masthead.logo] if document.masthead and document.masthead.logo else []
    blocks = list(flattened(document.blocks))
    in_cells = [image for block in blocks if isinstance(block, Table) for *_, image in block.pictures]
    return logo + [block.image for block in blocks if isinstance(block, Picture)] + in_cells


def _data(image: Image, format: str) -> bytes:
    if format == "tex" and image.format == "svg":
        from derive.writers.images import image_as

        return image_as(image, "pdf")
    return image.data
