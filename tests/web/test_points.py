"""Curves and lists, as people type and paste them."""

import pytest

from derive.errors import Refusal
from derive.problems.models import model_named
from derive.web.points import read_list
from derive.web.tidying import curve_in, shape_at
from tests.web.forms import Page, address, remarks

CYCLE = model_named("flywheel.cycle")


def curve(text, decimal="."):
    return curve_in(text, CYCLE, shape_at(CYCLE, "load_torque"), decimal)


@pytest.mark.parametrize(
    "text",
    [
        "0°, 100 Nm\n90°, 800.5 Nm\n360°, -20 Nm",
        "0°,100 Nm\n90°,800.5 Nm\n360°,-20 Nm",
        "0 deg 100 N m\n90 deg 800.5 N m\n360 deg -20 N m",
        "0°: 100 Nm\n\n90°: 800,5 Nm\n360°: −20 Nm",
        "deg\tN*m\n0\t100\n90\t800,5\n360\t-20",
        "deg Nm\n0 100\n90 800.5\n360 -20",
        "Angle (°),Torque (N·m)\n0,100\n90,800.5\n360,-20",
        "θ [°]  M [kN·m]\n0  0.1\n90  0.8005\n360  -0.02",
        "ángulo;par\n°;Nm\n0;100\n90;800,5\n360;-20",
        "| θ / ° | M / Nm |\n|---|---|\n| 0 | 100 |\n| 90 | 800.5 |\n| 360 | -20 |",
        "θ (°)\t0\t90\t360\nM (Nm)\t100\t800.5\t-20",
        "(0°, 100 Nm), (90°, 800.5 Nm), (360°, -20 Nm)",
        "0°, 100 Nm; 90°, 800.5 Nm; 360°, -20 Nm",
        "100 Nm at 0°\n800.5 Nm at 90°\n-20 Nm at 360°",
        "0°; 100 Nm\n90; 800.5\n360; -20",
        '[["0 deg", "100 N*m"], ["90 deg", "800.5 N*m"], ["360 deg", "-20 N*m"]]',
        "[[0°, 100 Nm], [90°, 800.5 Nm], [360°, -20 Nm]]",
    ],
)
def test_a_curve_is_read_however_it_is_laid_out(text):
    values = [each.value for point in curve(text).points for each in point]
    assert values == pytest.approx([0, 100, 1.5707963, 800.5, 6.2831853, -20])


@pytest.mark.parametrize(
    "text", ["800 Nm", "1 200 N·m", "12,5 Nm", "abc", '{ linear = "2 N*m/rpm" }', "0°; = M\n90°; 0"]
)
def test_what_is_no_attempt_at_a_curve_is_left_to_the_solver(text):
    assert curve(text) is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0 100\n90 800", "line 1: 100 has no unit.*°; N·m"),
        ("[[0, 100], [90, 800]]", "line 1: 100 has no unit"),
        ("deg; Nm\n0; 100\n\n90\n360; 0", "line 4: “90” is not one point"),
        ("0°; 100 Nm\n90°; 800 kg", "line 2: .*kg"),
        ("0°; 1 Nm\n90°; 2 kN*m\n180°; 3", "line 3: 3 has no unit"),
        ("0°; 1 Nm\n90°; 1,500 Nm", "line 2: .*1500"),
        ("90°, 800 Nm", "from 2 to"),
    ],
)
def test_a_curve_that_cannot_be_read_has_its_line_named(text, words):
    with pytest.raises(Refusal, match=words):
        curve(text)


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("5 g, 7,5 g and 10 g", ["5 g", "7,5 g", "10 g"]),
        ("+52, -124, +92 mm²", ["+52 mm²", "-124 mm²", "+92 mm²"]),
        ("+52 -124 +92 mm²", ["+52 mm²", "-124 mm²", "+92 mm²"]),
        ("8 mil, 60°", ["8 mil, 60°"]),
        ("8 mil @ -60°", ["8 mil @ -60°"]),
        ("0°, 120°", ["0°", "120°"]),
        ("10 g @ 0°; 5", ["10 g @ 0°", "5"]),
        ("20, 60", ["20", "60"]),
        ("1 m; 2 m\n3 m; 4 m", None),
    ],
)
def test_a_list_is_read_by_its_items(text, items):
    assert read_list(text, ".") == items


def test_a_pasted_curve_is_written_out_plotted_and_solved(client):
    fields = {"model": "flywheel.cycle", "load_torque": "°\tNm\n0\t0\n180\t800\n360\t0", "find": "motor_torque"}
    page = Page(client.get(address(fields), follow_redirects=True).text)
    assert ("load_torque", "0°; 0 Nm\n180°; 800 Nm\n360°; 0 Nm") in page.sent
    assert "Read as 3 points" in page.texts["problem"] and page.controls["motor_torque"]["data-found"].startswith("400")


def test_one_value_is_no_curve_where_a_constant_will_not_do(client):
    page = Page(client.get("/solve?model=governor.curve&controlling_force=420+N").text)
    assert remarks(page)["controlling_force"].startswith("A curve has from 2")


def test_a_fault_in_a_curve_of_a_row_stands_beside_it(client):
    fields = {"model": "drivetrain.steady", "motors.1.name": "m", "motors.1.torque": "0 120\n1500 0", "lang": "es"}
    page = Page(client.get(address(fields)).text)
    assert remarks(page)["motors.1.torque"].startswith("Línea 2: 1500 no lleva unidad")
    assert ("motors.1.torque", "0 120\n1500 0") in page.sent
