"""The exercises of the folder that is served."""

import re
import shutil
from pathlib import Path

import pytest
import tomli_w
from playwright.sync_api import expect

from derive.classroom.exams.manifest import read_manifest
from derive.errors import Refusal
from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from derive.resources import TEMPLATES
from derive.web.app import create_app
from tests.authoring.support import model, run
from tests.web.desks import EXERCISE
from tests.web.forms import Page

FINAL = TEMPLATES / "exams" / "final"
SPEED = model(["v = x/t"], "x:m t:s v:m/s")


def own(model_file):
    return tomli_w.dumps({"title": "Walk <i>", "model": model_file, "find": ["v"], "given": {"x": "6 m", "t": "4 s"}})


def test_exercises_are_offered_with_their_own_models_and_as_they_are_edited(tmp_path):
    (tmp_path / "week 1").mkdir()
    (tmp_path / "speed.toml").write_text(tomli_w.dumps(SPEED))
    (tmp_path / "pyproject.toml").write_text("[project]")
    (tmp_path / "broken.toml").write_text("model = ")
    (exercise := tmp_path / "week 1" / "walk.toml").write_text(own("../speed.toml"))
    client = create_app(tmp_path).test_client()
    front = client.get("/").text
    (address,) = (link for link in Page(front).links if ".toml" in link)
    assert "Walk &lt;i&gt;" in front and "broken.toml" in front and "pyproject" not in front
    page = client.get(address).text
    assert "1.5" in page and all(client.get(link).status_code == 200 for link in Page(page).links if link[0] == "/")
    exercise.write_text(own("../speed.toml").replace("6 m", "7 m"))
    assert "1.75" in client.get(address).text


def test_no_file_outside_the_folder_is_read(tmp_path):
    (inside := tmp_path / "inside").mkdir()
    (tmp_path / "speed.toml").write_text(tomli_w.dumps(SPEED))
    (tmp_path / "wheel.toml").write_text(EXERCISE)
    for name in ("speed.toml", "wheel.toml"):
        (inside / name).symlink_to(tmp_path / name)
    (inside / "up").symlink_to(tmp_path)
    client = create_app(inside).test_client()
    for model_file in ("../speed.toml", "speed.toml", "up/speed.toml", str(tmp_path / "speed.toml")):
        (inside / "walk.toml").write_text(own(model_file))
        assert "outside the folder" in client.get("/practice/walk.toml").text
    for name in ("wheel.toml", "up/wheel.toml", "..%2Fwheel.toml"):
        assert client.get(f"/practice/{name}").status_code == 404


def test_a_folder_that_is_none_is_refused(tmp_path):
    with pytest.raises(Refusal, match="nowhere: this is not a folder"):
        create_app(tmp_path / "nowhere")


def test_practice_does_not_draw_an_exams_numbers(tmp_path):
    shutil.copytree(FINAL, tmp_path, dirs_exist_ok=True)
    (tmp_path / "class.csv").write_text("id,name\n1,One\n")
    arguments = ("--roster", tmp_path / "class.csv", "--out", tmp_path / "out", "--format", "html")
    assert run("exam", tmp_path / "porter.toml", *arguments)[0] == 0
    given = read_manifest(tmp_path / "out").students[0].problems[0].problem["given"]
    assert given == draw(load_exercise(tmp_path / "porter.toml"), 0, "1").table["given"]
    text = " ".join(re.sub("<[^>]*>", "", create_app(tmp_path).test_client().get("/practice/porter.toml").text).split())
    assert "kg" in text and not all(
        given[name].replace(" ", "") in text.replace(" ", "") for name in ("speed", "sleeve_mass")
    )


@pytest.mark.parametrize(
    ("language", "wrong", "why", "rubric"),
    [
        ("en", "Does not change", "It is the unbalance", "divided by 36"),
        ("es", "No cambia", "Lo que no cambia", "se divide por 36"),
    ],
)
def test_the_final_exams_exercises_are_practised_in_a_browser(serve, window, language, wrong, why, rubric):
    home, page, noise = serve(FINAL), window.new_page(), []
    page.on("console", lambda message: noise.append(message.text))
    page.set_viewport_size({"width": 390, "height": 800})

    page.goto(f"{home}/?lang={language}")
    page.click("[data-exercise='cuestiones.toml']")
    page.check(f"label:has-text('{wrong}')")
    page.locator(".answer").nth(1).locator("label:has-text('Fals')").check()
    page.click("#answers button")
    expect(page.locator("[data-status=wrong] .mark")).to_contain_text(why)
    expect(page.locator("#tally")).to_have_text(re.compile("1 (of|de) 3"))

    page.goto(f"{home}/practice/prensa.toml?lang={language}")
    assert page.locator(".question img").evaluate("picture => picture.naturalWidth") > 0
    sketch, written = page.locator(".on-paper").all()
    expect(written.get_by_text(rubric)).to_be_hidden()
    for part in (sketch, written):
        part.locator("summary").click()
    expect(sketch.locator("svg")).to_be_visible()
    expect(written.get_by_text(rubric)).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    page.goto(f"{home}/practice/porter.toml?lang={language}")
    page.click("#all")
    page.fill(".answer input", page.locator("#solution .table tr mn").last.text_content())
    page.keyboard.press("Enter")
    expect(page.locator("#tally")).to_have_class("all")
    page.click(".on-paper summary")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390 and noise == []


def test_the_form_of_a_teachers_model_has_a_table_for_its_rows(tmp_path):
    guide = (Path(__file__).parents[2] / "docs" / "topics.md").read_text(encoding="utf-8")
    (tmp_path / "mounts").mkdir()
    (tmp_path / "mounts" / "topic.toml").write_text(re.findall(r"```toml\n(.*?)```", guide, re.DOTALL)[0])
    client = create_app(tmp_path).test_client()
    empty = client.get("/solve?model=mounts.spring").text
    assert "springs.NEW.rate" in empty and "Spring rate" in empty
    page = client.get("/solve?model=mounts.spring&springs.1.rate=4 N/mm&springs.2.rate=6 N/mm&load=120 N&find=sag")
    assert re.search(r"= 12\smm", page.text)
