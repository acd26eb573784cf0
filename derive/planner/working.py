"""The calls with which a procedure works in a known order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, overload

from derive.errors import Refusal
from derive.formulas.calculator import calculate
from derive.formulas.tree import Node, node
from derive.planner import refusals
from derive.planner.declaring import Binding, DeclaringCalls
from derive.planner.directions import SystemRoots, phasor_roots
from derive.planner.equations import Root, relation_roots
from derive.planner.facts import Reason
from derive.planner.fillers import Formula, references
from derive.planner.settle import required, settle
from derive.planner.single import solve_for
from derive.planner.systems import is_by_trial
from derive.quantities.measure import Measure
from derive.relations.law import Law, Relation
from derive.text.phrases import Phrase, verbatim

_SAME = Law("same", node("one"), node("other"), verbatim(()), verbatim(()))


class WorkingCalls(DeclaringCalls):
    __slots__ = ()

    def measure(self, name: str, value: Any = None) -> Measure:
        """A known value, or another for its quantity, ready to print in a message or warning."""
        return self._state.measure(name, value)

    def found_by_trial_with(self, name: str) -> list[str]:
        """The unknowns of the system that this is the first of, if trials may have missed another solution of it."""
        others = (each for each in self._state.attached.get(name, ()) if isinstance(each, str))
        return [name, *others] if is_by_trial(self.fact(name)) else []

    def value(self, name: str) -> Any:
        """The value in SI, planned and worked out if need be."""
        return required(self._state, name)

    def get(self, name: str) -> Any:
        """As `value`, but None where there is none."""
        if name in self._state.folded and self._state.folded[name].op == "name":
            return self.get(self._state.folded[name].name)
        return self._state.values[name] if name in self._state.quantities and settle(self._state, name) else None

    # The overloads tell a type checker that unpacked bindings never fill `because` or `near`.
    @overload
    def compute(self, name: str, law: str | Law, /, **bindings: Binding) -> Any: ...

    @overload
    def compute(self, name: str, law: str | Law, /, because: Iterable[Reason], **bindings: Binding) -> Any: ...

    @overload
    def compute(
        self,
        name: str,
        law: str | Law,
        /,
        because: Iterable[Reason] = (),
        near: float | None = None,
        **bindings: Binding,
    ) -> Any: ...

    def compute(self, name: str, law: str | Law, /, because: Any = (), near: Any = None, **bindings: Binding) -> Any:
        """Solve one law for one declared name, now. `because` are the verdicts and notes that justify it.

        Of several possible roots, the one nearest to `near` is taken.
        """
        relation = self.relation(law, **bindings)
        for other in relation.names:
            if other != name:
                self.value(other)
        if near is not None:
            self._state.hints = {**self._state.hints, name: near}
        return solve_for(self._state, relation, name, needs=because, step=self._state.current_step)

    def solve(self, name: str, relation: Relation, because: Iterable[Reason] = ()) -> Any:
        """As `compute`, for a relation that is at hand and whose other names are known."""
        return solve_for(self._state, relation, name, needs=because, step=self._state.current_step)

    def as_worked(self, relation: Relation) -> Relation:
        """The relation, or in a replay what the student's slip makes of it."""
        return self._state.as_used(relation, relation.names)

    def equate(self, name: str, value: Node, because: Iterable[Reason] = ()) -> Any:
        """Give a known value another name. Outside a step, a solution prints the two names as one."""
        return self.solve(name, self.equality(name, value), because)

    def equality(self, name: str, value: Node) -> Relation:
        assumed = () if value.op != "name" else (name,) if name in self._state.facts else value.names
        return Relation(_SAME, node(name), value, assumed=assumed)

    def recheck(self, name: str, law: str | Law, shown_with: Iterable[str], /, **bindings: Binding) -> None:
        """Work a known value out a second time. It must agree, and is shown as a check after one of `shown_with`."""
        self.value(name)
        self.compute(name, law, **bindings)
        self._state.attach(self._state.rechecks[name], shown_with)

    def drop_noise(self, name: str, noise: float) -> None:
        """A value no larger than the rounding error of what it came from is exactly zero."""
        if abs(self.value(name)) <= noise:
            self._state.facts[name], self._state.values[name] = replace(self._state.facts[name], value=0.0), 0.0

    def keep(self, name: str, worksheet: object) -> None:
        """Hand what one procedure has set out on to the procedures that need it. It is never printed."""
        self._state.enter(name, worksheet, "decided")

    def phasor_roots(self, relations: Sequence[Relation]) -> SystemRoots:
        """Search for all the real unknowns of equations between phasors. Nothing is recorded."""
        return phasor_roots(self._state, relations)

    def possible_roots(self, name: str, relation: Relation) -> list[Root]:
        """Every value that the relation allows the name, in rising order. Nothing is recorded."""
        found, _ = relation_roots(self.as_worked(relation), self._state.quantities[name], self._state.values)
        return sorted((root for root in found if root.allowed), key=lambda root: root.value)

    def worked_from(self, name: str) -> list[str]:
        """What the procedures that give this name need."""
        return [need for each in self._state.procedures if name in each.gives for need in each.needs]

    def follows(self, name: str, search: bool = True) -> bool:
        """Whether it could be found from what is known, or by algebra alone without `search`. Nothing is recorded."""
        return settle(self._state.fork(), name, search)

    def decide(
        self, name: str, value: Any, text: Phrase | None, needs: Iterable[Reason] = (), looked_up: bool = False
    ) -> Any:
        """Record a verdict, or a value that is selected or `looked_up` in a table. `text` says why.

        Within a step whose text or table quotes the value, it needs no text and gets no line of its own.
        """
        needs = [*needs, *(other for other in references(text) if other != name)]
        measure = value if isinstance(value, Measure) else None
        value = value.value if isinstance(value, Measure) else value
        if self._state.quantities[name].form in ("number", "phasor"):
            value = complex(value) if self._state.quantities[name].form == "phasor" else float(value)
        origin = "looked_up" if looked_up else "decided"
        return self._state.enter(name, value, origin, needs, text=text, measure=measure, step=self._state.current_step)

    def read_off(self, name: str, formula: Node, because: Iterable[Reason] = ()) -> None:
        """Record what anyone sees in a known value, as the size or angle of a phasor. Its step's text quotes it."""
        value = float(calculate(formula, {each: self.value(each) for each in formula.names}))
        # An angle that is only the arithmetic's noise is zero.
        value = 0.0 if formula.name == "arg" and value < 1e-12 else value
        self._state.enter(
            name, value, "decided", [*formula.names, *because], unprinted=formula, step=self._state.current_step
        )

    def collect(self, name: str, members: Sequence[str], text: Phrase | None = None) -> None:
        """Record a list answer made of these facts, in order."""
        trees = Formula(tuple(map(node, members)))
        values = tuple(self.value(member) for member in members)
        self._state.enter(name, values, "list", members, text=text, shows=(trees,), step=self._state.current_step)

    def refuse(self, names: Iterable[str], refusal: Refusal) -> None:
        """These results do not exist. The refusal is raised only if one of them is needed."""
        for name in names:
            self._state.fail(name, refusal)

    def reword_refusal(self, names: Iterable[str], refusal: Refusal) -> None:
        """A better account of why these results do not exist, for those that have failed."""
        self._state.failures |= {name: refusal for name in names if name in self._state.failures}

    def ambiguous(self, name: str, values: Sequence[float], more: bool = False) -> Refusal:
        """The refusal to raise for several possible values, or for a few of many. The planner follows each one up."""
        return refusals.ambiguous(self._state, name, list(values), more=more)

    def contradiction(self, name: str, implied: Any, needs: Iterable[Reason] = ()) -> Refusal:
        """The refusal to raise where `needs` give a known quantity another value."""
        return refusals.inconsistent(self._state, name, implied, needs)

    def slip_value(self, slip: str, name: str, altered: Callable[[Any], Any]) -> None:
        """Offer a slip that alters a known value, as cutting it short does. Later lines use the altered value."""
        if self.slipped(slip):
            self._state.values[name] = altered(self._state.values[name])
            self._state.facts[name] = replace(self._state.facts[name], value=self._state.values[name])
