"""Working out an exercise's expressions and conditions, with their units.

A value is a `Measure`, or else a word, flag, list or table, which can only be copied or compared. A measure's `figures`
say how it will be written: in full if it was typed, drawn or rounded on purpose, and otherwise to four figures.
"""

from __future__ import annotations

import cmath
import math
import operator
import re
from collections.abc import Callable
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from derive.errors import Refusal, invalid
from derive.formulas.calculator import FUNCTIONS, power
from derive.formulas.parser import CALCULATOR, parse
from derive.formulas.tree import Node
from derive.quantities.digits import MOST_FIGURES, significant
from derive.quantities.measure import Measure
from derive.quantities.reading import LARGEST, RecordedQuantity, read
from derive.quantities.units import CELSIUS, DEGREE, KELVIN, ONE, Unit, fitted, product, unit
from derive.relations.dimensions import refuse_bare_degrees
from derive.text.phrases import Words

say = Words(__file__, "exercises.toml")
HIGHEST_UNIT_POWER = 9
CONSTANTS = {"true": True, "false": False, "deg": Measure(DEGREE.size, DEGREE)}

_FUNCTIONS = {**CALCULATOR, "round": (2, 2), "sig": (2, 2)}
_ORDER: dict[str, Callable[[Any, Any], bool]] = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne},
}
_USUAL_UNITS = "m kg s N N*m W Pa m/s m/s^2 kg*m^2 kg*m N/m m^2 m^3 kg/m^3 A V ohm K"
_USUAL = {unit(text).dimension: unit(text) for text in _USUAL_UNITS.split()}
_RATE = unit("1/s").dimension
_EVERYDAY_UNIT = re.compile(r"\d *(k?N[*·/]m|m/s|km/h|kg/m(?=\^?[3³])|kg[*·]m(?=\^?[2²])|rad/s|rev/s)(?![a-z_])")
Lookup = Callable[[str], Any]


class DerivedUnit(Unit):
    """A unit that came out of a product or quotient, unlike one that the author typed, may be changed for a better."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Unit) and self.powers == other.powers

    __hash__ = Unit.__hash__


class NoValue(Refusal):
    """An expression that is sound, but has no value for these draws, such as the root of a negative number."""


@lru_cache(maxsize=4096)
def parsed(text: str, names: frozenset[str] = frozenset()) -> Node:
    """An everyday unit, as in `5 N*m`, stays a unit even where `m` is one of the `names`."""
    in_units = (name for written in _EVERYDAY_UNIT.findall(text) for name in re.findall(r"\w+", written))
    tree = parse(text, _FUNCTIONS, names.difference(in_units))
    refuse_bare_degrees(tree)
    return tree


def evaluate(tree: Node, lookup: Lookup) -> Any:
    try:
        return _value(tree, lookup)
    except Refusal:
        raise
    except (ArithmeticError, ValueError):
        raise NoValue("unphysical", say("no_value")) from None
    except TypeError:
        raise invalid(say("needs_real")) from None


def holds(tree: Node, lookup: Lookup) -> bool:
    return _truth(evaluate(tree, lookup))


def _truth(value: Any) -> bool:
    if not isinstance(value, bool):
        raise invalid(say("needs_condition"))
    return value


def _value(tree: Node, lookup: Lookup) -> Any:
    match tree.op:
        case "name":
            return lookup(tree.name)
        case "number":
            return read(tree.name)
        case "pi":
            return Measure(math.pi)
        case "measure":
            return tree.measure
        case "word":
            return tree.name
        case "logic" if tree.name == "not":
            return not _truth(_value(tree.args[0], lookup))
        case "logic":
            return (all if tree.name == "and" else any)(_truth(_value(arg, lookup)) for arg in tree.args)
    args = [_value(arg, lookup) for arg in tree.args]
    if tree.op == "compare":
        return _compared(tree.name, *args)
    if tree.name in ("min", "max"):
        args = [item for arg in args for item in (arg if isinstance(arg, list) else [arg])]
    for arg in args:
        if not isinstance(arg, Measure):
            raise invalid(say("needs_number", value=str(arg)[:40] if isinstance(arg, (str, bool)) else "[…]"))
    result = _called(tree.name, args) if tree.op == "call" else _arithmetic(tree.op, args)
    if not abs(result.value) <= LARGEST:
        raise OverflowError
    if any(abs(exponent) > HIGHEST_UNIT_POWER for _, exponent in result.unit.powers):
        raise invalid(say("bad_power"))
    return result


def _compared(sign: str, left: Any, right: Any) -> bool:
    if isinstance(left, Measure) and isinstance(right, Measure):
        if {left.unit, right.unit} == {CELSIUS, KELVIN}:
            fitted(right.unit, left.unit)  # Refuses, saying why.
        first, second = (each.value for each in alike([left, right]))
        return _ORDER[sign](0, 0) if cmath.isclose(first, second) else _ORDER[sign](first, second)
    if sign not in ("==", "!=") or type(left) is not type(right):
        raise invalid(say("cannot_compare"))
    return _ORDER[sign](left, right)


def alike(measures: list[Measure]) -> list[Measure]:
    """Measures that can be added or compared, all in the first one's unit. A bare zero suits any unit."""
    units = [each.unit for each in measures if each.unit or each.value] or [ONE]
    shared = next((each for each in units if each.angle and each.dimension == _RATE), units[0])
    result = []
    for each in measures:
        value = each.value
        if each.unit != shared and (each.unit or value):
            if each.unit.dimension != shared.dimension or _is_angle(shared) != _is_angle(each.unit):
                raise invalid(say("units_differ", left=shared.text or "1", right=each.unit.text or "1"))
            if shared.dimension == _RATE and each.unit.angle != shared.angle:
                value *= _turns(each.unit, shared)
        result.append(replace(each, value=value, unit=shared, ratio=None) if each.unit != shared else each)
    return result


def _turns(rate: Unit, speed: Unit) -> float:
    """Beside a shaft's speed, Hz and 1/min count turns. Any other rate counts radians, if the speed is in rad/s."""
    if str(rate) in ("Hz", "1/min"):
        return math.tau
    if speed != speed.coherent:
        raise invalid(say("turns_or_radians", rate=rate.text, speed=speed.text))
    return 1.0


def _is_angle(written: Unit) -> bool:
    return written.angle == 1 and not any(written.dimension)


def _arithmetic(op: str, args: list[Measure]) -> Measure:
    first = args[0]
    if op == "negative":
        return Measure(-first.value, first.unit, first.figures)
    if op == "sum":
        terms = alike(args)
        value = sum(term.value for term in terms)
        return Measure(0 * value if abs(value) < 1e-13 * abs(terms[0].value) else value, terms[0].unit)
    if op == "power":
        return _raised(first, _plain(args[1], "^"))
    if op == "quotient":
        return Measure(first.value / args[1].value, _tidied(first.unit / args[1].unit, args))
    joined = product(pair for arg in args for pair in arg.unit.powers)
    return Measure(math.prod(arg.value for arg in args), _tidied(joined, args))


def _tidied(written: Unit, operands: list[Measure]) -> Unit:
    """A plain number or a percentage scales a quantity and leaves its unit; a ratio of like things has none."""
    kept = product(pair for pair in written.powers if pair[0] != "%")
    if not any(kept.dimension) and not kept.angle:
        return written if written == unit("%") else ONE
    same = (each.unit for each in operands if (each.unit.dimension, each.unit.angle) == (kept.dimension, kept.angle))
    return next(same, DerivedUnit(kept.powers))


def _raised(base: Measure, exponent: float | complex) -> Measure:
    value = power(base.value, exponent)
    if not any(base.unit.dimension) and not base.unit.angle:
        return Measure(value)
    ratio = Fraction(exponent).limit_denominator(12)  # type: ignore[arg-type]
    in_base_units = zip(("m", "kg", "s", "A", "K", "mol"), base.unit.dimension, strict=True)
    for powers in (base.unit.powers, base.unit.coherent.powers, tuple(in_base_units)):
        if math.isclose(ratio, exponent.real) and all((each * ratio).denominator == 1 for _, each in powers):
            return Measure(
                value, DerivedUnit(tuple((name, int(each * ratio)) for name, each in powers if each * ratio))
            )
    raise invalid(say("bad_power"))


def _plain(measure: Measure, function: str) -> float | complex:
    if any(measure.unit.dimension):
        raise invalid(say("needs_plain", function=function, unit=measure.unit.text))
    return measure.value


def _called(name: str, args: list[Measure]) -> Measure:
    first = args[0]
    match name:
        case "sqrt":
            return _raised(first, 0.5)
        case "abs" | "conj" | "re" | "im":
            return Measure(FUNCTIONS[name](first.value), first.unit)
        case "min" | "max":
            return FUNCTIONS[name](alike(args), key=lambda each: each.value)
        case "arg":
            return Measure(FUNCTIONS[name](first.value), DEGREE)
        case "atan2":
            return Measure(FUNCTIONS[name](*(each.value for each in alike(args))), DEGREE)
        case "polar":
            angle = _plain(args[1], name) * (1 if args[1].unit.angle else DEGREE.size)
            value = cmath.rect(first.value, angle)  # type: ignore[arg-type]
            exact = Measure(value, first.unit).in_full()
            return exact if exact.figures <= max(first.figures, args[1].figures) else Measure(value, first.unit)
        case "round":
            return _rounded(first, args[1])
        case "sig":
            return _to_figures(first, args[1])
    return Measure(FUNCTIONS[name](_plain(first, name)), DEGREE if name in ("asin", "acos", "atan") else ONE)


def _rounded(measure: Measure, step: Measure) -> Measure:
    """To a multiple of the step, and in the step's unit. Of a phasor, the size is rounded."""
    step, measure = alike([step, measure])
    if step.is_phasor or step.value.real <= 0:
        raise invalid(say("bad_step"))
    count = Decimal(f"{measure.number / step.number:.{MOST_FIGURES}g}").to_integral_value(ROUND_HALF_UP)
    return _resized(replace(measure, unit=step.unit), float(count) * step.number)


def _to_figures(measure: Measure, figures: Measure) -> Measure:
    if figures.unit or figures.value not in range(1, 11):
        raise invalid(say("bad_figures"))
    measure = in_usual_unit(measure)
    return _resized(measure, float(significant(measure.number, int(figures.number))))


def _resized(measure: Measure, number: float) -> Measure:
    size = Measure(number * measure.unit.size, measure.unit).in_full()
    return replace(size, value=cmath.rect(size.value.real, cmath.phase(measure.value))) if measure.is_phasor else size


def in_usual_unit(measure: Measure, wanted: Unit | None = None) -> Measure:
    """In a unit that a person would write: N·m and not kW/rpm. `wanted` is the quantity's own, where it is known."""
    written = measure.unit
    if not isinstance(written, DerivedUnit) or [exponent for _, exponent in written.powers] == [1]:
        return measure
    if written.dimension == _RATE:  # Only the model can tell turns from radians, and it refuses what is in doubt.
        return measure if len(written.powers) <= 2 else replace(measure, unit=written.coherent)
    if not any(written.dimension):
        return replace(measure, unit=DEGREE if _is_angle(written) else ONE)
    if _is_usual(written):
        return measure
    if wanted is not None and wanted.dimension == written.dimension:
        return replace(measure, unit=wanted, ratio=None)
    usual = _USUAL.get(written.dimension, written.coherent) if written.angle > -2 else written.coherent
    if usual == unit("N*m") and written.angle >= 0 and (written.angle or "N" not in dict(written.coherent.powers)):
        usual = unit("J")
    return replace(measure, unit=usual, ratio=None)


def _is_usual(written: Unit) -> bool:
    """Whether it is the customary unit of its kind but for prefixes, as g·mm and kN/mm are."""
    usual = _USUAL.get(written.dimension)
    powers = written.coherent.powers
    return len(powers) == len(written.powers) and (usual is None or set(powers) == set(usual.powers))


def as_typed(measure: Measure) -> str | int | float:
    """As a problem file would hold it, rounded to its figures."""
    number = Decimal(measure.digits).normalize()
    digits = f"{number:f}" if -7 < number.adjusted() < 9 else f"{number:e}".replace("+", "")
    if measure.is_phasor and number:
        angle = Decimal(measure.angle_digits).normalize()
        return RecordedQuantity(f"{digits} {measure.unit}".rstrip() + f" @ {angle:f} deg")
    if measure.ratio:
        return f"{measure.keys} {measure.unit}".rstrip()
    if measure.unit:
        return RecordedQuantity(f"{digits} {measure.unit}")
    return int(digits) if digits.lstrip("-").isdecimal() else float(digits)
