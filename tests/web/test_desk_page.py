"""The marking desk in Chromium, worked by keyboard as a teacher would."""

import pytest
from playwright.sync_api import expect

from tests.authoring.support import run
from tests.scanning.filling import filled_paper, save_pages
from tests.web.desks import (
    CHOICE,
    DIAMETER,
    INERTIA,
    ROSTER,
    WHY,
    adjustments,
    graded,
    key,
    readings,
    rows,
    serving,
)

expect.set_options(timeout=30_000)


def opened(window, home, place=""):
    page = window.new_page()
    page.goto(f"{home}/desk?exam=out&lang=en#{place}")
    expect(page.locator("#saving")).not_to_be_empty()
    return page


def keys(page, *presses):
    """A name in angle brackets is a key, and anything else is typed."""
    for each in presses:
        page.keyboard.press(each[1:-1]) if each.startswith("<") and each.endswith(">") else page.keyboard.type(each)


def saved(page):
    expect(page.locator("#saving")).to_have_text("Saved")


def test_the_whole_round_from_exam_to_gradebook(course, window):
    """001 is right, 002 goes on correctly from a wrong inertia, 003 leaves a blank, and 004 stays at home."""
    out, right = course / "out", key(course / "out")

    def written(id, inertia=1, diameter=1):
        numbers = {INERTIA: inertia * float(right[id][INERTIA]), DIAMETER: diameter * float(right[id][DIAMETER])}
        return {name: f"{value:.4g}" for name, value in numbers.items() if value} | {CHOICE: right[id][CHOICE]}

    cells = {"001": written("001"), "002": written("002", 16, 2), "003": written("003", 1, 0)}
    pages = [picture for id in ("003", "001", "002") for picture in filled_paper(out, id, cells[id])]
    assert run("scan", out, save_pages(pages, course / "pile.pdf"))[0] == 0
    waiting = [place for place, (_, state) in readings(out).items() if state == "review"]
    assert {("002", INERTIA), ("002", DIAMETER), ("003", DIAMETER)} <= set(waiting) and len(waiting) < 12

    with serving(course) as home:
        page = opened(window, home)
        expect(page.locator("#headline")).to_have_text(f"Answers to review: {len(waiting)}")
        expect(page.locator("#missing")).to_contain_text(": 004.")
        keys(page, "<Enter>")
        expect(page.locator("#writing img")).to_have_js_property("complete", True)
        assert page.locator("#writing img").evaluate("picture => picture.naturalWidth") > 100
        keys(page, "?")
        expect(page.locator("#pages img")).to_be_visible()
        keys(page, "?")
        for id, name in sorted(waiting, key=lambda place: ([INERTIA, DIAMETER, CHOICE, WHY].index(place[1]), place[0])):
            if name not in (INERTIA, DIAMETER):
                break
            expect(page.locator("#student")).to_have_text(id)
            if page.input_value("#read") != cells[id].get(name, ""):
                keys(page, "<Delete>", cells[id].get(name, ""))
            if (id, name) == ("002", DIAMETER):
                expect(page.locator("#earns")).to_have_attribute("data-status", "follow_through")
                expect(page.locator("#earned")).to_have_text("2 / 2")
            if (id, name) == ("002", INERTIA):
                keys(page, "=0,5#Right method.")
            keys(page, "<Enter>")
        expect(page.locator("#model")).to_contain_text("<b>far</b>")
        keys(page, "ab", "<Enter>")
        saved(page)

    keys(page, "a", "<Enter>")
    expect(page.locator("#notices")).to_contain_text("The server does not answer")
    assert ("002", WHY) not in adjustments(out) and adjustments(out)["001", WHY] == ("3", "")
    page.close()

    with serving(course, home.rpartition(":")[2]):
        page = opened(window, home, f"question={WHY}&at=003")
        expect(page.locator("#left")).to_have_text("1 to review")
        keys(page, "b", "##See me.", "<Enter>")
        page.evaluate("location.hash = 'names'")
        page.set_input_files("[name=file]", {"name": "class.csv", "mimeType": "text/csv", "buffer": ROSTER.encode()})
        page.click("#roster-form button")
        expect(page.locator("#students li")).to_have_count(3)
        expect(page.locator("#name-writing img")).to_be_visible()
        keys(page, "test th", "<Enter>", "alvaro", "<Enter>", "522", "<Enter>")
        expect(page.locator("#headline")).to_have_text("Nothing is left to review")
        expect(page.locator("#papers")).to_contain_text("Test <b>Two")
        page.check("[value=moodle]")
        page.click("#grade")
        with page.expect_download() as download:
            page.click("text=gradebook-moodle.csv")
        from_the_desk = download.value.path().read_bytes()

    results = graded(out, "html,moodle")
    assert [results[id]["points"] for id in cells] == [8, 5.5, 4] and results["004"]["absent"]
    assert from_the_desk == (out / "gradebook-moodle.csv").read_bytes()
    marks = {row["ID number"]: float(row["Wheels <i> (%)"]) for row in rows(out / "gradebook-moodle.csv")}
    assert marks == {"00630": 100, "00417": 68.75, "00522": 50}
    assert "Right method." in (out / "feedback/002.html").read_text(encoding="utf-8")
    assert results["003"]["comment"] == "See me."


@pytest.fixture
def home(course, serve):
    return serve(course)


def test_papers_are_typed_one_by_one_with_no_scans(course, home, window):
    out, page = course / "out", opened(window, home)
    page.click("#type")
    expect(page.locator("#read")).to_be_focused()
    keys(page, "<Enter>", "<Shift+Enter>", key(out)["001"][INERTIA])
    expect(page.locator("#earned")).to_have_text("2 / 2")
    assert readings(out) == {}
    keys(page, "<Enter>", "<Enter>", "7", "<Enter>")
    expect(page.locator("#fault")).to_have_text("Points go from 0 to 3.")
    keys(page, "1,5", "<Enter>", key(out)["001"][CHOICE].lower(), "<Enter>")
    expect(page.locator("#student")).to_have_text("002")
    keys(page, "one or two")
    expect(page.locator("#earns")).to_have_attribute("data-status", "unreadable")
    keys(page, "<Enter>")
    expect(page.locator("#fault")).to_contain_text("press Enter again")
    keys(page, "<Escape>")
    saved(page)
    assert [result["points"] for result in graded(out).values()] == [4.5, 0, 0, 0] and graded(out)["002"]["absent"]


def test_lines_and_comments_are_added_reused_changed_and_undone(course, home, window):
    out, page = course / "out", opened(window, home, f"question={WHY}")
    keys(page, "a+", "Vague <i>", "<Enter>", "-0.5", "<Enter>")
    expect(page.locator("#earned")).to_have_text("1.5 / 3")
    expect(page.locator("#lines li").last).to_contain_text("Vague <i>")
    keys(page, "#Say <b>why", "<Enter>", "a#why", "<ArrowDown>", "<Enter>", "<Enter>", "b", "<Shift+A>", "1", "<Enter>")
    saved(page)
    marked = {("001", WHY): ("0.5", "Say <b>why"), ("002", WHY): ("1", "Say <b>why"), ("003", WHY): ("1", "")}
    assert adjustments(out) == marked
    page.click("#void")
    saved(page)
    assert adjustments(out)["*", WHY] == ("void", "")
    keys(page, *["<Control+z>"] * 4)
    expect(page.locator("#student")).to_have_text("002")
    saved(page)
    assert adjustments(out) == {("001", WHY): ("1.5", "Say <b>why"), ("002", WHY): ("2", "")}
    keys(page, *["<Control+z>"] * 4)
    saved(page)
    assert adjustments(out) == {} and page.locator("#lines li").count() == 2


def test_two_tabs_lose_nothing_and_a_clash_is_put_to_the_teacher(course, home, window):
    out, (one, other) = course / "out", (opened(window, home, "paper=001") for _ in range(2))
    other.route("**/desk/state*", lambda route: route.abort())
    keys(one, "1.1", "<Enter>")
    saved(one)
    keys(other, "2.2", "<Enter>", "0.4", "<Enter>")
    expect(other.locator("#notices")).to_contain_text("yours is “2.2”, and “1.1” is saved")
    other.reload()
    expect(other.locator("#loading")).to_contain_text("does not answer")
    other.unroute("**/desk/state*")
    other.reload()
    expect(other.locator("#saving")).to_have_text("Not saved")
    assert readings(out)["001", INERTIA][0] == "1.1"
    other.click("text=Save mine")
    saved(other)
    assert [read for read, _ in readings(out).values()] == ["2.2", "0.4"]


def test_the_overview_names_rows_for_no_paper_and_points_keep_their_eighths(course, home, window):
    rows = f"id,answer,points,comment\n001,{WHY},0.125,\nana@example.org,{WHY},2,\n"
    (course / "out" / "adjustments.csv").write_text(rows)
    expect(opened(window, home, "").locator("#other-rows")).to_contain_text("kept as they are: no. 3.")
    expect(opened(window, home, f"question={WHY}&id=001").locator("#points")).to_have_value("0.125")


def test_a_save_that_fails_is_shown_and_made_once_the_file_is_mended(course, home, window):
    out, page = course / "out", opened(window, home, f"question={WHY}")
    (out / "adjustments.csv").write_text(f"id,answer,points,comment\n002,{WHY},two,\n")
    keys(page, "a", "<Enter>")
    expect(page.locator("#notices")).to_contain_text("adjustments.csv: row 2")
    expect(page.locator("#saving")).to_have_text("Not saved")
    (out / "adjustments.csv").write_text(f"id,answer,points,comment\n002,{WHY},2.5,\n")
    saved(page)
    assert adjustments(out) == {("002", WHY): ("2.5", ""), ("001", WHY): ("2", "")}


@pytest.mark.parametrize("place", ["", f"question={WHY}", "paper=002", "names"])
def test_the_desk_fits_a_telephone_in_spanish_and_logs_nothing(home, window, place):
    page, noise = window.new_page(), []
    page.on("console", lambda message: noise.append(message.text))
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{home}/desk?exam=out&lang=es#{place}", wait_until="networkidle")
    expect(page.locator("#saving")).to_have_text("Guardado")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390 and noise == []
    assert "undefined" not in page.inner_text("main") and "{{" not in page.inner_text("main")


def test_points_written_by_hand_meanwhile_are_not_overwritten_by_a_tick(course, home, window):
    out, page = course / "out", opened(window, home, f"question={WHY}")
    page.route("**/desk/state*", lambda route: route.abort())
    (out / "adjustments.csv").write_text(f"id,answer,points,comment\n001,{WHY},0.25,\n")
    keys(page, "b")
    expect(page.locator("#notices")).to_contain_text("yours is “1 (b)”, and “0.25” is saved")
    page.click("text=Keep what is saved")
    saved(page)
    assert page.input_value("#points") == "0.25" and adjustments(out) == {("001", WHY): ("0.25", "")}
