"""Inline text as LaTeX that pdflatex can always compile."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Container
from functools import cache, lru_cache

from pylatex.utils import escape_latex

from derive.latex_maths.nodes import Nodes
from derive.latex_maths.parse import parse
from derive.latex_maths.symbols import SYMBOLS
from derive.text.inline import Code, Emphasis, Inline, Inlines, LineBreak, Math, Strong, Target
from derive.writers.breaking import is_short, is_too_wide
from derive.writers.characters import ZERO_WIDTH_SPACE, breakable, tidy
from derive.writers.maths.latex import to_latex_maths
from derive.writers.type_area import TEXT_WIDTH

# What LaTeX's T1 and TS1 encodings set from UTF-8 by themselves.
_NATIVE = re.compile("[¡-ĥĨ-ķĹ-ľŁ-ňŊ-ťŨ-žȘ-ț–—‘’‚“”„†‡•…‰‹›€™№]")
# Characters that pylatex lets through, but which would form ligatures or curl.
_SPECIAL = re.compile(r"""[<>"'`]|,(?=,)|(?<=\w)\{-\}(?=\w)|[^\x00-\x7f]""")
_SPELLED = {
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    '"': r"\textquotedbl{}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    ",": ",{}",
    "{-}": "-",
    ZERO_WIDTH_SPACE: r"\allowbreak{}",
    "\u2003": r"\quad{}",
    "\u2009": r"\,",
    "\u202f": r"\,",
    "‐": "-",
    "‑": r"\mbox{-}",
    "⁄": "/",
    "√": r"\ensuremath{\surd}",
}
_MISSING = re.compile(r"\\unprintable\{([0-9A-F]+)\}")


def escape(text: str) -> str:
    return _SPECIAL.sub(lambda match: _character(match[0]), str(escape_latex(tidy(text))))


@cache
def _character(character: str) -> str:
    if character in _SPELLED:
        return _SPELLED[character]
    if _NATIVE.match(character):
        return character
    if character in SYMBOLS:
        latex = SYMBOLS[character].latex
        return latex if latex.isalpha() else r"\ensuremath{" + ("'" if character == "′" else latex) + "}"
    if (plain := unicodedata.normalize("NFKC", character)) != character:
        command = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}
        return command.get(unicodedata.decomposition(character).split()[0], "") + "{" + escape(plain) + "}"
    # The letter without its accents is the best stand-in for a name.
    base = unicodedata.normalize("NFD", character)[0]
    stand_in = escape(base) if base != character else "" if unicodedata.combining(base) else "?"
    return rf"\unprintable{{{ord(character):04X}}}{{{'?' if _MISSING.search(stand_in) else stand_in}}}"


def unprintable(source: str) -> str:
    """The characters that this LaTeX source has stand-ins for."""
    return "".join(chr(int(code, 16)) for code in dict.fromkeys(_MISSING.findall(source)))


def maths(nodes: Nodes) -> str:
    return to_latex_maths(nodes, escape)


def markup(content: Inlines, anchors: Container[str] = (), width: float = TEXT_WIDTH) -> str:
    """A link to none of `anchors` is left as plain text. `width` is that of the line, in ems."""
    return "".join(_inline(item, anchors, width) for item in content)


def _inline(item: Inline, anchors: Container[str], width: float) -> str:
    if isinstance(item, str):
        return _text(item)
    if isinstance(item, Math):
        return _maths(item.latex, width)
    if isinstance(item, Code):
        return rf"\texttt{{{_text(item.text)}}}"
    if isinstance(item, LineBreak):
        return r"\nextline{}"
    inner = markup(item.content, anchors, width)
    if isinstance(item, Strong):
        return rf"\strong{{{inner}}}"
    if isinstance(item, Emphasis):
        return rf"\emph{{{inner}}}"
    if isinstance(item, Target):
        return rf"\leavevmode\target{{at-{item.anchor}}}{inner}" if item.anchor in anchors else inner
    if item.paged and item.anchor in anchors:
        inner += rf"\pageof{{at-{item.anchor}}}"
    return rf"\jump{{at-{item.anchor}}}{{{inner}}}" if item.anchor in anchors else inner


@lru_cache(maxsize=2048)
def _text(text: str) -> str:
    return escape(breakable(text))


@lru_cache(maxsize=4096)
def _maths(latex: str, width: float) -> str:
    nodes = parse(latex)
    if is_short(nodes):
        return f"${{{maths(nodes)}}}$"
    formula = rf"\({maths(nodes)}\)"
    return rf"\fit[0.85]{{{formula}}}" if is_too_wide(nodes, width) else formula
