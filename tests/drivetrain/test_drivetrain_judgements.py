"""Each closing judgement against a calculation by hand, and its silence where it would be false."""

import re

import pytest

import derive

LINE = [["0 rpm", "100 N*m"], ["1500 rpm", "0 N*m"]]
HUMP = [["0 rpm", "60 N*m"], ["1200 rpm", "150 N*m"], ["1500 rpm", "0 N*m"]]
PULSE = [["0 deg", "400 N*m"], ["90 deg", "400 N*m"], ["90 deg", "0 N*m"], ["360 deg", "0 N*m"]]
REDUCER = [{"name": "reducer", "from": "A", "to": "B", "speed_ratio": "1/4", "efficiency": 0.9}]
STOP = [{"name": "stop", "on": ["brake"], "until": "stop"}]


def judged(model, find, **given):
    written = re.sub(r"\s+", " ", str(derive.solve(f"drivetrain.{model}", find, **given)))
    return written.partition("Assessment")[2]


def value(model, find, **given):
    return derive.solve(f"drivetrain.{model}", find, **given).answers[find].value


def shafts(*inertias):
    return [{"name": name, "inertia": f"{each} kg*m^2"} for name, each in zip("AB", inertias, strict=False)]


def on(shaft, torque=None, name="load"):
    torque = f"{torque} N*m" if isinstance(torque, int) else torque
    return [{"name": name, "shaft": shaft} | ({"torque": torque} if torque else {})]


def direct(motor, load):
    return {"shafts": shafts(1), "motors": on("A", motor, "motor"), "loads": on("A", load)}


def geared(*inertias):
    return {"shafts": shafts(*inertias), "stages": REDUCER, "motors": on("A", LINE, "motor"), "loads": on("B", 90)}


def clutched(capacity, load):
    clutch = {"from": "A", "to": "B", "capacity": f"{capacity} N*m"}
    return {"shafts": shafts(1, 3), "clutch": clutch, "motors": on("A", LINE, "motor"), "loads": on("B", load)}


@pytest.mark.parametrize(
    ("motor", "load", "expected"),
    [
        # 2.5 N·m more takes 37.5 of 1125 rpm.
        (LINE, 25, "would lower it by about 3.3 %"),
        # From 750 rpm to 1500/2.1, where the tangent would say 5 %.
        (LINE, [["0 rpm", "0 N*m"], ["1500 rpm", "100 N*m"]], "would lower it by about 4.8 %"),
        # From 600 rpm to 510.
        (LINE, 60, "would take about 15 % off its speed"),
        # From 1400 rpm to 1390.
        (HUMP, 50, "by only about 0.71 %"),
        # 154 N·m is above the motor's peak.
        (HUMP, 140, "would bring it to a stop"),
        # From 1020 rpm, over the corner, to where 110 − 0.01 n = 107.8.
        ([["0 rpm", "110 N*m"], ["1000 rpm", "100 N*m"], ["2000 rpm", "0 N*m"]], 98, "about 78 % off"),
    ],
)
def test_what_a_tenth_more_load_does(motor, load, expected):
    assert expected in judged("steady", "speed.A", **direct(motor, load))


@pytest.mark.parametrize(
    ("load", "expected"),
    [
        # Together 1000 rpm, where the main motor gives 33.3 N·m; alone 750 rpm.
        (50, "33 % of the reduced driving torque comes from motor 2 (helper). Without it the train would still run"),
        (50, "some 25 % slower"),
        (120, "could not keep running"),
    ],
)
def test_what_a_second_motor_is_worth(load, expected):
    given = direct(LINE, load)
    given["motors"] += on("A", [["0 rpm", "50 N*m"], ["1500 rpm", "0 N*m"]], "helper")
    assert expected in judged("steady", "speed.A", **given)


def test_the_share_of_the_fast_shaft():
    # 0.5 of 0.5 + 3.6/(16 · 0.9) = 0.75
    start = [{"name": "start", "until": "steady"}]
    assert "about 67 % of the equivalent one" in judged("transient", "time.start", phases=start, **geared(0.5, 3.6))
    assert not judged("transient", "time.start", phases=start, **geared(0.5, 36))


def test_no_shaft_is_called_the_largest_while_a_larger_one_is_uncoupled():
    given = geared(0.5, 3.6)
    given["shafts"].append({"name": "C", "inertia": "50 kg*m^2"})
    given["stages"] = [*REDUCER, {"name": "belt", "from": "A", "to": "C", "speed_ratio": "1/2"}]
    phases = [{"name": "start", "off": ["belt"], "until": "steady"}]
    assert not judged("transient", "time.start", phases=phases, **given)


def test_matched_inertias_are_a_flat_optimum():
    def unloaded(ratio):
        return geared(0.5, 7.2) | {"loads": [], "stages": [REDUCER[0] | {"speed_ratio": ratio}]}

    find = "starting_acceleration.B"
    assert "loses less than 3 %" in judged("steady", find, **unloaded(0.25))
    best, *others = (value("steady", find, **unloaded(x)) for x in (0.25, 0.2, 0.3))
    assert all(0.97 * best < each < best for each in others)
    assert not judged("steady", find, **unloaded(0.2))
    assert not judged("steady", find, **geared(0.5, 7.2))


def test_a_humped_motor_must_start_unloaded():
    # 60 + 0.075 n = 90
    assert "well past 400 rpm" in judged("steady", "self_starting", **direct(HUMP, 90))


@pytest.mark.parametrize(("motor", "load"), [(HUMP, 50), (HUMP, 160), ([["0 rpm", "0 N*m"], *HUMP[1:]], 90)])
def test_no_unloaded_start_is_advised_where_it_is_needless_or_useless(motor, load):
    assert not judged("steady", "self_starting", **direct(motor, load))


def test_a_clutch_that_slips_only_to_start():
    # It needs (3 · 100 + 20)/4 = 80 N·m to start, and 20 N·m to run.
    assert "only about 40 % of its capacity" in judged("steady", "slips_at_start", **clutched(50, 20))
    assert not judged("steady", "slips_at_start", **clutched(21, 20))
    assert not judged("steady", "slips_at_start", **clutched(90, 20))


def test_the_mean_power_in_the_linings():
    # The slip falls evenly from 100 rad/s to nothing, under 50 N·m.
    given = clutched(50, 20) | {"motors": [], "phases": [{"name": "engage", "until": "lock_up"}]}
    given["shafts"][0]["initial_speed"] = "100 rad/s"
    assert "about 2.5 kW on average" in judged("transient", "slip_energy.engage", **given)


def test_a_clutch_that_slips_for_good_is_not_told_how_often_it_may():
    given = clutched(10, 20) | {"phases": [{"name": "engage", "duration": "2 s"}]}
    assert not judged("transient", "slip_energy.engage", **given)


def test_the_heat_in_the_oil():
    # At 100 rad/s the coupling carries 200 N·m with a slip of 5 %.
    coupling = {"from": "A", "to": "B", "test_speed": "100 rad/s", "torque": [[0, "0 N*m"], [1, "4000 N*m"]]}
    motors = on("A", [["0 rad/s", "400 N*m"], ["200 rad/s", "0 N*m"]], "motor")
    given = {"shafts": shafts(1, 1), "fluid_coupling": coupling, "motors": motors, "loads": on("B", 200)}
    assert "About 1 kW goes into the oil" in judged("steady", "coupling_efficiency", **given)


def braked(**more):
    given = geared(0.5, 3.6) | {"motors": [], "brakes": on("A", 75, "brake"), "phases": STOP} | more
    given["shafts"][0]["initial_speed"] = "100 rad/s"
    return given


def test_the_share_of_the_brake():
    # The load is 25 N·m at the brake's shaft.
    said = judged("transient", "time.stop", **braked())
    assert "about 75 % of the retarding torque" in said
    assert "some 33 % longer" in said
    helped, alone = (value("transient", "time.stop", **given) for given in (braked(), braked(loads=[])))
    assert alone / helped == pytest.approx(4 / 3)


def test_the_brake_has_no_one_share_if_the_losses_may_change_sides():
    assert not judged("transient", "time.stop", **braked(power_flow="actual"))


def cycled(wheel, inertia=0.01, **machines):
    machines = machines or {"motors": on("A", name="motor"), "loads": on("B", PULSE)}
    given = {"shafts": shafts(inertia, 0.01), "stages": REDUCER, "mean_speed": {"A": "100 rad/s"}, **machines}
    return judged("cycle", "flywheel_inertia", irregularity="5 %", flywheel_shaft=wheel, **given)


def test_where_the_flywheel_should_go():
    # 16 · 0.9 = 14.4
    assert "on shaft B it would need about 14 times the inertia. The price is" in cycled("A")
    assert "On shaft A, which is faster, an inertia about 14 times smaller" in cycled("B")


def test_no_peaks_cross_the_gears_from_an_engine_that_carries_the_wheel():
    said = cycled("A", motors=on("A", PULSE, "engine"), loads=on("B"))
    assert "about 14 times the inertia" in said
    assert "peaks" not in said


def test_the_irregularity_of_a_train_that_needs_no_flywheel():
    # 300 N·m over a quarter turn is 471 J, or 524 J at the motor; 524/(2 · 100²)
    assert "irregularity to about 2.6 %" in cycled("A", inertia=2)
