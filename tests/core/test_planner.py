"""The planner on toy models: any unknown, simultaneous blocks, procedures, and the four refusals."""

import math

import pytest

from derive.errors import Refusal
from derive.text.phrases import verbatim
from tests.core.toys import page, solve_toy, toy
from tests.support import solution_faults

SIGNED, PHASOR = {"signed": True}, {"form": "phasor"}
PULLEY = toy(["M*g - T = M*a", "T - m*g = m*a"], "M:kg m:kg g:m/s^2 T:N a:m/s^2")
TRAVEL = toy(["s = u*t + 1/2*a*t^2"], "s:m u:m/s t:s a:m/s^2", a=SIGNED)
KEPLER = toy(["M = E - e*sin(E)"], "M:deg E:deg e", E={"max": "360 deg"})


def values(model, find, **given):
    solved = solve_toy(model, find, **given)
    assert solution_faults(solved) == []
    return [answer.value for answer in solved.answers.values()]


def refusal(model, find, **given):
    with pytest.raises(Refusal) as caught:
        solve_toy(model, find, **given)
    return caught.value


def test_two_equations_are_solved_together_and_shown_in_letters():
    given = {"M": "5 kg", "m": "3 kg", "g": "10 m/s^2"}
    assert values(PULLEY, "a, T", **given) == pytest.approx([2.5, 37.5])
    assert "a = g(M − m)/(M + m)" in page(solve_toy(PULLEY, "a", **given))


def test_three_equations_are_solved_together():
    loops = ["I1 = I2 + I3", "V1 = R1*I1 + R2*I2", "V2 = R3*I3 - R2*I2"]
    circuit = toy(loops, "I1:A I2:A I3:A V1:V V2:V R1:ohm R2:ohm R3:ohm", I1=SIGNED, I2=SIGNED, I3=SIGNED)
    found = values(circuit, "I1, I2, I3", V1="4 V", V2="14 V", R1="3 ohm", R2="2 ohm", R3="4 ohm")
    assert found == pytest.approx([2, -1, 3])


def test_the_order_of_the_laws_changes_no_answer():
    swapped = toy(["T - m*g = m*a", "M*g - T = M*a"], "T:N a:m/s^2 g:m/s^2 m:kg M:kg")
    given = {"M": "5 kg", "a": "2 m/s^2", "g": "10 m/s^2"}
    assert values(swapped, "m", **given) == values(PULLEY, "m", **given) == pytest.approx([10 / 3])


def test_a_quadratic_keeps_the_possible_root_and_names_the_other():
    solved = solve_toy(TRAVEL, "t", s="24 m", u="36 km/h", a="2 m/s^2")
    assert solved.answers["t"].value == pytest.approx(2)
    assert "u = 36 km/h/3.6 = 10 m/s" in page(solved).replace("(", "").replace(")", "")
    assert "t = (−u + √(u² + 2 s a))/a" in page(solved)
    assert "also gives −12 s" in page(solved)


def test_two_possible_roots_are_both_reported():
    refused = refusal(TRAVEL, "t", s="16 m", u="10 m/s", a="-2 m/s^2")
    assert refused.kind == "underdetermined"
    assert "2 s and 8 s" in str(refused)


def test_a_searched_root_is_checked_once_in_the_unit_given():
    solved = solve_toy(KEPLER, "E", M="40 deg", e=0.3)
    found = solved.answers["E"].si
    assert found - 0.3 * math.sin(found) == pytest.approx(math.radians(40))
    assert page(solved).count("The results give back M = 40°") == 1
    assert "= 40°\n" in page(solved).partition("Narrowing it down")[2]


def test_phasors_are_added_in_rectangular_form():
    model = toy(["E = B - A", "W = -A*U/E"], "A:mm B:mm E:mm U:g W:g", **dict.fromkeys("ABEUW", PHASOR))
    given = {"A": "3 mm @ 0 deg", "B": "4 mm @ 90 deg", "U": "10 g @ 0 deg"}
    assert values(model, "W", **given) == pytest.approx([-30 / (-3 + 4j)])
    assert "(−3.000 + 4.000 i) mm" in page(solve_toy(model, "W", **given))


def _clutch(sheet):
    def run(sheet):
        slips = sheet.value("F") > sheet.value("L")
        sheet.decide("slips", slips, verbatim("It slips." if slips else "It holds."), needs=["F", "L"])
        sheet.compute("a", "law2" if slips else "law1", because=["slips"])

    sheet.declare("F", "L", "m", "a", "slips")
    sheet.procedure(["a", "slips"], ["F", "L", "m"], run)


@pytest.mark.parametrize(("rate", "force", "slips"), [(3, 6, False), (10, 40, True)])
def test_an_unknown_before_a_choice_of_regime_is_found_by_that_regimes_algebra(rate, force, slips):
    laws = ["F = m*a", "L + F/2 = 3/2*m*a"]
    model = toy(laws, "F:N L:N m:kg a:m/s^2 slips", _clutch, slips={"form": "boolean", "symbol": ""})
    given = {"L": "10 N", "m": "2 kg", "a": f"{rate} m/s^2"}
    assert values(model, "F, slips", **given) == [pytest.approx(force), slips]
    assert "We try values" not in page(solve_toy(model, "F", **given))


def test_too_little_data_names_what_would_do():
    refused = refusal(PULLEY, "a", M="5 kg", g="10 m/s^2")
    assert (refused.kind, set(refused.mentions)) == ("underdetermined", {"T"})


def test_the_givens_that_put_the_data_to_use_are_suggested_first():
    model = toy(["G = 4*I", "E = I*d*w^2", "I = m*k^2"], "G I E d w m k")
    assert refusal(model, "I", E=10).message("en").endswith("would do: d + w; G.")
    assert refusal(model, "I", E=10, d=2).message("en").endswith("would do: w; G.")


def test_one_law_in_two_forms_is_not_two_equations():
    assert refusal(toy(["x + y = c", "2*c - 2*y = 2*x"], "x y c"), "x", c=3).kind == "underdetermined"


def test_a_spare_equation_must_hold_within_rounding():
    given = {"M": "5 kg", "m": "3 kg", "g": "10 m/s^2"}
    assert values(PULLEY, "a", T="37.51 N", **given) == pytest.approx([2.5], rel=2e-3)
    refused = refusal(PULLEY, "a", T="45 N", **given)
    assert refused.kind == "inconsistent"
    assert "T" in refused.mentions


def test_an_impossible_result_is_unphysical():
    refused = refusal(PULLEY, "a", M="3 kg", m="5 kg", g="10 m/s^2")
    assert refused.kind == "unphysical"
    assert "-2.5 m/s²" in str(refused)


@pytest.mark.parametrize(
    ("given", "find", "hint"), [({"M": "5 m"}, "a", "kg"), ({"Mm": "5 kg"}, "a", "Mm"), ({}, "aa", "“a”")]
)
def test_a_wrong_unit_or_name_is_invalid(given, find, hint):
    refused = refusal(PULLEY, find, **given)
    assert refused.kind == "invalid"
    assert hint in str(refused)


def test_a_fraction_that_is_an_answer_is_also_a_decimal():
    assert values(toy(["y = 2*x"], "x y"), "x, y", x="1/50") == pytest.approx([0.02, 0.04])


def test_one_search_can_run_within_another():
    model = toy(["p = x + exp(x) + y + ln(y)", "q = x + ln(x) - y - exp(y/9)"], "x y p q", q=SIGNED)
    given = {"p": 1 + math.e + 2 + math.log(2), "q": -1 - math.exp(2 / 9)}
    assert values(model, "x, y", **given) == pytest.approx([1, 2])


def test_a_second_solution_on_another_branch_of_a_block_is_reported():
    forked = toy(["v^2 = t^3", "c = t - v*exp(-t)"], "v t c", v=SIGNED)
    message = str(refusal(forked, ["t"], c=1))
    assert "1.409" in message and "0.7069" in message
    assert values(toy(["v^2 = t^3", "c = t - v*exp(-t)"], "v t c"), ["t"], c=1) == pytest.approx([1.409], abs=1e-3)


def test_angles_below_minus_ninety_degrees():
    below = {"min": "-180 deg", "max": "0 deg"}
    message = str(refusal(toy(["y = sin(a)"], "y a:deg", y=SIGNED, a=below), ["a"], y=-0.5))
    assert "30°" in message and "150°" in message
    assert values(toy(["y = tan(a)"], "y a:deg", a=below), ["a"], y=1) == pytest.approx([-135])


def test_a_count_that_is_not_whole_is_not_rounded():
    gears = toy(["z = i*w"], "z i w", z={"form": "integer"})
    assert values(gears, ["z"], i=1.5, w=25) == [37.5]
    assert [type(value) for value in values(gears, ["z"], i=1.5, w=24)] == [int]
    assert refusal(gears, ["w"], z=-4, i=2).kind == "unphysical"


RESULTANT = toy(
    ["X = F*cos(a)", "Y = F*sin(a)"], "X:N Y:N F:N a:deg", X=SIGNED, Y=SIGNED, a={"above": "-180 deg", "max": "180 deg"}
)


@pytest.mark.parametrize("find", [["F", "a"], ["a", "F"]])
@pytest.mark.parametrize(("x", "y"), [(30, 40), (-30, -40), (-30, 40), (30, -40), (30, 0), (-30, 0), (0, 40), (0, -40)])
def test_a_sine_and_a_cosine_fix_an_angle_between_them(find, x, y):
    expected = {"F": math.hypot(x, y), "a": math.degrees(math.atan2(y, x))}
    assert values(RESULTANT, find, X=f"{x} N", Y=f"{y} N") == pytest.approx([expected[name] for name in find])


def test_the_solution_says_which_relation_chose_the_root():
    assert "only this one also satisfies Y = F sin a" in page(
        solve_toy(RESULTANT, ["a"], X="30 N", Y="-40 N", F="50 N")
    )
