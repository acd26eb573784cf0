"""Multiple choice."""

import json
import math
import re
from collections import Counter, defaultdict
from functools import cache
from itertools import product
from statistics import fmean

import pytest

from derive.classroom.answers.tolerance import Tolerance, with_value
from derive.classroom.choices.blocks import explanation_blocks, offered, shown
from derive.classroom.choices.distractors import OptionSpread
from derive.classroom.choices.options import (
    MOST_CHOICES,
    ComputedOption,
    checked_count,
    choices_for,
    choices_from,
    choices_json,
    right_letter,
)
from derive.classroom.choices.roundness import roundness
from derive.classroom.marking.one_problem import mark_problem
from derive.document.tree import Document
from derive.errors import Refusal
from derive.problems.exercise import load_exercise
from derive.problems.seeded_random import SeededRandom
from derive.problems.variants import deal, draw
from derive.relations.quantity import SIGNED, Range
from derive.writers.terminal import to_terminal
from tests.core.toys import solve_toy, toy
from tests.marking.guessing import chances, is_most_moderate
from tests.marking.samples import WHEEL, answer, polar, wheel
from tests.support import numerical_entries, page_faults


def letter_of(options, slip):
    return "ABCDEFGH"[[option.slip for option in options].index(slip)]


def for_a_class(solved, students, count=4, tolerance=0.01, seed="seed"):
    """Each student's options for one problem, whose slips are worked out once."""
    vars(solved)["slips"] = cache(solved.slips)
    return [choices_for(solved, count, Tolerance(tolerance), f"{seed}/{number:03}") for number in range(students)]


@cache
def example(name):
    return draw(load_exercise(name)).solved


def uneven_wheel(**changes):
    return wheel(given=WHEEL["given"] | {"mean_speed": "97 rad/s"}, **changes)


def rank(options):
    return right_letter(sorted(options, key=lambda option: option.value))


def printed(solved, name, options):
    return [shown(solved.answers[name], option).text("en") for option in options]


def test_wrong_options_come_from_slips_and_the_solution_says_which():
    solved = uneven_wheel(find=["flywheel_inertia"])
    papers = for_a_class(solved, 16)
    slipped = [(paper, each) for paper in papers for each in paper["flywheel_inertia"] if each.slip]
    assert len({id(paper) for paper, _ in slipped}) >= 8
    choices, doubled = next(pair for pair in slipped if pair[1].value == pytest.approx(2 * 400 / 0.02 / 97**2))
    options, words = choices["flywheel_inertia"], solved.models[0].catalogue.slips[doubled.slip].text.text("en")
    page = " ".join(to_terminal(Document("", tuple(explanation_blocks(solved, choices, "en"))), 200, False).split())
    assert f"{right_letter(options)}) 2.126 kg·m². Correct." in page
    assert f"{letter_of(options, doubled.slip)}) 4.251 kg·m². {words}" in page


def test_letters_are_marked_like_the_values_that_they_stand_for():
    solved = wheel()
    choices = {
        "flywheel_inertia": (
            ComputedOption(1.0),
            ComputedOption(200.0, slip="speed_not_squared"),
            ComputedOption(2.0, right=True),
        ),
        "diameter": (
            ComputedOption(0.4 * 100**0.25, slip="speed_not_squared"),
            ComputedOption(0.4, right=True),
            ComputedOption(0.3),
        ),
    }

    def marked(*cells):
        marks = mark_problem(solved, dict(zip(choices, cells, strict=True)), choices=choices)
        return [mark.status for mark in marks.values()]

    assert marked("(c)", "B.") == ["correct", "correct"]
    assert marked("B", "A") == ["slip", "follow_through"]
    assert marked("G", "A, B") == ["unreadable", "unreadable"]
    assert marked("2", "") == ["correct", "blank"]


@pytest.mark.parametrize("name", ["watt-height", "saw-frame-disc", "four-strokes-gross-areas", "porter-speed-range"])
def test_over_a_class_each_answer_is_as_often_at_each_rank_and_letter(name):
    dealt = deal(load_exercise(name), [f"{number:03}" for number in range(1, 17)], 3)
    papers = [choices_for(variant.solved, 4, Tolerance(), f"3/{student}") for student, variant in dealt.items()]
    for asked in papers[0]:
        for place in (rank, right_letter):
            counts = Counter(place(paper[asked]) for paper in papers)
            assert all(3 <= counts[letter] <= 5 for letter in "ABCD"), (asked, counts)
    assert any(option.slip for paper in papers for options in paper.values() for option in options)


def test_the_letter_says_nothing_of_the_rank_whatever_the_ids_are():
    solved = solve_toy(toy(["y = 2*x"], "x:m y:m"), ["y"], x="0.2 m")
    drawn = [choices_for(solved, 4, Tolerance(), f"{seed}x")["y"] for seed in range(480)]
    pairs = Counter((right_letter(options), rank(options)) for options in drawn)
    assert len(pairs) == 16 and all(15 <= count <= 45 for count in pairs.values())


def test_no_way_of_guessing_beats_chance_in_the_library_and_most_questions_still_offer_a_slip():
    hits, asked, with_slips, moderate = defaultdict(Counter), Counter(), [], []
    for name in (entry.name for entry in numerical_entries()):
        solved = example(name)
        for choices in for_a_class(solved, 8, seed=name):
            for key, options in choices.items():
                value = solved.answers[key].si
                if isinstance(value, (bool, str)):
                    continue
                is_round = isinstance(value, float) and roundness(solved.answers[key].value)
                texts, right = printed(solved, key, options), ord(right_letter(options)) - ord("A")
                moderate.append(is_most_moderate(texts, right))
                for kind in ("all", "round" if is_round else type(value).__name__):
                    asked[kind] += 1
                    hits[kind].update(chances(texts, right))
                if any(key in wrong for _, wrong in solved.slips()):
                    with_slips.append(any(option.slip for option in options))
    # Whether a phasor's angle is above or below its opposite's is settled by the problem, in so few problems.
    del hits["complex"]["max angle"], hits["complex"]["min angle"]
    for kind, most in (("all", 0.27), ("float", 0.28), ("complex", 0.29), ("round", 0.31), ("tuple", 0.36)):
        hunch, count = hits[kind].most_common(1)[0]
        assert count / asked[kind] < most, (kind, hunch)
    assert fmean(with_slips) > 0.6
    assert fmean(moderate) < 0.3


@pytest.mark.parametrize(
    ("value", "look"),
    [
        (0.03, r"0\.0*[1-9]0*"),
        (1500, r"[1-9]50+(\.0)?|[1-9]\.500e4"),
        (-240, r"-[1-9][2468]0*(\.0+)?"),
        (187.5, r"\d\d(\d\.|\.\d)5"),
    ],
)
def test_the_options_of_a_round_answer_are_as_round(value, look):
    for values in OptionSpread(answer(float(value)), SIGNED, 4, Tolerance()).layouts([], SeededRandom("")):
        assert all(re.fullmatch(look, shown(answer(1.0), ComputedOption(each)).text("en")) for each in values), values


def test_a_familiar_multiple_of_pi_is_among_others():
    for values in OptionSpread(answer(50 * math.pi, "rad/s"), Range(), 4, Tolerance()).layouts([], SeededRandom("")):
        assert [each / math.pi for each in values] == pytest.approx([round(each / math.pi, -1) for each in values])


@pytest.mark.parametrize(
    ("right", "allowed", "slips", "low", "high"),
    [
        (answer(0.8312), Range(0, 1), [1.6624, 0.4156], 0, 1),
        (answer(0.985), Range(0, 1), [], 0, 1),
        (answer(81.37, "%"), SIGNED, [1.2], 0, 1),
        (answer(-13.831), SIGNED, [13.831], -math.inf, 0),
        (answer(351.27, "deg", period=360), SIGNED, [math.radians(171.27)], 0, math.tau),
        (answer(2), Range(), [], 0, 5),
    ],
)
def test_no_option_can_be_ruled_out_by_its_range_or_sign(right, allowed, slips, low, high):
    layouts = OptionSpread(right, allowed, 4, Tolerance()).layouts(slips, SeededRandom(""))
    assert layouts and all(len(values) == 4 and low < min(values) and max(values) < high for values in layouts)


@pytest.mark.parametrize("slip", [87.5612 - 20, 100 - 87.5612, 60.0])
def test_a_slip_whose_digits_would_point_to_the_right_option_is_left_out(slip):
    layouts = OptionSpread(answer(87.5612), Range(), 4, Tolerance()).layouts([slip], SeededRandom(""))
    assert not any(value == pytest.approx(slip) for values in layouts for value in values)


def test_options_are_found_for_any_value_range_and_tolerance():
    luck = SeededRandom("any")
    rights = [answer(value, "m") for value in (0.0, 1e-9, 0.1, -7.0, 0.99, 123456.789, (), (0.0, 0.0), (1.0, -2.5))]
    rights += [answer(value) for value in (0, 1, 19, 20, 1000, 0j, polar(50, 90), polar(3.3217, 17.2))]
    rights += [answer(value, "deg", period=360) for value in (0.0, 90.0, 359.9, (0.0, 180.0))]
    for right, count, width in product(rights, (2, 3, 5, 8), (0.0001, 0.01, 0.25)):
        tolerance = Tolerance(width, math.radians(min(100 * width, 15)))
        for values in OptionSpread(right, luck.pick([SIGNED, Range(), Range(0, 1)]), count, tolerance).layouts(
            [], luck
        ):
            assert len({with_value(right, value).text("en") for value in values}) == count, (right, values)
            assert [tolerance.accepts(right, value, 2) for value in values] == [True] + [False] * (count - 1)


def test_the_options_of_a_diameter_are_twice_those_of_its_radius():
    for choices in for_a_class(uneven_wheel(find=["radius", "diameter"]), 8):
        radii, diameters = (sorted(option.value for option in options) for options in choices.values())
        assert diameters == pytest.approx([2 * each for each in radii])


def test_a_verdict_offers_its_own_words_in_either_order():
    papers = for_a_class(wheel(find=["flywheel_needed"]), 8, count=5)
    orders = Counter(tuple((each.value, each.right) for each in paper["flywheel_needed"]) for paper in papers)
    assert orders == {((True, True), (False, False)): 4, ((False, False), (True, True)): 4}


@pytest.mark.parametrize("raw", [1, MOST_CHOICES + 1, "4", 4.0, True])
def test_a_bad_count_is_refused(raw):
    with pytest.raises(Refusal, match="choices"):
        checked_count(raw)


@pytest.mark.parametrize("name", [entry.name for entry in numerical_entries()])
def test_every_exercise_has_options_that_cannot_be_mistaken_for_each_other(name):
    solved, tolerance = example(name), Tolerance(0.02)
    choices = choices_for(solved, 5, tolerance, name)
    assert choices_from(json.loads(json.dumps(choices_json(choices), allow_nan=False))) == choices
    for asked, right in solved.answers.items():
        options = choices[asked]
        assert len(options) == 5 or isinstance(right.si, (bool, str))
        assert [tolerance.accepts(right, option.value, 2) for option in options] == [each.right for each in options]
        assert len({with_value(right, option.value).text("en") for option in options}) == len(options)
    assert not page_faults([*offered(solved, choices, "es").values(), *explanation_blocks(solved, choices, "es")])
