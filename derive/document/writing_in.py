"""Values written into a text's Markdown, for a variant that must stand without its exercise."""

from __future__ import annotations

import re
from collections.abc import Callable

from derive.document.markdown_reader import drafts_of
from derive.document.shielding import LITERAL, SPANS
from derive.errors import Refusal
from derive.text.inline import Inlines, Math, source
from derive.text.phrases import PLACEHOLDER, filled, filled_maths

_KEPT = re.compile(r"\$(\{\{ [\w.]+ \}\})\0\$|\0")
_SIGN = re.compile(r"[*_`|\[\]]|^[-+#]|(?<=[0-9])[.)](?= )|\\$")


def kept(name: str) -> Math:
    """A filler that is a placeholder again, in prose and maths alike. The NUL marks it as ours."""
    return Math(f"{{{{ {name} }}}}\0")


def partly_filled(text: str, fill: Callable[[str], Inlines]) -> str:
    """Markdown that prints as the text would with these fillers. Those that are `kept` are still to be filled."""

    def written(span: re.Match[str]) -> str:
        if not PLACEHOLDER.search(span[0]):
            return span[0]
        if span.lastgroup == "display":
            return f"$${filled_maths(span['latex'], fill)}$$".replace("\0", "")
        if span.lastgroup != "template":
            return PLACEHOLDER.sub(lambda found: _KEPT.sub(r"\1", source(fill(found[1]))), span[0])
        items = filled(span[0], fill)
        return _KEPT.sub(r"\1", "".join(_plain(one) if isinstance(one, str) else source((one,)) for one in items))

    marked = SPANS.sub(written, text)
    unmarked = marked.replace(LITERAL, "")
    try:
        return unmarked if unmarked == marked or drafts_of(unmarked) == drafts_of(marked) else marked
    except Refusal:
        return marked


def _plain(text: str) -> str:
    return _SIGN.sub(lambda sign: LITERAL + sign[0], re.sub(r"\s*\n\s*", " ", text)).replace("$", r"\$")
