"""Each known mistake spoils its answer by the amount that it should."""

import math

import pytest

from derive.topics import topic_models
from tests.support import solved

RHOMBUS = {"kind": "porter", "upper_arm": "250 mm", "ball_mass": "5 kg", "sleeve_mass": "30 kg"}
AT_30 = RHOMBUS | {"arm_angle": "30 deg"}
RUBBING = AT_30 | {"friction": "10 N"}
TRAVEL = RHOMBUS | {"min_radius": "150 mm", "max_radius": "200 mm"}
HARTNELL = {"ball_mass": "2 kg", "sleeve_mass": "4 kg", "ball_arm": "120 mm", "sleeve_arm": "80 mm"}
HARTNELL |= {"min_radius": "80 mm", "max_radius": "120 mm", "min_speed": "30 rad/s", "max_speed": "32 rad/s"}
LINE = {"controlling_force": [["80 mm", "340 N"], ["110 mm", "440 N"]]}
ENGINE = {"mass": "2000 kg", "rim_speed": "20 m/s", "power": "100 kW", "reduced_stroke": "5 mm"}
MOVING = {"ball_mass": "4 kg", "ball_travel": "60 mm", "lift": "40 mm"}
COS_30, EPSILON = math.sqrt(3) / 2, 10 / (35 * 9.81)
SPRING = 2 * 2 * 30**2 * 0.08 * 1.5

# The slip, the problem, the answer, and the wrong value over the right one.
FACTORS = [
    ("rpm_unconverted", "pendulum", {"kind": "watt", "speed": "60 rpm"}, "height", (math.pi / 30) ** 2),
    ("watt_factor", "pendulum", RHOMBUS | {"speed": "200 rpm"}, "height", 4 / 7),
    ("porter_factor", "pendulum", RHOMBUS | {"kind": "loaded_watt", "speed": "200 rpm"}, "height", 7 / 4),
    ("both_balls", "pendulum", RHOMBUS | {"kind": "loaded_watt", "speed": "200 rpm"}, "height", 2.5 / 4),
    ("arm_as_height", "pendulum", AT_30, "speed", math.sqrt(COS_30)),
    ("offset_ignored", "pendulum", AT_30 | {"kind": "loaded_watt", "upper_offset": "25 mm"}, "height", 1 / 1.2),
    ("ball_rise_as_lift", "pendulum", TRAVEL, "lift", 1 / 2),
    ("friction_added_both_ways", "pendulum", RUBBING, "falling_speed", math.sqrt((1 + EPSILON) / (1 - EPSILON))),
    ("friction_as_mass", "pendulum", RUBBING, "insensitivity", 9.81),
    ("insensitivity_doubled", "pendulum", RUBBING, "insensitivity", 2),
    ("half_dead_band", "pendulum", RUBBING, "insensitivity", 1 / 2),
    ("balls_left_out", "pendulum", RUBBING, "insensitivity", 35 / 30),
    ("range_over_lowest_speed", "hartnell", HARTNELL, "irregularity", 31 / 30),
    ("band_on_each_side", "hartnell", {"mean_speed": "300 rpm", "irregularity": 0.1}, "max_speed", 1.1 / 1.05),
    (
        "proell_as_porter",
        "pendulum",
        AT_30 | {"kind": "proell", "extension": "75 mm"},
        "speed",
        (1 + 0.3 / COS_30) ** 0.5,
    ),
    ("one_ball", "hartnell", HARTNELL, "spring_stiffness", 1 / 2),
    ("lever_once", "hartnell", HARTNELL, "spring_stiffness", 2 / 3),
    ("lever_inverted", "hartnell", HARTNELL, "spring_stiffness", (2 / 3) ** 4),
    ("sleeve_forgotten", "hartnell", HARTNELL, "initial_compression", SPRING / (SPRING - 4 * 9.81)),
    ("holding_force", "pendulum", AT_30 | {"speed_rise": "2 %"}, "effort", 2),
    ("one_ball_works", "curve", LINE, "work_capacity", 1 / 2),
    ("time_not_squared", "response", ENGINE, "optimum_irregularity", 8 ** (1 / 3)),
    ("start_from_energy", "response", ENGINE, "start_time", 1 / 2),
    ("travel_not_squared", "response", MOVING, "reduced_mass", 2 / 3),
]


def wrong_answers(solution):
    return {slip.name: wrong for slip, wrong in solution.slips()}


@pytest.mark.parametrize(("slip", "model", "given", "name", "factor"), FACTORS, ids=[row[0] for row in FACTORS])
def test_factor(slip, model, given, name, factor):
    solution = solved(f"governor.{model}", [name], **given)
    assert wrong_answers(solution)[slip][name] / solution.answers[name].si == pytest.approx(factor)


def test_a_rising_force_is_mistaken_for_stability():
    solution = solved("governor.curve", ["verdict"], **LINE)
    assert solution.answers["verdict"].si == "unstable"
    assert wrong_answers(solution)["rising_force_is_stable"] == {"verdict": "stable"}


def test_slips_apply_to_weights_too():
    solution = solved(
        "governor.pendulum", ["height"], kind="porter", ball_weight="50 N", sleeve_weight="300 N", speed="200 rpm"
    )
    assert wrong_answers(solution)["watt_factor"]["height"] / solution.answers["height"].si == pytest.approx(4 / 7)


def test_every_slip_is_tried():
    assert {row[0] for row in FACTORS} | {"rising_force_is_stable"} == set(topic_models("governor")[0].catalogue.slips)
