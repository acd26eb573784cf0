"""Reading a train from a problem's givens."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import Any

from derive.formulas.tree import ONE, ZERO, Node, node
from derive.planner.data import Field
from derive.planner.sheet import Sheet
from derive.text.phrases import Phrase
from derive.topics.drivetrain.machines import read_machines
from derive.topics.drivetrain.rows import aside, chosen, datum, name_of, parameter
from derive.topics.drivetrain.train import (
    Clutch,
    Element,
    FluidUnit,
    Link,
    Point,
    Shaft,
    Stage,
    Train,
    joined_to,
)

# I and O would be taken for numerals.
LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
MOST_SHAFTS = len(LETTERS)
MOST_TABLE_POINTS = 50
COUPLINGS = ("clutch", "fluid_coupling", "torque_converter")


def read_train(sheet: Sheet, model: str, wanted: Collection[str]) -> Train:
    """`model` is `steady`, `transient` or `cycle`. The answers `wanted` suggest the shaft to reduce to."""
    shafts = _shafts(sheet, model)
    taken = {"clutch"}
    stages = tuple(_stage(sheet, row, shafts, taken) for row in sheet.data["stages"].items(MOST_SHAFTS))
    coupling = _coupling(sheet, model, shafts)
    _check_tree(sheet, shafts, [*stages, *([coupling] if coupling else [])])
    machines = read_machines(sheet, model, shafts, taken)
    first = next(iter(shafts.values()))
    on = {machine.name: machine.shaft for machine in machines}
    # In `equivalent_torque.MACHINE.SHAFT` the shaft counts, not the machine's.
    parts = (name.split(".")[2 if name.startswith("equivalent_torque.") else 1 :][:1] for name in wanted)
    named = (shafts.get(part) or on.get(part) for each in parts for part in each)
    reference = _shaft_or(sheet, "reference_shaft", shafts, next(filter(None, named), first)) if not coupling else None
    flow = sheet.data["power_flow"]
    return Train(
        tuple(shafts.values()),
        stages,
        machines,
        coupling,
        coupling.source if coupling else reference or first,
        _shaft_or(sheet, "flywheel_shaft", shafts, first),
        _flywheel(sheet, model),
        bool(flow) and flow.word(("nominal",) if model == "cycle" else ("nominal", "actual")) == "actual",
    )


def _shaft_or(sheet: Sheet, key: str, shafts: Mapping[str, Shaft], otherwise: Shaft) -> Shaft:
    return chosen(sheet, sheet.data[key], shafts) if sheet.data[key] else otherwise


def _flywheel(sheet: Sheet, model: str) -> Node:
    is_sized = model == "cycle" and sheet.data["irregularity"] and not sheet.data["flywheel_inertia"]
    if is_sized or not sheet.mentions("flywheel_inertia"):
        return ZERO
    sheet.declare("flywheel_inertia")
    return ZERO if sheet.values.get("flywheel_inertia") == 0 else node("flywheel_inertia")


def _shafts(sheet: Sheet, model: str) -> dict[str, Shaft]:
    rows = sheet.data["shafts"].items(MOST_SHAFTS)
    if not rows:
        raise sheet.data["shafts"].refusal(sheet.say("no_shafts"))
    taken: set[str] = set()
    names = [name_of(sheet, row, taken) for row in rows]
    letters = names if all(re.fullmatch("[A-Z]", name) for name in names) else LETTERS
    shafts = {}
    for row, name, letter in zip(rows, names, letters, strict=False):
        fillers: dict[str, Any] = {"letter": letter, "aside": aside(sheet, row, name, letter)}
        base = Element(
            name, rf"\mathrm{{{letter}}}", sheet.say("the_shaft", **fillers), sheet.say("of_shaft", **fillers)
        )
        inertia = parameter(sheet, row["inertia"], "inertia", base, ZERO)
        start = row["initial_speed"] if model == "transient" else None
        speed = datum(sheet, start, "initial_speed", base) if start else None
        shafts[name] = Shaft(name, base.mark, base.the, base.of, letter, fillers["aside"], inertia, speed)
    return shafts


def _link(sheet: Sheet, row: Field, shafts: Mapping[str, Shaft], name: str, kind: str) -> Link:
    source, target = chosen(sheet, row["from"], shafts), chosen(sheet, row["to"], shafts)
    if source is target:
        raise row["to"].refusal(sheet.say("same_shaft"))
    ends = {"ends": f"{source.letter}–{target.letter}"} if kind == "stage" else {}
    mark = rf"\mathrm{{{source.letter}{target.letter}}}" if ends else ""
    return Link(name, mark, sheet.say(f"the_{kind}", **ends), sheet.say(f"of_{kind}", **ends), source, target)


def _fields(link: Link) -> tuple[str, str, Phrase, Phrase, Shaft, Shaft]:
    return link.name, link.mark, link.the, link.of, link.source, link.target


def _stage(sheet: Sheet, row: Field, shafts: Mapping[str, Shaft], taken: set[str]) -> Stage:
    link = _link(sheet, row, shafts, name_of(sheet, row, taken), "stage")
    efficiency = parameter(sheet, row["efficiency"], "efficiency", link, ONE)
    efficiency = ONE if sheet.values.get(efficiency.name) == 1 else efficiency
    if not row["teeth"]:
        return Stage(*_fields(link), parameter(sheet, row["speed_ratio"], "speed_ratio", link), None, efficiency)
    counts = row["teeth"].items()
    if len(counts) != 2 or row["speed_ratio"]:
        raise row["teeth"].refusal(sheet.say("bad_teeth"))
    driver = datum(sheet, counts[0], "driver_teeth", link, link.mark)
    driven = datum(sheet, counts[1], "driven_teeth", link, rf"\mathrm{{{link.target.letter}{link.source.letter}}}")
    return Stage(*_fields(link), None, (driver, driven), efficiency)


def _coupling(sheet: Sheet, model: str, shafts: Mapping[str, Shaft]) -> Clutch | FluidUnit | None:
    kinds = [kind for kind in COUPLINGS if sheet.data[kind]]
    if not kinds:
        return None
    table = sheet.data[kinds[-1]]
    if len(kinds) > 1:
        raise table.refusal(sheet.say("one_coupling"))
    link = _link(sheet, table, shafts, kinds[0], kinds[0])
    if kinds == ["clutch"]:
        return _clutch(sheet, table, link)
    if model != "steady":
        raise table.refusal(sheet.say("fluid_only_steady"))
    test_speed = datum(sheet, table["test_speed"], "test_speed", link)
    if kinds == ["torque_converter"]:
        torque = _table(sheet, table["input_torque"], link, "table_ratio", "table_torque")
        places = (
            [x.raw for x, _ in table[key].corners()] if table[key] else [] for key in ("input_torque", "torque_ratio")
        )
        across = "table_ratio" if next(places) == next(places) else "ratio_abscissa"
        ratio = _table(sheet, table["torque_ratio"], link, across, "table_multiplier")
        return FluidUnit(*_fields(link), test_speed, torque, ratio)
    torque = _table(sheet, table["torque"], link, "table_slip", "table_torque")
    return FluidUnit(*_fields(link), test_speed, torque, ())


def _clutch(sheet: Sheet, table: Field, link: Link) -> Clutch:
    listed = table["capacity_options"].items(MOST_TABLE_POINTS)
    if listed and table["capacity"]:
        raise table["capacity_options"].refusal(sheet.say("capacity_twice"))
    options = tuple(datum(sheet, each, "capacity_option", link, str(n)) for n, each in enumerate(listed, 1))
    factor = (
        datum(sheet, table["service_factor"], "service_factor", link) if listed and table["service_factor"] else ONE
    )
    capacity = None
    if not options and (table["capacity"] or sheet.mentions("capacity")):
        capacity = node(sheet.new("capacity", "capacity", source=table["capacity"] or None))
    return Clutch(*_fields(link), capacity, options, factor)


def _table(sheet: Sheet, field: Field, link: Link, across: str, up: str) -> tuple[Point, ...]:
    field.items(MOST_TABLE_POINTS)
    if not field:
        field.take()
    corners = field.corners()
    # A coupling's table has the point of no slip and no torque, whether or not it is typed.
    origin = ((ZERO, ZERO),) if across == "table_slip" and corners[0][0].measure().value else ()
    points = origin + tuple(
        (datum(sheet, x, across, link, str(number)), datum(sheet, y, up, link, str(number)))
        for number, (x, y) in enumerate(corners, len(origin))
    )
    if any(sheet.values[before.path] >= sheet.values[after.path] for (before, _), (after, _) in pairwise(corners)):
        raise field.refusal(sheet.say("table_not_rising"))
    return points


def _check_tree(sheet: Sheet, shafts: Mapping[str, Shaft], links: list[Link]) -> None:
    for count, link in enumerate(links):
        if link.target in joined_to(link.source, links[:count]):
            place = sheet.data[f"stages.{link.name}" if isinstance(link, Stage) else link.name]
            raise place.refusal(sheet.say("closed_loop", one=link.source.name, other=link.target.name))
    first, *others = shafts.values()
    reached = joined_to(first, links)
    if loose := next((shaft for shaft in others if shaft not in reached), None):
        raise sheet.data[f"shafts.{loose.name}"].refusal(sheet.say("loose_shaft", first=first.name))
