"""Each student gets their own numbers, and the same ones on every run."""

import json
import math
import subprocess
import sys
import tomllib

import pytest
import tomli_w

from derive.authoring.proofreading import printed_text
from derive.problems.exercise import MOST_CONDITIONS, exercise_from, load_exercise
from derive.problems.library import entries
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.problems.variants import VariantDealer, deal, draw, identity, reworded
from tests.authoring.support import FIXED, WHEEL, model, refusal_of, wheel, wheel_table

IDS = [f"{number:03}" for number in range(1, 41)]
SIX = FIXED | {"mean_speed": {"from": "1000 rpm", "to": "1500 rpm", "step": "100 rpm"}}
METAL = {
    "choose": [
        {"name": {"en": "steel", "es": "acero"}, "density": "7850 kg/m^3"},
        {"name": {"en": "cast iron", "es": "fundición"}, "density": "7200 kg/m^3"},
    ]
}


def givens(dealt):
    return {student: variant.table["given"] for student, variant in dealt.items()}


def paper(variant, language="en"):
    return " ".join(printed_text(variant.solved.question(language)))


def test_a_draw_never_changes_between_releases():
    """Teachers regenerate papers from a seed, so these numbers are part of the interface."""
    given = draw(wheel(), 2027, "ana").table["given"]
    assert (given["energy_fluctuation"], given["mean_speed"], given["irregularity"]) == ("600 J", "1500 rpm", 0.025)


def test_a_variant_is_solved_from_exactly_its_plain_table():
    variant = draw(wheel({"energy_fluctuation": "= 1 kJ/3"}))
    table = tomllib.loads(tomli_w.dumps(json.loads(json.dumps(variant.table))))
    given = table["given"]
    assert given["energy_fluctuation"] == "0.3333 kJ"
    speed = float(given["mean_speed"].split()[0]) * math.pi / 30
    for solved in (variant.solved, solve_problem(problem_from(table))):
        assert solved.answers["flywheel_inertia"].si == pytest.approx(333.3 / (given["irregularity"] * speed**2))


def test_a_draw_depends_on_the_seed_and_the_id_but_not_on_the_others():
    large = wheel({"width": {"from": "50 mm", "to": "150 mm", "step": "0.01 mm"}})
    dealt = givens(deal(large, IDS))
    assert givens(deal(large, reversed(IDS[5:9]))) == {student: dealt[student] for student in IDS[5:9]}
    assert all(given != dealt[student] for student, given in givens(deal(large, IDS, seed=1)).items())


def test_rewording_reordering_or_moving_an_exercise_keeps_its_numbers(tmp_path):
    table = wheel_table(title="A press", statement="At {{ mean_speed }}.", symbols={"energy_fluctuation": "A"})
    table["given"] = dict(reversed(table["given"].items()))
    (tmp_path / "other.toml").write_text("# Moved\n" + tomli_w.dumps(table))
    moved = load_exercise("other.toml", tmp_path)
    assert moved.fingerprint == wheel().fingerprint
    assert givens(deal(moved, IDS)) == givens(deal(wheel(), IDS))


def test_what_an_editor_changes_unseen_keeps_the_numbers():
    plain, pasted = wheel({"width": "=100 mm-10 mm"}), wheel({"width": "=  100\u00a0mm \u2212 10\u202fmm "})
    assert givens(deal(pasted, IDS)) == givens(deal(plain, IDS))


def test_whatever_changes_the_numbers_changes_the_fingerprint():
    def own(equation, reason="So."):
        rows = [{"equation": equation, "reason": reason}]
        return exercise_from({"model": "m.toml", "models": {"m.toml": model(rows, "x y")}, "given": {"x": 1}})

    changed = [wheel(), wheel({"width": "80 mm"}), wheel(find=["diameter"]), wheel(require=["diameter < 1 m"])]
    changed += [wheel(draw={"a": 1}), wheel(parts=[{"find": ["diameter"], "without": ["width"]}])]
    assert len({each.fingerprint for each in [*changed, own("y = x"), own("y = 2*x")]}) == 8
    assert own("y = x").fingerprint == own("y=x", "Because.").fingerprint


def test_a_class_can_use_up_a_grid_and_recorded_papers_come_first():
    first = deal(wheel(SIX), ["b", "d"])
    later = deal(wheel(SIX), ["a", "c", "e", "f"], recorded=[variant.table for variant in first.values()])
    assert len({identity(variant.table) for variant in (first | later).values()}) == 6


def test_a_collision_is_drawn_again_for_the_later_id():
    exercise = wheel(SIX)
    alone = {str(number): draw(exercise, 0, str(number)).table for number in range(2, 30)}
    later = next(student for student in alone if len(student) > 1 and alone[student] == alone["2"])
    dealt = deal(exercise, [later, "2"])
    assert dealt["2"].table == alone["2"] != dealt[later].table


def test_an_exercise_with_no_draws_is_common_to_all():
    assert len({identity(variant.table) for variant in deal(wheel(FIXED), IDS).values()}) == 1


@pytest.mark.parametrize(
    ("exercise", "count"),
    [
        (wheel(SIX), 6),
        (wheel(SIX, require=["mean_speed > 1250 rpm"]), 3),
        (wheel(require=["flywheel_inertia < 0.44 kg*m^2"]), 2),
        (wheel(FIXED | {"width": {"choose": ["0.1 m", "100 mm", "90 mm"]}}), 2),
        (
            wheel(FIXED | {"width": "= round(b, 20 mm)"}, draw={"b": {"from": "50 mm", "to": "99 mm", "step": "1 mm"}}),
            3,
        ),
        (wheel(FIXED, draw={"unused": {"from": 1, "to": 100, "step": 1}}), 1),
    ],
)
def test_too_few_variants_are_refused_with_their_count(exercise, count):
    assert f"there are {count}, for 40 needed" in refusal_of(deal, exercise, IDS)


def test_a_plainly_small_grid_is_refused_before_anything_is_dealt():
    assert "there are 6, for 7" in refusal_of(VariantDealer, wheel(SIX), newcomers=7)


def test_an_impossible_condition_is_named_even_on_a_huge_grid():
    exercise = wheel({"width": {"from": "50 mm", "to": "150 mm", "step": "0.01 mm"}}, require=["width > 1 m"])
    message = refusal_of(draw, exercise)
    assert "0 were found" in message and "width > 1 m" in message


def test_require_takes_answers_helpers_and_quantities_that_are_not_asked():
    conditions = ["0.3 m < diameter <= 450 mm", "max_speed < 1020 rpm or k == 2", 'shape == "disc" and flywheel_needed']
    for variant in deal(wheel(require=conditions, draw={"k": {"choose": [1, 2]}}), IDS).values():
        assert 0.3 < variant.solved.answers["diameter"].si <= 0.45
        assert variant.helpers["k"] == 2 or variant.table["given"]["mean_speed"] != "1500 rpm"


def test_a_draw_that_cannot_be_solved_is_drawn_again():
    exercise = wheel({"irregularity": {"choose": [0.02, 3]}, "width": "= 1 m/k"}, draw={"k": {"choose": [0, 10]}})
    assert {(each["irregularity"], each["width"]) for each in givens(deal(exercise, IDS)).values()} == {(0.02, "0.1 m")}


def test_parts_have_their_own_draws_and_conditions():
    change = {"mean_speed": "= 2*mean_speed", "width": {"choose": ["10 mm", "500 mm"]}}
    parts = [{"find": ["diameter"]}, {"find": ["diameter"], "given": change}]
    for variant in deal(wheel(parts=parts, require=["b.diameter > a.diameter"]), IDS[:9]).values():
        speed = int(variant.table["given"]["mean_speed"].split()[0])
        assert variant.table["parts"][1]["given"] == {"mean_speed": f"{2 * speed} rpm", "width": "10 mm"}
    assert "a.diameter and b.diameter" in refusal_of(draw, wheel(parts=parts, require=["diameter < 1 m"]))


def test_a_statement_prints_helpers_in_prose_and_in_maths():
    text = r"Of {{ metal.name }}, for \$5, with $P = {{ p }}$ or {{ p }}; {{ b }} wide."
    helpers = {"metal": METAL, "p": "= 15 kW/2", "b": "90 mm"}
    variant = draw(wheel({"density": "= metal.density", "width": "= b"}, draw=helpers, statement=text))
    name = "acero" if variant.table["given"]["density"] == "7850 kg/m^3" else "fundición"
    power = r"7{,}5\,\mathrm{kW}"
    assert paper(variant, "es").startswith(rf"Of {name}, for $5, with $P = {power}$ or ${power}$; $90\,\mathrm{{mm}}$")
    assert " ".join(printed_text(variant.solved.question("en", figures=False))).count(r"90\,") == 1


def test_a_recorded_problem_takes_the_new_words_and_keeps_its_numbers():
    old = draw(wheel({"density": "= metal.density"}, draw={"metal": METAL}, statement="Old."))
    renamed = json.loads(json.dumps(METAL).replace("steel", "alloy").replace("cast iron", "alloy"))
    new = wheel({"density": "= metal.density"}, draw={"metal": renamed}, statement="Of {{ metal.name }}.")
    again = reworded(new, old.table, old.helpers)
    assert again.table["given"] == old.table["given"] == draw(new).table["given"]
    assert paper(again).startswith("Of alloy.")


def test_a_missing_language_is_warned_of_and_the_data_are_still_stated():
    exercise = wheel(statement={"en": "At {{ mean_speed }}."})
    assert exercise.warnings("en") == []
    assert "no hay enunciado" in exercise.warnings("es")[0].text("es")
    assert "Velocidad media" in paper(draw(exercise), "es")


def test_a_decimal_comma_and_a_courses_notation():
    speed = {"from": "1,500 rad/s", "to": "1,500 rad/s", "step": "1 rad/s"}
    exercise = wheel({"mean_speed": speed}, decimal=",", units={"diameter": "cm"})
    variant = draw(exercise.with_notation({"diameter": "d"}, {"diameter": "mm"}))
    assert variant.table["given"]["mean_speed"] == "1.5 rad/s"
    assert (variant.solved.answers["diameter"].symbol, str(variant.solved.answers["diameter"].unit)) == ("d", "cm")


@pytest.mark.parametrize(
    ("given", "changes", "expected"),
    [
        ({"width": {"from": "1 m", "to": "2 m"}}, {}, "given.width: a draw needs from, to and step"),
        ({"width": {"form": "1 m", "to": "2 m", "step": "1 m"}}, {}, "Did you mean “from”"),
        ({"width": {"from": "2 m", "to": "1 m", "step": "1 m"}}, {}, "given.width: from is greater"),
        ({"width": {"from": "1 m", "to": "2 m", "step": "0 m"}}, {}, "given.width: step must be"),
        ({"width": {"from": "1 m", "to": "2 m", "step": 1}}, {}, "Give each number its unit"),
        ({"width": {"choose": []}}, {}, "given.width: choose needs"),
        ({"width": {"choose": ["90 mmx"]}}, {}, "width: “mmx” is not a known unit"),
        ({"width": "= 2*(1 m"}, {}, "given.width: “2*(1 m” ends too soon"),
        ({"width": math.nan}, {}, "given.width: nan"),
        ({"width": None}, {}, "width"),
        ({}, {"requires": []}, "Did you mean “require”"),
        ({}, {"require": ["diamter < 1 m"]}, "Did you mean “diameter”"),
        ({}, {"require": ["diameter < 1"]}, "Give each number its unit"),
        ({}, {"require": ["diameter"]}, "not a condition"),
        ({}, {"require": ["1 < 2"] * (MOST_CONDITIONS + 1)}, str(MOST_CONDITIONS)),
        ({}, {"draw": {"my-peak": 1}}, "cannot name a helper"),
        ({}, {"draw": {"width": "1 m"}}, "rename the helper"),
        ({}, {"title": "At {{ mean_speed }}"}, "title"),
    ],
)
def test_an_authors_mistake_is_named(given, changes, expected):
    message = refusal_of(lambda: draw(wheel(given, **changes)))
    assert message.startswith("wheel: ") and expected in message


def test_an_exercise_is_found_by_its_path_or_its_library_name(tmp_path):
    name = entries()[0].name
    assert load_exercise(name, tmp_path).model == entries()[0].model
    assert f"Did you mean “{name}”" in refusal_of(load_exercise, name + "x", tmp_path)
    (tmp_path / "mine.toml").write_text(WHEEL)
    assert "Did you mean “mine.toml”" in refusal_of(load_exercise, "mine", tmp_path)


def test_listing_the_library_imports_no_model_and_no_sympy():
    code = "import sys, derive.problems.library as l; assert l.entries(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert "sympy" not in loaded and "derive.topics" not in loaded


def test_a_helper_that_only_bounds_a_draw_prints_as_itself():
    exercise = wheel({"width": {"from": "= b", "to": "1 m", "step": "1 cm"}}, draw={"b": "5 cm"}, statement="{{ b }}")
    assert paper(draw(exercise)).startswith(r"$5\,\mathrm{cm}$")


def test_a_parts_givens_cannot_be_computed_from_each_other():
    change = {"width": "= density*1 m^4/kg", "density": "= width*1 kg/m^4"}
    assert "computed from itself" in refusal_of(draw, wheel(parts=[{"find": ["diameter"], "given": change}]))
