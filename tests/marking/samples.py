"""Small answers and problems whose numbers can be checked in the head."""

import cmath
import math

from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.quantities.units import unit
from derive.solution.answer import ComputedAnswer
from derive.text.phrases import Phrase, verbatim

# 2 % of (100 rad/s)² takes up 400 J with 2 kg·m², which is a steel disc 0.4 m across.
WHEEL = {
    "model": "flywheel.energy",
    "find": ["flywheel_inertia", "diameter"],
    "given": {
        "energy_fluctuation": "400 J",
        "mean_speed": "100 rad/s",
        "speed_tolerance": "1 %",
        "shape": "disc",
        "width": "100 mm",
        "density": "7957.747 kg/m^3",
    },
}
STABILITY = {
    "stable": Phrase({"en": "stable", "es": "estable"}),
    "isochronous": Phrase({"en": "isochronous", "es": "isócrono"}),
}


def wheel(**changes):
    return solve_problem(problem_from(WHEEL | changes))


def polar(size, degrees):
    return cmath.rect(size, math.radians(degrees))


def answer(value, text="", scale=None, period=0, options=None):
    """`value`, `scale` and `period` are in the unit."""
    size = unit(text).size
    if isinstance(value, (int, str)):
        return ComputedAnswer(value, unit(text), "x", verbatim("x"), options=options or {})
    values = value if isinstance(value, tuple) else (value,)
    scale = max(map(abs, values), default=0) if scale is None else scale
    si = tuple(item * size for item in value) if isinstance(value, tuple) else value * size
    return ComputedAnswer(si, unit(text), "x", verbatim("x"), scale * size, period=period * size)
