"""What a solution's last words advise does what they say, and its drawings hold for any linkage."""

import math
import re

import pytest

from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from tests.authoring.support import run
from tests.support import solution_faults, solved

HARTNELL = {"ball_mass": "2.75 kg", "sleeve_mass": "3.5 kg", "ball_arm": "140 mm", "sleeve_arm": "70 mm"}
HARTNELL |= {"min_radius": "95 mm", "lift": "20 mm", "spring_stiffness": "16 N/mm"}
LOOP = {"reduced_mass": "30 kg", "start_time": "5 s", "damping": "100 N*s/m"}
LOADS = {"upper_arm": "250 mm", "arm_angle": "40 deg", "ball_weight": "40 N", "sleeve_weight": "200 N"}


def printed(model, find, given):
    return " ".join(
        run("solve", model, *(f"{name}={value}" for name, value in given.items()), "--find", find)[1].split()
    )


def verdict(model, given):
    return solved(model, ["verdict"], **given).parts[0].result.values["verdict"]


@pytest.mark.parametrize("compression", ["30 mm", "57 mm"])
def test_the_compression_that_is_advised_is_the_edge_of_stability(compression):
    text = printed("governor.hartnell", "min_speed,max_speed,verdict", HARTNELL | {"initial_compression": compression})
    edge = float(re.search(r"less than ([\d.]+) mm", text)[1])
    verdicts = [verdict("governor.hartnell", HARTNELL | {"initial_compression": f"{edge + by} mm"}) for by in (-1, 1)]
    assert verdicts == ["stable", "unstable"]


def test_the_irregularity_that_is_advised_stops_the_hunting():
    text = printed("governor.response", "min_damping,verdict", LOOP | {"irregularity": 0.04})
    edge = float(re.search(r"irregularity above (\d+\.\d+)", text)[1])
    verdicts = [verdict("governor.response", LOOP | {"irregularity": edge * by}) for by in (0.95, 1.05)]
    assert verdicts == ["unstable", "stable"]


@pytest.mark.parametrize(
    "linkage",
    [
        {"kind": "loaded_watt"},
        {"kind": "loaded_watt", "upper_offset": "-30 mm"},
        {"kind": "porter", "friction": "10 N"},
        {"kind": "porter", "lower_arm": "280 mm", "upper_offset": "15 mm", "lower_offset": "35 mm"},
    ],
)
def test_the_parts_of_the_controlling_force_are_plotted(linkage):
    given = LOADS | linkage
    solution = solved("governor.pendulum", ["ball_component", "sleeve_component"], **given)
    assert "as the sum of its parts" in repr(solution.write_up("en"))
    assert solution_faults(solution, "es") == []


def test_a_radius_found_by_trial_has_its_trials():
    given = {"kind": "porter", "upper_arm": "210 mm", "lower_arm": "270 mm", "lower_offset": "35 mm"}
    text = printed(
        "governor.pendulum", "radius", given | {"ball_mass": "5.5 kg", "sleeve_mass": "44 kg", "speed": "205 rpm"}
    )
    shown = re.findall(r"[\d.]+", text.partition("agree.")[2].partition("Narrowing")[0])
    rows = [list(map(float, shown[at : at + 6])) for at in range(len(shown) - 24, len(shown), 6)]
    assert [row[0] for row in rows] == [150, 160, 151, 152]
    for radius, *row in rows:
        alpha, beta = math.asin(radius / 210), math.asin((radius - 35) / 270)
        ratio = 1 + math.tan(beta) / math.tan(alpha)
        needed = 9810 / (205 * math.pi / 30) ** 2 * (1 + 4 * ratio)
        assert row == pytest.approx(
            [math.degrees(alpha), math.degrees(beta), ratio, 210 * math.cos(alpha), needed], rel=5e-4
        )


def test_in_letters_the_drawing_says_which_governor_it_is():
    variant = draw(load_exercise("porter-load-in-letters"), "1", "1")
    question = repr(variant.solved.question("en"))
    assert "Porter's governor" in question and "Type of governor" not in question
