"""The search through every way of fitting stock weights. It sees numbers only."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, combinations_with_replacement
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from derive.topics.balancing.arrays import Indices, Phasors

MOST_IN_A_PLANE = 300_000
MOST_TOGETHER = 100_000_000
# Values closer than this share of the bare rotor's value tie.
TIE = 1e-9
_SHORTLIST = 64
_MOST_TIED = 20_000
_BLOCK = 1_000_000
# The sizes stacked at each position.
Layout = tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Rack:
    """What one plane can take. `turns[p]` is the weight that a unit of size makes at position p."""

    sizes: tuple[float, ...]
    turns: tuple[complex, ...]
    most: int
    height: int

    def count(self) -> int:
        """How many layouts there are, the empty one included, without listing them."""
        stacks = [math.comb(len(self.sizes) + tall - 1, tall) for tall in range(min(self.height, self.most) + 1)]
        ways = [1] + [0] * self.most
        for _ in self.turns:
            ways = [
                sum(ways[used - tall] * n for tall, n in enumerate(stacks[: used + 1])) for used in range(len(ways))
            ]
        return sum(ways)

    def fillings(self, places: int, most: int) -> Iterator[Layout]:
        """Every way to put something on each of so many positions."""
        if not places:
            yield ()
            return
        for tall in range(1, min(self.height, most - places + 1) + 1):
            for stack in combinations_with_replacement(self.sizes, tall):
                yield from ((stack, *rest) for rest in self.fillings(places - 1, most - tall))


class _Listing:
    """All of a rack's layouts, by number. Only their resultants are held; a layout is rebuilt when it is wanted."""

    def __init__(self, rack: Rack) -> None:
        import numpy

        self.width = len(rack.turns)
        self.groups: list[tuple[list[tuple[int, ...]], list[Layout]]] = []
        self.starts, parts, turns = [0], [], numpy.array(rack.turns)
        for used in range(min(rack.most, self.width) + 1):
            places, fillings = list(combinations(range(self.width), used)), list(rack.fillings(used, rack.most))
            amounts = numpy.array([[sum(stack) for stack in filling] for filling in fillings])
            parts.append((turns[numpy.array(places, dtype=int)] @ amounts.T).ravel())
            self.groups.append((places, fillings))
            self.starts.append(self.starts[-1] + len(parts[-1]))
        self.resultants = numpy.concatenate(parts)

    def layout(self, number: int) -> Layout:
        group = bisect_right(self.starts, number) - 1
        places, fillings = self.groups[group]
        place, filling = divmod(number - self.starts[group], len(fillings))
        stacks = dict(zip(places[place], fillings[filling], strict=True))
        return tuple(stacks.get(position, ()) for position in range(self.width))


@dataclass(frozen=True)
class Choice:
    """A layout for each plane, the resultant of each, and the value that they leave.

    `tie` is the place in `rank` that set it before the next layout of the same value, if there is one.
    """

    layouts: tuple[Layout, ...]
    resultants: tuple[complex, ...]
    value: float
    tie: int | None = None

    @property
    def rank(self) -> tuple[int, float, list[float]]:
        """Among ties: the fewest weights, the smallest total, then the most at the first position that differs."""
        stacks = [stack for layout in self.layouts for stack in layout]
        amounts = [-_tidy(sum(stack)) for stack in stacks]
        return sum(map(len, stacks)), _tidy(sum(map(sum, stacks))), amounts


def _tidy(amount: float) -> float:
    return float(f"{amount:.11g}")


def best_layouts(racks: Sequence[Rack], start: Phasors, matrix: Phasors, wanted: int = 3) -> list[Choice]:
    """The layouts that make ‖start + matrix·resultants‖ least, best first and with different resultants.

    There are none if too many tie for the best.
    """
    import numpy

    listings = [_Listing(rack) for rack in racks]
    bare, columns = numpy.array(start, dtype=complex), numpy.array(matrix, dtype=complex)
    tie = TIE * float(numpy.linalg.norm(bare))
    counts = [len(listing.resultants) for listing in listings]
    shortlist = _shortlist(listings, bare, columns, tie)
    if len(shortlist) > _MOST_TIED:
        return []
    picks = numpy.unravel_index(shortlist, counts)
    resultants = numpy.stack([each.resultants[pick] for each, pick in zip(listings, picks, strict=True)], axis=1)
    values = numpy.linalg.norm(bare + resultants @ columns.T, axis=1)
    reach = TIE * max(max(rack.sizes) * abs(rack.turns[0]) for rack in racks)

    def choice(row: int) -> Choice:
        layouts = tuple(each.layout(int(pick[row])) for each, pick in zip(listings, picks, strict=True))
        return Choice(layouts, tuple(map(complex, resultants[row])), float(values[row]))

    found: list[Choice] = []
    while len(found) < wanted and numpy.isfinite(values.min()):
        tied = numpy.flatnonzero(values <= values.min() + tie).tolist()
        best, *others = sorted(map(choice, tied), key=lambda each: each.rank)
        rules = (rule for other in others for rule in range(3) if best.rank[rule] != other.rank[rule])
        found.append(replace(best, tie=next(rules, None)))
        values[abs(resultants - found[-1].resultants).max(axis=1) <= reach] = numpy.inf
    return found


def _shortlist(listings: Sequence[_Listing], bare: Phasors, columns: Phasors, tie: float) -> Indices:
    """The numbers of the combinations that can be among the best.

    The planes are parted in two groups, so that |a + b|² = |a|² + |b|² + 2a·b for all pairs is one matrix product.
    That form loses digits near zero, which is why it only draws up a list, with a margin.
    """
    import numpy

    counts = [len(listing.resultants) for listing in listings]
    cut = min(range(len(counts) + 1), key=lambda at: (max(math.prod(counts[:at]), math.prod(counts[at:])), -at))
    # Only the part of the vibration that the planes can reach tells layouts apart.
    basis, reduced = numpy.linalg.qr(columns)
    groups = []
    for planes, origin in ((range(cut), basis.conj().T @ bare), (range(cut, len(counts)), 0 * reduced[:, 0])):
        points = origin[None, :]
        for plane in planes:
            effects = listings[plane].resultants[:, None] * reduced[:, plane]
            points = (points[:, None, :] + effects[None, :, :]).reshape(-1, len(origin))
        groups.append(numpy.hstack([points.real, points.imag]))
    first, second = groups
    squares = [(group**2).sum(axis=1) for group in groups]
    margin = 1e-13 * (squares[0].max() + squares[1].max()) + 4 * tie * float(numpy.linalg.norm(bare))
    rows, bound = max(1, _BLOCK // len(second)), math.inf
    numbers, scores = numpy.empty(0, dtype=int), numpy.empty(0)
    for top in range(0, len(first), rows):
        block = (2 * first[top : top + rows] @ second.T + squares[0][top : top + rows, None] + squares[1]).ravel()
        near = numpy.flatnonzero(block <= bound + margin)
        numbers, scores = numpy.append(numbers, near + top * len(second)), numpy.append(scores, block[near])
        last = min(_SHORTLIST, len(scores)) - 1
        bound = numpy.partition(scores, last)[last]
        numbers, scores = numbers[scores <= bound + margin], scores[scores <= bound + margin]
        if len(numbers) > _MOST_TIED:
            break
    return numbers
