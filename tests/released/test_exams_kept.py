"""Exams that the release set give the same data, answers and marks. `record.py` made the records.

Between them they set every exercise of its library. Select a topic with `-k flywheel`, and teachers' models with
`-k own`.
"""

import csv
import json
import lzma
import tempfile
from functools import cache
from pathlib import Path

import pytest

from derive.classroom.exams.manifest import read_manifest
from derive.classroom.marking.one_problem import ProblemMarker
from derive.problems.exercise import exercise_from
from derive.problems.variants import deal
from tests.authoring.support import run
from tests.released.records import RECORDED, TOPICS
from tests.support import same_answer


def rows_of(topic, name):
    with (RECORDED / topic / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def unpacked(topic, folder):
    (folder / "manifest.json").write_bytes(lzma.decompress((RECORDED / topic / "manifest.json.xz").read_bytes()))
    return folder


@cache
def manifest_of(topic):
    with tempfile.TemporaryDirectory() as folder:
        return read_manifest(unpacked(topic, Path(folder)))


def entries_of(topic, exercise):
    """By student. An exercise is first set without options."""
    return {
        paper.id: next(entry for entry in paper.problems if entry.exercise == exercise)
        for paper in manifest_of(topic).students
    }


def data_of(problem):
    return problem.get("given"), [part.get("given") for part in problem.get("parts", ())]


each_exercise = pytest.mark.parametrize(
    ("topic", "exercise"),
    [
        (topic, name)
        for topic in TOPICS
        for name in dict.fromkeys(r["exercise"] for r in rows_of(topic, "attempts.csv"))
    ],
)


@each_exercise
def test_data_and_answers(topic, exercise):
    manifest, entries = manifest_of(topic), entries_of(topic, exercise)
    variants = deal(exercise_from(manifest.exercises[exercise], exercise), entries, manifest.seed)
    for student, entry in entries.items():
        assert data_of(variants[student].table) == data_of(entry.problem)
        answers = {name: answer.json() for name, answer in variants[student].solved.answers.items()}
        assert list(answers) == list(entry.answers)
        for name, recorded in entry.answers.items():
            # A number typed without a unit is read in the answer's own, so that must stay too.
            assert answers[name].get("unit") == recorded.get("unit"), name
            assert same_answer(answers[name], recorded, 1e-6), (name, answers[name], recorded)


@each_exercise
def test_marks_of_single_answers(topic, exercise):
    """Each answer: right, wrong, as each slip leaves it, and as it follows from each other one that is wrong."""
    entry = entries_of(topic, exercise)["001"]
    marker = ProblemMarker(entry.solved(), entry.tolerance, entry.choices, entry.points)
    recorded, marks = {}, {}
    for row in (row for row in rows_of(topic, "attempts.csv") if row["exercise"] == exercise):
        cells = {row["earlier"]: row["earlier_typed"]} if row["earlier"] else {}
        cells[row["answer"]] = row["typed"]
        mark = marker.marks(cells, {})[row["answer"]]
        attempt = ", ".join(f"{name} = {text}" for name, text in cells.items())
        recorded[attempt], marks[attempt] = (row["status"], row["slip"]), (mark.status, mark.slip)
    assert marks == recorded


@pytest.mark.parametrize("topic", TOPICS)
def test_marks_of_a_class(topic, tmp_path):
    """One student copies the key. The other slips, goes on from wrong values, leaves blanks and guesses letters."""
    status, output = run("grade", unpacked(topic, tmp_path), RECORDED / topic / "answers.csv", "--json", "--format=tex")
    assert status == 0
    marks = {}
    for result in (json.loads(line) for line in output.splitlines() if line.startswith("{")):
        marks[result["id"], "total"] = ("", f"{result['points']:.4f}", "")
        for name, mark in result["answers"].items():
            marks[result["id"], name] = (mark["status"], f"{mark['points']:.4f}", mark.get("slip", ""))
    rows = rows_of(topic, "marks.csv")
    assert marks == {(row["id"], row["answer"]): (row["status"], row["points"], row["slip"]) for row in rows}
