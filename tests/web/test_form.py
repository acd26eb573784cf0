"""The form, for every kind of problem there is."""

import re
import tomllib
from io import BytesIO

import pytest
from pypdf import PdfReader

from derive.errors import Refusal
from derive.problems.models import model_named
from derive.problems.problem import problem_from
from derive.problems.solving import differs, solve_problem
from derive.topics import all_models
from derive.web import library
from derive.web.captions import Captions
from derive.web.draft import draft_from, draft_of
from derive.web.submitted import as_in_an_address
from derive.web.usual import usual_form
from tests.support import case, expectations
from tests.web.forms import ENERGY, Page, address, remarks


def answers_of(fields, language):
    return solve_problem(problem_from(draft_from(as_in_an_address(fields), language).table())).answers


def assert_same(got, wanted):
    """Parts that are not calculated are left out of the form, so the others may have new letters."""
    got, wanted = ([(re.sub(r"^[a-z]\.", "", name), each) for name, each in own.items()] for own in (got, wanted))
    assert sorted(name for name, _ in got) == sorted(name for name, _ in wanted)
    for (name, own), (_, answer) in zip(
        *(sorted(each, key=lambda pair: pair[0]) for each in (got, wanted)), strict=True
    ):
        formula = answer.json().get("expression")
        assert own.json().get("expression") == formula and (formula or not differs(own.si, answer)), name


@pytest.mark.parametrize("name", list(filter(library.is_calculated, library.catalogue())))
def test_an_exercise_sent_back_from_its_form_has_the_same_answers(client, name):
    response = client.get(f"/solve?exercise={name}&lang=es", follow_redirects=True)
    page = Page(response.text)
    assert page.texts["result"] == "Solución"
    assert len(page.ids) == len(set(page.ids))
    assert_same(answers_of(page.sent, "es"), library.variant_of(name, 1).solved.answers)


@pytest.mark.parametrize("name", [name for name, expected in expectations().items() if "answers" in expected])
def test_a_worked_case_sent_back_from_its_form_has_the_same_answers(client, name):
    problem = problem_from(case(name))
    page = Page(client.get(f"/solve?{draft_of(problem, 'en').query()}").text)
    assert page.texts["result"] == "Solution"
    assert_same(answers_of(page.sent, "en"), solve_problem(problem).answers)


@pytest.mark.parametrize("name", [name for name, expected in expectations().items() if "answers" not in expected])
def test_a_refused_case_is_refused_for_the_same_reason_and_keeps_its_fields(client, name):
    problem = problem_from(case(name))
    with pytest.raises(Refusal) as direct:
        solve_problem(problem)
    draft = draft_of(problem, "en")
    page = Page(client.get(f"/solve?{draft.query()}").text)
    assert draft_from(as_in_an_address(page.sent), "en").top.given == draft.top.given
    with pytest.raises(Refusal) as through_form:
        answers_of(page.sent, "en")
    assert through_form.value.kind == direct.value.kind
    captions = Captions(usual_form(model_named(problem.model)), "en")
    assert captions.message(through_form.value.phrase) in page.texts["result"]


@pytest.mark.parametrize("model", all_models(), ids=lambda model: model.name)
def test_an_empty_form_offers_every_input_and_complains_of_nothing(client, model):
    page = Page(client.get(f"/solve?model={model.name}").text)
    assert set(model.inputs) <= set(page.ids)
    assert "result" not in page.ids and not remarks(page)


def test_each_bad_value_is_explained_beside_its_field_and_kept(client):
    page = Page(client.get(address(ENERGY, mean_speed="1500 kg", irregularity="abc")).text)
    assert list(remarks(page)) == ["mean_speed", "irregularity"]
    assert "kg" in remarks(page)["mean_speed"] and "abc" in remarks(page)["irregularity"]
    assert page.controls["mean_speed"]["aria-invalid"] == "true"
    assert {("mean_speed", "1500 kg"), ("irregularity", "abc"), ("energy_fluctuation", "471.2 J")} <= set(page.sent)


def test_a_bad_point_of_a_curve_goes_by_its_number(client):
    fields = {"model": "flywheel.cycle", "load_torque": "0°; 600 Nm\n360°; abc", "find": "motor_torque"}
    assert remarks(Page(client.get(address(fields)).text))["load_torque"].startswith("Line 2: “abc”")


def test_too_few_data_bring_up_the_fields_that_would_do(client):
    page = Page(client.get(address(ENERGY, irregularity=None)).text)
    assert "irregularity" in page.texts["result"]
    assert remarks(page)["irregularity"] == "Giving this would help."
    assert "mean_speed" not in remarks(page)


def test_a_fault_in_one_part_is_shown_in_that_part(client):
    parts = {"a.find": "flywheel_inertia", "a.irregularity": "0.01", "b.find": "max_speed", "b.irregularity": "7"}
    assert list(remarks(Page(client.get(address(ENERGY | parts, find=None, irregularity=None)).text))) == [
        "b.irregularity"
    ]


def test_a_comma_before_three_digits_is_decimal_only_in_spanish(client):
    assert "1500" in remarks(Page(client.get(address(ENERGY, mean_speed="1,500 rpm")).text))["mean_speed"]
    spanish = Page(client.get(address(ENERGY, mean_speed="1,500 rpm", lang="es")).text)
    assert spanish.controls["flywheel_inertia"]["data-found"] == "9,549e5 kg·m²"


def test_the_address_drops_blanks_and_an_exercise_becomes_its_numbers(client):
    assert client.get(address(ENERGY, width="")).location == address(ENERGY, lang="en")
    name = next(iter(library.catalogue()))
    first, second = (client.get(f"/solve?exercise={name}&set={number}").location for number in (1, 2))
    assert first != second and "model=" in first and "find=" in first


def test_the_downloads_hold_the_same_problem(client):
    text = "".join(
        page.extract_text() for page in PdfReader(BytesIO(client.get(address(ENERGY, "/solve.pdf")).data)).pages
    )
    assert "0.9549" in text
    file = client.get(address(ENERGY, "/solve.toml", mean_speed="1500,000 rpm", lang="es"))
    assert "flywheel-energy.toml" in file.headers["Content-Disposition"]
    solved = solve_problem(problem_from(tomllib.loads(file.text)))
    assert solved.answers["flywheel_inertia"].value == pytest.approx(0.95485, rel=1e-4)


def test_a_pasted_file_opens_in_the_form_and_a_bad_one_is_kept(client):
    text = client.get(address(ENERGY, "/solve.toml")).text
    assert client.post("/solve", data={"file": text}).location == address(ENERGY, lang="en")
    refused = client.post("/solve", data={"file": text + "oops"})
    assert refused.status_code == 422 and ("file", text + "oops") in Page(refused.text).sent


def test_a_pasted_file_keeps_the_meaning_of_its_commas(client):
    text = 'model = "flywheel.energy"\nfind = ["max_speed"]\n[given]\nirregularity = 0.1\nmean_speed = "1,500 rpm"'
    ambiguous = Page(client.post("/solve", data={"file": text}, follow_redirects=True).text)
    assert "mean_speed" in remarks(ambiguous)
    decimal = Page(client.post("/solve", data={"file": 'decimal = ","\n' + text}, follow_redirects=True).text)
    assert decimal.controls["max_speed"]["data-found"] == "1.575 rpm"


@pytest.mark.parametrize("text", ["<script>alert(1)</script>", '"><b id="x">', "{{ 7*7 }} $\\input{x}$ {% raw %}"])
def test_typed_text_stays_text(client, text):
    fields = ENERGY | {"mean_speed": text, "shape": text, text: "1", "find": text, "symbols.mass": text}
    response = client.get(address(fields, exercise=text))
    page = Page(response.text)
    assert {("mean_speed", text), ("shape", text), ("find", text), (text, "1"), ("exercise", text)} <= set(page.sent)
    assert "b" not in page.tags and "<script>" not in response.text


def test_a_point_in_a_spanish_form_is_queried_beside_its_value(client):
    query = "model=flywheel.energy&energy_fluctuation=1.125+Nm&mean_speed=300+r/min&irregularity=0,02"
    page = Page(client.get(f"/solve?{query}&find=flywheel_inertia&lang=es").text)
    assert page.texts["result"] == "Solución"
    assert remarks(page) == {
        "energy_fluctuation": "«1.125 Nm» se ha leído como 1,125. Si quería decir 1125, quite el punto."
    }


WAGON = {"model": "drivetrain.transient", "shafts.1.name": "A", "phases.1.name": "p", "phases.1.until": "stop"}
WAGON |= {f"drums.1.{key}": text for key, text in {"name": "wagon", "shaft": "A", "radius": "0.4 m"}.items()}
WAGON |= {"drums.1.mass": "2 t", "drums.1.resistance": "500 N"}


@pytest.mark.parametrize("model", ["steady", "transient", "cycle"])
def test_the_empty_form_of_a_train_offers_its_tables(client, model):
    text = client.get(f"/solve?model=drivetrain.{model}").text
    offered = set(re.findall(r'name="(\w+)\.NEW\.(\w+)"', text))
    assert {("shafts", "radius_of_gyration"), ("stages", "teeth"), ("motors", "torque"), ("loads", "power")} <= offered
    assert {("brakes", "shaft"), ("drums", "resistance"), ("drums", "incline")} <= offered
    assert (("motors", "speed") in offered) == (model != "cycle")
    assert ({("drums", "initial_velocity"), ("phases", "until_velocity")} <= offered) == (model == "transient")
    assert not re.search(r'value="\w+\.NEW\.', text)


@pytest.mark.parametrize(
    ("fields", "value"),
    [
        ({"drums.1.initial_velocity": "10 m/s", "find": "distance"}, 200),
        ({"distance": "200 m", "find": "initial_velocity"}, 10),
    ],
)
def test_short_names_come_back_from_the_form(client, fields, value):
    page = Page(client.get(address(WAGON | fields)).text)
    assert page.texts["result"] == "Solution"
    assert {name: each.si for name, each in answers_of(page.sent, "en").items()} == {
        fields["find"]: pytest.approx(value)
    }
