"""The torques of a machine as they are given: constants, curves and harmonics, of one cylinder or several."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from derive.errors import Refusal
from derive.formulas.tree import Operand
from derive.operators.curves import Curve, CurveLaws, Harmonic, Polyline, Signal, Wave, read_curve, require_in_full
from derive.operators.evaluation import LawFunction, law_function
from derive.planner.sheet import Field, Sheet
from derive.quantities.measure import Measure

MOST_CYLINDERS = 24
MOST_HARMONICS = 24
HIGHEST_ORDER = 24


@dataclass(frozen=True)
class MachineTorque:
    """The motor's or the load's. Without a curve, `key` names its constant part."""

    key: str
    curve: Curve | None
    harmonics: tuple[Harmonic, ...]
    waves: tuple[Wave, ...]

    @property
    def varies(self) -> bool:
        return bool(self.curve or self.harmonics)


@dataclass(frozen=True)
class TorqueDiagram:
    """`motor` is one of `count` cylinders. `phases` names their lags; without it they are evenly spread."""

    laws: CurveLaws
    motor: MachineTorque
    load: MachineTorque
    count: int
    phases: tuple[str, ...]
    firing_interval: LawFunction

    @property
    def curves(self) -> list[Curve]:
        return [side.curve for side in (self.motor, self.load) if side.curve]

    @property
    def harmonics(self) -> tuple[Harmonic, ...]:
        return self.motor.harmonics + self.load.harmonics

    @property
    def varies(self) -> bool:
        return self.motor.varies or self.load.varies

    @property
    def is_even(self) -> bool:
        return self.count > 1 and not self.phases

    def period(self, values: Mapping[str, float]) -> float:
        return self.curves[0].line.period if self.curves else values["cycle_angle"]

    def lags(self, values: Mapping[str, float]) -> list[float]:
        interval = self.firing_interval(cycle_angle=self.period(values), cylinders=self.count)
        return [values[phase] for phase in self.phases] or [place * interval for place in range(self.count)]

    def signal(self, side: MachineTorque, values: Mapping[str, float]) -> Signal:
        """A constant that is not known counts as 0."""
        level = Polyline.constant(values.get(side.key, 0.0), self.period(values), self.laws)
        return Signal(side.curve.line if side.curve else level, side.waves)


def read_diagram(sheet: Sheet) -> TorqueDiagram:
    require_in_full(sheet, "motor_harmonics", "load_harmonics", "cylinder_phases")
    count, phases = _read_cylinders(sheet)
    motor = _read_side(sheet, "motor", "m", "mean_cylinder_torque" if count > 1 else "")
    load, interval = _read_side(sheet, "load", "r"), law_function(sheet, "firing_interval")
    return TorqueDiagram(CurveLaws(sheet, "crank_torque"), motor, load, count, phases, interval)


def _read_cylinders(sheet: Sheet) -> tuple[int, tuple[str, ...]]:
    lags = sheet.data["cylinder_phases"].items(MOST_CYLINDERS)
    phases = tuple(sheet.new(lag.path, "lag", number, source=lag) for number, lag in enumerate(lags, 1))
    if not phases and not sheet.mentions("cylinders"):
        return 1, ()
    sheet.declare("cylinders")
    if not sheet.is_known("cylinders"):
        if not phases:
            raise Refusal("underdetermined", sheet.say("needs_cylinders"), ["cylinders", "cylinder_phases"])
        sheet.assume("cylinders", Measure(float(len(phases))))
    count = round(sheet.value("cylinders"))
    if count > MOST_CYLINDERS:
        phrase = sheet.say("too_many_cylinders", count=sheet.measure("cylinders"), limit=MOST_CYLINDERS)
        raise sheet.data["cylinders"].refusal(phrase)
    if phases and count != len(phases):
        phrase = sheet.say("phases_differ", count=count, listed=len(phases))
        raise Refusal("inconsistent", phrase, ["cylinders", "cylinder_phases"])
    return count, phases


def _read_side(sheet: Sheet, side: str, mark: str, label: str = "") -> MachineTorque:
    key = f"{side}_torque"
    curve = read_curve(sheet, CurveLaws(sheet, "crank_torque", {"y": key}), key, mark, from_zero=True)
    rows = sheet.data[f"{side}_harmonics"].items(MOST_HARMONICS)
    is_alone = len(rows) == 1 and not (sheet.data["motor_harmonics"] and sheet.data["load_harmonics"])
    is_alone = is_alone and not sheet.mentions("cylinders") and not sheet.data["cylinder_phases"]
    harmonics = tuple(_read_harmonic(sheet, row, "" if is_alone else f"{mark},{n}") for n, row in enumerate(rows, 1))
    if not curve:
        label = label or (f"mean_{key}" if harmonics else "")
        worded = sheet.say(label) if label else sheet.catalogue.quantity(key).label
        symbol = rf"\bar{{M}}_{{{mark}}}" if harmonics else sheet.catalogue.quantity(key).symbol
        sheet.new(key, key, source=sheet.data[key], label=worded, symbol=symbol)
    return MachineTorque(key, curve, harmonics, tuple(harmonic.wave(sheet) for harmonic in harmonics))


def _read_harmonic(sheet: Sheet, row: Field, index: str) -> Harmonic:
    def term(key: str) -> Operand:
        return sheet.new(row[key].path, key, index, source=row[key]) if row[key] else 0

    row["order"].take()
    order = str(term("order"))
    if sheet.value(order) > HIGHEST_ORDER:
        raise row["order"].refusal(sheet.say("order_too_high", value=sheet.measure(order), limit=HIGHEST_ORDER))
    return Harmonic(order, term("sine"), term("cosine"))
