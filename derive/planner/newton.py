"""Several equations in several unknowns, in numbers: Gauss's elimination, and Newton's method from many starts.

The systems are small, and importing NumPy would take longer than solving one.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from derive.relations.quantity import Range

Point = list[float]
# The difference between the sides of each equation, or None where one has no value.
Misses = Callable[[Point], list[float] | None]
_MOST_STEPS = 60
_DEPENDENT = 1e-7
_SPREADS = (0.5, 1.5, 0.5, 3.0, 1.0, 6.0)


@dataclass(frozen=True)
class LinearSolution:
    """One solution of linear equations. The unknowns at the `loose` places differ from one solution to another."""

    values: Point
    loose: frozenset[int]


def eliminated(
    rows: Sequence[Sequence[float]], sides: Sequence[float], dependent: float = _DEPENDENT
) -> LinearSolution:
    """With more equations than are needed, those that are best conditioned are met and the rest ignored."""
    count = len(rows[0])
    table = [[*row, side] for row, side in zip(rows, sides, strict=True)]
    table = [[each / size for each in row] for row in table if (size := max(map(abs, row[:count])))]
    sizes = [max((abs(row[place]) for row in table), default=0.0) or 1.0 for place in range(count)]
    table = [[*(each / size for each, size in zip(row, sizes, strict=False)), row[-1]] for row in table]
    free, done = set(range(count)), dict[int, list[float]]()
    while table and free:
        size, index, place = max((abs(row[at]), index, at) for index, row in enumerate(table) for at in free)
        if size < dependent:
            break
        row = table.pop(index)
        pivot = [each / row[place] for each in row]
        for other in (*table, *done.values()):
            if factor := other[place]:
                other[:] = [mine - factor * its for mine, its in zip(other, pivot, strict=True)]
        done[place] = pivot
        free.remove(place)
    tied = {place for place, row in done.items() if any(abs(row[at]) > dependent for at in free)}
    return LinearSolution(
        [done[at][-1] / sizes[at] if at in done else 0.0 for at in range(count)], frozenset(free | tied)
    )


def slopes(misses: Misses, point: Point, here: list[float], steps: Point) -> list[tuple[float, ...]] | None:
    """For each equation, how it changes over the step in each unknown."""
    columns = []
    for place, step in enumerate(steps):
        for sign in (1, -1):
            if moved := misses([*point[:place], point[place] + sign * step, *point[place + 1 :]]):
                columns.append([sign * (after - before) for after, before in zip(moved, here, strict=True)])
                break
        else:
            return None
    return list(zip(*columns, strict=True))


def _kept_within(value: float, target: float, limits: Range) -> float:
    """A step that would leave the range goes most of the way to its end."""
    end = min(max(target, limits.low), limits.high)
    return target if limits.low < target < limits.high else end + 0.05 * (value - end)


def converged(misses: Misses, start: Point, limits: Sequence[Range]) -> Point | None:
    """Where Newton's method comes to rest. That need not be a root, which is for the caller to check."""
    point, here, hindered = start, misses(start), 0
    floors = [1e-3 * abs(value) for value in start]
    for _ in range(_MOST_STEPS):
        # An unknown that tends to zero is still nudged by enough for the equations to feel it.
        sizes = [
            abs(value) if own.low >= 0 and not own.with_low else max(abs(value), floor)
            for value, floor, own in zip(point, floors, limits, strict=True)
        ]
        steps = [1e-7 * size for size in sizes]
        if here is None or not (rows := slopes(misses, point, here, steps)):
            return None
        shifts = eliminated(rows, here).values
        if max(map(abs, shifts)) < 1e-7:
            break
        weights = [max(map(abs, row)) or 1.0 for row in rows]
        distance = max(abs(miss) / weight for miss, weight in zip(here, weights, strict=True))
        for share in (1.0, 0.3, 0.05, 0.005):
            targets = [value - share * shift * step for value, shift, step in zip(point, shifts, steps, strict=True)]
            trial = [_kept_within(*each) for each in zip(point, targets, limits, strict=True)]
            there = misses(trial)
            if there and max(abs(miss) / weight for miss, weight in zip(there, weights, strict=True)) < 2 * distance:
                break
        else:
            break
        point, here, hindered = trial, there, hindered + (trial != targets or share < 0.3)
        if hindered > 14:
            break
    return point


def starts(limits: Sequence[Range], sizes: Sequence[Sequence[float]], found: Sequence[Point]) -> Iterator[Point]:
    """Endless points, always the same: about the likely `sizes` of each unknown, and the roots `found` so far."""
    chance = random.Random(0)
    while True:
        for spread in _SPREADS:
            if len(found) > 1:
                yield _among(found, limits, chance)
            near = chance.choice(found) if found and chance.random() < 0.5 else None
            closely = near is not None and chance.random() < 0.3
            shared = 10 ** chance.uniform(-spread, spread) if spread > 2 and chance.random() < 0.5 else None
            point = []
            for place, own in enumerate(limits):
                size = abs(near[place]) if near and near[place] else chance.choice(sizes[place])
                size *= shared * 10 ** chance.uniform(-0.5, 0.5) if shared else 10 ** chance.uniform(-spread, spread)
                value = near[place] * chance.uniform(0.9, 1.1) if near and closely else chance.choice((size, -size))
                if math.isfinite(own.high - own.low) and not (near and own.low < value < own.high):
                    value = chance.uniform(own.low, own.high)
                elif not own.low < value < own.high:
                    value = own.low + size if value <= own.low else own.high - size
                point.append(value or size)
            yield point


def _among(found: Sequence[Point], limits: Sequence[Range], chance: random.Random) -> Point:
    """Roots tend to lie about as far from each other as those that are known do, and in like directions."""
    base, one, other = chance.choice(found), *chance.sample(found, 2)
    along, across = chance.gauss(0, 1.5), 10 ** chance.uniform(-1.5, 0.7)
    point = []
    for place, own in enumerate(limits):
        width = max(each[place] for each in found) - min(each[place] for each in found) or abs(base[place]) or 1.0
        value = base[place] + along * (one[place] - other[place]) + chance.gauss(0, across * width)
        point.append(_kept_within(base[place], value, own) or width)
    return point
