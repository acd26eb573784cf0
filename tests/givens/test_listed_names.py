"""Every name that `derive list` prints can be asked for, and given."""

from collections import defaultdict
from functools import cache

import pytest

from derive.errors import Refusal
from derive.topics import all_models
from tests.givens.support import numbers, problem, refusal_of, solve, warnings
from tests.support import case, solution_faults
from tests.test_properties import SOLVABLE, parts_of


@cache
def cases_by_model():
    """The fullest first, since they bring most of a model into play."""
    tables = defaultdict(list)
    for table in (table for name in SOLVABLE for table in parts_of(name)):
        tables[table["model"]].append(table)
    return {model: sorted(each, key=lambda table: -len(table["given"])) for model, each in tables.items()}


@pytest.mark.parametrize("model", all_models(), ids=lambda model: model.name)
def test_a_listed_name_is_answered_or_refused_for_its_own_reason(model):
    table = cases_by_model()[model.name][0]
    for name in model.quantities:
        try:
            assert solve(table | {"find": [name]}).answers
        except Refusal as refusal:
            assert "has no answer" not in str(refusal) and "must be written as" not in str(refusal)


@pytest.mark.parametrize("model", all_models(), ids=lambda model: model.name)
def test_a_listed_name_gives_what_its_dotted_form_gives(model):
    waiting = set(model.quantities)
    for table in cases_by_model()[model.name]:
        for full in table["find"]:
            name = full.partition(".")[0]
            if name != full and name in waiting:
                waiting.remove(name)
                wanted = solve(table).parts[0].result.values[full]
                find = [name, *(other for other in table["find"] if other.partition(".")[0] != name)]
                sheet = solve(table | {"find": find}).parts[0].result
                # An answer that is referred to a shaft goes to the reference shaft, which need not be this one;
                # and a name may have a meaning of its own, as the verdict on a whole curve has.
                if full in sheet.asked or not (model.name.startswith("drivetrain.") or name in sheet.asked):
                    assert full in sheet.asked
                    assert sheet.values[full] == (wanted if isinstance(wanted, str) else pytest.approx(wanted))


def test_one_plane_needs_no_number():
    solution = solve(problem("listed-name"))
    assert numbers(solution) == pytest.approx([8.111, 0.8111], rel=1e-3)
    assert solution_faults(solution) == []


def test_a_name_stands_for_all_of_its_kind():
    solution = solve(problem("listed-name-train"))
    names = ["equivalent_inertia.A", "equivalent_torque.motor.A", "equivalent_torque.load.A", "power.motor"]
    assert list(solution.parts[0].result.asked) == names
    assert numbers(solution) == pytest.approx([0.4 + 0.1 / 0.9, 5 / 0.9, 5 / 0.9, 0.8145], rel=1e-3)
    assert solution_faults(solution) == []


def test_part_of_a_name_may_be_left_out():
    assert solve(problem("listed-name-train", ["equivalent_torque.B"])).parts[0].result.asked == (
        "equivalent_torque.motor.B",
        "equivalent_torque.load.B",
    )


def test_what_is_given_is_not_asked_again():
    assert numbers(solve(problem("listed-name-train", ["speed"]))) == pytest.approx([140])


def test_a_given_must_say_which_of_several_it_is():
    refusal = refusal_of(problem("listed-name-train", speed="1400 rpm"))
    assert refusal.kind == "invalid" and "speed.A and speed.B" in str(refusal)


def test_a_lone_shaft_needs_no_name():
    assert numbers(solve(problem("jump-mixed-units", ["max_speed"], mean_speed="1000 rpm"))) == pytest.approx([1005])


def test_an_answer_that_does_not_exist_is_left_out_with_a_warning():
    table = case("balancing/shaft-two-correction-planes") | {"find": ["correction_mass"]}
    table["given"]["planes"][1] = {"position": table["given"]["planes"][1]["position"]}
    solution = solve(table)
    assert list(solution.answers) == ["correction_mass.1"]
    assert "leave out correction_mass.2" in warnings(solution)[0]


@pytest.mark.parametrize("name", ["max_weights", "weights_per_position", "reading_tolerance"])
def test_a_setting_cannot_be_the_unknown(name):
    table = case("balancing/flywheel-four-holes") | {"find": [name]}
    table["given"].pop(name, None)
    assert name in refusal_of(table).mentions


def test_a_short_name_is_replayed():
    solution = solve(problem("listed-name"))
    mass, correction = solution.answers
    followed = solution.replayed(own={correction: 2 * solution.answers[correction].si})
    assert followed[mass] == pytest.approx(2 * solution.answers[mass].si)


def test_one_radius_serves_both_planes():
    table = case("balancing/shaft-two-correction-planes") | {"find": ["correction_mass"]}
    places = [{"position": plane["position"]} for plane in table["given"]["planes"]]
    each = solve(table | {"given": table["given"] | {"planes": [place | {"radius": "9 cm"} for place in places]}})
    both = solve(table | {"given": table["given"] | {"planes": places, "correction_radius": "9 cm"}})
    assert numbers(both) == numbers(each) and len(numbers(both)) == 2
    assert solution_faults(both) == []


def test_the_span_of_harmonics_is_not_searched_for_through_their_worksheet():
    table = case("flywheel/harmonic-engine-and-load") | {"find": ["cycle_angle"]}
    assert refusal_of(table).kind == "underdetermined"
