"""Markdown, pictures and questions with no computed answer, in Moodle and Canvas."""

import io
import random
import zipfile

import PIL.Image
import pytest

from derive.classroom.quizzes.bank import BankVariant, VariantPool
from derive.classroom.quizzes.canvas import to_canvas
from derive.classroom.quizzes.moodle import to_moodle
from derive.problems.exercise import load_exercise
from derive.problems.variants import deal
from tests.marking.readers import read_canvas, read_canvas_papers, read_moodle

DRAWING = """<svg xmlns="http://www.w3.org/2000/svg" width="80" height="20">
<text y="15">{{ energy_fluctuation }}</text></svg>"""
WHEEL = '''
model = "flywheel.energy"
title = "Press"
statement = """
A *press* takes {{ energy_fluctuation }}.

- It turns at {{ mean_speed }}.
- It has a flywheel.

![Case (h)](press.svg)
"""
[given]
energy_fluctuation = { from = "400 J", to = "900 J", step = "100 J" }
mean_speed = "100 rad/s"
irregularity = 0.02
[[parts]]
find = ["flywheel_inertia"]
points = 3
'''
WHY = """
[[parts]]
text = "Why is it heavy?"
answer = "To store **energy**."
rubric = [{ points = 1.5, text = "Names energy" }, { points = 0.5, text = "Is brief" }]
"""
OWN_NUMBERS = """
[[parts]]
text = "Is {{ energy_fluctuation }} much?"
answer = "No: {{ energy_fluctuation }} is little."
points = 1
"""
OPTIONS = """
text = "What does a flywheel limit?"
options = [
    { text = "The swing in speed", right = true, why = "It stores energy ~ {#1} <b>" },
    { text = "%s", why = "That is a governor's work." },
]
"""


class Export:
    """One exercise for three students, as both platforms read it."""

    def __init__(self, folder, text, points, language="en"):
        (folder / "press.svg").write_text(DRAWING)
        (folder / "press.toml").write_text(text)
        dealt = deal(load_exercise(str(folder / "press.toml")), "123")
        bank = [VariantPool("press", [BankVariant(id, variant.solved) for id, variant in dealt.items()], points)]
        self.energies = [each.table.get("given", {}).get("energy_fluctuation", "")[:3] for each in dealt.values()]
        self.moodle = read_moodle(*to_moodle("T", bank, language))
        self.packages = to_canvas("T", bank, language, dict.fromkeys(dealt, ""))
        self.groups = read_canvas(self.packages.pooled)
        self.papers = list(read_canvas_papers(self.packages.papers).values())


def test_markdown_and_a_drawing_with_each_variants_numbers(tmp_path):
    export = Export(tmp_path, WHEEL, 3)
    archive = zipfile.ZipFile(io.BytesIO(export.packages.papers))
    for question, (item,), energy in zip(export.moodle, export.papers, export.energies, strict=True):
        assert all("<em>press</em>" in text and "<li>" in text for text in (question.text, item.text))
        (drawing,) = (image for image in question.images if b"textLength" not in image)
        assert energy.encode() in drawing
        assert archive.read(item.text.partition("FILEBASE$/")[2].partition('"')[0]) == drawing


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "L"])
def test_a_large_photograph_is_made_small_enough_for_every_question_to_hold_it(tmp_path, mode):
    noise = random.Random(1).randbytes(1500 * 1000 * len(mode))
    PIL.Image.frombytes(mode, (1500, 1000), noise).save(tmp_path / "photo.png", compress_level=0)
    for question in Export(tmp_path, WHEEL.replace("press.svg", "photo.png"), 3).moodle:
        small = PIL.Image.open(io.BytesIO(question.images[0]))
        assert len(question.images[0]) <= 200_000 and small.width / small.height == pytest.approx(1.5, abs=0.01)


def test_an_open_question_is_an_essay_with_its_answer_and_rubric(tmp_path):
    export = Export(tmp_path, WHY.replace("[[parts]]\ntext", "statement"), 4)
    (question,) = export.moodle
    (item,) = export.papers[0]
    assert (question.kind, question.mark, item.kind, item.points) == ("essay", 4, "essay", 4)
    assert all("Why is it heavy?" in text and "energy" not in text for text in (question.text, item.text))
    for text in (question.for_grader, question.solution, item.solution):
        assert "To store <strong>energy</strong>." in text
        assert ">3<" in text.partition("Names energy")[2].partition("Is brief")[0]


def test_a_derivation_and_a_sketch_are_essays_that_take_a_photograph(tmp_path):
    cycle = """
        model = "flywheel.cycle"
        [given]
        load_torque = [["0 deg", "800 N*m"], ["360 deg", "0 N*m"]]
        mean_speed = "100 rad/s"
        irregularity = 0.02
        [[parts]]
        model = "governor.pendulum"
        derivation = "porter_height"
        [[parts]]
        sketch = "energy_lobes"
    """
    export = Export(tmp_path, cycle, 2)
    (question,) = export.moodle
    assert question.kind == "essay" and "Derive" in question.text and "photograph" in question.text
    assert "\\[" in question.for_grader and "<img" in question.for_grader
    _, derivation, sketch = export.papers[0]
    assert derivation.kind == sketch.kind == "essay" and "\\[" in derivation.solution and "<img" in sketch.solution


def test_in_moodle_an_essay_beside_numbers_is_set_in_the_cloze_and_answered_in_one_question_for_all(tmp_path):
    export = Export(tmp_path, WHEEL + WHY + OWN_NUMBERS, 6)
    *clozes, common, own = export.moodle
    assert [each.category.partition("T/")[2] for each in export.moodle] == [
        *["press (3 points)"] * 3,
        "press, part b (2 points)",
        "press, part c (1 point)",
    ]
    assert (common.mark, own.mark) == (2, 1)
    assert "Why is it heavy?" in common.text and "To store" in common.for_grader and "To store" in common.solution
    for number, (cloze, energy) in enumerate(zip(clozes, export.energies, strict=True), 1):
        assert len(cloze.gaps) == 1 and cloze.gaps[0].respond(int(energy) / 200)[0] == 1
        assert f"Is \\({energy}" in cloze.text and f"variant {number}." in cloze.text
        assert f"No: \\({energy}" in cloze.solution
        assert f"No: \\({energy}" in own.for_grader.split("Variant ")[number]
        assert energy not in own.text + own.solution


def test_in_canvas_all_kinds_of_part_stand_in_one_paper(tmp_path):
    export = Export(tmp_path, WHEEL + WHY + OWN_NUMBERS + "[[parts]]\npoints = 2" + OPTIONS % "The mean speed", 8)
    kinds = [("numerical", 3), ("essay", 2), ("essay", 1), ("multiple_choice", 2)]
    assert [(group.items[0].kind, group.points) for group in export.groups] == kinds
    for items, alone, energy in zip(export.papers, export.groups[2].items, export.energies, strict=True):
        assert [(item.kind, item.points) for item in items] == [("text_only", 0), *kinds]
        assert all(f"Is \\({energy}" in item.text and f"No: \\({energy}" in item.solution for item in (items[3], alone))
        assert "takes" in alone.text and "takes" not in items[3].text
        assert "Why is it heavy?" not in alone.text


def test_written_options_alone_are_a_multiple_choice_with_each_reason(tmp_path):
    export = Export(tmp_path, OPTIONS.replace("text", "statement", 1) % "The mean of $\\\\omega$", 2)
    for question in export.moodle:
        (wrong, right) = sorted(question.options)
        assert question.kind == "multichoice" and question.mark == 2 and "swing" not in question.text
        assert "swing" in right[1] and "It stores energy" in right[2]
        assert "\\(\\omega\\)" in wrong[1] and "governor" in wrong[2]
    for (item,) in export.papers:
        replies = dict(zip(item.options, item.replies, strict=True))
        assert "swing" in item.right[0] and "It stores energy" in replies.pop(item.right[0])
        assert "governor" in replies.popitem()[1]


@pytest.mark.parametrize(("wrong", "in_gap"), [("The mean speed (n) & so on &", True), ("$\\\\frac{a}{b}$", False)])
def test_written_options_beside_numbers_are_a_gap_and_keep_their_maths(tmp_path, wrong, in_gap):
    for question in Export(tmp_path, WHEEL + "[[parts]]\npoints = 1" + OPTIONS % wrong, 4).moodle:
        number, choice = question.gaps
        (_, _, against), (_, right, reason) = sorted(choice.alternatives)
        assert (number.weight, choice.weight) == (3, 1)
        assert reason.replace("\u2060", "") == "Correct. It stores energy ~ {#1} <b>" and "governor" in against
        assert ("swing" in right) == in_gap != ("swing" in question.text)
        assert in_gap or "\\frac{a}{b}" in question.text
        assert f"{right[0]})" in question.solution.partition("swing")[0][-60:]
