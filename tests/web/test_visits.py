"""Visits in a real browser, at the width of a telephone."""

import math
import re
import zipfile

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from derive.document.tree import Equation
from derive.text.inline import Math
from derive.web import library
from derive.writers.html import blocks_html, inlines_html, stylesheet
from tests.web.forms import ENERGY, address

expect.set_options(timeout=30_000)


def tab_to(page, name):
    """Reach a control by the keyboard alone."""
    wanted = "name => [document.activeElement.id, document.activeElement.innerText.trim()].includes(name)"
    for _ in range(200):
        if page.evaluate(wanted, name):
            return
        page.keyboard.press("Tab")
    pytest.fail(f"Tab never reaches {name}")


def answer(page, box, text):
    tab_to(page, box)
    page.keyboard.press("Control+a")
    page.keyboard.type(text)
    page.keyboard.press("Enter")
    return page.locator(f"#{box}-mark")


def practise(page, energy, rpm, irregularity):
    """A wrong answer, a slip, a hint, the steps, and then the right inertia."""
    inertia, steps = energy / (irregularity * (rpm * math.pi / 30) ** 2), page.locator(".reveal:visible")
    expect(steps).to_have_count(0)
    expect(answer(page, "answer-1", f"{inertia * 1.7:.4f}")).to_contain_text("Not correct")
    expect(answer(page, "answer-1", f"{energy / (irregularity * rpm**2):.4e}")).to_contain_text("left in rpm")
    tab_to(page, "hint")
    page.keyboard.press("Enter")
    expect(page.locator(".hint:visible")).to_contain_text("energy fluctuation")
    tab_to(page, "next")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    expect(steps.last.locator(".boxed")).to_contain_text(f"{inertia:.4g}")
    expect(steps).to_have_count(2)
    expect(answer(page, "answer-1", f"{inertia:.3f}".replace(".", ","))).to_have_text("Correct.")


def test_a_student_practises_on_the_static_site_by_keyboard(page, site):
    page.goto(site.as_uri())
    page.get_by_role("link", name="Small press").press("Enter")
    question = page.locator(".question").text_content()
    practise(page, float(re.search(r"takes (\d+)", question)[1]), 300, 0.1)
    expect(page.locator("#tally")).to_have_text("1 of 2 right.")
    expect(answer(page, "answer-2", "33 rad/s")).to_have_text("Correct.")
    expect(page.locator("#tally")).to_contain_text("All correct")
    tab_to(page, "all")
    page.keyboard.press("Space")
    expect(page.get_by_role("heading", name="Answers", exact=True)).to_be_visible()
    tab_to(page, "Other numbers")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Set of numbers 2")).to_be_visible()
    assert page.locator(".question").text_content() != question
    page.get_by_role("link", name="All exercises").click()
    expect(page.get_by_text("Solved")).to_be_visible()


def test_without_scripts_the_whole_solution_shows(browser, site):
    with browser.new_context(java_script_enabled=False) as context:
        page = context.new_page()
        page.goto((site.parent / "practice/press/1.html").as_uri())
        assert page.locator(".boxed").last.is_visible() and page.locator("#answers").is_hidden()


def test_a_student_solves_a_problem_of_their_own_and_then_another_unknown(page, server):
    page.goto(server + address(ENERGY, "/practice"))
    practise(page, 471.2, 1500, 0.02)
    page.get_by_role("link", name="My own numbers").click()
    page.fill("#mean_speed", "750 kg")
    page.keyboard.press("Enter")
    expect(page.locator("[id='mean_speed:remark']")).to_contain_text("kg")
    expect(page.locator("#mean_speed")).to_have_value("750 kg")
    page.fill("#mean_speed", "750 rpm")
    page.keyboard.press("Enter")
    expect(page.locator(".boxed")).to_contain_text("3.819")
    expect(page.locator("#result")).to_be_in_viewport()

    tab_to(page, "irregularity:ask")
    page.keyboard.press("Space")
    expect(page.locator("#stale")).to_be_visible()
    page.uncheck("[id='flywheel_inertia:ask']")
    expect(page.locator("#flywheel_inertia")).to_have_value("3.819 kg·m²")
    page.fill("#flywheel_inertia", "2 kg m2")
    page.keyboard.press("Enter")
    expect(page.locator(".boxed")).to_contain_text("0.03819")
    with page.expect_download() as download:
        page.get_by_role("link", name="PDF").click()
    assert "0.03819" in PdfReader(download.value.path()).pages[0].extract_text()

    bookmark = page.url
    page.goto(server)
    page.goto(bookmark)
    page.get_by_role("link", name="Español").click()
    expect(page.locator(".boxed")).to_contain_text("0,03819")


def test_rows_are_added_and_removed(page, server):
    masses = {"masses.1.mass": "3 kg", "masses.1.radius": "1 m", "masses.1.angle": "0°"}
    masses |= {"masses.2.mass": "9 kg", "masses.2.radius": "1 m", "masses.2.angle": "10°"}
    page.goto(server + address(masses, model="balancing.masses", find="static_unbalance"))
    table = page.locator("#masses")
    table.get_by_role("button", name="Add a row").click()
    for key, text in (("mass", "4 kg"), ("radius", "1 m"), ("angle", "90°")):
        page.fill(f"[name='masses.3.{key}']", text)
    table.get_by_role("button", name="Remove").nth(1).click()
    page.keyboard.press("Control+Enter")
    expect(page.locator(".boxed")).to_contain_text("53.1")
    expect(page.locator("[name='masses.2.mass']")).to_have_value("4 kg")


def test_a_teacher_downloads_an_exam(page, server):
    shelf = library.shelves("en")[0]
    page.goto(server)
    page.get_by_role("link", name="Exam", exact=True).click()
    page.locator("summary", has_text=shelf.title).click()
    page.get_by_role("checkbox", name=shelf.exercises[0].title, exact=True).check()
    page.get_by_label("Number of papers").fill("2")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the exam").click()
    assert "exam/solutions/002.pdf" in zipfile.ZipFile(download.value.path()).namelist()


def test_no_line_starts_with_the_punctuation_of_a_formula(page):
    sentence = (item for _ in range(40) for item in ("the speed, ", Math(r"\omega_{1}"), "; "))
    page.set_content(f"<style>{stylesheet()}</style><p>{inlines_html(tuple(sentence))}</p>")
    parted = """() => [...document.querySelectorAll('math')].filter(math => {
        const mark = new Range();
        mark.setStart(math.nextSibling, 0), mark.setEnd(math.nextSibling, 1);
        return mark.getBoundingClientRect().left < math.getBoundingClientRect().left;
    }).length"""
    for width in range(300, 460, 8):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(parted) == 0, width


@pytest.mark.parametrize("place", range(len(library.shelves("es"))))
def test_a_topics_pages_fit_a_telephone_and_a_desk_and_label_every_control(page, server, place):
    shelf = library.shelves("es")[place]
    name, model = shelf.exercises[-1].name, next(iter(shelf.models))
    unlabelled = """() => [...document.querySelectorAll('input:not([type=hidden]), select, textarea')]
        .filter(box => !box.labels.length && !box.ariaLabel).map(box => box.outerHTML)"""
    page.emulate_media(color_scheme="dark")
    for path in (f"/practice/{name}?", f"/solve?exercise={name}&", f"/theory/{model}?"):
        page.goto(f"{server}{path}lang=es")
        page.evaluate(
            "document.querySelector('#all')?.click(); document.querySelectorAll('details').forEach(d => d.open = true)"
        )
        assert page.evaluate(unlabelled) == []
        for width in (1280, 390):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.fonts.ready.then(() => document.documentElement.scrollWidth)") == width, path


@pytest.mark.parametrize("around", [r"2 \cdot \left[%s\right]", r"\frac{%s}{2}", r"\sqrt{%s}"])
def test_a_long_sum_within_a_bracket_a_fraction_or_a_root_is_broken_with_no_term_lost(page, around):
    numbers = [str(1000 + number) for number in range(30)]
    equation = Equation(("x", "= " + around % " + ".join(numbers), "= 1"))
    page.set_viewport_size({"width": 600, "height": 800})
    page.set_content(f"<style>{stylesheet()}</style>{blocks_html([equation])}")
    assert page.locator(".equation").evaluate("box => box.scrollWidth <= box.clientWidth")
    assert [text for text in page.locator("mn").all_text_contents() if len(text) > 1] == numbers
