"""Givens that no answer depends on."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from derive.errors import Refusal
from derive.models.model import Model
from derive.planner.data import changed, leaves, say
from derive.planner.facts import Fact
from derive.planner.model import solve
from derive.planner.order import shown_for
from derive.planner.result import Result
from derive.relations.catalogue import phrase
from derive.text.phrases import Phrase

# A curve, or a list of rows that have no names, counts as one given.
_FROM_ROW_NUMBER = re.compile(r"\.\d+(\..*)?$")
# Each costs two whole solves.
_MOST_TRIALS = 30


def idle_notes(parts: Sequence[tuple[Model, Result]]) -> list[Phrase]:
    """A given that serves any part is in use, and so is one that is compared with the others."""
    unused: dict[tuple[str, str], list[tuple[Model, Result, list[Fact]]]] = {}
    used = set()
    for model, result in parts:
        shown, typed = shown_for(result, result.asked), leaves(result.data.raw)
        for name, facts in _givens(result).items():
            key = name, repr([typed.get(fact.path) for fact in facts])
            if any(fact.name in shown for fact in facts):
                used.add(key)
            else:
                unused.setdefault(key, []).append((model, result, facts))
    notes, idle = [], []
    for (name, _), places in [each for each in unused.items() if each[0] not in used][:_MOST_TRIALS]:
        if reason := next(_set_aside(places[0][1], name), None):
            notes.append(reason)
        elif all(_changes_nothing(*place) for place in places):
            idle.append(places[0][1].short_names.get(name, name))
    idle = list(dict.fromkeys(idle))
    return [*notes, say("idle_given" if len(idle) == 1 else "idle_givens", names=idle)] if idle else notes


def _givens(result: Result) -> dict[str, list[Fact]]:
    groups: dict[str, list[Fact]] = {}
    for fact in result.facts.values():
        if fact.path:
            is_whole = fact.path in result.data.raw
            groups.setdefault(fact.path if is_whole else _FROM_ROW_NUMBER.sub("", fact.path), []).append(fact)
    return groups


def _set_aside(result: Result, name: str) -> Iterator[Phrase]:
    """The catalogue's reason, if another given has taken this one's place."""
    rule: Mapping[str, Any] = result.catalogue.tables["quantities"].get(name, {}).get("gives_way", {})
    return (phrase(rule)(given=other) for other in rule.get("to", ()) if other in result.data.raw)


def _changes_nothing(model: Model, result: Result, facts: list[Fact]) -> bool:
    """A topic may use a given only to choose a law, which leaves no trace in the working. So try other values."""
    path, measure = next(((f.path, f.measure) for f in reversed(facts) if f.measure and f.value), ("", None))
    if measure is None:
        return False
    is_count = not measure.unit and measure.number > 1 and measure.number.is_integer()
    for number in (measure.number - 1, 1) if is_count else (0.9 * measure.number, 0.1 * measure.number):
        other = f"{number:.12e} {measure.unit}" + f" @ {measure.degrees:.6e} deg" * measure.is_phasor
        try:
            again = solve(model, changed(result.data.raw, path, other), result.asked, result.data.reader.decimal)
        except Refusal:
            return False
        if any(again.values.get(name) != result.values[name] for name in result.asked):
            return False
    return True
