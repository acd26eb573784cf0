"""Printed lines, and the calculator promise: each one, typed in as printed, gives its printed result."""

from __future__ import annotations

import cmath
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from derive.formulas.calculator import calculate, magnitude
from derive.formulas.printing import as_keys, in_numbers
from derive.formulas.tree import Node
from derive.quantities.digits import FIGURES, MOST_FIGURES, last_place, latex_number
from derive.quantities.measure import Measure

# A check is printed as the calculator gives it, and must come this close to the value that it confirms.
_CHECK_SLACK = 1.5e-3


@dataclass(eq=False)
class PrintedNumber:
    """One value in one unit. Wherever it is printed, it has the same figures."""

    measure: Measure
    line: PrintedLine | None = None

    @property
    def exact(self) -> float | complex:
        return self.measure.value / self.measure.unit.size


@dataclass(eq=False)
class PrintedLine:
    """`formula`, with `inputs` put in, gives `result`."""

    formula: Node
    inputs: dict[str, PrintedNumber]
    result: PrintedNumber
    is_check: bool = False

    @property
    def measures(self) -> dict[str, Measure]:
        return {name: number.measure for name, number in self.inputs.items()}

    def typed_in(self, exact: str | None = None) -> Any:
        """What a calculator gives, with one input perhaps unrounded; None for an error."""
        values = {name: n.exact if name == exact else n.measure.rounded for name, n in self.inputs.items()}
        try:
            return calculate(self.formula, values)
        except (ArithmeticError, TypeError, ValueError):
            return None

    def is_kept(self) -> bool:
        value, shown = self.typed_in(), self.result.measure
        if value is None:
            return False
        if not shown.value:
            largest = magnitude(self.formula, {name: number.exact for name, number in self.inputs.items()})
            return abs(value) <= min(0.5, 1e-3 * largest)
        if self.is_check:
            return abs(value - self.result.exact) <= _CHECK_SLACK * abs(self.result.exact)
        size = float(shown.digits)
        place = 0.99 * 10.0 ** (math.floor(math.log10(abs(size))) - shown.figures + 1)
        place = min(place, 0.99 * last_place(shown.digits))  # an exact 59400 is printed down to its units
        if not shown.is_phasor:
            return abs(value - size) <= place
        turned = (math.degrees(cmath.phase(value)) - float(shown.angle_digits) + 180) % 360 - 180
        return abs(abs(value) - size) <= place and abs(turned) <= 0.99 * 10.0 ** (3 - shown.figures)

    def numbers_latex(self, language: str) -> str:
        return in_numbers(self.formula, self.measures, language)

    def keys(self) -> str:
        return as_keys(self.formula, self.measures)

    def rectangular_latex(self, language: str) -> list[str]:
        """For a sum of phasors: its terms in rectangular form, and their total."""
        shown = self.result.measure
        formula = self.formula.args[0] if self.formula.op == "negative" else self.formula
        if formula.op != "sum" or not shown.is_phasor or formula is not self.formula:
            return []
        values = {name: number.measure.rounded for name, number in self.inputs.items()}
        terms = [
            (t.op == "negative", complex(calculate(t.args[0] if t.op == "negative" else t, values)))
            for t in formula.args
        ]
        largest = max(abs(term) for _, term in terms)
        if not 1e-3 < largest < 1e6:
            return []
        decimals = max(0, shown.figures - 1 - math.floor(math.log10(shown.number or largest)))
        for extra in range(4):
            parts = [
                (minus, complex(round(z.real, decimals + extra), round(z.imag, decimals + extra))) for minus, z in terms
            ]
            whole = sum(-part if minus else part for minus, part in parts)
            if not shown.value or abs(abs(whole) - float(shown.digits)) <= 10.0**-decimals:
                break
        written = "".join(
            (" - " if minus else " + " if place else "") + _rectangular(part, decimals + extra, language)
            for place, (minus, part) in enumerate(parts)
        )
        unit = r"\," + shown.unit.latex if shown.unit else ""
        return [written.strip(), *([_rectangular(whole, decimals + extra, language) + unit] if shown.value else [])]


def _rectangular(value: complex, decimals: int, language: str) -> str:
    real, imaginary = (f"{round(part, decimals) + 0.0:.{decimals}f}" for part in (value.real, abs(value.imag)))
    real, imaginary = (latex_number(part if float(part) else "0", language) for part in (real, imaginary))
    return rf"\left({real} {'-' if round(value.imag, decimals) < 0 else '+'} {imaginary}\,\mathrm{{i}}\right)"


def keep_promise(lines: Sequence[PrintedLine], answers: Collection[PrintedNumber] = ()) -> None:
    """Give a further figure to whichever input spoils a line most, until none is spoilt.

    One of the `answers` gains a figure too where its box would seem wrongly rounded, as in 479.35 ≈ 479.3.
    """
    changed = True
    while changed:
        changed = False
        for number in filter(_rounds_otherwise, answers):
            number.measure, changed = replace(number.measure, figures=number.measure.figures + 1), True
        for line in reversed(lines):
            while not line.is_kept() and (worst := _worst(line)):
                worst.measure = replace(worst.measure, figures=worst.measure.figures + 1)
                changed = True
    for line in lines:
        shown = line.result.measure
        if line.is_check and shown.value and (value := line.typed_in()) is not None:
            if any(line.result in other.inputs.values() for other in lines):
                line.is_check = False
                return keep_promise(lines, answers)
            value = complex(value) if shown.is_phasor else value.real
            line.result.measure = Measure(value * shown.unit.size, shown.unit, FIGURES)


def _rounds_otherwise(number: PrintedNumber) -> bool:
    shown = number.measure
    if not FIGURES < shown.figures < MOST_FIGURES:
        return False
    retyped = Measure(shown.rounded * shown.unit.size, shown.unit)
    return retyped.rounded != Measure(shown.value, shown.unit).rounded


def _worst(line: PrintedLine) -> PrintedNumber | None:
    printed = line.typed_in()

    def harm(name: str) -> float:
        mended = line.typed_in(exact=name)
        if printed is None or mended is None:
            return (mended is not None) - line.inputs[name].measure.figures / 100
        return float(abs(mended - printed))

    rounded = [
        name
        for name, number in line.inputs.items()
        if number.measure.figures < MOST_FIGURES
        and abs(number.measure.rounded - number.exact) > 1e-14 * abs(number.exact)
    ]
    return line.inputs[max(rounded, key=harm)] if rounded else None
