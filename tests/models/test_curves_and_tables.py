"""Curves that a problem gives, and tables that a model holds, with no Python."""

import pytest

from derive import Refusal
from tests.core.toys import solve_toy
from tests.models.tables import answer, model_from, told
from tests.support import solution_faults

UNITS = "travel:mm force:N load:N work:J so_far:J peak:N peak_at:mm dip:N mass:kg"
CURVE = """
    [curves.spring]
    x = "travel"
    y = "force"
    area = "work"
    area_to_x = "so_far"
    highest = "peak"
    highest_at = "peak_at"
    lowest = "dip"
    [quantities]
    dip.min = 0
    force.min = 0
    so_far.min = 0
    """
SPRING = model_from('[models.toy]\nlaws = [{ curve = "spring" }, "shared"]' + CURVE, UNITS, shared="load = 2*force")
MEETING = model_from(
    '[models.toy]\nlaws = [{ curve = "spring" }, "falling"]' + CURVE,
    UNITS + " rate:N/mm",
    falling="force = load - rate*travel",
)
HUMP = [["0 mm", "0 N"], ["10 mm", "400 N"], ["30 mm", "600 N"], ["40 mm", "500 N"]]
STEP = [["5 mm", "100 N"], ["10 mm", "100 N"], ["10 mm", "300 N"], ["20 mm", "400 N"]]


@pytest.mark.parametrize(
    ("given", "name", "value"),
    [
        ({"travel": "15 mm"}, "load", 900),
        ({"travel": "3 cm"}, "force", 600),
        ({"travel": "40 mm"}, "force", 500),
        ({"force": "100 N"}, "travel", 2.5),
        ({"load": "900 N"}, "travel", 15),
        ({"force": "600 N"}, "travel", 30),
        ({"force": "450 N", "travel": "15 mm"}, "load", 900),
        ({"force": "550 N", "travel": "35 mm"}, "load", 1100),
        ({}, "work", 17.5),
        ({"travel": "20 mm"}, "so_far", 6.5),
        ({"travel": "10 mm"}, "so_far", 2),
        ({"so_far": "6.5 J"}, "travel", 20),
        ({}, "peak", 600),
        ({}, "dip", 0),
        ({}, "peak_at", 30),
        ({"spring": STEP, "travel": "10 mm"}, "force", 300),
        ({"spring": STEP, "force": "200 N"}, "travel", 10),
        ({"spring": STEP}, "work", 4),
    ],
)
def test_what_is_read_off_a_curve(given, name, value):
    solution = solve_toy(SPRING, [name], **{"spring": HUMP} | given)
    assert (solution.answers[name].value, solution_faults(solution)) == (pytest.approx(value), [])


def test_a_curve_meets_a_law():
    assert answer(MEETING, "travel", spring=HUMP, load="900 N", rate="20 N/mm") == pytest.approx(20)


@pytest.mark.parametrize(
    ("given", "name", "kind", "said"),
    [
        ({"travel": "41 mm"}, "force", "unphysical", "only runs from 0 mm to 40 mm"),
        ({"force": "700 N"}, "travel", "unphysical", "only runs from 0 N to 600 N"),
        ({"force": "550 N"}, "travel", "underdetermined", "at 25 mm and 35 mm"),
        ({"spring": STEP, "force": "100 N"}, "travel", "underdetermined", "at 5 mm and 10 mm"),
        ({"force": "300 N", "travel": "15 mm"}, "load", "inconsistent", "force"),
        ({}, "force", "underdetermined", "travel"),
        ({"spring": None}, "work", "underdetermined", "Give spring"),
        ({"spring": "3 N"}, "work", "invalid", "spring"),
        ({"spring": HUMP[::-1]}, "work", "invalid", "must rise"),
    ],
)
def test_what_a_curve_cannot_say(given, name, kind, said):
    given = {key: value for key, value in ({"spring": HUMP} | given).items() if value}
    with pytest.raises(Refusal, match=said) as caught:
        answer(SPRING, name, **given)
    assert caught.value.kind == kind


def test_a_curve_is_an_input_and_its_reading_is_explained():
    assert "[travel, force]" in SPRING.inputs["spring"].text("es")
    assert "between the points at 10 mm and 30 mm" in told(SPRING, "force", spring=HUMP, travel="15 mm")


def test_an_area_must_have_the_dimension_of_one():
    with pytest.raises(Refusal, match=r"curves\.spring\.area"):
        model_from('[models.toy]\nlaws = [{ curve = "spring" }]' + CURVE.replace('"work"', '"mass"'), UNITS)


def table(rows, gives="force"):
    text = '[models.toy]\nlaws = [{ table = "t", with = { force = "load" } }]\n[tables.t]\nby = "travel"\n'
    return model_from(f'{text}gives = "{gives}"\nrows = {rows}', UNITS)


def test_a_table_gives_what_its_entry_binds():
    assert answer(table(HUMP[1:]), "load", travel="20 mm") == pytest.approx(500)


@pytest.mark.parametrize("rows", [[["1 mm", "2 N"]], [["1 mm", "2 s"], ["2 mm", "3 N"]], [1, 2], "3"])
def test_a_bad_table_is_refused_by_its_key(rows):
    with pytest.raises(Refusal, match=r"tables\.t\.rows"):
        table(rows)
