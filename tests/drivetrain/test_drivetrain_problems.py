"""Problems of the kind that textbooks set, forward and inverse, each with its answer worked by hand."""

import math
import re

import pytest

from derive.errors import Refusal
from derive.layout.solution import solution_document
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.writers.terminal import to_terminal
from tests.drivetrain.trains import answers, close
from tests.support import case, expectations, solution_faults, solved


def shafts(**inertias):
    return [{"name": name} | ({"inertia": f"{value} kg*m^2"} if value else {}) for name, value in inertias.items()]


def turning(rows, **speeds):
    return [row | ({"initial_speed": f"{speeds[row['name']]} rad/s"} if row["name"] in speeds else {}) for row in rows]


def machine(name, shaft, torque=None, **more):
    torque = f"{torque} N*m" if isinstance(torque, (int, float)) else torque
    return {"name": name, "shaft": shaft, **({"torque": torque} if torque else {}), **more}


def gears(ratio=None, **more):
    return [{"name": "gears", "from": "A", "to": "B", **({"speed_ratio": ratio} if ratio else {}), **more}]


def line(stall, top):
    return [["0 rad/s", f"{stall} N*m"], [f"{top} rad/s", "0 N*m"]]


def phase(**keys):
    return [{"name": "p", **keys}]


CLUTCH = {"from": "A", "to": "B"}
FAN = {"quadratic": "0.01 N*m*s^2/rad^2"}
ROTORS = {"shafts": turning(shafts(A=2, B=6), A=120), "phases": phase(until="lock_up")}
START = {"shafts": shafts(A=3), "motors": [machine("motor", "A", line(120, 240))], "phases": phase(until="steady")}
HOIST = {"shafts": shafts(A=0.5, B=8), "stages": gears(0.1, efficiency=0.8), "gravity": "10 m/s^2"}
CAGE = machine("cage", "B", radius="0.4 m", mass="200 kg", incline="90 deg")
PUNCH = [["0 deg", "1200 N*m"], ["60 deg", "1200 N*m"], ["60 deg", "0 N*m"], ["360 deg", "0 N*m"]]
PRESS = {"shafts": shafts(A=0, B=0), "stages": gears(0.2), "motors": [machine("motor", "A")]}
PRESS |= {"loads": [machine("ram", "B", PUNCH)]}
SWING = 1000 * math.pi / 3
MILL = {"shafts": shafts(A=0, B=0), "stages": gears(0.25, efficiency=0.9)}
MILL |= {"loads": [machine("mill", "B", power="9 kW")]}

# The model, the givens, and the answers in SI.
PROBLEMS = {
    "two rotors share their momentum": (
        "transient",
        ROTORS | {"clutch": CLUTCH | {"capacity": "60 N*m"}},
        {"lock_speed.p": 30, "lock_time.p": 3, "slip_energy.p": 10800, "turns.B.p": 45 / math.tau},
    ),
    "the heat is the same in a sudden engagement": (
        "transient",
        ROTORS | {"clutch": CLUTCH},
        {"lock_speed.p": 30, "slip_energy.p": 10800, "lock_time.p": 0},
    ),
    "capacity for a time of slipping": (
        "transient",
        ROTORS | {"clutch": CLUTCH, "lock_time.p": "1.5 s"},
        {"capacity": 120},
    ),
    "a brake stops both sides, which lock at rest": (
        "transient",
        ROTORS
        | {
            "clutch": CLUTCH | {"capacity": "60 N*m"},
            "brakes": [machine("brake", "B", 90)],
            "phases": phase(on=["brake"], until="steady"),
        },
        {"time.p": 4, "lock_time.p": 4, "slip_energy.p": 14400},
    ),
    "inertia from a run-down test": (
        "transient",
        {
            "shafts": turning(shafts(A=0), A=150),
            "loads": [machine("bearings", "A", 6)],
            "phases": phase(until="stop"),
            "time.p": "100 s",
        },
        {"inertia.A": 4, "turns.A.p": 7500 / math.tau},
    ),
    "friction from the turns to rest": (
        "transient",
        {
            "shafts": turning(shafts(A=4), A=150),
            "loads": [machine("bearings", "A")],
            "phases": phase(until="stop"),
            "turns.A.p": 1000,
        },
        {"torque.bearings": 45000 / (1000 * math.tau)},
    ),
    "a constant torque starts a fan": (
        "transient",
        {
            "shafts": shafts(A=5),
            "motors": [machine("motor", "A", 100)],
            "loads": [machine("fan", "A", FAN)],
            "phases": phase(until_steady_fraction=0.9),
        },
        {"steady_speed.A.p": 100, "time.p": 5 * math.atanh(0.9), "turns.A.p": -250 * math.log(0.19) / math.tau},
    ),
    "a fan coasts to half speed": (
        "transient",
        {
            "shafts": turning(shafts(A=5), A=100),
            "loads": [machine("fan", "A", FAN)],
            "phases": phase(until_initial_fraction=0.5),
        },
        {"time.p": 5, "turns.A.p": 500 * math.log(2) / math.tau},
    ),
    "flywheel for a time of starting": (
        "transient",
        START | {"time.p": "30 s"},
        {"flywheel_inertia": 15 / math.log(20) - 3},
    ),
    "load and inertia from a speed and a time": (
        "transient",
        START
        | {"shafts": shafts(A=0), "loads": [machine("load", "A")], "steady_speed.A.p": "180 rad/s", "time.p": "12 s"},
        {"torque.load": 30, "inertia.A": 6 / math.log(20)},
    ),
    "motor torque for a hoist's acceleration": (
        "steady",
        HOIST | {"motors": [machine("motor", "A")], "drums": [CAGE], "starting_linear_acceleration.cage": "1.2 m/s^2"},
        {"torque.motor": 100 + (0.5 + 40 * 0.01 / 0.8) * 30},
    ),
    "the heaviest load that a hoist lifts": (
        "steady",
        HOIST
        | {
            "motors": [machine("motor", "A", 150)],
            "drums": [machine("cage", "B", radius="0.4 m", incline="90 deg")],
            "starting_torque.A": "0 N*m",
        },
        {"mass.cage": 300},
    ),
    "efficiency from a measured speed": (
        "steady",
        {
            "shafts": shafts(A=0, B=0),
            "stages": gears(0.25),
            "motors": [machine("motor", "A", line(120, 240))],
            "loads": [machine("load", "B", 144)],
            "speed.B": "40 rad/s",
        },
        {"efficiency.gears": 0.9, "power_loss": 640},
    ),
    "the two ratios that give an acceleration": (
        "steady",
        {
            "shafts": shafts(A=1, B=16),
            "stages": gears(),
            "motors": [machine("motor", "A", 100)],
            "starting_acceleration.B": "10 rad/s^2",
            "unknown_between": [0.25, 1],
        },
        {"speed_ratio.gears": 0.5},
    ),
    "a constant power against a straight motor line": (
        "steady",
        {
            "shafts": shafts(A=0),
            "motors": [machine("motor", "A", line(120, 240))],
            "loads": [machine("reel", "A", power="5.4 kW")],
        },
        {"speed.A": 180, "stability.1": "unstable", "torque.reel": 30},
    ),
    "the torque that holds a train depends on where it is held": (
        "steady",
        {
            "shafts": shafts(A=0, B=0),
            "stages": gears(0.5, efficiency=0.8),
            "power_flow": "actual",
            "motors": [machine("motor", "A", 100)],
            "loads": [machine("load", "B", 60)],
        },
        {"starting_torque.A": 100 - 60 * 0.5 / 0.8, "starting_torque.B": 100 / 0.5 * 0.8 - 60},
    ),
    "powers and losses need no speed": (
        "steady",
        MILL | {"motors": [machine("motor", "A")]},
        {"power.motor": 10_000, "power_loss": 1000},
    ),
    "a load that takes more power than a coupling passes stalls its output": (
        "steady",
        {
            "shafts": shafts(A=0, B=0),
            "fluid_coupling": CLUTCH | {"test_speed": "100 rad/s", "torque": [[0.1, "20 N*m"], [1, "70 N*m"]]},
            "motors": [machine("motor", "A", line(120, 240))],
            "loads": MILL["loads"],
        },
        {"stalled": True, "speed.A": 100, "speed.B": 0},
    ),
    "a given flywheel does better than the limit": (
        "cycle",
        PRESS | {"mean_speed.A": "100 rad/s", "irregularity": 0.05, "flywheel_inertia": "4 kg*m^2"},
        {"irregularity": SWING / 40_000, "required_inertia.A": SWING / 500},
    ),
    "a punch with its flywheel on the motor": (
        "cycle",
        PRESS | {"mean_speed.A": "100 rad/s", "irregularity": 0.05},
        {"torque.motor": 40, "power.motor": 4000, "energy_fluctuation.A": SWING, "flywheel_inertia": SWING / 500},
    ),
    "the same flywheel on the crank is 25 times larger": (
        "cycle",
        PRESS | {"mean_speed.B": "20 rad/s", "irregularity": 0.05, "flywheel_shaft": "B"},
        {"flywheel_inertia": SWING / 20, "min_speed.A": 97.5},
    ),
    "the least speed for a given flywheel": (
        "cycle",
        PRESS | {"flywheel_inertia": "2 kg*m^2", "irregularity": 0.05},
        {"mean_speed.A": math.sqrt(SWING / 0.1)},
    ),
}


@pytest.mark.parametrize("title", PROBLEMS)
def test_the_answers_are_those_worked_by_hand(title):
    model, given, expected = PROBLEMS[title]
    assert answers(model, given, expected) == close(expected, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("title", PROBLEMS)
def test_the_solution_uses_algebra_and_can_be_written(title):
    model, given, expected = PROBLEMS[title]
    solution = solved(f"drivetrain.{model}", list(expected), **given)
    assert solution_faults(solution) == []
    assert "We try values" not in text_of(solution, "en")


@pytest.mark.parametrize(
    ("law", "name"),
    [({"torque": line(120, 240)}, "power.motor"), ({"torque": line(120, 240)}, "power_loss")]
    + [({"power": power}, "power_loss") for power in ("8 kW", "12 kW")],
)
def test_powers_that_cannot_balance_are_refused(law, name):
    """The load calls for 10 kW, and the straight line peaks at 7.2 kW."""
    with pytest.raises(Refusal) as caught:
        answers("steady", MILL | {"motors": [machine("motor", "A", **law)]}, [name])
    assert caught.value.kind == "unphysical"


def test_every_brake_that_gives_a_converter_its_efficiency_is_found():
    """The efficiency dips at the coupling point, so it passes 86 % three times within half a decade of torque."""
    converter = CLUTCH | {"test_speed": "1490 rpm", "torque_ratio": [[0, 2.1], [0.5, 1.6], [0.85, 1], [1, 1]]}
    converter["input_torque"] = [[x, f"{y} N*m"] for x, y in ((0, 201), (0.4, 190), (0.7, 160), (0.85, 120), (1, 0))]
    law = {"constant": "312.9 N*m", "linear": "0.0662 N*m/rpm", "quadratic": "-0.00742 N*m*s^2/rad^2"}
    given = {"shafts": shafts(A=0, B=0), "torque_converter": converter, "motors": [machine("motor", "A", law)]}
    given |= {"loads": [machine("load", "B", 105.5)], "brakes": [machine("brake", "B")], "coupling_efficiency": 0.861}
    with pytest.raises(Refusal, match="more than one value") as caught:
        answers("steady", given, ["torque.brake"])
    assert caught.value.kind == "underdetermined"


def test_a_condition_that_is_cubic_in_the_speed_is_met_by_trial():
    law = {"constant": "100 N*m", "linear": "1 N*m*s/rad", "quadratic": "-0.01 N*m*s^2/rad^2"}
    loads = [machine("load", "A"), machine("damper", "A", {"linear": "0.1 N*m*s/rad"})]
    loads.append(machine("mixer", "B", [["0 rad/s", "20 N*m"], ["100 rad/s", "40 N*m"]]))
    given = {"shafts": shafts(A=0, B=0), "stages": gears(1, efficiency=0.8), "motors": [machine("motor", "A", law)]}
    solution = solved("drivetrain.steady", ["torque.load"], **given, loads=loads, power_loss="1000 W")
    assert solution.answers["torque.load"].si == pytest.approx(100 - 10 - 50)
    assert "We try values" in text_of(solution, "en")


LOSSY = PRESS | {"shafts": shafts(A=2, B=0), "mean_speed.A": "100 rad/s"}


def test_a_torque_and_an_efficiency_are_found_together():
    found = answers("cycle", LOSSY | {"energy_fluctuation.A": f"{SWING / 0.8} J"}, ["efficiency.gears", "torque.motor"])
    assert found == close({"efficiency.gears": 0.8, "torque.motor": 50}, rel=1e-7)


def test_two_conditions_that_say_the_same_fix_nothing():
    """At the load's own shaft, the fluctuation is the same for any efficiency."""
    with pytest.raises(Refusal, match=r"efficiency\.gears") as caught:
        answers("cycle", LOSSY | {"energy_fluctuation.B": f"{SWING} J"}, ["efficiency.gears"])
    assert caught.value.kind == "underdetermined"


def test_two_inputs_are_found_from_two_answers_that_both_rest_on_both():
    given = {"shafts": shafts(A=0), "motors": [machine("motor", "A", 100)], "loads": [machine("load", "A")]}
    given["loads"].append(machine("damper", "A", {"linear": "0.5 N*m*s/rad"}))
    given["phases"] = [{"name": name, "duration": "4 s"} for name in "pq"]
    given |= {f"end_speed.A.{name}": f"{140 * (1 - math.exp(-n))} rad/s" for n, name in enumerate("pq", 1)}
    assert answers("transient", given, ["inertia.A", "torque.load"]) == close(
        {"inertia.A": 2, "torque.load": 30}, rel=1e-6
    )


def text_of(solution, language):
    return " ".join(to_terminal(solution_document(solution, language, False), 200, False).split())


def worked(name):
    return solve_problem(problem_from(case(name)))


def test_no_english_word_is_left_in_a_spanish_solution():
    names = [name for name, found in expectations().items() if name.startswith("drivetrain/") and "answers" in found]
    pages = {name: text_of(worked(name), "es") for name in names}
    assert {name: found for name, page in pages.items() if (found := re.findall(r" (?:the|of|and|with) ", page))} == {}


def test_phases_are_told_in_order_and_slipping_is_shown_before_it_is_used():
    model, given = "drivetrain.transient", case("drivetrain/clutch-holds-then-slips-under-brake")["given"]
    page = text_of(solved(model, ["time.braking", "lock_time.engage"], **given), "en")
    marks = ["Phase 2 (engage).", "Phase 3 (braking).", "so it holds", "the clutch lets go", "and the slipping clutch"]
    places = [page.index(marks[0])]
    for mark in marks[1:]:
        places.append(page.index(mark, places[-1]))
    assert page.index(marks[-1]) == places[-1]


def test_a_clutch_with_nothing_to_carry_is_said_to_be_idle():
    model, given, expected = PROBLEMS["two rotors share their momentum"]
    assert "has no torque to carry" in text_of(solved(f"drivetrain.{model}", list(expected), **given), "en")


def test_a_clutch_that_holds_at_both_ends_is_shown_to_hold_between_them():
    given = START | {"shafts": shafts(A=3, B=1), "clutch": CLUTCH | {"capacity": "100 N*m"}}
    page = text_of(solved("drivetrain.transient", ["clutch_slips.p"], **given, loads=[machine("load", "B", 30)]), "en")
    assert page.index("first instant the clutch") < page.index("nothing accelerates") < page.index("those two ends")


def test_stretches_without_an_equilibrium_are_accounted_for():
    motor = machine("motor", "A", [["0 rad/s", "70 N*m"], ["80 rad/s", "190 N*m"], ["100 rad/s", "0 N*m"]])
    for load, is_said in ((40, True), (100, False)):
        given = {"shafts": shafts(A=0), "motors": [motor], "loads": [machine("load", "A", load)]}
        page = text_of(solved("drivetrain.steady", ["equilibrium_speeds.A"], **given), "en")
        assert ("no other equilibrium" in page) == is_said
