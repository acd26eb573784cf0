"""Every root of one equation is found, at any scale and in any turn."""

import math
import random
import re
import tomllib

import numpy as np
import pytest

from derive.planner.search import roots
from derive.relations.quantity import Range
from tests.authoring.support import model, refusal_of, solve_own
from tests.roots.support import SIGNED, roots_of
from tests.support import solution_faults

SEEDS = range(40)


def between(low, high, unit="deg"):
    return {"min": f"{low} {unit}", "max": f"{high} {unit}"}


def test_three_principal_stresses():
    own = model(["s^3 + I2*s = I1*s^2 + I3"], "s:MPa I1:MPa I2:MPa^2 I3:MPa^3", s=SIGNED)
    message = refusal_of(solve_own, own, ["s"], I1="150 MPa", I2="6600 MPa^2", I3="80000 MPa^3")
    assert "20 MPa, 50 MPa and 80 MPa" in message


def test_three_close_roots_in_a_wide_range():
    own = model(["y = x^3 - 63*x^2 + 1322*x"], "x y", x={"min": 1, "max": 1000})
    assert "20, 21 and 22" in refusal_of(solve_own, own, ["x"], y=9240)


def test_a_root_at_zero_counts_where_zero_is_allowed():
    assert roots_of(model(["x^2 = a*x"], "x:m a:m", x=SIGNED), "x", a="3 m") == [0, 3]
    assert roots_of(model(["x^2 = a*x"], "x:m a:m"), "x", a="3 m") == [3]
    only_zero = solve_own(model(["x^2 = a*x"], "x:m a:m", x={"min": "0 m"}, a=SIGNED), ["x"], a="-3 m")
    assert only_zero.answers["x"].si == 0 and solution_faults(only_zero) == []


@pytest.mark.parametrize(
    ("wave", "limits", "named"),
    [("cos(a)", (200, 720), "300°, 420° and 660°"), ("sin(3*a)", (180, 360), "250° and 290°")],
)
def test_angles_in_later_turns(wave, limits, named):
    own = model([f"x = A*{wave}"], "x:m A:m a:deg", a=between(*limits))
    assert named in refusal_of(solve_own, own, ["a"], x="0.5 m", A="1 m")


def test_a_lone_angle_in_a_later_turn_keeps_its_formula():
    solved = solve_own(model(["y = sin(3*a)"], "y a:deg", a=between(180, 270)), ["a"], y=0.5)
    assert solved.answers["a"].value == pytest.approx(250) and solution_faults(solved) == []
    assert solved.parts[0].result.fact("a").origin == "formula"


@pytest.mark.parametrize("limits", [{}, SIGNED])
def test_endless_roots_are_said_to_be_so_and_the_limits_offered_leave_one(limits):
    units, given = "x:m t:s w:rad/s A:m", {"x": "1 m", "A": "2 m", "w": f"{math.pi} rad/s"}
    message = refusal_of(solve_own, model(["x = A*sin(w*t)"], units, t=limits), ["t"], **given)
    assert "infinitely many" in message and "again every 2 s" in message
    offered = tomllib.loads("t = {" + re.search(r'min = ".*"', message)[0] + "}")
    assert roots_of(model(["x = A*sin(w*t)"], units, **offered), "t", **given) == [pytest.approx(1 / 6)]


def test_a_direction_with_no_limits_is_answered_with_a_word_on_the_other_turns():
    equations, units = ["X = F*cos(a)", "Y = F*sin(a)"], "X Y F a:deg"
    for given in ({"X": 3, "Y": 4}, {"X": 3, "Y": 4, "F": 5}):
        solved = solve_own(model(equations, units), ["a"], **given)
        assert solved.answers["a"].si == pytest.approx(math.atan2(4, 3))
        assert "any other turn" in solved.warnings[0].text("en")
        assert not solve_own(model(equations, units, a={"max": "360 deg"}), ["a"], **given).warnings


@pytest.mark.parametrize(
    ("equation", "y"),
    [
        ("y*x = tan(x)", 1),
        ("y = sin(1/x)", 0.5),
        ("y = sin(x) + sin(sqrt(2)*x)", 0.5),
        ("y = abs(x - 1) + abs(x - 3)", 2),
    ],
)
def test_roots_without_number_or_period(equation, y):
    assert "many values of x" in refusal_of(solve_own, model([equation], "x y"), ["x"], y=y)


@pytest.mark.parametrize(
    ("equation", "y", "expected"),
    [
        ("y = x^3 - 3*x", 2, [-1, 2]),
        ("y = x^3 - 0.3*x^2 + 0.03*x", 0.001, [0.1]),
        ("x^2 + y = 1e9*x", 1e-3, [1e-12, 1e9]),
        ("y = x^(4/2)", 4, [-2, 2]),
        ("y = x*exp(-x)", 1 / math.e, [1]),
        ("y = x*exp(-x)", 0, [0]),
        ("y = x - sin(x)", 0, [0]),
        ("y = ln(x)*(x - 5)^2", 0, [1, 5]),
        ("y = sqrt(1 - x)*exp(x)", 0, [1]),
        ("y = sqrt(x^2 + 1) - x", 1e-3, [499.9995]),
        ("y = x/(1 - exp(-x))", 1 / (1 - 1 / math.e), [1]),
        ("y = abs(x - 1) + abs(x - 3)", 4, [0, 4]),
        ("y = 1/(x - 1) + 1/(x - 2) + 1/(x - 3)", 0, [2 - 3**-0.5, 2 + 3**-0.5]),
        # A hole, a limit, an asymptote and a jump are no roots.
        ("y = (x^2 - 1)/(x - 1)", 2, []),
        ("y = sin(x)/x", 1, []),
        ("y = sqrt(x^2 + 1) - x", 0, []),
        ("y = atan(1/(x - 1)) + x/100", 0.01, []),
    ],
)
def test_awkward_roots(equation, y, expected):
    found = roots_of(model([equation], "x y", x=SIGNED, y=SIGNED), "x", y=y)
    assert found == pytest.approx(expected, rel=1e-7, abs=0)


def test_close_roots_are_named_with_figures_enough():
    own = model(["y = (x - 1)*(x - 1.00001)*(x - 7)"], "x y", y=SIGNED)
    assert "1, 1.00001 and 7" in refusal_of(solve_own, own, ["x"], y=0)


def chosen_roots(chance, count, closest):
    """Of one scale, with a close pair among them; and a range, which may end on one of them."""
    scale = 10.0 ** chance.randint(-6, 5)
    places = [number * scale for number in chance.sample(range(-20, 40), count - 1)]
    places = sorted([*places, max(places, key=abs) * (1 + 10 ** -chance.uniform(2, closest))])
    low, high = chance.choice([(-math.inf, math.inf), (places[1], math.inf), (places[0] - scale, places[-1])])
    limits = {key: f"{end!r}" for key, end in (("min", low), ("max", high)) if math.isfinite(end)}
    return places, scale, SIGNED | limits, [place for place in places if low <= place <= high]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_polynomial_multiplied_out_from_its_roots(seed):
    chance = random.Random(seed)
    places, scale, _, _ = chosen_roots(chance, chance.randint(3, 4), 3)
    coefficients = np.poly([*places, places[0]] if seed % 3 == 0 and len(places) == 3 and places[1] > 0 else places)[
        ::-1
    ]
    given = {f"c{power}": float(each) for power, each in enumerate(coefficients)}
    equation = " + ".join(f"{name}*x^{power}" if power else name for power, name in enumerate(given)) + " = 0"
    own = model([equation], "x " + " ".join(given), **dict.fromkeys(["x", *given], SIGNED))
    assert roots_of(own, "x", **given) == pytest.approx(places, rel=1e-6, abs=1e-9 * scale)


FACTORS = [
    "(x - {r})",
    "(x - {r})^2",
    "atan((x - {r})/s)",
    "(exp((x - {r})/(50*s)) - 1)",
    "(x - {r})/(x - {r} - 0.37*s)",
]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_product_of_factors_that_each_vanish_at_a_chosen_root(seed):
    chance = random.Random(seed)
    places, scale, limits, expected = chosen_roots(chance, chance.randint(3, 5), 6)
    given = {f"r{index}": place for index, place in enumerate(places)}
    equation = "0 = " + "*".join(chance.choice(FACTORS).format(r=name) for name in given)
    own = model([equation], "x s " + " ".join(given), x=limits, **dict.fromkeys(given, SIGNED))
    assert roots_of(own, "x", s=scale, **given) == pytest.approx(expected, rel=1e-8, abs=1e-12 * scale)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_wave_through_a_chosen_angle_in_any_turn(seed):
    chance = random.Random(seed)
    order, lag, angle = chance.randint(1, 4), chance.randint(0, 80), chance.randrange(5, 90, 7)
    low = chance.randint(-3000, 3000)
    high = low + chance.randint(30, 700)
    equation, value, mirror = chance.choice(
        [
            ("y = sin({0})", math.sin, 180 - angle),
            ("y = cos({0})", math.cos, -angle),
            ("y = tan({0})", math.tan, 180 + angle),
            ("y = cos({0}) + cos({0})^3/9", lambda u: math.cos(u) + math.cos(u) ** 3 / 9, -angle),
        ]
    )
    every = ((first + 360 * turn - lag) / order for first in (angle, mirror) for turn in range(-50, 50))
    own = model([equation.format(f"{order}*a + {lag} deg")], "y a:deg", a=between(low, high))
    found = roots_of(own, "a", y=value(math.radians(angle)))
    assert list(map(math.degrees, found)) == pytest.approx(sorted(each for each in every if low <= each <= high))


def test_a_scan_finds_a_root_that_a_jump_hides():
    def saw(x):
        return 0.5 if x < 5.1 else x - 5.12

    assert roots(saw, Range(0, 10), 4) == pytest.approx([5.12])
