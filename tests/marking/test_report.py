"""The class's results: the numbers against NumPy and SciPy, and the report that prints them."""

import io
import random
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from pypdf import PdfReader
from scipy import stats

from derive.classroom.answers.credit import MarkScale
from derive.classroom.marking.adjustments import Adjustment
from derive.classroom.marking.answer_table import AnswerCell
from derive.classroom.marking.grades import Grades
from derive.classroom.results.report import histogram, report_document
from derive.classroom.results.report_statistics import problem_figures, summarise
from derive.cli import derive
from derive.figures.checks import faults
from derive.writers.pdf import to_pdf
from tests.exams.support import Course
from tests.marking.simulated import Sitting

NAMES = ["1.moment", "2.flywheel_inertia", "3.moment"]
WORTH = np.array([4.0, 6.0, 5.0])


@pytest.fixture(scope="module")
def sitting(tmp_path_factory):
    course = Course(tmp_path_factory.mktemp("course"))
    course.problems(
        *(f'exercise = "{name}.toml"\npoints = {n}' for name, n in (("shelf", 4), ("wheel", 6), ("shelf", 5)))
    )
    return Sitting.of(course.folder / "quiz.toml", course.out, 24)


def scored(sitting, points, scale=None, more=None):
    """A class in which the teacher gave these points, a row to a student. The rest are absent."""
    ids = [paper.id for paper in sitting.manifest.students[: len(points)]]
    given = {
        (id, name): Adjustment(float(each))
        for id, row in zip(ids, points, strict=True)
        for name, each in zip(NAMES, row, strict=True)
    }
    grades = sitting.marked({id: {} for id in ids}, given | (more or {}))
    return Grades(tuple(replace(result, scale=scale or MarkScale()) for result in grades.results), ())


def drawn(seed, count=22):
    luck = np.random.default_rng(seed)
    return np.round(np.clip(luck.random((count, 1)) + luck.normal(0, 0.3, (count, 3)), 0, 1) * WORTH * 4) / 4


def text_of(grades, manifest, language="en"):
    pdf = to_pdf(report_document(grades, manifest, language), strict=True)
    assert not pdf.overflows and not pdf.missing
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf.data)).pages).split())


@pytest.mark.parametrize("seed", range(4))
def test_the_numbers_are_those_of_numpy_and_scipy(sitting, seed):
    points = drawn(seed)
    grades = scored(sitting, points, MarkScale(10, 4.5, 10))
    marks, summary = np.round(points.sum(axis=1) / 1.5, 2), summarise(grades.results)
    assert (summary.count, summary.passed) == (22, (marks >= 4.5).sum())
    found = [summary.mean, summary.median, summary.deviation, summary.lowest, summary.highest]
    assert found == pytest.approx([marks.mean(), np.median(marks), stats.tstd(marks), marks.min(), marks.max()])
    assert [bar.passed for bar in summary.bars] == list(np.histogram(marks[marks >= 4.5], range(11))[0])
    assert [bar.failed for bar in summary.bars] == list(np.histogram(marks[marks < 4.5], range(11))[0])
    problems = problem_figures(grades.results, sitting.manifest.students)
    for own, worth, problem in zip(points.T, WORTH, problems, strict=True):
        assert problem.whole.success == pytest.approx(own.mean() / worth)
        assert problem.whole.discrimination == pytest.approx(stats.pearsonr(own, points.sum(axis=1) - own).statistic)


@pytest.mark.parametrize("top", [0.5, 1, 7, 10, 15, 30, 100, 10_000])
def test_every_mark_is_in_a_bar_on_any_scale(sitting, top):
    summary = summarise(scored(sitting, [*drawn(1, 20), 0 * WORTH, WORTH, WORTH + 1], MarkScale(top)).results)
    assert sum(bar.failed + bar.passed for bar in summary.bars) == 23
    assert (summary.bars[0].low, summary.bars[-1].high) == (0, pytest.approx(top)) and 5 <= len(summary.bars) <= 14
    assert not faults(histogram(summary, "es"))


@pytest.mark.parametrize(("language", "mark"), [("en", "."), ("es", ",")])
def test_the_report_prints_them(sitting, language, mark):
    points = drawn(0)
    totals, text = points.sum(axis=1), text_of(scored(sitting, points), sitting.manifest, language)
    numbers = (totals.mean(), totals.std(ddof=1), stats.pearsonr(points[:, 0], totals - points[:, 0]).statistic)
    assert all(f"{number:.2f}".replace(".", mark) in text for number in numbers)
    assert f"({(totals >= 7.5).sum()} {'of' if language == 'en' else 'de'} 22)" in text and "023; 024." in text


def test_a_small_class_has_no_discrimination(sitting):
    text = text_of(scored(sitting, drawn(0, 9)), sitting.manifest)
    assert "takes at least 10 fully marked papers" in text and "correlation" not in text


def test_a_question_with_no_spread_and_one_that_is_void(sitting):
    points = drawn(0)
    points[:, 0] = 4
    grades = scored(sitting, points, more={(f"{n:03}", NAMES[2]): Adjustment("void") for n in range(1, 25)})
    first, second, third = (each.whole for each in problem_figures(grades.results, sitting.manifest.students))
    assert (first.success, first.discrimination, second.discrimination) == (1, "no_spread", "no_spread")
    assert third.is_void and summarise(grades.results).top == 10
    assert "22 100 % 0 % no spread" in text_of(grades, sitting.manifest)


def test_readings_that_wait_do_not_flatter_a_question(sitting):
    """Of those scanned, only the right ones are settled; the one paper that was looked at is wrong."""
    cells = {paper.id: sitting.cells(paper.id) for paper in sitting.manifest.students}
    for id, own in cells.items():
        own[NAMES[0]] = "1" if id == "001" else AnswerCell(own[NAMES[0]], state="accepted")
        own[NAMES[1]] = AnswerCell("1", state="review") if id != "001" else own[NAMES[1]]
    cells["002"][NAMES[0]] = AnswerCell("2", state="review")
    grades = sitting.marked(cells)
    first, _, third = (each.whole for each in problem_figures(grades.results, sitting.manifest.students))
    assert (first.papers, first.success, third.papers, third.success) == (1, 0, 24, 1)
    text = text_of(grades, sitting.manifest)
    assert "provisional" in text and "1 in problem 1 and 23 in problem 2" in text


def test_a_class_in_which_nobody_is_marked_yet(sitting):
    grades = sitting.marked({"001": dict.fromkeys(NAMES, AnswerCell("1", state="review"))})
    text = text_of(grades, sitting.manifest)
    assert "No paper is fully marked yet" in text and "Pending. 001." in text and "Mean" not in text


def test_each_exercise_of_a_list_has_its_own_row(tmp_path):
    course = Course(tmp_path)
    course.problems('exercise = ["shelf.toml", "wheel.toml"]', 'exercise = "watt-height"\nchoices = 4')
    sitting = Sitting.of(tmp_path / "quiz.toml", course.out, 14)
    cells = {paper.id: sitting.cells(paper.id) | {"1.moment": ""} for paper in sitting.manifest.students}
    grades = sitting.marked(cells)
    shelf, wheel, chosen = problem_figures(grades.results, sitting.manifest.students)
    assert (shelf.whole.success, shelf.whole.blank, wheel.whole.success) == (0, 1, 1)
    assert shelf.whole.papers + wheel.whole.papers == chosen.whole.papers == 14
    assert all(title in text_of(grades, sitting.manifest) for title in ("1. Shelf", "1. Wheel"))


def test_a_class_of_three_thousand_has_a_short_report(sitting):
    few, luck = sitting.marked({id: own for id, own in sitting.honest(0).items() if id < "020"}), random.Random(0)
    picks = [luck.randrange(24) for _ in range(3000)]
    results = tuple(replace(few.results[pick], id=f"s{n}") for n, pick in enumerate(picks))
    papers = tuple(replace(sitting.manifest.students[pick], id=f"s{n}") for n, pick in enumerate(picks))
    text = text_of(Grades(results, ()), replace(sitting.manifest, students=papers))
    assert "Papers set: 3000" in text and "more, who are in marks.csv" in text and len(text) < 3000


def test_grade_writes_it_for_a_class_of_one_with_the_same_bytes_each_time(tmp_path):
    course = Course(tmp_path)
    course.run(1)
    runs = []
    for _ in range(2):
        arguments = ["grade", str(course.out), str(course.out / "key.csv")]
        assert CliRunner().invoke(derive, arguments, catch_exceptions=False).exit_code == 0
        runs.append(course.files())
    assert runs[0] == runs[1] and "100 % (1 of 1) 10.00 10.00 – 10.00 10.00" in course.text("report.pdf")
