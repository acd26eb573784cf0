"""Reading and printing numbers and units. Pint is the second opinion on the unit table."""

import cmath
import math

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from derive.errors import Refusal
from derive.quantities.digits import last_place, significant
from derive.quantities.reading import read
from derive.quantities.table import ALIASES, UNITS
from derive.quantities.units import unit

IN_PINT = {"mil": "thou", "rev": "turn", "CV": "metric_horsepower", "%": "percent", "t": "tonne", "Btu": "Btu_iso"}
IN_PINT |= {"degC": "delta_degC", "gf": "gram_force", "tf": "metric_ton_force", "ozf": "ounce_force"}
IN_PINT |= {"long_tonf": "long_ton_force", "short_tonf": "short_ton_force"}
BASES = ("length", "mass", "time", "current", "temperature", "substance")


def test_every_unit_has_pints_size_and_dimension():
    registry = pint.UnitRegistry()
    for name in UNITS:
        theirs = registry.Quantity(1, IN_PINT.get(name, name)).to_base_units()
        assert unit(name).size == pytest.approx(theirs.magnitude, rel=1e-9), name
        assert unit(name).dimension == tuple(theirs.dimensionality.get(f"[{base}]", 0) for base in BASES), name


def test_every_unit_reads_back_from_both_of_its_printed_forms():
    for name in [*UNITS, *ALIASES, "um/(g*mm)", "kg*m^2/s^3"]:
        assert unit(str(unit(name))) == unit(unit(name).text) == unit(name), name


@pytest.mark.parametrize(
    ("text", "wanted", "value"),
    [
        ("1500 RPM", "rad/s", 50 * math.pi),
        ("1500 r.p.m.", "rad/s", 50 * math.pi),
        ("1500 min⁻¹", "rad/s", 50 * math.pi),
        ("25 Hz", "rad/s", 50 * math.pi),
        ("30 rpm", "1/min", 0.5),
        ("600 Nm", "N*m", 600),
        ("600 N·m", "N*m", 600),
        ("−600\u00a0N-m", "N*m", -600),
        ("1\u202f500 N", "N", 1500),
        ("0,02", "", 0.02),
        ("0,955", "", 0.955),
        ("2 %", "", 0.02),
        ("1/60", "", 1 / 60),
        ("18 kg·m²", "kg*m^2", 18),
        ("7800 Kg/m3", "kg/m^3", 7800),
        ("pi/2 rad", "deg", math.pi / 2),
        ("60 CV", "W", 44129.925),
        ("2,1×10⁵ MPa", "Pa", 2.1e11),
        ("1.234,5 N", "N", 1234.5),
        ("10 lbf*ft", "N*m", 13.55818),
        ("8 mils ∠ 60°", "m", cmath.rect(8 * 25.4e-6, math.pi / 3)),
    ],
)
def test_quantities_as_people_write_them(text, wanted, value):
    assert read(text, unit(wanted)).value == pytest.approx(value, rel=1e-6)


def test_a_comma_that_could_part_thousands_needs_a_known_convention():
    with pytest.raises(Refusal, match=r"1500 or 1\.5"):
        read("1,500 rpm")
    assert read("1,500 rpm", decimal=",").number == 1.5


def test_a_point_that_could_part_thousands_is_a_decimal_with_a_warning():
    warnings = []
    assert [read(text, warn=warnings.append).digits for text in ("1.500 rpm", "1.505 rpm")] == ["1.5", "1.505"]
    assert len(warnings) == 1


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("5", "kg"),
        ("5 N", "kg"),
        ("5 J", "N*m"),
        ("5 1/s", "rad/s"),
        ("5 furlong", "m"),
        ("1e999 m", "m"),
        ("1/0", ""),
        ("1,2,3", ""),
        ("9" * 200, ""),
        (math.nan, ""),
        (True, ""),
    ],
)
def test_what_cannot_be_read_is_refused(text, wanted):
    with pytest.raises(Refusal):
        read(text, unit(wanted))


def test_a_ratio_with_a_colon_is_refused_with_what_to_write():
    with pytest.raises(Refusal, match="1/4"):
        read("1:4")


@pytest.mark.parametrize(
    ("value", "printed"),
    [
        (0.95493, "0.9549"),
        (1.0625, "1.063"),
        (9.9996, "10.00"),
        (26771.3, "2.677e4"),
        (300.0, "300"),
        (0.1 + 0.2, "0.3"),
    ],
)
def test_four_figures_with_halves_up_and_no_padding(value, printed):
    assert significant(value) == printed


@given(st.floats(1e-20, 1e20), st.integers(4, 10))
def test_a_printed_number_is_within_half_a_unit_of_its_last_digit(value, figures):
    printed = significant(value, figures)
    assert abs(float(printed) - value) <= 0.51 * last_place(printed)


def test_celsius_is_never_taken_for_kelvins():
    assert read("20 ºC", unit("degC")).text("en") == "20 °C"
    assert read("4.18 kJ/(kg·°C)", unit("J/(kg*K)")).value == pytest.approx(4180)
    for typed, wanted in (("20 °C", "K"), ("293 K", "degC")):
        with pytest.raises(Refusal, match=r"293\.15 K"):
            read(typed, unit(wanted))


def test_rates_and_degrees_are_printed_as_people_write_them():
    assert read("15 1/min").text("en") == "15 min⁻¹" and read("15 1/min").latex("en") == r"15\,\mathrm{min^{-1}}"
    assert read("1.5 deg/mm").latex("en") == r"1.5\mathrm{{}^{\circ}/mm}"
    assert read("15 min⁻¹").unit == read("15 1/min").unit
