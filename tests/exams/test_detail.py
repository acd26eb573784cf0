"""The student's solution and the marker's."""

import json
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from click.testing import CliRunner
from pypdf import PdfReader

from derive.classroom.exams.exam_file import find_exam
from derive.classroom.rosters.roster import numbered
from derive.classroom.setting.run import ExamOptions, run_exam
from derive.cli.solve import command as solve
from derive.document.tree import Table
from derive.problems.exercise import load_exercise
from derive.problems.points import shares
from derive.problems.variants import draw
from derive.text.inline import source


def marked_rows(written):
    (table,) = (block for step in written.steps for block in step.blocks)
    assert isinstance(table, Table)
    return [[source(cell) for cell in row] for row in table.rows if row[-1]]


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize(("detail", "most"), [("full", 6), ("brief", 2)])
def test_the_midterms_solution_is_short(tmp_path, language, detail, most):
    exam = replace(find_exam("midterm"), language=language)
    run_exam(exam, numbered(1), tmp_path / "out", ExamOptions(("pdf",), detail=detail))
    pages = PdfReader(tmp_path / "out" / "solutions" / "001.pdf").pages
    assert len(pages) <= most
    assert len(re.findall(r"Problema? \d\.", " ".join(page.extract_text() for page in pages))) == 4


def test_an_exams_solution_does_not_repeat_its_paper(course):
    course.run(1, ("tex",))
    paper, solution = course.text("papers/001.tex"), course.text("solutions/001.tex")
    assert "from the wall" in paper and "from the wall" not in solution
    assert "Moments about the support" in solution and "{Answers}" not in solution


def test_the_markers_solution_replaces_the_students_in_every_format(course):
    course.run(1, ("tex", "html"))
    papers = course.text("papers/001.tex")
    course.run(None, ("tex", "html", "docx", "pdf"), detail="brief")
    assert course.text("papers/001.tex") == papers
    for format in ("tex", "html", "pdf"):
        text = course.text(f"solutions/001.{format}")
        assert "marking scheme" in text and "Moments about the support" not in text


def test_the_marker_is_told_the_right_option(course):
    course.edit("quiz.toml", "points = 6", "points = 6\nchoices = 4")
    course.run(1, ("pdf",), detail="brief")
    (letter,) = (value for name, value in course.key()[0].items() if name.startswith("2."))
    assert re.search(rf"The options .*: ?{letter}\b", course.text("solutions/001.pdf"))


@pytest.mark.parametrize(
    "name", ["porter-sticking-sleeve", "grinding-wheel-one-plane", "dough-mixer-clutch-check", "disc-size-in-letters"]
)
def test_each_answer_has_one_line_with_its_points(name):
    solved = draw(load_exercise(name), 0).solved
    rows = marked_rows(solved.write_up("en", points=shares(solved, 10), detail="brief"))
    assert len(rows) == len(solved.answers)
    assert sum(Fraction(row[-1]) for row in rows) == 10
    for answer in solved.write_up("en").answers.values():
        printed = source(answer.inlines("en")).strip("$").lower()
        assert any(printed in row[-2].replace("dfrac", "frac").lower() for row in rows)


def test_an_open_question_gives_its_rubric(course):
    rubric = 'rubric = [{ points = 1, text = "Names inertia." }, { points = 3, text = "Gives the reason." }]'
    course.write("why.toml", f'statement = "Why?"\nanswer = "A long story."\n{rubric}')
    solved = draw(load_exercise(str(course.folder / "why.toml")), 0).solved
    rows = marked_rows(solved.write_up("en", points={"answer": 2}, detail="brief"))
    assert rows == [["Names inertia.", "0.5"], ["Gives the reason.", "1.5"]]


def test_solve_is_brief_on_the_terminal_and_in_json(course):
    def run(*options):
        return CliRunner().invoke(solve, [str(course.folder / "shelf.toml"), *options]).stdout

    assert "Moments about" in run() and "Moments about" not in run("--detail", "brief")
    assert re.search(r"N·m\W*\s10\b", run("--detail", "brief"))
    full, brief = (json.loads(run("--json", "--detail", detail)) for detail in ("full", "brief"))
    assert brief["answers"] == full["answers"]
    assert [line["answer"] for step in brief["steps"] for line in step["calculator"]] == ["moment"]
    assert not any(step["text"] for step in brief["steps"])


def test_a_long_elimination_is_not_copied_out_for_the_marker():
    written = draw(load_exercise("long-shaft-three-planes"), 0).solved.write_up("en", detail="brief")
    assert len(written.steps[0].blocks[0].rows) <= 6 * len(written.answers)


def test_the_marker_is_told_the_data_of_a_later_part():
    written = draw(load_exercise("watt-open-and-crossed"), 0).solved.write_up("en", detail="brief")
    opening = next(source(row[1]) for row in written.steps[0].blocks[0].rows if row[0] == ("(b)",))
    assert "Data" in opening and "$e = -" in opening


def test_points_that_decimals_would_round_are_fractions(course):
    rubric = 'rubric = [{ points = 1, text = "Names inertia." }, { points = 2, text = "Gives the reason." }]'
    course.write("why.toml", f'statement = "Why?"\nanswer = "A long story."\n{rubric}')
    solved = draw(load_exercise(str(course.folder / "why.toml")), 0).solved
    rows = marked_rows(solved.write_up("es", points={"answer": 5}, detail="brief"))
    assert [row[-1] for row in rows] == ["5/3", "10/3"]


def test_what_one_law_gives_at_both_ends_is_shown_at_both():
    written = draw(load_exercise("hartnell-oblique-arms"), 0).solved.write_up("en", detail="brief")
    text = " ".join(source(row[-2]) for row in written.steps[0].blocks[0].rows)
    assert all(re.search(rf"\$F_\{{{end}\}}\$? \$?=", text) for end in (1, 2))
