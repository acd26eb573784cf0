"""Reading the shafts, what joins them, and so the whole train."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from functools import partial
from itertools import pairwise

from derive.formulas.tree import ONE, ZERO, Node, node
from derive.planner.sheet import Field, Sheet
from derive.topics.drivetrain.reading.machines import read_machines
from derive.topics.drivetrain.reading.rows import (
    aside,
    at_the_start,
    chosen,
    datum,
    element,
    mentioned,
    name_of,
    one_of,
    parameter,
)
from derive.topics.drivetrain.train import Axle, Clutch, Corners, FluidUnit, Flywheel, Joint, Stage, Train, joined_to

# I and O would be taken for numerals.
LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
MOST_SHAFTS = len(LETTERS)
MOST_TABLE_POINTS = 50
COUPLINGS = ("clutch", "fluid_coupling", "torque_converter")
# A stage that does not say its kind is a belt if that is what it is called.
_BELT = re.compile(r"(?<![a-z])(belt|correa)s?(?![a-z])", re.IGNORECASE)


def read_train(sheet: Sheet, model: str, wanted: Collection[str]) -> Train:
    """`model` is `steady`, `transient` or `cycle`. The answers `wanted` suggest the shaft to reduce to."""
    is_reversible = model != "cycle" and bool(sheet.data["reversible"]) and sheet.data["reversible"].flag()
    shafts, taken = _shafts(sheet, model), {"clutch"}
    stages = tuple(_stage(sheet, row, shafts, taken) for row in sheet.data["stages"].items(MOST_SHAFTS))
    coupling = _coupling(sheet, shafts)
    _check_tree(sheet, shafts, [*stages, *([coupling] if coupling else [])])
    machines = tuple(read_machines(sheet, model, shafts, taken, is_reversible))
    if isinstance(coupling, FluidUnit) and (model != "steady" or is_reversible):
        key = "fluid_not_reversible" if model == "steady" else "fluid_only_steady"
        raise sheet.data[coupling.name].refusal(sheet.say(key))
    on = {each.name: each.shaft for each in machines} | {each.name: each for each in shafts}
    # In `equivalent_torque.MACHINE.SHAFT` the shaft counts, not the machine's.
    parts = (name.split(".")[2 if name.startswith("equivalent_torque.") else 1 :][:1] for name in wanted)
    asked = next((on[part] for each in parts for part in each if part in on), shafts[0])
    reference = coupling.source if coupling else chosen(sheet, sheet.data["reference_shaft"], shafts, asked)
    main = reference if coupling or sheet.data["reference_shaft"] else shafts[0]
    flow = sheet.data["power_flow"]
    is_actual = bool(flow) and flow.word(("nominal",) if model == "cycle" else ("nominal", "actual")) == "actual"
    flywheel = _flywheel(sheet, model, shafts)
    return Train(shafts, stages, machines, coupling, reference, main, flywheel, is_actual, is_reversible)


def _flywheel(sheet: Sheet, model: str, shafts: Sequence[Axle]) -> Flywheel:
    is_sized = model == "cycle" and sheet.data["irregularity"] and not sheet.data["flywheel_inertia"]
    inertia = ZERO
    if not is_sized and mentioned(sheet, "flywheel_inertia"):
        sheet.declare("flywheel_inertia")
        inertia = ZERO if sheet.values.get("flywheel_inertia") == 0 else node("flywheel_inertia")
    shaft = chosen(sheet, sheet.data["flywheel_shaft"], shafts, shafts[0])
    return Flywheel("f", name="flywheel", the=sheet.say("the_flywheel"), shaft=shaft, inertia=inertia)


def _shafts(sheet: Sheet, model: str) -> tuple[Axle, ...]:
    rows, taken, shafts = sheet.data["shafts"].items(MOST_SHAFTS), set[str](), []
    if not rows:
        raise sheet.data["shafts"].refusal(sheet.say("no_shafts"))
    names = [name_of(sheet, row, taken) for row in rows]
    letters = names if all(re.fullmatch("[A-Z]", name) for name in names) else LETTERS
    for row, name, letter in zip(rows, names, letters, strict=False):
        remark = aside(sheet, row, name, letter)
        own = element(sheet, name, rf"\mathrm{{{letter}}}", "shaft", letter=letter, aside=remark)
        rotor = None
        if row["mass"] or row["radius_of_gyration"]:
            one_of(sheet, row, "inertia", "mass" if row["mass"] else "radius_of_gyration")
            rotor = parameter(sheet, row["mass"], own), parameter(sheet, row["radius_of_gyration"], own)
        inertia = ZERO if rotor else parameter(sheet, row["inertia"], own, ZERO)
        start = at_the_start(sheet, row["initial_speed"], own) if model == "transient" else None
        shafts.append(Axle(**vars(own), letter=letter, aside=remark, inertia=inertia, rotor=rotor, initial_speed=start))
    return tuple(shafts)


def _joint(sheet: Sheet, row: Field, shafts: Sequence[Axle], name: str, kind: str) -> Joint:
    source, target = chosen(sheet, row["from"], shafts), chosen(sheet, row["to"], shafts)
    if source is target:
        raise row["to"].refusal(sheet.say("same_shaft"))
    mark = rf"\mathrm{{{source.letter}{target.letter}}}" if kind == "stage" else ""
    own = element(sheet, name, mark, kind, ends=f"{source.letter}–{target.letter}")
    return Joint(**vars(own), source=source, target=target)


def _stage(sheet: Sheet, row: Field, shafts: Sequence[Axle], taken: set[str]) -> Stage:
    own = _joint(sheet, row, shafts, name_of(sheet, row, taken), "stage")
    efficiency = parameter(sheet, row["efficiency"], own, ONE)
    efficiency = ONE if sheet.values.get(efficiency.name) == 1 else efficiency
    is_belt = row["kind"].word(("gears", "belt")) == "belt" if row["kind"] else bool(_BELT.search(own.name))
    stage = partial(Stage, **vars(own), efficiency=efficiency, is_belt=is_belt)
    if not row["teeth"]:
        return stage(ratio=parameter(sheet, row["speed_ratio"], own), teeth=None)
    counts = row["teeth"].items()
    if len(counts) != 2 or row["speed_ratio"]:
        raise row["teeth"].refusal(sheet.say("bad_teeth"))
    driver = datum(sheet, counts[0], "driver_teeth", own)
    driven = datum(sheet, counts[1], "driven_teeth", own, rf"\mathrm{{{own.target.letter}{own.source.letter}}}")
    return stage(ratio=None, teeth=(driver, driven))


def _coupling(sheet: Sheet, shafts: Sequence[Axle]) -> Clutch | FluidUnit | None:
    one_of(sheet, sheet.data, *COUPLINGS)
    if not (kind := next((kind for kind in COUPLINGS if sheet.data[kind]), None)):
        return None
    table = sheet.data[kind]
    own = _joint(sheet, table, shafts, kind, kind)
    if kind == "clutch":
        return _clutch(sheet, table, own)
    speed = datum(sheet, table["test_speed"], "test_speed", own)
    if kind == "fluid_coupling":
        return FluidUnit(**vars(own), test_speed=speed, torque=_table(sheet, table["torque"], own, "table_slip"))
    torque, ratio = _table(sheet, table["input_torque"], own, "table_ratio"), table["torque_ratio"]
    is_shared = ratio and [x.raw for x, _ in ratio.corners()] == [x.raw for x, _ in table["input_torque"].corners()]
    ratios = _table(sheet, ratio, own, "table_ratio" if is_shared else "ratio_abscissa", "table_multiplier")
    return FluidUnit(**vars(own), test_speed=speed, torque=torque, torque_ratio=ratios)


def _clutch(sheet: Sheet, table: Field, own: Joint) -> Clutch:
    one_of(sheet, table, "capacity", "capacity_options")
    listed = table["capacity_options"].items(MOST_TABLE_POINTS)
    options = tuple(datum(sheet, each, "capacity_option", own, str(n)) for n, each in enumerate(listed, 1))
    factor = datum(sheet, table["service_factor"], "service_factor", own) if listed and table["service_factor"] else ONE
    capacity: Node | None = None
    if not options and (table["capacity"] or mentioned(sheet, "capacity")):
        capacity = node(sheet.new("capacity", "capacity", source=table["capacity"] or None))
    return Clutch(**vars(own), capacity=capacity, options=options, service_factor=factor)


def _table(sheet: Sheet, field: Field, own: Joint, across: str, up: str = "table_torque") -> Corners:
    if not field.items(MOST_TABLE_POINTS):
        field.take()
    corners = field.corners()
    # A coupling's table has the point of no slip and no torque, whether or not it is typed.
    origin = ((ZERO, ZERO),) if across == "table_slip" and corners[0][0].measure().value else ()
    points = origin + tuple(
        (datum(sheet, x, across, own, str(number)), datum(sheet, y, up, own, str(number)))
        for number, (x, y) in enumerate(corners, len(origin))
    )
    if any(sheet.values[before.path] >= sheet.values[after.path] for (before, _), (after, _) in pairwise(corners)):
        raise field.refusal(sheet.say("table_not_rising"))
    return points


def _check_tree(sheet: Sheet, shafts: Sequence[Axle], joints: list[Joint]) -> None:
    for count, joint in enumerate(joints):
        if joint.target in joined_to(joint.source, joints[:count]):
            place = sheet.data[f"stages.{joint.name}" if isinstance(joint, Stage) else joint.name]
            raise place.refusal(sheet.say("closed_loop", one=joint.source.name, other=joint.target.name))
    reached = joined_to(shafts[0], joints)
    if loose := next((shaft for shaft in shafts if shaft not in reached), None):
        raise sheet.data[f"shafts.{loose.name}"].refusal(sheet.say("loose_shaft", first=shafts[0].name))
