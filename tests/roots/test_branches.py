"""Each root of a step is followed, and equations that no answer needs are solved so that spare data are compared."""

import pytest

from derive.planner.instructions import Replay
from derive.planner.model import solve as solve_sheet
from tests.authoring.support import model, refusal_of, solve_own
from tests.givens import support as cases
from tests.roots.support import SIGNED, roots_of
from tests.support import case, solution_faults

SHIFTED = model(["y = x - 1", "z = y^2", "w = 2*y^2"], "x y z w", y=SIGNED)
PLATE = model(["A = w*h", "P = 2*(w + h)", "d = sqrt(w^2 + h^2)", "V = A*t"], "w:m h:m A:m^2 P:m d:m t:m V:m^3")


def test_a_root_that_makes_the_answer_impossible_is_dropped():
    solved = solve_own(SHIFTED, ["x"], z=16)
    assert solved.answers["x"].value == pytest.approx(5) and solution_faults(solved, "es") == []
    working = cases.working(solved)
    assert "only this one fits the rest" in working and "outside the range" not in working


def test_roots_that_both_fit_are_still_named():
    assert roots_of(SHIFTED, "x", z=0.25) == pytest.approx([-0.5, 0.5])


def test_roots_that_give_one_answer_do_not_matter():
    solved = solve_own(SHIFTED, ["w"], z=0.25)
    assert solved.answers["w"].value == pytest.approx(0.5) and "same answers" in cases.working(solved)


def test_with_nothing_asked_a_quantity_with_two_values_is_named():
    solved = solve_own(model(["z = y^2", "u = 2*z"], "y z u", y=SIGNED), [], z=4)
    assert list(solved.answers) == ["u"] and "$-2$ and $2$" in cases.warnings(solved)[0]


def test_an_equation_whose_other_factor_is_zero_fixes_nothing():
    own = model(["x*(y - b) = 0", "z = 2*y"], "x y b z", x=SIGNED)
    assert "too little" in refusal_of(solve_own, own, ["y"], x=0, b=1)
    assert solve_own(own, ["y"], x=0, b=1, z=6).answers["y"].value == pytest.approx(3)


def test_a_replay_takes_the_root_of_the_solution():
    own = solve_own(SHIFTED, ["x"], z=16).models[0]
    assert solve_sheet(own, {"z": 16}, ("x",), replay=Replay()).values["x"] == pytest.approx(5)


def test_a_governor_with_a_spare_force_has_one_height():
    table = case("governor/porter-radius-at-speed") | {"find": ["height"]}
    right, wrong = (table | {"given": table["given"] | {"sleeve_component": f"{n} N"}} for n in (217, 260))
    assert cases.numbers(cases.solve(right)) == pytest.approx([216.6], rel=1e-3)
    assert cases.refusal_of(wrong).kind == "inconsistent"


def test_linear_equations_that_no_answer_needs_are_compared():
    own = model(["S = a + b", "D = a - b", "R = a/b", "y = 2*S"], "a b S D R y")
    assert not solve_own(own, ["y"], S=10, D=2, R=1.5).warnings
    assert "R is 2 from the data, but 1.5" in refusal_of(solve_own, own, ["y"], S=10, D=2, R=2)


def test_equations_that_each_hold_every_unknown_are_compared():
    equations = ["p = a + b + c", "q = a + 2*b + 3*c", "r = a + 4*b + 9*c", "s = a - b + 2*c", "y = 2*p"]
    own, given = model(equations, "a b c p q r s y"), {"p": 6, "q": 14, "r": 36}
    assert not solve_own(own, ["y"], s=5, **given).warnings
    assert "s is 7 from the data, but 5" in refusal_of(solve_own, own, ["y"], s=7, **given)


def test_it_is_enough_that_one_solution_of_such_equations_agrees():
    given = {"A": "12 m^2", "P": "14 m", "t": "1 m"}
    assert not solve_own(PLATE, ["V"], d="5 m", **given).warnings
    assert "3 m and 4 m, but none of these fits" in refusal_of(solve_own, PLATE, ["V"], d="6 m", **given)


def test_such_equations_with_no_solution_are_warned_of():
    solved = solve_own(PLATE, ["V"], A="12 m^2", P="4 m", d="5 m", t="1 m")
    assert "no possible value" in cases.warnings(solved)[0]


def test_two_equations_with_two_roots_each_must_share_one():
    own = model(["y = x^2", "z = (x - 1)^2", "u = 2*y"], "x y z u", x=SIGNED)
    assert not solve_own(own, ["u"], y=4, z=9).warnings
    assert "disagree" in refusal_of(solve_own, own, ["u"], y=4, z=16)


@pytest.mark.parametrize(("thickness", "agrees"), [("64.87 mm", True), ("50 mm", False)])
def test_the_sizes_of_a_ring_are_compared_when_only_its_inertia_is_needed(thickness, agrees):
    given = {"mean_speed": "300 rpm", "flywheel_inertia": "10 kg*m^2", "shape": "ring", "mass": "100 kg"}
    given |= {"width": "100 mm", "density": "7800 kg/m^3", "thickness": thickness}
    table = {"model": "flywheel.energy", "find": ["stored_energy"], "given": given}
    if agrees:
        assert cases.numbers(cases.solve(table)) == pytest.approx([4.9348], rel=1e-4)
    else:
        assert cases.refusal_of(table).kind == "inconsistent"
