"""Whether an author's own words already set the task, so that derive need not set it again."""

from __future__ import annotations

import re
from collections.abc import Iterable

from derive.document.tree import Block, Paragraph
from derive.text.inline import Emphasis, Inlines, Strong
from derive.text.phrases import Words

_openings = Words(__file__, "asking.toml")


def asks_to_draw(text: Iterable[Block]) -> bool:
    return any(_opens_with("draw", sentence) for sentence in _sentences(text))


def ends_by_asking(text: Iterable[Block]) -> bool:
    return any(last.endswith("?") or _opens_with("calculate", last) for last in _sentences(text)[-1:])


def _opens_with(key: str, sentence: str) -> bool:
    """In either language, since one text may serve both."""
    return any(re.match(rf"(?:{verbs})\b", sentence.lower()) for verbs in _openings(key).templates.values())


def _sentences(text: Iterable[Block]) -> list[str]:
    paragraphs = (_words(block.content).strip() for block in text if isinstance(block, Paragraph))
    return [sentence for paragraph in paragraphs for sentence in re.split(r"(?<=[.?!])\s+", paragraph)]


def _words(content: Inlines) -> str:
    return "".join(
        item if isinstance(item, str) else _words(item.content) if isinstance(item, (Strong, Emphasis)) else " "
        for item in content
    )
