"""The core of every flywheel problem: the speed band, the inertia that holds it, and the wheel that has it."""

from __future__ import annotations

from derive.planner.facts import equality_of
from derive.planner.sheet import Sheet


def speed_band(sheet: Sheet) -> None:
    for law in ("mean_of_extremes", "irregularity", "top_speed", "bottom_speed", "tolerance"):
        sheet.use(law)


def inertia(sheet: Sheet) -> None:
    for law in ("energy_band", "energy_between_extremes", "inertia_sum"):
        sheet.use(law)
    sheet.declare("flywheel_needed")
    sheet.procedure(["flywheel_needed"], ["total_inertia", "machine_inertia"], _is_wheel_needed)


def _is_wheel_needed(sheet: Sheet) -> None:
    needed = sheet.value("total_inertia") > sheet.value("machine_inertia")
    text = sheet.say(
        "wheel_needed" if needed else "wheel_not_needed",
        required=equality_of("total_inertia"),
        own=equality_of("machine_inertia"),
    )
    sheet.decide("flywheel_needed", needed, text)


def wheel(sheet: Sheet) -> None:
    sheet.use("diameter")
    if sheet.choice("shape") == "disc":
        for law in ("disc_size", "disc_inertia", "disc_mass"):
            sheet.use(law)


def build(sheet: Sheet) -> None:
    speed_band(sheet)
    inertia(sheet)
    wheel(sheet)


def review(sheet: Sheet) -> None:
    if sheet.values.get("irregularity", 0) > 0.3:
        sheet.warn(sheet.say("wide_band", value=sheet.measure("irregularity")))
