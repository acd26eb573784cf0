"""Torques that repeat with the angle: their means, their common period, and the energy that they swing."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

from derive.formulas.tree import ONE, ZERO, Node, node
from derive.operators.curves import Column, Curve, CurveLaws, Swing, swing
from derive.operators.evaluation import law_function
from derive.operators.worksheet import Justified, Subject
from derive.planner.sheet import Grid
from derive.text.inline import Math
from derive.topics.drivetrain import reduction, running
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.train import AngleCurve, Axle, Corners, Drum, Machine, ShaftGroup, TorqueTerms

# Over the common period, all curves together.
MOST_CORNERS = 5000
# Beyond this, a result is stated with its method, in place of a table that nobody would read.
MOST_WORKED_POINTS = 12


def curves_of(work: Drive) -> dict[Machine, AngleCurve]:
    return {machine: machine.law for machine in work.train.machines if isinstance(machine.law, AngleCurve)}


def mean_speed(work: Drive, shaft: Axle) -> Node:
    own, speed = work.train.mean_speed or (shaft, ZERO)
    return speed if shaft is own else reduction.shaft_speed(work, shaft, reduction.reference_speed(work, own, speed))


def _height(work: Drive, start: Node, end: Node) -> Node:
    ends = {"start_torque": start, "end_torque": end}
    return start if start == end else work.expression("trapezium", ends, start_angle=0, end_angle=1)


def curve_mean(work: Drive, machine: Machine, curve: AngleCurve) -> Node:
    """Of the torque, or of the power if that is what the curve gives."""
    like = "mean_power" if curve.is_power else "mean_torque"
    stretches = [(a, b) for a, b in pairwise(curve.points) if a[0] != b[0] and (a[1], b[1]) != (ZERO, ZERO)]
    heights = [_height(work, a[1], b[1]) for a, b in stretches]
    widths, period = [b[0] - a[0] for a, b in stretches], curve.points[-1][0]
    if len(stretches) <= MOST_WORKED_POINTS:
        known = {"torque_scale": curve.scale, "period": period}
        return work.find("curve_mean", known, about=machine, like=like, height=heights, width=widths)
    numbers = {"height": list(map(work.number, heights)), "width": list(map(work.number, widths))}
    value = law_function(work.sheet, "curve_mean")(torque_scale=1, period=work.number(period), **numbers)
    needs = [name for point in curve.points for tree in point for name in tree.names]
    mean = work.state(like if curve.scale == ONE else "mean_multiple", value, work.say("long_mean"), needs, machine)
    return work.find("curve_mean", about=machine, torque_scale=curve.scale, height=[mean], width=[ONE], period=ONE)


def mean_torque(work: Drive, machine: Machine) -> Node:
    law = machine.law
    if isinstance(law, AngleCurve):
        mean = work.once((curve_mean, machine), lambda: curve_mean(work, machine, law))
        if not law.is_power:
            return mean
        return work.find("power", about=machine, like="mean_torque", power=mean, speed=mean_speed(work, machine.shaft))
    if isinstance(law, (TorqueTerms, Drum)) and (terms := reduction.own_terms(work, machine)).is_constant:
        return terms.constant
    at = running.turning_at(work, ShaftGroup(work.train.shafts, (machine,)), mean_speed(work, work.train.reference))
    return running.machine_torque(work, machine, at)


def reduced_mean(work: Drive, machine: Machine) -> Node:
    known = reduction.factors(work, machine.shaft) | {"torque": mean_torque(work, machine)}
    curve = curves_of(work).get(machine)
    if curve and work.sheet.slipped("work_over_own_period"):
        first = next(iter(curves_of(work).values()))
        known |= {"torque": known["torque"] * curve.points[-1][0] / first.points[-1][0], "speed_factor": ONE}
    return work.find("reduced_torque", known, about=machine, like="reduced_mean" if curve else "")


def _reduced_period(work: Drive, machine: Machine, curve: AngleCurve) -> Node:
    known = {"point_angle": curve.points[-1][0], "speed_factor": reduction.factor(work, machine.shaft)}
    return work.find("reduced_angle", known, about=machine, like="reduced_period")


def common_period(work: Drive) -> Node:
    """At the reference shaft."""
    if not (curves := curves_of(work)):
        raise work.unphysical("nothing_repeats", "period", "torque")
    periods = [_reduced_period(work, *each) for each in curves.items()]
    sizes = [work.number(period) / work.number(periods[0]) for period in periods]
    ratios = [Fraction(size).limit_denominator(MOST_CORNERS) for size in sizes]
    too_long = work.invalid("period_too_long", "speed_ratio", "stages", "torque", limit=MOST_CORNERS)
    if not all(ratio > 0 and math.isclose(ratio, x, rel_tol=1e-9) for ratio, x in zip(ratios, sizes, strict=True)):
        raise too_long
    counts = [int(math.lcm(*(each.numerator for each in ratios)) / ratio) for ratio in ratios]
    cycles = dict(zip(curves, counts, strict=True))
    if sum(count * len(curves[machine].points) for machine, count in cycles.items()) > MOST_CORNERS:
        raise too_long
    fitted = [work.say("cycles" if n > 1 else "one_cycle", count=n, of=each.of) for each, n in cycles.items()]
    note = work.note(work.say("periods_fit", cycles=fitted), needs=[name for each in periods for name in each.names])
    fewest = counts.index(min(counts))
    if len(curves) > 1 and counts[fewest] == 1:
        work.sheet.attach(note, periods[fewest].names)
    return work.find("common_period", because=[note], repeats=counts[fewest], reduced_period=periods[fewest])


def _reduced_corners(work: Drive, machine: Machine, curve: AngleCurve) -> Corners:
    """As the reference shaft feels them: worked in a table, or left as formulas if there are many."""
    scales, step, points = reduction.factors(work, machine.shaft), work.step((Grid, machine)), []
    first = {tree: number for number, point in reversed(list(enumerate(curve.points))) for tree in point}

    def reduced(law: str, typed: Node, **known: Node) -> Node:
        if len(curve.points) > MOST_WORKED_POINTS:
            return work.expression(law, scales, known, slips=True)
        return work.find(law, scales, known, about=Subject(f"{machine.mark},{first[typed]}", machine.of), step=step)

    for x, y in curve.points:
        torque = y * curve.scale
        if curve.is_power:
            torque = work.expression("power", power=y, speed=mean_speed(work, machine.shaft))
        points.append((reduced("reduced_angle", x, point_angle=x), reduced("reduced_torque", y, torque=torque)))
    key = "of_power" if curve.is_power else "scaled" if scales["speed_factor"] == ONE else "reduced"
    step.text, heads = work.say(f"corners_{key}", of=machine.of), [work.say("point_head"), Math(r"\theta'"), Math("M'")]
    step.grid = Grid(heads, [[number, *map(work.shown, each)] for number, each in enumerate(points)])
    return tuple(points)


def _column(work: Drive, machine: Machine, whole: Node) -> tuple[Column, float]:
    """The machine's reduced torque against the angle of the reference shaft, and the angle that its cycles span."""
    letter, head = "motor_torque" if machine.drives else "load_torque", Math(f"M'_{{{machine.mark}}}")
    if not isinstance(machine.law, AngleCurve):
        work.number(mean := reduced_mean(work, machine))
        return Column(mean, letter, head), work.number(whole)
    corners = _reduced_corners(work, machine, machine.law)
    *_, (own, _) = [(work.number(x), work.number(y)) for x, y in corners]
    count = round(span / own) if (span := work.number(whole)) > 0 < own else 0
    # Only a student's own period, in a replay, can fail to fit. Where it comes near, the cycles are spaced out over it.
    if not 0 < count * len(corners) <= MOST_CORNERS:
        raise work.unphysical("period_misfits", "period", of=machine.of)
    if not math.isclose(count * own, span):
        corners = tuple((x + whole * cycle / count, y) for cycle in range(count) for x, y in corners)
        span = work.number(corners[-1][0])
    curve = Curve.through(work.sheet, CurveLaws(work.sheet, "torque"), corners, machine.name)
    return Column(curve, letter, head, machine.the), span


def levels(work: Drive) -> tuple[Swing, Sequence[Column]]:
    def found() -> tuple[Swing, Sequence[Column]]:
        sheet, whole = work.sheet, common_period(work)
        columns, spans = zip(*(_column(work, machine, whole) for machine in work.train.machines), strict=True)
        rows = {"most_rows": 0} if sheet.is_trial else {}
        return swing(sheet, CurveLaws(sheet, "torque"), "net_torque", columns, spans[0], whole.names, **rows), columns

    return work.once(Swing, found)


def energy_swing(work: Drive) -> Justified:
    """At the reference shaft."""
    if not curves_of(work):
        return Justified(ZERO, work.remark("even_torques"))
    found, _ = levels(work)
    ends = {"highest_level": node(found.highest), "lowest_level": node(found.lowest)}
    return Justified(work.find("energy_spread", ends, because=found.because, keep=True))
