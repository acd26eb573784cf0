"""An answer in letters."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from derive.formulas.calculator import calculate
from derive.formulas.printing import as_keys, in_symbols
from derive.formulas.symbolic import as_calculated
from derive.formulas.tree import Node, node, walk
from derive.planner.lettering import Letter, LetterValues
from derive.planner.result import Result


@dataclass(frozen=True)
class FormulaAnswer:
    """`trees` are over the letters' names, and hold in SI: one, or the items of a list.

    `printed` are the same over the names in `symbols`; or, where that would be too long, over earlier results.
    """

    trees: tuple[Node, ...]
    is_list: bool
    printed: tuple[Node, ...] = field(repr=False)
    symbols: Mapping[str, str] = field(repr=False, compare=False)
    letters: Mapping[str, Letter] = field(repr=False, compare=False)
    samples: tuple[LetterValues, ...] = field(repr=False, compare=False)

    @property
    def is_exact(self) -> bool:
        """Whether it has no decimals, which print rounded."""
        return not any(part.measure for tree in self.trees for part in walk(tree))

    def at(self, values: LetterValues) -> Any:
        found = tuple(calculate(tree, values) for tree in self.trees)
        return found if self.is_list else found[0]

    @property
    def expression(self) -> Any:
        """As a calculator's keys: a text, or a list of them."""
        return self._one_or_all([as_keys(tree, {}) for tree in self.trees])

    def sympy(self) -> Any:
        return self._one_or_all([as_calculated(tree) for tree in self.trees])

    def latex(self, language: str) -> str:
        return r";\quad ".join(in_symbols(tree, self.symbols.__getitem__, language) for tree in self.printed)

    def _one_or_all(self, items: list[Any]) -> Any:
        return items if self.is_list else items[0]


def formula_answer(result: Result, name: str) -> FormulaAnswer | None:
    """None for an answer that does not depend on any letter."""
    lettering, fact = result.lettering, result.fact(name)
    if not lettering or name not in lettering.varying:
        return None
    members = fact.members if fact.origin == "list" else [name]
    printed = tuple(printed_form(result, member) for member in members)
    symbols = {each: result.quantities[each].symbol for tree in printed for each in tree.names}
    trees = tuple(lettering.forms[member] for member in members)
    return FormulaAnswer(trees, fact.origin == "list", printed, symbols, lettering.letters, lettering.samples)


def printed_form(result: Result, name: str) -> Node:
    """Its closed formula; or, if that is too long, the one that it was found by."""
    assert result.lettering
    formula = result.fact(name).formula
    if name not in result.lettering.printed and formula and formula.op == "name":
        return printed_form(result, formula.name)
    return result.lettering.printed.get(name) or formula or node(name)
