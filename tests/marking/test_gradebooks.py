"""The gradebook files, read by the rules of Moodle's and Canvas's importers."""

import csv
import re
from pathlib import Path

import pytest

LISTS = Path(__file__).parents[1] / "exams" / "lists"
MOODLE = [
    {"idnumber": "00417", "email": "ana@example.invalid"},
    {"idnumber": "00588", "email": "liam@example.invalid"},
    {"idnumber": "", "email": "noa@example.invalid"},
]
CANVAS = [("5121", "00417", "anunez"), ("5188", "00588", "lobrien"), ("1", "99999", "other")]
TABLE = "name,1.flywheel_inertia,1.diameter,2.a.answer,2.b.answer\nAna Núñez Gil,2,0.4,B,0.5\nLiam O'Brien,2,,,0\n"
NOA = "Noa Álvarez Paz,2,0.4,B,3\n"


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def into_moodle(path, field):
    """Users are mapped by the first column, and every row must map. A new item is out of 100."""
    header, *rows = rows_of(path)
    item = next(place for place, heading in enumerate(header) if heading.endswith("(%)"))
    marks = {}
    for row in rows:
        (user,) = (user for user in MOODLE if user[field] == row[0] != "")
        assert 0 <= float(row[item]) <= 100
        marks[user["email"].split("@")[0]] = float(row[item])
    return marks


def into_canvas(path):
    """The assignment, its points, and each user's score by their login."""
    header, possible, *rows = rows_of(path)
    assert header[:5] == ["Student", "ID", "SIS User ID", "SIS Login ID", "Section"]
    assert "Points Possible" in possible[0] and {len(row) for row in (header, possible, *rows)} == {6}
    assert not re.search(r"(Current|Final|Override) (Score|Points|Grade)|\s\(\d+\)$", header[5])
    users = [next(user for at in range(3) for user in CANVAS if user[at] == row[at + 1]) for row in rows]
    return header[5], float(possible[5]), {user[2]: float(row[5]) for user, row in zip(users, rows, strict=True)}


def enrol(marking, name):
    return marking.set(students=(LISTS / name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", ["grades-en.csv", "grades-es.csv", "participants-en.csv"])
def test_moodle_maps_everyone_by_a_column_that_everyone_has(marking, name):
    enrol(marking, name).grade(TABLE + NOA, "--format", "moodle", "--out-of", "20")
    assert into_moodle(marking.out / "gradebook-moodle.csv", "email") == {"ana": 75, "liam": 30, "noa": 100}
    first = marking.table("gradebook-moodle.csv")[0]
    assert (first["Quiz (out of 10)"], first["Quiz (out of 20)"]) == ("7.5", "15")
    assert "roster gave no" not in marking.said


def test_a_student_with_no_total_is_left_out_until_marking_again_renews_the_file(marking):
    enrol(marking, "grades-en.csv").grade(TABLE + NOA.replace("B,3", "B,"), "--format", "moodle")
    assert into_moodle(marking.out / "gradebook-moodle.csv", "idnumber") == {"ana": 75, "liam": 30}
    marking.grade(TABLE + NOA)
    assert into_moodle(marking.out / "gradebook-moodle.csv", "email")["noa"] == 100


@pytest.mark.parametrize("name", ["canvas.csv", "canvas-es.csv"])
def test_canvas_gets_its_own_columns_back(marking, name):
    enrol(marking, name).grade(TABLE, "--format", "canvas,moodle", "--out-of", "100")
    assert into_canvas(marking.out / "gradebook-canvas.csv") == ("Quiz", 100, {"anunez": 75, "lobrien": 30})
    assert rows_of(marking.out / "gradebook-canvas.csv")[2][:5] == ["Núñez Gil, Ana", *CANVAS[0], "Sec A"]
    assert "no Canvas ID" not in marking.said and "no email address or Moodle ID" in marking.said


@pytest.mark.parametrize("title", ["Final Grade", "Quiz (2027)"])
def test_a_registrys_number_is_never_taken_for_canvass_own(marking, title):
    marking.set(students="ID,Name\n00417,Ana Núñez Gil\n00588,Liam O'Brien\n").edit("quiz.toml", "Quiz", title)
    marking.run(None)
    marking.grade(TABLE, "--format", "canvas")
    assert [row[1] for row in rows_of(marking.out / "gradebook-canvas.csv")[2:]] == ["", ""]
    assert into_canvas(marking.out / "gradebook-canvas.csv")[1:] == (10, {"anunez": 7.5, "lobrien": 3})
    assert "no Canvas ID for 00417 and 00588" in marking.said


def test_numbered_papers_map_to_nobody(marking):
    marking.set().grade("id,2.b.answer\n001,3\n", "--format", "moodle,canvas")
    assert "no email address or Moodle ID" in marking.said and "no Canvas ID for 001" in marking.said
    assert rows_of(marking.out / "gradebook-canvas.csv")[2] == ["001", "", "", "", "", "3"]
