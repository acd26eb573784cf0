"""The inputs of these tests, and ways to vary a worked case."""

import tomllib
from pathlib import Path

import pytest

from derive.errors import Refusal
from derive.problems.idle import idle_notes
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.solution.as_json import as_json
from derive.solution.view import View
from derive.text.inline import source

INPUTS = Path(__file__).parent / "inputs"


def problem(name, find=None, without=(), **given):
    table = tomllib.loads((INPUTS / f"{name}.toml").read_text(encoding="utf-8"))
    table["given"] = {key: raw for key, raw in table["given"].items() if key not in without} | given
    return table | ({"find": find} if find else {})


def solve(table):
    return solve_problem(problem_from(table))


def refusal_of(table):
    with pytest.raises(Refusal) as caught:
        solve(table)
    return caught.value


def numbers(solution):
    """In the units in which they are reported."""
    return [answer.json()["value"] for answer in solution.answers.values()]


def working(solution, language="en"):
    steps = as_json("", solution.write_up(language, figures=False))["steps"]
    return " ".join(" ".join([step["text"], *step["latex"]]) for step in steps)


def warnings(solution, language="en"):
    return [source(warning) for warning in solution.write_up(language, figures=False).warnings]


def notes(solution, language="en"):
    sheets = [part.result for part in solution.parts]
    found = idle_notes(list(zip(solution.models, sheets, strict=True)))
    return [source(View(sheets[0], language).words(note)) for note in found]
