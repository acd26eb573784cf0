"""Torques as plain numbers, for choosing stretches and roots. Printed numbers come from the laws."""

from __future__ import annotations

import math
from dataclasses import dataclass

# Speeds this close, as a share of their size, are one speed; a sum this small beside its terms is zero.
NOISE = 1e-10


@dataclass(frozen=True)
class Torque:
    """`constant + slope·ω + curvature·ω² + power/ω`."""

    constant: float = 0.0
    slope: float = 0.0
    curvature: float = 0.0
    power: float = 0.0

    def __add__(self, other: Torque) -> Torque:
        return Torque(*(_sum(mine, theirs) for mine, theirs in zip(self._parts, other._parts, strict=True)))

    def __mul__(self, factor: float) -> Torque:
        return Torque(*(factor * part for part in self._parts))

    def __sub__(self, other: Torque) -> Torque:
        return self + other * -1

    @property
    def _parts(self) -> tuple[float, ...]:
        return self.constant, self.slope, self.curvature, self.power

    def __call__(self, speed: float) -> float:
        varying = self.slope * speed, self.curvature * speed * speed, self.power / speed if self.power else 0.0
        return _sum(self.constant, *varying)

    def gradient(self, speed: float) -> float:
        return _sum(self.slope, 2 * self.curvature * speed, -self.power / speed**2 if self.power else 0.0)

    def geared(self, factor: float) -> Torque:
        """The torque that does the same work on a shaft that turns `factor` times more slowly."""
        return Torque(self.constant * factor, self.slope * factor**2, self.curvature * factor**3, self.power)

    def roots(self) -> list[float]:
        """The real speeds at which it is zero, in rising order."""
        if not self.power:
            return _quadratic_roots(self.curvature, self.slope, self.constant)
        if not self.curvature:
            return _quadratic_roots(self.slope, self.constant, self.power)
        import numpy

        found = numpy.roots([self.curvature, self.slope, self.constant, self.power])
        return sorted(float(root.real) for root in found if abs(root.imag) <= NOISE * abs(root))


def _sum(*terms: float) -> float:
    total = sum(terms)
    return total if abs(total) > 0.1 * NOISE * max(map(abs, terms)) else 0.0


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


def just_past(speed: float, rising: bool) -> float:
    """A speed barely above or below, which tells on which side of a corner a machine is about to run."""
    return speed * (1 + 20 * NOISE) + 1e-12 if rising else speed * (1 - 20 * NOISE)
