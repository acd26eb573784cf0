"""A number or phasor with the unit and the figures in which it is shown."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace
from functools import cached_property

from derive.quantities.digits import FIGURES, bearing, exact_figures, latex_number, significant, text_number
from derive.quantities.units import DEGREE, ONE, Unit
from derive.text.inline import Inlines, Math

_TYPED_FIGURES = 10


@dataclass(frozen=True)
class Measure:
    """`value` is in SI, and complex for a phasor. `ratio` keeps a number that was typed as a fraction.

    `amplitude` is how a vibration was said to be measured: `rms`, `pk` or `p-p`.
    """

    value: float | complex
    unit: Unit = ONE
    figures: int = FIGURES
    ratio: tuple[int, int] | None = None
    amplitude: str = ""

    @property
    def is_phasor(self) -> bool:
        return isinstance(self.value, complex)

    @property
    def number(self) -> float:
        """The value in its unit; of a phasor, the size."""
        return (abs(self.value) if isinstance(self.value, complex) else self.value) / self.unit.size

    @property
    def degrees(self) -> float:
        angle = math.degrees(cmath.phase(self.value)) % 360 if self.value else 0.0
        return 0.0 if angle > 360 - 1e-9 else angle

    @cached_property
    def digits(self) -> str:
        return significant(self.number, self.figures)

    @property
    def angle_digits(self) -> str:
        return bearing(self.degrees, max(self.figures - 3, 0))

    @property
    def shown(self) -> str:
        """As a calculator would show it."""
        return f"{self.digits} @ {self.angle_digits}" if self.is_phasor else self.digits

    @property
    def keys(self) -> str:
        """As it is typed into a calculator."""
        if self.is_phasor:
            return f"polar({self.digits}, {self.angle_digits})"
        return "{}/{}".format(*self.ratio) if self.ratio else self.digits

    @cached_property
    def rounded(self) -> float | complex:
        """The printed number, in its unit."""
        if self.is_phasor:
            return cmath.rect(float(self.digits), math.radians(float(self.angle_digits)))
        return self.number if self.ratio else float(self.digits)

    def in_full(self) -> Measure:
        """With all the figures of a number that someone typed."""
        needed = exact_figures(self.number)
        if self.is_phasor:
            needed = max(needed, 3 + len(bearing(self.degrees, 8).partition(".")[2]))
        return replace(self, figures=max(needed, FIGURES) if needed <= _TYPED_FIGURES else 6)

    def latex(self, language: str, with_unit: bool = True) -> str:
        written = latex_number(self.digits, language)
        if self.ratio:
            written = ("-" if self.ratio[0] < 0 else "") + rf"\tfrac{{{abs(self.ratio[0])}}}{{{self.ratio[1]}}}"
        if self.unit == DEGREE:
            written = written + r"^{\circ}" if "^" not in written else rf"\left({written}\right)^{{\circ}}"
        elif self.unit and with_unit:
            is_close = self.unit.powers[0] == ("deg", 1) and "^" not in written
            written += r"\," * (not is_close) + self.unit.latex
        if self.is_phasor and self.value:
            written += rf"\,\angle\,{latex_number(self.angle_digits, language)}^{{\circ}}"
        return written

    def inlines(self, language: str) -> Inlines:
        return (Math(self.latex(language)),)

    def text(self, language: str) -> str:
        written = self.keys if self.ratio else text_number(self.digits, language)
        written += "°" if self.unit == DEGREE else f" {self.unit.text}".rstrip()
        return f"{written} ∠ {text_number(self.angle_digits, language)}°" if self.is_phasor else written
