"""The answers, by a second route: a governor rests where its potential energy, seen from the spindle, is level."""

import math
import random

import numpy
import pytest

from derive.topics.governor.loop_figures import speed_after_step
from tests.governor.machines import G, answers, hartnell, pendulum, slope

STYLES = ["watt", "crossed", "loaded_watt", "rhombus", "porter", "proell"]
SEEDS = range(6)
TRAVEL = "min_speed max_speed min_speed_falling max_speed_rising lift verdict"


def check_travel(machine, inner, outer, found, friction):
    states = [
        (inner, "min_speed", 0),
        (outer, "max_speed", 0),
        (inner, "min_speed_falling", -friction),
        (outer, "max_speed_rising", friction),
    ]
    for angle, name, drag in states:
        assert machine.unbalance(angle, found[name], drag) == pytest.approx(0, abs=1e-7), name
    assert found["lift"] == pytest.approx(machine.sleeve(outer) - machine.sleeve(inner))
    # Stable means that, at the speed of the inner end, the balls are pulled back from the outer one.
    assert (found["verdict"] == "stable") == (machine.unbalance(outer, found["min_speed"]) > 0)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("style", STYLES)
def test_pendulum_at_both_ends(style, seed):
    chance = random.Random(seed)
    machine, inner, friction = pendulum(chance, style), chance.uniform(0.45, 0.65), chance.uniform(1, 8)
    machine.upright, outer = inner, inner + chance.uniform(0.05, 0.2)
    radii = {"min_radius": f"{machine.joint(inner).real!r} m", "max_radius": f"{machine.joint(outer).real!r} m"}
    found = answers("pendulum", TRAVEL, friction=f"{friction!r} N", **radii, **machine.typed())
    check_travel(machine, inner, outer, found, friction)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("style", ["watt", "loaded_watt", "rhombus", "porter", "proell"])
def test_pendulum_after_a_rise_in_speed(style, seed):
    chance = random.Random(seed)
    machine, angle = pendulum(chance, style), chance.uniform(0.6, 0.75)
    machine.upright = angle
    given = machine.typed() | {"arm_angle": f"{angle!r} rad", "speed_rise": 0.01}
    found = answers("pendulum", "speed effort effort_lift sleeve_force centrifugal_force", **given)
    faster = 1.01 * found["speed"]
    assert machine.unbalance(angle, faster, drag=2 * found["effort"]) == pytest.approx(0, abs=1e-7)
    rise = machine.sleeve(machine.settles(faster, angle)) - machine.sleeve(angle)
    assert found["effort_lift"] == pytest.approx(rise, rel=1e-5)
    assert found["sleeve_force"] == pytest.approx(slope(machine.stored, angle) / slope(machine.sleeve, angle))
    outward = slope(lambda each: machine.ball(each)[0], angle)
    assert 2 * found["centrifugal_force"] == pytest.approx(slope(machine.stored, angle) / outward)


@pytest.mark.parametrize("style", ["watt", "loaded_watt", "rhombus", "porter"])
def test_radius_at_a_speed_is_the_bottom_of_the_well(style):
    machine = pendulum(random.Random(style), style)
    speed = round(answers("pendulum", "speed", arm_angle="40 deg", **machine.typed())["speed"], 1)
    radius = answers("pendulum", "radius", speed=f"{speed} rad/s", **machine.typed())["radius"]
    assert radius == pytest.approx(machine.joint(machine.settles(speed, math.radians(40))).real)


@pytest.mark.parametrize("style", ["watt", "loaded_watt", "rhombus", "porter", "proell"])
def test_weights_in_place_of_masses(style):
    machine = pendulum(random.Random(style), style)
    machine.upright = 0.6
    weights = {"ball_weight": f"{machine.ball_mass * G!r} N", "sleeve_weight": f"{machine.sleeve_mass * G!r} N"}
    given = machine.typed("ball_mass", "sleeve_mass") | weights | {"min_angle": "0.6 rad", "max_angle": "0.75 rad"}
    check_travel(machine, 0.6, 0.75, answers("pendulum", TRAVEL, friction="3 N", **given), 3)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("obliquity", ["neglected", "included"])
def test_hartnell_at_both_ends(obliquity, seed):
    chance = random.Random(seed)
    machine, outer = hartnell(chance, obliquity), chance.uniform(0.1, 0.3)
    radii = {"min_radius": f"{machine.ball(machine.start)[0]!r} m", "max_radius": f"{machine.ball(outer)[0]!r} m"}
    found = answers("hartnell", TRAVEL, friction="20 N", **radii, **machine.typed())
    check_travel(machine, machine.start, outer, found, 20)


def test_isochronous_hartnell_has_a_flat_potential():
    machine = hartnell(random.Random(1), "neglected")
    given = machine.typed("initial_compression") | {"min_radius": f"{machine.ball(machine.start)[0]!r} m"}
    found = answers("hartnell", "isochronous_speed isochronous_compression", **given)
    machine.initial_compression = found["isochronous_compression"]
    levels = [machine.potential(angle, found["isochronous_speed"]) for angle in (-0.15, 0, 0.1, 0.3)]
    assert levels == pytest.approx([levels[0]] * 4, abs=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_curve_measured_on_a_crossed_governor(seed):
    """Its points are taken from the energy, and must give that energy and its stability back."""
    machine = pendulum(random.Random(seed), "crossed")
    angles = [0.36 + 0.025 * step for step in range(21)]
    radii = [machine.ball(angle)[0] for angle in angles]
    forces = [slope(machine.stored, angle) / (2 * slope(lambda a: machine.ball(a)[0], angle)) for angle in angles]
    curve = [[f"{radius!r} m", f"{force!r} N"] for radius, force in zip(radii, forces, strict=True)]
    given = {"controlling_force": curve, "ball_mass": f"{machine.ball_mass!r} kg"}
    found = answers("curve", "speeds work_capacity verdict astatic_radius", **given)
    assert found["work_capacity"] == pytest.approx(machine.stored(angles[-1]) - machine.stored(angles[0]), rel=1e-3)
    states = list(zip(angles, found["speeds"], strict=True))
    assert [machine.unbalance(*state) for state in states] == pytest.approx([0] * 21, abs=1e-7)
    first_stable = next(place for place, state in enumerate(states) if machine.curvature(*state) > 0)
    assert found["verdict"] == "mixed"
    assert found["astatic_radius"] in (pytest.approx(radii[first_stable - 1]), pytest.approx(radii[first_stable]))


def test_shaft_governor_by_virtual_work():
    """Turn the weight's arm a little about its pivot: the spring stores what the centrifugal field gives."""
    given = {"ball_mass": "3 kg", "radius": "0.2 m", "centrifugal_arm": "0.15 m", "spring_arm": "0.08 m"}
    speed = answers("shaft", "speed", spring_stiffness="20000 N/m", spring_extension="0.05 m", **given)["speed"]

    def potential(turn):
        weight = complex(-0.15, 0.2) + 0.15 * complex(math.cos(turn), math.sin(turn))
        return 20000 * (0.05 + 0.08 * math.sin(turn)) ** 2 / 2 - 3 * (speed * abs(weight)) ** 2 / 2

    assert slope(potential, 0) == pytest.approx(0, abs=1e-5)


def motion(mass, damping, force, lift, irregularity, inertia, speed, power):
    """The matrix of Newton's laws for the sleeve's place and velocity and the engine's excess speed."""
    spring, push = 2 * force * irregularity / lift, 2 * force / speed
    return numpy.array(
        [[0, 1, 0], [-spring / mass, -damping / mass, push / mass], [-power / speed / lift / inertia, 0, 0]]
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_least_damping_is_where_the_eigenvalues_cross(seed):
    chance = random.Random(seed)
    mass, force, lift, band = chance.uniform(10, 40), chance.uniform(300, 1500), 0.04, chance.uniform(0.02, 0.1)
    engine = chance.uniform(400, 1500), chance.uniform(15, 25), chance.uniform(4e4, 1e5)
    given = {"reduced_mass": f"{mass!r} kg", "irregularity": band, "total_inertia": f"{engine[0]!r} kg*m^2"}
    given |= {"mean_speed": f"{engine[1]!r} rad/s", "power": f"{engine[2]!r} W"}
    least = answers("response", "min_damping", **given)["min_damping"]
    for damping in (0.99 * least, 1.01 * least):
        dies_away = max(numpy.linalg.eigvals(motion(mass, damping, force, lift, band, *engine)).real) < 0
        verdict = answers("response", "verdict", damping=f"{damping!r} N*s/m", **given)["verdict"]
        assert dies_away == (damping > least) == (verdict == "stable")


def test_drawn_response_is_the_solution_of_the_motion():
    mass, damping, force, lift, band, inertia, speed, power = 24.5, 400, 900, 0.04, 0.03, 600, 21, 6e4
    matrix = motion(mass, damping, force, lift, band, inertia, speed, power)
    steady = numpy.linalg.solve(matrix, [0, 0, -0.1 * power / speed / inertia])
    rates, modes = numpy.linalg.eig(matrix)
    shares = numpy.linalg.solve(modes, -steady)
    points = speed_after_step(mass, damping, 2 * force / lift, band, inertia * speed**2 / power)
    exact = [(steady + modes @ (shares * numpy.exp(rates * time)))[2].real / speed for time, _ in points]
    assert [error for _, error in points] == pytest.approx(exact, abs=0.01 * max(exact))
