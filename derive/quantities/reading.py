"""Reading a quantity as people write it: `1500 r.p.m.`, `0,02`, `1/60`, `pi/2 rad`, `8 mils ∠ 60°`."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from derive.errors import invalid
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, ONE, Unit, fitted, say, unit
from derive.text.phrases import Phrase

LONGEST_QUANTITY = 120
LARGEST, SMALLEST = 1e30, 1e-30

_DIGITS = r"(?:[0-9]{1,3}(?: [0-9]{3})+(?![0-9/])(?:[.,][0-9]+)?|[0-9]+(?:[.,][0-9]+)*\.?|[.,][0-9]+)"
_QUANTITY = re.compile(
    rf"(?P<sign>[-+]?) ?(?:(?P<digits>{_DIGITS})"
    rf"(?:[eE](?P<e>[-+]?[0-9]{{1,3}})| ?[x×*·] ?10\^(?P<ten>[-+]?[0-9]{{1,3}}))?)?"
    rf"(?P<pi> ?[*·]? ?(?:pi\b|π))?(?: ?/ ?(?P<below>{_DIGITS}))? ?(?P<unit>.*)"
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
Warn = Callable[[Phrase], None]


def read(raw: Any, wanted: Unit | None = None, decimal: str = ".", warn: Warn | None = None) -> Measure:
    """Read a number, or a text with a unit, which must suit `wanted` when that is given.

    `decimal` is "," where the writer is known to use a decimal comma, which settles `1,500`.
    """
    if isinstance(raw, bool) or not isinstance(raw, (str, int, float)):
        raise invalid(say("not_a_quantity", text=_quoted(raw)))
    if isinstance(raw, str):
        measure, doubt = _parse(raw, decimal)
        if doubt and warn:
            warn(doubt)
    else:
        measure = Measure(_finite(raw, raw)).in_full()
    return measure if wanted is None else conformed(measure, wanted)


def conformed(measure: Measure, wanted: Unit) -> Measure:
    if not measure.unit and wanted.coherent:
        if measure.value:
            raise invalid(say("unit_missing", text=measure, wanted=wanted.text))
        return replace(measure, unit=wanted)
    meant = fitted(measure.unit, wanted)
    if meant == measure.unit:
        return measure
    return replace(measure, value=measure.value / measure.unit.size * meant.size, unit=meant)


def _quoted(raw: Any) -> str:
    text = str(raw).lower() if isinstance(raw, bool) else str(raw)
    return text if len(text) <= 40 else text[:40] + "…"


def _finite(number: float, raw: Any) -> float:
    if not (number == 0 or SMALLEST <= abs(number) <= LARGEST):
        raise invalid(say("out_of_scale", text=_quoted(raw) if isinstance(raw, str) else "…"))
    return float(number)


@lru_cache(maxsize=4096)
def _parse(raw: str, decimal: str) -> tuple[Measure, Phrase | None]:
    if len(raw) > LONGEST_QUANTITY:
        raise invalid(say("long_quantity", text=_quoted(raw), limit=LONGEST_QUANTITY))
    text = " ".join(re.sub("[−–‑]", "-", raw).split())
    text = re.sub("(?<=10)[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda match: "^" + match[0].translate(_RAISED), text)
    size_text, *angle_text = re.split("[@∠∡]", text, maxsplit=1)
    size, doubt = _scalar(size_text.strip(), raw, decimal)
    if not angle_text:
        return size.in_full(), doubt
    angle, _ = _scalar(angle_text[0].strip(), raw, decimal)
    angle = conformed(angle, DEGREE)
    if size.number < 0:
        raise invalid(say("negative_phasor", text=raw))
    return Measure(cmath.rect(size.value.real, angle.value.real), size.unit).in_full(), doubt


def _scalar(text: str, raw: str, decimal: str) -> tuple[Measure, Phrase | None]:
    match = _QUANTITY.fullmatch(text)
    if not match or not (match["digits"] or match["pi"]) or re.match(r"[.,]|[0-9](?!/)", match["unit"]):
        raise invalid(say("not_a_quantity", text=_quoted(raw)))
    if match["unit"].startswith(":"):
        raise invalid(say("colon_ratio", text=_quoted(raw)))
    digits, doubt = _decimal(match["digits"] or "1", raw, decimal)
    number = float(f"{match['sign']}{digits}e{match['e'] or match['ten'] or 0}") * (math.pi if match["pi"] else 1)
    ratio = None
    if match["below"]:
        below = float(_decimal(match["below"], raw, decimal)[0])
        if not below:
            raise invalid(say("not_a_quantity", text=_quoted(raw)))
        if number.is_integer() and below.is_integer() and max(abs(number), below) < 1e6:
            ratio = (int(number), int(below))
        number /= below
    written = unit(match["unit"]) if match["unit"] else ONE
    return Measure(_finite(_finite(number, raw) * written.size, raw), written, ratio=ratio), doubt


def _decimal(digits: str, raw: str, decimal: str) -> tuple[str, Phrase | None]:
    """The digits with a decimal point and nothing else, and a warning if they could be read otherwise."""
    digits = digits.replace(" ", "")
    marks = re.findall("[.,]", digits)
    if len(marks) > 1:
        group = re.escape(marks[0])
        if not re.fullmatch(rf"[1-9][0-9]{{0,2}}(?:{group}[0-9]{{3}})+(?:(?!{group})[.,][0-9]+)?", digits):
            raise invalid(say("not_a_quantity", text=_quoted(raw)))
        return digits.replace(marks[0], "").replace(",", "."), None
    plain = digits.replace(",", ".")
    if _THOUSANDS.fullmatch(digits):
        readings = {"text": raw, "small": f"{float(plain):g}", "large": plain.replace(".", "")}
        if marks == [","] and decimal != ",":
            raise invalid(say("two_readings", **readings))
        if marks == ["."] and digits.endswith("0"):
            return plain, say("read_as_decimal", **readings)
    return plain, None
