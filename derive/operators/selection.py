"""Selection from a table: a value by a word, by interpolation, or the smallest standard size that suffices."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from typing import Any

from derive.errors import Refusal
from derive.formulas.calculator import calculate
from derive.formulas.tree import Node, node
from derive.planner.sheet import Grid, Sheet, equality_of, label_of, symbol_of, value_of
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.relations.catalogue import law_from, phrase
from derive.relations.law import Law
from derive.text.phrases import Phrase, Words

say = Words(__file__, "selection.toml")
_MOST_COLUMNS = 7
# Values closer than this share are one entry, or a size that just suffices.
_SAME = 1e-9
Row = tuple[Measure, Measure]


@dataclass(frozen=True)
class LookupTable:
    """A table that `gives` one quantity `by` another, as `docs/topics.md` describes its `entry`."""

    entry: Mapping[str, Any]

    @property
    def by(self) -> str:
        return str(self.entry["by"])

    @property
    def gives(self) -> str:
        return str(self.entry["gives"])

    def wording(self, key: str, usual: str, **fillers: Any) -> Phrase:
        return phrase(self.entry[key])(**fillers) if key in self.entry else say(usual, **fillers)


def use_table(sheet: Sheet, entry: Mapping[str, Any]) -> None:
    """Put a table on the sheet. The value that it gives is not looked up if it is given."""
    table = LookupTable(entry)
    sheet.declare(table.by, table.gives)
    if "sizes" in entry:
        _use_sizes(sheet, table)
    elif sheet.quantities[table.by].form == "word":
        _use_words(sheet, table)
    else:
        _use_numbers(sheet, table)


def _measure(sheet: Sheet, name: str, typed: str | float) -> Measure:
    return read(typed, sheet.quantities[name].unit)


def _use_words(sheet: Sheet, table: LookupTable) -> None:
    """A word that the table lacks is left to another table."""
    values = {word: _measure(sheet, table.gives, typed) for word, typed in table.entry["rows"]}
    word, options = sheet.choice(table.by), sheet.quantities[table.by].options
    if word not in values or not sheet.unknowns([table.gives]):
        return
    is_asked = table.gives in sheet.asked
    # A fraction of the table stays one in the working, but an answer is a decimal.
    value = values[word].value.real if is_asked else values[word]
    text = table.wording("text", "entry", known=options[word])
    sheet.decide(table.gives, value, text, [table.by], looked_up=True)
    if is_asked:
        rows = [[options[each], measure] for each, measure in values.items()]
        grid = Grid([label_of(table.by), symbol_of(table.gives)], rows)
        sheet.convention(table.wording("caption", "caption"), [table.gives], grid)


def _use_numbers(sheet: Sheet, table: LookupTable) -> None:
    """The table is read from whichever side is not wanted."""
    by, gives = table.by, table.gives
    rows = [(_measure(sheet, by, x), _measure(sheet, gives, y)) for x, y in table.entry["rows"]]
    sheet.convention(table.wording("caption", "caption"), [by], across([symbol_of(by), symbol_of(gives)], rows))
    if sheet.unknowns([by]) and (by in sheet.asked or not (sheet.asked or sheet.unknowns([gives]))):
        sheet.procedure([by], [gives], partial(_interpolate, table=table, rows=rows, side=1))
    elif sheet.unknowns([gives]):
        is_given = not sheet.unknowns([by])
        sheet.procedure([gives], [by], partial(_interpolate, table=table, rows=rows, side=0), always=is_given)


def _interpolate(sheet: Sheet, table: LookupTable, rows: Sequence[Row], side: int) -> None:
    """`side` is the column whose value is known."""
    columns = (table.by, table.gives)
    known, wanted, value = columns[side], columns[1 - side], sheet.value(columns[side])
    rows = sorted(rows, key=lambda row: row[0].value.real)
    hits = [row for row in rows if math.isclose(row[side].value.real, value, rel_tol=_SAME)]
    stretches = [
        sorted(pair, key=lambda row: row[side].value.real)
        for pair in pairwise(rows)
        if (pair[0][side].value.real - value) * (pair[1][side].value.real - value) < 0 and not set(pair) & set(hits)
    ]
    quoted = {"name": known, "value": sheet.measure(known)}
    mentions = [known, *sheet.sources([known])]
    if len(hits) + len(stretches) > 1:
        raise Refusal("underdetermined", say("several_entries", wanted=wanted, **quoted), mentions)
    if hits:
        sheet.decide(wanted, hits[0][1 - side], table.wording("text", "entry", known=equality_of(known)))
    elif stretches:
        _between(sheet, table, stretches[0], wanted, table.wording("between", "between", known=equality_of(known)))
    else:
        low, *_, high = sorted((row[side] for row in rows), key=lambda measure: measure.value.real)
        raise Refusal("unphysical", table.wording("beyond", "beyond", low=low, high=high, **quoted), mentions)


def _between(sheet: Sheet, table: LookupTable, pair: Sequence[Row], wanted: str, text: Phrase) -> None:
    columns = (table.by, table.gives)
    names = [[f"{name} at {mark} for {table.gives}" for name in columns] for mark in "ab"]
    with sheet.step(text, brief=True) as step:
        for mark, own, row in zip("ab", names, pair, strict=True):
            for name, like, measure in zip(own, columns, row, strict=True):
                sheet.new(name, like, mark, inner=True, default=None, unit=sheet.quantities[like].unit)
                sheet.decide(name, measure, text)
        step.grid = Grid(list(map(symbol_of, columns)), [list(map(value_of, own)) for own in names])
        law = sheet.catalogue.law(table.entry["law"]) if "law" in table.entry else _straight_line()
        letters = [name for own in table.entry.get("entries", [["x_a", "y_a"], ["x_b", "y_b"]]) for name in own]
        bound = dict(zip(letters, (*names[0], *names[1]), strict=True))
        sheet.compute(wanted, law, **bound, **({} if "law" in table.entry else {"x": table.by, "y": table.gives}))


@cache
def _straight_line() -> Law:
    return law_from("interpolation", say.entries["interpolation"])


def _use_sizes(sheet: Sheet, table: LookupTable) -> None:
    sizes = [_measure(sheet, table.gives, typed) for typed in table.entry["sizes"]]

    def choose(sheet: Sheet) -> None:
        text = table.wording("text", "smallest", known=equality_of(table.by))
        ends = {
            "name": table.by,
            "value": sheet.measure(table.by),
            "high": max(sizes, key=lambda size: size.value.real),
        }
        refusal = Refusal("unphysical", table.wording("beyond", "too_small", **ends), sheet.sources([table.by]))
        smallest_sufficient(sheet, table.gives, table.by, sizes, text, refusal)

    if sheet.unknowns([table.gives]):
        sheet.procedure([table.gives], [table.by], choose)
        sheet.convention(table.wording("caption", "sizes", sizes=sizes), [table.gives])


def smallest_sufficient(
    sheet: Sheet, name: str, least: str | Node, options: Sequence[str | Node | Measure], text: Phrase, refusal: Refusal
) -> float:
    """Decide `name` as the smallest of the options that reaches `least`, or raise the refusal if none does."""
    names = [node(option).name for option in options if not isinstance(option, Measure)]
    sizes = {option.value.real: option for option in options if isinstance(option, Measure)}
    needed = calculate(node(least), {each: sheet.value(each) for each in node(least).names})
    enough = [size for size in (*sizes, *map(sheet.value, names)) if size * (1 + _SAME) >= needed]
    if not enough:
        raise refusal
    return float(sheet.decide(name, sizes.get(min(enough), min(enough)), text, [*node(least).names, *names]))


def across(heads: Sequence[object], columns: Sequence[Sequence[object]]) -> Grid:
    """A table that runs across the page, led by its heads, in as many bands as its length calls for."""
    bands = -(-len(columns) // _MOST_COLUMNS)
    width = -(-len(columns) // bands)
    rows = []
    for start in range(0, len(columns), width):
        band = columns[start : start + width]
        padding = [""] * (width - len(band))
        rows += [[head, *(column[place] for column in band), *padding] for place, head in enumerate(heads)]
    return Grid([], rows)
