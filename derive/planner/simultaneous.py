"""Equations that must be solved together: by elimination where algebra can, else by a search on one unknown."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice, product

from derive.errors import Refusal
from derive.formulas.rearrange import Rearrangement, solved
from derive.planner.elimination import (
    PROBES,
    Elimination,
    Moves,
    always_holds,
    in_tears,
    is_identity,
    loses_nothing,
    reduction,
)
from derive.planner.equations import (
    Root,
    Values,
    closed_roots,
    completed,
    gives_all,
    real_mismatch,
    relation_roots,
    scanned_roots,
    searched_roots,
)
from derive.planner.facts import RootsSetAside
from derive.planner.search import Residual, grid
from derive.planner.single import attempt, chosen, out_of_range
from derive.planner.state import SolverState
from derive.planner.systems import MOST_UNKNOWNS, EquationSystem
from derive.relations.law import Relation
from derive.relations.quantity import Quantity

# Newton's method places a point at which two curves touch no closer than this.
_TOUCHING = 2e-4
_MOST_BRANCHES, _FEW_TRIALS = 8, 40
# Each trial of a search can need a whole search for another unknown; this many take a second or two.
MOST_NESTED_SEARCHES = 800


class _TooManySearches(Exception):
    """One search inside another has gone on too long."""


class _SpareMismatch:
    """The spare relation's mismatch, when the tear has a trial value and the moves follow from it within range.

    Where a move has several possible roots, the first is taken unless a `branch` names another by its number.
    """

    def __init__(self, state: SolverState, tear: str, moves: Moves, spare: Relation) -> None:
        self.state, self.tear, self.moves, self.spare = state, tear, moves, spare
        names = {name for relation in (spare, *(relation for relation, _ in moves)) for name in relation.names}
        self.known = {name: state.values[name] for name in names if name in state.values}
        forms = ((solved(relation.left, relation.right, name), state.quantities[name]) for relation, name in moves)
        self.nested = sum(not form or (own.own and not gives_all(form, own.name, own.range)) for form, own in forms)
        self.most_roots = [1] * len(moves)
        self.defined = 0

    def __call__(self, trial: float, branch: tuple[int, ...] = ()) -> float | None:
        state = self.state
        state.nested_searches += self.nested
        if state.nested_searches > MOST_NESTED_SEARCHES:
            raise _TooManySearches
        values = self.known | {self.tear: trial}
        for place, (relation, name) in enumerate(self.moves):
            found = [root for root in relation_roots(relation, state.quantities[name], values)[0] if root.allowed]
            self.most_roots[place] = max(self.most_roots[place], len(found))
            taken = branch[place] if branch else 0
            if taken >= len(found):
                return None
            values[name] = found[taken].value
        self.defined += 1
        return real_mismatch(*self.spare.sides, values)

    def other_roots(self) -> list[Root]:
        """The tear's roots on the further branches that the trials so far have shown to exist."""
        limits = self.state.quantities[self.tear].range
        branches = islice(product(*map(range, self.most_roots)), 1, _MOST_BRANCHES)
        return [root for branch in branches for root in scanned_roots(partial(self, branch=branch), limits)]


def _joined(known: list[Root], further: Sequence[Root], share: float = 1e-6) -> list[Root]:
    """Roots that come again without end are listed for one period only."""
    result = list(known)
    for root in further:
        offs = (
            (math.remainder(root.value - other.value, other.period) if other.period else root.value - other.value)
            for other in result
            if other.allowed
        )
        if not any(abs(off) <= share * abs(root.value) for off in offs):
            result.append(root)
    return result


def _confirmed(
    state: SolverState, name: str, found: list[Root], block: Sequence[Relation], is_whole: bool
) -> list[Root]:
    """With any roots that the elimination lost, unless it `is_whole`; without those that other relations rule out."""
    system = EquationSystem(state, block)
    if system.is_linear or not system.is_real or any(root.among_many for root in found):
        return found
    if not is_whole and len(system.names) <= MOST_UNKNOWNS:
        place = system.names.index(name)
        found = _joined(found, [Root(point[place], None, True) for point in system.solutions()], _TOUCHING)
    laws = [relation.law for relation in block]
    others = [r for r in state.relations if r.law not in laws and set() < {*state.unknowns(r.names)} <= {*system.names}]
    if others and sum(root.allowed for root in found) > 1:
        kept = [point[system.names.index(name)] for point in EquationSystem(state, [*block, *others]).solutions()]
        allowed = [root for root in found if root.allowed]
        nearest = [min(allowed, key=lambda root: abs(root.value - value)) for value in kept]
        return [root for root in found if root in nearest or not root.allowed] if kept else found
    return found


def _samples(residual: Residual, quantity: Quantity) -> list[float]:
    probes = (probe for probe in PROBES if quantity.range.admitted(probe) is not None)
    samples = [value for value in map(residual, probes) if value is not None]
    if len(samples) < 3:
        samples = [value for value in map(residual, grid(quantity.range, 6)) if value is not None]
    return samples


def _says_nothing(samples: list[float], tolerance: float) -> bool:
    """Whether the equation is blind to its unknown, as when two of the relations are one law in two forms."""
    if not samples or is_identity(samples):
        return True
    return max(samples) - min(samples) < 1e-9 or max(map(abs, samples)) < tolerance


def _fits(state: SolverState, reduced: Elimination, values: Values) -> bool:
    return all(
        any(root.allowed for root in closed_roots(Rearrangement((tree,)), state.quantities[name], values))
        for name, tree in reduced.eliminated
    )


def solve_block(
    state: SolverState, tears: tuple[str, ...], moves: Moves, spares: Sequence[Relation], search: bool
) -> bool:
    """Record the first tear; the rest then follows from single relations. Without `search`, only by a closed form."""
    try:
        return _solve_block(state, tears, moves, spares, search)
    except _TooManySearches:
        return False


def _solve_block(
    state: SolverState, tears: tuple[str, ...], moves: Moves, spares: Sequence[Relation], search: bool
) -> bool:
    name, quantity = tears[0], state.quantities[tears[0]]
    moves = tuple((state.as_used(relation, relation.names), target) for relation, target in moves)
    spares = tuple(state.as_used(relation, relation.names) for relation in spares)
    repeats = partial(always_holds, state, tears)
    if len(tears) > 1 and (torn := in_tears(moves, spares)) and any(map(repeats, torn[1])):
        return False
    reduced = reduction(tears, moves, spares)
    if reduced and any(map(repeats, reduced.spent[1:])):
        return False
    if reduced is None and (len(tears) > 1 or not search):
        return False
    values = dict(state.values)

    def by_algebra(trial: float) -> float | None:
        assert reduced
        return real_mismatch(reduced.left, reduced.right, values | {name: trial})

    followed = _SpareMismatch(state, name, moves, spares[0]) if len(tears) == 1 else None
    residual: Residual = followed or by_algebra
    if _says_nothing(_samples(by_algebra if reduced else residual, quantity), state.tolerance):
        return False
    relations = (*(relation for relation, _ in moves), *spares)
    is_own = any(state.quantities[other].own for relation in relations for other in relation.names)
    if is_own:
        EquationSystem(state, relations).keep_to_one_turn()
        quantity = state.quantities[name]
    closed = solved(reduced.left, reduced.right, name) if reduced else None

    def fitted(candidates: list[Root]) -> list[Root]:
        """Each, allowed only if the unknowns that were eliminated are then within their ranges too."""
        assert reduced
        offs = (residual(root.value) if root.allowed else None for root in candidates)
        return [
            replace(
                root,
                allowed=off is not None and abs(off) < 1e-6 and _fits(state, reduced, values | {name: root.value}),
            )
            for root, off in zip(candidates, offs, strict=True)
        ]

    def isolated() -> list[Root]:
        return searched_roots(reduced.left, reduced.right, quantity, values) if reduced else []

    found: list[Root] = []
    if closed:
        found = closed_roots(closed, quantity, values)
        if (is_own and closed.form) or not gives_all(closed, name, quantity.range):
            found = completed(found, isolated(), closed, name, values)
        found = fitted(found)
    if not any(root.allowed for root in found):
        if not search:
            return False
        scanned = scanned_roots(residual, quantity.range) if followed else []
        # A scan steps over a narrow window, which is all that is left where several ranges must be kept at once.
        if reduced and (is_own or not scanned or not followed or followed.defined < _FEW_TRIALS):
            scanned = _joined([root for root in fitted(isolated()) if root.allowed], scanned)
        found = [
            root for root in (*found, *scanned) if root.allowed or quantity.range.admitted(root.value.real) is None
        ]
    found = _joined(found, followed.other_roots() if followed else [])
    if is_own and not state.hints:
        found = _confirmed(
            state, name, found, relations, len(tears) == 1 and bool(reduced) and loses_nothing(state, moves)
        )
    # The elimination takes each move's principal root, which can hide an identity that holds on the physical one.
    if sum(root.allowed for root in found) > 2 and is_identity(_samples(residual, quantity)):
        return False
    needs = [other for each in relations for other in (*each.names, *each.assumed) if other in state.facts]
    try:
        root = chosen(state, name, found, needs)
    except Refusal as refusal:
        for failed in (*tears, *(target for _, target in moves)):
            state.failures.setdefault(failed, refusal)
        return False
    rejected = out_of_range(state, name, found, root)
    choice = RootsSetAside(rejected, closed.form) if closed and closed.form and root.formula else None
    origin = "formula" if root.formula else "search"
    state.enter(name, root.value, origin, needs, relations=relations, formula=root.formula, choice=choice)
    if len(tears) == 1:
        _finish(state, moves)
    return True


def _finish(state: SolverState, moves: Moves) -> None:
    """The block's other unknowns come from the relations that were eliminated, which leaves the spare one to check."""
    for relation, name in moves:
        if relation in state.relations and state.unknowns(relation.names) == (name,):
            attempt(state, relation, name)
