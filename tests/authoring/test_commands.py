"""`derive check` and `derive new`."""

import re
import shutil

import pytest
import tomli_w

from derive.authoring.proofreading import left_off, printed_numbers
from derive.authoring.starter import EXAMPLE_MODELS, example_models
from derive.authoring.trial import try_out
from derive.problems import library
from derive.problems.exercise import load_exercise
from derive.problems.variants import draw
from derive.topics import all_models
from tests.authoring.support import FIXED, WHEEL, model, refusal_of, run, wheel, wheel_table


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def check(table, *options):
    with open("wheel.toml", "wb") as file:
        tomli_w.dump(table, file)
    status, output = run("check", "wheel.toml", "--variants", 60, *options)
    return status, " ".join(output.split())


def test_check_reports_the_count_the_ranges_and_the_condition_that_rejects_most():
    status, output = check(wheel_table(require=["diameter < 10 m", "mean_speed > 800 rpm"]))
    assert status == 0 and f"Distinct variants: {26 * 2 * 7}." in output
    assert re.search(r"diameter 0\.\d+ m … 0\.\d+ m", output)
    assert "require “mean_speed > 800 rpm”" in output and "diameter < 10 m" not in output


def test_check_notes_what_is_for_the_author_to_judge():
    table = wheel_table({"irregularity": {"choose": [0.02, 0.5]}}, find=["flywheel_inertia", "flywheel_needed"])
    status, output = check(table)
    assert status == 0
    assert "width is unused" in output and "flywheel_needed never varies" in output and "Warning in" in output


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (wheel_table(model="flywheel.enrgy"), "there is no model"),
        (wheel_table({"mean_speed": None}), "mean_speed"),
        (wheel_table({"irregularity": 3}), "no draw can be solved"),
        (wheel_table({"width": {"choose": ["90 mm", "80 mm", "70 kg"]}}), "wrong kind of unit"),
        (wheel_table(require=["diameter > 9 m"]), "diameter > 9 m"),
        (wheel_table({"energy_fluctuation": "500 J"}), "there are 21, for 60 needed"),
        (wheel_table(FIXED | {"width": {"from": 1, "to": 99, "step": 1}}), "needs a unit"),
        (
            wheel_table(FIXED | {"width": {"from": "1 mm", "to": "99 mm", "step": "1 mm"}}, find=["flywheel_inertia"]),
            "every variant has the same answers",
        ),
        (wheel_table(find=["diameter", "width"]), "width is both given and asked"),
        (wheel_table(statement={"es": "A {{ mean_sped }}."}), "Did you mean “mean_speed”"),
        (wheel_table(statement=r"$\oops$"), "oops"),
        (
            wheel_table(draw={"j": "= energy_fluctuation/(irregularity*mean_speed^2)"}, statement="It is {{ j }}."),
            "prints the answer flywheel_inertia",
        ),
    ],
)
def test_check_fails_on_an_unfit_exercise(table, cause):
    status, output = check(table)
    assert status == 1 and cause in output


def test_check_goes_on_past_a_bad_file_and_with_no_file_checks_the_library(tmp_path, monkeypatch):
    (tmp_path / "topic").mkdir()
    (tmp_path / "topic" / "bad.toml").write_text("model =")
    (tmp_path / "topic" / "good.toml").write_text(WHEEL)
    monkeypatch.setattr(library, "LIBRARY", tmp_path)
    # The chapters name exercises of the true library.
    monkeypatch.setattr("derive.authoring.soundness.check_installed_chapters", list)
    status, output = run("check", "--lang", "es")
    assert status == 1 and "good: apto" in output and "comprobados: 2. No aptos: 1" in output


def test_the_estimate_sees_through_rounding():
    helper = {"b": {"from": "50 mm", "to": "100 mm", "step": "0.001 mm"}}
    trial = try_out(wheel({"width": "= round(b, 25 mm)"}, draw=helper), 30)
    assert not trial.is_exact and trial.distinct == pytest.approx(3 * 26 * 3 * 7, rel=0.3)


def test_a_given_that_is_not_printed_is_noticed():
    solved = draw(wheel()).solved
    printed = printed_numbers(solved.question("es"))
    assert left_off(solved, printed) == [] and left_off(solved, printed - {7800}) == ["density"]


@pytest.mark.parametrize("name", [*(each.name for each in all_models()), *example_models()])
def test_a_new_exercise_runs_as_it_is(name, tmp_path):
    run("new", "mine", "--model", name, "--lang", "es")
    assert (tmp_path / "mine.toml").read_text(encoding="utf-8").count("\n# ") >= 5
    exercise = load_exercise("mine.toml")
    assert exercise.has_draws and draw(exercise).solved.answers


@pytest.mark.parametrize("name", [*example_models(), "extended"])
def test_a_new_exercise_for_an_own_model_is_fit_to_set(name, tmp_path):
    if name == "extended":
        own = model(["wear = k*mean_speed"], "wear:1/s k") | {"extends": "flywheel.energy"}
        (tmp_path / "own.toml").write_text(tomli_w.dumps(own))
    else:
        shutil.copy(EXAMPLE_MODELS / f"{name}.toml", "own.toml")
    run("new", "folder/mine", "--model", "own.toml")
    assert try_out(load_exercise("folder/mine.toml"), 30).faults == []


def test_new_overwrites_nothing(tmp_path):
    (tmp_path / "cantilever.toml").write_text("mine")
    assert "exists already" in refusal_of(run, "new", "cantilever")
    assert "exists already" in refusal_of(run, "new", "other", "--model", "cantilever")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("cantilever.toml", "mine")]
    assert "Did you mean “flywheel.cycle”" in refusal_of(run, "new", "other", "--model", "flywheel.cicle")


def test_a_model_file_is_checked_as_a_model_and_is_no_problem(tmp_path):
    for name, equation in (("good", "v = x/t"), ("bad", "v = x*t")):
        (tmp_path / f"{name}.toml").write_text(tomli_w.dumps(model([equation], "v:m/s x:m t:s")))
    status, output = run("check", "good.toml", "bad.toml")
    assert status == 1 and "good.toml: a sound model" in output and "the left is m·s^-1 and the right is m·s" in output
    assert "derive new NAME --model good.toml" in refusal_of(load_exercise, "good.toml")
