"""Problems as textbooks and teachers state them."""

import math
import re

import pytest

from derive.planner.instructions import Replay
from derive.planner.model import solve as solve_sheet
from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from tests.givens.support import INPUTS, numbers, problem, refusal_of, solve, warnings, working
from tests.support import case, solution_faults


def sound(table):
    solution = solve(table)
    assert solution_faults(solution, "en") == solution_faults(solution, "es") == []
    return solution


def test_a_curve_takes_the_symbol_of_the_course_and_keeps_to_one_angle_unit():
    text = working(sound(problem("curve-symbol")))
    assert "M_{R}" in text and "M_{r}" not in text
    assert r"\circ" not in text


def test_a_curve_in_mixed_units_is_worked_in_degrees():
    curve = [["0 deg", "600 N*m"], ["90 deg", "500 N*m"], ["2*pi rad", "0 N*m"]]
    printed = working(sound(problem("curve-symbol", load_torque=curve)))
    assert r"184.5^{\circ}\text{ to }360^{\circ}" in printed and "6.283" not in printed
    # Only the width that multiplies a torque is in radians.
    assert printed.count(r"\mathrm{rad}") == len(re.findall(r"\\cdot [\d.]+\\,\\mathrm\{rad\} =", printed))


def test_a_symbol_or_unit_reaches_each_of_its_kind():
    table = problem("listed-name") | {"symbols": {"correction": "W", "mass": "P"}}
    symbols = {name: quantity.symbol for name, quantity in sound(table).parts[0].result.quantities.items()}
    assert (symbols["mass.3"], symbols["correction.1"]) == ("P_{3}", "W")
    train = sound(problem("listed-name-train", ["speed.B"]) | {"symbols": {"speed": "N"}})
    assert train.parts[0].result.quantities["speed.B"].symbol == r"N_{\mathrm{B}}"
    assert numbers(sound(problem("curve-symbol") | {"units": {"load_torque": "kN*m"}})) == pytest.approx(
        [150 * math.pi]
    )


@pytest.mark.parametrize("angle", ["4.18879020478639 rad", "4.18879 rad", "4.189 rad", "2/3 rev"])
def test_a_jump_may_repeat_its_angle_in_another_unit(angle):
    table = problem("jump-mixed-units")
    table["given"]["loads"][0]["torque"][2][0] = angle
    assert numbers(sound(table))[:2] == pytest.approx([80, 640 * math.pi / 9])
    curve = [["0 deg", "0 N*m"], ["240 deg", "240 N*m"], [angle, "0 N*m"], ["360 deg", "0 N*m"]]
    assert numbers(sound(problem("curve-symbol", load_torque=curve))) == pytest.approx([640 * math.pi / 9])


def test_a_contradicted_stress_points_to_the_allowable_one():
    refusal = refusal_of(problem("allowable-stress"))
    assert refusal.kind == "inconsistent"
    assert all("allowable_stress" in text and "$" not in text for text in map(refusal.message, ("en", "es")))


def test_a_rim_is_compared_with_its_allowable_stress():
    within = sound(problem("allowable-stress", without=["hoop_stress"], allowable_stress="6 MPa"))
    assert numbers(within) == pytest.approx([43.37], rel=1e-3)
    assert "1.972" in working(within) and "is within" in working(within) and warnings(within) == []
    beyond = sound(problem("allowable-stress", without=["hoop_stress"], allowable_stress="1.5 MPa"))
    assert "is within" not in working(beyond) and "above the" in warnings(beyond)[0]


def test_the_allowable_stress_sizes_a_rim_that_nothing_else_does():
    table = problem("allowable-stress", ["diameter"], ["hoop_stress", "diameter"], allowable_stress="6 MPa")
    diameter = 2 * math.sqrt(6e6 / 7250) / (225 * math.pi / 30)
    assert sound(table).answers["diameter"].si == pytest.approx(diameter)


def test_a_trial_weight_with_no_angle_is_the_zero_mark():
    solution = sound(problem("trial-without-angle"))
    answer = solution.answers["correction.1"].json()
    assert (answer["value"], answer["angle_deg"]) == pytest.approx((700 / math.sqrt(74), 324.46), rel=1e-4)
    assert "measured from the trial weight" in str(solution.question("en"))


def test_two_planes_each_have_their_own_zero_mark():
    def runs(angle):
        return [
            {"vibration": ["7 mil @ 160 deg", "4 mil @ 20 deg"]},
            {"weights": [f"100 g{angle}", 0], "vibration": ["5 mil @ 70 deg", "5 mil @ 40 deg"]},
            {"weights": [0, f"80 g{angle}"], "vibration": ["6 mil @ 150 deg", "8 mil @ 300 deg"]},
        ]

    bare, full = (sound(problem("trial-without-angle", ["correction"], runs=runs(each))) for each in ("", " @ 0 deg"))
    assert [each.si for each in bare.answers.values()] == [each.si for each in full.answers.values()]
    mixed = [*runs("")[:2], runs(" @ 30 deg")[2]]
    assert "runs.2.weights.1" in refusal_of(problem("trial-without-angle", runs=mixed)).mentions


def test_a_wheel_accelerates_under_its_starting_torque():
    assert numbers(sound(problem("wheel-acceleration"))) == pytest.approx([0.6, 45])


def test_the_arm_of_a_proell_governor_carries_the_ball_and_half_the_sleeve():
    assert numbers(sound(problem("proell-arm-tension")))[1] == pytest.approx(15.7 * 9.81 / 0.8)


def reverses(table):
    return any("backwards" in warning for warning in warnings(sound(table)))


def test_a_motor_that_would_reverse_its_shaft_is_warned_of():
    assert reverses(problem("reversal"))
    assert reverses(problem("reversal", ["time.reverse"]))
    for find in ("end_speed", "turns"):
        assert reverses(problem("reversal", [find], phases=[{"name": "reverse", "duration": "10 s"}]))
        assert not reverses(problem("reversal", [find], phases=[{"name": "reverse", "duration": "3 s"}]))


def test_a_motor_that_only_brakes_is_not():
    assert not reverses(problem("reversal", ["time", "turns"], phases=[{"name": "reverse", "until": "stop"}]))
    assert not reverses(problem("reversal", loads=[{"name": "load", "shaft": "A", "torque": "120 N*m"}]))


@pytest.mark.parametrize("period", [0.0, 1e-3, -6.0, 1e9])
def test_an_impossible_period_of_a_student_ends_the_replay_quietly(period):
    table = case("drivetrain/second-motor-periodic-running")
    solution = solve(table | {"find": ["period", "flywheel_inertia"]})
    sheet = solution.parts[0].result
    own = dict.fromkeys([sheet.asked[0], sheet.fact(sheet.asked[0]).formula.name], period)
    replayed = solve_sheet(solution.models[0], table["given"], sheet.asked, replay=Replay(values=own))
    assert "whole number of cycles" in str(replayed.failures["flywheel_inertia"])


def test_gd2_is_reported_in_kgf_square_metres():
    solution = sound(problem("gd2-kgf"))
    inertia = 250 * 9.80665 * 35 / (10 * math.pi) ** 2
    assert numbers(solution) == pytest.approx([inertia / 9.80665, 4 * inertia])
    assert solution.answers["gd2"].json()["unit"] == "kgf*m^2"


def test_gd2_is_read_in_kgf_square_metres_and_an_inertia_is_not():
    table = {"model": "flywheel.energy", "find": ["flywheel_inertia"], "given": {"gd2": "324 kgf*m^2"}}
    assert numbers(sound(table)) == pytest.approx([81])
    assert "GD²" in str(refusal_of(table | {"units": {"flywheel_inertia": "kgf*m^2"}}))
    assert "GD²" in str(refusal_of(table | {"given": {"flywheel_inertia": "324 kgf*m^2"}, "find": ["gd2"]}))


def test_a_mass_is_reported_as_a_weight():
    solution = draw(load_exercise(INPUTS / "kgf-weight.toml")).solved
    mass = solution.answers["mass"]
    assert (mass.json()["value"], mass.json()["unit"]) == (pytest.approx(mass.si), "kgf")
    assert "1 kg pesa 1 kgf" in str(solution.question("es"))
    assert solution_faults(solution, "es") == []


def test_a_swing_either_side_and_a_rate_per_hour():
    assert numbers(sound(problem("plus-minus"))) == pytest.approx([182], abs=0.6)
    assert numbers(sound(problem("per-hour")))[1] == pytest.approx(618, abs=0.6)


def test_peak_and_rms_readings_are_not_mixed():
    runs = [{"vibration": "7 mm/s rms @ 160 deg"}, {"weights": "100 g", "vibration": "5 mm/s pk @ 70 deg"}]
    assert "runs.2.vibration" in refusal_of(problem("trial-without-angle", runs=runs)).mentions
