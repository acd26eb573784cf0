"""Subscripts that tell apart the results of a solution which would otherwise share a symbol."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from derive.relations.quantity import subscripted
from derive.solution.printed_facts import is_merged
from derive.topics.drivetrain.work import Series, Work

_NUMERALS = (("C", 100), ("XC", 90), ("L", 50), ("XL", 40), ("X", 10), ("IX", 9), ("V", 5), ("IV", 4), ("I", 1))


def _roman(number: int) -> str:
    written = ""
    for numeral, value in _NUMERALS:
        count, number = divmod(number, value)
        written += numeral * count
    return rf"\mathrm{{{written}}}"


def _series_marks(work: Work, names: Sequence[str], phases: Mapping[str, str]) -> dict[Series, str]:
    """Each net torque goes by its side and the phase in which it first acts, and by a numeral if that is not enough."""
    first = {work.series[name]: name for name in reversed(names) if name in work.series}
    alike: dict[tuple[str, str], list[Series]] = defaultdict(list)
    for series in sorted(first, key=lambda series: names.index(first[series])):
        alike[series.mark, phases[first[series]]].append(series)
    return {
        series: ",".join(filter(None, (*marks, _roman(count) * (len(group) > 1))))
        for marks, group in alike.items()
        for count, series in enumerate(group, 1)
    }


def tell_apart(work: Work, order: Sequence[str], wanted: Sequence[str], chapters: Mapping[str, int]) -> None:
    """`order` is that of reading, and `chapters` give the phase in which each result was found."""
    sheet, quantities = work.sheet, work.sheet.quantities

    def mark(name: str, index: str) -> None:
        quantities[name] = replace(quantities[name], symbol=subscripted(quantities[name].symbol, index))

    facts = [sheet.facts[name] for name in order if name in quantities and quantities[name].symbol]
    renamed = {fact.formula.name for fact in facts if fact.formula and is_merged(fact) and fact.name in wanted}
    inner = [fact for fact in facts if fact.name.startswith("_") and not is_merged(fact)]
    phases = {fact.name: str(chapters.get(fact.name) or "") * (len(work.phases) > 1) for fact in inner}
    marks = _series_marks(work, list(phases), phases)
    sharing: dict[str, list[str]] = defaultdict(list)
    for name in phases:
        if name in work.series:
            mark(name, marks[work.series[name]])
        if name not in renamed:
            sharing[quantities[name].symbol].append(name)
    taken = {quantities[fact.name].symbol for fact in facts if not fact.name.startswith("_")}
    for symbol, names in sharing.items():
        if len(names) > 1 or symbol in taken:
            phased = {subscripted(symbol, phases[name]) for name in names} - taken - sharing.keys()
            by_phase = len(phased) == len(names) and not symbol.rstrip("}")[-1].isdigit()
            for count, name in enumerate(names, 1):
                mark(name, phases[name] if by_phase else _roman(count).lower())
