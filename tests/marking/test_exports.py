"""Moodle and Canvas, as their importers would read them."""

import html
import math
import re
from itertools import cycle
from xml.etree import ElementTree

import pytest

from derive.classroom.answers.tolerance import Tolerance
from derive.classroom.choices.options import ComputedOption
from derive.classroom.quizzes.bank import BankVariant, VariantPool
from derive.classroom.quizzes.canvas import to_canvas
from derive.classroom.quizzes.moodle import to_moodle
from derive.document.tree import Picture
from derive.errors import Refusal
from derive.figures.scene import Label, Scene
from derive.problems.exercise import load_exercise
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.problems.variants import deal
from derive.text.inline import Math
from derive.writers.outline import flattened
from derive.writers.svg_file import svg_file
from tests.exams.support import Course
from tests.marking.readers import read_canvas, read_canvas_papers, read_moodle
from tests.marking.samples import WHEEL, wheel
from tests.support import case, numerical_entries

AWKWARD = 'a/b <b>&amp; "x" {1:NM:=3} ~#} \\(y\\) ]]> \x0b'


def pools(*solved, **settings):
    return [VariantPool("wheel", [BankVariant(str(number), each) for number, each in enumerate(solved, 1)], **settings)]


def on_canvas(title, bank, language):
    return to_canvas(title, bank, language, {variant.id: "" for pool in bank for variant in pool.variants})


def to_qti(title, bank, language):
    return on_canvas(title, bank, language).pooled


def numbers_of(answer):
    """What a student types for an answer in JSON form, box by box. None stands for a choice."""
    value = answer["value"]
    if isinstance(value, (bool, str)) or value == []:
        return [None]
    return value if isinstance(value, list) else [value, answer["angle_deg"]] if "angle_deg" in answer else [value]


def test_moodle_applies_the_tolerance_and_names_a_slip():
    (question,) = read_moodle(*to_moodle("Midterm", pools(wheel(), points=10, tolerance=Tolerance(0.02)), "en"))
    inertia, diameter = question.gaps
    assert question.category == "$course$/top/Midterm/wheel (10 points)"
    assert [inertia.weight, diameter.weight] == [5, 5]
    assert [inertia.respond(typed)[0] for typed in (1.959, 1.961, 2.039, 2.041, 4)] == [0, 1, 1, 0, 0]
    assert "twice" in inertia.respond(4)[1]
    assert "0.25 in English, 0,25 in Spanish" in question.text and "2\\,\\mathrm{\\%}" in question.text
    assert "\\boxed" in question.solution and "\\boxed" not in question.text


def test_a_pool_names_slips_in_all_its_variants_or_in_none(monkeypatch):
    monkeypatch.setattr("derive.classroom.quizzes.moodle.MOST_WITH_SLIPS", 2)
    solved = [wheel(given=WHEEL["given"] | {"energy_fluctuation": f"{energy} J"}) for energy in (400, 500, 600)]
    for count, named in ((2, True), (3, False)):
        questions = read_moodle(*to_moodle("", pools(*solved[:count]), "en"))
        assert [len(question.gaps[0].alternatives) > 1 for question in questions] == [named] * count


def test_moodle_weights_are_whole_and_in_proportion():
    parts = [{"find": ["flywheel_inertia"], "points": 1.5}, {"find": ["radius", "diameter"], "points": 1}]
    (question,) = read_moodle(*to_moodle("", pools(wheel(find=[], parts=parts), points=2.5), "en"))
    assert [gap.weight for gap in question.gaps] == [3, 1, 1]


def test_canvas_asks_for_one_number_at_a_time_and_names_no_wrong_one():
    other = wheel(given=WHEEL["given"] | {"energy_fluctuation": "600 J"})
    inertia, diameter = read_canvas(to_qti("Midterm", pools(wheel(), other, points=10), "es"))
    assert [inertia.points, diameter.points] == [5, 5]
    assert [item.right for item in inertia.items] == [[(1.98, 2.02)], [(2.97, 3.03)]]
    assert all("600" in group.items[1].text for group in (inertia, diameter))


@pytest.mark.parametrize(
    ("radius", "typed", "unit"), [("20 um", 0.04, r"\mathrm{mm}"), ("2e-9 m", 4, r"10^{-9}"), ("2 m", 4, r"\mathrm{m}")]
)
def test_canvas_gets_a_smaller_unit_where_four_decimals_are_too_few(radius, typed, unit):
    ((item,),) = (
        group.items
        for group in read_canvas(to_qti("", pools(wheel(given={"radius": radius}, find=["diameter"])), "en"))
    )
    assert item.accepts(typed) and not item.accepts(typed * 1.02)
    assert unit in item.text.rpartition("<p>")[2]


def test_a_phasor_is_a_size_and_an_angle_that_wraps():
    solved = solve_problem(problem_from(case("balancing/single-plane-disc")))
    numbers = [number for answer in solved.answers.values() for number in numbers_of(answer.json())]
    angles = [answer.json()["angle_deg"] for answer in solved.answers.values() if isinstance(answer.si, complex)]
    (question,) = read_moodle(*to_moodle("", pools(solved), "en"))
    groups = read_canvas(to_qti("", pools(solved), "en"))
    assert any(angle > 180 for angle in angles)
    for angle in angles:
        gap, item = question.gaps[numbers.index(angle)], groups[numbers.index(angle)].items[0]
        for typed, is_right in ((angle + 0.9, True), (math.remainder(angle, 360), True), (angle + 1.1, False)):
            assert gap.respond(typed)[0] == item.accepts(typed) == is_right


def test_multiple_choice_and_verdicts():
    solved = wheel(find=["flywheel_inertia", "flywheel_needed"])
    options = (
        ComputedOption(1.0),
        ComputedOption(200.0, slip="speed_not_squared"),
        ComputedOption(2.0, right=True),
        ComputedOption(3.0),
    )
    bank = [VariantPool("wheel", [BankVariant("1", solved, {"flywheel_inertia": options})])]
    (question,) = read_moodle(*to_moodle("", bank, "es"))
    assert [len(gap.alternatives) for gap in question.gaps] == [4, 2]
    assert question.gaps[0].respond("2,000 kg·m²") == (1, "Correcto.")
    assert question.gaps[0].respond("200,0 kg·m²") == (0, "No se elevó la velocidad al cuadrado.")
    inertia, _ = (group.items[0] for group in read_canvas(to_qti("", bank, "es")))
    assert len(inertia.options) == 4 and inertia.right[0].startswith(r"<p>\(2{,}000\,")


def test_an_authors_text_stays_text():
    bank = [VariantPool(AWKWARD, [BankVariant(AWKWARD, wheel(statement=AWKWARD))])]
    (question,) = read_moodle(*to_moodle(AWKWARD, bank, "en"))
    item = read_canvas(to_qti(AWKWARD, bank, "en"))[0].items[0]
    assert len(question.gaps) == 2
    assert len(re.split("(?<!/)/(?!/)", question.category)) == 4
    for text in (question.text, item.text):
        assert "<b>" not in text and r"\(y" not in text
        assert AWKWARD[:-2] in html.unescape(re.sub("</?span>", "", text))


def test_common_problems_are_exported_once_and_pools_keep_apart():
    questions = read_moodle(*to_moodle("T", pools(wheel(), wheel()) + pools(wheel()), "en"))
    assert [each.category.partition("T/")[2] for each in questions] == ["wheel (1 point)", "wheel (2) (1 point)"]


def test_both_draw_one_of_a_problems_alternatives():
    bank = pools(wheel(), points=6, problem=1) + pools(wheel(find=["radius", "diameter"]), points=6, problem=1)
    parents = {question.category.rpartition("/")[0] for question in read_moodle(*to_moodle("T", bank, "es"))}
    assert parents == {"$course$/top/T/Problema 1 (6 puntos)"}
    assert [(group.points, len(group.items)) for group in read_canvas(to_qti("", bank, "en"))] == [(3, 2), (3, 2)]


def test_moodle_makes_no_icons_of_letters_in_brackets():
    statement = "Plot $y(n)$ for case (h) or case (n) :) and say yes (y)."
    parts = [{"find": ["flywheel_inertia"]}] * 8
    (question,) = read_moodle(*to_moodle("", pools(wheel(statement=statement, find=[], parts=parts)), "en"))
    assert '<span class="nolink">\\(y(n)\\)</span>' in question.text
    assert all('<span class="nolink">(h)</span>' in text for text in (question.text, question.solution))


def test_a_large_moodle_bank_is_split_into_files_that_each_stand_alone(monkeypatch):
    solved = [wheel(given=WHEEL["given"] | {"energy_fluctuation": f"{energy} J"}) for energy in range(400, 407)]
    bank = pools(*solved) + pools(*solved[:2])
    (whole,) = to_moodle("T", bank, "en")
    monkeypatch.setattr("derive.classroom.quizzes.moodle.LARGEST_FILE", limit := len(whole) // 2)
    files = to_moodle("T", bank, "en")
    assert len(files) == 3 and max(map(len, files)) <= limit
    assert read_moodle(*files) == read_moodle(whole)


def test_a_run_leaves_no_moodle_file_of_an_earlier_one(tmp_path, monkeypatch):
    course, written = Course(tmp_path), []
    for limit in (2_000_000, 100, 8000, 2_000_000):
        monkeypatch.setattr("derive.classroom.quizzes.moodle.LARGEST_FILE", limit)
        course.run(formats=("moodle",))
        files = {name: data for name, data in course.files().items() if "moodle" in name}
        assert len(read_moodle(*files.values())) == 6
        assert any("Import them all" in warning for warning in course.warnings) == (len(files) > 1)
        assert any("is over 2 MB" in warning for warning in course.warnings) == (limit == 100)
        written.append(sorted(files))
    assert written[0] == written[3] == ["moodle.xml"]
    assert written[1] == [f"moodle-{number}.xml" for number in range(1, 7)] and 1 < len(written[2]) < 6


def test_each_canvas_paper_states_a_problem_once_with_that_students_numbers():
    other = wheel(given=WHEEL["given"] | {"energy_fluctuation": "600 J"})
    bank = pools(wheel(), other, points=6, problem=1) + pools(*[wheel(find=["radius"])] * 2, points=4, problem=2)
    papers = read_canvas_papers(to_canvas("Test", bank, "en", {"1": "Ana", "2": ""}).papers)
    assert list(papers) == ["Test · 1 · Ana", "Test · 2"]
    for items, energy, inertia in zip(papers.values(), ("400", "600"), (2, 3), strict=True):
        assert [(item.kind, item.points) for item in items] == [
            ("text_only", 0),
            *[("numerical", n) for n in (3, 3, 4)],
        ]
        assert energy in items[0].text and energy not in items[1].text + items[2].text
        assert items[1].accepts(inertia) and items[2].accepts(0.4 * (inertia / 2) ** 0.25)
        assert "Problem 2" in items[3].text and items[3].accepts(0.2)


def test_canvas_shares_a_long_solution_among_a_papers_questions_and_says_when_it_cuts_one():
    solved = deal(load_exercise("porter-unequal-links"), ["1"])["1"].solved
    packages = on_canvas("", pools(solved), "en")
    (question,) = read_moodle(*to_moodle("", pools(solved), "en"))
    formulas = re.findall(r"\\\[.*?\\\]", question.solution)
    assert len(question.solution) > 5120 and len(formulas) > 10
    (items,) = read_canvas_papers(packages.papers).values()
    assert re.findall(r"\\\[.*?\\\]", "".join(item.solution for item in items)) == formulas
    last = read_canvas(packages.pooled)[-1].items[0].solution
    assert "is left out here" in last and formulas[0] not in last and "\\boxed" in last


@pytest.mark.parametrize("export", [to_moodle, to_qti])
def test_an_export_is_never_empty_and_always_the_same(export):
    for empty in ([], pools()):
        with pytest.raises(Refusal):
            export("Midterm", empty, "en")
    assert export("Midterm", pools(wheel()), "en") == export("Midterm", pools(wheel()), "en")


def test_a_figures_labels_are_text_with_their_scripts():
    label = Label((5, 5), ("a < b: ", Math(r"\omega_{\max}^{2} = 1{,}5\,\mathrm{kg{\cdot}m}\,\angle\,30^{\circ}")))
    (text,) = ElementTree.fromstring(svg_file(Scene(40, 10, (label,)))).findall(".//{*}text")
    assert "".join("".join(text.itertext()).split()) == "a<b:ωmax2=1,5kg·m∠30°"
    shifts = [float(span.get("dy")) for span in text if span.get("dy")]
    assert shifts[0] > 0 > shifts[1] and sum(shifts) == pytest.approx(0, abs=0.2)


@pytest.mark.parametrize(
    ("name", "language"), list(zip((entry.name for entry in numerical_entries()), cycle(["en", "es"])))
)
def test_every_exercise_exports_with_its_right_answers(name, language):
    dealt = deal(load_exercise(name), ["1", "2"])
    bank = [VariantPool(name, [BankVariant(id, variant.solved) for id, variant in dealt.items()], 10)]
    moodle, canvas = to_moodle("Library", bank, language), on_canvas("Library", bank, language)
    papers = read_canvas_papers(canvas.papers).values()
    calculated = [question for question in read_moodle(*moodle) if question.kind != "essay"]
    for question, items, variant in zip(calculated, papers, dealt.values(), strict=True):
        assert sum(item.points for item in items) == pytest.approx(10, abs=0.01)
        numbers = [number for answer in variant.solved.answers.values() for number in numbers_of(answer.json())]
        for gap, number in zip(question.gaps, numbers, strict=True):
            assert gap.kind.startswith("MULTICHOICE") if number is None else gap.respond(number)[0] == 1
        own = sum(isinstance(block, Picture) for block in flattened(variant.solved.question(language)))
        drawings = [ElementTree.fromstring(image) for image in question.images]
        drawn = [each for each in drawings if each.find(".//{*}g[@font-size]") is not None]
        assert len(drawings) - len(drawn) == own
        for drawing in drawn:
            millimetres = float(drawing.get("viewBox").split()[2])
            size = float(drawing.find(".//{*}g[@font-size]").get("font-size")) / 10
            assert size * int(drawing.get("width")) / millimetres >= 14, "pixels to a label's em"
    groups = read_canvas(canvas.pooled)
    assert sum(group.points for group in groups) == pytest.approx(10, abs=0.01)
    items = [item for group in groups for item in group.items]
    assert all((item.right or "essay" in item.kind) and item.solution for item in items)
