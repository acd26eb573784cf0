"""Figures by themselves, notes on unused givens, and books with open questions or without their solutions."""

import json
import re
import shlex
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import click
import pytest
from PIL import Image
from pypdf import PdfReader

import derive
from derive.problems.variants import draw
from tests.authoring.support import refusal_of, run, wheel

GUIDE = (Path(__file__).parents[2] / "docs" / "questions.md").read_text(encoding="utf-8")
FILES = dict(re.findall(r"`([\w-]+\.toml)`:\n\n```toml\n(.*?)```", GUIDE, re.DOTALL))
BOOK = """
preface = "A *short* book.\\n\\n![The works](works.png)"
names = { diameter = "span" }

[[chapters]]
title = "Wheels"
introduction = "Two things:\\n\\n- one\\n- another"
examples = 0
exercises = ["mixed.toml", "why.toml"]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {**FILES, "course.toml": BOOK}.items():
        Path(name).write_text(text, encoding="utf-8")
    Image.new("RGB", (90, 40), "navy").save("works.png")


@pytest.mark.parametrize("command", "".join(re.findall(r"```sh\n(.*?)```", GUIDE, re.DOTALL)).splitlines()[1:])
def test_the_guide_s_commands_succeed(command):
    assert run(*shlex.split(command)[1:])[0] == 0


def test_each_figure_is_written_under_its_name():
    assert run("solve", "saw-frame-disc", "-o", "saw.svg")[0] == 0
    files = sorted(Path().glob("*.svg"))
    assert [path.stem for path in files] == ["saw-energy_lobes", "saw-machine", "saw-torque_diagram", "saw-wheel"]
    assert {ElementTree.parse(path).getroot().tag for path in files} == {"{http://www.w3.org/2000/svg}svg"}


def test_one_figure_takes_the_name_asked():
    run("solve", "saw-frame-disc", "-o", "lobes.png", "--figure", "energy_lobes")
    assert Image.open("lobes.png").width > 1000
    assert "Did you mean “wheel”" in refusal_of(run, "solve", "saw-frame-disc", "-o", "a.png", "--figure", "whel")


def test_a_given_with_no_bearing_gets_a_note_but_not_in_a_drawn_exercise():
    words = ("flywheel.energy", "mass=100kg", "radius_of_gyration=0.5m", "mean_speed=300rpm")
    (note,) = json.loads(run("solve", *words, "--find", "flywheel_inertia", "--json")[1])["notes"]
    assert "mean_speed" in note and "Note." in run("solve", *words, "--find", "flywheel_inertia")[1]
    assert draw(wheel(find=["flywheel_inertia"])).solved.notes("en") == []


def test_an_answer_keeps_the_short_name_that_it_was_asked_by():
    masses = [{"mass": "2 kg", "radius": "0.1 m", "angle": "30 deg"}]
    solution = derive.solve("balancing.masses", "correction_mass", masses=masses, correction_radius="0.2 m")
    assert solution.answers["correction_mass"].to("kg") == pytest.approx(1)


def printed(*options):
    assert run("book", "course.toml", "--format", "pdf", *options)[0] == 0
    return "".join("".join(page.extract_text() for page in PdfReader("generated/course/book.pdf").pages).split())


def test_a_book_leaves_out_what_it_is_told_to():
    marks = {"solutions": "Itspowerstrokesoverlap", "answers": "openquestion", "theory": "Achapteropenswithitstheory"}
    whole = printed()
    assert all(text in whole for text in (*marks.values(), "Ashortbook.", "•another", "thespan", "Derivethisrelation"))
    for name in marks:
        text = printed("--without", name)
        assert {each for each, mark in marks.items() if mark not in text} == {name}
    assert "p." not in printed("--without", "solutions,answers").partition("Problem1.1")[2][:80]


def test_a_book_in_word_and_latex_has_its_pictures():
    run("book", "course.toml", "--format", "docx,tex", "--without", "theory")
    with zipfile.ZipFile("generated/course/book.docx") as word:
        text = "".join(ElementTree.fromstring(word.read("word/document.xml")).itertext())
    assert "Its power strokes overlap" in text and "The works" in text
    (picture,) = Path("generated/course/pictures").iterdir()
    assert picture.name in Path("generated/course/book.tex").read_text(encoding="utf-8")


def test_a_site_without_solutions_holds_none():
    def page(*options):
        run("book", "course.toml", "--format", "html", *options)
        return Path("generated/course/practice/why/1.html").read_text(encoding="utf-8")

    assert "strokes overlap" in page() and "strokes overlap" not in page("--without", "solutions,theory")
    assert not Path("generated/course/theory").exists()
    with pytest.raises(click.UsageError, match="its pages hold the answers"):
        page("--without", "answers")
