"""Values that a solution treats as one: the same finding in two parts, and two names for one value."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from derive.planner.facts import Reason, WorkingNote
from derive.planner.result import Result


class Identities:
    """Numbers the findings of a problem's parts, so that one that is found alike in two has one number."""

    def __init__(self) -> None:
        self._by_content: dict[Hashable, int] = {}
        self._by_handle: dict[tuple[Result, Reason], int] = {}

    def of(self, result: Result, handle: Reason) -> int:
        if (result, handle) not in self._by_handle:
            self._by_handle[result, handle] = self._numbered(result, handle)
        return self._by_handle[result, handle]

    def _numbered(self, result: Result, handle: Reason) -> int:
        finding = result.finding(handle)
        if not isinstance(finding, WorkingNote) and finding.formula and finding.is_merged:
            return self.of(result, finding.formula.name)
        needs = tuple(self.of(result, need) for need in finding.needs if result.has(need))
        content: tuple[Hashable, ...] = (
            type(finding).__name__,
            finding.text.template("en") if finding.text else "",
            needs,
        )
        if not isinstance(finding, WorkingNote):
            content += (finding.name, finding.origin, finding.value, finding.formula)
        elif not needs:
            content += (repr(finding.text), repr(finding.shows))
        return self._by_content.setdefault(content, len(self._by_content))


def original(result: Result, name: str) -> str:
    """The name under which a value was worked out, where it has several."""
    while (fact := result.fact(name)).formula and fact.is_merged:
        name = fact.formula.name
    return name


def aliases(result: Result, earlier: Sequence[str] = ()) -> dict[str, str]:
    """The name under which a value is printed, for those that have several.

    The one asked for, here or in an `earlier` part, lends its symbol, unless the value is among the data.
    """
    known_as: dict[str, str] = {}
    for fact in result.facts.values():
        if fact.formula and fact.is_merged:
            known_as[fact.name] = known_as.get(fact.formula.name, fact.formula.name)
    for name in (*earlier, *result.asked):
        source = known_as.get(name)
        if source and source not in result.asked and not result.fact(source).is_data:
            known_as = {other: name if to == source else to for other, to in known_as.items()} | {source: name}
    return {name: to for name, to in known_as.items() if name not in result.asked}
