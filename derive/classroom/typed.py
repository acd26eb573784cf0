"""Answers as text: reading what a student typed, and writing the key's cell."""

from __future__ import annotations

import cmath
import math
import re
from contextlib import suppress
from typing import Any

from derive.classroom.headings import unaccented
from derive.classroom.tolerance import is_zero, say
from derive.errors import Refusal, invalid
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.quantities.units import CELSIUS, DEGREE, KELVIN, Unit, fitted
from derive.solution.answer import Answer, worded
from derive.text.inline import source
from derive.text.phrases import LANGUAGES

LONGEST_ANSWER = 4000
KEY_FIGURES = 6
_ICE = 273.15

_BLANKS = ("", "-", "--", "—", "–", "?")
_BOOLEANS = {
    True: ("true", "yes", "y", "si", "s", "verdadero", "cierto", "v", "t", "1"),
    False: ("false", "no", "n", "falso", "f", "0"),
}
# Dashes for a minus sign, the ordinal for a degree sign, and the full-width forms of ASCII.
_PLAIN = str.maketrans("−–‑º", "---°") | {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_NOTHING = ("none", "ninguno", "ninguna")
_LEAD = re.compile(r"^(?:[^=;]{0,24}=|[≈~'])\s*")  # `I = `, `≈ `, or the quote with which a spreadsheet marks text
_THOUSANDS = re.compile(r"(?<![\d.,])([1-9]\d{0,2})[.,](\d{3})(?![\d.,eE])")
_ANGLE_SIGN = re.compile(r"/_|[@∠∡<]|\s(?:at|a)\s|(?:;|,\s)(?=[^;]*°$)", re.IGNORECASE)
_BRACKETED = re.compile(r"[(\[{](.*?)[)\]}]\s*([^\d\s;,].*)?")
_NUMBER = r"[\d.,]+(?:[eE][-+]?\d+)?"
_CARTESIAN = re.compile(rf"([-+]?{_NUMBER}) ?([-+]) ?(?:[ij] ?({_NUMBER})|({_NUMBER}) ?[ij]\b) ?(.*)")


class WrongUnit(Refusal):
    """A quantity that can be read, but is of another kind than the answer."""


def is_blank(cell: str) -> bool:
    return cell.strip() in _BLANKS


def folded(text: str) -> str:
    """Text without case, accents or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", unaccented(text)))


def readings(cell: str, answer: Answer, unit: Unit | None = None) -> tuple[Any, ...]:
    """Every value, in SI, that the text can stand for. A number without a unit is in `unit`, or else the answer's.

    `1,500` has two readings. A phasor typed without its angle is read as a real number.
    """
    if len(cell) > LONGEST_ANSWER:
        raise invalid(say("too_long", limit=LONGEST_ANSWER))
    text = _LEAD.sub("", " ".join(cell.translate(_PLAIN).split()))
    text = re.sub(r"(?<=\d)['’´](?=\d)", ",", text)  # The raised comma of Spanish handwriting.
    if isinstance(answer.si, (bool, str)):
        return (_verdict(text, answer),)
    reader = _list if isinstance(answer.si, tuple) else _phasor if isinstance(answer.si, complex) else _number
    assumed = answer.unit if unit is None else unit
    if answer.unit in (CELSIUS, KELVIN) and reader is _number:
        return _temperatures(text, answer.unit, assumed)
    values = [reader(text, answer.unit, assumed)]
    with suppress(Refusal):
        values.append(reader(_THOUSANDS.sub(r"\1\2", text), answer.unit, assumed))
    return tuple(dict.fromkeys(values))


def _temperatures(text: str, wanted: Unit, assumed: Unit) -> tuple[float, ...]:
    """`155°` and `155 C` are Celsius. On the other scale, it may be a temperature or a difference of two."""
    measure = read(re.sub(r"(?i)(?<=[\d ])(°|c|grados|degrees)$", "degC", text), decimal=",")
    scale = measure.unit or assumed
    if measure.is_phasor or {scale, wanted} != {CELSIUS, KELVIN}:
        return (_number(text, wanted, assumed) if measure.is_phasor or scale != wanted else measure.number,)
    return measure.number + (_ICE if wanted == KELVIN else -_ICE), measure.number


def _verdict(text: str, answer: Answer) -> bool | str:
    values: list[bool | str] = [True, False] if isinstance(answer.si, bool) else [*answer.options, answer.si]
    for value in values:
        words = [source(worded(value, answer.options, language)) for language in LANGUAGES]
        words += _BOOLEANS[value] if isinstance(value, bool) else [value]
        if folded(text) in map(folded, words):
            return value
    raise invalid(say("not_a_verdict"))


def _number(text: str, wanted: Unit, assumed: Unit) -> float:
    measure = read(re.sub(r"(?i)\b(grados?|degrees?)\b", "deg", text), decimal=",")
    if measure.is_phasor:
        raise invalid(say("not_a_phasor"))
    try:
        return measure.number * fitted(measure.unit or assumed, wanted).size
    except Refusal as refusal:
        raise WrongUnit(refusal.kind, refusal.phrase) from None


def _unbracketed(text: str) -> tuple[str, str]:
    """What is within brackets, and the unit after them."""
    match = _BRACKETED.fullmatch(text)
    return (match[1], match[2] or "") if match else (text, "")


def _unit_of(text: str, otherwise: Unit) -> Unit:
    return read(text, decimal=",").unit or otherwise


def _phasor(text: str, wanted: Unit, assumed: Unit) -> complex | float:
    text, after = _unbracketed(text)
    assumed = _unit_of(f"1 {after}", assumed)
    if match := _CARTESIAN.fullmatch(text):
        parts = (match[1], match[2] + (match[3] or match[4]))
        return complex(*(_number(f"{part} {match[5]}", wanted, assumed) for part in parts))
    size, *angle = _ANGLE_SIGN.split(text, maxsplit=1)
    if not angle:
        return _number(size, wanted, assumed)
    degrees, sign, after = angle[0].partition("°")
    assumed = _unit_of(f"1 {after}", assumed)
    return cmath.rect(_number(size, wanted, assumed), _number(degrees + sign, DEGREE, DEGREE))


def _list(text: str, wanted: Unit, assumed: Unit) -> tuple[float, ...]:
    text, after = _unbracketed(text)
    if not text or folded(text) in _NOTHING:
        return ()
    items = [item for item in re.split(_separator(text), text) if item.strip()]
    if not items:
        raise invalid(say("not_a_list"))
    units = [_unit_of(item, Unit()) for item in items]
    # A unit after the last number alone serves them all.
    assumed = _unit_of(f"1 {after}", assumed if any(units[:-1]) else units[-1] or assumed)
    return tuple(_number(item, wanted, assumed) for item in items)


def _separator(text: str) -> str:
    if ";" in text:
        return ";"
    if ", " in text:
        return ", "
    return r" (?=[-+]?[\d.])" if re.search(r" [-+]?[\d.]", text) or re.fullmatch(r"[^,.]*,?[^,.]*", text) else ","


def key_cell(answer: Answer) -> str:
    """The answer in its own unit, to six figures: `0.954930`, `11.5470 @ 120.000`, `0; -471.239; 0`, `true`."""
    value = answer.si
    if isinstance(value, (int, str)):
        return str(value).lower() if isinstance(value, bool) else str(value)
    if isinstance(value, tuple):
        return "; ".join(_figures(item, answer) for item in value) or _NOTHING[0]
    if isinstance(value, complex) and not is_zero(value, answer):
        return f"{_figures(abs(value), answer)} @ {round(Measure(value).degrees, 3) % 360:.3f}"
    return _figures(value.real, answer)


def _figures(value: float, answer: Answer) -> str:
    if is_zero(value, answer):
        return "0"
    number = value / answer.unit.size
    if 10**KEY_FIGURES <= abs(number) < 1e12:
        return f"{round(number, KEY_FIGURES - 1 - math.floor(math.log10(abs(number)))):.0f}"
    return f"{number:#.{KEY_FIGURES}g}".removesuffix(".")
