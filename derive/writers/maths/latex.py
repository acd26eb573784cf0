"""Nodes written back as LaTeX, which is then safe to compile."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from typing import assert_never

from derive.latex_maths import nodes as n
from derive.latex_maths.symbols import FENCES, OPERATORS

_OPEN_COMMAND = re.compile(r"\\[A-Za-z]+$")


def to_latex_maths(nodes: n.Nodes, escape: Callable[[str], str]) -> str:
    """`escape` turns any text into LaTeX for text mode."""
    return _LatexMathsWriter(escape).row(nodes)


def _joined(pieces: Iterable[str]) -> str:
    result = [""]
    for piece in pieces:
        if piece[0].isalpha() and _OPEN_COMMAND.search(result[-1]):
            result.append(" ")
        result.append(piece)
    return "".join(result)


class _LatexMathsWriter:
    def __init__(self, escape: Callable[[str], str], font: str = "") -> None:
        self.escape = escape
        self.font = font

    def row(self, nodes: n.Nodes) -> str:
        return _joined(map(self.node, nodes))

    def braced(self, nodes: n.Nodes) -> str:
        return "{" + self.row(nodes) + "}"

    def node(self, node: n.Node) -> str:
        match node:
            case n.Symbol():
                return self.symbol(node)
            case n.Number():
                return node.digits.replace(",", "{,}")
            case n.Space():
                return node.latex
            case n.Font():
                return f"\\{node.command}" + _LatexMathsWriter(self.escape, node.command).braced(node.body)
            case n.Scripts():
                base = self.braced((node.base,)) if isinstance(node.base, n.Accent) else self.node(node.base)
                below = "" if node.below is None else "_" + self.braced(node.below)
                return base + below + ("" if node.above is None else "^" + self.braced(node.above))
            case n.Fraction():
                return f"\\{node.command}{self.braced(node.numerator)}{self.braced(node.denominator)}"
            case n.Fenced():
                return _joined(
                    (r"\left" + FENCES[node.left], *map(self.node, node.body), r"\right" + FENCES[node.right])
                )
            case n.Braced():
                return self.braced(node.body)
            case n.Text():
                return r"\text{" + self.escape(node.text) + "}"
            case n.Operator():
                if f"\\{node.name}" in OPERATORS:
                    return f"\\{node.name}"
                name = node.name if node.name.isascii() else self.node(n.Text(node.name))
                return r"\operatorname{" + name + "}"
            case n.Radical():
                index = self.row(node.index)
                option = f"[{{{index}}}]" if "]" in index else f"[{index}]" if index else ""
                return r"\sqrt" + option + self.braced(node.body)
            case n.Accent():
                return f"\\{node.command}{self.braced(node.body)}"
            case n.Boxed():
                return r"\boxed" + self.braced(node.body)
            case n.Environment():
                return self.grid(node)
        assert_never(node)

    def symbol(self, symbol: n.Symbol) -> str:
        if symbol.character == "μ" and self.font == "mathrm":
            return r"\text{\textmu}"
        if self.font in ("mathcal", "mathit") and symbol.role == "letter" and not symbol.latex.isupper():
            # The calligraphic font has only capitals.
            return symbol.latex if self.font == "mathit" else r"\mathnormal{" + symbol.latex + "}"
        return symbol.latex

    def grid(self, grid: n.Environment) -> str:
        # \relax keeps a cell's opening [ or * from being read as an option of what precedes it.
        rows = r"\\\relax ".join("&".join(map(self.row, row)) for row in grid.rows)
        return rf"\begin{{{grid.environment}}}\relax {rows}\end{{{grid.environment}}}"
