"""Known masses on a rigid shaft: reading them, and the tables and sums of their forces and couples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from derive.errors import Refusal
from derive.formulas.tree import Operand
from derive.formulas.written_units import times
from derive.planner.sheet import Field, Grid, Ref, Sheet, equality_of, symbol_of, value_of
from derive.quantities.units import Unit, unit
from derive.text.inline import Math
from derive.text.phrases import Phrase
from derive.topics.balancing.working import inner, work

MOST_MASSES = 40
FIELDS = ("mass", "radius", "angle", "position")
_METRIC = ("m", "dm", "cm", "mm")


@dataclass(frozen=True)
class Reference:
    """A plane to take moments about. `key` goes into names and `mark` into symbols; `position` is 0 for the origin."""

    key: str
    mark: str
    position: Operand


ORIGIN = Reference("origin", "", 0)


@dataclass(frozen=True)
class Shaft:
    """`missing` lists the omitted fields as (field, mass). `length` is the working's unit of radii and distances.

    `is_flat` if nothing in the problem has a position along the shaft.
    """

    count: int
    mass_unit: Unit
    length: Unit
    missing: tuple[tuple[str, int], ...]
    is_flat: bool

    @property
    def numbers(self) -> range:
        return range(1, self.count + 1)

    @property
    def unit(self) -> Unit:
        return self.mass_unit * self.length

    @property
    def couple_unit(self) -> Unit:
        return times(self.unit, self.length)

    def names(self, stem: str, masses: Sequence[int] | None = None) -> list[str]:
        return [f"{stem}.{number}" for number in (self.numbers if masses is None else masses)]

    def columns(self, *stems: str, masses: Sequence[int] | None = None) -> dict[str, list[str]]:
        """The bindings for a law that sums over the masses."""
        return {stem: self.names(stem, masses) for stem in stems}

    def tabulate_sizes(self, sheet: Sheet) -> None:
        """m·r, for each mass whose two factors are known and whose product is not."""
        due = [k for k in self.numbers if sheet.unknowns([f"mass.{k}", f"radius.{k}", f"size.{k}"]) == (f"size.{k}",)]
        with sheet.step(sheet.say("sizes_table")) as step:
            for k in due:
                work(sheet, f"size.{k}", "unbalance_size", mass=f"mass.{k}", radius=f"radius.{k}")
            rows = [(k, value_of(f"size.{k}"), _known(sheet, f"angle.{k}")) for k in due]
            step.grid = Grid([sheet.say("mass_column"), Math(r"u = m\,r"), Math(r"\theta")], rows)

    def lever(self, sheet: Sheet, reference: Reference, number: int) -> str:
        """The name of a mass's signed distance from the reference plane."""
        if reference.position == 0:
            return f"position.{number}"
        symbol = f"l_{{{number}}}{reference.mark}"
        return inner(sheet, f"lever.{reference.key}.{number}", "lever", symbol=symbol, unit=self.length)

    def couple(self, sheet: Sheet, reference: Reference, number: int) -> str:
        symbol = f"c_{{{number}}}{reference.mark}"
        return inner(sheet, f"couple.{reference.key}.{number}", "couple", symbol=symbol, unit=self.couple_unit)

    def tabulate_couples(self, sheet: Sheet, reference: Reference, masses: Sequence[int], text: Phrase) -> None:
        """Distances and m·r·l, as far as they are known."""
        rows = []
        with sheet.step(text) as step:
            for k in masses:
                lever, couple = self.lever(sheet, reference, k), self.couple(sheet, reference, k)
                if lever not in sheet.values and f"position.{k}" in sheet.values:
                    work(sheet, lever, "lever", position=f"position.{k}", reference=reference.position)
                if sheet.unknowns([lever, f"size.{k}", couple]) == (couple,):
                    work(sheet, couple, "couple", size=f"size.{k}", lever=lever)
                rows.append((k, *(_known(sheet, name) for name in (lever, couple, f"angle.{k}"))))
            mark = reference.mark
            arm = "z" if reference.position == 0 else f"l{mark}"
            from_plane = sheet.say("lever_column", distance=Math(arm), plane=symbol_of(str(reference.position)))
            distance = Math(arm) if reference.position == 0 else from_plane
            step.grid = Grid([sheet.say("mass_column"), distance, Math(rf"c{mark} = u\,{arm}"), Math(r"\theta")], rows)

    def add_up(self, sheet: Sheet, name: str, sides: Sequence[str], masses: Sequence[int]) -> None:
        work(sheet, name, "resultant", size=sides, angle=self.names("angle", masses))


def _known(sheet: Sheet, name: str) -> Ref:
    return value_of(name) if name in sheet.values else symbol_of(name)


def read_shaft(sheet: Sheet) -> Shaft:
    rows = sheet.data["masses"].items(MOST_MASSES)
    if not rows:
        raise Refusal("underdetermined", sheet.say("no_masses"), ["masses"])
    mass_unit, length = _typed_unit(rows, "mass", unit("kg")), _typed_unit(rows, "radius", unit("mm"))
    working = unit("m") if mass_unit == unit("kg") and str(length) in _METRIC else length
    units = {"mass": mass_unit, "radius": length, "position": _typed_unit(rows, "position", length)}
    is_coplanar = not any(row["position"] for row in rows)
    missing = []
    for number, row in enumerate(rows, 1):
        for key in FIELDS:
            name = f"{key}.{number}"
            own: dict[str, Any] = {"unit": units[key]} if key in units else {}
            own |= {"default": 0} if key == "position" and is_coplanar else {}
            sheet.new(name, key, number, row[key] or None, label=sheet.say(f"{key}_of", number=number), **own)
            missing += [] if name in sheet.values else [(key, number)]
        inner(sheet, f"size.{number}", "size", number, unit=mass_unit * working)
    is_located = sheet.data["bearing_positions"] or any(row["position"] for row in sheet.data["planes"].items())
    shaft = Shaft(len(rows), mass_unit, working, tuple(missing), is_coplanar and not is_located)
    _describe(sheet, shaft, FIELDS[:3] if is_coplanar else FIELDS)
    return shaft


def _typed_unit(rows: Sequence[Field], key: str, usual: Unit) -> Unit:
    return next((row[key].measure(usual).unit for row in rows if row[key]), usual)


def _describe(sheet: Sheet, shaft: Shaft, keys: Sequence[str]) -> None:
    def cell(key: str, number: int) -> Phrase | Ref:
        name = f"{key}.{number}"
        return sheet.say("unknown_cell", name=symbol_of(name)) if (key, number) in shaft.missing else equality_of(name)

    header = [sheet.say("number_column"), *(sheet.say(f"{key}_heading") for key in keys)]
    rows = [(number, *(cell(key, number) for key in keys)) for number in shaft.numbers]
    key = "masses_table" if "position" in keys else "coplanar_table" if shaft.is_flat else "coplanar_at_origin"
    sheet.describe(sheet.say(key), ["masses"], Grid(header, rows))
