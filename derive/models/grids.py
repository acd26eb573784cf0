"""A `table` with a line for each row, in a step of a solution or among the data of a question."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from derive.models.conditions import holds_now, read_condition
from derive.models.keys import Keys, say
from derive.models.placing import read_placing
from derive.models.scope import Scope
from derive.models.texts import TEXT_KEYS, optional_sentence
from derive.planner.sheet import Grid, Ref, Sheet, symbol_of


def read_grid(keys: Keys) -> Callable[[Scope], Callable[[Sheet], Grid]]:
    """Its names are settled as the problem is set up, and its cells by what a sheet knows when it is drawn up."""
    keys.only("each", "when", "columns", "symbols", "blank")
    keys.text("each")
    placing, has_symbols, has_blanks = read_placing(keys), keys.flag("symbols"), keys.flag("blank")
    columns = []
    for column in keys.entries("columns", lambda name: {"of": name}):
        column.only("of", "when", *TEXT_KEYS)
        name = column.text("of")
        name = name if name == "row" else column.quantity("of", name)
        columns.append((name, optional_sentence(column), read_condition(column, "when")))

    def cell(sheet: Sheet, name: str) -> Any:
        if sheet.is_known(sheet.same_as(name)):
            return Ref(sheet.same_as(name), "equality" if has_symbols else "value")
        return "–" if has_blanks else say("unknown_cell", name=symbol_of(name)) if has_symbols else symbol_of(name)

    def settle(scope: Scope) -> Callable[[Sheet], Grid]:
        places = [place for place in placing.places(scope) if holds_now(placing.when, place)]
        own = [(name, text) for name, text, when in columns if holds_now(when, scope)]
        header = [
            text.in_solution(scope, "symbol") if text else say("row") if name == "row" else symbol_of(name)
            for name, text in own
        ]
        lines = [(place.within[-1].mark, [name != "row" and place.own(name) for name, _ in own]) for place in places]
        return lambda sheet: Grid(header, [[cell(sheet, n) if n else mark for n in names] for mark, names in lines])

    return settle
