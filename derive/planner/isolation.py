"""Every real root of an equation that is written out, at any scale and in any turn.

A polynomial is solved exactly, and a periodic equation over one period. For the rest, the range is halved until each
piece is shown to hold no root or just one.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from derive.formulas.intervals import Interval, MayJump, Undefined, bounded, has_zero, plus, times
from derive.formulas.periods import period
from derive.formulas.polynomials import (
    LARGEST,
    SMALLEST,
    Polynomial,
    derivative_roots,
    halved,
    middle_of,
    numerator,
    sign_at,
)
from derive.formulas.symbolic import compiled
from derive.formulas.tree import Node, walk
from derive.relations.quantity import Range

MOST_ROOTS = 24
# Where terms cancel, bounds close in slowly. Past so many pieces in one decade, or in all, signs alone are compared.
_PIECES_A_DECADE, _MOST_PIECES, _COARSE = 400, 4000, 0.04
# The error of a term, as a share of it; and that within which a curve that turns back short of zero touches it.
_NOISE, _TOUCHING = 2e-15, 1e-13
_NEAR_A_POLE = 1e-10


@dataclass(frozen=True)
class IsolatedRoots:
    """Roots in rising order.

    With a `period`, they are those of one period, and come again without end. With `more`, they are a few of many.
    """

    values: tuple[float, ...] = ()
    period: float = 0.0
    more: bool = False


class _Difference:
    """The difference between the two sides, against the unknown."""

    def __init__(self, tree: Node, name: str, values: Mapping[str, Any]) -> None:
        self._function, self._name, self._values = compiled(tree), name, {each: values[each] for each in tree.names}
        self.over = bounded(tree, name, values, _NOISE)
        self._roughly = bounded(tree, name, values, _TOUCHING)
        self._loosely = bounded(tree, name, values, _NEAR_A_POLE)
        self.polynomial = numerator(tree, name, values)
        self.has_corners = any(part.name in ("abs", "min", "max") and name in part.names for part in walk(tree))

    def at(self, place: float, roughly: bool = False) -> Interval | None:
        slack = _NOISE * abs(place)
        try:
            return (self._roughly if roughly else self.over)((place - slack, place + slack))[0]
        except (Undefined, MayJump):
            return None

    def is_zero(self, place: float, roughly: bool = False) -> bool:
        value = self.at(place, roughly)
        return value is not None and has_zero(value) and math.isfinite(value[1] - value[0])

    def sign(self, place: float) -> float:
        self._values[self._name] = place
        try:
            return float(self._function(*self._values.values()))
        except (ArithmeticError, TypeError, ValueError):
            return 0.0

    def is_unbroken(self, place: float) -> bool:
        slack = _NEAR_A_POLE * abs(place)
        try:
            self._loosely((place - slack, place + slack))
        except (Undefined, MayJump):
            return False
        return True

    def is_level(self, place: float) -> bool:
        with suppress(Undefined, MayJump):
            return self.has_corners and self.over((place, place))[1] == (0, 0)
        return False


def isolate(left: Node, right: Node, name: str, values: Mapping[str, Any], limits: Range) -> IsolatedRoots | None:
    """None for an equation that holds a phasor, or a constant with no value."""
    tree = Node("sum", (left, Node("negative", (right,))))
    try:
        curve, step = _Difference(tree, name, values), period(tree, name, values)
    except (ArithmeticError, TypeError, ValueError):
        return None
    if step and limits.high - limits.low > 2 * step:
        return _in_every_period(curve, limits, step)
    return _between(curve, limits)


def _in_every_period(curve: _Difference, limits: Range, step: float) -> IsolatedRoots:
    found = _between(curve, limits.first(step))
    if not limits.is_bounded:
        return replace(found, period=step)
    shifted = (value + turn * step for turn in range(MOST_ROOTS + 1) for value in found.values)
    rounded = (value if abs(value) > 1e-12 * step else 0.0 for value in shifted)
    inside = [value for value in map(limits.admitted, rounded) if value is not None]
    return replace(found, values=tuple(inside[:MOST_ROOTS]), more=found.more or len(inside) > MOST_ROOTS)


def _sides_of_zero(limits: Range) -> Iterator[Interval]:
    """Rounding may push a root over an end that is allowed. One that is not allowed is often a pole."""
    low = limits.low * (1 + math.copysign(5e-12, limits.low) * (-1 if limits.with_low else 1))
    high = limits.high * (1 + math.copysign(5e-12, limits.high) * (1 if limits.with_high else -1))
    for start, end in ((max(low, -LARGEST), min(high, -SMALLEST)), (max(low, SMALLEST), min(high, LARGEST))):
        if start < end:
            yield start, end


def _between(curve: _Difference, limits: Range) -> IsolatedRoots:
    sides = list(_sides_of_zero(limits))
    if curve.polynomial is not None:
        found = IsolatedRoots(
            tuple(root for side in sides for root in _polynomial_roots(curve, curve.polynomial, side))
        )
    else:
        found = _subdivided(curve, sides, limits)
    roots = [root for root in found.values if curve.is_unbroken(root)]
    if curve.is_zero(0.0):
        # Rounding can move a root at zero a hair away from it.
        roots = [0.0, *(root for root in roots if not all(curve.is_zero(root * share) for share in (0.31, 0.73)))]
    inside = {value for value in map(limits.admitted, roots) if value is not None}
    return replace(found, values=tuple(sorted(inside)))


def _polynomial_roots(curve: _Difference, polynomial: Polynomial, side: Interval) -> Iterator[float]:
    """Rounding splits or lifts a multiple root. It is the root of the highest derivative that vanishes with it."""
    own, *later = derivative_roots(polynomial, *side)
    orders = dict.fromkeys(own, 0)
    for order, places in enumerate(later, 1):
        orders |= {place: order for place in places if curve.is_zero(place)}
    turns = [side[0], *(later[0] if later else ()), side[1]]
    for before, place, after in zip(turns, turns[1:], turns[2:], strict=False):
        if len({sign_at(polynomial, each) for each in (before, place, after)}) == 1 and curve.is_zero(place, True):
            orders.setdefault(place, 1)
    for low, high in _merged(curve, [(place, place) for place in orders], roughly=False):
        yield max((place for place in orders if low <= place <= high), key=orders.__getitem__)


def _merged(curve: _Difference, hits: list[Interval], roughly: bool = True) -> list[Interval]:
    """Hits are one root if the curve cannot be told from zero between them."""
    merged: list[Interval] = []
    for low, high in sorted(hits):
        last = merged[-1][1] if merged else math.nan
        between = (last * (low / last) ** share for share in (0.07, 0.31, 0.73, 0.94))
        if low <= last or (low * last > 0 and all(curve.is_zero(place, roughly) for place in between)):
            merged[-1] = merged[-1][0], max(high, last)
        else:
            merged.append((low, high))
    return merged


def _examined(curve: _Difference, low: float, high: float) -> list[Interval] | None:
    """Where the curve meets zero within this piece, or None if the piece must be halved to tell."""
    middle, share = middle_of(low, high), (high - low) / max(abs(low), abs(high))
    try:
        value, slope = curve.over((low, high))
    except Undefined:
        return []
    except MayJump:
        is_void = share < 0.99 and not any(map(curve.at, (low, middle, high)))
        return [] if share < _NEAR_A_POLE or is_void else None
    if not has_zero(value):
        return []
    if not has_zero(slope) and (first := curve.at(low)) and (last := curve.at(high)):
        ends = [(place, place) for place, there in ((low, first), (high, last)) if has_zero(there)]
        if ends or (first[0] > 0) == (last[0] > 0):
            return [(low, high)] if len(ends) == 2 else ends
        root = halved(curve.sign, low, high)
        return [(root, root)]
    if here := curve.at(middle):
        near = plus(here, times(slope, (low - middle, high - middle)))
        if not has_zero(near):
            return []
        is_flat = share < 0.75 or value[1] - value[0] <= 8 * (here[1] - here[0])
        if is_flat and has_zero(here) and all(map(curve.is_zero, (low, low + 0.31 * (high - low), high))):
            return [(low, high)]
    if share < _NOISE:
        return [(low, high)] if math.isfinite(value[1] - value[0]) else []
    return None


def _crossing(curve: _Difference, low: float, high: float) -> list[Interval]:
    if curve.sign(low) * curve.sign(high) >= 0:
        return []
    root = halved(curve.sign, low, high)
    return [(root, root)] if curve.is_zero(root, roughly=True) else []


def _hits(curve: _Difference, sides: list[Interval]) -> list[Interval]:
    """The pieces nearest to zero come first, so that of endless roots it is the first that are found."""
    waiting = sorted((min(map(abs, side)), side) for side in sides)
    hits: list[Interval] = []
    spent: Counter[tuple[bool, int]] = Counter()
    count = 0
    while waiting and (len(hits) <= 2 * MOST_ROOTS or len(hits := _merged(curve, hits)) <= MOST_ROOTS):
        size, (low, high) = heapq.heappop(waiting)
        spent[decade := (low > 0, math.floor(math.log10(size)))] += 1
        count += 1
        found = _examined(curve, low, high)
        if found is None and (spent[decade] > _PIECES_A_DECADE or count > _MOST_PIECES) and high - low < _COARSE * size:
            found = _crossing(curve, low, high)
        if found is not None:
            hits += [hit for hit in found if curve.is_unbroken(middle_of(*hit))]
            continue
        for piece in pairwise((low, middle_of(low, high), high)):
            heapq.heappush(waiting, (min(map(abs, piece)), piece))
    return _merged(curve, hits)


def _subdivided(curve: _Difference, sides: list[Interval], limits: Range) -> IsolatedRoots:
    hits = _hits(curve, sides)
    roots: list[float] = []
    more = len(hits) > MOST_ROOTS
    if more and math.isclose(hits[-1][0], hits[-2][0], rel_tol=1e-9):
        # They crowd towards zero, where no two can be told apart. Those further out make better examples.
        clear = 1e13 * abs(hits[-1][0])
        further = [(max(low, clear), high) if low > 0 else (low, min(high, -clear)) for low, high in sides]
        hits = _hits(curve, [(low, high) for low, high in further if low < high]) or hits
    for low, high in hits:
        middle = middle_of(low, high)
        if high - low > 1e-6 * abs(middle) and curve.is_level(middle):
            examples = [place for place in (-10.0, -2.0, 2.0, 10.0) if low < place < high]
            roots, more = [*roots, *(examples if len(examples) > 1 else (middle_of(low, middle), middle))], True
        elif high - low < 0.2 * abs(middle):  # A wider one is a curve that only fades away, or is lost in rounding.
            ends = (end for end in (limits.low, limits.high) if low <= end <= high)
            roots.append(next(ends, _bottom(curve, low, high)))
    return IsolatedRoots(tuple(roots), more=more)


def _bottom(curve: _Difference, low: float, high: float) -> float:
    """Where the curve only touches zero, its slope places the root far better than its value does."""

    def slope(place: float) -> float:
        return sum(curve.over((place, place))[1])

    with suppress(Undefined, MayJump):
        start, end = low - (high - low), high + (high - low)
        if slope(start) * slope(end) < 0:
            return halved(slope, start, end)
    return middle_of(low, high)
