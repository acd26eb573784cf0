"""The library covers every model and problem type, and its variants are well conditioned."""

import re

import numpy
import pytest

from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from derive.topics import topic_models
from tests.support import numerical_entries

EXERCISES = [entry for entry in numerical_entries() if entry.topic == "balancing"]
PROBLEM_TYPES = {
    "balancing.influence": """one-plane later-weight two-speeds-average two-speeds-least-squares
        two-planes-trials-removed two-planes-trials-accumulated two-planes-trials-simultaneous
        two-planes-trials-permanent trial-holes general-expressions three-planes phasor-diagrams residual-unbalance trim
        forgotten-trial-weight surplus-sensors stored-coefficients runout phase-sense split-on-holes best-stock-weights
        best-single-weight percentage-reduction acceptance grade-verdict""",
    "balancing.four_run": """amplitudes-equal-trials amplitudes-unequal-angles amplitudes-unequal-weights
        readings-usable split-on-blades remove-on-blades""",
    "balancing.placement": "remove-anywhere drilling-depth",
    "balancing.grade": "grade-tolerance grade-allocation grade-verdict grade-highest-speed",
    "balancing.masses": "masses-static masses-dynamic masses-bearing-loads masses-inverse",
}
VARIANTS = 16


@pytest.mark.parametrize("model", [model.name for model in topic_models("balancing")])
def test_every_problem_type_has_an_exercise(model):
    covered = {kind for entry in EXERCISES if entry.model == model for kind in entry.covers}
    assert covered == set(PROBLEM_TYPES[model].split())


def coefficients(values):
    rows = {}
    for name in sorted(name for name in values if re.fullmatch(r"influence\.\d\.\d", name)):
        rows.setdefault(name.split(".")[1], []).append(values[name])
    return list(rows.values())


@pytest.mark.parametrize("entry", EXERCISES, ids=lambda entry: entry.name)
def test_variants_are_well_conditioned_and_their_verdicts_vary(entry):
    exercise, verdicts = load_exercise(entry.name), {}
    for seed in range(VARIANTS):
        solution = draw(exercise, seed).solved
        assert solution.warnings == [], seed
        values = solution.parts[0].result.values
        if entry.model == "balancing.influence":
            assert numpy.linalg.cond(coefficients(values)) < 10, seed
        assert values.get("misfit", 0) < 0.08, seed
        for name, answer in solution.answers.items():
            if isinstance(answer.si, int):
                verdicts.setdefault(name, set()).add(answer.si)
    assert [name for name, seen in verdicts.items() if len(seen) == 1] == []
