"""The swing of a running sum, which rests on the same laws whether its table is printed or not."""

import math

import pytest

from derive.operators.curves import Column, Curve, CurveLaws, read_curve, swing
from derive.operators.evaluation import law_function
from derive.planner.model import solve
from derive.planner.sheet import Sheet
from derive.planner.state import SolverState
from derive.relations.catalogue import Catalogue
from derive.relations.merging import merge
from tests.core.toys import hand_built

SHARED = merge({"test": {"imports": ["mechanics.torque_diagram"]}}).tables


def catalogue(doubled=""):
    laws = dict(SHARED["laws"])
    if doubled:
        left, right = laws[doubled]["equation"].split("=")
        laws[doubled] = laws[doubled] | {"equation": f"{left} = 2*({right})"}
    return Catalogue(None, SHARED | {"laws": laws, "models": {"m": {"quantities": ["energy_fluctuation"]}}})


def fluctuation(corners, most_rows, doubled=""):
    """A load that falls from 600 N·m to 0 in one turn, against a motor that does so in each half turn."""

    def build(sheet):
        laws = CurveLaws(sheet, "torque")
        motor, load = (read_curve(sheet, laws, key) for key in ("motor_torque", "load_torque"))
        columns = [Column(motor, "motor_torque", "motor"), Column(load, "load_torque", "load")]
        found = swing(sheet, laws, "net_torque", columns, math.tau, most_rows=most_rows)
        sheet.use("energy_spread", highest_level=found.highest, lowest_level=found.lowest)

    def ramp(span, count):
        return [[f"{span * n / (count - 1)} deg", f"{600 - 600 * n / (count - 1)} N*m"] for n in range(count)]

    given = {"motor_torque": ramp(180, 2), "load_torque": ramp(360, corners)}
    return solve(hand_built(catalogue(doubled), build), given, ("energy_fluctuation",)).values["energy_fluctuation"]


@pytest.mark.parametrize(("corners", "most_rows"), [(2, 40), (12, 40), (12, 0), (600, 40)])
def test_swing(corners, most_rows):
    assert fluctuation(corners, most_rows) == pytest.approx(150 * math.pi)


@pytest.mark.parametrize("law", ["trapezium", "net_torque"])
@pytest.mark.parametrize("corners", [12, 600])
def test_doubling_a_law_doubles_the_swing_at_any_size(law, corners):
    assert fluctuation(corners, 40, law) == pytest.approx(300 * math.pi)


@pytest.mark.parametrize("law", ["interpolation", "running_sum"])
def test_an_altered_law_moves_a_printed_and_an_unprinted_table_alike(law):
    printed = fluctuation(12, 40, law)
    assert printed != pytest.approx(150 * math.pi)
    assert fluctuation(12, 0, law) == pytest.approx(printed)


def test_a_curve_may_be_made_of_trees():
    sheet = Sheet(SolverState(catalogue(), {"angle": "90 deg", "load_torque": "8 N*m"}))
    sheet.declare("angle", "load_torque")
    peak = sheet.relation("net_torque", motor_torque=0).right
    curve = Curve.through(sheet, CurveLaws(sheet, "torque"), [(0, 0), ("angle", peak)])
    assert curve.line.mean == pytest.approx(-4)


def test_a_law_as_a_function_takes_lists_and_is_solved_for_any_letter():
    sheet = Sheet(SolverState(catalogue(), {}))
    assert law_function(sheet, "work_sum")(strip_work=[1, 2, 4]) == 7
    assert law_function(sheet, "top_speed", "mean_speed")(max_speed=11, irregularity=0.2) == pytest.approx(10)
