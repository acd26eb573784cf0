"""Several curves and constants, combined by a law at every corner of any of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from derive.formulas.tree import Operand, total
from derive.operators.curves.curve import Curve
from derive.operators.curves.laws import CurveLaws
from derive.operators.curves.operands import cell, plain, read_off, size, unless_zero
from derive.operators.curves.polyline import Polyline, distinct, sides, unless_noise
from derive.operators.curves.reading_off import corner_value
from derive.operators.curves.signals import Signal
from derive.operators.evaluation import law_function
from derive.planner.sheet import Formula, Grid, Reason, Sheet, symbol_of, value_of
from derive.text.phrases import Phrase

# A table with more columns than these shows only its result, with the arithmetic.
_MOST_COLUMNS = 5
Side = tuple[float, bool]


@dataclass(frozen=True)
class Column:
    """A curve, which repeats and may `lag`, or a constant. The columns of one `letter` of the law are added up.

    `head` heads it in the table, which leaves out a column that has none. `label` names a curve that is interpolated.
    """

    source: Curve | Operand
    letter: str
    head: Any = None
    label: Any = None
    lag: float = 0.0

    def at(self, sheet: Sheet, x: float, before: bool = False) -> float:
        if isinstance(self.source, Curve):
            return self.source.line.at(x - self.lag, before)
        return size(sheet, self.source)

    def signal(self, sheet: Sheet, laws: CurveLaws, period: float) -> Signal:
        """Its numbers over the whole period."""
        corners = ((x, self.at(sheet, x, before)) for x, before in sides(places_of([self], period)))
        return Signal(Polyline(tuple(corners), laws))


def places_of(columns: Sequence[Column], period: float) -> list[float]:
    """Every corner of the curves, brought into the period."""
    places = []
    for column in columns:
        if isinstance(column.source, Curve):
            line = column.source.line.repeated(column.source.repeats_in(period))
            places += [(x + column.lag) % period for x, _ in line.corners]
    return distinct(places, period)


def count_readings(columns: Sequence[Column], period: float) -> int:
    return len(places_of(columns, period)) * sum(isinstance(column.source, Curve) for column in columns)


def _by_letter(sheet: Sheet, law: str, columns: Sequence[Column], terms: Sequence[Any]) -> dict[str, list[Any]]:
    pairs = list(zip(columns, terms, strict=True))
    letters = sheet.catalogue.law(law).right.names
    return {letter: [term for column, term in pairs if column.letter == letter] for letter in letters}


def combined_numbers(sheet: Sheet, laws: CurveLaws, law: str, columns: Sequence[Column], period: float) -> Signal:
    """What `combined` would come to, with nothing recorded."""
    function = law_function(sheet, law)

    def value(x: float, before: bool) -> float:
        terms = [column.at(sheet, x, before) for column in columns]
        sums = {letter: sum(own) for letter, own in _by_letter(sheet, law, columns, terms).items()}
        return unless_noise(function(**sums), terms)

    return Signal(Polyline(tuple((x, value(x, before)) for x, before in sides(places_of(columns, period))), laws))


def combined(
    sheet: Sheet,
    laws: CurveLaws,
    law: str,
    columns: Sequence[Column],
    period: float,
    because: Sequence[Reason] = (),
    text: Phrase | None = None,
) -> Curve:
    """The curve that the law makes of the columns, worked in a table. `text` leads it, and has `jumps` filled in."""
    stated = sheet.catalogue.law(law)
    table = _CombinedTable(sheet, laws, law, columns, because)
    readings = table.readings(places_of(columns, period))
    with sheet.step(text or laws.say("combined", law=Formula((stated.left, stated.right)))) as step:
        corners, step.grid = table.worked(readings)
        has_jumps = len(step.grid.rows) > len({x for x, _ in readings})
        step.text = step.text(jumps=laws.say("two_rows") if has_jumps else "")
    return Curve.through(sheet, laws, corners, law)


@dataclass
class _CombinedTable:
    """Each value that is interpolated is worked once, in a row of `interpolated`."""

    sheet: Sheet
    laws: CurveLaws
    law: str
    columns: Sequence[Column]
    because: Sequence[Reason]
    interpolated: dict[tuple[int, float], tuple[Any, str, str]] = field(default_factory=dict)

    def readings(self, places: Sequence[float]) -> dict[Side, list[Operand]]:
        """What each column holds, at both ends of each stretch."""
        with self.sheet.step(self.laws.say("between_corners")) as step:
            found = {side: [self._read(column, *side) for column in self.columns] for side in sides(places)}
            rows = [[label, value_of(x), value_of(y)] for _, (label, x, y) in sorted(self.interpolated.items())]
            step.grid = Grid([self.laws.say(key) for key in ("curve", "x_head", "y_head")], rows)
        return found

    def _read(self, column: Column, x: float, before: bool) -> Operand:
        sheet, laws, curve = self.sheet, self.laws, column.source
        if not isinstance(curve, Curve):
            return plain(curve)
        number, x = curve.line.locate(x - column.lag, before)
        stretch = curve.stretch(number)
        if (known := corner_value(sheet, stretch, x)) is not None:
            return known
        key = (next(place for place, each in enumerate(self.columns) if each.source is curve), round(x, 9))
        if key not in self.interpolated:
            place, value = (laws.result(sheet, role, f"{self.law} reading {len(self.interpolated)}") for role in "xy")
            laws.work(sheet, "between", value, x=read_off(sheet, place, x, self.because), **stretch.ends(sheet))
            self.interpolated[key] = (column.label or column.head, place, value)
        return self.interpolated[key][2]

    def worked(self, readings: Mapping[Side, Sequence[Operand]]) -> tuple[list[tuple[Operand, Operand]], Grid]:
        sheet, laws = self.sheet, self.laws
        curves = [column.source for column in self.columns if isinstance(column.source, Curve)]
        places = {sheet.value(x): x for curve in curves for x, _ in curve.corners if isinstance(x, str)}
        shown = [number for number, column in enumerate(self.columns) if column.head]
        shown = shown if len(shown) <= _MOST_COLUMNS else []
        results: dict[tuple[float, ...], str] = {}  # equal rows share a result, and so its printed figures
        corners: list[tuple[Operand, Operand]] = []
        rows: list[list[object]] = []
        for (x, _), terms in readings.items():
            if x not in places:
                places[x] = read_off(sheet, laws.result(sheet, "x", f"{self.law} corner {len(rows)}"), x, self.because)
            key = tuple(round(size(sheet, term), 12) for term in terms)
            if key not in results:
                results[key] = self._result(terms if shown else [unless_zero(sheet, t) for t in terms], len(rows) + 1)
            if corners[-1:] != [(places[x], results[key])]:
                rows.append([cell(each) for each in (places[x], *(terms[number] for number in shown), results[key])])
            corners.append((places[x], results[key]))
        result = (laws.say("combined_head"), " ", symbol_of(laws.likes["y"]))
        return corners, Grid([symbol_of(laws.likes["x"]), *(self.columns[n].head for n in shown), result], rows)

    def _result(self, terms: Sequence[Operand], number: int) -> str:
        name = self.laws.result(self.sheet, "y", f"{self.law} row {number}", number)
        sums = {letter: total(own) for letter, own in _by_letter(self.sheet, self.law, self.columns, terms).items()}
        result = self.sheet.catalogue.law(self.law).left.name
        self.sheet.compute(name, self.law, self.because, None, **{result: name}, **sums)
        return name
