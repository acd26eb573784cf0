"""Where a whole train runs steadily: at a speed that is given, or else where its torques balance."""

from __future__ import annotations

from derive.errors import Refusal
from derive.formulas.tree import ZERO, Node, node
from derive.operators.worksheet import Justified, Reasons
from derive.quantities.measure import Measure
from derive.quantities.units import unit
from derive.topics.drivetrain import clutch, fluid, reduction, running
from derive.topics.drivetrain.balance import net_of, side_torque
from derive.topics.drivetrain.drive import Drive, TrainAnswer
from derive.topics.drivetrain.running import RunningPoint
from derive.topics.drivetrain.train import Axle, ShaftGroup


def imposing(work: Drive) -> TrainAnswer | None:
    """The known speed that fixes the operating point. Across a fluid unit it is a condition like any other."""
    speeds = (each for each in work.answers if each.kind in ("speed", "velocity") and work.sheet.is_known(each.name))
    return None if work.train.fluid_unit or work.train.whole.holder else work.once(imposing, lambda: next(speeds, None))


def locked_point(work: Drive, may_stall: bool = False) -> RunningPoint:
    """Where the train runs if its clutch holds."""
    if not (given := imposing(work)):
        return running.run_of(work, work.train.whole, may_stall)
    if not work.sheet.values[given.name]:
        raise work.invalid("imposed_rest", given.kind, given.name, name=given.name)
    speed = reduction.reference_speed(work, given.elements[0], node(given.name), exactly=True)
    return running.turning_at(work, work.train.whole, speed)


def _imposed_side(work: Drive) -> int | None:
    given = imposing(work)
    return work.train.side(given.elements[0].shaft) if given else None


def running_verdict(work: Drive) -> tuple[Justified, int]:
    """Whether the clutch slips in service, and which side then turns faster."""
    locked, side, occasion = locked_point(work, may_stall=True), _imposed_side(work), "in_steady_running"
    if side is not None:
        needed = Justified(side_torque(work, locked.regime, 1 - side, locked.speed, "in_service"))
    elif locked.speed != ZERO:
        needed = running.carried_torque(work, locked)
    else:
        needed, occasion = clutch.needed_torque(work, work.train.whole, ZERO, "at_rest", moving=False), "at_standstill"
        needed = Justified(needed.value, (*locked.because, *needed.because))
    return clutch.verdict(work, needed, occasion), clutch.faster_side(work, needed)


def _side_point(work: Drive, side: int) -> RunningPoint:
    if work.train.fluid_unit:
        return fluid.fluid_point(work, work.train.fluid_unit).sides[side]
    if not work.train.can_slip:
        return locked_point(work)
    slips, faster = running_verdict(work)
    if not slips.value:
        return locked_point(work).given(*slips.because)
    group = clutch.slipping_side(work, work.train.whole, side, faster)
    if side == _imposed_side(work):
        return running.turning_at(work, group, locked_point(work).speed, slips.because)
    work.warn("warn_slips_for_good")
    apart = work.note(work.say("each_side_balances"), needs=slips.because)
    return running.run_of(work, group, may_stall=True).given(apart)


def point(work: Drive, shaft: Axle) -> RunningPoint:
    """Where the side that holds this shaft runs."""
    side = work.train.side(shaft)
    return work.once((RunningPoint, side), lambda: _side_point(work, side))


def insist_on_balance(
    work: Drive, name: str, law: str, totals: tuple[Node, Node], scale: float = 0.0, because: Reasons = ()
) -> None:
    """Between the driving and the resisting torque. The catalogue words its failure as `missed_LAW`."""
    driving, resisting = (Measure(work.number(side), unit("N*m")) for side in totals)
    text = work.say(f"missed_{law}", name=name, driving=driving, resisting=resisting, shaft=work.train.reference.name)
    refusal = Refusal("inconsistent", text, [name.partition(".")[0], name, "torque", "motors", "loads"])
    relation = work.sheet.relation(law, driving_total=totals[0], resisting_total=totals[1])
    work.sheet.insist(name, relation, because, scale, lambda: refusal)


def balance_at_imposed_speed(work: Drive, given: TrainAnswer) -> None:
    at = point(work, given.elements[0].shaft)
    totals, speed = running.reduced_totals(work, at), work.number(at.speed)
    # The rounding of the speed may upset the torques by as much as their slope makes of it.
    scale = abs(net_of(work, at.regime).rate.gradient(speed) * speed)
    insist_on_balance(work, given.name, "torque_balance", totals, scale, at.because)


def rigid_group(work: Drive, shaft: Axle) -> ShaftGroup:
    """All that is rigidly joined to the shaft, a clutch counting as locked."""
    train = work.train
    return train.part(train.whole, train.side(shaft)) if train.fluid_unit else train.whole
