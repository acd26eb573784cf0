"""Reading the test runs: what was on the rotor in each, and what was read."""

from __future__ import annotations

import cmath
from collections.abc import Sequence
from dataclasses import dataclass, replace

from derive.errors import Refusal
from derive.formulas.tree import Operand, node
from derive.models.scope import Scope
from derive.planner.sheet import Field, Grid, Ref, Sheet, value_of
from derive.quantities.units import Unit, unit
from derive.relations.quantity import subscripted
from derive.text.inline import Math
from derive.text.phrases import Phrase
from derive.topics.balancing.weights import MOST_PLANES, PLANES, by_plane, read_weight, set_planes, weight_units

MOST_RUNS = 25
MOST_READINGS = 48
_VIBRATIONS = {unit(name).dimension for name in ("m", "m/s", "m/s^2")}
_KINDS = {"weights": "trial_weight", "removed": "trial_hole"}
_WIDEST_TABLE = 5
Column = tuple[Phrase, Sequence[Ref | str | int]]
# What one run lists for one plane, by its key, but for zeros.
Listed = dict[str, Field]


@dataclass(frozen=True)
class TrialWeights:
    """`net[k][j]` names the net weight of run k in a plane, or is None for none. Run 0 is the untouched rotor.

    A weight that is listed again keeps its name. `stated` names every weight as it was typed.
    """

    net: tuple[tuple[str | None, ...], ...]
    are_kept: bool
    stated: tuple[str, ...]

    @property
    def kept(self) -> tuple[str | None, ...]:
        return self.net[-1] if self.are_kept else self.net[0]

    def in_plane(self, place: int) -> list[str]:
        return [name for name in dict.fromkeys(run[place] for run in self.net) if name]

    def as_made(self, weight: str) -> str:
        """The hole itself, for a net weight that is only a hole; any other weight as it is."""
        hole, addition = (weight.replace("net", key) for key in ("removed", "weights"))
        listed = {name.removeprefix("mass of ") for name in self.stated}
        return hole if hole in listed and addition not in listed else weight


def _run_fields(sheet: Sheet) -> list[Field]:
    rows = sheet.data["runs"].items(MOST_RUNS)
    if not rows:
        raise Refusal("underdetermined", sheet.say("no_runs"), ["runs"])
    return rows


def vibration_unit(sheet: Sheet) -> Unit:
    """That of the first reading that has one; displacement, velocity and acceleration are all welcome."""
    for row in _run_fields(sheet):
        if not row["vibration"].items(MOST_READINGS):
            raise Refusal("underdetermined", sheet.say("no_reading"), row.mentions).at(row.path)
        for field in row["vibration"].items():
            measure = field.measure()
            if measure.unit.dimension in _VIBRATIONS:
                return measure.unit
            if measure.value or measure.unit:
                raise field.refusal(sheet.say("not_a_vibration", value=measure))
    return unit("um")


def count_rows(scope: Scope, stored: Sequence[Unit] = ()) -> None:
    """The runs, readings and planes, and their units. `stored` has the weight unit of each plane's coefficients."""
    sheet, rows = scope.sheet, _run_fields(scope.sheet)
    scope.setup.units["reading"] = vibration_unit(sheet)
    scope.setup.counts |= {"runs": len(rows), "trials": len(rows) - 1, "readings": len(rows[0]["vibration"].items())}
    lists = [row[key].items(MOST_PLANES) for row in rows for key in _KINDS if row[key]]
    others = [field for key in ("added_weights", "stock") for field in sheet.data[key].items()]
    units = [*stored, *weight_units(sheet, [*(field for items in lists for field in items), *others])]
    set_planes(scope, len(stored) or max(map(len, lists), default=1) or 1, units)


def by_reading(scope: Scope, field: Field) -> list[tuple[Scope, Field]]:
    """A list that has one entry for each reading."""
    readings, items = list(scope.each("readings")), field.items(MOST_READINGS) or [field.take()]
    if len(items) != len(readings):
        raise field.refusal(scope.sheet.say("one_per_reading", found=len(items), count=len(readings)))
    return list(zip(readings, items, strict=True))


def read_runs(scope: Scope) -> None:
    """A trial weight that stays on is its plane's `kept_weight`, and the correction is then what is still to add."""
    for plane, kept in zip(scope.each(PLANES), scope.once(trial_weights).kept, strict=True):
        if kept:
            plane.let("kept_weight", node(kept))
            plane.new(plane.name("correction"), "still_to_add", unit=scope.setup.unit_of("trial_weight"))
        else:
            plane.own("correction")


def trial_weights(scope: Scope) -> TrialWeights:
    """Declare all that the runs give, and state it in a table."""
    sheet, rows = scope.sheet, _run_fields(scope.sheet)
    for run, row in zip(scope.each("runs"), rows, strict=True):
        for reading, field in by_reading(run, row["vibration"]):
            reading.own("measured", source=field)
    lists = [{key: [field for _, field in by_plane(scope, row[key])] for key in _KINDS if row[key]} for row in rows]
    listed = [
        [{key: own[place] for key, own in run.items() if own[place].measure().value} for run in lists]
        for place, _ in enumerate(scope.each(PLANES))
    ]
    if is_from_trial := _is_from_trial(listed):
        listed = [[{k: replace(f, raw=f"{f.raw} @ 0 deg") for k, f in run.items()} for run in own] for own in listed]
    sheet.default(sheet.new("one_zero_mark", "one_zero_mark", inner=True), not is_from_trial)
    columns: list[Column] = []
    planes = [_net_weights(plane, own, columns) for plane, own in zip(scope.each(PLANES), listed, strict=True)]
    if any(own[0] for own in planes):
        raise rows[0].refusal(sheet.say("first_run_untouched"))
    keep = sheet.data["keep_trial_weights"]
    stated = tuple(cell.name for _, cells in columns for cell in cells if isinstance(cell, Ref))
    weights = TrialWeights(tuple(zip(*planes, strict=True)), bool(keep) and keep.flag(), stated)
    sheet.describe(_procedure(sheet, weights), ["runs", "keep_trial_weights"], _table(scope, columns))
    if is_from_trial:
        sheet.describe(sheet.say("from_each_trial" if planes[1:] else "from_the_trial"), ["runs"])
    return weights


def _is_from_trial(listed: Sequence[Sequence[Listed]]) -> bool:
    """Whether each plane has one trial weight at most, typed with no angle, whose place is then the zero mark."""
    typed = [[(key, field.measure()) for run in plane for key, field in run.items()] for plane in listed]
    is_single = any(typed) and all(len({(key, measure.value) for key, measure in own}) < 2 for own in typed)
    return is_single and not any(measure.is_phasor for own in typed for _, measure in own)


def _net_weights(plane: Scope, listed: Sequence[Listed], columns: list[Column]) -> list[str | None]:
    """One plane's net weight in each run. Adds the plane's columns to the table of runs."""
    sheet, row = plane.sheet, plane.within[-1]
    firsts = [next(k for k, other in enumerate(listed) if _are_alike(each, other)) for each in listed]
    is_varied = len({first for first in firsts if listed[first]}) > 1
    has_holes = any("removed" in each for each in listed)
    likes = _KINDS | ({"weights": "trial_addition"} if has_holes else {})

    def symbol(like: str, run: int | str) -> str:
        """The run is named only where the plane has had several weights."""
        return subscripted(subscripted(sheet.catalogue.quantity(like).symbol, row.index), str(run) * is_varied)

    names: list[str | None] = []
    cells: dict[str, list[Ref | str]] = {key: ["—"] * len(listed) for key in _KINDS}
    headings: dict[str, str] = {}
    for run, (each, first) in enumerate(zip(listed, firsts, strict=True)):
        parts: dict[str, Operand] = dict.fromkeys(_KINDS, 0)
        for key, field in each.items():
            parts[key] = name = f"{key}.{run}.{row.key}"
            given = read_weight(plane, name, likes[key], field, symbol=symbol(likes[key], first))
            heading = symbol(likes[key], "k")
            headings[key], cells[key][run] = heading if given == name else f"m_{{{heading}}}", value_of(given)
        if first < run or not each:
            names.append(names[first] if each else None)
        elif has_holes:
            net = plane.new(f"net.{run}.{row.key}", "trial_weight", inner=True, symbol=symbol("trial_weight", run))
            sheet.use("net_weight", trial_weight=net, trial_addition=parts["weights"], trial_hole=parts["removed"])
            names.append(net)
        else:
            names.append(str(parts["weights"]))
    for key, heading in headings.items():
        title = sheet.say(f"{key}_column" + "_in" * bool(row.index), plane=row.key, symbol=Math(heading))
        columns.append((title, cells[key]))
    return names


def _are_alike(one: Listed, other: Listed) -> bool:
    def same(key: str) -> bool:
        first, second = one[key].measure(), other[key].measure()
        return first.unit.dimension == second.unit.dimension and cmath.isclose(first.value, second.value)

    return one.keys() == other.keys() and all(map(same, one))


def _table(scope: Scope, weights: Sequence[Column]) -> Grid:
    sheet = scope.sheet
    columns: list[Column] = [(sheet.say("run_column"), [run.within[-1].key for run in scope.each("runs")]), *weights]
    for reading in scope.each("readings"):
        row, names = reading.within[-1], reading.names("measured")
        letter = sheet.catalogue.quantity(names[0].partition(".")[0]).symbol
        symbol = Math(subscripted(subscripted(letter, row.index), "k"))
        title = sheet.say("reading_column" if row.index else "vibration_column", reading=row.key, symbol=symbol)
        columns.append((title, list(map(value_of, names))))
    rows = list(zip(*([title, *cells] for title, cells in columns), strict=True))
    if len(columns) > max(_WIDEST_TABLE, len(rows)):
        rows = list(zip(*rows, strict=True))
    return Grid(rows[0], rows[1:])


def _procedure(sheet: Sheet, weights: TrialWeights) -> Phrase:
    """What the trial runs are, and what becomes of their weights."""
    if not weights.net[1:]:
        return sheet.say("one_run")
    kind = "holes" if any("removed" in name for name in weights.stated) else "trial" + "s" * (len(weights.stated) != 1)
    return sheet.say(f"{kind}_kept" if weights.are_kept else f"{kind}_undone")
