"""The state of one solve: what is declared, what is known, and what has failed."""

from __future__ import annotations

import copy
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

from derive.errors import Refusal
from derive.formulas.tree import Node
from derive.planner.facts import Fact, Pick, Procedure, Replay, Step
from derive.planner.structure import Link
from derive.quantities.measure import Measure
from derive.relations.law import Relation, applied
from derive.relations.quantity import Quantity

# A value that is worked out although it is already known is kept under its name and this mark, to be compared.
AGAIN = "?"
_CORNER = re.compile(r"\.\d+\.[12]$")


class Record:
    """`relations` and `procedures` hold those not used yet; `stuck` are relations that gave no value for their unknown.

    `inner` names belong to the working: nobody gives them or asks for them.
    """

    def __init__(self, asked: tuple[str, ...], replay: Replay | None) -> None:
        self.asked, self.replay = asked, replay
        self.tolerance = 0.005
        self.quantities: dict[str, Quantity] = {}
        self.inner: set[str] = set()
        self.facts: dict[str, Fact] = {}
        self.values: dict[str, Any] = {}
        self.folded: dict[str, Node] = {}
        self.relations: list[Relation] = []
        self.procedures: list[Procedure] = []
        self.stuck: set[Relation] = set()
        self.failures: dict[str, Refusal] = {}
        self.attached: dict[str, tuple[str, ...]] = {}
        self.hints: Mapping[str, Any] = {}
        self.picked: Mapping[str, Pick] = {}
        self.effort: dict[str, frozenset[str]] = {}
        self.current_step: Step | None = None
        self.clock = self.nested_searches = 0

    def fork(self) -> Self:
        """A copy to try something on."""
        other = copy.copy(self)
        for key, held in vars(self).items():
            if isinstance(held, (dict, list, set)):
                setattr(other, key, held.copy())
        return other

    def tick(self) -> int:
        self.clock += 1
        return self.clock

    def record(self, name: str, value: Any, origin: Any, needs: Iterable[str] = (), **how: Any) -> Any:
        """Enter a fact, and return the value that the name now has."""
        if name in self.facts:
            self.quantities[name + AGAIN] = replace(self.quantities[name], name=name + AGAIN)
            self.facts.pop(name + AGAIN, None)
            self.record(name + AGAIN, value, origin, needs, **how)
            return self.values[name]
        if self.replay and origin not in ("given", "default"):
            value = self.replay.values.get(name, value)
        needs = tuple(dict.fromkeys(needs))
        self.facts[name] = Fact(name, value, origin, needs, order=self.tick(), **how)
        self.values[name] = value
        # The lines that it takes to reach this value. An asked value is shown anyway, so building on it is free.
        free = origin in ("given", "default") or name in self.asked or len(self.facts) > 400
        self.effort[name] = frozenset() if free else self.lines_for(needs) | {name}
        return value

    def lines_for(self, names: Iterable[str]) -> frozenset[str]:
        return frozenset().union(*(self.effort.get(name, ()) for name in names))

    def ancestors(self, names: Iterable[str]) -> dict[str, Fact]:
        """These facts and all that they rest on."""
        found: dict[str, Fact] = {}
        waiting = list(names)
        while waiting:
            name = waiting.pop()
            if name not in found and name in self.facts:
                found[name] = self.facts[name]
                waiting += found[name].needs
        return found

    def sources(self, names: Iterable[str]) -> list[str]:
        """The inputs behind these facts, as the user names them. A curve is named once, as a whole."""
        facts = sorted(self.ancestors(names).values(), key=lambda fact: fact.order)
        typed = [fact.name if fact.path == fact.name else fact.path.partition(".")[0] for fact in facts if fact.path]
        return list(dict.fromkeys(_CORNER.sub("", name) for name in typed))

    def measure(self, name: str, value: Any = None) -> Measure:
        """A fact's value, or another value for its quantity, ready to print in a message or warning."""
        fact = self.facts.get(name)
        if fact and fact.measure:
            return fact.measure if value is None else Measure(value, fact.measure.unit)
        return Measure(self.values[name] if value is None else value, self.quantities[name].unit)

    def unknowns(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name not in self.facts)

    def links(self) -> tuple[tuple[Link, ...], list[Relation | Procedure]]:
        """The structure of what is left to do, and the relation or procedure behind each link."""
        links: list[Link] = []
        owners: list[Relation | Procedure] = []
        for relation in self.relations:
            if (unknown := self.unknowns(relation.names)) and relation not in self.stuck:
                links.append(Link(unknown, relation.solvable.intersection(unknown)))
                owners.append(relation)
        for procedure in self.procedures:
            gives = frozenset(self.unknowns(procedure.gives))
            links.append(Link(self.unknowns(procedure.needs), gives, True, len(gives) < len(set(procedure.gives))))
            owners.append(procedure)
        return tuple(links), owners

    def as_used(self, relation: Relation, unknowns: Iterable[str]) -> Relation:
        """The relation as the student of a replay used it: with their slip, where that leaves it solvable."""
        if not self.replay or self.replay.slip not in relation.law.slips:
            return relation
        spoilt = applied(relation.law, relation.bindings, tuple(self.folded.items()), self.replay.slip)
        return spoilt if set(self.unknowns(spoilt.names)) == set(self.unknowns(unknowns)) else relation
