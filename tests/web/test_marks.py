"""The script of a page with no engine gives the engine's verdicts, from bands that were worked out beforehand."""

import cmath
import random
import re
from copy import copy
from dataclasses import replace

import pytest

from derive.classroom.answers.tolerance import with_value
from derive.classroom.answers.typed import key_cell, readings
from derive.errors import Refusal
from derive.quantities import units
from derive.quantities.spellings import known_words
from derive.web import library
from derive.web.bands import marking_key, verdicts
from derive.web.pages import asset
from derive.web.practice_marks import page_marks
from tests.support import numerical_entries
from tests.support import solved as solved_with


@pytest.fixture(scope="module")
def both(browser):
    """For each attempt, the script's marks and the engine's."""
    page = browser.new_page()
    page.add_script_tag(content=asset("practice-marks.js"))

    def marked(solved, attempts, language="en"):
        solved = with_slips_kept(solved)
        script = page.evaluate(
            "([key, attempts]) => attempts.map(typed => markByKey(typed, key))",
            [marking_key(solved, language), attempts],
        )
        script = [{name: tuple(mark) for name, mark in marks.items()} for marks in script]
        return list(zip(script, (page_marks(solved, typed, language) for typed in attempts), strict=True))

    return marked


def with_slips_kept(solved):
    """The marker would solve the problem again for every slip of every attempt."""
    solved, replays = copy(solved), {}
    slips, replayed = solved.slips(), solved.replayed

    def once(*arguments, **named):
        key = repr((arguments, named))
        return replays[key] if key in replays else replays.setdefault(key, replayed(*arguments, **named))

    vars(solved).update(slips=lambda: [(slip, dict(wrong)) for slip, wrong in slips], replayed=once)
    return solved


def statuses(both, solved, name, texts, language="en"):
    marks = both(solved, [{name: text} for text in texts], language)
    assert [script[name][0] for script, _ in marks] == [engine[name][0] for _, engine in marks]
    return {text: script[name][0] for text, (script, _) in zip(texts, marks, strict=True)}


def values_to_try(answer, slips):
    """On both sides of each edge, and every slip."""
    if options := verdicts(answer):
        return options
    factors = [1, 1.009, 0.989, 1.04, -1, 1000, 0]
    if isinstance(answer.si, tuple):
        return [*(tuple(item * factor for item in answer.si) for factor in factors), (*answer.si, 1.0), *slips]
    turns = [cmath.rect(1, angle) for angle in (0.016, -0.019, 2)] if isinstance(answer.si, complex) else []
    return [*(answer.si * factor for factor in (*factors, *turns)), *slips]


def one_exercise_of_each_model():
    return list({entry.model: entry.name for entry in numerical_entries()}.values())


@pytest.mark.parametrize("exercise", [*one_exercise_of_each_model(), "machine-own-inertia", "baler-stepped-load"])
def test_the_script_agrees_with_the_marker(both, exercise):
    """On single answers, and on whole attempts in which a slip shows in some answers and not in others."""
    solved, chance = library.variant_of(exercise, 1).solved, random.Random(exercise)
    slips, answers = [wrong for _, wrong in solved.slips()], solved.answers
    attempts = [
        {name: value}
        for name, answer in answers.items()
        for value in values_to_try(answer, [wrong[name] for wrong in slips if name in wrong])
    ]
    for wrong in slips[:4]:
        mixed = {name: chance.choice([each.si, wrong.get(name, each.si)]) for name, each in answers.items()}
        attempts += [wrong, mixed]
    typed = [{name: key_cell(with_value(answers[name], value)) for name, value in each.items()} for each in attempts]
    for attempt, (script, engine) in zip(typed, both(solved, typed), strict=True):
        followed = [name for name, (status, _) in engine.items() if status == "follow_through"]
        assert all(script.pop(name)[0] in ("slip", "wrong") and engine.pop(name) for name in followed), attempt
        assert script == engine, attempt


def test_the_script_and_the_marker_give_the_same_reason_for_an_option(both):
    solved = library.variant_of("why-a-flywheel", 1).solved
    attempts = [{name: letter} for name, part in solved.open_parts.items() for letter in part.question.lettered]
    marks = both(solved, attempts)
    assert all(script == engine for script, engine in marks)
    assert {status for script, _ in marks for status, _ in script.values()} == {"correct", "wrong"}


def test_numbers_are_read_as_students_type_them(both):
    solved = solved_with(
        "flywheel.energy",
        ["mean_speed", "flywheel_inertia"],
        max_speed="1515 rpm",
        min_speed="1485 rpm",
        energy_fluctuation="471.2 J",
    )
    wanted = {
        "mean_speed": {
            "correct": [
                "1500",
                "1,500",
                "1 500",
                "1,500.0",
                "1.5e3",
                "1,5·10^3",
                "1.5 × 10³",
                "n = 1500 r.p.m.",
                "157.1 rad/s",
                "25 Hz",
                "3000/2",
                "1500 1/min",
                "+1500",
            ],
            "wrong": ["1.5", "1.500", "−1500", "1500 rad/s", "0"],
            "unreadable": ["abc", "1500 kg", "15 00", "1,2,3", "1/0", "1e999", "1500 constructor", "1400+100", "<b>"],
        },
        "flywheel_inertia": {
            "correct": ["0,955", ".955", "0.955 kg·m²", "0.955 kg m^2", "9549 kg*cm2"],
            "wrong": ["955"],
        },
    }
    for name, by_status in wanted.items():
        texts = {text: status for status, each in by_status.items() for text in each}
        assert statuses(both, solved, name, texts) == texts


def test_a_rate_is_taken_however_it_is_spelt(both):
    solved = solved_with("flywheel.press", ["operation_rate"], power="3 kW", operation_energy="6 kJ")
    texts = ["30", "30 min⁻¹", "30 min^-1", "30 1/min", "0,5 s⁻¹"]
    assert set(statuses(both, solved, "operation_rate", texts).values()) == {"correct"}


@pytest.mark.parametrize(("language", "decimal", "thousands"), [("en", "5.516", "5,516"), ("es", "5,516", "5.516")])
def test_the_pages_decimal_mark_parts_no_thousands(both, language, decimal, thousands):
    given = {"mean_speed": "100 rad/s", "irregularity": 0.1, "flywheel_inertia": "5.516 kg*m^2"}
    solved, name = solved_with("flywheel.energy", ["energy_fluctuation"], **given), "energy_fluctuation"
    texts = {decimal: "wrong", thousands: "correct", f"{decimal} kJ": "correct", f"{thousands} kJ": "correct"}
    assert statuses(both, solved, name, texts, language) == texts
    ((script, engine),) = both(solved, [{name: decimal}], language)
    assert script == engine and re.search("power of ten|potencia de diez", script[name][1])


# For each kind of answer, spellings that the script must take.
SPELLINGS = {
    "m/s": ["km/h", "m/seg", "m s^-1", "ft/min", "kmh", "mm/s", "m·s⁻¹", "m / s"],
    "N/mm": ["kN/m", "N/m", "kgf/cm", "lbf/in", "N mm^-1", "KN/m"],
    "kg*m": ["Kg·m", "g·mm", "kg m", "kg-m", "kg.m", "kgm", "gmm", "oz in"],
    "rpm": ["rad/seg", "rad/s", "r.p.m.", "rev/min", "RPM", "Hz", "rev/s", "1/min", "min⁻¹", "deg/s"],
    "N*m": ["Nm", "N m", "kN·m", "N·mm", "lbf ft", "kgf·m", "kNm"],
    "kg*m^2": ["kg·m²", "kgm2", "kgm²", "kg cm2", "Kg*m^2", "lb ft^2"],
    "kW": ["W", "CV", "hp", "kw", "J/s", "N·m/s"],
    "MPa": ["N/mm²", "N/mm2", "kgf/cm^2", "bar", "MN/m^2"],
    "N*m*s/rad": ["N·m·s/rad", "N m/(rad s^-1)", "kN m s/rad"],
    "mm": ["m", "cm", "in", "µm", "metros"],
    "deg": ["°", "º", "rad", "grados"],
    "": ["%"],
}
OTHERS = ["J", "1/s", "m s", "ms^-1", "kg/cm2", "N·m/rad", "m/s/s", "kg m^2/s^2", "N·m·rad", "(", "/", "m^", "1"]


@pytest.mark.parametrize("unit", SPELLINGS)
def test_a_unit_means_to_the_script_what_it_means_to_the_marker(both, unit):
    """It may decline a rare spelling, but may never take one in another sense."""
    solved = replace(solved_with("flywheel.press", ["operation_rate"], power="3 kW", operation_energy="6 kJ"))
    answer = replace(solved.answers["operation_rate"], si=0.7, unit=units.unit(unit))
    vars(solved).update(answers={"operation_rate": answer}, slips=list)
    vars(solved)["replayed"] = lambda *_, **__: {}
    attempts = {}
    for text in (*(each for own in SPELLINGS.values() for each in own), *OTHERS, *known_words()):
        try:
            size = readings(f"1 {text}", answer)[0]
        except Refusal:
            size = 1
        attempts[text] = {"operation_rate": f"{0.7 / size:.4e} {text}".replace(".", ",", 1)}
    for text, (script, engine) in zip(attempts, both(solved, list(attempts.values())), strict=True):
        status = script["operation_rate"][0]
        assert status in ("unreadable", engine["operation_rate"][0]), text
        assert status == "correct" or text not in SPELLINGS[unit], text


def test_a_phasor_is_taken_however_its_angle_is_joined_on(both):
    masses = [{"mass": "40.9 kg", "radius": "1 m", "angle": "30.8 deg"}]
    solved = solved_with("balancing.masses", ["static_unbalance"], masses=masses)
    texts = dict.fromkeys(["40,9<30,8", "40.9 @ 30.8°", "40.9 Kg·m ∠ 390.8", "40,9 /_ 0,5376 rad"], "correct")
    texts |= {"40.9": "wrong", "40.9 @ 210": "wrong", " @ 30": "unreadable", "40.9 @ 30 @ 1": "unreadable"}
    assert statuses(both, solved, "static_unbalance", texts) == texts
