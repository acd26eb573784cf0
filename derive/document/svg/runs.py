"""Words and simple maths as runs of SVG text, each with its style."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from derive.latex_maths import nodes
from derive.latex_maths.parse import parse
from derive.latex_maths.symbols import ACCENTS
from derive.text.inline import Inlines, Math, source

Style = dict[str, str]
_Run = tuple[str, Style]
# The keywords `sub` and `super` do nothing in a font that states no offsets for them.
_BELOW, _ABOVE = ({"font-size": "75%", "baseline-shift": shift} for shift in ("-0.25em", "0.5em"))


def runs_of(content: Inlines) -> list[_Run]:
    runs: list[_Run] = []
    for item in content:
        runs += _maths(parse(item.latex), {}, True) if isinstance(item, Math) else [(source((item,)), {})]
    return [("".join(text for text, _ in alike), style) for style, alike in groupby(runs, lambda run: run[1])]


def _maths(formula: nodes.Nodes, style: Style, is_italic: bool) -> Iterator[_Run]:
    def inner(body: nodes.Nodes) -> Iterator[_Run]:
        return _maths(body, style, is_italic)

    def grouped(body: nodes.Nodes) -> list[_Run]:
        return [*inner(body)] if len(body) == 1 else [("(", style), *inner(body), (")", style)]

    for part in formula:
        match part:
            case nodes.Symbol(character, _, role):
                slanted = {"font-style": "italic"} if role == "letter" and is_italic else {}
                yield f"\u00a0{character}\u00a0" if role == "relation" else character, style | slanted
            case nodes.Number(text) | nodes.Text(text) | nodes.Operator(text):
                yield text, style
            case nodes.Space(_, em):
                yield "\u00a0" * (em > 0), style
            case nodes.Scripts(base, below, above):
                yield from inner((base,))
                yield from _maths(below or (), style | _BELOW, is_italic)
                for text, own in _maths(above or (), style | _ABOVE, is_italic):
                    yield (text.replace("∘", "°"), style) if text in ("∘", "′") else (text, own)
            case nodes.Fraction(_, above, below):
                yield from (*grouped(above), ("/", style), *grouped(below))
            case nodes.Radical(body, index):
                yield from _maths(index, style | _ABOVE, is_italic)
                yield from (("√", style), *grouped(body))
            case nodes.Fenced(left, body, right):
                yield from ((left, style), *inner(body), (right, style))
            case nodes.Font(command, body):
                is_bold = command in ("mathbf", "boldsymbol")
                own = style | ({"font-weight": "bold"} if is_bold else {})
                yield from _maths(body, own, command not in ("mathrm", "mathbf"))
            case nodes.Accent(command, body):
                runs = list(inner(body))
                yield from (*runs, (ACCENTS[command], runs[-1][1] if runs else style))
            case nodes.Braced(body) | nodes.Boxed(body):
                yield from inner(body)
            case nodes.Environment(_, rows):
                yield from (run for row in rows for cell in row for run in inner(cell))
