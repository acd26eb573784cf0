"""Known masses on a rigid shaft: static and dynamic unbalance, their correction, and the loads on the bearings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from derive.errors import Refusal
from derive.operators.polygon_sides import Side
from derive.operators.polygons import Polygons
from derive.planner.sheet import Field, Sheet, equality_of, value_of
from derive.relations.quantity import Range, subscripted
from derive.text.phrases import Phrase, verbatim
from derive.topics.balancing import shaft_figures
from derive.topics.balancing.planes import Planes
from derive.topics.balancing.shaft import FIELDS, ORIGIN, Reference, Shaft, read_shaft
from derive.topics.balancing.working import asked, inner, lacking, offer, rule_for, work

# A resultant below this share of the sum of the sizes counts as zero.
BALANCED = 1e-6
_BEARINGS = ("A", "B")
_PLACED = ("size", "angle", "position")


def build(sheet: Sheet) -> None:
    shaft = read_shaft(sheet)
    if balance := sheet.choice("balance"):
        sheet.describe(sheet.say("in_balance", balance=value_of("balance")), ["balance"])
        _add_balance(sheet, shaft, is_dynamic=balance == "dynamic")
    for key, number in shaft.missing:
        if not balance or (balance, key) == ("static", "position"):
            path = f"masses.{number}.{key}"
            phrase = sheet.say("position_missing" if balance else "field_missing", path=path)
            sheet.refuse([f"{key}.{number}"], Refusal("underdetermined", phrase, ["masses", path, key, "balance"]))
    _add_resultants(sheet, shaft)
    planes = _add_corrections(sheet, shaft)
    bearings = _add_bearings(sheet, shaft)
    rule_for(sheet, sheet.say("couple_rule"), "couple_unbalance", "residual_couple")
    shaft_figures.add(sheet, shaft, planes, bearings)


def _add_balance(sheet: Sheet, shaft: Shaft, is_dynamic: bool) -> None:
    sides = []
    for k in shaft.numbers:
        product = sheet.relation("unbalance_size", **{key: f"{key}.{k}" for key in ("size", "mass", "radius")})
        sides.append(Side(str(k), f"size.{k}", f"angle.{k}", f"position.{k}", product))
    laws = ("forces_cancel", "couples_cancel")[: 1 + is_dynamic]
    sheet.procedure([], [], shaft.tabulate_sizes, always=True)
    Polygons(tuple(sides), laws, ("masses", "balance"), shaft.length).add_to(sheet)
    shaft_figures.add_closed(sheet, shaft, [f"{key}.{number}" for key, number in shaft.missing])


def _givens(shaft: Shaft, keys: Sequence[str] = FIELDS) -> list[str]:
    return [name for key in keys for name in shaft.names(key)]


def _add_resultants(sheet: Sheet, shaft: Shaft) -> None:
    force = sheet.new("static_unbalance", "static_unbalance", unit=shaft.unit)
    is_idle = shaft.is_flat and not sheet.asked
    couple = sheet.new("couple_unbalance", "couple_unbalance", inner=is_idle, unit=shaft.couple_unit)

    def add_forces(sheet: Sheet) -> None:
        shaft.tabulate_sizes(sheet)
        with sheet.step(sheet.say("static_sum")):
            shaft.add_up(sheet, force, shaft.names("size"), shaft.numbers)

    sheet.procedure([force], _givens(shaft, FIELDS[:3]), add_forces)
    sheet.procedure([couple], _givens(shaft), lambda sheet: _add_couples(sheet, shaft, ORIGIN, couple, "about_origin"))
    sheet.use("shaking_force")
    sheet.declare("statically_balanced", "dynamically_balanced")
    sheet.procedure(["statically_balanced"], [force], partial(_judge_static, shaft=shaft))
    sheet.procedure(["dynamically_balanced"], ["statically_balanced", couple], partial(_judge_dynamic, shaft=shaft))


def _add_couples(sheet: Sheet, shaft: Shaft, reference: Reference, name: str, key: str) -> None:
    shaft.tabulate_sizes(sheet)
    shaft.tabulate_couples(sheet, reference, shaft.numbers, sheet.say(key))
    acting = [k for k in shaft.numbers if sheet.value(shaft.couple(sheet, reference, k))] or list(shaft.numbers)
    with sheet.step(sheet.say("couple_sum")):
        shaft.add_up(sheet, name, [shaft.couple(sheet, reference, k) for k in acting], acting)


def _moment_about(sheet: Sheet, shaft: Shaft, reference: Reference, key: str) -> str:
    """The unbalances' moment about a plane: moved from the origin if that one is wanted too, else tabulated."""
    if not sheet.value(str(reference.position)):
        return "couple_unbalance"
    name = inner(sheet, f"moment.{reference.key}", "moment", symbol="M" + reference.mark, unit=shaft.couple_unit)
    if sheet.asked and not asked(sheet, "couple_unbalance", "residual_couple", "residual_bearing_force"):
        _add_couples(sheet, shaft, reference, name, key)
        return name
    with sheet.step(sheet.say(f"moved_{key}")):
        work(sheet, name, "moment_moved", reference=reference.position)
    return name


def _total_size(sheet: Sheet, shaft: Shaft) -> float:
    return float(sum(sheet.value(name) for name in shaft.names("size")))


def _judge_static(sheet: Sheet, shaft: Shaft) -> None:
    is_balanced = abs(sheet.value("static_unbalance")) <= BALANCED * _total_size(sheet, shaft)
    text = sheet.say("static_yes" if is_balanced else "static_no", force=equality_of("static_unbalance"))
    sheet.decide("statically_balanced", is_balanced, text)


def _judge_dynamic(sheet: Sheet, shaft: Shaft) -> None:
    if not sheet.value("statically_balanced"):
        sheet.decide("dynamically_balanced", False, sheet.say("dynamic_needs_static"), ["statically_balanced"])
        return
    reach = max(abs(sheet.value(name)) for name in shaft.names("position"))
    is_balanced = abs(sheet.value("couple_unbalance")) <= BALANCED * _total_size(sheet, shaft) * reach
    text = sheet.say("dynamic_yes" if is_balanced else "dynamic_no", couple=equality_of("couple_unbalance"))
    sheet.decide("dynamically_balanced", is_balanced, text, ["statically_balanced"])


def _read_plane(sheet: Sheet, shaft: Shaft, planes: Planes, plane: int, row: Field) -> str:
    """Declare a correction plane's quantities, and return the name of its position."""
    index = _roman(plane, planes.count)

    def own(like: str, letter: str, index: str, **changes: Any) -> str:
        label = sheet.catalogue.quantity(like).label
        label = sheet.say("in_plane", what=label, plane="I" * plane) if planes.count > 1 else label
        return planes.new(
            sheet, f"{like}.{plane}", like, plane, symbol=subscripted(letter, index), label=label, **changes
        )

    correction, lengths = own("correction", "C", index), sheet.quantities["radius.1"].unit
    mass = own("correction_mass", "m", index or "C", source=row["mass"] or None, unit=shaft.mass_unit)
    # A plane that needs no correction takes a given mass on the axis.
    is_mass_fixed = bool(row["mass"]) and not row["radius"]
    common = sheet.data["correction_radius"]
    is_shared = planes.count > 1 and not (row["mass"] or common.is_table or common.is_list)
    source = row["radius"] or (common if is_shared and common else None)
    allowed = Range(with_low=is_mass_fixed)
    radius = own("correction_radius", "r", index or "C", source=source, unit=lengths, range=allowed)
    offer(sheet, own("removal", "Q", index), "removal", correction=correction)
    law = "correction_radius" if is_mass_fixed else "correction_mass"
    sheet.use(law, correction=correction, correction_mass=mass, correction_radius=radius)
    if len(sheet.unknowns([mass, radius])) == 2:
        refusal = Refusal("underdetermined", sheet.say("plane_lacks", plane=plane), ["planes", "radius", "mass"])
        sheet.refuse([mass, radius], refusal)
    return own("plane_position", "z", index or "C", source=row["position"], inner=True, unit=shaft.length)


def _add_corrections(sheet: Sheet, shaft: Shaft) -> list[str]:
    """Returns the names of the planes' positions. Without `planes` there is one, at the origin."""
    rows = sheet.data["planes"].items(2)
    planes = Planes(len(rows) or 1, shaft.unit, shaft.mass_unit, (), ())
    unstated = Field(None, "planes.1", sheet.data.reader)
    positions = [_read_plane(sheet, shaft, planes, plane, row) for plane, row in enumerate(rows or [unstated], 1)]
    corrections = planes.names("correction")
    _describe_planes(sheet, planes)
    if planes.count == 2:
        sheet.procedure(corrections, _givens(shaft), partial(_correct, shaft=shaft, positions=positions))
    else:
        offer(sheet, corrections[0], "static_correction")
        resolved = {
            "correction": corrections[0],
            "correction_radius": "correction_radius.1",
            **shaft.columns("size", "angle"),
        }
        sheet.check_with("correction_mass.1", "resolved_correction", correction_mass="correction_mass.1", **resolved)
    for name in asked(sheet, "correction", "correction_mass", "correction_radius", "removal"):
        if name.endswith(".2") and planes.count == 1:
            inner(sheet, name, name.partition(".")[0])
            sheet.refuse([name], Refusal("underdetermined", sheet.say("second_plane", answer=name), ["planes"]))

    def left_over(sheet: Sheet) -> None:
        with sheet.step(sheet.say("couple_left")):
            work(sheet, "residual_couple", "residual_couple", plane_position=positions, correction=corrections)
        if planes.count == 1:
            sheet.check_with(
                "residual_couple", "couple_about_correction", plane_position=positions[0], **shaft.columns(*_PLACED)
            )

    sheet.new("residual_couple", "residual_couple", unit=shaft.couple_unit)
    if sheet.asked or (rows and not shaft.is_flat):
        sheet.procedure(["residual_couple"], ["couple_unbalance", *corrections], left_over)
    return positions


def _describe_planes(sheet: Sheet, planes: Planes) -> None:
    sentences: list[Phrase | str] = []
    for plane in planes.numbers:
        names = {like: f"{like}.{plane}" for like in ("plane_position", "correction_radius", "correction_mass")}
        data = [
            sheet.say(f"{like}_is", value=equality_of(name))
            for like, name in names.items()
            if name in sheet.values and sheet.fact(name).path.startswith("planes")
        ]
        key = "correction_in_has" if planes.count > 1 else "correction_has"
        sentences += [" ", sheet.say(key, plane="I" * plane, data=data)] if data else []
    if sentences:
        sheet.describe(verbatim(tuple(sentences[1:])), ["planes"])


def _roman(plane: int, count: int) -> str:
    """Planes go by Roman numerals in symbols, so that their masses and radii are not taken for those on the shaft."""
    return rf"\mathrm{{{'I' * plane}}}" if count > 1 else ""


def _require_apart(sheet: Sheet, names: Sequence[str], key: str) -> None:
    if math.isclose(*map(sheet.value, names), abs_tol=1e-12):
        raise Refusal("unphysical", sheet.say(f"{key}_coincide"), [key])


def _correct(sheet: Sheet, shaft: Shaft, positions: Sequence[str]) -> None:
    _require_apart(sheet, positions, "planes")
    near, far = positions
    moment = _moment_about(sheet, shaft, Reference("plane", "'", near), "about_plane")
    with sheet.step(sheet.say("couple_correction")):
        work(sheet, "correction.2", "couple_correction", moment=moment, reference=near, plane_position=far)
    sheet.value("static_unbalance")
    with sheet.step(sheet.say("force_correction")):
        other = 0 if sheet.slipped("first_correction_omitted") else "correction.2"
        work(sheet, "correction.1", "last_correction", other_correction=other)
    masses = shaft.columns(*_PLACED)
    sheet.check_with(
        "correction.1", "other_moment", correction="correction.1", reference=near, plane_position=far, **masses
    )


def _add_bearings(sheet: Sheet, shaft: Shaft) -> list[str]:
    """Returns the names of the bearings' positions."""
    field = sheet.data["bearing_positions"]
    if not field:
        lacking(sheet, ["bearing_force", "residual_bearing_force"], "bearing_positions")
        return []
    if len(field.items()) != 2:
        raise field.refusal(sheet.say("two_bearings"))

    def pair(like: str, sources: Sequence[Field | None] = (None, None)) -> list[str]:
        label = sheet.catalogue.quantity(like).label
        return [
            sheet.new(
                f"{like}.{number}", like, letter, source, label=sheet.say("of_bearing", what=label, bearing=letter)
            )
            for number, (letter, source) in enumerate(zip(_BEARINGS, sources, strict=True), 1)
        ]

    positions = pair("bearing_position", field.items())
    sheet.describe(
        sheet.say("bearings_at", first=equality_of(positions[0]), second=equality_of(positions[1])), [field.path]
    )
    before, after = pair("bearing_force"), pair("residual_bearing_force")
    mark = "''" if "correction.2" in sheet.quantities else "'"
    span = {"reference": positions[0], "bearing_position": positions[1]}

    def loads(sheet: Sheet) -> None:
        _require_apart(sheet, positions, "bearing_positions")
        moment = _moment_about(sheet, shaft, Reference("bearing", mark, positions[0]), "about_bearing")
        sheet.value("static_unbalance")
        with sheet.step(sheet.say("bearing_loads")):
            work(sheet, before[1], "far_bearing", moment=moment, **span)
            work(sheet, before[0], "near_bearing", other_bearing=before[1])
        sheet.check_with(before[0], "other_bearing", bearing_force=before[0], **span, **shaft.columns(*_PLACED))

    def loads_left(sheet: Sheet) -> None:
        _require_apart(sheet, positions, "bearing_positions")
        with sheet.step(sheet.say("bearing_loads_left")):
            work(sheet, after[1], "far_bearing", moment="residual_couple", **span)
            work(sheet, after[0], "near_bearing", static_unbalance=0, other_bearing=after[1])

    sheet.procedure(before, ["speed", *_givens(shaft)], loads)
    sheet.procedure(after, ["speed", "residual_couple"], loads_left)
    sheet.convention(sheet.say("bearing_rule"), [*before, *after])
    return positions
