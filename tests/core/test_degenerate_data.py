"""Data at which a formula divides by zero, or equations repeat one another, get a true refusal and no number."""

import pytest

import derive


def refusal(model, find, **given):
    with pytest.raises(derive.Refusal) as caught:
        derive.solve(model, [find], **given)
    return caught.value


@pytest.mark.parametrize("angle", ["0 deg", "180 deg"])
def test_no_force_turns_a_crank_at_a_dead_centre(angle):
    given = {"torque": "100 N*m", "crank_radius": "0.1 m", "rod_length": "0.4 m", "angle": angle}
    assert refusal("flywheel.slider_crank", "piston_force", **given).kind == "unphysical"


def test_an_equation_that_always_holds_eliminates_nothing():
    press = {"operation_energy": "5 kJ", "power": "2 kW", "mean_speed": "300 rpm", "irregularity": 0.1}
    assert refusal("flywheel.press", "flywheel_inertia", **press).kind == "underdetermined"
    proell = {"kind": "proell", "upper_arm": "253 mm", "min_radius": "132 mm", "max_radius": "200 mm"}
    masses = {"ball_mass": "5.06 kg", "sleeve_mass": "21.7 kg"}
    assert "extension" in refusal("governor.pendulum", "max_ball_radius", **proell, **masses).mentions


def test_every_single_given_that_would_do_is_mentioned():
    given = {"energy_fluctuation": "500 J", "power": "5 kW"}
    assert "mean_speed" in refusal("flywheel.energy", "cycle_time", **given).mentions
