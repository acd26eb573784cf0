"""Where a train runs steadily: at a speed that is given, or else where its torques balance."""

from __future__ import annotations

from derive.errors import Refusal, invalid
from derive.formulas.tree import ZERO, node
from derive.quantities.measure import Measure
from derive.topics.drivetrain import clutch, fluid, reduction, running
from derive.topics.drivetrain.balance import net_of, side_torque
from derive.topics.drivetrain.conditions import Condition, Sides
from derive.topics.drivetrain.questions import Question
from derive.topics.drivetrain.regimes import Group, regime_at, whole
from derive.topics.drivetrain.running import Running
from derive.topics.drivetrain.train import DRIVEN, DRIVING, Drum, Machine, Shaft
from derive.topics.drivetrain.work import TORQUE, Found, Tag, Work, key_of


def imposing(work: Work) -> Question | None:
    """The given speed that fixes the operating point. Across a fluid unit a speed is a condition like any other."""
    speeds = (each for each in work.given if each.key in ("speed", "velocity"))
    return None if work.train.fluid_unit else next(speeds, None)


def imposed_point(work: Work, question: Question) -> tuple[Running, Found | None]:
    """The group that turns at the given speed, and the clutch's verdict there."""
    (element,), speed = question.elements, node(question.name)
    if not work.number(speed):
        raise invalid(work.say("imposed_rest", name=question.name), question.key, question.name)
    if isinstance(element, Machine) and isinstance(element.law, Drum):
        tag = Tag("imposed", element.shaft.mark, element.shaft.of)
        speed = work.find(tag, "rope_speed", velocity=speed, radius=element.law.radius)
    shaft = element.shaft if isinstance(element, Machine) else element
    assert isinstance(shaft, Shaft)
    reference = reduction.reference_speed(work, shaft, speed)
    work.known[f"_shaft_speed/{shaft.mark}/{key_of(reference)}"] = speed
    group, side = whole(work.train), work.train.side(shaft)
    locked = Running(regime_at(work, group, work.number(reference)), reference)
    if not work.train.clutch or not work.train.clutch.can_slip:
        return locked, None
    needed = Found(side_torque(work, locked.regime, 1 - side, reference, work.say("in_service")))
    slips = clutch.verdict(work, needed, "in_steady_running")
    if slips.value:
        group = running.slipping_side(work, group, side, DRIVING if work.number(needed.value) > 0 else DRIVEN)
    return Running(regime_at(work, group, work.number(reference)), reference, slips.because), slips


def point(work: Work, shaft: Shaft) -> Running:
    """Where the side that holds this shaft runs."""
    side = work.train.side(shaft)

    def found() -> Running:
        if unit := work.train.fluid_unit:
            return fluid.fluid_point(work, unit).sides[side]
        if not (question := imposing(work)):
            return running.free_running(work, side)
        imposed, _ = imposed_point(work, question)
        group = imposed.regime.group
        if shaft in group.shafts:
            return imposed
        other = whole(work.train).part(work.train, side, -group.push)
        return running.run_of(work, other, may_stall=True).given(*imposed.because)

    return work.once(("point", side), found)


def imposed_balance(work: Work) -> list[Condition]:
    question = imposing(work)
    if not question:
        return []

    def sides(work: Work) -> Sides:
        at, _ = imposed_point(work, question)
        group, push = at.regime.group, at.regime.group.push
        torques = [(machine.drives, running.reduced_torque(work, machine, at)) for machine in group.machines]
        torques += [] if push == ZERO else [(push.op != "negative", -push if push.op == "negative" else push)]
        driving, resisting = (sum((tree for drives, tree in torques if drives == role), ZERO) for role in (True, False))
        speed = work.number(at.speed)
        return Sides(driving, resisting, abs(net_of(work, at.regime).torque.gradient(speed) * speed), at.because)

    def missed(work: Work, found: Sides) -> Refusal:
        driving, resisting = (Measure(work.number(side), TORQUE) for side in (found.left, found.right))
        text = work.say("speed_unbalanced", name=question.name, driving=driving, resisting=resisting)
        return Refusal("inconsistent", text, [question.key, question.name, "torque"])

    return [Condition(question.name, sides, "torque_balance", missed)]


def rigid_group(work: Work, shaft: Shaft) -> Group:
    """All that is rigidly joined to the shaft, a clutch counting as locked."""
    group = whole(work.train)
    return group.part(work.train, work.train.side(shaft)) if work.train.fluid_unit else group


def output_shaft(work: Work) -> Shaft:
    return work.train.coupling.target if work.train.coupling else work.train.reference
