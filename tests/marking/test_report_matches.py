"""Papers whose wrong answers are another variant's right ones."""

import pytest

from derive.classroom.marking.answer_table import AnswerCell
from derive.classroom.results.report import report_document
from derive.classroom.results.report_matches import matched_papers
from derive.writers.save import render
from tests.exams.support import Course
from tests.marking.simulated import Sitting

EXERCISES = ("saw-frame-disc", "porter-sticking-sleeve", "grinding-wheel-one-plane")
# Both results grow with the load, and in different ways; neither is worked from the other.
BRACKET = """
[quantities]
force = { symbol = "F", unit = "N", name = "load" }
mass = { symbol = "m", unit = "kg", name = "mass" }
acceleration = { symbol = "a", unit = "m/s^2", name = "acceleration" }
preload = { symbol = "P", unit = "N", name = "preload" }
bolt = { symbol = "B", unit = "N", name = "bolt force" }
length = { symbol = "L", unit = "m", name = "span" }
moment = { symbol = "M", unit = "N*m", name = "moment" }

[[relations]]
equation = "force = mass * acceleration"
reason = "Newton."
[[relations]]
equation = "moment = force * length"
reason = "Moments."
[[relations]]
equation = "bolt = force + preload"
reason = "Forces."
"""
LIFT = """
model = "bracket.toml"
find = ["moment", "bolt"]

[given]
mass = { from = "100.1 kg", to = "400 kg", step = "0.1 kg" }
acceleration = { from = "1.01 m/s^2", to = "4 m/s^2", step = "0.01 m/s^2" }
length = "1.37 m"
preload = "777 N"
"""


def sat(folder, students, *problems):
    course = Course(folder)
    course.write("bracket.toml", BRACKET)
    course.write("lift.toml", LIFT)
    course.problems(*problems)
    return Sitting.of(folder / "quiz.toml", course.out, students)


@pytest.fixture(scope="module")
def sitting(tmp_path_factory):
    return sat(tmp_path_factory.mktemp("course"), 16, *(f'exercise = "{name}"' for name in EXERCISES))


def named(sitting, cells):
    found = matched_papers(sitting.marked(cells).results, sitting.manifest.students)
    return {match.result.id: match.other.id for match in found}


@pytest.mark.parametrize("figures", [3, 4, 6])
def test_a_paper_with_another_variants_answers_is_named(sitting, figures):
    assert named(sitting, sitting.honest(0) | {"003": sitting.cells("011", figures=figures)}) == {"003": "011"}


def test_so_is_one_problem_from_the_variant_of_an_absent_student(sitting):
    cells = sitting.honest(1)
    del cells["011"]
    cells["003"] = sitting.cells("003") | {name: cell for name, cell in sitting.cells("011").items() if name[0] == "2"}
    assert named(sitting, cells) == {"003": "011"}


def test_readings_that_nobody_has_looked_at_are_no_evidence(sitting):
    assert not named(
        sitting, {"003": {name: AnswerCell(cell, state="review") for name, cell in sitting.cells("011").items()}}
    )


def test_one_answer_is_no_evidence(sitting):
    name = "1.energy_fluctuation"
    assert not named(sitting, {"003": sitting.cells("003") | {name: sitting.cells("011", figures=8)[name]}})


def test_nor_are_two_that_one_wrong_number_explains(tmp_path):
    sitting = sat(tmp_path, 4, 'exercise = "lift.toml"')
    cells = {"001": sitting.cells("002", figures=8)}
    assert [answer.status for answer in sitting.marked(cells).results[0].answers] == ["wrong", "wrong"]
    assert not named(sitting, cells)


@pytest.mark.parametrize("seed", range(2, 5))
def test_an_honest_class_has_nobody_named(sitting, seed):
    assert not named(sitting, sitting.honest(seed))


def test_nor_has_one_of_300_in_which_coincidences_abound(tmp_path):
    sitting = sat(tmp_path, 300, *(f'exercise = "{name}.toml"' for name in ("wheel", "lift")))
    results = sitting.marked(sitting.honest(0, abilities=(0, 0.3))).results
    keys = [result.answers[1].key.value for result in results]
    wrong = [float(result.answers[1].typed.text) for result in results if result.answers[1].status == "wrong"]
    assert sum(any(abs(value / key - 1) < 0.01 for key in keys) for value in wrong) > 25
    assert not matched_papers(results, sitting.manifest.students)


def test_letters_are_evidence_when_there_are_enough(tmp_path):
    sitting = sat(tmp_path, 5, *(f'exercise = "{name}"\nchoices = 6' for name in EXERCISES))
    assert not named(sitting, sitting.honest(0))
    assert named(sitting, sitting.honest(0) | {"002": sitting.cells("005")}) == {"002": "005"}


def test_the_report_shows_the_evidence_and_accuses_nobody(sitting):
    theirs = sitting.cells("011")
    grades = sitting.marked({"003": theirs})
    english, spanish = (render(report_document(grades, sitting.manifest, each), "md").decode() for each in ("en", "es"))
    assert "Paper of 003, and variant 011" in english and theirs["1.energy_fluctuation"] in english
    assert "Examen de 003 y variante 011" in spanish
    assert not any(
        word in (english + spanish).lower() for word in ("copi", "copy", "cheat", "fraud", "plagi", "suspic")
    )
