"""Formulas and prose as plain Unicode on one line: `I = ΔE/(δ ω²)`.

Fractions, roots and exponents lose their shape, so brackets are added wherever the meaning would change without them.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from derive.latex_maths import nodes
from derive.latex_maths.nodes import Node, Nodes
from derive.latex_maths.parse import parse
from derive.latex_maths.symbols import ACCENTS, ENVIRONMENTS
from derive.text.inline import CrossReference, Emphasis, Inline, Inlines, Math, Strong, Target, source

NO_BREAK = "\u00a0"

_RAISED = dict(zip("0123456789−+ni", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿⁱ", strict=True)) | {"∘": "°", "′": "′", "∗": "*"}
_LOWERED = dict(zip("0123456789", "₀₁₂₃₄₅₆₇₈₉", strict=True))
_VULGAR = {"1/2": "½", "1/3": "⅓", "2/3": "⅔", "1/4": "¼", "3/4": "¾"}
_ROOTS = {"": "√", "2": "√", "3": "∛", "4": "∜"}
_KINDS = {"⋅": "times", "×": "times", "/": "over", "÷": "over", "∠": "angle", "|": "bar", "‖": "bar"}
_VALUES = ("value", "number", "fraction", "root")
# Control characters, and those that reorder or break a line.
_HIDDEN = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    """The text with line ends and tabs as spaces, and every other control character as a replacement mark."""
    return _HIDDEN.sub(lambda match: " " if match[0] in "\t\n\r\u2028\u2029" else "\ufffd", text)


def plain_text(content: Inlines) -> str:
    return "".join(map(_plain, content))


def _plain(item: Inline) -> str:
    if isinstance(item, (Strong, Emphasis, CrossReference, Target)):
        return plain_text(item.content)
    return plain_maths(item.latex) if isinstance(item, Math) else visible(source((item,)))


def plain_maths(latex: str, boxed: Callable[[str], str] = str, tie: str = " ") -> str:
    """`boxed` marks a final result, and `tie` is the space at which a line should not break, as before a unit."""
    return _PlainMathsWriter(boxed).text(parse(latex)).replace(NO_BREAK, tie)


class _PlainPiece(NamedTuple):
    """`ragged` text, such as `E_max`, would run into a letter that followed it."""

    text: str
    kind: str = "value"
    ragged: bool = False


@dataclass(frozen=True)
class _PlainMathsWriter:
    boxed: Callable[[str], str]

    def text(self, row: Nodes) -> str:
        return _joined(self.pieces(row))

    def pieces(self, row: Nodes) -> list[_PlainPiece]:
        return [piece for node in row for piece in self.node(node)]

    def node(self, node: Node) -> list[_PlainPiece]:
        match node:
            case nodes.Symbol(character, _, role):
                kind = _KINDS.get(character) or ("value" if role in ("letter", "digit", "ordinary") else role)
                return [_PlainPiece(character.replace("⋅", "·"), "value" if character in "!?" else kind)]
            case nodes.Number(digits):
                return [_PlainPiece(digits, "number")]
            case nodes.Text(text):
                return [_PlainPiece(visible(text), "words" if re.search(r"[\s/·+−-]", text) else "value")]
            case nodes.Operator(name):
                return [_PlainPiece(name, "function")]
            case nodes.Space(_, em):
                return [_PlainPiece(NO_BREAK if em < 1 else "   ", "space")] if em > 0 else []
            case nodes.Braced((nodes.Symbol(character),)) if character in ",×":
                return [_PlainPiece(character, "tight")]
            case nodes.Font("mathrm", body) if all(isinstance(n, nodes.Symbol) and n.role == "letter" for n in body):
                return [_PlainPiece(self.text(body))]
            case nodes.Braced(body) | nodes.Font(_, body):
                return self.pieces(body)
            case nodes.Boxed(body):
                return [_PlainPiece(self.boxed(self.text(body)))]
            case nodes.Fenced(left, body, right):
                return [_PlainPiece(left + self.text(body) + right)] if left or right else self.pieces(body)
            case nodes.Accent(command, body):
                return [self.accent(command, body)]
            case nodes.Scripts():
                return self.scripts(node)
            case nodes.Fraction():
                return [self.fraction(node)]
            case nodes.Radical(body, index):
                order, inner = self.text(index), self.pieces(body)
                sign = _ROOTS.get(order) or (_mapped(order, _RAISED) or f"({order})") + "√"
                bare = _is_single(inner) and not isinstance(body[-1], (nodes.Scripts, nodes.Radical))
                return [
                    _PlainPiece(sign + (_joined(inner) if bare else _bracketed(inner)), "root" if bare else "value")
                ]
            case nodes.Environment(environment, rows):
                left, right = ENVIRONMENTS[environment]
                between = " " if environment == "aligned" else "  "
                lines = "; ".join(between.join(filter(None, map(self.text, cells))) for cells in rows)
                return [_PlainPiece(left + lines + (right or "}" * bool(left)), "value" if left else "words")]

    def accent(self, command: str, body: Nodes) -> _PlainPiece:
        text, mark = self.text(body), ACCENTS[command]
        if command.endswith("line"):
            return _PlainPiece("".join(character + mark for character in text))
        return _PlainPiece(unicodedata.normalize("NFC", text[:1] + mark + text[1:]))

    def scripts(self, node: nodes.Scripts) -> list[_PlainPiece]:
        base = self.node(node.base) or [_PlainPiece("")]
        if any(piece.kind in ("fraction", "root", "binary") for piece in base) and base[-1].kind != "close":
            base = [_PlainPiece(_bracketed(base))] if base[-1].kind != "binary" else base
        elif isinstance(node.base, nodes.Braced) and node.above and _ends_raised(node.base):
            base = [_PlainPiece(_bracketed(base))]
        text, kind, ragged = base[-1]
        for row, table, sign in ((node.below, _LOWERED, "_"), (node.above, _RAISED, "^")):
            if row:
                pieces = self.pieces(row)
                script = _joined(pieces, tight=True)
                mapped = _mapped(script, table)
                if sign == "_":
                    bare = re.fullmatch(r"[\w,.∞′]+", script) is not None
                else:
                    bare = _is_single(pieces) and not pieces[0].ragged
                text += mapped or sign + (script if bare else f"({script})")
                ragged = not mapped or (ragged and sign == "^")
        return [*base[:-1], _PlainPiece(text, "value" if kind == "number" else kind, ragged)]

    def fraction(self, node: nodes.Fraction) -> _PlainPiece:
        above, below = self.pieces(node.numerator), self.pieces(node.denominator)
        outer = _outermost(above)
        loose = {"binary", "relation", "over", "fraction", "angle", "function", "large", "punctuation"}
        if any(piece.kind in loose or (piece.kind == "words" and "/" in piece.text) for piece in outer[1:]) or (
            outer and outer[0].kind in (loose | {"words"}) - {"binary"}
        ):
            top = _bracketed(above)
        else:
            top = _joined(above)
        text = f"{top}/{_joined(below) if _is_single(below) else _bracketed(below)}"
        return _PlainPiece(_VULGAR[text], "number") if text in _VULGAR else _PlainPiece(text, "fraction")


def _ends_raised(node: nodes.Braced) -> bool:
    return bool(node.body) and isinstance(last := node.body[-1], nodes.Scripts) and bool(last.above)


def _mapped(text: str, table: dict[str, str]) -> str:
    return "".join(table[character] for character in text) if all(character in table for character in text) else ""


def _outermost(pieces: list[_PlainPiece]) -> list[_PlainPiece]:
    """The pieces outside all brackets. A bracketed stretch counts as one value, and so does `sin(…)` or `ΔE`."""
    outer: list[_PlainPiece] = []
    closers: list[str] = []
    for piece in pieces:
        if closers and piece.kind == closers[-1]:
            closers.pop()
        elif piece.kind in ("open", "bar"):
            if not closers:
                _append(outer, _PlainPiece("()"))
            closers.append("close" if piece.kind == "open" else "bar")
        elif not closers and piece.kind != "space":
            _append(outer, piece)
    return outer


def _append(outer: list[_PlainPiece], piece: _PlainPiece) -> None:
    if outer and piece.kind == "value":
        before = outer[-1]
        if before.text == "Δ" or piece.text == "°" or (before.kind == "function" and piece.text.startswith("(")):
            outer[-1] = _PlainPiece(before.text + piece.text, ragged=piece.ragged)
            return
    outer.append(piece)


def _is_single(pieces: list[_PlainPiece]) -> bool:
    outer = _outermost(pieces)
    return len(outer) == 1 and outer[0].kind in ("value", "number", "root")


def _bracketed(pieces: list[_PlainPiece]) -> str:
    return f"({_joined(pieces)})"


def _joined(pieces: list[_PlainPiece], tight: bool = False) -> str:
    """The pieces with TeX's spacing, roughly: round relations and signs, and after functions and commas."""
    solid = [index for index, piece in enumerate(pieces) if piece.kind != "space"]
    gap, text, bars = "" if tight else " ", "", 0
    before = _PlainPiece("", "open")
    for order, index in enumerate(solid):
        piece, last = pieces[index], order + 1 == len(solid)
        after = _PlainPiece("", "close") if last else pieces[solid[order + 1]]
        space = max((one.text for one in pieces[solid[order - 1] + 1 : index]), key=len, default="") if order else ""
        if piece.kind == "bar":
            bars += 1
            piece = piece._replace(kind="open" if bars % 2 else "close")
        if piece.kind == "binary" and before.kind not in (*_VALUES, "close", "words"):
            piece = piece._replace(kind="sign")
        if piece.kind == "fraction" and _fraction_is_exposed(before, piece, after, bars):
            piece = _PlainPiece(f"({piece.text})")
        starts = piece.kind in (*_VALUES, "open", "function", "large", "words")
        if starts and (before.kind == "root" or (before.kind == piece.kind == "number" and not piece.text.isascii())):
            space = "·"
        elif len(space) > 1 or not order:
            pass
        elif before.kind == "punctuation" or {before.kind, piece.kind} & {"binary", "relation"}:
            space = gap
        elif _PlainPiece("×", "times") in (before, piece):
            space = "" if tight else NO_BREAK
        elif starts and not space and _needs_space(before, piece):
            space = NO_BREAK
        text += "" if text.endswith(" ") or piece.text.startswith(" ") else space
        text += piece.text
        before = piece
    return text


def _needs_space(before: _PlainPiece, piece: _PlainPiece) -> bool:
    if before.kind in ("function", "large"):
        return before.ragged or not piece.text.startswith(("(", "["))
    if before.kind not in (*_VALUES, "close"):
        return False
    return piece.kind in ("function", "large") or (before.ragged and not piece.text.startswith("("))


def _fraction_is_exposed(before: _PlainPiece, fraction: _PlainPiece, after: _PlainPiece, bars: int) -> bool:
    """Whether a neighbour would seem to belong to the numerator or the denominator."""
    if fraction.text.startswith(("−", "+")) and before.kind in ("binary", "sign", "times"):
        return True
    if before.kind in (*_VALUES, "close", "over", "function", "angle"):
        return True
    if after.kind == "words":
        return not after.text.startswith(" ")
    return after.kind in (*_VALUES, "open", "times", "over", "function", "large", "angle") or (
        after.kind == "bar" and not bars % 2
    )
