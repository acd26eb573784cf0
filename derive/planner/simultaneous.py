"""Equations that must be solved together: by elimination where algebra can, else by a search on one unknown."""

from __future__ import annotations

import cmath
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import islice, product

from derive.errors import Refusal
from derive.formulas.calculator import calculate, magnitude
from derive.formulas.rearrange import Solved, solved
from derive.formulas.tree import Node, substituted, walk
from derive.planner import refusals
from derive.planner.equations import Root, Values, closed_roots, real_mismatch, relation_roots, searched_roots
from derive.planner.facts import Choice
from derive.planner.record import Record
from derive.planner.search import Residual, grid, roots
from derive.planner.single import attempt, chosen
from derive.relations.law import Relation
from derive.relations.quantity import Quantity

Moves = tuple[tuple[Relation, str], ...]
Equation = tuple[Node, Node]
_PROBES = (0.0013, 0.037, 0.41, 1.3, 47.0, 2.9e3, 5.3e6)
_VANISHED, _MOSTLY = 1e-7, 0.7
_LARGEST_TREE = 2000
_MOST_BRANCHES = 8
# Each trial of a search can need a whole search for another unknown; this many take a second or two.
MOST_NESTED_SEARCHES = 800


@dataclass(frozen=True)
class _Reduced:
    """What is left once the other unknowns are eliminated, and each of those in terms of what came before it.

    `spent` are the equations that eliminated the other tears. The first is one of the spares as it came.
    """

    left: Node
    right: Node
    eliminated: tuple[tuple[str, Node], ...]
    spent: tuple[Equation, ...]


@lru_cache(maxsize=1024)
def _in_tears(moves: Moves, spares: tuple[Relation, ...]) -> tuple[Mapping[str, Node], tuple[Equation, ...]] | None:
    """What each move finds, and the spare equations, in terms of the tears."""
    known: dict[str, Node] = {}
    for relation, name in moves:
        found = solved(*relation.sides, name)
        if found is None or found.form:
            return None
        known[name] = substituted(found.roots[0], known)
    return known, tuple((substituted(spare.sides[0], known), substituted(spare.sides[1], known)) for spare in spares)


def _always_holds(record: Record, tears: tuple[str, ...], equation: Equation) -> bool:
    """Such an equation only repeats others. Eliminating a tear with it would invent a value, or stall the algebra."""
    misses = []
    for shift in range(len(_PROBES)):
        trial = {tear: _PROBES[(shift + place) % len(_PROBES)] for place, tear in enumerate(tears)}
        values = dict(record.values) | trial
        with suppress(ArithmeticError, TypeError, ValueError):
            left, right = (calculate(side, values) for side in equation)
            misses.append(abs(left - right) / (max(magnitude(side, values) for side in equation) or 1))
        if sum(miss >= _VANISHED for miss in misses) > (1 - _MOSTLY) * len(_PROBES):
            return False
    return _is_identity(misses)


@lru_cache(maxsize=1024)
def _reduced(tears: tuple[str, ...], moves: Moves, spares: tuple[Relation, ...]) -> _Reduced | None:
    if (torn := _in_tears(moves, spares)) is None:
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
    return _Reduced(*equations[0], tuple(known.items()), tuple(spent))


class _Followed:
    """The spare relation's mismatch, when the tear has a trial value and the moves follow from it within range.

    Where a move has several possible roots, the first is taken unless a `branch` names another by its number.
    """

    def __init__(self, record: Record, tear: str, moves: Moves, spare: Relation) -> None:
        self.record, self.tear, self.moves, self.spare = record, tear, moves, spare
        names = {name for relation in (spare, *(relation for relation, _ in moves)) for name in relation.names}
        self.known = {name: record.values[name] for name in names if name in record.values}
        self.nested = sum(solved(relation.left, relation.right, name) is None for relation, name in moves)
        self.most_roots = [1] * len(moves)

    def __call__(self, trial: float, branch: tuple[int, ...] = ()) -> float | None:
        record = self.record
        record.nested_searches += self.nested
        if record.nested_searches > MOST_NESTED_SEARCHES:
            raise refusals.too_tangled([self.tear, *(name for _, name in self.moves)])
        values = self.known | {self.tear: trial}
        for place, (relation, name) in enumerate(self.moves):
            found = [root for root in relation_roots(relation, record.quantities[name], values)[0] if root.allowed]
            self.most_roots[place] = max(self.most_roots[place], len(found))
            taken = branch[place] if branch else 0
            if taken >= len(found):
                return None
            values[name] = found[taken].value
        return real_mismatch(*self.spare.sides, values)

    def other_roots(self, known: Sequence[Root]) -> list[Root]:
        """The tear's further roots, on the branches that the trials so far have shown to exist."""
        values = [root.value for root in known if root.allowed]
        count = len(values)
        for branch in islice(product(*map(range, self.most_roots)), 1, _MOST_BRANCHES):
            for value in roots(partial(self, branch=branch), self.record.quantities[self.tear].range):
                if not any(cmath.isclose(value, other, rel_tol=1e-6, abs_tol=1e-12) for other in values):
                    values.append(value)
        return [Root(value, None, True) for value in values[count:]]


def _samples(residual: Residual, quantity: Quantity) -> list[float]:
    probes = (probe for probe in _PROBES if quantity.range.admitted(probe) is not None)
    samples = [value for value in map(residual, probes) if value is not None]
    if len(samples) < 3:
        samples = [value for value in map(residual, grid(quantity.range, 6)) if value is not None]
    return samples


def _is_identity(samples: list[float]) -> bool:
    """Rounding error may spoil a trial of absurd size, so not all need vanish."""
    return len(samples) >= 3 and sum(abs(sample) < _VANISHED for sample in samples) >= _MOSTLY * len(samples)


def _says_nothing(samples: list[float], tolerance: float) -> bool:
    """Whether the equation is blind to its unknown, as when two of the relations are one law in two forms."""
    if not samples or _is_identity(samples):
        return True
    return max(samples) - min(samples) < 1e-9 or max(map(abs, samples)) < tolerance


def _fits(record: Record, reduced: _Reduced, values: Values) -> bool:
    return all(
        any(root.allowed for root in closed_roots(Solved((tree,)), record.quantities[name], values))
        for name, tree in reduced.eliminated
    )


def solve_block(record: Record, tears: tuple[str, ...], moves: Moves, spares: Sequence[Relation], search: bool) -> bool:
    """Record the first tear; the rest then follows from single relations. Without `search`, only by a closed form."""
    name, quantity = tears[0], record.quantities[tears[0]]
    moves = tuple((record.as_used(relation, relation.names), target) for relation, target in moves)
    spares = tuple(record.as_used(relation, relation.names) for relation in spares)
    repeats = partial(_always_holds, record, tears)
    if len(tears) > 1 and (torn := _in_tears(moves, spares)) and any(map(repeats, torn[1])):
        return False
    reduced = _reduced(tears, moves, spares)
    if reduced and any(map(repeats, reduced.spent[1:])):
        return False
    if reduced is None and (len(tears) > 1 or not search):
        return False
    values = dict(record.values)

    def by_algebra(trial: float) -> float | None:
        assert reduced
        return real_mismatch(reduced.left, reduced.right, values | {name: trial})

    followed = _Followed(record, name, moves, spares[0]) if len(tears) == 1 else None
    residual: Residual = followed or by_algebra
    if _says_nothing(_samples(by_algebra if reduced else residual, quantity), record.tolerance):
        return False
    closed = solved(reduced.left, reduced.right, name) if reduced else None
    found: list[Root] = []
    if reduced and closed:
        for root in closed_roots(closed, quantity, values):
            off = residual(root.value) if root.allowed else None
            fits = off is not None and abs(off) < 1e-6 and _fits(record, reduced, values | {name: root.value})
            found.append(Root(root.value, root.formula, fits))
    if not any(root.allowed for root in found):
        if not search:
            return False
        if reduced and len(tears) > 1:
            trials = searched_roots(reduced.left, reduced.right, quantity, values)
            found += [root for root in trials if _fits(record, reduced, values | {name: root.value})]
        else:
            found += [Root(value, None, True) for value in roots(residual, quantity.range)]
        found = [root for root in found if root.allowed or quantity.range.admitted(root.value.real) is None]
    found += followed.other_roots(found) if followed else []
    # The elimination takes each move's principal root, which can hide an identity that holds on the physical one.
    if sum(root.allowed for root in found) > 2 and _is_identity(_samples(residual, quantity)):
        return False
    relations = (*(relation for relation, _ in moves), *spares)
    needs = [other for each in relations for other in (*each.names, *each.assumed) if other in record.facts]
    try:
        root = chosen(record, name, found, needs)
    except Refusal as refusal:
        for failed in (*tears, *(target for _, target in moves)):
            record.failures.setdefault(failed, refusal)
        return False
    rejected = tuple(other.value for other in found if other is not root)
    choice = Choice(rejected, closed.form) if closed and closed.form and root.formula else None
    origin = "formula" if root.formula else "search"
    record.record(name, root.value, origin, needs, relations=relations, formula=root.formula, choice=choice)
    if len(tears) == 1:
        _finish(record, moves)
    return True


def _finish(record: Record, moves: Moves) -> None:
    """The block's other unknowns come from the relations that were eliminated, which leaves the spare one to check."""
    for relation, name in moves:
        if relation in record.relations and record.unknowns(relation.names) == (name,):
            attempt(record, relation, name)
