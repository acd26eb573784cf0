"""What a solution with a teacher's own model warns of: doubtful equations, and roots that may have company."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from derive.formulas.periods import period
from derive.formulas.tree import total
from derive.planner.sheet import Fact, Sheet
from derive.quantities.units import RADIAN
from derive.text.inline import Math
from derive.text.phrases import Phrase, Words

say = Words(__file__, "loading.toml")


def add_cautions(sheet: Sheet, doubts: Mapping[str, Sequence[Phrase]], notices: Sequence[Phrase]) -> None:
    """`doubts` go by law. The model that this one extends may have said some of it already."""
    for text in (*notices, *_cautions(sheet, doubts)):
        if text not in sheet.warnings:
            sheet.warn(text)


def _cautions(sheet: Sheet, doubts: Mapping[str, Sequence[Phrase]]) -> Iterator[Phrase]:
    """Only of what the answers rest on."""
    facts = sheet.behind(*sheet.asked)
    for law in dict.fromkeys(relation.law.name for fact in facts for relation in fact.relations):
        yield from doubts.get(law, ())
    yield from _shared_symbols(sheet, facts)
    for fact in facts:
        if together := sheet.found_by_trial_with(fact.name):
            yield say("one_by_trial", names=together)
        for name in together or [fact.name]:
            if fact.relations and _has_other_turns(sheet, name, fact):
                yield say("other_turns", name=name)


def _shared_symbols(sheet: Sheet, facts: Sequence[Fact]) -> Iterator[Phrase]:
    """A topic's quantities may share a symbol, so long as no solution has both."""
    seen: dict[str, str] = {}
    for quantity in (sheet.quantities[fact.name] for fact in facts if fact.name in sheet.quantities):
        if quantity.own and quantity.symbol and not sheet.drops_out(quantity.name):
            other = seen.setdefault(re.sub(r"[{}\s]", "", quantity.symbol), quantity.name)
            if other != quantity.name:
                yield say("shared_symbol", names=sorted([other, quantity.name]), symbol=Math(quantity.symbol))


def _has_other_turns(sheet: Sheet, name: str, fact: Fact) -> bool:
    quantity = sheet.quantities[name]
    if (
        not quantity.own
        or quantity.unit.coherent != RADIAN
        or sheet.catalogue.quantity(sheet.like(name)).range.is_bounded
    ):
        return False
    sides = total(side for relation in fact.relations for side in relation.sides)
    return not sheet.unknowns(sides.names) and period(sides, name, sheet.values) is not None
