"""Lines of text, and displayed formulas, as HTML."""

from __future__ import annotations

import re
from functools import lru_cache
from html import escape
from itertools import dropwhile
from typing import Literal, assert_never

from derive.latex_maths.nodes import Nodes, Space
from derive.latex_maths.parse import parse
from derive.text.inline import Code, CrossReference, Emphasis, Inline, Inlines, LineBreak, Math, Strong, Target
from derive.writers.breaking import break_chain
from derive.writers.mathml import to_mathml
from derive.writers.maths.widths import maths_width
from derive.writers.plain import visible
from derive.writers.portable import chain, continued, portable, terms

Maths = Literal["mathml", "tex"]

_NARROW = 12  # ems: a stretch of formula that fits beside a left side on a telephone
_TELEPHONE, _DESK = 23, 28  # ems: the room for a formula on each, with the indents that breaking allows for
_PUNCTUATED = re.compile(r"([(¿¡«“]*)<math\b.*?</math>([,.;:)?!»”]*)", re.DOTALL)
_WHOLE = re.compile(r"[(¿¡«“]*<math\b.*?</math>(<wbr><math\b.*?</math>)*[,.;:)?!»”]*", re.DOTALL)


def inlines_html(content: Inlines, *, maths: Maths = "mathml") -> str:
    """A browser may break a line on either side of a formula, so each is tied to the punctuation that touches it.

    A formula of several terms is kept whole, unless it is wider than a line.
    """
    html = _WHOLE.sub(lambda it: f'<span class="whole">{it[0]}</span>' if it[1] else it[0], _inlines(content, maths))
    return _PUNCTUATED.sub(lambda it: f'<span class="tied">{it[0]}</span>' if it[1] or it[2] else it[0], html)


def equation_html(pieces: tuple[str, ...], maths: Maths) -> str:
    """Each piece is a box of terms, so that a browser breaks between pieces first and within one if it must."""
    pieces = tuple(filter(parse, pieces))
    if not pieces:
        return ""
    if maths == "tex":
        return _display_tex(pieces)
    first, *rest = (
        "".join(to_mathml(term, True) for term in _terms(piece, bool(index))) for index, piece in enumerate(pieces)
    )
    links = "".join(f"<span>{piece}</span>" for piece in rest)
    # A short left side stands clear, with the relation signs under each other.
    if rest and maths_width(parse(pieces[0])) < 4:
        return f'<div class="equation hanging"><span>{first}</span><div>{links}</div></div>'
    return f'<div class="equation"><div><span>{first}</span>{links}</div></div>'


def _text(text: str, maths: Maths) -> str:
    escaped = escape(visible(text), quote=False)
    if maths == "tex":  # an element between the two characters of a delimiter hides it from MathJax
        for delimiter in ("\\(", "\\[", "\\b", "\\r", "\\e", "$$"):
            escaped = escaped.replace(delimiter, f"<span>{delimiter[0]}</span>{delimiter[1]}")
        escaped = escaped.replace("$$", "<span>$</span>$")
    return escaped


def _inlines(content: Inlines, maths: Maths) -> str:
    return "".join(_inline(item, maths) for item in content)


def _inline(item: Inline, maths: Maths) -> str:
    match item:
        case str():
            return _text(item, maths)
        case Math(latex) if maths == "tex":
            return _inline_tex(latex)
        case Math(latex):
            return "<wbr>".join(map(to_mathml, terms(parse(latex), _NARROW)))
        case Code(text):
            return f"<code>{_text(text, maths)}</code>"
        case LineBreak():
            return "<br>"
        case Strong(content):
            return f"<strong>{_inlines(content, maths)}</strong>"
        case Emphasis(content):
            return f"<em>{_inlines(content, maths)}</em>"
        case CrossReference(anchor, content, _, address):
            return f'<a href="{escape(address)}#{escape(anchor)}">{_inlines(content, maths)}</a>'
        case Target(anchor, content):
            return f'<span id="{escape(anchor)}">{_inlines(content, maths)}</span>'
        case _:
            assert_never(item)


@lru_cache(maxsize=4096)
def _inline_tex(latex: str) -> str:
    return rf"\({escape(portable(parse(latex)), quote=False)}\)"


@lru_cache(maxsize=2048)
def _display_tex(pieces: tuple[str, ...]) -> str:
    return rf"<p>\[{escape(' '.join(chain(pieces).splitlines()), quote=False)}\]</p>"


def _terms(piece: str, follows: bool) -> list[Nodes]:
    """The stretches between which a browser may break. A sum within a bracket, a fraction or a root gives it no such
    place, so one too long even for a desk is broken as on paper, to the width of a telephone."""
    parts = terms(parse(piece), _NARROW)
    if max(map(maths_width, parts)) > _DESK:
        displays = break_chain((piece,), _TELEPHONE)
        lines = (line for display in displays for line in display.lines)
        parts = [tuple(dropwhile(lambda node: isinstance(node, Space), line)) for line in lines]
        parts[0] = displays[0].lead + parts[0]
    return [continued(parts[0]) if follows else parts[0], *parts[1:]]
