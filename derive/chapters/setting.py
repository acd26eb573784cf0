"""Theory as blocks: the prose, with the derivations, equations, figures and tables set into it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from derive.chapters.closing import relations_table, symbol_table
from derive.chapters.contents import Key, TheoryContents, TheorySection
from derive.chapters.exhibits import Exhibits
from derive.chapters.notation import CourseNotation
from derive.chapters.numbering import Numbered, Numbers
from derive.chapters.script import Directive, Passage, ReadyBlocks, ScriptItem, referred_to, say
from derive.document.prose import formulas_of, prose
from derive.document.tree import Block, Equation, Heading, Paragraph
from derive.errors import invalid
from derive.latex_maths.parse import parse
from derive.models.checking.shapes import at
from derive.relations.derivation import derivation
from derive.relations.law import Law
from derive.solution.derivation import derived_blocks, limits_of
from derive.solution.texts import led_by
from derive.text.inline import Inline, Inlines, Strong, Target, capitalised
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class SetSection:
    """An introduction has no title."""

    title: Inlines
    blocks: tuple[Block, ...]


def set_theory(contents: TheoryContents, numbers: Numbers, language: str, notation: CourseNotation) -> list[SetSection]:
    """Its sections, and last the closing tables."""
    folders = {section.folder for section in contents.sections if section.folder}
    notation = replace(notation, by_law={law: own for folder in folders for law, own in folder.symbols.items()})
    sections, passed, principles = [], set[Key](), set[str]()
    for section in contents.sections:
        sections.append(
            _SectionSetter(section, numbers, language, notation, _later(contents, passed), principles).whole()
        )
        passed |= section.keys
    closing: list[Block] = []
    if contents.minor:
        closing += [Paragraph(say("on_minor").inlines(language))]
        closing += [relations_table(contents.minor, numbers, language, notation)]
    if (symbols := symbol_table(contents, language, notation)).rows:
        closing += [*[Heading(3, say("symbols").inlines(language))] * bool(closing), symbols]
    title = say("closing" if contents.minor else "symbols").inlines(language)
    return [*sections, *[SetSection(title, tuple(closing))] * bool(closing)]


def _later(contents: TheoryContents, passed: set[Key]) -> set[Key]:
    return set[Key](contents.minor).union(*(section.keys for section in contents.sections)) - passed


def headed(sections: Sequence[SetSection], level: int = 2) -> list[Block]:
    """Outside a book, where sections have no numbers."""
    return [block for each in sections for block in (*[Heading(level, each.title)] * bool(each.title), *each.blocks)]


@dataclass(frozen=True)
class _SectionSetter:
    """`to_come` has what the reader has not met yet, which a derivation therefore does not cite by its number.

    The `principles` have been named, and are not named again.
    """

    section: TheorySection
    numbers: Numbers
    language: str
    notation: CourseNotation
    to_come: set[Key]
    principles: set[str]

    @property
    def exhibits(self) -> Exhibits:
        assert self.section.folder, "only a chapter that was written has texts, figures and tables"
        return Exhibits(self.section.folder, self.language, self.notation)

    def whole(self) -> SetSection:
        title, words = self.section.script.title, tuple[Inline, ...]()
        if isinstance(title, Passage):
            with at(title.place):
                words = self.line(title.text)
        elif isinstance(title, Phrase):
            words = title.inlines(self.language)
        return SetSection(words, tuple(block for item in self.section.script.items for block in self.item(item)))

    def numbered(self, name: str) -> Numbered:
        return self.numbers[self.section.key(name)]

    def prose(self, text: str) -> tuple[Block, ...]:
        def fill(placeholder: str) -> Inlines:
            name = referred_to(placeholder)
            return self.numbered(name).link if name else self.exhibits.symbol(placeholder)

        for latex in formulas_of(text):
            parse(latex)
        return prose(text, fill, self.exhibits.picture)

    def line(self, text: str) -> Inlines:
        match self.prose(text):
            case ():
                return ()
            case (Paragraph(content),):
                return content
        raise invalid(say("one_paragraph"))

    def item(self, item: ScriptItem) -> Iterable[Block]:
        if isinstance(item, ReadyBlocks):
            return item.blocks
        with at(item.place):
            if isinstance(item, Passage):
                return [Heading(3, self.line(item.text))] if item.is_heading else self.prose(item.text)
            match item.kind:
                case "derive" | "law":
                    return self.law(item)
                case "equation":
                    *first, last = self.prose(item.text)
                    assert isinstance(last, Equation)
                    return [*first, self.equation(item, last.pieces)]
                case "figure":
                    return [self.exhibits.figure(item.name, self.caption(item))]
                case "table":
                    return [Paragraph(self.caption(item), is_caption=True), *self.exhibits.tables(item.name)]
            return ()

    def caption(self, directive: Directive) -> Inlines:
        numbered, text = self.numbered(directive.name), self.line(directive.text)
        name = say(directive.kind, number=numbered.number).inlines(self.language)
        return (Target(numbered.anchor, (Strong(name),)), *[" "] * bool(text), *text)

    def equation(self, directive: Directive, pieces: tuple[str, ...]) -> Equation:
        numbered = self.numbered(directive.name)
        self.to_come.difference_update(map(self.section.key, directive.laws))
        return Equation(pieces, numbered.number, numbered.anchor)

    def cited(self, law: Law) -> Inlines:
        return self.numbers[law].bare_link if law in self.numbers and law not in self.to_come else ()

    def law(self, directive: Directive) -> list[Block]:
        catalogue = self.section.catalogue(directive.name)
        law = catalogue.law(directive.name)
        view = self.notation.view(catalogue, self.language, law)
        if directive.kind == "derive" and (proof := derivation(catalogue, law.name)):
            view = view.for_law(law)
            blocks = derived_blocks(
                view, proof, directive.style, partial(self.equation, directive), self.cited, self.principles
            )
        else:
            reason = view.words(law.reason) if directive.with_title else ()
            stated = self.equation(directive, view.pieces(law))
            blocks = [*[Paragraph(reason)] * bool(reason), stated, *limits_of(view, law)]
        title = (Strong((*capitalised(view.words(law.title)), ".")),)
        return list(led_by(title, blocks)) if directive.with_title else blocks
