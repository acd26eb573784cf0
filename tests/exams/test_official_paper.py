"""An exam as a department prints it: header, pictures, open questions, large print, a compact paper, a resit."""

import io
import re
import shutil
import subprocess
import zipfile
from dataclasses import replace

import pytest
import tomli_w
from PIL import Image
from pypdf import PdfReader

from derive.classroom.exams.exam_file import find_exam
from derive.classroom.rosters.roster import numbered
from derive.classroom.setting.run import ExamOptions, run_exam
from derive.errors import Refusal
from tests.authoring.support import run, wheel_table

needs_tex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
ENGINES = ["typst", pytest.param("latex", marks=needs_tex)]
HEAD = """seed = 7
institution = "School of Mines"
course = "Machines II"
date = 2027-06-14
duration = "2 hours"
logo = "logo.png"
header = "**Third** year."
instructions = "- No notes\\n- No phones"
"""
SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="60mm" height="12mm"><text y="20">Span {{ length }}</text></svg>'
WHY = 'statement = "Why a wheel?"\nanswer = "It stores energy."\nrubric = [{ points = 3, text = "Energy." }]\n'
PICK = 'statement = "Pick."\noptions = [{ text = "Yea", right = true }, { text = "Nay" }, { text = "Maybe" }]\n'


@pytest.fixture
def official(course):
    Image.new("RGB", (80, 80), "navy").save(course.folder / "logo.png")
    course.write("span.svg", SVG)
    course.write("why.toml", WHY)
    course.write("pick.toml", PICK)
    course.edit("shelf.toml", 'wall."', 'wall.\\n\\n![The shelf](span.svg)"')
    course.problems('exercise = "shelf.toml"', 'exercise = "why.toml"', 'exercise = "pick.toml"\npoints = 1')
    course.edit("quiz.toml", "seed = 7\n", HEAD)
    return course


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize("engine", ENGINES)
def test_the_header_the_drawing_and_the_questions_are_printed(official, engine):
    official.run(2, ("pdf",), engine=engine)
    paper, solution = (squeezed(official.text(f"{kind}/002.pdf")) for kind in ("papers", "solutions"))
    row, span = official.key()[1], official.givens()["002"]["shelf.toml"]["length"]
    printed = ["School of Mines", "Machines II", "14 June 2027", "2 hours", "Third year.", "No phones", f"Span {span}"]
    printed += ["14 points in all", "Problem 2 3 points Why a wheel?", f"{row['3.answer']}) Yea"]
    assert [text for text in printed if squeezed(text) not in paper] == []
    assert row["2.answer"] == "3" and "storesenergy" in solution and "storesenergy" not in paper
    assert PdfReader(official.out / "papers/002.pdf").pages[0].images


@pytest.mark.parametrize(("text", "count"), [("It is {{ width }} wide. Find its size.", 0), ("It is solid.", 1)])
def test_a_part_that_asks_in_its_own_words_is_not_asked_again(course, text, count):
    course.write("own.toml", tomli_w.dumps(wheel_table(parts=[{"text": text, "find": ["diameter"]}])))
    course.problems('exercise = "own.toml"')
    course.run(1, ("html",))
    assert course.text("papers/001.html").count("Find:") == count


def test_word_and_html_hold_the_pictures(official):
    official.run(1, ("docx", "html"))
    with zipfile.ZipFile(official.out / "papers/001.docx") as word:
        assert len([name for name in word.namelist() if "media/" in name]) >= 2
    assert official.text("papers/001.html").count("<img") == 2


@needs_tex
def test_the_folder_compiles_and_renders_again_without_the_original_pictures(official):
    official.run(2)
    before = official.files()
    for name in ("logo.png", "span.svg"):
        (official.folder / name).unlink()
    official.run(None)
    assert official.files() == before and sum("output folder's copy" in each for each in official.warnings) == 2
    line = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "001.tex"]
    subprocess.run(line, cwd=official.out / "papers", check=True, capture_output=True)


def test_workers_get_the_pictures(official):
    official.run(2)
    alone = official.files()
    shutil.rmtree(official.out)
    official.run(2, jobs=2)
    assert official.files() == alone


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("quiz.toml", "logo.png", "lgo.png", "lgo.png"),
        ("quiz.toml", "logo.png", "../logo.png", "../logo.png"),
        ("quiz.toml", '"logo.png"', '"why.toml"', "why.toml"),
        ("shelf.toml", "span.svg", "https://example.org/a.png", "example.org"),
        ("span.svg", "length", "lenght", "lenght"),
        ("pick.toml", ", right = true", "", "none of the options is right"),
        ("quiz.toml", '"why.toml"', '"why.toml"\npoints = 5', "the rubric adds up to 3, but the question is worth 5"),
        ("quiz.toml", "seed = 7", 'font_size = "80 pt"', "font_size must be from 8 to 28"),
        ("quiz.toml", "seed = 7", 'students.7.size = "18 pt"', 'students."7"'),
        ("quiz.toml", "seed = 7", 'avoid = ["nowhere"]', "no manifest.json"),
        ("quiz.toml", '"why.toml"', '"why.toml"\nspace = "wide"', "problem 2: space must be a length"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(official, name, old, new, words):
    official.edit(name, old, new)
    with pytest.raises(Refusal) as refusal:
        official.run(2)
    assert words in str(refusal.value) and not official.out.exists()


def test_instructions_that_cannot_be_set_as_maths_print_as_typed(course):
    course.edit("quiz.toml", "seed = 7", "instructions = 'Pay $\\foo$ at {{ desk }}.'")
    course.run(1, ("html",))
    assert "Pay $\\foo$ at {{ desk }}." in course.text("papers/001.html") and "as they were typed" in course.warnings[0]


def largest_common_type(path):
    sizes = []
    for page in PdfReader(path).pages:
        page.extract_text(visitor_text=lambda text, _, matrix, font, size: sizes.extend([size] * len(text.strip())))
    return max(set(sizes), key=sizes.count)


def test_one_student_has_large_print_and_the_same_numbers(course):
    roster = "id,name\n00417,Ana\n00588,Liam\n"
    course.run(roster)
    before = course.givens()
    course.edit("quiz.toml", "seed = 7", 'seed = 7\nstudents.417.font_size = "18 pt"\nstudents.9.font_size = 14')
    course.run(roster, ("pdf", "tex"))
    sizes = [largest_common_type(course.out / f"papers/{id}.pdf") for id in ("00417", "00588")]
    assert sizes == pytest.approx([18, 10.9], abs=0.1) and course.givens() == before
    assert ["“9”" in each for each in course.warnings] == [True]


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("engine", ENGINES)
def test_the_problems_of_the_midterm_take_two_pages(tmp_path, engine, language):
    exam = replace(find_exam("midterm"), language=language)
    run_exam(exam, numbered(1), tmp_path / "a", ExamOptions(("pdf",), engine))
    pages = [page.extract_text() for page in PdfReader(tmp_path / "a/papers/001.pdf").pages]
    assert len([text for text in pages if "Problem" in text]) == 2 and "4." in pages[1]
    assert "".join(pages[:2]).count("(d)") == 3  # Each of the three lists of questions is there once.


def test_a_convention_is_stated_once_with_the_problems_that_it_holds_for(course):
    course.problems('exercise = "wheel.toml"', 'exercise = "shelf.toml"', 'exercise = "saw-frame-disc"')
    course.run(1, ("html",))
    paper = course.text("papers/001.html")
    assert paper.count("own inertia is neglected") == 1 and "In problems 1 and 3." in paper
    assert paper.count("The motor torque is constant") == 1


def test_space_adds_room_and_the_exam_s_comes_first(course):
    course.edit("wheel.toml", "[given]", 'space = "2 cm"\n[given]')
    course.run(1, ("pdf",))
    course.edit("quiz.toml", "points = 6", 'points = 6\nspace = "40 cm"')
    short = len(PdfReader(io.BytesIO(course.files()["papers/001.pdf"])).pages)
    course.run(1, ("pdf",))
    assert short == 1 and len(PdfReader(course.out / "papers/001.pdf").pages) >= 2


def test_an_exam_s_names_serve_all_of_its_problems(course):
    course.edit("quiz.toml", "seed = 7", 'names = { force = "push", mean_speed = "pace", moment = "bend" }')
    course.run(1, ("html",))
    assert "Pace" in course.text("papers/001.html") and "Bend," in course.text("papers/001.html")


def test_a_list_of_written_questions_is_spread_over_the_class(official):
    official.write("how.toml", WHY.replace("Why", "How"))
    official.problems('exercise = ["why.toml", "how.toml"]')
    official.run(12)
    assert {name for each in official.givens().values() for name in each} == {"why.toml", "how.toml"}


def data_of(course):
    return [str(each["shelf.toml"]) for each in course.givens().values()]


def test_a_resit_repeats_nothing_and_is_refused_when_it_must(course):
    course.problems('exercise = "shelf.toml"')
    course.run(100, ())
    first, course.out = data_of(course), course.folder / "generated" / "resit"
    course.edit("quiz.toml", "seed = 7", 'seed = 7\navoid = ["generated/quiz"]')
    with pytest.raises(Refusal, match=r"there are 60, for 61 needed.*exams to avoid"):
        course.run(61, ())
    course.run(60, ())
    assert len(set(first + data_of(course))) == 8 * 20 and course.warnings == []


def test_what_a_resit_cannot_change_is_named(official, monkeypatch):
    monkeypatch.chdir(official.folder)
    official.run(3)
    status, output = run(
        "exam", "quiz.toml", "--variants", 3, "--format", "tex", "--out", "resit", "--avoid", official.out
    )
    assert status == 0 and "problem 2 (why.toml) has no numbers to change" in output and "problem 1" not in output
    official.write("shelf.toml", 'model = "beam.toml"\nfind = ["moment"]\ngiven = { force = "5 N", length = "2 m" }')
    official.run(1, fresh=True)
    with pytest.raises(Refusal, match="it has no draws"):
        run_exam(find_exam("quiz.toml"), None, official.folder / "again", ExamOptions(avoid=(official.out,)))


@pytest.mark.parametrize("language", ["en", "es"])
def test_the_final_example_runs_without_a_warning(tmp_path, language):
    formats = ("pdf", "tex", "html", "docx", "moodle", "qti")
    report = run_exam(replace(find_exam("final"), language=language), numbered(3), tmp_path / "a", ExamOptions(formats))
    assert [each.text("en") for each in report.warnings] == []


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_new_exam_file_runs_with_every_setting_that_it_offers(tmp_path, monkeypatch, language):
    monkeypatch.chdir(tmp_path)
    assert run("new", "june", "--exam", "--lang", language)[0] == 0
    assert run("exam", "june.toml", "--format", "tex", "--out", "generated/midterm")[0] == 0
    text = (tmp_path / "june.toml").read_text(encoding="utf-8")
    offered = re.sub(r"(?m)^# (\[|\w+ = )", r"\1", text)
    (tmp_path / "all.toml").write_text(offered, encoding="utf-8")
    Image.new("RGB", (80, 80), "navy").save(tmp_path / "logo.png")
    run("new", "press" if language == "en" else "prensa")
    assert run("exam", "all.toml", "--format", "tex")[0] == 0 and offered != text
