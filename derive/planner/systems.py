"""Equations that no elimination by hand would untangle, solved all at once in numbers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from derive.errors import Refusal
from derive.formulas.periods import is_linear, period
from derive.formulas.symbolic import compiled
from derive.formulas.tree import Node
from derive.planner import refusals
from derive.planner.data import say
from derive.planner.equations import mismatch
from derive.planner.facts import Fact
from derive.planner.fillers import symbol_of
from derive.planner.isolation import MOST_ROOTS
from derive.planner.newton import Point, converged, eliminated, slopes, starts
from derive.planner.state import SolverState
from derive.planner.structure import systems
from derive.quantities.units import RADIAN
from derive.relations.law import Relation
from derive.relations.quantity import Range

MOST_UNKNOWNS = 16
_STARTS_EACH, _MOST_STARTS = 30, 240
_MET = 1e-9


class EquationSystem:
    """Relations, and the unknowns that they hold. All are real numbers."""

    def __init__(self, state: SolverState, relations: Sequence[Relation]) -> None:
        self.state, self.relations = state, tuple(relations)
        names = dict.fromkeys(name for relation in relations for name in relation.names)
        self.names = state.unknowns(names)
        self.known = {name: state.values[name] for name in names if name in state.facts}
        self.trees = [Node("sum", (each.sides[0], Node("negative", each.sides[1:]))) for each in relations]
        self.is_linear = all(is_linear(tree, frozenset(self.names)) for tree in self.trees)
        self.is_own = any(state.quantities[name].own for name in names)
        self.is_real = all(state.quantities[name].form in ("number", "integer") for name in names)

    def _values(self, point: Point) -> dict[str, float]:
        return self.known | dict(zip(self.names, point, strict=True))

    def misses(self, point: Point) -> list[float] | None:
        values = self._values(point)
        try:
            found = [float(compiled(tree)(*map(values.__getitem__, tree.names))) for tree in self.trees]
        except (ArithmeticError, TypeError, ValueError):
            return None
        return found if math.isfinite(sum(found)) else None

    def worst(self, point: Point) -> float:
        """The largest mismatch, as a share of its terms."""
        values = self._values(point)
        offs = [mismatch(*relation.sides, values) for relation in self.relations]
        return max(math.inf if off is None else abs(off) for off in offs)

    def _sizes(self, name: str) -> list[float]:
        """What it is likely to be near: one of its unit, and the data of its kind."""
        quantities = self.state.quantities
        unit = quantities[name].unit
        alike = (value for other, value in self.known.items() if quantities[other].unit.dimension == unit.dimension)
        return [unit.size, *(abs(value) for value in alike if value)]

    def keep_to_one_turn(self) -> None:
        """Narrow each angle that has no limits, and that matters here only as a direction."""
        for name in self.names:
            quantity = self.state.quantities[name]
            if quantity.unit.coherent == RADIAN and not quantity.range.is_bounded:
                with suppress(ArithmeticError, TypeError, ValueError):
                    values = self._values([1.0] * len(self.names))
                    steps = [period(tree, name, values) for tree in self.trees if name in tree.names]
                    if all(step and math.isclose(math.tau / step, round(math.tau / step)) for step in steps):
                        self.state.quantities[name] = replace(quantity, range=quantity.range.first(math.tau))

    def starts(self, found: Sequence[Point]) -> Iterator[Point]:
        """Where trials set out from, as solutions are `found`."""
        limits = [self.state.quantities[name].range for name in self.names]
        return starts(limits, [self._sizes(name) for name in self.names], found)

    def solutions(self) -> list[Point]:
        """Those in range that trials lead to. Spare equations need hold only as far as rounded data can."""
        limits = [self.state.quantities[name].range for name in self.names]
        exact: list[Point] = []
        rough: list[Point] = []
        patience, last_new = min(_STARTS_EACH * len(self.names), _MOST_STARTS), 0
        for count, start in enumerate(self.starts(exact)):
            if count - last_new > patience * (2 if len(exact) > 1 else 1):
                break
            if (point := converged(self.misses, start, limits)) is None:
                continue
            point = self._tidied(point, start, limits)
            if any(own.admitted(value) is None for own, value in zip(limits, point, strict=True)):
                continue
            off = self.worst(point)
            if off < _MET:
                twins = [other for other in exact if self._is_same(point, other, 1e-6)]
                last_new = last_new if twins or count > _MOST_STARTS * 10 else count
                exact[:] = [*(other for other in exact if other not in twins), min([*twins, point], key=self.worst)]
            elif len(self.relations) > len(self.names) and off < self.state.tolerance:
                rough += [] if any(self._is_same(point, other, 0.05) for other in rough) else [point]
            if len(exact) > MOST_ROOTS or (len(exact) > 3 and all(map(self.loose, exact[-2:]))):
                break
        return exact or rough

    def _tidied(self, point: Point, start: Point, ranges: Sequence[Range]) -> Point:
        """A value that is only tending to zero, or to an end of its range, is put there."""
        tidy = [
            next(
                (end for end in (0.0, own.low, own.high) if abs(value - end) < 1e-7 * abs(first - end) < math.inf),
                value,
            )
            for value, first, own in zip(point, start, ranges, strict=True)
        ]
        return tidy if tidy != point and self.worst(tidy) < max(_MET, min(self.worst(point), 1e-6)) else point

    def _is_same(self, one: Point, other: Point, share: float) -> bool:
        """Where two roots merge, trials stop a little apart, and the equations hold between them too."""
        pairs = list(zip(one, other, strict=True))
        if all(math.isclose(*pair, rel_tol=share) for pair in pairs):
            return True
        is_near = all(math.isclose(*pair, rel_tol=1e-3) for pair in pairs)
        return is_near and self.worst([(first + second) / 2 for first, second in pairs]) <= 2 * max(
            self.worst(one), self.worst(other), 1e-14
        )

    def loose(self, point: Point) -> frozenset[int]:
        """The places of the unknowns that the equations, to first order, leave free at this root."""
        steps = [1e-7 * (abs(value) or self._sizes(name)[-1]) for name, value in zip(self.names, point, strict=True)]
        here = self.misses(point)
        rows = slopes(self.misses, point, here, steps) if here else None
        return eliminated(rows, here, 1e-5).loose if rows and here else frozenset()

    def linear_solution(self) -> tuple[Point, frozenset[int]] | None:
        """Whatever the ranges. Further passes, in steps as large as the answers, take out the rounding of the first."""
        point, loose = [0.0] * len(self.names), frozenset[int]()
        steps = [self._sizes(name)[-1] for name in self.names]
        for _ in range(3):
            if not (here := self.misses(point)) or not (rows := slopes(self.misses, point, here, steps)):
                return None
            found = eliminated(rows, here, 1e-10)
            point = [value - shift * step for value, shift, step in zip(point, found.values, steps, strict=True)]
            steps, loose = [max(abs(value), step) for value, step in zip(point, steps, strict=True)], found.loose
        tidy = [value if abs(value) > 1e-13 * max(map(abs, point)) else 0.0 for value in point]
        return tidy if self.worst(tidy) <= max(_MET, self.worst(point)) else point, loose


def solve_system(state: SolverState, target: str, wanted: frozenset[str]) -> bool:
    """Record the unknowns that some system fixes. For each that it does not, note why, unless too little is given."""
    if refusals.blocked_by(state, target):
        return False
    links, owners = state.links()
    for indices, is_determined in systems(links, wanted, target):
        relations = [owner for index in indices if isinstance(owner := owners[index], Relation)]
        system = EquationSystem(state, [state.as_used(relation, relation.names) for relation in relations])
        # A topic asks for many values that it can do without, and those are not worth such a search.
        is_needed = system.is_own or (target in state.asked and not state.replay)
        if not (is_needed and system.is_real) or not state.failures.keys().isdisjoint(system.names):
            continue
        if _solve_linear(system) if system.is_linear else is_determined and _solve_by_trial(system):
            return True
    return False


def _needs(system: EquationSystem) -> list[str]:
    return [*system.known, *(name for relation in system.relations for name in relation.assumed)]


def _fail(system: EquationSystem, refusal: Refusal) -> bool:
    for name in system.names:
        system.state.failures.setdefault(name, refusal)
    return False


def _solve_linear(system: EquationSystem) -> bool:
    state = system.state
    if (found := system.linear_solution()) is None:
        return False
    point, loose = found
    if loose and system.worst(point) > state.tolerance:
        return _fail(system, refusals.contradictory(state, system.names, _needs(system)))
    fixed = {}
    for place, (name, value) in enumerate(zip(system.names, point, strict=True)):
        if place not in loose:
            if (inside := state.quantities[name].range.admitted(value)) is None:
                return _fail(system, refusals.unphysical(state, name, _needs(system), value))
            fixed[name] = inside
    return _place(system, fixed, "linear_system")


def _solve_by_trial(system: EquationSystem) -> bool:
    state = system.state
    system.keep_to_one_turn()
    found = system.solutions() if len(system.names) <= MOST_UNKNOWNS else []
    if not found:
        return _fail(system, refusals.too_hard(state, system.names, _needs(system)))
    # Curves that only touch are loose to first order too, but trials all come to the one point where they do.
    loose = frozenset.intersection(*map(system.loose, found)) if len(found) > 1 else frozenset()
    fixed = {}
    for place, name in enumerate(system.names):
        values: list[float] = []
        for point in found:
            values += [] if any(math.isclose(point[place], each, rel_tol=1e-6) for each in values) else [point[place]]
        if place in loose:
            continue
        if len(values) == 1:
            fixed[name] = values[0]
        else:
            more = len(found) > MOST_ROOTS or any(place in system.loose(point) for point in found[3:])
            state.failures.setdefault(name, refusals.ambiguous(state, name, values, _needs(system), more=more))
    return _place(system, fixed, "system_by_trial")


def is_by_trial(fact: Fact) -> bool:
    """Whether it is the first value of a system in which another solution may have been missed."""
    return fact.text is not None and fact.text.templates == say("system_by_trial").templates


def _place(system: EquationSystem, values: dict[str, float], key: str) -> bool:
    """The equations are shown once, with the first value, and the others follow it."""
    if not values:
        return False
    state, (first, *others) = system.state, values
    text = say(key, unknowns=[symbol_of(name) for name in values])
    state.enter(first, values[first], "search", _needs(system), relations=system.relations, text=text)
    for name in others:
        state.enter(name, values[name], "decided", [first])
    state.attached[first] = (*state.attached.get(first, ()), *others)
    return True
