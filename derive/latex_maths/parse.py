"""A strict reader of LaTeX maths. Writers print only what has passed through it, so a formula cannot be a program."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import Any

from derive.errors import Refusal, invalid, suggestion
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
from derive.latex_maths.symbols import (
    ACCENTS,
    ENVIRONMENT_SYNONYMS,
    ENVIRONMENTS,
    FENCES,
    FONT_SWITCHES,
    FONTS,
    FRACTIONS,
    HINTS,
    NAMED_OPERATORS,
    OPERATORS,
    PRIME,
    RING,
    SPACES,
    SYMBOLS,
    SYNONYMS,
)
from derive.text.phrases import Words

MAX_LENGTH = 20_000
MAX_DEPTH = 20
MAX_COLUMNS = 10

_say = Words(__file__)
_TOKEN = re.compile(r"\s*(\\[A-Za-z]+|\\.|[0-9]+(?:(?:\.|\{,\})[0-9]+)*|\S|$)", re.DOTALL)
_CHARACTER = re.compile(r"\s*(\\[A-Za-z]+|\\.|\S|$)", re.DOTALL)
_TEXT = re.compile(r"\\[A-Za-z]+ *|\\.|[^\\{}~]+|.|$", re.DOTALL)
_NAME = re.compile(r"\s*\{\s*([^\W_]+\*?)\s*\}")
_COLUMNS = re.compile(r"\s*\{[lcr ]+\}")
ROW_GAP = re.compile(r"\[[0-9.]+ ?(?:pt|mm|cm|em|ex)\]")
_TEXT_ESCAPES = {
    **{f"\\{character}": character for character in "{}$&#%_ "},
    **{r"\textbackslash": "\\", r"\textasciicircum": "^", r"\textasciitilde": "~", r"\textdegree": "°"},
    **{r"\,": "\u202f", "~": "\u00a0"},
}
_RAISED = dict(zip("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-", strict=True))
_ENDS = frozenset(("", "}", "&", "\\\\", r"\right", r"\end"))
_MARKS = frozenset(("^", "_", "'", "°", *_RAISED))
_SINGLES: dict[str, Node] = {**SYMBOLS, **OPERATORS, **NAMED_OPERATORS, **SPACES}
_STRUCTURES = (*FRACTIONS, *FONTS, *ACCENTS, "sqrt", "left", "right", "boxed", "text", "operatorname", "begin", "end")


@lru_cache(maxsize=4096)
def parse(latex: str) -> Nodes:
    """The formula's nodes. Anything outside the subset is refused, by name."""
    reader = _LatexParser(unicodedata.normalize("NFC", latex))
    if len(latex) > MAX_LENGTH:
        raise reader.refusal("too_long", limit=MAX_LENGTH)
    nodes = reader.sequence()
    reader.expect("")
    return nodes


def _ends_in_angle(nodes: list[Node]) -> bool:
    return next((node for node in reversed(nodes) if not isinstance(node, Space)), None) == SYMBOLS["∠"]


class _LatexParser:
    def __init__(self, source: str) -> None:
        self.source = source
        self.position = 0
        self.depth = 0

    def refusal(self, key: str, **fillers: Any) -> Refusal:
        shown = self.source if len(self.source) <= 60 else self.source[:60] + "…"
        mentions = [fillers["name"]] if "name" in fillers else []
        return invalid(_say("in_formula", formula=shown, fault=_say(key, **fillers)), *mentions)

    def peek(self) -> str:
        match = _TOKEN.match(self.source, self.position)
        return SYNONYMS.get(match[1], match[1]) if match else ""

    def take(self, pattern: re.Pattern[str] = _TOKEN) -> str:
        match = pattern.match(self.source, self.position)
        if not match:
            return ""
        self.position = match.end()
        token = match[match.lastindex or 0]
        return SYNONYMS.get(token, token) if pattern in (_TOKEN, _CHARACTER) else token

    def expect(self, wanted: str) -> None:
        found = self.take()
        if found != wanted:
            raise self.refusal("misplaced", name=found) if found else self.refusal("unclosed", name=wanted)

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise self.refusal("too_deep", limit=MAX_DEPTH)

    def sequence(self, stop: str = "") -> Nodes:
        self.descend()
        nodes: list[Node] = []
        while (token := self.peek()) not in _ENDS and token != stop:
            if token in HINTS:
                self.take()
            elif token[0] == "\\" and token[1:] in FONT_SWITCHES:
                nodes.append(Font(FONT_SWITCHES[self.take()[1:]], self.sequence(stop)))
            elif token in _MARKS:
                nodes.append(self.scripts(nodes.pop() if nodes else Braced(())))
            elif token in ("-", "−") and _ends_in_angle(nodes):
                # The sign of a phasor's angle, which TeX would space as a subtraction.
                nodes.append(Braced((self.atom(self.take()),)))
            else:
                nodes.append(self.atom(self.take()))
        self.depth -= 1
        return tuple(nodes)

    def scripts(self, base: Node) -> Scripts:
        below: Nodes | None = None
        above: Nodes | None = None
        primes: Nodes = ()
        while (token := self.peek()) in _MARKS:
            self.take()
            if (below if token == "_" else above) is not None:
                raise self.refusal("doubled", name=token)
            if token == "_":
                below = self.argument(token)
            elif token == "'":
                primes += (PRIME,)
            elif token == "^":
                above = self.argument(token)
            elif token == "°":
                above = (RING,)
            else:
                raised = _RAISED[token]
                while self.peek() in _RAISED:
                    raised += _RAISED[self.take()]
                above = parse(raised)
        return Scripts(base, below, primes + (above or ()) if primes else above)

    def argument(self, command: str) -> Nodes:
        token = self.take(_CHARACTER)
        if token in _ENDS or token in _MARKS:
            raise self.refusal("no_argument", name=command)
        if token == "{":
            return self.braced()
        self.descend()
        node = self.atom(token)
        self.depth -= 1
        return (node,)

    def braced(self) -> Nodes:
        body = self.sequence()
        self.expect("}")
        return body

    def atom(self, token: str) -> Node:
        if token in _SINGLES:
            return _SINGLES[token]
        if "0" <= token[0] <= "9":
            return Number(token.replace("{,}", ","))
        if token == "{":
            return Braced(self.braced())
        if token[0] == "\\" and token[1:].isspace():
            return SPACES["\\ "]
        if token[0] == "\\":
            return self.command(token)
        if token in "%#$":
            raise self.refusal("bare", name=token)
        if not token.isprintable():
            raise self.refusal("misplaced", name=f"U+{ord(token):04X}")
        return Text(token)

    def command(self, token: str) -> Node:
        name = token[1:]
        if name in FRACTIONS:
            return Fraction(name, self.argument(token), self.argument(token))
        if name in FONTS:
            return Font(name, self.argument(token))
        if name in ACCENTS:
            return Accent(name, self.argument(token))
        match name:
            case "text":
                return self.text(token)
            case "tag":
                return Braced((SPACES[r"\qquad"], Text(f"({self.text(token).text})")))
            case "boxed":
                return Boxed(self.argument(token))
            case "sqrt":
                return self.root()
            case "left":
                left, body = self.fence(token), self.sequence()
                self.expect(r"\right")
                return Fenced(left, body, self.fence(r"\right"))
            case "operatorname":
                if not (function := self.take(_NAME)).isalnum():
                    raise self.refusal("no_name", name=token)
                return Operator(function)
            case "begin":
                return self.grid()
        known = [typed for typed in _SINGLES if typed[0] == "\\"] + [f"\\{one}" for one in _STRUCTURES]
        raise self.refusal("unknown_command", name=token, hint=suggestion(token, known))

    def root(self) -> Radical:
        index: Nodes = ()
        if self.peek() == "[":
            self.take()
            index = self.sequence("]")
            self.expect("]")
        return Radical(self.argument(r"\sqrt"), index)

    def fence(self, command: str) -> str:
        token = self.take(_CHARACTER)
        if token == ".":
            return ""
        symbol = SYMBOLS.get(token)
        if not isinstance(symbol, Symbol) or symbol.character not in FENCES:
            raise self.refusal("no_bracket", name=command)
        return symbol.character

    def text(self, command: str) -> Text:
        if self.take() != "{":
            raise self.refusal("no_argument", name=command)
        pieces, depth = [], 1
        while depth:
            piece = self.take(_TEXT)
            if not piece:
                raise self.refusal("unclosed", name="}")
            if piece in ("{", "}"):
                depth += 1 if piece == "{" else -1
            elif piece[0] in "\\~":
                escape = piece if len(piece) == 2 else piece.rstrip()
                if escape not in _TEXT_ESCAPES:
                    raise self.refusal("command_in_text", name=escape)
                pieces.append(_TEXT_ESCAPES[escape])
            else:
                pieces.append(piece)
        return Text("".join(pieces))

    def grid(self) -> Environment:
        typed = self.take(_NAME)
        if not typed:
            raise self.refusal("no_name", name=r"\begin")
        if typed == "array" and not self.take(_COLUMNS):
            raise self.refusal("array_columns")
        environment = ENVIRONMENT_SYNONYMS.get(typed.removesuffix("*"), typed)
        if environment not in ENVIRONMENTS:
            raise self.refusal("unknown_environment", name=environment, hint=suggestion(environment, ENVIRONMENTS))
        rows = [[self.sequence()]]
        while (token := self.peek()) in ("&", "\\\\"):
            self.take()
            if token != "&":
                self.take(ROW_GAP)
                rows.append([])
            rows[-1].append(self.sequence())
        if self.take() != r"\end" or self.take(_NAME) != typed:
            raise self.refusal("unclosed", name=rf"\end{{{typed}}}")
        if len(rows) > 1 and rows[-1] == [()]:
            rows.pop()
        limit = 2 if environment == "cases" else MAX_COLUMNS
        if max(map(len, rows)) > limit:
            raise self.refusal("too_many_columns", name=environment, limit=limit)
        return Environment(environment, tuple(map(tuple, rows)))
