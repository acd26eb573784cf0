"""The equation of motion of the reduced train, in its own letters, with which a solution opens."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from derive.formulas.tree import ONE, ZERO, Node, node, product, total
from derive.planner.sheet import Formula, Reason
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.train import DRIVEN, DRIVING, SIDES, Axle, ShaftGroup, by_role

# Beyond these, the general law is clearer than its terms.
_MOST_TERMS, _MOST_STAGES = 8, 2


def open_with(work: Drive) -> None:
    sheet, train, shown = work.sheet, work.train, work.sheet.told()
    laws = {law.name for name in shown if isinstance(name, str) for law in sheet.fact(name).laws}
    inertias = [] if train.whole.holder else _rotors(work)
    is_moving = bool(inertias) and not laws.isdisjoint(("reduced_inertia", "inertia_sum", "equation_of_motion"))
    is_moving = is_moving or (bool(inertias) and bool(train.phases or train.mean_speed))
    if not train.machines or not sheet.asked or all(name.startswith("speed_ratio") for name in _answers(work, shown)):
        return
    inertias = inertias if is_moving else []
    is_long = any(len(train.crossings(shaft)) > _MOST_STAGES for shaft in train.shafts)
    equations: Sequence[str | Formula]
    if is_long or len(inertias) + len(train.machines) > _MOST_TERMS:
        equations = [] if train.coupling else ["equation_of_motion" if is_moving else "torque_balance"]
    else:
        groups = [train.part(train.whole, side) for side in SIDES] if train.coupling else [train.whole]
        equations = [_equation(work, group, inertias) for group in groups]
    key = "two_equations" if train.coupling else "one_equation" if is_moving else "one_balance"
    acting = work.say("while_acting") if any(x.switched_on or x.switched_off for x in train.phases[1:]) else ""
    coupling = train.coupling.of if train.coupling else ""
    text = work.say(key, letter=train.reference.letter, coupling=coupling, acting=acting)
    step = sheet.open_step(text, *equations, opening=reduction.EQUATION)
    if equations:
        with sheet.within(step):
            sheet.note(None, shown_with=sheet.asked)


def _answers(work: Drive, shown: Collection[Reason]) -> list[str]:
    """Those that are asked for, or are given in order to find something else."""
    return [each.name for each in work.answers if each.name in shown]


def _rotors(work: Drive) -> list[tuple[Axle, Node]]:
    train, wheel = work.train, work.train.flywheel
    found = [(shaft, work.letter("inertia", shaft.mark)) for shaft in train.shafts if not shaft.is_light]
    if wheel.inertia != ZERO or work.sheet.mentions("flywheel_inertia"):
        found.append((wheel.shaft, work.letter("inertia", wheel.mark)))
    return found + [(each.shaft, work.letter("inertia", each.mark)) for each in train.drums]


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


def _equation(work: Drive, group: ShaftGroup, inertias: list[tuple[Axle, Node]]) -> Formula:
    torques = ((each, _felt(work, each.shaft, work.letter("torque", each.mark), 1)) for each in group.machines)
    driving, resisting = by_role(torques)
    if group.side == DRIVING:
        resisting.append(node("input_torque" if work.train.fluid_unit else "needed_torque"))
    elif group.side == DRIVEN:
        driving.insert(0, node("output_torque" if work.train.fluid_unit else "needed_torque"))
    inertia = total(_felt(work, shaft, own, 2) for shaft, own in inertias if shaft in group.shafts)
    if inertia == ZERO:
        return Formula((total(driving), total(resisting)))
    rate = "acceleration" if group.side is None else ("driving_rate", "driven_rate")[group.side]
    return Formula((inertia * node(rate), total([*driving, *(-each for each in resisting)])))
