"""The first instant of starting from rest."""

from __future__ import annotations

from derive.formulas.tree import ZERO
from derive.topics.drivetrain import clutch, fluid, reduction, running
from derive.topics.drivetrain.operating import (
    output_shaft,
    rigid_group,
)
from derive.topics.drivetrain.regimes import Regime, regime_at
from derive.topics.drivetrain.train import DRIVEN, DRIVING, Drum, Machine, Shaft
from derive.topics.drivetrain.work import Found, Tag, Work, key_of


def at_rest(work: Work, shaft: Shaft, moving: bool = False) -> tuple[Regime, Found]:
    """The net torque on the shaft's group before it moves."""
    group = rigid_group(work, shaft)
    regime = regime_at(work, group, 0.0, moving=moving, held=None if work.train.fluid_unit else shaft)
    laws = [(each, reduction.reduced_terms(work, each, at, regime.against)) for each, at in regime.stretches]
    for machine, terms in laws:
        if terms.power != ZERO:
            raise work.refusal("power_at_rest", "power", machine.kind + "s", name=machine.name)
    driving, resisting = ([terms.constant for each, terms in laws if each.drives == role] for role in (True, False))
    because: tuple[str, ...] = ()
    if (unit := work.train.fluid_unit) and group.side == DRIVEN:
        stall = fluid.stall_point(work, unit)
        driving, because = [stall.output_torque, *driving], stall.sides[DRIVING].because
    tag = Tag(f"{key_of(*driving)}|{key_of(*resisting)}", like="torque_at_rest")
    lists = {"driving_constant": driving, "resisting_constant": resisting}
    return regime, Found(work.find(tag, "net_constant", lists, step=work.say("net_at_rest"), keep=True), because)


def starting_torque(work: Work, shaft: Shaft) -> Found:
    regime, found = at_rest(work, shaft)
    return Found(reduction.torque_at(work, shaft, found.value, regime.against), found.because)


def self_starting(work: Work) -> Found:
    _, found = at_rest(work, work.train.reference)
    if work.train.fluid_unit and work.number(found.value) > 0:
        _, found = at_rest(work, output_shaft(work))
    starts = work.number(found.value) > 0
    text = work.say("starts" if starts else "does_not_start", torque=work.quote(found.value))
    return Found(starts, (work.note("starts", text, needs=found.because),))


def starting_acceleration(work: Work, shaft: Shaft) -> Found:
    regime, found = at_rest(work, shaft, moving=True)
    if work.number(found.value) <= 0:
        if running.would_reverse(work, regime.group):
            work.warn("warn_reverses")
        text = work.say("does_not_start", torque=work.quote(found.value))
        return Found(ZERO, (work.note("starts", text, needs=found.because),))
    inertia = reduction.inertia(work, regime.group.shafts, regime.against)
    if not work.number(inertia):
        raise work.no_inertia()
    tag = Tag(key_of(found.value))
    reference = work.find(tag, "equation_of_motion", net_torque=found.value, equivalent_inertia=inertia)
    scale = reduction.factor(work, shaft)
    own = work.find(
        Tag(shaft.mark, shaft.mark, shaft.of), "shaft_acceleration", acceleration=reference, speed_factor=scale
    )
    return Found(own, found.because)


def starting_linear_acceleration(work: Work, drum: Machine) -> Found:
    assert isinstance(drum.law, Drum)
    found, tag = starting_acceleration(work, drum.shaft), Tag(drum.mark, drum.mark, drum.of)
    return Found(
        work.find(tag, "rope_acceleration", shaft_acceleration=found.value, radius=drum.law.radius), found.because
    )


def starting_clutch_torque(work: Work) -> Found:
    regime, _ = at_rest(work, work.train.reference, moving=True)
    return clutch.needed_torque(work, regime, ZERO, work.say("at_rest"))


def slips_at_start(work: Work) -> Found:
    return clutch.verdict(work, starting_clutch_torque(work), "at_the_start")
