"""Operating points of random trains, against the torques balanced shaft by shaft."""

import random
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import brentq, fsolve

from derive.errors import Refusal
from tests.drivetrain.newton import Motion
from tests.drivetrain.trains import ROWS, answers, close, random_train, typed
from tests.support import solution_faults, solved


def rigid(seed, clutch=False):
    return random_train(random.Random(seed), clutch, follows_power=seed % 3 == 0)


def locked(train):
    return Motion(train, list(train.inertias), train.machines, 0 if train.clutch else None)


def speeds_at(train, speed):
    return np.array([speed * train.gearing[name] for name in train.inertias])


def equilibria(train):
    """The first shaft's speeds at which nothing accelerates, each with whether it is stable."""
    motion = locked(train)

    def rate(speed):
        return motion.solve(speeds_at(train, speed))[0][0]

    samples = [(speed, rate(speed)) for speed in np.geomspace(0.01, 1e5, 500)]
    return [
        (brentq(rate, low, high), first > 0) for (low, first), (high, last) in pairwise(samples) if first * last < 0
    ]


def expected_answers(train):
    points, motion = equilibria(train), locked(train)
    expected = {f"stability.{n}": "stable" if is_stable else "unstable" for n, (_, is_stable) in enumerate(points, 1)}
    rates, _, carried = motion.solve(speeds_at(train, 0))
    expected["self_starting"] = rates[0] > 0
    expected |= {
        f"starting_acceleration.{name}": max(rate, 0) for name, rate in zip(train.inertias, rates, strict=True)
    }
    if train.clutch and rates[0] > 0:
        expected |= {"starting_clutch_torque": carried, "slips_at_start": abs(carried) > train.capacity}
    if stable := [speed for speed, is_stable in points if is_stable]:
        speeds = dict(zip(train.inertias, speeds_at(train, stable[-1]), strict=True))
        _, lost, carried = motion.solve(list(speeds.values()))
        if train.clutch:
            expected |= {"clutch_torque": carried, "clutch_slips": abs(carried) > train.capacity}
        if abs(carried) <= train.capacity:
            expected |= {f"speed.{name}": speed for name, speed in speeds.items()} | {"power_loss": lost}
            expected |= {f"power.{m.name}": m.torque(speeds[m.shaft]) * speeds[m.shaft] for m in train.machines}
    return expected


@pytest.mark.parametrize("seed", range(30))
def test_operating_point_stability_and_start_agree_with_newton(seed):
    train = rigid(seed, clutch=seed % 2)
    expected = expected_answers(train)
    assert answers("steady", train.given(), expected) == close(expected, rel=1e-6, abs=1e-5)
    if not train.clutch and "speed.s0" not in expected:
        with pytest.raises(Refusal, match="no stable speed"):
            answers("steady", train.given(), ["speed.s0"])


@pytest.mark.parametrize("seed", range(30, 45))
def test_neither_the_reference_nor_the_order_of_rows_changes_an_answer(seed):
    train, chance = rigid(seed), random.Random(seed)
    given, find = train.given(), [*expected_answers(train), "equivalent_inertia.s0", "starting_torque.s0"]
    other = {key: chance.sample(rows, len(rows)) if key in ROWS else rows for key, rows in given.items()}
    other["reference_shaft"] = chance.choice(list(train.inertias))
    assert answers("steady", other, find) == close(answers("steady", given, find), rel=1e-8, abs=1e-7)


def converter(seed):
    """An engine, a converter and a geared load; and the two speeds that balance both of the converter's shafts."""
    chance = random.Random(seed)
    stall, fall, drag = chance.uniform(200, 400), chance.uniform(0.3, 0.8), chance.uniform(0.002, 0.05)
    ratio, efficiency, dry = chance.uniform(0.2, 0.5), chance.uniform(0.85, 1), chance.uniform(0, 300)
    places, taken, gains = [0, 0.4, 0.85, 1], [150, 140, 90, 0], [chance.uniform(1.8, 2.6), 1.6, 1, 1]
    given = {
        "shafts": [{"name": name} for name in "ABC"],
        "stages": [{"name": "gears", "from": "B", "to": "C", "speed_ratio": ratio, "efficiency": efficiency}],
        "motors": [
            {"name": "engine", "shaft": "A", "torque": [[0, typed(stall, "N*m")], [typed(stall / fall, "rad/s"), 0]]}
        ],
        "loads": [
            {
                "name": "fan",
                "shaft": "C",
                "torque": {"constant": typed(dry, "N*m"), "quadratic": typed(drag, "N*m*s^2/rad^2")},
            }
        ],
        "torque_converter": {"from": "A", "to": "B", "test_speed": "200 rad/s"},
    }
    given["torque_converter"]["input_torque"] = [[x, f"{y} N*m"] for x, y in zip(places, taken, strict=True)]
    given["torque_converter"]["torque_ratio"] = [list(pair) for pair in zip(places, gains, strict=True)]

    def unbalance(speeds):
        pump, turbine = speeds
        torque = np.interp(turbine / pump, places, taken) * (pump / 200) ** 2
        load = dry + drag * (ratio * turbine) ** 2
        return stall - fall * pump - torque, torque * np.interp(
            turbine / pump, places, gains
        ) * efficiency / ratio - load

    return given, fsolve(unbalance, (250, 220), xtol=1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_a_converter_balances_both_of_its_shafts(seed):
    given, (pump, turbine) = converter(seed)
    solution = solved("drivetrain.steady", ["speed.A", "speed.B", "slip", "stalled"], **given)
    assert [answer.si for answer in solution.answers.values()] == pytest.approx(
        [pump, turbine, 1 - turbine / pump, False]
    )
    assert solution_faults(solution, ("en", "es")[seed % 2]) == []
