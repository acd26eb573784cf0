"""A student's page of feedback."""

import io
import re
import zipfile
from dataclasses import replace
from html import unescape

import PIL.Image
import pytest
from click.testing import CliRunner
from pypdf import PdfReader

from derive.classroom.answers.credit import MarkScale
from derive.classroom.marking.adjustments import Adjustment
from derive.classroom.marking.answer_table import AnswerCell
from derive.classroom.marking.readings import cut_out_path
from derive.classroom.marking.rubrics import DeskLine, DeskRubric, save_rubrics
from derive.classroom.results.feedback import FeedbackPages
from derive.cli import derive
from derive.writers.pdf import to_pdf
from derive.writers.save import render
from tests.exams.support import Course
from tests.marking.simulated import Sitting

ESSAY = """
title = "Why"
statement = "Why has an engine a flywheel?"
answer = "It stores energy within the cycle."
rubric = [{ points = 4, text = "Names the energy." }, { points = 2, text = "Names the cycle." }]
"""
EXAM = """
title = "Quiz"
slip_credit = 0.5
penalty = 0.25
[students."002"]
font_size = "18 pt"
[[problems]]
exercise = "wheel.toml"
points = 6
[[problems]]
exercise = "shelf.toml"
points = 4
choices = 4
[[problems]]
exercise = "why.toml"
points = 6
"""
INERTIA = "1.flywheel_inertia"


@pytest.fixture
def sitting(tmp_path):
    course = Course(tmp_path)
    course.write("why.toml", ESSAY)
    course.write("quiz.toml", EXAM)
    return Sitting.of(tmp_path / "quiz.toml", course.out, 2)


def document(sitting, changes=None, adjustments=None, id="001", language="en", scale=None):
    result = sitting.marked({id: sitting.cells(id) | (changes or {})}, adjustments).results[int(id) - 1]
    return FeedbackPages(sitting.folder, sitting.manifest, language).document(
        replace(result, scale=scale or MarkScale())
    )


def text(*arguments, **options):
    body = render(document(*arguments, **options), "html").decode().partition("<body")[2]
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", body)).split())


def scan(sitting, id, name, size=(500, 150)):
    path = cut_out_path(sitting.folder, id, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    PIL.Image.linear_gradient("L").resize(size).save(path)
    return path


def test_the_total_and_the_mark_on_its_scale(sitting):
    assert "Total: 16 out of 16" in text(sitting)
    page = text(sitting, {INERTIA: ""}, scale=MarkScale(10, 5, 10), language="es")
    assert "Nota: 6,25 sobre 10. Puntos obtenidos: 10 sobre 16. Se aprueba con un 5." in page


@pytest.mark.parametrize("waiting", [{"3.answer": ""}, {INERTIA: AnswerCell("7", state="review")}])
def test_there_is_no_total_while_anything_is_pending(sitting, waiting):
    page = text(sitting, waiting, scale=MarkScale(10))
    assert "No total yet. One answer is still to be marked." in page
    assert "out of 16" not in page and "out of 10" not in page and "Not correct" not in page


def test_part_credit_and_a_penalty_are_explained(sitting):
    slip, wrong = sitting.examiner.solved("001", 1).slips()[0]
    letter = "A" if sitting.cells("001")["2.moment"] != "A" else "B"
    page = text(sitting, {INERTIA: f"{wrong['flywheel_inertia']:.6f}", "2.moment": letter})
    assert "3 / 6" in page and "This slip still earns part of the points." in page and slip.text.text("en")[:15] in page
    assert "−1 / 4" in page and "A wrong choice takes off 1." in page and f"{letter})" in page


def test_comments_stay_text_in_every_format(sitting):
    comment = r"<b>$x$ #see \me & 100%"
    given = {("001", name): Adjustment(None, f"{comment} {n}") for n, name in enumerate(("", "1", INERTIA, "3.answer"))}
    page = text(sitting, adjustments=given)
    assert all(f"From your teacher: {comment} {n}" in page for n in range(4))
    for engine in ("typst", "latex"):
        pdf = PdfReader(io.BytesIO(to_pdf(document(sitting, adjustments=given), engine).data))
        assert "".join(pdf.pages[0].extract_text().split()).count(comment.replace(" ", "")) == 4


def test_a_void_question_says_so_and_has_no_model_answer(sitting):
    page = text(sitting, adjustments={("*", "3.answer"): Adjustment("void")})
    assert "This question does not count." in page and "10 out of 10" in page and "stores energy" not in page


def test_an_open_question_has_its_rubric_and_model_answer(sitting):
    page = text(sitting, {"3.answer": "4"})
    assert "4 out of 6" in page and "Names the energy. 4 Names the cycle. 2" in page and "It stores energy" in page


def test_ticks_are_shown_while_they_come_to_the_points(sitting):
    lines = {"1": DeskLine(3.5), "a": DeskLine(-1, "No units."), "b": DeskLine(-2, "Another's fault.")}
    exercise = sitting.manifest.students[0].problems[2].exercise
    save_rubrics(sitting.folder, {("3.answer", exercise): DeskRubric(lines, {"001": ["1", "a"]})})
    page = text(sitting, adjustments={("001", "3.answer"): Adjustment(2.5)})
    assert "Earned Names the energy. 3.5 3.5 Names the cycle. 2 0 No units. −1" in page and "fault" not in page
    page = text(sitting, adjustments={("001", "3.answer"): Adjustment(5)})
    assert "Earned" not in page and "No units" not in page and "Names the energy. 3.5" in page


def test_grade_puts_the_handwriting_in_every_format(sitting):
    scan(sitting, "001", INERTIA)
    scan(sitting, "002", INERTIA).write_bytes(b"\x89PNG\r\n\x1a\n damaged")
    folder = sitting.folder
    arguments = ["grade", str(folder), str(folder / "key.csv"), "--format", "pdf,tex,html,docx"]
    assert CliRunner().invoke(derive, arguments, catch_exceptions=False).exit_code == 0
    pages = folder / "feedback"
    assert [len(PdfReader(pages / f"{id}.pdf").pages[0].images) for id in ("001", "002")] == [1, 0]
    assert 'alt="Your handwriting"' in (pages / "001.html").read_text(encoding="utf-8")
    assert any(name.endswith(".png") for name in zipfile.ZipFile(pages / "001.docx").namelist())
    assert (pages / re.search(r"pictures/\w+\.png", (pages / "001.tex").read_text(encoding="utf-8"))[0]).is_file()


@pytest.mark.parametrize("size", [(3, 2), (1500, 150), (1500, 900)])
def test_each_student_has_their_own_type_size_and_any_cut_out_fits(sitting, size):
    for id in ("001", "002"):
        scan(sitting, id, INERTIA, size)
    usual, large = (document(sitting, {INERTIA: "9" * 300}, id=id) for id in ("001", "002"))
    assert usual.font_size < 11 and large.font_size == 18
    assert not any(to_pdf(each, strict=True).overflows for each in (usual, large))
