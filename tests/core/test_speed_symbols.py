"""A speed is n in rpm and ω in rad/s."""

from dataclasses import replace

import pytest

import derive
from derive.problems.notation import rpm_letter
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.quantities.units import RPM, unit
from derive.relations.quantity import Quantity
from derive.text.phrases import verbatim
from tests.core.toys import page, solve_toy, toy

WHEEL = {"mean_speed": "300 rpm", "irregularity": 0.02, "energy_fluctuation": "2000 J"}


def latex(solved):
    return " | ".join(each for step in solved.json("en")["steps"] for each in step["latex"])


def wheel(find, given=WHEEL, **more):
    return solve_problem(problem_from({"model": "flywheel.energy", "find": find, "given": given, **more}))


@pytest.mark.parametrize(
    ("symbol", "in_rpm"),
    [
        (r"\omega", "n"),
        (r"\Omega", "n"),
        (r"\omega_{2}''", "n_{2}''"),
        (r"\Delta\omega_{R}", r"\Delta n_{R}"),
        (r"\bar{\omega}_{A}", r"\bar{n}_{A}"),
        (r"u_{\omega}", r"u_{\omega}"),
    ],
)
def test_the_marks_of_a_symbol_stay(symbol, in_rpm):
    speed = Quantity("speed", symbol, verbatim("speed"), RPM)
    assert speed.symbol_in(RPM) == in_rpm
    assert speed.symbol_in(unit("rad/s")) == replace(speed, rpm_letter="").symbol_in(RPM) == symbol


def test_a_datum_is_converted_by_the_rule():
    solved = wheel(["total_inertia"])
    assert "n = 300 rpm" in page(solved)
    assert r"\omega = 2\pi\,n/60 = 2\pi \cdot 300/60 = 31.42\,\mathrm{rad/s}" in latex(solved)


def test_a_line_that_is_worked_in_rpm_has_n_throughout():
    solved = wheel(["max_speed"], {"mean_speed": "300 rpm", "irregularity": 0.02})
    assert solved.answers["max_speed"].symbol == r"n_{\mathrm{max}}"
    assert r"n_{\mathrm{max}} = n" in latex(solved) and "omega" not in latex(solved)


def test_a_result_goes_on_into_rpm_within_its_line():
    steps = derive.solve("governor.pendulum", ["speed"], kind="watt", height="200 mm").as_dict()["steps"]
    (line,) = (each for step in steps for each in step["latex"] if "boxed" in each)
    assert line.startswith(r"\omega = ") and line.endswith(r"n = \frac{60\,\omega}{2\pi} = \boxed{66.88\,\mathrm{rpm}}")


def test_a_course_keeps_its_own_symbol_and_unit():
    own = wheel(["max_speed"], symbols={"max_speed": "omega_M"}).answers["max_speed"]
    assert own.symbol.startswith(r"\omega_")
    assert wheel(["max_speed"], units={"max_speed": "rad/s"}).answers["max_speed"].symbol.startswith(r"\omega_")
    assert "n = " not in latex(wheel(["total_inertia"], symbols={"mean_speed": "Omega"}))


@pytest.mark.parametrize(
    ("first", "second", "letter"), [("a", "b", "n"), ("n", "b", "N"), ("n", "N", ""), ("n_1", "b", "N")]
)
def test_n_gives_way_to_another_n(first, second, letter):
    model = toy(["w = a*b*v"], "w:rpm v:rpm a b", w={"symbol": r"\omega"}, a={"symbol": first}, b={"symbol": second})
    assert rpm_letter([solve_toy(model, "w", a=2, b=3, v="10 rpm").parts[0].result]) == letter


def test_a_symbol_of_derives_gives_way_to_the_courses():
    answers = wheel(["total_inertia", "max_speed"], symbols={"max_speed": "I"}).answers
    assert (answers["max_speed"].symbol, answers["total_inertia"].symbol) == ("I", r"\tilde{I}")
