"""Transients of random trains, against Newton's law integrated shaft by shaft."""

import math
import random

import pytest

from derive.errors import Refusal
from tests.drivetrain import newton
from tests.drivetrain.trains import ROWS, add_phases, answers, close, random_train
from tests.support import solution_faults, solved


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
        assert answers("transient", train.given(), expected) == close(expected, rel=1e-4, abs=1e-3)
    if endless:
        with pytest.raises(Refusal) as caught:
            answers(
                "transient",
                train.given(),
                [f"time.{endless}", *(f"end_speed.{shaft}.{endless}" for shaft in train.clutch or ())],
            )
        assert caught.value.kind == "unphysical"


@pytest.mark.parametrize("seed", range(100, 130))
def test_work_put_in_is_stored_or_lost(seed):
    """The speeds and the heat are the topic's own; the work of the machines and meshes is integrated."""
    train = transient(seed)
    train.phases = [train.phases[0] | {"duration": 6.0}]
    train.phases[0] = {key: value for key, value in train.phases[0].items() if not key.startswith(("until", "tol"))}
    (run,), shafts = newton.runs(train), list(train.inertias)
    found = answers(
        "transient", train.given(), [f"end_speed.{s}.p0" for s in shafts] + ["slip_energy.p0"] * run.engaged
    )
    stored = 0.0
    for shaft, before in zip(shafts, run.start, strict=False):
        masses = sum(m.body["mass"] * m.body["radius"] ** 2 for m in train.machines if m.body and m.shaft == shaft)
        stored += (train.inertias[shaft] + masses) * (found[f"end_speed.{shaft}.p0"] ** 2 - before**2) / 2
    lost = run.end[newton.WORK_OUT] + run.end[newton.MESH_LOSS] + found.get("slip_energy.p0", 0)
    assert stored + lost == pytest.approx(run.end[newton.WORK_IN], rel=1e-5, abs=0.1)


@pytest.mark.parametrize("seed", range(200, 230))
def test_neither_the_reference_nor_the_order_of_rows_changes_an_answer(seed):
    train, chance = transient(seed), random.Random(seed)
    given, find = train.given(), [*simulated(train)[0], "equivalent_inertia.s0.p0"]
    other = {key: chance.sample(rows, len(rows)) if key in ROWS else rows for key, rows in given.items()}
    other |= {} if train.clutch else {"reference_shaft": chance.choice(list(train.inertias))}
    assert answers("transient", other, find) == close(answers("transient", given, find), rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("seed", range(300, 316))
def test_the_solution_can_be_written(seed):
    train = transient(seed)
    find = [*simulated(train)[0], "equivalent_inertia.s0.p0"]
    solution = solved("drivetrain.transient", random.Random(seed).sample(find, min(4, len(find))), **train.given())
    assert solution_faults(solution, ("en", "es")[seed % 2]) == []
