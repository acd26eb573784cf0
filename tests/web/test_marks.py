"""The page's script marks as `derive grade` does, from bands that were worked out beforehand."""

import cmath
from dataclasses import replace

import pytest

from derive.classroom.answers.tolerance import Tolerance, with_value
from derive.classroom.answers.typed import key_cell
from derive.classroom.marking.one_problem import mark_problem
from derive.web import library
from derive.web.bands import verdicts
from derive.web.pages import asset, marked_up
from derive.web.practice import marking_key
from tests.support import numerical_entries
from tests.support import solved as solved_with

JUDGE = "([key, tries]) => tries.map(([name, kind, texts]) => judged(texts, kind, key.answers[name], key))"


@pytest.fixture(scope="module")
def judge(browser):
    page = browser.new_page()
    page.add_script_tag(content=asset("practice.js"))
    return lambda solved, tries: page.evaluate(JUDGE, [marking_key(solved, Tolerance(), "en"), tries])


def attempts(answer, slips):
    """Values on both sides of each edge, and every slip."""
    if options := verdicts(answer):
        return options
    factors = [1, 1.009, 0.989, 1.04, -1, 1000, 0]
    if isinstance(answer.si, tuple):
        return [*(tuple(item * factor for item in answer.si) for factor in factors), (*answer.si, 1.0), *slips]
    turns = [cmath.rect(1, angle) for angle in (0.016, -0.019, 2)] if isinstance(answer.si, complex) else []
    return [*(answer.si * factor for factor in (*factors, *turns)), *slips]


def one_exercise_of_each_model():
    return list({entry.model: entry.name for entry in numerical_entries()}.values())


@pytest.mark.parametrize("exercise", one_exercise_of_each_model())
def test_the_script_agrees_with_the_marker(judge, exercise):
    solved = replace(library.variant_of(exercise, 1).solved)
    slips = solved.slips()
    vars(solved)["slips"] = lambda: slips  # The marker would work them out again for every try.
    tries, marks = [], []
    for name, answer in solved.answers.items():
        kind = {complex: "phasor", tuple: "list"}.get(type(answer.si), "number")
        for value in attempts(answer, [wrong[name] for _, wrong in slips if name in wrong]):
            cell = key_cell(with_value(answer, value))
            texts = [str(verdicts(answer).index(value))] if verdicts(answer) else [cell, *[""] * (kind == "phasor")]
            if kind != "phasor" or "@" in cell or value == answer.si:
                tries.append([name, kind, texts])
                marks.append(mark_problem(solved, {name: cell})[name])
    for attempt, (status, feedback, *_), mark in zip(tries, judge(solved, tries), marks, strict=True):
        assert status == mark.status, attempt
        assert feedback.startswith(str(marked_up(mark.feedback.inlines("en")))), attempt


def test_numbers_are_read_as_students_type_them(judge):
    solved = solved_with(
        "flywheel.energy",
        ["mean_speed", "flywheel_inertia"],
        max_speed="1515 rpm",
        min_speed="1485 rpm",
        energy_fluctuation="471.2 J",
    )
    wanted = {
        "mean_speed": {
            "correct": [
                "1500",
                "1,500",
                "1.500",
                "1 500",
                "1,500.0",
                "1.5e3",
                "1,5·10^3",
                "1.5 × 10³",
                "n = 1500 r.p.m.",
                "157.1 rad/s",
                "25 Hz",
                "3000/2",
                "1500 1/min",
                "+1500",
            ],
            "wrong": ["1.5", "−1500", "1500 rad/s", "0"],
            "unreadable": ["abc", "1500 kg", "15 00", "1,2,3", "1/0", "1e999", "1500 constructor", "1400+100", "<b>"],
        },
        "flywheel_inertia": {
            "correct": ["0,955", ".955", "0.955 kg·m²", "0.955 kg m^2", "9549 kg*cm2"],
            "wrong": ["955"],
        },
    }
    for name, by_status in wanted.items():
        texts = {text: status for status, each in by_status.items() for text in each}
        got = judge(solved, [[name, "number", [text]] for text in texts])
        assert {text: mark[0] for text, mark in zip(texts, got, strict=True)} == texts


def test_a_rate_is_taken_however_it_is_spelt(judge):
    solved = solved_with("flywheel.press", ["operation_rate"], power="3 kW", operation_energy="6 kJ")
    texts = ["30", "30 min⁻¹", "30 min^-1", "30 1/min", "0,5 s⁻¹"]
    marks = judge(solved, [["operation_rate", "number", [text]] for text in texts])
    assert [status for status, *_ in marks] == ["correct"] * len(texts)
