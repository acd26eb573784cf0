"""Small exercises and models, and a way to run the command line."""

import tomllib

import pytest
from click.testing import CliRunner

from derive.cli import derive
from derive.errors import Refusal
from derive.problems.exercise import exercise_from
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem

WHEEL = """
model = "flywheel.energy"
find = ["flywheel_inertia", "diameter"]

[given]
energy_fluctuation = { from = "400 J", to = "900 J", step = "20 J" }
mean_speed = { choose = ["750 rpm", "1000 rpm", "1500 rpm"] }
irregularity = { from = 0.01, to = 0.04, step = 0.005 }
shape = "disc"
width = "90 mm"
density = "7800 kg/m^3"
"""
FIXED = {"energy_fluctuation": "500 J", "mean_speed": "1000 rpm", "irregularity": 0.02}


def wheel_table(given=None, **changes):
    """A given that is None is left out, and so is `find` if there are parts."""
    table = tomllib.loads(WHEEL) | changes
    table["given"] = {name: raw for name, raw in (table["given"] | (given or {})).items() if raw is not None}
    return {key: value for key, value in table.items() if key != "find" or "parts" not in table}


def wheel(given=None, **changes):
    return exercise_from(wheel_table(given, **changes), "wheel")


def model(equations, units, **entries):
    """`units` reads `x:m t:s n`; `entries` add to a quantity."""
    pairs = [word.partition(":") for word in units.split()]
    return {
        "quantities": {name: {"unit": unit, **entries.get(name, {})} for name, _, unit in pairs},
        "relations": [row if isinstance(row, dict) else {"equation": row, "reason": "So."} for row in equations],
    }


def solve_own(own, find, /, **given):
    table = {"model": "own.toml", "models": {"own.toml": own}, "find": find, "given": given}
    return solve_problem(problem_from(table))


def refusal_of(action, *arguments, **keywords):
    """The English message, once it is known that there is a Spanish one too."""
    with pytest.raises(Refusal) as caught:
        action(*arguments, **keywords)
    assert caught.value.message("es") != caught.value.message("en")
    return caught.value.message("en")


def run(*arguments):
    """The exit status, and all that was printed."""
    result = CliRunner().invoke(derive, list(map(str, arguments)), standalone_mode=False, catch_exceptions=False)
    return result.return_value or 0, result.output
