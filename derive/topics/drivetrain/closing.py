"""The check with which a solution ends: a balance of powers."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress

from derive.errors import Refusal
from derive.formulas.tree import ONE, Node, product
from derive.planner.sheet import Lacking, Reason
from derive.topics.drivetrain import reduction, running
from derive.topics.drivetrain.balance import SteadyState
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.train import Axle, by_role


def offer_power_balance(work: Drive) -> None:
    """Each machine's power is taken at its own shaft, so that a slip in the reduction shows."""
    shown = work.sheet.told()
    for state in [each for each in work.sheet.remembered.values() if isinstance(each, SteadyState)]:
        if state.speed.name in shown and not state.regime.against and state.regime.group.machines[1:]:
            with suppress(Refusal, Lacking):
                _offer(work, Drive(work.sheet.trial()), state, shown)


def _offer(work: Drive, trial: Drive, state: SteadyState, shown: Collection[Reason]) -> None:
    """What the solution has shown goes by its symbol, and anything else by its formula."""
    point, powers, targets = running.RunningPoint(state.regime, state.speed), {}, []
    for machine, stretch in state.regime.stretches:
        speed = reduction.shaft_speed(trial, machine.shaft, state.speed)
        has_speed, terms = speed.name in shown, reduction.own_terms(trial, machine, stretch)
        speed = speed if has_speed else reduction.factor(trial, machine.shaft) * state.speed
        power, torque = (find(trial, machine, point) for find in (running.machine_power, running.machine_torque))
        torque = torque if torque.name in shown else reduction.at_speed(trial, terms, speed)
        powers[machine] = power if power.name in shown else torque * speed
        if power.name in shown:
            targets.append((0, machine, power))
        elif has_speed and terms.is_constant and machine.shaft is not work.train.reference:
            targets.append((1, machine, torque))
    if not targets:
        return
    _, target, value = min(targets, key=lambda each: each[0])
    others = ((x, _delivered(work, power, x.shaft, target.shaft)) for x, power in powers.items() if x is not target)
    driving, resisting = by_role(others)
    allied, opposed = (driving, resisting) if target.drives else (resisting, driving)
    known = {"power": powers[target], "loss_weight": ONE}
    if all(map(work.sheet.is_known, (name for tree in powers.values() for name in tree.names))):
        work.offer_check(value, "power_balance", known, opposed_power=opposed, allied_power=allied)


def _delivered(work: Drive, power: Node, source: Axle, target: Axle) -> Node:
    """A power at one shaft as it counts at another."""
    out, back = (work.train.crossings(shaft) for shaft in (source, target))
    way = [each for each in out if each not in back] + [(x, not onward) for x, onward in back if (x, onward) not in out]
    gained, lost = ([stage.efficiency for stage, onward in way if onward == sense] for sense in (False, True))
    return product([*gained, power]) / product(lost)
