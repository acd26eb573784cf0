"""One student's exam paper, and its worked solution, as documents."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Literal

from derive.document.tree import Blanks, Block, Document, Heading, Items, Note, Paragraph
from derive.layout.solution import solution_blocks
from derive.problems.solving import Solved
from derive.quantities.digits import text_number
from derive.quantities.units import DEGREE
from derive.solution.answer import Answer, worded
from derive.solution.question import letter
from derive.solution.write_up import WriteUp
from derive.text.inline import Inlines, Math, Strong, capitalised
from derive.text.phrases import Phrase, Words, joined

say = Words(__file__, "paper.toml")


@dataclass(frozen=True)
class Cover:
    """What every paper of an exam has in common. `tolerance` is the sentence that states it."""

    title: str
    language: str = "en"
    subtitle: str = ""
    instructions: Inlines = ()
    tolerance: Inlines = ()
    paper: Literal["a4", "letter"] = "a4"


@dataclass(frozen=True)
class Task:
    """One problem of a paper. `shares` has each answer's points, and `tolerance` is empty unless it is its own.

    Under multiple choice, `options` take the place of the boxes and `explanation` closes the solution.
    """

    solved: Solved
    question: tuple[Block, ...]
    written: WriteUp
    shares: Mapping[str, float]
    tolerance: Inlines = ()
    options: Sequence[Block] = ()
    explanation: Sequence[Block] = ()

    @property
    def points(self) -> float:
        return sum(self.shares.values())


def paper_document(cover: Cover, id: str, name: str, tasks: Sequence[Task]) -> Document:
    language = cover.language
    blocks = [*_student(id, name, language), Note(_instructions(cover, tasks))]
    for number, task in enumerate(tasks, 1):
        question = task.question
        # The boxes or options stand in for a closing list of what to find, which they would repeat word for word.
        if not task.solved.problem.has_parts and isinstance(question[-1], Items):
            question = question[: -2 if task.options else -1]
        remarks = _sentences(_part_points(task, language), task.tolerance)
        blocks += [
            # The first problem stays under the instructions, even if it must then run on to the next page.
            replace(_heading(number, task, len(tasks), language), whole=number > 1),
            *question,
            *(task.options or _boxes(task.solved, language)),
        ]
        blocks += [Paragraph(remarks)] if remarks else []
    return Document(cover.title, tuple(blocks), language, cover.subtitle, _footer(cover, id, name), cover.paper)


def solutions_document(cover: Cover, id: str, name: str, tasks: Sequence[Task]) -> Document:
    language = cover.language
    blocks: list[Block] = [Paragraph(_named(id, name, language))]
    for number, task in enumerate(tasks, 1):
        blocks.append(_heading(number, task, len(tasks), language))
        blocks += [*solution_blocks(task.written), *task.explanation]
    title = say("solution_title", title=cover.title).text(language)
    footer = say("solution_footer", footer=_footer(cover, id, name)).text(language)
    return Document(title, tuple(blocks), language, cover.subtitle, footer, cover.paper)


def captions(solved: Solved, language: str) -> dict[str, Inlines]:
    """Each answer as the question names it: its letter, name and symbol."""
    result = {}
    for part in solved.parts:
        for place, name in enumerate(part.sheet.asked):
            mark = part.label or (letter(place) if len(part.sheet.asked) > 1 else "")
            answer = solved.answers[part.answer_name(name)]
            result[part.answer_name(name)] = (
                *((f"({mark}) ",) if mark else ()),
                *capitalised(answer.label.inlines(language)),
                *((",\u00a0", Math(answer.symbol)) if answer.symbol else ()),
            )
    return result


def _footer(cover: Cover, id: str, name: str) -> str:
    return " · ".join(filter(None, (cover.title, name, say("id_is", id=id).text(cover.language))))


def _named(id: str, name: str, language: str) -> Inlines:
    identity = (Strong(say("id").inlines(language)), " ", id)
    return (Strong(say("name").inlines(language)), " ", name, "  ·  ", *identity) if name else identity


def _student(id: str, name: str, language: str) -> list[Block]:
    """A paper that is not made out to anyone has a box for the name."""
    if name:
        return [Paragraph(_named(id, name, language))]
    return [Blanks((((Strong(say("name").inlines(language)),), _named(id, "", language)),), wide=True)]


def _instructions(cover: Cover, tasks: Sequence[Task]) -> Inlines:
    points = _points(sum(task.points for task in tasks), cover.language)
    boxed = [answer for task in tasks if not task.options for answer in task.solved.answers.values()]
    phrases = [say("many_problems", count=len(tasks), points=points)] if len(tasks) > 1 else []
    phrases += [say("use_boxes")] if boxed else []
    phrases += [say("lists")] if any(isinstance(answer.si, tuple) for answer in boxed) else []
    return _sentences(cover.instructions, *(phrase.inlines(cover.language) for phrase in phrases), cover.tolerance)


def _sentences(*sentences: Inlines) -> Inlines:
    return tuple(item for sentence in sentences if sentence for item in (" ", *sentence))[1:]


def _points(points: float, language: str) -> Phrase:
    number = text_number(f"{points:.2f}".rstrip("0").rstrip("."), language)
    return say("one_point") if number == "1" else say("points", number=number)


def _heading(number: int, task: Task, count: int, language: str) -> Heading:
    title = task.solved.title
    content = (say("problem", number=number, title=title) if count > 1 else title).inlines(language)
    return Heading(2, content, f"problem-{number}", _points(task.points, language).inlines(language))


def _part_points(task: Task, language: str) -> Inlines:
    """What each part is worth, where the answers do not all count the same."""
    if max(task.shares.values()) - min(task.shares.values()) < 1e-9:
        return ()
    worth = [
        say("worth", label=part.label, points=_points(total, language))
        for part in task.solved.parts
        for total in [sum(task.shares[part.answer_name(name)] for name in part.sheet.asked)]
    ]
    return say("parts_are_worth", parts=worth).inlines(language)


def _boxes(solved: Solved, language: str) -> list[Blanks]:
    """In the order asked. The box for a list fills the line, and so do the two for a phasor."""
    named = captions(solved, language)
    runs = groupby(
        solved.answers.items(), key=lambda item: (isinstance(item[1].si, tuple), isinstance(item[1].si, complex))
    )
    return [
        Blanks(tuple(box for name, answer in run for box in _for(answer, named[name], language)), is_list, is_phasor)
        for (is_list, is_phasor), run in runs
    ]


def _for(answer: Answer, caption: Inlines, language: str) -> list[tuple[Inlines, Inlines]]:
    """A phasor has a box for its size and one for its angle. A verdict names the words to choose from."""
    if isinstance(answer.si, (bool, str)):
        values: list[bool | str] = [True, False] if isinstance(answer.si, bool) else list(answer.options)
        words = joined([worded(value, answer.options, language) for value in values], language, "or")
        return [((*caption, " (", *words, ")") if len(values) > 1 else caption, ())]
    degrees = say("degrees").inlines(language)
    unit = degrees if answer.unit == DEGREE else (Math(answer.unit.latex),) if answer.unit else ()
    if isinstance(answer.si, complex):
        return [(caption, unit), (say("at_angle").inlines(language), degrees)]
    return [(caption, unit)]
