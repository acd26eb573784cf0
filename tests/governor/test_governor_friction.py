"""Problems that give the speeds at which a sticking sleeve starts to move. Textbooks solve them by algebra."""

import pytest

from tests.support import solution_faults, solved

ARMS = {"upper_arm": "250 mm", "ball_mass": "5 kg", "sleeve_mass": "30 kg", "friction": "4 N"}
TRAVEL = {"min_radius": "150 mm", "max_radius": "200 mm"}
CRANKS = {"ball_mass": "2 kg", "ball_arm": "120 mm", "sleeve_arm": "100 mm", "friction": "30 N"}
SPRING = {"spring_stiffness": "12 N/mm", "initial_compression": "90 mm"}
CURVE = {"controlling_force": [["90 mm", "405 N"], ["180 mm", "900 N"]], "ball_mass": "4 kg", "radial_friction": "4 N"}
LIMITS = ["min_speed_falling", "max_speed_rising"]
LOAD = {"sleeve_mass": 30, "friction": 4}

# A machine, the speeds that it is known by, and the data that those speeds must give back, in SI.
MACHINES = {
    "rhombus": ("pendulum", ARMS | TRAVEL | {"kind": "porter"}, LIMITS, LOAD),
    "offset links": ("pendulum", ARMS | TRAVEL | {"kind": "porter", "lower_offset": "30 mm"}, LIMITS, LOAD),
    "loaded Watt": ("pendulum", ARMS | TRAVEL | {"kind": "loaded_watt"}, LIMITS, LOAD),
    "Proell": ("pendulum", ARMS | TRAVEL | {"kind": "proell", "extension": "80 mm"}, LIMITS, LOAD),
    "rising": ("pendulum", ARMS | {"kind": "porter", "radius": "150 mm"}, ["rising_speed"], {"sleeve_mass": 30}),
    "falling": ("pendulum", ARMS | {"kind": "porter", "radius": "150 mm"}, ["falling_speed"], {"ball_mass": 5}),
    "Hartnell": ("hartnell", CRANKS | TRAVEL | SPRING, LIMITS, {"spring_stiffness": 12e3, "initial_compression": 0.09}),
    "curve": ("curve", CURVE, LIMITS, {"ball_mass": 4, "radial_friction": 4}),
}


@pytest.mark.parametrize(("model", "machine", "speeds", "wanted"), MACHINES.values(), ids=MACHINES)
def test_the_limiting_speeds_give_the_machine_back_with_no_search(model, machine, speeds, wanted):
    forward = solved(f"governor.{model}", speeds, **machine)
    given = {name: value for name, value in machine.items() if name not in wanted}
    given |= {name: f"{answer.si:.10f} rad/s" for name, answer in forward.answers.items()}
    solution = solved(f"governor.{model}", list(wanted), **given)
    assert {name: answer.si for name, answer in solution.answers.items()} == pytest.approx(wanted)
    assert "search" not in {fact.origin for fact in solution.parts[0].result.ancestors(wanted).values()}
    assert solution_faults(solution, "es") == []
