"""What a run writes: papers, solutions, the printer's copy, the key and the banks."""

import csv
import io
import re
import shutil
import zipfile
from xml.etree import ElementTree

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from derive.classroom.exams.exam_file import exam_from
from derive.classroom.rosters.roster import numbered
from derive.classroom.setting import run
from derive.classroom.setting.run import FORMATS, ExamOptions, run_exam
from derive.errors import Refusal
from derive.writers.written import RECORD
from tests.exams.support import Course

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
ENGINES = ["typst", pytest.param("latex", marks=needs_tex)]
AWKWARD = r"""=Núñez & <b>50% #1_$x$ \input{a} {{ b }}"""


def roster(*rows):
    text = io.StringIO()
    csv.writer(text).writerows([("id", "name"), *rows])
    return text.getvalue()


def test_the_key_and_the_manifest_hold_the_right_answers(course):
    course.run(5)
    assert course.files()["key.csv"].startswith(
        b"\xef\xbb\xbfid,name,1.moment [N*m],2.flywheel_inertia [kg*m^2]\r\n001,,"
    )
    assert course.manifest["format"] == 1
    for row, student in zip(course.key(), course.manifest["students"], strict=True):
        shelf, wheel = (
            {k: float(str(v).split()[0]) for k, v in p["problem"]["given"].items()} for p in student["problems"]
        )
        inertia = wheel["energy_fluctuation"] / 0.02 / (wheel["mean_speed"] * 0.104719755) ** 2
        assert float(row["1.moment [N*m]"]) == pytest.approx(shelf["force"] * shelf["length"], rel=1e-5)
        assert float(row["2.flywheel_inertia [kg*m^2]"]) == pytest.approx(inertia, rel=1e-5)
        assert student["problems"][1]["answers"] == {
            "flywheel_inertia": {"value": pytest.approx(inertia), "unit": "kg*m^2"}
        }


@pytest.mark.parametrize("engine", ENGINES)
def test_a_paper_is_fit_for_the_exam_room(course, engine):
    course.edit("quiz.toml", "seed = 7", 'seed = 7\npaper = "Letter"\nsubtitle = "3 May"\ninstructions = "No notes."')
    course.edit("quiz.toml", "points = 6", 'points = 6\ntolerance = "3 %"')
    course.run(roster(("0042", "Ana Gil")), ("pdf",), engine=engine)
    paper, solution = (course.text(f"{kind}/0042.pdf").replace(" ", "") for kind in ("papers", "solutions"))
    printed = ["Quiz", "3 May", "Name: Ana Gil", "ID: 0042", "No notes.", "10 points in all", "within 1 %", "within 1"]
    printed += ["Problem 1. Shelf 4 points", "Problem 2. Wheel 6 points", "Bending moment", "within 3 %", "page 1 of 1"]
    assert [text for text in printed if text.replace(" ", "") not in paper] == []
    answer = f"{float(course.key()[0]['2.flywheel_inertia [kg*m^2]']):#.4g}"
    assert answer in solution and answer not in paper
    assert round(PdfReader(course.out / "papers.pdf").pages[0].mediabox.width) == 612


@pytest.mark.parametrize("engine", ENGINES)
def test_a_problem_shares_its_page_with_its_boxes_unless_it_is_long(course, engine):
    head = 'model = "beam.toml"\nfind = ["moment"]\ngiven = { force = "5 N", length = "2 m" }\n'
    lengths = {"A": 380, "B": 150, "C": 20, "D": 900}
    for name, words in lengths.items():
        course.write(f"{name}.toml", f'{head}statement.en = "Start{name} {"cantilever " * words}end{name}."')
    course.problems(*(f'exercise = "{name}.toml"' for name in lengths))
    course.run(1, ("pdf",), engine=engine)
    pages = [page.extract_text() for page in PdfReader(course.out / "papers/001.pdf").pages]
    where = {
        name: [n for n, text in enumerate(pages) if f"Start{name}" in text or f"end{name}" in text] for name in lengths
    }
    assert (where["A"], where["B"], where["C"], len(where["D"])) == ([0], [1], [1], 2)
    assert "Bending moment" in pages[-1] and "Bending moment" in pages[1].partition("endC")[2]


@pytest.mark.parametrize("engine", ENGINES)
def test_every_later_page_of_many_short_problems_opens_with_a_problem(course, engine):
    names = ("watt-height", "pump-rotor-grade", "riveter-speed-drop", "punch-shear-work", "grinding-wheel-one-plane")
    course.problems(*(f'exercise = "{name}"' for name in names * 2))
    course.run(1, ("pdf",), engine=engine)
    pages = [page.extract_text() for page in PdfReader(course.out / "papers/001.pdf").pages]
    assert 2 < len(pages) < 10 and {text[:7] for text in pages[1:]} == {"Problem"}


def test_the_printer_s_copy_starts_each_paper_on_a_new_sheet(course):
    course.run(roster(("9", "Zoe"), ("1", "Ana")), ("pdf",))
    pages = PdfReader(course.out / "papers.pdf").pages
    assert [("Zoe" in text, "Ana" in text) for text in (page.extract_text() for page in pages)] == [
        (True, False), (False, False), (False, True), (False, False),
    ]  # fmt: skip
    assert round(pages[0].mediabox.width) == 595


@pytest.mark.parametrize("engine", ENGINES)
def test_names_and_titles_stay_text(course, engine):
    course.edit("quiz.toml", '"Quiz"', f"'T {AWKWARD}'")
    course.run(roster(("../../x", AWKWARD)), FORMATS, engine=engine)
    (name,) = (path.stem for path in (course.out / "papers").glob("*.pdf"))
    assert len([path for path in course.folder.rglob("*") if path.is_file()]) == 4 + 8 + 9
    assert course.text(f"papers/{name}.pdf").replace(" ", "").count(AWKWARD.replace(" ", "")) == 4
    assert "<b>" not in course.text(f"papers/{name}.html") and "&lt;b&gt;50%" in course.text(f"papers/{name}.html")
    with zipfile.ZipFile(course.out / "papers" / f"{name}.docx") as word:
        assert AWKWARD in "".join(ElementTree.fromstring(word.read("word/document.xml")).itertext())
    assert AWKWARD in "".join(ElementTree.fromstring(course.text("moodle.xml")).itertext())
    assert course.key()[0]["name"] == "'" + AWKWARD
    cell = load_workbook(course.out / "key.xlsx").active["B2"]
    assert (cell.value, cell.data_type, course.warnings) == (AWKWARD, "s", [])


def test_a_glyph_that_cannot_be_printed_is_reported_with_its_row(course):
    course.edit("quiz.toml", '"Quiz"', '"Quiz \U0010fffd"')
    course.run(roster(("1", "Ana"), ("2", "Eva \U000ffffd"), ("3", "Иван")), ("pdf", "tex"))
    eva, ivan, title = course.warnings
    assert eva.startswith("row 3 (Eva \U000ffffd): the PDF cannot show \U000ffffd.")
    assert ivan.startswith("row 4 (Иван): pdflatex cannot print")
    assert title.startswith("in the exam's own text, the PDF cannot show \U0010fffd.")
    assert "Иван" in course.text("papers/3.pdf")


def test_multiple_choice(course):
    course.edit("quiz.toml", "points = 6", "points = 6\nchoices = 4")
    course.run(12, ("html",))
    for row, student in zip(course.key(), course.manifest["students"], strict=True):
        entry = student["problems"][1]
        marked = entry["choices"]["flywheel_inertia"]["ABCD".index(row["2.flywheel_inertia"])]
        assert marked["value"] == pytest.approx(entry["answers"]["flywheel_inertia"]["value"])
    assert len({row["2.flywheel_inertia"] for row in course.key()}) > 1
    assert "D)" in course.text("papers/001.html") and "D)" in course.text("solutions/001.html")


def test_points_follow_the_parts(course):
    course.edit("shelf.toml", 'find = ["moment"]\n', "")
    parts = (
        '[[parts]]\nfind = ["moment"]\npoints = 1\n[[parts]]\ngiven = { length = "4 m" }\nfind = ["moment"]\npoints = 2'
    )
    course.edit("shelf.toml", "[draw]", parts + "\n[draw]")
    course.problems('exercise = "shelf.toml"', 'exercise = "shelf.toml"\npoints = 7.5', 'exercise = "wheel.toml"')
    course.run(1)
    assert [each["points"] for each in course.manifest["students"][0]["problems"]] == [3, 7.5, 10]
    paper = course.text("papers/001.tex")
    assert re.findall(r"\(([\d.]+) points?\)", paper) == ["1", "2", "2.5", "5"]
    assert list(course.key()[0])[2:4] == ["1.a.moment [N*m]", "1.b.moment [N*m]"]


def test_an_exercise_without_draws_or_statement_is_common_and_warned_of(course):
    course.write("fixed.toml", 'model = "beam.toml"\nfind = ["moment"]\ngiven = { force = "5 N", length = "2 m" }')
    course.problems('exercise = "fixed.toml"')
    course.run()
    assert [row["1.moment [N*m]"] for row in course.key()] == ["10.0000"] * 3
    assert len(course.warnings) == 1 and "fixed.toml" in course.warnings[0]
    assert "End load" in course.text("papers/002.tex")


def test_banks_are_the_same_whether_solutions_are_kept_or_worked_again(course, tmp_path, monkeypatch):
    course.run(formats=("moodle", "qti"))
    monkeypatch.setattr(run, "_MOST_KEPT", 0)
    other = Course(tmp_path / "other")
    other.run(formats=("moodle", "qti"))
    assert other.files() == course.files()
    assert course.files().keys() == {"moodle.xml", "qti.zip", "qti-papers.zip", "key.csv", "manifest.json", RECORD}
    assert len(ElementTree.fromstring(course.text("moodle.xml")).findall("question[@type='cloze']")) == 6


def test_an_exam_held_in_memory_reads_no_file(course, monkeypatch):
    monkeypatch.chdir(course.folder)
    exam = exam_from({"problems": [{"exercise": "wheel.toml"}]})
    with pytest.raises(Refusal, match="the library has no exercise"):
        run_exam(exam, numbered(1), course.out)
    given = {"energy_fluctuation": "2 J", "mean_speed": "10 rad/s", "irregularity": 0.02}
    files = {"wheel.toml": {"model": "flywheel.energy", "find": ["flywheel_inertia"], "given": given}}
    steps = []
    exam = exam_from({"problems": [{"exercise": "wheel.toml"}]}, files=files)
    run_exam(exam, numbered(2), course.out, ExamOptions(()), lambda *step: steps.append(step))
    assert steps == [(1, 2), (2, 2)] and course.key()[1]["1.flywheel_inertia [kg*m^2]"] == "1.00000"


def test_the_printed_key_is_in_the_exam_s_language_with_names_and_units(course):
    course.run(roster(("07", "Ana Núñez")), formats=("pdf",), changes={"language": "es"})
    (row,), text = course.key(), course.text("key.pdf")
    shown = [float(number.replace(",", ".")) for number in re.findall(r"(\d+(?:,\d+)?) (?:N·m|kg·m²)", text)]
    exact = [float(row["1.moment [N*m]"]), float(row["2.flywheel_inertia [kg*m^2]"])]
    assert shown == pytest.approx(exact, rel=1e-3)
    assert "Problema 2" in text and "07 Ana Núñez" in text and "inercia" in text and "flywheel_inertia" not in text


def test_the_printed_key_writes_no_number_as_a_program_would(course):
    given = 'mean_speed = "1 rad/s"\nirregularity = 0.01\nenergy_fluctuation = "1234567 J"'
    course.write("large.toml", f'model = "flywheel.energy"\nfind = ["flywheel_inertia"]\n[given]\n{given}')
    course.problems('exercise = "large.toml"')
    course.run(1, formats=("pdf",))
    assert "1.235×108" in course.text("key.pdf").replace(" ", "")


def test_the_printed_key_has_the_letter_of_a_choice(course):
    course.problems('exercise = "wheel.toml"\nchoices = 4')
    course.run(3, formats=("pdf",))
    letters = [(row["id"], row["1.flywheel_inertia"]) for row in course.key()]
    assert re.findall(r"(00\d) ([A-D]): ", course.text("key.pdf")) == letters
