"""How a drive is stated, and how its solution opens and closes."""

import math
import re
from itertools import pairwise

import pytest

import derive
from derive.document.tree import Figure, Paragraph
from derive.figures.scene import Circle, Path
from derive.layout.solution import solution_document
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.text.inline import source
from tests.support import case, flattened

MOTOR = {"name": "motor", "shaft": "A", "torque": [["0 rpm", "100 N*m"], ["1500 rpm", "0 N*m"]]}
SHAFTS = [{"name": "A", "inertia": "0.5 kg*m^2"}, {"name": "B", "inertia": "3.6 kg*m^2"}]
START = [{"name": "start", "until": "steady"}]


def train(**stage):
    stages = [{"name": "reducer", "from": "A", "to": "B", "speed_ratio": "1/4", "efficiency": 0.9} | stage]
    loads = [{"name": "drum", "shaft": "B", "torque": "90 N*m"}]
    return {"shafts": SHAFTS, "stages": stages, "motors": [MOTOR], "loads": loads}


def text(model, find, **given):
    return re.sub(r"\s+", " ", str(derive.solve(f"drivetrain.{model}", find, **given)))


def figures(table):
    blocks = flattened(solution_document(solve_problem(problem_from(table)), "en").blocks)
    return [block.scene for block in blocks if isinstance(block, Figure)]


def test_the_reduced_equation_comes_before_any_number_is_reduced():
    written = text("transient", "time.start", phases=START, **train())
    assert written.index("(I_A + i_AB² I_B/η_AB) α = M_m − i_AB M_r/η_AB") < written.index("We reduce")


def test_seen_from_the_load_the_factors_are_inverted():
    assert "η_AB M_m/i_AB = M_r" in text("steady", "speed.B", **train())


def test_the_powers_are_balanced_as_a_check():
    assert "P_m = P_r/η_AB" in text("steady", ["power.motor", "power.drum"], **train()).partition("Check")[2]


def test_beyond_a_clutch_a_load_is_reduced_to_its_own_half():
    given = train(**{"from": "B", "to": "C"}) | {"clutch": {"from": "A", "to": "B", "capacity": "60 N*m"}}
    given |= {"shafts": [*SHAFTS, {"name": "C"}], "loads": [{"name": "drum", "shaft": "C", "torque": "90 N*m"}]}
    written = text("steady", "clutch_torque", **given)
    assert "to shaft B" in written
    assert "to shaft A:" not in written


def test_one_stage_needs_no_letters_for_its_factors():
    geared = train()
    geared["stages"] = [{"name": "reducer", "from": "A", "to": "B", "teeth": [20, 80], "efficiency": 0.9}]
    written = text("transient", "time.start", phases=START, **geared)
    assert "w_B" not in written
    assert "i_B" not in written
    assert "= 25 N·m" in written


def test_a_lone_load_beyond_a_clutch_is_not_given_a_second_name():
    given = train(**{"from": "B", "to": "C"}) | {"clutch": {"from": "A", "to": "B", "capacity": "60 N*m"}}
    given |= {"shafts": [*SHAFTS, {"name": "C"}], "loads": [{"name": "drum", "shaft": "C", "torque": "90 N*m"}]}
    written = text("steady", "starting_clutch_torque", **given)
    assert "M_1 =" not in written
    assert "M_2 =" not in written


def test_the_machines_are_not_all_introduced_alike():
    given = train() | {"brakes": [{"name": "brake", "shaft": "B", "torque": "10 N*m"}]}
    table = {"model": "drivetrain.steady", "find": ["speed.A"], "given": given}
    blocks = flattened(solution_document(solve_problem(problem_from(table)), "en").blocks)
    said = " ".join(source(block.content) for block in blocks if isinstance(block, Paragraph))
    assert said.count("On shaft") == 1
    assert ", on B, takes" in said
    assert "The brake, also on B, exerts" in said


def test_an_unstable_balance_is_not_called_a_slower_stable_one():
    humped = MOTOR | {"torque": [["0 rpm", "10 N*m"], ["1200 rpm", "100 N*m"], ["1500 rpm", "0 N*m"]]}
    assert "the balance is unstable" in text("steady", "speed.A", **train() | {"motors": [humped]})


def test_the_train_its_machines_and_its_phases_have_a_paragraph_each():
    phases = [*START, {"name": "coast", "off": ["motor"], "until": "stop"}]
    table = {"model": "drivetrain.transient", "find": ["time.coast"], "given": train() | {"phases": phases}}
    blocks = flattened(solution_document(solve_problem(problem_from(table)), "es").blocks)
    said = [source(block.content) for block in blocks if isinstance(block, Paragraph)]
    first = next(place for place, each in enumerate(said) if each.startswith("Los momentos de inercia"))
    assert "$ e $I_" in said[first]
    assert said[first + 1].startswith("En el eje A, el motor")
    assert said[first + 2].startswith("El conjunto parte del reposo. Fase 1")


@pytest.mark.parametrize(
    ("stage", "is_belt"),
    [
        ({}, False),
        ({"kind": "belt"}, True),
        ({"name": "fan_belt"}, True),
        ({"name": "correa"}, True),
        ({"name": "belted"}, False),
        ({"name": "belt", "kind": "gears"}, False),
    ],
)
def test_a_belt_is_drawn_with_pulleys(stage, is_belt):
    sketch = figures({"model": "drivetrain.steady", "find": ["speed.A"], "given": train(**stage)})[0]
    assert sum(isinstance(shape, Circle) and shape.radius > 1 for shape in sketch.shapes) == 2 * is_belt


def test_a_stage_of_an_unknown_kind_is_refused():
    with pytest.raises(derive.Refusal, match="belt"):
        derive.solve("drivetrain.steady", "speed.A", **train(kind="rope"))


def test_the_speed_does_not_jump_where_a_phase_starts_from_the_steady_state():
    shapes = figures(case("drivetrain/two-motors-power-failure"))[-1].shapes
    curve = max((x for x in shapes if isinstance(x, Path) and x.style.stroke == "blue"), key=lambda x: len(x.points))
    jumps = [math.dist(a, b) for a, b in pairwise(curve.points) if abs(a[0] - b[0]) < 0.01]
    assert max(jumps, default=0) < 0.2
