"""The correction planes: how many there are, their radii, and whether weights are masses or unbalances."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from derive.errors import Refusal
from derive.planner.sheet import Field, Sheet
from derive.quantities.units import Unit, unit
from derive.topics.balancing.working import offer

MOST_PLANES = 12
GRAM, MILLIMETRE = unit("g"), unit("mm")


@dataclass(frozen=True)
class Planes:
    """`unit` is that of the weights in the working and the answers.

    `radii` name the radius at which each plane's masses are given, and `mounting` the one at which its correction
    goes. Both are empty in a problem without radii.
    """

    count: int
    unit: Unit
    mass_unit: Unit
    radii: tuple[str, ...]
    mounting: tuple[str, ...]

    @property
    def numbers(self) -> range:
        return range(1, self.count + 1)

    def index(self, plane: int) -> str:
        return str(plane) if self.count > 1 else ""

    def names(self, stem: str) -> list[str]:
        return [f"{stem}.{plane}" for plane in self.numbers]

    def new(self, sheet: Sheet, name: str, like: str, plane: int, **changes: Any) -> str:
        """Declare a quantity of one plane, which is a weight unless another `unit` is given."""
        label = sheet.catalogue.quantity(like).label
        label = sheet.say("in_plane", what=label, plane=plane) if self.count > 1 else label
        return sheet.new(name, like, **{"index": self.index(plane), "unit": self.unit, "label": label, **changes})

    def each(self, sheet: Sheet, like: str, **changes: Any) -> list[str]:
        return [self.new(sheet, f"{like}.{plane}", like, plane, **changes) for plane in self.numbers]

    def read(
        self, sheet: Sheet, name: str, like: str, plane: int, field: Field, mounted: bool = False, **changes: Any
    ) -> str:
        """Declare a given weight. A mass among unbalances is multiplied by its radius; returns the given's name."""
        if not (self.radii and is_mass(field.measure().unit) and field.measure().value):
            return self.new(sheet, name, like, plane, source=field, **changes | _own_unit(field, self.unit))
        self.new(sheet, name, like, plane, inner=True, **changes)
        changes |= {"symbol": f"m_{{{sheet.quantities[name].symbol}}}", "unit": field.measure().unit}
        mass = self.new(sheet, f"mass of {name}", like, plane, source=field, **changes)
        offer(
            sheet,
            name,
            "mass_at_radius",
            weight_mass=mass,
            radius=(self.mounting if mounted else self.radii)[plane - 1],
        )
        return mass

    def fields(self, sheet: Sheet, field: Field) -> list[Field]:
        """A list that has one entry for each plane."""
        items = field.items(MOST_PLANES)
        if len(items) != self.count:
            raise field.refusal(sheet.say("one_per_plane", found=len(items), count=self.count))
        return items


def _own_unit(field: Field, usual: Unit) -> dict[str, Unit]:
    """A zero may be written in either kind of unit."""
    typed = field.measure().unit
    return {"unit": typed} if typed and typed.dimension != usual.dimension else {}


def is_mass(typed: Unit) -> bool:
    return typed.dimension == GRAM.dimension


def weight_units(sheet: Sheet, fields: Iterable[Field]) -> list[Unit]:
    """The units of those weights that are not zero."""
    units = []
    for field in fields:
        measure = field.measure()
        if (measure.value or measure.unit) and not is_weight(measure.unit):
            raise field.refusal(sheet.say("not_a_weight", value=measure))
        units += [measure.unit] if measure.value else []
    return units


def is_weight(typed: Unit) -> bool:
    return is_mass(typed) or typed.dimension == (GRAM * MILLIMETRE).dimension


def read_planes(sheet: Sheet, count: int, units: Sequence[Unit]) -> Planes:
    """`units` are those of all the weights that the problem gives."""
    masses = [each for each in units if is_mass(each)]
    unbalances = [each for each in units if not is_mass(each)]
    mass_unit = masses[0] if masses else _mass_in(unbalances[0]) if unbalances else GRAM
    if not sheet.mentions("radius", "correction_radius"):
        if masses and unbalances:
            phrase = sheet.say("mixed_weights", mass=masses[0].text, unbalance=unbalances[0].text)
            raise Refusal("underdetermined", phrase, ["radius"])
        return Planes(count, units[0] if units else GRAM, mass_unit, (), ())
    radii = _radii(sheet, "radius", count)
    mounting = _radii(sheet, "correction_radius", count) if sheet.mentions("correction_radius") else radii
    length = next((sheet.measure(name).unit for name in (*radii, *mounting) if name in sheet.values), MILLIMETRE)
    return Planes(count, unbalances[0] if unbalances else mass_unit * length, mass_unit, radii, mounting)


def _mass_in(unbalance: Unit) -> Unit:
    return next((part for pair in unbalance.powers if is_mass(part := Unit((pair,)))), GRAM)


def _radii(sheet: Sheet, key: str, count: int) -> tuple[str, ...]:
    fields = sheet.data[key].items(MOST_PLANES)
    if len(fields) <= 1:
        return (sheet.new(key, key, source=fields[0] if fields else None),) * count
    if len(fields) != count:
        raise sheet.data[key].refusal(sheet.say("one_per_plane", found=len(fields), count=count))
    label = sheet.catalogue.quantity(key).label
    return tuple(
        sheet.new(f"{key}.{plane}", key, plane, field, label=sheet.say("in_plane", what=label, plane=plane))
        for plane, field in enumerate(fields, 1)
    )
