"""Working on demand, for problems whose laws depend on their shape: each result is found once, when it is needed.

Values are formula trees over the sheet's facts, so what is absent can be `ZERO` or `ONE` and drop out of a law. The
work is done in procedures that find out what they need; an input that is unknown is left to the planner.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from hashlib import blake2b
from typing import Any, Self, TypeVar

from derive.errors import Refusal
from derive.formulas.calculator import calculate
from derive.formulas.rearrange import solved
from derive.formulas.tree import ZERO, Node, node
from derive.planner.sheet import Binding, Formula, Grid, Lacking, Reason, Sheet, Step, equality_of, value_of
from derive.relations.law import applied
from derive.relations.quantity import SIGNED, subscripted
from derive.text.inline import Inlines, Strong
from derive.text.phrases import Phrase, Words, verbatim

_say = Words(__file__, "worksheet.toml")
T = TypeVar("T")
Reasons = tuple[Reason, ...]
Bindings = Mapping[str, Binding]
NOTHING = verbatim(())


@dataclass(frozen=True, eq=False)
class Subject:
    """What a result belongs to. `mark` is added to its symbol, and `of` to its label.

    A `key` tells it from a result that is otherwise the same. The results of one `series`, a mark and a key, share a
    subscript.
    """

    mark: str = ""
    of: Phrase | None = None
    key: str = ""
    series: tuple[str, str] | None = None


NOBODY = Subject()


@dataclass(frozen=True)
class Justified:
    """A number as a tree, a verdict, or a list of trees, with what a reader needs in order to believe it."""

    value: Any
    because: Reasons = ()


@dataclass(frozen=True)
class _BoldTitle:
    title: Phrase

    def inlines(self, language: str) -> Inlines:
        return (Strong((*self.title.inlines(language), ".")),)

    def text(self, language: str) -> str:
        return self.title.text(language)


def named(sheet: Sheet, like: str, index: str, *qualifiers: Phrase | None) -> dict[str, Any]:
    """The symbol and label of a quantity like one of the catalogue. The index takes the place of a general one."""
    general = sheet.catalogue.pattern(like)
    label = (general.label, *(piece for each in qualifiers if each for piece in (" ", each)))
    symbol = subscripted(re.sub(r"_\{[jk]\}$", "", general.symbol), index) if general.symbol else ""
    return {"symbol": symbol, "label": verbatim(label)}


@lru_cache(maxsize=16384)
def digest(*parts: Hashable) -> str:
    """A short key that is the same for the same trees and texts, on any sheet."""
    return blake2b(repr(parts).encode(), digest_size=6).hexdigest()


def _frozen(filler: Any) -> Hashable:
    if isinstance(filler, Phrase):
        return *filler.templates.values(), *map(_frozen, filler.fillers.values())
    if isinstance(filler, Grid):
        return _frozen([filler.header, filler.rows])
    return tuple(map(_frozen, filler)) if isinstance(filler, (list, tuple)) else filler


class Worksheet:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.say = sheet, sheet.say

    # Setting up

    @classmethod
    def procedure(cls, sheet: Sheet, gives: Iterable[str], run: Callable[[Self], None]) -> None:
        """Hand the planner a procedure that works in this way. One that gives nothing states a condition."""

        def guarded(sheet: Sheet) -> None:
            try:
                run(cls(sheet))
            except Refusal:
                raise
            except (ArithmeticError, ValueError) as error:
                tables = list(sheet.data.raw)
                raise Refusal("unphysical", _say("out_of_scale", names=tables), tables) from error

        sheet.open_procedure(gives, guarded)

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """Remember a value that never changes, and that holds no worksheet."""
        return self.sheet.remember(key, make)

    def figure(self, name: str, draw: Callable[[Self, Any], Any], when: Iterable[str]) -> None:
        """A figure may need more than the answers did, so it is worked out on a copy, and left out if that fails."""

        def drawn(view: Any) -> Any:
            try:
                return draw(type(self)(self.sheet.trial()), view)
            except (Refusal, Lacking, ArithmeticError):
                return None

        self.sheet.figure(name, drawn, when)

    def if_known(self, work_out: Callable[[], T], otherwise: T) -> T:
        """For a precaution that is not worth asking for more data."""
        try:
            return work_out()
        except Lacking:
            return otherwise

    # Numbers

    def number(self, tree: Node) -> float:
        self.sheet.need(tree.names)
        return float(calculate(tree, self.sheet.values))

    def letters(self, law: str) -> tuple[str, ...]:
        return self.sheet.catalogue.law(law).names

    def _own(self, law: str, known: Iterable[Bindings]) -> dict[str, Binding]:
        letters = self.letters(law)
        return {letter: value for each in known for letter, value in each.items() if letter in letters}

    def expression(self, law: str, /, *known: Bindings, slips: bool = False, **bindings: Binding) -> Node:
        """A law's formula for its one unbound letter, with its `slips` if told. Spare bindings are ignored."""
        own = self._own(law, (*known, bindings))
        (target,) = (letter for letter in self.letters(law) if letter not in own)
        relation = self.sheet.relation(law, **own, **{target: "?"})
        if slips and (made := [slip for slip in relation.law.slips if self.sheet.slipped(slip)]):
            relation = applied(relation.law, relation.bindings, (), made[0])
        forms = solved(relation.left, relation.right, "?")
        assert forms, f"{law} has no closed form for {target}"
        return forms.roots[0]

    def find(
        self,
        law: str,
        /,
        *known: Bindings,
        about: Subject = NOBODY,
        like: str = "",
        because: Iterable[Reason] = (),
        step: Step | Phrase | None = None,
        keep: bool = False,
        **bindings: Binding,
    ) -> Node:
        """Work out that `expression`, as a quantity `like` the letter that it is for unless another is named.

        A result that is just another value gets no line of its own, unless told to `keep` it.
        """
        own = self._own(law, (*known, bindings))
        formula = self.expression(law, own)
        if not (formula.args[0] if formula.op == "negative" else formula).args and not (keep and formula.names):
            return formula
        target = next(letter for letter in self.letters(law) if letter not in own)
        key = digest(law, about.mark, about.key, about.series, formula)

        def found() -> Node:
            self.sheet.need(formula.names)
            name = self._fresh(like or target, key, about)
            try:
                with self.sheet.within(self.sheet.open_step(step) if isinstance(step, Phrase) else step):
                    self.sheet.solve(name, self.sheet.relation(law, **own, **{target: name}), because)
            except Refusal as refusal:
                sources, label = self.sheet.sources(formula.names), self.sheet.quantity(name).label
                raise Refusal(refusal.kind, _say("no_value", what=label, names=sources), sources) from None
            return node(name)

        return self.once((like or target, key), found)

    def total(self, law: str, terms: Iterable[Node], like: str = "") -> Node:
        """By a law that adds up one letter."""
        return self.find(law, {self.letters(law)[-1]: [term for term in terms if term != ZERO]}, like=like)

    def state(
        self, like: str, value: float, text: Phrase | None, needs: Iterable[Reason], about: Subject = NOBODY
    ) -> Node:
        """Enter a number that was searched for or read off. Its subject must tell it from others of its kind."""
        name = self._fresh(like, digest(about.mark, about.key, about.series), about)
        if not self.sheet.is_known(name):
            self.sheet.decide(name, value, text or NOTHING, needs)
        return node(name)

    def _fresh(self, like: str, key: str, about: Subject) -> str:
        own = named(self.sheet, like, about.mark, about.of)
        return self.sheet.fresh(like, key, series=about.series, range=SIGNED, default=None, **own)

    # Answers and conditions

    def answer(self, name: str, found: Justified, step: Step | None = None) -> None:
        """Give a result its public name. If that has a value already, the two must agree."""
        sheet, value = self.sheet, found.value
        if isinstance(value, (bool, str)):
            sheet.decide(name, value, NOTHING, found.because)
        elif isinstance(value, list):
            for reason in found.because:
                sheet.attach(reason, [name])
            sheet.collect(name, [tree.name for tree in value])
        elif sheet.is_known(name):
            self.meet(name, found)
        elif not value.names:
            sheet.decide(name, self.number(value), NOTHING, found.because)
        else:
            sheet.need(value.names)
            with sheet.within(step or (sheet.open_step(NOTHING) if value.args else None)):
                sheet.equate(name, value, found.because)

    def meet(self, name: str, found: Justified, is_binding: bool = True) -> None:
        """A result is to equal a known value. Unless that `is_binding`, it only serves to fix an unknown."""
        sheet, implied = self.sheet, self.number(found.value)
        # A zero is met as nearly as the terms that cancel allow.
        earlier = [] if sheet.values[name] else sheet.behind(*found.value.names)
        kind = sheet.quantity(name).unit.coherent
        alike = (fact.value for fact in earlier if sheet.quantity(fact.name).unit.coherent == kind)
        scale = max((abs(value) for value in alike if isinstance(value, float)), default=0.0)

        def missed() -> Refusal:
            return sheet.contradiction(name, implied, found.value.names)

        sheet.insist(name, sheet.equality(name, found.value), found.because, scale, missed if is_binding else None)

    # Telling

    def letter(self, like: str, index: str) -> Node:
        """A symbol for a formula that is only shown."""
        return node(self.sheet.fresh(like, f"letter {index}", **named(self.sheet, like, index)))

    def note(
        self, text: Phrase, *shows: Formula | Grid, needs: Iterable[Reason] = (), step: Step | None = None
    ) -> Reason:
        """The same words about the same things are one note, within a chapter."""
        needs = tuple(needs)

        def noted() -> Reason:
            with self.sheet.within(step):
                return self.sheet.note(text, *shows, needs=needs)

        return self.once((_frozen([text, shows]), needs, step or self.sheet.current_chapter), noted)

    def heading(self, number: int, title: Phrase, text: Phrase | None, resumed: Phrase) -> Reason:
        """The note that opens a chapter: its title, and then a text, or the words for when it is `resumed`."""

        def noted() -> Reason:
            with self.sheet.chapter(number):
                note = self.sheet.note(verbatim((_BoldTitle(title), *((" ", text) if text else ()))))
            self.sheet.head_chapter(number, note, verbatim((_BoldTitle(title), " ", resumed)))
            return note

        return self.once((_BoldTitle, number), noted)

    def step(self, key: Hashable, text: Phrase = NOTHING, opening: int = 0) -> Step:
        """A step that results join as they are found."""
        return self.once((Step, key), lambda: self.sheet.open_step(text, opening=opening))

    def quote(self, tree: Node) -> Any:
        """`symbol = value`, to fill a phrase."""
        if tree.op == "name":
            return equality_of(tree.name)
        values = [equality_of(name) for name in tree.names]
        return (Formula((tree,)), _say("with", values=values)) if values else Formula((tree,))

    def shown(self, tree: Node) -> Any:
        """The value alone, to fill a phrase or a cell."""
        return value_of(tree.name) if tree.op == "name" else Formula((tree,))

    def warn(self, key: str, /, **fillers: Any) -> None:
        """Once for each `of` that fills it."""
        self.once((key, _frozen(fillers.get("of"))), lambda: self.sheet.warn(self.say(key, **fillers)))

    def offer_check(self, value: Node, law: str, /, *known: Bindings, **bindings: Binding) -> None:
        """Offer to close the solution by working a value out again. The latest offer is preferred."""
        if value.op == "name" and not self.sheet.is_trial:
            self.sheet.check_first_with(value.name, law, **self._own(law, (*known, bindings)))
