"""What there is to solve: the models and exercises, and one model's quantities and relations."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from derive.document.tree import Block, Document, Heading, Items, Paragraph, Table
from derive.layout.derivations import say
from derive.models.model import Model
from derive.problems.library import entries
from derive.problems.own_topics import OwnTopic, exercises_for
from derive.relations.quantity import Quantity
from derive.solution.derivation import SymbolicView, with_premises
from derive.text.inline import Inlines, Math, capitalised, source
from derive.topics import all_models


def library_facts(language: str, own: Sequence[OwnTopic] = ()) -> dict[str, Any]:
    """A teacher's topic takes the place of a built-in one of its name. The library's exercises stay as they are."""
    hidden = {topic.name for topic in own}
    models = [model for model in all_models() if model.catalogue.name not in hidden]
    models += [model for topic in own for model in topic.models]
    exercises = [*entries(), *(entry for topic in own for entry in topic.exercises)]
    return {
        "models": [{"name": model.name, "title": model.title.text(language)} for model in models],
        "exercises": [
            {"name": entry.name, "model": entry.model, "title": entry.title.text(language)} for entry in exercises
        ],
    }


def library_page(language: str, own: Sequence[OwnTopic] = ()) -> Document:
    facts = library_facts(language, own)
    blocks: list[Block] = []
    for kind, listed in facts.items():
        rows = tuple(tuple((cell,) for cell in entry.values()) for entry in listed)
        blocks += [Heading(3, say(kind).inlines(language)), Table((), rows, "l" * len(rows[0]))] if rows else []
    return Document("derive", (*blocks, Paragraph(say("list_more").inlines(language))), language)


def model_facts(model: Model, language: str) -> dict[str, Any]:
    view = SymbolicView(model.catalogue, language, {})
    return {
        "name": model.name,
        "title": model.title.text(language),
        "quantities": [
            {"name": each.name, "symbol": each.symbol, "label": source(view.label(each.name)), "form": each.form}
            | {"unit": str(each.unit), "default": each.default, "options": list(each.options)}
            for each in map(model.catalogue.quantity, model.quantities)
        ],
        "inputs": [{"name": name, "text": source(view.words(text))} for name, text in model.inputs.items()],
        "figures": [{"name": name, "text": source(view.words(text))} for name, text in model.figures.items()],
        "relations": [
            {"name": law.name, "title": source(view.words(law.title)), "latex": " ".join(view.pieces(law))}
            for law in with_premises(model.catalogue, model.laws)
        ],
        "exercises": [entry.name for entry in exercises_for(model, Path())],
    }


def model_page(model: Model, language: str) -> Document:
    view, facts = SymbolicView(model.catalogue, language, {}), model_facts(model, language)
    header = tuple(say(key).inlines(language) for key in ("name", "symbol", "meaning", "unit", "default"))
    quantities = tuple(_row(view, model.catalogue.quantity(name)) for name in model.quantities)
    inputs = tuple(("", (f"{name}: ", *view.words(text))) for name, text in model.inputs.items())
    figures = tuple(((name,), view.words(text)) for name, text in model.figures.items())
    relations = tuple(((law["name"],), (Math(law["latex"]),)) for law in facts["relations"])
    sections: dict[str, Block | None] = {
        "quantities": Table(header, quantities, "lllll"),
        "inputs": Items(inputs) if inputs else None,
        "relations": Table((), relations, "ll") if relations else None,
        "figures": Table((), figures, "ll") if figures else None,
        "exercises": Paragraph((", ".join(facts["exercises"]),)) if facts["exercises"] else None,
    }
    blocks = [part for key, body in sections.items() if body for part in (Heading(3, view.words(say(key))), body)]
    return Document(f"{model.name}: {facts['title']}", tuple(blocks), language)


def _row(view: SymbolicView, quantity: Quantity) -> tuple[Inlines, ...]:
    kind = ", ".join(quantity.options) if quantity.form == "word" else str(quantity.unit)
    kind = {"boolean": "true, false", "phasor": f"{kind} @ deg", "list": f"[{kind}]"}.get(quantity.form, kind)
    default = str(quantity.default).lower() if isinstance(quantity.default, bool) else quantity.default
    return (
        (quantity.name,),
        (Math(quantity.symbol),) if quantity.symbol else (),
        capitalised(view.label(quantity.name)),
        (kind,),
        ("" if default is None else str(default),),
    )
