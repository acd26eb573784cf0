"""What derive adds to an author's words so that a problem can be solved: data, figures and conventions."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from derive.document.tree import Beside, Block, Figure, Paragraph, Picture, Table
from derive.planner.data import leaves
from derive.planner.facts import Description, Fact, Reason
from derive.planner.order import shown_for
from derive.planner.result import Result
from derive.solution.own_tables import is_tabled, numbers_in
from derive.solution.parts import AnyPart, OpenPart
from derive.solution.texts import as_typed, in_full, is_under, run_together
from derive.solution.view import View
from derive.text.inline import Emphasis, Inlines, Math, capitalised, source
from derive.text.phrases import Words, word

say = Words(__file__, "data.toml")


@dataclass(frozen=True)
class Convention:
    """An assumption or a definition that a student must be told. One that `is_definition` holds in a whole topic."""

    words: Inlines
    table: Table | None = None
    is_definition: bool = False


def convention_blocks(conventions: Iterable[Convention]) -> list[Block]:
    """In one paragraph, and then any that have a table."""
    conventions = list(conventions)
    prose = tuple(item for each in conventions if not each.table for item in (*each.words, " "))[:-1]
    tabled: list[Block] = [block for each in conventions if each.table for block in (Paragraph(each.words), each.table)]
    return [Paragraph(prose), *tabled] if prose else tabled


@dataclass(frozen=True)
class ProblemData:
    """`listed` has the topic's descriptions and tables, and then the other givens.

    `givens` are the new ones that no description of the topic's has to state.
    """

    listed: tuple[Block, ...] = ()
    figures: tuple[Figure | Picture, ...] = ()
    conventions: tuple[Convention, ...] = ()
    givens: tuple[Fact, ...] = ()

    @property
    def blocks(self) -> tuple[Block, ...]:
        return (*self.listed, *self.figures, *convention_blocks(self.conventions))

    def beside(self, text: Sequence[Block]) -> tuple[Block, ...]:
        """The text, with the first figure at its side and any others after it. Of just two, each has a part of it."""
        if not (text and self.figures):
            return (*text, *self.figures)
        if len(self.figures) == 2 and len(text) > 2:
            return Beside(tuple(text[:1]), self.figures[0]), Beside(tuple(text[1:]), self.figures[1])
        return Beside(tuple(text), self.figures[0]), *self.figures[1:]

    def without(self, omitted: Collection[str]) -> ProblemData:
        return ProblemData(
            () if "table" in omitted else self.listed,
            () if "figure" in omitted else self.figures,
            () if "conventions" in omitted else self.conventions,
        )


class DataLister:
    """States the data of one problem's parts in turn, each thing once.

    What a table of the author's `statement` gives is not tabled again. The figures named in `hidden` are not drawn.
    """

    def __init__(
        self, language: str, figures: bool = True, hidden: Collection[str] = (), statement: Sequence[Block] = ()
    ) -> None:
        self.language, self.figures, self.hidden = language, figures, hidden
        self.own_tables = [numbers_in(block, language) for block in statement if isinstance(block, Table)]
        self.own_maths = " ".join(source(block.content) for block in statement if isinstance(block, Paragraph))
        self.stated: set[Any] = set()
        self.unworded: list[str] = []
        self.last: dict[str, Any] = {}

    def is_new(self, thing: Any) -> bool:
        count = len(self.stated)
        self.stated.add(thing)
        return len(self.stated) > count

    def data(self, result: Result, mentioned: Sequence[str] = (), others: Sequence[Result] = ()) -> ProblemData:
        """What is new in this part. Its conventions are only those that the `others` share."""
        view, used = View(result, self.language), shown_for(result, result.asked)
        mentioned = [in_full(path, result) for path in mentioned]
        typed = leaves(result.data.raw)
        changed = {path: raw for path, raw in typed.items() if path not in self.last or self.last[path] != raw}
        dropped = [path for path in self.last if path not in typed]
        is_first, self.last = not self.last, typed
        covered = list(mentioned)

        def is_due(covers: tuple[str, ...]) -> bool:
            paths = [path for path in changed if is_under(path, covers) and not is_under(path, covered)]
            return bool(paths) or any(is_under(path, covers) for path in dropped) or (is_first and not covers)

        due = [each for each in result.descriptions if not each.when and is_due(each.covers)]
        sketches = [each for each in result.pictures if not each.when and (is_first or is_due(each.covers))]
        covered += [cover for each in result.descriptions for cover in each.covers]
        # In letters a figure may be left out, and must not take the data with it.
        stating = (each for each in result.pictures if each.covers and (not result.lettering or view.figures([each])))
        covered += [cover for each in stating for cover in each.covers]
        left = {path: raw for path, raw in changed.items() if not is_under(path, covered)}
        constants = [fact for fact in result.facts.values() if is_constant(result, fact, used)]
        described = [block for each in due for block in self.described(view, each, typed)]
        return ProblemData(
            (*run_together(described), *self.listed(view, left, constants, mentioned)),
            tuple(view.figures(each for each in sketches if self.figures and each.name not in self.hidden)),
            self.conventions(view, used, others),
            tuple(fact for fact in _givens(result, changed) if is_under(fact.path, mentioned) or fact.path in left),
        )

    def symbols(self, view: View, givens: Iterable[Fact], mentioned: Sequence[str]) -> tuple[Block, ...]:
        """The letters for what the author's words have given."""
        paths = [in_full(path, view.result) for path in mentioned]
        entries = [
            (Math(view.reported(fact.name)), ",\u00a0", *view.label(fact.name))
            for fact in _with_symbols(view, givens)
            if is_under(fact.path, paths) and f"${view.reported(fact.name)} =" not in self.own_maths
        ]
        return _in_a_line("symbols", entries, self.language)

    def recalled(self, view: View, givens: Iterable[Fact], named: bool = True) -> tuple[Block, ...]:
        """The single givens in one line, for a solution whose question is elsewhere."""
        entries = [
            (*((*view.label(fact.name), ", ") if named else ()), *self.row(view, fact)[1])
            for fact in _with_symbols(view, givens)
            if named or not view.varies(fact.name)
        ]
        return _in_a_line("data", entries, self.language)

    def listed(
        self, view: View, typed: Mapping[str, Any], constants: Sequence[Fact], mentioned: Sequence[str]
    ) -> list[Block]:
        """Each by its name and symbol; or by its path, if no topic has worded it."""
        givens = _givens(view.result, typed)
        rows = [self.row(view, fact) for fact in givens]
        rows += [row for fact in constants if self.is_new(row := self.row(view, fact))]
        worded = {fact.path for fact in givens}
        unworded = [path for path in typed if path not in worded and not is_under(path, mentioned)]
        self.unworded += unworded
        rows += [((path,), view.words(as_typed(typed[path], view.result.data.reader.decimal))) for path in unworded]
        return _rows_as_blocks(rows)

    def conventions(self, view: View, used: set[Reason], others: Sequence[Result] = ()) -> tuple[Convention, ...]:
        """Those that the solution rests on. One that the `others` do not all have is left for a later call."""
        elsewhere = [_conventions(View(result, self.language), set(result.values)) for result in others]
        return tuple(
            Convention(words, view.table(own.grid) if own and own.grid else None, bool(own and own.is_definition))
            for words, own in _conventions(view, used).items()
            if all(words in each for each in elsewhere) and self.is_new(words)
        )

    def unread(self, part: OpenPart, mentioned: Sequence[str], parts: Sequence[AnyPart], decimal: str) -> ProblemData:
        """The givens of a part with no result, if neither a text nor the result of another part states them."""
        elsewhere = [leaves(other.given) for other in parts if other.result]
        rows = [
            (capitalised(word(part.wording.names.get(path, path), self.language)), word(value, self.language))
            for path, raw in leaves(part.given).items()
            if all(typed.get(path) != raw for typed in elsewhere)
            and self.is_new((path, repr(raw)))
            and not is_under(path, mentioned)
            for value in [as_typed(raw, decimal)]
        ]
        return ProblemData(tuple(_rows_as_blocks(rows)))

    def row(self, view: View, fact: Fact) -> tuple[Inlines, Inlines]:
        quantity = view.result.quantities[fact.name]
        value = (
            fact.measure.inlines(self.language)
            if fact.measure and not view.varies(fact.name)
            else view.shown(fact.name)
        )
        unit = quantity.unit.coherent if view.varies(fact.name) else (fact.measure or quantity).unit
        if quantity.symbol and isinstance(value[0], Math) and value[0].latex != quantity.symbol:
            value = (Math(f"{quantity.symbol_in(unit)} = {value[0].latex}"),)
        return capitalised(view.words(quantity.label)), value

    def described(self, view: View, description: Description, typed: Mapping[str, Any]) -> list[Block]:
        """Where the author has tabled the same numbers, the table goes, and so do words that only lead up to it."""
        words = view.words(description.text)
        paragraph = Paragraph(words, starts_afresh=description.starts_afresh)
        if not description.grid:
            return [paragraph]
        covered = [raw for path, raw in typed.items() if is_under(path, description.covers)]
        if any(is_tabled(covered, view.result.data.reader.decimal, numbers) for numbers in self.own_tables):
            return [] if source(words).endswith(":") else [paragraph]
        return [paragraph, view.table(description.grid)]


def _givens(result: Result, typed: Mapping[str, Any]) -> list[Fact]:
    """In the order typed."""
    places = {path: place for place, path in enumerate(typed)}
    return sorted((fact for fact in result.facts.values() if fact.path in typed), key=lambda fact: places[fact.path])


def _with_symbols(view: View, givens: Iterable[Fact]) -> list[Fact]:
    return [fact for fact in givens if view.latex(fact.name) and not isinstance(fact.value, (bool, str))]


def _in_a_line(key: str, entries: Sequence[Inlines], language: str) -> tuple[Block, ...]:
    listed = tuple(item for entry in dict.fromkeys(entries) for item in ("; ", *entry))[1:]
    return (Paragraph((Emphasis(say(key).inlines(language)), " ", *listed, ".")),) if entries else ()


def is_constant(result: Result, fact: Fact, used: set[Reason]) -> bool:
    """A default or a table value that the solution puts into a formula."""
    if fact.name not in used or fact.name in result.asked or fact.name in result.folded:
        return False
    return fact.origin == "looked_up" or (fact.origin == "default" and not result.quantities[fact.name].assumption)


def _conventions(view: View, used: set[Reason]) -> dict[Inlines, Description | None]:
    result = view.result
    defaults = (fact for fact in result.facts.values() if fact.origin == "default")
    assumed = (
        result.quantities[fact.name].assumption
        for fact in defaults
        if fact.name in used or isinstance(fact.value, (bool, str))
    )
    found: dict[Inlines, Description | None] = {view.words(text): None for text in assumed if text}
    return found | {view.words(each.text): each for each in result.descriptions if used.intersection(each.when)}


def _rows_as_blocks(rows: list[tuple[Inlines, Inlines]]) -> list[Block]:
    return [_data_table(rows)] if len(rows) > 2 else [_data_line(rows)] if rows else []


def _data_line(rows: list[tuple[Inlines, Inlines]]) -> Paragraph:
    """Too few data for a table."""
    return Paragraph(tuple(item for label, value in rows for item in (*label, ": ", *value, ".", " "))[:-1])


def _data_table(rows: list[tuple[Inlines, Inlines]]) -> Table:
    """Two data to a row, where the names are short enough."""
    lengths = [
        len(source(label)) + (0 if isinstance(value[0], Math) else len(source(value)) - 16) for label, value in rows
    ]
    half = (len(rows) + 1) // 2
    if len(rows) < 4 or max(lengths[:half]) + max(lengths[half:]) > 58:
        return Table((), tuple(rows), "ll")
    right = [*rows[half:], ((), ())]
    return Table((), tuple((*first, *second) for first, second in zip(rows[:half], right, strict=False)), "llll")
