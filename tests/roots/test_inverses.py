"""Inverse questions on the built-in models get their answer, or a true reason why not."""

import tomllib
from pathlib import Path

import pytest

from derive.errors import Refusal
from derive.planner.trials import Trials
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from tests.roots.support import reported
from tests.support import solution_faults, solved


def problem(name):
    return tomllib.loads((Path(__file__).parent / "problems" / f"{name}.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("name", "unknown", "value"), [("porter-gravity", "gravity", 9.81), ("chipper-inverse", "torque.disc", 115)]
)
def test_a_root_in_a_narrow_window(name, unknown, value):
    solution = solve_problem(problem_from(problem(name)))
    assert solution.answers[unknown].si == pytest.approx(value) and solution_faults(solution, figures=False) == []


def test_a_given_that_is_blind_to_the_unknown_is_too_little():
    with pytest.raises(Refusal, match=r"time\.coast does not depend on efficiency\.belt") as caught:
        solve_problem(problem_from(problem("blind-inverse")))
    assert caught.value.kind == "underdetermined"


def test_an_inertia_far_below_the_usual_sizes():
    train = {"motors": [{"name": "m", "shaft": "A", "torque": "0.001 N*m"}], "shafts": [{"name": "A"}]}
    given = train | {"phases": [{"name": "up", "until_speed": "1000 rad/s"}], "time.up": "0.02 s"}
    assert solved("drivetrain.transient", ["inertia.A"], **given).answers["inertia.A"].si == pytest.approx(2e-8)


def test_a_long_programme_is_inverted_in_few_trials(monkeypatch):
    count, loss = 6, {"constant": "2 N*m", "quadratic": "1e-5 N*m/rpm^2"}
    curve = [[f"{300 * step} rpm", f"{500 - 100 * step - 9 * (step % 2)} N*m"] for step in range(5)]
    run, coast = {"until": "steady", "on": ["m"]}, {"until_initial_fraction": "30 %", "off": ["m"]}
    given = {
        "shafts": [{"name": f"s{n}", "inertia": "1 kg*m^2"} for n in range(count)],
        "stages": [
            {"name": f"g{n}", "from": f"s{n}", "to": f"s{n + 1}", "speed_ratio": 0.95} for n in range(count - 1)
        ],
        "loads": [{"name": f"l{n}", "shaft": f"s{n}", "torque": loss} for n in range(count)],
        "motors": [{"name": "m", "shaft": "s0", "torque": curve}],
        "phases": [{"name": f"p{n}", **(coast if n % 2 else run)} for n in range(20)],
    }
    given["total_time"] = solved("drivetrain.transient", ["total_time"], **given).answers["total_time"].typed()
    del given["shafts"][0]["inertia"]
    trials, worked = [], Trials.worked
    monkeypatch.setattr(Trials, "worked", lambda *arguments: trials.append(1) or worked(*arguments))
    assert solved("drivetrain.transient", ["inertia.s0"], **given).answers["inertia.s0"].si == pytest.approx(1)
    assert len(trials) < 60


@pytest.mark.parametrize(
    ("force", "radii"), [(660, [150 + 35 * 19 / 30, 185 + 10 * 11 / 129]), (700, [185 + 10 * 51 / 129])]
)
def test_every_radius_of_a_curve_is_found_when_the_mass_is_unknown_too(force, radii):
    curve = [["150 mm", "679 N"], ["185 mm", "649 N"], ["195 mm", "778 N"]]
    given = {"controlling_force": curve, "radial_friction": "12 N", "speed": "400 rpm", "insensitivity": 12 / force}
    found = reported(lambda: solved("governor.curve", ["radius"], **given), "radius")
    assert [1000 * each for each in found] == pytest.approx(radii)
