"""Problems in the manner of textbooks, forward and inverse. Each value is short arithmetic done without the product."""

from math import asin, cos, hypot, pi, radians, sin, sqrt, tan

import pytest

from tests.flywheel.motion import typed_curve
from tests.support import solution_faults, solved

RPM, INCH, LBF, CV = pi / 30, 0.0254, 4.4482216152605, 735.49875


def torque(*corners):
    return typed_curve(corners, "N*m")


def drawn(unit, *areas):
    return [f"{area} {unit}" for area in areas]


PETROL = {"areas": drawn("mm^2", 310, -700, 60, -330, 950, -290), "torque_scale": "5 N*m/mm", "angle_scale": "1 deg/mm"}
PETROL_SWING = (310 + 660) * 5 * pi / 180
TRAPEZOID = torque((0, 800), (180, 2800), (540, 2800), (720, 800), (1080, 800))
SECOND = {"motor_torque": "18 kN*m", "motor_harmonics": [{"order": 2, "sine": "9 kN*m", "cosine": "-5 kN*m"}]}
PULSE = torque((0, 0), (60, 90), (180, 0), (360, 0))
FIRING = torque((0, 0), (90, 400), (180, 0), (720, 0))
STEP = torque((0, 1000), (90, 1000), (90, 200), (360, 200))
SHEAR = {"hole_diameter": "36 mm", "plate_thickness": "30 mm", "specific_energy": "6 J/mm^2", "cycle_time": "8 s"}
SHEAR_ENERGY = 6 * pi * 36 * 30
RIVET = {"power": "3 kW", "operation_energy": "9 kJ", "operation_time": "1 s", "max_speed": "300 rpm"}
STEAM = {"mean_speed": "80 rpm", "regularity": 30, "radius": "1.5 m"}
ENGINE = {"bore": "110 mm", "stroke": "140 mm", "rod_length": "280 mm", "angle": "35 deg", "pressure": "12 bar"}
SLANT, GAS = asin(sin(radians(35)) / 4), 12e5 * pi * 0.055**2
SWAY = 0.07 * (cos(radians(35) + SLANT) / cos(SLANT) + cos(radians(35)) ** 2 / 4 / cos(SLANT) ** 3)

# The model, the givens, and the answers in SI.
PROBLEMS = {
    "extremes of a heavy wheel": (
        "energy",
        {"mass": "5.5 t", "radius_of_gyration": "1.6 m", "energy_fluctuation": "48 kN*m", "mean_speed": "110 rpm"},
        {"max_speed": 110 * RPM + 48e3 / (2 * 5500 * 1.6**2 * 110 * RPM)},
    ),
    "starting torque from the time": (
        "energy",
        {"gd2": "900 kg*m^2", "mean_speed": "240 rpm", "start_time": "0.5 min"},
        {"starting_torque": 225 * 8 * pi / 30, "stored_energy": 225 * (8 * pi) ** 2 / 2},
    ),
    "speed after a given time": (
        "energy",
        {"mass": "2 t", "radius_of_gyration": "90 cm", "starting_torque": "1.2 kN*m", "start_time": "12 s"},
        {"stored_energy": (1200 * 12) ** 2 / (2 * 1620)},
    ),
    "inch-pound units": (
        "energy",
        {"energy_fluctuation": "3400 lbf*inch", "mean_speed": "250 rad/s", "irregularity": 0.1},
        {"flywheel_inertia": 3400 * LBF * INCH / 6250},
    ),
    "stored energy for a band": (
        "energy",
        {"energy_fluctuation": "1500 J", "speed_tolerance": "1.5 %"},
        {"stored_energy": 1500 / 0.06},
    ),
    "band from the stored energy": (
        "energy",
        {"energy_fluctuation": "1500 J", "stored_energy": "30 kJ"},
        {"irregularity": 0.025},
    ),
    "lowest speed that holds a band": (
        "energy",
        {"energy_fluctuation": "250 kgf*m", "regularity": 40, "shape": "disc", "mass": "300 kg", "diameter": "1 m"},
        {"mean_speed": sqrt(250 * 9.80665 * 40 / 37.5)},
    ),
    "rim section from its stress alone": (
        "energy",
        {"energy_fluctuation": "20 kJ", "irregularity": 0.03, "mean_speed": "200 rpm", "shape": "rim"}
        | {"hoop_stress": "6 MPa", "density": "7.25 g/cm^3", "rim_share": "90 %"},
        {"mass": 18e3 * 7250 / (6e6 * 0.03), "diameter": 2 * sqrt(6e6 / 7250) / (200 * RPM)},
    ),
    "ring of given thickness": (
        "energy",
        {"flywheel_inertia": f"{pi * 7200 * 0.1 * (0.5**4 - 0.4**4) / 2} kg*m^2", "shape": "ring"}
        | {"thickness": "100 mm", "width": "100 mm", "density": "7200 kg/m^3"},
        {"diameter": 1.0},
    ),
    "disc of given mass": (
        "energy",
        {"flywheel_inertia": "12 kg*m^2", "mass": "150 kg", "shape": "disc", "density": "7850 kg/m^3"},
        {"diameter": 0.8, "width": 150 / (7850 * pi * 0.16)},
    ),
    "gearing that makes a wheel enough": (
        "energy",
        {"energy_fluctuation": "4 kJ", "mean_speed": "10 rad/s", "irregularity": "4 %"}
        | {"flywheel_inertia": "25 kg*m^2", "machine_inertia": "100 kg*m^2"},
        {"speed_ratio": 6},
    ),
    "band of a petrol engine": (
        "areas",
        PETROL | {"mass": "36 kg", "radius_of_gyration": "150 mm", "mean_speed": "1800 rpm"},
        {"irregularity": PETROL_SWING / (0.81 * (60 * pi) ** 2)},
    ),
    "radius of gyration for a tolerance": (
        "areas",
        PETROL | {"mass": "30 kg", "speed_tolerance": "0.25 %", "mean_speed": "1500 rpm"},
        {"radius_of_gyration": sqrt(PETROL_SWING / (30 * 0.005 * (50 * pi) ** 2))},
    ),
    "scales in other units than the areas": (
        "areas",
        {"areas": drawn("cm^2", -0.5, 4.2, -2.9, 3.1, -3.9), "torque_scale": "70 kgf*m/cm", "angle_scale": "3 deg/mm"},
        {"energy_fluctuation": 4.4 * 70 * 9.80665 * pi / 6},
    ),
    "gross areas scaled by the power": (
        "areas",
        {"areas": drawn("mm^2", -40, -180, 700, -80), "spans": ["180 deg"] * 4}
        | {"power": "10 kW", "mean_speed": "300 rpm"},
        {"energy_fluctuation": 7000 - 1000},
    ),
    "a cycle of three turns": (
        "cycle",
        {"load_torque": TRAPEZOID, "mean_speed": "250 rpm", "mass": "500 kg", "radius_of_gyration": "600 mm"},
        {"power": 1800 * 250 * RPM, "irregularity": 2500 * pi / (180 * (250 * RPM) ** 2)},
    ),
    "second harmonic in kilonewton metres": (
        "cycle",
        SECOND | {"mean_speed": "180 rpm", "speed_tolerance": "0.5 %", "angle": "45 deg"},
        {"power": 18e3 * 6 * pi, "acceleration": 9000 * 0.01 * (6 * pi) ** 2 / hypot(9000, 5000)},
    ),
    "second harmonic against the first": (
        "cycle",
        {"motor_harmonics": [{"order": 2, "sine": "300 N*m"}], "load_harmonics": [{"order": 1, "sine": "300 N*m"}]},
        {"energy_fluctuation": 300 * 2.25, "max_speed_angle": pi / 3, "min_speed_angle": pi},
    ),
    "three single-acting cylinders": (
        "cycle",
        {"motor_torque": PULSE, "cylinders": 3, "mean_speed": "600 rpm", "flywheel_inertia": "0.08 kg*m^2"},
        {"power": 67.5 * 20 * pi, "energy_coefficient": 22.5 * pi / 6 / (135 * pi), "max_acceleration": 22.5 / 0.08},
    ),
    "four cylinders, four strokes": (
        "cycle",
        {"motor_torque": FIRING, "cylinders": 4},
        {"load_torque": 200, "energy_fluctuation": 200 * pi / 4},
    ),
    "a twin that fires unevenly": (
        "cycle",
        {"motor_torque": FIRING, "cylinder_phases": ["0 deg", "180 deg"]},
        {"energy_fluctuation": 2 * 300 * radians(135) / 2 - 100 * radians(45) / 2},
    ),
    "a step, and the speed from the motor's power": (
        "cycle",
        {"load_torque": STEP, "motor_power": "20 CV", "efficiency": "85 %", "application": "shear"},
        {"mean_speed": 17 * CV / 400, "gd2": 4 * 300 * pi * 25 / (17 * CV / 400) ** 2},
    ),
    "a wheel that limits the deceleration": (
        "cycle",
        {"load_torque": STEP, "min_acceleration": "-12 rad/s^2", "machine_inertia": "8 kg*m^2"},
        {"flywheel_inertia": 42},
    ),
    "the angle of a given acceleration": (
        "cycle",
        {"load_torque": torque((0, 600), (360, 0)), "total_inertia": "5 kg*m^2", "acceleration": "30 rad/s^2"},
        {"angle": 1.5 * pi},
    ),
    "a curve in radians and foot-pounds": (
        "cycle",
        {"motor_torque": [["0 rad", "0 lbf*ft"], ["pi/2 rad", "400 lbf*ft"], ["pi rad", "0 lbf*ft"]]},
        {"energy_fluctuation": 50 * pi * 12 * INCH * LBF},
    ),
    "expansion three times the compression": (
        "engine",
        {"power": "18 kW", "mean_speed": "300 rpm", "cycle_angle": "2 rev", "stroke_work_ratio": "3/2"}
        | {"pulse": "triangle", "speed_tolerance": "2 %"},
        {"flywheel_inertia": 10800 * (11 / 12) ** 2 / (0.04 * (10 * pi) ** 2)},
    ),
    "power that a wheel allows, by the pulse": (
        "engine",
        {"flywheel_inertia": "200 kg*m^2", "mean_speed": "30 rad/s", "irregularity": 0.02, "cycle_angle": "720 deg"}
        | {"stroke_work_ratio": 1.25, "pulse": "triangle"},
        {"power": 3600 / (5 * pi * 0.9**2) * 30},
    ),
    "speed that Dubbel's rule needs": (
        "engine",
        {"engine": "steam", "power": "64 CV", "gd2": "6400 kg*m^2", "application": "paper"},
        {"mean_speed": 100 * RPM},
    ),
    "rim mass from its two speeds": (
        "press",
        SHEAR | {"stroke": "100 mm", "max_speed": "28 rad/s", "min_speed": "25 rad/s", "radius_of_gyration": "1 m"},
        {"power": SHEAR_ENERGY / 8, "mass": 2 * 0.85 * SHEAR_ENERGY / (28**2 - 25**2)},
    ),
    "rivets an hour, and the drop in speed": (
        "press",
        RIVET | {"flywheel_inertia": "54 kg*m^2"},
        {"operation_rate": 1 / 3, "speed_range": 10 * pi - sqrt(100 * pi**2 - 12000 / 54)},
    ),
    "a drop of a tenth": (
        "press",
        RIVET | {"speed_range": "30 rpm"},
        {"flywheel_inertia": 12000 / (0.19 * 100 * pi**2)},
    ),
    "thickest plate for a motor": (
        "press",
        {"motor_power": "2.5 kW", "efficiency": 0.8, "operation_rate": "1200 1/h", "hole_diameter": "25 mm"}
        | {"shear_strength": "360 N/mm^2"},
        {"plate_thickness": sqrt(2 * 6000 / (360e6 * pi * 0.025))},
    ),
    "cut-off that a rim allows": (
        "hrabak",
        STEAM | {"power": "60 CV", "mass": f"{5000 * 30 * 60 * 1.22 / (80 * 144)} kg", "speed_rule": "rounded"},
        {"cut_off": 0.45},
    ),
    "Hrabak in kilowatts": (
        "hrabak",
        STEAM | {"power": "50 kW", "cut_off": "25 %"},
        {"total_mass": 4 / 3 * 5000 * 30 * 5e4 / CV * 1.52 / (80 * (4 * pi) ** 2)},
    ),
    "the fluctuation that Hrabak assumes": (
        "hrabak",
        {"power": "60 CV", "mean_speed": "80 rpm", "cut_off": 0.5, "flywheel_inertia": "2500 kg*m^2"},
        {"energy_fluctuation": 4387.5, "regularity": 2500 * (80 * RPM) ** 2 / 4387.5},
    ),
    "energy stored in a rim": (
        "energy",
        {"shape": "rim", "mass": "400 kg", "hoop_stress": "4.5 MPa", "density": "7200 kg/m^3"},
        {"stored_energy": 400 * 625 / 2},
    ),
    "torque from the piston's power": (
        "slider_crank",
        {"piston_force": "8 kN", "piston_velocity": "6 m/s", "speed": "120 rad/s"},
        {"torque": 400},
    ),
    "a loop with no speed yet": (
        "wittenbauer",
        {"load_torque": STEP, "machine_inertia": typed_curve([(0, 2), (90, 6), (360, 2)], "kg*m^2")},
        {"energy_fluctuation": 300 * pi, "mean_inertia": 4},
    ),
    "speeds from two drawn tangents": (
        "wittenbauer",
        {"max_slope_angle": "46 deg", "min_slope_angle": "44 deg", "intercept_length": "5 cm"}
        | {"energy_scale": "200 J/cm", "inertia_scale": "1 kg*m^2/cm"},
        {"flywheel_inertia": 5 / (tan(radians(46)) - tan(radians(44)))},
    ),
    "the force that balances a load": (
        "reduction",
        {"loads": [{"force": "50 kgf", "velocity": "30 cm/s", "angle": "120 deg"}]}
        | {"speed": "60 rpm", "crank_radius": "10 cm"},
        {"balancing_force": 50 * 9.80665 * 0.15 / (0.2 * pi)},
    ),
    "thickest plate that a wheel can punch": (
        "press",
        {"hole_diameter": "30 mm", "shear_strength": "350 MPa", "stroke": "100 mm"}
        | {"energy_fluctuation": f"{350 * pi * 30 * 20 * 0.01 * 0.9:.4f} J"},
        {"plate_thickness": 0.02},
    ),
    "work of each stroke, already in joules": (
        "areas",
        {"areas": drawn("J", -100, -250, 1500, -150), "spans": ["180 deg"] * 4},
        {"cycle_work": 1000, "load_torque": 250 / pi, "energy_fluctuation": 1250},
    ),
    "mechanism that starts from rest": (
        "reduction",
        {"reduced_torque": "50 N*m", "machine_inertia": "2 kg*m^2", "inertia_slope": "1 kg*m^2/rad", "speed": "0 rpm"},
        {"acceleration": 25},
    ),
    "crank at rest": (
        "slider_crank",
        ENGINE | {"reciprocating_mass": "1.4 kg", "speed": "0 rpm"},
        {"rod_force": GAS / cos(SLANT)},
    ),
    "speed at which the crank effort vanishes": (
        "slider_crank",
        ENGINE | {"reciprocating_mass": "1.4 kg", "torque": "0 N*m"},
        {"speed": sqrt(GAS / (1.4 * SWAY))},
    ),
    "reciprocating mass from the torque": (
        "slider_crank",
        ENGINE | {"speed": "200 rad/s", "torque": "300 N*m"},
        {"reciprocating_mass": (GAS - 300 / 0.07 * cos(SLANT) / sin(radians(35) + SLANT)) / (SWAY * 200**2)},
    ),
}


@pytest.mark.parametrize(("model", "given", "wanted"), PROBLEMS.values(), ids=PROBLEMS)
def test_answers_and_their_solution(model, given, wanted):
    solution = solved(f"flywheel.{model}", list(wanted), **given)
    assert {name: answer.si for name, answer in solution.answers.items()} == pytest.approx(wanted, rel=1e-5)
    assert solution_faults(solution, "es") == []
