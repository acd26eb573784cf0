"""What the chapter quotes, what the figures show, and what a solution concludes."""

import math

import numpy
import pytest

from derive.authoring.proofreading import printed_text
from derive.figures.scene import Path
from derive.layout.solution import solution_blocks
from derive.text.inline import source
from derive.topics.flywheel.figures.speed import speeds
from tests.flywheel import motion
from tests.support import solution_faults, solved

CORNERS = [(0, 100), (90, 900), (180, 100), (360, 100)]
PEAK = {"load_torque": motion.typed_curve(CORNERS, "N*m"), "mean_speed": "300 rpm"}
DISC = {"energy_fluctuation": "2 kJ", "irregularity": 0.02, "shape": "disc", "width": "80 mm"}
STEEL, IRON = {"density": "7850 kg/m^3"}, {"density": "7200 kg/m^3"}


def written(model, find, given):
    solution = solved(f"flywheel.{model}", find, **given)
    assert solution_faults(solution) == []
    warnings = [warning.text("en") for warning in solution.warnings]
    return " ".join([*printed_text(solution_blocks(solution.write_up("en"))), *warnings])


def test_the_chapter_s_machine():
    find = ["mean_torque", "energy_fluctuation", "min_speed_angle", "flywheel_inertia"]
    values = (
        solved("flywheel.cycle", find, machine_inertia="4 kg*m^2", irregularity=0.03, **PEAK).parts[0].result.values
    )
    assert [values[name] for name in find] == pytest.approx([300, 707, math.radians(157.5), 19.9], rel=2e-3)


@pytest.mark.parametrize("inertia", [4, 23.9])
def test_the_speed_drawn_is_that_of_the_equation_of_motion(inertia):
    def net(angle):
        return 300 - motion.along(CORNERS)(angle)

    energies = [0, *numpy.cumsum(net(motion.midpoints(math.tau)) * math.tau / motion.STEPS)]
    moved = motion.running_at(10 * math.pi, net, motion.constant(inertia), math.tau)
    assert speeds(energies, inertia, 10 * math.pi) == pytest.approx(moved, rel=1e-5)


@pytest.mark.parametrize("inertia", [0, 0.3])
def test_no_speed_is_drawn_for_a_shaft_that_stalls(inertia):
    assert speeds([0, -707, 0], inertia, 10 * math.pi) == []


TWIN = motion.typed_curve([(0, 0), (90, 600), (180, 0), (270, 600), (360, 0)], "N*m")


@pytest.mark.parametrize("model", ["cycle", "wittenbauer"])
@pytest.mark.parametrize(
    ("torques", "is_tied"),
    [
        ({}, False),
        ({"load_torque": TWIN}, True),
        ({"load_torque": "300 N*m", "motor_harmonics": [{"order": 2, "sine": "100 N*m"}]}, True),
        ({"load_torque": "300 N*m", "motor_harmonics": [{"order": 1, "sine": "100 N*m"}]}, False),
    ],
)
def test_a_question_breaks_only_a_real_tie(model, torques, is_tied):
    solution = solved(f"flywheel.{model}", ["max_speed_angle"], irregularity=0.03, **PEAK | torques)
    assert ("smallest angle" in " ".join(printed_text(solution.question("en")))) == is_tied


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (IRON | {"mean_speed": "300 rpm"}, "sound in cast iron"),
        (STEEL | {"mean_speed": "300 rpm"}, "Strength is no obstacle"),
        (STEEL | {"mean_speed": "1500 rpm"}, "must be of steel"),
        (IRON | {"mean_speed": "1500 rpm"}, "only trusted up to"),
    ],
)
def test_whether_a_wheel_can_be_built(given, words):
    text = written("energy", ["diameter"], DISC | given)
    verdicts = ("sound in cast iron", "Strength is no obstacle", "must be of steel", "only trusted up to")
    assert [verdict for verdict in verdicts if verdict in text] == [words]


@pytest.mark.parametrize(
    ("heavy_at", "extra", "words"),
    [(160, 0.01, "within 5 %"), (160, 0.5, "would be too light"), (20, 0.2, "heavier than need be")],
)
def test_which_method_to_trust(heavy_at, extra, words):
    """Inertia that peaks where the energy is lowest slows the shaft further; where it is highest, it evens it."""
    inertia = motion.typed_curve([(0, 2), (heavy_at, 2 + extra), (heavy_at + 60, 2), (360, 2)], "kg*m^2")
    given = PEAK | {"machine_inertia": inertia, "irregularity": 0.03}
    assert words in written("wittenbauer", ["rectified_inertia", "flywheel_inertia"], given)


def machine(model, find, given):
    figures = solved(f"flywheel.{model}", find, **given).posed("en").data.figures
    assert "flywheel" in source(figures[0].caption)
    return figures[0].scene


def sliders(scene):
    """The tinted rectangles, less the wheel's."""
    return sum(isinstance(shape, Path) and shape.style.fill == "blue_tint" for shape in scene.shapes) - 1


@pytest.mark.parametrize(
    ("model", "given", "count"),
    [
        ("cycle", PEAK, 1),
        ("cycle", {"motor_torque": TWIN}, 1),
        ("cycle", {"motor_torque": PEAK["load_torque"], "cylinders": 3}, 3),
        ("cycle", {"motor_torque": PEAK["load_torque"], "cylinders": 12}, 0),
        ("cycle", {"motor_torque": "300 N*m", "motor_harmonics": [{"order": 2, "sine": "100 N*m"}]}, 0),
        ("wittenbauer", PEAK, 1),
        ("areas", {"areas": ["300 J", "-300 J"]}, 0),
    ],
)
def test_a_question_opens_with_its_machine_and_draws_only_the_cranks_that_the_data_give(model, given, count):
    assert sliders(machine(model, ["energy_fluctuation"], given)) == count
