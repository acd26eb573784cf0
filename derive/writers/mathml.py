"""Formulas as MathML Core, which browsers set without any script, spaced by TeX's rules."""

from __future__ import annotations

import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from html import escape
from itertools import groupby
from typing import assert_never

from derive.latex_maths import nodes
from derive.latex_maths.nodes import Node, Nodes
from derive.latex_maths.symbols import ENVIRONMENTS, PRIME
from derive.writers.plain import NO_BREAK, visible
from derive.writers.portable import is_tall

_THIN, _MEDIUM, _THICK = "0.1667em", "0.2222em", "0.2778em"
_INTEGRALS = "∫∬∭∮"
# The signs that every browser spaces as TeX does, in the middle of a row and with no attribute.
_WELL_KNOWN = "+−±∓=<>≤≥≈≠"
_ALPHABETS = {"mathbf": "BOLD", "boldsymbol": "BOLD ITALIC", "mathcal": "SCRIPT"}
_RULE = '<mo stretchy="true">\u0332</mo>'
_ACCENTS = {
    **{name: f'<mo stretchy="false">{mark}</mo>' for name, mark in (("bar", "¯"), ("hat", "ˆ"), ("tilde", "˜"))},
    **{"dot": "<mo>˙</mo>", "ddot": "<mo>¨</mo>", "overline": _RULE},
    # Chromium sets a combining arrow to the left of its letter.
    "vec": '<mo stretchy="false" style="font-size:65%">→</mo>',
}
_LEFT, _RIGHT = "text-align:left;justify-items:start", "text-align:right;justify-items:end"
_COLUMNS = {
    "aligned": (f"{_RIGHT};padding-right:0", f"{_LEFT};padding-left:0"),
    "cases": (f"{_LEFT};padding-right:0", f"{_LEFT};padding-inline:1em 0"),
}


@lru_cache(maxsize=4096)
def to_mathml(row: Nodes, display: bool = False) -> str:
    """One `<math>` element that can stand in a line. With `display`, its fractions and sums are full size."""
    opening = '<math displaystyle="true">' if display else "<math>"
    return f"{opening}{''.join(_MathmlStyle().elements(row))}</math>"


def _role(node: Node | None) -> str:
    match node:
        case None:
            return "edge"
        case nodes.Symbol(role=role) if role not in ("letter", "digit"):
            return role
        case nodes.Scripts(base=base):
            return _role(base)
        case nodes.Operator():
            return "function"
        case _:
            return "ordinary"


def _in_alphabet(character: str, font: str) -> str:
    """MathML Core has no fonts, only Unicode's mathematical letters. One that has no such form stays as it is."""
    if not (alphabet := _ALPHABETS.get(font)):
        return character
    name = " ".join(
        word for word in unicodedata.name(character, "").split() if word not in ("LATIN", "GREEK", "LETTER")
    )
    for candidate in (f"MATHEMATICAL {alphabet} {name}", f"{alphabet} {name}", f"MATHEMATICAL BOLD {name}"):
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            if font == "mathcal" and candidate.startswith(alphabet):
                break
    return character


def _sign(character: str, left: str = "0", right: str = "0", more: str = "") -> str:
    return f'<mo lspace="{left}" rspace="{right}"{more}>{escape(character, quote=False)}</mo>'


@dataclass(frozen=True)
class _MathmlStyle:
    """The font in force, and whether this is a subscript or a superscript, where signs have no space round them."""

    font: str = ""
    is_script: bool = False

    def row(self, body: Nodes) -> str:
        """Exactly one element."""
        elements = self.elements(body)
        return elements[0] if len(elements) == 1 else f"<mrow>{''.join(elements)}</mrow>"

    def elements(self, body: Nodes) -> list[str]:
        body = self._with_words(body)
        solid = [node for node in body if not isinstance(node, nodes.Space)]
        written, before, place = [], None, 0
        for node in body:
            if isinstance(node, nodes.Space):
                written.append(self.element(node))
                continue
            place += 1
            written.append(self.element(node, before, solid[place] if place < len(solid) else None))
            before = node
        return written

    def _with_words(self, body: Nodes) -> Nodes:
        """Upright letters that follow each other are one name."""
        if self.font != "mathrm":
            return body
        joined: list[Node] = []
        for is_letter, run in groupby(body, lambda node: isinstance(node, nodes.Symbol) and node.role == "letter"):
            if is_letter:
                word = "".join(each.character for each in run if isinstance(each, nodes.Symbol))
                joined.append(nodes.Symbol(word, word, "letter"))
            else:
                joined += run
        return tuple(joined)

    def element(self, node: Node, before: Node | None = None, after: Node | None = None) -> str:
        match node:
            case nodes.Symbol():
                return self._symbol(node, before, after)
            case nodes.Number(digits):
                return f"<mn>{''.join(_in_alphabet(each, self.font) for each in digits)}</mn>"
            case nodes.Text(text):
                return f"<mtext>{escape(visible(text), quote=False).replace(' ', NO_BREAK)}</mtext>"
            case nodes.Operator(name, limits):
                is_bracketed = isinstance(after, nodes.Fenced) and not any(map(is_tall, after.body))
                left = _THIN if _role(before) in ("ordinary", "close") else "0"
                right = _THIN if _role(after) in ("ordinary", "function", "large") and not is_bracketed else "0"
                return _sign(name, left, right, ' movablelimits="true"' * limits)
            case nodes.Space(em=em):
                return f'<mspace width="{em:.4g}em"/>' if em > 0 else f'<mspace style="margin-left:{em:.4g}em"/>'
            case nodes.Braced(body):
                return self.row(body)
            case nodes.Scripts():
                return self._scripts(node, before, after)
            case nodes.Fraction(command, numerator, denominator):
                size = {"tfrac": ' displaystyle="false"', "dfrac": ' displaystyle="true"'}.get(command, "")
                return f"<mfrac{size}>{self.row(numerator)}{self.row(denominator)}</mfrac>"
            case nodes.Radical(body, index) if index:
                return f"<mroot>{self.row(body)}{replace(self, is_script=True).row(index)}</mroot>"
            case nodes.Radical(body):
                return f"<msqrt>{self.row(body)}</msqrt>"
            case nodes.Fenced(left, body, right):
                # Browsers pad a bracket that can grow.
                return _fenced(left, self.row(body), right, left + right != "()" or any(map(is_tall, body)))
            case nodes.Font(command, body):
                return replace(self, font=command).row(body)
            case nodes.Accent("underline", body):
                return f'<munder accentunder="true">{self.row(body)}{_RULE}</munder>'
            case nodes.Accent(command, body):
                return f'<mover accent="true">{self.row(body)}{_ACCENTS[command.removeprefix("wide")]}</mover>'
            case nodes.Boxed(body):
                return f'<mrow class="boxed" style="border:.06em solid;padding:.25em .35em">{self.row(body)}</mrow>'
            case nodes.Environment():
                return self._table(node)
            case _:
                assert_never(node)

    def _symbol(self, symbol: nodes.Symbol, before: Node | None, after: Node | None) -> str:
        character, role = symbol.character, symbol.role
        if symbol == PRIME:  # Chromium leaves it in its text form, which a superscript raises a second time.
            return _sign(character, more=' class="prime"')
        if role in ("letter", "digit", "ordinary"):
            return self._name(symbol)
        if role in ("open", "close"):
            return _sign(character, more=' stretchy="false"')
        if role == "large":
            return _sign(character, _THIN if _role(before) in ("ordinary", "close") else "0", _THIN)
        fixed = "" if character in _WELL_KNOWN or role != "relation" else ' stretchy="false"'
        is_unary = _role(before) not in ("ordinary", "close") or _role(after) in ("relation", "close", "punctuation")
        if self.is_script or (role == "binary" and is_unary) or (before is None and after is None):
            return _sign(character, more=fixed)
        if role == "punctuation":
            return _sign(character, "0", _THIN)
        if character in _WELL_KNOWN and before not in (None, nodes.Braced(())) and after is not None:
            return f"<mo>{escape(character, quote=False)}</mo>"
        space = _MEDIUM if role == "binary" else _THICK
        return _sign(character, space if before else "0", space if after else "0", fixed)

    def _name(self, symbol: nodes.Symbol) -> str:
        text = escape("".join(_in_alphabet(each, self.font) for each in symbol.character), quote=False)
        if len(symbol.character) > 1:  # Firefox spaces a name of several letters as a function, unless it is boxed in.
            return f"<mrow><mspace/><mi>{text}</mi></mrow>"
        is_italic = self.font == "mathit" or text == "∂" or (symbol.role == "letter" and self.font != "mathrm")
        return f"<mi>{text}</mi>" if is_italic else f'<mi mathvariant="normal">{text}</mi>'

    def _scripts(self, node: nodes.Scripts, before: Node | None, after: Node | None) -> str:
        base, small = node.base, replace(self, is_script=True)
        is_sum = isinstance(base, nodes.Symbol) and base.role == "large" and base.character not in _INTEGRALS
        has_limits = is_sum or (isinstance(base, nodes.Operator) and base.limits)
        under, over = ("under", "over") if has_limits else ("sub", "sup")
        tag = "m" + under * bool(node.below) + over * bool(node.above)
        scripts = "".join(small.row(script) for script in (node.below, node.above) if script)
        written = self.element(base, before, after)
        return f"<{tag}>{written}{scripts}</{tag}>" if scripts else written

    def _table(self, table: nodes.Environment) -> str:
        is_aligned, styles = table.environment == "aligned", _COLUMNS.get(table.environment)

        def cell(column: int, body: Nodes) -> str:
            style = f' style="{styles[column % 2]}"' if styles else ""
            return f"<mtd{style}>{self.row((nodes.Braced(()), *body) if is_aligned and column % 2 else body)}</mtd>"

        rows = "".join(f"<mtr>{''.join(cell(*each) for each in enumerate(cells))}</mtr>" for cells in table.rows)
        left, right = ENVIRONMENTS[table.environment]
        return _fenced(left, f'<mtable displaystyle="{str(is_aligned).lower()}">{rows}</mtable>', right, True)


def _fenced(left: str, body: str, right: str, grows: bool) -> str:
    more = ' stretchy="true" symmetric="true"' if grows else ' stretchy="false"'
    opening, closing = (_sign(each, more=more) if each else "" for each in (left, right))
    return f"<mrow>{opening}{body}{closing}</mrow>"
