"""How far the running sum of several combined curves swings: in tables, if they are short enough to read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from derive.operators.curves.areas import levels_of
from derive.operators.curves.combining import Column, combined, combined_numbers
from derive.operators.curves.curve import Curve
from derive.operators.curves.laws import CurveLaws
from derive.operators.curves.operands import cell, names_in, read_off
from derive.operators.curves.signals import Signal, extreme
from derive.planner.sheet import Reason, Sheet
from derive.quantities.measure import Measure

MOST_PRINTED_ROWS = 40


@dataclass(frozen=True)
class Swing:
    """The names of the highest and the lowest level, the note that says where they lie, and the combined curve."""

    highest: str
    lowest: str
    because: tuple[Reason, ...]
    signal: Signal


def swing(
    sheet: Sheet,
    laws: CurveLaws,
    law: str,
    columns: Sequence[Column],
    period: float,
    because: Sequence[Reason] = (),
    most_rows: int = MOST_PRINTED_ROWS,
) -> Swing:
    """Beyond `most_rows`, the same laws are evaluated with no table, and only the extremes are stated."""
    signal = combined_numbers(sheet, CurveLaws(sheet, laws.kind, laws.likes, slips=True), law, columns, period)
    rows = 1 + len(list(signal.line.one_signed()))
    if rows <= most_rows:
        levels = levels_of(sheet, combined(sheet, laws, law, columns, period, because))
        values = [sheet.value(name) for name in levels.names]
        numbers = [extreme(values, highest) for highest in (True, False)]
        top, bottom = (levels.names[number] for number in numbers)
        places = [cell(levels.places[n - 1]) if n else _place(sheet, laws, 0.0) for n in numbers]
        needs = list(levels.names)
    else:
        ends = [0.0, *(lobe.end for lobe in signal.lobes())]
        values = [signal.area(x) for x in ends]
        numbers = [extreme(values, highest) for highest in (True, False)]
        top, bottom = (laws.result(sheet, "total", f"{law} {end}", rf"\mathrm{{{end}}}") for end in ("max", "min"))
        with sheet.step(laws.say("long_table", count=rows)):
            for name, number in zip((top, bottom), numbers, strict=True):
                read_off(sheet, name, values[number], [*because, *_inputs(columns)])
        places, needs = [_place(sheet, laws, ends[number]) for number in numbers], [top, bottom]
    note = sheet.note(laws.say("extremes", top=places[0], bottom=places[1]), needs=needs)
    return Swing(top, bottom, (note,), signal)


def _place(sheet: Sheet, laws: CurveLaws, x: float) -> Measure:
    return Measure(x, sheet.catalogue.quantity(laws.likes["x"]).unit)


def _inputs(columns: Sequence[Column]) -> list[str]:
    sources = [column.source for column in columns]
    corners = (corner for source in sources for corner in (source.corners if isinstance(source, Curve) else [[source]]))
    return [name for corner in corners for name in names_in(*corner)]
