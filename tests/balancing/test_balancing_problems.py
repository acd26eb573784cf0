"""Textbook and field problems with answers worked apart from the product; warnings, refusals and limits."""

import math

import numpy
import pytest
from numpy.random import default_rng
from pytest import approx

from derive.errors import Refusal
from derive.topics.balancing.positions import MOST_POSITIONS
from derive.topics.balancing.runs import MOST_READINGS, MOST_RUNS
from derive.topics.balancing.stock import MOST_SIZES, MOST_WEIGHTS
from derive.topics.balancing.weights import MOST_PLANES
from tests.balancing.rotors import amplitude_runs, found, masses, phasors, polar, rotor
from tests.support import solution_faults, solved


def runs(original, *trials):
    return {"runs": [{"vibration": original}, *({"weights": each, "vibration": read} for each, read in trials)]}


def shaft(*rows, balance="dynamic", **more):
    return {"masses": masses(*rows), "balance": balance, **more}


ONE = runs("5 um @ 10 deg", ("10 g @ 0 deg", "7 um @ 80 deg"))
LEFT = {"rotor_mass": "50 kg", "residual_unbalance": ["400 g*mm", "300 g*mm"]}
UNKNOWN_CRANK = shaft((None, 80, 190, 0), (18, 60, 0, 100), (12.5, 60, 100, 300), (None, 80))
COLLINEAR = shaft((10, 100, 0, 0), (None, 200, 180, -300), (None, 100, 180, 500))
SPINNING = {"speed": "300 rpm", "bearing_positions": ["0 m", "1.8 m"]}
THREE_PROBES = runs(["1 um @ 0 deg", "1 um @ 180 deg", "0 um"])
THREE_PROBES["influence"] = [[f"{a} um/g @ 0 deg", f"{b} um/g @ 180 deg"] for a, b in ((3, 2), (5, 2), (5, 3))]
UNCOUPLED = runs(["5 um @ 0 deg", "3 um @ 9 deg"]) | {"influence": [["0", "1 um/g @ 0 deg"], ["2 um/g @ 30 deg", "0"]]}
INCH_DRILL = {"drill_diameter": "0.5 inch", "density": "0.25 lb/inch^3"}

# Mass 3 could also shrink to nothing, and the positions would then be free.
TANGLED = shaft((1, 100, 180, 200), (4, 100), (None, 100, 120, 200), (5, 100, 0))

PROBLEMS = [
    ("masses", TANGLED, {"angle.2": 240, "position.2": 200, "mass.3": 4, "position.4": 200}),
    ("masses", UNKNOWN_CRANK, {"mass.1": 9.669, "mass.4": 7.911, "position.4": 366.7, "angle.4": 252.7}),
    ("masses", COLLINEAR, {"mass.2": 10 * 100 * 5 / 8 / 200, "mass.3": 10 * 3 / 8}),
    ("masses", shaft((10, 100, 0, 0), (15, 100, 180, 200), (5, 100, 0)), {"position.3": 600}),
    ("masses", shaft((4, 100, 0), (3, 100, 90), (2,), balance="static"), {"radius.3": 250, "angle.3": 216.87}),
    (
        "masses",
        shaft((48, 15, 0, -450), (56, 15, None, 900), (20, 12.5, None, 2250), balance="static", **SPINNING),
        {"angle.2": 163.79, "bearing_force.1": polar(500, 20.32)},
    ),
    ("masses", {"masses": masses((4, 100, 0), (3, 100, 90)), "shaking_force": "450 N"}, {"speed": 900 / math.pi}),
    ("masses", shaft((2, 100, 0), (3, 100), (5, 100), balance="static"), {"angle.2": 0, "angle.3": 180}),
    ("masses", shaft((30, 100, 270), (20, 100), (10, 100), balance="static"), {"angle.2": 90, "angle.3": 90}),
    ("masses", {"masses": masses((2, 50, 0), (1, 100, 180)), "planes": [{"mass": "1 kg"}]}, {"correction_radius.1": 0}),
    ("influence", THREE_PROBES, {"correction.1": 34 / 42, "correction.2": 62 / 42}),
    ("influence", UNCOUPLED, {"correction.1": polar(1.5, 159), "correction.2": -5, "condition_number": 2}),
    ("influence", runs("0 um", ("10 g @ 0 deg", "5 um @ 9 deg")) | {"stock": "5 g"}, {"stock_vibration.1": 0}),
    ("grade", {"grade": "G6.3", "rotor_mass": "100 kg", "max_speed": "315 rad/s"}, {"permissible_unbalance": 2000}),
    ("grade", LEFT | {"max_speed": "300 rad/s"}, {"achieved_grade": 4.8}),
    ("grade", LEFT | {"max_speed": "300 rad/s", "plane_distances": ["2 m", "3 m"]}, {"achieved_grade": 4.5}),
    ("grade", LEFT | {"achieved_grade": "2.4 mm/s"}, {"max_speed": 4500 / math.pi}),
    ("placement", {"correction": "1 oz @ 0 deg", **INCH_DRILL}, {"hole_depth.1": 4 / math.pi}),
    ("placement", {"correction": "1200 g*mm @ 30 deg", "correction_mass.1": "10 g"}, {"correction_radius": 120}),
]


@pytest.mark.parametrize(("model", "given", "wanted"), PROBLEMS)
def test_answers(model, given, wanted):
    solution = solved(f"balancing.{model}", list(wanted), **given)
    assert {name: answer.value for name, answer in solution.answers.items()} == approx(wanted, rel=3e-4)
    assert solution_faults(solution) == []


def test_bearings_are_answered_in_their_order():
    given = {"masses": masses((4, 100, 0, 300), (3, 100, 90, 500)), **SPINNING}
    assert list(solved("balancing.masses", ["bearing_force"], **given).answers) == [
        "bearing_force.1",
        "bearing_force.2",
    ]


def prose(solution):
    return str([step.blocks for step in solution.write_up("en", False).steps])


def test_a_mass_that_is_unknown_in_size_angle_and_position_is_found_by_polygons():
    assert "numerically" not in prose(solved("balancing.masses", ["mass.4"], **UNKNOWN_CRANK))


def test_an_angle_of_zero_is_printed_without_the_noise_of_its_sum():
    assert "10^{-1" not in prose(solved("balancing.masses", ["mass.2"], **COLLINEAR))


def test_a_flat_triangle_has_one_solution():
    given = shaft((2, 100, 0), (3, 100), (5, 100), balance="static")
    text = prose(solved("balancing.masses", ["angle.2"], **given))
    assert "lie in line" in text
    assert "also balances" not in text


def amplitudes(size, *angles):
    return {"runs": amplitude_runs(3, polar(12, 200), [polar(size, angle) for angle in angles])}


NEARLY_ALIKE = runs(["5 um @ 0 deg", "3 um @ 9 deg"])
NEARLY_ALIKE["influence"] = [["1 um/g @ 0 deg", "1 um/g @ 0 deg"], ["1 um/g @ 0 deg", "1.1 um/g @ 0 deg"]]


@pytest.mark.parametrize(
    ("model", "given", "warning"),
    [
        ("influence", ONE, None),
        ("influence", runs("10 um @ 0 deg", ("10 g @ 0 deg", "13 um @ 0 deg")), None),
        ("influence", runs("10 um @ 0 deg", ("10 g @ 0 deg", "10 um @ 30 deg")), None),
        ("influence", runs("10 um @ 0 deg", ("10 g @ 0 deg", "12.9 um @ 29 deg")), "larger trial weight"),
        ("influence", NEARLY_ALIKE, "the condition number is 42.1"),
        ("four_run", amplitudes(10, 0, 120, 240), None),
        ("four_run", amplitudes(2, 0, 120, 240), "larger trial weight"),
        ("four_run", amplitudes(10, 350, 30, 70), "quarter of a turn"),
    ],
)
def test_warnings(model, given, warning):
    texts = [each.text("en") for each in solved(f"balancing.{model}", ["correction.1"], **given).warnings]
    assert [warning in text for text in texts] == [True] * bool(warning)


TINY = {"stock": ["1e-12 g"], "position_count": 18, "max_weights": 18}
BACKWARDS = ONE | {"stock": ["5 g"], "stock_reduction.1": "80 %"}
IN_LINE = shaft((9, 100, None, 800), (5, 100, 0, 900), (20, 100, 0), (16, 100))
NO_COUPLE_LEFT = shaft((20, 100, 180, 800), (10, 100, 180, 200), (20, 100, None, 600), (None, 100))
REFUSALS = [
    ("influence", "correction.1", runs("5 um @ 10 deg", ("10 g @ 0 deg", "5 um @ 370 deg")), "has no effect"),
    ("influence", "correction.1", runs("5 um @ 10 deg", ("0 g", "7 um @ 10 deg")), "no trial run has a weight"),
    ("influence", "correction.1", runs("5 @ 10 deg", ("1 g @ 0 deg", "7 @ 10 deg")), "is not a vibration"),
    ("influence", "correction.1", runs("5 um @ 10 deg", ("1 N @ 0 deg", "7 um @ 10 deg")), "is not a weight"),
    ("influence", "correction.1", ONE | {"phase": "lag"}, "go together"),
    ("influence", "correction.1", ONE | {"added_weights": "1 g*cm @ 0 deg"}, "Give radius"),
    ("influence", "split.1", ONE | {"position_count": 1}, "half a turn or more apart"),
    ("influence", "split.1", ONE | {"positions": ["0 deg", "90 deg", "360 deg"]}, "listed twice"),
    ("influence", "stock_weights.1", ONE | TINY, "out of scale"),
    ("influence", "stock_acceptable", THREE_PROBES | {"stock": ["1 g"]}, "Also give vibration_limit"),
    ("influence", "radius", BACKWARDS, "cannot be worked backwards"),
    ("four_run", "correction.1", amplitudes(10, 0, 0, 90), "cannot fix the correction"),
    ("masses", "mass.1", shaft((None, 10, 0), balance="static"), "no values of mass.1"),
    ("masses", "angle.2", shaft((5, 10, 0), (1, 10), (2, 10), balance="static"), "no values of angle.2"),
    ("masses", "angle.1", shaft((1, 10), (1, 10), balance="static"), "does not fix"),
    ("masses", "mass.2", shaft((10, 100, 0), (None, 200, 170), balance="static"), "is not enough"),
    (
        "masses",
        "mass.2",
        shaft((2, 100, 0), (None, 100, 90), (None, 100, 270), balance="static"),
        "no values of mass.2",
    ),
    ("masses", "mass.2", shaft((2, 100, 0), (None, 100, 0), (None, 100, 180), balance="static"), "not fix mass.2"),
    (
        "masses",
        "mass.1",
        shaft((None, 100, 180), (10, 100, 270), (10, 100), balance="static"),
        "no values of mass.1 and",
    ),
    ("masses", "mass.4", NO_COUPLE_LEFT, "not fix angle.3, mass.4"),
    ("masses", "position.3", IN_LINE, "not fix angle.1, position.3"),
    ("grade", "permissible_unbalance", {"grade": "G0", "rotor_mass": "1 kg", "max_speed": "9 rpm"}, "more than 0"),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("model", "name", "given", "cause"), REFUSALS, ids=[row[-1] for row in REFUSALS])
def test_a_refusal_names_its_cause(model, name, given, cause):
    with pytest.raises(Refusal) as caught:
        solved(f"balancing.{model}", [name], **given)
    assert cause in caught.value.message("en")


@pytest.mark.parametrize("name", ["permissible_unbalance", "plane_tolerance.1", "within_grade"])
@pytest.mark.parametrize("given", [{}, {"grade": "G1"}, {"rotor_mass": "5 kg"}, {"max_speed": "900 rpm"}])
def test_a_grade_with_too_few_givens_names_those_missing(name, given):
    with pytest.raises(Refusal) as caught:
        solved("balancing.grade", [name], residual_unbalance=["4 g*mm", "3 g*mm"], **given)
    assert caught.value.kind == "underdetermined"
    assert {"grade", "rotor_mass", "max_speed"} - set(given) <= set(caught.value.mentions)


def test_the_most_planes_and_readings_are_balanced():
    chance = default_rng(0)
    machine = rotor(chance, MOST_READINGS, MOST_PLANES)
    given = {"runs": machine.runs(numpy.diag(20 * phasors(chance, MOST_PLANES)))}
    assert found("influence", "unbalance", MOST_PLANES, "g", **given) == approx(machine.unbalance)


def test_the_most_runs_positions_and_sizes_are_taken():
    given = amplitudes(10, *range(0, 13 * (MOST_RUNS - 1), 13)) | {"position_count": MOST_POSITIONS, "max_weights": 1}
    given["stock"] = [f"{size + 1} g" for size in range(MOST_SIZES)]
    assert found("four_run", "stock_correction", 1, "g", **given) == approx([polar(12, 20)])


@pytest.mark.parametrize(
    ("model", "limit", "given"),
    [
        ("influence", MOST_PLANES, lambda n: runs("5 um @ 0 deg", (["1 g @ 0 deg"] * n, "7 um @ 0 deg"))),
        ("influence", MOST_READINGS, lambda n: runs(["5 um @ 0 deg"] * n)),
        ("four_run", MOST_RUNS, lambda n: amplitudes(10, *range(n - 1))),
        ("influence", MOST_POSITIONS, lambda n: ONE | {"position_count": n}),
        ("influence", MOST_POSITIONS, lambda n: ONE | {"positions": [f"{angle / 2} deg" for angle in range(n)]}),
        ("influence", MOST_SIZES, lambda n: ONE | {"stock": ["1 g"] * n}),
        ("influence", MOST_WEIGHTS, lambda n: ONE | {"stock": ["1 g"], "max_weights": n}),
        ("masses", 40, lambda n: {"masses": masses(*[(1, 10, 0)] * n)}),
    ],
)
def test_one_past_a_limit_is_refused_with_the_limit(model, limit, given):
    with pytest.raises(Refusal) as caught:
        solved(f"balancing.{model}", ["correction.1"], **given(limit + 1))
    assert f"the limit is {limit}" in caught.value.message("en")
