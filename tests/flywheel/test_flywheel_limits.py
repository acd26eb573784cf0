"""Impossible machines, doubtful ones, data at and beyond the limits, and what a paper must say."""

import math

import pytest

from derive.authoring.proofreading import printed_text
from derive.errors import Refusal
from derive.layout.derivations import derivation_document
from derive.planner.data import MOST_CURVE_POINTS, MOST_ROWS
from derive.topics import built_in
from derive.topics.flywheel.diagram import HIGHEST_ORDER, MOST_CYLINDERS, MOST_HARMONICS
from tests.flywheel.motion import typed_curve
from tests.support import solution_faults, solved


def torque(*corners):
    return typed_curve(corners, "N*m")


def ramp(points):
    """One falling line, from 600 N·m to 0, cut into pieces."""
    return torque(*((360 * step / (points - 1), 600 - 600 * step / (points - 1)) for step in range(points)))


def waves(*orders):
    return [{"order": order, "sine": "120 N*m"} for order in orders]


def lobes(count):
    return [f"{(-1) ** place * 50} J" for place in range(count)]


def solve(model, name, given):
    return solved(f"flywheel.{model}", [name], **given)


SWING = "energy_fluctuation"
BAND = {SWING: "2 kJ", "mean_speed": "300 rpm", "irregularity": 0.02}
DYNAMO = {SWING: "500 J", "mean_speed": "1000 rpm", "application": "dynamo"}
IRON = {"shape": "rim", "density": "7200 kg/m^3", "width_ratio": 2}
LOAD = {"load_torque": ramp(2)}
LOOP = LOAD | {"mean_speed": "100 rpm", "irregularity": 0.02}
NO_CUT_OFF = {"power": "60 CV", "mean_speed": "70 rpm", "regularity": 40}
STEAM = NO_CUT_OFF | {"cut_off": 0.3}
PULSE = {"mean_torque": "100 N*m", "cycle_angle": "720 deg", "pulse": "triangle"}
CRANK = {"crank_radius": "100 mm", "angle": "40 deg", "piston_force": "5 kN"}
LAGS = [f"{lag}.1 deg" for lag in range(9)]
OPEN = typed_curve([(0, 2), (360, 3)], "kg*m^2")
LINK = {"mass": "2 kg", "velocity": "1 m/s"}

AT_THE_LIMIT = [
    ("cycle", SWING, {"load_torque": ramp(MOST_CURVE_POINTS)}, 150 * math.pi),
    ("cycle", SWING, {"motor_torque": ramp(2), "cylinders": MOST_CYLINDERS}, 150 * math.pi / MOST_CYLINDERS),
    ("cycle", SWING, {"motor_harmonics": waves(HIGHEST_ORDER), "cycle_angle": "720 deg"}, 240 / HIGHEST_ORDER),
    ("cycle", SWING, {"motor_harmonics": waves(*[2] * MOST_HARMONICS)}, 120 * MOST_HARMONICS),
    ("areas", SWING, {"areas": lobes(MOST_ROWS)}, 50),
    ("reduction", "kinetic_energy", {"links": [LINK] * MOST_ROWS}, MOST_ROWS),
]
REFUSED = [
    ("cycle", SWING, {"load_torque": ramp(MOST_CURVE_POINTS + 1)}, "invalid", "load_torque"),
    ("cycle", SWING, {"motor_torque": ramp(2), "cylinders": MOST_CYLINDERS + 1}, "invalid", "cylinders"),
    ("cycle", SWING, {"motor_torque": ramp(400), "cylinder_phases": LAGS}, "invalid", "cylinder_phases"),
    ("cycle", SWING, {"motor_harmonics": waves(HIGHEST_ORDER + 1)}, "invalid", "motor_harmonics"),
    ("cycle", SWING, {"motor_harmonics": waves(HIGHEST_ORDER), "cycle_angle": "3 rev"}, "invalid", "cycle_angle"),
    ("cycle", SWING, {"motor_harmonics": waves(*[2] * (MOST_HARMONICS + 1))}, "invalid", "motor_harmonics"),
    ("areas", SWING, {"areas": lobes(MOST_ROWS + 2)}, "invalid", "areas"),
    ("reduction", "kinetic_energy", {"links": [LINK] * (MOST_ROWS + 1)}, "invalid", "links"),
    ("energy", "diameter", BAND | {"width": "80 mm", "density": "7800 kg/m^3"}, "underdetermined", "shape"),
    ("energy", "diameter", BAND | {"shape": "disk"}, "invalid", "shape"),
    ("energy", "total_inertia", BAND | {"irregularity": 0}, "unphysical", "irregularity"),
    ("energy", "irregularity", {"max_speed": "290 rpm", "min_speed": "310 rpm"}, "unphysical", "max_speed"),
    ("energy", "thickness", BAND | IRON | {"diameter": "0.2 m"}, "unphysical", "diameter"),
    ("cycle", SWING, {"load_torque": torque((30, 0), (360, 5))}, "invalid", "load_torque"),
    ("cycle", SWING, {"load_torque": torque((0, 0), (200, 5), (100, 0))}, "invalid", "load_torque"),
    ("cycle", SWING, {"load_torque": torque((0, 0), (9, 1), (9, 2), (9, 3), (360, 0))}, "invalid", "load_torque"),
    ("cycle", SWING, {"load_torque": "300 N*m"}, "underdetermined", "load_torque"),
    ("cycle", SWING, LOAD | {"motor_torque": torque((0, 0), (720, 600))}, "inconsistent", "motor_torque"),
    ("cycle", SWING, LOAD | {"cycle_angle": "720 deg"}, "inconsistent", "cycle_angle"),
    ("cycle", SWING, {"motor_harmonics": waves(0.5)}, "inconsistent", "cycle_angle"),
    ("cycle", SWING, LOAD | {"cylinders": 3, "cylinder_phases": ["0 deg"]}, "inconsistent", "cylinders"),
    ("cycle", "accelerations", {"motor_harmonics": waves(2), "total_inertia": "2 kg*m^2"}, "invalid", "accelerations"),
    ("cycle", "load_torque.1.2", LOAD, "invalid", "load_torque"),
    ("areas", SWING, {"areas": ["0 J", "0 J"]}, "invalid", "areas"),
    ("areas", SWING, {"areas": ["5 mm^2", "3 mm^2"], "spans": ["360 deg"]}, "invalid", "spans"),
    ("engine", SWING, PULSE | {"peak_torque": "90 N*m"}, "unphysical", "peak_torque"),
    ("press", "operation_fraction", {"operation_time": "3 s", "cycle_time": "2 s"}, "unphysical", "operation_time"),
    ("press", "operation_fraction", {"plate_thickness": "120 mm", "stroke": "100 mm"}, "unphysical", "stroke"),
    ("energy", "diameter", BAND | {"shape": "disc", "thickness": "50 mm"}, "invalid", "width"),
    ("energy", "mass", {SWING: "2 kJ", "irregularity": 0.02, "rim_speed": "20 m/s"}, "underdetermined", "shape"),
    ("energy", "irregularity", DYNAMO | {"flywheel_inertia": "3 kg*m^2"}, "inconsistent", "application"),
    ("hrabak", "mass", NO_CUT_OFF | {"rim_speed": "12 m/s"}, "underdetermined", "cut_off"),
    ("hrabak", "mass", STEAM | {"rim_speed": "12 m/s", "cut_off": 0.95}, "unphysical", "cut_off"),
    ("wittenbauer", "intercept", LOOP | {"machine_inertia": OPEN}, "inconsistent", "machine_inertia"),
    (
        "wittenbauer",
        "irregularity",
        LOAD | {"mean_speed": "10 rpm", "flywheel_inertia": "1 kg*m^2"},
        "unphysical",
        "flywheel_inertia",
    ),
    ("wittenbauer", "irregularity", LOAD | {"flywheel_inertia": "9 kg*m^2"}, "underdetermined", "mean_speed"),
    ("wittenbauer", "flywheel_inertia", LOAD | {"mean_speed": "100 rpm"}, "underdetermined", "irregularity"),
    ("slider_crank", "torque", CRANK | {"rod_length": "90 mm"}, "unphysical", "rod_length"),
]
WARNED = [
    ("energy", "mass", BAND | IRON | {"diameter": "2.2 m"}, "Cast iron is only trusted"),
    ("energy", "mass", BAND | {"shape": "rim", "diameter": "7 m"}, "even in steel"),
    ("energy", "thickness", BAND | IRON | {"diameter": "0.9 m"}, "hardly thin"),
    ("energy", "width", BAND | {"shape": "disc", "density": "7800 kg/m^3", "diameter": "0.4 m"}, "wider than its"),
    ("energy", "total_inertia", BAND | {"irregularity": 0.5}, "far wider"),
    ("energy", "total_inertia", BAND | {"application": "dynamo"}, "usual for this duty"),
    ("cycle", SWING, {"load_torque": torque((0, -600), (360, 0))}, "the load drives the motor"),
    ("engine", SWING, PULSE | {"stroke_work_ratio": 0.8}, "other strokes drive too"),
    ("hrabak", "mass", STEAM | {"rim_speed": "20 m/s"}, "10–15 m/s"),
    ("hrabak", "mass", STEAM | {"radius": "1.6 m", "stroke": "0.4 m"}, "3 to 5 times"),
    ("reduction", "kinetic_energy", {"links": [LINK, {"mass": "3 kg"}]}, "has no effect"),
    ("slider_crank", "torque", CRANK | {"rod_length": "200 mm"}, "loads the cylinder wall"),
]
PISTON = {"crank_radius": "60 mm", "rod_length": "240 mm", "angle": "40 deg", "piston_force": "9 kN"}
STATED = [
    ("energy", "mass", BAND | {"shape": "rim", "rim_speed": "20 m/s"}, "own inertia is neglected"),
    ("cycle", SWING, {"motor_harmonics": waves(2)}, "load torque is constant"),
    ("cycle", SWING, {"motor_harmonics": [{"order": 2, "sine": "12345 N*m"}]}, "12345"),
    ("cycle", SWING, {"motor_harmonics": [{"order": 2, "sine": "35 kgf*m"}]}, "kgf"),
    ("wittenbauer", "rectified_inertia", LOOP | {"machine_inertia": "2 kg*m^2"}, "subtracts the mean"),
    ("energy", "hoop_stress", {"shape": "rim", "density": "7200 kg/m^3", "rim_speed": "20 m/s"}, "at the mean speed"),
    ("energy", "gd2", {"flywheel_inertia": "8 kg*m^2"}, "diameter of gyration"),
    ("slider_crank", "rod_force", PISTON, "positive in compression"),
    ("slider_crank", "side_force", PISTON, "side force is positive"),
    ("slider_crank", "net_force", PISTON | {"reciprocating_mass": "2 kg", "speed": "900 rpm"}, "less the force"),
]


@pytest.mark.parametrize(("model", "name", "given", "wanted"), AT_THE_LIMIT)
def test_data_at_a_limit(model, name, given, wanted):
    assert solve(model, name, given).answers[name].si == pytest.approx(wanted)


@pytest.mark.parametrize(("model", "name", "given", "kind", "mention"), REFUSED)
def test_refusal(model, name, given, kind, mention):
    with pytest.raises(Refusal) as caught:
        solve(model, name, given)
    assert (caught.value.kind, mention in caught.value.mentions) == (kind, True)
    assert caught.value.message("es") != caught.value.message("en")


@pytest.mark.parametrize(("model", "name", "given", "words"), WARNED)
def test_warning(model, name, given, words):
    assert [words in warning.text("en") for warning in solve(model, name, given).warnings] == [True]


@pytest.mark.parametrize(("model", "name", "given", "words"), STATED)
def test_the_paper_says(model, name, given, words):
    assert words in " ".join(printed_text(solve(model, name, given).question("en")))


def test_a_paper_that_asks_no_angle_has_no_rule_for_ties():
    question = solve("wittenbauer", "flywheel_inertia", LOOP | {"machine_inertia": "2 kg*m^2"}).question("en")
    assert "smallest angle" not in " ".join(printed_text(question))


def test_a_long_sum_is_cut_into_lines():
    solution = solve("cycle", "mean_torque", {"load_torque": ramp(41)})
    lines = [line.keys for step in solution.write_up("en", False).steps for line in step.calculator]
    assert max(keys.count("+") for keys in lines) <= 12
    assert (solution.answers["mean_torque"].si, solution_faults(solution)) == (pytest.approx(300), [])


def test_a_cycle_that_ends_in_a_tiny_lobe_closes_at_zero():
    solution = solve("cycle", "energy_levels", {"motor_torque": torque((0, 90), (45, 430), (345, 1100), (360, 690))})
    assert solution.answers["energy_levels"].si[-1] == 0
    assert solution_faults(solution) == []


def test_a_needless_wheel_has_no_size():
    disc = {"shape": "disc", "width": "50 mm", "density": "7800 kg/m^3"}
    with pytest.raises(Refusal, match="no flywheel is needed"):
        solve("energy", "diameter", BAND | disc | {"machine_inertia": "500 kg*m^2"})


def test_equal_net_torques_are_one_result():
    """Apart, each would be printed with the figures that its own later lines need."""
    steps = torque((0, 80), (45, 80), (45, 700), (210, 700), (210, 80), (360, 80))
    sheet = solve("cycle", SWING, {"load_torque": steps}).parts[0].result
    assert len([name for name in sheet.values if "net_torque row" in name]) == 2


def test_a_cell_of_a_named_link_is_asked_for_by_its_path():
    given = {"links": [{"name": "the rod", "mass": "2 kg"}], "kinetic_energy": "9 J"}
    with pytest.raises(Refusal, match=r"-3\S* m/s and 3\S* m/s"):
        solve("reduction", "links.the rod.velocity", given)


def test_two_links_cannot_share_a_name():
    with pytest.raises(Refusal, match="its own name"):
        solve("reduction", "kinetic_energy", {"links": [LINK | {"name": "rod"}] * 2})


def test_a_law_is_explained_under_its_released_name():
    document = derivation_document(built_in("flywheel.energy"), "en", "stored_energy")
    assert document.blocks[0].content[0].content == ("Stored energy", ".")
