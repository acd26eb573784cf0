"""The net torque on a group of shafts, and the speeds at which it vanishes."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from derive.formulas.tree import ZERO, Node, node
from derive.operators.phases.powers import PowerSum, is_same, just_past
from derive.operators.worksheet import NOTHING, Reasons, Subject, digest
from derive.planner.sheet import Formula, Reason
from derive.text.phrases import Phrase
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.regimes import Regime, in_numbers, regime_at
from derive.topics.drivetrain.train import DRIVING, ShaftGroup, TorqueTerms, joined_to

SPEED = node("speed")
SIDE_WORDS = {None: "the_train", 0: "driving_side", 1: "driven_side"}
# The terms of a net torque that count as resisting, so that the usual ones are positive.
_FALLS = ("slope", "curvature", "radical")


@dataclass(frozen=True)
class NetTorque:
    """Within one regime. `rate` is the same in numbers, and what follows from it is `about` it."""

    regime: Regime
    terms: TorqueTerms
    rate: PowerSum
    note: Reason
    about: Subject

    @property
    def span(self) -> tuple[float, float]:
        return self.regime.low.speed, self.regime.high.speed


@dataclass(frozen=True)
class SteadyState:
    regime: Regime
    speed: Node


def net_letters(terms: TorqueTerms) -> dict[str, Node]:
    return {f"net_{part}": -tree if part in _FALLS else tree for part, tree in terms._asdict().items()}


def who(work: Drive, group: ShaftGroup) -> Phrase:
    return work.say(SIDE_WORDS[group.side])


def side_mark(work: Drive, group: ShaftGroup) -> str:
    """A side that moves on its own goes by its shaft at the coupling."""
    return "" if group.side is None or not work.train.coupling else work.train.coupling.ends[group.side].mark


def net_of(work: Drive, regime: Regime) -> NetTorque:
    return work.once(regime, lambda: _added_up(work, regime))


def net_at(work: Drive, group: ShaftGroup, speed: float, rising: bool = True, moving: bool = False) -> NetTorque:
    return net_of(work, regime_at(work, group, speed, rising, moving))


def nets(work: Drive, group: ShaftGroup) -> list[NetTorque]:
    """Every regime of steady running, in rising order."""
    found = [net_at(work, group, 0.0)]
    while found[-1].span[1] < math.inf:
        found.append(net_at(work, group, found[-1].span[1]))
    while work.train.is_reversible and found[0].span[0] > -math.inf:
        found.insert(0, net_at(work, group, found[0].span[0], rising=False))
    return found


def _added_up(work: Drive, regime: Regime) -> NetTorque:
    group, (driving, resisting) = regime.group, regime.laws(work)
    if group.push != ZERO:
        is_drag = group.push.op == "negative"
        (resisting if is_drag else driving).append(TorqueTerms(-group.push if is_drag else group.push))
    key = digest(tuple(driving), tuple(resisting))
    is_constant = all(terms.is_constant for terms in (*driving, *resisting))
    about = Subject(of=work.say("on_side", who=who(work, group)), series=(side_mark(work, group), key))
    step, like, parts = work.step(key), "net_torque" if is_constant else "", {}
    for part in TorqueTerms._fields[: 1 if is_constant else None]:
        pulling, dragging = ([x for law in laws if (x := getattr(law, part)) != ZERO] for laws in (driving, resisting))
        # A motor's term that was typed negative gets a positive letter of its own, as the closed forms expect.
        keep = is_constant or (part in _FALLS and any(tree.op != "negative" for tree in pulling))
        if part in _FALLS:
            # A motor that weakens with speed adds to the fall.
            dragging += [-tree for tree in pulling if tree.op == "negative"]
            pulling = [tree for tree in pulling if tree.op != "negative"]
        # A net power that resists is written with a minus sign, and so is positive too.
        resists = part == "power" and sum(map(work.number, pulling)) < sum(map(work.number, dragging))
        pulling, dragging = (dragging, pulling) if resists else (pulling, dragging)
        lists = {f"driving_{part}": pulling, f"resisting_{part}": dragging}
        found = work.find(f"net_{part}", lists, about=about, like=like, step=step, keep=keep)
        parts[part] = -found if resists or part in _FALLS else found
    terms = TorqueTerms(**parts)
    rate, formula = in_numbers(work, terms), reduction.at_speed(work, terms, SPEED)
    numbers = tuple(name for name in formula.names if name != SPEED.name)
    step.text = _introduction(work, regime, None if is_constant else Formula((node("net_torque"), formula)))
    if is_constant:
        note = work.note(NOTHING, needs=numbers, step=step)
    else:
        note = work.note(
            work.say("in_si", line=Formula((node("net_torque"), formula), numbers)), needs=numbers, step=step
        )
    of = None if group.side is None else work.say(f"of_{SIDE_WORDS[group.side]}")
    return NetTorque(regime, terms, rate, note, replace(about, of=of))


def _introduction(work: Drive, regime: Regime, formula: Formula | None) -> Phrase:
    """Its `close` is filled in at the end, when it is known whether any lines follow."""
    group = regime.group
    acting: list[Any] = [
        (each.the, work.say("aside", text=reduction.stretch_words(work, each, at)) if each.corners else "")
        for each, at in regime.stretches
    ]
    acting += [work.say("slipping_clutch")] if group.push != ZERO else []
    if not acting:
        return work.say("no_torque", who=who(work, group))
    backwards = [stage.the for stage in work.train.stages if stage in regime.against]
    turning = work.say("turns_backwards") if regime.high.speed <= 0 else ""
    flow = turning, work.say("flows_backwards", stages=backwards) if backwards else ""
    is_plain = group == work.train.whole and not any(machine.corners for machine in group.machines)
    side = "" if group.side is None else (" ", work.say("on_side", who=who(work, group)))
    lead = work.say("the_net_torque" if is_plain else "counting" if acting[1:] else "only", acting=acting, side=side)
    key = "net_torque_from" if formula else "net_constant_from"
    return work.say(key, formula=formula or "", lead=lead, flow=flow, close=".")


def root_of(
    work: Drive, terms: TorqueTerms, value: float, about: Subject, like: str, why: Reasons, step: Phrase | None = None
) -> Node:
    """The root of `terms` that lies at `value`, by the formula that suits its degree."""
    if not value:
        return ZERO
    rate = in_numbers(work, terms)
    live = TorqueTerms(*(tree if size else ZERO for tree, size in zip(terms, rate, strict=True)))
    kind = "stable" if rate.gradient(value) <= 0 else "unstable"
    if rate.radical and not (rate.square or rate.inverse):
        law = f"{kind}_radical_root" if rate.linear else "radical_root"
    elif rate.radical or (rate.inverse and rate.square):
        needs = [*why, *(name for tree in terms for name in tree.names)]
        return work.state(like, value, work.say("no_formula" if rate.radical else "cubic"), needs, about)
    elif rate.inverse and rate.constant and rate.linear:
        law, step = f"{kind}_power_root", step or work.say("power_root")
    else:
        # Multiplied or divided by the speed, what is left is a quadratic with a constant term.
        parts = [live.power, *live[:2]] if rate.inverse else live[:3]
        live = TorqueTerms(*parts[parts[0] == ZERO :])
        is_pure = live.slope == ZERO and value > 0
        law = "line_root" if live.curvature == ZERO else "square_root" if is_pure else f"{kind}_root"
        step = step or (work.say("power_root") if rate.inverse else None)
    return work.find(law, net_letters(live), about=about, like=like, because=why, step=step)


def balance_speed(work: Drive, net: NetTorque, value: float) -> Node:
    is_stable = net.rate.gradient(value) <= 0
    like = "balance_speed" if work.train.phases else "operating_speed" if is_stable else "unstable_speed"
    place = min(enumerate(net.rate.roots()), key=lambda each: abs(each[1] - value))[0]
    root = root_of(work, net.terms, value, replace(net.about, key=str(place)), like, (net.note,))
    if is_stable and root.names and value > 0:
        runs_steadily(work, net.regime, root)
    return root


def runs_steadily(work: Drive, regime: Regime, speed: Node) -> None:
    """Keep a point of steady running, at which the closing check may balance the powers."""
    if regime.group.push == ZERO and regime.group.side is None and not regime.group.holder:
        work.once((runs_steadily, regime, speed), lambda: SteadyState(regime, speed))


def confirm_flow(work: Drive, net: NetTorque, speed: Node, inertia: Node | None) -> bool:
    """Show that each stage that was supposed to run backwards does. With no `inertia`, the speed is steady."""
    regime, train, is_shown = net.regime, work.train, False
    for stage in (each for each in train.stages if each in regime.against):
        beyond = joined_to(stage.target, [joint for joint in train.joints(regime.group.shafts) if joint is not stage])
        far = replace(regime, stretches=tuple(each for each in regime.stretches if each[0].shaft in beyond))
        torques, motion = far.torques(work, speed), {"far_inertia": ZERO, "acceleration": ZERO}
        if train.coupling and train.coupling.ends[regime.group.side or DRIVING] in beyond:
            torques["motor_torque"].append(regime.group.push)
        if inertia:
            known = {"net_torque": reduction.at_speed(work, net.terms, speed), "equivalent_inertia": inertia}
            motion["acceleration"] = work.find("equation_of_motion", known, about=net.about)
            motion["far_inertia"] = reduction.inertia(work, beyond, regime.against, "far_inertia")
        torque = work.find("mesh_torque", torques, motion, about=Subject(stage.mark), keep=True)
        if work.number(torque) * (-1 if regime.high.speed <= 0 else 1) < 0:
            text = work.say("flow_confirmed" if regime.high.speed > 0 else "flow_opposed", stage=stage.the)
            work.sheet.attach(work.note(text, needs=torque.names), [net.note])
            is_shown = True
    return is_shown


@dataclass(frozen=True)
class Equilibrium:
    net: NetTorque
    speed: float
    is_stable: bool


def equilibria(work: Drive, group: ShaftGroup) -> list[Equilibrium]:
    """The speeds at which the net torque is zero, in rising order."""

    def found() -> list[Equilibrium]:
        result, regimes = [], nets(work, group)
        for net, following in zip(regimes, [*regimes[1:], regimes[-1]], strict=True):
            low, high = net.span
            for speed in net.rate.roots():
                if (low == -math.inf or just_past(low, True) < speed) and speed <= just_past(high, True):
                    above = following if is_same(speed, high) else net
                    is_stable = max(net.rate.gradient(speed), above.rate.gradient(speed)) < 0
                    result.append(Equilibrium(net, speed, is_stable))
        return result

    return work.once((Equilibrium, group), found)


def side_torque(work: Drive, regime: Regime, side: int, speed: Node, when: str = "") -> Node:
    """What drives the driving side, net, or what resists on the driven side, at a speed."""
    part = regime.part(work.train, side)
    is_constant = all(terms.is_constant for laws in part.laws(work) for terms in laws)
    about = Subject(of=work.say(when) if when and not is_constant else None)
    return work.find(("driving_torque", "resisting_torque")[side], part.torques(work, speed), about=about)
