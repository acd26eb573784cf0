"""How wide text and maths will be, in ems of Computer Modern, without typesetting them."""

from __future__ import annotations

import unicodedata
from functools import cache
from typing import assert_never

from derive.latex_maths import nodes as n


def _table(by_width: dict[int, str]) -> dict[str, float]:
    return {character: width / 36 for width, characters in by_width.items() for character in characters}


# In thirty-sixths of an em.
_UPRIGHT = _table(
    {
        0: "\u200b",
        6: "\u2009\u202f",
        10: "il!',.:;[]|‘’¡ı",
        11: "fj",
        12: "- \u00a0",
        14: "Irst()°²³",
        16: "cez",
        18: 'ago0123456789$*/\\`{}–?“”¿"',
        19: "kqvxyJ",
        20: "bdhnpuS^~«»",
        23: "LZ",
        25: "BEFP",
        26: "wCRT",
        27: "AHNUVXY_",
        28: "DGKOQ&+<=>@·×−",
        30: "m#%",
        33: "M",
        37: "W—\u2003",
    }
)
_MATHS = _table(
    {
        10: "!,.:;[]|∣⋅⋮",
        12: "il′",
        14: "_tι()⟨⟩",
        16: "bcjϵℓς⌈⌉⌊⌋",
        17: "?eqrsδεθξ",
        18: "$/govz{}ζ↑↓∗∙∥∘‖",
        19: "Iakpyηρτϱ⋆",
        21: "dfhuxνυ∃γκλπσϑ∂",
        22: "nΓβμϕ",
        24: "αχωJSΞφψ∀∈∧∨∩∪∴",
        26: "LΛTwΣΦΩ",
        28: "AZΠ&+<=>BCFGOPQRUY±×÷ΘΥΨ−∓∝∠∼≃≅≈≠≡≤≥⊥⩽⩾",
        30: "EV#%DΔϖ∇✓",
        33: "XmHKN",
        36: "←→↔⇐⇒⇔∞≪≫△∫∮",
        39: "MW",
        48: "…⋯⋱∏",
        52: "∑∬",
        70: "∭⟹⟶⟺",
    }
)
_UNKNOWN = 1.05
_THIN, _MEDIUM, _THICK = 3 / 18, 4 / 18, 5 / 18
BOLD = 1.17

# Styles run from display (0) through text and script to second-order script. Small glyphs are cut wider.
_SCALES = (1.0, 1.0, 0.79, 0.66)


def text_width(text: str) -> float:
    return sum(map(_character_width, text))


@cache
def _character_width(character: str) -> float:
    if unicodedata.combining(character):
        return 0.0
    base = unicodedata.normalize("NFD", character)[0]
    return _UPRIGHT.get(base, _MATHS.get(base, _UNKNOWN))


def maths_width(nodes: n.Nodes, display: bool = True) -> float:
    """The width with TeX's spacing, which is seldom less than Typst's."""
    return _row(nodes, 0 if display else 1, False)


def role_of(node: n.Node) -> str:
    """The class that decides the space round a node."""
    if isinstance(node, n.Symbol):
        return node.role
    if isinstance(node, n.Scripts):
        return role_of(node.base)
    return "large" if isinstance(node, n.Operator) else "inner" if isinstance(node, n.Fenced) else "ordinary"


def is_sign(previous: str) -> bool:
    """Whether a plus or minus after a node of this role is a sign, and not an operation."""
    return previous in ("", "binary", "relation", "open", "punctuation", "large")


def _row(nodes: n.Nodes, style: int, upright: bool) -> float:
    width, previous = 0.0, ""
    for node in nodes:
        width += _width(node, style, upright)
        if isinstance(node, n.Space):
            continue
        role = role_of(node)
        if role == "binary" and is_sign(previous):
            role = "ordinary"
        if previous and style < 2:
            width += _gap(previous, role)
        previous = role
    return width


@cache
def _gap(left: str, right: str) -> float:
    if left == "open" or right in ("close", "punctuation") or left == right == "relation":
        return 0.0
    if "relation" in (left, right):
        return _THICK
    if "binary" in (left, right):
        return _MEDIUM
    if left == "large" and right == "open":
        return 0.0
    return _THIN if left == "punctuation" or {left, right} & {"large", "inner"} else 0.0


def _width(node: n.Node, style: int, upright: bool) -> float:
    scale = _SCALES[style]
    match node:
        case n.Symbol():
            return scale * ((upright and _UPRIGHT.get(node.character)) or _MATHS.get(node.character, _UNKNOWN))
        case n.Number():
            return scale * text_width(node.digits)
        case n.Space():
            return node.em
        case n.Font():
            weight = BOLD if node.command in ("mathbf", "boldsymbol", "mathcal") else 1
            return weight * _row(node.body, style, node.command in ("mathrm", "mathbf"))
        case n.Scripts():
            smaller = 2 if style < 2 else 3
            scripts = max(_row(node.below or (), smaller, upright), _row(node.above or (), smaller, upright))
            return _width(node.base, style, upright) + scripts + 0.05
        case n.Fraction():
            inner = {"dfrac": 1, "tfrac": 2}.get(node.command, min(style + 1, 3))
            return max(_row(node.numerator, inner, upright), _row(node.denominator, inner, upright)) + 0.22
        case n.Fenced():
            bracket = 0.74 if style == 0 and _is_tall(node.body) else 0.42
            return _row(node.body, style, upright) + 2 * scale * bracket
        case n.Braced() | n.Accent():
            return _row(node.body, style, upright)
        case n.Text():
            return scale * text_width(node.text)
        case n.Operator():
            return scale * text_width(node.name)
        case n.Radical():
            return scale + _row(node.body, style, upright) + max(0.0, _row(node.index, 3, upright) - 0.3)
        case n.Boxed():
            return _row(node.body, 0, upright) + 0.63
        case n.Environment():
            return _grid_width(node, upright)
    assert_never(node)


def _grid_width(grid: n.Environment, upright: bool) -> float:
    style = 0 if grid.environment == "aligned" else 1
    columns = range(max(map(len, grid.rows)))
    widths = [max(_row(row[index], style, upright) for row in grid.rows if index < len(row)) for index in columns]
    if grid.environment == "aligned":
        return sum(widths) + _THICK * (len(widths) // 2) + (len(widths) - 1) // 2
    return sum(widths) + len(widths) + (0.0 if grid.environment == "matrix" else 0.7)


def _is_tall(nodes: n.Nodes) -> bool:
    return any(
        isinstance(node, (n.Fraction, n.Environment))
        or (isinstance(node, n.Scripts) and _is_tall((node.base,)))
        or (isinstance(node, (n.Fenced, n.Radical, n.Braced)) and _is_tall(node.body))
        for node in nodes
    )
