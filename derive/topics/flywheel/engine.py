"""`flywheel.engine`: an engine with no torque diagram, by its power stroke or by Dubbel's rule."""

from __future__ import annotations

from derive.planner.sheet import Formula, Grid, Sheet, label_of
from derive.quantities.reading import read
from derive.topics.flywheel import energy
from derive.topics.flywheel.figures.pulses import draw_power_stroke
from derive.topics.flywheel.working import inner

DUBBEL_CONSTANTS = {"steam": 2.5e6, "otto_4": 1.76e6, "otto_6": 0.72e6, "diesel_4": 2.7e6, "diesel_6": 1.6e6}
_POWER_STROKE = ("stroke_work", "stroke_work_ratio", "peak_torque", "peak_fill", "base_fill", "pulse")


def build(sheet: Sheet) -> None:
    by_rule = sheet.mentions("engine", "dubbel_constant")
    if by_rule:
        _dubbel(sheet)
    if sheet.mentions(*_POWER_STROKE) or not by_rule:
        _power_stroke(sheet)
    energy.build(sheet)


def _power_stroke(sheet: Sheet) -> None:
    sheet.use("stroke_work")
    if sheet.choice("pulse") == "triangle":
        inner(sheet, "excess_share", "excess_share")
        for law in ("triangle_work", "excess_share", "triangle_excess"):
            sheet.use(law)
    sheet.use("peak_fill")
    sheet.use("pulse_excess")
    sheet.convention(sheet.say("pulse_convention"), ["stroke_work"])
    sheet.convention(sheet.say("fills_convention"), ["peak_fill"])
    sheet.convention(sheet.say("base_convention"), ["base_fill"])
    sheet.figure("power_stroke", draw_power_stroke, ["stroke_work", "energy_fluctuation"])


def _dubbel(sheet: Sheet) -> None:
    sheet.use("dubbel")
    sheet.use("dubbel_energy")
    rule = sheet.catalogue.law("dubbel")
    sheet.convention(sheet.say("dubbel_convention", rule=Formula((rule.left, rule.right))), ["dubbel_constant"])
    if (engine := sheet.choice("engine")) and "dubbel_constant" not in sheet.facts:
        kinds = sheet.quantities["engine"].options
        text = sheet.say("dubbel_table", kind=kinds[engine])
        sheet.decide("dubbel_constant", read(DUBBEL_CONSTANTS[engine]), text, ["engine"], looked_up=True)
        if "dubbel_constant" in sheet.asked:
            rows = [[kinds[name], read(constant / 1e6)] for name, constant in DUBBEL_CONSTANTS.items()]
            table = Grid([label_of("engine"), sheet.say("dubbel_in_millions")], rows)
            sheet.convention(sheet.say("dubbel_constants"), ["dubbel_constant"], table)


def review(sheet: Sheet) -> None:
    if sheet.values.get("stroke_work_ratio", 1) < 1 - sheet.tolerance:
        sheet.warn(sheet.say("weak_stroke"))
    energy.review(sheet)
