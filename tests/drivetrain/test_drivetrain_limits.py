"""The largest trains that are taken, and a clear refusal for what is too large or makes no sense."""

import math

import pytest

from derive.errors import Refusal
from derive.topics.drivetrain.periodic import MOST_CORNERS
from derive.topics.drivetrain.reading.machines import (
    MOST_ANGLE_POINTS,
    MOST_MACHINES,
    MOST_SPEED_CORNERS,
    MOST_SPEED_POINTS,
)
from derive.topics.drivetrain.reading.phases import MOST_PHASES
from derive.topics.drivetrain.reading.shafts import MOST_SHAFTS
from tests.support import solution_faults, solved

MOTOR = {"name": "motor", "shaft": "s0", "torque": [["0 rad/s", "100 N*m"], ["200 rad/s", "0 N*m"]]}
LOAD = {"name": "load", "shaft": "s0", "torque": "20 N*m"}
START = {"name": "start", "until": "steady"}
SMALL = {"shafts": [{"name": "s0", "inertia": "2 kg*m^2"}], "motors": [MOTOR], "loads": [LOAD], "phases": [START]}


def many_shafts(count):
    shafts = [{"name": f"s{n}", "inertia": "1 kg*m^2"} for n in range(count)]
    stages = [
        {"name": f"g{n}", "from": f"s{n - 1}", "to": f"s{n}", "speed_ratio": 0.9, "efficiency": 0.9}
        for n in range(1, count)
    ]
    inertia = sum(0.9**n for n in range(count))
    return "transient", "time.start", SMALL | {"shafts": shafts, "stages": stages}, 2 * inertia * math.log(20)


def many_loads(count):
    loads = [LOAD | {"name": f"r{n}", "torque": "2 N*m"} for n in range(count)]
    return "transient", "steady_speed.s0.start", SMALL | {"loads": loads}, 200 - 4 * count


def many_phases(count):
    """The motor is switched off and on in turn, for 0.1 s each."""
    phases = [{"name": f"p{n}", ("on", "off")[n % 2]: ["motor"], "duration": "0.1 s"} for n in range(count)]
    speed = 0.0
    for number in range(count):
        speed = speed - 1 if number % 2 else 160 + (speed - 160) * math.exp(-0.1 / 4)
    return "transient", f"end_speed.s0.p{count - 1}", SMALL | {"phases": phases}, speed


def many_speeds(count):
    """The motor's straight line, with a corner at each of its points."""
    line = [[f"{200 * n / (count - 1)} rad/s", f"{100 - 100 * n / (count - 1)} N*m"] for n in range(count)]
    return "transient", "time.start", SMALL | {"motors": [MOTOR | {"torque": line}]}, 4 * math.log(20)


def many_speed_corners(count):
    """Three motors share that line, each with a third of the torque and its own corners."""
    motors = []
    for number in range(3):
        stretches = (count + number) // 3 + 1
        line = [[f"{200 * n / stretches} rad/s", f"{100 / 3 * (1 - n / stretches)} N*m"] for n in range(stretches + 1)]
        motors.append(MOTOR | {"name": f"m{number}", "torque": line})
    return "transient", "time.start", SMALL | {"motors": motors}, 4 * math.log(20)


def many_angles(count):
    turns = [n / (count - 1) for n in range(count)]
    wave = [[f"{360 * turn} deg", f"{100 + 50 * math.sin(math.tau * turn)} N*m"] for turn in turns]
    given = {"shafts": SMALL["shafts"], "motors": [MOTOR | {"torque": "100 N*m"}], "loads": [LOAD | {"torque": wave}]}
    return "cycle", "energy_fluctuation.s0", given, 100


def many_corners(count):
    """A sawtooth of 2 corners on a fast shaft, and a level torque of 2 on a slow one."""
    given = {
        "shafts": [{"name": "s0"}, {"name": "s1"}],
        "stages": [{"name": "worm", "from": "s0", "to": "s1", "teeth": [1, math.ceil(count / 2) - 1]}],
        "motors": [MOTOR | {"torque": [["0 deg", "200 N*m"], ["360 deg", "0 N*m"]]}],
        "loads": [{"name": "load", "shaft": "s1", "torque": [["0 deg", 1], ["360 deg", 1]]}],
    }
    return "cycle", "energy_fluctuation.s0", given, 50 * math.pi


LIMITS = {
    many_shafts: MOST_SHAFTS,
    many_loads: MOST_MACHINES,
    many_phases: MOST_PHASES,
    many_speeds: MOST_SPEED_POINTS,
    many_speed_corners: MOST_SPEED_CORNERS,
    many_angles: MOST_ANGLE_POINTS,
    many_corners: MOST_CORNERS,
}


@pytest.mark.parametrize("problem", LIMITS)
def test_a_problem_at_the_limit_is_solved_and_written(problem):
    model, name, given, expected = problem(LIMITS[problem])
    solution = solved(f"drivetrain.{model}", [name], **given)
    assert solution.answers[name].si == pytest.approx(expected, rel=1e-4)
    assert solution_faults(solution) == []


@pytest.mark.parametrize("problem", LIMITS)
def test_one_more_is_refused_with_the_limit(problem):
    model, name, given, _ = problem(LIMITS[problem] + 1)
    with pytest.raises(Refusal, match=str(LIMITS[problem])) as caught:
        solved(f"drivetrain.{model}", [name], **given)
    assert caught.value.kind == "invalid"


TWO = [{"name": "s0", "inertia": "1 kg*m^2"}, {"name": "s1"}]
GEARS = {"name": "gears", "from": "s0", "to": "s1", "speed_ratio": 0.5}
# What is changed in a sound start-up, the kind of refusal, and words that it must hold.
FAULTS = [
    ({"shafts": TWO}, "invalid", "shafts.s1: nothing joins"),
    ({"shafts": TWO, "stages": [GEARS, GEARS | {"name": "belt"}]}, "invalid", "stages.belt: .* closed loop"),
    ({"shafts": TWO, "stages": [GEARS], "clutch": {"from": "s1", "to": "s0"}}, "invalid", "clutch: .* closed loop"),
    ({"shafts": TWO, "stages": [GEARS | {"to": "s0"}]}, "invalid", "two different shafts"),
    ({"shafts": TWO, "stages": [GEARS | {"speed_ratio": 0}]}, "unphysical", "stages.gears.speed_ratio"),
    ({"shafts": TWO, "stages": [GEARS | {"efficiency": 90}]}, "unphysical", "at most 1"),
    ({"shafts": TWO, "stages": [GEARS | {"eficiency": 0.9}]}, "invalid", "Did you mean .*efficiency"),
    ({"shafts": []}, "invalid", "shafts"),
    ({"shafts": [{"name": "s0"}]}, "underdetermined", "no inertia"),
    ({"shafts": [{"name": "s0", "inertia": "-2 kg*m^2"}]}, "unphysical", "shafts.s0.inertia"),
    ({"shafts": [{"name": "s0", "inertia": "1e300 kg*m^2"}]}, "invalid", "out of scale"),
    ({"loads": [LOAD | {"shaft": "s9"}]}, "invalid", "loads.load.shaft: .*s9"),
    ({"loads": [LOAD | {"name": "motor"}]}, "invalid", "already in use"),
    ({"loads": [LOAD | {"torque": "-20 N*m"}]}, "unphysical", "typed positive"),
    ({"loads": [{"name": "load", "shaft": "s0"}]}, "underdetermined", "torque.load is unknown"),
    ({"motors": [MOTOR | {"torque": "100 N*m"}]}, "unphysical", "without bound"),
    ({"motors": [MOTOR | {"torque": MOTOR["torque"][::-1]}]}, "invalid", "must rise"),
    ({"phases": [START | {"off": ["moter"]}]}, "invalid", "Did you mean “motor”"),
    ({"phases": [START | {"duration": "3 s"}]}, "invalid", "exactly one"),
    ({"phases": [{"name": "start", "until_steady_fraction": "100 %"}]}, "unphysical", "never gets there"),
    ({"phases": [{"name": "start", "until_speed": "190 rad/s"}]}, "unphysical", "without passing"),
]


@pytest.mark.parametrize(("change", "kind", "words"), FAULTS)
def test_a_fault_is_refused_in_one_line(change, kind, words):
    with pytest.raises(Refusal, match=words) as caught:
        solved("drivetrain.transient", ["time.start"], **SMALL | change)
    assert caught.value.kind == kind
    assert "\n" not in caught.value.message("es") != caught.value.message("en")


def test_a_given_answer_that_is_blind_to_the_unknown_is_named():
    given = SMALL | {"shafts": TWO, "clutch": {"from": "s0", "to": "s1"}, "steady_speed.s0.start": "160 rad/s"}
    with pytest.raises(Refusal, match=r"steady_speed\.s0\.start does not depend on capacity"):
        solved("drivetrain.transient", ["capacity"], **given)
