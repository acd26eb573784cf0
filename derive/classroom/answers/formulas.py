"""Answers in letters: a typed formula, whether it is the right one, and the key's cell."""

from __future__ import annotations

import cmath
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from derive.classroom.answers.formula_reading import read_formulas
from derive.classroom.answers.formula_symbols import PaperSymbols
from derive.classroom.answers.tolerance import Tolerance, apart
from derive.errors import Refusal
from derive.formulas.calculator import calculate, magnitude
from derive.formulas.printing import as_keys, in_symbols
from derive.formulas.tree import ROUNDINGS, Node, node, walk
from derive.planner.lettering import LetterValues
from derive.problems.solving import SolvedProblem, differs
from derive.relations.catalogue import Slip
from derive.solution.answer import ComputedAnswer
from derive.solution.formula_answer import FormulaAnswer
from derive.text.inline import Inlines, Math, source

# The share that arithmetic may lose of a formula's largest term, and that four figures may lose of a number.
_NOISE, _ROUNDED = 1e-6, 1e-3


@dataclass(frozen=True)
class TypedFormula:
    """`trees` are over the names of the `symbols`. `data` has the values of those that are not letters."""

    trees: tuple[Node, ...]
    symbols: PaperSymbols
    data: Mapping[str, Any]

    @property
    def numbers(self) -> list[str]:
        return [part.name for tree in self.trees for part in walk(tree) if part.op == "number"]

    @property
    def may_be_rounded(self) -> bool:
        return any(len(number) > 2 for number in self.numbers)

    def at(self, point: LetterValues) -> tuple[Any, ...] | None:
        """None where it has no value."""
        try:
            values = tuple(calculate(tree, {**self.data, **point}) for tree in self.trees)
        except (ArithmeticError, ValueError, TypeError):
            return None
        return values if all(map(cmath.isfinite, values)) else None

    def inlines(self, language: str) -> Inlines:
        return (Math(r";\quad ".join(in_symbols(tree, self.symbols.latex, language) for tree in self.trees)),)

    def text(self, language: str) -> str:
        return source(self.inlines(language))


def _letters(formula: FormulaAnswer) -> dict[str, str]:
    return {name: letter.symbol for name, letter in formula.letters.items()}


def typed_formulas(cell: str, solved: SolvedProblem, name: str) -> list[TypedFormula]:
    """Every formula that the text can stand for, since `7,200` has two readings.

    Besides the letters it may use the symbols of data that are given as numbers, such as g.
    """
    answer = solved.answers[name]
    result = next(part.result for part in solved.parts if name in part.answer_names)
    assert answer.formula and result.lettering
    known = {fact.name for fact in result.facts.values() if fact.origin in ("given", "default")}
    data = {
        each: value
        for each in sorted(known - result.lettering.varying - answer.formula.letters.keys())
        if isinstance(value := result.values[each], (float, complex)) and result.quantities[each].symbol
    }
    shown = {each: result.quantities[each].symbol for each in data}
    if isinstance(answer.si, complex):
        shown, data = {"j": "j", "i": "i", **shown}, {"j": 1j, "i": 1j, **data}
    others = tuple(each.symbol for each in solved.answers.values() if each.symbol)
    symbols = PaperSymbols(_letters(answer.formula), shown, others)
    readings = dict.fromkeys(read_formulas(cell, symbols, has_thousands) for has_thousands in (False, True))
    return [TypedFormula(trees, symbols, data) for trees in readings]


def agrees(
    typed: TypedFormula, target: Any, answer: ComputedAnswer, point: LetterValues, tolerance: Tolerance | None
) -> bool:
    """Whether it has that value at the point. The tolerance serves only where either formula has rounded numbers."""
    assert answer.formula
    values, targets = typed.at(point), target if isinstance(target, (tuple, list)) else (target,)
    if values is None or len(values) != len(targets):
        return False
    scale = max((magnitude(tree, point) for tree in answer.formula.trees), default=0.0)
    is_rounded = tolerance and (typed.may_be_rounded or not answer.formula.is_exact)
    spread = max((_with_spread(tree, point)[1] for tree in answer.formula.trees if is_rounded), default=0.0)

    def is_near(value: Any, aim: Any) -> bool:
        gap = apart(value, aim, 0 if isinstance(value - aim, complex) else answer.period)
        if not (tolerance and is_rounded):
            return gap <= _NOISE * max(scale, abs(aim))
        return gap <= max(tolerance.angle if answer.period else tolerance.relative * abs(aim), spread, _NOISE * scale)

    try:
        return all(map(is_near, values, targets))
    except OverflowError:
        return False


def _with_spread(tree: Node, point: LetterValues) -> tuple[Any, float]:
    """Its value, and how far rounding its numbers could move that. Near a zero or a pole it is a long way."""
    if not tree.args:
        value = calculate(tree, point)
        return value, 0.0 if tree.op == "name" else _ROUNDED * abs(value)
    parts = {str(place): _with_spread(arg, point) for place, arg in enumerate(tree.args)}
    values = {name: value for name, (value, _) in parts.items()}
    step = replace(tree, args=tuple(map(node, parts)))
    value, spread = calculate(step, values), 0.0
    # An exponent is not rounded.
    for name in ["0"] if tree.op == "power" else parts:
        with suppress(ArithmeticError, ValueError):
            spread += abs(calculate(step, values | {name: values[name] + parts[name][1]}) - value)
    # A whole number or an angle may jump, which is no rounding error.
    return value, 0.0 if tree.name in (*ROUNDINGS, "arg", "atan2") else spread


def is_recorded(expression: str | Sequence[str], answer: ComputedAnswer) -> bool:
    """Whether a manifest's expression is this answer, however another release may have arranged it."""
    if not (formula := answer.formula):
        return False
    if expression == formula.expression:
        return True
    with suppress(Refusal, TypeError):
        symbols = PaperSymbols(dict.fromkeys(formula.letters, ""))
        text = expression if isinstance(expression, str) else "; ".join(expression)
        typed = TypedFormula(read_formulas(text, symbols), symbols, {})
        return all(agrees(typed, formula.at(point), answer, point, None) for point in formula.samples)
    return False


def formula_cell(formula: FormulaAnswer, figures: int) -> str:
    """In the paper's symbols, as a student could type it."""
    symbols = PaperSymbols(_letters(formula))

    def spelt(tree: Node) -> Node:
        if tree.op == "name":
            return node(symbols.spelt(tree.name))
        # A calculator's keys have no such functions, and leave alone a name that they do not know.
        name = tree.name.capitalize() if tree.op == "call" and tree.name in ("ceil", "floor") else tree.name
        return replace(tree, args=tuple(map(spelt, tree.args)), name=name)

    keys = "; ".join(as_keys(spelt(tree), {}).replace("**", "^") for tree in formula.trees)
    return re.sub(r"(?<![\w.])\d+\.\d+(?:e[-+]?\d+)?", lambda match: f"{float(match[0]):.{figures}g}", keys)


def numerical_slips(solved: SolvedProblem) -> list[tuple[Slip, dict[str, Any]]]:
    """The known slips, with only those wrong values that owe nothing to the stand-ins of any letter."""
    slips = solved.slips()
    for part in solved.parts:
        if not (lettering := part.result.lettering):
            continue
        for slip, wrong in slips:
            plain = [name for name in part.answer_names if name in wrong and not solved.answers[name].formula]
            elsewhere = [solved.replayed(slip.name, at=point) for point in lettering.samples[1:3] if plain]
            for name in filter(wrong.__contains__, part.answer_names):
                slipped = replace(solved.answers[name], si=wrong[name])
                if name not in plain or any(name not in each or differs(each[name], slipped) for each in elsewhere):
                    del wrong[name]
    return [(slip, wrong) for slip, wrong in slips if wrong]
