"""The tables that close a chapter's theory: its minor relations, and its symbols."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest

from derive.chapters.contents import TheoryContents
from derive.chapters.notation import CourseNotation
from derive.chapters.numbering import Numbers
from derive.chapters.script import say
from derive.document.tree import Table
from derive.latex_maths.symbols import SYMBOLS
from derive.models.model import Model
from derive.quantities.units import unit as read_unit
from derive.relations.catalogue import Catalogue
from derive.relations.law import Law
from derive.text.inline import Inlines, Math, capitalised


def relations_table(laws: Mapping[Law, Model], numbers: Numbers, language: str, notation: CourseNotation) -> Table:
    rows = []
    for law, model in laws.items():
        view = notation.view(model.catalogue, language, law)
        units = [say("in_unit", symbol=view.symbol(name), unit=Math(unit.latex)) for name, unit in law.units.items()]
        notes = [*[say("empirical")] * bool(law.source), *units]
        title = (*capitalised(view.words(law.title)), *((" (", *view.words(notes), ")") if notes else ()))
        rows.append((title, (Math(" ".join(view.pieces(law))),), numbers[law].target))
    return Table((), tuple(rows), "llr")


def _quantities(contents: TheoryContents) -> Iterator[tuple[Catalogue, Law, Iterable[str]]]:
    """All those of the laws that are printed, and of the others those that a problem may give or ask for."""
    for section in contents.sections:
        for name in (each.name for each in section.script.directives if each.kind in ("derive", "law")):
            law = section.catalogue(name).law(name)
            yield section.catalogue(name), law, law.names
    for law, model in contents.minor.items():
        yield model.catalogue, law, law.names
    for model in contents.models:
        listed = set(model.quantities)
        yield from ((model.catalogue, law, filter(listed.__contains__, law.names)) for law in model.laws)


def symbol_table(contents: TheoryContents, language: str, notation: CourseNotation) -> Table:
    """The symbol, meaning and unit of each quantity, two to a row."""
    meanings: dict[str, dict[Inlines, Inlines]] = {}
    for catalogue, law, names in _quantities(contents):
        view = notation.view(catalogue, language, law)
        for name in filter(view.latex, names):
            unit = read_unit(notation.units[name]) if name in notation.units else catalogue.quantity(name).unit
            # A speed in rpm has a symbol of its own, and the laws are written with the other.
            unit = unit if view.latex(name, unit) == view.latex(name) else unit.coherent
            meaning = (*view.label(name), *((" (", Math(unit.latex), ")") if unit else ()))
            meanings.setdefault(view.latex(name), {}).setdefault(view.label(name), meaning)
    # Where there is an r, the pair r_1 and r_2 goes without saying.
    pairs_of = ({f"{symbol}_{{1}}", f"{symbol}_{{2}}"} for symbol in meanings)
    paired = {symbol for pair in pairs_of if pair <= meanings.keys() for symbol in pair}
    entries = [
        (
            (Math(symbol),),
            capitalised(tuple(item for meaning in meanings[symbol].values() for item in ("; ", *meaning))[1:]),
        )
        for symbol in sorted(meanings.keys() - paired, key=_alphabetical)
    ]
    pairs = zip_longest(entries[::2], entries[1::2], fillvalue=((), ()))
    return Table((), tuple((*left, *right) for left, right in pairs), "llll")


def _alphabetical(latex: str) -> tuple[str, str]:
    """Latin letters first, then Greek ones, each in the order of its alphabet."""
    letters = unicodedata.normalize("NFKD", re.sub(r"\\[A-Za-z]+", lambda name: _letter(name[0]), latex))
    return "".join(filter(str.isalnum, letters)).lower(), latex


def _letter(command: str) -> str:
    return SYMBOLS[command].character if command in SYMBOLS else ""
