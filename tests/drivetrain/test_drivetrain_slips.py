"""Each known mistake leads to the wrong value that a student gets by hand, and each warning to its cause."""

import math

import pytest

from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.quantities.units import unit
from derive.topics import built_in
from tests.support import case, solved

RPM = unit("rpm").size
# Two stages of 1/2 and 0.8 each: the drum's shaft has i = 1/4 and w = 1/0.64.
WINCH = {
    "shafts": [{"name": "A", "inertia": "1 kg*m^2"}, {"name": "B"}, {"name": "C", "inertia": "6 kg*m^2"}],
    "stages": [
        {"name": "first", "from": "A", "to": "B", "teeth": [20, 40], "efficiency": 0.8},
        {"name": "second", "from": "B", "to": "C", "teeth": [20, 40], "efficiency": 0.8},
    ],
    "motors": [{"name": "motor", "shaft": "A", "torque": [["0 rad/s", "200 N*m"], ["300 rad/s", "0 N*m"]]}],
    "loads": [{"name": "fan", "shaft": "C", "torque": {"linear": "1.28 N*m*s/rad"}}],
    "drums": [{"name": "skip", "shaft": "C", "radius": "0.2 m", "mass": "100 kg", "incline": "90 deg"}],
    "gravity": "10 m/s^2",
    "reference_shaft": "A",
}
COAST = {
    "shafts": [{"name": "A", "inertia": "2 kg*m^2", "initial_speed": "600 rpm"}],
    "brakes": [{"name": "brake", "shaft": "A", "torque": "20 N*m"}],
    "phases": [{"name": "stop", "on": ["brake"], "until": "stop"}],
}
# A load on a half-speed shaft takes 400 N·m for half of its turn; the motor's curve is level.
PRESS = {
    "shafts": [{"name": "A", "inertia": "5 kg*m^2"}, {"name": "B"}],
    "stages": [{"name": "gears", "from": "A", "to": "B", "speed_ratio": 0.5}],
    "motors": [{"name": "motor", "shaft": "A", "torque": [["0 deg", 1], ["180 deg", 1]]}],
    "loads": [
        {
            "name": "ram",
            "shaft": "B",
            "torque": [["0 deg", "400 N*m"], ["180 deg", "400 N*m"], ["180 deg", 0], ["360 deg", 0]],
        }
    ],
    "mean_speed.A": "100 rad/s",
    "irregularity": 0.01,
    "flywheel_shaft": "B",
}
LIGHT = PRESS | {"irregularity": 0.02}
FALL = 2 / 3 + 1.28 / 16 / 0.64

# The slip, the problem or the name of a worked case, the answer, and its wrong value in SI.
WRONG = [
    ("teeth_inverted", ("steady", WINCH), "equivalent_inertia.A", 1 + 10 * 16 / 0.64),
    ("efficiency_inverted", ("steady", WINCH), "equivalent_inertia.A", 1 + 10 / 16 * 0.64),
    ("one_efficiency", ("steady", WINCH), "equivalent_inertia.A", 1 + 10 / 16 / 0.8),
    ("lossless_inertia", ("steady", WINCH), "equivalent_inertia.A", 1 + 10 / 16),
    ("ratio_not_squared", ("steady", WINCH), "equivalent_inertia.A", 1 + 10 / 4 / 0.64),
    ("moving_mass_omitted", ("steady", WINCH), "equivalent_inertia.A", 1 + 6 / 16 / 0.64),
    ("torque_factor_inverted", ("steady", WINCH), "equivalent_torque.skip.A", 200 * 4 * 0.64),
    ("weight_as_mass", ("steady", WINCH), "equivalent_torque.skip.A", 20 / 4 / 0.64),
    ("argument_not_converted", ("steady", WINCH), "speed.A", 121.875 / (2 / 3 + 1.28 / 4 / 0.64)),
    ("reference_reported", ("steady", WINCH), "speed.C", 121.875 / FALL),
    ("rpm_as_radians", ("transient", COAST), "time.stop", 60),
    ("angles_not_stretched", ("cycle", PRESS), "energy_fluctuation.A", 100 * math.pi),
    ("work_over_own_period", ("cycle", PRESS), "torque_scale.motor", 400),
    ("flywheel_at_reference", ("cycle", PRESS), "flywheel_inertia", 2 * math.pi - 5),
    ("own_inertia_ignored", ("cycle", PRESS), "flywheel_inertia", 8 * math.pi),
    ("negative_flywheel", ("cycle", LIGHT), "flywheel_inertia", 4 * (math.pi - 5)),
    ("uncoupled_inertia_kept", "two-loads-uncouple-then-coast", "time.coast", 678.6),
    ("three_time_constants", "power-cut-and-recovery", "time.recovery", 7.46),
    ("whole_inertia_in_slip", "clutch-engages-viscous-load", "lock_speed.engage", 1166 * RPM),
    ("slope_truncated", ("steady", WINCH), "speed.A", 121.875 / (FALL - 2 / 3 + 0.069 / RPM)),
    ("first_entry", "clutch-holds-then-slips-under-brake", "time.engage", 1.75),
    ("clutch_first_instant", "clutch-holds-then-slips-under-brake", "steady_speed.motor.braking", 4000 * RPM),
    ("clutch_against_load", "clutch-check-start-and-running", "starting_clutch_torque", 0),
    ("unstable_point", "power-balance-two-motors", "speed.motor_1", 907 * RPM),
]
# An engine of 100 - 0.2·ω N·m, whose converter takes 60 N·m at 200 rad/s and doubles it, against a viscous load.
CONVERTER = {
    "shafts": [{"name": "A"}, {"name": "B"}],
    "motors": [{"name": "engine", "shaft": "A", "torque": [["0 rad/s", "100 N*m"], ["500 rad/s", "0 N*m"]]}],
    "loads": [{"name": "load", "shaft": "B", "torque": {"linear": "2 N*m*s/rad"}}],
    "torque_converter": {
        "from": "A",
        "to": "B",
        "test_speed": "200 rad/s",
        "input_torque": [[0, "60 N*m"], [1, "60 N*m"]],
        "torque_ratio": [[0, 2], [1, 2]],
    },
}
SLOW_TEST = CONVERTER | {"torque_converter": CONVERTER["torque_converter"] | {"test_speed": "100 rad/s"}}
WRONG += [
    ("efficiency_as_ratio", ("steady", CONVERTER), "coupling_efficiency", 0.3),
    ("fluid_table_unscaled", ("steady", SLOW_TEST), "speed.A", 200),
]


def solution_of(problem, find):
    if isinstance(problem, str):
        return solve_problem(problem_from(case(f"drivetrain/{problem}") | {"find": find}))
    return solved(f"drivetrain.{problem[0]}", find, **problem[1])


@pytest.mark.parametrize(("slip", "problem", "name", "wrong"), WRONG, ids=[row[0] for row in WRONG])
def test_a_slip_gives_its_wrong_value(slip, problem, name, wrong):
    found = {each.name: values for each, values in solution_of(problem, [name]).slips()}
    assert found[slip][name] == pytest.approx(wrong, rel=3e-3)


def test_every_slip_is_tested():
    assert {row[0] for row in WRONG} == set(built_in("drivetrain.steady").catalogue.slips)


def test_a_slip_is_followed_through_an_inverse_question():
    """Stopping from 600 rad/s in 2 s, and not from 600 rpm."""
    given = COAST | {"brakes": [{"name": "brake", "shaft": "A"}], "time.stop": "2 s"}
    found = {each.name: values for each, values in solution_of(("transient", given), ["torque.brake"]).slips()}
    assert found["rpm_as_radians"]["torque.brake"] == pytest.approx(600)


def _curve(*points):
    return [{"name": "motor", "shaft": "A", "torque": [[f"{x} rad/s", f"{y} N*m"] for x, y in points]}]


ONE_SHAFT = {"shafts": [{"name": "A"}], "loads": [{"name": "load", "shaft": "A", "torque": "50 N*m"}]}
TWO_SIDES = {key: CONVERTER[key] for key in ("shafts", "motors", "loads")}
COUPLING = {"from": "A", "to": "B", "test_speed": "200 rad/s"}
WARNINGS = [
    ("has been extended", "steady", ONE_SHAFT | {"motors": _curve((0, 90), (50, 80), (100, 60))}),
    ("from rest unaided", "steady", ONE_SHAFT | {"motors": _curve((0, 30), (100, 90), (150, 0))}),
    ("burns out", "steady", TWO_SIDES | {"clutch": {"from": "A", "to": "B", "capacity": "30 N*m"}}),
    (
        "2 to 10 % is usual",
        "steady",
        TWO_SIDES | {"fluid_coupling": COUPLING | {"torque": [[0.5, "60 N*m"], [1, "90 N*m"]]}},
    ),
    (
        "outside its table",
        "steady",
        TWO_SIDES | {"fluid_coupling": COUPLING | {"torque": [[0.01, "500 N*m"], [0.02, "900 N*m"]]}},
    ),
    ("far above", "cycle", PRESS | {"mean_speed.A": "15 rad/s"}),
]


@pytest.mark.parametrize(("words", "model", "given"), WARNINGS, ids=[row[0] for row in WARNINGS])
def test_a_doubtful_train_is_warned_of(words, model, given):
    solution = solution_of((model, given), ["speed.A" if model == "steady" else "irregularity_without_flywheel"])
    (warning,) = solution.warnings
    assert words in warning.text("en")


@pytest.mark.parametrize("problem", [("steady", WINCH), ("steady", CONVERTER), ("transient", COAST), ("cycle", PRESS)])
def test_a_sound_train_gets_no_warning(problem):
    assert solution_of(problem, []).warnings == []
