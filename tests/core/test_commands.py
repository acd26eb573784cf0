"""`derive solve`, `list` and `explain`, as a user runs them."""

import json
import subprocess
import sys

import pytest

from derive.chapters.contents import ModelTheory, contents_of
from derive.chapters.folder import chapter_of
from derive.chapters.numbering import numbers_of
from derive.cli import main
from derive.topics import all_models
from tests.support import CASES

BAND = ["flywheel.energy", "energy_fluctuation=500 J", "mean_speed=100", "rad/s", "irregularity=2 %"]
GOOD = CASES / "flywheel" / "saw-energy-from-speeds.toml"


@pytest.fixture
def run(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["derive", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return (ended.value.code or 0, *capsys.readouterr())

    return run


def test_a_model_and_its_givens_typed_in(run):
    status, out, err = run("solve", *BAND, "--find", "total_inertia", "--lang", "es")
    assert (status, err) == (0, "")
    assert "I = 2,5 kg·m²" in out


def test_without_find_all_that_follows(run):
    assert {"total_inertia", "max_speed"} <= json.loads(run("solve", *BAND, "--json")[1])["answers"].keys()


def test_a_comma_is_a_decimal_mark_only_under_spanish(run):
    typed = ["solve", *BAND[:-1], "total_inertia=2,500 kg*m^2", "--find", "irregularity", "--json"]
    assert json.loads(run(*typed)[1])["error"]["kind"] == "invalid"
    assert json.loads(run(*typed, "--lang", "es")[1])["answers"]["irregularity"]["value"] == pytest.approx(0.02)


def test_json_goes_on_past_a_file_that_fails(run, tmp_path):
    status, out, _ = run("solve", tmp_path / "absent.toml", GOOD, "--json")
    first, second = map(json.loads, out.splitlines())
    assert status == 1
    assert "absent.toml" in first["error"]["message"]
    assert second["answers"]


@pytest.mark.parametrize(
    ("suffix", "mark"),
    [("pdf", b"%PDF"), ("tex", b"\\documentclass"), ("html", b"<math"), ("md", b"$$"), ("docx", b"PK")],
)
def test_each_kind_of_output(run, tmp_path, suffix, mark):
    assert run("solve", GOOD, "-o", tmp_path / f"out.{suffix}")[:2] == (0, "")
    assert mark in (tmp_path / f"out.{suffix}").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["solve"], 2, "Missing"),
        (["solve", GOOD, "--lang", "fr"], 2, "fr"),
        (["solve", GOOD, "-o", "out.xyz"], 1, ".pdf"),
        (["solve", *BAND, "--find", "diameter"], 1, "shape"),
        (["solve", *BAND[:2], "mean_speed=0 rpm"], 1, "mean_speed"),
        (["solve", *BAND[:2], "mean_speed=1e300 rpm"], 1, "mean_speed"),
        (["list", "flywheel.enrgy"], 1, "flywheel.energy"),
        (["explain", "flywheel.energy", "energy_bnd"], 1, "energy_band"),
    ],
)
def test_a_mistake_gets_a_status_and_a_message(run, arguments, status, said):
    found, out, err = run(*arguments)
    assert (found, out) == (status, "")
    assert said in err


def test_an_interruption_is_one_line(run, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("derive.layout.solution.solution_document", interrupt)
    status, _, err = run("solve", GOOD)
    assert (status, err.strip()) == (130, "derive: stopped.")


def test_the_list(run):
    listed = json.loads(run("list", "--json")[1])
    models = {model["name"] for model in listed["models"]}
    assert models == {model.name for model in all_models()}
    assert models <= {exercise["model"] for exercise in listed["exercises"]}
    assert all(exercise["name"] in run("list")[1] for exercise in listed["exercises"][:2])


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("model", all_models(), ids=lambda model: model.name)
def test_every_model_is_listed_and_explained(run, model, language):
    assert all(name in run("list", model.name, "--json", "--lang", language)[1] for name in model.quantities[:2])
    assert model.quantities[0] in run("list", model.name, "--lang", language)[1]
    status, out, _ = run("explain", model.name, "--lang", language)
    assert status == 0
    numbers = numbers_of(contents_of([ModelTheory(model, chapter_of(model))], language))
    told = [law for law in model.laws if law.in_theory]
    assert told and all(f"({numbers[law].number})" in out for law in told)


@pytest.mark.parametrize(
    ("model", "formula"),
    [("flywheel.energy", "ΔE = I δ ω²"), ("flywheel.energy", "R⁴/2"), ("governor.pendulum", "894.2")],
)
def test_the_classic_results_are_derived(run, model, formula):
    assert formula in run("explain", model)[1]


def test_help_does_not_import_sympy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "derive", "--help"], capture_output=True, text=True
    )
    assert "solve" in done.stdout
    assert "click" in done.stderr
    assert "sympy" not in done.stderr


def test_a_space_after_a_comma_in_find(run):
    status, out, _ = run("solve", *BAND, "--json", "--find", "max_speed,", "min_speed,", "total_inertia")
    assert status == 0 and list(json.loads(out)["answers"]) == ["max_speed", "min_speed", "total_inertia"]
