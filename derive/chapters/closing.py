"""The tables that close a chapter's theory: its minor relations, and its symbols."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping

from derive.chapters.exhibits import CourseNotation, in_two_columns
from derive.chapters.numbering import Numbers
from derive.chapters.script import say
from derive.document.tree import Table
from derive.latex_maths.symbols import SYMBOLS
from derive.models.model import Model
from derive.quantities.units import unit as read_unit
from derive.relations.catalogue import Catalogue
from derive.relations.law import Law
from derive.text.inline import Inlines, Math, capitalised
from derive.text.phrases import joined


def relations_table(laws: Mapping[Law, Model], numbers: Numbers, language: str, notation: CourseNotation) -> Table:
    rows = []
    for law, model in laws.items():
        view = notation.view(model.catalogue, language, law)
        units = [say("in_unit", symbol=view.symbol(name), unit=Math(unit.latex)) for name, unit in law.units.items()]
        notes = [*[say("empirical")] * bool(law.source), *units]
        title = (*capitalised(view.words(law.title)), *((" (", *view.words(notes), ")") if notes else ()))
        rows.append((title, (Math(" ".join(view.pieces(law))),), numbers[law].target))
    return Table((), tuple(rows), "llr")


def symbol_table(laws: Iterable[tuple[Catalogue, Law]], language: str, notation: CourseNotation) -> Table:
    """The symbol, meaning and unit of each quantity in these laws, in two columns."""
    meanings: dict[str, dict[Inlines, None]] = {}
    for catalogue, law in laws:
        view = notation.view(catalogue, language, law)
        for name in filter(view.latex, law.names):
            unit = read_unit(notation.units[name]) if name in notation.units else catalogue.quantity(name).unit
            meaning = (*view.label(name), *((" (", Math(unit.latex), ")") if unit else ()))
            meanings.setdefault(view.latex(name), {})[meaning] = None
    entries = [
        ((Math(symbol),), capitalised(joined(list(meanings[symbol]), language, "or")))
        for symbol in sorted(meanings, key=_alphabetical)
    ]
    return Table((), in_two_columns(entries), "llll")


def _alphabetical(latex: str) -> tuple[str, str]:
    """Latin letters first, then Greek ones, each in the order of its alphabet."""
    letters = unicodedata.normalize("NFKD", re.sub(r"\\[A-Za-z]+", lambda name: _letter(name[0]), latex))
    return "".join(filter(str.isalnum, letters)).lower(), latex


def _letter(command: str) -> str:
    return SYMBOLS[command].character if command in SYMBOLS else ""
