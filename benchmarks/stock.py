"""The search for the best stock weights, against trying each layout in turn in plain Python.

    uv run python -m benchmarks.stock

Each search is timed as a whole solve, from the typed readings to the weights, for two planes and five sizes.
"""

from __future__ import annotations

import cmath
import math
import statistics
import time
from collections.abc import Callable
from functools import partial
from itertools import combinations, product

import derive
from derive.errors import Refusal

RUNS = 3
TARGET = 1.0
SIZES = (5, 10, 15, 20, 30)
RUNS_READ = [
    {"vibration": ["85 um @ 60 deg", "65 um @ 205 deg"]},
    {"weights": ["20 g @ 0 deg", "0 g"], "vibration": ["60 um @ 125 deg", "45 um @ 230 deg"]},
    {"weights": ["0 g", "20 g @ 90 deg"], "vibration": ["70 um @ 45 deg", "105 um @ 160 deg"]},
]


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def solved(find: list[str], positions: int) -> list[complex]:
    stock = [f"{size} g" for size in SIZES]
    answers = derive.solve(
        "balancing.influence", find=find, runs=RUNS_READ, stock=stock, position_count=positions
    ).answers
    return [answer.value for answer in answers.values()]


def searched(positions: int) -> float:
    """The vibration that the best layout leaves."""
    return math.hypot(*map(abs, solved(["stock_vibration.1", "stock_vibration.2"], positions)))


def resultants(positions: int) -> list[complex]:
    turns = [cmath.rect(1, math.tau * place / positions) for place in range(positions)]
    pairs = [a * first + b * second for first, second in combinations(turns, 2) for a, b in product(SIZES, SIZES)]
    return [0, *(size * turn for size in SIZES for turn in turns), *pairs]


def enumerated(positions: int) -> float:
    names = ["influence.1.1", "influence.1.2", "influence.2.1", "influence.2.2", "correction.1", "correction.2"]
    h11, h12, h21, h22, *exact = solved(names, positions)
    errors = [[weight - correction for weight in resultants(positions)] for correction in exact]
    return min(math.hypot(abs(h11 * a + h12 * b), abs(h21 * a + h22 * b)) for a, b in product(*errors))


def refused(positions: int) -> None:
    try:
        searched(positions)
    except Refusal:
        return
    raise SystemExit(f"{positions} positions were not refused")


def median(work: Callable[[], object]) -> float:
    return statistics.median(seconds(work) for _ in range(RUNS))


def main() -> None:
    if not math.isclose(searched(6), enumerated(6)):
        raise SystemExit("the search and the enumeration disagree")
    print("| Positions | Layouts | Search | Plain enumeration | Ratio |\n|---|---|---|---|---|")
    searches = {positions: median(partial(searched, positions)) for positions in (6, 12, 24)}
    for positions, search in searches.items():
        count = len(resultants(positions)) ** 2
        plain = seconds(partial(enumerated, positions)) if positions <= 12 else None
        compared = f"{1000 * plain:.0f} ms | {search / plain:.2f}" if plain else "not run | "
        print(f"| {positions} | {count:,} | {1000 * search:.0f} ms | {compared} |")
    print(
        f"| 36 | {len(resultants(36)) ** 2:,} | refused in {1000 * median(partial(refused, 36)):.0f} ms | not run | |"
    )
    print(f"\nThe target is under {TARGET:.0f} s for twelve positions.")
    if searches[12] >= TARGET:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
