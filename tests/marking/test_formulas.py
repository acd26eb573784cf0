"""Answers in letters: reading a typed formula, marking it, and an exam that asks for one."""

import csv
import json
import math
import random
import re
import tomllib
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from derive.classroom.answers.formula_reading import read_formulas
from derive.classroom.answers.formula_symbols import PaperSymbols
from derive.classroom.answers.formulas import TypedFormula, is_recorded
from derive.classroom.answers.tolerance import Tolerance
from derive.classroom.answers.typed import key_cell
from derive.classroom.marking.one_formula import FormulaJudge
from derive.classroom.marking.one_problem import mark_problem
from derive.cli import derive
from derive.errors import Refusal
from derive.formulas.calculator import calculate
from derive.formulas.parser import parse
from derive.planner.lettering import Letter
from derive.problems.exercise import load_exercise
from derive.problems.library import entries
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.problems.variants import deal
from derive.quantities.units import ONE
from derive.relations.quantity import SIGNED
from derive.solution.formula_answer import FormulaAnswer
from derive.web.bands import marking_key
from derive.web.desk.exam import exam_in
from derive.web.desk.showing import marks_of, state_of
from derive.writers.plain import plain_text

LETTERS = {"energy": r"\Delta E", "speed": r"\omega_{m}", "density": r"\rho", "m": "m", "mass.1": "m_{1}"}
LETTERS |= {"r": "r", "other": "r'", "angle": r"\theta"}
SYMBOLS = PaperSymbols(LETTERS, {"gravity": "g"})
VALUES = {"energy": 2.0, "speed": 3.0, "density": 5.0, "m": 7.0, "mass.1": 11.0, "r": 13.0, "other": 17.0}
VALUES |= {"angle": 0.5, "gravity": 9.81}

DISC = """
[[parts]]
model = "flywheel.energy"
find = ["flywheel_inertia", "diameter"]
in_terms_of = ["energy_fluctuation", "mean_speed", "irregularity", "width", "density"]
given = { shape = "disc" }

[[parts]]
model = "flywheel.energy"
find = ["diameter"]
[parts.given]
shape = "disc"
energy_fluctuation = "2000 J"
mean_speed = "100 rad/s"
irregularity = 0.02
width = "0.1 m"
density = "7200 kg/m^3"
"""
DIAMETER = 2 * (2 * 2000 / (math.pi * 7200 * 0.1 * 0.02 * 100**2)) ** 0.25


@cache
def disc():
    return solve_problem(problem_from(tomllib.loads(DISC), None))


def marked(inertia="", diameter="", number=""):
    typed = {"a.flywheel_inertia": inertia, "a.diameter": diameter, "b.diameter": number}
    return list(mark_problem(disc(), typed).values())


@pytest.mark.parametrize(
    ("texts", "value"),
    [
        (["ΔE", "Delta E", "DeltaE", "dE", "energy", r"\Delta E", "∆E", "D = ΔE", "'=ΔE"], 2),
        (["ω_m^2", "w²", "omega_m**2", "w_m^2", r"\omega_{m}^{2}", "speed^2"], 9),
        (["m_1 r", "m1r", "m₁·r", "m_{1}*r", "mass.1 r", "r(m1)", "m1.r"], 143),
        (["2 pi rho", "2πρ", "2pirho", "2×π×density"], 10 * math.pi),
        (["r' - r", "r′−r", "|r - r'|", "abs(r-r’)"], 4),
        (["0,5 m r^2", "½mr²", "1/2 m r^2", "(1/2)mr^2", "m r^2/2", r"\frac{m r^2}{2}", "5e-1 m r r"], 591.5),
        (["sqrt(mg)", "√(m g)", "(mg)^(1/2)", "(gm)^0,5", "raíz(m g)", "SQRT(m*g)", "√m √g"], math.sqrt(68.67)),
        (["∜(m)", r"\sqrt[4]{m}", "m^.25"], 7**0.25),
        (["sin 2θ", "2 sen θ cos θ", "2sin(theta)cos(theta)"], math.sin(1)),
        (["sin²θ", "sin(θ)^2", "1 - cos^2 θ"], math.sin(0.5) ** 2),
        (["m cos 60°", "m cos(pi/3)", "m cos(60 deg)"], 3.5),
        (["m e^(2θ)", "m exp(2 theta)"], 7 * math.e),
        (["m r ∠ 90°", "mr @ 90", "polar(m r, 90)", "m r@(pi/2)"], 91j),
        (["-r^2", "-(r^2)", "r*-r"], -169),
        (["max(m, r)", "max(m;r)"], 13),
    ],
)
def test_a_formula_is_read_as_people_type_it(texts, value):
    for text in texts:
        (tree,) = read_formulas(text, SYMBOLS)
        assert calculate(tree, VALUES) == pytest.approx(value), text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("m/2r", "above or below"),
        ("1/2m", "above or below"),
        ("ΔE/rho w^2", "above or below"),
        ("√2gr", "how much"),
        ("sin θ/2", "how much"),
        ("m^1/2", "exponent"),
        ("m r2", "not a symbol"),
        ("M r", "not a symbol"),
        ("m cos(30)", "degrees or in radians"),
        ("m @ θ + 180°", "angle of a phasor"),
        ("m @ 1.57", "degrees or in radians"),
        ("7 200 m", "two numbers"),
        ("(m + r", "stops short"),
        ("__import__('os')", "out of place|not a symbol"),
        ("(" * 200 + "m" + ")" * 200, "too many"),
        ("m" + "/m" * 500, "too many"),
        ("m+" * 2000, "longer"),
    ],
    ids=lambda each: each[:16],
)
def test_what_is_unclear_is_refused_with_its_cause(text, cause):
    with pytest.raises(Refusal, match=cause):
        read_formulas(text, SYMBOLS)


def test_symbols_that_could_be_confused_are_not_guessed():
    symbols = PaperSymbols(
        {"m": "m", "r": "r", "rim": "m_{r}", "w": "w", "speed": r"\omega", "one": "I_{1}", "two": "I_{2}"}
    )
    assert read_formulas("w m_r", symbols)[0].names == ("w", "rim")
    for text in ("mr", "I"):
        with pytest.raises(Refusal, match="may be"):
            read_formulas(text, symbols)


@pytest.mark.parametrize(
    "text",
    [
        "2*(2dE/(pi rho b delta w^2))^(1/4)",
        "D = ∜(32 ΔE/(π ρ b δ ω²))",
        "2 sqrt(sqrt(2 ΔE/(π ρ b δ))/ω) m",
        "1,786 (ΔE/(ρ b δ ω^2))^0,25",
        "(32*energy_fluctuation/(pi*density*width*irregularity*mean_speed**2))**(1/4)",
    ],
)
def test_any_arrangement_is_right(text):
    assert marked(diameter=text)[1].status == "correct"


@pytest.mark.parametrize(
    ("text", "status", "said"),
    [
        ("7 ΔE/(δ ω^2)", "wrong", "constant factor"),
        ("-ΔE/(δ ω^2)", "wrong", "sign"),
        ("ΔE/ω^2", "wrong", "also depends"),
        ("ΔE/(δ ω^3)", "wrong", "Not correct"),
        ("ΔE/(δ-δ) + ω^(99^99)", "wrong", "Not correct"),
        ("ΔE/(δ ω)", "slip", "not squared"),
        ("36 ΔE/(δ ω^2)", "wrong", "constant factor"),
        ("ΔE/(δ (2πω/60)^2)", "pending", "rpm"),
        ("ΔE/(C ω^2)", "pending", "“C” is not a symbol"),
        ("ΔE/δω^2", "pending", "above or below"),
    ],
)
def test_a_formula_that_is_not_right_is_told_why(text, status, said):
    mark = marked(text)[0]
    assert (mark.status, bool(mark.slip)) == (status, status == "slip")
    assert said in mark.feedback.text("en")


def test_rounded_numbers_are_allowed_for_near_a_pole_and_a_missing_modulus_waits():
    def judged(expression, text, points):
        letters = {"x": Letter("x", "x", ONE, SIGNED, False, 1.0)}
        tree = parse(expression)
        formula = FormulaAnswer((tree,), False, (tree,), {}, letters, tuple({"x": x} for x in points))
        answer = replace(disc().answers["a.diameter"], formula=formula)
        judge, symbols = (
            FormulaJudge(SimpleNamespace(answers={"y": answer}), "y", Tolerance()),
            PaperSymbols({"x": "x"}),
        )
        typed = TypedFormula(read_formulas(text, symbols), symbols, {})
        return judge.is_right(typed) or (judge.doubt(typed) and "waits")

    assert judged("1/(x - pi)", "1/(x - 3.142)", [1, 2, 3.13, 9]) is True
    assert not judged("1/(x - pi)", "1/(x - 3.5)", [1, 2, 3.13, 9])
    assert judged("pi*abs(x)", "3.14 x", [1, 2, -3, 9]) == "waits"


def test_a_subscript_may_hold_a_comma():
    symbols = PaperSymbols({"torque": r"T_{\mathrm{r},1}", "a": "m_{1}", "b": "m_{2}"})
    assert [tree.names for tree in read_formulas("T_r,1 T_{r,1} Tr1; m_1,m_2", symbols)] == [
        ("torque",),
        ("a",),
        ("b",),
    ]


def test_the_value_at_the_stand_ins_earns_nothing():
    answers = disc().answers
    marks = marked(f"{answers['a.flywheel_inertia'].si:.6f}", f"{answers['a.diameter'].si:.6f}")
    assert [mark.status for mark in marks[:2]] == ["wrong", "wrong"]


def test_a_wrong_formula_is_followed_into_the_next_and_into_numbers():
    marks = marked("81 ΔE/(δ ω^2)", "6 (2ΔE/(π ρ b δ ω^2))^(1/4)", f"{3 * DIAMETER:.4f}")
    assert [mark.status for mark in marks] == ["wrong", "follow_through", "follow_through"]
    assert [mark.status for mark in marked("0", "0", "0")] == ["wrong"] * 3


def test_nothing_that_is_typed_stops_the_marking():
    dice = random.Random(0)
    pieces = [
        *"()()^^//*+-|@;,°√ 0129",
        "ΔE",
        "ω",
        "δ",
        "sin",
        "ln",
        "e",
        "1e99",
        "max",
        "frac",
        "{",
        "}",
        "=",
        "é",
        "'",
    ]
    for _ in range(600):
        mark = marked("".join(dice.choices(pieces, k=dice.randint(1, 7))))[0]
        assert mark.status in ("wrong", "pending", "blank")
        assert mark.feedback.text("es") and (not mark.formula or mark.formula.text("es"))


def test_a_recorded_formula_is_known_in_another_arrangement():
    answer = disc().answers["a.flywheel_inertia"]
    assert key_cell(answer) == "ΔE/(δ*ω^2)"
    assert is_recorded("energy_fluctuation/mean_speed**2/irregularity", answer)
    assert not is_recorded("energy_fluctuation/mean_speed/irregularity", answer)


@pytest.mark.parametrize("name", [entry.name for entry in entries() if entry.name.endswith("-in-letters")])
def test_the_key_and_the_printed_answer_of_each_exercise_in_letters_are_right(name):
    solved = deal(load_exercise(name), ["1"])["1"].solved
    formulas = {key: answer for key, answer in solved.answers.items() if answer.formula}
    assert formulas
    for written in (key_cell, lambda answer: plain_text(answer.stated("es"))):
        marks = mark_problem(solved, {key: written(answer) for key, answer in formulas.items()})
        assert {marks[key].status for key in formulas} == {"correct"}, marks


def test_a_page_with_no_engine_marks_only_the_numbers():
    assert list(marking_key(disc(), "en")["answers"]) == ["b.diameter"]


def run(*arguments):
    return CliRunner().invoke(derive, arguments, standalone_mode=False, catch_exceptions=False)


@pytest.fixture
def exam(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("disc.toml").write_text(DISC)
    Path("class.csv").write_text("id,name\n1,Ana\n2,Bo\n")

    def made(*options, problem=""):
        head = 'title = "Test"\nslip_credit = 0.5\nanswer_sheet = true\n'
        Path("exam.toml").write_text(f'{head}[[problems]]\nexercise = "disc.toml"\npoints = 6\n{problem}')
        return run("exam", "exam.toml", "--roster", "class.csv", "--out", "out", *options)

    return made


def graded(*table):
    result = run("grade", "out", *table, "--json", "--format", "tex")
    return [json.loads(line) for line in result.stdout.splitlines()], result.stderr


def test_an_exam_in_letters_from_paper_to_feedback(exam):
    exam("--format", "tex,moodle,qti")
    assert [line["points"] for line in graded("out/key.csv")[0]] == [6, 6]
    boxes = json.loads(Path("out/sheets.json").read_text())["1"]
    assert [box["box"][2] > 150 for box in boxes] == [True, True, False]

    with open("answers.csv", "w", newline="", encoding="utf-8") as file:
        header = ["id", "1.a.flywheel_inertia", "1.a.diameter", "1.b.diameter"]
        csv.writer(file).writerows([header, [1, "dE/(delta w)", "", DIAMETER], [2, "dE/(C w^2)", "b w", DIAMETER]])
    (first, second), messages = graded("answers.csv")
    assert (first["points"], second["points"]) == (3, None)
    assert "“C” is not a symbol" in messages
    feedback = Path("out/feedback/1.tex").read_text(encoding="utf-8")
    assert r"{\delta\,\omega}" in feedback and r"{\delta\,\omega^{2}}" in feedback

    moodle = Path("out/moodle.xml").read_text(encoding="utf-8")
    assert (moodle.count('type="essay"'), len(re.findall(r"\{\d+:(?:NUMERICAL|NM):", moodle))) == (2, 1)
    with zipfile.ZipFile("out/qti.zip") as package:
        canvas = "".join(package.read(name).decode() for name in package.namelist() if name.endswith(".xml"))
    assert (canvas.count("essay_question"), canvas.count("numerical_question")) == (2, 1)


def test_a_moodle_quiz_leaves_its_formulas_to_the_teacher(exam):
    exam("--format", "moodle")
    Path("quiz.csv").write_text(
        "Surname,First name,ID number,State,Response 1,Right answer 1\n"
        f"Ruiz,Ana,1,Finished,part 1: 0.613,part 1: {DIAMETER:.10g}\n"
    )
    line = graded("quiz.csv")[0][0]
    assert [answer["status"] for answer in line["answers"].values()] == ["pending", "pending", "correct"]


def test_a_scanned_formula_waits_to_be_typed(exam):
    exam("--format", "pdf")
    run("scan", "out", "out/papers/1.pdf")
    with open("out/readings.csv", encoding="utf-8-sig") as file:
        readings = {row["answer"]: (row["read"], row["state"]) for row in csv.DictReader(file)}
    assert readings["1.a.diameter"] == ("?", "review")
    assert graded()[0][0]["points"] is None


def test_a_formula_is_refused_as_multiple_choice(exam):
    with pytest.raises(Refusal, match=r"a\.flywheel_inertia is answered with a formula"):
        exam("--format", "tex", problem="choices = 4")


def test_the_desk_shows_how_a_formula_was_read(exam):
    exam("--format", "tex")
    desk = exam_in(Path("out"), "en")
    assert state_of(desk)["questions"][0]["example"] == "ΔE, ω, δ, b, ρ"
    marks = marks_of(desk, "1", 1, {"1.a.flywheel_inertia": "dE/(delta w^2)", "1.a.diameter": "<b>"})
    assert marks["1.a.flywheel_inertia"]["status"] == "correct" and "<mfrac>" in marks["1.a.flywheel_inertia"]["why"]
    assert marks["1.a.diameter"]["status"] == "pending" and "&lt;" in marks["1.a.diameter"]["why"]
