"""The library covers every model and problem type, and its variants are machines that could be built."""

import math

import pytest

from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from derive.topics import topic_models
from tests.support import numerical_entries

EXERCISES = [entry for entry in numerical_entries() if entry.topic == "governor"]
PROBLEM_TYPES = {
    "governor.pendulum": """watt-height height-change open-arms crossed-arms loaded-watt-against-porter weights
        porter-height link-forces speed-range lift unequal-arms offsets load-for-speed ball-mass-for-speed
        radius-for-speed extension-for-speed controlling-force-components dead-band insensitivity total-irregularity
        effort-and-power proell sensitivity""",
    "governor.hartnell": "hartnell-spring hartnell-speeds obliquity isochronism dead-band",
    "governor.curve": "curve-speeds curve-stability astatic-point work-capacity isochronism insensitivity",
    "governor.shaft": "shaft-governor",
    "governor.response": "tolle-optimum dashpot servo work-capacity insensitivity total-irregularity",
}
VARIANTS = 25
RPM, DEGREE = math.pi / 30, math.pi / 180

SPEEDS, RADII = "speed min_speed max_speed", "radius min_radius max_radius"
ANY = {
    "ball_mass": (1.5, 8),
    "ball_weight": (1.5 * 9.81, 8 * 9.81),
    "friction radial_friction": (5, 30),
    "insensitivity": (0.005, 0.05),
    "speed_rise": (0.01, 0.05),
    "start_time": (3, 20),
}
ARMS = {
    "upper_arm lower_arm": (0.2, 0.35),
    "arm_angle min_angle max_angle": (25 * DEGREE, 50 * DEGREE),
    "upper_offset lower_offset": (0, 0.04),
    "extension": (0.06, 0.1),
}
LOADED = ARMS | {"sleeve_mass": (15, 60), "sleeve_weight": (15 * 9.81, 60 * 9.81)}
SPRUNG = {SPEEDS: (250 * RPM, 500 * RPM), RADII: (0.08, 0.17), "sleeve_mass": (0, 6)}
RANGES = {
    "watt": ARMS | {SPEEDS: (55 * RPM, 90 * RPM)},
    "loaded_watt": LOADED | {SPEEDS: (90 * RPM, 280 * RPM)},
    "porter": LOADED | {SPEEDS: (130 * RPM, 280 * RPM)},
    "proell": LOADED | {SPEEDS: (130 * RPM, 280 * RPM)},
    "governor.hartnell": SPRUNG,
    "governor.curve": SPRUNG,
    "governor.shaft": {SPEEDS: (250 * RPM, 500 * RPM)},
    "governor.response": {},
}


@pytest.mark.parametrize("model", [model.name for model in topic_models("governor")])
def test_every_problem_type_has_an_exercise(model):
    covered = {kind for entry in EXERCISES if entry.model == model for kind in entry.covers}
    assert covered == set(PROBLEM_TYPES[model].split())


@pytest.mark.parametrize("entry", EXERCISES, ids=lambda entry: entry.name)
def test_variants_are_plausible(entry):
    exercise = load_exercise(entry.name)
    for seed in range(VARIANTS):
        solution = draw(exercise, seed).solved
        assert solution.warnings == []
        for sheet in (part.result for part in solution.parts):
            # Where the stability is the question, a nearly isochronous governor is the point of it.
            band = {"irregularity": (0.005 if "verdict" in sheet.asked else 0.02, 0.15)}
            band |= {"optimum_irregularity": (0.02, 0.15)} if "optimum_irregularity" in sheet.asked else {}
            # Where the sensitivity is the question, Watt's governor is run as fast as Porter's, to show why it fails.
            kind = "porter" if "sensitivity" in sheet.asked else sheet.values.get("kind", entry.model)
            for names, (low, high) in (ANY | band | RANGES[kind]).items():
                sizes = {name: abs(sheet.values[name]) for name in names.split() if sheet.values.get(name)}
                assert all(low * 0.999999 <= size <= high * 1.000001 for size in sizes.values()), (seed, sizes)
