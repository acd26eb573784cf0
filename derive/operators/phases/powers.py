"""A sum of powers of one variable, in plain numbers. It serves to choose roots and stretches, and is never printed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

# Values this close, as a share of their size, are one value; a sum this small beside its terms is zero.
NOISE = 1e-10


@dataclass(frozen=True)
class PowerSum:
    """`constant + linear·x + square·x² + inverse/x + radical·√x`."""

    constant: float = 0.0
    linear: float = 0.0
    square: float = 0.0
    inverse: float = 0.0
    radical: float = 0.0

    def __iter__(self) -> Iterator[float]:
        return iter((self.constant, self.linear, self.square, self.inverse, self.radical))

    def __bool__(self) -> bool:
        return any(self)

    def __add__(self, other: PowerSum) -> PowerSum:
        return PowerSum(*map(_sum, self, other))

    def __mul__(self, factor: float) -> PowerSum:
        return PowerSum(*(factor * each for each in self))

    def __sub__(self, other: PowerSum) -> PowerSum:
        return self + other * -1

    def __call__(self, x: float) -> float:
        rare = self.inverse and self.inverse / x, self.radical and self.radical * math.sqrt(x)
        return _sum(self.constant, self.linear * x, self.square * x * x, *rare)

    def gradient(self, x: float) -> float:
        rare = self.inverse and -self.inverse / x**2, self.radical and self.radical / (2 * math.sqrt(x))
        return _sum(self.linear, 2 * self.square * x, *rare)

    def roots(self) -> list[float]:
        """The real ones, in rising order."""
        if self.radical:
            in_radical = _real_roots([self.square, 0, self.linear, self.radical, self.constant, 0, self.inverse])
            return [root**2 for root in in_radical if root > 0]
        return _real_roots([self.square, self.linear, self.constant, *([self.inverse] if self.inverse else [])])


def _sum(*terms: float) -> float:
    total = sum(terms)
    return total if abs(total) > 0.1 * NOISE * max(map(abs, terms)) else 0.0


def _real_roots(coefficients: list[float]) -> list[float]:
    """Of a polynomial, whose highest power comes first."""
    if len(coefficients) == 3:
        return _quadratic_roots(*coefficients)
    if not coefficients[0]:
        return _real_roots(coefficients[1:])
    if not coefficients[-1]:
        return sorted({0.0, *_real_roots(coefficients[:-1])})
    import numpy

    return sorted(float(root.real) for root in numpy.roots(coefficients) if abs(root.imag) <= NOISE * abs(root))


def _quadratic_roots(a: float, b: float, c: float) -> list[float]:
    if not a:
        return [-c / b + 0.0] if b else []
    discriminant = _sum(b * b, -4 * a * c)
    if discriminant <= 0:
        return [] if discriminant else [-b / (2 * a) + 0.0]
    # This form keeps its figures when one root is far smaller than the other.
    half = -(b + math.copysign(math.sqrt(discriminant), b)) / 2
    return sorted([half / a, c / half + 0.0])


def is_same(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=10 * NOISE)


def just_past(x: float, rising: bool) -> float:
    """A value barely above or below, which tells on which side of a corner a state is about to be."""
    nudge = 20 * NOISE * abs(x) + 1e-12
    return x + nudge if rising else x - nudge
