"""Reading motors, loads, brakes and drums, each with its torque law."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from derive.formulas.tree import ONE, ZERO, Node, node
from derive.planner.sheet import Field, Sheet
from derive.quantities.units import RADIAN, unit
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
from derive.topics.drivetrain.train import (
    AngleCurve,
    Axle,
    Drum,
    Element,
    HeldSpeed,
    Machine,
    MachineKind,
    SpeedCurve,
    TorqueLaw,
    TorqueTerms,
)

MOST_MACHINES, MOST_SPEED_POINTS, MOST_ANGLE_POINTS = 24, 50, 750
# Of all curves against speed together: each corner starts a new stretch of the working.
MOST_SPEED_CORNERS = 100
_MARKS: dict[MachineKind, str] = {"motor": "m", "load": "r", "brake": "b", "drum": "d"}
_COEFFICIENTS = {"constant": "constant", "linear": "slope", "quadratic": "curvature"}


def read_machines(sheet: Sheet, model: str, shafts: Sequence[Axle], taken: set[str], reverses: bool) -> list[Machine]:
    rows: dict[Element, Field] = {}
    kinds: dict[Element, MachineKind] = {}
    for kind, mark in _MARKS.items():
        fields = sheet.data[kind + "s"].items(MOST_MACHINES)
        for count, row in enumerate(fields, 1):
            name, number = name_of(sheet, row, taken), str(count) * (len(fields) > 1)
            noun, remark = f"numbered_{kind}" if number else kind, aside(sheet, row, name, kind + number, kind)
            own = element(sheet, name, mark + number, noun, row, number=number, aside=remark)
            rows[own], kinds[own] = row, kind
    machines: list[Machine] = []
    for own, row in rows.items():
        shaft = chosen(sheet, row["shaft"], shafts)
        if kinds[own] == "motor" and model != "cycle" and row["speed"]:
            if any(isinstance(each.law, HeldSpeed) for each in machines):
                raise row["speed"].refusal(sheet.say("one_holder"))
            one_of(sheet, row, "torque", "power", "speed")
            law: TorqueLaw = HeldSpeed(datum(sheet, row["speed"], "held_speed", own))
        else:
            law = _drum(sheet, model, row, own) if kinds[own] == "drum" else _law(sheet, model, own, rows)
        machines.append(Machine(**vars(own), kind=kinds[own], shaft=shaft, law=law))
        if sum(len(each.corners[2:]) for each in machines) > MOST_SPEED_CORNERS:
            raise row["torque"].refusal(sheet.say("too_many_corners", limit=MOST_SPEED_CORNERS))
        if isinstance(law, TorqueTerms) and law[3:] != (ZERO, ZERO) and (reverses or model == "transient"):
            key = "radical_not_transient" if row["torque"] else "power_not_transient"
            raise (row["power"] or row["torque"]).refusal(sheet.say("not_reversible" if reverses else key))
    return machines


def _drum(sheet: Sheet, model: str, row: Field, own: Element) -> Drum:
    one_of(sheet, row, "mass", "weight")
    if sheet.is_declared(f"mass.{own.name}"):
        raise row["name"].refusal(sheet.say("name_taken", name=own.name))
    by_weight = bool(row["weight"]) or (not row["mass"] and mentioned(sheet, f"weight.{own.name}"))
    body, slope = parameter(sheet, row["weight" if by_weight else "mass"], own), row["incline"]
    if isinstance(slope.raw, str):
        slope = replace(slope, raw=re.sub(r"(?<=\d)\s+[ie]n\s+(?=\d)", "/", slope.raw))
    by_rise = isinstance(slope.raw, str) and bool(re.fullmatch(r"[^/]*%\s*|[^/]*\d\s*/\s*[\d.,]+\s*", slope.raw))
    incline = datum(sheet, slope, "rise", own) if by_rise else parameter(sheet, slope, own, ZERO)
    sheet.declare("gravity")
    radius, friction = parameter(sheet, row["radius"], own), parameter(sheet, row["friction_coefficient"], own, ZERO)
    is_hoist = math.isclose(sheet.values.get(incline.name, 0), 1 if by_rise else math.pi / 2)
    force = row["resistance"]
    by_mass = isinstance(force.raw, str) and force.measure().unit.dimension == unit("N/kg").dimension
    if by_mass:
        resistance = TorqueTerms(datum(sheet, force, "specific_resistance", own))
    elif force.is_table:
        resistance = _polynomial(sheet, force, own, {key: f"{key}_resistance" for key in _COEFFICIENTS})
    else:
        resistance = TorqueTerms(parameter(sheet, force, own, ZERO))
    velocity = at_the_start(sheet, row["initial_velocity"], own) if model == "transient" else None
    return Drum(radius, body, by_weight, friction, incline, by_rise, is_hoist, resistance, by_mass, velocity)


def _polynomial(sheet: Sheet, table: Field, own: Element, likes: Mapping[str, str]) -> TorqueTerms:
    if not any(table[key] for key in likes):
        raise table.refusal(sheet.say("bad_polynomial", keys=list(likes)))
    terms = {key: datum(sheet, table[key], like, own) for key, like in likes.items() if table[key]}
    return TorqueTerms(**{_COEFFICIENTS.get(key, "radical"): tree for key, tree in terms.items()})


def _law(sheet: Sheet, model: str, own: Element, rows: Mapping[Element, Field]) -> TorqueLaw:
    torque, power = rows[own]["torque"], rows[own]["power"]
    one_of(sheet, rows[own], "torque", "power")
    if power.is_list:
        return _curve(sheet, model, own, power, None)
    if power:
        return TorqueTerms(power=parameter(sheet, power, own, like="machine_power"))
    if torque.is_table:
        return _polynomial(sheet, torque, own, _COEFFICIENTS | {"sqrt": "radical"})
    scale = _scale(sheet, own, rows)
    if torque.is_list:
        return _curve(sheet, model, own, torque, scale)
    if scale:
        return TorqueTerms(_multiple(sheet, torque, own, own.mark) * scale)
    return TorqueTerms(parameter(sheet, torque, own, like="machine_torque"))


def _scale(sheet: Sheet, own: Element, rows: Mapping[Element, Field]) -> Node | None:
    """The level of which the row's torques are multiples, if they are plain numbers."""
    row = rows[own]
    if borrowed := row["same_scale_as"]:
        lender = chosen(sheet, borrowed, rows)
        if row["torque_scale"] or rows[lender]["same_scale_as"] or not _is_scaled(rows[lender]):
            raise borrowed.refusal(sheet.say("bad_lender"))
        return _scale(sheet, lender, rows)
    return parameter(sheet, row["torque_scale"], own) if _is_scaled(row) else None


def _is_scaled(row: Field) -> bool:
    torque = row["torque"]
    if row["torque_scale"] or not torque or torque.is_table:
        return bool(row["torque_scale"])
    measures = [each.measure() for each in ([y for _, y in torque.corners()] if torque.is_list else [torque])]
    return any(measure.value for measure in measures) and not any(measure.unit for measure in measures)


def _multiple(sheet: Sheet, field: Field, own: Element, index: str) -> Node:
    """A multiple of the level is part of the curve's shape, and is written into the formulas as it was typed."""
    datum(sheet, field, "multiple", own, index)
    measure = sheet.measure(field.path)
    if measure.value in (0, 1):
        return ONE if measure.value else ZERO
    size = Node("measure", measure=replace(measure, value=abs(measure.value), ratio=None).in_full())
    if measure.ratio:
        size = node(abs(measure.ratio[0])) / measure.ratio[1]
    return -size if measure.number < 0 else size


def _curve(sheet: Sheet, model: str, own: Element, field: Field, scale: Node | None) -> SpeedCurve | AngleCurve:
    is_power, corners = field.path.endswith(".power"), field.corners()
    by_angle = corners[-1][0].measure().unit.coherent == RADIAN
    if (by_angle and model != "cycle") or (is_power and not by_angle):
        raise field.refusal(sheet.say("angle_only_cycle" if by_angle else "power_only_by_angle"))
    field.items(MOST_ANGLE_POINTS if by_angle else MOST_SPEED_POINTS)
    points, places = [], []
    # A value that recurs keeps its first symbol, so that a level stretch is seen to be level.
    first: dict[tuple[str, float], Node] = {}
    # A line from rest to no load has the customary noughts: on its torque at rest, and on its speed at no load.
    is_plain = not by_angle and len(corners) == 2 and not any(corners[n][n].measure().value for n in (0, 1))
    for number, (x, y) in enumerate(corners):
        index, like = f"{own.mark},{0 if is_plain else number}", "point_power" if is_power else "point_torque"
        across = datum(sheet, x, "point_angle" if by_angle else "point_speed", own, index)
        up = _multiple(sheet, y, own, index) if scale else datum(sheet, y, like, own, index)
        places.append(sheet.values[x.path])
        points.append((first.setdefault(("x", places[-1]), across), first.setdefault(("y", sheet.values[y.path]), up)))
    if not by_angle:
        if any(before >= after for before, after in pairwise(places)):
            raise field.refusal(sheet.say("speeds_not_rising"))
        return SpeedCurve(tuple((x, y * (scale or ONE)) for x, y in points))
    if places[0] or not places[-1] or any(before > after for before, after in pairwise(places)):
        raise field.refusal(sheet.say("angles_not_rising"))
    return AngleCurve(tuple(points), is_power, scale or ONE)
