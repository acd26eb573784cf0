"""The library covers every model and problem type, and its variants are machines that could be built."""

import math

import pytest

from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from derive.topics import topic_models
from tests.support import numerical_entries

EXERCISES = [entry for entry in numerical_entries() if entry.topic == "flywheel"]
PROBLEM_TYPES = {
    "flywheel.energy": """band-from-extremes band-from-tolerance band-from-table energy-of-known-wheel
        band-of-known-wheel own-inertia geared-wheel needless-wheel start-up hoop-stress rim-radius rim-section""",
    "flywheel.cycle": """stepped-load ramped-load reversing-load varying-engine both-varying speed-from-cycle-time
        speed-from-power band-from-tolerance band-of-known-wheel disc-diameter disc-width rim-mass accelerations
        efficiency harmonics several-cylinders mean-tangential-force""",
    "flywheel.areas": "net-areas gross-areas rim-mass disc-diameter",
    "flywheel.engine": "power-stroke dubbel ring band-of-known-wheel",
    "flywheel.press": "press-motor shear-work speed-drop efficiency rim-section",
    "flywheel.hrabak": "hrabak rim-section",
    "flywheel.wittenbauer": "wittenbauer-drawn wittenbauer-computed band-of-known-wheel",
    "flywheel.reduction": "reduction equation-of-motion",
    "flywheel.slider_crank": "tangential-force",
}
VARIANTS = 20
RPM = math.pi / 30

ANY = {
    "mean_speed speed": (60 * RPM, 3000 * RPM),
    "irregularity": (0.005, 0.05),
    "mean_torque peak_torque torque": (40, 3000),
    "stroke_work_ratio": (1.25, 1.6),
    "hole_diameter": (0.02, 0.045),
    "plate_thickness": (0.008, 0.03),
    "shear_strength": (280e6, 420e6),
}


def ranges(model, sheet):
    result = dict(ANY)
    if model == "flywheel.press":
        result["irregularity"] = (0.1, 0.2)
    if sheet.values.get("shape") == "disc":
        result["width"] = (0.025, 0.12)
    if sheet.data["hoop_stress"] or "hoop_stress" in sheet.asked:
        result["hoop_stress"] = (3e6, 7e6)
    if sheet.data["specific_energy"] or "specific_energy" in sheet.asked:
        result["specific_energy"] = (4e6, 8e6)
    if "rod_length" in sheet.values:
        result["rod_length"] = (3 * sheet.values["crank_radius"], 5 * sheet.values["crank_radius"])
    if "total_inertia" in sheet.values and "flywheel_needed" not in sheet.asked:
        result["machine_inertia"] = (0, sheet.values["total_inertia"] / 2)
    return result


@pytest.mark.parametrize("model", [model.name for model in topic_models("flywheel")])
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
            for names, (low, high) in ranges(entry.model, sheet).items():
                sizes = {name: sheet.values[name] for name in names.split() if name in sheet.values}
                assert all(low * 0.999999 <= size <= high * 1.000001 for size in sizes.values()), (seed, sizes)
            for key in ("motor_torque", "load_torque", "machine_inertia"):
                for angle, value in sheet.data[key].corners() if sheet.data[key].is_list else ():
                    assert math.degrees(sheet.values[angle.path] + 1e-9) % 15 < 1e-6
                    assert abs(sheet.values[value.path]) <= 3000
