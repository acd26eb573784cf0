"""A problem book as a document: chapters of theory, examples and problems, and at the back answers and solutions."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from derive.chapters.citing import laws_by_name, with_citations
from derive.chapters.contents import Key, ModelTheory, contents_of
from derive.chapters.notation import CourseNotation
from derive.chapters.numbering import Numbered, numbers_of
from derive.chapters.setting import SetSection, set_theory
from derive.document.tree import Block, Contents, Document, Heading, Paragraph, Table
from derive.layout.definitions import chapter_definitions
from derive.layout.solution import solution_blocks
from derive.models.model import Model
from derive.problems.solving import SolvedProblem
from derive.problems.wording import FixedText
from derive.solution.parts import Detail
from derive.solution.write_up import WriteUp
from derive.text.inline import CrossReference, Emphasis, Inlines, Math, Strong, capitalised, source
from derive.text.phrases import Phrase, Words

say = Words(__file__, "book.toml")
_GAP = "\u2003"


@dataclass(frozen=True)
class Cover:
    """What concerns the book as a whole."""

    title: Phrase
    subtitle: Phrase | None = None
    imprint: tuple[Phrase, ...] = ()
    preface: FixedText = field(default_factory=FixedText)
    paper: Literal["a4", "letter"] = "a4"
    symbols: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    names: Mapping[str, Phrase] = field(default_factory=dict)

    @property
    def notation(self) -> CourseNotation:
        return CourseNotation(self.symbols, self.units, self.names)


@dataclass(frozen=True)
class Chapter:
    """Without an `introduction` of the book's own, it opens with its topic's."""

    title: Phrase
    introduction: FixedText
    theory: tuple[ModelTheory, ...]
    examples: tuple[SolvedProblem, ...]
    problems: tuple[SolvedProblem, ...]


def book_document(
    cover: Cover,
    chapters: Sequence[Chapter],
    language: str,
    seed: int | str,
    without: Collection[str] = (),
    detail: Detail = "full",
) -> Document:
    """`without` may name the `answers` and the `solutions` at the back."""
    writer = _BookLayout(
        cover, language, tuple(each for each in ("answers", "solutions") if each not in without), detail
    )
    numbered = list(enumerate(chapters, 1))
    blocks = [Contents(say("contents").text(language)), *writer.preface(chapters, seed)]
    for number, chapter in numbered:
        blocks += writer.chapter(number, chapter)
    blocks += writer.back([(number, chapter) for number, chapter in numbered if chapter.problems])
    title, subtitle = cover.title.text(language), cover.subtitle.text(language) if cover.subtitle else ""
    imprint = tuple(line.text(language) for line in cover.imprint)
    return Document(title, tuple(blocks), language, subtitle, title, cover.paper, book=True, imprint=imprint)


@dataclass
class _BookLayout:
    """`at_back` has what the book ends with. `numbers` has the theory so far, none of which is told twice."""

    cover: Cover
    language: str
    at_back: tuple[str, ...]
    detail: Detail
    numbers: dict[Key, Numbered] = field(default_factory=dict)

    def words(self, key: str, **fillers: object) -> Inlines:
        return say(key, **fillers).inlines(self.language)

    def titled(self, number: object, title: Phrase) -> Inlines:
        return (f"{number}{_GAP}", *title.inlines(self.language))

    def preface(self, chapters: Sequence[Chapter], seed: int | str) -> list[Block]:
        keys = ["on_theory"] * any(chapter.theory for chapter in chapters)
        keys += ["_".join(("on", *self.at_back))] * any(chapter.problems and self.at_back for chapter in chapters)
        keys += ["on_numbers", "on_seed"] * any(chapter.problems or chapter.examples for chapter in chapters)
        notes = [Paragraph(self.words(key, seed=str(seed))) for key in keys]
        own = self.cover.preface.blocks(self.language)
        # derive's few notes alone are not worth a page, and follow the contents.
        return [Heading(1 if own else 2, self.words("preface"), "preface", listed=bool(own)), *own, *notes]

    def chapter(self, number: int, chapter: Chapter) -> list[Block]:
        contents = contents_of(chapter.theory, self.language, self.numbers)
        self.numbers |= numbers_of(contents, number)
        sections = set_theory(contents, self.numbers, self.language, self.cover.notation)
        topics_own = [block for section in sections if not section.title for block in section.blocks]
        sections = [section for section in sections if section.title]
        defined = _defined_by(chapter.theory)
        undefined = [each for each in (*chapter.examples, *chapter.problems) if not defined >= set(each.all_models)]
        definitions = chapter_definitions(undefined, self.language)
        for key, write, solved in (
            ("examples", self.example, chapter.examples),
            ("problems", self.problem, chapter.problems),
        ):
            if written := [block for place, each in enumerate(solved, 1) for block in write(f"{number}.{place}", each)]:
                sections.append(SetSection(self.words(key), (*definitions, *written)))
                definitions = ()
        blocks: list[Block] = [Heading(1, self.titled(number, chapter.title), f"chapter-{number}")]
        blocks += chapter.introduction.blocks(self.language)
        # What has a number may be cited, so an introduction that holds any cannot give way to the book's.
        is_cited = any(each.script.directives for each in contents.sections if not each.script.title)
        blocks += topics_own if is_cited or not chapter.introduction.text else []
        for place, section in enumerate(sections, 1):
            title = (f"{number}.{place}{_GAP}", *section.title)
            blocks += [Heading(2, title, f"section-{number}-{place}"), *section.blocks]
        return blocks

    def worked(self, written: WriteUp, solved: SolvedProblem) -> list[Block]:
        return solution_blocks(with_citations(written, laws_by_name(solved.all_models, self.numbers)), answers=False)

    def heading(self, kind: str, number: str, solved: SolvedProblem, *links: CrossReference) -> Heading:
        """That of an example, a problem or a solution."""
        title = self.titled(say(kind, number=number).text(self.language), solved.title)
        aside = tuple(item for link in links for item in (" · ", link))[1:]
        return Heading(2, title, _anchor(kind, number), aside, listed=False)

    def example(self, number: str, solved: SolvedProblem) -> list[Block]:
        return [
            self.heading("example", number, solved),
            *solved.question(self.language, definitions=False, compact=True),
            Heading(3, (Emphasis(self.words("worked")),)),
            *self.worked(solved.write_up(self.language, restated=False), solved),
        ]

    def problem(self, number: str, solved: SolvedProblem) -> list[Block]:
        answer = CrossReference(_anchor("answers", number.partition(".")[0]), self.words("to_answer"), paged=True)
        solution = CrossReference(_anchor("solution", number), self.words("to_solution"), paged=True)
        links = [link for key, link in (("answers", answer), ("solutions", solution)) if key in self.at_back]
        return [
            self.heading("problem", number, solved, *links),
            *solved.question(self.language, definitions=False, compact=True),
        ]

    def back(self, chapters: Sequence[tuple[int, Chapter]]) -> list[Block]:
        if not (chapters and self.at_back):
            return []
        answers: list[Block] = [Heading(1, self.words("answers"), "answers")]
        solutions: list[Block] = [Heading(1, self.words("solutions"), "solutions")]
        for number, chapter in chapters:
            title = self.words("of_chapter", number=number, title=chapter.title)
            answers.append(Heading(2, title, _anchor("answers", str(number)), listed=False))
            solutions.append(Heading(2, title, _anchor("solutions", str(number))))
            rows = []
            for place, solved in enumerate(chapter.problems, 1):
                written = solved.write_up(self.language, detail=self.detail, restated=False)
                rows += self.answer(f"{number}.{place}", written)
                solutions += self.solution(f"{number}.{place}", solved, written)
            answers.append(Table((), tuple(rows), "llr"[: len(rows[0])]))
        return answers * ("answers" in self.at_back) + solutions * ("solutions" in self.at_back)

    def answer(self, number: str, written: WriteUp) -> list[tuple[Inlines, ...]]:
        """One row; or one to each answer if several are fractions, which would touch on adjacent lines."""
        items: list[Inlines] = []
        last = ""
        for name, letter in written.letters.items():
            if answer := written.answers.get(name):
                value = answer.stated(self.language)
                # A word under a letter of its own answers that question, and needs no label.
                is_plain = isinstance(answer.si, (bool, str)) and list(written.letters.values()).count(letter) == 1
                if not is_plain and not (answer.symbol and isinstance(value[0], Math)):
                    value = (*capitalised(answer.label.inlines(self.language)), ": ", *value)
            else:
                value = (
                    self.words("option", letter=written.chosen[name]) if name in written.chosen else self.words("open")
                )
            items.append((f"({letter})\u00a0", *value) if letter != last else value)
            last = letter
        if not (written.answers or written.chosen):
            items = [self.words("open")]
        problem = CrossReference(_anchor("problem", number), (Strong((number,)),))
        solution = CrossReference(_anchor("solution", number), self.words("to_solution"), paged=True)
        if sum(r"\dfrac" in source(item) for item in items) < 2:
            items = [tuple(each for item in items for each in ("; ", *item))[1:]]
        rows: list[tuple[Inlines, ...]] = [((problem,), items[0], (solution,)), *(((), item, ()) for item in items[1:])]
        return rows if "solutions" in self.at_back else [row[:2] for row in rows]

    def solution(self, number: str, solved: SolvedProblem, written: WriteUp) -> list[Block]:
        """It restates the data under their symbols, but neither the statement nor the question's figures."""
        return [
            self.heading(
                "solution", number, solved, CrossReference(_anchor("problem", number), self.words("to_problem"), True)
            ),
            *self.worked(written, solved),
        ]


def _defined_by(theories: Sequence[ModelTheory]) -> set[Model]:
    """The models whose definitions are given in the words of a chapter that is printed whole."""
    told = {theory.model for theory in theories}
    folders = (each.folder for each in theories if each.folder and each.folder.settings.get("gives_definitions"))
    return {model for folder in folders if told >= set(folder.models) for model in folder.models}


def _anchor(kind: str, number: str) -> str:
    return f"{kind}-{number.replace('.', '-')}"
