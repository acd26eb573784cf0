"""Products, rounding, ordered roots, derivatives and extremes, on small models."""

import math
import random

import pytest
import sympy

from derive import Refusal
from derive.formulas.calculator import calculate
from derive.formulas.derivatives import derivative
from derive.formulas.parser import parse
from derive.formulas.symbolic import to_sympy
from derive.operators.extremes import Unbounded, greatest
from derive.planner.instructions import Replay
from derive.planner.model import solve
from tests.core.toys import solve_toy
from tests.models.tables import answer, model_from, told

TRAIN = model_from(
    """
    [models.toy]
    rows = ["meshes"]
    laws = ["train", "spread"]
    require = [{ each = "meshes", holds = "whole(teeth, 0.01)" }]
    [rows.meshes]
    quantities = ["teeth", "mate"]
    """,
    "teeth mate ratio spread",
    train="ratio = product(teeth/mate)",
    spread="spread = sum(teeth/mate.first)/mate.first",
)
MESHES = [{"teeth": 20, "mate": 40}, {"teeth": 150, "mate": 50}]


def test_a_product_runs_over_the_rows_and_is_solved_for_any_cell():
    assert answer(TRAIN, "ratio", meshes=MESHES) == pytest.approx(1.5)
    assert answer(TRAIN, "teeth.2", meshes=[MESHES[0], {"mate": 50}], ratio=1.5) == pytest.approx(150)


def test_one_named_cell_is_a_constant_within_a_sum():
    assert answer(TRAIN, "spread", meshes=MESHES) == pytest.approx(170 / 1600)


def test_a_count_is_whole_within_a_stated_difference():
    with pytest.raises(Refusal, match="whole"):
        answer(TRAIN, "teeth.2", meshes=[MESHES[0], {"mate": 50}], ratio=1.503)


BELTS = model_from(
    '[models.toy]\nlaws = ["share", "up", "down"]',
    "power:W each:W count needed full",
    share="count = power/each",
    up="needed = ceil(count)",
    down="full = floor(count)",
)


@pytest.mark.parametrize(("power", "each", "up", "down"), [(4.1, 1, 5, 4), (2.1, 0.3, 7, 7), (0.3, 0.1, 3, 3)])
def test_rounding_ignores_the_noise_of_arithmetic(power, each, up, down):
    assert [answer(BELTS, name, power=f"{power} W", each=f"{each} W") for name in ("needed", "full")] == [up, down]


def test_rounding_is_said_and_shows_the_figures_that_decide_it():
    assert "round up to a whole number: n = ⌈c⌉ = ⌈4.00003⌉ = 5" in told(BELTS, "needed", power="12.0001 W", each="3 W")
    assert "por exceso" in told(BELTS, "needed", "es", count=4.2)


def test_rounding_is_not_undone():
    with pytest.raises(Refusal) as refused:
        answer(BELTS, "power", needed=5, each="1 W")
    assert refused.value.kind == "underdetermined"


def test_a_hyperbolic_function_is_solved_both_ways():
    chain = model_from('[models.toy]\nlaws = ["hang"]', "y x", hang="y = cosh(x) + sinh(2*x)")
    assert answer(chain, "x", y=math.cosh(0.7) + math.sinh(1.4)) == pytest.approx(0.7)


def roots_model(equation, roots='"low", "high"'):
    return model_from(
        f'[models.toy]\nlaws = [{{ roots = [{roots}], of = "equation" }}]', "low high top a b", equation=equation
    )


QUARTIC = roots_model("low^4 - a*low^2 + b = 0")


def test_roots_are_answers_in_rising_order():
    assert [answer(QUARTIC, name, a=13, b=36) for name in ("low", "high")] == pytest.approx([2, 3])
    assert "higher of the two roots" in told(QUARTIC, "high", a=13, b=36)


def test_roots_without_a_formula_are_found_too():
    cubic = roots_model("low^3 - 6*low^2 + a*low = b", '"low", "high", "top"')
    assert [answer(cubic, name, a=11, b=6) for name in ("low", "high", "top")] == pytest.approx([1, 2, 3])


def test_a_given_root_fixes_a_coefficient_only_if_it_has_that_rank():
    assert answer(QUARTIC, "b", a=13, high=3) == pytest.approx(36)
    with pytest.raises(Refusal):
        answer(QUARTIC, "b", a=13, high=2)


def test_a_slip_in_the_equation_moves_its_roots():
    model = roots_model("low^4 - a*low^2 + b = 0")
    model.catalogue.law("equation").slips["unsquared"] = (parse("low^2 - a*low + b"), parse("0"))
    assert solve(model, {"a": 13, "b": 36}, ("high",), replay=Replay("unsquared")).values["high"] == pytest.approx(9)


def test_a_root_that_is_not_there_is_refused():
    with pytest.raises(Refusal, match="there is no high"):
        answer(QUARTIC, "high", a=2, b=36)


def random_formula(chance, depth):
    if not depth:
        return chance.choice(["x", "x", "u", "a", "2", "3", "0.5", "pi"])
    one, other = (f"({random_formula(chance, chance.randrange(depth))})" for _ in range(2))
    function = chance.choice(["sin", "cos", "tan", "atan", "sinh", "cosh", "exp", "abs"])
    bounded = chance.choice(["sqrt(1 + {}^2)", "ln(2 + {}^2)", "asin(sin({})/2)", "acos(sin({})/3)", "(1 + {}^2)^0.3"])
    forms = ["{} + {}", "{} - {}", "{}*{}", "-{}*{}^2", "{}/(1 + {}^2)", "atan2({}, 1 + {}^2)", "2^sin({})*{}"]
    return chance.choice([*forms, function + "({}/9)", bounded]).format(one, other)


@pytest.mark.parametrize("seed", range(60))
def test_a_derivative_is_sympys(seed):
    tree, inner = parse(random_formula(random.Random(seed), 4)), parse("a*x^2")
    x, a = sympy.symbols("x a", positive=True)
    whole = to_sympy(tree, {"x": x, "a": a, "u": a * x**2})
    ours = calculate(derivative(tree, "x", {"u": inner}), {"x": 0.7, "a": 1.3, "u": 1.3 * 0.49})
    whole = whole.replace(sympy.Function("power"), sympy.Pow)
    assert ours == pytest.approx(float(whole.diff(x).subs({x: 0.7, a: 1.3})), rel=1e-8, abs=1e-10)


def test_a_derivative_is_written_as_by_hand():
    cycloid = derivative(parse("h*(u - sin(2*pi*u)/(2*pi))"), "t", {"u": parse("t/b")})
    assert cycloid == parse("(h/b)*(1 - cos(2*pi*u))")


def cam(fraction="u = turn/beta", more=""):
    return model_from(
        f"""
        [models.toy]
        laws = [
            "velocity", "fraction",
            {{ greatest = "v", over = "turn", to = "beta", gives = "peak", where = "place" }},
            {{ least = "gap", over = "turn", from = "beta/4", to = "beta", gives = "lowest" }},
            "plain",
        ]
        cases.half = [
            {{ when = "not mentioned(turn, s)" }},
            {{ when = "u < 1/2", laws = ["speeding"]{more} }},
            {{ laws = ["slowing"] }},
        ]
        [slips.halved]
        en = "Half the lift."
        """,
        "s:mm h:mm gap:mm lowest:mm u turn:deg place:deg beta:deg w:rpm v:m/s peak:m/s",
        velocity="v = w*diff(s, turn)",
        fraction=fraction,
        speeding="s = 2*h*u^2",
        slowing="s = h*(1 - 2*(1 - u)^2)",
        plain="gap = h + s",
    )


CAM, DATA = cam(), {"h": "30 mm", "beta": "90 deg", "w": "10 rad/s"}
PEAK = 2 * 0.03 * 10 / (math.pi / 2)


@pytest.mark.parametrize(("turn", "share"), [(22.5, 0.5), (45, 1), (81, 0.2)])
def test_a_law_differentiates_the_case_that_holds(turn, share):
    assert answer(CAM, "v", turn=f"{turn} deg", **DATA) == pytest.approx(share * PEAK)


def test_the_solution_shows_what_is_differentiated():
    text = told(CAM, "v", turn="20 deg", **DATA)
    assert "with respect to t, with b and h constant" in text and "s = 2 h u²" in text and "4 h u/b" in text


def test_the_case_of_a_differentiated_function_is_justified():
    assert "u ≥ ½" in told(CAM, "v", turn="81 deg", **DATA)


def test_a_differentiated_law_is_solved_backwards():
    given = {"turn": "22.5 deg", "beta": "90 deg", "w": "10 rad/s"}
    assert answer(CAM, "h", v=f"{PEAK / 2} m/s", **given) == pytest.approx(30)


def test_a_slip_in_the_function_and_a_students_value_reach_the_derivative():
    model = cam()
    model.catalogue.law("speeding").slips["halved"] = (parse("s"), parse("h*u^2"))
    given = {"turn": "22.5 deg", **DATA}
    assert solve(model, given, ("v",), replay=Replay("halved")).values["v"] == pytest.approx(PEAK / 4)
    assert solve(model, given, ("v",), replay=Replay(values={"u": 0.1})).values["v"] == pytest.approx(PEAK / 5)


@pytest.mark.parametrize("fraction", ["u*beta = turn", "turn = u*beta"])
@pytest.mark.parametrize("name", ["v", "peak"])
def test_a_constant_that_another_law_ties_to_the_variable_is_refused(fraction, name):
    with pytest.raises(Refusal, match="fraction ties u to turn"):
        answer(cam(fraction), name, turn="20 deg", **DATA)


def test_an_extreme_is_sought_through_all_the_cases():
    assert answer(CAM, "peak", turn="10 deg", **DATA) == pytest.approx(PEAK)
    assert answer(CAM, "place", **DATA) == pytest.approx(45)


def test_a_slip_moves_an_extreme():
    model = cam()
    model.catalogue.law("slowing").slips["halved"] = (parse("s"), parse("h*(1 - 4*(1 - u)^2)"))
    assert "halved" in solve(model, DATA, ("peak",)).slips
    assert solve(model, DATA, ("peak",), replay=Replay("halved")).values["peak"] == pytest.approx(2 * PEAK)


def test_an_extreme_at_an_end_says_so():
    assert answer(CAM, "lowest", **DATA) == pytest.approx(30 + 60 / 16)
    assert "at an end of the interval" in told(CAM, "lowest", **DATA)


def test_a_given_extreme_fixes_a_datum():
    solved = solve_toy(CAM, ["h"], peak=f"{PEAK} m/s", beta="90 deg", w="10 rad/s")
    assert solved.answers["h"].value == pytest.approx(30)


def test_a_case_that_renames_cannot_be_run_through():
    with pytest.raises(Refusal, match="same, let or defaults"):
        answer(cam(more=', same = { gap = "h" }'), "peak", **DATA)


@pytest.mark.parametrize(
    ("function", "place"),
    [
        (lambda x: math.sin(20 * x) + x / 10, (4.5 * math.pi + math.asin(0.005)) / 20),
        (lambda x: 1 / math.hypot(1 - (3 * x) ** 2, 0.003 * x), 1 / 3),
        (lambda x: x if x < 0.4 else 0.0, 0.4),
        (lambda x: 5.0, 0.0),
        (lambda x: math.cos(x), 0.0),
        (lambda x: x, 0.9),
    ],
)
def test_the_greatest_of_crests_steps_and_ends(function, place):
    assert greatest(function, 0.0, 0.9).place == pytest.approx(place, abs=1e-6)


@pytest.mark.parametrize("function", [lambda x: 1 / abs(x - 0.313), lambda x: 1 / (x - 0.313), lambda x: 1 / x])
def test_a_pole_is_no_greatest_value(function):
    with pytest.raises(Unbounded):
        greatest(function, 0.0, 0.9)


def test_a_verdict_does_not_wait_for_the_data_of_a_later_outcome():
    model = model_from(
        """
        [quantities.size]
        options = { small = "small", middling = "middling", large = "large" }
        [models.toy]
        verdicts.size = [{ when = "x < a", is = "small" }, { when = "x < b", is = "middling" }, { is = "large" }]
        """,
        "x a b",
    )
    assert answer(model, "size", x=1, a=2) == "small"
    with pytest.raises(Refusal, match="too little"):
        answer(model, "size", x=3, a=2)


def test_a_word_defaults_to_another():
    model = model_from(
        """
        [quantities]
        up.options = { slow = "slow", fast = "fast" }
        down.options = { slow = "slow", fast = "fast" }
        [models.toy]
        defaults = { down = "up" }
        cases.down = [{ when = 'down == "fast"', laws = ["twice"] }, { laws = ["once"] }]
        """,
        "x y",
        twice="y = 2*x",
        once="y = x",
    )
    assert [answer(model, "y", x=1, up="fast", **more) for more in ({}, {"down": "slow"})] == [2, 1]


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        ('{ greatest = "s", over = "turn", to = 180, gives = "h" }', "180 deg"),
        ('{ greatest = "s", over = "turn", to = "h", gives = "h" }', "laws.1.to"),
        ('{ greatest = "s", over = "turn", to = "2*turn", gives = "h" }', "cannot depend on turn"),
        ('{ greatest = "s", over = "turn", to = "1 rad", gives = "s" }', "of their own"),
        ('{ least = "diff(s, turn)", over = "turn", to = "1 rad", gives = "h" }', "a law of its own"),
        ('{ roots = ["s", "s"], of = "plain" }', "a different quantity"),
        ('{ roots = ["s", "h"], of = "plain" }', "coefficients"),
        ('{ roots = ["h"], of = "rate" }', "holds a derivative"),
    ],
)
def test_a_faulty_entry_is_refused(entry, said):
    with pytest.raises(Refusal, match=said):
        model_from(f"[models.toy]\nlaws = [{entry}]", "s:m h:m turn:deg", plain="s = h", rate="h = diff(s, turn)")


def test_the_table_of_rows_shows_a_default_that_their_block_gives():
    model = model_from(
        """
        [models.toy]
        rows = ["wheels"]
        laws = ["total"]
        [rows.wheels]
        quantities = ["step"]
        defaults = { step = "planet" }
        """,
        "step planet total",
        total="total = sum(step)",
    )
    assert "1 27 2 24" in told(model, "total", planet=27, wheels=[{}, {"step": 24}])
