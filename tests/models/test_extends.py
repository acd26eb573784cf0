"""Every built-in model can be extended, on the names of its own answers."""

from pathlib import Path

import pytest

from derive import models
from derive.files import read_toml
from derive.planner.model import solve
from derive.problems.exercise import load_exercise
from derive.problems.library import entries
from derive.problems.models import model_named
from derive.problems.variants import draw
from derive.topics import all_models
from tests.authoring.support import refusal_of, solve_own

RESERVED = read_toml(Path(models.__file__).with_name("reserved.toml"))


def number_found_by(model):
    """The givens of one of the library's problems, and an answer to it: one with a dotted name, if there is any."""
    for entry in (entry for entry in entries() if entry.models == (model.name,)):
        solved = draw(load_exercise(entry.name)).solved
        stated = [part for part in solved.problem.parts if not part.question]
        found = [
            (part.given, name, answer)
            for part, worked in zip(stated, solved.parts, strict=True)
            for name in part.find
            if isinstance((answer := solved.answers[worked.answer_name(name)]).si, (float, complex)) and answer.si
        ]
        if found:
            return max(found, key=lambda each: "." in each[1])
    raise AssertionError(f"no exercise of {model.name} asks for a number")


@pytest.mark.parametrize("model", all_models(), ids=lambda model: model.name)
def test_a_teachers_law_takes_up_the_models_answer(model):
    given, name, answer = number_found_by(model)
    own = {
        "extends": model.name,
        "quantities": {"thrice": {"unit": str(answer.unit), "signed": True}},
        "relations": [{"equation": f"thrice = 3*{name}", "reason": f"Three times {{{{ {name} }}}}."}],
    }
    own["quantities"]["thrice"] |= {"form": "phasor"} if isinstance(answer.si, complex) else {}
    solved = solve_own(own, ["thrice"], **given)
    assert solved.answers["thrice"].si == pytest.approx(3 * answer.si)
    assert solved.write_up("en", figures=False).steps


def test_a_law_is_held_to_the_dimension_that_a_name_has_in_the_problem():
    given, name, answer = number_found_by(model_named("balancing.four_run"))
    own = {
        "extends": "balancing.four_run",
        "quantities": {"size": {"unit": f"{answer.unit}*mm"}},
        "relations": [{"equation": f"size = abs({name})"}],
    }
    assert f"in this problem {name} is in g, and so the two sides" in refusal_of(solve_own, own, ["size"], **given)


@pytest.mark.parametrize("model", all_models(), ids=lambda model: model.name)
def test_a_file_may_take_any_name_that_the_first_release_let_it(model):
    """So a file goes on working when a release gives its base further laws and quantities."""
    given, name, answer = number_found_by(model)
    taken = {*RESERVED.get(model.name, " ".join(model.quantities)).split(), *model.inputs, *given, name}
    taken |= set(solve(model, given, (name,)).quantities) - set(model.quantities)
    spare = [each for each in model.catalogue.tables["quantities"] if each not in taken][:199]
    own = {
        "extends": model.name,
        "quantities": {each: {"unit": "mol", "symbol": f"q_{number}"} for number, each in enumerate(spare)},
        "relations": [{"name": model.laws[0].name, "equation": f"{spare[0]} = 2*{spare[1]}"}],
    }
    solved = solve_own(own, [name, spare[0]], **given, **{spare[1]: "3 mol"})
    assert [each.si for each in solved.answers.values()] == pytest.approx([answer.si, 6])


def test_a_teachers_quantity_is_not_mistaken_for_one_that_the_model_has_gained():
    own = {
        "extends": "flywheel.energy",
        "quantities": {"allowable_stress": {"unit": "MPa"}, "safety": {}},
        "relations": [{"equation": "safety = allowable_stress/hoop_stress"}],
    }
    rim = {"shape": "rim", "density": "7000 kg/m^3", "diameter": "2 m", "mean_speed": "20 rad/s"}
    solved = solve_own(own, ["safety"], allowable_stress="1.4 MPa", **rim)
    assert solved.answers["safety"].si == pytest.approx(0.5) and not solved.warnings
