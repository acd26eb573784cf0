"""All that a page with no engine behind it must know to mark its answers, so that its script only compares numbers.

An answer is a row of numbers: one, a phasor's size and angle, a list's entries, or the place of a verdict among its
options. A band is a box round such a row, made of one span for each number.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any, NamedTuple

from derive.classroom.answers.slips import known_slips
from derive.classroom.answers.tolerance import Tolerance, entries, is_zero, with_value
from derive.classroom.answers.tolerance import say as marking
from derive.classroom.marking.one_problem import NEAR, POWERS
from derive.errors import Refusal
from derive.problems.solving import SolvedProblem
from derive.quantities.measure import Measure
from derive.quantities.spellings import known_words
from derive.quantities.units import DEGREE, Unit, unit, unit_for
from derive.solution.answer import ComputedAnswer
from derive.text.phrases import Phrase
from derive.web.pages import marked_up
from derive.web.practice_marks import DECIMAL_MARKS, option_mark, say

_RATES = ("1/min", "min^-1", "1/s", "s^-1")
_ROUNDING = 1 + 1e-9


class Span(NamedTuple):
    """In the answer's unit. With a `period`, distances are taken the short way round."""

    centre: float
    margin: float
    period: float = 0.0


_ANYTHING = Span(0.0, 1.0, 1.0)


def verdicts(answer: ComputedAnswer) -> list[bool | str]:
    """What a student chooses from, or nothing if the answer is typed."""
    if isinstance(answer.si, bool):
        return [True, False]
    return list(dict.fromkeys([*answer.options, answer.si])) if isinstance(answer.si, str) else []


def verdict_cell(value: bool | str) -> str:
    """As the marker reads it, in any language."""
    return str(value).lower() if isinstance(value, bool) else value


def marking_key(solved: SolvedProblem, language: str) -> dict[str, Any]:
    """For `practice-marks.js`. A slip has a band for each answer that it changes."""

    def words(phrase: Phrase) -> str:
        return str(marked_up(phrase.inlines(language)))

    def key(answer: ComputedAnswer) -> dict[str, Any]:
        count = len(answer.si) if isinstance(answer.si, tuple) else 1
        return {
            "right": _around(answer, answer.si),
            "misses": [[words(feedback), spans] for feedback, spans in _misses(answer)],
            "options": [verdict_cell(value) for value in verdicts(answer)],
            "isList": isinstance(answer.si, tuple),
            "units": [_unit_key(answer.unit), *([_unit_key(DEGREE)] if isinstance(answer.si, complex) else [])],
            "wrongUnit": words(say("use_unit", unit=answer.unit.text) if answer.unit else marking("needs_no_unit")),
            "wrongCount": words(marking("wrong_count", count=count)),
        }

    answers = {name: answer for name, answer in solved.answers.items() if not answer.formula}
    return {
        "answers": {name: key(answer) for name, answer in answers.items()},
        "options": {
            name: {letter: option_mark(solved, name, letter, language) for letter in part.question.lettered}
            for name, part in solved.open_parts.items()
        },
        "slips": [
            [words(slip.text), {name: _around(answers[name], value) for name, value in wrong.items()}]
            for slip, wrong in known_slips(solved)
        ],
        "words": _unit_words(frozenset(axis for each in answers.values() for axis in _axes(each.unit))),
        "decimal": DECIMAL_MARKS[language],
        "correct": words(marking("correct")),
        "wrong": words(marking("wrong")),
        "unreadable": words(say("not_a_number")),
        "incomplete": words(marking("angle_missing")),
    }


def _around(answer: ComputedAnswer, value: Any, widened: float = 1.0) -> tuple[Span, ...]:
    if options := verdicts(answer):
        return (Span(options.index(value) if value in options else -1, 0),)
    return _spans(with_value(answer, value), widened)


def _misses(answer: ComputedAnswer) -> Iterator[tuple[Phrase, tuple[Span, ...]]]:
    """What can be said of a wrong answer that no slip explains. The first band that holds it speaks."""
    right, spans = answer.si, _around(answer, answer.si)
    if isinstance(right, tuple):
        for place in range(len(right)):
            yield marking("wrong_entry", place=place + 1), (*spans[:place], _ANYTHING, *spans[place + 1 :])
    elif isinstance(right, (float, complex)) and not is_zero(right, answer):
        yield marking("near"), _around(answer, right, NEAR)
        if isinstance(right, complex):
            yield marking("wrong_angle"), (spans[0], _ANYTHING)
        else:
            yield marking("wrong_sign"), _around(answer, -right)
            yield from ((marking("wrong_power"), _around(answer, right * 10.0**n)) for n in POWERS if not answer.period)


def _spans(answer: ComputedAnswer, widened: float) -> tuple[Span, ...]:
    if isinstance(answer.si, tuple):
        return tuple(span for entry in entries(answer) for span in _spans(entry, widened))
    tolerance, measure = Tolerance(), Measure(answer.si, answer.unit)
    size, reach = answer.unit.size, widened * _ROUNDING
    span = Span(measure.number, reach * tolerance.margin(answer) / size, answer.period / size)
    if not measure.is_phasor:
        return (span,)
    angle = Span(measure.degrees, reach * math.degrees(tolerance.angle_margin(answer)), 360)
    return span._replace(period=0.0), _ANYTHING if is_zero(answer.si, answer) else angle


def _axes(of: Unit) -> set[int]:
    """Length, mass and time, which anyone may write, and what else it takes."""
    return {0, 1, 2, *(axis for axis, power in enumerate(of.dimension) if power)}


@cache
def _unit_words(axes: frozenset[int]) -> list[tuple[str, float, tuple[int, ...]]]:
    """What a product of units may be made of: the names of each unit, its size, and its dimension with the angle's."""
    names: dict[Unit, list[str]] = {}
    for word in known_words():
        with suppress(Refusal):
            if _axes(meant := unit(word)) <= axes:
                names.setdefault(meant, []).append(word)
    return [(" ".join(words), each.size, (*each.dimension, each.angle)) for each, words in names.items()]


@cache
def _unit_key(wanted: Unit) -> dict[str, Any]:
    """`whole` has the factor for each text that is read as one word, where what is wanted may settle its sense."""
    whole = {"": 1.0}
    for text in (*known_words(), *_RATES, *(str(each).replace("*", "") for each in (wanted, wanted.coherent))):
        with suppress(Refusal):
            whole[text.replace("^", "")] = unit_for(text, wanted).size / wanted.size if text else 1.0
    return {"size": wanted.size, "dimension": (*wanted.dimension, wanted.angle), "whole": whole}
