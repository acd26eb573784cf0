"""Inline text as Typst markup. Users' text is only ever written inside strings."""

from __future__ import annotations

from collections.abc import Container
from functools import cache, lru_cache

from derive.latex_maths.parse import parse
from derive.resources import TEMPLATES
from derive.text.inline import Code, Emphasis, Inline, Inlines, LineBreak, Math, Strong, Target
from derive.writers.breaking import is_short, is_too_wide
from derive.writers.characters import breakable
from derive.writers.maths.typst import as_plain_text, quoted, to_typst_maths
from derive.writers.type_area import TEXT_WIDTH

_LONGEST_PLAIN = 30


@cache
def layout(name: str) -> str:
    return (TEMPLATES / "layouts" / name).read_text(encoding="utf-8")


def markup(content: Inlines, anchors: Container[str] = (), width: float = TEXT_WIDTH, slanted: bool = False) -> str:
    """A link to none of `anchors` is left as plain text. `width` is that of the line, in ems."""
    return "".join(_inline(item, anchors, width, slanted) for item in content)


def _inline(item: Inline, anchors: Container[str], width: float, slanted: bool) -> str:
    if isinstance(item, str):
        return _text(item)
    if isinstance(item, Math):
        return _maths(item.latex, width, slanted)
    if isinstance(item, Code):
        return f"#typed({quoted(breakable(item.text))});"
    if isinstance(item, LineBreak):
        return "#linebreak();"
    inner = markup(item.content, anchors, width, slanted or isinstance(item, Emphasis))
    if isinstance(item, Strong):
        return f"#strong[{inner}]"
    if isinstance(item, Emphasis):
        return f"#emph[{inner}]"
    if isinstance(item, Target):
        return f"#metadata(none)<at-{item.anchor}>{inner}" if item.anchor in anchors else inner
    if item.paged and item.anchor in anchors:
        inner += f"#page-of(<at-{item.anchor}>);"
    return f"#jump(<at-{item.anchor}>)[{inner}]" if item.anchor in anchors else inner


@lru_cache(maxsize=2048)
def _text(text: str) -> str:
    return "#" + quoted(breakable(text))


@lru_cache(maxsize=4096)
def _maths(latex: str, width: float, slanted: bool) -> str:
    nodes = parse(latex)
    if not slanted and (text := as_plain_text(nodes)) and len(text) < _LONGEST_PLAIN:
        return f"#box({quoted(text)})" if "/" in text else "#" + quoted(text)
    formula = f"${to_typst_maths(nodes)}$"
    if is_short(nodes):
        return f"#box({formula})"
    return f"#fit({formula},{0.85 * width:.2f}em)" if is_too_wide(nodes, width) else formula
