"""A given that takes several values: finding it among the data, and the problem at each of them.

It is looked for only once a problem has been refused as it stands, so no list that a model reads can be taken for one.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from derive.errors import Refusal, invalid
from derive.planner.data import entries
from derive.planner.model import lists_read
from derive.problems.models import model_named
from derive.problems.problem import Problem
from derive.quantities.reading import read
from derive.solution.sweep import say

MOST_VALUES = 101
_USUAL_STEPS = 10
_END = r"([-+−]?\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?)\s*([^\d\s.,].*?)??"
_RANGE = re.compile(rf"\s*{_END}\s*\.\.\.?\s*{_END}(?:[\s,]+(?:step|paso)\s+{_END})?\s*")
_LONGEST_RANGE = 120


@dataclass(frozen=True)
class SweptGiven:
    """What is `typed` at this dotted path, and the values that it stands for."""

    path: str
    typed: Any
    values: tuple[Any, ...]

    def within(self, problem: Problem, value: Any) -> Problem:
        """The problem with one of the values. A part that replaces this given keeps its own."""

        def placed(raw: Any, path: str) -> Any:
            if path == self.path and raw == self.typed:
                return value
            inner = [placed(item, f"{path}.{key}" if path else key) for key, item in entries(raw)]
            return dict(zip(raw, inner, strict=True)) if isinstance(raw, Mapping) else inner or raw

        return replace(problem, parts=tuple(replace(part, given=placed(part.given, "")) for part in problem.parts))


def swept_given(problem: Problem, refusal: Refusal) -> SweptGiven | None:
    """The given, if any, whose several values are why the problem met this refusal."""
    for part in problem.parts:
        for path, raw in _places(part.given, ""):
            try:
                values = _stated(raw, problem.decimal)
            except Refusal as fault:
                raise fault.at(path, path) from None
            given = SweptGiven(path, raw, tuple(values or (raw if _is_plain_list(raw) else ())))
            if values or (given.values and _stands_for_one(given, problem, refusal)):
                if not 1 < len(given.values) <= MOST_VALUES:
                    raise invalid(say("how_many", limit=MOST_VALUES), path).at(path)
                return given
    return None


def _places(raw: Any, path: str) -> Iterator[tuple[str, Any]]:
    for key, item in entries(raw):
        if key != "name":
            yield (place := f"{path}.{key}" if path else key), item
            yield from _places(item, place)


def _is_plain_list(raw: Any) -> bool:
    return isinstance(raw, list) and len(raw) > 1 and all(isinstance(item, (str, int, float)) for item in raw)


def _stands_for_one(given: SweptGiven, problem: Problem, refusal: Refusal) -> bool:
    """Whether the refusal is about this list, and the model reads no list there."""
    if not any(f"{name}.".startswith(f"{given.path}.") for name in refusal.mentions):
        return False
    return not any(
        given.path in lists_read(model_named(part.model, problem.models), part.given, part.find, problem.decimal)
        for each in (problem, given.within(problem, given.values[0]))
        for part in each.parts
        if part.model
    )


def _stated(raw: Any, decimal: str) -> list[Any]:
    """The values of a range, or of `{ each = [...] }`. Nothing else has any."""
    if isinstance(raw, Mapping) and raw.keys() == {"each"} and isinstance(raw["each"], list):
        if not _is_plain_list(raw["each"]):
            raise invalid(say("needs_values"))
        return raw["each"]
    if not (isinstance(raw, str) and len(raw) <= _LONGEST_RANGE and (found := _RANGE.fullmatch(raw))):
        return []
    units = set(filter(None, found.groups()[1::2]))
    first, last, step = (read(text, None, decimal).number if text else None for text in found.groups()[::2])
    assert first is not None and last is not None
    step = abs(last - first) / _USUAL_STEPS if step is None else abs(step)
    if len(units) > 1 or not step:
        raise invalid(say("bad_range"))
    steps = math.floor(abs(last - first) / step + 1e-9)
    numbers = (first + math.copysign(step, last - first) * index for index in range(min(steps, MOST_VALUES) + 1))
    texts = (f"{number if abs(number) > 1e-9 * step else 0:.12g}".replace(".", decimal) for number in numbers)
    return [" ".join((text, *units)) for text in texts]
