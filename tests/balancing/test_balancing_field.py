"""The second route: a simulated rotor is balanced from its readings alone, and then it is run again."""

import numpy
import pytest
from numpy.random import default_rng
from pytest import approx

from tests.balancing.rotors import Rotor, amplitude_runs, found, indexed, listed, phasors, polar, rotor, typed
from tests.support import solution_faults, solved

SEEDS = range(3)
each_seed = pytest.mark.parametrize("seed", SEEDS)


def trial_weights(chance, planes, plan):
    weights = 20 * phasors(chance, planes)
    return {
        "in turn": numpy.diag(weights),
        "accumulated": numpy.tril(numpy.ones((planes, planes))) * weights,
        "all at once": numpy.diag(weights) + 3 * phasors(chance, planes, planes),
        "one to spare": numpy.vstack([numpy.diag(weights), 20 * phasors(chance, planes)]),
    }[plan]


@pytest.mark.parametrize("plan", ["in turn", "accumulated", "all at once", "one to spare"])
@pytest.mark.parametrize("planes", [1, 2, 3, 4])
@pytest.mark.parametrize(("key", "kept"), [("weights", False), ("weights", True), ("removed", True)])
def test_the_corrections_stop_the_vibration(planes, plan, key, kept):
    chance = default_rng([planes, len(plan), kept])
    machine, trials = rotor(chance, planes, planes), trial_weights(chance, planes, plan)
    added = found("influence", "correction", planes, "g", runs=machine.runs(trials, key), keep_trial_weights=kept)
    assert machine.read(added + kept * trials[-1]) == approx(0, abs=1e-7)


@pytest.mark.parametrize(("readings", "planes"), [(2, 1), (5, 1), (3, 2), (6, 3), (6, 4)])
def test_no_other_weights_leave_less_at_surplus_probes(readings, planes):
    chance = default_rng(readings + planes)
    machine = rotor(chance, readings, planes, other=15)
    runs = machine.runs(trial_weights(chance, planes, "in turn"))
    solution = solved("balancing.influence", [*indexed("correction", planes), "residual_rms"], runs=runs)
    *added, rms = (answer.value for answer in solution.answers.values())
    left = numpy.linalg.norm(machine.read(added))
    assert rms == approx(left / readings**0.5)
    assert all(numpy.linalg.norm(machine.read(added + nudge)) > left for nudge in 1e-3 * phasors(chance, 30, planes))
    assert solution_faults(solution) == []


@each_seed
@pytest.mark.parametrize("planes", [1, 2, 3])
def test_turning_the_zero_mark_turns_every_weight_alike(seed, planes):
    chance = default_rng(seed)
    machine, trials = rotor(chance, planes + 1, planes, other=10), trial_weights(chance, planes, "accumulated")
    turn, offsets = polar(1, chance.uniform(0, 360)), phasors(chance, planes + 1, low=1, high=1)
    remarked = Rotor(machine.gains / turn, machine.unbalance * turn, machine.other)
    before = found("influence", "correction", planes, "g", runs=machine.runs(trials))
    assert found("influence", "correction", planes, "g", runs=remarked.runs(trials * turn)) == approx(before * turn)
    moved_probes = machine.runs(trials, meter=lambda reading: reading * offsets)
    assert found("influence", "correction", planes, "g", runs=moved_probes) == approx(before)


@pytest.mark.parametrize("phase", ["lag", "lead"])
@pytest.mark.parametrize("weight_angles", ["with_rotation", "against_rotation"])
def test_a_rotor_timed_with_a_clock_is_balanced_in_every_sense(phase, weight_angles):
    """The phase is timed from the peak of the signal, as an instrument does it."""
    turned = numpy.linspace(0, 360, 36000, endpoint=False)
    ahead = 1 if weight_angles == "with_rotation" else -1

    def reading(*weights):
        signal = sum(3 * size * numpy.cos(numpy.radians(turned + ahead * angle - 50)) for size, angle in weights)
        return polar(signal.max(), turned[signal.argmax()] * (1 if phase == "lag" else -1))

    heavy, trial, later = (18, 110), (15, 30), (6, 200)
    runs = [{"vibration": typed(reading(heavy), "um")}]
    runs += [{"weights": "15 g @ 30 deg", "vibration": typed(reading(heavy, trial), "um")}]
    given = {"runs": runs, "phase": phase, "weight_angles": weight_angles, "added_weights": "6 g @ 200 deg"}
    assert found("influence", "correction", 1, "g", **given) == approx([polar(18, 290)], rel=1e-3)
    assert found("influence", "predicted_vibration", 1, "um", **given) == approx([reading(later)], rel=1e-3)


@each_seed
def test_runout_and_stored_coefficients_and_a_trim(seed):
    chance = default_rng(seed)
    machine, runout, fitted = rotor(chance, 2, 2), 8 * phasors(chance, 2), 20 * phasors(chance, 2)
    given = {
        "runs": machine.runs([], meter=lambda reading: reading + runout),
        "runout": listed(runout, "um"),
        "influence": [listed(row, "um/g") for row in machine.gains],
        "check_vibration": listed(machine.read(fitted) + runout, "um"),
    }
    assert found("influence", "unbalance", 2, "g", **given) == approx(machine.unbalance)
    assert machine.read(fitted + found("influence", "trim", 2, "g", **given)) == approx(0, abs=1e-7)


@pytest.mark.parametrize("plane", [0, 1, 2])
@pytest.mark.parametrize("readings", [2, 3])
def test_the_forgotten_weight_is_found(plane, readings):
    chance = default_rng(plane)
    machine, trials = rotor(chance, readings, 2, other=3), trial_weights(chance, 2, "in turn")
    runs = machine.runs(trials)
    stray = trials[plane - 1] if plane else -trials[0]
    check = listed(machine.read(found("influence", "correction", 2, "g", runs=runs) + stray), "um")
    solution = solved("balancing.influence", ["forgotten_plane"], runs=runs, check_vibration=check)
    assert solution.answers["forgotten_plane"].si == plane
    assert solution_faults(solution) == []


@each_seed
@pytest.mark.parametrize(
    "trials",
    [
        [(10, 0), (10, 120), (10, 240)],
        [(10, 0), (10, 180), (10, 90)],
        [(10, 20), (10, 110), (10, 200), (10, 290)],
        [(10, 0), (14, 100), (7, 250)],
        [(10, 0), (10, 72), (12, 144), (10, 216), (8, 288)],
    ],
)
def test_amplitudes_alone_find_the_heavy_spot(seed, trials):
    unbalance, weights = 10 * phasors(default_rng(seed), 1)[0], [polar(*trial) for trial in trials]
    find = ["correction.1", "sensitivity", "misfit"]
    solution = solved("balancing.four_run", find, runs=amplitude_runs(3, unbalance, weights), keep_trial_weights=True)
    added, sensitivity, misfit = (answer.value for answer in solution.answers.values())
    assert unbalance + weights[-1] + added == approx(0, abs=1e-8)
    assert (sensitivity, misfit) == approx((3, 0), abs=1e-7)
    assert solution_faults(solution) == []


@each_seed
@pytest.mark.parametrize("angles", [[0, 120, 240], [350, 40, 200, 95], [15 * place for place in range(24)]])
def test_weights_on_blades_add_up_to_the_correction(seed, angles):
    correction = 900 * phasors(default_rng(seed), 1)[0]
    given = {"correction": typed(correction, "g*mm"), "radius": "150 mm", "positions": [f"{a} deg" for a in angles]}
    for stem, sign in (("split", 1), ("removal_split", -1)):
        (amounts,) = found("placement", stem, 1, "g", **given)
        assert min(amounts) == 0 and numpy.count_nonzero(amounts) == 2
        assert sign * 150 * sum(map(polar, amounts, angles)) == approx(correction)
