"""A question shows its machine and no needless rule; a solution closes with what is true of its own numbers."""

import re

import pytest

from derive.document.tree import Equation, Figure
from derive.figures.scene import Label
from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from derive.text.inline import source
from tests.balancing.test_balancing_papers import paper, working
from tests.support import flattened, numerical_entries, solved

EXERCISES = [entry.name for entry in numerical_entries() if entry.topic == "balancing"]


def labels(solution):
    (figure,) = (block for block in flattened(solution.question("en")) if isinstance(block, Figure))
    return " ".join(source(shape.content) for shape in figure.scene.shapes if isinstance(shape, Label))


@pytest.mark.parametrize("name", EXERCISES)
def test_every_question_has_one_picture_of_its_machine(name):
    assert labels(draw(load_exercise(name)).solved)


def told(name):
    """The words and the equations of its solution."""
    solution = draw(load_exercise(name)).solved
    blocks = flattened(block for step in solution.write_up("en", False).steps for block in step.blocks)
    return " ".join([working(solution), *(" ".join(each.pieces) for each in blocks if isinstance(each, Equation))])


def test_a_size_an_angle_or_a_conjugate_is_read_off_its_phasor():
    assert r"\arg \left(" not in told("four-cranks-unknown-angles") + told("faceplate-counterweight")
    assert not re.search(r"\\left\|\d", told("blower-at-two-speeds"))
    assert r"\angle\,\left(-" in told("impeller-phase-sense") and "^{*}" not in told("impeller-phase-sense")


def test_a_forgotten_weight_is_sought_among_the_effects_already_found():
    text = told("generator-forgotten-weight")
    assert "repeat its effect" in text and r"\hat{V}_{" not in text


@pytest.mark.parametrize(
    ("name", "language", "heading"),
    [
        ("long-shaft-three-planes", "en", "(a–c) Correction in plane 1, in plane 2 and in plane 3"),
        ("four-cranks-unknown-angles", "es", "(a–c) Ángulo de la masa 3, de la masa 4 y de la masa 1"),
    ],
)
def test_a_heading_says_once_what_its_names_share(name, language, heading):
    assert heading in [source(each.heading) for each in draw(load_exercise(name)).solved.write_up(language).sections]


def test_the_picture_has_the_given_dimensions_and_no_answer():
    given = {"grade": "6.3 mm/s", "rotor_mass": "50 kg", "max_speed": "3000 rpm"}
    drawn = labels(solved("balancing.grade", ["plane_tolerance.1"], plane_distances=["230 mm", "370 mm"], **given))
    assert "230" in drawn and "370" in drawn
    assert "125" in labels(solved("balancing.grade", ["permissible_mass"], radius="125 mm", **given))
    assert "125" not in labels(solved("balancing.grade", ["radius"], permissible_mass="8.0214 g", **given))


@pytest.mark.parametrize(
    ("correction", "positions", "most", "rule"),
    [("10 g @ 60 deg", 6, 2, "the fewest weights"), ("10 g @ 45 deg", 4, 1, "earliest"), ("14 g @ 40 deg", 4, 2, None)],
)
def test_a_tie_is_ruled_on_only_where_there_is_one(correction, positions, most, rule):
    given = {"correction": correction, "position_count": positions, "max_weights": most, "stock": ["10 g"]}
    solution = solved("balancing.placement", ["stock_weights.1"], **given)
    assert ("equally well" in paper(solution)) == ("as well as the first" in working(solution)) == bool(rule)
    assert not rule or rule in paper(solution)


def two_planes(second, angle=" @ 0 deg"):
    """Each reading answers to its own plane alone, with 1 µm for a gram."""
    trial = f"10 g{angle}"
    runs = [
        {"vibration": ["10 um @ 0 deg", f"10 um @ {second} deg"]},
        {"weights": [trial, "0 g"], "vibration": ["20 um @ 0 deg", f"10 um @ {second} deg"]},
        {
            "weights": ["0 g", trial],
            "vibration": ["10 um @ 0 deg", {0: "20 um @ 0 deg", 90: "14.14 um @ 45 deg"}.get(second, "0 um")],
        },
    ]
    return working(solved("balancing.influence", ["correction.1", "correction.2"], runs=runs))


@pytest.mark.parametrize(
    ("second", "kind"), [(0, "mostly static"), (90, "needs both planes"), (180, "mostly a couple")]
)
def test_two_corrections_tell_the_kind_of_unbalance_if_their_angles_share_a_mark(second, kind):
    assert kind in two_planes(second)
    assert kind not in two_planes(second, angle="")


@pytest.mark.parametrize(
    ("left", "said"),
    [
        ((600, 100), "Only plane 1"),
        ((100, 600), "Only plane 2"),
        ((600, 600), "Both planes"),
        ((100, 100), "would keep"),
    ],
)
def test_the_verdict_on_a_grade_says_which_plane_needs_work(left, said):
    given = {"grade": "6.3 mm/s", "rotor_mass": "50 kg", "max_speed": "3000 rpm"}
    residuals = [f"{amount} g*mm" for amount in left]
    assert said in working(solved("balancing.grade", ["within_grade"], residual_unbalance=residuals, **given))
