"""Theory by itself, outside a book: a topic's chapter, a model's share of it, or one law."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from derive.chapters.contents import ModelTheory, TheoryContents, contents_of, made_section
from derive.chapters.folder import ChapterFolder, chapter_of
from derive.chapters.notation import CourseNotation
from derive.chapters.numbering import numbers_of
from derive.chapters.setting import SetSection, headed, set_theory
from derive.document.tree import Block, Document
from derive.errors import invalid, suggestion
from derive.models.model import Model
from derive.solution.derivation import with_premises
from derive.text.inline import source
from derive.text.phrases import Words

say = Words(__file__)


def _blocks(contents: TheoryContents, language: str, notation: CourseNotation, title: str) -> tuple[Block, ...]:
    """A first section that is called as the whole is needs no heading."""
    sections = set_theory(contents, numbers_of(contents), language, notation)
    if sections and source(sections[0].title) == title:
        sections[0] = SetSection((), sections[0].blocks)
    return tuple(headed(sections))


def theory_blocks(theory: ModelTheory, language: str, notation: CourseNotation) -> tuple[Block, ...]:
    return _blocks(contents_of([theory], language), language, notation, theory.model.title.text(language))


def topic_document(name: str, models: Sequence[Model], folder: ChapterFolder | None, language: str) -> Document:
    title = folder.title.text(language) if folder and folder.title else name
    contents = contents_of([ModelTheory(model, folder) for model in models], language)
    return Document(title, _blocks(contents, language, CourseNotation(), title), language)


def derivation_document(
    model: Model, language: str, relation: str | None = None, beside: Path | None = None
) -> Document:
    """All of the model's theory, or one relation with those that it rests on. A teacher's topic is `beside` a file."""
    title = model.title.text(language)
    if relation is None:
        return Document(
            title, theory_blocks(ModelTheory(model, chapter_of(model, beside)), language, CourseNotation()), language
        )
    laws = {law.name: law for law in with_premises(model.catalogue, model.laws)}
    if (relation := model.catalogue.present_name(relation)) not in laws:
        hint = suggestion(relation, laws)
        raise invalid(say("unknown_relation", model=model.name, name=relation, hint=hint), relation)
    contents = TheoryContents((made_section(ModelTheory(model), [laws[relation]], language),))
    return Document(title, _blocks(contents, language, CourseNotation(), title), language)
