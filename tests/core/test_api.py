"""The public API, which every later release must keep."""

import inspect
from fractions import Fraction

import pytest

import derive
from tests.support import CASES

BAND = {"energy_fluctuation": "500 J", "mean_speed": "100 rad/s", "irregularity": 0.02}


def test_the_public_names_and_signatures():
    assert derive.__all__ == ["Answer", "Refusal", "Solution", "laws", "solve", "solve_file"]
    assert list(inspect.signature(derive.solve).parameters) == [
        "model",
        "find",
        "lang",
        "maximise",
        "minimise",
        "in_terms_of",
        "given",
    ]
    assert [name for name in dir(derive.Solution) if name[0] != "_"] == [
        "answers",
        "as_dict",
        "save",
        "table",
        "warnings",
    ]
    assert [name for name in dir(derive.Answer) if name[0] != "_"] == ["expression", "to", "unit", "value"]


def test_solving_saving_and_displaying(tmp_path):
    solution = derive.solve(
        "governor.pendulum", find=["height"], kind="porter", ball_mass="3 kg", sleeve_mass="18 kg", speed="180 rpm"
    )
    assert solution.answers["height"].to("mm") == pytest.approx(7 * 894.5 / 180**2 * 1000, rel=1e-3)
    solution.save(tmp_path / "porter.pdf")
    assert (tmp_path / "porter.pdf").read_bytes().startswith(b"%PDF")
    assert "$$" in solution._repr_markdown_()
    assert str(solution.answers["height"]) in str(solution)
    assert solution.as_dict()["answers"]["height"]["value"] == solution.answers["height"].value


def test_an_answer_can_be_a_given():
    inertia = derive.solve("flywheel.energy", "total_inertia", **BAND).answers["total_inertia"]
    again = derive.solve("flywheel.energy", "irregularity", **BAND | {"irregularity": None, "total_inertia": inertia})
    assert again.answers["irregularity"].value == pytest.approx(0.02)


def test_spanish_and_other_number_types():
    solution = derive.solve("flywheel.energy", "total_inertia", lang="es", **BAND | {"irregularity": Fraction(1, 50)})
    assert str(solution.answers["total_inertia"]) == "2,5 kg·m²"


def test_a_file():
    assert derive.solve_file(CASES / "flywheel" / "saw-energy-from-speeds.toml").answers


@pytest.mark.parametrize("changes", [{"lang": "fr"}, {"mean_speed": object()}, {"mean_speed": 3j}, {"find": 3}])
def test_bad_arguments_are_refusals(changes):
    with pytest.raises(derive.Refusal) as caught:
        derive.solve("flywheel.energy", **BAND | changes)
    assert caught.value.kind == "invalid"


def test_a_unit_of_another_kind_is_refused():
    with pytest.raises(derive.Refusal, match="kg·m²"):
        derive.solve("flywheel.energy", "total_inertia", **BAND).answers["total_inertia"].to("mm")
