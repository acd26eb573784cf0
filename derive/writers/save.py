"""From a document to a file. Each format's writer is imported only when it is asked for."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
from pathlib import Path

from derive.document.tree import Document
from derive.errors import Refusal, invalid, suggestion
from derive.text.phrases import Words

FORMATS = ("pdf", "tex", "html", "md", "docx")

_say = Words(__file__, "screen.toml")
_REASONS = {
    **dict.fromkeys((errno.ENOSPC, errno.EDQUOT), "disk_full"),
    **dict.fromkeys((errno.EACCES, errno.EPERM, errno.EROFS), "read_only"),
    **dict.fromkeys((errno.ENOTDIR, errno.EEXIST), "not_folder"),
    **dict.fromkeys((errno.ENAMETOOLONG, errno.EINVAL), "bad_name"),
    errno.EISDIR: "is_folder",
}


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


def save(document: Document, path: str | Path, engine: str = "typst") -> str:
    """Write the document in the format that the name's suffix asks for. Returns the characters that no font had."""
    data, missing = rendered(document, format_of(path), engine)
    write_file(path, data)
    return missing


def write_file(path: str | Path, data: bytes) -> None:
    """Write the whole file or, failing that, leave what was there. Missing folders are made, and links followed."""
    try:
        _replace(Path(os.path.realpath(path)), data)
    except (OSError, ValueError) as error:
        raise cannot_write(path, error) from error


def cannot_write(path: str | Path, error: OSError | ValueError) -> Refusal:
    key = _REASONS.get(error.errno or 0) if isinstance(error, OSError) else "bad_name"
    reason = _say(key) if key else getattr(error, "strerror", None) or str(error)
    return invalid(_say("cannot_write", path=str(path), reason=reason), str(path))


def _replace(target: Path, data: bytes) -> None:
    if target.exists() and not target.is_file():  # a pipe or device takes the bytes; it must not be replaced
        target.write_bytes(data)
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".derive-{os.urandom(6).hex()}.tmp")
    try:
        temporary.write_bytes(data)
        if target.exists():
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except BaseException:
        with contextlib.suppress(OSError):
            temporary.unlink()
        raise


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
