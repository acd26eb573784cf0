"""The calls with which a topic declares quantities and hands laws to the planner."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NoReturn

from derive.errors import Refusal
from derive.formulas.tree import ONE, ZERO, Node, Operand, node
from derive.planner import refusals
from derive.planner.data import Field, say, weight_convention
from derive.planner.equations import admitted
from derive.planner.facts import Description, Series
from derive.planner.lookup import LookupCalls
from derive.planner.short_names import ShortName
from derive.planner.state import SolverState
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.quantities.units import Unit
from derive.relations.law import Law, Relation, applied
from derive.relations.quantity import Quantity, subscripted
from derive.text.phrases import Phrase

Binding = Operand | Sequence[Operand]


class DeclaringCalls(LookupCalls):
    __slots__ = ()
    _state: SolverState

    @property
    def tolerance(self) -> float:
        """The share by which values that the data determine twice may differ."""
        return self._state.tolerance

    @tolerance.setter
    def tolerance(self, share: float) -> None:
        self._state.tolerance = share

    @property
    def referred(self) -> tuple[str, ...]:
        """The names that a model which extends this one will use."""
        return self._state.referred

    @property
    def is_replay(self) -> bool:
        """Whether a student's working is being replayed, which nothing should check or refuse."""
        return self._state.replay is not None

    def say(self, key: str, /, **fillers: Any) -> Phrase:
        """A phrase of the catalogue."""
        return self._state.catalogue.say(key, **fillers)

    def like(self, name: str) -> str:
        """The catalogue's quantity that a declared one is modelled on."""
        return self._state.likes[name]

    def declare(self, *names: str) -> None:
        """Bring in quantities of the catalogue, each with its given value or its default."""
        for name in names:
            if name not in self._state.quantities:
                self.new(name, name)

    def new(
        self,
        name: str,
        like: str,
        index: str | int = "",
        source: Field | None = None,
        inner: bool = False,
        fill: Mapping[str, Any] | None = None,
        **changes: Any,
    ) -> str:
        """Declare a quantity modelled on one of the catalogue, and return its name.

        `index` is LaTeX to add to the subscript; `fill` fills the label; `changes` replace fields of the `Quantity`.
        Its value is read from `source`, or else from the given of its name, unless it is `inner` to the working.
        """
        if name in self._state.quantities:
            return name
        quantity = self.catalogue.quantity(like) if name == like else self.catalogue.pattern(like)
        if name != like or index != "" or fill or changes:
            own: dict[str, Any] = {"name": name, "symbol": subscripted(quantity.symbol, str(index))}
            own |= {"label": quantity.label(index=str(index), **(fill or {}))}
            quantity = quantity.changed(**(own | changes))
        self._state.quantities[name], self._state.likes[name] = quantity, like
        if inner or (source and source.path != name):
            self._state.inner.add(name)
        if source is None and not inner:
            source = self.data[name]
            if source.is_list or source.is_table:
                return name
        if source:
            self._read(quantity, source)
        elif quantity.default is not None:
            self.default(name, quantity.default)
        return name

    def fresh(self, like: str, key: str, index: str | int = "", series: Series | None = None, **changes: Any) -> str:
        """Declare a result of the working, and return its name. The same `like` and `key` give the same name.

        Those that would share a symbol are given subscripts in the end, and those of a `series` the same one.
        """
        name = self.new(f"{like}.({key})", like, index, None, True, **changes)
        self._state.fresh_results.setdefault(name, series)
        return name

    def make_public(self, name: str) -> None:
        """Let an `inner` quantity be an answer."""
        self._state.inner.discard(name)

    def change(self, name: str, /, **changes: Any) -> None:
        """Replace fields of a declared quantity, such as its `symbol`, `range` or `impossible`."""
        self._state.quantities[name] = self._state.quantities[name].changed(**changes)

    def narrow(self, name: str, low: float | None = None, high: float | None = None, included: bool = False) -> None:
        """Bound a quantity that is still unknown, in SI, and so set aside the roots beyond."""
        if name not in self._state.facts:
            limits = self._state.quantities[name].range
            if low is not None and low > limits.low:
                limits = replace(limits, low=low, with_low=included)
            if high is not None and high < limits.high:
                limits = replace(limits, high=high, with_high=included)
            self.change(name, range=limits)

    def object_to(self, name: str, explain: Callable[[float, list[str]], Refusal | None]) -> None:
        """Word the refusal of a value that narrowing set aside. `explain` is also handed the inputs behind it."""
        self._state.objections[name] = (*self._state.objections.get(name, ()), explain)

    def assume(self, name: str, measure: Measure, stated: bool = False) -> None:
        """A value that the data imply. One that the question has `stated` in its own words counts as a given."""
        self._state.enter(name, measure.value, "given" if stated else "default", measure=measure)

    def spell_out(self, name: str, forms: Sequence[str]) -> NoReturn:
        """A typed name lacks its row, and could be any of these. The problem is set up again with full names."""
        raise ShortName(name, forms)

    def _read(self, quantity: Quantity, source: Field) -> None:
        if quantity.form in ("word", "boolean"):
            word = source.flag() if quantity.form == "boolean" else source.word(quantity.options)
            self._state.enter(quantity.name, word, "given", path=source.path)
            return
        measure = source.measure(quantity.unit, quantity.either_side)
        try:
            self.state_as(quantity.name, measure.unit)
        except Refusal as refusal:
            raise refusal.at(source.path, *source.mentions) from None
        if quantity.form == "list" or (measure.is_phasor != (quantity.form == "phasor") and measure.value):
            raise source.refusal(say(f"needs_{quantity.form}"))
        if quantity.form == "integer" and not measure.number.is_integer():
            raise source.refusal(say("needs_integer"))
        value = admitted(quantity, measure.value)
        if value is None:
            why = (" ", quantity.impossible) if quantity.impossible else ""
            phrase = say("given_out_of_range", value=measure, allowed=refusals.allowed(quantity), why=why)
            raise Refusal("unphysical", phrase).at(source.path, *source.mentions)
        measure = replace(measure, value=value)
        for slip in self.catalogue.slips.values():
            if slip.unit == measure.unit and (not slip.quantities or source.mentions[0] in slip.quantities):
                value *= slip.factor if self.slipped(slip.name) else 1
        self._state.enter(quantity.name, value, "given", measure=measure, path=source.path)

    def state_as(self, name: str, wanted: Unit) -> None:
        """Say so if a mass goes by its weight."""
        if text := weight_convention(self.catalogue, self._state.quantities[name], self._state.likes[name], wanted):
            self._state.descriptions.append(Description(text, when=(name,)))

    def default(self, name: str, typed: str | float | bool) -> None:
        """Give a declared quantity this value, or that of the quantity so named, unless it is given or asked for."""
        quantity = self._state.quantities[name]
        if name in self._state.facts or (name in self.asked and quantity.form not in ("word", "boolean")):
            return
        if quantity.form in ("word", "boolean"):
            self._state.enter(name, typed, "default")
        elif isinstance(typed, str) and typed.isidentifier():
            self.declare(typed)
            self._state.folded[name] = node(typed)
            self._state.enter(name, None, "default")
        else:
            measure = read(typed, quantity.unit)
            measure = replace(measure, value=complex(measure.value)) if quantity.form == "phasor" else measure
            if not measure.value or (measure.value == 1 and not measure.unit.coherent):
                self._state.folded[name] = ONE if measure.value else ZERO
            self._state.enter(name, measure.value, "default", measure=measure)

    def choice(self, name: str) -> Any:
        """A word or flag of the catalogue: as given, else its default, else None."""
        self.declare(name)
        return self._state.values.get(name)

    def refer_to(self, names: Iterable[str]) -> None:
        """Say what a model that extends this one will use, for a topic that declares only what is `referred` to."""
        self._state.referred = tuple(dict.fromkeys((*self._state.referred, *names)))

    def relation(self, law: str | Law, **bindings: Binding) -> Relation:
        """The law with these names, trees, or lists of them (for a `sum`) in place of its own."""
        stated = self.catalogue.law(law) if isinstance(law, str) else law
        self.declare(*(name for name in stated.names if name not in bindings))
        bound = tuple(
            (variable, node(value) if isinstance(value, (Node, str, int)) else tuple(map(node, value)))
            for variable, value in bindings.items()
        )
        for slip in stated.slips:
            self._state.slips.setdefault(slip, False)
        plain = applied(stated, bound)
        folded = tuple((name, self._state.folded[name]) for name in plain.names if name in self._state.folded)
        return applied(stated, bound, folded) if folded else plain

    def use(self, law: str | Law, **bindings: Binding) -> Relation:
        """Hand a relation to the planner, to be solved for whichever name is missing. Earlier ones are preferred."""
        relation = self.relation(law, **bindings)
        if relation.left != relation.right and relation not in self._state.relations:
            self._state.relations.append(relation)
        return relation

    def slipped(self, slip: str) -> bool:
        """Offer a slip that is no altered equation. True while it is being replayed."""
        self._state.slips[slip] = True
        return self._state.replay is not None and self._state.replay.slip == slip
