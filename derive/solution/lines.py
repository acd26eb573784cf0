"""Printed lines, and what each one gives when it is typed into a calculator as printed."""

from __future__ import annotations

import cmath
import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from derive.formulas.calculator import calculate, magnitude
from derive.formulas.printing import as_keys, in_numbers
from derive.formulas.tree import Node, walk
from derive.quantities.digits import LONGEST, last_place, latex_number
from derive.quantities.measure import Measure

# How near a line with ≈ must come: within 1 % of its result, and within 1° of a phasor's angle.
_CLOSE, _CLOSE_DEGREES = 0.0099, 0.99
# One unit in the last digit, with room for the noise of binary arithmetic.
_ONE_UNIT = 1 + 1e-7
_SMALL_DIFFERENCE = 5


@dataclass(eq=False)
class PrintedNumber:
    """One value in one unit. Wherever it is printed, it has the same figures."""

    measure: Measure
    line: PrintedLine | None = None
    may_take_prefix: bool = False

    @property
    def exact(self) -> float | complex:
        return self.measure.value / self.measure.unit.size


@dataclass(eq=False)
class PrintedLine:
    """`formula`, with `inputs` put in, gives `result`. The lines of one `table` stand side by side."""

    formula: Node
    inputs: dict[str, PrintedNumber]
    result: PrintedNumber
    table: Hashable = None
    is_approximate: bool = False
    shows_numbers: bool = True

    @property
    def numbers(self) -> tuple[PrintedNumber, ...]:
        return (*self.inputs.values(), self.result)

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
        """Whether it gives its result to one unit in the last digit."""
        return self._is_within(0.0, 0.0)

    def is_close(self) -> bool:
        return self._is_within(_CLOSE, _CLOSE_DEGREES)

    def _is_within(self, share: float, degrees: float) -> bool:
        value, shown = self.typed_in(), self.result.measure
        if value is None:
            return False
        if not shown.value:
            return abs(value) <= min(0.5, max(share, 1e-3) * self._largest_term())
        size = float(shown.digits)
        place = 10.0 ** (math.floor(math.log10(abs(size))) - shown.figures + 1)
        place = min(place, last_place(shown.digits))  # an exact 59400 is printed down to its units
        slack = max(_ONE_UNIT * place, share * abs(size))
        if not shown.is_phasor:
            return abs(value - size) <= slack
        turned = (math.degrees(cmath.phase(value)) - float(shown.angle_digits) + 180) % 360 - 180
        angle_place = 10.0 ** min(3 - shown.figures, 0)
        return abs(abs(value) - size) <= slack and abs(turned) <= max(_ONE_UNIT * angle_place, degrees)

    def _largest_term(self) -> float:
        try:
            return magnitude(self.formula, {name: number.exact for name, number in self.inputs.items()})
        except (ArithmeticError, TypeError, ValueError):
            return 0.0

    def is_small_difference(self) -> bool:
        return self._largest_term() > _SMALL_DIFFERENCE * abs(self.result.exact)

    def rounded_inputs(self) -> list[PrintedNumber]:
        """Those that are not exact as printed, the one that does most harm first."""
        printed = self.typed_in()

        def harm(name: str) -> float:
            mended = self.typed_in(exact=name)
            if printed is None or mended is None:
                return (mended is not None) - self.inputs[name].measure.figures / 100
            return float(abs(mended - printed))

        rounded = [
            name
            for name, number in self.inputs.items()
            if abs(number.measure.rounded - number.exact) > 1e-12 * abs(number.exact)
        ]
        return [self.inputs[name] for name in sorted(rounded, key=harm, reverse=True)]

    @property
    def is_read_off(self) -> bool:
        """Whether it only takes the size or the angle of a phasor."""
        parts = [part for part in walk(self.formula) if part.args]
        is_phasor = any(number.measure.is_phasor for number in self.inputs.values())
        is_bare = all(part.name in ("abs", "arg", "in_degrees") and not part.args[1:] for part in parts)
        return is_phasor and bool(parts) and is_bare

    def numbers_latex(self, language: str) -> str:
        return in_numbers(self.formula, self.measures, language) if self.shows_numbers else ""

    def keys(self) -> str:
        return as_keys(self.formula, self.measures)

    def rectangular_latex(self, language: str) -> list[str]:
        """For a sum of phasors: its terms in rectangular form, and their total."""
        shown = self.result.measure
        formula = self.formula.args[0] if self.formula.op == "negative" else self.formula
        if formula.op != "sum" or not shown.is_phasor or formula is not self.formula or not self.shows_numbers:
            return []
        values = {name: number.measure.rounded for name, number in self.inputs.items()}
        terms = [
            (t.op == "negative", complex(calculate(t.args[0] if t.op == "negative" else t, values)))
            for t in formula.args
        ]
        largest = max(abs(term) for _, term in terms)
        if not 1e-3 < largest < 1e5:
            return []
        decimals = max(0, shown.figures - 1 - math.floor(math.log10(shown.number or largest)))
        spare = LONGEST - 1 - math.floor(math.log10(max(largest, shown.number))) - decimals
        for extra in range(min(spare, 0), spare + 1):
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
