"""A problem survives the trip through the form's fields, its address and its file."""

import tomllib
from urllib.parse import parse_qsl

import pytest

from derive.errors import Refusal
from derive.problems.problem import problem_from
from derive.web.draft import DEEPEST_NAME, MOST_FIELDS, MOST_VALUES, draft_from, draft_of, problem_file
from derive.web.entries import in_print, text_of, value_from


def table_of(query, language="en"):
    return draft_from(parse_qsl(query, keep_blank_values=True), language).table()


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1500 rpm", "1500 rpm"),
        ("5 g; 7,5 g", ["5 g", "7,5 g"]),
        ("5 g\n\n10 g", ["5 g", "10 g"]),
        ("0°; 600 Nm\n360°; 0 Nm;", [["0°", "600 Nm"], ["360°", "0 Nm"]]),
        ("0°\t600 Nm\r\n360°\t0 Nm", [["0°", "600 Nm"], ["360°", "0 Nm"]]),
        ('{ linear = "2 N*m/rpm" }', {"linear": "2 N*m/rpm"}),
    ],
)
def test_a_field_is_read_by_its_lines_and_cells(text, value):
    assert value_from(text) == value


@pytest.mark.parametrize("value", [[], [["a", "b"]], [["a"], ["b"]], "a; b", "[x]", 'say "hi"\nnow', [{}, {"a": 1}]])
def test_what_lines_cannot_say_is_written_as_in_a_file(value):
    assert value_from(text_of(value)) == value


def test_printing_changes_the_spelling_and_no_digit():
    given = ["0.125 kg*m^2", "8 um @ 60.5 deg", 1.5e-05, "1/3", "motor_1.5", "1,500.25 N", True]
    assert in_print(given, "es") == ["0,125 kg·m²", "8 µm ∠ 60,5°", "1,5e-05", "1/3", "motor_1.5", "1,500.25 N", True]


def test_rows_names_parts_and_notation_each_have_their_place():
    query = (
        "model=m&masses.7.mass=2 kg&masses.3.mass=1 kg&masses.9.mass=&correction.1=5 g&influence.1.2=3&units.power=CV"
        "&d.find=y&d.without=p, q&b.find=x,z&b.find=x&b.shape=rim&c.shape="
    )
    assert table_of(query) == {
        "model": "m",
        "given": {
            "masses": [{"mass": "1 kg"}, {"mass": "2 kg"}],
            "correction": {"1": "5 g"},
            "influence": {"1": {"2": "3"}},
        },
        "parts": [{"find": ["x", "z"], "given": {"shape": "rim"}}, {"find": ["y"], "without": ["p", "q"]}],
        "units": {"power": "CV"},
    }


def test_an_awkward_problem_comes_back_from_its_address_and_its_file():
    table = {
        "model": "m",
        "given": {
            "shafts": [{"name": 'eje "ñ" & co', "torque": {"linear": "2 N·m/rpm"}}, {"name": "1"}],
            "steady_speed": {"1": {"start up": "5 rpm"}},
            "curve": [["0°", "1 N"], ["90°", "2 N"]],
        },
        "parts": [{"find": ["a"]}, {"model": "n", "find": ["b"], "given": {"shafts": {"1": {"inertia": "2"}}}}],
        "symbols": {"speed": "\\Omega"},
    }
    back = table_of(draft_of(problem_from(table), "en").query())
    assert back == table == tomllib.loads(problem_file(back))


def test_changing_language_keeps_what_a_comma_meant():
    draft = draft_from([("model", "m"), ("radius", "1,125 m"), ("bad", "[1,125")], "es")
    assert draft.in_language("en").top.given == {"radius": "1.125 m", "bad": "[1,125"}


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("a_b=1&a_b=2", "twice"),
        ("ab=1&ab.c=2", "twice"),
        ("ab.c=2&ab=1", "twice"),
        ("curve=[1, ", "curve: what starts with a bracket"),
        ("curve=" + "[" * 5000, "curve: what starts with a bracket"),
        ("xy" + ".z" * DEEPEST_NAME + "=1", f"more than {DEEPEST_NAME} parts"),
        ("&".join(f"x{n}=1" for n in range(MOST_FIELDS + 1)), f"up to {MOST_FIELDS} fields"),
        ("xy=" + "1;" * (MOST_VALUES + 1), f"up to {MOST_VALUES} values"),
    ],
    ids=lambda text: text[:20],
)
def test_an_address_that_is_no_problem_is_refused(query, words):
    with pytest.raises(Refusal, match=words):
        table_of(query)
