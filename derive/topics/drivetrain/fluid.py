"""A fluid coupling or torque converter between the two sides of a train."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import partial

from derive.formulas.tree import ONE, ZERO, Node
from derive.operators.evaluation import last_fall, law_function
from derive.operators.phases.powers import PowerSum, just_past
from derive.operators.worksheet import Reasons, Subject
from derive.planner.sheet import Formula, Grid
from derive.quantities.measure import Measure
from derive.quantities.units import unit
from derive.text.inline import Math
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.balance import SPEED, NetTorque, nets, root_of, side_torque
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.reduction import RPM
from derive.topics.drivetrain.running import RunningPoint, run_of, stretch_notes, turning_at
from derive.topics.drivetrain.train import DRIVEN, DRIVING, SIDES, Corners, FluidUnit

_SCAN_STEPS, _HIGH_SLIP = 80, 0.15
_ENTRIES = ("low_abscissa", "low_value", "high_abscissa", "high_value")


@dataclass(frozen=True)
class FluidPoint:
    """The unit at one speed ratio. `sides` are the two groups that it joins."""

    ratio: Node
    multiplier: Node
    input_torque: Node
    output_torque: Node
    sides: tuple[RunningPoint, ...]


def _stretch(places: list[float], x: float) -> slice:
    start = bisect_right(places[1:-1], x)
    return slice(start, start + 2)


class FluidMatch:
    """The unit and both sides in plain numbers, to search for the speed ratio and to draw."""

    def __init__(self, work: Drive, fluid: FluidUnit) -> None:
        self.is_converter, self.law = bool(fluid.torque_ratio), partial(law_function, work.sheet, slips=False)
        self.torques = [(work.number(x), work.number(y)) for x, y in fluid.torque]
        self.multipliers = [(work.number(x), work.number(y)) for x, y in fluid.torque_ratio]
        self.test_speed, self.unscaled = work.number(fluid.test_speed), work.sheet.slipped("fluid_table_unscaled")
        self.sides = [nets(work, work.train.part(work.train.whole, side)) for side in SIDES]
        if (holder := work.train.whole.holder) and work.train.side(holder.shaft) == DRIVEN:
            raise work.invalid("held_output", "motors", "speed")
        self.held = work.number(reduction.held_speed(work, holder)) if holder else None

    def across(self, ratio: float) -> float:
        """Where the table of torques is entered."""
        return ratio if self.is_converter else float(self.law("slip")(fluid_ratio=ratio))

    def _read_off(self, points: list[tuple[float, float]], x: float) -> float:
        low, high = points[_stretch([place for place, _ in points], x)]
        return float(self.law("table_reading")(abscissa=x, **dict(zip(_ENTRIES, (*low, *high), strict=True))))

    def absorbed(self, ratio: float) -> PowerSum:
        """The input torque against the input speed."""
        tabled = max(0.0, self._read_off(self.torques, self.across(ratio)))
        if self.unscaled:
            return PowerSum(tabled)
        size = self.law("fluid_constant")(tabled_torque=tabled, test_speed=self.test_speed)
        return PowerSum(square=self.law("fluid_torque")(fluid_constant=size, input_speed=1))

    def input_point(self, ratio: float) -> tuple[NetTorque, float] | None:
        """The fastest stable speed at which the driving side carries the unit."""
        for net in reversed(self.sides[DRIVING]):
            left = net.rate - self.absorbed(ratio)
            for speed in [self.held] if self.held else reversed(left.roots()):
                if net.span[0] < speed <= just_past(net.span[1], True) and (self.held or left.gradient(speed) < 0):
                    return net, speed
        return None

    def tried(self, ratio: float) -> tuple[float, float, float, float] | None:
        """The speeds of the input and the output, the torque that is delivered, and the one that the load takes."""
        if not (point := self.input_point(ratio)):
            return None
        output = self.law("fluid_ratio")(fluid_ratio=ratio, input_speed=point[1])
        multiplier = self._read_off(self.multipliers, ratio) if self.is_converter else 1
        delivered = self.law("output_torque")(multiplier=multiplier, input_torque=self.absorbed(ratio)(point[1]))
        load = next(net.rate for net in self.sides[DRIVEN] if output <= net.span[1])
        return point[1], output, delivered, -load(max(output, 1e-9 * bool(load.inverse)))

    def surplus(self, ratio: float) -> float | None:
        """What the unit delivers less what the load takes, as a share of the two."""
        trial = self.tried(ratio)
        return (trial[2] - trial[3]) / (max(map(abs, trial[2:])) or 1) if trial else None

    def speed_ratio(self) -> float | None:
        """The largest at which the output meets the load; 0 if the load always wins, and None if it never does."""
        corners = {self.across(x) for x, _ in (*self.torques, *self.multipliers) if 0 < x < 1}
        steps = {step / _SCAN_STEPS for step in range(_SCAN_STEPS + 1)} | {1 - 10.0**-power for power in (3, 6, 9)}
        root = last_fall(self.surplus, steps | corners)
        return root if root is not None else 0.0 if (self.surplus(0.0) or 0) <= 0 else None


def match(work: Drive, fluid: FluidUnit) -> FluidMatch:
    return work.once(FluidMatch, lambda: FluidMatch(work, fluid))


def _interpolated(work: Drive, table: Corners, across: Node, about: Subject, like: str) -> Node:
    x = work.number(across)
    low, high = table[_stretch([work.number(place) for place, _ in table], x)]
    for corner, value in (low, high):
        if work.number(corner) == x or work.number(low[1]) == work.number(high[1]):
            return value
    entries = dict(zip(_ENTRIES, (*low, *high), strict=True))
    return work.find("table_reading", entries, about=about, like=like, abscissa=across)


def _at_ratio(work: Drive, fluid: FluidUnit, ratio: Node, because: Reasons) -> FluidPoint:
    about, whole = Subject("0" if ratio == ZERO else ""), work.train.whole
    if not (found := match(work, fluid).input_point(work.number(ratio))):
        raise work.unphysical("fluid_stalls_motor", "motors", "torque", fluid.name)
    net, value = found
    across = ratio if fluid.torque_ratio else work.find("slip", fluid_ratio=ratio)
    tabled = _interpolated(work, fluid.torque, across, about, "tabled_torque")
    multiplier = _interpolated(work, fluid.torque_ratio, ratio, about, "multiplier") if fluid.torque_ratio else ONE
    if match(work, fluid).unscaled:
        terms, size = net.terms._replace(constant=net.terms.constant - tabled), ZERO
    else:
        test = {"tabled_torque": tabled, "test_speed": fluid.test_speed}
        size = work.find("fluid_constant", test, about=about, because=because)
        terms = net.terms._replace(curvature=-(size - net.terms.curvature))
    if whole.holder:
        speed = run_of(work, whole).speed
    else:
        absorbed = work.expression("fluid_torque", fluid_constant=size, input_speed=SPEED)
        text = work.say("input_balance", equation=Formula((reduction.at_speed(work, net.terms, SPEED), absorbed)))
        speed = root_of(work, terms, value, about, "input_speed", (net.note, *because), text)
    taken = work.find("fluid_torque", about=about, fluid_constant=size, input_speed=speed) if size != ZERO else tabled
    given = work.find("output_torque", about=about, multiplier=multiplier, input_torque=taken)
    output = work.find("fluid_ratio", fluid_ratio=ratio, input_speed=speed)
    regime = replace(net.regime, group=replace(net.regime.group, push=-taken))
    driving = RunningPoint(regime, speed, (*because, *stretch_notes(work, regime, speed)))
    driven = turning_at(work, work.train.part(whole, DRIVEN), output, because)
    return FluidPoint(ratio, multiplier, taken, given, (driving, driven))


def stall_point(work: Drive, fluid: FluidUnit) -> FluidPoint:
    return _at_ratio(work, fluid, ZERO, work.remark("output_held" if fluid.torque_ratio else "runner_held"))


def _trials(work: Drive, found: FluidMatch, ratio: float) -> Grid:
    """Round values of the speed ratio that close in on this one."""
    rounded = sorted({turn(ratio * parts) / parts for parts in (10, 100) for turn in (math.floor, math.ceil)})
    units, heads = (RPM, RPM, unit("N*m"), unit("N*m")), ("input", "output", "delivered", "taken")
    rows = [[Measure(x).in_full(), *map(Measure, trial, units)] for x in rounded if (trial := found.tried(x))]
    return Grid([Math(r"\nu"), *(work.say(f"trial_{key}") for key in heads)], rows)


def fluid_point(work: Drive, fluid: FluidUnit) -> FluidPoint:
    return work.once(FluidPoint, lambda: _operating_point(work, fluid, match(work, fluid)))


def _operating_point(work: Drive, fluid: FluidUnit, found: FluidMatch) -> FluidPoint:
    if (value := found.speed_ratio()) is None:
        raise work.unphysical("fluid_never_loaded", "loads", "torque", fluid.name)
    if value:
        tables = [name for point in (*fluid.torque, *fluid.torque_ratio) for tree in point for name in tree.names]
        text = work.say("held_search" if found.held else "fluid_search" if fluid.torque_ratio else "coupling_search")
        trials = work.note(text, _trials(work, found, value), needs=tables)
        point = _at_ratio(work, fluid, work.state("fluid_ratio", value, work.say("last_trial"), [trials]), ())
    else:
        point = stall_point(work, fluid)
    if not found.torques[0][0] <= found.across(value) <= found.torques[-1][0]:
        work.warn("warn_table_extended")
    if not fluid.torque_ratio and value and found.across(value) > _HIGH_SLIP:
        work.warn("warn_high_slip", slip=Measure(found.across(value), unit("%")))
    driven = point.sides[DRIVEN]
    text = work.say("fluid_short_of_power")
    if value or not found.sides[DRIVEN][0].rate.inverse:
        load, output = work.quote(side_torque(work, driven.regime, DRIVEN, driven.speed)), point.output_torque
        text = work.say("fluid_balances" if value else "fluid_stalled", output=work.quote(output), load=load)
    check = work.note(text, needs=stretch_notes(work, driven.regime, driven.speed) if value else ())
    return replace(point, sides=tuple(replace(side, because=(*side.because, check)) for side in point.sides))
