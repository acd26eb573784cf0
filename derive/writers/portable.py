"""Formulas for other programs' readers of TeX (MathJax, KaTeX, pandoc), and where they may be broken."""

from __future__ import annotations

import re

from derive.latex_maths import nodes
from derive.latex_maths.nodes import Node, Nodes
from derive.latex_maths.symbols import FENCES, OPERATORS
from derive.writers.breaking import LINE_WIDTH, break_chain
from derive.writers.maths.widths import maths_width
from derive.writers.plain import visible

# Readers disagree on escapes within \text, so these characters are set as symbols, outside it.
_SPECIALS = {character: f"\\{character}" for character in "{}$&#%_"} | {
    "\\": r"{\backslash}",
    "^": r"\hat{\ }",
    "~": r"{\sim}",
    "|": r"{\vert}",
    "*": r"{\ast}",
    "<": "{<}",
    ">": "{>}",
    "`": r"\text{‘}",
    "[": "{[}",
    "]": "{]}",
}
_SPECIAL = re.compile(f"([{re.escape(''.join(_SPECIALS))}])")
_COMMAND_AT_END = re.compile(r"\\[A-Za-z]+$")


def _text(text: str) -> str:
    parts = [_SPECIALS.get(part) or rf"\text{{{part}}}" for part in _SPECIAL.split(visible(text)) if part]
    return parts[0] if len(parts) == 1 else "{" + "".join(parts) + "}"


def portable(row: Nodes) -> str:
    """The nodes as TeX that all those readers accept."""

    def braced(body: Nodes) -> str:
        return "{" + portable(body) + "}"

    def written(node: Node) -> str:
        match node:
            case nodes.Symbol() | nodes.Space():
                return node.latex
            case nodes.Number(digits):
                return digits.replace(",", "{,}")
            case nodes.Text():
                return _text(node.text)
            case nodes.Operator(name):
                return f"\\{name}" if f"\\{name}" in OPERATORS else rf"\operatorname{{{name}}}"
            case nodes.Braced(body):
                return braced(body)
            case nodes.Scripts(base, below, above):
                return written(base) + (f"_{braced(below)}" if below else "") + (f"^{braced(above)}" if above else "")
            case nodes.Fraction(command, numerator, denominator):
                return f"\\{command}{braced(numerator)}{braced(denominator)}"
            case nodes.Radical(body, index):
                return r"\sqrt" + (f"[{braced(index)}]" if index else "") + braced(body)
            case nodes.Fenced("(", body, ")") if not any(map(is_tall, body)):  # browsers pad a bracket that can grow
                return "{(" + portable(body) + ")}"
            case nodes.Fenced(left, body, right):
                return _chained([rf"\left{FENCES[left]}", portable(body), rf"\right{FENCES[right]}"])
            case nodes.Font(command, body) | nodes.Accent(command, body):
                return f"\\{command.removeprefix('wide')}{braced(body)}"
            case nodes.Boxed(body):
                return rf"\boxed{braced(body)}"
            case nodes.Environment(environment, rows):
                lines = (" & ".join(portable(cell) for cell in cells) for cells in rows)
                table = r" \\ ".join("{}" * line.startswith("[") + line for line in lines)
                return rf"\begin{{{environment}}}{'{}' * table.startswith('[')}{table}\end{{{environment}}}"

    return _chained([written(node) for node in row])


def is_tall(node: Node) -> bool:
    match node:
        case nodes.Symbol(role=role):
            return role == "large"
        case nodes.Number() | nodes.Text() | nodes.Operator() | nodes.Space():
            return False
        case nodes.Scripts(base=base):
            return is_tall(base)
        case nodes.Braced(body=body) | nodes.Font(body=body) | nodes.Accent(body=body):
            return any(map(is_tall, body))
        case _:
            return True


def _chained(parts: list[str]) -> str:
    text = before = ""
    for part in parts:
        text += " " + part if before[-1:].isalpha() and part[:1].isalpha() and _COMMAND_AT_END.search(before) else part
        before = part
    return text


def terms(row: Nodes, longest: float) -> list[Nodes]:
    """The formula whole if it is at most `longest` ems wide; else cut before each sign or relation outside brackets.

    A term that is still too long is cut before its multiplication signs too. Each later part is `continued`.
    """
    parts = [row]
    for signs in ("+−±∓", "⋅×"):
        parts = [piece for part in parts for piece in (_cut(part, signs) if maths_width(part) > longest else [part])]
    return [parts[0], *map(continued, parts[1:])]


def continued(row: Nodes) -> Nodes:
    """A part that follows another, with something empty before its opening sign so that the sign keeps its space."""
    return (nodes.Braced(()), *row)


def _cut(row: Nodes, signs: str) -> list[Nodes]:
    parts: list[list[Node]] = [[]]
    depth, after_sign = 0, True
    for node in row:
        symbol = node.base if isinstance(node, nodes.Scripts) else node
        role = symbol.role if isinstance(symbol, nodes.Symbol) else ""
        breaks = isinstance(node, nodes.Symbol) and (role == "relation" or node.character in signs)
        if breaks and depth <= 0 and not after_sign:
            parts.append([])
        parts[-1].append(node)
        depth += (role == "open") - (role == "close")
        if not isinstance(node, nodes.Space) and node != nodes.Braced(()):
            after_sign = role in ("binary", "relation", "punctuation")
    return [tuple(part) for part in parts]


def lines(pieces: tuple[str, ...], width: float = LINE_WIDTH) -> list[tuple[Nodes, Nodes]]:
    """A chain broken as on paper. Each line is what stands left of the point of alignment, and what stands right."""
    displays = break_chain(pieces, width)
    rows = [row for display in displays for row in display.lines]
    return [(displays[0].lead, row) if not index else ((), continued(row)) for index, row in enumerate(rows)]


def chain(pieces: tuple[str, ...]) -> str:
    """A chain as one formula, aligned if it takes several lines."""
    rows = lines(pieces)
    if len(rows) <= 1:
        return "".join(portable(lead + row) for lead, row in rows)
    body = "\\\\\n".join(f"{portable(lead)}&{portable(row)}" for lead, row in rows)
    return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"
