"""`flywheel.press`: a machine that spends in one short operation what its motor supplies over a whole cycle."""

from __future__ import annotations

from derive.planner.sheet import Sheet
from derive.relations.quantity import Range
from derive.topics.flywheel import energy, wheel
from derive.topics.flywheel.figures.pulses import draw_press_power

_LAWS = (
    *("sheared_area", "punch_force", "operation_rate", "operation_fraction", "ram_travel", "press_power"),
    *("power_without_flywheel", "motor_energy", "press_balance", "press_fluctuation"),
)


def build(sheet: Sheet) -> None:
    if sheet.mentions("stroke"):
        through = Range(0.0, 0.5, with_high=True)
        sheet.new("operation_fraction", "operation_fraction", range=through, impossible=sheet.say("short_stroke"))
    sheet.use("specific_energy")
    if not sheet.data["specific_energy"]:
        sheet.use("punch_work")
    for law in _LAWS:
        sheet.use(law)
    energy.drive(sheet)
    energy.speed_band(sheet)
    energy.run_up(sheet)
    energy.inertia(sheet)
    wheel.build(sheet)
    sheet.check_with("energy_fluctuation", "press_recovery")
    sheet.convention(sheet.say("ram_convention"), ["stroke"])
    if sheet.mentions("efficiency"):
        sheet.convention(sheet.say("bare_power_convention"), ["power_without_flywheel"])
    sheet.figure("power_diagram", draw_press_power, ["operation_energy", "energy_fluctuation"])


def review(sheet: Sheet) -> None:
    if sheet.answers_use("punch_work"):
        sheet.convention(sheet.say("force_convention"), ["operation_energy"])
    energy.review(sheet)
