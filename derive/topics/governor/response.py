"""Governor and engine together: Tolle's optimum, the dashpot that stops hunting, and the servo."""

from __future__ import annotations

from derive.planner.facts import Formula, equality_of
from derive.planner.sheet import Sheet
from derive.relations.quantity import Range
from derive.topics.governor import loop_figures
from derive.topics.governor.positions import count_whole_balls, loaded

_TOLLE_START_TIMES = (3.0, 20.0)


def build(sheet: Sheet) -> None:
    governor = loaded(sheet, bare_by_default=True)
    sheet.new("sleeve_force", "sleeve_force", label=sheet.say("mean_force"))
    sheet.new("mean_speed", "mean_speed", label=sheet.say("engine_speed"), symbol=r"\omega")
    sheet.new("irregularity", "irregularity", range=Range(0, 2))
    for law in ("mean_sleeve_force", "reduced_mass", "reduced_stroke", "start_time", "rim_start_time", "tolle"):
        governor.use(law)
    tolle = sheet.catalogue.law("tolle")
    rule = sheet.say("tolle_convention", rule=Formula((tolle.left, tolle.right)))
    sheet.convention(rule, when=["tolle_factor"])
    if "start_time" in sheet.asked:
        sheet.convention(sheet.say("start_time_convention"), when=["start_time"])
    count_whole_balls(sheet)
    _hunting(sheet)
    _servo(sheet)
    sheet.figure("control_loop", loop_figures.direct_loop, when=["min_damping"])
    sheet.figure("load_step", loop_figures.load_step, when=["min_damping"])
    sheet.figure("servo_loop", loop_figures.servo_loop, when=["servo_bore", "valve_force"])


def _hunting(sheet: Sheet) -> None:
    sheet.use("min_damping")
    options = sheet.catalogue.quantity("verdict").options
    sheet.new("verdict", "verdict", options={word: options[word] for word in ("stable", "unstable")})
    sheet.declare("damping")
    sheet.procedure(["verdict"], ["damping", "min_damping"], _judge_dashpot)
    sheet.convention(sheet.say("linear_convention"), when=["min_damping"])


def _exceeds(value: float, limit: float) -> bool:
    """A value that meets its limit exactly must not pass it by a rounding error."""
    return value > limit * (1 + 1e-12)


def _judge_dashpot(sheet: Sheet) -> None:
    is_enough = _exceeds(sheet.value("damping"), sheet.value("min_damping"))
    sides = {"damping": equality_of("damping"), "least": equality_of("min_damping")}
    text = sheet.say("damped_enough" if is_enough else "hunts", **sides)
    sheet.decide("verdict", "stable" if is_enough else "unstable", text)


def _servo(sheet: Sheet) -> None:
    sheet.declare("valve_force", "friction", "max_insensitivity", "servo_needed")
    if sheet.mentions("valve_force", "friction"):
        sheet.default("friction", 0)
        if not sheet.mentions("servo_bore"):
            sheet.default("valve_force", 0)
    for law in ("valve_insensitivity", "band_with_friction", "servo_bore"):
        sheet.use(law)
    sheet.procedure(["servo_needed"], ["insensitivity", "max_insensitivity"], _judge_drive)
    if sheet.mentions("valve_force", "friction"):
        sheet.convention(sheet.say("valve_convention"), when=["insensitivity"])


def _judge_drive(sheet: Sheet) -> None:
    is_needed = _exceeds(sheet.value("insensitivity"), sheet.value("max_insensitivity"))
    sides = {"value": equality_of("insensitivity"), "limit": equality_of("max_insensitivity")}
    sheet.decide("servo_needed", is_needed, sheet.say("needs_servo" if is_needed else "needs_no_servo", **sides))


def review(sheet: Sheet) -> None:
    shortest, longest = _TOLLE_START_TIMES
    if sheet.mentions("optimum_irregularity") and not shortest <= sheet.values.get("start_time", shortest) <= longest:
        sheet.warn(sheet.say("odd_start_time", value=sheet.measure("start_time")))
