"""Reading a quantity as people write it: `1500 r.p.m.`, `0,02`, `30°15'`, `50 lb-ft`, `8 mils ∠ 60°`.

Problems, forms and students' answers share one grammar. A datum must have one value, so `read` refuses or warns where
there are two; an answer is right if either is, so `possible` gives both.
"""

from __future__ import annotations

import cmath
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from derive.errors import Refusal, invalid
from derive.quantities.measure import Measure
from derive.quantities.numerals import Numeral, numeral, tidied
from derive.quantities.spellings import say
from derive.quantities.units import CELSIUS, DEGREE, KELVIN, Unit, understood, unit, unit_for
from derive.text.phrases import Phrase

LONGEST_QUANTITY = 120
LARGEST, SMALLEST = 1e30, 1e-30
Warn = Callable[[Phrase], None]

_ICE = 273.15
_ABOUT = re.compile(r"(?i)^(?:[≈≃≅~]|(?:ap+rox|ca)\b\.?) ?| \(?(?:ap+rox|ans)\b\.?\)?$")
# `30⁰` is how many type 30°, but `5×10⁰` is five.
_RAISED_ZERO = re.compile(r"([xX×*·] ?10\^0)|(?<=\d)(?:\^[o0]|o(?=$))(?![\d.,])")
_PLUS_MINUS = re.compile(r"^(?:±|\+ ?/? ?-) ?")
_BRACKETED = re.compile(r"([-+]?) ?[(\[{] ?(.*?) ?[)\]}] ?((?:[^\d\s;,].*)?)")
_RESTATED = re.compile(r"([^()]*\d(?:[^()]*?[^-+^*/×·@∠<() ])?) ?\((?:= ?)?(?!1 ?/ ?[^\d ])([-+]?[\d.,][^()]*)\)")
_AGREEMENT = 0.01
_ANGLE_SIGN = re.compile(r"/_|[@∠∡<]|\s(?:at|a|bei)\s(?=[-+\d.,π]|pi\b)|(?:;|,\s)(?=[^;]*°$)", re.IGNORECASE)
_PART = r"[\d.,']+(?:[eE][-+]?\d+)?"
_CARTESIAN = re.compile(rf"([-+]?{_PART}) ?([-+]) ?(?:[ij] ?({_PART})|({_PART}) ?[ij]\b) ?(.*)")
_AMPLITUDES = {
    "p-p": r"p(?:ea)?k?[- ]?(?:(?:to|a)[- ])?p(?:ea)?k?|pico[- ](?:a[- ])?pico|p/p|ptp",
    "rms": r"r\.?m\.?s\.?|eff\.?|eficaz|eficaces",
    "pk": r"(?:0-|zero[- ]to[- ])?(?:pk|peak|pico)|0-p",
}
_WAYS = "|".join(f"({each})" for each in _AMPLITUDES.values())
_AMPLITUDE = re.compile(rf"(?i)(?<=\S)(?:[ ,_]+\(?|\()(?:{_WAYS})\)?(?=$| ?/)")
_VIBRATIONS = [unit(name).dimension for name in ("m", "m/s", "m/s^2", "V", "A")]
# A quantity in ever smaller units, and how many of each make the one before: `30°15'`, `5 ft 6 in`, `2 min 30 s`.
_STEP = r"(?: ?(\d+(?:[.,]\d+)?) ?(?:{}))?"
_COMPOUNDS = [
    ("deg", re.compile(r"(\d+) ?(?:°|deg)" + _STEP.format("'|min") + _STEP.format('"|s|sec')), (1, 60, 3600)),
    ("ft", re.compile(r"(\d+) ?(?:ft\.?|feet)" + _STEP.format(r"in\.?|inch|inches")), (1, 12)),
    ("ft", re.compile(r"(\d+)' ?-?" + _STEP.format('"')), (1, 12)),
    ("h", re.compile(r"(\d+) ?(?:h|hrs?)" + _STEP.format("mins?") + _STEP.format("s|sec|seg")), (1, 60, 3600)),
    ("min", re.compile(r"(\d+) ?mins?" + _STEP.format("s|sec|seg")), (1, 60)),
    ("m", re.compile(r"(\d+) ?m" + _STEP.format("cms?")), (1, 100)),
    ("lb", re.compile(r"(\d+) ?lbs?" + _STEP.format("oz")), (1, 16)),
]


class RecordedQuantity(str):
    """A quantity that derive wrote itself, whose point is a decimal point whatever the file's own mark."""


def recorded(raw: Any) -> Any:
    """The same data, with every text marked as `RecordedQuantity`."""
    if isinstance(raw, Mapping):
        return {key: recorded(item) for key, item in raw.items()}
    if isinstance(raw, list):
        return [recorded(item) for item in raw]
    return RecordedQuantity(raw) if isinstance(raw, str) else raw


@dataclass(frozen=True)
class _WrittenQuantity:
    """A quantity taken apart. `size.rest` is its unit's text. A phasor has an `angle` or an `imaginary` part."""

    size: Numeral
    angle: Numeral | None = None
    imaginary: Numeral | None = None
    either_side: bool = False
    amplitude: str = ""

    def measure(self, written: Unit, raw: str, grouped: bool = False) -> Measure:
        def number(part: Numeral) -> float:
            return _finite(part.grouped if grouped else part.value, raw)

        value: float | complex = _finite(number(self.size) * written.size, raw)
        if self.imaginary:
            value = complex(value, number(self.imaginary) * written.size)
        elif self.angle:
            turned = unit_for(self.angle.rest or ("rad" if self.angle.has_pi else "deg"), DEGREE)
            value = cmath.rect(value.real, number(self.angle) * turned.size)
        ratio = None if isinstance(value, complex) or grouped else self.size.ratio
        return Measure(value, written, ratio=ratio, amplitude=self.amplitude)

    def check_marks(self, wanted: Unit | None, either_side: bool, raw: str) -> None:
        """Refuse a ± or an `rms` that would change what the number means."""
        if self.either_side and not either_side:
            raise invalid(say("plus_minus", text=_quoted(raw)))
        # A vibration for each unit of weight, as an influence coefficient is, has a mass below the line.
        if self.amplitude and wanted is not None and wanted.dimension not in _VIBRATIONS and wanted.dimension[1] >= 0:
            raise invalid(say("not_a_vibration", amplitude=self.amplitude))


def read(
    raw: Any, wanted: Unit | None = None, decimal: str = ".", warn: Warn | None = None, either_side: bool = False
) -> Measure:
    """Read a number, or a text with a unit, which must suit `wanted` when that is given.

    `decimal` is "," where the writer is known to use a decimal comma, which settles `1,500`. A swing `either_side` of
    a mean may be written with ±.
    """
    if isinstance(raw, bool) or not isinstance(raw, (str, int, float)):
        raise invalid(say("not_a_quantity", text=_quoted(raw)))
    if not isinstance(raw, str):
        return _with_unit(Measure(_finite(raw, raw)).in_full(), wanted)
    measure, doubts = _datum(raw, wanted, decimal, either_side, isinstance(raw, RecordedQuantity))
    for doubt in doubts if warn else ():
        warn(doubt)  # type: ignore[misc]
    return measure


@lru_cache(maxsize=4096)
def _datum(
    raw: str, wanted: Unit | None, decimal: str, either_side: bool, is_recorded: bool
) -> tuple[Measure, tuple[Phrase, ...]]:
    written = _written(raw)
    parts = [part for part in (written.size, written.imaginary, written.angle) if part]
    doubts = [doubt for part in parts if (doubt := _doubt(part, raw, decimal, is_recorded))]
    if written.angle and written.size.value < 0:
        raise invalid(say("negative_phasor", text=raw))
    if written.angle and not written.angle.rest:
        _with_unit(Measure(written.angle.value).in_full(), DEGREE)
    written.check_marks(wanted, either_side, raw)
    text = written.size.rest
    meant = unit_for(text, wanted) if text and wanted is not None else unit(text)
    measure = written.measure(meant, raw).in_full()
    if str(meant) in ("kgf", "gf", "tf") and not meant.as_weight and unit(text) != meant:
        doubts.append(say("read_as_weight", text=raw, value=measure))
    return measure if text else _with_unit(measure, wanted), tuple(doubts)


def _with_unit(bare: Measure, wanted: Unit | None) -> Measure:
    """Only a zero can do without its unit."""
    if wanted is None or not wanted.coherent:
        return bare
    if bare.value:
        raise invalid(say("unit_missing", text=bare, wanted=wanted.text))
    return replace(bare, unit=wanted)


def _doubt(part: Numeral, raw: str, decimal: str, is_recorded: bool) -> Phrase | None:
    """A warning, or a refusal, if a mark could part thousands."""
    if not part.mark:
        return None
    small, large = part.digits.replace(part.mark, "."), part.digits.replace(part.mark, "")
    if part.mark == "'" or (part.mark == "," and decimal != ","):
        key = "raised_mark" if part.mark == "'" else "two_readings"
        raise invalid(say(key, text=raw, small=f"{float(small):g}", large=large))
    if part.mark == "." and (small.endswith("0") or (decimal == "," and not is_recorded)):
        return say("read_as_decimal", text=raw, small=Measure(float(small)).in_full(), large=large)
    return None


def possible(
    text: str, wanted: Unit, assumed: Unit, either_side: bool = False, decimal: str = ""
) -> tuple[float | complex, ...]:
    """Every value, in SI, that an answer can stand for. A number without a unit is in `assumed`.

    A temperature on the other scale may be a temperature or a difference of two. A bare multiple of π may be in
    radians. An answer may be said again in brackets, `0.343 m (343 mm)`, if the two agree. The writer's own
    `decimal` mark, where that is known, never parts thousands.
    """
    if len(text) <= LONGEST_QUANTITY and (match := _RESTATED.fullmatch(tidied(text))):
        first, again = (possible(each, wanted, assumed, either_side, decimal) for each in match.groups())
        if agreed := tuple(one for one in first if any(cmath.isclose(one, two, rel_tol=_AGREEMENT) for two in again)):
            return agreed
        raise invalid(say("two_values", text=_quoted(text)))
    written = _written(text)
    written.check_marks(wanted, either_side, text)
    own, offsets = written.size.rest, [0.0]
    try:
        meant = unit_for(own, wanted) if own else understood(assumed, wanted)
    except Refusal:
        if wanted not in (CELSIUS, KELVIN):
            raise
        other = CELSIUS if wanted == KELVIN else KELVIN
        meant = unit_for(own, other) if own else understood(assumed, other)
        offsets = [_ICE if wanted == KELVIN else -_ICE, 0.0]
    values = [written.measure(meant, text).value]
    if not decimal or written.size.mark != decimal:
        with suppress(Refusal):
            values.append(written.measure(meant, text, grouped=True).value)
    if written.size.has_pi and not own and meant.angle == 1:
        values.append(written.measure(meant.coherent, text).value)
    return tuple(dict.fromkeys(value + offset for value in values for offset in offsets))


def unit_text(text: str) -> str:
    """What a quantity has after its number."""
    return _written(text).size.rest


def refuse_mixed_amplitudes(measure: Measure, earlier: list[Measure]) -> None:
    """A peak is no rms value. `earlier` gathers the first reading of a problem that says which it is."""
    if measure.amplitude and not earlier:
        earlier.append(measure)
    if measure.amplitude and (other := earlier[0]).amplitude != measure.amplitude:
        ways = {"amplitude": measure.amplitude, "other_amplitude": other.amplitude}
        raise invalid(say("mixed_amplitudes", value=measure, other=other, **ways))


def _quoted(raw: Any) -> str:
    text = str(raw).lower() if isinstance(raw, bool) else str(raw)
    return text if len(text) <= 40 else text[:40] + "…"


def _finite(number: float, raw: Any) -> float:
    if not (number == 0 or SMALLEST <= abs(number) <= LARGEST):
        raise invalid(say("out_of_scale", text=_quoted(raw) if isinstance(raw, str) else "…"))
    return float(number)


@lru_cache(maxsize=4096)
def _written(raw: str) -> _WrittenQuantity:
    if len(raw) > LONGEST_QUANTITY:
        raise invalid(say("long_quantity", text=_quoted(raw), limit=LONGEST_QUANTITY))
    text, either_side = _PLUS_MINUS.subn("", _ABOUT.sub("", tidied(raw)).rstrip(","))
    text = _RAISED_ZERO.sub(lambda match: match[0] if match[1] else "°", text)
    after = ""
    if (match := _BRACKETED.fullmatch(text)) and (_ANGLE_SIGN.search(match[2]) or _CARTESIAN.fullmatch(match[2])):
        text, after = (text, "") if match[1] else (match[2], match[3])
    angle = imaginary = None
    if match := _CARTESIAN.fullmatch(text):
        text, imaginary = f"{match[1]} {match[5]}".strip(), _scalar(match[2] + (match[3] or match[4]), raw)
    elif len(halves := _ANGLE_SIGN.split(text, maxsplit=1)) > 1:
        text, turned = (half.strip() for half in halves)
        if match := re.fullmatch(r"(.*°) ?((?:[^\W\d]|%|1?/).*)", turned):  # `11.5 ∠ 120° g·mm`
            turned, after = match.groups()
        angle = _scalar(turned, raw)
    size = _scalar(text, raw)
    if size.rest and after not in ("", size.rest):
        raise invalid(say("not_a_quantity", text=_quoted(raw)))
    rest, amplitude = size.rest or after, ""
    if match := _AMPLITUDE.search(rest):
        rest, amplitude = rest[: match.start()] + rest[match.end() :], list(_AMPLITUDES)[(match.lastindex or 1) - 1]
    return _WrittenQuantity(replace(size, rest=rest), angle, imaginary, bool(either_side), amplitude)


def _scalar(text: str, raw: str) -> Numeral:
    if match := _BRACKETED.fullmatch(text):
        sign, inner, after = match.groups()
        if not sign and re.fullmatch(r"[\d.,]+", inner):
            raise invalid(say("bracketed", text=_quoted(raw)))
        text = f"{sign}{inner} {after}".strip()
    found = _compound(text) or numeral(text)
    if not found:
        raise invalid(say("not_a_quantity", text=_quoted(raw)))
    if found.rest.startswith(":"):
        raise invalid(say("colon_ratio", text=_quoted(raw)))
    return found


def _compound(text: str) -> Numeral | None:
    for name, pattern, counts in _COMPOUNDS:
        if (match := pattern.fullmatch(text.removeprefix("-"))) and any(match.groups()[1:]):
            parts = [float((part or "0").replace(",", ".")) for part in match.groups()]
            if all(part < counts[1] for part in parts[1:]):
                value = sum(part / count for part, count in zip(parts, counts, strict=True))
                value *= -1 if text.startswith("-") else 1
                return Numeral(value, name, grouped=value)
    return None
