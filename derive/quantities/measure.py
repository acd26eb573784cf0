"""A number or phasor with the unit and the figures in which it is shown."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from derive.quantities.digits import (
    FIGURES,
    bearing,
    exact_figures,
    latex_number,
    share_of_pi,
    significant,
    text_number,
)
from derive.quantities.units import DEGREE, ONE, RADIAN, Unit
from derive.text.inline import Inlines, Math

_TYPED_FIGURES = 10
# Below this power of ten, zeros read better than a power: 10610 rpm.
_PADDED = 6


@dataclass(frozen=True)
class Measure:
    """`value` is in SI, and complex for a phasor. `ratio` keeps a number that was typed as a fraction.

    `amplitude` is how a vibration was said to be measured: `rms`, `pk` or `p-p`. With `of_pi`, it is that fraction of
    π. It is printed with the `prefix` of this power of ten on its unit.
    """

    value: float | complex
    unit: Unit = ONE
    figures: int = FIGURES
    ratio: tuple[int, int] | None = None
    amplitude: str = ""
    of_pi: tuple[int, int] | None = None
    prefix: int = 0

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

    @cached_property
    def _on_page(self) -> str:
        """The digits that stand before the unit and its prefix."""
        number = Decimal(self.digits)
        number = number.normalize() if exact_figures(self.number) <= self.figures else number
        if self.prefix or 0 < number.adjusted() < _PADDED:
            return f"{number.scaleb(-self.prefix):f}"
        return self.digits

    @property
    def _typed(self) -> str:
        return f"{self._on_page}e{self.prefix}" if self.prefix else self._on_page

    @property
    def shown(self) -> str:
        """The digits on the page, as a result in `unit`. Zeros that are only padding become a power of ten."""
        digits, place = self._typed, int(Decimal(self.digits).as_tuple().exponent)
        if place > 0 and "e" not in digits:
            digits = f"{digits[:-place]}e{place}"
        return f"{digits} @ {self.angle_digits}" if self.is_phasor else digits

    @property
    def keys(self) -> str:
        """As it is typed into a calculator."""
        if self.is_phasor:
            return f"polar({self._typed}, {self.angle_digits})"
        if self.of_pi:
            above, below = self.pi_terms
            return f"{above}*pi" + f"/{below}" * (below != 1)
        return "{}/{}".format(*self.ratio) if self.ratio else self._typed

    @property
    def pi_terms(self) -> tuple[str, int]:
        """What multiplies π and what divides it. An angle stays a fraction, as 3π/2; a work is 1.5π J."""
        assert self.of_pi
        above, below = self.of_pi
        if self.unit in (ONE, RADIAN) or 100 % below:
            return str(above), below
        return significant(above / below, _TYPED_FIGURES), 1

    @cached_property
    def rounded(self) -> float | complex:
        """The printed number, in its unit."""
        if self.is_phasor:
            return cmath.rect(float(self.digits), math.radians(float(self.angle_digits)))
        return self.number if self.ratio or self.of_pi else float(self.digits)

    def in_full(self) -> Measure:
        """With all the figures of a number that someone typed."""
        needed = exact_figures(self.number)
        if self.unit == RADIAN and needed > _TYPED_FIGURES and (share := share_of_pi(self.number)):
            return replace(self, of_pi=share)
        if self.is_phasor:
            needed = max(needed, 3 + len(bearing(self.degrees, 8).partition(".")[2]))
        return replace(self, figures=max(needed, FIGURES) if needed <= _TYPED_FIGURES else 6)

    def prefixed(self, eagerly: bool = False) -> Measure:
        """14.14 kJ, from ten thousand joules on, or `eagerly` from a thousand; and likewise for what is tiny."""
        digits = significant(self.number)
        power = Decimal(digits).adjusted() // 3 * 3
        is_due = not self.ratio and ("e" in digits or abs(float(digits)) >= (1e3 if eagerly else 1e4))
        return replace(self, prefix=power) if is_due and self.unit.with_prefix(power) else self

    def in_decimals(self) -> Measure:
        return replace(self, ratio=None, of_pi=None)

    def latex(self, language: str, with_unit: bool = True) -> str:
        if self.prefix and not with_unit:
            return replace(self, prefix=0).latex(language, with_unit)
        written, unit = latex_number(self._on_page, language), self.unit.with_prefix(self.prefix) or self.unit
        if self.of_pi:
            above, below = self.pi_terms
            size = above.lstrip("-")
            written = latex_number(size, language) * (size != "1") + r"\pi"
            written = "-" * (above != size) + (written if below == 1 else rf"\tfrac{{{written}}}{{{below}}}")
        if self.ratio:
            written = ("-" if self.ratio[0] < 0 else "") + rf"\tfrac{{{abs(self.ratio[0])}}}{{{self.ratio[1]}}}"
        if self.unit == DEGREE:
            written = written + r"^{\circ}" if "^" not in written else rf"\left({written}\right)^{{\circ}}"
        elif self.unit and with_unit:
            is_close = self.unit.powers[0] == ("deg", 1) and "^" not in written
            written += r"\," * (not is_close) + unit.latex
        if self.is_phasor and self.value:
            written += rf"\,\angle\,{latex_number(self.angle_digits, language)}^{{\circ}}"
        return written

    def inlines(self, language: str) -> Inlines:
        return (Math(self.latex(language)),)

    def text(self, language: str) -> str:
        written = self.keys if self.ratio else text_number(self.digits, language)
        written += "°" if self.unit == DEGREE else f" {self.unit.text}".rstrip()
        return f"{written} ∠ {text_number(self.angle_digits, language)}°" if self.is_phasor else written
