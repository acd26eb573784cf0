"""Reading the conditions of a problem: the speed at which it is posed, a limit on its swing, bounds on an unknown."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from derive.errors import Refusal
from derive.formulas.tree import Node, node
from derive.operators.worksheet import NOTHING
from derive.planner.sheet import Sheet, leaves
from derive.relations.quantity import SIGNED, Range
from derive.topics.drivetrain.reading.rows import declare, mentioned, one_of
from derive.topics.drivetrain.train import Axle, Machine, Train

_LEAST_EFFICIENCY = 0.01


def read_cycle(sheet: Sheet, train: Train) -> Train:
    """One mean speed is an input, and so is the irregularity when it is given."""
    shafts, paths = {f"mean_speed.{shaft.name}": shaft for shaft in train.shafts}, leaves(sheet.data.raw)
    named = (name for name in (*paths, *sheet.referred, *sheet.asked) if name in shafts)
    name = next(named, f"mean_speed.{train.main_shaft.name}")
    declare(sheet, name, "mean_speed", shafts[name].mark, shafts[name].of)
    limit = None
    # Beside a given flywheel, an irregularity that is also asked is the one achieved, and the given one is its limit.
    if sheet.data["irregularity"] and sheet.data["flywheel_inertia"] and "irregularity" in sheet.asked:
        limit = node(sheet.new("allowed_irregularity", "allowed_irregularity", source=sheet.data["irregularity"]))
    # A required inertia that is given leaves the limit itself as the unknown.
    elif sheet.data["irregularity"] or (
        mentioned(sheet, "irregularity") and any(x.startswith("required_inertia.") for x in paths)
    ):
        limit = node(sheet.new("irregularity", "irregularity"))
    return replace(train, mean_speed=(shafts[name], node(name)), irregularity=limit)


def read_passing_speed(sheet: Sheet, train: Train) -> tuple[Axle | Machine, Node] | None:
    """`at_speed` is that of the main shaft and `at_velocity` that of the only drum, unless they name another."""
    one_of(sheet, sheet.data, "at_speed", "at_velocity")
    owners: dict[str, Axle | Machine] = {f"at_speed.{shaft.name}": shaft for shaft in train.shafts}
    owners |= {f"at_velocity.{drum.name}": drum for drum in train.drums} | {"at_speed": train.main_shaft}
    owners |= {"at_velocity": train.drums[0]} if len(train.drums) == 1 else {}
    if "at_velocity" in leaves(sheet.data.raw) and "at_velocity" not in owners:
        raise sheet.data["at_velocity"].refusal(sheet.say("which_velocity"))
    for name in (name for name in (*leaves(sheet.data.raw), *sheet.asked) if name in owners):
        return owners[name], node(declare(sheet, name, name.partition(".")[0], owners[name].mark, owners[name].of))
    return None


def read_bounds(sheet: Sheet) -> Sequence[str]:
    """Narrow each unknown to positive values, within `unknown_between` where that is in its kind of unit."""
    field, unknown, faults = sheet.data["unknown_between"], sheet.unknowns(sheet.quantities), list[Refusal]()
    if field and len([end.measure() for end in field.items()]) != 2:
        raise field.refusal(sheet.say("bad_bounds"))
    for name in unknown:
        quantity = sheet.quantity(name)
        floor = -math.inf if quantity.range == SIGNED else 0.0
        low, high = _LEAST_EFFICIENCY if name.startswith("efficiency.") else floor, math.inf
        try:
            low, high = [end.measure(quantity.unit).value.real for end in field.items()] or (low, high)
        except Refusal as refusal:
            faults.append(refusal)
        low, high = max(low, floor), min(high, quantity.range.high)
        if not low < high:
            raise field.refusal(sheet.say("bad_bounds"))
        hint = sheet.say("plain_torques") if name.startswith("torque_scale.") and name not in sheet.asked else NOTHING
        limits = Range(low, high, low != floor, high < math.inf)
        sheet.change(name, range=limits, way_out=sheet.say("choose_between"), if_missing=hint)
    if faults and len(faults) == len(unknown):
        raise faults[0]
    return unknown
