"""At a limit the input is taken, and just past it the refusal names the limit."""

import pytest

import derive
from derive.files import DEEPEST_TABLE
from derive.latex_maths import parse as maths
from derive.planner.data import MOST_CURVE_POINTS, MOST_ROWS
from derive.quantities.reading import LONGEST_QUANTITY, read


def curve(points):
    corners = [[f"{360 * n / (points - 1):.4f} deg", f"{100 + 40 * (n % 2)} N*m"] for n in range(points)]
    derive.solve("flywheel.cycle", "motor_torque", load_torque=corners)


def areas(count):
    derive.solve("flywheel.areas", "energy_fluctuation", areas=[f"{(-1) ** n * 50} J" for n in range(count)])


def matrix(columns):
    maths.parse(r"\begin{pmatrix}" + "&".join("x" * columns) + r"\end{pmatrix}")


@pytest.mark.parametrize(
    ("attempt", "limit"),
    [
        (curve, MOST_CURVE_POINTS),
        (areas, MOST_ROWS),
        (lambda size: read("5 m".ljust(size)), LONGEST_QUANTITY),
        (lambda size: maths.parse("x" * size), maths.MAX_LENGTH),
        (lambda size: maths.parse("{" * (size - 1) + "x" + "}" * (size - 1)), maths.MAX_DEPTH),
        (matrix, maths.MAX_COLUMNS),
    ],
    ids=["curve points", "rows", "quantity", "maths length", "maths depth", "maths columns"],
)
def test_a_limit(attempt, limit):
    attempt(limit)
    with pytest.raises(derive.Refusal, match=rf"\b{limit}\b"):
        attempt(limit + 1)


def test_tables_nested_too_deep():
    nested = "1 m"
    for _ in range(5 * DEEPEST_TABLE):
        nested = {"inner": nested}
    with pytest.raises(derive.Refusal, match=str(DEEPEST_TABLE)):
        derive.solve("flywheel.energy", width=nested)


@pytest.mark.parametrize("text", ["1e31 m", "1e-31 m", "1e400 m"])
def test_a_number_out_of_scale(text):
    assert read("1e30 m").value == 1e30
    with pytest.raises(derive.Refusal, match="out of scale"):
        read(text)
