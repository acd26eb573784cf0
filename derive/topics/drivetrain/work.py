"""Working on the sheet on demand: each result is found once, when something needs it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from derive.errors import Refusal
from derive.formulas.calculator import calculate
from derive.formulas.rearrange import solved
from derive.formulas.tree import Node, node
from derive.planner.facts import Formula, Grid, Step, equality_of, symbol_of, value_of
from derive.planner.sheet import Binding, Sheet
from derive.planner.single import solve_for
from derive.quantities.measure import Measure
from derive.quantities.units import unit
from derive.relations.law import Law, Relation
from derive.relations.quantity import SIGNED
from derive.solution.view import View
from derive.text.phrases import Phrase
from derive.topics.drivetrain.rows import NOTHING, declare
from derive.topics.drivetrain.train import Train

if TYPE_CHECKING:
    from derive.topics.drivetrain.phases import Phase
    from derive.topics.drivetrain.questions import Question

T = TypeVar("T")
RPM, TORQUE, PERCENT = unit("rpm"), unit("N*m"), unit("%")
OWN_LAWS, SHAFT_TABLE, TORQUE_TABLE = "own_laws", "shaft_table", "torque_table"
OPENING = {OWN_LAWS: 1, SHAFT_TABLE: 2, TORQUE_TABLE: 3}
_SAME = Law("same", node("one"), node("other"), NOTHING, NOTHING)


class Unknown(Exception):
    """The working has come upon an input that has no value yet."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.name = name


@dataclass(frozen=True)
class Series:
    """The results that follow from one net torque share a subscript, which opens with the `mark` of their side."""

    key: str
    mark: str


@dataclass(frozen=True)
class Tag:
    """What tells one result from others of its kind.

    `index` is added to the symbol and `of` to the label of the quantity that it is `like`, by default the law's own.
    """

    key: str
    index: str = ""
    of: Phrase | None = None
    like: str = ""
    series: Series | None = None


@dataclass(frozen=True)
class Found:
    """A number as a tree, a verdict, or a list of trees, with the notes that a reader needs in order to believe it."""

    value: Any
    because: tuple[str, ...] = ()


def key_of(*trees: Node) -> str:
    return ",".join("+".join(tree.names) or tree.name for tree in trees)


class Work:
    """`known` holds the results that are on the sheet, and `cells` those that belong in the reduction's tables."""

    def __init__(self, sheet: Sheet, train: Train, phases: tuple[Phase, ...] = ()) -> None:
        self.sheet, self.train, self.phases, self.say = sheet, train, phases, sheet.say
        self.is_trial = False
        self.inputs: frozenset[str] = frozenset()
        self.typed: frozenset[str] = frozenset()
        self.given: tuple[Question, ...] = ()
        self.known: dict[str, Node] = {}
        self.notes: dict[str, str] = {}
        self.steps: dict[str, Step] = {}
        # Each unknown on which a given answer turned out not to depend, with that answer.
        self.blind: dict[str, str] = {}
        self.series: dict[str, Series] = {}
        self.cells: dict[tuple[Hashable, str], Node] = {}
        self.settled: dict[Hashable, Any] = {}
        self._live: dict[Hashable, Any] = {}

    def fork(self) -> Work:
        """A copy to try something on."""
        other = Work(self.sheet.fork(), self.train, self.phases)
        other.inputs, other.typed, other.given, other.is_trial = self.inputs, self.typed, self.given, True
        for name in ("known", "notes", "steps", "series", "cells", "settled"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """Remember a value that never changes. Forks inherit it."""
        if key not in self.settled:
            self.settled[key] = make()
        return self.settled[key]

    def live(self, key: Hashable, make: Callable[[], T]) -> T:
        """Remember an object that goes on working on this sheet. A fork makes its own."""
        if key not in self._live:
            self._live[key] = make()
        return self._live[key]

    def number(self, tree: Node) -> float:
        try:
            return float(calculate(tree, self.sheet.values))
        except KeyError as missing:
            raise Unknown(missing.args[0]) from None

    def find(
        self,
        tag: Tag,
        law: str,
        /,
        *known: Mapping[str, Binding],
        because: Iterable[str] = (),
        step: Step | Phrase | None = None,
        keep: bool = False,
        **bindings: Binding,
    ) -> Node:
        """Solve a law for its one variable that neither `known` nor `bindings` holds. Spare ones are ignored.

        A result that is just another value gets no line of its own, unless told to `keep` it.
        """
        for more in known:
            bindings.update(more)
        variables = self.sheet.catalogue.law(law).names
        (target,) = (name for name in variables if name not in bindings)
        name = f"_{tag.like or target}/{tag.key}"
        if name in self.known:
            return self.known[name]
        relation = self.sheet.relation(law, **{each: bindings.get(each, name) for each in variables})
        forms = solved(relation.left, relation.right, name)
        assert forms, f"{law} has no closed form for {target}"
        formula = forms.roots[0]
        bare = formula.args[0] if formula.op == "negative" else formula
        if not bare.args and not (keep and formula.names):
            self.known[name] = formula
            return formula
        for other in formula.names:
            if other not in self.sheet.values:
                raise Unknown(other)
        self._declare(name, tag, tag.like or target)
        try:
            solve_for(self.sheet, relation, name, needs=because, step=Step(step) if isinstance(step, Phrase) else step)
        except Refusal as refusal:
            label = self.sheet.quantities[name].label
            mentions = self.sheet.sources(formula.names)
            raise Refusal(refusal.kind, self.say("no_value", what=label, names=mentions), mentions) from None
        return self.known.setdefault(name, node(name))

    def state(
        self, tag: Tag, value: float, text: Phrase | None, needs: Iterable[str], step: Step | None = None
    ) -> Node:
        """Enter a number that was searched for, selected or read off."""
        name = f"_{tag.like}/{tag.key}"
        if name not in self.known:
            self._declare(name, tag, tag.like)
            with self.sheet.within(step):
                self.sheet.decide(name, value, text or self.say("nothing"), needs)
        return self.known.setdefault(name, node(name))

    def _declare(self, name: str, tag: Tag, like: str) -> None:
        declare(self.sheet, name, like, tag.index, tag.of, inner=True, range=SIGNED)
        self.sheet.fresh_results[name] = (tag.series.mark, tag.series) if tag.series else None
        if tag.series:
            self.series[name] = tag.series

    def letter(self, like: str, index: str) -> Node:
        """A symbol for a formula that is only shown, such as a machine's torque in its law."""
        return node(declare(self.sheet, f"_letter/{like}/{index}", like, index, inner=True))

    def note(
        self, key: str, text: Phrase, *shows: Formula | Grid, needs: Iterable[str] = (), step: Step | None = None
    ) -> str:
        if key not in self.notes:
            with self.sheet.within(step):
                self.notes[key] = self.sheet.note(text, *shows, needs=needs)
        return self.notes[key]

    def step(self, key: str, text: Phrase, *laws: str) -> Step:
        """A step that results join as they are found."""
        if key not in self.steps:
            self.steps[key] = self.sheet.open_step(text, *laws, opening=OPENING.get(key.partition("/")[0], 0))
        return self.steps[key]

    def quote(self, tree: Node) -> Any:
        """`symbol = value`, to fill a phrase."""
        if tree.op == "name":
            return equality_of(tree.name)
        return Formula((tree,)) if not tree.names else (Formula((tree,)), self.say("with", values=_values(tree)))

    def stated(self, tree: Node) -> Any:
        """For the question: a given with its value, or an unknown by its symbol alone."""
        if tree.op != "name":
            return Formula((tree,))
        is_given = tree.name in self.sheet.facts
        return equality_of(tree.name) if is_given else self.say("an_unknown", symbol=symbol_of(tree.name))

    def shown(self, tree: Node) -> Any:
        """The value alone, to fill a phrase or a cell."""
        return value_of(tree.name) if tree.op == "name" else Formula((tree,))

    def refusal(self, key: str, /, *mentions: str, **fillers: Any) -> Refusal:
        return Refusal("unphysical", self.say(key, **fillers), mentions)

    def invalid(self, key: str, /, *mentions: str, **fillers: Any) -> Refusal:
        return Refusal("invalid", self.say(key, **fillers), mentions)

    def same(self, one: Node, other: Node) -> Relation:
        """Two names for one value, which a solution prints as one."""
        return Relation(
            _SAME,
            one,
            other,
            assumed=() if other.op != "name" else one.names if one.name in self.sheet.facts else other.names,
        )

    def figure(self, name: str, draw: Callable[[Work, View], Any], when: Iterable[str]) -> None:
        """A figure may need more than the answers did, so it is worked out on a copy, and left out if that fails."""

        def drawn(view: View) -> Any:
            try:
                return draw(self.fork(), view)
            except (Refusal, Unknown, ArithmeticError):
                return None

        self.sheet.figure(name, drawn, when)

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Turn a missing input, or numbers beyond floating point, into a refusal."""
        try:
            yield
        except Unknown as unknown:
            raise self.underdetermined(unknown) from None
        except Refusal:
            raise
        except (ArithmeticError, ValueError) as error:
            raise self.refusal("out_of_scale", "shafts", "motors", "loads") from error

    def underdetermined(self, unknown: Unknown) -> Refusal:
        sheet = self.sheet
        absent = [name for name in sheet.quantities if name in self.inputs and name not in sheet.facts]
        names = list(dict.fromkeys([unknown.name, *absent]))
        text = self.say("left_unknown" if len(names) == 1 else "several_unknown", names=names)
        is_scale = unknown.name.startswith("torque_scale.") and unknown.name not in sheet.asked
        text = text(hint=self.say("plain_torques") if is_scale else "")
        if self.blind.get(unknown.name) in sheet.facts:
            text = self.say("blind_condition", given=self.blind[unknown.name], name=unknown.name)
        return Refusal("underdetermined", text, [key for name in names for key in (name.partition(".")[0], name)])

    def in_rpm(self, speed: float) -> Measure:
        return Measure(speed, RPM)

    def warn(self, key: str, /, **fillers: Any) -> None:
        self.once(
            ("warning", key, fillers.get("of") and id(fillers["of"])), lambda: self.sheet.warn(self.say(key, **fillers))
        )

    def offer_check(self, name: Node, law: str, /, **bindings: Binding) -> None:
        """Offer to close the solution by working a value out again. The latest offer is preferred."""
        if name.op == "name" and not self.is_trial:
            variables = self.sheet.catalogue.law(law).names
            self.sheet.check_with(name.name, law, **{each: bindings[each] for each in variables})
            self.sheet.checks.insert(0, self.sheet.checks.pop())

    def no_inertia(self) -> Refusal:
        return Refusal("underdetermined", self.say("no_inertia"), ["inertia", "shafts"])


def _values(tree: Node) -> list[Any]:
    return [equality_of(name) for name in tree.names]
