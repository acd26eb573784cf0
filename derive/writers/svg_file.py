"""A scene as a small SVG file, for the pages of a learning platform.

Its labels are text in the reader's own serif font, which makes it far smaller than one with outlines and far quicker
to write than a PNG. Each is held to the width for which it was placed, whatever that font is.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from html import escape
from itertools import groupby
from typing import NamedTuple

from derive.figures.metrics import EM, label_box
from derive.figures.scene import LABEL_POINTS, Label, Scene
from derive.latex_maths import nodes
from derive.latex_maths.nodes import Node, Nodes
from derive.latex_maths.parse import parse
from derive.text.inline import Code, Emphasis, Inlines, LineBreak, Math, source
from derive.writers.palette import COLOURS
from derive.writers.palette import millimetres as mm
from derive.writers.plain import plain_maths, visible
from derive.writers.portable import portable
from derive.writers.typst_figures import svg_lines

PIXELS_PER_MM = 5
_MARGIN = 2  # millimetres on each side
_FONTS = "Times New Roman,Liberation Serif,Times,serif"
_SCRIPT = 0.75
_LOWERED, _RAISED = 0.22, -0.38  # ems
_ON_THE_LINE = {"∘": "°", "′": "′"}


class _TextRun(NamedTuple):
    """`shift` is in ems, downwards."""

    text: str
    italic: bool = False
    shift: float = 0.0


def pixels(scene: Scene) -> tuple[int, int]:
    return round((scene.width + 2 * _MARGIN) * PIXELS_PER_MM), round(scene.height * PIXELS_PER_MM)


def svg_file(scene: Scene) -> bytes:
    """On white, so that it can be read on a dark page too."""
    width, height = pixels(scene)
    labels = "".join(_label(shape, scene.height) for shape in scene.shapes if isinstance(shape, Label))
    # Text is set in tenths of a millimetre: some readers will not draw a font that is three units high.
    return (
        f"<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' "
        f"viewBox='-{_MARGIN} 0 {mm(scene.width + 2 * _MARGIN)} {mm(scene.height)}'>"
        f"<rect x='-{_MARGIN}' width='100%' height='100%' fill='#fff'/>"
        f"{svg_lines(scene)}<g transform='scale(.1)' font-family='{_FONTS}' font-size='{10 * EM:.0f}' "
        f"fill='#{COLOURS['ink']}' xml:space='preserve'>{labels}</g></svg>"
    ).encode()


def _label(label: Label, height: float) -> str:
    left, bottom, right, top = label_box(label)
    zoom = label.size / LABEL_POINTS
    x, y = label.at[0] / zoom, (height - (bottom + top) / 2) / zoom + 0.3 * EM
    width, sized = (right - left) / zoom, f" transform='scale({zoom:.3f})'" * (zoom != 1)
    side = "" if "west" in label.anchor else f" text-anchor='{'end' if 'east' in label.anchor else 'middle'}'"
    colour = "" if label.colour == "ink" else f" fill='#{COLOURS[label.colour]}'"
    held = f" textLength='{10 * width:.0f}' lengthAdjust='spacingAndGlyphs'" * (width > 2 * EM)
    return f"<text x='{10 * x:.0f}' y='{10 * y:.0f}'{sized}{side}{colour}{held}>{_spans(label.content)}</text>"


@lru_cache(maxsize=4096)
def _spans(content: Inlines) -> str:
    spans, level = [], 0.0
    for (italic, shift), runs in groupby((run for run in _prose(content) if run.text), lambda run: run[1:]):
        text = escape(visible("".join(run.text for run in runs)), quote=False).replace(" ", "\u00a0")
        style = " font-style='italic'" * italic + f" font-size='{10 * EM * _SCRIPT:.0f}'" * bool(shift)
        style += f" dy='{10 * EM * (shift - level):.1f}'" * (shift != level)
        spans.append(f"<tspan{style}>{text}</tspan>" if style else text)
        level = shift
    return "".join(spans)


def _prose(content: Inlines, italic: bool = False) -> Iterator[_TextRun]:
    for item in content:
        if isinstance(item, (str, Code, LineBreak)):
            yield _TextRun(source((item,)), italic)
        elif isinstance(item, Math):
            yield from _row(parse(item.latex), True, 0.0)
        else:
            yield from _prose(item.content, italic or isinstance(item, Emphasis))


def _row(row: Nodes, italic: bool, shift: float) -> Iterator[_TextRun]:
    after_sign = True
    for node in row:
        role = node.role if isinstance(node, nodes.Symbol) else ""
        is_spaced = not shift and len(row) > 1 and (role == "relation" or (role == "binary" and not after_sign))
        yield _TextRun("\u2009" * is_spaced)
        runs = list(_node(node, italic, shift))
        # On one line, a fraction would seem to take in what follows it.
        is_exposed = isinstance(node, nodes.Fraction) and len(runs) > 1 and node is not row[-1]
        yield from (_TextRun("(", False, shift), *runs, _TextRun(")", False, shift)) if is_exposed else runs
        yield _TextRun("\u2009" * (is_spaced or (not shift and len(row) > 1 and role == "punctuation")))
        after_sign = role in ("binary", "relation", "open", "punctuation")


def _node(node: Node, italic: bool, shift: float) -> Iterator[_TextRun]:
    match node:
        case nodes.Symbol(character, _, role):
            is_slanted = italic and role == "letter" and not re.match("[Α-Ω]", character)
            yield _TextRun(character.replace("⋅", "·"), is_slanted, shift)
        case nodes.Number(text) | nodes.Text(text):
            yield _TextRun(text, False, shift)
        case nodes.Operator(name):
            yield _TextRun(name + "\u2009" * (not shift), False, shift)
        case nodes.Space(_, em):
            yield _TextRun(" " if em > 0.2 else "\u2009" if em > 0 else "", False, shift)
        case nodes.Braced(body) | nodes.Boxed(body):
            yield from _row(body, italic, shift)
        case nodes.Font(command, body):
            yield from _row(body, command in ("mathit", "boldsymbol"), shift)
        case nodes.Fenced(left, body, right):
            yield from (_TextRun(left, False, shift), *_row(body, italic, shift), _TextRun(right, False, shift))
        case nodes.Scripts(base, below, above):
            yield from _node(base, italic, shift)
            yield from _row(below or (), italic, shift + _LOWERED)
            for run in _row(above or (), italic, shift + _RAISED):
                yield _TextRun(_ON_THE_LINE[run.text], False, shift) if run.text in _ON_THE_LINE else run
        case nodes.Fraction() if len(vulgar := plain_maths(portable((node,)))) == 1:
            yield _TextRun(vulgar, False, shift)
        case nodes.Fraction(_, numerator, denominator):
            for part, sign in ((numerator, "/"), (denominator, "")):
                yield from _row(part if len(part) == 1 else (nodes.Fenced("(", part, ")"),), italic, shift)
                yield _TextRun(sign, False, shift)
        case _:
            yield _TextRun(plain_maths(portable((node,))), italic and isinstance(node, nodes.Accent), shift)
