"""The torques of a machine as they are given: constants, curves and harmonics, of one cylinder or several."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from derive.errors import Refusal
from derive.formulas.polyline import Polyline
from derive.formulas.tree import Operand
from derive.planner.data import Field
from derive.planner.sheet import Sheet
from derive.quantities.measure import Measure
from derive.topics.flywheel.curves import Curve, read_curve, require_in_full
from derive.topics.flywheel.waves import Signal, Wave, summed

MOST_CYLINDERS = 24
MOST_HARMONICS = 24
HIGHEST_ORDER = 24
MOST_WAVES = 48
# How far from a whole number of waves a cycle may be: an order of one third may be typed as 0.333.
_WAVE_SLACK = 2e-3


@dataclass(frozen=True)
class Harmonic:
    """Names on the sheet; a term that is absent is 0."""

    order: str
    sine: Operand
    cosine: Operand

    def wave(self, values: Mapping[str, float]) -> Wave:
        sine, cosine = (values[term] if isinstance(term, str) else 0.0 for term in (self.sine, self.cosine))
        return Wave(values[self.order], sine, cosine)


@dataclass(frozen=True)
class Side:
    """The motor or the load. Without a curve, `key` names its constant part."""

    key: str
    curve: Curve | None
    harmonics: tuple[Harmonic, ...]

    @property
    def varies(self) -> bool:
        return bool(self.curve or self.harmonics)

    def signal(self, values: Mapping[str, float], period: float) -> Signal:
        line = self.curve.line if self.curve else Polyline.constant(values.get(self.key, 0.0), period)
        return Signal(line, tuple(harmonic.wave(values) for harmonic in self.harmonics))


@dataclass(frozen=True)
class Diagram:
    """`motor` is one of `count` cylinders. `phases` names their lags; without it they are evenly spread."""

    motor: Side
    load: Side
    count: int
    phases: tuple[str, ...]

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

    @property
    def is_shifted(self) -> bool:
        return self.count > 1 or bool(self.phases)

    def period(self, values: Mapping[str, float]) -> float:
        return self.curves[0].line.period if self.curves else values["cycle_angle"]

    def lags(self, values: Mapping[str, float]) -> list[float]:
        even = [self.period(values) * place / self.count for place in range(self.count)]
        return [values[phase] for phase in self.phases] or even

    def cylinders(self, values: Mapping[str, float]) -> list[Signal]:
        one = self.motor.signal(values, self.period(values))
        return [one.delayed(lag) for lag in self.lags(values)]

    def torques(self, values: Mapping[str, float]) -> tuple[Signal, Signal]:
        """The whole engine's torque, and the load's. A constant that is not known counts as 0."""
        return summed(self.cylinders(values)), self.load.signal(values, self.period(values))


def read_diagram(sheet: Sheet) -> Diagram:
    require_in_full(sheet, "motor_harmonics", "load_harmonics", "cylinder_phases")
    count, phases = _read_cylinders(sheet)
    motor = _read_side(sheet, "motor", "m", "mean_cylinder_torque" if count > 1 else "")
    load = _read_side(sheet, "load", "r")
    return Diagram(motor, load, count, phases)


def _read_cylinders(sheet: Sheet) -> tuple[int, tuple[str, ...]]:
    lags = sheet.data["cylinder_phases"].items(MOST_CYLINDERS)
    phases = tuple(sheet.new(lag.path, "lag", number, source=lag) for number, lag in enumerate(lags, 1))
    if not phases and not sheet.mentions("cylinders"):
        return 1, ()
    sheet.declare("cylinders")
    if "cylinders" not in sheet.facts:
        if not phases:
            raise Refusal("underdetermined", sheet.say("needs_cylinders"), ["cylinders", "cylinder_phases"])
        sheet.record("cylinders", float(len(phases)), "default", measure=Measure(len(phases)))
    count = round(sheet.value("cylinders"))
    if count > MOST_CYLINDERS:
        phrase = sheet.say("too_many_cylinders", count=sheet.measure("cylinders"), limit=MOST_CYLINDERS)
        raise sheet.data["cylinders"].refusal(phrase)
    if phases and count != len(phases):
        phrase = sheet.say("phases_differ", count=count, listed=len(phases))
        raise Refusal("inconsistent", phrase, ["cylinders", "cylinder_phases"])
    return count, phases


def _read_side(sheet: Sheet, side: str, mark: str, label: str = "") -> Side:
    key = f"{side}_torque"
    curve = read_curve(sheet, key, mark)
    rows = sheet.data[f"{side}_harmonics"].items(MOST_HARMONICS)
    harmonics = tuple(_read_harmonic(sheet, row, f"{mark},{number}") for number, row in enumerate(rows, 1))
    if not curve:
        label = label or (f"mean_{key}" if harmonics else "")
        sheet.new(
            key, key, source=sheet.data[key], label=sheet.say(label) if label else sheet.catalogue.quantity(key).label
        )
    return Side(key, curve, harmonics)


def _read_harmonic(sheet: Sheet, row: Field, index: str) -> Harmonic:
    def term(key: str) -> Operand:
        return sheet.new(row[key].path, key, index, source=row[key]) if row[key] else 0

    row["order"].take()
    order = str(term("order"))
    if sheet.value(order) > HIGHEST_ORDER:
        raise row["order"].refusal(sheet.say("order_too_high", value=sheet.measure(order), limit=HIGHEST_ORDER))
    return Harmonic(order, term("sine"), term("cosine"))


def waves_in_cycle(sheet: Sheet, harmonic: Harmonic) -> int:
    """A harmonic must repeat with the cycle."""
    waves = sheet.value(harmonic.order) * sheet.value("cycle_angle") / math.tau
    order, mentions = sheet.measure(harmonic.order), [harmonic.order.partition(".")[0], "cycle_angle"]
    if round(waves) > MOST_WAVES:
        phrase = sheet.say("too_many_waves", value=order, count=Measure(waves), limit=MOST_WAVES)
        raise Refusal("invalid", phrase, mentions).at(harmonic.order)
    if not round(waves) or abs(waves - round(waves)) > _WAVE_SLACK:
        phrase = sheet.say("broken_wave", value=order, cycle=sheet.measure("cycle_angle"))
        raise Refusal("inconsistent", phrase, mentions).at(harmonic.order)
    return round(waves)
