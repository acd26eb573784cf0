"""A given that takes several values."""

import json
import math

import pytest
from click.testing import CliRunner

import derive
from derive.cli.solve import command
from derive.problems.exercise import exercise_from
from derive.problems.variants import deal, draw

WATT = {"model": "governor.pendulum", "find": "height", "given": {"kind": "watt", "speed": ["40 rpm", "60 rpm"]}}
PORTER = {"kind": "porter", "ball_mass": "3 kg", "height": "193 mm"}


def height(rpm):
    return pytest.approx(9810 / (rpm * math.pi / 30) ** 2)


def watt(speed, **more):
    return derive.solve("governor.pendulum", "height", kind="watt", speed=speed, **more)


@pytest.mark.parametrize(
    ("speed", "speeds"),
    [
        (["40 rpm", "75 rpm"], [40, 75]),
        ({"each": ["40 rpm", "75 rpm"]}, [40, 75]),
        ("40..60 rpm", range(40, 61, 2)),
        ("40 rpm .. 65 rpm step 10 rpm", [40, 50, 60]),
        ("60..40.5 rpm, paso 9.75", [60, 50.25, 40.5]),
    ],
)
def test_each_value_is_solved(speed, speeds):
    solution = watt(speed)
    assert [each.answers["height"].to("mm") for each in solution.table.values()] == list(map(height, speeds))
    assert solution.answers["height"].to("mm") == height(speeds[0])


@pytest.mark.parametrize(
    ("typed", "language", "speeds"),
    [
        ("[40,50,75] rpm", "en", [40, 50, 75]),
        ("[40 rpm,50 rpm]", "en", [40, 50]),
        ("[40,5; 50] rpm", "es", [40.5, 50]),
        ("40..40,25 rpm paso 0,125", "es", [40, 40.125, 40.25]),
    ],
)
def test_on_the_command_line(typed, language, speeds):
    words = ["governor.pendulum", "kind=watt", f"speed={typed}", "--find", "height", "--json", "--lang", language]
    rows = json.loads(CliRunner().invoke(command, words).output)["table"]["rows"]
    assert [row["given"] for row in rows] == [{"value": pytest.approx(each), "unit": "rpm"} for each in speeds]
    assert [row["answers"]["height"]["value"] for row in rows] == list(map(height, speeds))


def test_a_comma_that_may_be_decimal_is_not_guessed_at():
    words = ["governor.pendulum", "kind=watt", "speed=[40,5, 50] rpm", "--json"]
    assert json.loads(CliRunner().invoke(command, words).output)["error"]["kind"] == "invalid"


def test_a_refused_value_has_a_row_that_says_why():
    solution = derive.solve("governor.pendulum", "sleeve_mass", speed=["40 rpm", "180 rpm"], **PORTER)
    assert solution.table["40 rpm"].kind == "unphysical"
    table = solution.as_dict()["table"]
    assert (table["given"], table["worked"], table["rows"][0]["error"]["kind"]) == ("speed", 1, "unphysical")
    assert "would be −1.964 kg" in str(solution)


def test_with_no_answer_at_all_the_problem_is_refused():
    with pytest.raises(derive.Refusal, match="must be at least 0"):
        derive.solve("governor.pendulum", "sleeve_mass", speed=["30 rpm", "40 rpm"], **PORTER)


@pytest.mark.parametrize("suffix", ["html", "md", "tex", "pdf"])
def test_the_graph_follows_the_table(tmp_path, suffix):
    watt("40..80 rpm").save(path := tmp_path / f"watt.{suffix}")
    if suffix == "pdf":
        assert path.read_bytes().startswith(b"%PDF")
    else:
        text = path.read_text()
        assert text.index("takes 11 values") < text.index("139.8") < text.rindex("against equilibrium speed")


def test_a_value_inside_a_row_with_a_maximum_at_each():
    given = {
        "shafts": [{"name": "A", "inertia": "2 kg*m^2"}, {"name": "B", "inertia": "32 kg*m^2"}],
        "stages": [{"name": "gears", "from": "A", "to": "B"}],
        "motors": [{"name": "motor", "shaft": "A", "torque": ["100 N*m", "80 N*m"]}],
    }
    name = "starting_acceleration.B"
    solution = derive.solve("drivetrain.steady", name, maximise=name, **given)
    assert [each.answers[name].value for each in solution.table.values()] == pytest.approx([6.25, 5])


def test_a_part_that_replaces_the_given_keeps_its_own():
    parts = [{"find": "height"}, {"find": "height", "given": {"speed": "50 rpm"}}]
    exercise = exercise_from({"model": WATT["model"], "given": WATT["given"], "parts": parts})
    rows = draw(exercise, tables=True).solved.json("en")["table"]["rows"]
    found = [[answer["value"] for answer in row["answers"].values()] for row in rows]
    assert found == [[height(40), height(50)], [height(60), height(50)]]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"speed": "1..1000 rpm step 1"}, "from 2 to 101 values"),
        ({"speed": "40..50 rpm step 20"}, "from 2 to 101 values"),
        ({"speed": "40..40 rpm"}, "two different ends"),
        ({"speed": "4 rad/s..80 rpm"}, "one unit"),
        ({"speed": {"each": []}}, "two or more"),
        ({"speed": ["40 rpm"]}, "speed"),
        ({"speed": "40..80 rpm", "gravity": ["9.8 m/s^2", "1.6 m/s^2"]}, "only one given"),
    ],
)
def test_limits(given, words):
    with pytest.raises(derive.Refusal, match=words):
        watt(**given)


def test_a_list_that_the_model_reads_is_never_taken_for_one():
    given = {"shafts": [{"name": "A", "inertia": "2 kg*m^2"}]}
    with pytest.raises(derive.Refusal, match="a curve is a list"):
        derive.solve("drivetrain.steady", motors=[{"name": "m", "shaft": "A", "torque": ["0 rpm", "5 N*m"]}], **given)
    assert not watt("40 rpm").table


def test_an_exam_refuses_it_by_name():
    with pytest.raises(derive.Refusal, match="speed takes several values"):
        deal(exercise_from(WATT), ["1", "2"])
