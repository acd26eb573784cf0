"""`drivetrain.cycle`: periodic running, and the flywheel that evens it out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from derive.errors import Refusal
from derive.formulas.tree import ZERO, Node, node
from derive.planner.data import leaves
from derive.quantities.measure import Measure
from derive.relations.quantity import SIGNED
from derive.topics.drivetrain import cycle_plots, periodic, reduction
from derive.topics.drivetrain.conditions import Condition, Sides, meeting
from derive.topics.drivetrain.periodic import LIMIT, limit_input
from derive.topics.drivetrain.questions import Answer, Question, Questions
from derive.topics.drivetrain.rows import declare
from derive.topics.drivetrain.swing import energy_swing
from derive.topics.drivetrain.train import AngleCurve, Machine, Shaft, Stage
from derive.topics.drivetrain.work import PERCENT, TORQUE, Found, Tag, Unknown, Work

_WIDE_BAND = 0.25
_ROUNDING = 0.005


def _prepare(work: Work) -> None:
    """One mean speed is an input, and so is the irregularity when it is given."""
    sheet, train = work.sheet, work.train
    shafts = {f"mean_speed.{shaft.name}": shaft for shaft in train.shafts}
    named = [name for name in (*leaves(sheet.data.raw), *sheet.asked) if name in shafts]
    name = named[0] if named else f"mean_speed.{train.reference.name}"
    declare(sheet, name, "mean_speed", shafts[name].mark, shafts[name].of)
    # A required inertia that is given leaves the limit itself as the unknown.
    is_sought = any(path.startswith("required_inertia.") for path in leaves(sheet.data.raw)) and sheet.mentions(
        "irregularity"
    )
    # Beside a given flywheel, an irregularity that is also asked is the one achieved, and the given one is its limit.
    if sheet.data["irregularity"] and sheet.data["flywheel_inertia"] and "irregularity" in sheet.asked:
        sheet.new(LIMIT, LIMIT, source=sheet.data["irregularity"])
    elif sheet.data["irregularity"] or is_sought:
        sheet.declare("irregularity")


def _conditions(work: Work) -> list[Condition]:
    def sides(work: Work) -> Sides:
        means = [(machine.drives, periodic.reduced_mean(work, machine)) for machine in work.train.machines]
        driving, resisting = (sum((tree for drives, tree in means if drives == role), ZERO) for role in (True, False))
        return Sides(driving, resisting)

    def missed(work: Work, found: Sides) -> Refusal:
        driving, resisting = (Measure(work.number(side), TORQUE) for side in (found.left, found.right))
        text = work.say("cycle_unbalanced", driving=driving, resisting=resisting, shaft=work.train.reference.name)
        return Refusal("inconsistent", text, ["torque", "motors", "loads"])

    sheet, conditions = work.sheet, [Condition("torque", sides, "work_balance", missed)]
    is_inverse = any(name in work.inputs and name not in sheet.facts for name in sheet.asked)
    is_fixed = sheet.data["flywheel_inertia"] or (
        is_inverse and not {"flywheel_inertia", "flywheel_needed"} & {*sheet.asked}
    )
    if (limit := limit_input(work)) in work.typed and is_fixed:
        conditions.append(meeting(limit, irregularity, optional=True))
    return conditions


def _compare_with_limit(work: Work) -> None:
    """A given wheel should hold the irregularity that is given beside it, whatever is asked."""
    sheet, limit = work.sheet, limit_input(work)
    if limit in work.typed and "flywheel_inertia" in work.typed:
        trial = work.fork()
        with suppress(Refusal, Unknown):
            achieved = trial.number(irregularity(trial).value)
            if achieved > sheet.values[limit] * (1 + _ROUNDING):
                work.warn("warn_over_limit", value=sheet.measure(limit, achieved), limit=sheet.measure(limit))


def _finish(work: Work, questions: Sequence[Question]) -> None:
    _compare_with_limit(work)
    cycle_plots.illustrate(work, questions)


def mean_speed(work: Work, shaft: Shaft) -> Found:
    return Found(periodic.mean_speed(work, shaft))


def mean_torque(work: Work, machine: Machine) -> Found:
    return Found(periodic.mean_torque(work, machine))


def power(work: Work, machine: Machine) -> Found:
    if isinstance(machine.law, AngleCurve) and machine.law.is_power:
        return Found(periodic.curve_mean(work, machine, machine.law))
    known = {"torque": periodic.mean_torque(work, machine), "shaft_speed": periodic.mean_speed(work, machine.shaft)}
    return Found(work.find(Tag(machine.mark, machine.mark, machine.of), "power", known))


def period(work: Work, shaft: Shaft) -> Found:
    tag, step = Tag(shaft.mark, shaft.mark, like="period"), work.say("period_at_shaft", shaft=shaft.the)
    known = {"reduced_angle": periodic.common_period(work), "speed_factor": reduction.factor(work, shaft)}
    return Found(work.find(tag, "reduced_angle", known, step=step))


def speed_ratio(work: Work, stage: Stage) -> Found:
    return Found(reduction.ratio(work, stage))


def energy_fluctuation(work: Work, shaft: Shaft) -> Found:
    swing, weight = energy_swing(work), reduction.weight(work, shaft)
    tag = Tag(shaft.mark, shaft.mark)
    return Found(work.find(tag, "swing_at_shaft", energy_fluctuation=swing.value, loss_weight=weight), swing.because)


def _band(work: Work, tag: Tag, **known: Node) -> Found:
    swing, speed = energy_swing(work), periodic.mean_speed(work, work.train.reference)
    return Found(work.find(tag, "energy_band", known, energy_fluctuation=swing.value, mean_speed=speed), swing.because)


def _required(work: Work) -> Found:
    if limit_input(work) not in work.inputs:
        raise Refusal("underdetermined", work.say("no_irregularity"), ["irregularity"])
    return _band(work, Tag(""), irregularity=node(limit_input(work)))


def _own_inertia(work: Work) -> Node:
    return reduction.inertia(work, work.train.shafts, like="machine_inertia", bare=True)


def required_inertia(work: Work, shaft: Shaft) -> Found:
    found = _required(work)
    return Found(reduction.inertia_at(work, shaft, found.value), found.because)


def machine_inertia(work: Work, shaft: Shaft) -> Found:
    return Found(reduction.inertia_at(work, shaft, _own_inertia(work)))


def flywheel_needed(work: Work) -> Found:
    required, own = _required(work), _own_inertia(work)
    is_needed = work.number(required.value) > work.number(own) * (1 + 1e-9)
    key = "wheel_not_needed" if not is_needed else "wheel_needed" if own != ZERO else "wheel_alone"
    text = work.say(key, required=work.quote(required.value), own=work.quote(own))
    return Found(is_needed, (work.note("needed", text, needs=required.because),))


def flywheel_inertia(work: Work) -> Found:
    needed, shaft = flywheel_needed(work), work.train.flywheel_shaft
    sheet = work.sheet
    if not needed.value:
        if not any([sheet.slipped("negative_flywheel"), sheet.slipped("own_inertia_ignored")]):
            return Found(ZERO, needed.because)
        sheet.quantities["flywheel_inertia"] = replace(sheet.quantities["flywheel_inertia"], range=SIGNED)
    known = {"required_inertia": _required(work).value, "machine_inertia": _own_inertia(work)}
    scales = reduction.factors(work, shaft)
    wheel = work.find(Tag(""), "flywheel", known, scales, because=needed.because)
    work.offer_check(
        node(limit_input(work)),
        "energy_band",
        energy_fluctuation=energy_swing(work).value,
        required_inertia=_own_inertia(work) + scales["loss_weight"] * scales["speed_factor"] ** 2 * wheel,
        irregularity=limit_input(work),
        mean_speed=periodic.mean_speed(work, work.train.reference),
    )
    return Found(wheel)


def _achieved(work: Work, bare: bool) -> Found:
    swing = energy_swing(work)
    if swing.value == ZERO:
        return swing
    bare = bare or work.train.flywheel == ZERO
    inertia = _own_inertia(work) if bare else reduction.inertia(work, work.train.shafts)
    if not work.number(inertia):
        raise work.no_inertia()
    found = _band(work, Tag("", like="irregularity_without_flywheel" if bare else "achieved"), required_inertia=inertia)
    if work.number(found.value) > _WIDE_BAND:
        work.warn("warn_wide_band", value=Measure(work.number(found.value), PERCENT))
    return found


def irregularity(work: Work) -> Found:
    return _achieved(work, bare=False)


def irregularity_without_flywheel(work: Work) -> Found:
    return _achieved(work, bare=True)


def _real_irregularity(work: Work) -> Found:
    """That of the train with its flywheel, whether that is given or is sized to the limit."""
    if "irregularity" not in work.inputs or work.sheet.data["flywheel_inertia"]:
        return irregularity(work)
    needed = flywheel_needed(work)
    found = Found(node("irregularity")) if needed.value else irregularity(work)
    return Found(found.value, (*needed.because, *found.because))


def _extreme(work: Work, shaft: Shaft, law: str) -> Found:
    band = _real_irregularity(work)
    if work.number(band.value) >= 2:
        raise work.refusal("stops_in_cycle", "flywheel_inertia", "inertia", "mean_speed", "irregularity")
    known = {"mean_speed": periodic.mean_speed(work, shaft), "irregularity": band.value}
    return Found(work.find(Tag(shaft.mark, shaft.mark, shaft.of), law, known), band.because)


def max_speed(work: Work, shaft: Shaft) -> Found:
    return _extreme(work, shaft, "top_speed")


def min_speed(work: Work, shaft: Shaft) -> Found:
    return _extreme(work, shaft, "bottom_speed")


def _usual(work: Work) -> Iterator[str]:
    shaft = work.train.reference.name
    yield from (f"mean_torque.{each.name}" for each in work.train.machines if isinstance(each.law, AngleCurve))
    yield from (f"{key}.{shaft}" for key in ("period", "energy_fluctuation", "required_inertia", "machine_inertia"))
    yield from ("flywheel_needed", "flywheel_inertia", "irregularity", f"max_speed.{shaft}", f"min_speed.{shaft}")


CYCLE = Questions(
    "cycle",
    (
        *(Answer(each, "shaft") for each in (mean_speed, max_speed, min_speed)),
        *(Answer(each, "machine") for each in (mean_torque, power)),
        *(Answer(each, "viewpoint") for each in (period, energy_fluctuation, required_inertia, machine_inertia)),
        *(Answer(each) for each in (flywheel_needed, flywheel_inertia, irregularity, irregularity_without_flywheel)),
        Answer(speed_ratio, "stage"),
    ),
    _usual,
    _finish,
    _conditions,
    _prepare,
)
