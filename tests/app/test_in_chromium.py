"""The app on a plain static host, below a path with a space and an accent in it."""

import re
import zipfile
from html import unescape
from io import BytesIO

import pytest
from pypdf import PdfReader

from benchmarks.app import wait_for_saved_memory
from derive.web import library
from derive.web.app import create_app
from derive.web.draft import draft_of
from tests.app.visitor import PATH
from tests.web.forms import ENERGY, address

FIRST_OF_TOPIC = {entry.topic: name for name, entry in reversed(library.catalogue().items())}
SOLVED = address(ENERGY, "solve/")
INERTIA = "0.9549"


def numbers(html):
    return re.findall("<mn>([^<]*)</mn>", html)


def solution(visitor):
    visitor.shown.locator(".step").first.wait_for()
    return numbers(visitor.shown.locator("main").inner_html())


@pytest.mark.parametrize("topic", FIRST_OF_TOPIC)
def test_a_new_problem_gets_the_servers_solution_and_its_pdf(visitor, topic):
    query = draft_of(library.variant_of(FIRST_OF_TOPIC[topic], 4321).solved.problem, "en").query()
    served = create_app().test_client().get(f"/solve?{query}", follow_redirects=True).text
    visitor.follow(f"solve/?{query}")
    assert len(solution(visitor)) > 20
    assert solution(visitor) == numbers(unescape(re.sub("(?s)<script.*?</script>", "", served)))
    pdf = visitor.download(visitor.shown.locator("a[href*='solve.pdf']"))
    printed = "".join(page.extract_text() for page in PdfReader(BytesIO(pdf)).pages)
    answers = visitor.shown.locator(".boxed mn").all_text_contents()
    assert answers and all(answer in printed for answer in answers)


def test_a_form_is_sent_and_the_browser_goes_back_to_it(visitor):
    visitor.follow(SOLVED)
    field = visitor.shown.locator("[name=mean_speed]")
    field.fill("750 rpm")
    visitor.leave(lambda: field.press("Enter"))
    assert "3.819" in solution(visitor)
    assert visitor.page.url.startswith(f"{visitor.root}solve/?") and "750" in visitor.page.url
    visitor.leave(visitor.shown.locator("a[href*='theory/']").first.click)
    assert visitor.page.url.startswith(f"{visitor.root}theory/flywheel.energy/")
    visitor.leave(lambda: visitor.page.evaluate("history.back()"))
    assert "3.819" in solution(visitor)


def test_a_books_own_exercises_pictures_and_models_work(visitor):
    visitor.follow("")
    visitor.leave(visitor.shown.get_by_role("link", name="Small press").click)
    assert (
        visitor.shown.locator("main img").first.evaluate("image => image.decode().then(() => image.naturalWidth)")
        == 120
    )
    box = visitor.shown.locator("#answers [type=text]").nth(1)
    box.fill("315")
    box.press("Enter")
    visitor.shown.locator("[data-status=correct]").wait_for()
    for page, words in (
        ("practice/belt-exercise.toml/?set=7", "A pulley of"),
        ("theory/brakes.band/", "Braking torque"),
    ):
        visitor.follow(page)
        assert words in visitor.shown.locator("main").inner_text()


def test_an_exam_is_made(visitor):
    visitor.follow("exam/")
    visitor.shown.locator("details:has([name=exercise]) > summary").first.click()
    visitor.shown.locator("[name=exercise][value='week/press.toml']").check()
    visitor.shown.get_by_label("Number of papers").fill("2")
    visitor.shown.locator("[name=format][value=xlsx]").check()
    exam = zipfile.ZipFile(BytesIO(visitor.download(visitor.shown.get_by_role("button", name="Download the exam"))))
    papers = [PdfReader(BytesIO(exam.read(f"exam/papers/00{number}.pdf"))).pages[0] for number in (1, 2)]
    assert all("Small press" in paper.extract_text() and paper.images for paper in papers)
    assert {"exam/solutions/002.pdf", "exam/papers.pdf", "exam/key.xlsx"} <= set(exam.namelist())


def test_one_visit_is_enough_to_work_offline_until_a_new_build_replaces_it(newcomer, tmp_path):
    page, host = newcomer.page, newcomer.host
    page.goto(newcomer.root)
    newcomer.shown.get_by_role("link", name="Small press").wait_for()
    assert newcomer.packs_sent().isdisjoint({"sympy", "numpy", "typst"})
    newcomer.wait_until_kept()
    assert "typst" not in newcomer.packs_sent()

    host.is_down = True
    page.goto(f"{newcomer.root}{SOLVED}&lang=es")
    assert INERTIA.replace(".", ",") in solution(newcomer)
    wait_for_saved_memory(page)
    page.goto(f"{newcomer.root}practice/week/press.toml/?set=2")
    newcomer.shown.get_by_role("heading", name="Small press").wait_for()
    newcomer.follow(SOLVED)
    newcomer.shown.locator("a[href*='solve.pdf']").click()
    page.get_by_text("The first PDF needs a connection").wait_for()

    host.is_down = False
    assert newcomer.download(newcomer.shown.locator("a[href*='solve.pdf']")).startswith(b"%PDF")

    app, old = tmp_path / "www" / PATH, page.evaluate("build.id")
    for path in (app / "index.html", app / "app" / "build.js"):
        path.write_text(path.read_text(encoding="utf-8").replace(old, "newer"), encoding="utf-8")
    page.goto(newcomer.root)
    page.wait_for_selector("html[data-kept=newer]", state="attached")
    kept = page.evaluate(
        "caches.open(`derive:${root.pathname}`).then(async (it) => (await it.keys()).map((key) => key.url))"
    )
    assert any("newer" in each for each in kept) and not any(old in each for each in kept)
