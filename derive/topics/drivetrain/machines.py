"""Reading motors, loads, brakes and drums, each with its torque law."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from derive.formulas.tree import ONE, ZERO, Node, node
from derive.planner.data import Field
from derive.planner.sheet import Sheet
from derive.quantities.units import RADIAN
from derive.topics.drivetrain.rows import chosen, datum, name_of, nouns, parameter
from derive.topics.drivetrain.train import (
    AngleCurve,
    Drum,
    Element,
    Machine,
    MachineKind,
    Shaft,
    SpeedCurve,
    Terms,
    TorqueLaw,
)

MOST_MACHINES = 24
MOST_SPEED_POINTS = 50
MOST_ANGLE_POINTS = 750
# Of all curves against speed together: each corner starts a new stretch of the working.
MOST_SPEED_CORNERS = 100
_MARKS: dict[MachineKind, str] = {"motor": "m", "load": "r", "brake": "b", "drum": "d"}
_COEFFICIENTS = {"constant": "constant", "linear": "slope", "quadratic": "curvature"}


@dataclass(frozen=True)
class _Row:
    field: Field
    kind: MachineKind
    element: Element


def read_machines(sheet: Sheet, model: str, shafts: Mapping[str, Shaft], taken: set[str]) -> tuple[Machine, ...]:
    rows: dict[str, _Row] = {}
    for kind, mark in _MARKS.items():
        fields = sheet.data[kind + "s"].items(MOST_MACHINES)
        for count, field in enumerate(fields, 1):
            name, number = name_of(sheet, field, taken), str(count) * (len(fields) > 1)
            rows[name] = _Row(field, kind, Element(name, mark + number, *nouns(sheet, field, kind, name, number)))
    machines = []
    for name, row in rows.items():
        shaft, own = chosen(sheet, row.field["shaft"], shafts), row.element
        law = _drum(sheet, row) if row.kind == "drum" else _law(sheet, model, row, rows)
        machines.append(Machine(name, own.mark, own.the, own.of, row.kind, shaft, law))
        corners = sum(len(each.law.points) - 2 for each in machines if isinstance(each.law, SpeedCurve))
        if corners > MOST_SPEED_CORNERS:
            raise row.field["torque"].refusal(sheet.say("too_many_corners", limit=MOST_SPEED_CORNERS))
    return tuple(machines)


def _drum(sheet: Sheet, row: _Row) -> Drum:
    field, own = row.field, row.element
    if field["mass"] and field["weight"]:
        raise field["weight"].refusal(sheet.say("mass_and_weight"))
    by_weight = bool(field["weight"]) or (not field["mass"] and sheet.mentions(f"weight.{own.name}"))
    body = parameter(sheet, field["weight" if by_weight else "mass"], "weight" if by_weight else "mass", own)
    incline = parameter(sheet, field["incline"], "incline", own, ZERO)
    sheet.declare("gravity")
    return Drum(
        parameter(sheet, field["radius"], "radius", own),
        None if by_weight else body,
        body if by_weight else None,
        parameter(sheet, field["friction_coefficient"], "friction_coefficient", own, ZERO),
        incline,
        math.isclose(sheet.values.get(incline.name, 0), math.pi / 2),
    )


def _law(sheet: Sheet, model: str, row: _Row, rows: Mapping[str, _Row]) -> TorqueLaw:
    torque, power, own = row.field["torque"], row.field["power"], row.element
    if torque and power:
        raise power.refusal(sheet.say("torque_and_power"))
    if power and model == "transient":
        raise power.refusal(sheet.say("power_not_transient"))
    if power.is_list:
        return _curve(sheet, model, row, power, None)
    if power:
        return Terms(power=parameter(sheet, power, "machine_power", own, key="power"))
    if torque.is_table:
        if not any(torque[key] for key in _COEFFICIENTS):
            raise torque.refusal(sheet.say("bad_polynomial"))
        terms = (datum(sheet, torque[key], like, own) if torque[key] else ZERO for key, like in _COEFFICIENTS.items())
        return Terms(*terms)
    scale = _scale(sheet, row, rows)
    if torque.is_list:
        return _curve(sheet, model, row, torque, scale)
    if scale:
        return Terms(_multiple(sheet, torque, own, own.mark) * scale)
    return Terms(parameter(sheet, torque, "machine_torque", own, key="torque"))


def _scale(sheet: Sheet, row: _Row, rows: Mapping[str, _Row]) -> Node | None:
    """The level of which the row's torques are multiples, if they are plain numbers."""
    field, borrowed = row.field, row.field["same_scale_as"]
    if borrowed:
        lender = chosen(sheet, borrowed, rows)
        if field["torque_scale"] or lender.field["same_scale_as"] or not _is_scaled(lender):
            raise borrowed.refusal(sheet.say("bad_lender"))
        return _scale(sheet, lender, rows)
    return parameter(sheet, field["torque_scale"], "torque_scale", row.element) if _is_scaled(row) else None


def _is_scaled(row: _Row) -> bool:
    torque = row.field["torque"]
    if row.field["torque_scale"] or not torque or torque.is_table:
        return bool(row.field["torque_scale"])
    measures = [each.measure() for each in ([y for _, y in torque.corners()] if torque.is_list else [torque])]
    return any(measure.value for measure in measures) and not any(measure.unit for measure in measures)


def _multiple(sheet: Sheet, field: Field, own: Element, index: str) -> Node:
    """A multiple of the level is part of the curve's shape, and is written into the formulas as it was typed."""
    tree = datum(sheet, field, "multiple", own, index)
    measure = sheet.facts[field.path].measure
    if tree == ZERO or not measure or measure.value == 1:
        return ZERO if tree == ZERO else ONE
    size = Node("measure", measure=replace(measure, value=abs(measure.value), ratio=None).in_full())
    if measure.ratio:
        size = node(abs(measure.ratio[0])) / measure.ratio[1]
    return -size if measure.number < 0 else size


def _curve(sheet: Sheet, model: str, row: _Row, field: Field, scale: Node | None) -> SpeedCurve | AngleCurve:
    is_power = field.path.endswith(".power")
    by_angle = field.corners()[-1][0].measure().unit.coherent == RADIAN
    if by_angle and model != "cycle":
        raise field.refusal(sheet.say("angle_only_cycle"))
    if is_power and not by_angle:
        raise field.refusal(sheet.say("power_only_by_angle"))
    field.items(MOST_ANGLE_POINTS if by_angle else MOST_SPEED_POINTS)
    own, points, places = row.element, [], []
    # A value that recurs keeps its first symbol, so that a level stretch is seen to be level.
    first: dict[tuple[str, float], Node] = {}
    corners = field.corners()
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
