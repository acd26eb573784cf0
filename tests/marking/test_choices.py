"""Multiple choice."""

import json
from collections import Counter

import pytest

from derive.classroom.choice_blocks import choice_blocks, explanation_blocks
from derive.classroom.choices import MOST_CHOICES, checked_count, choices_for, choices_from, choices_json, right_letter
from derive.classroom.marking import mark_problem
from derive.classroom.tolerance import Tolerance, with_value
from derive.document.tree import Document
from derive.errors import Refusal
from derive.problems.exercise import load_exercise
from derive.problems.library import library_paths
from derive.problems.variants import draw
from derive.writers.terminal import to_terminal
from tests.core.toys import solve_toy, toy
from tests.marking.samples import wheel
from tests.support import page_faults


def letter_of(options, slip):
    return "ABCDEFGH"[[option.slip for option in options].index(slip)]


def test_wrong_options_come_from_slips_and_the_solution_says_which():
    solved = wheel()
    choices = choices_for(solved, 4, Tolerance(), "seed")
    options = choices["flywheel_inertia"]
    by_slip = {option.slip: option.value for option in options if option.slip}
    assert by_slip["speed_not_squared"] == pytest.approx(200)
    doubled = next(slip for slip, value in by_slip.items() if value == pytest.approx(4))
    page = " ".join(to_terminal(Document("", tuple(explanation_blocks(solved, choices, "en"))), 200, False).split())
    assert f"{right_letter(options)}) 2.000 kg·m². Correct." in page
    assert (
        f"{letter_of(options, doubled)}) 4.000 kg·m². {solved.models[0].catalogue.slips[doubled].text.text('en')}"
        in page
    )


def test_letters_are_marked_like_the_values_that_they_stand_for():
    solved = wheel()
    choices = choices_for(solved, 6, Tolerance(), "seed")

    def marked(*cells):
        marks = mark_problem(solved, dict(zip(choices, cells, strict=True)), choices=choices)
        return [mark.status for mark in marks.values()]

    first, second = (right_letter(options) for options in choices.values())
    assert marked(f"({first.lower()})", f"{second}.") == ["correct", "correct"]
    assert marked(*(letter_of(options, "speed_not_squared") for options in choices.values())) == [
        "slip",
        "follow_through",
    ]
    assert marked("G", "A, B") == ["unreadable", "unreadable"]
    assert marked("2", "") == ["correct", "blank"]


def test_neither_the_letter_nor_the_rank_gives_the_answer_away():
    solved = solve_toy(toy(["y = 2*x"], "x:m y:m"), ["y"], x="0.2 m")
    drawn = [choices_for(solved, 4, Tolerance(), str(seed))["y"] for seed in range(400)]
    letters = Counter(map(right_letter, drawn))
    ranks = Counter(right_letter(sorted(options, key=lambda option: option.value)) for options in drawn)
    assert all(70 < counts[letter] < 130 for counts in (letters, ranks) for letter in "ABCD")


def test_a_verdict_offers_its_own_words():
    options = choices_for(wheel(find=["flywheel_needed"]), 5, Tolerance(), "")["flywheel_needed"]
    assert [(option.value, option.right) for option in options] == [(True, True), (False, False)]


@pytest.mark.parametrize("raw", [1, MOST_CHOICES + 1, "4", 4.0, True])
def test_a_bad_count_is_refused(raw):
    with pytest.raises(Refusal, match="choices"):
        checked_count(raw)


@pytest.mark.parametrize("name", library_paths())
def test_every_exercise_has_options_that_cannot_be_mistaken_for_each_other(name):
    solved, tolerance = draw(load_exercise(name)).solved, Tolerance(0.02)
    choices = choices_for(solved, 5, tolerance, name)
    assert choices_from(json.loads(json.dumps(choices_json(choices), allow_nan=False))) == choices
    for asked, answer in solved.answers.items():
        options = choices[asked]
        assert len(options) == 5 or isinstance(answer.si, (bool, str))
        assert [tolerance.accepts(answer, option.value, 2) for option in options] == [each.right for each in options]
        assert len({with_value(answer, option.value).text("en") for option in options}) == len(options)
    assert not page_faults([*choice_blocks(solved, choices, "es"), *explanation_blocks(solved, choices, "es")])
