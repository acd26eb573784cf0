"""The teacher's guide, followed from top to bottom, and the shipped example."""

import re
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from derive.classroom.exams.exam_file import examples, find_exam
from derive.classroom.exams.manifest import read_manifest
from derive.classroom.rosters.roster import numbered
from derive.classroom.setting import printing
from derive.classroom.setting.run import ExamOptions, run_exam
from derive.cli import derive
from derive.cli.options import spoken
from derive.problems.library import entries
from derive.writers.pdf import to_pdf

GUIDE = Path(__file__).parents[2] / "docs" / "teachers.md"
BLOCK = re.compile(r"(?:^`(?P<name>[\w.]+)`:\n\n)?^```(?P<kind>\w+)\n(?P<text>.*?)^```", re.MULTILINE | re.DOTALL)


def test_the_guide_s_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(spoken, "language", "en")
    for block in BLOCK.finditer(GUIDE.read_text(encoding="utf-8")):
        if block["name"]:
            Path(block["name"]).write_text(block["text"], encoding="utf-8")
        for line in block["text"].splitlines() if block["kind"] == "sh" else ():
            result = CliRunner().invoke(derive, shlex.split(line)[1:], catch_exceptions=False)
            assert result.exit_code == 0, line
    assert len(list(Path("generated/midterm/solutions").iterdir())) == 6
    old, new = read_manifest(Path("generated/final.old-1")), read_manifest(Path("generated/final"))
    assert (old.seed, old.language, new.seed) == (2027, "es", 2028)
    assert [paper.name for paper in old.students] == ["Noa Álvarez Paz", "Ana Núñez Gil", "Liam O'Brien"]
    assert Path("generated/final.old-1/papers/00417.html").exists()


def test_the_midterm_has_a_problem_from_each_topic_and_one_with_parts():
    exam, topics = find_exam("midterm"), {entry.name: entry.topic for entry in entries()}
    names = [name for problem in exam.problems for name in problem.exercises]
    assert sorted(topics[name] for name in names) == ["balancing", "drivetrain", "flywheel", "governor"]
    assert any(exam.exercise(name).outline.has_parts for name in names)


@pytest.mark.parametrize("name", examples())
@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("engine", ["typst", "latex"])
def test_an_example_prints_within_its_margins(name, language, engine, tmp_path, monkeypatch):
    if engine == "latex" and not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    pdfs = []

    def strictly(document, _format, _engine):
        pdfs.append(to_pdf(document, engine, strict=True))
        return pdfs[-1].data, pdfs[-1].missing

    monkeypatch.setattr(printing, "rendered", strictly)
    report = run_exam(replace(find_exam(name), language=language), numbered(3), tmp_path / "a", ExamOptions(("pdf",)))
    assert report.warnings == [] and [pdf.overflows for pdf in pdfs] == [()] * 6
