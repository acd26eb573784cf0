"""Answers as text: reading what a student typed, and writing the key's cell."""

from __future__ import annotations

import math
import re
from typing import Any

from derive.classroom.answers.formulas import formula_cell
from derive.classroom.answers.tolerance import is_zero, say
from derive.classroom.tables.headings import unaccented
from derive.errors import invalid
from derive.quantities.measure import Measure
from derive.quantities.numerals import tidied
from derive.quantities.reading import possible, unit_text
from derive.quantities.units import Unit, unit_for
from derive.solution.answer import ComputedAnswer, worded
from derive.text.inline import source
from derive.text.phrases import LANGUAGES

LONGEST_ANSWER = 4000
KEY_FIGURES = 6

_BLANKS = ("", "-", "--", "—", "–", "?")
_BOOLEANS = {
    True: ("true", "yes", "y", "si", "s", "verdadero", "cierto", "v", "t", "1"),
    False: ("false", "no", "n", "falso", "f", "0"),
}
_NOTHING = ("none", "ninguno", "ninguna")
# `I = `, `Ans: `, or the quote with which a spreadsheet marks text
_LEAD = re.compile(r"(?i)^(?:[^=;≈]{0,24}[=≈]|[~']|(?:ans|answer|r|rta|resp|respuesta|sol|solución)[.:]+ )\s*")
_BRACKETED = re.compile(r"[(\[{](.*?)[)\]}]\s*([^\d\s;,].*)?")


def is_blank(cell: str) -> bool:
    return cell.strip() in _BLANKS


def folded(text: str) -> str:
    """Text without case, accents or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", unaccented(text)))


def readings(cell: str, answer: ComputedAnswer, unit: Unit | None = None, decimal: str = "") -> tuple[Any, ...]:
    """Every value, in SI, that the text can stand for. A number without a unit is in `unit`, or else the answer's.

    `1,500` has two readings, unless the comma is known to be the writer's `decimal` mark. A phasor typed without its
    angle is read as a real number.
    """
    if len(cell) > LONGEST_ANSWER:
        raise invalid(say("too_long", limit=LONGEST_ANSWER))
    text = _LEAD.sub("", tidied(cell))
    if isinstance(answer.si, (bool, str)):
        return (_verdict(text, answer),)
    assumed = answer.unit if unit is None else unit
    if isinstance(answer.si, tuple):
        return _lists(text, answer, assumed, decimal)
    return _values(text, answer, assumed, decimal)


def truth(text: str) -> bool | None:
    """What a word such as `true` or `no` says, in either language. A number says nothing."""
    word = folded(text)
    return next((value for value, words in _BOOLEANS.items() if word in words and word.isalpha()), None)


def _verdict(text: str, answer: ComputedAnswer) -> bool | str:
    values: list[bool | str] = [True, False] if isinstance(answer.si, bool) else [*answer.options, answer.si]
    for value in values:
        words = [source(worded(value, answer.options, language)) for language in LANGUAGES]
        words += _BOOLEANS[value] if isinstance(value, bool) else [value]
        if folded(text) in map(folded, words):
            return value
    raise invalid(say("not_a_verdict"))


def _values(text: str, answer: ComputedAnswer, assumed: Unit, decimal: str) -> tuple[float | complex, ...]:
    values = possible(text, answer.unit, assumed, answer.either_side, decimal)
    if isinstance(values[0], complex) and not isinstance(answer.si, complex):
        raise invalid(say("not_a_phasor"))
    return values


def _lists(text: str, answer: ComputedAnswer, assumed: Unit, decimal: str) -> tuple[tuple[float | complex, ...], ...]:
    match = _BRACKETED.fullmatch(text)
    text, shared = (match[1], match[2]) if match else (text, "")
    if not text or folded(text) in _NOTHING:
        return ((),)
    items = [item for item in re.split(_separator(text), text) if item.strip()]
    if not items:
        raise invalid(say("not_a_list"))
    *others, last = map(unit_text, items)
    # A unit after the last number alone serves them all.
    if shared := shared or ("" if any(others) else last):
        assumed = unit_for(shared, answer.unit)
    values = [_values(item, answer, assumed, decimal) for item in items]
    return tuple(dict.fromkeys(tuple(each[reading] for each in values) for reading in (0, -1)))


def _separator(text: str) -> str:
    if ";" in text:
        return ";"
    if ", " in text:
        return ", "
    return r" (?=[-+]?[\d.])" if re.search(r" [-+]?[\d.]", text) or re.fullmatch(r"[^,.]*,?[^,.]*", text) else ","


def key_cell(answer: ComputedAnswer) -> str:
    """The answer in its own unit, to six figures: `0.954930`, `11.5470 @ 120.000`, `0; -471.239; 0`, `true`."""
    if answer.formula:
        return formula_cell(answer.formula, KEY_FIGURES)
    value = answer.si
    if isinstance(value, (int, str)):
        return str(value).lower() if isinstance(value, bool) else str(value)
    if isinstance(value, tuple):
        return "; ".join(_figures(item, answer) for item in value) or _NOTHING[0]
    if isinstance(value, complex) and not is_zero(value, answer):
        return f"{_figures(abs(value), answer)} @ {round(Measure(value).degrees, 3) % 360:.3f}"
    return _figures(value.real, answer)


def _figures(value: float, answer: ComputedAnswer) -> str:
    if is_zero(value, answer):
        return "0"
    number = value / answer.unit.size
    if 10**KEY_FIGURES <= abs(number) < 1e12:
        return f"{round(number, KEY_FIGURES - 1 - math.floor(math.log10(abs(number)))):.0f}"
    return f"{number:#.{KEY_FIGURES}g}".removesuffix(".")
