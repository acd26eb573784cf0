"""The answers, by a second route: build the wheel that was designed, run the machine, and measure its speed."""

import math
import random

import numpy
import pytest

from tests.flywheel.motion import STEPS, along, annulus, band, constant, midpoints, running_at, speeds, typed_curve
from tests.support import solution_faults, solved

SEEDS = range(8)
STEEL = 7800


def answers(model, find, **given):
    solution = solved(f"flywheel.{model}", find.split(), **given)
    assert solution_faults(solution, figures=False) == []
    return {name: answer.si for name, answer in solution.answers.items()}


def any_torque(chance, span):
    """Corners every 15°, with jumps and reversals."""
    inside = sorted(chance.sample(range(15, span, 15), chance.randint(1, 6)))
    angles = [0, *(angle for each in inside for angle in [each] * chance.choice([1, 1, 2])), span]
    return [(angle, chance.randrange(-300, 1500, 10)) for angle in angles]


def any_waves(chance, span):
    orders = chance.sample([1, 2, 3, 4, 6] + [0.5, 1.5] * (span == 720), chance.randint(1, 3))
    return [(order, chance.randrange(-400, 400, 10), chance.randrange(10, 400, 10)) for order in orders]


def any_machine(chance, style):
    """Its givens, its net torque as a function of the angle, and its period."""
    span = chance.choice([360, 720])
    period = math.radians(span)
    corners = any_torque(chance, span) if style != "waves" else [(0, 900), (span, 900)]
    waves = any_waves(chance, span) if style in ("waves", "mixed") else []
    side = "load" if style == "load" else "motor"
    given = {f"{side}_torque": typed_curve(corners, "N*m") if style != "waves" else "900 N*m"}
    if waves:
        rows = [{"order": order, "sine": f"{sine} N*m", "cosine": f"{cosine} N*m"} for order, sine, cosine in waves]
        given |= {"motor_harmonics": rows, "cycle_angle": f"{span} deg"}
    lags = [0]
    if style == "even":
        given["cylinders"] = count = chance.choice([2, 3, 4, 6])
        lags = [span * place / count for place in range(count)]
    elif style in ("uneven", "waves"):
        lags = [0, chance.randrange(15, 90, 15)]
        given["cylinder_phases"] = [f"{lag} deg" for lag in lags]

    def one(angle):
        ripple = sum(sine * numpy.sin(n * angle) + cosine * numpy.cos(n * angle) for n, sine, cosine in waves)
        return along(corners)(angle) + ripple

    def whole(angle):
        return sum(one(angle - math.radians(lag)) for lag in lags) * (-1 if side == "load" else 1)

    steady = whole(midpoints(period)).mean()
    return given, lambda angle: whole(angle) - steady, period


def check_extremes(cycle, period, found):
    for name, speed in (("max_speed_angle", cycle.max()), ("min_speed_angle", cycle.min())):
        there = numpy.interp(found[name], numpy.linspace(0, period, STEPS + 1), cycle)
        assert there == pytest.approx(speed, abs=2e-3 * numpy.ptp(cycle)), name


@pytest.mark.parametrize("style", ["load", "motor", "even", "uneven", "waves", "mixed"])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_disc_holds_the_band(style, seed):
    chance = random.Random(f"{style}{seed}")
    given, torque, period = any_machine(chance, style)
    speed, wanted, ratio, own = chance.randint(20, 60), chance.choice([0.01, 0.02, 0.05]), chance.choice([1, 3]), 0.02
    given |= {"mean_speed": f"{speed} rad/s", "irregularity": wanted, "speed_ratio": ratio}
    given |= {"machine_inertia": f"{own} kg*m^2", "shape": "disc", "width": "80 mm", "density": f"{STEEL} kg/m^3"}
    found = answers("cycle", "diameter max_speed_angle min_speed_angle max_acceleration min_acceleration", **given)
    inertia = own + ratio**2 * annulus(STEEL, 0.08, 0, found["diameter"] / 2)
    cycle = running_at(speed, torque, constant(inertia), period)
    assert band(cycle) == pytest.approx(wanted, rel=2e-3)
    check_extremes(cycle, period, found)
    rates = numpy.diff(cycle**2) / 2 / (period / STEPS)
    extremes = found["min_acceleration"], found["max_acceleration"]
    assert (rates.min(), rates.max()) == pytest.approx(extremes, abs=0.03 * numpy.ptp(rates))


@pytest.mark.parametrize("style", ["load", "even", "mixed"])
@pytest.mark.parametrize("seed", SEEDS)
def test_wittenbauer_holds_the_band_and_finds_it_again(style, seed):
    chance = random.Random(f"{style}{seed}")
    given, torque, period = any_machine(chance, style)
    span, speed, wanted = round(math.degrees(period)), chance.randint(10, 25), chance.choice([0.01, 0.03, 0.05])
    inside = [(angle, chance.randint(1, 9)) for angle in sorted(chance.sample(range(15, span, 15), 4))]
    corners = [(0, 3), *inside, (span, 3)]
    given |= {"machine_inertia": typed_curve(corners, "kg*m^2"), "mean_speed": f"{speed} rad/s"}
    found = answers("wittenbauer", "flywheel_inertia max_speed_angle min_speed_angle", **given, irregularity=wanted)
    wheel = found["flywheel_inertia"]
    cycle = running_at(speed, torque, lambda angle: wheel + along(corners)(angle), period)
    assert band(cycle) == pytest.approx(wanted, rel=2e-3)
    check_extremes(cycle, period, found)
    lighter = round(0.6 * wheel, 2)
    cycle = running_at(speed, torque, lambda angle: lighter + along(corners)(angle), period)
    found = answers("wittenbauer", "irregularity", **given, flywheel_inertia=f"{lighter} kg*m^2")
    assert band(cycle) == pytest.approx(found["irregularity"], rel=2e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_ring_sized_from_areas_holds_the_band(seed):
    """Each area is drawn as a half wave, on 60° of a chart with 2° and 5 N·m to the millimetre."""
    chance = random.Random(seed)
    areas = [chance.randrange(100, 900, 10) * (-1) ** place for place in range(5)]
    areas.append(-sum(areas))
    given = {"areas": [f"{area} mm^2" for area in areas], "torque_scale": "5 N*m/mm", "angle_scale": "2 deg/mm"}
    given |= {"mean_speed": "50 rad/s", "irregularity": 0.02, "shape": "ring", "inner_radius": "0.2 m"}
    found = answers("areas", "radius", **given, width="60 mm", density=f"{STEEL} kg/m^3")

    def torque(angle):
        heights = numpy.array(areas)[(3 * angle / math.pi).astype(int)] / 30 * math.pi / 2
        return 5 * heights * numpy.abs(numpy.sin(3 * angle))

    inertia = annulus(STEEL, 0.06, 0.2, found["radius"])
    assert band(running_at(50, torque, constant(inertia), math.tau)) == pytest.approx(0.02, rel=1e-3)


@pytest.mark.parametrize("ratio", [1.25, 1.4, 1.6])
def test_a_triangular_power_stroke(ratio):
    given = {"power": "10 kW", "mean_speed": "40 rad/s", "cycle_angle": "720 deg", "irregularity": 0.03}
    found = answers("engine", "peak_torque flywheel_inertia", **given, pulse="triangle", stroke_work_ratio=ratio)
    pulse = along([(0, 0), (90, found["peak_torque"]), (180, 0), (720, 0)])
    assert pulse(midpoints(2 * math.tau)).mean() == pytest.approx(250 * ratio)
    compression = along([(0, 0), (540, 0), (540, 1000 * (1 - ratio)), (720, 1000 * (1 - ratio))])
    inertia = constant(found["flywheel_inertia"])
    cycle = running_at(40, lambda angle: pulse(angle) + compression(angle) - 250, inertia, 2 * math.tau)
    assert band(cycle) == pytest.approx(0.03, rel=1e-3)


@pytest.mark.parametrize("duration", [0.2, 0.5, 1.5])
def test_a_press_slows_down_and_recovers(duration):
    given = {"operation_energy": "9 kJ", "operation_time": f"{duration} s", "operation_rate": "20 1/min"}
    found = answers("press", "power min_speed", **given, max_speed="30 rad/s", flywheel_inertia="60 kg*m^2")
    step, history = 1e-4, [30.0]
    for tick in range(round(3 / step)):
        power = found["power"] - (9000 / duration if (tick + 0.5) * step < duration else 0)
        history.append(history[-1] + step * power / history[-1] / 60)
    assert (min(history), history[-1]) == pytest.approx((found["min_speed"], 30), rel=1e-4)


@pytest.mark.parametrize("degrees", [20, 75, 130, 200, 310])
def test_a_slider_crank_obeys_its_geometry_and_virtual_work(degrees):
    crank, rod, speed, mass, force, step = 0.06, 0.21, 150, 2, 9000, 1e-4
    given = {"crank_radius": f"{crank} m", "rod_length": f"{rod} m", "speed": f"{speed} rad/s"}
    given |= {"reciprocating_mass": f"{mass} kg", "piston_force": f"{force} N", "angle": f"{degrees} deg"}
    found = answers("slider_crank", "piston_velocity piston_acceleration torque machine_inertia", **given)
    angles = math.radians(degrees) + numpy.array([-step, 0, step])
    before, now, after = -(crank * numpy.cos(angles) + numpy.sqrt(rod**2 - (crank * numpy.sin(angles)) ** 2))
    lever, acceleration = (after - before) / (2 * step), (after - 2 * now + before) * (speed / step) ** 2
    wanted = [lever * speed, acceleration, (force - mass * acceleration) * lever, mass * lever**2]
    assert list(found.values()) == pytest.approx(wanted, rel=1e-4)


@pytest.mark.parametrize("slope", [-0.5, 0.3])
def test_the_equation_of_motion_keeps_the_energy(slope):
    given = {"reduced_torque": "80 N*m", "machine_inertia": "4 kg*m^2", "flywheel_inertia": "6 kg*m^2"}
    found = answers("reduction", "acceleration", **given, inertia_slope=f"{slope} kg*m^2/rad", speed="12 rad/s")
    turned = 1e-6
    later = math.sqrt((10 * 12**2 + 2 * 80 * turned) / (10 + slope * turned))
    assert found["acceleration"] == pytest.approx((later - 12) / (turned / 12), rel=1e-4)


def test_the_integrator_keeps_the_energy_of_a_free_machine():
    inertia = along([(0, 3), (90, 6), (360, 3)])
    cycle = speeds(constant(0.0), inertia, math.tau, 10)
    assert inertia(numpy.linspace(0, math.tau, STEPS + 1)) * cycle**2 == pytest.approx(300, rel=1e-5)
