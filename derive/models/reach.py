"""Which of a topic's entries a model may come to use, told by the names that they mention. It errs towards more."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from derive.text.phrases import LANGUAGES

Entries = Mapping[tuple[str, str], Any]
_PROSE = (
    *LANGUAGES,
    "title",
    "text",
    "reason",
    "source",
    "name",
    "symbol",
    "unit",
    "assumption",
    "impossible",
    "label",
    "question",
)


def reached(entries: Entries, models: Iterable[str]) -> set[tuple[str, str]]:
    """`entries` go by their section and name."""
    sections = {section for section, _ in entries} - {"models"}
    found: set[tuple[str, str]] = set()
    waiting = [("models", name) for name in models]
    while waiting:
        section, _ = key = waiting.pop()
        if key in entries and key not in found:
            found.add(key)
            waiting += [(other, name) for name in {key[1], *names_in(entries[key])} for other in sections]
            if section == "models" and isinstance(entries[key], Mapping):
                waiting.append(("models", str(entries[key].get("extends"))))
    return found


def names_in(raw: Any, is_prose: bool = False) -> Iterator[str]:
    """Of prose, only what its placeholders name."""
    if isinstance(raw, str):
        texts = re.findall(r"\{\{([^{}]*)\}\}", raw) if is_prose else [raw]
        yield from (name for text in texts for name in (text, *re.findall(r"\w+", text)))
    elif isinstance(raw, list):
        for item in raw:
            yield from names_in(item)
    elif isinstance(raw, Mapping):
        for key, item in raw.items():
            yield from (key, *names_in(item, key in _PROSE))
