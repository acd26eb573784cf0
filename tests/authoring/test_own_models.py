"""A teacher's own model gets all that a built-in one does."""

import math
import tomllib

import numpy as np
import pytest

from derive.authoring.starter import EXAMPLE_MODELS, example_models
from derive.models.checking.laws import MOST_SLIPS
from derive.models.model_files import MOST_QUANTITIES, MOST_RELATIONS
from derive.problems.exercise import load_exercise
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.problems.variants import deal
from derive.quantities.reading import read
from tests.authoring.support import model, refusal_of, solve_own
from tests.support import solution_faults

BEAM = model(["moment = force*length"], "force:N length:m moment:N*m")


def example(name):
    return tomllib.loads((EXAMPLE_MODELS / f"{name}.toml").read_text(encoding="utf-8"))


def cantilever(force, length, width, stress, modulus):
    depth = math.sqrt(6 * force * length / (width * stress))
    return [force * length, depth, 2 * stress * length**2 / (3 * modulus * depth)]


def insulated_wall(warm, cold, thickness, area, warm_film, cold_film, **rest):
    conductance = rest["lambda"] / thickness
    balance = [[warm_film + conductance, -conductance], [-conductance, cold_film + conductance]]
    face, back = np.linalg.solve(balance, [warm_film * warm, cold_film * cold])
    flux = conductance * (face - back)
    return [(warm - cold) / flux, flux * area, face]


def two_batteries(emf_1, emf_2, resistance_1, resistance_2, load):
    node = (emf_1 / resistance_1 + emf_2 / resistance_2) / (1 / resistance_1 + 1 / resistance_2 + 1 / load)
    return [(emf_1 - node) / resistance_1, (emf_2 - node) / resistance_2, node**2 / load]


@pytest.mark.parametrize("name", example_models())
def test_an_example_agrees_with_a_second_route_and_needs_no_file_once_drawn(name):
    route = {"cantilever": cantilever, "insulated-wall": insulated_wall, "two-batteries": two_batteries}[name]
    dealt = deal(load_exercise(EXAMPLE_MODELS / f"{name}-exercise.toml"), map(str, range(30)))
    for number, variant in enumerate(dealt.values()):
        solved = solve_problem(problem_from(variant.table))
        expected = route(**{given: read(raw).value for given, raw in variant.table["given"].items()})
        assert [answer.si for answer in solved.answers.values()] == pytest.approx(expected)
        assert solution_faults(solved, ("en", "es")[number % 2]) == []


def test_any_quantity_can_be_the_unknown():
    given = {"force": "2 kN", "length": "1 m", "width": "30 mm", "depth": "80 mm", "modulus": "200 GPa"}
    deflection = f"{2000 / (3 * 200e9 * 0.03 * 0.08**3 / 12):.12g} m"
    for name, typed in given.items():
        others = {other: raw for other, raw in given.items() if other != name}
        solved = solve_own(example("cantilever"), [name], deflection=deflection, **others)
        assert solved.answers[name].si == pytest.approx(read(typed).value)


def test_slips_and_follow_through():
    solved = solve_own(example("cantilever"), "moment, stress", force="2 kN", length="1 m", width="3 cm", depth="8 cm")
    [(slip, wrong)] = solved.slips()
    assert "half the depth" in slip.text.text("en") and wrong == {"stress": pytest.approx(125e6)}
    assert solved.replayed(own={"moment": 4000.0})["stress"] == pytest.approx(125e6)


def test_names_that_sympy_or_python_would_take_are_ordinary():
    own = model(["lambda = E*I*S/N", "m = lambda*gamma*re"], "E:Pa I:m^4 S:1/m^2 N:N lambda gamma re m")
    solved = solve_own(own, ["m"], E="2 Pa", I="3 m^4", S="4 1/m^2", N="6 N", gamma=5, re=2)
    assert solved.answers["m"].si == pytest.approx(40) and solution_faults(solved) == []


def test_quantities_are_positive_unless_signed():
    assert "must be more than 0" in refusal_of(solve_own, model(["x = y - 2"], "x y"), ["x"], y=1)
    assert solve_own(model(["x = y - 2"], "x y", x={"signed": True}), ["x"], y=1).answers["x"].si == -1


def test_two_roots_point_the_author_to_the_range():
    throw = ["R = v^2*sin(2*a)/g"], "R:m v:m/s a:deg g:m/s^2"
    given = {"R": "20 m", "v": "20 m/s", "g": "10 m/s^2"}
    assert "with min and max" in refusal_of(solve_own, model(*throw), ["a"], **given)
    assert solve_own(model(*throw, a={"max": "45 deg"}), ["a"], **given).answers["a"].to("deg") == pytest.approx(15)


def test_extends_adds_to_a_built_in_model_in_both_directions():
    own = model(["cost = price*diameter^2"], "cost price:1/m^2", price={"default": "100 1/m^2"})
    own["extends"] = "flywheel.energy"
    given = {"mean_speed": "100 rad/s", "irregularity": 0.02, "shape": "disc", "width": "0.1 m", "density": "8 t/m^3"}
    cost = 100 * math.sqrt(32 * 5 / (math.pi * 8000 * 0.1))
    assert solve_own(own, ["cost"], energy_fluctuation="1 kJ", **given).answers["cost"].si == pytest.approx(cost)
    back = solve_own(own, ["energy_fluctuation"], cost=cost, **given)
    assert back.answers["energy_fluctuation"].si == pytest.approx(1000) and solution_faults(back) == []


def test_a_rule_in_stated_units():
    rule = {"equation": "T = 9550*P/n", "units": {"P": "kW", "n": "rpm"}}
    solved = solve_own(model([rule], "T:N*m P:kW n:rpm"), ["T"], P="1500 W", n="25 rev/s")
    assert solved.answers["T"].si == pytest.approx(9.55) and solution_faults(solved) == []


def test_celsius():
    gas = model(["p*V = n*R*(t + 273.15 K)"], "p:Pa V:m^3 n:mol R:J/(mol*K) t:°C", R={"default": "8.314 J/(mol*K)"})
    solved = solve_own(gas, ["p"], V="1 m^3", n="1 mol", t="-20 °C")
    assert solved.answers["p"].si == pytest.approx(8.314 * 253.15) and solution_faults(solved) == []
    assert "293.15 K" in refusal_of(solve_own, gas, ["p"], V="1 m^3", n="1 mol", t="300 K")
    heating = model(["Q = C*rise"], "Q:J C:J/K rise:°C", rise={"difference": True})
    assert solve_own(heating, ["Q"], C="2 kJ/°C", rise="5 °C").answers["Q"].si == pytest.approx(10000)


def test_phasors():
    phasor = {"form": "phasor"}
    own = model(["U = Z*I"], "U:V Z:ohm I:A", U=phasor, Z=phasor, I=phasor)
    solved = solve_own(own, ["I"], U="230 V @ 0 deg", Z="10 Ω ∠ 30°")
    assert str(solved.answers["I"]) == "23 A ∠ 330°" and solution_faults(solved) == []


@pytest.mark.parametrize(
    ("own", "expected"),
    [
        (model(["M = F/L"], "M:N*m F:N L:m"), "relations.1: equation: the two sides differ in dimension: the left is"),
        (model(["M = F + L"], "M:N*m F:N L:m"), "kg·m·s^-2 and m"),
        (model(["moment = forse"], "moment force"), "Did you mean “force”"),
        (model(["x + y"], "x y"), "not an equation"),
        (model(["x = x"], "x"), "says nothing"),
        (model(["x = integral(y, x, 0, 1)"], "x y"), "no function “integral”"),
        (model(["x = __import__('os').getcwd()"], "x"), "out of place"),
        (model(["W = 9.81 m/s^2*m"], "W:N m:kg"), "could be a quantity or more of the unit"),
        (model(["w = 2*pi*n/60"], "w:rad/s n:rpm"), "convert it twice"),
        (model(["v = pi*D*n"], "v:m/s D:m n:rpm"), "convert it twice"),
        (model(["y = sin(a*pi/180)"], "y a:deg"), "convert it twice"),
        (model(["e = 100*x/y"], "e:% x y"), "convert it twice"),
        (model(["e = 1 - cold/hot"], "e cold:°C hot:°C"), "273.15 K"),
        (model([{"equation": "x = y", "reason": "{{ z }}"}], "x y"), "reason: the placeholder “z”"),
        (model(["x = y"], "x:mm y:mm", x={"form": "integer"}), "a count, and has no unit"),
        (model(["x = y*cos(45)"], "x y"), "cos(45 deg)"),
        (model([{"equation": "x = y", "raeson": ""}], "x y"), "Did you mean “reason”"),
        (model([{"equation": "x = y", "slips": [{"equation": "x = 2*y"}]}], "x y"), "slips.1: a slip needs"),
        (model([{"equation": "x = y", "slips": [{}] * (MOST_SLIPS + 1)}], "x y"), f"up to {MOST_SLIPS}"),
        (model([], "x"), "at least one [[relations]]"),
        (model(["x = y"] * (MOST_RELATIONS + 1), "x y"), f"up to {MOST_RELATIONS}"),
        (model([], " ".join(f"x{n}" for n in range(MOST_QUANTITIES + 1))), f"up to {MOST_QUANTITIES}"),
        (model(["x = y"], "x:furlong y"), "quantities.x: unit: “furlong”"),
        (model(["x = y"], "x y", x={"symbol": r"\input{a}"}), "quantities.x: symbol:"),
        (model(["x = y"], "x y", x={"symbol": "y"}), "also written y"),
        (model(["x = y"], "x y", x={"signed": "yes"}), "true or false"),
        (model(["x = y"], "x y", x={"default": -1}), "outside its limits"),
        (model(["x = y"], "x y", x={"max": -1}), "no value lies between"),
        (model(["x = y"], "x y pi"), "quantities.pi"),
        (BEAM | {"extends": "flywheel.enrgy"}, "extends: there is no model “flywheel.enrgy”. Did you mean"),
        (model(["x = width"], "x:m width:m") | {"extends": "flywheel.energy"}, "already has a quantity called width"),
    ],
)
def test_an_authors_mistake_is_named(own, expected):
    message = refusal_of(solve_own, own, [])
    assert message.startswith("own.toml: ") and expected in message
