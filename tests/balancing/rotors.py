"""Simulated rotors, which answer to weights without any of the product's algebra. Weights are in g, readings in µm."""

import cmath
import math
from dataclasses import dataclass

import numpy

from tests.support import solved


def polar(size, degrees):
    return cmath.rect(size, math.radians(degrees))


def typed(value, unit):
    return f"{abs(value):.15e} {unit} @ {math.degrees(cmath.phase(value)):.13f} deg"


def listed(values, unit):
    return [typed(value, unit) if value else f"0 {unit}" for value in values]


def indexed(stem, count):
    return [f"{stem}.{number}" for number in range(1, count + 1)]


def found(model, stem, count, unit, **given):
    """One indexed answer, as an array."""
    answers = solved(f"balancing.{model}", indexed(stem, count), **given).answers
    return numpy.array([answer.to(unit) for answer in answers.values()])


def phasors(chance, *shape, low=0.6, high=1.8):
    return chance.uniform(low, high, shape) * numpy.exp(1j * chance.uniform(0, math.tau, shape))


@dataclass(frozen=True)
class Rotor:
    """`other` is vibration that no unbalance causes."""

    gains: numpy.ndarray
    unbalance: numpy.ndarray
    other: numpy.ndarray

    def read(self, weights):
        return self.gains @ (self.unbalance + weights) + self.other

    def runs(self, trials, key="weights", meter=lambda reading: reading):
        """The table of runs. Under `removed`, each trial weight is made by drilling on the opposite side."""
        sign = -1 if key == "removed" else 1
        later = [{key: listed(sign * each, "g"), "vibration": listed(meter(self.read(each)), "um")} for each in trials]
        return [{"vibration": listed(meter(self.read(0)), "um")}, *later]


def rotor(chance, readings, planes, other=0.0):
    gains = phasors(chance, readings, planes, low=0.2, high=0.6)
    gains[range(readings), numpy.arange(readings) % planes] *= 3 * planes
    return Rotor(gains, 20 * phasors(chance, planes), other * phasors(chance, readings))


def amplitude_runs(gain, unbalance, trials):
    later = [{"weights": typed(each, "g"), "vibration": f"{gain * abs(unbalance + each):.15e} um"} for each in trials]
    return [{"vibration": f"{gain * abs(unbalance):.15e} um"}, *later]


def masses(*rows):
    """Rows of kg, mm, degrees and mm, with None for what is left out."""
    units = {"mass": "kg", "radius": "mm", "angle": "deg", "position": "mm"}
    return [
        {
            key: f"{value:.15g} {unit}"
            for (key, unit), value in zip(units.items(), row, strict=False)
            if value is not None
        }
        for row in rows
    ]
