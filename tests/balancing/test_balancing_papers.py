"""A question paper states every method, convention and limit that its key rests on."""

import cmath
import math

import numpy
import pytest
from pytest import approx

from derive.document.tree import Paragraph
from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from derive.text.inline import source
from tests.balancing.rotors import amplitude_runs, polar
from tests.support import flattened, solved

COSINE_RULE = r"V_k^2 - V_0^2 = s\,w_k^2 - 2\,V_0\,w_k\,(x\cos\theta_k + y\sin\theta_k)"
SIZE = r"V_0/\sqrt{s}"
# Readings that no rotor gives exactly, so that the answer depends on how they are reconciled.
ORIGINAL, TRIALS = 72, ((40, 0, 89), (40, 120, 118), (20, 240, 49))
DOUBTFUL = [
    {"vibration": f"{ORIGINAL} um"},
    *({"weights": f"{size} g @ {angle} deg", "vibration": f"{read} um"} for size, angle, read in TRIALS),
]


def words(blocks):
    return " ".join(source(block.content) for block in flattened(blocks) if isinstance(block, Paragraph))


def paper(solution, language="en"):
    return words(solution.question(language, figures=False))


def working(solution):
    return words(block for step in solution.write_up("en", False).steps for block in step.blocks)


@pytest.mark.parametrize(("language", "freedom"), [("en", "independent unknowns"), ("es", "incógnitas independientes")])
def test_the_method_on_an_amplitude_paper_gives_its_key_where_another_would_not(language, freedom):
    solution = solved("balancing.four_run", ["correction.1"], runs=DOUBTFUL)
    rule = COSINE_RULE.replace(r"\sin", r"\operatorname{sen}") if language == "es" else COSINE_RULE
    assert [part for part in (rule, freedom, SIZE) if part not in paper(solution, language)] == []
    weights = [polar(size, angle) for size, angle, _ in TRIALS]
    rows = [[abs(weight) ** 2, -2 * ORIGINAL * weight.real, -2 * ORIGINAL * weight.imag] for weight in weights]
    s, x, y = numpy.linalg.solve(rows, [read**2 - ORIGINAL**2 for *_, read in TRIALS])
    key = solution.answers["correction.1"].value
    assert key == approx(cmath.rect(ORIGINAL / math.sqrt(s), math.atan2(y, x)))
    assert key != approx(ORIGINAL * complex(x, y) / s, rel=0.05)


@pytest.mark.parametrize("name", ["sensitivity", "unbalance.1", "misfit", "readings_consistent"])
def test_the_method_is_stated_whatever_is_asked(name):
    assert COSINE_RULE in paper(solved("balancing.four_run", [name], runs=DOUBTFUL))


@pytest.mark.parametrize("angles", [(0, 120, 240), (0, 90, 180, 270)])
def test_least_squares_is_named_only_for_surplus_trials(angles):
    runs = amplitude_runs(3, polar(12, 200), [polar(10, angle) for angle in angles])
    assert ("least squares" in paper(solved("balancing.four_run", ["correction.1"], runs=runs))) == (len(angles) > 3)


@pytest.mark.parametrize(
    ("find", "given", "limit", "is_judged"),
    [
        (["correction.1"], {}, "10", False),
        (["correction.1", "misfit"], {}, "10", False),
        (["readings_consistent"], {}, "10", True),
        (["correction.1"], {"reading_tolerance": "7 %"}, "7", True),
    ],
)
def test_a_solution_judges_the_misfit_only_by_a_limit_on_the_paper(find, given, limit, is_judged):
    solution = solved("balancing.four_run", find, runs=DOUBTFUL, **given)
    assert "worst difference" in working(solution)
    assert ("readings agree" in working(solution)) == is_judged
    assert (limit in paper(solution).partition("misfit is at most")[2]) == is_judged


@pytest.mark.parametrize(
    ("name", "english", "spanish"),
    [
        ("armature-drilled-to-grade", "worse plane", "plano más desfavorable"),
        ("pump-rotor-grade", "worse plane", "plano más desfavorable"),
        ("cooling-tower-five-blades", "two positions on either side", "dos posiciones contiguas"),
        ("flywheel-bolt-holes", "two positions on either side", "dos posiciones contiguas"),
        ("propeller-three-blades", "adding or removing", "al añadir como al retirar"),
        ("paper-roll-stock-weights", "percentage of the amplitude in run 0", "amplitud de la medición 0"),
        ("mixer-shaft-bearing-loads", "not as the moment vector", "no como el vector momento"),
        ("generator-forgotten-weight", "root sum of squares", "raíz de la suma de cuadrados"),
        ("impeller-phase-sense", "coefficients in the rotor's angles", "en los ángulos del rotor"),
    ],
)
def test_a_paper_defines_what_it_asks_for(name, english, spanish):
    solution = draw(load_exercise(name)).solved
    assert english in paper(solution)
    assert spanish in paper(solution, "es")


@pytest.mark.parametrize("name", ["cooling-tower-five-blades", "flywheel-bolt-holes", "propeller-three-blades"])
def test_no_share_of_a_split_is_small_enough_for_rounding_to_decide_it(name):
    exercise = load_exercise(name)
    for seed in range(12):
        answers = draw(exercise, seed).solved.answers
        for split in (answers[key].si for key in answers if "split" in key):
            smaller, larger = sorted(split)[-2:]
            assert smaller > 0.15 * larger, seed


def test_a_trim_closes_with_the_check_run_worked_out_again():
    given = {"runs": [{"vibration": ["5 um @ 0 deg", "3 um @ 9 deg"]}], "check_vibration": ["1 um @ 5 deg"] * 2}
    given["influence"] = [["1 um/g @ 0 deg", "0.3 um/g @ 70 deg"], ["0.2 um/g @ 30 deg", "1 um/g @ 40 deg"]]
    solution = solved("balancing.influence", ["trim.1", "trim.2"], **given)
    assert r"give back $V_{\mathrm{c},1} = 1" in working(solution)
