"""The rule for figures, and the forms of numbers: on small models, on the library, and on hard data."""

import cmath
import dataclasses
import math
import random
import re
from decimal import Decimal

import pytest

from derive.layout.solution import solution_blocks
from derive.problems.exercise import load_exercise
from derive.problems.problem import problem_from
from derive.problems.solving import solve_problem
from derive.problems.variants import draw
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, RPM, unit
from derive.solution.as_json import as_json
from derive.text.inline import Math
from tests.core.toys import page, solve_toy, toy
from tests.support import figures_of, line_faults, numerical_entries, solved

NUMBER = re.compile(r"(?<![\d.])\d+(?:\.\d+)?")
# The parts of a phasor are no values of the solution, and its angle goes by decimals.
PHASOR_PARTS = re.compile(r"\\left\(-?[\d.]+ [-+] [\d.]+\\,\\mathrm\{i\}\\right\)|\\angle\\,[\d.]+")
OMEGA_IN_RPM = re.compile(
    r"(?<!60\\,)(?<!60\\,\\bar\{)\\[oO]mega(?:_\{\S*\})?\}?'*(?: = (?:\\boxed\{)?[\d.]+\\,|[\\ (]+)(?:\\mathrm\{)?rpm"
)


def maths_in(thing):
    """In prose, equations, tables and the labels of figures."""
    if isinstance(thing, Math):
        yield thing.latex
    elif isinstance(thing, str) and "rpm" in thing:
        yield thing
    elif isinstance(thing, (list, tuple)):
        for item in thing:
            yield from maths_in(item)
    elif dataclasses.is_dataclass(thing):
        yield from getattr(thing, "pieces", ())
        yield from maths_in([getattr(thing, field.name) for field in dataclasses.fields(thing)])


def leading(number):
    """The same under any prefix."""
    return number.scaleb(-(number.adjusted() // 3 * 3))


def two_ways(solution, maths):
    """The roundings of any value that is printed with two numbers of figures, where neither is another value's."""
    values = set()
    for result in (part.result for part in solution.parts):
        for name, value in result.values.items():
            if isinstance(value, (float, complex)) and value:
                sizes = (1, result.quantities[name].unit.size, RPM.size, DEGREE.size)
                values |= {leading(Decimal(f"{abs(value) / size:.8e}")) for size in sizes}
    roundings = {}
    for number in set(NUMBER.findall(PHASOR_PARTS.sub("", maths))):
        if (figures := figures_of(number)) >= 4:
            digits = leading(Decimal(number))
            near = [value for value in values if abs(value - digits) <= Decimal(5).scaleb(digits.adjusted() - figures)]
            if len(near) == 1:
                roundings.setdefault(near[0], {})[figures] = number
    return [sorted(numbers.values()) for numbers in roundings.values() if len(numbers) > 1]


def examined(solution, figures=False):
    """The faults of a solution's numbers, and its calculator lines."""
    written = solution.write_up("en", figures)
    result = as_json("", written)
    maths = " ".join(maths_in(solution_blocks(written)))
    typed = repr([part.given for part in solution.parts])
    long = [number for number in NUMBER.findall(maths) if figures_of(number) > 6 and number not in typed]
    lines = [line for step in result["steps"] for line in step["calculator"]]
    omegas = OMEGA_IN_RPM.findall(maths)
    return [*line_faults(result), *long, *two_ways(solution, maths), *omegas], lines


def test_the_library_keeps_the_rule():
    faults, lines = {}, []
    for entry in numerical_entries():
        faults[entry.name], own = examined(draw(load_exercise(entry.path)).solved, figures=True)
        lines += own
    assert {name: each for name, each in faults.items() if each} == {}
    assert sum("approximate" in line for line in lines) <= len(lines) / 20
    assert sum(figures_of(line["shown"].partition("@")[0]) == 6 for line in lines) <= len(lines) / 20


def test_two_roundings_of_one_value_are_found_out():
    solution = solve_toy(toy(["x = a/12"], "x a"), "x", a=77)
    assert two_ways(solution, "6.4167 m and 6417 mm") == [["6.4167", "6417"]]


def difference(find, b):
    return solve_toy(toy(["x = a/3", "y = x - b", "z = y + a"], "x y z a b"), find, a=1438.04, b=b)


@pytest.mark.parametrize(
    ("find", "b", "line"),
    [
        ("y", 100, "479.3 − 100 = 379.3"),
        ("y", 400.01, "479.35 − 400.01 = 79.34"),
        ("y", 471, "479.347 − 471 = 8.347"),
        ("z", 471, "479.35 − 471 = 8.35"),
        ("y", 479, "479.35 − 479 ≈ 0.3467"),
        ("y", 479.3466, " y = 6.667 × 10⁻⁵\n\nAnswers"),
    ],
)
def test_a_difference_takes_the_figures_that_it_needs(find, b, line):
    solution = difference(find, b)
    assert line in page(solution)
    assert examined(solution)[0] == []


def test_an_answer_that_a_later_line_needs_is_long_everywhere():
    text = page(difference("x, y", 400.01))
    assert set(re.findall(r"479\.\d+", text)) == {"479.35"}


def polar(size, rng):
    return cmath.rect(size * rng.uniform(0.5, 1.5), rng.uniform(0, math.tau))


def reading(value):
    return f"{abs(value):.3g} um @ {math.degrees(cmath.phase(value)) % 360:.0f} deg"


@pytest.mark.parametrize("seed", range(4))
def test_three_planes_with_surplus_readings(seed):
    rng = random.Random(seed)
    rows = [[polar(1, rng) for _ in range(3)] for _ in range(4 + seed % 2)]
    unbalance = [polar(40, rng) for _ in range(3)]
    original = [sum(map(complex.__mul__, row, unbalance)) + polar(1, rng) for row in rows]
    runs = [{"vibration": list(map(reading, original))}] + [
        {
            "weights": [f"{20 * (each == plane)} g @ 0 deg" for each in range(3)],
            "vibration": [reading(first + 20 * row[plane]) for first, row in zip(original, rows, strict=True)],
        }
        for plane in range(3)
    ]
    find = [f"correction.{plane}" for plane in (1, 2, 3)] + ["residual_rms"]
    solution = solved("balancing.influence", find, runs=runs)
    assert examined(solution)[0] == []


@pytest.mark.parametrize("gap", [10, 1, 0.1, 0.01, 0.001])
def test_close_speeds(gap):
    given = {"kind": "watt", "upper_arm": "310 mm", "min_radius": "150 mm", "max_radius": f"{150 + gap} mm"}
    assert examined(solved("governor.pendulum", ["min_speed", "max_speed", "speed_range"], **given))[0] == []


@pytest.mark.parametrize(
    ("value", "name", "latex", "shown"),
    [
        (14142.1, "J", r"14.14\,\mathrm{kJ}", "14.14e3"),
        (-2.5e6, "N*m", r"-2.5\,\mathrm{MN{\cdot}m}", "-2.5e6"),
        (999_960.0, "W", r"1.000\,\mathrm{MW}", "1.000e6"),
        (1.23456e-5, "m", r"12.35\,\mathrm{\mu m}", "12.35e-6"),
        (22500.0, "J", r"22.5\,\mathrm{kJ}", "22.5e3"),
        (9876.5, "J", r"9877\,\mathrm{J}", "9877"),
        (10607.0 + 1 / 3, "rpm", r"10610\,\mathrm{rpm}", "1061e1"),
        (14142.1, "m^2", r"14140\,\mathrm{m^{2}}", "1414e1"),
        (1.41421e7, "kg", r"1.414\times10^{7}\,\mathrm{kg}", "1.414e7"),
    ],
)
def test_a_result_that_outgrows_its_unit(value, name, latex, shown):
    measure = Measure(value * unit(name).size, unit(name)).prefixed()
    assert (measure.latex("en"), measure.shown) == (latex, shown)


def test_a_course_s_unit_takes_no_prefix():
    given = {"mean_speed": "300 rpm", "irregularity": 0.02, "total_inertia": "716.3 kg*m^2"}
    table = {"model": "flywheel.energy", "find": ["energy_fluctuation"], "given": given}
    assert "14.14 kJ" in page(solve_problem(problem_from(table)))
    own = page(solve_problem(problem_from(table | {"units": {"energy_fluctuation": "J"}})))
    assert "14140 J" in own and "kJ" not in own


def test_round_data_give_multiples_of_pi():
    model = toy(["W = M*theta", "E = W/2"], "W:J E:J M:N*m theta:deg")
    solution = solve_toy(model, "E", M="80 N*m", theta="135 deg")
    assert "60π J" in page(solution) and "30π J = 94.25 J" in page(solution) and "180°" not in page(solution)
    assert examined(solution)[0] == []
    assert "π J" not in page(solve_toy(model, "E", M="80 N*m", theta="135.7 deg"))
