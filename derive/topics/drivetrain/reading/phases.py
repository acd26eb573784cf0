"""Reading the phases of a transient: what each one switches, and how it ends."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from derive.formulas.tree import ZERO, Node, node
from derive.operators.worksheet import NOTHING
from derive.planner.sheet import Field, Sheet, leaves
from derive.quantities.reading import read
from derive.topics.drivetrain.reading.rows import aside, chosen, datum, name_of, parameter
from derive.topics.drivetrain.train import Axle, Element, Machine, Phase, ShaftGroup, Stage, Train, joined_to

MOST_PHASES = 20
USUAL_TOLERANCE = read("5 %")
_ENDS = ("until", "until_steady_fraction", "until_initial_fraction", "until_speed", "until_velocity", "duration")


def read_phases(sheet: Sheet, train: Train) -> Iterator[Phase]:
    rows = sheet.data["phases"].items(MOST_PHASES)
    if not rows:
        raise sheet.data["phases"].refusal(sheet.say("no_phases"))
    is_on: dict[Element, bool] = {each: each.kind != "brake" for each in train.machines}
    is_on |= dict.fromkeys(train.joints(train.shafts), True)
    shafts, taken = train.shafts, set[str]()
    for number, row in enumerate(rows, 1):
        name = name_of(sheet, row, taken)
        on, off = (tuple(chosen(sheet, each, is_on) for each in row[key].items()) for key in ("on", "off"))
        for each in on:
            if each in off or (isinstance(each, Stage) and not is_on[each]):
                raise row["on"].refusal(sheet.say("on_and_off" if each in off else "stage_stays_off", name=each.name))
        is_on |= dict.fromkeys(on, True) | dict.fromkeys(off, False)
        watch, drum = _watched(sheet, row, train, shafts)
        connected = joined_to(watch, [each for each in train.joints(shafts) if each is train.clutch or is_on[each]])
        shafts = tuple(shaft for shaft in shafts if shaft in connected)
        group = ShaftGroup(shafts, tuple(each for each in train.machines if is_on[each] and each.shaft in shafts))
        the = sheet.say("the_phase", number=number, aside=aside(sheet, row, name, str(number), "phase"))
        marks = (str(number), sheet.say("in_phase", number=number)) if len(rows) > 1 else ("", NOTHING)
        own = Element(*marks, name=name, the=the)
        until, limit = _ending(sheet, row, own, train)
        is_engaged = bool(train.clutch and is_on[train.clutch])
        switches: dict[str, Any] = {"switched_on": on, "switched_off": off, "is_engaged": is_engaged, "group": group}
        yield Phase(**vars(own), **switches, number=number, watch=watch, drum=drum, until=until, limit=limit)


def _watched(sheet: Sheet, row: Field, train: Train, shafts: tuple[Axle, ...]) -> tuple[Axle, Machine | None]:
    """The shaft whose speed ends the phase, and the drum whose velocity does, if the end is a velocity."""
    among: list[Axle | Machine] = [*train.drums, *train.shafts]
    watched = chosen(sheet, row["watch"], among, shafts[0])
    drums = [each for each in train.drums if not row["watch"] or row["watch"].raw in (each.name, each.shaft.name)]
    if row["until_velocity"] and len(drums) != 1:
        raise row["until_velocity"].refusal(sheet.say("which_drum"))
    drum = drums[0] if row["until_velocity"] else None
    shaft = drum.shaft if drum else watched.shaft
    if shaft not in shafts:
        raise row["watch"].refusal(sheet.say("watch_uncoupled", name=shaft.name))
    return shaft, drum


def _ends_by_its_travel(sheet: Sheet, phase: Element) -> bool:
    """Whether its distance or its turns are given, which leaves its duration as the unknown."""
    is_only, names = not sheet.data["phases"].items()[1:], (path.split(".") for path in leaves(sheet.data.raw))
    return any(key in ("distance", "turns") and (is_only or phase.name in rest) for key, *rest in names)


def _ending(sheet: Sheet, row: Field, phase: Element, train: Train) -> tuple[str, Node]:
    keys = [key for key in _ENDS if row[key]]
    if not keys and _ends_by_its_travel(sheet, phase):
        return "duration", parameter(sheet, row["duration"], phase)
    if len(keys) != 1:
        raise row.refusal(sheet.say("one_ending", keys=", ".join(_ENDS)))
    if keys != ["until"]:
        return keys[0], datum(sheet, row[keys[0]], keys[0], phase)
    until = row["until"].word(("steady", "stop", *(["lock_up"] if train.clutch else [])))
    if until != "steady":
        return until, ZERO
    if row["tolerance"]:
        return until, datum(sheet, row["tolerance"], "tolerance", phase)
    # The phase's own sentence states the band, so it counts as a given.
    if not sheet.is_known(usual := sheet.fresh("tolerance", "usual")):
        sheet.assume(usual, USUAL_TOLERANCE, stated=True)
    return until, node(usual)
