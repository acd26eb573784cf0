"""The sheet on which a topic sets up a problem. `docs/topics.md` is the guide to it.

A topic declares quantities, the laws that tie them, and procedures for what is no equation; the planner does the
rest. Inside a procedure the topic works in a known order with `compute`, `decide` and `note`.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import Any, NoReturn, TypeVar, overload

from derive.errors import Refusal
from derive.formulas.calculator import calculate
from derive.formulas.tree import ONE, ZERO, Node, Operand, node
from derive.planner import refusals
from derive.planner.cases import ChosenCase, OpenCases, WrongCase
from derive.planner.data import DataReading, Field, leaves, say, weight_convention
from derive.planner.directions import SystemRoots, phasor_roots
from derive.planner.equations import Root, admitted, relation_roots
from derive.planner.facts import (
    ChapterHeading,
    Description,
    Fact,
    Formula,
    Grid,
    Lacking,
    PlannedFigure,
    Procedure,
    Reason,
    Ref,
    Replay,
    Series,
    StatedCondition,
    Step,
    Story,
    equality_of,
    label_of,
    references,
    symbol_of,
    value_of,
)
from derive.planner.listed import ShortName
from derive.planner.lookup import Lookup
from derive.planner.record import Record
from derive.planner.settle import required, settle
from derive.planner.single import solve_for
from derive.quantities.measure import Measure
from derive.quantities.reading import read
from derive.quantities.units import Unit
from derive.relations.catalogue import Catalogue
from derive.relations.law import Law, Relation, applied
from derive.relations.quantity import Quantity, subscripted
from derive.text.phrases import Phrase, verbatim

__all__ = [
    "Binding",
    "Fact",
    "Field",
    "Formula",
    "Grid",
    "Lacking",
    "Reason",
    "Ref",
    "Series",
    "Sheet",
    "Step",
    "WrongCase",
    "equality_of",
    "label_of",
    "leaves",
    "symbol_of",
    "value_of",
]

T = TypeVar("T")
Binding = Operand | Sequence[Operand]
_SAME = Law("same", node("one"), node("other"), verbatim(()), verbatim(()))


class Sheet(Record, Lookup):
    def __init__(
        self,
        catalogue: Catalogue,
        given: Mapping[str, Any],
        asked: tuple[str, ...] = (),
        decimal: str = ".",
        replay: Replay | None = None,
    ) -> None:
        super().__init__(catalogue, Field(given, "", DataReading(decimal)), asked, replay)
        self.say = catalogue.say
        self.cases: Mapping[str, ChosenCase | None] = {}
        self.open_cases: list[OpenCases] = []
        self.accepts_every_given = False
        self.reviews: list[Callable[[Sheet], None]] = []

    @property
    def _state(self) -> Record:  # type: ignore[override]
        return self

    @property
    def is_replay(self) -> bool:
        """Whether a student's working is being replayed, which nothing should check or refuse."""
        return self.replay is not None

    # Declaring

    def declare(self, *names: str) -> None:
        """Bring in quantities of the catalogue, each with its given value or its default."""
        for name in names:
            if name not in self.quantities:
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
        if name in self.quantities:
            return name
        quantity = self.catalogue.quantity(like) if name == like else self.catalogue.pattern(like)
        if name != like or index != "" or fill or changes:
            own: dict[str, Any] = {"name": name, "symbol": subscripted(quantity.symbol, str(index))}
            own |= {"label": quantity.label(index=str(index), **(fill or {}))}
            quantity = replace(quantity, **(own | changes))
        self.quantities[name], self.likes[name] = quantity, like
        if inner or (source and source.path != name):
            self.inner.add(name)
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
        self.fresh_results.setdefault(name, series)
        return name

    def make_public(self, name: str) -> None:
        """Let an `inner` quantity be an answer."""
        self.inner.discard(name)

    def change(self, name: str, /, **changes: Any) -> None:
        """Replace fields of a declared quantity, such as its `symbol`, `range` or `impossible`."""
        self.quantities[name] = replace(self.quantities[name], **changes)

    def narrow(self, name: str, low: float | None = None, high: float | None = None, included: bool = False) -> None:
        """Bound a quantity that is still unknown, in SI, and so set aside the roots beyond."""
        if name not in self.facts:
            limits = self.quantities[name].range
            if low is not None and low > limits.low:
                limits = replace(limits, low=low, with_low=included)
            if high is not None and high < limits.high:
                limits = replace(limits, high=high, with_high=included)
            self.change(name, range=limits)

    def object_to(self, name: str, explain: Callable[[float, list[str]], Refusal | None]) -> None:
        """Word the refusal of a value that narrowing set aside. `explain` is also handed the inputs behind it."""
        self.objections[name] = (*self.objections.get(name, ()), explain)

    def assume(self, name: str, measure: Measure, stated: bool = False) -> None:
        """A value that the data imply. One that the question has `stated` in its own words counts as a given."""
        self.record(name, measure.value, "given" if stated else "default", measure=measure)

    def spell_out(self, name: str, forms: Sequence[str]) -> NoReturn:
        """A typed name lacks its row, and could be any of these. The problem is set up again with full names."""
        raise ShortName(name, forms)

    def _read(self, quantity: Quantity, source: Field) -> None:
        if quantity.form in ("word", "boolean"):
            word = source.flag() if quantity.form == "boolean" else source.word(quantity.options)
            self.record(quantity.name, word, "given", path=source.path)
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
        self.record(quantity.name, value, "given", measure=measure, path=source.path)

    def state_as(self, name: str, wanted: Unit) -> None:
        """Say so if a mass goes by its weight."""
        if text := weight_convention(self.catalogue, self.quantities[name], self.likes[name], wanted):
            self.convention(text, [name])

    def default(self, name: str, typed: str | float | bool) -> None:
        """Give a declared quantity this value, or that of the quantity so named, unless it is given or asked for."""
        quantity = self.quantities[name]
        if name in self.facts or (name in self.asked and quantity.form not in ("word", "boolean")):
            return
        if quantity.form in ("word", "boolean"):
            self.record(name, typed, "default")
        elif isinstance(typed, str) and typed.isidentifier():
            self.declare(typed)
            self.folded[name] = node(typed)
            self.record(name, None, "default")
        else:
            measure = read(typed, quantity.unit)
            measure = replace(measure, value=complex(measure.value)) if quantity.form == "phasor" else measure
            if not measure.value or (measure.value == 1 and not measure.unit.coherent):
                self.folded[name] = ONE if measure.value else ZERO
            self.record(name, measure.value, "default", measure=measure)

    def choice(self, name: str) -> Any:
        """A word or flag of the catalogue: as given, else its default, else None."""
        self.declare(name)
        return self.values.get(name)

    def refer_to(self, names: Iterable[str]) -> None:
        """Say what a model that extends this one will use, for a topic that declares only what is `referred` to."""
        self.referred = tuple(dict.fromkeys((*self.referred, *names)))

    def mentions(self, *names: str) -> bool:
        """Whether any of these is given or asked for."""
        return any(name in self.asked or self.data[name] for name in names)

    def relation(self, law: str | Law, **bindings: Binding) -> Relation:
        """The law with these names, trees, or lists of them (for a `sum`) in place of its own."""
        stated = self.catalogue.law(law) if isinstance(law, str) else law
        self.declare(*(name for name in stated.names if name not in bindings))
        bound = tuple(
            (variable, node(value) if isinstance(value, (Node, str, int)) else tuple(map(node, value)))
            for variable, value in bindings.items()
        )
        for slip in stated.slips:
            self.slips.setdefault(slip, False)
        plain = applied(stated, bound)
        folded = tuple((name, self.folded[name]) for name in plain.names if name in self.folded)
        return applied(stated, bound, folded) if folded else plain

    def use(self, law: str | Law, **bindings: Binding) -> Relation:
        """Hand a relation to the planner, to be solved for whichever name is missing. Earlier ones are preferred."""
        relation = self.relation(law, **bindings)
        if relation.left != relation.right and relation not in self.relations:
            self.relations.append(relation)
        return relation

    def case(self, key: str, tests: Sequence[Callable[[Sheet], bool | None]]) -> ChosenCase | None:
        """Which of some cases to set up, where that hangs on results. The problem is set up again for each one that
        its test does not rule out. An assumed case verifies itself `when_solved`, and raises `WrongCase`."""
        self.accept_every_given()
        if key not in self.cases:
            self.open_cases.append(OpenCases(key, tests))
        return self.cases.get(key)

    def accept_every_given(self) -> None:
        """Where numbers choose the case, the data of the other cases are no mistake: they only have no bearing."""
        self.accepts_every_given = True

    def when_solved(self, review: Callable[[Sheet], None]) -> None:
        """To warn or remark once the answers are known. A replay is not reviewed."""
        self.reviews.append(review)

    def procedure(
        self, gives: Iterable[str], needs: Iterable[str], run: Callable[[Sheet], None], always: bool = False
    ) -> None:
        """`run` is called when one of `gives` is wanted, or `always`. It may be tried on copies of the sheet, so it
        must work only on the sheet that it is handed."""
        self.procedures.append(Procedure(tuple(gives), tuple(needs), run, always))

    def open_procedure(self, gives: Iterable[str], run: Callable[[Sheet], None]) -> None:
        """A procedure that says what it will `need` as it goes. It is run again from the start once the planner has
        found that, so it must `remember` what it has done. One that gives nothing is there to `insist`."""
        self.procedures.append(Procedure(tuple(gives), (), run, is_open=True))

    # In an open procedure

    def need(self, names: Iterable[str]) -> None:
        """Break off, unless these are known."""
        if unknown := self.unknowns(names):
            raise Lacking(unknown)

    def insist(
        self,
        name: str,
        relation: Relation,
        because: Iterable[Reason],
        scale: float,
        missed: Callable[[], Refusal] | None,
    ) -> None:
        """State an equation that fixes an unknown, or else is checked if there is a refusal for its being `missed`.

        It is judged against its larger side, or against `scale` if that is larger still.
        """
        self.need(relation.names)
        left, right = (float(calculate(side, self.values)) for side in relation.sides)
        share = (right - left) / (max(abs(left), abs(right), scale) or 1)
        share = share if abs(share) > 1e-14 else 0.0
        self.conditions[name] = StatedCondition(name, relation, tuple(because), right - left, share, missed)

    def remember(self, key: Hashable, make: Callable[[], T], for_trials: bool = True) -> T:
        """Make something once. What goes on working on this very sheet is not `for_trials`, which make their own."""
        memory = self.memory if for_trials else self.own_memory
        if key not in memory:
            memory[key] = make()
        return memory[key]

    @property
    def remembered(self) -> Mapping[Any, Any]:
        return self.memory

    # Working

    def value(self, name: str) -> Any:
        """The value in SI, planned and worked out if need be."""
        return required(self, name)

    def get(self, name: str) -> Any:
        """As `value`, but None where there is none."""
        if name in self.folded and self.folded[name].op == "name":
            return self.get(self.folded[name].name)
        return self.values[name] if name in self.quantities and settle(self, name) else None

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
            self.hints = {**self.hints, name: near}
        return solve_for(self, relation, name, needs=because, step=self.current_step)

    def solve(self, name: str, relation: Relation, because: Iterable[Reason] = ()) -> Any:
        """As `compute`, for a relation that is at hand and whose other names are known."""
        return solve_for(self, relation, name, needs=because, step=self.current_step)

    def as_worked(self, relation: Relation) -> Relation:
        """The relation, or in a replay what the student's slip makes of it."""
        return self.as_used(relation, relation.names)

    def equate(self, name: str, value: Node, because: Iterable[Reason] = ()) -> Any:
        """Give a known value another name. Outside a step, a solution prints the two names as one."""
        return self.solve(name, self.equality(name, value), because)

    def equality(self, name: str, value: Node) -> Relation:
        assumed = () if value.op != "name" else (name,) if name in self.facts else value.names
        return Relation(_SAME, node(name), value, assumed=assumed)

    def recheck(self, name: str, law: str | Law, shown_with: Iterable[str], /, **bindings: Binding) -> None:
        """Work a known value out a second time. It must agree, and is shown as a check after one of `shown_with`."""
        self.value(name)
        self.compute(name, law, **bindings)
        self.attach(self.rechecks[name], shown_with)

    def drop_noise(self, name: str, noise: float) -> None:
        """A value no larger than the rounding error of what it came from is exactly zero."""
        if abs(self.value(name)) <= noise:
            self.facts[name], self.values[name] = replace(self.facts[name], value=0.0), 0.0

    def keep(self, name: str, worksheet: object) -> None:
        """Hand what one procedure has set out on to the procedures that need it. It is never printed."""
        self.record(name, worksheet, "decided")

    def trial(self, supposing: Mapping[str, float] | None = None, slips: bool = True) -> Sheet:
        """A copy to try something on, with further givens. Without `slips`, it works truly even in a replay."""
        copy = self.fork()
        copy.replay = self.replay if slips else None
        for name, value in (supposing or {}).items():
            copy.record(name, value, "given")
        return copy

    def phasor_roots(self, relations: Sequence[Relation]) -> SystemRoots:
        """Search for all the real unknowns of equations between phasors. Nothing is recorded."""
        return phasor_roots(self, relations)

    def possible_roots(self, name: str, relation: Relation) -> list[Root]:
        """Every value that the relation allows the name, in rising order. Nothing is recorded."""
        found, _ = relation_roots(self.as_worked(relation), self.quantities[name], self.values)
        return sorted((root for root in found if root.allowed), key=lambda root: root.value)

    def worked_from(self, name: str) -> list[str]:
        """What the procedures that give this name need."""
        return [need for each in self.procedures if name in each.gives for need in each.needs]

    def follows(self, name: str, search: bool = True) -> bool:
        """Whether it could be found from what is known, or by algebra alone without `search`. Nothing is recorded."""
        return settle(self.fork(), name, search)

    def decide(
        self, name: str, value: Any, text: Phrase | None, needs: Iterable[Reason] = (), looked_up: bool = False
    ) -> Any:
        """Record a verdict, or a value that is selected or `looked_up` in a table. `text` says why.

        Within a step whose text or table quotes the value, it needs no text and gets no line of its own.
        """
        needs = [*needs, *(other for other in references(text) if other != name)]
        measure = value if isinstance(value, Measure) else None
        value = value.value if isinstance(value, Measure) else value
        if self.quantities[name].form in ("number", "phasor"):
            value = complex(value) if self.quantities[name].form == "phasor" else float(value)
        origin = "looked_up" if looked_up else "decided"
        return self.record(name, value, origin, needs, text=text, measure=measure, step=self.current_step)

    def collect(self, name: str, members: Sequence[str], text: Phrase | None = None) -> None:
        """Record a list answer made of these facts, in order."""
        trees = Formula(tuple(map(node, members)))
        values = tuple(self.value(member) for member in members)
        self.record(name, values, "list", members, text=text, shows=(trees,), step=self.current_step)

    def refuse(self, names: Iterable[str], refusal: Refusal) -> None:
        """These results do not exist. The refusal is raised only if one of them is needed."""
        for name in names:
            self.fail(name, refusal)

    def reword_refusal(self, names: Iterable[str], refusal: Refusal) -> None:
        """A better account of why these results do not exist, for those that have failed."""
        self.failures |= {name: refusal for name in names if name in self.failures}

    def ambiguous(self, name: str, values: Sequence[float], more: bool = False) -> Refusal:
        """The refusal to raise for several possible values, or for a few of many. The planner follows each one up."""
        return refusals.ambiguous(self, name, list(values), more=more)

    def contradiction(self, name: str, implied: Any, needs: Iterable[Reason] = ()) -> Refusal:
        """The refusal to raise where `needs` give a known quantity another value."""
        return refusals.inconsistent(self, name, implied, needs)

    def slip_value(self, slip: str, name: str, altered: Callable[[Any], Any]) -> None:
        """Offer a slip that alters a known value, as cutting it short does. Later lines use the altered value."""
        if self.slipped(slip):
            self.values[name] = altered(self.values[name])
            self.facts[name] = replace(self.facts[name], value=self.values[name])

    def slipped(self, slip: str) -> bool:
        """Offer a slip that is no altered equation. True while it is being replayed."""
        self.slips[slip] = True
        return self.replay is not None and self.replay.slip == slip

    # Telling

    @contextmanager
    def step(self, text: Phrase, *show: str | Formula, brief: bool = False) -> Iterator[Step]:
        """Show what is computed inside as one step. `show` are laws or formulas; set `grid` to work in a table."""
        with self.within(step := self.open_step(text, *show, brief=brief)):
            yield step

    def open_step(self, text: Phrase, *show: str | Formula, brief: bool = False, opening: int = 0) -> Step:
        """A step that results join later, `within` it. A story begins with those that have an `opening` number."""
        shown = [self.catalogue.law(each) if isinstance(each, str) else each for each in show]
        return Step(text, shown, brief, opening=opening)

    @contextmanager
    def within(self, step: Step | None) -> Iterator[None]:
        """What is computed inside joins this step, or none."""
        outer, self.current_step = self.current_step, step
        try:
            yield
        finally:
            self.current_step = outer

    def note(
        self,
        text: Phrase | None,
        *shows: Formula | Grid,
        needs: Iterable[Reason] = (),
        shown_with: Iterable[Reason] = (),
        relations: Iterable[Relation] = (),
    ) -> Any:
        """A remark: an assumption, its verification, a table. It appears if a fact names it in `because`, or if one
        of `shown_with` appears. `relations` are the equations that it states."""
        note = self.remark(text, shows, needs, relations)
        self.attach(note, shown_with)
        return note

    @contextmanager
    def chapter(self, number: int) -> Iterator[None]:
        """What is found inside belongs to this chapter, or to none if it is 0. An inner one takes precedence."""
        outer, self.current_chapter = self.current_chapter, number
        try:
            yield
        finally:
            self.current_chapter = outer

    def head_chapter(self, number: int, heading: Reason, resumed: Phrase) -> None:
        """Name the note that opens a chapter, and what to say where a later answer comes back to it."""
        self.chapters[number] = ChapterHeading(heading, resumed)

    def tell_as_story(self) -> None:
        """Once the answers are known: tell the roots found by trial, the opening steps, then chapter after chapter.

        A result that rests on something worked outside the opening cannot be part of it, and leaves its step.
        """
        self.story = Story(tuple(self.by_trial))

        @cache
        def is_late(name: str) -> bool:
            fact = self.facts[name]
            is_opening = fact.step and fact.step.opening
            return fact.origin == "formula" and (not is_opening or any(map(is_late, fact.inputs)))

        for name, fact in self.facts.items():
            if fact.step and fact.step.opening and is_late(name):
                self.facts[name] = replace(fact, step=None)

    def justify(self, names: Iterable[str], reason: Reason) -> None:
        """Show this note before the lines that found these values."""
        for name in names:
            self.facts[name] = replace(self.facts[name], needs=(*self.facts[name].needs, reason))

    def check_with(self, name: str, law: str, /, **bindings: Binding) -> None:
        """Offer the closing check: this law, solved for a name that is known by then, must give it again."""
        self.checks.append((self.relation(law, **bindings), name))

    def check_first_with(self, name: str, law: str, /, **bindings: Binding) -> None:
        """As `check_with`, but preferred to the checks offered so far."""
        self.checks.insert(0, (self.relation(law, **bindings), name))

    def figure(self, name: str, draw: Callable[[Any], Any], when: Iterable[str]) -> None:
        """A figure for the solution. `name` is among the model's `figures`."""
        self.pictures.append(PlannedFigure(name, draw, when=tuple(when)))

    def sketch(self, name: str, draw: Callable[[Any], Any], covers: Iterable[str] = ()) -> None:
        """A figure for the question. It labels the givens under the paths in `covers`, and never an answer."""
        self.pictures.append(PlannedFigure(name, draw, covers=tuple(covers)))

    def describe(self, text: Phrase, covers: Iterable[str], grid: Grid | None = None) -> None:
        """State the givens under these paths in words or in a table, in place of the plain data list."""
        self.descriptions.append(Description(text, grid, covers=tuple(covers)))

    def convention(self, text: Phrase, when: Iterable[str], grid: Grid | None = None) -> None:
        """A rule or table that a student must be told, if the solution uses any of these names."""
        self.descriptions.append(Description(text, grid, when=tuple(when)))

    def warn(self, text: Phrase) -> None:
        self.warnings.append(text)
