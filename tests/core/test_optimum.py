"""`maximise` and `minimise`."""

import json
import math
import random

import pytest
from click.testing import CliRunner

import derive
from derive.cli.solve import command
from derive.problems.exercise import exercise_from
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem

TRAIN = {
    "shafts": [{"name": "A", "inertia": "2 kg*m^2"}, {"name": "B", "inertia": "32 kg*m^2"}],
    "stages": [{"name": "gears", "from": "A", "to": "B"}],
    "motors": [{"name": "motor", "shaft": "A", "torque": "100 N*m"}],
}
BEST_RATIO = {
    "model": "drivetrain.steady",
    "find": ["speed_ratio.gears", "starting_acceleration.B"],
    "maximise": "starting_acceleration.B",
    "given": TRAIN,
}
CIRCUIT = """
[quantities]
emf = { symbol = "E", unit = "V" }
inner = { symbol = "r", unit = "ohm" }
load = { symbol = "R", unit = "ohm" }
total = { symbol = "R_t", unit = "ohm" }
current = { symbol = "I", unit = "A" }
power = { symbol = "P", unit = "W" }

[[relations]]
equation = "total = load + inner"
slips = [{ equation = "total = load + 2*inner", feedback = "The source is counted once." }]

[[relations]]
equation = "emf = current*total"

[[relations]]
equation = "power = current^2*load"
"""


@pytest.fixture
def own(tmp_path):
    def written(text):
        path = tmp_path / f"model{len(list(tmp_path.iterdir()))}.toml"
        path.write_text(text)
        return str(path)

    return written


@pytest.fixture
def curve(own):
    def solved(formula, limits="", aim="maximise", find=("x", "y"), **given):
        names = "".join(f"{name} = {{ signed = true }}\n" for name in ("y", *given))
        model = own(f'[quantities]\nx = {{ {limits} }}\n{names}[[relations]]\nequation = "y = {formula}"')
        return derive.solve(model, find, **{aim: "y"}, **given)

    return solved


def values(solution):
    return [answer.value for answer in solution.answers.values()]


def told(solution):
    return " ".join(str(solution).split())


def test_the_best_ratio_is_worked_by_its_derivative():
    solution = derive.solve(BEST_RATIO["model"], BEST_RATIO["find"], maximise="starting_acceleration.B", **TRAIN)
    assert values(solution) == pytest.approx([0.25, 6.25], rel=1e-12)
    for line in ("α_0,B = i_AB M_m/(i_AB² I_B + I_A)", "i_AB = √(I_A/I_B)", "= −100 rad/s²", "is chosen to make"):
        assert line in told(solution)


@pytest.mark.parametrize("seed", range(4))
def test_a_loaded_train_with_losses_agrees_with_a_dense_scan(seed):
    pick = random.Random(seed).uniform
    motor, load, light, heavy, efficiency = pick(20, 200), pick(10, 400), pick(0.1, 3), pick(5, 90), pick(0.7, 0.98)
    given = {
        "shafts": [{"name": "A", "inertia": f"{light} kg*m^2"}, {"name": "B", "inertia": f"{heavy} kg*m^2"}],
        "stages": [{"name": "gears", "from": "A", "to": "B", "efficiency": efficiency}],
        "motors": [{"name": "motor", "shaft": "A", "torque": f"{motor} N*m"}],
        "loads": [{"name": "load", "shaft": "B", "torque": f"{load} N*m"}],
    }
    ratios = (step / 20_000 for step in range(1, 20_000))
    top, place = max(((efficiency * motor / n - load) / (heavy + efficiency * light / n**2), n) for n in ratios)
    solution = derive.solve("drivetrain.steady", BEST_RATIO["find"], maximise="starting_acceleration.B", **given)
    assert values(solution) == [pytest.approx(place, abs=1e-4), pytest.approx(top, rel=1e-5)]
    assert "second derivative is negative" in told(solution)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("aim", ["maximise", "minimise"])
@pytest.mark.parametrize(
    "formula", ["a*x^4 + b*x^3 + c*x", "a*sin(3*x) + b*x", "(a*x + b)*exp(-x) + c*x^2/9", "max(a*x, b - x) + c*x^2/9"]
)
def test_random_curves_agree_with_a_dense_scan(curve, formula, aim, seed):
    pick = random.Random(f"{formula}{seed}").uniform
    given = {name: pick(-2, 2) for name in "abc" if name in formula.replace("max", "")}
    code, sign = compile(formula.replace("^", "**"), "", "eval"), 1 if aim == "maximise" else -1
    scan = [(sign * eval(code, vars(math) | given | {"x": x / 1000}), x / 1000) for x in range(-2000, 3001, 2)]
    top, place = max(scan)
    x, y = values(curve(formula, "min = -2, max = 3", aim, **given))
    assert x == pytest.approx(place, abs=3e-3)
    assert -1e-9 <= sign * y - top < 5e-3


def test_a_peak_too_narrow_for_any_scan_is_found(curve):
    solution = curve("1/sqrt((1 - (x/a)^2)^2 + (2*z*x/a)^2)", a=37.3, z=0.001)
    assert values(solution)[0] == pytest.approx(37.3 * math.sqrt(1 - 2e-6), rel=1e-10)


def test_an_end_of_the_range_is_said_to_be_one(curve):
    solution = curve("a*x^2", "min = 1, max = 3", a=2)
    assert values(solution) == [3, 18]
    assert "at an end of the range" in solution.warnings[0]


def test_a_corner_is_searched_for(curve):
    solution = curve("min(a*x, 6 - x)", a=2)
    assert values(solution) == pytest.approx([2, 4])
    assert "so we search" in told(solution)


def test_a_flat_bottom_is_checked_by_its_neighbours(curve):
    solution = curve("(x - a)^4 + 1", aim="minimise", a=2)
    assert values(solution) == pytest.approx([2, 1])
    assert "Nearby values confirm the minimum" in told(solution)


def test_a_lesser_peak_is_named(curve):
    assert "also has a local maximum" in told(curve("2*x^2 - x^4 + a*x", "signed = true", a=0.3))


@pytest.mark.parametrize(
    ("formula", "limits", "kind", "words"),
    [
        ("a*x", "", "unphysical", "grows without limit"),
        ("a*x/(1 + x)", "", "unphysical", "grows without limit"),
        ("a/(1 + x)", "", "unphysical", "approaches 0"),
        ("x*(a - 2*x)^2", "", "unphysical", "only a local one, at 0.3333"),
        ("1/(x - a)^2", "", "unphysical", "passes all bounds as x approaches 2"),
        ("x - sqrt(a - x)", "", "unphysical", "up to where they end, at 2"),
        ("a*x^2 - x^4", "signed = true", "underdetermined", "several values of x, such as -1 and 1"),
        ("min(x, a, 9 - x)", "", "underdetermined", "several values"),
        ("a*x/x", "", "underdetermined", "it is 2 whatever"),
    ],
)
def test_no_single_maximum(curve, formula, limits, kind, words):
    with pytest.raises(derive.Refusal, match=words) as caught:
        curve(formula, limits, a=2)
    assert caught.value.kind == kind
    assert "máximo" in caught.value.message("es")


@pytest.mark.parametrize("find", [["power"], ["current", "power"], ["power", "load"], []])
def test_the_unknown_need_not_be_asked_for(own, find):
    solution = derive.solve(own(CIRCUIT), find, maximise="power", emf="12 V", inner="3 ohm")
    right = {"power": 12, "load": 3, "current": 2, "total": 6}
    assert {name: each.value for name, each in solution.answers.items()} == pytest.approx(
        {name: right[name] for name in find or right}
    )


@pytest.mark.parametrize(
    ("more", "words"),
    [
        ({"maximise": "power", "inner": "3 ohm", "load": "2 ohm"}, "no unknown to fix"),
        ({"maximise": "power"}, "fixes one unknown, and that is not enough"),
        ({"maximise": "powr", "inner": "3 ohm"}, "Did you mean"),
        ({"maximise": "power", "minimise": "load"}, "either maximise or minimise"),
    ],
)
def test_a_condition_that_cannot_apply_is_refused(own, more, words):
    with pytest.raises(derive.Refusal, match=words):
        derive.solve(own(CIRCUIT), "current", emf="12 V", **more)


def test_slips_move_the_maximum_and_marks_follow_through(own, tmp_path):
    given = {"emf": "12 V", "inner": "3 ohm"}
    table = {"model": own(CIRCUIT), "find": ["load", "power"], "maximise": "power", "given": given}
    solved = solve_problem(problem_from(table, tmp_path))
    assert [wrong for _, wrong in solved.slips()] == [pytest.approx({"load": 6, "power": 6})]
    assert solved.replayed(own={"load": 1.0})["power"] == pytest.approx(9)
    assert solved.replayed(own={"power": 5.0})["load"] == pytest.approx(3)
    alone = solve_problem(problem_from(table | {"find": "load"}, tmp_path))
    assert [wrong for _, wrong in alone.slips()] == [pytest.approx({"load": 6})]


def test_a_part_keeps_or_drops_the_aim(own, tmp_path):
    parts = [{"find": "load"}, {"find": "power", "maximise": "", "given": {"load": "1 ohm"}}]
    table = {"model": own(CIRCUIT), "maximise": "power", "given": {"emf": "12 V", "inner": "3 ohm"}, "parts": parts}
    answers = solve_problem(problem_from(table, tmp_path)).answers
    assert {name: each.value for name, each in answers.items()} == pytest.approx({"a.load": 3, "b.power": 9})


def test_the_aim_is_part_of_what_decides_the_draws():
    other = {key.replace("maximise", "minimise"): each for key, each in BEST_RATIO.items()}
    assert exercise_from(BEST_RATIO).fingerprint != exercise_from(other).fingerprint


def test_the_flag(own):
    arguments = [own(CIRCUIT), "emf=12 V", "inner=3 ohm", "--find", "load", "--maximise", "power", "--json"]
    assert json.loads(CliRunner().invoke(command, arguments).output)["answers"]["load"]["value"] == pytest.approx(3)


def test_the_best_ratio_in_letters():
    shafts = [{"name": "A", "inertia": {"letter": "J_1"}}, {"name": "B", "inertia": {"letter": "J_2"}}]
    given = TRAIN | {"shafts": shafts}
    solution = derive.solve(BEST_RATIO["model"], "speed_ratio.gears", maximise=BEST_RATIO["maximise"], **given)
    assert solution.as_dict()["answers"]["speed_ratio.gears"]["expression"] == "sqrt(J_1/J_2)"


def test_a_long_derivative_gives_way_to_a_search():
    motors = [{"name": "motor", "shaft": "A", "torque": [["0 rpm", "100 N*m"], ["1500 rpm", "0 N*m"]]}]
    loads = [{"name": "load", "shaft": "B", "torque": "120 N*m"}]
    given = TRAIN | {
        "motors": motors,
        "loads": loads,
        "phases": [{"name": "up", "watch": "B", "until_speed": "100 rpm"}],
    }
    solution = derive.solve("drivetrain.transient", ["speed_ratio.gears", "time.up"], minimise="time.up", **given)
    slope = 100 / (50 * math.pi)

    def time(ratio):
        limit = ratio * (100 - 120 * ratio) / slope
        return (2 + 32 * ratio**2) / slope * math.log(limit / (limit - 10 * math.pi / 3))

    least, place = min((time(step / 10_000), step / 10_000) for step in range(1000, 7000))
    assert values(solution) == [pytest.approx(place, abs=1e-4), pytest.approx(least)]
    assert "too long to be of use by hand" in told(solution)


def test_the_best_of_several_cases(own):
    model = own("""
        quantities = { x = {}, y = { signed = true }, a = {} }
        cases.side = [{ when = "x <= 2", laws = ["low"] }, { laws = ["high"] }]
        laws.low = { equation = "y = x*(2 - x)", reason = "Low." }
        laws.high = { equation = "y = a*(x - 2)*(6 - x)", reason = "High." }
    """)
    assert values(derive.solve(model, ["x", "y"], maximise="y", a=1)) == pytest.approx([4, 4])
    assert values(derive.solve(model, ["x", "y"], maximise="y", a=0.1)) == pytest.approx([1, 1])
