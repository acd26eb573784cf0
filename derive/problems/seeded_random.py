"""Chance that depends on a seed alone, in every version of Python."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

_T = TypeVar("_T")
_ROUNDS = 2  # With one round to a run of IDs, a student's outcome could be told from their neighbours'.


class SeededRandom:
    def __init__(self, seed: str) -> None:
        self.state = seed.encode(errors="replace")

    def next(self) -> float:
        """A number in [0, 1)."""
        self.state = hashlib.sha256(self.state).digest()
        return int.from_bytes(self.state[:6]) / 2**48

    def pick(self, items: Sequence[_T]) -> _T:
        return items[int(self.next() * len(items))]

    def shuffled(self, items: Iterable[_T]) -> list[_T]:
        return sorted(items, key=lambda _: self.next())


def in_turn(count: int, seed: str, purpose: str) -> int:
    """One of `count` places, at random. Seeds that end in running numbers, as a class's IDs do, fill them evenly."""
    ending = re.search(r"[0-9]{1,9}$", seed)
    stem, number = (seed[: ending.start()], int(ending[0])) if ending else (seed, 0)
    run, place = divmod(number, _ROUNDS * count)
    return SeededRandom(f"{stem}/{run}/{purpose}").shuffled(range(_ROUNDS * count))[place] % count


def balanced_order(options: Iterable[_T], is_right: Callable[[_T], bool], seed: str, name: str) -> list[_T]:
    """The options of the question `name`, shuffled. Over a class, the right one takes each place as often."""
    order = SeededRandom(f"{seed}/{name}/order").shuffled(options)
    for right in list(filter(is_right, order)):
        place = in_turn(len(order), seed, f"{name}/letter")
        order.remove(right)
        order.insert(place, right)
    return order
