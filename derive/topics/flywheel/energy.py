"""The core of every flywheel problem: the speed band, the inertia that holds it, and the work of a cycle."""

from __future__ import annotations

from derive.planner.sheet import Grid, Sheet, equality_of, label_of, symbol_of
from derive.quantities.reading import read
from derive.relations.quantity import Range
from derive.topics.flywheel import wheel

_CUSTOMARY = {
    "farm": "0.05",
    "construction": "0.05",
    "reciprocating_pump": "0.04",
    "press": "0.04",
    "saw": "0.04",
    "machine_tool": "0.03",
    "centrifugal_pump": "0.02",
    "textile": "0.01",
    "dynamo": "0.005",
    "isolated_alternator": "0.004",
    "grid_alternator": "0.001",
}
_DUBBEL = {
    "propeller": "1/20",
    "shear": "1/25",
    "line_shaft": "1/35",
    "paper": "1/40",
    "mill": "1/50",
    "coarse_spinning": "1/60",
    "fine_spinning": "1/100",
    "lighting_dynamo": "1/120",
    "parallel_alternator": "1/300",
}
USUAL_IRREGULARITY = _CUSTOMARY | _DUBBEL
WIDEST_PLAUSIBLE_BAND = 0.3


def speed_band(sheet: Sheet) -> None:
    # When both extremes are wanted, they follow from the mean in the same way, and not one from the other.
    definitions, extremes = ("mean_of_extremes", "irregularity"), ("top_speed", "bottom_speed")
    first = extremes + definitions if {"max_speed", "min_speed"} <= set(sheet.asked) else definitions + extremes
    for law in (*first, "speed_range", "range_band", "tolerance", "regularity"):
        sheet.use(law)
    if sheet.mentions("irregularity"):
        sheet.convention(sheet.say("band_convention"), ["irregularity"])
    if sheet.choice("application") and not is_band_stated(sheet):
        _look_up_band(sheet, sheet.value("application"))


def is_band_stated(sheet: Sheet) -> bool:
    speeds = [name for name in ("mean_speed", "max_speed", "min_speed") if name in sheet.facts]
    bands = [name for name in ("irregularity", "speed_range", "speed_tolerance", "regularity") if name in sheet.facts]
    return bool(bands) or len(speeds) > 1


def _look_up_band(sheet: Sheet, application: str) -> None:
    duties = sheet.quantities["application"].options
    text = sheet.say("usual_band", duty=duties[application])
    usual = read(USUAL_IRREGULARITY[application])
    # A fraction of the table stays one in the working, but an answer is a decimal.
    band = usual.number if "irregularity" in sheet.asked else usual
    sheet.decide("irregularity", band, text, ["application"], looked_up=True)
    if "irregularity" in sheet.asked:
        table = _CUSTOMARY if application in _CUSTOMARY else _DUBBEL
        rows = [[duties[name], read(band)] for name, band in table.items()]
        header = [label_of("application"), symbol_of("irregularity")]
        sheet.convention(sheet.say("usual_bands"), ["irregularity"], Grid(header, rows))


def inertia(sheet: Sheet) -> None:
    for law in ("energy_band", "energy_between_extremes", "inertia_sum", "stored_energy", "start_time"):
        sheet.use(law)
    if sheet.mentions("stored_energy"):
        sheet.use("stored_share")
    sheet.declare("flywheel_needed")
    sheet.procedure(["flywheel_needed"], ["total_inertia", "machine_inertia"], _is_wheel_needed)


def run_up(sheet: Sheet) -> None:
    """Where there is no torque curve, the only acceleration is that of starting."""
    if sheet.mentions("acceleration"):
        sheet.new("acceleration", "acceleration", label=sheet.say("starting_acceleration"), range=Range())
        sheet.use("shaft_acceleration", net_torque="starting_torque")
        sheet.use("run_up")


def _is_wheel_needed(sheet: Sheet) -> None:
    needed = sheet.value("total_inertia") > sheet.value("machine_inertia")
    text = sheet.say(
        "wheel_needed" if needed else "wheel_not_needed",
        required=equality_of("total_inertia"),
        own=equality_of("machine_inertia"),
    )
    sheet.decide("flywheel_needed", needed, text)


def drive(sheet: Sheet) -> None:
    sheet.use("efficiency")
    if sheet.mentions("efficiency"):
        sheet.convention(sheet.say("losses_convention"), ["efficiency"])


def work(sheet: Sheet) -> None:
    for law in ("cycle_work", "mean_power", "cycle_time", "energy_coefficient", "mean_tangential_force"):
        sheet.use(law)
    drive(sheet)


def build(sheet: Sheet, has_curve: bool = False) -> None:
    speed_band(sheet)
    if not has_curve:
        run_up(sheet)
    inertia(sheet)
    work(sheet)
    wheel.build(sheet)


def review(sheet: Sheet) -> None:
    band, application = sheet.values.get("irregularity", 0), sheet.values.get("application")
    if band > WIDEST_PLAUSIBLE_BAND:
        sheet.warn(sheet.say("wide_band", value=sheet.measure("irregularity")))
    elif application and band > (usual := read(USUAL_IRREGULARITY[application])).number * (1 + sheet.tolerance):
        duty = sheet.quantities["application"].options[application]
        sheet.warn(sheet.say("wider_than_usual", value=sheet.measure("irregularity"), usual=usual, duty=duty))
    wheel.review(sheet)
