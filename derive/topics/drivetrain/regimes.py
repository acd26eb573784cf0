"""Which formulas hold at a speed: the stretch of each curve, and the way that power crosses each stage."""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass, replace

from derive.formulas.tree import ONE, ZERO, Node
from derive.operators.evaluation import law_function
from derive.operators.phases.powers import PowerSum, just_past
from derive.operators.worksheet import Reasons, Subject
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.reduction import NOMINAL, Reversed
from derive.topics.drivetrain.train import Axle, Machine, ShaftGroup, Stage, TorqueTerms, Train, branches, by_role


@dataclass(frozen=True)
class SpeedBound:
    """A reference speed at which a machine passes a corner of its curve, or the power in a stage changes its way."""

    speed: float
    machine: Machine | None = None
    corner: Node = ZERO
    stage: Stage | None = None

    def fact(self, work: Drive, needs: Reasons) -> Node:
        if self.stage:
            text = work.say("flow_turns", stage=self.stage.the)
            return work.state("corner_speed", self.speed, text, needs, Subject(key=repr(self.speed)))
        shaft = self.machine.shaft if self.machine else None
        return reduction.reference_speed(work, shaft, self.corner, "corner_speed") if shaft else ZERO


@dataclass(frozen=True)
class Regime:
    """Between `low` and `high`, each machine of the group stays on one stretch."""

    group: ShaftGroup
    stretches: tuple[tuple[Machine, int], ...]
    against: Reversed
    low: SpeedBound
    high: SpeedBound

    def part(self, train: Train, side: int) -> Regime:
        group = train.part(self.group, side)
        return replace(self, group=group, stretches=tuple(each for each in self.stretches if each[0] in group.machines))

    def laws(self, work: Drive) -> tuple[list[TorqueTerms], list[TorqueTerms]]:
        """The reduced laws of what drives, and of what resists."""
        return by_role((each, reduction.reduced_terms(work, each, at, self.against)) for each, at in self.stretches)

    def torques(self, work: Drive, speed: Node) -> dict[str, list[Node]]:
        """The same at a speed, as the laws that add them up name them."""
        driving, resisting = ([reduction.at_speed(work, terms, speed) for terms in laws] for laws in self.laws(work))
        return {"motor_torque": driving, "load_torque": resisting}

    def totals(self, work: Drive) -> tuple[PowerSum, PowerSum]:
        """The same added up, in numbers."""
        driving, resisting = (sum((in_numbers(work, terms) for terms in laws), PowerSum()) for laws in self.laws(work))
        return driving, resisting


def in_numbers(work: Drive, terms: TorqueTerms) -> PowerSum:
    return PowerSum(*map(work.number, terms))


def regime_at(
    work: Drive, group: ShaftGroup, speed: float, rising: bool = True, moving: bool = False, held: Axle | None = None
) -> Regime:
    """The regime just above or below a speed. The end stretches of a curve go on for ever.

    The way that power flows depends on what takes up the net torque: the inertias if it is `moving`, or else whatever
    keeps the speed of the shaft that is `held`, by default the reference.
    """
    train, probe, stretches = work.train, just_past(speed, rising), []
    bounds = [SpeedBound(-math.inf), SpeedBound(math.inf)]
    if not train.is_reversible or train.follows_power or any(machine.opposes_motion for machine in group.machines):
        bounds.append(SpeedBound(0.0))
    for machine in group.machines:
        stretch, way = 0, -1 if probe < 0 and machine.opposes_motion else 1
        if corners := [corner for corner, _ in machine.corners[1:-1]]:
            factor = way * work.number(reduction.factor(work, machine.shaft))
            stretch = bisect_right([work.number(corner) for corner in corners], factor * probe)
            bounds += (SpeedBound(work.number(corner) / factor, machine, corner * way) for corner in corners)
        stretches.append((machine, stretch if way > 0 else ~stretch))
    against = NOMINAL
    if train.follows_power:
        held = group.holder.shaft if group.holder else held
        against, turns = _flow(work, group, stretches, probe, moving and not group.holder, held)
        bounds += turns
    low = max((bound for bound in bounds if bound.speed <= probe), key=lambda bound: bound.speed)
    high = min((bound for bound in bounds if bound.speed > probe), key=lambda bound: bound.speed)
    return Regime(group, tuple(stretches), against, low, high)


def _flow(
    work: Drive, group: ShaftGroup, stretches: list[tuple[Machine, int]], speed: float, moving: bool, held: Axle | None
) -> tuple[Reversed, list[SpeedBound]]:
    """Assume an acceleration, see which way each stage then passes power, and repeat with the resulting one.

    The torque that the train needs is convex in the acceleration, so this is Newton's method, and it ends.
    """
    train = work.train
    hubs = train.coupling.ends if train.coupling else (train.reference,)
    root = held or min(group.shafts, key=lambda shaft: (shaft not in hubs, len(train.routes[shaft])))
    walk = list(branches(root, train.joints(group.shafts)))
    lossy = {joint: joint for _, joint, _ in walk if isinstance(joint, Stage) and joint.efficiency != ONE}

    def lossless(letter: str, own: Node, shaft: Axle) -> float:
        known = {letter: work.number(own), "speed_factor": work.number(reduction.factor(work, shaft)), "loss_weight": 1}
        return float(law_function(work.sheet, f"reduced_{letter}", slips=False)(**known)) if known[letter] else 0.0

    own_inertia, own_torque = dict.fromkeys(group.shafts, 0.0), dict.fromkeys(group.shafts, PowerSum())
    for _, shaft, inertia in reduction.rotors(work, group.shafts) if moving else ():
        own_inertia[shaft] += lossless("inertia", inertia, shaft)
    for machine, stretch in stretches:
        terms = zip(("torque", *TorqueTerms._fields[1:]), reduction.own_terms(work, machine, stretch), strict=True)
        torque = PowerSum(*(lossless(*each, machine.shaft) for each in terms))
        own_torque[machine.shaft] += torque if machine.drives else torque * -1
    own_torque[next((hub for hub in hubs if hub in group.shafts), root)] += PowerSum(work.number(group.push))
    acceleration, against = 0.0, set[Stage]()
    for _ in range(2 * len(walk) + 2):
        inertias, torques, last, against = own_inertia.copy(), own_torque.copy(), against, set()
        for near, joint, far in reversed(walk):
            scale = 1.0
            if joint in lossy:
                demand = (inertias[far] * acceleration - torques[far](speed)) * speed
                outwards = demand > 0 if demand else joint.source is near
                against |= {lossy[joint]} if outwards != (joint.source is near) else set()
                scale = work.number(lossy[joint].efficiency) ** (-1 if outwards else 1)
            inertias[near] += scale * inertias[far]
            torques[near] += torques[far] * scale
        rate = torques[root] * (1 / inertias[root] if inertias[root] else 0.0)
        if against == last and rate(speed) == acceleration:
            break
        acceleration = rate(speed)
    turns = [(lossy[joint], (rate * inertias[far] - torques[far]).roots()) for _, joint, far in walk if joint in lossy]
    return frozenset(against), [SpeedBound(x, stage=stage) for stage, roots in turns for x in roots if x * speed > 0]


def towards_coupling(train: Train, faster: int) -> Reversed:
    """The stages that run backwards while all the power goes from the faster side of the clutch to the slower."""
    crossings = ((stage, onward, shaft) for shaft in train.shafts for stage, onward in train.crossings(shaft))
    backwards = (stage for stage, onward, shaft in crossings if onward == (train.side(shaft) == faster))
    return frozenset(backwards) if train.follows_power else NOMINAL
