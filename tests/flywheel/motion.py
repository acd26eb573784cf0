"""Machines set in motion by brute force. Nothing here knows of lobes, energy levels or tangents."""

import math

import numpy
from scipy.optimize import brentq

STEPS = 1440


def typed_curve(corners, unit):
    return [[f"{angle} deg", f"{value} {unit}"] for angle, value in corners]


def along(corners):
    """A periodic function of the angle in radians, from corners in degrees."""
    angles, values = numpy.radians([angle for angle, _ in corners]), [value for _, value in corners]
    return lambda angle: numpy.interp(numpy.mod(angle, angles[-1]), angles, values)


def midpoints(period):
    return (numpy.arange(STEPS) + 0.5) * period / STEPS


def speeds(torque, inertia, period, first):
    """The speed at each step of a cycle, from Lagrange's equation ω·dω/dθ = (M − ½ω²·dI/dθ)/I."""
    step = period / STEPS
    middles = midpoints(period)
    slopes = (inertia(middles + step / 4) - inertia(middles - step / 4)) / (step / 2)
    result = [first]
    for drive, own, slope in zip(torque(middles).tolist(), inertia(middles).tolist(), slopes.tolist(), strict=True):
        speed = result[-1]
        halfway = speed + step / 2 * (drive - speed**2 * slope / 2) / (own * speed)
        result.append(speed + step * (drive - halfway**2 * slope / 2) / (own * halfway))
    return numpy.array(result)


def running_at(mean_speed, torque, inertia, period):
    """The cycle whose extreme speeds lie either side of this one."""

    def miss(first):
        cycle = speeds(torque, inertia, period, first)
        return (cycle.max() + cycle.min()) / 2 - mean_speed

    return speeds(torque, inertia, period, brentq(miss, 0.8 * mean_speed, 1.2 * mean_speed, rtol=1e-9))


def band(cycle):
    return 2 * (cycle.max() - cycle.min()) / (cycle.max() + cycle.min())


def constant(value):
    return lambda angle: numpy.full_like(angle, value)


def annulus(density, width, inner, outer):
    """The inertia, as a sum over thin hoops."""
    step = (outer - inner) / 2000
    radii = inner + (numpy.arange(2000) + 0.5) * step
    return float(numpy.sum(density * width * math.tau * radii * step * radii**2))
