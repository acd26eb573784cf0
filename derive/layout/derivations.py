"""A model's theory: each law with its derivation from first principles, or with the source of an empirical rule."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence

from derive.document.tree import Block, Document, Equation, Group, Heading, Paragraph, Table
from derive.errors import invalid, suggestion
from derive.formulas.calculator import calculate
from derive.maths.symbols import SYMBOLS
from derive.planner.facts import Formula
from derive.planner.model import Model
from derive.planner.sheet import Sheet
from derive.problems.notation import as_symbol
from derive.quantities.measure import Measure
from derive.quantities.units import unit as read_unit
from derive.relations.catalogue import Catalogue
from derive.relations.derivation import Derivation, Line, derivation, principles
from derive.relations.law import Law
from derive.solution.view import View
from derive.text.inline import Emphasis, Inlines, Math, capitalised, source
from derive.text.phrases import Words

say = Words(__file__)


class Letters(View):
    """Words and formulas with no problem behind them. `symbols` is LaTeX by name, and comes before the catalogue's."""

    def __init__(self, catalogue: Catalogue, language: str, symbols: Mapping[str, str]) -> None:
        super().__init__(Sheet(catalogue, {}), language)
        self.catalogue, self.symbols = catalogue, symbols

    def is_quantity(self, name: str) -> bool:
        return name in self.catalogue.tables["quantities"]

    def latex(self, name: str) -> str:
        if name in self.symbols:
            return self.symbols[name]
        return self.catalogue.quantity(name).symbol if self.is_quantity(name) else as_symbol(name)

    def label(self, name: str) -> Inlines:
        return self.words(self.catalogue.quantity(name).general_label)


def with_premises(catalogue: Catalogue, laws: Iterable[Law]) -> list[Law]:
    """The laws, each after those that its derivation cites."""
    found: dict[Law, None] = {}

    def visit(law: Law) -> None:
        if law not in found:
            proof = derivation(catalogue, law.name)
            for line in proof.lines if proof else ():
                if line.law:
                    visit(line.law)
            found[law] = None

    for law in laws:
        visit(law)
    return list(found)


def theory_blocks(
    model: Model,
    language: str,
    laws: Sequence[Law] | None = None,
    told: set[Law] | None = None,
    symbols: Mapping[str, str] | None = None,
    level: int = 3,
) -> list[Block]:
    """One heading for each of the model's laws, or of these. Laws in `told` are left out, and the rest join it.

    `symbols` are a course's own, as typed in its `[symbols]` table.
    """
    told = set() if told is None else told
    own = {name: as_symbol(typed) for name, typed in (symbols or {}).items()}
    named: set[tuple[str, str]] = set()
    blocks: list[Block] = []
    for law in with_premises(model.catalogue, [law for law in model.laws if law.in_theory] if laws is None else laws):
        if law not in told:
            told.add(law)
            proof = derivation(model.catalogue, law.name)
            view = Letters(model.catalogue, language, {**own, **(proof.symbols if proof else {})})
            blocks.append(Heading(level, capitalised(view.words(law.title))))
            blocks += _derived(view, proof) if proof else _stated(view, law)
            blocks += _legend(view, law, named)
    return blocks


def _stated(view: Letters, law: Law) -> list[Block]:
    blocks: list[Block] = [Group((Paragraph(view.words(law.reason)), Equation(view.pieces(law))))]
    units = [say("in_unit", symbol=view.symbol(name), unit=Math(unit.latex)) for name, unit in law.units.items()]
    remarks = [
        *([say("empirical", source=law.source)] if law.source else []),
        *([say("holds_in", units=units)] if units else []),
    ]
    return blocks + [Paragraph(view.words(remark)) for remark in remarks]


def _derived(view: Letters, proof: Derivation) -> list[Block]:
    cited = sorted({number for line in proof.lines for number in line.uses})
    tags = {number: place for place, number in enumerate(cited, 1)}
    sides = {proof.law.left, proof.law.right}
    result = next((line for line in proof.lines if {line.left, line.right} == sides), None)
    blocks: list[Block] = []
    named: set[str] = set()
    for number, line in enumerate(proof.lines, 1):
        pieces = _pieces(view, line)
        if line is result:
            pieces = (rf"\boxed{{{' '.join(pieces)}}}",) if _is_short(line) else pieces
        blocks.append(Group((Paragraph(_justified(view, line, tags, named)), Equation(pieces, tags.get(number, 0)))))
        named.add(line.by)
    if result is None:
        blocks.append(Group((Paragraph(view.words(say("as_used"))), Equation(view.pieces(proof.law)))))
    return blocks


def _is_short(line: Line) -> bool:
    """A box cannot be broken across lines."""
    return len(line.left.occurrences + line.right.occurrences) <= 14


def _pieces(view: Letters, line: Line) -> tuple[str, ...]:
    if line.constant:
        name, formula = line.constant
        number = calculate(formula, {letter: calculate(tree, {}) for letter, tree in line.values.items()})
        view = Letters(view.catalogue, view.language, {**view.symbols, name: Measure(number).latex(view.language)})
    return view.pieces(Formula((line.left, line.right)))


def _justified(view: Letters, line: Line, tags: Mapping[int, int], named: Collection[str]) -> Inlines:
    """The line's text, with the earlier lines that it rests on, or its principle unless that is `named` already."""
    text = view.words(line.text)
    body, mark = text, ""
    if text and isinstance(text[-1], str) and text[-1][-1:] in ".,:;":
        body, mark = (*text[:-1], text[-1][:-1]), text[-1][-1]
    if line.uses:
        earlier = [f"({tags[number]})" for number in sorted(set(line.uses))]
        if mark == ".":
            return (*text, " ", *view.words(say("from_lines", lines=earlier)))
        return (*body, *view.words(say("by_lines", lines=earlier)), ",")
    if line.by in principles() and line.by not in named:
        name = view.words(principles()[line.by].name)
        if source(name).lower() not in source(text).lower():
            return (*body, " (", Emphasis(name), ")" + mark)
    return text


def _legend(view: Letters, law: Law, named: set[tuple[str, str]]) -> list[Block]:
    """Name the symbols that have not been named yet."""
    fresh = [name for name in law.names if view.is_quantity(name) and (name, view.latex(name)) not in named]
    named.update((name, view.latex(name)) for name in fresh)
    if [source(view.label(name)).lower() for name in fresh] == [source(view.words(law.title)).lower()]:
        return []  # The heading has named it.
    entries = [item for name in fresh for item in (view.symbol(name), ", ", *view.label(name), "; ")]
    return [Paragraph(view.words(say("symbols_here", entries=tuple(entries[:-1]))))] if entries else []


def symbol_table(
    models: Sequence[Model],
    language: str,
    symbols: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
) -> Table:
    """The symbol, meaning and unit of each quantity in the laws of these models."""
    own = {name: as_symbol(typed) for name, typed in (symbols or {}).items()}
    rows: dict[tuple[Inlines, ...], None] = {}
    for model in models:
        view = Letters(model.catalogue, language, own)
        for name in (name for law in model.laws for name in law.names):
            unit = read_unit(units[name]) if units and name in units else model.catalogue.quantity(name).unit
            rows[(view.symbol(name),), capitalised(view.label(name)), (Math(unit.latex),) if unit else ()] = None
    header = tuple(say(key).inlines(language) for key in ("symbol", "meaning", "unit"))
    return Table(header, tuple(sorted(rows, key=lambda row: _alphabetical(source(row[0])))), "lll")


def _alphabetical(latex: str) -> tuple[str, str]:
    """Latin letters first, then Greek ones, each in the order of its alphabet."""
    letters = unicodedata.normalize("NFKD", re.sub(r"\\[A-Za-z]+", lambda name: _letter(name[0]), latex))
    return "".join(filter(str.isalnum, letters)).lower(), latex


def _letter(command: str) -> str:
    return SYMBOLS[command].character if command in SYMBOLS else ""


def derivation_document(model: Model, language: str, relation: str | None = None) -> Document:
    """All of the model's theory, or one relation with those that it rests on."""
    laws = {law.name: law for law in with_premises(model.catalogue, model.laws)}
    if relation is not None and relation not in laws:
        hint = suggestion(relation, laws)
        raise invalid(say("unknown_relation", model=model.name, name=relation, hint=hint), relation)
    blocks = theory_blocks(model, language, None if relation is None else [laws[relation]])
    return Document(model.title.text(language), tuple(blocks), language)
