"""One result as a function of an earlier one, read off the working, and where its derivative is zero."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from derive.formulas.derivatives import NoDerivative, derivative
from derive.formulas.symbolic import from_sympy, to_sympy
from derive.formulas.tree import ONE, Node, node, product, rebuilt, substituted, total, walk
from derive.planner.equations import worked
from derive.planner.facts import Fact
from derive.planner.state import SolverState
from derive.quantities.measure import Measure

# In nodes of a formula: what can still be read on a page, and what algebra simplifies in no time.
_LONGEST, _LONGEST_SIMPLIFIED, _HIGHEST_POWER = 120, 90, 8


@dataclass(frozen=True)
class WorkedFunction:
    """`formula` and its `slope` hold the variable and constants. `facts` are those that were substituted into it."""

    formula: Node
    slope: Node
    facts: tuple[Fact, ...]

    def as_read(self, values: Mapping[str, Any]) -> WorkedFunction:
        """With no pair of brackets that are both negative at these values."""
        return replace(self, formula=_turned(self.formula, values), slope=_turned(self.slope, values))


def function_of(state: SolverState, target: str, variable: str) -> WorkedFunction | None:
    """None where a step between them has no formula with a derivative, or the whole is too long to read."""
    later = state.descendants(variable)
    steps = {state.finding(each).step for each in later} - {None}
    formulas: dict[str, Node] = {}
    facts = []
    for fact in state.ancestors_as_found([target]):
        varies = fact.name in later and fact.name != variable
        # A step that also holds what varies is told later, so its constants are written out too.
        if fact.formula and isinstance(fact.value, float) and (varies or fact.step in steps):
            formulas[fact.name] = substituted(_in_si(fact, fact.formula), formulas)
            facts.append(fact)
            if size_of(formulas[fact.name]) > _LONGEST:
                return None
    formula = formulas.get(target)
    if not formula or later.intersection(formula.names) != {variable}:
        return None
    if not all(isinstance(state.values[name], float) for name in formula.names):
        return None
    used = {target}
    for fact in reversed(facts):
        used.update(fact.formula.names if fact.formula and fact.name in used else ())
    formula = simplest(formula)
    try:
        slope = simplest(derivative(formula, variable))
    except NoDerivative:
        return None
    return WorkedFunction(formula, slope, tuple(fact for fact in facts if fact.name in used))


def _in_si(fact: Fact, formula: Node) -> Node:
    """A rule that holds only in certain units takes and gives numbers in those."""
    ones = {name: Node("measure", measure=Measure(unit.size, unit)) for name, unit in fact.relations[0].units.items()}
    return substituted(formula, {name: node(name) / one for name, one in ones.items()}) * ones.get(fact.name, ONE)


def size_of(tree: Node) -> int:
    return sum(1 for _ in walk(tree))


@lru_cache(maxsize=512)
def simplest(tree: Node) -> Node:
    """Over one fraction bar and factorised, if that is no longer. Algebra would lose the unit of a constant."""
    import sympy

    tree = _simplest_inside(tree)
    parts = list(walk(tree))
    powers = (float(part.args[1].name) for part in parts if part.op == "power" and part.args[1].op == "number")
    if (
        len(parts) > _LONGEST_SIMPLIFIED
        or any(part.measure for part in parts)
        or max(powers, default=0) > _HIGHEST_POWER
    ):
        return tree
    with suppress(ValueError):
        together = sympy.together(to_sympy(tree, opaque=True))
        forms = [from_sympy(each, tree.names) for each in (sympy.factor(together), together)]
        return min([*forms, tree], key=size_of)
    return tree


def _simplest_inside(tree: Node) -> Node:
    """Algebra treats a function's argument as closed, so each is simplified by itself."""
    return rebuilt(tree, simplest if tree.op == "call" else _simplest_inside) if tree.args else tree


def _turned(tree: Node, values: Mapping[str, Any]) -> Node:
    if tree.op == "quotient":
        return _turned(tree.args[0], values) / tree.args[1]
    sums = [each for each in tree.args if tree.op == "product" and each.op == "sum"]
    with suppress(ArithmeticError, TypeError, ValueError):
        if len(pair := [each for each in sums if worked(each, values) <= 0]) == 2:
            return product(total(-term for term in each.args[::-1]) if each in pair else each for each in tree.args)
    return tree


def factors_of(tree: Node) -> list[tuple[Node, Node]]:
    """Each factor of its numerator, with what multiplies that."""
    if tree.op == "negative":
        return [(factor, -rest) for factor, rest in factors_of(tree.args[0])]
    if tree.op == "quotient":
        return [(factor, rest / tree.args[1]) for factor, rest in factors_of(tree.args[0])]
    if tree.op != "product":
        return [(tree, ONE)]
    return [
        (factor, product([*tree.args[:place], rest, *tree.args[place + 1 :]]))
        for place, each in enumerate(tree.args)
        for factor, rest in factors_of(each)
    ]
