"""A document as a Word file with native equations. Pandoc is given its own syntax tree, so text is never markup."""

from __future__ import annotations

import json
import os
import subprocess

from derive.document import tree
from derive.errors import invalid
from derive.text.phrases import Words
from derive.writers.word_blocks import word_blocks
from derive.writers.word_styles import dressed
from derive.writers.word_text import element

_say = Words(__file__, "screen.toml")
_API_VERSION = [1, 23]
_SECONDS = 300


def to_docx(document: tree.Document) -> bytes:
    """The same document always gives the same bytes."""
    command = [_pandoc(), "--from=json", "--to=docx", "--output=-"]
    syntax = {
        "pandoc-api-version": _API_VERSION,
        "meta": {"lang": element("MetaString", document.language)},
        "blocks": word_blocks(document),
    }
    try:
        done = subprocess.run(
            command,
            input=json.dumps(syntax).encode(),
            capture_output=True,
            timeout=_SECONDS,
            env={**os.environ, "SOURCE_DATE_EPOCH": "946684800"},
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise invalid(_say("pandoc_failed", reason=str(error))) from error
    complaint = " ".join(done.stderr.decode(errors="replace").split())
    # Pandoc only warns of a formula that it cannot set, and prints its source instead.
    if done.returncode or "Could not convert TeX math" in complaint:
        raise invalid(_say("pandoc_failed", reason=complaint[:300]))
    return dressed(done.stdout, document)


def _pandoc() -> str:
    try:
        import pypandoc

        return str(pypandoc.get_pandoc_path())
    except (ImportError, OSError) as error:
        raise invalid(_say("no_pandoc"), "derive-machines[word]") from error
