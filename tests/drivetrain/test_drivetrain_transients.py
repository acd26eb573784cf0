"""Transients of random trains, against Newton's law integrated shaft by shaft."""

import math
import random

import pytest

from derive.errors import Refusal
from tests.drivetrain import newton
from tests.drivetrain.trains import add_phases, answers, random_train


def transient(seed):
    chance = random.Random(seed)
    return add_phases(chance, random_train(chance, clutch=seed % 3 > 0, follows_power=seed % 4 == 0))


def simulated(train):
    """The answers of the phases that end, and the name of the first that does not."""
    names, expected, phases = list(train.inertias), {}, iter(train.phases)
    try:
        for run, phase in zip(newton.runs(train), phases, strict=False):
            own = {"time": run.seconds}
            for shaft in run.shafts:
                index = names.index(shaft)
                own[f"end_speed.{shaft}"] = run.handed_on[index]
                own[f"turns.{shaft}"] = run.end[len(names) + index] / math.tau
                own |= {} if run.steady[index] == math.inf else {f"steady_speed.{shaft}": run.steady[index]}
            if run.engaged:
                own |= {"clutch_slips": run.slip_start is not None, "slip_energy": run.end[newton.HEAT]}
                own |= {} if run.slip_start is None else {"slip_start": run.slip_start}
            if run.lock_time is not None:
                own |= {"lock_time": run.lock_time, "lock_speed": run.lock_state[names.index(train.clutch[0])]}
            expected |= {f"{key}.{phase['name']}": value for key, value in own.items()}
    except newton.Endless:
        return expected, next(phases)["name"]
    return expected, None


@pytest.mark.parametrize("seed", range(48))
def test_times_speeds_and_heat_agree_with_newton(seed):
    train = transient(seed)
    expected, endless = simulated(train)
    if expected:
        assert answers("transient", train.given(), expected) == pytest.approx(expected, rel=1e-4, abs=1e-3)
    if endless:
        with pytest.raises(Refusal) as caught:
            answers(
                "transient",
                train.given(),
                [f"time.{endless}", *(f"end_speed.{shaft}.{endless}" for shaft in train.clutch or ())],
            )
        assert caught.value.kind == "unphysical"
