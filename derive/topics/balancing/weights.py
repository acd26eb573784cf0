"""Reading weights, which may be typed as masses or as unbalances, and counting the planes that they go in."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from derive.errors import Refusal
from derive.formulas.tree import ZERO
from derive.models.scope import Scope
from derive.planner.sheet import Field, Sheet
from derive.quantities.units import Unit, unit
from derive.relations.quantity import Range

PLANES = "correction_planes"
MOST_PLANES = 12
GRAM, MILLIMETRE = unit("g"), unit("mm")
# The standard's own way to write a grade, such as G 6.3.
_NAMED_GRADE = re.compile(r"G[ -]?([0-9][0-9.,]*)")


def is_mass(typed: Unit) -> bool:
    return typed.dimension == GRAM.dimension


def is_weight(typed: Unit) -> bool:
    return is_mass(typed) or typed.dimension == (GRAM * MILLIMETRE).dimension


def has_radii(sheet: Sheet) -> bool:
    return sheet.mentions("radius", "correction_radius")


def weight_units(sheet: Sheet, fields: Iterable[Field]) -> list[Unit]:
    """The units of those weights that are not zero."""
    units = []
    for field in fields:
        measure = field.measure()
        if (measure.value or measure.unit) and not is_weight(measure.unit):
            raise field.refusal(sheet.say("not_a_weight", value=measure))
        units += [measure.unit] if measure.value else []
    return units


def set_planes(scope: Scope, count: int, units: Sequence[Unit]) -> None:
    """From the units of all the weights that are given, settle those of a weight, of a mass and of what is fitted."""
    sheet, setup = scope.sheet, scope.setup
    setup.counts[PLANES] = count
    masses = [each for each in units if is_mass(each)]
    unbalances = [each for each in units if not is_mass(each)]
    mass = masses[0] if masses else _mass_in(unbalances[0]) if unbalances else GRAM
    weight = amount = units[0] if units else GRAM
    if has_radii(sheet):
        radii = [field for key in ("radius", "correction_radius") for field in sheet.data[key].items(MOST_PLANES)]
        length = radii[0].measure(MILLIMETRE).unit if radii and not radii[0].is_table else MILLIMETRE
        weight, amount = unbalances[0] if unbalances else mass * length, mass
    elif masses and unbalances:
        phrase = sheet.say("mixed_weights", mass=masses[0].text, unbalance=unbalances[0].text)
        raise Refusal("underdetermined", phrase, ["radius"])
    setup.units |= {"trial_weight": weight, "weight_mass": mass, "stock_amount": amount}


def _mass_in(unbalance: Unit) -> Unit:
    return next((part for pair in unbalance.powers if is_mass(part := Unit((pair,)))), GRAM)


def by_plane(scope: Scope, field: Field) -> list[tuple[Scope, Field]]:
    """A list that has one entry for each plane."""
    planes, items = list(scope.each(PLANES)), field.items(MOST_PLANES)
    if len(items) != len(planes):
        raise field.refusal(scope.sheet.say("one_per_plane", found=len(items), count=len(planes)))
    return list(zip(planes, items, strict=True))


def read_weight(plane: Scope, name: str, like: str, field: Field, radius: str = "radius", **changes: Any) -> str:
    """Declare a given weight. A mass among unbalances is multiplied by its radius. Returns the name of the given."""
    sheet, typed, usual = plane.sheet, field.measure(), plane.setup.unit_of("trial_weight")
    if not (has_radii(sheet) and is_mass(typed.unit) and typed.value):
        # A zero may be written in either kind of unit.
        own = typed.unit if typed.unit and typed.unit.dimension != usual.dimension else usual
        return plane.new(name, like, source=field, unit=own, **changes)
    plane.new(name, like, inner=True, unit=usual, **changes)
    changes["symbol"] = f"m_{{{sheet.quantities[name].symbol}}}"
    mass = plane.new(f"mass of {name}", like, source=field, unit=typed.unit, **changes)
    sheet.use("mass_at_radius", trial_weight=name, weight_mass=mass, radius=plane.column(radius)[0])
    return mass


def read_corrections(scope: Scope) -> None:
    sheet, field = scope.sheet, scope.sheet.data["correction"]
    if not (fields := field.items(MOST_PLANES)):
        raise Refusal("underdetermined", sheet.say("no_correction"), ["correction"])
    set_planes(scope, len(fields), weight_units(sheet, [*fields, *sheet.data["stock"].items()]))
    for plane, each in by_plane(scope, field):
        read_weight(plane, plane.name("correction"), "correction", each)


def read_residuals(scope: Scope) -> None:
    """With none, the rotor has two planes."""
    fields = scope.sheet.data["residual_unbalance"].items(2)
    set_planes(scope, len(fields) or 2, weight_units(scope.sheet, fields) or [GRAM * MILLIMETRE])
    for plane, field in zip(scope.each(PLANES), fields, strict=False):
        size: dict[str, Any] = {} if field.measure().is_phasor else {"form": "number", "range": Range(with_low=True)}
        read_weight(plane, plane.name("residual_unbalance"), "residual_unbalance", field, **size)


def read_added(scope: Scope) -> None:
    for plane, field in by_plane(scope, scope.sheet.data["added_weights"]):
        read_weight(plane, plane.name("added_weight"), "added_weight", field, "correction_radius")
        if not field.measure().value:
            plane.let("added_weight", ZERO)


def read_grade(sheet: Sheet) -> None:
    field = sheet.data["grade"]
    if isinstance(field.raw, str) and (named := _NAMED_GRADE.fullmatch(field.raw.strip())):
        sheet.new("grade", "grade", source=replace(field, raw=f"{named[1]} mm/s"))
