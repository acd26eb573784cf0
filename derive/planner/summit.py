"""Where a quantity is greatest or least over the whole range of an unknown, or why it is nowhere."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal

from derive.errors import Refusal
from derive.formulas.symbolic import evaluate
from derive.formulas.tree import ZERO
from derive.planner import refusals
from derive.planner.equations import searched_roots
from derive.planner.functions import WorkedFunction, function_of
from derive.planner.search import grid, refined_crest
from derive.planner.state import SolverState
from derive.quantities.measure import Measure
from derive.relations.quantity import Range
from derive.text.phrases import Phrase, Words

say = Words(__file__, "optimum.toml")
_PER_DECADE, _MOST_CRESTS, _MOST_ROOTS, _HALVINGS = 4, 6, 24, 30
# Heights that differ by less than this share are the same.
_SAME = 1e-9


@dataclass
class Landscape:
    """The `target` as the `unknown` runs over its `limits`. `worked` solves the problem at one place, or refuses."""

    kind: str
    target: str
    unknown: str
    start: SolverState
    limits: Range
    worked: Callable[[float], SolverState]
    trials: dict[float, SolverState | Refusal] = field(default_factory=dict, init=False)

    def tried(self, place: float) -> SolverState | Refusal:
        if place not in self.trials:
            try:
                self.trials[place] = self.worked(place)
            except Refusal as refusal:
                self.trials[place] = refusal
        return self.trials[place]

    @property
    def sign(self) -> int:
        return 1 if self.kind == "maximise" else -1

    def height(self, place: float) -> float:
        """The higher the better. Where the problem has no solution, it is lower than anywhere."""
        tried = self.tried(place)
        return self.sign * float(tried.values[self.target]) if isinstance(tried, SolverState) else -math.inf

    @property
    def is_ambiguous(self) -> bool:
        return any(isinstance(each, Refusal) and refusals.is_of_several(each) for each in self.trials.values())

    @property
    def is_level(self) -> bool:
        heights = [height for height in map(self.height, self.trials) if height > -math.inf]
        return bool(heights) and math.isclose(min(heights), max(heights), rel_tol=_SAME)

    def function_at(self, place: float) -> WorkedFunction | None:
        """The formula that holds about this place. A trial nearby shows that the working hid nothing that varies."""
        state = self.tried(place)
        function = function_of(state, self.target, self.unknown) if isinstance(state, SolverState) else None
        for near in (place * 1.001 or 1e-3, place * 0.999 or -1e-3):
            if function and isinstance(state, SolverState) and self.height(near) > -math.inf:
                try:
                    value = evaluate(function.formula, state.values | {self.unknown: near})
                except (ArithmeticError, ValueError):
                    continue
                if isinstance(value, float) and math.isclose(self.sign * value, self.height(near), rel_tol=1e-7):
                    return function
        return None

    def place(self, value: float) -> Measure:
        return Measure(value, self.start.quantities[self.unknown].unit)

    def value(self, place: float) -> Measure:
        return Measure(self.sign * self.height(place), self.start.quantities[self.target].unit)

    def refusal(self, kind: Any, key: str, **fillers: Any) -> Refusal:
        words = {"name": self.target, "unknown": self.unknown, "extreme": say(f"{self.kind}_noun")}
        return Refusal(kind, say(key, **words, **fillers), [self.kind, self.target, self.unknown])


@dataclass(frozen=True)
class Summit:
    """It is `level` where a formula's derivative is zero. `lesser` are the places of other crests."""

    place: float
    how: Literal["level", "searched", "end"]
    lesser: tuple[float, ...] = ()


def summit(land: Landscape) -> Summit:
    places = sorted({*grid(land.limits, _PER_DECADE), *filter(land.limits.admitted, land.trials)})
    level = _level_places(land, places)
    # A place of the grid that all but coincides with one of those would hide it from its neighbours.
    places = sorted({*level, *(x for x in places if not any(math.isclose(x, each, rel_tol=1e-6) for each in level))})
    places = sorted({*places, *_edges(land, places)})
    if land.is_ambiguous:
        raise next(x for x in land.trials.values() if isinstance(x, Refusal) and refusals.is_of_several(x))
    if max(map(land.height, places)) == -math.inf:
        raise next(each for each in land.trials.values() if isinstance(each, Refusal))
    if land.is_level:
        raise land.refusal("underdetermined", "level", value=land.value(max(places, key=land.height)))
    crests = {_top(land, three, level): three for three in _crests(land, places)}
    ends = [place for place in (places[0], places[-1]) if land.height(place) > -math.inf]
    edges = [each for pair in pairwise(places) if (each := _edge(land, *pair))]
    best = max([*crests, *ends, *(inside for inside, _ in edges), *places], key=land.height)
    relief = _relief(land, crests[best]) if best in crests else 0.0

    def is_top(place: float) -> bool:
        return land.height(best) - land.height(place) <= _SAME * max(abs(land.height(best)), relief)

    tops, lesser = sorted(filter(is_top, crests)), tuple(place for place in sorted(crests) if not is_top(place))
    local: Phrase | str = say("local", places=list(map(land.place, lesser))) if lesser else ""
    for end in filter(is_top, ends):
        if end not in (land.limits.low, land.limits.high):
            limit = land.limits.low if end == places[0] else land.limits.high
            way = (
                say("towards", limit=land.place(limit)) if math.isfinite(limit) else say("up" if limit > 0 else "down")
            )
            raise land.refusal("unphysical", "none", trend=say(f"{land.kind}_trend"), way=way, local=local)
    for inside, outside in edges:
        if is_top(inside) and not tops:
            # Just past the edge, the reason would quote values that differ only by rounding.
            further = inside + math.copysign(0.02 * inside, outside - inside)
            tries = (land.tried(each) for each in (further, outside) if land.limits.admitted(each) is not None)
            beyond = next(each for each in tries if isinstance(each, Refusal))
            fillers = {"place": land.place(inside), "why": beyond.phrase, "local": local}
            raise land.refusal("unphysical", "at_edge", trend=say(f"{land.kind}_trend"), **fillers)
    if best in crests and _is_pole(land, best, crests[best]):
        raise land.refusal("unphysical", "pole", place=land.place(best), local=local)
    tops = sorted({*tops, *filter(is_top, ends)}) or [best]
    if len(flat := sorted({*tops, *filter(is_top, places)})) > 1 and not _are_one(flat, places):
        raise land.refusal("underdetermined", "several", value=land.value(best), places=[*map(land.place, flat[:8])])
    best = next((place for place in flat if place in level), tops[0])
    return Summit(best, "end" if best in ends else "level" if best in level else "searched", lesser)


def _are_one(tops: list[float], places: list[float]) -> bool:
    """Whether they are so close that they can only be one flat top."""
    return tops[-1] - tops[0] <= 2e-3 * max(abs(tops[0]), abs(tops[-1]), min(places[-1] - places[0], 1.0))


def _crests(land: Landscape, places: list[float]) -> list[tuple[float, float, float]]:
    """The highest few places that stand above a neighbour and below none, each between its neighbours."""
    found = []
    for three in zip(places, places[1:], places[2:], strict=False):
        before, height, after = map(land.height, three)
        if (
            min(before, after) > -math.inf
            and height >= max(before, after)
            and _relief(land, three) > _SAME * abs(height)
        ):
            found.append(three)
    return sorted(found, key=lambda three: -land.height(three[1]))[:_MOST_CRESTS]


def _relief(land: Landscape, three: tuple[float, float, float]) -> float:
    heights = list(map(land.height, three))
    return max(heights) - min(heights)


def _level_places(land: Landscape, places: list[float]) -> set[float]:
    """Where the derivative is zero, of each formula that holds at a crest. No peak is too narrow to be found so."""
    found: set[float] = set()
    done = set()
    everyday = min(places, key=lambda place: (land.height(place) == -math.inf, abs(abs(place) - 0.7)))
    for place in (*(three[1] for three in _crests(land, places)), max(places, key=land.height), everyday):
        state, function = land.tried(place), land.function_at(place)
        if function and isinstance(state, SolverState) and function.formula not in done:
            done.add(function.formula)
            for root in _level_roots(land, function, state):
                there = land.function_at(root)
                found.update([root] if there and there.formula == function.formula else [])
    return found


def _level_roots(land: Landscape, function: WorkedFunction, state: SolverState) -> list[float]:
    if land.unknown not in function.slope.names:
        return []
    quantity = replace(land.start.quantities[land.unknown], range=land.limits)
    constants = {name: value for name, value in state.values.items() if name != land.unknown}
    return [root.value for root in searched_roots(function.slope, ZERO, quantity, constants)][:_MOST_ROOTS]


def _edge(land: Landscape, one: float, other: float) -> tuple[float, float] | None:
    """If the problem has a solution at just one of these neighbours: that one, and then the other."""
    for inside, outside in ((one, other), (other, one)):
        if land.height(inside) > land.height(outside) == -math.inf:
            return inside, outside
    return None


def _edges(land: Landscape, places: list[float]) -> list[float]:
    """Places ever closer to where the problem stops having a solution."""
    found = []
    for low, high in pairwise(places):
        for _ in range(_HALVINGS if _edge(land, low, high) else 0):
            found.append(middle := (low + high) / 2)
            low, high = (low, middle) if _edge(land, low, middle) else (middle, high)
    return found


def _top(land: Landscape, three: tuple[float, float, float], level: set[float]) -> float:
    low, place, high = three
    return place if place in level else refined_crest(land.height, *three, land.height(place), 1e-11 * (high - low))[0]


def _is_pole(land: Landscape, place: float, three: tuple[float, float, float]) -> bool:
    size = max(abs(land.height(each)) for each in (place, three[0], three[2]))
    nearby = (place + sign * 1e-8 * (three[2] - three[0]) for sign in (1, -1))
    return all(land.height(place) - land.height(near) > 1e-3 * size for near in nearby)
