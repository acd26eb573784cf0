"""The form in a browser."""

import re

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def box(page, name):
    return page.locator(f"[name='{name}']")


def test_the_porter_form_on_a_telephone_is_short_and_its_drawing_follows_the_kind(page, server):
    page.goto(f"{server}/solve?model=governor.pendulum")
    assert page.locator(".entry:visible").count() <= 8
    assert page.evaluate("document.documentElement.scrollHeight") < 1800
    expect(page.locator(".drawing figure:visible")).to_contain_text("Porter")
    box(page, "kind").select_option("proell")
    expect(page.locator(".drawing figure:visible")).to_contain_text("Proell")
    expect(box(page, "extension")).to_be_visible()


def test_a_train_is_built_from_the_empty_form_with_no_name_typed(page, server):
    page.goto(f"{server}/solve?model=drivetrain.transient&lang=es")
    for name, text in {
        "shafts.1.inertia": "1 kg m2",
        "shafts.2.inertia": "4 kg m2",
        "stages.1.speed_ratio": "0,5",
    }.items():
        box(page, name).fill(text)
    box(page, "shafts.1.initial_speed").fill("100 rad/s")
    box(page, "stages.1.from").select_option("A")
    box(page, "stages.1.to").select_option("B")
    page.get_by_text("Otros datos").click()
    page.locator("#brakes > .add").click()
    box(page, "brakes.1.shaft").select_option("B")
    box(page, "brakes.1.torque").fill("20 Nm")
    box(page, "shafts.2.name").fill("tambor")
    expect(box(page, "brakes.1.shaft")).to_have_value("tambor")
    box(page, "phases.1.until").select_option("stop")
    page.locator("[id='phases.1.on']").get_by_label("freno").check()
    page.check("[id='time:ask']")
    page.check("[id='turns:ask']")
    page.locator(".offer[data-quantity=turns] select").first.select_option("tambor")
    page.get_by_role("button", name="Resolver").click()
    # 2 kg·m² at A lose 100 rad/s under 10 N·m, while the drum turns 500 rad.
    expect(page.locator(".offers")).to_contain_text(re.compile(r"= 20(,0+)?\ss.*= 79,58", re.S))


def test_a_curve_is_plotted_as_it_is_typed(page, server):
    page.goto(f"{server}/solve?model=flywheel.cycle")
    plot = page.locator("[data-quantity=load_torque] .plot")
    box(page, "load_torque").fill("0°, 100 Nm\n90°, 800 Nm\n360°")
    expect(plot).to_contain_text("Line 3")
    box(page, "load_torque").fill("0°, 100 Nm\n90°, 800 Nm\n360°, 100 Nm")
    expect(plot).to_contain_text("Read as 3 points")
    expect(plot.locator("svg")).to_be_visible()


def test_what_was_typed_survives_a_reload_the_theory_a_change_of_language_and_the_file(page, server):
    def assert_kept(mass):
        expect(box(page, "masses.3.mass")).to_have_value(mass)
        expect(box(page, "masses.1.radius")).to_have_value("half typed")
        expect(page.locator("[id='shaking_force:ask']")).to_be_checked()
        expect(page.locator("#result")).to_have_count(0)

    page.goto(f"{server}/solve?model=balancing.masses&lang=es")
    page.locator("#masses > .add").click()
    for name, text in {"masses.1.radius": "half typed", "masses.2.mass": "2 kg", "masses.3.mass": "1,125 kg"}.items():
        box(page, name).fill(text)
    page.check("[id='shaking_force:ask']")
    page.reload()
    assert_kept("1,125 kg")
    page.get_by_role("link", name="Teoría").click()
    page.go_back()
    assert_kept("1,125 kg")
    page.get_by_role("link", name="English").click()
    assert_kept("1.125 kg")
    page.get_by_role("link", name="Theory").click()
    page.get_by_role("link", name="Solve", exact=True).click()
    page.get_by_role("link", name="Go on with what you typed last").click()
    assert_kept("1.125 kg")

    box(page, "speed").fill("77 rpm")
    page.get_by_role("button", name="Edit as a problem file").click()
    assert_kept("1.125 kg")
    text = page.input_value("#file")
    assert '"77 rpm"' in text
    page.fill("#file", f'title = "Sheet 3"\n{text}')
    page.reload()
    page.get_by_role("button", name="Open in the form").click()
    expect(page.locator("h1")).to_have_text("Sheet 3")


def test_an_exercise_that_is_rewritten_takes_a_title_of_its_own(page, server):
    page.goto(f"{server}/solve?exercise=watt-height")
    page.get_by_text("Title and further options").click()
    box(page, "title").fill("Homework <2>")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Homework <2>")
    expect(page.locator("#result")).to_have_text("Solution")
