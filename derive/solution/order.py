"""Which facts a solution shows, and in what order."""

from __future__ import annotations

import heapq
from collections.abc import Iterable

from derive.planner.facts import Fact, references
from derive.planner.sheet import Sheet


def _quoted(sheet: Sheet, fact: Fact) -> list[str]:
    """What the fact's step prints in its text, formulas and table."""
    step = fact.step
    return [name for name in references([step.text, step.show, step.grid]) if name in sheet.facts] if step else []


def shown_for(sheet: Sheet, names: Iterable[str], among: set[str] | None = None) -> set[str]:
    """These facts, what they rest on, and what is attached. A step brings along its other facts `among` those named."""
    found: set[str] = set()
    steps = set()
    waiting = list(names)
    while waiting:
        name = waiting.pop()
        if name in found or name not in sheet.facts:
            continue
        found.add(name)
        fact = sheet.facts[name]
        waiting += (*fact.needs, *sheet.attached.get(name, ()))
        if fact.step and fact.step not in steps:
            steps.add(fact.step)
            waiting += _quoted(sheet, fact)
            waiting += (other for other in among or () if sheet.facts[other].step is fact.step)
    return found


def in_order(sheet: Sheet, names: set[str]) -> list[Fact]:
    """Each after what it needs; otherwise as found, with a step's facts kept together."""

    def rank(fact: Fact) -> tuple[float, float, str]:
        return fact.step.order if fact.step else fact.order, fact.order, fact.name

    missing = {name: {need for need in sheet.facts[name].needs if need in names} for name in names}
    users: dict[str, list[str]] = {name: [] for name in names}
    for name, needs in missing.items():
        for need in needs:
            users[need].append(name)
    ready = sorted(rank(sheet.facts[name]) for name, needs in missing.items() if not needs)
    result = []
    while ready:
        name = heapq.heappop(ready)[2]
        result.append(sheet.facts[name])
        for user in users[name]:
            missing[user].discard(name)
            if not missing[user]:
                heapq.heappush(ready, rank(sheet.facts[user]))
    assert len(result) == len(names), "facts rest on each other in a circle"
    return result
