"""Formulas as MathML, which browsers set without any script."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from html import escape
from typing import TYPE_CHECKING

from derive.latex_maths.nodes import Nodes
from derive.writers.plain import NO_BREAK, visible
from derive.writers.portable import portable

if TYPE_CHECKING:
    from math_core import LatexToMathML

_PLACEHOLDER = re.compile(r"<mtext([^>]*)>(\d+)</mtext>")
# The digits round a decimal comma, which math-core writes as two numbers.
_SPLIT_NUMBER = re.compile(r'(?<=\d)</mn><mo rspace="0">,</mo><mn>')


@cache
def _converter() -> LatexToMathML:
    from math_core import LatexToMathML

    return LatexToMathML(fancy_error=False)


@lru_cache(maxsize=4096)
def to_mathml(row: Nodes, display: bool = False) -> str:
    """One `<math>` element that can stand in a line. With `display`, its fractions and sums are full size."""
    texts: list[str] = []

    def held(text: str) -> str:
        """math-core alters some characters and spaces of a text, so it sees only a number in its place."""
        texts.append(escape(visible(text), quote=False).replace(" ", NO_BREAK))
        return rf"\text{{{len(texts) - 1}}}"

    markup = _converter().convert_with_local_state(portable(row, held), displaystyle=display)
    markup = _SPLIT_NUMBER.sub(",", markup)
    markup = _PLACEHOLDER.sub(lambda match: f"<mtext{match[1]}>{texts[int(match[2])]}</mtext>", markup)
    # Chromium sets a combining arrow to the left of its letter.
    markup = markup.replace('<mo stretchy="false">\u20d7<', '<mo stretchy="false" style="font-size:65%">→<')
    # It also leaves the prime in its text form, which a superscript raises a second time.
    markup = markup.replace("<mo>′<", '<mo class="prime">′<')
    # Chromium has no menclose, so a style draws the box.
    box = '<mrow class="boxed" style="border:.06em solid;padding:.25em .35em">'
    markup = markup.replace('<menclose notation="box">', box).replace("</menclose>", "</mrow>")
    return markup.replace('<math display="block">', '<math displaystyle="true">', 1)
