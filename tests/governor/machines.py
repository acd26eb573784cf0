"""Governors built from coordinates and energies alone. Nothing here uses a formula of the product."""

import math
from dataclasses import asdict, dataclass

from tests.support import solved

G = 9.81
UNITS = {"ball_mass": "kg", "sleeve_mass": "kg", "spring_stiffness": "N/m", "friction": "N"}


def slope(function, at, step=1e-5):
    return (function(at + step) - function(at - step)) / (2 * step)


def lowest(function, low, high):
    """Where a function with one dip is least."""
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (low, middle) if slope(function, middle) > 0 else (middle, high)
    return low


def answers(model, find, **given):
    return {name: answer.si for name, answer in solved(f"governor.{model}", find.split(), **given).answers.items()}


class Machine:
    """One degree of freedom, an angle. A subclass places the ball and the sleeve."""

    def stored(self, angle):
        return G * (2 * self.ball_mass * self.ball(angle)[1] + self.sleeve_mass * self.sleeve(angle))

    def potential(self, angle, speed, drag=0.0):
        """As seen from the turning spindle. `drag` is a steady force down the sleeve."""
        return self.stored(angle) + drag * self.sleeve(angle) - self.ball_mass * (speed * self.ball(angle)[0]) ** 2

    def settles(self, speed, near, drag=0.0):
        return lowest(lambda angle: self.potential(angle, speed, drag), near - 0.25, near + 0.25)

    def unbalance(self, angle, speed, drag=0.0):
        """The slope of the potential, as a share of that at rest."""
        return slope(lambda each: self.potential(each, speed, drag), angle) / slope(self.stored, angle)

    def curvature(self, angle, speed):
        return slope(lambda at: slope(lambda each: self.potential(each, speed), at, 1e-4), angle, 1e-4)

    def typed(self, *skipped):
        values = {name: value for name, value in asdict(self).items() if name not in skipped and value is not None}
        return {name: v if isinstance(v, str) else f"{v!r} {UNITS.get(name, 'm')}" for name, v in values.items()}


@dataclass
class Pendulum(Machine):
    kind: str
    ball_mass: float
    sleeve_mass: float
    upper_arm: float
    upper_offset: float
    lower_arm: float | None = None
    lower_offset: float | None = None
    extension: float | None = None
    upright = 0.0

    def joint(self, angle):
        return complex(self.upper_offset + self.upper_arm * math.sin(angle), -self.upper_arm * math.cos(angle))

    def sleeve(self, angle):
        joint = self.joint(angle)
        if self.lower_arm is None:
            return joint.imag
        return joint.imag - math.sqrt(self.lower_arm**2 - (joint.real - self.lower_offset) ** 2)

    def ball(self, angle):
        place = self.joint(angle)
        if self.extension:
            now, then = (self.joint(at) - complex(self.lower_offset, self.sleeve(at)) for at in (angle, self.upright))
            place += 1j * self.extension * now / then
        return place.real, place.imag


@dataclass
class Hartnell(Machine):
    ball_mass: float
    sleeve_mass: float
    ball_arm: float
    sleeve_arm: float
    pivot_radius: float
    spring_stiffness: float
    initial_compression: float
    obliquity: str
    start = -0.15

    def ball(self, angle):
        level = self.ball_arm * math.cos(angle) if self.obliquity == "included" else 0.0
        return self.pivot_radius + self.ball_arm * math.sin(angle), level

    def sleeve(self, angle):
        return self.sleeve_arm * math.sin(angle)

    def stored(self, angle):
        squeezed = self.initial_compression + self.sleeve(angle) - self.sleeve(self.start)
        return super().stored(angle) + self.spring_stiffness * squeezed**2 / 2


def pendulum(chance, style):
    """`style` is a kind, or `rhombus` for Porter's with equal links, or `crossed` for Watt's with crossed arms."""
    arm, offset = chance.uniform(0.22, 0.34), chance.choice([0.0, chance.uniform(0.01, 0.04)])
    masses = chance.uniform(2, 8), 0.0 if style in ("watt", "crossed") else chance.uniform(15, 60)
    if style == "crossed":
        return Pendulum("watt", *masses, arm, -chance.uniform(0.02, 0.06))
    if style in ("watt", "loaded_watt"):
        return Pendulum(style, *masses, arm, offset)
    if style == "rhombus":
        return Pendulum("porter", *masses, arm, offset, arm, offset)
    extension = chance.uniform(0.06, 0.1) if style == "proell" else None
    return Pendulum(style, *masses, arm, offset, arm + chance.uniform(0.02, 0.06), chance.uniform(0, 0.04), extension)


def hartnell(chance, obliquity):
    masses = chance.uniform(1.5, 4), chance.uniform(0, 6)
    lengths = chance.uniform(0.11, 0.15), chance.uniform(0.07, 0.1), chance.uniform(0.1, 0.14)
    return Hartnell(*masses, *lengths, chance.uniform(1e4, 2.5e4), chance.uniform(0.03, 0.09), obliquity)
