"""Whether some equations imply another, by a search for values that satisfy them and not it.

Newton's method runs from hundreds of random starts, with every letter free to move, so it lands on each root and on
each factor that could be zero. No algebra is done, and the steps are counted, so the search always ends.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from derive.formulas.arrays import effort, worked
from derive.formulas.tree import Node
from derive.relations.quantity import Range
from derive.relations.ranges import LetterSpace

_STARTS, _MOST_ROUNDS, _MOST_STEPS = 400, 5, 45
# How many free solutions at which the claim holds end the search, and how many it takes to decide.
_PLENTY, _FEWEST = 50, 15
_MOST_EFFORT, _MOST_AXES = 60_000, 60
_NUDGE, _LONGEST_STEP = 1e-7, 2.0
# Each value is shaken by this share to see what counts as zero. A claim must miss by `_MARGIN` times that.
_SHAKE, _MARGIN = 1e-12, 100.0
_SMALL = 1e-7
# Rarer failures are put down to rounding, unless they miss by so many times the noise, at moderate values.
_RARE, _GROSS = 0.03, 1e8


@dataclass(frozen=True)
class Implication:
    """`premises` and `claims` are formulas that equal zero, and `conditions` are comparisons.

    The `divisors` must not be zero. A phasor has None for its range. A `small` letter is taken so close to zero that
    its square is lost.
    """

    premises: tuple[Node, ...]
    claims: tuple[Node, ...]
    conditions: tuple[Node, ...]
    divisors: tuple[Node, ...]
    ranges: tuple[tuple[str, Range | None], ...]
    small: tuple[str, ...] = ()


@dataclass(frozen=True)
class Judgement:
    """`example` has values at which the premises hold and the claim does not. If `partly`, at others it does."""

    outcome: Literal["follows", "fails", "partly", "no_values", "too_large"]
    example: tuple[tuple[str, complex], ...] = ()


@lru_cache(maxsize=2048)
def judged(implication: Implication) -> Judgement:
    small = dict.fromkeys(implication.small, Range(_SMALL / 2, _SMALL))
    space = LetterSpace({name: small.get(name, limits) for name, limits in implication.ranges})
    trees = (*implication.premises, *implication.claims, *implication.divisors, *implication.conditions)
    if len(space.axes) > _MOST_AXES or sum(map(effort, trees)) * len(space.axes) > _MOST_EFFORT:
        return Judgement("too_large")
    if not space.axes:
        return Judgement("no_values")
    search, confirmed = _Counterexamples(implication, space, np.random.default_rng(0)), 0
    with np.errstate(all="ignore"):
        for _ in range(_MOST_ROUNDS):
            points, is_free = search.solutions()
            holds, fails = search.verdicts(points)
            confirmed += (holds & is_free).sum()
            if fails.any():
                # A wrong sign still holds where all is zero, and that is no case worth a condition.
                zeros = np.sum([value == 0 for value in space.values(points).values()], axis=0)
                is_partly = (holds & (zeros <= zeros[fails].min())).sum() >= _FEWEST
                return Judgement("partly" if is_partly else "fails", search.plainest(points[:, fails]))
            if confirmed >= _PLENTY:
                break
    return Judgement("follows" if confirmed >= _FEWEST else "no_values")


@dataclass(frozen=True)
class _Counterexamples:
    implication: Implication
    space: LetterSpace
    chance: np.random.Generator

    def solutions(self) -> tuple[Any, Any]:
        """Points at which the premises and the conditions hold, and whether each was found with no letter held."""
        premises = self.implication.premises
        points, freedom = self.space.starts(_STARTS, self.chance)
        moving = np.arange(_STARTS)
        for _ in range(_MOST_STEPS):
            misses, slopes = self.linearised(premises, points[:, moving])
            free = freedom[:, moving].T
            slopes = slopes * free[:, None, :]
            step = free * np.einsum("pea,pe->pa", slopes, _weights(slopes, misses))
            length = abs(step).max(axis=1)
            points[:, moving] -= step.T / np.maximum(1, length / _LONGEST_STEP)
            if not (moving := moving[length > 1e-11]).size:
                break
        values = self.space.values(points)
        is_kept = np.isfinite(list(values.values())).all(axis=0)
        for premise in premises:
            miss, noise = self.with_noise(premise, values)
            is_kept &= (abs(miss) <= noise) & np.isfinite(noise)
        for condition in self.implication.conditions:
            is_kept &= self.meets(condition, values)
        return points[:, is_kept], freedom.all(axis=0)[is_kept]

    def meets(self, condition: Node, values: dict[str, Any]) -> Any:
        gap, noise = self.with_noise(condition.args[0] - condition.args[1], values)
        gap = abs(gap) if condition.name == "!=" else gap.real if ">" in condition.name else -gap.real
        return gap >= 0 if condition.name in ("<=", ">=") else gap > 1e6 * noise

    def verdicts(self, points: Any) -> tuple[Any, Any]:
        """Where the claims surely hold, and where one surely fails. At the other points, rounding hides which."""
        values, premises = self.space.values(points), self.implication.premises
        holds, fails, is_gross = (np.full(points.shape[1], start) for start in (True, False, False))
        if not holds.size:
            return holds, fails
        _, slopes = self.linearised(premises, points)
        noises = np.array([self.with_noise(premise, values)[1] for premise in premises])
        noises = np.tile(noises, (slopes.shape[1] // len(premises), 1)).T
        for claim in self.implication.claims:
            miss, noise = self.with_noise(claim, values)
            # The premises hold only to within their noise, and so much of it carries into the claim.
            rises = self.linearised([claim], points)[1].transpose(1, 0, 2)
            shares = sum(abs(_weights(slopes, np.einsum("pea,pa->pe", slopes, rise))) for rise in rises)
            carried = (shares * noises).sum(axis=1)
            is_met = abs(miss) <= _MARGIN * (noise + carried)
            holds &= is_met & (carried <= np.maximum(1e4 * noise, 1e-8 * abs(rises).max(axis=(0, 2))))
            fails |= ~is_met & np.isfinite(miss + noise + carried)
            is_gross |= abs(miss) > _GROSS * noise
            fails |= ~np.isfinite(miss) & ~np.isfinite(self.shaken(claim, values, 1e-6)).any(axis=0)
        for divisor in self.implication.divisors:
            size, noise = self.with_noise(divisor, values)
            fails |= abs(size) <= noise
            is_gross |= abs(size) <= noise
        is_sure = (fails.mean() >= _RARE) | (is_gross & ~self.space.is_extreme(values))
        return holds & ~fails, fails & is_sure

    def linearised(self, trees: Sequence[Node], points: Any) -> tuple[Any, Any]:
        """The values by point and equation, and their slopes by axis too. One in phasors counts as two equations."""
        axes, count = points.shape
        nudged = points[:, None, :] + _NUDGE * np.eye(axes, axes + 1, 1)[:, :, None]
        values = self.space.values(nudged)
        rows = np.array([np.broadcast_to(worked(tree, values), (axes + 1, count)) for tree in trees])
        rows = np.concatenate([rows.real, rows.imag]) if np.iscomplexobj(rows) else rows
        slopes = (rows[:, 1:] - rows[:, :1]) / _NUDGE
        is_sound = (abs(slopes) < 1e100).all(axis=(0, 1))
        return np.where(is_sound, rows[:, 0], 0.0).T, np.where(is_sound, slopes, 0.0).transpose(2, 0, 1)

    def shaken(self, tree: Node, values: dict[str, Any], share: float) -> Any:
        """The value in eight workings that each err a little at every step, in pairs that err opposite ways."""

        def shake(value: Any) -> Any:
            errors = share * self.chance.normal(size=(4, 1))
            return value * (1 + np.concatenate([errors, -errors]))

        shape = 8, len(next(iter(values.values())))
        return np.broadcast_to(worked(tree, {k: np.broadcast_to(v, shape) for k, v in values.items()}, shake), shape)

    def with_noise(self, tree: Node, values: dict[str, Any]) -> tuple[Any, Any]:
        """The value, and the size below which it cannot be told from zero."""
        value = worked(tree, values)
        others = self.shaken(tree, values, _SHAKE)
        return np.broadcast_to(value, others.shape[1:]), np.fmax.reduce(abs(others - value))

    def plainest(self, points: Any) -> tuple[tuple[str, complex], ...]:
        values = self.space.values(points[:, abs(points).sum(axis=0).argmin()])
        return tuple((name, complex(value)) for name, value in values.items())


def _weights(slopes: Any, misses: Any) -> Any:
    """How much of each equation's slope makes up the shortest step that removes the misses."""
    sizes = np.linalg.norm(slopes, axis=2)
    scales = np.where(sizes > 0, 1 / sizes, 0.0)
    unit = slopes * scales[:, :, None]
    overlaps = unit @ unit.transpose(0, 2, 1) + 1e-12 * np.eye(slopes.shape[1])
    return np.linalg.solve(overlaps, (misses * scales)[:, :, None])[:, :, 0] * scales
