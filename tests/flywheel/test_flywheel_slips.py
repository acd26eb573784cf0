"""Each known mistake spoils its answer by the amount that it should."""

import math

import pytest

from derive.topics import built_in
from tests.flywheel.motion import typed_curve
from tests.support import solved

SPEED = {"energy_fluctuation": "2 kJ", "mean_speed": "300 rpm"}
BAND = SPEED | {"irregularity": 0.02}
TOTAL = 2000 / (0.02 * (10 * math.pi) ** 2)
RIM = {"flywheel_inertia": "50 kg*m^2", "shape": "rim", "diameter": "1 m"}
SAW = {"load_torque": typed_curve([(0, 0), (90, 800), (180, 0), (360, 0)], "N*m"), "total_inertia": "10 kg*m^2"}
LOBES = {"areas": [f"{area} J" for area in (300, -100, 250, -200, 50, -300)]}
DRAWN = {"areas": ["30 mm^2", "-30 mm^2"], "torque_scale": "10 N*m/mm", "angle_scale": "2 deg/mm"}
THIRD = {"motor_torque": "900 N*m", "motor_harmonics": [{"order": 3, "sine": "300 N*m"}]}
TWIN = {"motor_harmonics": [{"order": 1, "sine": "300 N*m"}], "cylinder_phases": ["0 deg", "120 deg"]}
PUNCH = {"operation_energy": "8 kJ", "plate_thickness": "20 mm", "stroke": "100 mm"}
STEAM = {"power": "50 kW", "mean_speed": "70 rpm", "rim_speed": "12 m/s", "regularity": 40, "cut_off": 0.5}
SLOPES = {"max_speed": "10 rad/s", "inertia_scale": "1 kg*m^2/mm", "energy_scale": "50 J/mm"}
MOTION = {"reduced_torque": "100 N*m", "machine_inertia": "2 kg*m^2", "inertia_slope": "0.5 kg*m^2/rad"}
LINK = {"links": [{"mass": "2 kg", "velocity": "3 m/s", "inertia": "0.5 kg*m^2", "speed": "6 rad/s"}]}
PUSH = {"loads": [{"force": "100 N", "velocity": "2 m/s", "angle": "60 deg"}], "speed": "10 rad/s"}
CRANK = {"crank_radius": "0.1 m", "rod_length": "0.4 m", "speed": "100 rad/s", "piston_force": "5 kN"}

# The slip, the problem, the answer, and the wrong value over the right one.
FACTORS = [
    ("rpm_as_degrees", "energy", BAND, "total_inertia", 36),
    ("rpm_as_turns", "energy", BAND, "total_inertia", math.tau**2),
    ("rpm_unconverted", "energy", BAND, "total_inertia", (math.pi / 30) ** 2),
    ("tolerance_as_band", "energy", SPEED | {"speed_tolerance": "1 %"}, "total_inertia", 2),
    ("half_band", "energy", {"max_speed": "303 rpm", "min_speed": "297 rpm"}, "irregularity", 1 / 2),
    ("half_band", "energy", BAND, "max_speed", 1.02 / 1.01),
    ("range_halved", "energy", {"speed_range": "2 rad/s", "mean_speed": "50 rad/s"}, "irregularity", 25),
    ("speed_not_squared", "energy", BAND, "total_inertia", 10 * math.pi),
    ("machine_not_subtracted", "energy", BAND | {"machine_inertia": "9 kg*m^2"}, "gd2", TOTAL / (TOTAL - 9)),
    ("ratio_not_squared", "energy", BAND | {"speed_ratio": 3}, "flywheel_inertia", 3),
    ("disc_formula", "energy", RIM, "mass", 2),
    ("disc_formula", "energy", BAND | {"radius_of_gyration": "0.5 m"}, "mass", 2),
    ("diameter_as_radius", "energy", RIM, "mass", 1 / 4),
    ("gd2_as_inertia", "energy", {"gd2": "200 kg*m^2"}, "flywheel_inertia", 4),
    ("one_turn_cycle", "energy", {"mean_torque": "90 N*m", "cycle_angle": "720 deg"}, "cycle_work", 1 / 2),
    ("efficiency_inverted", "energy", {"power": "5 kW", "efficiency": 0.8}, "motor_power", 0.8**2),
    ("areas_in_degrees", "cycle", SAW, "energy_fluctuation", 180 / math.pi),
    ("areas_in_degrees", "areas", DRAWN, "energy_fluctuation", 180 / math.pi),
    ("largest_lobe", "areas", LOBES, "energy_fluctuation", 300 / 450),
    ("positive_lobes", "areas", LOBES, "energy_fluctuation", 600 / 450),
    ("load_minus_motor", "cycle", SAW | {"angle": "90 deg"}, "acceleration", -1),
    ("load_minus_motor", "cycle", SAW, "max_speed_angle", 157.5 / 22.5),
    ("extreme_at_peak_torque", "cycle", SAW, "min_speed_angle", 90 / 157.5),
    ("order_forgotten", "cycle", THIRD, "energy_fluctuation", 3),
    ("cylinders_in_step", "cycle", TWIN, "energy_fluctuation", 2),
    ("motor_share_ignored", "press", PUNCH, "energy_fluctuation", 1 / 0.9),
    ("one_stroke_cycle", "press", PUNCH, "energy_fluctuation", 0.8 / 0.9),
    ("kilowatts_as_horsepower", "hrabak", STEAM, "mass", 0.7355),
    ("scales_ignored", "wittenbauer", SLOPES, "max_slope_angle", math.atan(50) / math.atan(1)),
    ("slope_dropped", "reduction", MOTION | {"speed": "10 rad/s"}, "acceleration", 100 / 75),
    ("rotation_left_out", "reduction", LINK, "kinetic_energy", 1 / 2),
    ("angle_left_out", "reduction", PUSH, "reduced_torque", 2),
    ("bore_as_radius", "slider_crank", {"bore": "100 mm", "pressure": "1 MPa"}, "piston_force", 4),
    ("endless_rod", "slider_crank", CRANK | {"angle": "0 deg"}, "piston_acceleration", 1 / 1.25),
    ("inertia_force_added", "slider_crank", CRANK | {"angle": "0 deg", "reciprocating_mass": "2 kg"}, "net_force", 3),
]


@pytest.mark.parametrize(("slip", "model", "given", "name", "factor"), FACTORS, ids=[row[0] for row in FACTORS])
def test_factor(slip, model, given, name, factor):
    solution = solved(f"flywheel.{model}", [name], **given)
    wrong = {each.name: answers for each, answers in solution.slips()}
    assert wrong[slip][name] / solution.answers[name].si == pytest.approx(factor)


def test_every_slip_is_tried():
    assert {row[0] for row in FACTORS} == set(built_in("flywheel.energy").catalogue.slips)
