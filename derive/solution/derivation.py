"""One law as prose and equations: its derivation from first principles, or the source of an empirical rule."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from derive.document.tree import Block, Equation, Paragraph, StepGroup
from derive.formulas.calculator import calculate
from derive.formulas.tree import Node
from derive.planner.fillers import Formula
from derive.planner.result import blank
from derive.quantities.measure import Measure
from derive.quantities.units import ONE, Unit
from derive.relations.catalogue import Catalogue
from derive.relations.derivation import Derivation, Line, derivation, principles
from derive.relations.law import Law
from derive.relations.symbols import as_symbol
from derive.solution.view import View
from derive.text.inline import Emphasis, Inlines, Math, source
from derive.text.phrases import Phrase, Words

say = Words(__file__, "derivation.toml")
_SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}


class SymbolicView(View):
    """Words and formulas with no problem behind them. `symbols`, as LaTeX, and `names` come before the catalogue's."""

    def __init__(
        self, catalogue: Catalogue, language: str, symbols: Mapping[str, str], names: Mapping[str, Phrase] | None = None
    ) -> None:
        super().__init__(blank(catalogue), language)
        self.symbols, self.names = symbols, names or {}

    def for_law(self, law: Law) -> SymbolicView:
        """With the letters that the law's derivation brings in."""
        proof = derivation(self.catalogue, law.name)
        return SymbolicView(
            self.catalogue, self.language, {**self.symbols, **(proof.symbols if proof else {})}, self.names
        )

    def is_quantity(self, name: str) -> bool:
        return name.partition(".")[0] in self.catalogue.tables["quantities"]

    def latex(self, name: str, unit: Unit | None = None) -> str:
        if name in self.symbols:
            return self.symbols[name]
        return self.catalogue.quantity(name).symbol_in(unit or ONE) if self.is_quantity(name) else as_symbol(name)

    def label(self, name: str) -> Inlines:
        return self.words(self.names.get(name) or self.catalogue.quantity(name).general_label)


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


def law_blocks(view: SymbolicView, law: Law, corollaries: bool = True) -> list[Block]:
    """The lines of a derivation that come after the law itself are its `corollaries`."""
    if not (proof := derivation(view.catalogue, law.name)):
        return _stated(view, law)
    sides = [{line.left, line.right} for line in proof.lines]
    if not corollaries and {law.left, law.right} in sides:
        proof = replace(proof, lines=proof.lines[: sides.index({law.left, law.right}) + 1])
    return _derived(view, proof)


def _stated(view: SymbolicView, law: Law) -> list[Block]:
    blocks: list[Block] = [StepGroup((Paragraph(view.words(law.reason)), Equation(view.pieces(law))))]
    units = [say("in_unit", symbol=view.symbol(name), unit=Math(unit.latex)) for name, unit in law.units.items()]
    remarks = [
        *([say("empirical", source=law.source)] if law.source else []),
        *([say("holds_in", units=units)] if units else []),
    ]
    return blocks + [Paragraph(view.words(remark)) for remark in remarks]


def _derived(view: SymbolicView, proof: Derivation) -> list[Block]:
    cited = sorted({number for line in proof.lines for number in line.uses})
    tags = {number: place for place, number in enumerate(cited, 1)}
    sides = {proof.law.left, proof.law.right}
    result = next((line for line in proof.lines if {line.left, line.right} == sides), None)
    blocks: list[Block] = []
    named: set[str] = set()
    stated: set[Node] = set()
    for number, line in enumerate(proof.lines, 1):
        pieces = _pieces(view, line)
        if line is result:
            pieces = (rf"\boxed{{{' '.join(pieces)}}}",) if _is_short(line) else pieces
        step = Paragraph(_justified(view, line, tags, named)), Equation(pieces, tags.get(number, 0))
        blocks.append(StepGroup((*step, *_provisos(view, line, stated))))
        named.add(line.by)
        stated.update(line.provided)
    if result is None:
        blocks.append(StepGroup((Paragraph(view.words(say("as_used"))), Equation(view.pieces(proof.law)))))
    return blocks


def _provisos(view: SymbolicView, line: Line, stated: Collection[Node]) -> list[Paragraph]:
    """What the line takes for granted, unless an earlier one has `stated` it. `a < b` and `b < c` print as a chain."""
    chains: list[str] = []
    last = None
    for condition in (each for each in dict.fromkeys(line.provided) if each not in stated):
        left, right = condition.args
        start = chains.pop() if left == last and left.names else view.formula(left)
        chains.append(f"{start} {_SIGNS.get(condition.name, condition.name)} {view.formula(right)}")
        last = right
    remarks = [
        *([say("provided", conditions=list(map(Math, chains)))] if chains else []),
        *([say("first_order", letters=list(map(view.symbol, line.small)))] if line.small else []),
    ]
    return [Paragraph(view.words(remark)) for remark in remarks]


def _is_short(line: Line) -> bool:
    """A box cannot be broken across lines."""
    return len(line.left.occurrences + line.right.occurrences) <= 14


def _pieces(view: SymbolicView, line: Line) -> tuple[str, ...]:
    if line.constant:
        name, formula = line.constant
        number = calculate(formula, {letter: calculate(tree, {}) for letter, tree in line.values.items()})
        view = SymbolicView(view.catalogue, view.language, {**view.symbols, name: Measure(number).latex(view.language)})
    return view.pieces(Formula((line.left, line.right)))


def _justified(view: SymbolicView, line: Line, tags: Mapping[int, int], named: Collection[str]) -> Inlines:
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


def legend(view: SymbolicView, law: Law, named: set[tuple[str, str]]) -> list[Block]:
    """Name the symbols that have not been named yet."""
    fresh = [name for name in law.names if view.is_quantity(name) and (name, view.latex(name)) not in named]
    named.update((name, view.latex(name)) for name in fresh)
    if [source(view.label(name)).lower() for name in fresh] == [source(view.words(law.title)).lower()]:
        return []  # The heading has named it.
    entries = [item for name in fresh for item in (view.symbol(name), ", ", *view.label(name), "; ")]
    return [Paragraph(view.words(say("symbols_here", entries=tuple(entries[:-1]))))] if entries else []
