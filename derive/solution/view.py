"""A result in one language: its symbols, values and phrases, ready for prose, tables and figures."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from derive.document.tree import Figure, Image, Picture, Table
from derive.formulas.printing import in_mixed, in_symbols
from derive.formulas.tree import Node, node, substituted
from derive.planner.facts import Fact, PlannedFigure
from derive.planner.fillers import Formula, Grid, Ref
from derive.planner.lookup import LookupCalls
from derive.planner.result import Result
from derive.quantities.measure import Measure
from derive.quantities.units import ONE, Unit
from derive.relations.law import Law, Relation
from derive.solution.answer import answer_of, say, worded
from derive.solution.letter_figures import without_stand_ins
from derive.solution.printed_facts import PrintedFacts
from derive.solution.sameness import aliases
from derive.text.inline import Inlines, Math, capitalised
from derive.text.phrases import PLACEHOLDER, Phrase, word


class View(LookupCalls):
    """This is what a topic's drawing function is handed. It never sets the planner to work."""

    def __init__(
        self,
        result: Result,
        language: str,
        printed: PrintedFacts | None = None,
        known_as: Mapping[str, str] | None = None,
        like: PrintedFacts | None = None,
    ) -> None:
        """Values are entered among the `printed` facts. With `like` instead, they only take the figures of those."""
        self._like = printed or like
        self._state = self.result = result
        self.language, self.printed = language, printed
        self._known_as = aliases(result) if known_as is None else known_as
        self._speeds_in = ONE

    def has(self, *names: str) -> bool:
        return all(self.get(name) is not None for name in names)

    def get(self, name: str, otherwise: Any = None) -> Any:
        """The value in SI, if it is known."""
        return self.result.values.get(self.same_as(name), otherwise)

    def __getitem__(self, name: str) -> Any:
        value = self.get(name)
        if value is None:
            raise KeyError(name)
        return value

    def phrase(self, key: str, /, **fillers: Any) -> Phrase:
        """A phrase of the topic's catalogue, not yet worded."""
        return self.catalogue.say(key, **fillers)

    def known_as(self, name: str) -> str:
        return self._known_as.get(name, name)

    def latex(self, name: str, unit: Unit | None = None) -> str:
        """Its symbol in a formula; or beside a value in this `unit`, which for a speed in rpm is n and not ω."""
        quantity = self.result.quantities.get(self.known_as(name)) or self.result.catalogue.quantity(name)
        is_speed = quantity.unit.coherent == self._speeds_in.coherent
        return quantity.symbol_in(unit if unit is not None else self._speeds_in if is_speed else ONE)

    def symbol(self, name: str, unit: Unit | None = None) -> Math:
        return Math(self.latex(name, unit))

    def reported(self, name: str) -> str:
        """The symbol that goes with its value as `shown`."""
        return self.latex(name, self.unit(name) if name in self.result.quantities and not self.varies(name) else ONE)

    @contextmanager
    def working(self, fact: Fact) -> Iterator[None]:
        """Within this, formulas have n for ω if the fact's line is worked in rpm."""
        entry = self.printed.entry(self.result, fact.handle) if self.printed else None
        line = entry.first.line if entry and entry.numbers else None
        units = [number.measure.unit for number in (line.result, *line.inputs.values())] if line else []
        before, self._speeds_in = self._speeds_in, next((unit for unit in units if unit.counts_turns), ONE)
        try:
            yield
        finally:
            self._speeds_in = before

    def label(self, name: str) -> Inlines:
        return self.words(self.result.quantities[self.known_as(name)].label)

    def unit(self, name: str) -> Unit:
        """The unit in which it was typed, or else is reported."""
        typed = self.fact(name).measure if name in self.values and name not in self.asked else None
        return typed.unit if typed else self.quantity(name).unit

    def measure(self, name: str) -> Measure:
        if self.printed:
            return self.printed.number(self.result, name, self.unit(name)).measure
        fact = self.result.fact(name)
        return fact.measure if fact.is_data and fact.measure else self._as_printed(fact.value, name)

    def _as_printed(self, value: Any, name: str) -> Measure:
        measure = Measure(value, self.unit(name))
        measure = self._like.as_printed(measure) if self._like else measure
        return replace(measure, prefix=0) if self.quantity(name).keeps_unit else measure

    def varies(self, name: str) -> bool:
        """Whether it depends on a letter, so that its value is only a stand-in."""
        return self.result.varies(name)

    def _in_letters(self, name: str) -> Node:
        """Its closed formula, or its symbol if that is too long."""
        assert self.result.lettering
        return self.result.lettering.printed.get(name) or node(name)

    def shown(self, name: str) -> Inlines:
        """The value with its unit, in words, or in letters."""
        value = self.result.values[name]
        if self.varies(name) and not isinstance(value, tuple):
            return (Math(self.formula(self._in_letters(name))),)
        if isinstance(value, (bool, str)):
            return worded(value, self.result.quantities[name].options, self.language)
        if isinstance(value, tuple):
            return answer_of(self.result, name, self._like).inlines(self.language)
        return self.measure(name).inlines(self.language)

    def equality(self, name: str) -> Inlines:
        """`symbol = value`."""
        value = self.shown(name)
        if len(value) == 1 and isinstance(value[0], Math) and self.latex(name) not in ("", value[0].latex):
            return (Math(f"{self.reported(name)} = {value[0].latex}"),)
        return value

    def say(self, key: str, /, **fillers: Any) -> Inlines:
        """A phrase of the topic's catalogue."""
        return self.words(self.phrase(key, **fillers))

    def words(self, filler: Any, relation: Relation | None = None) -> Inlines:
        """Any filler. A placeholder that is left unfilled and names a quantity gets its symbol."""
        if self.result.lettering and (quoted := self.result.lettering.quoted):
            # A number that a topic wrote into a text is put in letters. If it cannot be, the text is left out.
            if isinstance(filler, Measure) and filler.value in quoted:
                return self.shown(quoted[filler.value]) if quoted[filler.value] else ("…",)
            numbers = filler.fillers.values() if isinstance(filler, Phrase) else ()
            if any(isinstance(each, Measure) and quoted.get(each.value) == "" for each in numbers):
                return ()
        if isinstance(filler, Measure) and self._like:
            filler = self._like.as_printed(filler)
        if isinstance(filler, Phrase):
            fillers: dict[str, Any] = {}
            for name in PLACEHOLDER.findall(filler.template(self.language)):
                bound = relation.bound(name) if relation else None
                if name in filler.fillers:
                    fillers[name] = self.words(filler.fillers[name])
                else:
                    fillers[name] = Math(self.formula(bound) if isinstance(bound, Node) else self.latex(name))
            return Phrase(filler.templates, fillers).inlines(self.language)
        if isinstance(filler, (list, tuple)):
            filler = type(filler)(self.words(item) for item in filler)
        return word(filler, self.language, self._resolved)

    def _resolved(self, filler: Any) -> Inlines:
        if isinstance(filler, Formula):
            return (Math(" ".join(self.pieces(filler))),)
        if not isinstance(filler, Ref):
            raise TypeError(f"a phrase cannot hold {filler!r}")
        if filler.show == "symbol":
            return (self.symbol(filler.name),)
        return {"value": self.shown, "equality": self.equality, "label": self.label}[filler.show](filler.name)

    def formula(self, tree: Node) -> str:
        return in_symbols(tree, self.latex, self.language)

    def in_line(self, stated: Law | Relation) -> str:
        """An equation within a sentence, where a side that is a fraction takes a slash."""
        sides = (stated.left, stated.right)
        return " = ".join(in_symbols(side, self.latex, self.language, side.op == "quotient") for side in sides)

    def pieces(self, shown: Formula | Law | Relation) -> tuple[str, ...]:
        """An equation's sides, as the pieces of a chain."""
        sides = shown.sides if isinstance(shown, Formula) else (shown.left, shown.right)
        names = shown.numbers if isinstance(shown, Formula) else ()
        if letters := {name: self._in_letters(name) for name in names if self.varies(name)}:
            sides = tuple(substituted(side, letters) for side in sides)
        numbers = {name: self._plain_number(name) for name in names if name not in letters}
        written = [in_mixed(side, self.latex, numbers, self.language) for side in sides]
        return (written[0], *("= " + side for side in written[1:]))

    def _plain_number(self, name: str) -> Measure:
        unit = self.result.quantities[name].unit.coherent
        measure = self.printed.number(self.result, name, unit).measure if self.printed else Measure(self[name], unit)
        return Measure(measure.value, figures=measure.figures)

    def table(self, grid: Grid, cell: Callable[[Any], Inlines] | None = None) -> Table:
        rows = tuple(tuple(map(cell or self.words, row)) for row in grid.rows)
        width = len(rows[0]) if rows else len(grid.header)
        return Table(tuple(capitalised(self._head(head)) for head in grid.header), rows, "l" + "c" * (width - 1))

    def _head(self, head: Any) -> Inlines:
        """A symbol above a column is that of the values in it."""
        if isinstance(head, Ref) and head.show == "symbol":
            return (Math(self.reported(head.name)),)
        return self.words(head)

    def figures(self, pictures: Iterable[PlannedFigure]) -> list[Figure | Picture]:
        plain = View(self.result, self.language) if self._like else self

        def draw(picture: PlannedFigure) -> Any:
            if self.result.lettering:
                remark = say("typical_figure").inlines(self.language)
                return without_stand_ins(
                    self.result, picture, lambda each, at: each.draw(View(at, self.language)), remark
                )
            if picture.when:
                return picture.draw(View(self.result, self.language, like=self._like))
            if self.language not in picture.drawn:
                picture.drawn[self.language] = picture.draw(plain)
            return picture.drawn[self.language]

        drawn = filter(None, map(draw, pictures))
        return [Picture(body, caption) if isinstance(body, Image) else Figure(body, caption) for body, caption in drawn]
