"""The answers at each value of a given that takes several: their table, their graphs and their JSON."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from derive.document.tree import Block, Figure, Paragraph, Table
from derive.errors import Refusal
from derive.figures.axes import Axis
from derive.figures.plot import PENS, Plot
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, Unit
from derive.solution.answer import ComputedAnswer
from derive.text.inline import Inlines, Math, capitalised, source
from derive.text.phrases import Words

say = Words(__file__, "sweep.toml")
_WIDEST, _MOST_GRAPHS, _MOST_DOTS = 5, 4, 26


@dataclass(frozen=True)
class SweepRow:
    """`given` is None where what was `typed` cannot be read. `warnings` go by their kinds."""

    typed: Any
    given: ComputedAnswer | None
    answers: Mapping[str, ComputedAnswer] = field(default_factory=dict)
    warnings: Mapping[str, Inlines] = field(default_factory=dict)
    refusal: Refusal | None = None


@dataclass(frozen=True)
class SweepTable:
    """In one language. The row that is `worked` in full has its warnings in the solution already."""

    path: str
    rows: tuple[SweepRow, ...]
    worked: SweepRow
    language: str
    has_parts: bool

    @property
    def given(self) -> ComputedAnswer:
        assert self.worked.given
        return self.worked.given

    @property
    def columns(self) -> dict[str, ComputedAnswer]:
        found: dict[str, ComputedAnswer] = {}
        for row in (self.worked, *self.rows):
            found |= {name: answer for name, answer in row.answers.items() if name not in found}
        return found

    def opening(self) -> Block:
        fillers = {"name": self.given.label, "count": len(self.rows), "value": self.given.stated(self.language)}
        return Paragraph(say("opening", **fillers).inlines(self.language))

    def blocks(self, figures: bool) -> tuple[Block, ...]:
        names = list(self.columns)
        tables = (self._table(names[start : start + _WIDEST], not start) for start in range(0, len(names), _WIDEST))
        return (*tables, *(self._graphs() if figures else ()))

    def json(self) -> dict[str, Any]:
        def entry(row: SweepRow) -> dict[str, Any]:
            given = row.given.json() if row.given else {"value": row.typed}
            if row.refusal:
                return {"given": given, "error": row.refusal.json(self.language)}
            answers = {name: answer.json() for name, answer in row.answers.items()}
            return {"given": given, "answers": answers, "warnings": list(map(source, row.warnings.values()))}

        worked = next(index for index, row in enumerate(self.rows) if row is self.worked)
        return {"given": self.path, "worked": worked, "rows": list(map(entry, self.rows))}

    def _symbol(self, name: str, answer: ComputedAnswer) -> Inlines:
        mark = (f"({name.partition('.')[0]}) ",) if name and self.has_parts else ()
        return (*mark, *((Math(answer.symbol),) if answer.symbol else capitalised(answer.label.inlines(self.language))))

    def _heading(self, name: str, answer: ComputedAnswer) -> Inlines:
        has_unit = _is_number(answer) and answer.unit != DEGREE
        return (*self._symbol(name, answer), *(_in(answer.unit) if has_unit else ()))

    def _cell(self, answer: ComputedAnswer | None, unit: Unit) -> Inlines:
        if answer and isinstance(answer.value, float):
            return (Math(Measure(answer.si, unit).latex(self.language, with_unit=False)),)
        return answer.inlines(self.language) if answer else ("–",)

    def _given_cell(self, row: SweepRow) -> Inlines:
        if row.given and isinstance(row.given.value, float):
            return (Math(Measure(row.given.si, self.given.unit).in_full().latex(self.language, with_unit=False)),)
        return row.given.inlines(self.language) if row.given else (str(row.typed),)

    def _table(self, names: Sequence[str], is_first: bool) -> Table:
        columns = {name: self.columns[name] for name in names}
        says_why = is_first and any(row.refusal for row in self.rows)
        header = [self._heading("", self.given), *(self._heading(*each) for each in columns.items())]
        rows = []
        for row in self.rows:
            cells = [self._cell(row.answers.get(name), answer.unit) for name, answer in columns.items()]
            why = row.refusal.phrase.inlines(self.language) if row.refusal else ()
            rows.append((self._given_cell(row), *cells, *[why] * says_why))
        last = [say("why_not").inlines(self.language)] * says_why
        return Table((*header, *last), tuple(rows), "c" * len(header) + "l" * says_why)

    def warnings(self) -> Iterator[Inlines]:
        """Each kind is worded once, for the first value that has it."""
        for kind in dict.fromkeys(kind for row in self.rows for kind in row.warnings):
            rows = [row for row in self.rows if kind in row.warnings]
            if kind in self.worked.warnings and len(rows) in (1, sum(not row.refusal for row in self.rows)):
                continue
            first, *others = (row.given.stated(self.language) if row.given else (str(row.typed),) for row in rows)
            lead = say("warning_also", value=first, others=others) if others else say("warning", value=first)
            yield (*lead.inlines(self.language), " ", *rows[0].warnings[kind])

    def _curve(self, name: str) -> list[tuple[float, float]]:
        """A value with no answer leaves a gap."""
        unit, points = self.columns[name].unit, []
        for row in self.rows:
            if row.given and _is_number(row.given):
                answer = row.answers.get(name)
                height = answer.si / unit.size if answer and _is_number(answer) else math.nan
                points.append((row.given.si / self.given.unit.size, height))
        return sorted(points, key=lambda point: point[0])

    def _graphs(self) -> list[Block]:
        """Of the numbers that vary. Those in one unit share a graph."""
        by_unit: dict[Unit, list[str]] = {}
        for name, answer in self.columns.items():
            heights = [y for _, y in self._curve(name) if math.isfinite(y)]
            if heights and not math.isclose(min(heights), max(heights), rel_tol=1e-9):
                by_unit.setdefault(answer.unit, []).append(name)
        size = len(PENS)
        groups = [names[start : start + size] for names in by_unit.values() for start in range(0, len(names), size)]
        return list(map(self._graph, groups[:_MOST_GRAPHS]))

    def _graph(self, names: Sequence[str]) -> Figure:
        answers, language = [self.columns[name] for name in names], self.language
        symbols = [self._symbol(name, answer) for name, answer in zip(names, answers, strict=True)]
        up = (*[item for each in symbols for item in (*each, ", ")][:-1], *_in(answers[0].unit))
        across = (*self._symbol("", self.given), *_in(self.given.unit))
        plot = Plot(Axis(across), Axis(up), 105, 45, language=language)
        for name, symbol, (colour, dash) in zip(names, symbols, PENS, strict=False):
            plot.curve(points := self._curve(name), name=symbol if names[1:] else "", colour=colour, dash=dash)
            for point in points if len(points) <= _MOST_DOTS else ():
                if math.isfinite(point[1]):
                    plot.dot(point, colour=colour)
        caption = say(
            "caption",
            curves=list(dict.fromkeys(each.label.inlines(language) for each in answers)),
            given=self.given.label,
        )
        return Figure(plot.scene(), capitalised(caption.inlines(language)))


def _is_number(answer: ComputedAnswer) -> bool:
    return isinstance(answer.value, (int, float)) and not isinstance(answer.value, bool)


def _in(unit: Unit) -> Inlines:
    return (" (", Math(unit.latex), ")") if unit else ()
