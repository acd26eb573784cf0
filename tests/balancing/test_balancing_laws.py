"""Answers follow the catalogue's laws also where there are too many unknowns to work by hand."""

import numpy
import pytest
from numpy.random import default_rng

from derive.formulas.calculator import calculate
from derive.models.model import model_of
from derive.planner.instructions import Replay
from derive.planner.model import solve
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.relations.catalogue import Catalogue
from derive.topics import built_in
from tests.balancing.rotors import masses, phasors, rotor
from tests.support import case, expectations


def value(key, given, name, **equations):
    usual = built_in(f"balancing.{key}").catalogue
    laws = {law: usual.tables["laws"][law] | {"equation": equation} for law, equation in equations.items()}
    return solve(model_of(Catalogue(usual.folder, {"laws": laws}), key), given, (name,), ".", Replay()).values[name]


@pytest.mark.parametrize(("readings", "planes"), [(2, 2), (3, 3), (5, 5), (4, 1), (9, 6)])
def test_corrections_halve_if_weights_are_said_to_act_twice(readings, planes):
    chance = default_rng(readings)
    given = {"runs": rotor(chance, readings, planes).runs(numpy.diag(20 * phasors(chance, planes)))}
    altered = value("influence", given, "correction.1", balanced="original = -2*sum(influence*total_correction)")
    assert altered == pytest.approx(value("influence", given, "correction.1") / 2)


def test_a_shaft_that_is_searched_for_follows_the_law_of_its_couples():
    """With the squares of the positions for levers, it is the shaft whose positions are their square roots."""

    def shaft(*positions):
        rows = ((10, 100, 0), (12, 100, None), (11, 100, None), (None, 100, None))
        return {"masses": masses(*((*row, z) for row, z in zip(rows, positions, strict=True))), "balance": "dynamic"}

    rooted = shaft(*(1000 * z**0.5 for z in (0.1, 0.4, 0.9, 1.2)))
    squares = "sum(phasor(size*position^2, angle)) = 0"
    assert value("masses", rooted, "mass.4", couples_cancel=squares) == pytest.approx(
        value("masses", shaft(100, 400, 900, 1200), "mass.4")
    )


CASES = [
    name for name, expected in expectations().items() if "answers" in expected and "balancing" in case(name)["model"]
]
# What is chosen among given positions and sizes, or is a verdict, has no formula.
CHOSEN = {"angle_before", "angle_after", "amount", "seat", "forgotten_plane"}


@pytest.mark.parametrize("name", CASES)
def test_every_number_that_is_worked_out_keeps_the_formula_that_gives_it(name):
    for part in solve_problem(problem_from(case(name))).parts:
        result = part.result
        for key, fact in result.facts.items():
            is_number = isinstance(fact.value, (float, complex)) and fact.value != 0
            if is_number and fact.origin not in ("given", "default") and key.quantity not in CHOSEN:
                formula = fact.formula or fact.unprinted
                assert formula, fact.name
                assert calculate(formula, result.values) == pytest.approx(fact.value, 1e-9, 1e-9), fact.name
