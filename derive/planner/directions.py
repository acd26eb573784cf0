"""The search for several unknowns, where the equations are between phasors and some unknowns are directions."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from derive.formulas.symbolic import compiled
from derive.formulas.tree import call
from derive.planner.newton import Point, converged
from derive.planner.state import SolverState
from derive.planner.systems import EquationSystem
from derive.quantities.units import RADIAN
from derive.relations.law import Relation
from derive.relations.quantity import Range

_NOISE = 1e-9
# Along the axes, phasors at round angles would leave an equation that holds nothing but rounding errors.
_ASKEW = call("phasor", 1, 1)


@dataclass(frozen=True)
class SystemRoots:
    """Each set of values that meets the equations. Those that are `loose` are only samples of a continuum."""

    points: list[dict[str, float]]
    loose: list[dict[str, float]]


class _PhasorSystem(EquationSystem):
    """A direction is sought in the middle one of three turns, where neither zero nor an end hinders the steps."""

    def __init__(self, state: SolverState, relations: Sequence[Relation]) -> None:
        parts = [
            replace(relation, left=call(part, _ASKEW * relation.left), right=call(part, _ASKEW * relation.right))
            for relation in relations
            for part in ("re", "im")
        ]
        super().__init__(state, parts)
        gaps = [_ASKEW * (relation.left - relation.right) for relation in relations]
        self.gaps = [(compiled(gap), gap.names) for gap in gaps]
        self.directions = [name for name in self.names if state.quantities[name].unit.coherent == RADIAN]
        for name in self.directions:
            state.quantities[name] = replace(state.quantities[name], range=Range(0, 3 * math.tau))

    def misses(self, point: Point) -> list[float] | None:
        """Both parts of an equation come from one evaluation."""
        values = self._values(point)
        try:
            gaps = [complex(function(*map(values.__getitem__, names))) for function, names in self.gaps]
        except (ArithmeticError, TypeError, ValueError):
            return None
        return [part for gap in gaps for part in (gap.real, gap.imag)] if cmath.isfinite(sum(gaps)) else None

    def slides(self, point: Point) -> bool:
        """Whether a root goes on to others. A double root is loose too, but a trial that starts aside comes back."""
        limits = [self.state.quantities[name].range for name in self.names]
        for place in self.loose(point):
            step = 0.01 * (point[place] or self._sizes(self.names[place])[-1])
            other = converged(self.misses, [*point[:place], point[place] + step, *point[place + 1 :]], limits)
            if other and self.worst(other) < _NOISE and abs(other[place] - point[place]) > abs(step) / 10:
                return True
        return False

    def _tidied(self, point: Point, start: Point, ranges: Sequence[Range]) -> Point:
        return [
            (value + _NOISE) % math.tau - _NOISE + math.tau if name in self.directions else value
            for name, value in zip(self.names, super()._tidied(point, start, ranges), strict=True)
        ]

    def named(self, point: Point) -> dict[str, float]:
        values = dict(zip(self.names, point, strict=True))
        turned = {name: values[name] - math.tau for name in self.directions}
        return values | {name: angle if angle > _NOISE else 0.0 for name, angle in turned.items()}


def phasor_roots(state: SolverState, relations: Sequence[Relation]) -> SystemRoots:
    """All the values of their real unknowns that meet these relations, with each angle within one turn from zero."""
    system = _PhasorSystem(state.fork(), relations)
    found = system.solutions()
    return SystemRoots(list(map(system.named, found)), [system.named(point) for point in found if system.slides(point)])
