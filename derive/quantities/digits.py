"""Rounding and printing one real number: halves go up and trailing zeros stay."""

from __future__ import annotations

import math
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from functools import lru_cache

FIGURES = 4
# The most that a worked-out number is printed with; and the most that a float is trusted to.
LONGEST = 6
MOST_FIGURES = 12
# Every multiple of 5° is a simple share of π.
_FINEST_SHARE, _LARGEST_SHARE = 36, 1e5


@lru_cache(maxsize=8192)
def _decimal(value: float) -> Decimal:
    """The value without the noise of binary arithmetic, so that 0.1 + 0.15 is exactly a half-way case."""
    return Decimal(f"{value:.{MOST_FIGURES}g}").normalize()


def exact_figures(value: float) -> int:
    """How many significant figures print the value in full."""
    return len(_decimal(value).as_tuple().digits)


@lru_cache(maxsize=8192)
def significant(value: float, figures: int = FIGURES) -> str:
    """`0.9549`, `300`, `2.677e4`. A value that is exact in fewer figures is printed short."""
    number = _decimal(value)
    if not number:
        return "0"
    exact = len(number.as_tuple().digits) <= figures
    if not exact:
        for _ in range(2):  # The second pass drops the figure that 9.9996 gains on becoming 10.000.
            number = number.quantize(Decimal(1).scaleb(number.adjusted() - figures + 1), ROUND_HALF_UP)
    power = number.adjusted()
    if -5 < power < (6 if exact else figures):
        return f"{number:f}"
    return f"{number.scaleb(-power):f}e{power}"


def share_of_pi(value: float) -> tuple[int, int] | None:
    """(3, 4) for 3π/4; None unless it is a simple fraction of π."""
    if not 0 < abs(value) < _LARGEST_SHARE:
        return None
    share = Fraction(value / math.pi).limit_denominator(_FINEST_SHARE)
    return share.as_integer_ratio() if math.isclose(share * math.pi, value, rel_tol=1e-12) else None


def bearing(degrees: float, decimals: int = 1) -> str:
    """An angle within [0, 360), to so many decimals, or fewer when those are exact."""
    number = Decimal(f"{degrees % 360:.9f}").normalize()
    rounded = number.quantize(Decimal(1).scaleb(-min(decimals, 9)), ROUND_HALF_UP)
    return f"{(number if number == rounded else rounded) % 360:f}"


def last_place(printed: str) -> float:
    """One unit in the last printed digit."""
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def latex_number(printed: str, language: str) -> str:
    digits, _, power = printed.partition("e")
    digits = digits.replace(".", "{,}") if language == "es" else digits
    return rf"{digits}\times10^{{{power}}}" if power else digits


def text_number(printed: str, language: str) -> str:
    return printed.replace(".", ",") if language == "es" else printed
