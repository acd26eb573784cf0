"""A displayed formula as an author types it, cut into the lines and pieces that writers break it at."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from derive.errors import Refusal
from derive.latex_maths.parse import ROW_GAP, parse
from derive.latex_maths.symbols import SYMBOLS

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S", re.DOTALL)
_WRAPPED = re.compile(r"\\begin\{((?:equation|displaymath|gather|gathered|multline)\*?)\}(.*)\\end\{\1\}", re.DOTALL)
_GAP = re.compile(f"^{ROW_GAP.pattern}")
_GROUPS = {"{": 1, "}": -1, r"\left": 1, r"\right": -1, r"\begin": 1, r"\end": -1}
_BRACKETS = {"(": 1, ")": -1, "[": 1, "]": -1, r"\{": 1, r"\}": -1}
# The others that TeX spaces as relations join no chain: a ratio's colon, "such that", and arrows that show a sense.
_RELATIONS = {
    typed for typed, symbol in SYMBOLS.items() if symbol.role == "relation" and symbol.character not in ":∣↑↓⊥∥"
}


def lines_of(latex: str) -> list[str]:
    """Each line that `\\\\` ends is a formula of its own, unless `&` aligns them."""
    latex = _trimmed(latex)
    if wrapped := _WRAPPED.fullmatch(latex):
        latex = wrapped[2]
    tokens = list(_outermost(latex, _GROUPS))
    if any(token[0] == "&" for token in tokens):
        return [rf"\begin{{aligned}}{latex}\end{{aligned}}"]
    cuts = [-2, *(token.start() for token in tokens if token[0] == "\\\\"), len(latex)]
    lines = (_GAP.sub("", latex[start + 2 : end]) for start, end in pairwise(cuts))
    return [_trimmed(line) for line in lines if line.strip()]


@lru_cache(maxsize=4096)
def pieces_of(latex: str) -> tuple[str, ...]:
    """The formula cut before each relation sign that stands outside all brackets."""
    cuts, previous = [0], ""
    for token in _outermost(latex, _GROUPS | _BRACKETS):
        if token[0] in _RELATIONS and token.start() and previous not in (*_RELATIONS, ":", "^", "_", r"\not"):
            cuts.append(token.start())
        previous = token[0]
    pieces = tuple(_trimmed(latex[start:end]) for start, end in pairwise([*cuts, len(latex)]))
    try:
        intact = tuple(node for piece in pieces for node in parse(piece)) == parse(latex)
    except Refusal:
        intact = False  # A sign was some command's argument, or the formula is at fault and is refused whole.
    return pieces if intact else (latex,)


def _outermost(latex: str, nesting: dict[str, int]) -> Iterator[re.Match[str]]:
    depth = 0
    for token in _TOKEN.finditer(latex):
        depth = max(0, depth + nesting.get(token[0], 0))
        if not depth:
            yield token


def _trimmed(latex: str) -> str:
    """Without the spaces around it, but for one that a backslash makes a command."""
    tokens = list(_TOKEN.finditer(latex))
    return latex[tokens[0].start() : tokens[-1].end()] if tokens else ""
