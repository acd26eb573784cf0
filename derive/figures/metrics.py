"""How much room a label takes, estimated without typesetting it.

The widths are those of New Computer Modern, in ems, rounded up. The tests hold them to what Typst measures.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from derive.figures.geometry import Box
from derive.figures.scene import LABEL_POINTS, Label
from derive.text.inline import Code, Inlines, LineBreak, Math, Strong, source

EM = LABEL_POINTS * 25.4 / 72

_UPRIGHT = {
    character: width
    for width, characters in {
        0.28: "il.,:;[]|'!′",
        0.34: "fj- \u00a0",
        0.40: "Irst()°²³",
        0.45: "cezε",
        0.50: "agoJ0123456789/–?δζθνρτ",
        0.56: "kqvxybdhnpuSαβγηλμπσ",
        0.68: "ZLEFPφψω",
        0.78: "wBCTADHNRUVXYGKOQ+=<>·−×±ΣΩΦΘ",
        0.84: "m%Δ",
        0.92: "M",
    }.items()
    for character in characters
}
_ITALIC = {
    character: width
    for width, characters in {
        0.36: "lit",
        0.48: "bjceqrsδεθ",
        0.53: "agopvyzIζηρ",
        0.60: "dkuxγντfhnβλμπσ",
        0.68: "αωJLSφψ",
        0.80: "wTAOZBCEFGPQRUVYΣΩΦΘ",
        0.92: "DΔmXHKN",
        1.08: "MW",
    }.items()
    for character in characters
}
_OPERATORS = {
    **dict.fromkeys(("=", "<", ">", r"\le", r"\leq", r"\ge", r"\geq", r"\ne", r"\neq", r"\approx", r"\sim"), 1.34),
    **dict.fromkeys(("+", "-", "−", r"\times", r"\pm", r"\mp"), 1.23),
    **dict.fromkeys((r"\to", r"\rightarrow", r"\Rightarrow"), 1.56),
    r"\cdot": 0.73,
}
_SYMBOLS = {
    **dict.fromkeys((r"\left", r"\right", r"\big", r"\bigl", r"\bigr"), 0.08),
    **dict.fromkeys((r"\alpha", r"\omega", r"\varphi", r"\phi", r"\psi"), 0.68),
    **dict.fromkeys((r"\delta", r"\theta", r"\varepsilon", r"\rho", r"\eta", r"\zeta", r"\circ"), 0.52),
    **dict.fromkeys((r"\beta", r"\gamma", r"\lambda", r"\mu", r"\nu", r"\pi", r"\sigma", r"\tau"), 0.6),
    **{r"\,": 0.17, r"\:": 0.23, r"\;": 0.28, r"\ ": 0.34, "~": 0.34, r"\!": -0.16, r"\quad": 1.0, r"\qquad": 2.0},
    **{",": 0.45, r"\prime": 0.4, r"\displaystyle": 0.0, r"\infty": 1.0, r"\{": 0.5, r"\}": 0.5},
}
_FUNCTIONS = {r"\sin", r"\cos", r"\tan", r"\cot", r"\ln", r"\log", r"\exp", r"\max", r"\min", r"\arctan", r"\arg"}
_ACCENTS = {r"\bar", r"\overline", r"\vec", r"\hat", r"\dot", r"\ddot", r"\tilde"}
_TOKEN = re.compile(r"\\(?:text|textrm|operatorname)\{(?:\\.|\{\}|[^{}\\])*\}|\{(?:,|\\cdot)\}|\\[a-zA-Z]+|\\.|\S")
_SCRIPT = 0.82  # script glyphs are 70 % as tall, but cut wider


@lru_cache(maxsize=4096)
def label_size(content: Inlines) -> tuple[float, float]:
    """The width and height of a label, in millimetres."""
    width, height = 0.0, 0.95
    for item in content:
        if isinstance(item, str):
            width += _text_width(item)
        elif isinstance(item, (Code, LineBreak)):
            width += 0.53 * len(source((item,)))
        elif isinstance(item, Math):
            width += _row_width(iter(_TOKEN.findall(item.latex)), upright=False, spaced=True)
            height = max(height, _maths_height(item.latex))
        else:
            inner_width, inner_height = label_size(item.content)
            width += inner_width / EM * (1.16 if isinstance(item, Strong) else 1.05)
            height = max(height, inner_height / EM)
    return width * EM, height * EM


def label_box(label: Label) -> Box:
    width, height = (length * label.size / LABEL_POINTS for length in label_size(label.content))
    left = label.at[0] - width * (0 if "west" in label.anchor else 1 if "east" in label.anchor else 0.5)
    bottom = label.at[1] - height * (0 if "south" in label.anchor else 1 if "north" in label.anchor else 0.5)
    return left, bottom, left + width, bottom + height


def _text_width(text: str) -> float:
    letters = unicodedata.normalize("NFD", text)
    return sum(_UPRIGHT.get(letter) or (0 if unicodedata.combining(letter) else 1.04) for letter in letters)


def _maths_height(latex: str) -> float:
    if r"\dfrac" in latex:
        return 2.3
    if "frac" in latex:
        return 1.5
    return 1.0 + 0.15 * ("_" in latex) + 0.15 * any(tall in latex for tall in ("^", r"\sqrt", *_ACCENTS))


def _row_width(tokens: Iterator[str], upright: bool, spaced: bool) -> float:
    """The width up to the closing brace. A sign that opens the row takes no space round it."""
    width = 0.0
    for token in tokens:
        if token == "}":
            break
        width += _width(token, tokens, upright, spaced and (width > 0 or token == "{"))
    return width


def _width(token: str, tokens: Iterator[str], upright: bool, spaced: bool) -> float:
    def argument(upright: bool = upright, spaced: bool = spaced) -> float:
        return _width(next(tokens, ""), tokens, upright, spaced)

    if token == "{":
        return _row_width(tokens, upright, spaced)
    if token in ("_", "^"):
        return argument(spaced=False) * _SCRIPT + 0.06
    if token in _OPERATORS:
        return _OPERATORS[token] if spaced else 0.78
    if token in _SYMBOLS:
        return _SYMBOLS[token]
    if len(token) <= 1:
        return (not upright and _ITALIC.get(token)) or _text_width(token)
    if token.startswith("{"):
        return 0.28
    if token.endswith("}"):
        return _text_width(re.sub(r"\\[a-z]+\{\}|\\(?=.)", "", token[token.index("{") + 1 : -1]))
    if token in _FUNCTIONS:
        return _text_width(token[1:]) + (0.34 if spaced else 0.17)
    if token == r"\mathrm":
        return argument(upright=True, spaced=True)
    if token in (r"\mathbf", r"\boldsymbol", r"\textbf"):
        return argument(spaced=True) * 1.18
    if token in _ACCENTS or token == r"\mathit":
        return argument()
    if token.endswith("frac"):
        return max(argument(), argument()) * (1 if token == r"\dfrac" else _SCRIPT) + 0.24
    return 0.85
