"""How the steps of a solution are told: what comes first, what is folded in, and what closes it."""

import math
import tomllib

import pytest

from derive.document.tree import Beside, Document, Equation, Figure, Heading, Paragraph, StepGroup
from derive.figures.scene import Scene
from derive.models.model import Model
from derive.relations.catalogue import Catalogue
from derive.text.inline import source
from derive.text.phrases import verbatim
from derive.writers.arranging import arranged
from derive.writers.type_area import type_area
from tests.core.toys import page, solve_toy, toy
from tests.support import solution_faults

SHAFT = """
[models.toy]
title = "Shaft"
laws = ["size", "stress", "torsion", "load", "wanted_power", "surface"]

[quantities]
output = { symbol = "P_o", unit = "W", name = "output" }
efficiency = { symbol = "eta", name = "efficiency" }
power = { symbol = "P", unit = "W", name = "power" }
speed = { symbol = "omega", unit = "rad/s", name = "speed" }
torque = { symbol = "M", unit = "N*m", name = "torque" }
strength = { symbol = "S", unit = "Pa", name = "strength" }
safety = { symbol = "f", name = "safety factor" }
allowed = { symbol = "tau", unit = "Pa", name = "allowed stress" }
radius = { symbol = "R", unit = "m", name = "radius" }
diameter = { symbol = "D", unit = "m", name = "diameter" }
sliding = { symbol = "v", unit = "m/s", name = "sliding speed" }

[laws]
wanted_power = { equation = "output = efficiency*power", reason = "Some power is lost." }
load = { equation = "power = torque*speed", reason = "The torque carries the power." }
stress = { equation = "allowed = strength/safety", reason = "The allowed stress leaves a margin." }
torsion = { equation = "allowed = 2*torque/(pi*radius^3)", reason = "The skin bears most." }
size = { equation = "diameter = 2*radius", reason = "It is twice as wide.", basis = "geometry" }
surface = { equation = "sliding = speed*radius", reason = "The skin slides." }
turned = { equation = "torque = pi*allowed*radius^3/2", reason = "The same again." }
delivered = { equation = "output = efficiency*speed*pi*strength*radius^3/(2*safety)", reason = "All together." }
"""
AREA = type_area(Document("", ()))
GIVEN = {"output": "9 kW", "efficiency": 0.9, "speed": "50 rad/s", "strength": "200 MPa", "safety": 4}


def shaft(find, model="", given=GIVEN, **marks):
    tables = tomllib.loads(SHAFT)
    tables["models"]["toy"] |= tomllib.loads(model)
    for law, keys in marks.items():
        tables["laws"][law] |= keys
    own = Model("toy", Catalogue(None, tables), "toy")
    own.check()
    solution = solve_toy(own, find, **given)
    assert solution_faults(solution, "es", figures=False) == []
    return solution


def text(solution):
    return " ".join(page(solution).split())


def in_order(told, *phrases):
    places = [told.index(phrase) for phrase in phrases]
    return places == sorted(places) and all(told.count(phrase) == 1 for phrase in phrases)


def test_the_answers_law_opens_the_working_and_is_given_once():
    assert in_order(text(shaft(["diameter"])), "skin bears most", "power is lost", "carries the power", "Solving for R")


def test_a_marked_law_opens_it_instead():
    solution = shaft(["diameter"], load={"governing": True})
    assert in_order(
        text(solution), "carries the power: P = M ω. First we find P.", "power is lost", "M = P/ω", "skin bears most"
    )
    steps = solution.write_up("en").steps
    assert [step.cited for step in steps if "load" in step.laws] == [("load",), ("wanted_power",)]


def test_a_multiple_runs_on_in_the_step_before_it():
    solution = shaft(["diameter"])
    assert "twice as wide" not in text(solution)
    assert solution.write_up("en").steps[-1].laws == ("torsion", "size")
    assert "twice as wide" in text(shaft(["diameter"], size={"trivial": False}))


def test_a_trivial_value_is_mentioned_where_it_is_used():
    told = text(shaft(["torque"], wanted_power={"trivial": True}))
    assert "power is lost" not in told
    assert in_order(told, "carries the power", "Here P = ", "(power).")


def test_a_law_that_returns_names_the_letter_that_explained_it():
    def build(sheet):
        sheet.use("law1")
        sheet.declare("z")
        sheet.use("law1", y="z", x="y")

    told = text(solve_toy(toy(["y = x^2 + 1"], "x y z", build), ["y", "z"], x=2))
    assert in_order(told, "Law 1 holds", "As in (a),")


def test_later_lines_of_one_law_go_straight_to_their_numbers():
    def build(sheet):
        sheet.declare(*"xabcs")
        for name, last in zip("abc", "xab", strict=True):
            sheet.use("law1", y=name, x=last)
        sheet.use("law2")

    model = toy(["y = x^2 + 1", "s = 2*c"], "x y a b c s", build)
    assert "a = x² + 1 = 2² + 1 = 5 b = a² + 1 = 5² + 1 = 26 c = 26² + 1 = 677" in text(solve_toy(model, ["s"], x=2))


def test_a_step_tells_its_own_words_from_a_note_that_runs_into_them():
    def build(sheet):
        sheet.declare("x", "y")
        sheet.use("law2")

        def work(own):
            own.compute("y", "law1", because=[own.note(verbatim("A remark."))])

        sheet.procedure(["y"], ["x"], work)

    step = solve_toy(toy(["y = x^2 + 1", "z = x + y"], "x y z", build), ["y", "z"], x=2).write_up("en").steps[0]
    words = step.blocks[0].content
    assert source(words[: step.preamble]) == "A remark. " and source(words[step.preamble :]) == "Law 1 holds."


def test_no_offer_means_no_check():
    assert "Check" not in text(shaft(["diameter"]))


@pytest.mark.parametrize(("law", "answer"), [("torsion", "allowed"), ("turned", "torque")])
def test_a_check_that_turns_a_line_round_is_dropped(law, answer):
    assert "Check" not in text(shaft(["diameter"], f'checks = [{{ law = "{law}", answer = "{answer}" }}]'))


def test_the_first_independent_check_is_printed_in_its_own_words():
    offers = '{ law = "turned", answer = "torque" }, { law = "delivered", answer = "output", text = "It must arrive." }'
    told = text(shaft(["diameter"], f"checks = [{offers}]"))
    assert in_order(told, "Check. It must arrive.", "The results give back")
    assert "same again" not in told


JUDGEMENTS = """judgements = [
    {{ when = "sliding > 1 m/s", about = ["radius"], text = "At {{{{ sliding }}}} it needs oil.", shows = {shows} }},
    {{ about = ["radius"], text = "Grease will do." }},
]"""


def test_the_first_judgement_that_applies_closes_the_solution():
    model, fast = JUDGEMENTS.format(shows=[]), GIVEN | {"speed": "500 rad/s"}
    assert text(shaft(["diameter"], model)).partition(" Answers")[0].endswith("Assessment. Grease will do.")
    told = text(shaft(["diameter"], model, fast))
    speed = 500 * (2 * 20 / (math.pi * 50e6)) ** (1 / 3)
    assert f"At v = {speed:.3f} m/s it needs oil." in told
    assert "Grease" not in told and "skin slides" not in told
    assert "Grease" not in text(shaft(["torque"], model))


def test_a_formula_in_a_judgement_has_three_figures():
    told = text(shaft(["diameter"], 'judgements = [{ text = "A third is {{ value(torque/3) in N*m }}." }]'))
    assert "A third is 66.7 N·m." in told


def test_a_judgement_can_show_its_working():
    told = text(shaft(["diameter"], JUDGEMENTS.format(shows=["sliding"]), GIVEN | {"speed": "500 rad/s"}))
    assert in_order(told, "D = 2 R", "Assessment.", "skin slides", "v = ω R", "needs oil")


@pytest.mark.parametrize(
    ("x", "y", "quadrant", "formula"),
    [(3, 4, "first", ""), (-3, 4, "second", " + 180°"), (-3, -4, "third", " − 180°"), (3, -4, "fourth", "")],
)
def test_an_angle_is_given_with_its_quadrant(x, y, quadrant, formula):
    signed = {name: {"signed": True} for name in "axy"}
    solution = solve_toy(toy(["a = atan2(y, x)"], "a:deg x y", **signed), ["a"], x=x, y=y)
    told = text(solution)
    assert f"the {quadrant} quadrant. a = arctan(y/x){formula} =" in told and "atan2" not in told
    assert solution_faults(solution, figures=False) == []


@pytest.mark.parametrize(("x", "y", "angle"), [(0, 4, "90°"), (0, -4, "−90°"), (-3, 0, "180°")])
def test_an_angle_on_an_axis_has_no_quadrant(x, y, angle):
    signed = {name: {"signed": True} for name in "axy"}
    solution = solve_toy(toy(["a = atan2(y, x)"], "a:deg x y", **signed), ["a"], x=x, y=y)
    assert "quadrant" not in text(solution) and f"{angle} Answers" in text(solution)
    assert solution_faults(solution, figures=False) == []


@pytest.mark.parametrize(
    ("x", "wanted"), [(5, "y = x − c = 5 − 3 = 2"), (2, "≤ 0 But y cannot be negative. So y = 0.")]
)
def test_a_floor_is_put_in_words(x, wanted):
    solution = solve_toy(toy(["y = max(0, x - c)"], "x y c", y={"signed": True}), ["y"], x=x, c=3)
    assert wanted in text(solution) and "max" not in text(solution)
    assert solution_faults(solution, figures=False) == []


def test_short_lines_share_a_row_on_paper():
    short, long = Equation(("a", "= 1")), Equation(("b", "= " + " + ".join("c" * 22)))
    (step,) = arranged([StepGroup((short, short, long))], AREA)
    assert step.blocks == (Equation(("a", r"= 1,\qquad a", "= 1")), long)


@pytest.mark.parametrize(("width", "is_beside"), [(50, True), (150, False)])
def test_a_figure_stands_beside_its_step_or_stays_after_it(width, is_beside):
    figure, line = Figure(Scene(width, 40, ()), ("A wheel.",)), (Paragraph(("So",)), Equation(("a", "= 1")))
    blocks = (StepGroup((*line, figure)), Heading(3, ("(b)",)), StepGroup(line))
    beside = (Beside((StepGroup(line), *blocks[1:]), figure),)
    assert arranged(blocks, AREA) == (beside if is_beside else blocks)
