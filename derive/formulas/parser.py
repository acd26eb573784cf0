"""Typed expressions, equations and conditions. Nothing is run as code, and length and depth are capped."""

from __future__ import annotations

import re
from collections.abc import Container, Mapping
from difflib import get_close_matches
from functools import lru_cache

from derive.errors import Refusal, invalid, suggestion
from derive.formulas.tree import PI, Node
from derive.quantities.reading import read
from derive.quantities.units import is_unit
from derive.text.phrases import Phrase, Words

say = Words(__file__)
LONGEST_EXPRESSION = 1000
DEEPEST_EXPRESSION = 40

Functions = Mapping[str, tuple[int, int]]
# name: (fewest arguments, most arguments)
CALCULATOR: Functions = {
    **dict.fromkeys(["sqrt", "exp", "ln", "sin", "cos", "tan", "asin", "acos", "atan"], (1, 1)),
    **dict.fromkeys(["abs", "conj", "re", "im", "arg"], (1, 1)),
    **{"atan2": (2, 2), "polar": (2, 2), "min": (1, 100), "max": (1, 100)},
}
# In a law, `phasor(size, angle)` takes an angle where the calculator's `polar` takes a number of degrees.
IN_LAWS: Functions = {
    **{name: count for name, count in CALCULATOR.items() if name != "polar"},
    **{"phasor": (2, 2), "integral": (4, 4), "diff": (2, 2)},
    **dict.fromkeys(["sum", "product", "ceil", "floor", "sinh", "cosh"], (1, 1)),
}

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?)|(?P<name>[^\W\d]\w*(?:\.\w+)*|[%°])"""
    r"""|(?P<word>"[^"]*"|'[^']*')|(?P<sign><=|>=|==|!=|[-+*/^(),<>=]))"""
)
_SPELLINGS = {"**": "^", "−": "-", "×": "*", "·": "*", "≤": "<=", "≥": ">=", "≠": "!=", "π": "pi", "²": "^2", "³": "^3"}
_SPELLINGS |= {"°C": "degC", "ºC": "degC", "–": "-", "⋅": "*", "÷": "/", **dict.fromkeys("“”‘’", '"')}
_COMPARISONS = ("<", "<=", ">", ">=", "==", "!=", "=")


class _Parser:
    def __init__(self, text: str, functions: Functions, names: Container[str]) -> None:
        if len(text) > LONGEST_EXPRESSION:
            raise invalid(say("too_long", limit=LONGEST_EXPRESSION))
        self.text, self.functions, self.names, self.depth, self.at = text, functions, names, 0, 0
        for typed, plain in _SPELLINGS.items():
            text = text.replace(typed, plain)
        self.tokens: list[tuple[str, str]] = []
        at, text = 0, text.rstrip()
        while at < len(text):
            match = _TOKEN.match(text, at)
            if not match or not match.lastgroup:
                raise invalid(say("unexpected", found=text[at:].strip()[0], text=self.text))
            self.tokens.append((match.lastgroup, match[match.lastgroup]))
            at = match.end()

    def peek(self, ahead: int = 0) -> tuple[str, str]:
        return self.tokens[self.at + ahead] if self.at + ahead < len(self.tokens) else ("end", "")

    def take(self, *signs: str) -> str:
        if self.peek()[1] not in signs:
            return ""
        self.at += 1
        return self.tokens[self.at - 1][1]

    def stuck(self) -> Refusal:
        found = self.peek()[1]
        return invalid(say("unexpected", found=found, text=self.text) if found else say("unfinished", text=self.text))

    def hint_for(self, function: str) -> Phrase:
        if function in self.names:
            return say("product_meant", name=function)
        if function.lower() in ("log", "log10", "lg"):
            return say("logarithms")
        near = get_close_matches(function[:80], self.functions)
        return suggestion(function, self.functions) if near else say("functions_are", names=", ".join(self.functions))

    def whole(self, tree: Node) -> Node:
        if self.peek()[0] != "end":
            raise self.stuck()
        if _depth(tree) > DEEPEST_EXPRESSION:
            raise invalid(say("too_deep", limit=DEEPEST_EXPRESSION))
        return tree

    def logic(self, word: str = "or") -> Node:
        parts = [self.logic("and") if word == "or" else self.negation()]
        while self.take(word):
            parts.append(self.logic("and") if word == "or" else self.negation())
        return Node("logic", tuple(parts), word) if len(parts) > 1 else parts[0]

    def negation(self) -> Node:
        if self.peek()[1] == "not" and "not" not in self.names and self.take("not"):
            return Node("logic", (self.comparison(),), "not")
        return self.comparison()

    def comparison(self) -> Node:
        left, links = self.sum(), []
        while sign := self.take(*_COMPARISONS):
            right = self.sum()
            links.append(Node("compare", (left, right), "==" if sign == "=" else sign))
            left = right
        return Node("logic", tuple(links), "and") if len(links) > 1 else links[0] if links else left

    def sum(self) -> Node:
        terms = [self.term()]
        while sign := self.take("+", "-"):
            terms.append(self.term() if sign == "+" else Node("negative", (self.term(),)))
        return Node("sum", tuple(terms)) if len(terms) > 1 else terms[0]

    def term(self) -> Node:
        negative = self.take("+", "-") == "-"
        tree = self.power()
        while sign := self.take("*", "/"):
            factor = self.power()
            if sign == "/":
                tree = Node("quotient", (tree, factor))
            else:
                tree = Node("product", (*(tree.args if tree.op == "product" else (tree,)), factor))
        return Node("negative", (tree,)) if negative else tree

    def power(self) -> Node:
        self.depth += 1
        if self.depth > DEEPEST_EXPRESSION:
            raise invalid(say("too_deep", limit=DEEPEST_EXPRESSION))
        if self.take("-"):
            tree = Node("negative", (self.power(),))
        else:
            tree = self.atom()
            if self.take("^"):
                tree = Node("power", (tree, self.power()))
        self.depth -= 1
        return tree

    def atom(self) -> Node:
        kind, text = self.peek()
        if self.take("("):
            return self.closed(self.logic())
        if kind not in ("number", "name", "word") or text in ("and", "or", "%", "°"):
            raise self.stuck()
        self.at += 1
        if kind == "word":
            return Node("word", name=text[1:-1])
        if kind == "number":
            read(text)
            unit = self.unit()
            return Node("measure", measure=read(f"{text} {unit}")) if unit else Node("number", name=text)
        if not self.take("("):
            return PI if text == "pi" else Node("name", name=text)
        if text not in self.functions:
            raise invalid(say("unknown_function", name=text, hint=self.hint_for(text)))
        args = [self.sum()]
        while self.take(","):
            args.append(self.sum())
        fewest, most = self.functions[text]
        if not fewest <= len(args) <= most:
            raise invalid(say("argument_count", name=text, count=fewest))
        return self.closed(Node("call", tuple(args), text))

    def closed(self, tree: Node) -> Node:
        if not self.take(")"):
            raise self.stuck()
        return tree

    def unit(self) -> str:
        """The unit after a number. It ends before any factor that is not a unit, or that names something else."""
        written = ""
        if self.peek()[1] == "1" and self.peek(1)[1] == "/" and is_unit(self.peek(2)[1]):
            written, self.at = "1", self.at + 1
        while True:
            skip = 1 if written else 0
            sign, name = self.peek()[1] if written else "", self.peek(skip)[1]
            if written and sign == "/" and name == "(" and (group := self.bracketed_unit()):
                written += group
                continue
            if not is_unit(name) or self.peek(skip + 1)[1] == "(":
                return written
            if written and (sign not in ("*", "/") or name in self.names):
                return written
            written, self.at = written + sign + name, self.at + skip + 1
            if self.take("^"):
                written += "^" + self.take("-") + self.peek()[1]
                self.at += 1

    def bracketed_unit(self) -> str:
        ahead = 2
        while (text := self.peek(ahead)[1]) != ")":
            is_power = self.peek(ahead)[0] == "number" and self.peek(ahead - 1)[1] == "^"
            if not (text in ("*", "^") or is_power or (is_unit(text) and text not in self.names)):
                return ""
            ahead += 1
        written = "".join(text for _, text in self.tokens[self.at : self.at + ahead + 1])
        self.at += ahead + 1
        return written


def _depth(tree: Node) -> int:
    level, depth = [tree], 0
    while level:
        level, depth = [arg for each in level for arg in each.args], depth + 1
    return depth


def parse(text: str, functions: Functions = IN_LAWS, names: Container[str] = ()) -> Node:
    """An expression or a condition. `names` are those that must not be taken for units, as `m` in `2 kg*m`."""
    parser = _Parser(text, functions, names)
    return parser.whole(parser.logic())


@lru_cache(maxsize=2048)
def parse_equation(text: str) -> tuple[Node, Node]:
    tree = parse(text)
    if tree.op != "compare" or tree.name != "==" or not all(map(_is_arithmetic, tree.args)):
        raise invalid(say("not_an_equation", text=text))
    return tree.args[0], tree.args[1]


def _is_arithmetic(tree: Node) -> bool:
    return tree.op not in ("compare", "logic", "word") and all(map(_is_arithmetic, tree.args))
