"""Rows given as lists, rows across others, steps, units from givens, and the operators that work on rows."""

import pytest

from derive import Refusal
from tests.core.toys import solve_toy
from tests.models.tables import answer, model_from, told

SPRINGS = model_from(
    """
    [models.toy]
    rows = ["springs"]
    units = { travel = "travel", rate = "rate", force = "rate*travel", load = "force" }
    refuse = [{ when = "not given(area)", answers = ["pressure"], missing = ["area"] }]
    [[models.toy.laws]]
    step = [{ law = "force", each = "springs" }]
    text = "Each spring bears its own force."
    table = { each = "springs", columns = ["row", "travel", "force"] }
    [[models.toy.laws]]
    step = ["load"]
    drop_zeros = true
    text = "They add up."
    [rows.springs]
    quantities = ["rate", "travel", "force"]
    lists = { rate = "rate", travel = "travels" }
    shared.rate = []
    marks = ["left", "right"]
    alone = true
    [quantities]
    travel.min = 0
    force.min = 0
    """,
    "rate:N/m travel:m force:N load:N area:m^2 pressure:Pa",
    force="force = rate*travel",
    load="load = sum(force)",
)
TRAVELS = ["2 mm", "3 mm"]


@pytest.mark.parametrize(("rate", "load"), [("10 kN/mm", 50), (["10 kN/mm", "20 kN/mm"], 80)])
def test_one_value_or_a_list_serves_the_rows_and_lends_its_unit(rate, load):
    found = solve_toy(SPRINGS, ["load"], rate=rate, travels=TRAVELS).answers["load"]
    assert found.value == pytest.approx(load)
    assert "kN" in str(found.unit)


def test_a_step_is_told_once_and_leaves_out_terms_that_are_zero():
    text = told(SPRINGS, "load", rate="10 N/m", travels=["0 m", "3 m"])
    assert text.count("Each spring bears") == 1
    assert "right" in text
    assert "+" not in text.partition("They add up.")[2]


@pytest.mark.parametrize(
    ("name", "rate", "said"),
    [("load", ["1 N/m"] * 3, "one entry for each row"), ("pressure", "1 N/m", "find pressure. Also give area")],
)
def test_refusals(name, rate, said):
    with pytest.raises(Refusal, match=said):
        answer(SPRINGS, name, rate=rate, travels=TRAVELS)


def mixing(equation):
    return model_from(
        """
        imports = ["mechanics.linear"]
        [models.toy]
        rows = ["tests", "parts", "shares"]
        laws = [{ linear = "mix", over = "tests", for = "amount", text = "Each test gives an equation." }]
        [rows.tests]
        quantities = ["total"]
        lists.total = "totals"
        [rows.parts]
        quantities = ["amount"]
        lists = {}
        fewest = 2
        [rows.shares]
        across = ["tests", "parts"]
        quantities = ["share"]
        """,
        "total:kg amount:kg share",
        mix=equation,
    )


@pytest.mark.parametrize(
    ("equation", "scale"), [("total = sum(share*amount)", 1), ("total = 2*sum(share*amount)", 0.5)]
)
@pytest.mark.parametrize(
    ("rows", "amount"), [([(1, 1, 5), (1, 2, 8)], 3), ([(1, 1, 2), (1, 2, 5), (1, 3, 6)], 2)], ids=["square", "surplus"]
)
def test_a_linear_system_follows_its_law(equation, scale, rows, amount):
    shares = {f"share.{i}.{j}": row[j - 1] for i, row in enumerate(rows, 1) for j in (1, 2)}
    found = answer(mixing(equation), "amount.2", totals=[f"{row[2]} kg" for row in rows], **shares)
    assert found == pytest.approx(amount * scale)


def test_equations_that_repeat_each_other_are_refused():
    shares = {f"share.{i}.{j}": i * j for i in (1, 2) for j in (1, 2)}
    with pytest.raises(Refusal, match="only repeat others"):
        answer(mixing("total = sum(share*amount)"), "amount.2", totals=["1 kg", "2 kg"], **shares)


ENGINE = model_from(
    """
    imports = ["mechanics.polygons"]
    [models.toy]
    rows = ["cylinders"]
    laws = [{ polygons = "cylinders", closing = ["forces", "couples"], size = "crank" }, "stroke"]
    [rows.cylinders]
    quantities = ["mass", "angle", "position", "size"]
    inner = ["size"]
    laws = ["crank"]
    """,
    "mass:kg throw:m stroke:m",
    stroke="throw = stroke/2",
    crank="size = mass*throw",
    forces="sum(phasor(size, angle)) = 0",
    couples="sum(phasor(size*position, angle)) = 0",
)


@pytest.mark.parametrize("crank", [{"throw": "0.1 m"}, {"stroke": "0.2 m"}])
def test_polygons_are_closed_with_no_python(crank):
    """With the end cranks at ±α from the axis of symmetry and the inner ones at 180° ± β, tan β = 3·tan α."""
    rows = [
        {"mass": "1 kg", "angle": "30 deg", "position": "-3 m"},
        {"angle": "240 deg", "position": "-1 m"},
        {"position": "1 m", "angle": "120 deg"},
        {"position": "3 m"},
    ]
    found = solve_toy(ENGINE, ["mass.2", "mass.3", "mass.4", "angle.4"], cylinders=rows, **crank).answers
    assert [each.value for each in found.values()] == pytest.approx([3**0.5, 3**0.5, 1, 330])
