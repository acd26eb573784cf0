"""Right answers earn their points however they are written, and the teacher hears of a unit in doubt."""

import csv
import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from derive.classroom.marking.one_problem import mark_problem
from derive.cli import derive
from derive.problems.exercise import exercise_from, load_exercise
from derive.problems.variants import draw

DATA = Path(__file__).with_name("data")


def graded(folder, exercise, answers, count):
    made = CliRunner().invoke(derive, ["exam", str(exercise), f"--variants={count}", "--format=tex", f"--out={folder}"])
    assert made.exit_code == 0, made.output
    run = CliRunner().invoke(derive, ["grade", str(folder), str(answers), "--json", "--format=tex"])
    return [json.loads(line) for line in run.stdout.splitlines()], run.stderr


def test_textbook_units_earn_full_marks(tmp_path):
    (result,), _ = graded(tmp_path / "exam", DATA / "marked.toml", DATA / "marked-answers.csv", 1)
    assert (result["points"], result["out_of"]) == (10, 10)


def test_every_typed_cell_is_right(tmp_path):
    results, _ = graded(tmp_path / "exam", DATA / "fixed.toml", DATA / "typed-answers.csv", 5)
    names = ("1.energy_fluctuation", "1.min_acceleration", "1.motor_torque")
    assert [result["answers"][name]["status"] for result in results for name in names] == ["correct"] * 15


def test_a_unit_in_doubt_or_of_another_kind_is_named_to_the_teacher(tmp_path):
    cells = {"1.max_speed": "5.075 r/s", "1.flywheel_inertia": "81.06 kg", "1.gd2": "324.2 whatsits"}
    with (tmp_path / "answers.csv").open("w", newline="") as file:
        csv.writer(file).writerows([["id", *cells], ["001", *cells.values()]])
    (result,), warnings = graded(tmp_path / "exam", DATA / "marked.toml", tmp_path / "answers.csv", 1)
    assert [result["answers"][name]["status"] for name in cells] == ["unreadable", "wrong", "unreadable"]
    for name, cell in cells.items():
        assert any(cell in line and name in line and "001" in line for line in warnings.splitlines()), cell


@pytest.mark.parametrize(
    ("name", "cell", "status"),
    [
        ("speed_tolerance", "+/- 1,5 %", "correct"),
        ("max_speed", "±304.5 rpm", "unreadable"),
        ("max_speed", "31.89 1/s", "unreadable"),
        ("max_speed", "Ans: 304.5 U/min", "correct"),
        ("max_speed", "3.045e-1", "wrong"),
        ("flywheel_inertia", "8.266 kgf·m·s²", "correct"),
        ("flywheel_inertia", "I ≈ 1924 lb-ft²", "correct"),
    ],
)
def test_statuses(name, cell, status):
    solved = draw(load_exercise(str(DATA / "marked.toml"))).solved
    assert mark_problem(solved, {name: cell})[name].status == status


def test_a_drawn_value_is_not_queried_under_a_decimal_comma():
    given = {"energy_fluctuation": {"from": "1,121 kJ", "to": "1,129 kJ", "step": "0,001 kJ"}, "irregularity": "0,02"}
    table = {"model": "flywheel.energy", "find": ["flywheel_inertia"], "decimal": ","}
    for speed, count in (("1455 rpm", 0), ("1.455 rpm", 1)):
        solved = draw(exercise_from(table | {"given": given | {"mean_speed": speed}})).solved
        assert sum("was read as" in warning.text("en") for warning in solved.warnings) == count


def test_an_expression_sees_a_given_as_its_model_does():
    given = {"energy_fluctuation": "100 ft-lb", "mean_speed": "300 rpm", "irregularity": "= energy_fluctuation/(10 kJ)"}
    variant = draw(exercise_from({"model": "flywheel.energy", "find": ["flywheel_inertia"], "given": given}))
    assert variant.table["given"]["irregularity"] == pytest.approx(0.01356)
