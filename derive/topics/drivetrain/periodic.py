"""Torques that repeat with the angle: their means, their common period, and their diagram over it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from derive.formulas.polyline import Polyline, added
from derive.formulas.tree import ONE, ZERO, Node, node
from derive.planner.facts import Grid, Step
from derive.text.inline import Math
from derive.topics.drivetrain import reduction, running
from derive.topics.drivetrain.regimes import Group, regime_at
from derive.topics.drivetrain.running import Running
from derive.topics.drivetrain.train import AngleCurve, Machine, Point, Shaft, SpeedCurve, Terms
from derive.topics.drivetrain.work import Tag, Work

# Over the common period, all curves together.
MOST_CORNERS = 5000
# Beyond this, a result is stated with its method, in place of a table that nobody would read.
MOST_WORKED_POINTS = 12
LIMIT = "allowed_irregularity"


def limit_input(work: Work) -> str:
    """The name of the irregularity that is allowed."""
    return LIMIT if LIMIT in work.inputs else "irregularity"


def speed_input(work: Work) -> tuple[Shaft, str]:
    """The shaft whose mean speed is given, or is the unknown, and that quantity's name."""
    names = ((shaft, f"mean_speed.{shaft.name}") for shaft in work.train.shafts)
    return next((shaft, name) for shaft, name in names if name in work.inputs)


def mean_speed(work: Work, shaft: Shaft) -> Node:
    own, name = speed_input(work)
    if shaft is own:
        return node(name)
    return reduction.shaft_speed(work, shaft, reduction.reference_speed(work, own, node(name)))


def curves_of(work: Work) -> list[tuple[Machine, AngleCurve]]:
    return [(machine, machine.law) for machine in work.train.machines if isinstance(machine.law, AngleCurve)]


def _torque(work: Work, machine: Machine, curve: AngleCurve, ordinate: Node) -> Node:
    return ordinate / mean_speed(work, machine.shaft) if curve.is_power else ordinate * curve.scale


def curve_mean(work: Work, machine: Machine, curve: AngleCurve) -> Node:
    """Of the torque, or of the power if that is what the curve gives."""
    tag = Tag(machine.mark, machine.mark, machine.of, "mean_power" if curve.is_power else "")
    stretches = [(a, b) for a, b in pairwise(curve.points) if a[0] != b[0] and (a[1], b[1]) != (ZERO, ZERO)]
    if len(stretches) > MOST_WORKED_POINTS:
        line = Polyline(tuple((work.number(x), work.number(y)) for x, y in curve.points))
        like = "mean_power" if curve.is_power else "mean_torque" if curve.scale == ONE else "mean_multiple"
        needs = [name for point in curve.points for tree in point for name in tree.names]
        mean = work.state(Tag(tag.key, tag.index, tag.of, like), line.mean, work.say("long_mean"), needs)
        return work.find(tag, "curve_mean", level=curve.scale, height=[mean], width=[ONE], period=ONE)
    heights = [a[1] if a[1] == b[1] else (a[1] + b[1]) / 2 for a, b in stretches]
    widths = [b[0] - a[0] for a, b in stretches]
    return work.find(tag, "curve_mean", level=curve.scale, height=heights, width=widths, period=curve.points[-1][0])


def mean_torque(work: Work, machine: Machine) -> Node:
    law = machine.law
    if isinstance(law, AngleCurve):
        mean = curve_mean(work, machine, law)
        if not law.is_power:
            return mean
        tag = Tag(machine.mark, machine.mark, machine.of, "mean_torque")
        return work.find(tag, "power", power=mean, shaft_speed=mean_speed(work, machine.shaft))
    if not isinstance(law, SpeedCurve) and not (isinstance(law, Terms) and not law.is_constant):
        return reduction.own_terms(work, machine).constant
    speed = mean_speed(work, work.train.reference)
    regime = regime_at(work, Group(work.train.shafts, (machine,)), work.number(speed))
    return running.machine_torque(work, machine, Running(regime, speed))


def reduced_mean(work: Work, machine: Machine) -> Node:
    tag = Tag(machine.mark, machine.mark, machine.of, "reduced_mean" if isinstance(machine.law, AngleCurve) else "")
    torque = mean_torque(work, machine)
    if isinstance(machine.law, AngleCurve) and work.sheet.slipped("work_over_own_period"):
        torque = torque * machine.law.points[-1][0] / curves_of(work)[0][1].points[-1][0]
        return work.find(
            tag, "reduced_torque", torque=torque, speed_factor=ONE, loss_weight=reduction.weight(work, machine.shaft)
        )
    return work.find(tag, "reduced_torque", reduction.factors(work, machine.shaft), torque=torque)


def _reduced_angle(work: Work, machine: Machine, angle: Node, step: Step | None) -> Node:
    number = next(n for n, (x, _) in enumerate(getattr(machine.law, "points", ())) if x == angle)
    tag = Tag(f"{machine.mark}/{number}", f"{machine.mark},{number}", machine.of)
    return work.find(
        tag, "reduced_angle", step=step, point_angle=angle, speed_factor=reduction.factor(work, machine.shaft)
    )


def _reduced_period(work: Work, machine: Machine, curve: AngleCurve) -> Node:
    tag = Tag(machine.mark, machine.mark, machine.of, "reduced_period")
    scale = reduction.factor(work, machine.shaft)
    return work.find(tag, "reduced_angle", point_angle=curve.points[-1][0], speed_factor=scale)


def common_period(work: Work) -> Node:
    """At the reference shaft."""
    curves = curves_of(work)
    if not curves:
        raise work.refusal("nothing_repeats", "period", "torque")
    periods = [_reduced_period(work, machine, curve) for machine, curve in curves]
    sizes = [work.number(period) for period in periods]
    ratios = [Fraction(size / sizes[0]).limit_denominator(MOST_CORNERS) for size in sizes]
    is_exact = all(
        math.isclose(ratio, size / sizes[0], rel_tol=1e-9) for ratio, size in zip(ratios, sizes, strict=True)
    )
    whole = math.lcm(*(ratio.numerator for ratio in ratios))
    counts = [int(whole / ratio) for ratio in ratios] if is_exact else []
    corners = sum(count * len(curve.points) for count, (_, curve) in zip(counts, curves, strict=False))
    if not is_exact or corners > MOST_CORNERS:
        raise work.invalid("period_too_long", "speed_ratio", "stages", "torque", limit=MOST_CORNERS)
    fitted = [
        work.say("one_cycle" if count == 1 else "cycles", count=count, of=machine.of)
        for count, (machine, _) in zip(counts, curves, strict=True)
    ]
    because = [
        work.note("periods", work.say("periods_fit", cycles=fitted), needs=[n for p in periods for n in p.names])
    ]
    fewest = counts.index(min(counts))
    if len(curves) > 1 and counts[fewest] == 1:
        work.sheet.attach(because[0], periods[fewest].names)
    return work.find(Tag(""), "common_period", because=because, repeats=counts[fewest], reduced_period=periods[fewest])


def _reduced_points(work: Work, machine: Machine, curve: AngleCurve) -> list[Point]:
    """The corners of a curve as the reference shaft feels them, worked in a table."""
    scales = reduction.factors(work, machine.shaft)
    step = work.step(f"corners/{machine.mark}", work.say("nothing"))
    first = {y: number for number, (_, y) in reversed(list(enumerate(curve.points)))}
    points = []
    for x, y in curve.points:
        tag = Tag(f"{machine.mark}/corner{first[y]}", f"{machine.mark},{first[y]}", machine.of)
        torque = work.find(tag, "reduced_torque", scales, step=step, torque=_torque(work, machine, curve, y))
        points.append((_reduced_angle(work, machine, x, step), torque))
    key = (
        "corners_of_power"
        if curve.is_power
        else "corners_scaled"
        if scales["speed_factor"] == ONE
        else "corners_reduced"
    )
    step.text = work.say(key, of=machine.of)
    heads = [work.say("point_head"), Math(r"\theta'"), Math("T'")]
    step.grid = Grid(heads, [[number, *map(work.shown, point)] for number, point in enumerate(points)])
    return points


@dataclass(frozen=True)
class Diagram:
    """Each machine's reduced torque over the common period, in numbers. `exact` has the facts behind known values."""

    lines: dict[Machine, Polyline]
    net: Polyline
    exact: dict[Machine, list[Node]]
    needs: tuple[str, ...]


def diagram(work: Work) -> Diagram:
    return work.once("diagram", lambda: _diagram(work))


def _diagram(work: Work) -> Diagram:
    whole = common_period(work)
    period, lines, exact, needs = work.number(whole), {}, {}, [*whole.names]
    for machine in work.train.machines:
        curve = machine.law
        if not isinstance(curve, AngleCurve):
            exact[machine] = [reduced_mean(work, machine)]
            lines[machine] = Polyline.constant(work.number(exact[machine][0]), period)
            needs += exact[machine][0].names
            continue
        if len(curve.points) <= MOST_WORKED_POINTS:
            points = _reduced_points(work, machine, curve)
            exact[machine] = [y for _, y in points]
        else:
            speed, weight = reduction.factors(work, machine.shaft).values()
            stretch = _reduced_period(work, machine, curve) / curve.points[-1][0]
            points = [(x * stretch, weight * speed * _torque(work, machine, curve, y)) for x, y in curve.points]
            exact[machine] = []
        needs += (name for point in points for tree in point for name in tree.names)
        corners = [(work.number(x), work.number(y)) for x, y in points]
        count = round(period / corners[-1][0])
        # Only a student's own period, in a replay, can fail this.
        if not 0 < count * len(corners) <= MOST_CORNERS:
            raise work.refusal("period_misfits", "period", of=machine.of)
        lines[machine] = Polyline(tuple((x + n * period / count, y) for n in range(count) for x, y in corners))
    net = added([line.scaled(1 if machine.drives else -1) for machine, line in lines.items()])
    return Diagram(lines, net, exact, tuple(dict.fromkeys(needs)))
