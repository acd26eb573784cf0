"""The equation of motion of the reduced train, in its own letters, with which a solution opens."""

from __future__ import annotations

from collections.abc import Sequence

from derive.formulas.tree import ONE, ZERO, Node, node, product, total
from derive.planner.sheet import Formula
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.train import DRIVEN, DRIVING, SIDES, Axle, Machine, ShaftGroup, TorqueTerms, by_role

# Beyond these, the general law is clearer than its terms.
_MOST_TERMS, _MOST_STAGES = 8, 2
_WORDS = {"torque_balance": "one_balance", "equation_of_motion": "one_equation", "net_torque": "one_net_torque"}
_OUT_OF_BALANCE = ("starting_torque", "self_starting")


def open_with(work: Drive) -> None:
    sheet, train, shown = work.sheet, work.train, work.sheet.told()
    kinds = [each.kind for each in work.answers if each.name in shown]
    is_driven = bool(train.phases) or any(machine.drives for machine in train.machines)
    if not train.machines or not is_driven or not sheet.asked or all(kind == "speed_ratio" for kind in kinds):
        return
    laws = {law.name for name in shown if isinstance(name, str) for law in sheet.fact(name).laws}
    is_moving = train.phases or train.mean_speed or laws & {"reduced_inertia", "inertia_sum", "equation_of_motion"}
    inertias = _rotors(work) if is_moving and not train.whole.holder else []
    is_balance = not inertias and not train.phases and set(kinds).isdisjoint(_OUT_OF_BALANCE)
    law = "torque_balance" if is_balance else "equation_of_motion" if inertias else "net_torque"
    key = _WORDS[law] if not train.coupling else "clutch_equations" if train.clutch else "fluid_equations"
    is_long = any(len(train.crossings(shaft)) > _MOST_STAGES for shaft in train.shafts)
    equations: Sequence[str | Formula] = [law]
    if not is_long and len(inertias) + len(train.machines) <= _MOST_TERMS:
        groups = [train.part(train.whole, side) for side in SIDES] if train.coupling else [train.whole]
        equations = [_equation(work, group, inertias, is_balance or bool(train.coupling)) for group in groups]
    elif train.coupling:
        return
    acting = work.say("while_acting") if any(x.switched_on or x.switched_off for x in train.phases[1:]) else ""
    text = work.say(key, letter=train.reference.letter, acting=acting)
    with sheet.within(sheet.open_step(text, *equations, opening=reduction.EQUATION)):
        sheet.note(None, shown_with=sheet.asked, relations=[sheet.relation(law)])


def _rotors(work: Drive) -> list[tuple[Axle, Node]]:
    train, wheel = work.train, work.train.flywheel
    found = [(x, work.letter("inertia", x.mark) if x.rotor else x.inertia) for x in train.shafts if not x.is_light]
    if wheel.inertia != ZERO or work.sheet.mentions("flywheel_inertia"):
        found.append((wheel.shaft, node("flywheel_inertia")))
    return found + [(each.shaft, work.letter("inertia", each.mark)) for each in train.drums]


def _torque(work: Drive, machine: Machine) -> Node:
    """A constant one goes by its own symbol, which a course or a problem in letters may have changed."""
    law = machine.law
    if isinstance(law, TorqueTerms) and law.is_constant and law.constant.op == "name":
        return law.constant
    return work.letter("torque", machine.mark)


def _felt(work: Drive, shaft: Axle, own: Node, power: int) -> Node:
    """A torque or an inertia as the reference shaft feels it, with the ratios to this power."""
    above, below = list[Node](), list[Node]()
    for stage, onward in work.train.crossings(shaft):
        ratio = work.letter("speed_ratio", stage.mark) if stage.teeth else stage.ratio or ONE
        (above if onward else below).append(ratio**power if power > 1 else ratio)
        if not work.train.follows_power:
            (below if onward else above).append(stage.efficiency)
    if work.train.follows_power and any(stage.efficiency != ONE for stage, _ in work.train.crossings(shaft)):
        above.insert(0, work.letter("loss_weight", shaft.mark))
    return product([*above, own]) / product(below)


def _equation(work: Drive, group: ShaftGroup, inertias: list[tuple[Axle, Node]], is_balance: bool) -> Formula:
    torques = ((each, _felt(work, each.shaft, _torque(work, each), 1)) for each in group.machines)
    driving, resisting = by_role(torques)
    if group.side == DRIVING:
        resisting.append(node("input_torque" if work.train.fluid_unit else "needed_torque"))
    elif group.side == DRIVEN:
        driving.insert(0, node("output_torque" if work.train.fluid_unit else "needed_torque"))
    inertia = total(_felt(work, shaft, own, 2) for shaft, own in inertias if shaft in group.shafts)
    net = total([*driving, *(-each for each in resisting)])
    if inertia == ZERO:
        return Formula((total(driving), total(resisting)) if is_balance else (node("net_torque"), net))
    rate = "acceleration" if group.side is None else ("driving_rate", "driven_rate")[group.side]
    return Formula((inertia * node(rate), net))
