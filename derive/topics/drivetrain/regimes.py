"""Which formulas hold at a speed: the stretch of each curve, and the way that power crosses each stage."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass, replace

from derive.formulas.tree import ONE, ZERO, Node
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.polynomials import Torque, just_past
from derive.topics.drivetrain.reduction import NOMINAL, Reversed
from derive.topics.drivetrain.train import Machine, Shaft, SpeedCurve, Stage, Terms, Train, branches
from derive.topics.drivetrain.work import Tag, Work


@dataclass(frozen=True)
class Group:
    """Shafts that turn as one, and the machines that are on.

    It is one `side` of the coupling, or else None. `push` is the torque of a slipping clutch on it, with its sign.
    """

    shafts: tuple[Shaft, ...]
    machines: tuple[Machine, ...]
    side: int | None = None
    push: Node = ZERO

    def part(self, train: Train, side: int, push: Node = ZERO) -> Group:
        shafts = tuple(shaft for shaft in self.shafts if train.side(shaft) == side)
        return Group(shafts, tuple(machine for machine in self.machines if machine.shaft in shafts), side, push)


@dataclass(frozen=True)
class Bound:
    """A reference speed at which a machine passes a corner of its curve, or the power in a stage changes its way."""

    speed: float
    machine: Machine | None = None
    corner: Node = ZERO
    stage: Stage | None = None


@dataclass(frozen=True)
class Regime:
    """Between `low` and `high`, each machine of the group stays on one stretch."""

    group: Group
    stretches: tuple[tuple[Machine, int], ...]
    against: Reversed
    low: Bound
    high: Bound

    def part(self, train: Train, side: int) -> Regime:
        group = self.group.part(train, side)
        return replace(self, group=group, stretches=tuple(each for each in self.stretches if each[0] in group.machines))


def in_numbers(work: Work, terms: Terms) -> Torque:
    return Torque(*map(work.number, (terms.constant, terms.slope, terms.curvature, terms.power)))


def stretch_at(work: Work, machine: Machine, own_speed: float) -> int:
    """The end stretches of a curve go on for ever."""
    if not isinstance(machine.law, SpeedCurve):
        return 0
    return bisect_right([work.number(speed) for speed, _ in machine.law.points[1:-1]], own_speed)


def regime_at(
    work: Work, group: Group, speed: float, rising: bool = True, moving: bool = False, held: Shaft | None = None
) -> Regime:
    """The regime just above or below a speed.

    The way that power flows depends on what takes up the net torque: the inertias if it is `moving`, or else whatever
    keeps the speed of the shaft that is `held`, by default the reference.
    """
    probe, stretches, bounds = just_past(speed, rising), [], [Bound(0.0), Bound(math.inf)]
    for machine in group.machines:
        stretch = 0
        if isinstance(machine.law, SpeedCurve) and reduction.has_corners(machine):
            factor = work.number(reduction.factor(work, machine.shaft))
            stretch = stretch_at(work, machine, factor * probe)
            bounds += (Bound(work.number(corner) / factor, machine, corner) for corner, _ in machine.law.points[1:-1])
        stretches.append((machine, stretch))
    against = NOMINAL
    if work.train.follows_power:
        against, turns = _flow(work, group, stretches, probe, moving, held)
        bounds += turns
    low = max((bound for bound in bounds if bound.speed <= probe), key=lambda bound: bound.speed)
    high = min((bound for bound in bounds if bound.speed > probe), key=lambda bound: bound.speed)
    return Regime(group, tuple(stretches), against, low, high)


def bound_speed(work: Work, bound: Bound, needs: tuple[str, ...]) -> Node:
    if bound.machine:
        return reduction.reference_speed(work, bound.machine.shaft, bound.corner, "corner_speed")
    if bound.stage:
        tag = Tag(f"{bound.stage.mark}/{bound.speed!r}", like="corner_speed")
        return work.state(tag, bound.speed, work.say("flow_turns", stage=bound.stage.the), needs)
    return ZERO


def _flow(
    work: Work, group: Group, stretches: list[tuple[Machine, int]], speed: float, moving: bool, held: Shaft | None
) -> tuple[Reversed, list[Bound]]:
    """Assume an acceleration, see which way each stage then passes power, and repeat with the resulting one.

    The torque that the train needs is convex in the acceleration, so this is Newton's method, and it ends.
    """
    train = work.train
    hubs = [train.reference, *([train.coupling.target] if train.coupling else [])]
    root = held or min(group.shafts, key=lambda shaft: (shaft not in hubs, len(train.routes[shaft])))
    walk = list(branches(root, [link for link in train.links if {link.source, link.target} <= set(group.shafts)]))
    factors = {shaft: work.number(reduction.factor(work, shaft)) for shaft in group.shafts}
    own_inertia, own_torque = dict.fromkeys(factors, 0.0), dict.fromkeys(factors, Torque())
    for _, shaft, inertia in reduction.rotors(work, group.shafts) if moving else ():
        own_inertia[shaft] += work.number(inertia) * factors[shaft] ** 2
    for machine, stretch in stretches:
        torque = in_numbers(work, reduction.own_terms(work, machine, stretch)).geared(factors[machine.shaft])
        own_torque[machine.shaft] += torque * (1 if machine.drives else -1)
    own_torque[root] += Torque(work.number(group.push))
    acceleration, against = 0.0, set[Stage]()
    for _ in range(2 * len(walk) + 2):
        inertias, torques, last, against = own_inertia.copy(), own_torque.copy(), against, set()
        for near, link, far in reversed(walk):
            scale = 1.0
            if isinstance(link, Stage) and link.efficiency != ONE:
                demand = inertias[far] * acceleration - torques[far](speed)
                outwards = demand > 0 if demand else link.source is near
                against |= {link} if outwards != (link.source is near) else set()
                scale = work.number(link.efficiency) ** (-1 if outwards else 1)
            inertias[near] += scale * inertias[far]
            torques[near] += torques[far] * scale
        rate = torques[root] * (1 / inertias[root] if inertias[root] else 0.0)
        if against == last and rate(speed) == acceleration:
            break
        acceleration = rate(speed)
    turns = [
        Bound(turn, stage=link)
        for _, link, far in walk
        if isinstance(link, Stage) and link.efficiency != ONE
        for turn in (rate * inertias[far] - torques[far]).roots()
        if turn > 0
    ]
    return frozenset(against), turns


def towards_coupling(train: Train, faster: int) -> Reversed:
    """The stages that run backwards while all the power goes from the faster side of the clutch to the slower."""
    outwards = {shaft: train.side(shaft) != faster for shaft in train.shafts}
    crossings = ((stage, onward, shaft) for shaft in train.shafts for stage, onward in train.crossings(shaft))
    return frozenset(stage for stage, onward, shaft in crossings if onward != outwards[shaft] and train.follows_power)


def whole(train: Train, brakes: bool = True) -> Group:
    machines = tuple(machine for machine in train.machines if brakes or machine.kind != "brake")
    return Group(train.shafts, machines)
