"""Periodic running of random geared trains, against each shaft's equation integrated over the angle."""

import math
import random

import numpy as np
import pytest

from tests.drivetrain.newton import Motion
from tests.drivetrain.trains import ROWS, Machine, Stage, Train, answers, typed
from tests.support import solution_faults, solved

MEAN_SPEED = 150.0
# Every curve repeats within these turns of the first shaft, and has its corners between the samples.
TURNS, SAMPLES_PER_TURN = 72, 720


def geared(seed):
    """A train whose motor's constant torque is left out, and its loads' curves by shaft."""
    chance = random.Random(seed)
    train = Train({"s0": chance.uniform(0.2, 2)}, {"s0": 1.0}, {"s0": 0}, [], [])
    for name in ("s1", "s2")[: chance.randint(1, 2)]:
        parent, ratio = chance.choice(list(train.inertias)), chance.choice([1, 1 / 2, 1 / 3, 2 / 3])
        train.stages.append(Stage(f"to_{name}", parent, name, ratio, chance.uniform(0.8, 1)))
        train.inertias[name], train.gearing[name] = chance.uniform(0.2, 5), train.gearing[parent] * ratio
        train.sides[name] = 0
    curves = {}
    for shaft in chance.sample(list(train.inertias), chance.randint(1, 2)):
        period = chance.choice([180, 360, 720])
        angles = [0, *sorted(chance.choices(range(30, period, 30), k=chance.randint(1, 2))), period]
        curves[shaft] = [(angle, chance.randrange(0, 900, 100) + 50 * (not angle)) for angle in angles]
    given = train.given() | {"motors": [{"name": "motor", "shaft": "s0"}], "mean_speed.s0": typed(MEAN_SPEED, "rad/s")}
    given["loads"] = [
        {"name": f"on_{shaft}", "shaft": shaft, "torque": [[f"{x} deg", f"{y} N*m"] for x, y in points]}
        for shaft, points in curves.items()
    ]
    return train, curves, given | {"flywheel_shaft": chance.choice(list(train.inertias))}


def integrated(train, curves):
    """The motor's torque, and the irregularity: half the square of the speed grows by the acceleration per radian."""

    def response(shaft):
        motion = Motion(train, list(train.inertias), [Machine("unit", "motor", shaft, (1.0,))])
        return motion.solve(np.zeros(len(train.inertias)))[0][0]

    angles = (np.arange(TURNS * SAMPLES_PER_TURN) + 0.5) * 360 / SAMPLES_PER_TURN
    slowing = sum(
        response(shaft) * np.interp(angles * train.gearing[shaft] % points[-1][0], *zip(*points, strict=True))
        for shaft, points in curves.items()
    )
    halves = np.cumsum(slowing.mean() - slowing) * math.tau / SAMPLES_PER_TURN
    return slowing.mean() / response("s0"), np.ptp(halves) / MEAN_SPEED**2


@pytest.mark.parametrize("seed", range(20))
def test_the_flywheel_found_gives_the_irregularity_asked_for(seed):
    train, curves, given = geared(seed)
    torque, bare = integrated(train, curves)
    find = ["torque.motor", "irregularity_without_flywheel", "flywheel_inertia"]
    solution = solved("drivetrain.cycle", find, **given, irregularity=bare / 3)
    *found, flywheel = (answer.si for answer in solution.answers.values())
    assert found == pytest.approx([torque, bare], rel=1e-3)
    train.inertias[given["flywheel_shaft"]] += flywheel
    assert integrated(train, curves)[1] == pytest.approx(bare / 3, rel=1e-3)
    assert seed > 5 or solution_faults(solution, ("en", "es")[seed % 2]) == []


@pytest.mark.parametrize("seed", range(20, 30))
def test_neither_the_reference_nor_the_order_of_rows_changes_an_answer(seed):
    (train, _, given), chance = geared(seed), random.Random(seed)
    given["irregularity"] = 1e-4
    find = [
        "torque.motor",
        "flywheel_inertia",
        "period.s1",
        "energy_fluctuation.s1",
        "required_inertia.s0",
        "max_speed.s1",
    ]
    other = {key: chance.sample(rows, len(rows)) if key in ROWS else rows for key, rows in given.items()}
    other["reference_shaft"] = chance.choice(list(train.inertias))
    assert answers("cycle", other, find) == pytest.approx(answers("cycle", given, find), rel=1e-7)
