"""Draws and expressions become the plain values that a person would have typed."""

import pytest

from derive.problems.draws import LONGEST_CHAIN, MOST_GRID_VALUES, MOST_VALUES, drawn, every_pick
from derive.quantities.units import unit
from tests.authoring.support import refusal_of

HELPERS = {
    **{"p": "7.5 kW", "n": "1450 rpm", "f": "25 Hz", "r": "120 mm", "m": "12 g", "t": "4 s", "s": "30 1/min"},
    **{"v": "8 mils @ 60 deg", "w": "10 g @ 0 deg", "e": "3 %", "T": "300 N*m", "big": "12345 N", "q": "1/60"},
    **{"third": "= T/7", "sizes": ["1 m", "3 m"], "warm": "20 °C", "rows": [{"name": "hub", "mass": "2 kg"}]},
}


def value(expression):
    return drawn({"draw": HELPERS, "given": {"x": f"= {expression}"}}, None, {}).given["x"]


def all_values(**given):
    found = []
    assert every_pick(lambda pick: found.append(drawn({"given": given}, pick, {}).given), 1000)
    return found


@pytest.mark.parametrize(
    ("expression", "typed"),
    [
        ("p/n", "49.39 N*m"),
        ("T*n", "45550 W"),
        ("T*180 deg", "942.5 J"),
        ("m*r", "1440 g*mm"),
        ("m*r*n^2", "33.2 N"),
        ("n*t/(1 rev)", 96.67),
        ("1 rev/t", "0.25 rev/s"),
        ("n + f", "2950 rpm"),
        ("f + n", "2950 rpm"),
        ("n*(1 + e)", "1494 rpm"),
        ("e/2", "1.5 %"),
        ("1.5004*n/1450", "1.5 rpm"),
        ("7800 kg/m^3*pi*r^2*r", "42.34 kg"),
        ("m*9.81 m/s^2", "0.1177 N"),
        ("big", "12345 N"),
        ("big*1", "12350 N"),
        ("third", "42.86 N*m"),
        ("7*third", "300 N*m"),
        ("q", "1/60"),
        ("round(T/7, 5 N*m)", "45 N*m"),
        ("round(p/n, 0.01 kN*m)", "0.05 kN*m"),
        ("round(0.285, 0.01)", 0.29),
        ("max(1 %, q)", "1.66667 %"),
        ("round(49 N*m/(100 rpm)^2, 1e-4 N*m/rpm^2)", "0.0049 N*m/rpm^2"),
        ("round(big, 25 N)", "12350 N"),
        ("sig(p/n, 2)", "49 N*m"),
        ("v/w*m", "9.6 mil @ 60 deg"),
        ("polar(m, -30)", "12 g @ 330 deg"),
        ("polar(m, 0.5 rev)", "12 g @ 180 deg"),
        ("polar(3, 0) + polar(4, 90)", "5 @ 53.1 deg"),
        ("v - v", "0 mil"),
        ("arg(v)", "60 deg"),
        ("asin(0.5)", "30 deg"),
        ("sin(30*deg)", 0.5),
        ("sqrt(r*r)", "120 mm"),
        ("max(sizes)", "3 m"),
        ("sizes.1 + r", "1.12 m"),
        ("2*rows.hub.mass", "4 kg"),
        ("warm + 5 K", "25 degC"),
    ],
)
def test_expression(expression, typed):
    assert value(expression) == typed


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("r + m", "different kinds"),
        ("r + 1", "different kinds"),
        ("round(r, 5)", "different kinds"),
        ("round(1/t, 1 rpm)", "1 rev or by 1 rad"),
        ("warm < 300 K", "293.15"),
        ("sin(r)", "plain number"),
        ("sqrt(r)", "no usable unit"),
        ("1/0", "no value"),
        ("9^9^9", "no value"),
        ("ln(v/v)", "phasor"),
        ("sig(r, 0)", "figures"),
        ("round(r, 0 mm)", "greater than zero"),
        ("thrid", "Did you mean “third”"),
        ("2*rows", "not a number"),
        ("x + 1", "computed from itself"),
        ("__import__('os')", "no function"),
    ],
)
def test_bad_expression(expression, cause):
    message = refusal_of(value, expression)
    assert message.startswith("given.x: ") and cause in message


@pytest.mark.parametrize(
    ("draw", "values"),
    [
        ({"from": 0.1, "to": 0.3, "step": 0.1}, [0.1, 0.2, 0.3]),
        ({"from": -0.3, "to": 0.05, "step": 0.1}, [-0.3, -0.2, -0.1, 0]),
        ({"from": "400 mm", "to": "0.6 m", "step": "10 cm"}, ["400 mm", "500 mm", "600 mm"]),
        ({"from": 0, "to": "90 deg", "step": "45 deg"}, ["0 deg", "45 deg", "90 deg"]),
        ({"from": "1,5 m", "to": "1,502 m", "step": "0,001 m"}, None),
        ({"from": "10001 N", "to": "10002 N", "step": "1 N"}, ["10001 N", "10002 N"]),
        ({"choose": ["rim", {"from": 1, "to": 2, "step": 1}, [1, 2]]}, ["rim", 1, 2, [1, 2]]),
    ],
)
def test_values_of_a_draw(draw, values):
    if values is None:
        assert "could be 1502 or 1.502" in refusal_of(all_values, x=draw)
    else:
        assert [each["x"] for each in all_values(x=draw)] == values


def test_a_draw_may_stand_at_any_depth_and_depend_on_another():
    stage = {"name": "first", "from": "motor", "to": "load", "teeth": [{"choose": [20, 21]}, 40]}
    found = all_values(n={"from": 20, "to": "= stages.first.teeth.1", "step": 1}, stages=[stage])
    assert [(each["stages"][0]["teeth"], each["n"]) for each in found] == [
        ([20, 40], 20),
        ([21, 40], 20),
        ([21, 40], 21),
    ]


def test_limits():
    def chain(length):
        return {f"x{n}": f"= x{n + 1} + 1" for n in range(length)} | {f"x{length}": 0}

    assert all_values(**chain(LONGEST_CHAIN))[0]["x0"] == LONGEST_CHAIN
    assert str(LONGEST_CHAIN) in refusal_of(all_values, **chain(LONGEST_CHAIN + 1))
    doubling = {f"x{n}": [f"= x{n + 1}"] * 8 for n in range(9)} | {"x9": 1}
    assert str(MOST_VALUES) in refusal_of(all_values, **doubling)
    assert "larger step" in refusal_of(all_values, x={"from": 0, "to": MOST_GRID_VALUES, "step": 1})


@pytest.mark.parametrize("speed", ["1500 rpm", "1500 1/min", "25 Hz"])
def test_a_given_speed_counts_turns_as_its_model_does(speed):
    table = {"given": {"speed": speed, "work": "= 10 kW / speed * 1 rev"}}
    assert drawn(table, None, {"speed": unit("rpm"), "work": unit("J")}).given["work"] in ("400 J", "0.4 kJ")
