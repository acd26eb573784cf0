"""How round a number looks, and the nearest number that looks as round. Numbers are in the unit that they print in."""

from __future__ import annotations

import math
from typing import NamedTuple

from derive.quantities.digits import FIGURES

# 157.1, 66.67 and 49.05 are round to a student who has met 50π, 200/3 and 5g.
_FAMILIAR = (math.pi, math.pi / 3, 1 / 3, 9.81)
_GRAINS = (15, 5, 1)
_EXACT = 7  # figures to which a value that a search found can be trusted


class Roundness(NamedTuple):
    """The number is `factor` times one that has so many `figures`, and is a multiple of `ending`: 1, 2 or 5."""

    factor: float
    figures: int
    ending: int


def roundness(number: float) -> Roundness | None:
    """None for a number that has nothing round about it."""
    tests = [(1.0, FIGURES, 2), (1.0, _EXACT, FIGURES), *((factor, _EXACT, 2) for factor in _FAMILIAR)]
    for factor, looked_at, most in tests:
        digits = f"{abs(number) / factor:.{looked_at - 1}e}".partition("e")[0].replace(".", "").rstrip("0")
        if len(digits) <= most:
            return Roundness(factor, len(digits), math.gcd(int(digits), 10) if len(digits) > 1 else 1)
    return None


def as_round_as(number: float, model: float) -> float:
    wanted = roundness(model)
    if wanted is None or not number or not model:
        return number
    place = wanted.factor * 10.0 ** (math.floor(math.log10(abs(number) / wanted.factor)) - wanted.figures + 1)
    near = (whole * place for whole in _wholes_round(number / place))
    return next((each for each in near if roundness(each) == wanted), number)


def grain(degrees: float) -> int:
    """The roundness of an angle: the coarsest usual step that it is a multiple of, or 0."""
    return next((each for each in _GRAINS if abs(math.remainder(degrees, each)) < 1e-5), 0)


def of_the_grain_of(degrees: float, model: float) -> float:
    wanted = grain(model)
    if not wanted:
        return degrees
    return next(whole * wanted for whole in _wholes_round(degrees / wanted) if grain(whole * wanted) == wanted)


def _wholes_round(number: float) -> list[int]:
    """The nearest first."""
    return sorted(range(round(number) - 10, round(number) + 11), key=lambda whole: abs(whole - number))
