"""A given is used, or compared with the others, or named in a note."""

from dataclasses import replace

import pytest

from derive.errors import Refusal
from derive.quantities.measure import Measure
from tests.givens.support import notes, numbers, problem, refusal_of, solve, warnings
from tests.support import case
from tests.test_properties import SOLVABLE, parts_of, typed


def right_and_spoilt(sheet, name):
    quantity, value = sheet.quantities[name], sheet.values[name]
    if isinstance(value, bool):
        return value, not value
    if isinstance(value, str):
        return value, next(word for word in quantity.options if word != value)
    if quantity.form == "integer":
        return round(value), round(value) + 1
    measure = Measure(value, quantity.unit)
    return typed(measure), typed(replace(measure, value=1.5 * value or value + quantity.unit.size))


def may_replace(model, sheet, name):
    """Whether the catalogue lets this given set another aside, or makes it a limit beside another."""
    rules = {each: entry.get("gives_way", {}) for each, entry in model.catalogue.tables["quantities"].items()}
    present = {fact.name for fact in sheet.facts.values() if fact.is_data}
    replaced = any(name in rule.get("to", ()) and each in present for each, rule in rules.items())
    return replaced or not present.isdisjoint(rules.get(name, {}).get("to", ()))


def outcome(table, name, value, find):
    try:
        solve(table | {"find": [find], "given": table["given"] | {name: value}})
    except Refusal as refusal:
        return refusal
    return None


@pytest.mark.parametrize("name", SOLVABLE)
def test_a_case_takes_its_own_answer_as_a_given_and_refuses_it_spoilt(name):
    faults = []
    for table in parts_of(name):
        solution = solve(table)
        model, sheet = solution.models[0], solution.parts[0].result
        for answer in sheet.asked:
            if sheet.fact(answer).origin == "given" or isinstance(sheet.values[answer], tuple):
                continue
            # The first answer needs the least working, so most of the data then serve only to check.
            find = next((other for other in sheet.asked if other != answer), answer)
            right, spoilt = right_and_spoilt(sheet, answer)
            if refusal := outcome(table, answer, right, find):
                faults.append(f"{answer} = {right} is refused: {refusal}")
            refusal = outcome(table, answer, spoilt, find)
            if refusal and refusal.kind not in ("inconsistent", "unphysical"):
                faults.append(f"{answer} = {spoilt} is refused for another reason: {refusal}")
            if not refusal and not may_replace(model, sheet, answer):
                faults.append(f"{answer} = {spoilt} is accepted")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("find", ["energy_fluctuation", "max_speed", "mean_torque"])
def test_a_curve_is_compared_with_the_other_data_whatever_is_asked(find):
    refusal = refusal_of(problem("contradicted-curve", [find]))
    assert refusal.kind == "inconsistent"
    assert "706.9 J" in str(refusal) and "load_torque" in refusal.mentions


def test_a_curve_that_agrees_is_accepted_without_a_note():
    solution = solve(problem("contradicted-curve", flywheel_inertia="35.81 kg*m^2"))
    assert numbers(solution) == pytest.approx([706.9], rel=1e-3)
    assert warnings(solution) == []


def test_a_residual_is_compared_with_the_runs():
    refusal = refusal_of(problem("ignored-residual"))
    assert refusal.kind == "inconsistent" and "residual_rms" in refusal.mentions


def test_a_wheel_that_is_not_needed_does_not_pass_for_rounding():
    table = case("flywheel/machine-heavy-enough")
    table["given"]["gd2"] = "1 kg*m^2"
    assert refusal_of(table).kind == "inconsistent"


def test_a_wheel_that_misses_the_limit_is_warned_of():
    table = case("drivetrain/direct-drive-ramp-load")
    needed = solve(table | {"find": ["flywheel_inertia"]}).answers["flywheel_inertia"].si

    def warned(share):
        given = table["given"] | {"flywheel_inertia": f"{share * needed} kg*m^2"}
        return any("above the limit" in each for each in warnings(solve(table | {"given": given, "find": ["period"]})))

    assert warned(0.8) and not warned(1) and not warned(1.2)


WHEEL = {"mass": "100 kg", "radius_of_gyration": "0.5 m", "mean_speed": "300 rpm"}


def test_a_given_that_no_answer_depends_on_is_named():
    solution = solve({"model": "flywheel.energy", "find": ["flywheel_inertia"], "given": WHEEL})
    assert notes(solution) == ["No answer depends on the given mean_speed."]
    assert notes(solution, "es") == ["Ningún resultado depende del dato mean_speed."]
    assert warnings(solution) == []


def test_a_given_that_serves_another_part_is_in_use():
    parts = [{"find": ["flywheel_inertia"]}, {"find": ["stored_energy"]}]
    assert notes(solve({"model": "flywheel.energy", "given": WHEEL, "parts": parts})) == []
    parts.append({"find": ["gd2"], "given": {"mean_speed": "400 rpm"}})
    assert "mean_speed" in notes(solve({"model": "flywheel.energy", "given": WHEEL, "parts": parts}))[0]


def test_a_row_of_a_train_is_named_by_its_path():
    (note,) = notes(solve(problem("listed-name-train", ["power.motor"])))
    assert note == "No answer depends on the givens shafts.A.inertia and shafts.B.inertia."


def test_a_given_that_only_chooses_a_law_is_in_use():
    given = {"kind": "porter", "upper_arm": "25 cm", "lower_arm": "25 cm", "radius": "15 cm"}
    given |= {"ball_mass": "5 kg", "sleeve_mass": "15 kg"}
    assert notes(solve({"model": "governor.pendulum", "find": ["speed"], "given": given})) == []


def test_a_given_that_is_set_aside_says_by_what():
    table = case("flywheel/hrabak-steam-engine")
    table["given"]["expansion_factor"] = 2
    assert any("expansion_factor replaces" in note and "cut_off" in note for note in notes(solve(table)))


def test_a_limit_that_is_not_reached_is_in_use():
    assert notes(solve(case("balancing/fan-three-blades-equal-weights"))) == []
