"""From a document to a file. Each format's writer is imported only when it is asked for."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path

from derive.document.tree import Document
from derive.errors import invalid, suggestion
from derive.text.phrases import Phrase, Words
from derive.writers.changes import writing
from derive.writers.drafts import drafting

FORMATS = ("pdf", "tex", "html", "md", "docx")

_say = Words(__file__, "screen.toml")
# Seconds for which one file waits for a folder that another run holds.
_PATIENCE = 120


def render(document: Document, format: str, engine: str = "typst") -> bytes:
    """The document as a file of one of the `FORMATS`. Only a PDF has an `engine`."""
    return rendered(document, format, engine)[0]


def format_of(path: str | Path) -> str:
    """The format that a file's name asks for."""
    format = Path(path).suffix.lower().removeprefix(".")
    if format not in FORMATS:
        suffixes = ", ".join(f".{one}" for one in FORMATS)
        raise invalid(_say("unknown_suffix", path=str(path), suffixes=suffixes), str(path))
    return format


def save(
    document: Document,
    path: str | Path,
    engine: str = "typst",
    warn: Callable[[Phrase], object] = lambda warning: warnings.warn(warning.text("en"), stacklevel=3),
) -> str:
    """Write the document in the format that the name's suffix asks for. Returns the characters that no font had."""
    from derive.writers.attachments import attachments

    data, missing = rendered(document, format_of(path), engine)
    for warning in save_file(path, data, attachments(document, format_of(path))):
        warn(warning)
    return missing


def save_file(path: str | Path, data: bytes, beside: Mapping[str, bytes] | None = None) -> list[Phrase]:
    """Write one file, with those that it needs `beside` it, and say what had to make way. A link is followed."""
    with writing(path):
        target = Path(os.path.realpath(path) if os.path.islink(path) else path)
        if target.exists() and not target.is_file():  # a pipe or device takes the bytes; it must not be replaced
            target.write_bytes(data)
            return []
    with drafting(target.parent, "document", _PATIENCE) as draft:
        for name, content in {**(beside or {}), target.name: data}.items():
            draft.write(name, content)
        moved = draft.publish(aside=target)
    return moved.warnings() if moved else []


def rendered(document: Document, format: str, engine: str) -> tuple[bytes, str]:
    """The file, and the characters that it could not print."""
    match format:
        case "pdf":
            from derive.writers.pdf import to_pdf

            pdf = to_pdf(document, engine)
            return pdf.data, pdf.missing
        case "tex":
            from derive.writers.latex import to_latex
            from derive.writers.latex_text import unprintable

            source = to_latex(document)
            return source.encode(), unprintable(source)
        case "html":
            from derive.writers.html import to_html

            return to_html(document).encode(), ""
        case "md":
            from derive.writers.markdown import to_markdown

            return to_markdown(document).encode(), ""
        case "docx":
            from derive.writers.word import to_docx

            return to_docx(document), ""
    raise invalid(_say("unknown_format", name=format, hint=suggestion(format, FORMATS)), format)
