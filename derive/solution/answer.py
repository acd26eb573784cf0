"""Answers, read from the very facts that the steps print."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from derive.errors import invalid
from derive.formulas.calculator import magnitude
from derive.planner.result import Result
from derive.quantities import units
from derive.quantities.measure import Measure
from derive.quantities.units import Unit
from derive.solution.formula_answer import FormulaAnswer, formula_answer
from derive.solution.printed_facts import PrintedFacts
from derive.text.inline import Inlines, Math
from derive.text.phrases import Phrase, Words

say = Words(__file__)
# A count that rounded data miss by less than this share is that count. Any other is reported with its decimals.
_WHOLE = 1e-3
_LONGEST_UNBROKEN_LIST = 4


@dataclass(frozen=True)
class ComputedAnswer:
    """One result. `si` is a number, a complex number for a phasor, a tuple, a boolean or a word.

    `scale` is the largest term that formed it, in SI: the yardstick for an answer of zero. `options` words each value
    that a verdict can take. An angle that is a position or a direction repeats after `period`, in radians. A
    swing `either_side` of a mean may be answered with ±. Of an answer that is a `formula`, `si` is only the value at
    the letters' stand-ins. Within a solution, it is written `as_printed` there.
    """

    si: Any
    unit: Unit
    symbol: str
    label: Phrase = field(repr=False, compare=False)
    scale: float = field(default=0.0, repr=False)
    options: Mapping[str, Phrase] = field(default_factory=dict, repr=False, compare=False)
    period: float = field(default=0.0, repr=False)
    either_side: bool = field(default=False, repr=False)
    formula: FormulaAnswer | None = field(default=None, repr=False)
    as_printed: Callable[[Measure], Measure] | None = field(default=None, repr=False, compare=False)

    def _measure(self, value: float | complex) -> Measure:
        measure = Measure(value, self.unit)
        return self.as_printed(measure).in_decimals() if self.as_printed else measure

    @property
    def value(self) -> Any:
        """The unrounded value in `unit`, or None for a formula."""
        return None if self.formula else self._in(self.unit)

    def to(self, unit: str) -> Any:
        """The value in another unit: a float, a complex number for a phasor, or a list of floats."""
        if self.formula:
            raise invalid(say("no_number"))
        return self._in(units.unit_for(unit, self.unit))

    def _in(self, unit: Unit) -> Any:
        if isinstance(self.si, tuple):
            return [item / unit.size for item in self.si]
        return self.si / unit.size if isinstance(self.si, (float, complex)) else self.si

    def json(self, language: str = "en") -> dict[str, Any]:
        result: dict[str, Any] = {"value": self.value}
        if self.formula:
            result = {"expression": self.formula.expression, "latex": self.formula.latex(language)}
        elif isinstance(self.si, complex):
            measure = Measure(self.si, self.unit)
            result = {"value": measure.number, "angle_deg": measure.degrees}
        return result | ({"unit": str(self.unit)} if self.unit else {})

    def typed(self) -> Any:
        """The unrounded value as a problem file would give it."""

        def written(value: float | complex) -> str:
            measure = Measure(value, self.unit)
            return f"{measure.number:.16e} {self.unit}" + (f" @ {measure.degrees:.13f} deg" * measure.is_phasor)

        if self.formula:
            keys = self.formula.expression
            return [{"letter": each} for each in keys] if self.formula.is_list else {"letter": keys}
        if isinstance(self.si, tuple):
            return [written(item) for item in self.si]
        return written(self.si) if isinstance(self.si, (float, complex)) else self.si

    def inlines(self, language: str) -> Inlines:
        if self.formula:
            return (Math(self.formula.latex(language)),)
        if isinstance(self.si, (bool, str)):
            return worded(self.si, self.options, language)
        if isinstance(self.si, tuple):
            return (Math(list_latex([self._measure(item) for item in self.si], language)),)
        return (str(self.si),) if isinstance(self.si, int) else self._measure(self.si).inlines(language)

    def stated(self, language: str) -> Inlines:
        """`symbol = value`, or the value alone if it has no symbol or is a word. A long list can break at any item."""
        value = self.inlines(language)
        if not self.symbol or not isinstance(value[0], Math):
            return value
        if self.formula:
            return (Math(f"{self.symbol} = {value[0].latex}".replace(r"\frac", r"\dfrac")),)
        if not isinstance(self.si, tuple) or len(self.si) <= _LONGEST_UNBROKEN_LIST:
            return (Math(f"{self.symbol} = {value[0].latex}"),)
        first, *others = (self._measure(item).latex(language, with_unit=False) for item in self.si)
        rest = tuple(each for item in others for each in ("; ", Math(item)))
        if not self.unit or self.unit == units.DEGREE:
            return (Math(f"{self.symbol} = {first}"), *rest)
        return (Math(self.symbol), " = (", Math(first), *rest, ")\u00a0", Math(self.unit.latex))

    def text(self, language: str) -> str:
        if self.formula:
            return "; ".join(self.formula.expression) if self.formula.is_list else self.formula.expression
        if isinstance(self.si, tuple):
            return "; ".join(Measure(item, self.unit).text(language) for item in self.si)
        if isinstance(self.si, (float, complex)):
            return Measure(self.si, self.unit).text(language)
        return "".join(map(str, self.inlines(language)))

    def __str__(self) -> str:
        return self.text("en")


def worded(value: bool | str, options: Mapping[str, Phrase], language: str) -> Inlines:
    key = str(value).lower() if isinstance(value, bool) else value
    if key in options:
        return options[key].inlines(language)
    return say(key).inlines(language) if isinstance(value, bool) else (key,)


def list_latex(items: list[Measure], language: str) -> str:
    if not items:
        return r"\text{" + say("none").text(language) + "}"
    numbers = r";\ ".join(item.latex(language, with_unit=False) for item in items)
    unit = items[0].unit
    if not unit or unit == units.DEGREE:
        return numbers
    if len(items) == 1:
        return items[0].latex(language)
    return rf"\left({numbers}\right)\,{unit.latex}"


def answer_of(result: Result, name: str, like: PrintedFacts | None = None) -> ComputedAnswer:
    """With the figures that it has among the printed facts, if it is to be `like` them."""
    quantity, value = result.quantities[name], result.values[name]
    if quantity.form == "integer" and math.isclose(value, round(value), rel_tol=_WHOLE):
        value = round(value)
    scale, period = _scale(result, name), _period(result, name)
    formula = formula_answer(result, name)
    unit = quantity.unit.coherent if formula else quantity.unit
    symbol = quantity.symbol_in(unit)
    as_printed = like.as_printed if like else None
    return ComputedAnswer(
        value, unit, symbol, quantity.label, scale, quantity.options, period, quantity.either_side, formula, as_printed
    )


def _period(result: Result, name: str) -> float:
    quantity, value = result.quantities[name], result.values[name]
    if quantity.period in result.values:
        return float(result.values[quantity.period])
    is_direction = quantity.repeats_after != "none" and isinstance(value, float)
    return math.tau if is_direction and abs(value) < math.tau - 1e-9 else 0.0


def _scale(result: Result, name: str) -> float:
    fact = result.fact(name)
    if isinstance(fact.value, tuple):
        return max(map(abs, fact.value), default=0.0)
    if not isinstance(fact.value, (float, complex)):
        return 0.0
    if fact.formula and fact.formula.op != "name" and not fact.relations[0].units:
        try:
            if largest := magnitude(fact.formula, result.values):
                return largest
        except (ArithmeticError, TypeError, ValueError):
            pass
    if fact.value:
        return abs(fact.value)
    kind = result.quantities[name].unit.coherent
    alike = (
        abs(other.value)
        for other in result.ancestors([name]).values()
        if isinstance(other.value, (float, complex)) and result.quantities[other.name].unit.coherent == kind
    )
    return max(alike, default=0.0)
