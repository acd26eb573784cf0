"""One law as prose and equations: its derivation from first principles, or the source of an empirical rule."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from derive.document.tree import Block, Equation, Paragraph
from derive.formulas.calculator import calculate
from derive.formulas.tree import Node
from derive.planner.fillers import Formula
from derive.planner.result import blank
from derive.quantities.measure import Measure
from derive.quantities.units import ONE, Unit
from derive.relations.catalogue import Catalogue
from derive.relations.derivation import Derivation, Line, derivation, principles
from derive.relations.law import Law
from derive.relations.symbols import as_seen, as_symbol, with_tilde
from derive.solution.view import View
from derive.text.inline import Emphasis, Inlines, Math, capitalised, source
from derive.text.phrases import Phrase, Words

say = Words(__file__, "derivation.toml")
_SIGNS = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}
_LONGEST_BOXED, _MOST_INLINE = 125, 7
# A displayed line is given a tag if one that is more than so many lines further on rests on it.
_WITHIN_SIGHT = 2
_ENDS = (".", ",", ";")
_TAGS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")


class SymbolicView(View):
    """Words and formulas with no problem behind them. `symbols`, as LaTeX, and `names` come before the catalogue's.

    Those that a course has `taken` for one quantity get a tilde on any other.
    """

    def __init__(
        self,
        catalogue: Catalogue,
        language: str,
        symbols: Mapping[str, str],
        names: Mapping[str, Phrase] | None = None,
        taken: frozenset[str] = frozenset(),
    ) -> None:
        super().__init__(blank(catalogue), language)
        self.symbols, self.names = symbols, names or {}
        self.taken = taken

    def for_law(self, law: Law) -> SymbolicView:
        """With the letters that the law's derivation brings in."""
        proof = derivation(self.catalogue, law.name)
        return SymbolicView(
            self.catalogue, self.language, {**self.symbols, **(proof.symbols if proof else {})}, self.names, self.taken
        )

    def is_quantity(self, name: str) -> bool:
        return name.partition(".")[0] in self.catalogue.tables["quantities"]

    def latex(self, name: str, unit: Unit | None = None) -> str:
        if name in self.symbols:
            return self.symbols[name]
        own = self.catalogue.quantity(name).symbol_in(unit or ONE) if self.is_quantity(name) else as_symbol(name)
        return with_tilde(own) if as_seen(own) in self.taken else own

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


@dataclass(frozen=True)
class DerivationStyle:
    """An author's choice of `lines`, by default all, and of those to `display` or to set `inline`."""

    lines: frozenset[int] = frozenset()
    display: frozenset[int] = frozenset()
    inline: frozenset[int] = frozenset()


def law_blocks(view: SymbolicView, law: Law, corollaries: bool = True) -> list[Block]:
    """By itself, with its result in a box. The lines that come after the law are its `corollaries`."""
    pieces = view.pieces(law)
    if not (proof := derivation(view.catalogue, law.name)):
        return [Paragraph(view.words(law.reason)), Equation(pieces), *limits_of(view, law)]
    last = None if corollaries else _result_line(proof)
    style = DerivationStyle(frozenset(range(1, (last or len(proof.lines)) + 1)))
    return derived_blocks(view, proof, style, _boxed, lambda _: (), set())


def _boxed(pieces: tuple[str, ...]) -> Equation:
    """A box cannot be broken across lines."""
    whole = " ".join(pieces)
    return Equation((rf"\boxed{{{whole}}}",) if len(whole) <= _LONGEST_BOXED else pieces)


def limits_of(view: SymbolicView, law: Law) -> list[Block]:
    """Where an empirical rule comes from, and the units in which it holds."""
    units = [say("in_unit", symbol=view.symbol(name), unit=Math(unit.latex)) for name, unit in law.units.items()]
    remarks = [
        *([say("empirical", source=law.source)] if law.source else []),
        *([say("holds_in", units=units)] if units else []),
    ]
    return [Paragraph(_spaced(map(view.words, remarks)))] if remarks else []


def _spaced(runs: Iterable[Inlines]) -> Inlines:
    return tuple(item for run in runs if run for item in (" ", *run))[1:]


def _result_line(proof: Derivation) -> int | None:
    sides = {proof.law.left, proof.law.right}
    return next((number for number, line in enumerate(proof.lines, 1) if {line.left, line.right} == sides), None)


def derived_blocks(
    view: SymbolicView,
    proof: Derivation,
    style: DerivationStyle,
    as_result: Callable[[tuple[str, ...]], Equation],
    number_of: Callable[[Law], Inlines],
    named: set[str],
) -> list[Block]:
    """Running text, in which short lines stand and between which the others are displayed.

    `as_result` sets the law itself, and `number_of` gives the number of a law that the reader has met, if any.
    A principle is named unless it is among those `named` already, which it then joins.
    """
    result = _result_line(proof)
    shown = {n: line for n, line in enumerate(proof.lines, 1) if n in style.lines or n == result or not style.lines}
    texts = {number: view.words(line.text) for number, line in shown.items()}
    laws = {number: number_of(line.law) if line.law else () for number, line in shown.items()}
    long = {n for n, line in shown.items() if not _fits_a_line(line) or _ends_in_maths(texts[n])} - style.inline
    chosen = style.display | {result}
    # A long equation that has its number is not printed again, unless the words run into it.
    unprinted = {n for n in long - chosen if laws[n] and _is_restated(shown[n]) and _without_mark(texts[n])[1] in _ENDS}
    apart = {number for number in shown if number in chosen or number in long - unprinted}
    tags = _tags(shown, apart - {result})
    blocks: list[Block] = []
    running: list[Inlines] = []
    provisos: list[Inlines] = []
    small: list[str] = []
    stated: set[Node] = set()
    # What a hidden line takes for granted still holds for those that are shown after it.
    for number, line in enumerate(proof.lines[: max(shown) if result else None], 1):
        provisos += _provisos(view, line, stated)
        stated.update(line.provided)
        small += line.small
        if number not in shown:
            continue
        if not _goes_on(texts[number]):
            running, provisos = running + provisos, []
        provisos += [view.words(say("first_order", letters=list(map(view.symbol, small))))] if small else []
        small = []
        text = capitalised(texts[number]) if number == min(shown) else texts[number]
        text = _justified(
            view, line, text, laws[number], [f"({tags[n]})" for n in sorted(line.uses) if n in tags], named
        )
        named.add(line.by)
        pieces, goes_on = _pieces(view, line), _goes_on(next((texts[n] for n in shown if n > number), ()))
        if number in apart:
            blocks += [Paragraph(words)] if (words := _spaced((*running, _leading(text, ".")))) else []
            blocks.append(as_result(pieces) if number == result else Equation(pieces, tags.get(number, 0)))
            running = []
        elif number in unprinted:
            running.append((*_without_mark(text)[0], "," if goes_on else "."))
        else:
            running.append((*_spaced((_leading(text, ","), (Math(" ".join(pieces)),))), "," if goes_on else "."))
        if not goes_on:
            running, provisos = running + provisos, []
    running += provisos
    if result is None:
        return [*blocks, Paragraph(_spaced((*running, view.words(say("as_used"))))), as_result(view.pieces(proof.law))]
    return [*blocks, Paragraph(_spaced(running))] if running else blocks


def _is_restated(line: Line) -> bool:
    return line.law is not None and (line.left, line.right) == (line.law.left, line.law.right)


def _tags(shown: Mapping[int, Line], displayed: Collection[int]) -> dict[int, str]:
    """For those of the displayed lines that a line well after them rests on, with another displayed in between."""
    order = list(shown)
    recalled = {
        used
        for number, line in shown.items()
        for used in line.uses
        if used in displayed
        and order.index(number) - order.index(used) > _WITHIN_SIGHT
        and any(used < other < number for other in displayed)
    }
    return dict(zip(sorted(recalled), _TAGS, strict=False))


def _fits_a_line(line: Line) -> bool:
    """Whether it is short, and no taller than one small fraction."""

    def bars(tree: Node) -> int:
        is_tall = tree.op == "call" and tree.name in ("integral", "sum", "product", "diff")
        is_tall |= tree.op == "quotient" and len(tree.occurrences) > 2
        return (tree.op == "quotient") + 2 * is_tall + sum(map(bars, tree.args))

    letters = len(line.left.occurrences + line.right.occurrences)
    return letters <= _MOST_INLINE and bars(line.left) + bars(line.right) <= (letters <= _MOST_INLINE - 2)


def _ends_in_maths(text: Inlines) -> bool:
    """A formula straight after these words would run into their last."""
    last = [item for item in _without_mark(text)[0] if item != ""][-1:]
    return bool(last) and isinstance(last[0], Math)


def _goes_on(text: Inlines) -> bool:
    return bool(text) and isinstance(text[0], str) and text[0][:1].islower()


def _without_mark(text: Inlines) -> tuple[Inlines, str]:
    """The words, and the punctuation that they end with."""
    if text and isinstance(text[-1], str) and text[-1].endswith(tuple(".,:;")):
        return (*text[:-1], text[-1][:-1]), text[-1][-1]
    return text, ""


def _leading(text: Inlines, otherwise: str) -> Inlines:
    """A finished sentence opens on to its formula with a colon, unless it has had one."""
    body, mark = _without_mark(text)
    if mark != ".":
        return text
    return (*body, otherwise if ":" in source(body).rpartition(". ")[2] else ":")


def citing(text: Inlines, numbers: Sequence[Inlines], language: str) -> Inlines:
    """The words, with the numbers of some equations at their end: in brackets, unless they end with one."""
    body, mark = _without_mark(text)
    key = "equations" if numbers[1:] else "equation"
    key, space = (f"{key}_unbracketed", ()) if source(body).endswith(")") else (key, (" ",))
    return (*body, *space, *say(key, numbers=list(numbers)).inlines(language), *filter(None, [mark]))


def _provisos(view: SymbolicView, line: Line, stated: Collection[Node]) -> list[Inlines]:
    """What the line takes for granted, unless an earlier one has `stated` it. `a < b` and `b < c` print as a chain."""
    chains: list[str] = []
    last = None
    for condition in (each for each in dict.fromkeys(line.provided) if each not in stated):
        left, right = condition.args
        if condition.name == "!=" and not any(map(view.is_quantity, condition.names)):
            continue  # It only lets a letter of the working cancel.
        start = chains.pop() if left == last and left.names else view.formula(left)
        chains.append(f"{start} {_SIGNS.get(condition.name, condition.name)} {view.formula(right)}")
        last = right
    return [view.words(say("provided", conditions=list(map(Math, chains))))] if chains else []


def _pieces(view: SymbolicView, line: Line) -> tuple[str, ...]:
    if line.constant:
        name, formula = line.constant
        number = calculate(formula, {letter: calculate(tree, {}) for letter, tree in line.values.items()})
        view = SymbolicView(view.catalogue, view.language, {**view.symbols, name: Measure(number).latex(view.language)})
    return view.pieces(Formula((line.left, line.right)))


def _justified(
    view: SymbolicView, line: Line, text: Inlines, law: Inlines, earlier: list[str], named: Collection[str]
) -> Inlines:
    """With the number of its `law`, or the `earlier` lines that it rests on, or its principle if not yet `named`."""
    body, mark = _without_mark(text)
    if law and mark:
        return citing(text, [law], view.language)
    if law and body:
        return (*body, *view.words(say("by_equation", number=law)))
    if earlier and mark == ".":
        return (*text, " ", *view.words(say("from_lines", lines=earlier)))
    if earlier and body:
        return (*body, *view.words(say("by_lines", lines=earlier)), mark or ",")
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
