"""Text, formulas and paragraphs as elements of pandoc's syntax tree, for Word."""

from __future__ import annotations

import re
from dataclasses import replace
from hashlib import sha256
from typing import Any, assert_never

from derive.latex_maths.nodes import (
    Accent,
    Boxed,
    Braced,
    Environment,
    Fenced,
    Font,
    Fraction,
    Node,
    Nodes,
    Number,
    Operator,
    Radical,
    Scripts,
    Space,
    Symbol,
    Text,
)
from derive.latex_maths.parse import parse
from derive.latex_maths.symbols import PRIME, RING
from derive.text.inline import Code, CrossReference, Emphasis, Inlines, LineBreak, Math, Strong, Target
from derive.writers.plain import plain_maths, visible
from derive.writers.portable import portable, terms

Element = dict[str, Any]

_LONGEST = 14.0
_KNOWN_FUNCTIONS = ("sin", "cos", "tan", "cot", "ln", "log", "exp", "lim")
_UPRIGHT = re.compile(r"\\mathrm\{((?:[^{}]|\{[^{}]*\})*)\}")
_OPENING_SIGN = re.compile(r"^(\{\})|^(?==|\\approx)")
_LETTERS = re.compile(r"(?<![\\A-Za-z])[A-Za-z]+")
_DECIMAL_COMMA = re.compile(r"(\d+)\{,\}(\d+)")


def element(kind: str, content: Any = None) -> Element:
    return {"t": kind} if content is None else {"t": kind, "c": content}


def attributes(anchor: str = "", **pairs: str) -> list[Any]:
    return [anchor, [], [[key.replace("_", "-"), value] for key, value in pairs.items()]]


def raw(kind: str, markup: str) -> Element:
    return element(kind, ["openxml", markup])


TAB = raw("RawInline", "<w:r><w:tab/></w:r>")


def _legible(row: Nodes) -> Nodes:
    return tuple(map(_legible_node, row))


def _closed(row: Nodes | None) -> Nodes:
    """LibreOffice wants something after a sign, as in a raised plus."""
    last = row[-1] if row else None
    dangles = isinstance(last, Symbol) and last.role in ("binary", "relation") and last.character not in "∘∗"
    return (*_legible(row or ()), *[Text("\u200b")] * dangles)


def _is_quantity(row: Nodes) -> bool:
    """Whether it is only a number or a unit, or both."""
    if row and isinstance(row[0], Symbol) and row[0].character in "+−":
        row = row[1:]
    return bool(row) and all(
        isinstance(node, (Number, Space))
        or (isinstance(node, Scripts) and isinstance(node.base, Number) and node.above == (RING,) and not node.below)
        or (isinstance(node, Font) and node.command == "mathrm")
        for node in row
    )


def _legible_node(node: Node) -> Node:
    """Without what LibreOffice misreads.

    To it a bare bar is "or", an alignment "and", a small fraction a slash, a function's name a product, and an empty
    base a gap to fill in. Nor may a cell open with a sign, or a star stand alone. A raised prime shrinks to a speck.
    """
    match node:
        case Symbol("|" | "∣" | "‖" | "∗" as character):
            return Text({"‖": "∣∣", "∗": "∗"}.get(character, "∣"))
        case Operator(name) if name not in _KNOWN_FUNCTIONS:
            return Text(name + "\u2009")
        case Fraction(_, numerator, denominator):
            return Fraction("frac", _legible(numerator), _legible(denominator))
        case Scripts(base, below, above) if above and all(each == PRIME for each in above):
            return Braced((_legible_node(Scripts(base, below, None) if below else base), Text("′" * len(above))))
        case Scripts(base, below, above):
            base = Text("\u200b") if base == Braced(()) else _legible_node(base)
            return Scripts(base, below and _closed(below), above and _closed(above))
        case Environment("vmatrix", rows):
            return Fenced("|", (_legible_node(Environment("matrix", rows)),), "|")
        case Environment("aligned", rows):
            return _legible_node(Environment("matrix", tuple((sum(cells, ()),) for cells in rows)))
        case Environment(environment, rows):
            return Environment(
                environment, tuple(tuple((Text("\u00a0"), *_closed(cell)) for cell in row) for row in rows)
            )
        case Braced() | Radical() | Fenced() | Font() | Accent() | Boxed():
            return replace(node, body=_legible(node.body))
    return node


def tex(row: Nodes) -> str:
    """Units and decimal commas go in as text. As maths, LibreOffice slants the former and spaces out the latter."""

    def upright(found: re.Match[str]) -> str:
        return found[0] if r"\text" in found[0] else "{" + _LETTERS.sub(r"\\text{\g<0>}", found[1]) + "}"

    tex = _DECIMAL_COMMA.sub(r"{\\text{\1,\2}}", _UPRIGHT.sub(upright, portable(_closed(row))))
    # It also prints an error for a sign with nothing before it, as where a chain goes on to another line.
    return _OPENING_SIGN.sub("\\\\text{\u00a0}", tex)


def inlines(content: Inlines, longest: float = _LONGEST) -> list[Element]:
    """LibreOffice cuts off a formula that is wider than its line, so one of over `longest` ems is set term by term."""
    return [
        each
        for item in content
        for each in (_formula(item.latex, longest) if isinstance(item, Math) else [_inline(item)])
    ]


def _formula(latex: str, longest: float) -> list[Element]:
    if not (row := parse(latex)):
        return []
    if _is_quantity(row) and not re.search(r"[_^]", plain := plain_maths(latex, tie="\u00a0")):
        return [element("Str", plain)]
    parts = (element("Math", [element("InlineMath"), tex(term)]) for term in terms(row, longest))
    return [each for part in parts for each in (element("Str", "\u200b"), part)][1:]


def _inline(item: str | Code | LineBreak | Strong | Emphasis | CrossReference | Target) -> Element:
    match item:
        case str():
            return element("Str", visible(item))
        case Code(text):
            return element("Code", [attributes(), visible(text)])
        case LineBreak():
            return element("LineBreak")
        case Strong(content):
            return element("Strong", inlines(content))
        case Emphasis(content):
            return element("Emph", inlines(content))
        case CrossReference(anchor, content, paged):
            page = [_inline(", p.\u00a0"), field(f"PAGEREF {bookmark(anchor)}")] * paged
            return element("Link", [attributes(), inlines(content) + page, [f"#{bookmark(anchor)}", ""]])
        case Target(anchor, content):
            return element("Span", [attributes(), bookmarked(anchor, inlines(content))])
        case _:
            assert_never(item)


def field(instruction: str) -> Element:
    """Something that the word processor works out, such as the page of a bookmark."""
    return raw("RawInline", f'<w:fldSimple w:instr="{instruction}"><w:r><w:t></w:t></w:r></w:fldSimple>')


def bookmark(anchor: str) -> str:
    """The name of an anchor's bookmark. Word allows forty letters, digits and underscores."""
    return "at_" + sha256(anchor.encode()).hexdigest()[:16]


def bookmarked(anchor: str, content: list[Element]) -> list[Element]:
    """The content as a place that links can jump to, if there is an anchor."""
    if not anchor:
        return content
    name = bookmark(anchor)
    number = int(name[-7:], 16)
    start, end = f'<w:bookmarkStart w:id="{number}" w:name="{name}"/>', f'<w:bookmarkEnd w:id="{number}"/>'
    return [raw("RawInline", start), *content, raw("RawInline", end)]


def paragraph(content: list[Element], style: str, *, keep: bool = False, settings: str = "") -> Element:
    """`keep` holds it to the next. `word_styles.dressed` puts these properties in place of pandoc's own."""
    properties = f'<w:pPr><w:pStyle w:val="{style}"/>{"<w:keepNext/>" * keep}{settings}</w:pPr>'
    # Within a span, pandoc does not move a displayed formula to a paragraph of its own.
    return element("Para", [element("Span", [attributes(), [raw("RawInline", properties), *content]])])
