"""The answers that every model has."""

from __future__ import annotations

from derive.errors import Refusal
from derive.operators.worksheet import Justified
from derive.topics.drivetrain import clutch, reduction
from derive.topics.drivetrain.drive import Drive
from derive.topics.drivetrain.train import Axle, Clutch, Stage


def speed_ratio(work: Drive, stage: Stage) -> Justified:
    return Justified(reduction.ratio(work, stage))


def inertia(work: Drive, shaft: Axle) -> Justified:
    return Justified(reduction.own_inertia(work, shaft))


def capacity(work: Drive, clutch_: Clutch) -> Justified:
    if not work.train.can_slip:
        raise Refusal("underdetermined", work.say("never_slips"), ["capacity"])
    return Justified(clutch.capacity(work))
