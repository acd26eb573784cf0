"""Each known mistake leads to the wrong value that a student would get."""

import cmath

import numpy
import pytest

from derive.topics import built_in
from tests.balancing.rotors import Rotor, amplitude_runs, listed, masses, polar, typed
from tests.support import solved

V0, V1, W = polar(80, 60), polar(50, 150), polar(10, 30)
H = (V1 - V0) / W
C = -V0 / H
ONE = {"runs": [{"vibration": typed(V0, "um")}, {"weights": typed(W, "g"), "vibration": typed(V1, "um")}]}
DRILLED = {"runs": [ONE["runs"][0], {"removed": typed(W, "g"), "vibration": typed(V1, "um")}]}
BELOW = {"runs": [ONE["runs"][0], {"weights": typed(-W, "g"), "vibration": typed(V1, "um")}]}
MIRRORED = ONE | {"phase": "lag", "weight_angles": "with_rotation"}

GAINS = numpy.array([[polar(3, 20), polar(1, 100)], [polar(0.6, 170), polar(4, 70)]])
TWO = Rotor(GAINS, numpy.array([polar(20, 40), polar(15, 250)]), 0)
IN_TURN, PILED = {"runs": TWO.runs(numpy.diag([10, 10j]))}, {"runs": TWO.runs(numpy.array([[10, 0], [10, 10j]]))}
SUMMED = numpy.column_stack([GAINS[:, 0], GAINS[:, 1] + GAINS[:, 0] / 1j])

COLUMN, EACH = GAINS[:, 0], numpy.array([polar(10, 100), polar(20, 140)])
SPEEDS = {"runs": [{"vibration": listed(-COLUMN * EACH, "um")}], "influence": [typed(h, "um/g") for h in COLUMN]}

HEAVY, EVEN, UNEVEN = polar(12, 200), [polar(10, a) for a in (0, 120, 240)], [polar(10, a) for a in (0, 90, 180)]
MEAN_SQUARE = sum(abs(HEAVY + weight) ** 2 for weight in UNEVEN) / 3 - 144
THREE = {"correction": "10 g @ 40 deg", "position_count": 3}
ROUNDED = {"correction": "10 g @ 10 deg", "position_count": 4, "stock": ["10 g"]}
MOVED = {"correction": "10 g @ 0 deg", "radius": "100 mm", "correction_radius": "200 mm"}
GRADE = {"grade": "6 mm/s", "rotor_mass": "100 kg", "max_speed": "300 rad/s"}
LEFT = GRADE | {"residual_unbalance": "100 g*cm"}
SHAFT = {
    "masses": masses((10, 100, 0, 0), (10, 100, 90, 600)),
    "planes": [{"position": f"{z} mm"} for z in (200, 1000)],
}

# The slip, the problem, the answer, and its wrong value in the answer's unit.
SLIPS = [
    ("trial_reading_used", "influence", ONE, "unbalance.1", V1 / H),
    ("trial_angle_ignored", "influence", ONE, "correction.1", C * polar(1, -30)),
    ("original_not_subtracted", "influence", ONE, "influence.1.1", V1 / W),
    ("amplitudes_subtracted", "influence", ONE, "correction.1", cmath.rect(10 * 80 / 30, cmath.phase(C))),
    ("opposite_side", "influence", ONE, "correction.1", -C),
    ("minus_sign_dropped", "influence", BELOW, "influence.1.1", -H.conjugate()),
    ("phase_sense_ignored", "influence", MIRRORED, "correction.1", C),
    ("runout_ignored", "influence", ONE | {"runout": "9 um @ 10 deg"}, "correction.1", C),
    ("kept_weight_ignored", "influence", ONE | {"keep_trial_weights": True}, "correction.1", C),
    ("hole_as_weight", "influence", DRILLED, "correction.1", C),
    ("original_kept", "influence", ONE | {"added_weights": "2 g @ 0 deg"}, "predicted_vibration.1", V0 + 2 * H),
    ("compared_with_original", "influence", PILED, "influence.1.2", SUMMED[0, 1]),
    ("cross_effects_ignored", "influence", IN_TURN, "correction.2", -TWO.read(0)[1] / GAINS[1, 1]),
    ("transposed", "influence", IN_TURN, "correction.1", -numpy.linalg.solve(GAINS.T, TWO.read(0))[0]),
    ("not_conjugated", "influence", SPEEDS, "correction.1", (COLUMN**2 @ EACH) / (COLUMN @ COLUMN)),
    ("averaged_separately", "influence", SPEEDS | {"method": "average"}, "correction.1", polar(15, 120)),
    ("ratio_inverted", "four_run", {"runs": amplitude_runs(3, HEAVY, EVEN)}, "correction.1", polar(100 / 12, 20)),
    ("quietest_position", "four_run", {"runs": amplitude_runs(3, HEAVY, EVEN)}, "correction.1", polar(12, 0)),
    ("shortcut_misused", "four_run", {"runs": amplitude_runs(1, HEAVY, UNEVEN)}, "sensitivity", MEAN_SQUARE**0.5 / 10),
    ("split_by_projection", "placement", THREE, "split.1", [polar(10, 40).real, polar(10, 80).real, 0]),
    ("shares_rounded", "placement", ROUNDED, "stock_weights.1", [10, 10, 0, 0]),
    ("radius_change_ignored", "placement", MOVED, "correction_mass.1", 10),
    ("rpm_as_rad", "grade", GRADE | {"max_speed": "3000 rpm"}, "permissible_unbalance", 200),
    ("whole_tolerance", "grade", GRADE, "plane_tolerance.1", 2000),
    ("lever_reversed", "grade", GRADE | {"plane_distances": ["2 m", "3 m"]}, "plane_tolerance.1", 800),
    ("share_not_limited", "grade", GRADE | {"plane_distances": ["1 m", "9 m"]}, "plane_tolerance.1", 1800),
    ("centimetres_as_millimetres", "grade", LEFT, "achieved_grade", 0.3),
    ("unsigned_distances", "masses", SHAFT, "correction.2", -(0.2 + 0.4j) / 0.8),
    ("first_correction_omitted", "masses", SHAFT, "correction.1", -1 - 1j),
]


@pytest.mark.parametrize(("slip", "model", "given", "name", "wrong"), SLIPS, ids=[row[0] for row in SLIPS])
def test_wrong_value(slip, model, given, name, wrong):
    solution = solved(f"balancing.{model}", [name], **given)
    replayed = {each.name: values for each, values in solution.slips()}[slip][name]
    assert numpy.divide(replayed, solution.answers[name].unit.size) == pytest.approx(wrong)


def test_every_slip_is_tried():
    assert {row[0] for row in SLIPS} == set(built_in("balancing.influence").catalogue.slips)
