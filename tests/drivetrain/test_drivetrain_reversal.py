"""Trains that turn backwards, light clutch sides and motors that hold their speed, against Newton's law."""

import math
import random
from dataclasses import replace

import pytest

from tests.drivetrain import newton
from tests.drivetrain.trains import Machine, answers, close, random_train
from tests.support import solution_faults, solved


def reversing(seed):
    """A train that is driven forwards, then backwards, and then left to its loads and its brake."""
    chance = random.Random(seed)
    train = random_train(chance, clutch=seed % 2 == 1, follows_power=seed % 6 == 4)
    forward, shaft = train.machines[0], chance.choice(list(train.inertias))
    stall, size = forward.torque(0), forward.torque(0) / train.gearing[shaft]
    body = {"mass": 0.03 * size, "radius": 0.3, "incline": chance.choice([0, 0.3, -0.2]), "friction_coefficient": 0.2}
    machines = [
        Machine("ahead", "motor", "s0", (stall, -stall / 200)),
        Machine("astern", "motor", "s0", (-1.5 * stall, -stall / 150)),
        Machine("load", "load", shaft, (0.1 * size, size / 900)),
        Machine("skip", "drum", shaft, body=body, resistance=(0.1 * size, size / 200, size / 4e4)),
        Machine("b", "brake", shaft, (chance.choice([0.05, 0.6]) * size, 0, size / 1e5)),
    ]
    train.machines, train.is_reversible = [replace(each, is_reversible=True) for each in machines], True
    switches = [([], ["astern"]), (["astern"], ["ahead"]), (["b"], ["astern"])][: 2 if train.follows_power else 3]
    train.phases = [
        {"name": f"p{n}", "on": on, "off": off, "duration": round(chance.uniform(6, 25), 1)}
        for n, (on, off) in enumerate(switches)
    ]
    return train


@pytest.mark.parametrize("seed", range(14))
def test_a_reversal_agrees_with_newton(seed):
    train, expected, is_on = reversing(seed), {}, {"ahead", "astern", "load", "skip"}
    speeds = [0.0] * len(train.inertias)
    for phase in train.phases:
        is_on, name = (is_on | {*phase["on"]}) - {*phase["off"]}, phase["name"]
        machines = [each for each in train.machines if each.name in is_on]
        speeds, angles, heat = newton.either_way(train, machines, speeds, phase["duration"])
        for shaft, speed, angle in zip(train.inertias, speeds, angles, strict=True):
            expected |= {f"end_speed.{shaft}.{name}": speed, f"turns.{shaft}.{name}": angle / math.tau}
            expected |= {f"distance.skip.{name}": 0.3 * angle} if shaft == train.machines[3].shaft else {}
        expected |= {f"slip_energy.{name}": pytest.approx(heat, rel=1e-3, abs=2)} if train.clutch else {}
    heats = {name: expected.pop(name) for name in list(expected) if name.startswith("slip")}
    assert min(expected.values()) < 0
    assert answers("transient", train.given(), [*expected, *heats]) == close(expected, rel=1e-3, abs=1e-2) | heats
    if seed < 4:
        solution = solved("drivetrain.transient", ["end_speed.s0.p2", "turns.s0.p1"], **train.given())
        assert solution_faults(solution, ("en", "es")[seed % 2]) == []


def engaging(seed):
    """Two shafts with a clutch between them, of which the first turns at first."""
    chance = random.Random(seed)
    train = random_train(chance, clutch=True)
    while len(train.inertias) > 2:
        train = random_train(chance, clutch=True)
    train.machines = [each for each in train.machines if not each.body]
    train.initial_speeds["s0"] = chance.uniform(60, 150)
    train.phases = [{"name": "p", "on": [], "off": [], "watch": "s1", "duration": chance.uniform(1, 8)}]
    return train


def ends(train):
    (run,) = newton.runs(train)
    return {"end_speed.s0.p": run.end[0], "end_speed.s1.p": run.end[1], "slip_energy.p": run.end[newton.HEAT]}


@pytest.mark.parametrize("seed", range(8))
def test_a_side_with_no_inertia_moves_as_a_very_light_one_does(seed):
    train = engaging(seed)
    train.machines = [train.machines[0], Machine("fan", "load", "s1", (0.1 * train.capacity, train.capacity / 110))]
    train.inertias["s1"] = 1e-6
    expected, train.inertias["s1"] = ends(train), 0.0
    assert answers("transient", train.given(), expected) == close(expected, rel=1e-3, abs=0.1)


@pytest.mark.parametrize("seed", range(8))
def test_a_motor_that_holds_its_speed_acts_as_a_vast_inertia_does(seed):
    train = engaging(seed)
    train.machines, train.inertias["s0"] = [each for each in train.machines if each.shaft == "s1"], 1e9
    expected, given = ends(train), train.given()
    given["shafts"][0] = {"name": "s0"}
    held = {"name": "held", "shaft": "s0", "speed": f"{train.initial_speeds['s0']} rad/s"}
    given["motors"] = [*given.get("motors", ()), held]
    assert answers("transient", given, expected) == close(expected, rel=1e-4, abs=1e-2)
