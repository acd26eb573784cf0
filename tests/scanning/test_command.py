"""From `derive exam` to readings.csv."""

import json
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from click.testing import CliRunner
from PIL import Image
from pypdf import PdfReader

from derive.classroom.exams.manifest import read_manifest
from derive.classroom.marking.readings import (
    Reading,
    cut_out_path,
    editing_readings,
    load_readings,
    name_cut_out_path,
    scanned_pages,
)
from derive.cli import derive
from derive.errors import Refusal
from derive.resources import TEMPLATES
from tests.scanning.filling import PER_MM, Filler, copied, filled_paper, photographed, save_pages

WHEEL = """
model = "flywheel.energy"
title = "A wheel"
statement = "A steel disc must hold the speed within its band."

[given]
energy_fluctuation = "400 J"
mean_speed = "100 rad/s"
speed_tolerance = "1 %"
shape = "disc"
width = "100 mm"
density = "7957.747 kg/m^3"

[[parts]]
find = ["flywheel_inertia", "diameter"]
points = 2

[[parts]]
text = "Why is a rim lighter?"
answer = "Its mass is further out."
points = 1.5

[[parts]]
text = "A flywheel holds the mean speed."
options = [{ text = "No", right = true }, { text = "Yes" }]
points = 1
"""
EXAM = 'title = "Wheels"\nanswer_sheet = true\n{more}\n[[problems]]\nexercise = "wheel.toml"\n'
NAMES = ["1.a.flywheel_inertia", "1.a.diameter", "1.b.answer", "1.c.answer"]
INERTIA, DIAMETER, POINTS, OPTION = NAMES


def run(*arguments):
    result = CliRunner().invoke(derive, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result.stderr


def make_exam(home, more="", name="exam", options=("--format", "pdf")):
    (home / "wheel.toml").write_text(WHEEL)
    (home / "exam.toml").write_text(EXAM.format(more=more))
    (home / "class.csv").write_text("id,name\n001,Ana Peña\n002,Bo Li\nx/3,Cy Roe\n", encoding="utf-8")
    return run("exam", home / "exam.toml", "--roster", home / "class.csv", "--out", home / name, *options)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    make_exam(home := tmp_path_factory.mktemp("wheels"))
    return home / "exam"


@pytest.fixture
def exam(original, tmp_path):
    return shutil.copytree(original, tmp_path / "exam")


def right(folder, id):
    paper = next(paper for paper in read_manifest(folder).students if paper.id == id)
    letter = paper.problems[0].solved().open_parts["c.answer"].question.right_letter
    return dict(zip(NAMES, ("2", "0.4", "1.5", letter), strict=True))


def sheet(folder, id, changes=None):
    return filled_paper(folder, id, right(folder, id) | (changes or {}))[0]


def scan(folder, *pictures, name="pile.pdf"):
    return run("scan", folder, save_pages(pictures, folder.parent / name))


def rows(folder, id):
    readings = load_readings(folder, read_manifest(folder).students)
    return {name: (one.read, one.state) for (own, name), one in readings.items() if own == id}


def test_the_paper_ends_with_its_sheet_and_asks_without_boxes(original):
    *pages, last = (" ".join(page.extract_text().split()) for page in PdfReader(original / "papers/001.pdf").pages)
    assert "on the answer sheet" in pages[0] and "Find the flywheel inertia" in pages[0]
    assert "Answer sheet" in last and "Ana Peña" in last and "out of 1.5" in last
    boxes = json.loads((original / "sheets.json").read_text())["001"]
    assert [{key: value for key, value in box.items() if key != "box"} for box in boxes] == [
        {"answer": name, "page": len(pages) + 1, **more}
        for name, more in zip(
            [*NAMES, OPTION], ({}, {}, {"field": "points"}, {"option": "A"}, {"option": "B"}), strict=True
        )
    ]


def test_a_pile_and_then_a_jammed_sheet(exam):
    random = np.random.default_rng(0)
    # The diameter follows from the wrong inertia.
    wrong = {INERTIA: "32", DIAMETER: "0,8", POINTS: "", OPTION: "AB".replace(right(exam, "002")[OPTION], "")}
    pile = [
        sheet(exam, "002", wrong),
        np.full((2970, 2100, 3), 255, np.uint8),
        Filler(exam / "papers/001.pdf", 0).picture(),
    ]
    said = scan(exam, *(copied(page, random) for page in (*pile, sheet(exam, "001"))))
    assert "missing (1): x/3 (Cy Roe)" in said and "pile.pdf, page 3" in said
    assert "Sheets read: 2. Blank pages: 1. Other pages: 1." in said
    assert rows(exam, "001") == {name: (cell, "accepted") for name, cell in right(exam, "001").items()}
    assert rows(exam, "002") == {name: (cell.replace(",", "."), "review") for name, cell in wrong.items()}
    assert rows(exam, "x/3") == {}

    said = scan(exam, photographed(sheet(exam, "x/3", {POINTS: "1"}), random), name="late.jpg")
    assert "Warning" not in said and "3 of its 3 sheets. Answers accepted: 7. To review: 5." in said
    assert rows(exam, "x/3")[POINTS] == ("1", "review")
    for path in (cut_out_path(exam, "x/3", DIAMETER), name_cut_out_path(exam, "x/3"), *scanned_pages(exam, "x/3")):
        assert np.ptp(Image.open(path)) > 100


def test_scanning_again_keeps_what_was_confirmed(exam):
    scan(exam, sheet(exam, "001", {DIAMETER: "0.9"}))
    with editing_readings(exam, read_manifest(exam).students) as readings:
        readings["001", DIAMETER] = Reading("0.41", "confirmed")
    before, seen = rows(exam, "001"), cut_out_path(exam, "001", DIAMETER).read_bytes()
    assert "twice" not in run("scan", exam, exam.parent / "pile.pdf")
    said = scan(exam, sheet(exam, "001", {DIAMETER: "0.9"})[::-1, ::-1], name="again.png")
    assert "again.png: the sheet of 001 (Ana Peña) was scanned twice" in said
    assert rows(exam, "001") == before and before[DIAMETER] == ("0.41", "confirmed")
    assert cut_out_path(exam, "001", DIAMETER).read_bytes() == seen


def test_of_two_different_sheets_only_what_both_say_is_accepted(exam):
    said = scan(exam, sheet(exam, "001", {INERTIA: "7"}), sheet(exam, "001", {DIAMETER: ""}))
    assert "page 2: the sheet of 001 (Ana Peña) is there twice, with different answers" in said
    assert [state for _, state in rows(exam, "001").values()] == ["review", "review", "accepted", "accepted"]
    assert rows(exam, "001")[DIAMETER][0] == "0.4"
    assert len(scanned_pages(exam, "001")) == 2


def test_sheets_that_cannot_be_read_are_named_and_kept(exam, tmp_path):
    make_exam(tmp_path, "seed = 5", "other")
    make_exam(tmp_path, 'font_size = "14 pt"', "large")
    no_code = sheet(exam, "001")
    no_code[:400, 1650:1930] = 255
    pile = (
        sheet(tmp_path / "other", "001"),
        sheet(tmp_path / "large", "001"),
        no_code,
        sheet(exam, "002")[: 90 * PER_MM],
    )
    said = scan(exam, *pile, sheet(exam, "x/3"), name="pile.tiff")
    assert "page 1: this sheet, of student 001, is from another exam" in said
    assert "page 2: the sheet of 001 (Ana Peña) is from another printing" in said
    assert "page 3: this answer sheet is unreadable" in said
    assert "page 4: the sheet of 002 (Bo Li) is unreadable" in said
    assert len(list(exam.glob("scans/~set-aside/*.jpg"))) == 4
    assert rows(exam, "001") == {} and rows(exam, "002") == dict.fromkeys(NAMES, ("", "review"))
    scan(exam, sheet(exam, "002"))
    assert {state for _, state in rows(exam, "002").values()} == {"accepted"}


def test_the_answers_on_a_lost_page_wait(tmp_path):
    make_exam(tmp_path, '[students."002"]\nfont_size = "28 pt"\n[[problems]]\nexercise = "wheel.toml"')
    first, *others = filled_paper(exam := tmp_path / "exam", "002", right(exam, "002"))
    assert others and "002 (Bo Li) (page 2 of the sheet)" in scan(exam, first)
    assert rows(exam, "002")[INERTIA] == ("2", "accepted") and rows(exam, "002")["2.c.answer"] == ("", "review")


def test_printing_again_warns_only_if_the_boxes_move(exam):
    picture = sheet(exam, "001")
    assert "answer sheet" not in make_exam(exam.parent, 'tolerance = "2 %"', options=("--format", "tex"))
    assert "Answers accepted: 4" in scan(exam, picture)
    assert "answer sheet has changed for some students (3" in make_exam(exam.parent, 'font_size = "14 pt"')


def test_refusals_leave_the_folder_as_it_was(exam):
    good = save_pages([sheet(exam, "001")], exam.parent / "good.png")
    with pytest.raises(Refusal, match=r"gone\.pdf: there is no such file"):
        run("scan", exam, good, exam.parent / "gone.pdf")
    with pytest.raises(Refusal, match="no answer sheet of this exam"):
        scan(exam, np.zeros((300, 200), np.uint8))
    (exam / "sheets.json").write_text('{"001": [{"answer": "1.a.diameter", "page": 2, "box": [1, 2, 1e9, 4]}]}')
    with pytest.raises(Refusal, match=r"sheets\.json: the file is damaged"):
        run("scan", exam, good)
    (exam / "sheets.json").unlink()
    with pytest.raises(Refusal, match="answer_sheet = true"):
        run("scan", exam, good)
    assert not (exam / "readings.csv").exists() and not (exam / "scans").exists()


def test_without_the_extra_the_sheet_is_printed_and_the_user_is_told_what_to_install(exam):
    absent = ["cv2", "onnxruntime", "pypdfium2", "rapidocr", "zxingcpp"]
    program = f"import sys; sys.modules.update(dict.fromkeys({absent}))\n"
    program += "import derive.classroom.setting.run, derive.classroom.marking.readings, derive.cli; derive.cli.main()"
    result = subprocess.run([sys.executable, "-c", program, "scan", exam, "a.pdf"], capture_output=True, text=True)
    assert result.returncode == 1 and "derive-machines[scan]" in result.stderr and "Traceback" not in result.stderr


@pytest.mark.parametrize(("language", "paper"), [("en", "a4"), ("es", "letter")])
def test_the_midterm_takes_two_pages_and_one_sheet(tmp_path, language, paper):
    source = (TEMPLATES / "exams" / "midterm.toml").read_text(encoding="utf-8")
    (tmp_path / "exam.toml").write_text(f'paper = "{paper}"\n{source}', encoding="utf-8")
    run(
        "exam",
        tmp_path / "exam.toml",
        "--variants",
        1,
        "--lang",
        language,
        "--format",
        "pdf",
        "--out",
        tmp_path / "out",
    )
    assert {box["page"] for box in json.loads((tmp_path / "out" / "sheets.json").read_text())["001"]} == {3}
    assert len(PdfReader(tmp_path / "out" / "papers" / "001.pdf").pages) == 3


@pytest.mark.parametrize(("exam_penalty", "own", "stated"), [(0, 0, []), (0.25, 0.25, [25]), (0.25, 0.5, [25, 50])])
def test_the_paper_states_each_penalty(tmp_path, exam_penalty, own, stated):
    (tmp_path / "wheel.toml").write_text(WHEEL)
    (tmp_path / "exam.toml").write_text(EXAM.format(more=f"penalty = {exam_penalty}") + f"penalty = {own}")
    run("exam", tmp_path / "exam.toml", "--variants", 1, "--format", "pdf", "--out", tmp_path / "out")
    text = " ".join(PdfReader(tmp_path / "out/papers/001.pdf").pages[0].extract_text().split())
    assert [int(share) for share in re.findall(r"takes off (\d+)", text.replace("ﬀ", "ff"))] == stated
