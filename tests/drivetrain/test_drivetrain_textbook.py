"""The ways in which textbooks pose a train, and models that extend one, each with its answer worked by hand."""

import math

import pytest

from derive.errors import Refusal
from tests.authoring.support import model, refusal_of, solve_own
from tests.drivetrain.test_drivetrain_problems import CLUTCH, PRESS, SWING, gears, line, machine, phase, shafts, text_of
from tests.drivetrain.trains import answers, close
from tests.support import solution_faults, solved

RPM = math.tau / 60
RAILWAY = machine("train", "A", radius="0.5 m", weight="400 kN", friction_coefficient=0.005)
ON_A_GRADIENT = {"shafts": shafts(A=0), "motors": [machine("motor", "A")], "velocity.train": "60 km/h"}
PULL = 400e3 * (0.01 + 0.005 * math.sqrt(1 - 1e-4))
DRAG = {"constant": "200 N", "quadratic": "0.5 N*s^2/m^2"}
CAR = {"shafts": shafts(A=0, B=0), "stages": gears(0.25), "motors": [machine("motor", "A", 75)]}
CAR |= {"drums": [machine("car", "B", radius="0.3 m", mass="1000 kg", resistance=DRAG)]}
WAGON = machine("wagon", "A", radius="0.4 m", mass="2 t", resistance="500 N", initial_velocity="36 km/h")
HELD = {"shafts": shafts(A=0, B=4), "motors": [machine("motor", "A", speed="100 rad/s")]}
HELD |= {"loads": [machine("load", "B", {"constant": "10 N*m", "linear": "0.2 N*m*s/rad"})]}
PLUGGING = {
    "shafts": [{"name": "A", "inertia": "10 kg*m^2", "initial_speed": "666.67 rpm"}],
    "motors": [machine("motor", "A", {"constant": "-100 N*m", "linear": "-0.1 N*m/rpm"})],
    "loads": [machine("load", "A", {"linear": "0.05 N*m/rpm"})],
    "phases": phase(until="steady"),
}
LOWERING = {
    "shafts": shafts(A=1, B=0),
    "stages": gears(0.1, efficiency=0.8),
    "motors": [machine("motor", "A", line(20, 40))],
    "drums": [machine("cage", "B", radius="0.5 m", weight="1000 N", incline="90 deg")],
    "reversible": True,
}
ROOTS = [((2.8 + sign * math.sqrt(2.8**2 - 4 * 1.9 * 0.6)) / 3.8) ** 2 for sign in (-1, 1)]

# The model, the givens, and the answers in SI.
PROBLEMS = {
    **{
        f"a gradient of {incline}": (
            "steady",
            ON_A_GRADIENT | {"drums": [RAILWAY | {"incline": incline}]},
            {"power.motor": PULL * 60 / 3.6},
        )
        for incline in ("1 in 100", "1/100", "1 %")
    },
    **{
        f"a resistance for each tonne, of a train given by its {body}": (
            "steady",
            ON_A_GRADIENT | {"drums": [machine("train", "A", radius="0.5 m", resistance="50 N/t", **{body: size})]},
            {"power.motor": 20e3 * 60 / 3.6, "equivalent_inertia": 100e3},
        )
        for body, size in (("mass", "400 t"), ("weight", "3924 kN"))
    },
    "a rotor by its mass and radius of gyration": (
        "steady",
        {"shafts": [{"name": "A", "mass": "40 kg", "radius_of_gyration": "0.5 m"}], "motors": [machine("m", "A", 30)]},
        {"equivalent_inertia": 10, "inertia.A": 10, "starting_acceleration": 3},
    ),
    "the radius of gyration from a run-up": (
        "transient",
        {
            "shafts": [{"name": "A", "mass": "40 kg"}],
            "motors": [machine("motor", "A", 30)],
            "phases": phase(until_speed="60 rad/s"),
            "time.p": "20 s",
        },
        {"radius_of_gyration.A": 0.5},
    ),
    "a car's top speed, and its acceleration on the way": (
        "steady",
        CAR | {"at_velocity": "20 m/s"},
        {"velocity.car": 40, "linear_acceleration.car": 0.6, "acceleration.A": 8},
    ),
    "an acceleration at the speed of another shaft": (
        "steady",
        CAR | {"at_speed.B": "100 rad/s"},
        {"acceleration.A": 14 / 3},
    ),
    "the velocity at which an acceleration is left": (
        "steady",
        CAR | {"linear_acceleration.car": "0.6 m/s^2"},
        {"at_velocity": 20},
    ),
    "a wagon rolls out": (
        "transient",
        {"shafts": shafts(A=0), "drums": [WAGON], "phases": phase(until_velocity="5 m/s")},
        {"time.p": 20, "distance.wagon.p": 150, "end_velocity.wagon.p": 5},
    ),
    "the resistance from the distance to rest": (
        "transient",
        {
            "shafts": shafts(A=0),
            "drums": [{key: value for key, value in WAGON.items() if key != "resistance"}],
            "phases": phase(watch="wagon", until="stop"),
            "distance": "200 m",
        },
        {"resistance.wagon": 500},
    ),
    "a motor holds its speed against gears and a load": (
        "steady",
        HELD | {"stages": gears(0.5, efficiency=0.8)},
        {"speed.B": 50, "torque.motor": 12.5, "power.motor": 1250, "power_loss": 250},
    ),
    "a motor holds its speed while the clutch slips": (
        "transient",
        HELD | {"clutch": CLUTCH | {"capacity": "50 N*m"}, "phases": phase(watch="B", until="lock_up")},
        {"time.p": 20 * math.log(2), "slip_energy.p": 50 * (2000 - 2000 * math.log(2)), "steady_torque.motor.p": 30},
    ),
    "a motor holds the input of a fluid coupling": (
        "steady",
        HELD | {"fluid_coupling": CLUTCH | {"test_speed": "50 rad/s", "torque": [[0.1, "7 N*m"], [1, "40 N*m"]]}},
        {"slip": 0.1, "speed.B": 90, "torque.motor": 28},
    ),
    "a motor is reversed by plugging": (
        "transient",
        PLUGGING | {"reversible": True},
        {"time.p": 10 / (0.15 / RPM) * math.log((666.67 + 2000 / 3) / (100 / 3)), "steady_speed.A.p": -2000 / 3 * RPM},
    ),
    "a load overhauls its motor, and the losses change sides": (
        "steady",
        LOWERING | {"power_flow": "actual"},
        {"speed.A": -40, "velocity.cage": -2, "power_loss": 400},
    ),
    "a torque in the square root of the speed": (
        "steady",
        {
            "shafts": shafts(A=0),
            "motors": [machine("motor", "A", {"constant": "0.6 N*m", "linear": "1.9 N*m*s/rad"})],
            "loads": [machine("load", "A", {"sqrt": "2.8 N*m"})],
        },
        {"speed.A": ROOTS[0], "stability.1": "stable", "stability.2": "unstable", "torque.load": 0.6 + 1.9 * ROOTS[0]},
    ),
    "a square root through gears": (
        "steady",
        CAR | {"drums": [], "loads": [machine("load", "B", {"sqrt": "60 N*m"})]},
        {"speed.B": 25},
    ),
    "a light side slips at the speed that the clutch allows": (
        "transient",
        {
            "shafts": [{"name": "A", "inertia": "2 kg*m^2", "initial_speed": "100 rad/s"}, {"name": "B"}],
            "clutch": CLUTCH | {"capacity": "20 N*m"},
            "loads": [machine("fan", "B", {"linear": "0.5 N*m*s/rad"})],
            "phases": phase(until="lock_up"),
        },
        {"time.p": 6, "lock_speed.p": 40, "slip_energy.p": 3600},
    ),
    "a name without its shaft means the first, whatever else is asked": (
        "steady",
        CAR | {"at_speed": "400 rad/s"},
        {"linear_acceleration.car": 0.35, "equivalent_inertia": 90 / 16, "acceleration": 14 / 3},
    ),
    "constant torques give one acceleration at any speed": (
        "steady",
        {"shafts": shafts(A=2), "motors": [machine("motor", "A", 10)], "brakes": [machine("brake", "A", 16)]},
        {"acceleration": -3},
    ),
    "the torque for an acceleration": (
        "steady",
        {"shafts": shafts(A=2), "motors": [machine("motor", "A")], "acceleration.A": "4 rad/s^2"},
        {"torque": 8},
    ),
    "the velocity from the distance to rest, by its short name": (
        "transient",
        {
            "shafts": shafts(A=0),
            "drums": [{key: value for key, value in WAGON.items() if key != "initial_velocity"}],
            "phases": phase(until="stop"),
            "distance": "200 m",
        },
        {"initial_velocity": 10},
    ),
    "the mass that a winch lifts, by its short name": (
        "steady",
        {
            "shafts": shafts(A=1),
            "motors": [machine("motor", "A", speed="10 rad/s")],
            "drums": [machine("cage", "A", radius="0.2 m", incline="90 deg")],
            "power.motor": "1962 W",
        },
        {"mass": 100},
    ),
    "a weight falls through a height and turns a wheel": (
        "transient",
        {
            "shafts": shafts(A=5.4),
            "drums": [machine("bucket", "A", radius="0.2 m", mass="40 kg", incline="-90 deg")],
            "phases": phase(),
            "distance": "10 m",
        },
        {"time": math.sqrt(20 * 175 / 392.4), "end_velocity": math.sqrt(20 * 392.4 / 175)},
    ),
    "a phase lasts some turns, typed as a file holds them": (
        "transient",
        {"shafts": shafts(A=2), "motors": [machine("motor", "A", 4)], "phases": phase(), "turns": {"A": 10}},
        {"time": math.sqrt(20 * math.pi)},
    ),
    "two torques from a start and a stop": (
        "transient",
        {
            "shafts": shafts(A=2),
            "motors": [machine("motor", "A")],
            "loads": [machine("load", "A")],
            "phases": [{"name": "p", "duration": "4 s"}, {"name": "q", "off": ["motor"], "until": "stop"}],
            "end_speed.A.p": "60 rad/s",
            "time.q": "12 s",
        },
        {"torque.motor": 40, "torque.load": 10},
    ),
    "inertia and friction from two run-downs": (
        "transient",
        {
            "shafts": [{"name": "A", "initial_speed": "100 rad/s"}],
            "loads": [machine("bearings", "A")],
            "brakes": [machine("brake", "A", 15)],
            "phases": [{"name": "p", "until_speed": "80 rad/s"}, {"name": "q", "on": ["brake"], "until": "stop"}],
            "time.p": "16 s",
            "time.q": "16 s",
        },
        {"inertia.A": 4, "torque.bearings": 5},
    ),
}


@pytest.mark.parametrize("title", PROBLEMS)
def test_the_answers_are_those_worked_by_hand_and_are_shown_without_trials(title):
    name, given, expected = PROBLEMS[title]
    solution = solved(f"drivetrain.{name}", list(expected), **given)
    assert {key: each.si for key, each in solution.answers.items()} == close(expected, rel=1e-7, abs=1e-9)
    assert solution_faults(solution, ("en", "es")[len(title) % 2]) == []
    assert "until the working that follows" not in text_of(solution, "en")


@pytest.mark.parametrize(
    ("incline", "words"), [("1 in 15", "up a slope"), ("-1 in 15", "downhill"), ("-90 deg", "descends vertically")]
)
def test_the_question_says_which_way_the_slope_runs(incline, words):
    given = {"shafts": shafts(A=0), "drums": [WAGON | {"incline": incline}], "phases": phase(duration="1 s")}
    text = " ".join(text_of(solved("drivetrain.transient", ["end_velocity"], **given), "en").split())
    assert words in text
    assert "overcome friction" not in text


def test_a_motor_that_would_reverse_is_warned_of():
    solution = solved("drivetrain.transient", ["steady_speed.A.p"], **PLUGGING)
    assert "reversible = true" in solution.warnings[0].text("en")


@pytest.mark.parametrize(
    ("name", "given", "find", "words"),
    [
        ("steady", CAR, "acceleration.A", "Give at_speed"),
        ("steady", HELD | {"stages": gears(0.5)}, "starting_torque.A", "only by its speed"),
        ("steady", ON_A_GRADIENT | {"drums": [RAILWAY | {"incline": "3 in 2"}]}, "power.motor", "at most 1"),
        ("steady", LOWERING | {"loads": [machine("reel", "A", power="1 kW")]}, "speed.A", "negative speed"),
        ("transient", HELD | {"clutch": CLUTCH, "phases": phase(until="lock_up")}, "time.p", "Give its capacity"),
        ("transient", PLUGGING | {"phases": phase(until_velocity="1 m/s")}, "time.p", "name in watch"),
        ("transient", PLUGGING | {"loads": [machine("load", "A", {"sqrt": "1 N*m"})]}, "time.p", "no closed form"),
    ],
)
def test_what_cannot_be_answered_is_refused(name, given, find, words):
    with pytest.raises(Refusal, match=words):
        answers(name, given, [find])


def extended(base, equations, units, find, given):
    solution = solve_own(model(equations, units) | {"extends": f"drivetrain.{base}"}, list(find), **given)
    assert solution_faults(solution) == []
    return {name: answer.si for name, answer in solution.answers.items()}


BELT = ["belt_speed = speed.A * pulley_radius"], "belt_speed:m/s pulley_radius:m"
PULLEY = {"shafts": shafts(A=3), "pulley_radius": "0.1 m", "loads": [machine("load", "A", 30)]}
DRIVEN = PULLEY | {"motors": [machine("motor", "A", line(120, 240))]}
STARTS = ["lost = time.p * starts"], "lost:s starts"
START = {key: DRIVEN[key] for key in ("shafts", "motors", "loads")} | {"phases": phase(until="steady"), "starts": 10}
RIM = ["flywheel_inertia = rim_mass * rim_radius^2"], "rim_mass:kg rim_radius:m"
WHEEL = PRESS | {"mean_speed.A": "100 rad/s", "rim_radius": "0.2 m"}


@pytest.mark.parametrize(
    ("base", "own", "given", "expected"),
    [
        ("steady", BELT, DRIVEN, {"belt_speed": 18}),
        ("steady", BELT, DRIVEN | {"loads": [machine("load", "A")], "belt_speed": "12 m/s"}, {"torque.load": 60}),
        ("steady", BELT, PULLEY | {"motors": [machine("motor", "A")], "belt_speed": "12 m/s"}, {"power.motor": 3600}),
        (
            "steady",
            BELT,
            {key: DRIVEN[key] for key in ("shafts", "motors", "loads")} | {"belt_speed": "9 m/s"},
            {"pulley_radius": 0.05},
        ),
        (
            "steady",
            (["belt_speed = speed * pulley_radius", "torque.load = drag * belt_speed"], BELT[1] + " drag:N*s"),
            DRIVEN | {"loads": [machine("load", "A")], "drag": "5 N*s"},
            {"belt_speed": 12},
        ),
        ("transient", STARTS, START, {"lost": 60 * math.log(20)}),
        ("transient", STARTS, START | {"shafts": shafts(A=0), "lost": "100 s"}, {"inertia.A": 5 / math.log(20)}),
        (
            "transient",
            (["inertia.A = disc_mass * disc_radius^2 / 2"], "disc_mass:kg disc_radius:m"),
            {
                **{key: START[key] for key in ("motors", "loads", "phases")},
                "shafts": shafts(A=0),
                "disc_radius": "0.5 m",
                "time.p": "6 s",
            },
            {"disc_mass": 24 / math.log(20)},
        ),
        ("cycle", RIM, WHEEL | {"irregularity": 0.05}, {"rim_mass": SWING / 20}),
        ("cycle", RIM, WHEEL | {"rim_mass": "100 kg"}, {"irregularity": SWING / 40_000}),
        (
            "cycle",
            (["ripple = max_speed.A - min_speed.A"], "ripple:rad/s"),
            PRESS | {"mean_speed.A": "100 rad/s", "ripple": "5 rad/s"},
            {"flywheel_inertia": SWING / 500},
        ),
    ],
)
def test_a_model_extends_a_train_forwards_and_backwards(base, own, given, expected):
    assert extended(base, *own, expected, given) == close(expected, rel=1e-7)


def test_a_name_that_the_train_lacks_is_refused():
    own = model(["belt_speed = speed.Z * pulley_radius"], BELT[1]) | {"extends": "drivetrain.steady"}
    assert "“Z”" in refusal_of(solve_own, own, ["belt_speed"], **DRIVEN)


def test_a_ratio_is_found_along_the_balance_of_work_where_the_swing_has_a_kink():
    blade = machine("blade", "B", [["0 deg", "4300 N*m"], ["70 deg", "0 N*m"], ["360 deg", "0 N*m"]])
    stage = {"name": "gears", "from": "A", "to": "B", "efficiency": 0.94}
    shear = {"shafts": shafts(A=0.1, B=30), "motors": [machine("motor", "A")], "loads": [blade]}
    shear |= {"mean_speed.A": "960 rpm", "irregularity": 0.045}
    (wheel,) = answers("cycle", shear | {"stages": [stage | {"speed_ratio": "1/15"}]}, ["flywheel_inertia"]).values()
    posed = shear | {"stages": [stage], "flywheel_inertia": f"{wheel:.12g} kg*m^2"}
    assert answers("cycle", posed, ["speed_ratio.gears"]) == close({"speed_ratio.gears": 1 / 15}, rel=1e-6)
