"""All that a page must know to mark an answer, worked out beforehand, so that its script only compares numbers.

An answer is a row of numbers: one, a phasor's size and angle, a list's entries, or the place of a verdict among its
options. A band is a box round such a row, with its feedback. The first band that holds the student's row speaks.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

from derive.classroom.answers.tolerance import Tolerance, entries, is_zero, say, with_value
from derive.errors import Refusal
from derive.quantities.measure import Measure
from derive.quantities.table import ALIASES, UNITS
from derive.quantities.units import Unit, fitted, unit
from derive.relations.catalogue import Slip
from derive.solution.answer import ComputedAnswer
from derive.text.phrases import Phrase

_NEAR = 3  # tolerances: so small a miss is put down to rounding
_POWERS = (-6, -3, -2, -1, 1, 2, 3, 6)
_RATES = ("rev/s", "rev/min", "rad/s", "1/min", "min^-1", "1/s", "s^-1")
_ROUNDING = 1 + 1e-9


class Span(NamedTuple):
    """In the answer's unit. With a `period`, distances are taken the short way round."""

    centre: float
    margin: float
    period: float = 0.0


_ANYTHING = Span(0.0, 1.0, 1.0)


@dataclass(frozen=True)
class FeedbackBand:
    status: str
    feedback: Phrase
    spans: tuple[Span, ...]


def verdicts(answer: ComputedAnswer) -> list[bool | str]:
    """What a student chooses from, or nothing if the answer is typed."""
    if isinstance(answer.si, bool):
        return [True, False]
    return list(dict.fromkeys([*answer.options, answer.si])) if isinstance(answer.si, str) else []


def bands(answer: ComputedAnswer, slips: Sequence[tuple[Slip, Any]], tolerance: Tolerance) -> list[FeedbackBand]:
    """`slips` pairs each known mistake with the value that it gives this answer."""

    def around(value: Any, widened: float = 1.0) -> tuple[Span, ...]:
        if options := verdicts(answer):
            return (Span(options.index(value) if value in options else -1, 0),)
        return _spans(with_value(answer, value), tolerance, widened)

    def hints() -> Iterator[tuple[Phrase, tuple[Span, ...]]]:
        right, spans = answer.si, around(answer.si)
        if isinstance(right, tuple):
            for place in range(len(right)):
                yield say("wrong_entry", place=place + 1), (*spans[:place], _ANYTHING, *spans[place + 1 :])
        elif isinstance(right, (float, complex)) and not is_zero(right, answer):
            yield say("near"), around(right, _NEAR)
            if isinstance(right, complex):
                yield say("wrong_angle"), (spans[0], _ANYTHING)
            else:
                yield say("wrong_sign"), around(-right)
                yield from ((say("wrong_power"), around(right * 10.0**n)) for n in _POWERS if not answer.period)

    return [
        FeedbackBand("correct", say("correct"), around(answer.si)),
        *(FeedbackBand("slip", slip.text, around(value)) for slip, value in slips),
        *(FeedbackBand("wrong", feedback, spans) for feedback, spans in hints()),
    ]


def _spans(answer: ComputedAnswer, tolerance: Tolerance, widened: float) -> tuple[Span, ...]:
    if isinstance(answer.si, tuple):
        return tuple(span for entry in entries(answer) for span in _spans(entry, tolerance, widened))
    measure, size, reach = Measure(answer.si, answer.unit), answer.unit.size, widened * _ROUNDING
    span = Span(measure.number, reach * tolerance.margin(answer) / size, answer.period / size)
    if not measure.is_phasor:
        return (span,)
    angle = Span(measure.degrees, reach * math.degrees(tolerance.angle_margin(answer)), 360)
    return span._replace(period=0.0), _ANYTHING if is_zero(answer.si, answer) else angle


@cache
def factors(wanted: Unit) -> dict[str, float]:
    """Units that a student may type after the number, as the script spells them, each in terms of `wanted`."""
    kin = [replace(wanted, powers=powers) for powers in _neighbours(wanted)]
    result = {"": 1.0}
    for text in (
        *UNITS,
        *ALIASES,
        *_RATES,
        *(form for each in (wanted.coherent, *kin) for form in (str(each), each.text)),
    ):
        with suppress(Refusal):
            if text:
                result[_bare(text)] = fitted(unit(text), wanted).size / wanted.size
    return result | dict.fromkeys(map(_bare, (str(wanted), wanted.text)), 1.0)


def _neighbours(wanted: Unit) -> Iterator[tuple[tuple[str, int], ...]]:
    """The unit with one factor in another size: kN·m and N·mm for N·m."""
    for place, (name, power) in enumerate(wanted.powers):
        for other in UNITS:
            if UNITS[other][1] == UNITS[name][1]:
                yield (*wanted.powers[:place], (other, power), *wanted.powers[place + 1 :])


def _bare(text: str) -> str:
    return text.translate(str.maketrans("²³µ", "23u", " *·^()"))
