"""Nodes as Typst maths that looks like LaTeX's.

Typst reads meaning into much punctuation and into spaces, so all punctuation is escaped and a space is written only
between two letters. Upright letters are written as strings, which are quicker to lay out than styled letters.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import assert_never

from derive.latex_maths import nodes as n
from derive.latex_maths.symbols import ACCENTS, ENVIRONMENTS, PRIME, RING
from derive.writers.characters import tidy

_SPACES = {r"\,": "thin", r"\:": "med", r"\;": "thick", r"\quad": "quad", r"\qquad": "wide"}
_STYLES = {"mathbf": "bold", "boldsymbol": "bold", "mathcal": "cal"}
_SIZES = {"tfrac": "inline", "dfrac": "display"}
# Where Typst's own class for a character is not TeX's.
_CLASSES = {"⊥": "relation", "△": "normal", "∴": "relation", "⋯": "normal", "⋮": "normal", "⋱": "normal"}
_EMPTY = '""'


def quoted(text: str) -> str:
    """A Typst string."""
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


def to_typst_maths(nodes: n.Nodes, font: str = "") -> str:
    """What goes between the dollar signs. It needs the definitions in the layout `maths.typ`."""
    return _joined(_pieces(nodes, font)) or _EMPTY


def as_plain_text(nodes: n.Nodes, upright: bool = False) -> str | None:
    """A number with a simple unit, as the text that looks the same. Typst sets that much faster than a formula."""
    pieces = []
    for index, node in enumerate(nodes):
        match node:
            case n.Number(digits):
                piece: str | None = digits
            case n.Space(r"\,"):
                piece = "\u202f"
            case n.Font("mathrm", body):
                piece = as_plain_text(body, upright=True)
            case n.Scripts(n.Number(digits), None, above) if above == (RING,):
                piece = digits + "°"
            case n.Symbol(character) if character == "%" or (character == "−" and not index and not upright):
                piece = character
            case n.Symbol(character) if upright and character != "μ" and _joins_upright(node):
                piece = character
            case _:
                piece = None
        if piece is None:
            return None
        pieces.append(piece)
    return "".join(pieces)


def _joined(pieces: Iterable[str]) -> str:
    result, last = [], " "
    for piece in pieces:
        if last.isalnum() and piece[0].isalnum():
            # A space next to a string or a bar would be printed.
            result.append(" " if len(piece) == 1 else "/**/")
        result.append(piece)
        last = piece[-1]
    return "".join(result)


def _pieces(nodes: n.Nodes, font: str) -> Iterator[str]:
    run = ""
    for node in nodes:
        if font in ("mathrm", "mathbf") and isinstance(node, n.Symbol) and _joins_upright(node):
            run += node.character
            continue
        if run:
            yield quoted(run)
            run = ""
        yield _node(node, font)
    if run:
        yield quoted(run)


def _joins_upright(symbol: n.Symbol) -> bool:
    return symbol.character in "μ/" or (symbol.role == "letter" and symbol.character.isascii())


def _node(node: n.Node, font: str) -> str:
    match node:
        case n.Symbol():
            return _symbol(node)
        case n.Number():
            return quoted(node.digits) if "," in node.digits or node.digits.count(".") > 1 else node.digits
        case n.Space():
            return _SPACES.get(node.latex) or f"#h({node.em:.3f}em);"
        case n.Font():
            body = to_typst_maths(node.body, node.command)
            return f"{_STYLES[node.command]}({body})" if node.command in _STYLES else body
        case n.Scripts():
            return _scripts(node, font)
        case n.Fraction():
            fraction = f"frac({to_typst_maths(node.numerator, font)},{to_typst_maths(node.denominator, font)})"
            return f"{_SIZES[node.command]}({fraction})" if node.command in _SIZES else fraction
        case n.Fenced():
            return f"lr({_fence(node.left)}{to_typst_maths(node.body, font)}{_fence(node.right)})"
        case n.Braced():
            return f'class("normal",{to_typst_maths(node.body, font) if node.body else "zws"})'
        case n.Text():
            return quoted(tidy(node.text))
        case n.Operator():
            return f"op({quoted(node.name)}{',limits:#true' if node.limits else ''})"
        case n.Radical():
            body = to_typst_maths(node.body, font)
            return f"root({to_typst_maths(node.index, font)},{body})" if node.index else f"sqrt({body})"
        case n.Accent():
            body = to_typst_maths(node.body, font)
            if node.command in ("overline", "underline"):
                return f"{node.command}({body})"
            return f'accent({body},"\\u{{{ord(ACCENTS[node.command]):x}}}")'
        case n.Boxed():
            return f"boxed({to_typst_maths(node.body, font)})"
        case n.Environment():
            return _grid(node, font)
    assert_never(node)


def _symbol(symbol: n.Symbol) -> str:
    character = symbol.character
    if character in _CLASSES:
        return f'class("{_CLASSES[character]}",{character})'
    if character in "|‖" and symbol.role != "ordinary":
        return f'class("{"opening" if symbol.role == "open" else "closing"}",{character})'
    return character if character.isalpha() else "\\" + character


def _fence(character: str) -> str:
    return "\\" + character if character else _EMPTY


def _scripts(node: n.Scripts, font: str) -> str:
    base, above = to_typst_maths((node.base,), font), node.above
    if above == (RING,) and node.below is None:
        return base + "°"
    if not _takes_scripts(node.base):
        base = f'class("normal",{base})'
    while above and above[0] == PRIME:
        base, above = base + "'", above[1:]
    if node.below:
        base += f"_({to_typst_maths(node.below, font)})"
    if above:
        base += f"^({to_typst_maths(above, font)})"
    return base


def _takes_scripts(base: n.Node) -> bool:
    """Whether scripts can simply follow it, and land where TeX puts them."""
    if isinstance(base, n.Font):
        return bool(base.body) and _takes_scripts(base.body[-1])
    if isinstance(base, n.Symbol):
        return base.role != "relation"
    return not isinstance(base, (n.Scripts, n.Space))


def _grid(grid: n.Environment, font: str) -> str:
    rows = [[to_typst_maths(cell, font) for cell in row] for row in grid.rows]
    if grid.environment == "aligned":
        lines = ";".join("&".join(f"display({cell})" for cell in row) for row in rows)
        return f"mat(delim:#none,row-gap:#0.5em,{lines})"
    cells = ";".join(",".join(row) for row in rows)
    left, right = (quoted(bracket) if bracket else "none" for bracket in ENVIRONMENTS[grid.environment])
    align = "align:#left," if grid.environment == "cases" else ""
    return f"mat(delim:#({left},{right}),{align}column-gap:#1em,row-gap:#0.3em,{cells})"
