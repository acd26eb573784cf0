"""Equations solved together: every solution is named, and a refusal's reason is true."""

import math
import random

import numpy as np
import pytest

from tests.authoring.support import model, refusal_of, solve_own
from tests.core.toys import page, solve_toy, toy
from tests.roots.support import SIGNED, reported, roots_of
from tests.support import solution_faults

THREE = ["x*y + z^2 = 11*b", "y*z + x^2 = 7*b", "x*z + y^2 = 7*b"]
ANY_SIGN = dict.fromkeys("xyz", SIGNED)


def test_six_linear_equations():
    names = [f"x{index}" for index in range(6)]
    own = model([f"{name} + {' + '.join(names)} = 7*b" for name in names], " ".join([*names, "b"]))
    solved = solve_own(own, ["x0"], b=1)
    assert solved.answers["x0"].si == pytest.approx(1) and not solved.warnings
    assert "Gaussian elimination" in page(solved) and solution_faults(solved, "es") == []


@pytest.mark.parametrize("seed", range(4))
def test_a_linear_system_built_on_a_chosen_solution_of_mixed_sizes(seed):
    chance, count = np.random.default_rng(seed), 6 + seed
    sizes = 10.0 ** chance.integers(-5, 6, count)
    chosen, rows = chance.uniform(-9, 9, count) * sizes, chance.integers(1, 30, (count, count)) / sizes
    names, given = [f"x{n}" for n in range(count)], {f"b{n}": float(side) for n, side in enumerate(rows @ chosen)}
    sides = (" + ".join(f"{each:.17g}*{name}" for each, name in zip(row, names, strict=True)) for row in rows)
    equations = [f"{side} = {name}" for side, name in zip(sides, given, strict=True)]
    own = model(equations, " ".join([*names, *given]), **dict.fromkeys([*names, *given], SIGNED))
    assert [answer.si for answer in solve_own(own, names, **given).answers.values()] == pytest.approx(list(chosen))


def test_too_few_equations_may_still_fix_one_unknown():
    own = model(["x + y + z = 6*b", "y + z = 4*b"], "x y z b")
    assert roots_of(own, "x", b=1) == pytest.approx([2])
    assert "too little is given" in refusal_of(solve_own, own, ["y"], b=1)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e5])
def test_three_nonlinear_equations_have_three_positive_solutions(scale):
    # Besides (1, 2, 3) and (2, 1, 3) there is one with x = y, for which 2x⁴ − 25x² + 49 = 0.
    expected = [1, math.sqrt((25 - math.sqrt(233)) / 4), 2]
    assert roots_of(model(THREE, "x y z b"), "x", b=scale**2) == pytest.approx([each * scale for each in expected])


def test_a_lone_solution_by_trial_is_said_to_be_so():
    solved = solve_own(model(THREE, "x y z b", x={"max": 1.2}), ["x", "z"], b=1)
    assert [answer.si for answer in solved.answers.values()] == pytest.approx([1, 3])
    assert "cannot be ruled out" in solved.warnings[0].text("en") and solution_faults(solved) == []


def test_a_system_that_defeats_the_search_is_not_short_of_data():
    equations = [
        "x^2 + y^2 + z^2 + x*y + y*z = -b",
        "x^3 + y^3 + z^3 + x + y + z = b",
        "x^5 + y^5 + z^5 + x + y + z = b",
    ]
    message = refusal_of(solve_own, model(equations, "x y z b", **ANY_SIGN), ["x"], b=1)
    assert "found no solution" in message and "too little" not in message


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        (["x^2 + y^2 = 25*b", "x*y = 12*b"], [-4, -3, 3, 4]),
        (["x^2 + y^2 = 25*b", "x*y = 12*b", "x^3 + 2*y^3 = 155*b"], [3]),
        (["x*(y - b) = 0", "x^2 + y = 5*b"], [-2, 0, 2]),
        (["(x - b)*(x - y) = 0", "(x - 2*b)*(x + y) = 6*b"], [-1, 1, 3]),
        (["(x + y)*(x - 2*b) = 0", "x*y = 2*b"], [2]),
        (["x*y = y*b", "x + y = 5*b"], [1, 5]),
        (["x^2 + y^2 = 2*b", "x + y = 2*b"], [1]),
        (["x^2 + y^2 = b", "x + y = 20*b"], []),
    ],
)
def test_no_solution_is_lost_or_gained_in_eliminating(equations, expected):
    assert roots_of(model(equations, "x y b", x=SIGNED, y=SIGNED), "x", b=1) == pytest.approx(expected)


def test_a_linkage_closes_in_two_ways():
    own = model(["2*cos(a) + 3*cos(c) = X", "2*sin(a) + 3*sin(c) = Y"], "a:deg c:deg X Y")
    assert roots_of(own, "a", X=3, Y=2) == pytest.approx([math.pi / 2, math.tau + 2 * math.atan2(2, 3) - math.pi / 2])


@pytest.mark.parametrize("seed", range(4))
def test_a_system_built_on_chosen_roots_gives_each_of_them(seed):
    """Three sums of the unknowns each take one of two values, which makes eight solutions."""
    chance, scale = random.Random(seed), 10.0 ** (4 * seed - 7)
    rows = [[chance.randint(1, 4) + 9 * (row == column) for column in range(3)] for row in range(3)]
    pairs = [[chance.uniform(-9, 9) * scale for _ in range(2)] for _ in rows]
    sums = [" + ".join(f"{each}*{name}" for each, name in zip(row, "xyz", strict=True)) for row in rows]
    equations = [f"({each})^2 - s{n}*({each}) + p{n} = 0" for n, each in enumerate(sums)]
    given = {f"{key}{n}": make(pair) for n, pair in enumerate(pairs) for key, make in (("s", sum), ("p", math.prod))}
    own = model(equations, " ".join([*"xyz", *given]), **dict.fromkeys([*"xyz", *given], SIGNED))
    expected = sorted(np.linalg.solve(rows, [u, v, w])[0] for u in pairs[0] for v in pairs[1] for w in pairs[2])
    assert roots_of(own, "x", **given) == pytest.approx(expected, abs=1e-7 * scale)


def test_searches_within_searches_give_way_to_newtons_method(monkeypatch):
    monkeypatch.setattr("derive.planner.simultaneous.MOST_NESTED_SEARCHES", 20)
    own = model(["p = x + exp(x) + y + ln(y)", "q = x + ln(x) - y - exp(y/9)"], "x y p q", q=SIGNED)
    assert roots_of(own, "x", p=1 + math.e + 2 + math.log(2), q=-1 - math.exp(2 / 9)) == pytest.approx([1])


def test_a_search_through_a_procedure_follows_each_root_of_a_step():
    def build(sheet):
        sheet.declare("x", "y", "c")
        sheet.procedure(["y"], ["x"], lambda own: own.compute("y", "law1"))
        sheet.use("law2")

    forked = toy(["y^2 = x", "c = x + y"], "x y c", build, y=SIGNED)
    assert reported(lambda: solve_toy(forked, "y", c=6), "y") == pytest.approx([-3, 2])


def test_linear_equations_that_contradict_each_other_are_not_too_few():
    own = model(["x + y + z = 6*b", "2*x + 2*y + 2*z = 7*b"], "x y z b")
    assert "contradict one another" in refusal_of(solve_own, own, ["x"], b=1)


def test_two_unknowns_behind_two_procedures_are_found_together():
    def build(sheet):
        sheet.declare("x", "y", "p", "q")
        sheet.procedure(["p"], ["x", "y"], lambda own: own.compute("p", "law1"))
        sheet.procedure(["q"], ["x", "y"], lambda own: own.compute("q", "law2"))

    result = solve_toy(toy(["p = x + y", "q = x - y"], "x y p q", build), "x", p=3, q=1).parts[0].result
    assert [result.values[name] for name in "xy"] == pytest.approx([2, 1])
    assert result.fact("x").origin == "formula"
