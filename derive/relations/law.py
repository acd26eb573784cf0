"""A law is stated once. A relation is that law applied to particular quantities."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from derive.formulas.symbolic import to_sympy
from derive.formulas.tree import ROUNDINGS, Node, calls, node, substituted
from derive.quantities.measure import Measure
from derive.quantities.units import Unit
from derive.text.phrases import Phrase

Bindings = tuple[tuple[str, Node | tuple[Node, ...]], ...]


@dataclass(frozen=True)
class Differentiation:
    """How a law's derivatives were worked out: its sides as `stated`, and the `functions` that were differentiated."""

    stated: tuple[Node, Node]
    functions: tuple[tuple[Node, Node], ...]


@dataclass(frozen=True, eq=False)
class Law:
    """An equation over quantities' names, with the reason that a solution gives for it.

    `basis` is `derived`, `definition`, `geometry` or `empirical`; an empirical law names its `source`, and may hold
    only in stated `units`. `slips` are the equations that students use by mistake. A quantity in `floors` is zero
    where the law would make it negative, for the reason given. A law with `only` is solved for those names alone.
    One that is mere bookkeeping is not `in_theory`, and is explained only if it is cited or asked for by name.
    A solution opens a part with a `governing` law, and gives a `trivial` one no words; None leaves that to its form.
    """

    name: str
    left: Node
    right: Node
    reason: Phrase
    title: Phrase
    basis: str = "definition"
    source: Phrase | None = None
    units: Mapping[str, Unit] = field(default_factory=dict)
    slips: Mapping[str, tuple[Node, Node]] = field(default_factory=dict)
    floors: Mapping[str, Phrase] = field(default_factory=dict)
    only: tuple[str, ...] = ()
    in_theory: bool = True
    differentiation: Differentiation | None = None
    governing: bool = False
    trivial: bool | None = None

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.left.names + self.right.names))

    @property
    def equation(self) -> Any:
        """The law as a SymPy equation."""
        import sympy

        return sympy.Eq(to_sympy(self.left), to_sympy(self.right), evaluate=False)


@dataclass(frozen=True, eq=False)
class Relation:
    """`assumed` lists the defaults of 0 or 1 that were folded out of the two sides."""

    law: Law
    left: Node
    right: Node
    bindings: Bindings = ()
    assumed: tuple[str, ...] = ()

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.left.names + self.right.names))

    def bound(self, variable: str) -> Node | tuple[Node, ...]:
        return dict(self.bindings).get(variable) or node(variable)

    def _renamed(self, table: Mapping[str, Any]) -> dict[str, Any]:
        pairs = ((self.bound(variable), entry) for variable, entry in table.items())
        return {tree.name: entry for tree, entry in pairs if isinstance(tree, Node) and tree.op == "name"}

    @cached_property
    def units(self) -> dict[str, Unit]:
        return self._renamed(self.law.units)

    @cached_property
    def floors(self) -> dict[str, Phrase]:
        return self._renamed(self.law.floors)

    @cached_property
    def solvable(self) -> frozenset[str]:
        """Rounding cannot be undone."""
        names = frozenset(self._renamed(dict.fromkeys(self.law.only)) if self.law.only else self.names)
        return names.difference(*(part.names for side in (self.left, self.right) for part in calls(side, *ROUNDINGS)))

    @cached_property
    def sides(self) -> tuple[Node, Node]:
        """The two sides over values in SI, which for a law in stated units means dividing each by its unit."""
        scaled = {name: node(name) / Node("measure", measure=Measure(u.size, u)) for name, u in self.units.items()}
        return substituted(self.left, scaled), substituted(self.right, scaled)


@lru_cache(maxsize=16384)
def applied(law: Law, bindings: Bindings, folded: tuple[tuple[str, Node], ...] = (), slip: str = "") -> Relation:
    """The law, or one of its slips, with other names or trees in place of its own, and neutral defaults folded out."""
    sides = [substituted(side, dict(bindings)) for side in (law.slips[slip] if slip else (law.left, law.right))]
    assumed = tuple(name for name, _ in folded if any(name in side.names for side in sides))
    left, right = (substituted(side, dict(folded)) for side in sides)
    return Relation(law, left, right, bindings, assumed)
