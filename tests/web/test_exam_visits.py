"""A teacher at the exam page, in a browser."""

import zipfile

import tomli_w
from playwright.sync_api import expect

from derive.web import library
from tests.web.forms import PRESS
from tests.web.test_exam_page import handed_out, png

ROSTER = {"name": "class.csv", "mimeType": "text/csv", "buffer": "nombre\nAna Núñez\nLiam Roe".encode("cp1252")}


def tick(page):
    page.locator("details:has([value=watt-height]) > summary").click()
    page.locator("[value=watt-height]").check()


def downloaded(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the exam").click()
    return download.value.path()


def papers(path):
    return handed_out({"zip": path.read_bytes()})


def test_the_roster_outlives_a_refusal_and_a_late_student_changes_nobody_s_numbers(page, server):
    page.goto(f"{server}/exam")
    page.get_by_label("Or a roster file").set_input_files(ROSTER)
    expect(page.locator("#class")).to_contain_text("Ana Núñez", timeout=30_000)
    page.get_by_role("button", name="Download the exam").click()
    page.get_by_role("link", name="Tick at least one").click()
    page.reload()
    tick(page)
    first = downloaded(page)
    assert list(papers(first)) == ["Ana Núñez", "Liam Roe"]
    expect(page.locator("#made")).to_contain_text("has no IDs")

    page.get_by_role("button", name="Remove", exact=True).click()
    page.get_by_label("Or a roster, with").fill("name\nZoe Abad\nAna Núñez\nLiam Roe")
    assert papers(first).items() < papers(downloaded(page)).items()

    page.get_by_role("button", name="New exam").click()
    page.get_by_label("Open an exam's zip").set_input_files(first)
    page.get_by_label("Late students").fill("Noa Paz")
    later = papers(downloaded(page))
    assert later.pop("Noa Paz") and later == papers(first)


def test_a_double_click_gives_progress_and_one_zip(page, server):
    asked = []
    page.on("request", lambda request: "/exam/make" in request.url and asked.append(request))
    page.goto(f"{server}/exam")
    tick(page)
    page.get_by_label("Number of papers").fill("3")
    page.route("**/exam/make*", lambda route: None)
    with page.expect_request("**/exam/make*"):
        page.get_by_role("button", name="Download the exam").dblclick()
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.get_by_role("button", name="Download the exam").press("Enter")
    with page.expect_download() as download:
        page.unroute("**/exam/make*")
    assert "exam/papers/003.pdf" in zipfile.ZipFile(download.value.path()).namelist() and len(asked) == 1


def test_what_was_entered_outlives_a_reload_a_change_of_language_and_a_slip(page, server):
    page.goto(f"{server}/exam?lang=en")
    tick(page)
    page.get_by_role("button", name="Write a question").click()
    page.get_by_role("textbox", name="Question", exact=True).fill("Why <b>a rim</b>?")
    page.get_by_label("Model answer").fill("For its radius.")
    page.locator("#problem-2").get_by_label("Points").fill("2,5")
    page.get_by_role("button", name="Move up: 2.").click()
    own = {"name": "press.toml", "mimeType": "text/plain", "buffer": tomli_w.dumps(PRESS).encode()}
    page.get_by_label("Upload exercises").set_input_files(own)
    page.get_by_label("Logo").set_input_files({"name": "logo.png", "mimeType": "image/png", "buffer": png()})
    page.locator("#logo-chosen").wait_for()
    page.get_by_label("Institution").fill("North School")
    page.get_by_role("button", name="New exam").dblclick()
    expect(page.get_by_label("Institution")).to_have_value("")
    page.get_by_role("button", name="Undo").click()
    page.get_by_role("link", name="Español").click()
    page.reload()
    watt = library.catalogue()["watt-height"].title.text("es")
    expect(page.locator("#problems b")).to_have_text(["1. Why <b>a rim</b>?", f"2. {watt}", "3. press.toml"])
    expect(page.locator("#total")).to_contain_text("22,5")
    expect(page.get_by_label("Centro")).to_have_value("North School")
    expect(page.locator("#logo-chosen")).to_contain_text("logo.png")
    page.get_by_role("button", name="Ver un enunciado").click()
    page.get_by_role("img", name="Página 1").wait_for()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_roster_too_large_to_keep_is_asked_for_again(page, server):
    page.goto(f"{server}/exam")
    tick(page)
    page.get_by_label("Or a roster file").set_input_files(ROSTER | {"buffer": b"name\nAna" + b" " * 3_100_000})
    expect(page.locator("#not-kept")).to_be_visible()
    page.reload()
    page.get_by_role("button", name="Download the exam").click()
    expect(page.locator("#made")).to_contain_text("Choose it again", timeout=30_000)
