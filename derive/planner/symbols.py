"""Subscripts that tell apart the fresh results of a working, where they would otherwise share a symbol."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import replace

from derive.planner.order import facts_as_read
from derive.planner.state import SolverState
from derive.relations.quantity import Quantity, subscripted

_NUMERALS = (("C", 100), ("XC", 90), ("L", 50), ("XL", 40), ("X", 10), ("IX", 9), ("V", 5), ("IV", 4), ("I", 1))


def _roman(number: int) -> str:
    written = ""
    for numeral, value in _NUMERALS:
        count, number = divmod(number, value)
        written += numeral * count
    return rf"\mathrm{{{written}}}"


def _series_marks(state: SolverState, chapters: Mapping[str, str]) -> dict[Hashable, str]:
    """A series goes by its mark and the chapter in which it first appears, and by a numeral if that is not enough."""
    first: dict[Hashable, tuple[str, str]] = {}
    for name, chapter in chapters.items():
        if series := state.fresh_results[name]:
            first.setdefault(series, (series[0], chapter))
    alike: dict[tuple[str, str], list[Hashable]] = defaultdict(list)
    for each, marks in first.items():
        alike[marks].append(each)
    return {
        each: ",".join(filter(None, (*marks, _roman(count) * (len(group) > 1))))
        for marks, group in alike.items()
        for count, each in enumerate(group, 1)
    }


def distinct_symbols(state: SolverState) -> dict[str, Quantity]:
    """By their chapters where that is enough, and else by numerals, in the order of reading."""
    quantities, fresh = dict(state.quantities), state.fresh_results

    def mark(name: str, index: str) -> None:
        quantities[name] = replace(quantities[name], symbol=subscripted(quantities[name].symbol, index))

    facts = [fact for fact in facts_as_read(state, state.asked) if quantities[fact.name].symbol]
    renamed = {fact.formula.name for fact in facts if fact.formula and fact.is_merged and fact.name in state.asked}
    own = [fact for fact in facts if fact.name in fresh and not fact.is_merged]
    has_several = max(state.chapters, default=0) > 1
    chapters = {fact.name: str(fact.chapter or "") * has_several for fact in own}
    marks = _series_marks(state, chapters)
    sharing: dict[str, list[str]] = defaultdict(list)
    for name in chapters:
        if fresh[name]:
            mark(name, marks[fresh[name]])
        if name not in renamed:
            sharing[quantities[name].symbol].append(name)
    taken = {quantities[fact.name].symbol for fact in facts if fact.name not in fresh}
    for symbol, names in sharing.items():
        if len(names) > 1 or symbol in taken:
            numbered = {subscripted(symbol, chapters[name]) for name in names} - taken - sharing.keys()
            by_chapter = len(numbered) == len(names) and not symbol.rstrip("}")[-1].isdigit()
            for count, name in enumerate(names, 1):
                mark(name, chapters[name] if by_chapter else _roman(count).lower())
    return quantities
