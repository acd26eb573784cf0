"""Tables of answers that could be misread without a word."""

import json

import pytest
from click.testing import CliRunner

from derive.cli import derive

EXERCISE = """
model = "flywheel.energy"
find = ["total_inertia", "max_speed"]
given = { energy_fluctuation = "100 J", mean_speed = "100 rad/s", irregularity = 0.02 }
"""


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("odd")
    (folder / "wheel.toml").write_text(EXERCISE)
    (folder / "class.csv").write_text("id,name\n11,Ann Lee\n12,Bob Ray\n")
    exam = ["exam", f"{folder}/wheel.toml", f"--roster={folder}/class.csv", f"--out={folder}/out", "--format=tex"]
    assert CliRunner().invoke(derive, exam).exit_code == 0

    def grade(*lines):
        (folder / "answers.csv").write_text("\n".join(lines))
        run = CliRunner().invoke(derive, ["grade", f"{folder}/out", f"{folder}/answers.csv", "--json", "--format=tex"])
        said = run.output + str(run.exception or "")
        return [json.loads(line).get("points") for line in run.stdout.splitlines()], said

    return grade


def test_a_quiz_of_google_forms(graded):
    header = "id,1.total_inertia [kg*m^2],1.total_inertia [kg*m^2] [Score],1.max_speed,1.max_speed [Feedback]"
    assert graded(header, "11,0.5,-- / 0,964.5,", "12,0.5,-- / 0,964.5,")[0] == [10, 10]


def test_a_spare_heading_does_not_hide_a_decimal_comma(graded):
    header = "id,1.total_inertia,1.max_speed,Comments"
    assert "decimal comma" in graded(header, "11,0,5,964.5", "12,0.5,964.5")[1]
    assert graded(header, "11,0.5,964.5,2 sheets", "12,0.5,964")[0] == [10, 10]
    assert graded(header, "11,0.5,964,late", "12,0.5,964")[0] == [10, 10]


def test_a_row_without_answers_is_named(graded):
    points, said = graded("id,1.total_inertia,1.max_speed", "11,0.5,964.5", "12,,")
    assert points == [10, 0]
    assert "a row but no answers for 12," in said


def test_a_name_that_nobody_has(graded):
    assert "made out to “Rob Ray”" in graded("name,1.total_inertia", "Ann Lee,0.5", "Rob Ray,0.5")[1]
