"""A student's formula, read into a tree. Nothing is run as code, and what has two meanings is refused.

The parser of laws cannot serve: there `2 m` is two metres, and a product always has its sign.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from derive.classroom.answers.formula_symbols import PaperSymbols, flattened, say
from derive.errors import Refusal, invalid
from derive.formulas.tree import ONE, PI, Node, node
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE

LONGEST_FORMULA, DEEPEST_FORMULA = 2000, 30

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2}(?![0-9.,]))?)"
    r"|(?P<word>[^\W\d_](?:[\w']|\.(?=\w))*)|(?P<sign>\S)"
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_SIGNS = str.maketrans({**dict.fromkeys("×·⋅∙•", "*"), "∠": "@", "≈": "="})
_TYPESETTING = re.compile(r"\\(?:left|right|[,;! ])|\$")
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_ROOTS = {"√": "sqrt", "∛": "cbrt", "∜": "fourth"}
_ROOT_INDICES = {"cbrt": 3, "fourth": 4}
_TRIGONOMETRIC = ("sin", "cos", "tan")
_ARGUMENTS = {"atan2": (2, 2), "polar": (2, 2), "min": (2, 20), "max": (2, 20)}
_ONE_DEGREE = Node("measure", measure=Measure(math.pi / 180, DEGREE))


class _Token(NamedTuple):
    """`kind` is "number", "name", "pi", "function", "sign" or "end"."""

    kind: str
    text: str
    typed: str = ""
    is_spaced: bool = False


def read_formulas(text: str, symbols: PaperSymbols, has_thousands: bool = False) -> tuple[Node, ...]:
    """One formula, or several parted by semicolons. With `has_thousands`, `7,200` is a whole number."""
    if len(text) > LONGEST_FORMULA:
        raise invalid(say("too_long", limit=LONGEST_FORMULA))
    reader = _FormulaParser([*_tokens(_prepared(text, symbols), symbols, has_thousands), _Token("end", "")])
    trees = [reader.sum()]
    while reader.take(";", ","):
        trees.append(reader.sum())
    if reader.next.kind != "end":
        raise reader.stuck()
    return tuple(trees)


def _prepared(text: str, symbols: PaperSymbols) -> str:
    text = re.sub("(?<![0-9])[¼-¾⅐-⅞]", lambda match: f"({unicodedata.normalize('NFKC', match[0])})", text)
    if re.search("[¼-¾⅐-⅞]", text):
        raise invalid(say("two_numbers"))
    text = re.sub(r"\\(?:mathrm|text|operatorname)\{(\w*)\}", r"\1", _TYPESETTING.sub(" ", text))
    text = re.sub(r"\\(?:cdot|times)", "*", text)
    text = flattened(re.sub(r"(?<![_{])\\(?:[dt](?=frac))?", " ", text).replace("\\", "")).translate(_SIGNS)
    # What is before an equals sign names the answer, and a quote is how a spreadsheet marks text.
    text = re.sub(r"(^'?|;)(?:[^=;+*/^-]{0,40}=)?", lambda match: match[1].strip("'"), text).rstrip(". ")
    text = re.sub(r"[^\W\d_]+_\w+(?:,\w+)+", lambda match: _without_commas(match[0], symbols), text)
    if not symbols.has("Δ"):
        text = re.sub(r"(Δ|Delta)[ _](?=\w)", r"\1", text)
    return text if symbols.has("e") else re.sub(r"(?<![^\W\d])e ?\^ ?(?=\()", " exp", text)


def _without_commas(text: str, symbols: PaperSymbols) -> str:
    """Those of a subscript, as in `T_r,1`. Any other comma parts two formulas."""
    joined = text.replace(",", "")
    return joined if symbols.has(joined) else text


def _tokens(text: str, symbols: PaperSymbols, has_thousands: bool) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        typed, is_spaced = match[0], text[: match.start()].endswith(" ")
        if match["number"]:
            if any(mark in typed and symbols.has(mark) for mark in "eE"):
                raise invalid(say("power_of_ten", text=typed))
            mark = "" if has_thousands and _THOUSANDS.fullmatch(typed) else "."
            yield _Token("number", re.sub("[.,]", mark, re.sub(r"^\.", "0.", typed.lower())), typed, is_spaced)
        elif typed in _ROOTS:
            yield _Token("function", _ROOTS[typed], typed, is_spaced)
        elif match["sign"] or typed == "deg":
            yield _Token("sign", typed, typed, is_spaced)
        else:
            for place, (kind, name) in enumerate(_pieces(typed, symbols)):
                yield _Token(kind, name, typed, is_spaced and not place)


def _pieces(word: str, symbols: PaperSymbols) -> Iterator[tuple[str, str]]:
    """A point between two symbols multiplies them, unless it is part of a long name."""
    for each in [word] if symbols.has(word) else word.split("."):
        yield from symbols.pieces(each)


class _FormulaParser:
    def __init__(self, tokens: list[_Token]) -> None:
        self.tokens, self.at, self.depth, self.is_in_bars = tokens, 0, 0, False

    @property
    def next(self) -> _Token:
        return self.tokens[self.at]

    def sees(self, *signs: str) -> bool:
        return self.next.kind == "sign" and self.next.text in signs

    def take(self, *signs: str) -> str:
        if not self.sees(*signs):
            return ""
        self.at += 1
        return self.tokens[self.at - 1].text

    def stuck(self) -> Refusal:
        return invalid(say("unfinished") if self.next.kind == "end" else say("unexpected", text=self.next.typed[:40]))

    def sees_factor(self) -> bool:
        """Whether a factor follows with no sign before it."""
        return self.next.kind not in ("sign", "end") or self.sees(*_CLOSING) or (self.sees("|") and not self.is_in_bars)

    def sum(self) -> Node:
        terms, has_angle = list[Node](), False
        while (sign := self.take("+", "-")) or not terms:
            term = self.product()
            if self.take("@"):
                term, has_angle = Node("call", (term, self.phase()), "phasor"), True
            elif has_angle:
                raise invalid(say("angle_reach"))
            terms.append(Node("negative", (term,)) if sign == "-" else term)
        return Node("sum", tuple(terms)) if len(terms) > 1 else terms[0]

    def phase(self) -> Node:
        """A plain number is in degrees, unless it is small enough to be in radians."""
        angle = self.product()
        size = angle.args[0] if angle.op == "negative" else angle
        if size.op == "number" and 0 < float(size.name) < math.tau:
            raise invalid(say("bare_angle", text=size.name))
        return _in_degrees(angle)

    def product(self) -> Node:
        factors, bars = [self.power()], 0
        while (sign := self.take("*", "/")) or self.sees_factor():
            if not sign and self.next.kind == "number" and self.tokens[self.at - 1].kind == "number":
                raise invalid(say("two_numbers"))
            factor = self.power()
            if sign != "/":
                factors.append(factor)
                continue
            above = _product(factors)
            # `1/2 m v^2` is a half of it, but `a/2b` and `1/2m` are read both ways.
            is_fraction = above.op == factor.op == "number" and self.next.is_spaced
            if self.sees_factor() and not is_fraction:
                raise invalid(say("bar_reach", text=self.next.typed[:40]))
            factors, bars = [Node("quotient", (above, factor))], bars + 1
            if bars + self.depth > DEEPEST_FORMULA:
                raise invalid(say("too_deep"))
        return _product(factors)

    def power(self) -> Node:
        self.depth += 1
        if self.depth > DEEPEST_FORMULA:
            raise invalid(say("too_deep"))
        if self.take("-"):
            tree = Node("negative", (self.power(),))
        else:
            tree = self.atom()
            if self.take("^"):
                tree = Node("power", (tree, self.exponent()))
        self.depth -= 1
        return tree

    def exponent(self) -> Node:
        tree = self.power()
        is_run_on = self.tokens[self.at - 1].kind == "name" and self.sees_factor() and not self.next.is_spaced
        if is_run_on or (tree in (ONE, -ONE) and self.sees("/") and self.tokens[self.at + 1].kind == "number"):
            raise invalid(say("exponent_reach"))
        return tree

    def atom(self) -> Node:
        token = self.next
        if self.sees(*_CLOSING):
            return self.bracketed()[0]
        if self.take("|"):
            outer, self.is_in_bars = self.is_in_bars, True
            inner, self.is_in_bars = self.sum(), outer
            if not self.take("|"):
                raise self.stuck()
            return Node("call", (inner,), "abs")
        if self.take("deg"):
            return _ONE_DEGREE
        if token.kind in ("sign", "end"):
            raise self.stuck()
        self.at += 1
        if token.kind == "function":
            return self.function(token)
        if token.kind == "number":
            number = Node("number", name=token.text)
            return _in_degrees(number) if self.take("°", "deg") else number
        return PI if token.kind == "pi" else node(token.text)

    def bracketed(self, fewest: int = 1, most: int = 1) -> list[Node]:
        if not (opening := self.take(*_CLOSING)):
            raise self.stuck()
        outer, self.is_in_bars = self.is_in_bars, False
        trees = [self.sum()]
        while len(trees) < most and self.take(",", ";"):
            trees.append(self.sum())
        if len(trees) < fewest or not self.take(_CLOSING[opening]):
            raise self.stuck()
        self.is_in_bars = outer
        return trees

    def function(self, token: _Token) -> Node:
        name = token.text
        if name == "frac":
            return Node("quotient", (*self.bracketed(), *self.bracketed()))
        if name in _ARGUMENTS:
            first, *rest = self.bracketed(*_ARGUMENTS[name])
            if name == "polar":
                return Node("call", (first, Node("product", (rest[0], _ONE_DEGREE))), "phasor")
            return Node("call", (first, *rest), name)
        raised = self.raised() if name in _TRIGONOMETRIC and self.take("^") else None
        index = node(_ROOT_INDICES[name]) if name in _ROOT_INDICES else None
        is_square = name == "sqrt" and self.sees("[")
        argument = self.bracketed()[0] if self.sees(*_CLOSING) else self.bare_argument(token)
        if is_square and self.sees("{"):
            index, argument = argument, self.bracketed()[0]
        if name in _TRIGONOMETRIC and argument.op == "number" and float(argument.name):
            raise invalid(say("bare_angle", text=argument.name))
        tree = Node("power", (argument, Node("quotient", (ONE, index)))) if index else Node("call", (argument,), name)
        return Node("power", (tree, raised)) if raised else tree

    def raised(self) -> Node:
        """The 2 of sin²."""
        if self.next.kind != "number":
            raise self.stuck()
        self.at += 1
        return Node("number", name=self.tokens[self.at - 1].text)

    def bare_argument(self, function: _Token) -> Node:
        """`sin 2θ cos θ` and `√3/2` are plain. `√2gh` and `sin θ/2` are not."""
        if self.next.kind not in ("number", "name", "pi"):
            raise self.stuck()
        tree, is_root = self.atom(), function.text in _ROOTS.values()
        if tree.op == "number" and not is_root and self.next.kind == "name" and not self.next.is_spaced:
            tree = Node("product", (tree, self.atom()))
        goes_on = self.sees_factor() and self.next.kind != "function"
        if goes_on or self.sees("^") or (self.sees("/") and tree.names):
            raise invalid(say("function_reach", text=function.typed[:40]))
        return tree


def _product(factors: list[Node]) -> Node:
    return Node("product", tuple(factors)) if len(factors) > 1 else factors[0]


def _in_degrees(angle: Node) -> Node:
    """A plain number, that is. Any other angle is as it stands."""
    if angle.op == "negative":
        return Node("negative", (_in_degrees(angle.args[0]),))
    if angle.op != "number":
        return angle
    if not math.isfinite(degrees := float(angle.name)):
        raise invalid(say("unexpected", text=angle.name[:40]))
    return Node("measure", measure=Measure(math.radians(degrees), DEGREE))
