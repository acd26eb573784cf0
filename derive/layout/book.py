"""A problem book as a document: chapters of theory, examples and problems, and at the back answers and solutions."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from derive.document.tree import Block, Contents, Document, Figure, Heading, Paragraph, Picture, Table
from derive.layout.derivations import symbol_table, theory_blocks
from derive.layout.solution import solution_blocks
from derive.models.model import Model
from derive.problems.solving import SolvedProblem
from derive.problems.wording import FixedText
from derive.relations.law import Law
from derive.solution.write_up import WriteUp
from derive.text.inline import CrossReference, Emphasis, Inlines, Math, Strong, capitalised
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


@dataclass(frozen=True)
class Theory:
    """A model whose laws are derived. The first figure of each of `illustrations` shows what they are about."""

    model: Model
    introduction: FixedText = field(default_factory=FixedText)
    illustrations: tuple[SolvedProblem, ...] = ()

    def opening(self, language: str) -> list[Block]:
        blocks = list(self.introduction.blocks(language))
        for solved in self.illustrations:
            written = solved.write_up(language)
            shown = (*written.opening, *(block for step in written.steps for block in step.blocks))
            blocks += [block for block in shown if isinstance(block, (Figure, Picture))][:1]
        return blocks


@dataclass(frozen=True)
class Chapter:
    title: Phrase
    introduction: FixedText
    theory: tuple[Theory, ...]
    examples: tuple[SolvedProblem, ...]
    problems: tuple[SolvedProblem, ...]


def book_document(
    cover: Cover, chapters: Sequence[Chapter], language: str, seed: int | str, without: Collection[str] = ()
) -> Document:
    """`without` may name the `answers` and the `solutions` at the back."""
    writer = _BookLayout(cover, language, tuple(each for each in ("answers", "solutions") if each not in without))
    numbered = list(enumerate(chapters, 1))
    blocks = [Contents(say("contents").text(language)), *writer.preface(chapters, seed)]
    for number, chapter in numbered:
        blocks += writer.chapter(number, chapter)
    blocks += writer.back([(number, chapter) for number, chapter in numbered if chapter.problems])
    blocks += writer.symbols(numbered)
    title, subtitle = cover.title.text(language), cover.subtitle.text(language) if cover.subtitle else ""
    imprint = tuple(line.text(language) for line in cover.imprint)
    return Document(title, tuple(blocks), language, subtitle, title, cover.paper, book=True, imprint=imprint)


@dataclass
class _BookLayout:
    """`at_back` has what the book ends with. `told` has the laws derived so far; none is derived twice."""

    cover: Cover
    language: str
    at_back: tuple[str, ...]
    told: set[Law] = field(default_factory=set)

    def words(self, key: str, **fillers: object) -> Inlines:
        return say(key, **fillers).inlines(self.language)

    def titled(self, number: object, title: Phrase) -> Inlines:
        return (f"{number}{_GAP}", *title.inlines(self.language))

    def preface(self, chapters: Sequence[Chapter], seed: int | str) -> list[Block]:
        keys = ["on_theory"] * any(chapter.theory for chapter in chapters)
        keys += ["_".join(("on", *self.at_back))] * any(chapter.problems and self.at_back for chapter in chapters)
        keys += ["on_numbers", "on_seed"] * any(chapter.problems or chapter.examples for chapter in chapters)
        notes = [Paragraph(self.words(key, seed=str(seed))) for key in keys]
        return [Heading(1, self.words("preface"), "preface"), *self.cover.preface.blocks(self.language), *notes]

    def chapter(self, number: int, chapter: Chapter) -> list[Block]:
        sections = [(each.model.title, self.theory(each, chapter.theory)) for each in chapter.theory]
        for key, write, solved in (
            ("examples", self.example, chapter.examples),
            ("problems", self.problem, chapter.problems),
        ):
            written = [block for place, each in enumerate(solved, 1) for block in write(f"{number}.{place}", each)]
            sections.append((say(key), written))
        blocks: list[Block] = [Heading(1, self.titled(number, chapter.title), f"chapter-{number}")]
        blocks += chapter.introduction.blocks(self.language)
        for place, (title, body) in enumerate((section for section in sections if section[1]), 1):
            blocks += [Heading(2, self.titled(f"{number}.{place}", title), f"section-{number}-{place}"), *body]
        return blocks

    def theory(self, theory: Theory, chapter: Sequence[Theory]) -> list[Block]:
        """A model that takes in the whole of another leaves that one's laws to its own section."""
        cover, model = self.cover, theory.model
        left = {law for each in chapter if set(each.model.laws) < set(model.laws) for law in each.model.laws}
        own = [law for law in model.laws if law.in_theory and law not in left]
        laws = theory_blocks(model, self.language, own, self.told, cover.symbols, names=cover.names)
        return theory.opening(self.language) + laws

    def heading(self, kind: str, number: str, solved: SolvedProblem, *links: CrossReference) -> Heading:
        """That of an example, a problem or a solution."""
        title = self.titled(say(kind, number=number).text(self.language), solved.title)
        aside = tuple(item for link in links for item in (" · ", link))[1:]
        return Heading(2, title, _anchor(kind, number), aside, listed=False)

    def example(self, number: str, solved: SolvedProblem) -> list[Block]:
        return [
            self.heading("example", number, solved),
            *solved.question(self.language),
            Heading(3, (Emphasis(self.words("worked")),)),
            *solution_blocks(solved.write_up(self.language), opening=False),
        ]

    def problem(self, number: str, solved: SolvedProblem) -> list[Block]:
        answer = CrossReference(_anchor("answers", number.partition(".")[0]), self.words("to_answer"), paged=True)
        solution = CrossReference(_anchor("solution", number), self.words("to_solution"), paged=True)
        links = [link for key, link in (("answers", answer), ("solutions", solution)) if key in self.at_back]
        return [self.heading("problem", number, solved, *links), *solved.question(self.language)]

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
                written = solved.write_up(self.language)
                rows.append(self.answer(f"{number}.{place}", written))
                solutions += self.solution(f"{number}.{place}", solved, written)
            answers.append(Table((), tuple(rows), "llr"[: len(rows[0])]))
        return answers * ("answers" in self.at_back) + solutions * ("solutions" in self.at_back)

    def answer(self, number: str, written: WriteUp) -> tuple[Inlines, ...]:
        items: list[Inlines] = []
        last = ""
        for name, letter in written.letters.items():
            if answer := written.answers.get(name):
                value = answer.stated(self.language)
                if not (answer.symbol and isinstance(value[0], Math)):
                    value = (*capitalised(answer.label.inlines(self.language)), ": ", *value)
            else:
                value = (
                    self.words("option", letter=written.chosen[name]) if name in written.chosen else self.words("open")
                )
            items.append((f"({letter})\u00a0", *value) if letter != last else value)
            last = letter
        problem = CrossReference(_anchor("problem", number), (Strong((number,)),))
        solution = CrossReference(_anchor("solution", number), self.words("to_solution"), paged=True)
        cells = (problem,), tuple(each for item in items for each in ("; ", *item))[1:]
        return (*cells, (solution,)) if "solutions" in self.at_back else cells

    def solution(self, number: str, solved: SolvedProblem, written: WriteUp) -> list[Block]:
        """It restates the data under their symbols, but neither the statement nor the question's figures."""
        return [
            self.heading(
                "solution", number, solved, CrossReference(_anchor("problem", number), self.words("to_problem"), True)
            ),
            *(block for block in written.data if not isinstance(block, (Figure, Picture))),
            *solution_blocks(written, opening=False, answers=False),
        ]

    def symbols(self, chapters: Sequence[tuple[int, Chapter]]) -> list[Block]:
        """A table for each chapter, since each field has its own use for a letter."""
        blocks: list[Block] = []
        for number, chapter in chapters:
            used = (model for solved in (*chapter.examples, *chapter.problems) for model in solved.all_models)
            models = list({model.name: model for model in (*(each.model for each in chapter.theory), *used)}.values())
            table = symbol_table(models, self.language, self.cover.symbols, self.cover.units, self.cover.names)
            title = self.words("of_chapter", number=number, title=chapter.title)
            blocks += [Heading(2, title, listed=False), table] if table.rows else []
        return [Heading(1, self.words("symbols"), "symbols"), *blocks] if blocks else []


def _anchor(kind: str, number: str) -> str:
    return f"{kind}-{number.replace('.', '-')}"
