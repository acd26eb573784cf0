"""One student's exam paper, and its worked solution, as documents."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from derive.document.tree import (
    FONT_POINTS,
    Aside,
    Blanks,
    Block,
    Document,
    Heading,
    Masthead,
    Paragraph,
    StepGroup,
)
from derive.layout.boxes import box_captions, boxes, room, room_to_answer, say
from derive.layout.solution import solution_blocks
from derive.problems.solving import SolvedProblem
from derive.solution.asking import request_blocks
from derive.solution.asking import say as asking
from derive.solution.data import Convention, convention_blocks
from derive.solution.open_parts import points_text
from derive.solution.parts import OpenPart
from derive.solution.question import PosedPart, PosedProblem
from derive.solution.texts import followed_by, led_by, run_together
from derive.solution.write_up import WriteUp
from derive.text.inline import Emphasis, Inlines, Strong
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class PaperDesign:
    """What every paper of an exam has in common. `tolerance` and `penalty` are the sentences that state them.

    With an `answer_sheet`, which is added after the last problem, the problems have no boxes.
    """

    title: str
    language: str = "en"
    subtitle: str = ""
    instructions: tuple[Block, ...] = ()
    tolerance: Inlines = ()
    paper: Literal["a4", "letter"] = "a4"
    masthead: Masthead | None = None
    header: tuple[Block, ...] = ()
    font_size: float = FONT_POINTS
    answer_sheet: bool = False
    penalty: Inlines = ()

    def document(self, title: str, blocks: Sequence[Block], footer: str, dense: bool) -> Document:
        plain = Document(title, tuple(blocks), self.language, self.subtitle, footer, self.paper)
        return replace(plain, masthead=self.masthead, font_size=self.font_size, dense=dense)


@dataclass(frozen=True)
class PaperProblem:
    """One problem of a paper. `shares` has each answer's points; `tolerance` and `penalty` are empty unless its own.

    Under multiple choice, an answer's `options` take the place of its box, and `explanation` closes the solution.
    `space` is the exam's room for working, which comes before the exercise's.
    """

    solved: SolvedProblem
    posed: PosedProblem
    written: WriteUp
    shares: Mapping[str, float]
    tolerance: Inlines = ()
    options: Mapping[str, Block] = field(default_factory=dict)
    explanation: Sequence[Block] = ()
    space: float | None = None
    penalty: Inlines = ()

    @property
    def has_options(self) -> bool:
        return bool(self.options) or any(part.question.options for part in self.solved.open_parts.values())

    @property
    def points(self) -> float:
        return sum(self.shares.values())


def paper_document(design: PaperDesign, id: str, name: str, tasks: Sequence[PaperProblem]) -> Document:
    language = design.language
    common = _common_conventions([task.posed for task in tasks])
    front = [*followed_by(design.instructions, _rules(design, tasks)), *_stated_once(common, len(tasks), language)]
    blocks = [*_student(id, name, language), *design.header, *([Aside(tuple(front))] if front else [])]
    for number, task in enumerate(tasks, 1):
        body = _ProblemLayout(replace(task, posed=task.posed.without(common)), design.answer_sheet).blocks()
        # The first problem stays under the instructions, even if it must then run on to the next page.
        blocks += [replace(_heading(number, task, len(tasks), language), whole=number > 1), *body]
    return design.document(design.title, blocks, _footer(design, id, name), dense=True)


def solutions_document(design: PaperDesign, id: str, name: str, tasks: Sequence[PaperProblem]) -> Document:
    language = design.language
    blocks: list[Block] = [Paragraph(_named(id, name, language))]
    for number, task in enumerate(tasks, 1):
        blocks.append(_heading(number, task, len(tasks), language))
        blocks += [*solution_blocks(task.written, answers=False), *task.explanation]
    is_brief = any(task.written.is_brief for task in tasks)
    title = say("brief_title" if is_brief else "solution_title", title=design.title).text(language)
    footer = say("solution_footer", footer=_footer(design, id, name)).text(language)
    return design.document(title, blocks, footer, dense=True)


@dataclass(frozen=True)
class _ProblemLayout:
    """Each question is asked once, beside its box if it has one."""

    task: PaperProblem
    has_sheet: bool

    def blocks(self) -> list[Block]:
        solved = self.task.solved
        space = solved.problem.wording.space if self.task.space is None else self.task.space
        data = self.task.posed.data
        remarks = [Paragraph(own) for own in (self.task.tolerance, self.task.penalty * self.task.has_options) if own]
        above = run_together(data.listed, convention_blocks(data.conventions), remarks)
        if solved.problem.has_parts:
            parts = [block for part in self.task.posed.parts for block in self.part(part, part.part.wording.space)]
            return [*data.beside((*self.task.posed.statement, *above)), *parts, *room(space)]
        (only,) = self.task.posed.parts
        text = (*self.task.posed.statement, *above)
        request = self.request(only)
        if only.asks and request and isinstance(request[0], Paragraph) and not data.figures:
            text, request = followed_by(text, request[:1]), request[1:]
        return [*data.beside(text), *request, *self.to_answer(only, space)]

    def part(self, posed: PosedPart, space: float | None) -> list[Block]:
        opening = posed.opening(self.task.posed.language, (*posed.mark, *self.worth(posed)))
        return [*posed.ending_in(opening, self.request(posed)), *self.to_answer(posed, space)]

    def request(self, posed: PosedPart) -> tuple[Block, ...]:
        """What is answered on the sheet is asked for here; boxes and options need at most a word to lead up to them."""
        language = self.task.posed.language
        if self.has_sheet and (asks := [ask for ask in posed.asks if ask.name not in self.task.options]):
            return request_blocks(asks, language)
        if posed.asks and not posed.has_questions:
            return (Paragraph(asking("find_these").inlines(language)),)
        return posed.request

    def worth(self, posed: PosedPart) -> Inlines:
        """A part's points, unless it goes without saying that all the answers count the same."""
        shares, solved = self.task.shares, self.task.solved
        if not (solved.open_parts or any(part.points is not None for part in solved.problem.parts)):
            return ()
        points = _points(sum(shares[name] for name in posed.part.answer_names), self.task.posed.language)
        return (" ", Emphasis(say("worth", points=points).inlines(self.task.posed.language)))

    def to_answer(self, posed: PosedPart, space: float | None) -> list[Block]:
        part, solved, language = posed.part, self.task.solved, self.task.posed.language
        if isinstance(part, OpenPart):
            return room_to_answer(part, space, language)
        named, options = box_captions(solved, self.task.posed), self.task.options
        offered = [StepGroup((Paragraph(named[name]), options[name])) for name in part.answer_names if name in options]
        written = {name: solved.answers[name] for name in part.answer_names if name not in options}
        return [*offered, *([] if self.has_sheet else boxes(written, named, language)), *room(space)]


def _common_conventions(problems: Sequence[PosedProblem]) -> dict[Convention, list[str]]:
    """Those that several problems have, each with the problems or parts that it holds for."""
    places: dict[Convention, list[str]] = {}
    for number, problem in enumerate(problems, 1):
        own = dict.fromkeys(problem.data.conventions, str(number))
        for each in problem.parts:
            own |= dict.fromkeys(each.data.conventions, f"{number}\u00a0({each.part.label})")
        for convention, place in own.items():
            places.setdefault(convention, []).append(place)
    return {convention: numbers for convention, numbers in places.items() if len(numbers) > 1}


def _stated_once(common: Mapping[Convention, list[str]], count: int, language: str) -> list[Block]:
    by_problems: dict[tuple[str, ...], list[Convention]] = {}
    for convention, numbers in common.items():
        by_problems.setdefault(tuple(numbers), []).append(convention)
    everywhere = tuple(str(number) for number in range(1, count + 1))
    return [
        block
        for numbers, conventions in by_problems.items()
        for lead in [say("in_all") if numbers == everywhere else say("in_problems", numbers=list(numbers))]
        for block in led_by((Emphasis(lead.inlines(language)),), convention_blocks(conventions))
    ]


def _footer(design: PaperDesign, id: str, name: str) -> str:
    return " · ".join(filter(None, (design.title, name, say("id_is", id=id).text(design.language))))


def _named(id: str, name: str, language: str) -> Inlines:
    identity = (Strong(say("id").inlines(language)), " ", id)
    return (Strong(say("name").inlines(language)), " ", name, "  ·  ", *identity) if name else identity


def _student(id: str, name: str, language: str) -> list[Block]:
    """A paper that is not made out to anyone has a box for the name."""
    if name:
        return [Paragraph(_named(id, name, language))]
    return [Blanks((((Strong(say("name").inlines(language)),), _named(id, "", language)),), wide=True)]


def _rules(design: PaperDesign, tasks: Sequence[PaperProblem]) -> tuple[Block, ...]:
    """How to answer the kinds of question that this paper has."""
    language = design.language
    written = [answer for task in tasks for name, answer in task.solved.answers.items() if name not in task.options]
    boxed = [answer for answer in written if not answer.formula]
    has_options = any(task.has_options for task in tasks)
    points = _points(sum(task.points for task in tasks), language)
    phrases = [say("many_problems", count=len(tasks), points=points)] if len(tasks) > 1 else []
    phrases += [say("use_sheet" if design.answer_sheet else "use_boxes")] if boxed else []
    if any(isinstance(answer.si, tuple) for answer in boxed):
        phrases += [say("lists_on_sheet" if design.answer_sheet else "lists")]
    sentences = [phrase.inlines(language) for phrase in phrases] + [design.tolerance] * bool(boxed)
    if len(boxed) < len(written):
        sentences += [say("formulas_on_sheet" if design.answer_sheet else "formulas").inlines(language)]
    sentences += [
        say("choose_on_sheet" if design.answer_sheet else "choose_one").inlines(language),
        design.penalty,
    ] * has_options
    return run_together([Paragraph(sentence) for sentence in sentences if sentence])


def _points(points: float, language: str) -> Phrase:
    number = points_text(points, language)
    return say("one_point") if number == "1" else say("points", number=number)


def _heading(number: int, task: PaperProblem, count: int, language: str) -> Heading:
    solved = task.solved
    if count == 1:
        title = solved.title
    elif solved.problem.title or solved.parts:
        title = say("problem", number=number, title=solved.title)
    else:
        title = say("untitled_problem", number=number)
    return Heading(2, title.inlines(language), f"problem-{number}", _points(task.points, language).inlines(language))
