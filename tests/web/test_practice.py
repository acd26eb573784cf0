"""What the engine tells a student who practises: marks, slips and hints."""

import html
import re

import pytest

from derive.classroom.answers.typed import key_cell
from derive.classroom.marking.one_problem import mark_problem
from derive.document.tree import Paragraph
from derive.solution.answer import worded
from derive.solution.hints import hints
from derive.text.inline import source
from derive.web import library
from tests.web.forms import ENERGY, Page, address


def solved(exercise, number=1):
    return library.variant_of(exercise, number).solved


def right(exercise, number=1):
    return {name: key_cell(answer) for name, answer in solved(exercise, number).answers.items()}


@pytest.fixture
def marks(client):
    """Sends answers to where the page at this address would."""

    def marked(page, **typed):
        page = page if page.startswith("/") else f"/practice/{page}"
        target = html.unescape(re.search(r'data-marks="([^"]+)"', client.get(page).text)[1])
        return client.post(target, data=typed).json

    return marked


def statuses(marks):
    return {name: status for name, (status, _) in marks.items()}


def test_any_set_of_numbers_is_marked_against_its_own_answers(marks):
    page, typed = "/practice/gas-engine-rim-stress?set=4711", right("gas-engine-rim-stress", 4711)
    assert statuses(marks(page, **typed)) == dict.fromkeys(typed, "correct")
    assert marks("gas-engine-rim-stress", **typed)["diameter"][0] == "wrong"


def test_an_answer_may_follow_from_the_students_own(marks):
    page = address(ENERGY, "/practice", find="flywheel_inertia,diameter", shape="disc", mass="50 kg")
    typed = {"flywheel_inertia": "4", "diameter": "800 mm"}
    got = marks(page, **typed)
    assert statuses(got) == {"flywheel_inertia": "wrong", "diameter": "follow_through"}
    assert "your own flywheel inertia" in got["diameter"][1] and "points" not in got["diameter"][1]


def test_a_verdict_alone_shows_no_slip(marks):
    exercise, slipped = "machine-own-inertia", {"total_inertia": "35.16", "flywheel_needed": "true"}
    assert marks(exercise, flywheel_needed="true") == {"flywheel_needed": ["wrong", "Not correct."]}
    assert statuses(marks(exercise, **slipped)) == {"total_inertia": "slip", "flywheel_needed": "follow_through"}


def test_a_slip_must_fit_the_earlier_answers(marks):
    exercise, slipped = "gas-engine-rim-stress", {"thickness": "55.2", "width": "138"}
    assert statuses(marks(exercise, **slipped))["thickness"] == "slip"
    assert "slip" not in statuses(marks(exercise, **right(exercise) | slipped)).values()


def test_a_later_answer_can_deny_a_slip_in_practice_but_costs_no_credit_in_an_exam(marks):
    exercise = "gas-engine-rim-stress"
    typed = right(exercise) | {"energy_fluctuation": "8609 J"}
    assert marks(exercise, **typed)["energy_fluctuation"][0] == "wrong"
    assert mark_problem(solved(exercise), typed)["energy_fluctuation"].slip == "one_turn_cycle"


def test_a_speed_that_was_found_in_rpm_and_used_as_rad_per_second_is_named(marks):
    # 247.08 N·m × 150 / 0.82, and 47.640 kg·m² × (π/30)²
    typed = {"mean_speed": "150", "motor_torque": "247.1", "motor_power": "45.20", "flywheel_inertia": "0.5224"}
    got = marks("baler-stepped-load", **typed)
    assert [got[name][0] for name in typed] == ["correct", "correct", "slip", "slip"]
    assert "left in rpm" in got["motor_power"][1]
    assert mark_problem(solved("baler-stepped-load"), typed)["motor_power"].slip == "rpm_unconverted"


@pytest.mark.parametrize(
    ("typed", "status", "words"),
    [
        ("sqrt(l^2 - r^2)", "correct", "Read as"),
        ("2 sqrt(l^2 - r^2)", "wrong", "constant factor"),
        ("sqrt(l^2 - <b>", "unreadable", "cannot be marked as it stands"),
    ],
)
def test_a_formula_is_marked(marks, typed, status, words):
    got, feedback = marks("porter-load-in-letters", height=typed)["height"]
    assert got == status and words in feedback and "<b>" not in feedback and "teacher" not in feedback


def test_a_formulas_box_is_lettered_once(client):
    assert Page(client.get("/practice/porter-load-in-letters").text).texts["answers"].count("(a)") == 1


def test_what_was_typed_comes_back_as_text(marks):
    got = marks("machine-own-inertia", total_inertia="<img src=x>", irregularity="9" * 5000, nothing="1")
    assert statuses(got) == {"irregularity": "unreadable", "total_inertia": "unreadable"}
    assert "<img" not in got["total_inertia"][1]


def test_each_hint_and_each_answers_steps_link_to_a_law_that_the_theory_has(client):
    text = client.get("/practice/baler-stepped-load").text
    form, _, steps = text.partition('id="solution"')
    passages = [*form.split('class="hints"')[1:], *steps.split('<div class="heading')[1:-1]]
    links = [re.findall(r'href="([^"#]+)#(law-[\w-]+)"', each) for each in passages]
    assert len(links) == 10 and all(links)
    ((theory,),) = {(page,) for each in links for page, _ in each}
    assert {anchor for each in links for _, anchor in each} <= set(Page(client.get(theory).text).ids)


def prose(hint):
    return " ".join(source(each.content) if isinstance(each, Paragraph) else " ".join(each.pieces) for each in hint)


def test_a_law_is_hinted_at_under_the_first_question_that_needs_it():
    """The solver comes to the mass before the diameter, and the student does not."""
    found = hints(solved("gas-engine-rim-stress").parts[0], "en", {})
    assert [name for name, own in found.items() if any("stress" in prose(hint).lower() for hint in own[1:])] == [
        "diameter"
    ]


@pytest.mark.parametrize("exercise", list(library.catalogue()))
def test_every_answer_has_a_hint_and_none_gives_anything_away(exercise):
    problem = solved(exercise)
    for part in problem.parts:
        found = {
            f"{abs(fact.value):.3g}"
            for fact in part.result.facts.values()
            if isinstance(fact.value, (float, complex)) and not fact.is_data and len(f"{abs(fact.value):.3g}") > 3
        }
        for name, own in hints(part, "en", {}).items():
            text, answer = " ".join(map(prose, own)), problem.answers[name]
            assert own, name
            assert not found & {f"{float(number):.3g}" for number in re.findall(r"\d+\.\d+|\d{3,}", text)}, name
            assert not re.search(r"Answer|SI units|boxed", text), name
            if isinstance(answer.si, str):
                assert not re.search(rf"\b{source(worded(answer.si, answer.options, 'en'))}\b", text), name
            if answer.formula:
                assert all(isinstance(block, Paragraph) for hint in own for block in hint), name
