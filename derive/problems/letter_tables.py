"""A given that is a letter, `{ letter = "C_0" }`, or a formula over letters, `{ letter = "2*C_0" }`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from derive.errors import invalid
from derive.files import only_keys
from derive.formulas.tree import Node, walk
from derive.problems.expressions import as_typed, parsed, say
from derive.quantities.measure import Measure

_FUNCTIONS = ("sqrt", "exp", "ln", "sin", "cos", "tan", "asin", "acos", "atan", "abs", "polar")
_SIGNS = {"sum": " + ", "product": "*", "quotient": "/", "power": "^"}


def is_letter(raw: Any) -> bool:
    return isinstance(raw, Mapping) and "letter" in raw and "name" not in raw


def letter_tables(raw: Any) -> Iterator[Mapping[str, Any]]:
    """Those within a table or a list, at any depth."""
    for item in raw.values() if isinstance(raw, Mapping) else raw if isinstance(raw, list) else ():
        yield from [item] if is_letter(item) else letter_tables(item)


def letter_tree(raw: Mapping[str, Any]) -> Node:
    only_keys(raw, ("letter", "typical"))
    if not isinstance(raw["letter"], str) or not (tree := parsed(raw["letter"])).names:
        raise invalid(say("needs_letter"))
    _check(tree)
    return tree


def _check(tree: Node) -> None:
    for part in walk(tree):
        if part.op in ("compare", "logic", "word") or (part.op == "call" and part.name not in _FUNCTIONS):
            raise invalid(say("not_with_letters", name=part.name))


def as_letter_table(tree: Node, value: Callable[[str], Any]) -> dict[str, str]:
    """An expression that uses a letter, with the `value` of each name written in: a letter's table, or a measure."""

    def text(part: Node) -> str:
        if part.op == "name" or part.measure:
            found: Any = part.measure or value(part.name)
            if is_letter(found):
                return f"({found['letter']})"
            if not isinstance(found, Measure):
                raise invalid(say("needs_number", value=part.name))
            size, _, angle = str(as_typed(found)).partition(" @ ")
            return f"polar({size}, {angle})" if angle else f"({size})"
        args = [text(arg) for arg in part.args]
        if part.op in _SIGNS:
            return f"({_SIGNS[part.op].join(args)})"
        if part.op == "call":
            return f"{part.name}({', '.join(args)})"
        return f"(-{args[0]})" if args else part.name or "pi"

    _check(tree)
    return {"letter": text(tree)}
