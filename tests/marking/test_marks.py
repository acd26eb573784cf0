"""Statuses, follow-through and points, for one student and one problem."""

import pytest

from derive.classroom.answers.credit import points_phrase, two_decimals
from derive.classroom.answers.tolerance import Tolerance
from derive.classroom.answers.typed import key_cell
from derive.classroom.marking.one_problem import mark_problem
from derive.problems.exercise import load_exercise
from derive.problems.points import shares
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.problems.variants import draw
from derive.solution.open_parts import points_text
from tests.marking.samples import WHEEL, wheel
from tests.support import case, expectations

PARTS = [{"find": ["flywheel_inertia"]}, {"given": {"width": "1600 mm"}, "find": ["diameter"]}]


def statuses(solved, *cells, tolerance=None):
    marks = mark_problem(solved, dict(zip(solved.answers, cells, strict=True)), tolerance)
    return " ".join(mark.status for mark in marks.values())


# The diameter goes with the fourth root of the inertia.
@pytest.mark.parametrize(
    ("inertia", "diameter", "wanted"),
    [
        ("2", "400 mm", "correct correct"),
        ("4", "0.4757", "slip follow_through"),
        ("32", "0.8", "wrong follow_through"),
        ("32", "0.4", "wrong correct"),
        ("32", "0.9", "wrong wrong"),
        ("32,000", "0.8", "wrong follow_through"),
        ("1,250", "2", "wrong follow_through"),
        ("2", "0.4757", "correct slip"),
        ("", "0.4757", "blank slip"),
        ("two", "-", "unreadable blank"),
        ("2 kg", "0.4 m", "wrong correct"),
        ("0", "0", "wrong wrong"),
        ("-32", "0.8", "wrong wrong"),
        ("1e29", "1e-29", "wrong wrong"),
    ],
)
def test_statuses(inertia, diameter, wanted):
    assert statuses(wheel(), inertia, diameter) == wanted


def test_a_direction_reported_in_radians_still_wraps_and_takes_the_angle_tolerance():
    masses = [{"mass": "3 kg", "radius": "100 mm", "angle": "60 deg"}, {"radius": "100 mm"}]
    table = {"model": "balancing.masses", "find": ["angle.2"], "given": {"balance": "static", "masses": masses}}
    solved = solve_problem(problem_from(table | {"units": {"angle": "rad"}}))
    assert [statuses(solved, cell) for cell in ("4.189", "-2.094", "242 deg")] == ["correct", "correct", "wrong"]


def test_an_answer_that_describes_no_machine_is_just_wrong():
    solved = draw(load_exercise("gas-engine-second-motor")).solved
    marks = mark_problem(solved, {"period.A": "6", "flywheel_inertia": "12345"})
    assert (marks["period.A"].status, marks["flywheel_inertia"].status) == ("wrong", "wrong")


def test_the_order_of_asking_does_not_decide_what_follows_from_what():
    assert statuses(wheel(find=["diameter", "flywheel_inertia"]), "0.8", "32") == "follow_through wrong"


def test_two_wrong_answers_do_not_vouch_for_each_other():
    marked = statuses(wheel(find=["flywheel_inertia", "total_inertia"]), "32", "32")
    assert sorted(marked.split()) == ["follow_through", "wrong"]


def test_a_wrong_answer_is_carried_into_a_later_part():
    assert statuses(wheel(find=[], parts=PARTS), "32", "0.4") == "wrong follow_through"


def test_a_miscopied_answer_does_not_cost_the_next_one():
    solved = wheel(find=["flywheel_inertia", "radius", "diameter"])
    assert statuses(solved, "32", "0.3", "0.6") == "wrong wrong follow_through"
    assert statuses(solved, "32", "0.3", "0.8") == "wrong wrong follow_through"


def test_the_stated_tolerance_is_applied_to_follow_through_too():
    assert statuses(wheel(), "32", "0.83") == "wrong wrong"
    assert statuses(wheel(), "32", "0.83", tolerance=Tolerance(0.05)) == "wrong follow_through"


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("4", "twice"),
        ("2.04", "Close"),
        ("-2", "sign"),
        ("2000", "power of ten"),
        ("2 J", "kg·m²"),
        ("7", "Not correct"),
    ],
)
def test_feedback_says_what_went_wrong(cell, words):
    assert words in mark_problem(wheel(), {"flywheel_inertia": cell})["flywheel_inertia"].feedback.text("en")


@pytest.mark.parametrize(
    ("points", "wanted"),
    [
        ((None, None), [4, 4, 4]),
        ((2, 10), [2, 5, 5]),
        ((1, 1), [6, 3, 3]),
        ((2, None), [2, 5, 5]),
        ((24, None), [4, 4, 4]),
    ],
)
def test_shares(points, wanted):
    parts = [{"find": ["flywheel_inertia"]}, {"find": ["radius", "diameter"]}]
    parts = [part | ({"points": own} if own else {}) for part, own in zip(parts, points, strict=True)]
    solved = solve_problem(problem_from(WHEEL | {"find": [], "parts": parts}))
    assert list(shares(solved, 12).values()) == pytest.approx(wanted)


@pytest.mark.parametrize("name", [name for name, expected in expectations().items() if "answers" in expected])
def test_in_every_case_the_key_and_the_printed_answers_are_right(name):
    solved = solve_problem(problem_from(case(name)))
    for written in (key_cell, lambda answer: answer.text("es") or "ninguno"):
        marks = mark_problem(
            solved, {each: written(answer) for each, answer in solved.answers.items()}, Tolerance(1e-4)
        )
        assert {each: mark.status for each, mark in marks.items()} == dict.fromkeys(solved.answers, "correct")


@pytest.mark.parametrize(
    ("points", "printed", "as_mark"),
    [
        (0.125, "0.125", "0.13"),
        (10 / 3, "3.33", "3.33"),
        (10, "10", "10"),
        (-0.001, "0", "0"),
        (0.1 + 0.275, "0.375", "0.38"),
    ],
)
def test_points_print_as_on_the_paper_and_a_mark_has_two_decimals(points, printed, as_mark):
    assert points_phrase(points).text("en") == points_text(points, "en") == printed
    assert points_phrase(points).text("es") == printed.replace(".", ",")
    assert two_decimals(points).text("en") == as_mark
