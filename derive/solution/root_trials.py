"""The trials that close in on a root which algebra cannot isolate, as one tabulates them by hand."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from derive.formulas.calculator import calculate
from derive.formulas.rearrange import solved
from derive.formulas.tree import Node
from derive.planner.facts import Fact
from derive.planner.fillers import Grid
from derive.quantities.measure import Measure
from derive.quantities.units import Unit
from derive.solution.view import View
from derive.text.inline import Inlines, Math

# The root is bracketed by round values of so many figures, one pair after the other.
_FIGURES = (2, 3)
_MOST_COLUMNS = 7
_LONGEST_HEAD = 8
_UNDEFINED = (ArithmeticError, ValueError, TypeError)


def trials_of(view: View, fact: Fact) -> Grid | None:
    """Each trial, what follows from it, and both sides of the last relation, which agree at the root.

    None unless a side of that relation is one quantity, and the trials can be worked and do straddle the root.
    """
    values, last = view.result.values, fact.relations[-1]
    names = {fact.name, *(name for relation in fact.relations for name in relation.names)}
    if view.result.lettering or not all(isinstance(values.get(name), float) for name in names) or not fact.value:
        return None
    alone, other = (last.left, last.right) if last.left.op == "name" else (last.right, last.left)
    chain = _chain(fact, values)
    if chain is None or alone.op != "name" or len(other.occurrences) > _LONGEST_HEAD:
        return None
    columns = [fact.name, *(name for name in chain if name != alone.name)]
    columns += [alone.name] * (alone.name != fact.name)
    if len(columns) >= _MOST_COLUMNS:
        return None
    units = [view.unit(name) for name in (*columns, alone.name)]
    rows: dict[float, list[float]] = {}
    for pair in _brackets(fact.value, units[0]):
        try:
            worked = [_worked(chain, {**values, fact.name: trial}) for trial in pair]
            sides = [calculate(other, each) for each in worked]
            below, above = (side - each[alone.name] for side, each in zip(sides, worked, strict=True))
            if below * above > 0:
                continue
        except _UNDEFINED:
            continue
        for trial, each, side in zip(pair, worked, sides, strict=True):
            rows.setdefault(trial, [*(each[name] for name in columns), side])
    if not rows:
        return None
    heads = [*map(view.latex, columns, units), view.formula(other)]
    cells = [
        [Math(_number(value, unit, view.language)) for value, unit in zip(row, units, strict=True)]
        for row in rows.values()
    ]
    return Grid(list(map(_head, heads, units)), cells)


def _chain(fact: Fact, values: Mapping[str, Any]) -> dict[str, Node] | None:
    """The formula of each other unknown, in the order in which they follow from a trial."""
    chain: dict[str, Node] = {}
    for relation in fact.relations[:-1]:
        unknown = set(relation.names).difference(fact.inputs, [fact.name], chain)
        if len(unknown) != 1 or not (found := solved(relation.left, relation.right, name := unknown.pop())):
            return None
        if not (formula := next((root for root in found.roots if _gives(root, values, values[name])), None)):
            return None
        chain[name] = formula
    return chain


def _gives(formula: Node, values: Mapping[str, Any], wanted: float) -> bool:
    try:
        return math.isclose(calculate(formula, values), wanted, rel_tol=1e-6)
    except _UNDEFINED:
        return False


def _worked(chain: Mapping[str, Node], values: dict[str, Any]) -> dict[str, Any]:
    for name, formula in chain.items():
        values[name] = calculate(formula, values)
    return values


def _brackets(root: float, unit: Unit) -> Iterator[Sequence[float]]:
    number = root / unit.size
    for figures in _FIGURES:
        step = 10.0 ** (math.floor(math.log10(abs(number))) + 1 - figures)
        low = math.floor(number / step)
        yield [float(f"{each * step:.12g}") * unit.size for each in (low, low + 1)]


def _number(value: float, unit: Unit, language: str) -> str:
    return Measure(value / unit.size).latex(language)


def _head(latex: str, unit: Unit) -> Inlines:
    return (Math(latex), *((" (", Math(unit.latex), ")") if unit else ()))
