"""A law as a function of plain numbers, for work that is too long to print or that only chooses what to print."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from derive.formulas.rearrange import solved
from derive.formulas.symbolic import compiled
from derive.formulas.tree import node
from derive.planner.search import bracketed, last_fall
from derive.planner.sheet import Sheet
from derive.relations.law import Law, applied

__all__ = ["LawFunction", "last_fall", "law_function"]

LawFunction = Callable[..., Any]


def law_function(sheet: Sheet, law: str | Law, unknown: str = "", slips: bool = True) -> LawFunction:
    """The law solved for `unknown`, by default its left side. The function takes the other letters by name, in SI, and
    a list for each letter of a `sum`. With `slips`, the law's slips are offered, and made when they are replayed."""
    stated = sheet.catalogue.law(law) if isinstance(law, str) else law
    made = [slip for slip in stated.slips if slips and sheet.slipped(slip)]
    slip, wanted = made[0] if made else "", unknown or stated.left.names[0]

    def value(**values: float | Sequence[float]) -> Any:
        counts = tuple((letter, len(each)) for letter, each in values.items() if isinstance(each, (list, tuple)))
        function, places = _solved_for(stated, slip, wanted, counts)
        given: Any = values
        return function(*[given[letter] if place is None else given[letter][place] for letter, place in places])

    return value


@lru_cache(maxsize=1024)
def _solved_for(
    law: Law, slip: str, unknown: str, counts: tuple[tuple[str, int], ...]
) -> tuple[LawFunction, list[tuple[str, int | None]]]:
    """The compiled formula, and for each of its arguments the letter, with the place in its list if it has one."""
    terms = {letter: [f"{letter}.{place}" for place in range(count)] for letter, count in counts}
    places = {name: (letter, place) for letter, names in terms.items() for place, name in enumerate(names)}
    relation = applied(law, tuple((letter, tuple(map(node, names))) for letter, names in terms.items()), (), slip)
    found = solved(*relation.sides, unknown)
    assert found, f"{law.name} has no closed form for {unknown}"
    return compiled(found.roots[0]), [places.get(name, (name, None)) for name in found.roots[0].names]


def root_between(residual: Callable[[float], float], low: float, high: float) -> float | None:
    """The root of a function that has one at most in this range, to the precision of its value at `low`."""
    scale = residual(low)
    if not scale:
        return low
    return bracketed(lambda x: residual(x) / scale, low, high) if residual(high) / scale < 0 else None
