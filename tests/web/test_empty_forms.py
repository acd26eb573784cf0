"""A student with a problem of their own, and nothing but a model's empty form."""

import re
import tomllib
from dataclasses import replace
from html import unescape
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest

from derive.authoring.soundness import models_at, remarks_on
from derive.models.fingerprints import physics_of
from derive.models.forms import FormPlan
from derive.models.model import Model
from derive.problems.models import model_named
from derive.problems.problem import problem_from
from derive.problems.solving import differs, solve_problem
from derive.topics import all_models
from derive.web import library
from derive.web.app import create_app
from derive.web.draft import draft_from, draft_of
from derive.web.fields import Offer
from derive.web.form import panels
from derive.web.outcome import outcome_of
from derive.web.usual import drawings, usual_form
from tests.support import case, expectations
from tests.web.forms import ENERGY, Page, address, remarks

MODELS = pytest.mark.parametrize("model", all_models(), ids=lambda model: model.name)
TRAIN = {"model": "drivetrain.steady", "shafts.1._name": "A", "shafts.2._name": "B", "stages.1._name": "stage"}
TRAIN |= {"stages.1.from": "A", "stages.1.to": "B", "stages.1.speed_ratio": "0.25"}
TRAIN |= {"motors.1._name": "motor", "motors.1.shaft": "A", "motors.1.torque": "0 rpm, 120 Nm\n1600 rpm, 0 Nm"}
TRAIN |= {"loads.1._name": "load", "loads.1.shaft": "B", "loads.1.torque": "120 Nm"}


def worked_cases(model):
    """The first part of each, as a problem of its own."""
    for name in (name for name, expected in expectations().items() if "answers" in expected):
        part = problem_from(case(name)).parts[0]
        if part.model == model.name and part.find and not (part.aim or part.has_letters):
            yield problem_from({"model": part.model, "given": part.given, "find": list(part.find)})


def filled_in(html, problem):
    """What the form sends once the problem is typed into it, through no field or tick box that it lacks."""
    fields = [each for each in parse_qsl(draft_of(problem, "en").query()) if each[0] != "find"]
    numbered = {tuple(name.split(".")[:2]) for name, _ in fields if re.match(r"\w+\.\d+(\.|$)", name)}
    for table, number in numbered:
        for pattern in re.findall(rf'<template[^>]*>\s*(<fieldset id="{table}\.NEW".*?)</template>', html, re.S):
            html += pattern.replace("NEW", number)
    boxes = set(re.findall(r'<(?:input type="text"|textarea|select|input type="hidden")[^>]* name="([^"]+)"', html))
    lists = set(re.findall(r'<fieldset id="([^"]+)" class="ticks', html))
    of_rows = set(re.findall(r'data-quantity="(\w+)">(?:(?!</div>).)*class="per', html, re.S))
    ticks = list(map(unescape, re.findall(r'name="find" value="([^"]+)"', html)))
    sent = []
    for name, text in fields:
        if name in lists:
            sent += [(f"{name}._item", item) for item in re.split(r"; |\n", text)]
        elif not name.endswith((".label.en", ".label.es")):
            assert name in boxes or name.partition(".")[0] in of_rows or text == "{}", name
            if options := re.search(rf'<select id="{re.escape(name)}"((?:(?!data-names).)*?)</select>', html, re.S):
                assert f'value="{text}"' in options[1], (name, text)
            sent.append((name, text))
    for name in problem.parts[0].find:
        sent.append(("find", _tick_for(name, ticks, of_rows, dict(fields))))
    return sent


def _tick_for(name, ticks, of_rows, fields):
    head = name.partition(".")[0]
    for row, _, pattern in (tick.partition(":") for tick in ticks):
        if pattern.replace("{row}", fields.get(f"{row}.name", row.rpartition(".")[2])) == name:
            return f"{row}:{pattern}"
    assert head in ticks, name
    return name if head in of_rows else head


def sent_to(client, fields):
    """The page that answers, and the problem that its address holds."""
    response = client.get(f"/solve?{urlencode(fields)}", follow_redirects=True)
    return Page(response.text), draft_from(parse_qsl(urlsplit(response.request.url).query), "en")


def assert_solved_from_the_empty_form(client, problem):
    page, draft = sent_to(client, filled_in(client.get(f"/solve?model={problem.model}").text, problem))
    assert page.texts["result"] == "Solution"
    got = solve_problem(problem_from(draft.table())).answers
    for name, answer in solve_problem(problem).answers.items():
        own = got.get(name) or got[name.partition(".")[0]]
        assert not differs(own.si, answer), name


@MODELS
def test_the_empty_form_filled_with_a_worked_case_gives_its_answers(client, model):
    assert_solved_from_the_empty_form(client, next(worked_cases(model)))


@MODELS
def test_the_usual_fields_are_few_and_have_a_drawing(client, model):
    usual = usual_form(model)
    assert 0 < len(usual.first_givens) <= 8 and 0 < len(usual.first_answers) <= 6
    assert set(model.form.usual) == set(usual.first_givens) or not model.form.usual
    assert all(drawings(model, "es")) and "<svg" in client.get(f"/solve?model={model.name}").text


@MODELS
def test_no_find_box_is_a_dead_end(client, model):
    """Each is answered, or else a field is marked. A mere guess at one will do only where data are lacking."""
    usual = usual_form(model)
    fields = parse_qsl(draft_of(problem_from({"model": model.name, "given": usual.examples[0].given}), "en").query())
    html = client.get(f"/solve?model={model.name}").text
    for name in re.findall(r'id="\w+:ask" name="find" value="(\w+)"', html):
        draft = draft_from([*(each for each in fields if each[0].partition(".")[0] != name), ("find", name)], "en")
        with client.application.test_request_context():
            outcome = outcome_of(draft)
            marked = [item for item in panels(draft, outcome)[0].flagged if not isinstance(item, Offer)]
        if outcome.refusal:
            assert marked, (name, str(outcome.refusal))
            is_guessed = all(item.message == "Does your problem give this?" for item in marked)
            assert not is_guessed or re.match("too little|many values|more than one", str(outcome.refusal)), name


def test_a_listed_name_is_found_for_each_row_that_it_may_mean(client):
    page = Page(client.get("/solve?exercise=centrifuge-early-engagement", follow_redirects=True).text)
    part = next(name for name, _ in page.sent if name.endswith("find"))
    page, _ = sent_to(client, [*page.sent, (part, "end_speed")])
    assert page.texts["result"] == "Solution" and "final speed of shaft" in page.texts["content"].lower()


def test_three_runs_typed_into_the_empty_form_give_both_corrections(client):
    assert "runs.3.weights" in Page(client.get("/solve?model=balancing.influence").text).controls
    fields = {"model": "balancing.influence", "runs.1.vibration": "80 um @ 30°, 60 um @ 200°"}
    fields |= {"runs.2.vibration": "60 um @ 120°\n70 um @ 180°", "runs.2.weights": "10 g @ 0°, 0 g"}
    fields |= {"runs.3.vibration": "90 um @ 45°; 35 um @ 270°", "runs.3.weights": "0 g; 10 g @ 90°"}
    page, draft = sent_to(client, fields | {"find": "correction"})
    assert page.texts["result"] == "Solution"
    assert list(solve_problem(problem_from(draft.table())).answers) == ["correction.1", "correction.2"]


def test_an_answer_that_needs_a_clutch_brings_up_the_clutch(client):
    page, _ = sent_to(client, TRAIN | {"find": "clutch_torque"})
    assert remarks(page)["clutch"] == "Giving this would help."


def test_rows_take_names_only_if_they_are_filled_in_or_spoken_of(client):
    page, draft = sent_to(client, TRAIN | {"shafts.3._name": "C", "brakes.1._name": "brake", "find": "speed.B"})
    assert [row["name"] for row in draft.top.given["shafts"]] == ["A", "B"] and "brakes" not in draft.top.given
    assert re.search(r"= 300(\.0)?\srpm", page.texts["problem"])


def test_a_blank_row_stays_out_though_a_row_of_another_table_has_its_name(client):
    named = {"shafts.2.name": "brake", "stages.1.to": "brake", "loads.1.shaft": "brake", "brakes.1._name": "brake"}
    page, draft = sent_to(client, TRAIN | named | {"find": "speed.brake"})
    assert "brakes" not in draft.top.given and page.texts["result"] == "Solution"


def test_a_value_given_whole_and_by_terms_is_refused_beside_its_field_and_both_are_kept(client):
    page, _ = sent_to(client, TRAIN | {"loads.1.torque.constant": "5 Nm", "find": "speed"})
    assert "twice" in remarks(page)["loads.1.torque"]
    assert {("loads.1.torque", "120 Nm"), ("loads.1.torque.constant", "5 Nm")} <= set(page.sent)


def test_a_row_has_its_own_labels(client):
    page = Page(client.get("/solve?model=flywheel.reduction").text)
    assert page.texts["links.1.mass:label"].startswith("Mass of link 1")
    assert page.texts["loads.1.speed:label"].startswith("Angular speed of the link under load 1")


@MODELS
def test_no_label_of_the_spanish_form_is_a_bare_key(client, model):
    pages = [
        Page(client.get(f"/solve?model={model.name}&lang={language}").text.replace("template", "div"))
        for language in ("en", "es")
    ]
    english, spanish = ({key: text for key, text in page.texts.items() if key.endswith(":label")} for page in pages)
    assert [text for key, text in english.items() if spanish[key] == text] == []


def test_words_are_chosen_from_a_list_in_the_language_of_the_page(client):
    page = Page(client.get("/solve?model=drivetrain.transient&lang=es").text)
    assert "el embrague deja de deslizar" in page.texts["phases.1.until"]
    assert page.texts["stages.1.from"].split() == ["—", "A", "B"]
    assert not re.search(r"lock_up|steady|\btrue\b", page.texts["problem"])


def test_a_refusal_speaks_in_the_labels_of_the_form(client):
    message = Page(client.get(address(ENERGY, irregularity=None, lang="es")).text).texts["result"]
    assert "irregularidad" in message and "_" not in message and "irregularity" not in message


def test_a_letter_is_typed_after_an_equals_sign(client):
    _, draft = sent_to(
        client, {"model": "governor.pendulum", "kind": "watt", "speed": "= w", "gravity": "=G", "find": "height"}
    )
    assert draft.table()["given"] == {"kind": "watt", "speed": {"letter": "w"}, "gravity": {"letter": "G"}}


SPRINGS = """
[models.spring]
title = "A load on springs"
rows = ["springs"]
laws = ["side_by_side", "static_sag"]
figures = [{ name = "mount", title = "the mount", drawing = "mount.svg" }]
[rows.springs]
quantities = ["rate", "share"]
heading = "spring"
laws = ["spring_force"]
[quantities]
load = { symbol = "W", unit = "N", name = "load" }
rate = { symbol = "k", unit = "N/mm", name = "spring rate" }
share = { symbol = "F", unit = "N", name = "spring force" }
stiffness = { symbol = "K", unit = "N/mm", name = "total stiffness" }
sag = { symbol = "delta", unit = "mm", name = "sag" }
[laws]
side_by_side = { equation = "stiffness = sum(rate)", reason = "Their rates add." }
static_sag = { equation = "load = stiffness*sag", reason = "They carry the load." }
spring_force = { equation = "share = rate*sag", reason = "Each pushes back." }
"""


def mounts(folder, form=""):
    (folder / "mounts").mkdir()
    (folder / "mounts/topic.toml").write_text(SPRINGS + form, encoding="utf-8")
    drawing = (
        '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="40"><text x="5" y="20">{{ load }}</text></svg>'
    )
    (folder / "mounts/mount.svg").write_text(drawing, encoding="utf-8")
    return create_app(folder).test_client()


def test_a_teachers_model_gets_a_form_a_drawing_and_a_place_in_the_search_with_no_key_for_them(tmp_path):
    client = mounts(tmp_path)
    html = client.get("/solve?model=mounts.spring").text
    page = Page(html)
    assert {"springs.1.rate", "load", "sag"} <= set(page.controls) and "rate" not in page.controls
    assert 'class="drawing"' in html and "Spring 1" in page.texts["springs"]
    assert "A load on springs" in Page(client.get("/solve?q=sag+of+two+springs").text).texts["matches"]

    # The second row is left blank, and the third has nothing but its unknown.
    fields = {
        "model": "mounts.spring",
        "springs.1.rate": "40 N/mm",
        "springs.2.rate": "",
        "load": "1 kN",
        "sag": "10 mm",
    }
    page, draft = sent_to(client, fields | {"find": "springs.3:rate.{row}"})
    assert draft.top.find == ("rate.2",) and page.controls["springs.2.rate"]["data-found"].startswith("60")
    again, _ = sent_to(client, page.sent)
    assert again.controls["springs.2.rate"]["data-found"].startswith("60")

    named = {
        "springs.1.name": "front",
        "springs.2.name": "back",
        "springs.2.rate": "60 N/mm",
        "sag": "",
        "find": "share",
    }
    assert sent_to(client, fields | named)[0].texts["result"] == "Solution"


def test_a_model_says_which_fields_come_first(tmp_path):
    html = (
        mounts(tmp_path, '[models.spring.form]\nusual = ["sag"]\nfind = ["load"]')
        .get("/solve?model=mounts.spring")
        .text
    )
    assert html.index('id="sag"') < html.index('class="spare"') < html.index('id="load"')
    assert html.index('id="load:ask"') < html.index('class="spare-offers"') < html.index('id="sag:ask"')


def test_a_form_that_names_no_input_is_refused_with_its_place(tmp_path):
    text = mounts(tmp_path, '[models.spring.form]\nusual = ["sagg"]').get("/solve?model=mounts.spring").text
    assert "form.usual" in text and "sagg" in text


def test_checking_a_topic_tries_the_examples_of_its_form(tmp_path):
    mounts(tmp_path, '[[models.spring.form.examples]]\nfind = ["sag"]\ngiven.springs = [{ rate = "4 kg" }]')
    (remark,) = remarks_on(models_at(str(tmp_path / "mounts")))
    assert "form.examples.1" in remark.text("en")


def test_a_form_changes_nobodys_numbers():
    def physics(form):
        return physics_of("mounts.spring", {"mounts/": {"files": {"topic.toml": tomllib.loads(SPRINGS + form)}}})

    assert physics("") == physics('[models.spring.form]\nusual = ["sag"]') != "mounts.spring"


def test_a_built_in_model_with_no_form_of_its_own_goes_by_its_first_exercise(monkeypatch):
    model = replace(model_named("governor.shaft"))
    monkeypatch.setattr(Model, "form", FormPlan())
    part = library.variant_of("shaft-governor", 1).solved.problem.parts[0]
    assert usual_form(model).first_givens == list(part.given) and usual_form(model).first_answers == list(part.find)
    assert all(drawings(model, "en"))
