"""`derive grade`, on tables as people fill them in."""

import csv
import io
import json
import re
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner
from pypdf import PdfReader

from derive.classroom.exams.manifest import Manifest, Paper, ProblemSlot, RecordedProblem, manifest_bytes
from derive.cli import derive
from derive.errors import Refusal
from tests.marking.samples import WHEEL, wheel

HEADER = "id,name,1.flywheel_inertia [kg*m^2],1.diameter [m]\n"
STUDENTS = {"001": "Ana Ruiz", "002": "=Bo & Li_%", "../3": "Cy Oz"}


def record(students=STUDENTS, **changes):
    answers = {name: answer.json() for name, answer in wheel().answers.items()}
    entry = RecordedProblem(**{"exercise": "wheel", "problem": WHEEL, "answers": answers, "points": 10} | changes)
    papers = tuple(Paper(id, name, (entry,)) for id, name in students.items())
    manifest = Manifest("Midterm", "en", "a4", 0, (ProblemSlot(("wheel",)),), {"wheel": WHEEL}, papers)
    Path("exam/manifest.json").write_bytes(manifest_bytes(manifest))


@pytest.fixture(autouse=True)
def exam(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("exam").mkdir()
    record()


def grade(table, *options, name="answers.csv"):
    Path(name).write_bytes(table if isinstance(table, bytes) else table.encode())
    arguments = ["grade", "exam", name, "--json", *(() if "--format" in options else ("--format", "tex")), *options]
    result = CliRunner().invoke(derive, arguments, standalone_mode=False, catch_exceptions=False)
    return {line["id"]: line for line in map(json.loads, result.stdout.splitlines())}, result.stderr


def table_at(path):
    return list(csv.reader(io.StringIO(Path(path).read_text(encoding="utf-8-sig"))))


def test_marks_slips_and_feedback():
    lines, messages = grade(HEADER + "001,,2,0.4\n002,,4,0.4757\n", "--format", "pdf,xlsx")
    assert [(line["points"], line["absent"]) for line in lines.values()] == [(10, False), (5, False), (0, True)]
    assert [row[7:] for row in table_at("exam/marks.csv")] == [
        ["mark", "mark_out_of", "passed", "points_1.flywheel_inertia", "points_1.diameter"],
        ["10", "10", "yes", "5", "5"],
        ["5", "10", "yes", "0", "5"],
        ["", "10", "", "", ""],
    ]
    assert [row[:7] for row in table_at("exam/marks.csv")] == [
        ["id", "name", "points", "out_of", "problem_1", "1.flywheel_inertia", "1.diameter"],
        ["001", "Ana Ruiz", "10", "10", "10", "correct", "correct"],
        ["002", "'=Bo & Li_%", "5", "10", "5", "slip", "follow_through"],
        ["../3", "Cy Oz", "", "10", "", "", ""],
    ]
    slip = lines["002"]["answers"]["1.flywheel_inertia"]
    assert table_at("exam/slips.csv")[1:] == [["1", slip["slip"], "1", slip["feedback"], "002"]]
    assert slip["feedback"] in messages and "Mean 7.5 out of 10" in messages and "no row for ../3" in messages
    name, points = openpyxl.load_workbook("exam/marks.xlsx").active["B3:C3"][0]
    assert (name.value, name.data_type, points.value) == ("=Bo & Li_%", "s", 5)
    page = " ".join(PdfReader("exam/feedback/002.pdf").pages[0].extract_text().split())
    assert all(words in page for words in ("=Bo & Li_%", "Total: 5 out of 10", "0.4757 m", "twice", "your own value"))


def test_a_slip_counts_once_for_a_student_and_the_commonest_leads():
    grade(HEADER + "001,,200,\n002,,4,\n../3,,,0.4757\n")
    assert [(row[2], row[4]) for row in table_at("exam/slips.csv")[1:]] == [("2", "002; ../3"), ("1", "001")]


def test_a_mark_changed_in_the_workbook_outlives_marking_again():
    for _ in range(2):
        grade(HEADER + "001,,2,0.9\n", "--format", "tex,xlsx")
    assert not Path("exam/marks.old-1").exists()
    workbook = openpyxl.load_workbook("exam/marks.xlsx")
    workbook.active["C2"] = 7.5
    workbook.save("exam/marks.xlsx")
    grade(HEADER + "001,,2,0.9\n", "--format", "tex,xlsx")
    assert openpyxl.load_workbook("exam/marks.old-1/marks.xlsx").active["C2"].value == 7.5


def test_marking_again_leaves_no_page_that_contradicts_the_marks():
    grade(HEADER + "001,,2,0.4\n../3,,2,0.4\n")
    assert len(list(Path("exam/feedback").iterdir())) == 2
    grade(HEADER + "001,,2,0.5\n", "--format", "html", "--lang", "es")
    assert [path.name for path in Path("exam/feedback").iterdir()] == ["001.html"]
    assert "5 sobre 10" in Path("exam/feedback/001.html").read_text(encoding="utf-8")
    assert len(list(Path("exam/marks.old-1/feedback").iterdir())) == 2 and Path("exam/marks.old-1/marks.csv").exists()
    grade(HEADER + "001,,2,0.5\n", "--format", "html")
    assert not Path("exam/marks.old-2").exists()
    Path("exam/marks.csv").write_text("adjusted by hand")
    grade(HEADER + "001,,2,0.5\n", "--format", "html")
    assert Path("exam/marks.old-2/marks.csv").read_text() == "adjusted by hand"


@pytest.mark.parametrize(
    "table",
    [
        "ID;1.FLYWHEEL_INERTIA;1.Diameter (mm)\r\n1;2,0;400\r\n",
        "Midterm answers\n\nGroup\t1 diameter [cm]\tNIA\t1.flywheel_inertia [kg·m²]\nA\t40\t001\t2\n\n",
        HEADER + '1.0,,"2,00",400 mm\nAverage,,2,0.4\nMarked in June,,,\n',
        HEADER + ',"RUIZ, Ana",2,0.4\n',
        "Apellidos,Nombre,1.flywheel_inertia,1.diameter\nRuiz,Ana,2,0.4\n",
        HEADER + "001,,2,0.4\n" + HEADER + "001,,2,0.4\n",
        HEADER + "001,,2,0.4,\n",
        HEADER.upper() + "001,,２,０．４\n",
        "id,1.flywheel_inertia,1.diameter\n,kg*m^2,(mm)\n001,2,400\n",
        "id,1.flywheel_inertia,1.diameter [ft],1.diameter [mm]\n001,2,,400\n",
        (HEADER + "001,Ána,2 kg·m²,0.4\n").encode("cp1252"),
        (HEADER + "001,,2,0.4\n").encode("utf-16"),
    ],
)
def test_an_ordinary_table_is_read(table):
    assert grade(table)[0]["001"]["points"] == 10


def test_a_workbook_with_numbers_for_cells():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (HEADER.strip().split(","), [1, None, 2, 0.4]):
        book.active.append(row)
    book.save(data)
    assert grade(data.getvalue(), name="answers.xlsx")[0]["001"]["points"] == 10


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("", "Copy the first row of key.csv"),
        ("id,name\n001,Ana\n", "1.flywheel_inertia"),
        (HEADER, "no row under the headings"),
        ("1.flywheel_inertia,1.diameter\n2,0.4\n", "row 1: no column says whose"),
        (HEADER.replace("diameter", "diametre") + "001,,2,0.4\n", "Did you mean .?1.diameter"),
        (HEADER.replace("[m]", "[furlong]") + "001,,2,0.4\n", "row 1, heading .*furlong"),
        (HEADER + "001,,2,0.4\n004,Cy Oz,2,0.4\n", "row 3: no paper .*004.*That of Cy Oz is ../3"),
        (HEADER + ",,2,0.4\n", "row 2: there are answers, but no ID"),
        (HEADER + "001,,2,0.4\n002,,2,0.4\n1,,2,0.5\n", "rows 2 and 4: both are for student 001"),
        (HEADER + "001,,2,0,4\n", "row 2: there are more cells"),
        (HEADER + "001,,2,0.4\n002,,2,01,\n", "row 3: there are more cells"),
        ("id,1.diameter,1.diameter\n001,0.4,0.5\n", "row 2: two columns"),
    ],
)
def test_a_doubtful_table_is_refused_and_the_earlier_marks_stay(table, words):
    Path("exam/marks.csv").write_text("earlier")
    with pytest.raises(Refusal, match=f"^answers.csv: .*{words}") as caught:
        grade(table)
    assert caught.value.message("es") != caught.value.message("en")
    assert Path("exam/marks.csv").read_text() == "earlier"


def test_an_id_without_its_zeros_must_be_unambiguous():
    record({"01": "", "001": ""})
    with pytest.raises(Refusal, match="several students"):
        grade(HEADER + "1,,2,0.4\n")


def test_the_answers_are_never_overwritten():
    with pytest.raises(Refusal, match="overwrite"):
        grade(HEADER + "001,,2,0.4\n", name="exam/marks.csv")


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("id,1.diameter\n001,0.4\n", "no column .*1.flywheel_inertia"),
        (HEADER + "001,,two,0.4\n", r"“two” \(row 2, 1.flywheel_inertia\)"),
        (HEADER + "001,,2,0.4 kg\n", r"another kind.*“0.4 kg” \(row 2, 1.diameter\) from 001"),
        (HEADER + "001,Cy Oz,2,0.4\n", "row 2 was marked against paper 001, but Cy Oz"),
    ],
)
def test_warnings(table, words):
    assert re.search(f"Warning: .*{words}", grade(table)[1])


def test_a_key_that_no_longer_agrees_with_the_solver_is_reported():
    table = HEADER + "001,,2,0.4\n"
    assert "differently" not in grade(table)[1]
    record(answers={"flywheel_inertia": {"value": 2.1}, "diameter": {"value": 0.4}})
    assert "problem 1 now come out differently" in grade(table)[1]
    record(problem=WHEEL | {"given": {}})
    with pytest.raises(Refusal, match=r"manifest\.json: problem 1 of student 001"):
        grade(table)
