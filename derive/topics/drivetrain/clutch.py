"""What a clutch can carry, and what it must carry in order to hold."""

from __future__ import annotations

from dataclasses import replace

from derive.formulas.tree import ZERO, Node, node
from derive.operators.evaluation import law_function
from derive.operators.phases.powers import NOISE, PowerSum
from derive.operators.selection import smallest_sufficient
from derive.operators.worksheet import Justified, Reasons, Subject
from derive.topics.drivetrain import reduction
from derive.topics.drivetrain.balance import balance_speed, equilibria, net_at, side_torque
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.regimes import Regime, regime_at
from derive.topics.drivetrain.train import DRIVEN, DRIVING, SIDES, Clutch, ShaftGroup

SIDE_INERTIAS = ("driving_inertia", "driven_inertia")


def capacity(work: Drive) -> Node:
    """Of a clutch that can slip."""
    clutch = work.train.clutch
    assert clutch
    with work.sheet.chapter(0):
        return clutch.capacity or work.once(clutch, lambda: _selected(work, clutch))


def _selected(work: Drive, clutch: Clutch) -> Node:
    sheet, mentions = work.sheet, ("capacity_options", "capacity", "clutch")
    group = replace(work.train.whole, machines=tuple(each for each in work.train.machines if each.kind != "brake"))
    if group.holder:
        speed = reduction.held_speed(work, group.holder)
        regime = regime_at(work, group, work.number(speed))
    elif stable := [each for each in equilibria(work, group) if each.is_stable]:
        speed, regime = balance_speed(work, stable[-1].net, stable[-1].speed), stable[-1].net.regime
    else:
        raise work.unphysical("no_running_torque", *mentions)
    running = steady_torque(work, regime, speed)
    size = running if work.number(running) >= 0 else -running
    least = work.find("least_capacity", service_factor=clutch.service_factor, resisting_torque=size)
    text = work.say("clutch_selected", least=work.quote(least), options=[work.shown(each) for each in clutch.options])
    needed = sheet.measure(clutch.options[0].name, work.number(least))
    refusal, name = work.unphysical("no_option_suffices", *mentions, needed=needed), sheet.fresh("capacity", "selected")
    smallest_sufficient(sheet, name, least, clutch.options, text, refusal)
    return node(name)


def slipping_side(work: Drive, group: ShaftGroup, side: int, faster: int) -> ShaftGroup:
    return work.train.part(group, side, -capacity(work) if side == faster else capacity(work))


def steady_torque(work: Drive, regime: Regime, speed: Node, when: str = "in_service") -> Node:
    """What it carries while nothing accelerates. That is read from the side whose torques are all known."""
    holder = regime.group.holder
    return side_torque(work, regime, 1 - work.train.side(holder.shaft) if holder else DRIVEN, speed, when)


def side_inertias(work: Drive, regime: Regime) -> dict[str, Node]:
    parts = [work.train.part(regime.group, side).shafts for side in SIDES]
    found = {like: reduction.inertia(work, parts[n], regime.against, like) for n, like in enumerate(SIDE_INERTIAS)}
    if not sum(map(work.number, found.values())):
        raise work.no_inertia()
    return found


def needed_curve(work: Drive, regime: Regime) -> PowerSum:
    """In numbers: the torque that keeps the two sides together, against their speed."""
    inertias = {letter: work.number(tree) for letter, tree in side_inertias(work, regime).items()}
    (pulling, own), (helping, resisting) = (regime.part(work.train, side).totals(work) for side in SIDES)
    law = law_function(work.sheet, "needed_torque", slips=False)
    terms = zip(pulling - own, resisting - helping, strict=True)
    return PowerSum(*(law(driving_torque=pull, resisting_torque=drag, **inertias) for pull, drag in terms))


def shared_torque(work: Drive, regime: Regime, speed: Node, when: str, because: Reasons) -> Justified:
    """The torque that keeps the two sides together while they accelerate."""
    driving, resisting = (side_torque(work, regime, side, speed, when) for side in SIDES)
    known = {"driving_torque": driving, "resisting_torque": resisting, **side_inertias(work, regime)}
    return Justified(work.find("needed_torque", known, about=Subject(of=work.say(when)), because=because))


def needed_torque(
    work: Drive, group: ShaftGroup, speed: Node, when: str, because: Reasons = (), moving: bool = True
) -> Justified:
    """The torque that the clutch must carry at this speed for both sides to keep together, moving or not."""
    value = work.number(speed)
    regime = regime_at(work, group, value, moving=moving)
    if group.holder:
        return Justified(steady_torque(work, regime, speed, when), because)
    if value:
        return shared_torque(work, regime, speed, when, because)
    driving, resisting = (side_torque(work, regime, side, ZERO, when) for side in SIDES)
    if work.number(driving) > work.number(resisting):
        return shared_torque(work, regime, ZERO, when, because)
    # At rest each side holds any torque between those that would move it forwards and backwards.
    least, most = [driving], [resisting]
    if work.train.is_reversible:
        back = net_at(work, group, 0.0, rising=False, moving=moving)
        if back.rate(0.0) < 0:
            return shared_torque(work, back.regime, ZERO, when, because)
        least.append(side_torque(work, back.regime, DRIVEN, ZERO, when))
        most.append(side_torque(work, back.regime, DRIVING, ZERO, when))
    low, high = max(least, key=work.number), min(most, key=work.number)
    notes = work.remark("cannot_start", driving=driving, resisting=resisting)
    return Justified(low if work.number(low) >= 0 else high if work.number(high) < 0 else ZERO, notes)


def verdict(work: Drive, needed: Justified, occasion: str) -> Justified:
    """Whether the clutch slips under this torque, with the note that compares the two."""
    if not work.train.can_slip:
        return Justified(False, work.remark("never_slips"))
    limit = capacity(work)
    slips = abs(work.number(needed.value)) > work.number(limit) * (1 + 100 * NOISE)
    key = "clutch_slips" if slips else "clutch_idle" if needed.value == ZERO else "clutch_holds"
    notes = work.remark(key, needed.because, occasion=work.say(occasion), needed=needed.value, capacity=limit)
    return Justified(slips, notes)


def faster_side(work: Drive, needed: Justified) -> int:
    """When it slips under this torque."""
    return DRIVING if work.number(needed.value) > 0 else DRIVEN
