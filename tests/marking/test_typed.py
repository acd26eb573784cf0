"""Reading one typed answer, and judging it."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.classroom.answers.tolerance import Tolerance, tolerance_from
from derive.classroom.answers.typed import LONGEST_ANSWER, key_cell, readings
from derive.errors import Refusal
from derive.quantities.units import OtherKind, unit
from tests.marking.samples import STABILITY, answer, polar

INERTIA = answer(0.9549297, "kg*m^2")
SPEED = answer(1500.0, "rpm")
SMALL = answer(1.5, "m")
RATIO = answer(0.02)
NORTH = answer(359.7, "deg", period=360)
FOUR_STROKE = answer(105.0, "deg", period=720)
CYCLE = answer(180.0, "deg")
TURNING = answer(250.0, "rad")
WEIGHT = answer(polar(11.547, 120), "g*cm")
EAST = answer(polar(10, 0.3), "g")
LEVELS = answer((0.0, -471.239, 12.5), "J")
NOTHING = answer(0.0, "N*m", scale=600)
BALANCED = answer(0j, "g", scale=50)
VERDICT = answer("isochronous", options=STABILITY)
ALL = (
    INERTIA,
    SPEED,
    RATIO,
    NORTH,
    WEIGHT,
    LEVELS,
    NOTHING,
    BALANCED,
    VERDICT,
    answer(True),
    answer(2),
    answer((), "g"),
)


def is_right(cell, wanted, tolerance=None, heading=None):
    return any((tolerance or Tolerance()).accepts(wanted, value) for value in readings(cell, wanted, heading))


def each(*groups):
    return [pytest.param(wanted, cell, id=cell) for wanted, *cells in groups for cell in cells]


@pytest.mark.parametrize(
    ("wanted", "cell"),
    each(
        (
            INERTIA,
            "0.955",
            "0,955",
            ",955",
            "0.955 kg·m²",
            "0,955 Kg m2",
            "9550 kg*cm^2",
            "I = 0.955",
            "≈0.96",
            "9.55E-01",
        ),
        (INERTIA, "9,55×10⁻¹", "'0.955", "0.955\u00a0kg.m2", "0.96447", "0.94539"),
        (SPEED, "1,500", "1.500", "1 500", "1,500.0", "1.500,0 r.p.m.", "157.1 rad/s", "25 Hz", "1515", "1485"),
        (SMALL, "1,500", "1.500", "1,500 mm", "3/2"),
        (RATIO, "0,02", "2 %", "1/50"),
        (NORTH, "0.5", "-0,3°", "−0.3º", "719.7 deg", "6.278 rad", "359 grados"),
        (FOUR_STROKE, "105.9", "825", "-615"),
        (TURNING, "252", "39.8 rev"),
        (
            WEIGHT,
            "11.55 @ 120",
            "11,55 g·cm ∠ 120°",
            "115.5 g*mm @ -240 deg",
            "11.5<120.9",
            "11.55 at 120",
            "11,55 a 120º",
        ),
        (
            WEIGHT,
            "(115.5 ∠ 120°) g·mm",
            "115.5 ∠ 120° g·mm",
            "11.55 @ 2.094 rad",
            "-5.77+10j",
            "-5,77 + j10",
            "-11.55 @ 300",
        ),
        (EAST, "10 @ 359.5"),
        (
            LEVELS,
            "0; -471.2; 12.5",
            "0;-471,2;12,5",
            "[0, -471.2, 12.5]",
            "0,-471.2,12.5",
            "0 -471,2 12,5",
            "4; -470; 12.6;",
        ),
        (LEVELS, "(0; -0.4712; 0.0125) kJ", "0; -0.4712; 0.0125 kJ", "0 J; -0.4712 kJ; 12.5 J"),
        (NOTHING, "0", "-5.9", "0.005 kN*m"),
        (BALANCED, "0", "0.4 @ 77"),
        (VERDICT, "isochronous", "Isócrono", "ISOCRONO."),
        (answer(True), "true", "TRUE", "Yes", "sí", "VERDADERO"),
        (answer(False), "false", "no", "FALSO"),
        (answer(2), "2", "2.0"),
        (answer((), "g"), "none", "ninguno", "[]"),
    ),
)
def test_right(wanted, cell):
    assert is_right(cell, wanted)


@pytest.mark.parametrize(
    ("wanted", "cell"),
    each(
        (INERTIA, "0.9645", "0.9453", "955", "-0.955", "0.955 kg*cm^2", "0"),
        (SPEED, "1.5", "1,50", "157.1", "1515.1"),
        (RATIO, "2", "0.02 %"),
        (NORTH, "0.8", "358.6", "179.7"),
        (FOUR_STROKE, "465", "106.1"),
        (CYCLE, "540"),
        (TURNING, "253"),
        (WEIGHT, "11.55 @ 121.1", "11.7 @ 120", "11.55", "11.55 @ 240"),
        (EAST, "10"),
        (LEVELS, "0; -471.2", "0; -471.2; 12.5; 0", "0; 12.5; -471.2", "5; -471.2; 12.5", "0; -471.2; 13"),
        (NOTHING, "6.1"),
        (BALANCED, "0.6 @ 0"),
        (VERDICT, "estable"),
        (answer(True), "no"),
        (answer(200), "201"),
    ),
)
def test_wrong(wanted, cell):
    assert not is_right(cell, wanted)


@pytest.mark.parametrize(
    ("wanted", "cell"),
    each(
        (INERTIA, "about one", "nan", "inf", "1e999", "0.955 or 1.9", "0.955; 1.9", "1/0", "1 @ 30", "#VALUE!", "=1+1"),
        (INERTIA, "0.955 furlongs", "1.2.3"),
        (WEIGHT, "@", "11 @ 12 @ 13"),
        (LEVELS, ";", "a; b"),
        (VERDICT, "maybe", "not isochronous"),
    ),
)
def test_unreadable(wanted, cell):
    with pytest.raises(Refusal) as caught:
        readings(cell, wanted)
    assert not isinstance(caught.value, OtherKind)


def test_the_limit_on_length():
    with pytest.raises(Refusal, match=str(LONGEST_ANSWER)):
        readings("1; " * LONGEST_ANSWER, LEVELS)


def test_a_bare_number_takes_the_unit_of_its_heading():
    assert is_right("1500", SMALL, heading=unit("mm"))
    assert not is_right("1.5", SMALL, heading=unit("mm"))
    assert is_right("1.5 m", SMALL, heading=unit("mm"))
    with pytest.raises(OtherKind):
        readings("1.5 kg", SMALL)


def test_the_printed_answer_is_right_under_any_tolerance():
    tight = Tolerance(1e-7, 1e-7)
    assert is_right("0.9549", INERTIA, tight)
    assert not is_right("0.9550", INERTIA, tight)
    assert is_right("11.55 @ 33.3", answer(polar(11.547, 33.333), "g"), tight)


def test_key_cells():
    assert [key_cell(each) for each in (WEIGHT, LEVELS, answer(True), VERDICT, INERTIA, BALANCED)] == [
        *("11.5470 @ 120.000", "0; -471.239; 12.5000", "true", "isochronous", "0.954930", "0")
    ]
    assert key_cell(answer(polar(1, 359.99999))) == "1.00000 @ 0.000"
    assert key_cell(answer(12345678.0)) == "12345700"
    assert key_cell(answer(1e-14, scale=600)) == "0"


@pytest.mark.parametrize("wanted", ALL)
def test_the_key_and_the_solution_are_right(wanted):
    for cell in (key_cell(wanted), wanted.text("en"), wanted.text("es")):
        assert is_right(cell, wanted, Tolerance(1e-5, 1e-5)), cell


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.sampled_from(ALL), st.text("0123456789.,;-+ e@∠()[]=%/gmj°<", max_size=14))
def test_any_text_is_read_as_finite_values_or_refused(wanted, cell):
    try:
        values = readings(cell, wanted)
    except Refusal as refusal:
        assert refusal.message("es")
        return
    numbers = [item for value in values for item in (value if isinstance(value, tuple) else [value])]
    assert all(isinstance(number, str) or math.isfinite(abs(number)) for number in numbers)


def test_stating_a_tolerance():
    own = tolerance_from({"tolerance": "±2,5 %"}, Tolerance(0.01, math.radians(3)))
    assert own.table() == {"tolerance": "2.5 %", "angle_tolerance": "3 deg"}
    assert tolerance_from(own.table()) == own
    assert own.stated([WEIGHT]).text("es") == "Se admite un error del 2,5 % en los resultados y de 3° en los ángulos."
    assert "angles" not in own.stated([INERTIA]).text("en")


@pytest.mark.parametrize(
    "table",
    [{"tolerance": raw} for raw in (1, 0, "-1 %", "26 %", "1 m", True, [1])]
    + [{"angle_tolerance": raw} for raw in (1, "31 deg", "1 %")],
    ids=str,
)
def test_a_bad_tolerance_is_refused_by_its_key(table):
    with pytest.raises(Refusal, match=f"^{next(iter(table))}: "):
        tolerance_from(table)


@pytest.mark.parametrize(
    ("cell", "wanted", "value"),
    [
        *((cell, answer(155.0, "degC"), 155) for cell in ("155", "155º", "155 C", "155 °C", "428,15 K", "155 K")),
        *((cell, answer(428.15, "K"), 428.15) for cell in ("155 °C", "155°", "155 C")),
        ("212 newtons", answer(212.0, "N"), 212),
        ("-63'9", LEVEL := answer(-63.9, "J"), -63.9),
        ("-63,9 julios", LEVEL, -63.9),
        ("11,547 g*cm, 120°", WEIGHT, WEIGHT.si),
    ],
)
def test_as_students_write_by_hand(cell, wanted, value):
    assert pytest.approx(value) in readings(cell, wanted)
