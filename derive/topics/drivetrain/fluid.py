"""A fluid coupling or torque converter between the two sides of a train."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from itertools import pairwise

from derive.formulas.tree import ONE, ZERO, Node
from derive.planner.facts import Formula, Grid
from derive.planner.search import bracketed
from derive.quantities.measure import Measure
from derive.text.inline import Math
from derive.topics.drivetrain.balance import SPEED, Net, at_speed, nets, reduced_laws, root_of, side_torque
from derive.topics.drivetrain.polynomials import Torque, just_past
from derive.topics.drivetrain.regimes import regime_at, whole
from derive.topics.drivetrain.running import Running, stretch_notes
from derive.topics.drivetrain.train import DRIVEN, DRIVING, FluidUnit, Point
from derive.topics.drivetrain.work import PERCENT, RPM, TORQUE, Tag, Work

_SCAN_STEPS = 80
_HIGH_SLIP = 0.15


@dataclass(frozen=True)
class FluidPoint:
    """The unit at one speed ratio. `sides` are the two groups that it joins."""

    ratio: Node
    multiplier: Node
    input_torque: Node
    output_torque: Node
    sides: tuple[Running, Running]


def _stretch(points: list[tuple[float, float]], x: float) -> int:
    return bisect_right([each for each, _ in points[1:-1]], x)


def _read_off(points: list[tuple[float, float]], x: float) -> float:
    (x0, y0), (x1, y1) = points[_stretch(points, x) :][:2]
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


class Match:
    """The unit and both sides in plain numbers, to search for the speed ratio and to draw."""

    def __init__(self, work: Work, unit: FluidUnit) -> None:
        self.is_converter = bool(unit.torque_ratio)
        self.torques, self.multipliers = (
            [(work.number(x), work.number(y)) for x, y in table] for table in (unit.torque, unit.torque_ratio)
        )
        self.test_speed = work.number(unit.test_speed)
        self.unscaled = work.sheet.slipped("fluid_table_unscaled")
        self.sides = [list(nets(work, whole(work.train).part(work.train, side))) for side in (DRIVING, DRIVEN)]

    def absorbed(self, ratio: float) -> Torque:
        """The input torque against the input speed."""
        tabled = max(0.0, _read_off(self.torques, ratio if self.is_converter else 1 - ratio))
        return Torque(tabled) if self.unscaled else Torque(curvature=tabled / self.test_speed**2)

    def input_point(self, ratio: float) -> tuple[Net, float] | None:
        """The fastest stable speed at which the driving side carries the unit."""
        for net in reversed(self.sides[DRIVING]):
            left = net.torque - self.absorbed(ratio)
            for speed in reversed(left.roots()):
                if net.regime.low.speed < speed <= just_past(net.regime.high.speed, True) and left.gradient(speed) < 0:
                    return net, speed
        return None

    def delivered(self, ratio: float, speed: float) -> float:
        """The output torque at this input speed."""
        return self.absorbed(ratio)(speed) * (_read_off(self.multipliers, ratio) if self.is_converter else 1)

    def resisting(self, speed: float) -> float:
        net = next(net for net in self.sides[DRIVEN] if speed <= net.regime.high.speed)
        return -net.torque(max(speed, 1e-9 * bool(net.torque.power)))

    def surplus(self, ratio: float) -> float | None:
        """What the unit delivers less what the load takes, as a share of the two."""
        point = self.input_point(ratio)
        if not point:
            return None
        delivered, taken = self.delivered(ratio, point[1]), self.resisting(ratio * point[1])
        return (delivered - taken) / (max(abs(delivered), abs(taken)) or 1)

    def speed_ratio(self) -> float | None:
        """The largest at which the output meets the load; 0 if the load always wins, and None if it never does."""
        corners = [x if self.is_converter else 1 - x for x, _ in (*self.torques, *self.multipliers)]
        steps = {step / _SCAN_STEPS for step in range(_SCAN_STEPS + 1)} | {1 - 10.0**-power for power in (3, 6, 9)}
        ratios = sorted(steps | {x for x in corners if 0 < x < 1}, reverse=True)
        samples = ((ratio, value) for ratio in ratios if (value := self.surplus(ratio)) is not None)
        for (high, at_high), (low, at_low) in pairwise(samples):
            if abs(at_high) < 1e-12:
                return high
            if at_high < 0 < at_low and (root := bracketed(self.surplus, low, high)) is not None:
                return root
        return 0.0 if (self.surplus(0.0) or 0) <= 0 else None


def match(work: Work) -> Match:
    unit = work.train.fluid_unit
    assert unit
    return work.once("match", lambda: Match(work, unit))


def slip(work: Work, ratio: Node) -> Node:
    return work.find(Tag(ratio.name), "slip", fluid_ratio=ratio)


def _interpolated(work: Work, table: tuple[Point, ...], across: Node, tag: Tag) -> Node:
    x = work.number(across)
    numbers = [(work.number(each), 0.0) for each, _ in table]
    (x0, y0), (x1, y1) = table[_stretch(numbers, x) :][:2]
    for corner, value in ((x0, y0), (x1, y1)):
        if work.number(corner) == x or work.number(y0) == work.number(y1):
            return value
    return work.find(
        tag, "interpolation", abscissa=across, low_abscissa=x0, high_abscissa=x1, low_value=y0, high_value=y1
    )


def _at_ratio(work: Work, unit: FluidUnit, ratio: Node, because: tuple[str, ...]) -> FluidPoint:
    key, mark = ratio.name, "0" if ratio == ZERO else ""
    found = match(work).input_point(work.number(ratio))
    if not found:
        raise work.refusal("fluid_stalls_motor", "motors", "torque", unit.name)
    net, value = found
    across = ratio if unit.torque_ratio else slip(work, ratio)
    tabled = _interpolated(work, unit.torque, across, Tag(key, mark, like="tabled_torque"))
    multiplier = (
        _interpolated(work, unit.torque_ratio, ratio, Tag(key, mark, like="multiplier")) if unit.torque_ratio else ONE
    )
    if match(work).unscaled:
        terms, size = replace(net.terms, constant=net.terms.constant - tabled), ZERO
    else:
        scales = {"tabled_torque": tabled, "test_speed": unit.test_speed}
        size = work.find(Tag(key, mark), "fluid_constant", scales, because=because)
        terms = replace(net.terms, curvature=-(size - net.terms.curvature))
    equation = Formula((at_speed(net.terms, SPEED), size * SPEED**2))
    text = work.say("input_balance", equation=equation)
    torque = net.torque - match(work).absorbed(work.number(ratio))
    speed = root_of(
        work, terms, torque, value, Tag(key, mark, like="input_speed"), because=[net.note, *because], step=text
    )
    taken = (
        work.find(Tag(key, mark), "fluid_torque", fluid_constant=size, input_speed=speed) if size != ZERO else tabled
    )
    given = work.find(Tag(key, mark), "output_torque", multiplier=multiplier, input_torque=taken)
    output = work.find(Tag(key), "fluid_ratio", fluid_ratio=ratio, input_speed=speed)
    driven = regime_at(work, whole(work.train).part(work.train, DRIVEN), work.number(output))
    driving = Running(net.regime, speed, (*because, *stretch_notes(work, net.regime, speed)))
    return FluidPoint(ratio, multiplier, taken, given, (driving, Running(driven, output, because)))


def stall_point(work: Work, unit: FluidUnit) -> FluidPoint:
    held = work.note("held", work.say("output_held" if unit.torque_ratio else "runner_held"))
    return work.once("stall", lambda: _at_ratio(work, unit, ZERO, (held,)))


def fluid_point(work: Work, unit: FluidUnit) -> FluidPoint:
    return work.once("fluid", lambda: _operating_point(work, unit))


def _trials(work: Work, ratio: float) -> Grid:
    """Round values of the speed ratio that close in on this one."""
    found, rows = match(work), []
    rounded = {turn(ratio * parts) / parts for parts in (10, 100) for turn in (math.floor, math.ceil)}
    for trial in sorted(rounded):
        if point := found.input_point(trial):
            speeds = (Measure(speed, RPM) for speed in (point[1], trial * point[1]))
            torques = found.delivered(trial, point[1]), found.resisting(trial * point[1])
            rows.append([Measure(trial).in_full(), *speeds, *(Measure(torque, TORQUE) for torque in torques)])
    heads = (work.say(f"trial_{key}") for key in ("input", "output", "delivered", "taken"))
    return Grid([Math(r"\nu"), *heads], rows)


def _offer_check(work: Work, point: FluidPoint) -> None:
    """The driving side must give the torque that the unit takes in."""
    side = point.sides[DRIVING]
    driving, resisting = reduced_laws(work, side.regime)
    if driving:
        given, taken = (sum((at_speed(terms, side.speed) for terms in laws), ZERO) for laws in (driving, resisting))
        totals = {"driving_total": given, "resisting_total": taken + point.input_torque}
        work.offer_check(driving[0].constant, "torque_balance", **totals)


def _operating_point(work: Work, unit: FluidUnit) -> FluidPoint:
    value = match(work).speed_ratio()
    if value is None:
        raise work.refusal("fluid_never_loaded", "loads", "torque", unit.name)
    if value:
        tables = [name for point in (*unit.torque, *unit.torque_ratio) for tree in point for name in tree.names]
        text = work.say("fluid_search" if unit.torque_ratio else "coupling_search")
        trials = work.note("trials", text, _trials(work, value), needs=tables)
        ratio = work.state(Tag("", like="fluid_ratio"), value, work.say("last_trial"), [trials])
        point = _at_ratio(work, unit, ratio, ())
    else:
        point = stall_point(work, unit)
    across = value if unit.torque_ratio else 1 - value
    if not match(work).torques[0][0] <= across <= match(work).torques[-1][0]:
        work.warn("warn_table_extended")
    if not unit.torque_ratio and value and across > _HIGH_SLIP:
        work.warn("warn_high_slip", slip=Measure(across, PERCENT))
    driven = point.sides[DRIVEN]
    if value or not match(work).sides[DRIVEN][0].torque.power:
        load = work.quote(side_torque(work, driven.regime, DRIVEN, driven.speed))
        text = work.say(
            "fluid_balances" if value else "fluid_stalled", output=work.quote(point.output_torque), load=load
        )
    else:
        text = work.say("fluid_short_of_power")
    check = work.note("fluid_check", text, needs=stretch_notes(work, driven.regime, driven.speed) if value else ())
    _offer_check(work, point)
    driving, driven = (replace(side, because=(*side.because, check)) for side in point.sides)
    return replace(point, sides=(driving, driven))
