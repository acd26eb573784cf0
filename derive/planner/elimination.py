"""Eliminating the unknowns of a block by algebra, down to one equation in one of them."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

from derive.formulas.calculator import calculate, magnitude
from derive.formulas.rearrange import solved
from derive.formulas.tree import Node, substituted, walk
from derive.planner.equations import (
    gives_all,
)
from derive.planner.state import SolverState
from derive.relations.law import Relation

Moves = tuple[tuple[Relation, str], ...]
Equation = tuple[Node, Node]
PROBES = (0.0013, 0.037, 0.41, 1.3, 47.0, 2.9e3, 5.3e6)
_VANISHED, _MOSTLY = 1e-7, 0.7
_LARGEST_TREE = 2000


@dataclass(frozen=True)
class Elimination:
    """What is left once the other unknowns are eliminated, and each of those in terms of what came before it.

    `spent` are the equations that eliminated the other tears. The first is one of the spares as it came.
    """

    left: Node
    right: Node
    eliminated: tuple[tuple[str, Node], ...]
    spent: tuple[Equation, ...]


@lru_cache(maxsize=1024)
def in_tears(moves: Moves, spares: tuple[Relation, ...]) -> tuple[Mapping[str, Node], tuple[Equation, ...]] | None:
    """What each move finds, and the spare equations, in terms of the tears."""
    known: dict[str, Node] = {}
    for relation, name in moves:
        found = solved(*relation.sides, name)
        if found is None or found.form:
            return None
        known[name] = substituted(found.roots[0], known)
    return known, tuple((substituted(spare.sides[0], known), substituted(spare.sides[1], known)) for spare in spares)


def always_holds(state: SolverState, tears: tuple[str, ...], equation: Equation) -> bool:
    """Such an equation only repeats others. Eliminating a tear with it would invent a value, or stall the algebra."""
    misses = []
    for shift in range(len(PROBES)):
        trial = {tear: PROBES[(shift + place) % len(PROBES)] for place, tear in enumerate(tears)}
        values = dict(state.values) | trial
        with suppress(ArithmeticError, TypeError, ValueError):
            left, right = (calculate(side, values) for side in equation)
            misses.append(abs(left - right) / (max(magnitude(side, values) for side in equation) or 1))
        if sum(miss >= _VANISHED for miss in misses) > (1 - _MOSTLY) * len(PROBES):
            return False
    return is_identity(misses)


@lru_cache(maxsize=1024)
def reduction(tears: tuple[str, ...], moves: Moves, spares: tuple[Relation, ...]) -> Elimination | None:
    if (torn := in_tears(moves, spares)) is None:
        return None
    known, equations, spent = torn[0], list(torn[1]), []
    for tear in reversed(tears[1:]):
        options = ((equation, solved(*equation, tear)) for equation in equations)
        equation, found = next(((each, found) for each, found in options if found and not found.form), (None, None))
        if equation is None or found is None:
            return None
        equations.remove(equation)
        spent.append(equation)
        value = {tear: found.roots[0]}
        known = {name: substituted(tree, value) for name, tree in known.items()} | value
        equations = [(substituted(left, value), substituted(right, value)) for left, right in equations]
        if sum(1 for equation in equations for side in equation for _ in walk(side)) > _LARGEST_TREE:
            return None
    return Elimination(*equations[0], tuple(known.items()), tuple(spent))


def is_identity(samples: list[float]) -> bool:
    """Rounding error may spoil a trial of absurd size, so not all need vanish."""
    return len(samples) >= 3 and sum(abs(sample) < _VANISHED for sample in samples) >= _MOSTLY * len(samples)


def loses_nothing(state: SolverState, moves: Moves) -> bool:
    """Whether each move has one root, and divides by no unknown that could be zero."""

    def may_vanish(tree: Node) -> bool:
        if not state.unknowns(tree.names):
            return False
        if tree.op == "name":
            return state.quantities[tree.name].range.admitted(0.0) is not None
        return tree.op in ("sum", "call") or any(map(may_vanish, tree.args))

    for relation, name in moves:
        found = solved(*relation.sides, name)
        if not found or len(found.roots) > 1 or not gives_all(found, name, state.quantities[name].range):
            return False
        is_once = (relation.left.occurrences + relation.right.occurrences).count(name) == 1
        if not is_once or {*state.unknowns(relation.names)} != {name, *state.unknowns(found.roots[0].names)}:
            return False
        if any(part.op == "quotient" and may_vanish(part.args[1]) for part in walk(found.roots[0])):
            return False
        # Against a zero, as in (x − 2)·(x − y) = 0, the other factor leaves no trace in the root.
        products = (
            part for side in relation.sides for part in walk(side) if part.op == "product" and name in part.names
        )
        if any(name not in factor.names and may_vanish(factor) for part in products for factor in part.args):
            return False
    return True
