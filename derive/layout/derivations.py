"""A model's theory: each law with its derivation from first principles, or with the source of an empirical rule."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence

from derive.document.tree import Block, Document, Heading, Table
from derive.errors import invalid, suggestion
from derive.latex_maths.symbols import SYMBOLS
from derive.models.model import Model
from derive.quantities.units import unit as read_unit
from derive.relations.law import Law
from derive.relations.symbols import as_symbol
from derive.solution.derivation import SymbolicView, law_blocks, legend, with_premises
from derive.text.inline import Inlines, Math, capitalised, source
from derive.text.phrases import Phrase, Words

say = Words(__file__)


def theory_blocks(
    model: Model,
    language: str,
    laws: Sequence[Law] | None = None,
    told: set[Law] | None = None,
    symbols: Mapping[str, str] | None = None,
    level: int = 3,
    names: Mapping[str, Phrase] | None = None,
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
            view = SymbolicView(model.catalogue, language, own, names).for_law(law)
            blocks.append(Heading(level, capitalised(view.words(law.title))))
            blocks += [*law_blocks(view, law), *legend(view, law, named)]
    return blocks


def symbol_table(
    models: Sequence[Model],
    language: str,
    symbols: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    names: Mapping[str, Phrase] | None = None,
) -> Table:
    """The symbol, meaning and unit of each quantity in the laws of these models."""
    own = {name: as_symbol(typed) for name, typed in (symbols or {}).items()}
    rows: dict[tuple[Inlines, ...], None] = {}
    for model in models:
        view = SymbolicView(model.catalogue, language, own, names)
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
    relation = relation and model.catalogue.present_name(relation)
    if relation is not None and relation not in laws:
        hint = suggestion(relation, laws)
        raise invalid(say("unknown_relation", model=model.name, name=relation, hint=hint), relation)
    blocks = theory_blocks(model, language, None if relation is None else [laws[relation]])
    return Document(model.title.text(language), tuple(blocks), language)
