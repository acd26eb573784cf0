"""What the theory of some models holds: sections of their topics' chapters, or else sections made from their laws."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from derive.chapters.folder import ChapterFolder
from derive.chapters.script import Directive, ReadyBlocks, ScriptSection
from derive.document.tree import Block, Figure, Picture
from derive.models.model import Model
from derive.problems.solving import SolvedProblem
from derive.problems.wording import FixedText
from derive.relations.catalogue import Catalogue
from derive.relations.derivation import derivation
from derive.relations.law import Law
from derive.solution.derivation import with_premises

# A law, or the topic and the name of an author's equation, figure or table.
Key = Law | tuple[str, str]


@dataclass(frozen=True)
class ModelTheory:
    """A model, with its topic's chapter if there is one.

    A book file may open its theory with an `introduction`, and the first figure of each of some `illustrations`.
    """

    model: Model
    folder: ChapterFolder | None = None
    introduction: FixedText = field(default_factory=FixedText)
    illustrations: tuple[SolvedProblem, ...] = ()

    def opening(self, language: str) -> tuple[Block, ...]:
        blocks = list(self.introduction.blocks(language))
        for solved in self.illustrations:
            written = solved.write_up(language)
            shown = (*written.opening, *(block for step in written.steps for block in step.blocks))
            blocks += [block for block in shown if isinstance(block, (Figure, Picture))][:1]
        return tuple(blocks)


@dataclass(frozen=True)
class TheorySection:
    """A section, and where its names are looked up: in a chapter's `folder`, or else in a model's catalogue."""

    script: ScriptSection
    model: Model
    folder: ChapterFolder | None = None

    def catalogue(self, law: str) -> Catalogue:
        return (self.folder and self.folder.catalogue_with("laws", law)) or self.model.catalogue

    def key(self, name: str) -> Key:
        catalogue = self.catalogue(name)
        return catalogue.law(name) if name in catalogue.tables["laws"] else (self.model.name.partition(".")[0], name)

    @cached_property
    def keys(self) -> set[Key]:
        """Of all that it gives a number to."""
        numbered = (each for each in self.script.directives if each.kind != "about")
        return {self.key(name) for each in numbered for name in (each.name, *each.covers)}

    @cached_property
    def needs(self) -> set[Key]:
        """What it refers to, and the laws that its derivations rest on."""
        derived = [each.name for each in self.script.directives if each.kind == "derive"]
        catalogues = {name: self.catalogue(name) for name in derived}
        cited = {law for name, each in catalogues.items() for law in with_premises(each, [each.law(name)])}
        return {*cited, *map(self.key, self.script.references)}

    def is_about(self, model: Model) -> bool:
        named = (each.name for each in self.script.directives if each.kind == "about")
        return model.key in named or not self.keys.isdisjoint(model.laws)

    @property
    def is_general(self) -> bool:
        """Whether it belongs with every model, as the introduction does."""
        return not (self.script.title and any(each.laws or each.kind == "about" for each in self.script.directives))


@dataclass(frozen=True)
class TheoryContents:
    """`minor` are the laws that no section sets, each with the model that has it. `models` are told in full."""

    sections: tuple[TheorySection, ...]
    minor: Mapping[Law, Model] = field(default_factory=dict)
    models: tuple[Model, ...] = ()


def contents_of(theories: Sequence[ModelTheory], language: str, told: Collection[Key] = ()) -> TheoryContents:
    """What is `told` already, in an earlier chapter of a book, is left out."""
    sections: list[TheorySection] = []
    minor: dict[Law, Model] = {}
    known = set(told)
    by_topic: dict[object, list[ModelTheory]] = {}
    for theory in theories:
        by_topic.setdefault(theory.folder.topic if theory.folder else theory.model, []).append(theory)
    for first, *others in sorted(by_topic.values(), key=lambda group: not group[0].folder):
        if first.folder:
            own = _written([first, *others], first.folder, language, known)
            cited = {section.key(name) for section in own for name in section.script.references}
            minor |= {law: each.model for each in (first, *others) for law in each.model.laws if law.in_theory}
            minor |= {law: first.model for law in sorted(_laws(cited), key=lambda law: law.name) if law not in minor}
        else:
            own = [made_section(first, _own_laws(first.model, theories), language, known)]
        sections += (section for section in own if section.script.items)
        known.update(*(section.keys for section in own))
    minor = {law: model for law, model in minor.items() if law not in known}
    return TheoryContents(tuple(sections), minor, tuple(each.model for each in theories) if sections else ())


def _laws(keys: Collection[Key]) -> Iterator[Law]:
    return (key for key in keys if isinstance(key, Law))


def _written(
    theories: Sequence[ModelTheory], folder: ChapterFolder, language: str, told: Collection[Key]
) -> list[TheorySection]:
    """The chapter's sections that bear on these models, and those that they in turn cannot be read without."""
    every = [TheorySection(each, theories[0].model, folder) for each in folder.script(language).sections]
    is_begun = any(not section.keys.isdisjoint(told) for section in every)
    fresh = [section for section in every if section.keys.isdisjoint(told) and not (is_begun and section.is_general)]
    chosen = [section.is_general or any(section.is_about(each.model) for each in theories) for section in fresh]
    if {each.model for each in theories} >= set(folder.models):
        chosen = [True] * len(fresh)
    while True:
        needs = set().union(*(section.needs for section, is_in in zip(fresh, chosen, strict=True) if is_in))
        grown = [is_in or not section.keys.isdisjoint(needs) for section, is_in in zip(fresh, chosen, strict=True)]
        if grown == chosen:
            break
        chosen = grown
    sections = [section for section, is_in in zip(fresh, chosen, strict=True) if is_in]
    for theory in reversed(theories):
        if sections and (opening := theory.opening(language)):
            place = next(
                (at for at, section in enumerate(sections) if section.script.title and section.is_about(theory.model)),
                len(sections) - 1,
            )
            script = sections[place].script
            opened = replace(script, items=(ReadyBlocks(opening), *script.items))
            sections[place] = replace(sections[place], script=opened)
    return sections


def _own_laws(model: Model, theories: Sequence[ModelTheory]) -> list[Law]:
    """A model that takes in the whole of another leaves that one's laws to its own section."""
    left = {law for each in theories if set(each.model.laws) < set(model.laws) for law in each.model.laws}
    return [law for law in model.laws if law.in_theory and law not in left]


def made_section(theory: ModelTheory, laws: Sequence[Law], language: str, told: Collection[Key] = ()) -> TheorySection:
    """For a model that has no chapter: each law after those that it rests on, derived if it can be."""
    model, opening = theory.model, theory.opening(language)
    items = [
        Directive(model.name, "derive" if derivation(model.catalogue, law.name) else "law", law.name, with_title=True)
        for law in with_premises(model.catalogue, laws)
        if law not in told
    ]
    return TheorySection(ScriptSection(model.title, (*[ReadyBlocks(opening)] * bool(opening), *items)), model)
