"""How near a value must be to count as the answer."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from derive.errors import Refusal, invalid
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.quantities.units import DEGREE, ONE, unit
from derive.solution.answer import ComputedAnswer
from derive.text.phrases import Phrase, Words

say = Words(__file__, "answers.toml")
WIDEST_RELATIVE, WIDEST_ANGLE = 0.25, math.radians(30)
_PERCENT = unit("%")
_NOISE = 1e-9  # of binary arithmetic: the ends of a band belong to it, and this much of an answer's scale is zero


def is_angle(answer: ComputedAnswer) -> bool:
    """Whether the tolerance for angles applies. An amount of turning in radians is judged like any other number."""
    return isinstance(answer.si, (float, tuple)) and (answer.unit == DEGREE or answer.period > 0)


def is_zero(value: complex, answer: ComputedAnswer) -> bool:
    return abs(value) <= _NOISE * answer.scale


def with_value(answer: ComputedAnswer, value: Any) -> ComputedAnswer:
    """The same question with another result, as a slip or a student's own data would give."""
    if isinstance(answer.si, int) and not isinstance(answer.si, bool):
        value = round(value)
    value = tuple(value) if isinstance(value, list) else value
    if isinstance(value, tuple):
        return replace(answer, si=value, scale=max(map(abs, value), default=0.0))
    return replace(answer, si=value)


def entries(answer: ComputedAnswer) -> list[ComputedAnswer]:
    """The members of a list, each as an answer of its own."""
    return [replace(answer, si=float(item)) for item in answer.si]


def apart(first: float, second: float, period: float) -> float:
    """The distance between two numbers, the short way round if they repeat."""
    return abs(math.remainder(first - second, period) if period else first - second)


@dataclass(frozen=True)
class Tolerance:
    """`relative` is a fraction of the right answer; `angle` is in radians.

    However tight they are, the answer as a solution prints it is accepted.
    """

    relative: float = 0.01
    angle: float = math.radians(1)

    def margin(self, answer: ComputedAnswer) -> float:
        """How far one number, or the size of a phasor, may be from the answer, in SI."""
        if isinstance(answer.si, int):
            return 0.0
        if is_zero(answer.si, answer) and not is_angle(answer):
            return self.relative * answer.scale
        printed = Measure(answer.si, answer.unit)
        rounding = abs(float(printed.digits) - printed.number) * answer.unit.size
        return max(self.angle if is_angle(answer) else self.relative * abs(answer.si), rounding)

    def angle_margin(self, answer: ComputedAnswer) -> float:
        """How far the angle of a phasor may be from the answer's, in radians."""
        printed = Measure(answer.si, answer.unit)
        return max(self.angle, math.radians(apart(float(printed.angle_digits), printed.degrees, 360)))

    def accepts(self, answer: ComputedAnswer, value: Any, widened: float = 1.0) -> bool:
        """Whether a value in SI counts as the answer, or would if the margins were `widened` so many times."""
        right, reach = answer.si, widened * (1 + _NOISE)
        if isinstance(right, (int, str)):
            return bool(value == right)
        if isinstance(right, tuple):
            return len(value) == len(right) and all(
                self.accepts(entry, item, widened) for entry, item in zip(entries(answer), value, strict=True)
            )
        if not isinstance(right, complex):
            return apart(value, right, answer.period) <= reach * self.margin(answer)
        if abs(abs(value) - abs(right)) > reach * self.margin(answer):
            return False
        turned = apart(cmath.phase(value), cmath.phase(right), math.tau)
        return is_zero(right, answer) or (isinstance(value, complex) and turned <= reach * self.angle_margin(answer))

    def stated(self, answers: Iterable[ComputedAnswer] | None = None) -> Phrase:
        """The tolerance in a sentence: all of it, or what bears on these answers."""
        fillers = {"relative": Measure(self.relative, _PERCENT), "angle": Measure(self.angle, DEGREE)}
        if answers is None or any(is_angle(answer) or isinstance(answer.si, complex) for answer in answers):
            return say("both_tolerances", **fillers)
        return say("one_tolerance", **fillers)

    def table(self) -> dict[str, str]:
        """As an exam file states it."""
        return {
            "tolerance": f"{100 * self.relative:.10g} %",
            "angle_tolerance": f"{math.degrees(self.angle):.10g} deg",
        }


def tolerance_from(table: Mapping[str, Any], default: Tolerance | None = None) -> Tolerance:
    """The `tolerance` and `angle_tolerance` of a table. What it leaves out is as in `default`."""
    default = default or Tolerance()
    return Tolerance(
        _limit(table, "tolerance", Measure(WIDEST_RELATIVE, _PERCENT), default.relative),
        _limit(table, "angle_tolerance", Measure(WIDEST_ANGLE, DEGREE), default.angle),
    )


def _limit(table: Mapping[str, Any], key: str, widest: Measure, default: float) -> float:
    if key not in table:
        return default
    try:
        value = read(table[key], DEGREE if widest.unit == DEGREE else ONE, either_side=True).value
    except Refusal as refusal:
        raise refusal.at(key, key) from None
    if isinstance(value, complex) or not 0 < value <= widest.value.real * (1 + _NOISE):
        example = "1 deg" if widest.unit == DEGREE else "1 %"
        raise invalid(say("bad_tolerance", widest=widest, example=example)).at(key, key)
    return value
