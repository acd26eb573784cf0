"""Practising in a real browser: served, on a plain host, and from disk."""

import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from derive.web import library
from derive.web.site import SiteChapter, write_site
from derive.writers.drafts import drafting

expect.set_options(timeout=30_000)
NAME = "gas-engine-rim-stress"


@pytest.fixture(scope="module")
def two_sites(tmp_path_factory):
    root, exercise = tmp_path_factory.mktemp("sites"), library.exercise_named(NAME)
    for language in ("en", "es"):
        with drafting(root / language, "book") as draft:
            chapter = SiteChapter("Flywheels", library.variant_of(NAME, 1).solved.all_models, (exercise,))
            write_site(draft, "Machines", [chapter], language, variants=2)
            draft.publish()
    return root


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(params=["served", "hosted", "from disk"])
def front(request, server, two_sites):
    """The address of the front page, with a place for the language."""
    if request.param == "hosted":
        with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=two_sites)) as host:
            threading.Thread(target=host.serve_forever, daemon=True).start()
            yield f"http://127.0.0.1:{host.server_port}/{{}}/index.html"
            host.shutdown()
    else:
        yield server + "/?lang={}" if request.param == "served" else two_sites.as_uri() + "/{}/index.html"


def open_card(page):
    page.goto(page.locator(f"a[data-exercise={NAME}]").first.evaluate("card => card.href"))


def test_work_and_numbers_survive_a_reload_the_theory_and_another_language(window, front):
    page = window.new_page()

    def expect_all_kept():
        expect(page.locator(".kicker")).to_contain_text("2")
        expect(page.locator("#answer-1")).to_have_value("12 J")
        expect(page.locator(".answer").first).to_have_attribute("data-status", "wrong")
        expect(page.locator("#answer-2")).to_have_value("1,2")
        expect(page.locator("#answer-2-mark")).to_be_empty()
        expect(page.locator(".hint:visible")).to_have_count(1)
        expect(page.locator(".reveal:visible")).to_have_count(2)

    page.goto(front.format("en"))
    open_card(page)
    page.fill("#answer-1", "99")
    page.get_by_role("link", name="Other numbers").click()
    expect(page.locator("#answer-1")).to_have_value("")
    page.fill("#answer-1", "12 J")
    page.click("#hint")
    expect(page.locator(".hint:visible")).to_have_count(1)
    page.fill("#answer-2", "1,2")
    page.click("#next")
    page.click("#next")
    page.reload()
    expect_all_kept()

    page.locator(".reveal a").first.click()
    expect(page.locator(":target")).to_be_in_viewport()
    page.go_back()
    expect_all_kept()
    page.locator("footer a[href*=theory]").click()
    page.wait_for_url("**/theory/**")
    open_card(page)
    expect_all_kept()

    if page.get_by_role("link", name="Español").count():
        page.get_by_role("link", name="Español").click()
    else:
        page.goto(front.format("es"))
        open_card(page)
    expect(page.locator("#hint")).to_have_text("Pista")
    expect_all_kept()
    page.get_by_role("button", name="Empezar de nuevo").click()
    page.reload()
    expect(page.locator("#answer-1")).to_have_value("")
    expect(page.locator(".reveal:visible, .hint:visible")).to_have_count(0)


def test_the_hint_is_for_the_answer_that_is_wrong(page, server):
    page.goto(f"{server}/practice/machine-own-inertia")
    shown = page.locator(".answer:has(.hint:visible)")
    page.click("#hint")
    expect(shown).to_have_attribute("data-name", "irregularity")
    page.fill("#answer-1", "0.03")
    page.select_option("#answer-3", "true")
    page.fill("#answer-4", "77")
    page.click("#hint")
    expect(shown).to_have_attribute("data-name", "flywheel_needed")
    for _ in range(2):
        page.click("#hint")
    expect(shown.last).to_have_attribute("data-name", "flywheel_inertia")
    for _ in range(4):
        page.click("#hint")
    expect(page.get_by_text("no more hints").locator("visible=true")).to_have_count(1)
    expect(page.locator(".reveal:visible")).to_have_count(0)


def test_answers_are_kept_when_the_server_does_not_reply(window, server):
    page = window.new_page()
    page.goto(f"{server}/practice/{NAME}")
    page.route("**/marks/**", lambda route: route.abort())
    page.fill("#answer-1", "17.22 kJ")
    page.keyboard.press("Enter")
    expect(page.locator("#tally")).to_contain_text("could not be checked")
    page.unroute("**/marks/**")
    page.keyboard.press("Enter")
    expect(page.locator("#answer-1-mark")).to_have_text("Correct.")


def test_a_step_opens_at_its_start_however_tall(page, server):
    page.set_viewport_size({"width": 390, "height": 420})
    page.goto(f"{server}/practice/baler-stepped-load")
    boxes = []
    while page.is_visible("#next"):
        page.click("#next")
        boxes.append(page.locator(".reveal:visible").last.bounding_box())
    assert max(box["height"] for box in boxes) > 420
    assert all(-1 <= box["y"] < 400 for box in boxes)


def test_a_list_of_conversions_breaks_between_its_items(page, server):
    page.goto(f"{server}/practice/{NAME}")
    page.click("#next")
    broken = """step => [...step.querySelectorAll('wbr')].map(gap => gap.parentNode).filter(item =>
        item.offsetWidth < step.offsetWidth - 1 && item.offsetHeight > 40).length"""
    for width in range(320, 460, 20):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.locator(".reveal").first.evaluate(broken) == 0, width
    assert (
        page.locator(".reveal").first.locator(".whole").count()
        == page.locator(".reveal").first.locator(":has(> wbr)").count()
        > 0
    )


def test_the_page_says_what_will_print_on_the_screen_and_on_paper(page, server):
    page.goto(f"{server}/practice/{NAME}")
    for media in ("print", "screen"):
        page.emulate_media(media=media)
        expect(page.get_by_text("Printing takes only the steps that are shown")).to_be_visible()
    page.click("#all")
    page.emulate_media(media="print")
    expect(page.locator("#will-print")).to_be_hidden()
    expect(page.locator(".boxed").last).to_be_visible()


def test_what_scrolls_sideways_can_be_reached_by_keyboard(page, server):
    scrollers = """() => [...document.querySelectorAll('main *')]
        .filter(box => box.scrollWidth > box.clientWidth && getComputedStyle(box).overflowX === 'auto')
        .map(box => box.tabIndex)"""
    page.set_viewport_size({"width": 300, "height": 800})
    page.goto(f"{server}/practice/baler-stepped-load")
    page.click("#all")
    assert set(page.evaluate(scrollers)) == {0}
