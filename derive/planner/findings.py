"""What is known of a problem, and what rests on what. A solve in progress and its result both are such."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from derive.formulas.tree import Node
from derive.planner.data import Field
from derive.planner.facts import Fact, Finding, Reason, Story
from derive.quantities.measure import Measure
from derive.relations.catalogue import Catalogue
from derive.relations.law import Law
from derive.relations.quantity import Quantity

_CORNER = re.compile(r"\.\d+\.[12]$")


class Findings:
    """`order` has everything as it was found, and `attached` what is shown whenever something else is.

    `inner` names belong to the working: nobody gives them or asks for them. `folded` are the defaults that formulas
    do not show.
    """

    catalogue: Catalogue
    data: Field
    asked: tuple[str, ...]
    quantities: Mapping[str, Quantity]
    inner: Collection[str]
    folded: Mapping[str, Node]
    values: Mapping[str, Any]
    order: Collection[Reason]
    attached: Mapping[Reason, tuple[Reason, ...]]
    story: Story | None

    def fact(self, name: str) -> Fact:
        raise NotImplementedError

    def has(self, handle: Reason) -> bool:
        return handle in self.values or not isinstance(handle, str)

    def finding(self, handle: Reason) -> Finding:
        return self.fact(handle) if isinstance(handle, str) else handle

    def unknowns(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name not in self.values)

    def in_found_order(self, handles: Collection[Reason]) -> list[Finding]:
        return [self.finding(handle) for handle in self.order if handle in handles]

    def grounds(self, handles: Iterable[Reason]) -> dict[Reason, Finding]:
        """These and all that they rest on, notes included."""
        found: dict[Reason, Finding] = {}
        waiting = list(handles)
        while waiting:
            handle = waiting.pop()
            if handle not in found and self.has(handle):
                found[handle] = self.finding(handle)
                waiting += found[handle].needs
        return found

    def ancestors(self, handles: Iterable[Reason]) -> dict[str, Fact]:
        """The facts among their `grounds`."""
        return {name: self.fact(name) for name in self.grounds(handles) if isinstance(name, str)}

    def ancestors_as_found(self, handles: Iterable[Reason]) -> list[Fact]:
        facts = self.ancestors(handles)
        return [facts[name] for name in self.order if isinstance(name, str) and name in facts]

    def laws_used(self) -> set[Law]:
        """Those that the answers rest on."""
        return {relation.law for each in self.grounds(self.asked).values() for relation in each.relations}

    def descendants(self, name: str) -> set[Reason]:
        """The fact, and all that rests on it."""
        users: dict[Reason, list[Reason]] = {}
        for handle in self.order:
            for need in self.finding(handle).needs:
                users.setdefault(need, []).append(handle)
        found: set[Reason] = set()
        waiting: list[Reason] = [name]
        while waiting:
            found.add(handle := waiting.pop())
            waiting += users.pop(handle, ())
        return found

    def sources(self, handles: Iterable[Reason]) -> list[str]:
        """The inputs behind these facts, as the user names them. A curve is named once, as a whole."""
        facts = self.ancestors_as_found(handles)
        typed = [fact.name if fact.path == fact.name else fact.path.partition(".")[0] for fact in facts if fact.path]
        return list(dict.fromkeys(_CORNER.sub("", name) for name in typed))

    def measure(self, name: str, value: Any = None) -> Measure:
        """A fact's value, or another value for its quantity, ready to print in a message or warning."""
        if name in self.values and (typed := self.fact(name).measure):
            return typed if value is None else Measure(value, typed.unit)
        return Measure(self.values[name] if value is None else value, self.quantities[name].unit)
