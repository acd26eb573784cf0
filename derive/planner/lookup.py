"""What may be asked of a problem, while it is solved or afterwards, without setting the planner to work."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

from derive.planner.data import Field
from derive.planner.facts import Fact, Reason
from derive.planner.findings import Findings
from derive.planner.order import facts_as_read, shown_for
from derive.relations.catalogue import Catalogue
from derive.relations.law import Relation
from derive.relations.quantity import Quantity


class LookupCalls:
    """The questions that a sheet and a figure's view both answer."""

    __slots__ = ("_state",)
    _state: Findings

    @property
    def catalogue(self) -> Catalogue:
        return self._state.catalogue

    @property
    def data(self) -> Field:
        """The problem's `given` table."""
        return self._state.data

    @property
    def asked(self) -> tuple[str, ...]:
        return self._state.asked

    @property
    def quantities(self) -> Mapping[str, Quantity]:
        """Those declared so far."""
        return MappingProxyType(self._state.quantities)

    @property
    def values(self) -> Mapping[str, Any]:
        """Those known so far, in SI."""
        return MappingProxyType(self._state.values)

    def mentions(self, *names: str) -> bool:
        """Whether any of these is given or asked for."""
        return any(name in self.asked or self.data[name] for name in names)

    def unknowns(self, names: Iterable[str]) -> tuple[str, ...]:
        return self._state.unknowns(names)

    def sources(self, reasons: Iterable[Reason]) -> list[str]:
        """The givens behind these, as the user names them."""
        return self._state.sources(reasons)

    def quantity(self, name: str) -> Quantity:
        """A declared quantity, as this problem has it."""
        return self._state.quantities[name]

    def is_declared(self, name: str) -> bool:
        return name in self._state.quantities

    def is_known(self, *names: str) -> bool:
        """Whether all of these have been given, assumed or found so far."""
        return all(name in self._state.values for name in names)

    def peek(self, name: str) -> Any:
        """The value in SI, or None if it is not known so far."""
        return self._state.values.get(self.same_as(name))

    def found_by(self, relations: Collection[Relation]) -> list[str]:
        """The values that were found with any of these."""
        return [name for name in self._state.values if any(each in relations for each in self.fact(name).relations)]

    def is_given(self, name: str) -> bool:
        return name in self._state.values and self._state.fact(name).origin == "given"

    def is_inner(self, name: str) -> bool:
        """Whether it belongs to the working, so that nobody gives it or asks for it."""
        return name in self._state.inner

    def drops_out(self, name: str) -> bool:
        """Whether it took a default that formulas do not show: 0, 1 or another quantity."""
        return name in self._state.folded

    def same_as(self, name: str) -> str:
        """The quantity that it defaults to and is written as, or else itself."""
        tree = self._state.folded.get(name)
        return tree.name if tree and tree.op == "name" else name

    def fact(self, name: str) -> Fact:
        """How a known value is known."""
        return self._state.fact(name)

    def behind(self, *names: Reason) -> list[Fact]:
        """The facts of these names, and all those that they rest on, as they were found."""
        return self._state.ancestors_as_found(names)

    def answers_use(self, law: str) -> bool:
        """Whether some answer was found with this law."""
        return any(each.name == law for each in self._state.laws_used())

    def told(self, answers: Sequence[str] | None = None) -> set[Reason]:
        """The names and notes that a solution shows for these answers, or for those asked."""
        return shown_for(self._state, self._state.asked if answers is None else answers)

    def reading_order(self, answers: Sequence[str] | None = None) -> list[Fact]:
        """The facts that are `told`, as they are read."""
        return facts_as_read(self._state, self._state.asked if answers is None else answers)
