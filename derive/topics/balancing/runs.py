"""The test runs: what was on the rotor in each, and what was read."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from derive.errors import Refusal
from derive.formulas.tree import Operand
from derive.planner.sheet import Field, Grid, Ref, Sheet, value_of
from derive.quantities.units import Unit, unit
from derive.relations.quantity import Range, subscripted
from derive.text.inline import Math
from derive.text.phrases import Phrase
from derive.topics.balancing.planes import MOST_PLANES, Planes, read_planes, weight_units
from derive.topics.balancing.working import offer

MOST_RUNS = 25
MOST_READINGS = 48
_VIBRATIONS = {unit(name).dimension for name in ("m", "m/s", "m/s^2")}
_KINDS = {"weights": "trial_weight", "removed": "trial_hole"}
_WIDEST_TABLE = 5
Column = tuple[Phrase, Sequence[Ref | str | int]]


@dataclass(frozen=True)
class Runs:
    """Run 0 is the untouched rotor. `readings[k][i]` names a reading as it was typed.

    `weights[k][j]` names the net weight in a plane, or is None for none. A weight that is listed again keeps its name.
    `stated` names every weight as it was typed.
    """

    planes: Planes
    unit: Unit
    readings: tuple[tuple[str, ...], ...]
    weights: tuple[tuple[str | None, ...], ...]
    are_kept: bool
    stated: tuple[str, ...]

    @property
    def count(self) -> int:
        """The readings in each run."""
        return len(self.readings[0])

    @property
    def numbers(self) -> range:
        return range(1, self.count + 1)

    @property
    def trials(self) -> range:
        return range(1, len(self.readings))

    @property
    def kept(self) -> tuple[str | None, ...]:
        return self.weights[-1] if self.are_kept else self.weights[0]

    @property
    def totals(self) -> list[str]:
        """The total correction of each plane, which is the correction itself where nothing is kept."""
        return [f"{'total_correction' if kept else 'correction'}.{j}" for j, kept in enumerate(self.kept, 1)]

    def weights_in(self, plane: int) -> list[str]:
        return [name for name in dict.fromkeys(run[plane - 1] for run in self.weights) if name]

    def as_made(self, weight: str) -> str:
        """The hole itself, for a net weight that is only a hole; any other weight as it is."""
        hole, addition = (weight.replace("net", key) for key in ("removed", "weights"))
        listed = {name.removeprefix("mass of ") for name in self.stated}
        return hole if hole in listed and addition not in listed else weight

    def new(self, sheet: Sheet, name: str, like: str, reading: int, **changes: Any) -> str:
        """Declare a vibration at one reading."""
        label = sheet.catalogue.quantity(like).label
        label = sheet.say("at_reading", what=label, reading=reading) if self.count > 1 else label
        index = reading if self.count > 1 else ""
        return sheet.new(name, like, **{"index": index, "unit": self.unit, "label": label, **changes})

    def each(self, sheet: Sheet, like: str, **changes: Any) -> list[str]:
        return [self.new(sheet, f"{like}.{reading}", like, reading, **changes) for reading in self.numbers]

    def fields(self, sheet: Sheet, field: Field) -> list[Field]:
        """A list that has one entry for each reading."""
        return _per_reading(sheet, field, self.count)


def _per_reading(sheet: Sheet, field: Field, count: int) -> list[Field]:
    items = field.items(MOST_READINGS) or [field.take()]
    if len(items) != count:
        raise field.refusal(sheet.say("one_per_reading", found=len(items), count=count))
    return items


def run_fields(sheet: Sheet) -> list[Field]:
    rows = sheet.data["runs"].items(MOST_RUNS)
    if not rows:
        raise Refusal("underdetermined", sheet.say("no_runs"), ["runs"])
    return rows


def vibration_unit(sheet: Sheet) -> Unit:
    """That of the first reading that has one; displacement, velocity and acceleration are all welcome."""
    for row in run_fields(sheet):
        if not row["vibration"].items(MOST_READINGS):
            raise Refusal("underdetermined", sheet.say("no_reading"), row.mentions).at(row.path)
        for field in row["vibration"].items():
            measure = field.measure()
            if measure.unit.dimension in _VIBRATIONS:
                return measure.unit
            if measure.value or measure.unit:
                raise field.refusal(sheet.say("not_a_vibration", value=measure))
    return unit("um")


def read_runs(sheet: Sheet, letter: str, phasors: bool, stored: Sequence[Unit] = ()) -> Runs:
    """`letter` is the readings' symbol. `stored` has the weight unit of each plane's stored coefficients."""
    rows, vibration = run_fields(sheet), vibration_unit(sheet)
    lists = [row[key].items(MOST_PLANES) for row in rows for key in _KINDS if row[key]]
    others = [field for key in ("added_weights", "stock") for field in sheet.data[key].items()]
    units = [*stored, *weight_units(sheet, [*(field for items in lists for field in items), *others])]
    planes = read_planes(sheet, len(stored) or max(map(len, lists), default=1) or 1, units)
    count = len(rows[0]["vibration"].items())
    amplitude: dict[str, Any] = {} if phasors else {"form": "number", "range": Range(with_low=True)}
    readings = tuple(
        tuple(
            sheet.new(
                f"typed.{run}.{reading}",
                "reading",
                source=field,
                unit=vibration,
                symbol=reading_symbol(letter, run, reading, count),
                **amplitude,
            )
            for reading, field in enumerate(_per_reading(sheet, row["vibration"], count), 1)
        )
        for run, row in enumerate(rows)
    )
    columns: list[Column] = []
    is_from_trial = _is_from_trial(sheet, planes, rows)
    weights = tuple(
        zip(
            *(_plane_weights(sheet, planes, plane, rows, columns, is_from_trial) for plane in planes.numbers),
            strict=True,
        )
    )
    if any(weights[0]):
        raise rows[0].refusal(sheet.say("first_run_untouched"))
    keep = sheet.data["keep_trial_weights"]
    stated = tuple(cell.name for _, cells in columns for cell in cells if isinstance(cell, Ref))
    runs = Runs(planes, vibration, readings, weights, bool(keep) and keep.flag(), stated)
    _describe(sheet, runs, letter, columns)
    if is_from_trial:
        sheet.describe(sheet.say("from_each_trial" if planes.count > 1 else "from_the_trial"), ["runs"])
    return runs


def reading_symbol(letter: str, run: int | str, reading: int, count: int) -> str:
    """The reading comes first, as it does in an influence coefficient."""
    return f"{letter}_{{{reading},{run}}}" if count > 1 else f"{letter}_{{{run}}}"


def _is_from_trial(sheet: Sheet, planes: Planes, rows: list[Field]) -> bool:
    """Whether each plane has one trial weight, typed with no angle, whose place is then the zero mark."""
    typed = [
        (plane, key, field.measure())
        for row in rows
        for key in _KINDS
        for plane, field in enumerate(planes.fields(sheet, row[key]) if row[key] else ())
    ]
    weights = {(plane, key, measure.value) for plane, key, measure in typed if measure.value}
    is_single = len(weights) == len({plane for plane, _, _ in weights}) > 0
    return is_single and not any(measure.is_phasor and measure.value for _, _, measure in typed)


def _plane_weights(
    sheet: Sheet, planes: Planes, plane: int, rows: list[Field], columns: list[Column], is_from_trial: bool
) -> list[str | None]:
    """One plane's net weight in each run. Adds the plane's columns to the table of runs."""
    fields = [{key: planes.fields(sheet, row[key])[plane - 1] for key in _KINDS if row[key]} for row in rows]
    fields = [{key: field for key, field in each.items() if field.measure().value} for each in fields]
    if is_from_trial:
        fields = [{key: replace(field, raw=f"{field.raw} @ 0 deg") for key, field in each.items()} for each in fields]
    firsts = [next(k for k, other in enumerate(fields) if _are_alike(each, other)) for each in fields]
    is_varied = len({first for first in firsts if fields[first]}) > 1
    has_holes = any("removed" in each for each in fields)
    likes = _KINDS | ({"weights": "trial_addition"} if has_holes else {})

    def index(run: int | str) -> str:
        return ",".join(filter(None, [planes.index(plane), str(run) * is_varied]))

    names: list[str | None] = []
    cells: dict[str, list[Ref | str]] = {key: ["—"] * len(rows) for key in _KINDS}
    symbols: dict[str, str] = {}
    for run, (each, first) in enumerate(zip(fields, firsts, strict=True)):
        parts: dict[str, Operand] = dict.fromkeys(_KINDS, 0)
        for key, field in each.items():
            parts[key] = name = f"{key}.{run}.{plane}"
            given = planes.read(sheet, name, likes[key], plane, field, index=index(first))
            symbol = subscripted(sheet.catalogue.quantity(likes[key]).symbol, index("k"))
            symbols[key], cells[key][run] = symbol if given == name else f"m_{{{symbol}}}", value_of(given)
        if first < run or not each:
            names.append(names[first] if each else None)
        elif has_holes:
            names.append(planes.new(sheet, f"net.{run}.{plane}", "trial_weight", plane, index=index(run), inner=True))
            offer(
                sheet, f"net.{run}.{plane}", "net_weight", trial_addition=parts["weights"], trial_hole=parts["removed"]
            )
        else:
            names.append(str(parts["weights"]))
    for key, symbol in symbols.items():
        title = sheet.say(f"{key}_column" + "_in" * (planes.count > 1), plane=plane, symbol=Math(symbol))
        columns.append((title, cells[key]))
    return names


def _are_alike(one: dict[str, Field], other: dict[str, Field]) -> bool:
    def same(key: str) -> bool:
        first, second = one[key].measure(), other[key].measure()
        return first.unit.dimension == second.unit.dimension and cmath.isclose(first.value, second.value)

    return one.keys() == other.keys() and all(map(same, one))


def _describe(sheet: Sheet, runs: Runs, letter: str, columns: list[Column]) -> None:
    for reading in runs.numbers:
        symbol = Math(reading_symbol(letter, "k", reading, runs.count))
        title = sheet.say("reading_column" if runs.count > 1 else "vibration_column", reading=reading, symbol=symbol)
        columns.append((title, [value_of(run[reading - 1]) for run in runs.readings]))
    columns.insert(0, (sheet.say("run_column"), list(range(len(runs.readings)))))
    rows = list(zip(*([title, *cells] for title, cells in columns), strict=True))
    if len(columns) > max(_WIDEST_TABLE, len(rows)):
        rows = list(zip(*rows, strict=True))
    sheet.describe(_procedure(sheet, runs), ["runs", "keep_trial_weights"], Grid(rows[0], rows[1:]))


def _procedure(sheet: Sheet, runs: Runs) -> Phrase:
    """What the trial runs are, and what becomes of their weights."""
    if not runs.trials:
        return sheet.say("one_run")
    fate = "kept" if runs.are_kept else "undone"
    if any("removed" in name for name in runs.stated):
        return sheet.say(f"holes_{fate}")
    if len(runs.stated) == 1:
        return sheet.say(f"trial_{fate}")
    return sheet.say(f"trials_{fate}")


def add_corrections(sheet: Sheet, runs: Runs) -> None:
    """What follows from the total corrections: the original unbalance, and what is left to add."""
    planes = runs.planes
    for plane, (total, kept) in enumerate(zip(runs.totals, runs.kept, strict=True), 1):
        whole = planes.new(sheet, f"total_correction.{plane}", "total_correction", plane)
        now = planes.new(sheet, f"correction.{plane}", "still_to_add" if kept else "correction", plane)
        offer(sheet, planes.new(sheet, f"unbalance.{plane}", "unbalance", plane), "heavy_spot", total_correction=total)
        if kept or whole in sheet.asked:
            kept = kept or planes.new(sheet, f"kept.{plane}", "kept_weight", plane, inner=True)
            offer(sheet, now, "still_to_add", total_correction=whole, kept_weight=kept)
