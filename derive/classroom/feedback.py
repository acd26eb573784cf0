"""What marking leaves in an exam's folder: the marks, the class's slips, and a page for each student."""

from __future__ import annotations

import re

from derive.classroom.answer_table import Typed, say
from derive.classroom.grading import Grades, MarkedProblem, Result
from derive.classroom.manifest import Manifest
from derive.classroom.tables import Cell
from derive.document.tree import Block, Document, Heading, Items, Note, Table
from derive.quantities.digits import text_number
from derive.quantities.units import DEGREE
from derive.text.inline import Inlines, Math, Strong
from derive.text.phrases import Phrase

_LONGEST_QUOTE = 80


def points_text(points: float, language: str) -> str:
    return text_number(f"{points:.2f}".rstrip("0").removesuffix("."), language)


def _number(points: float) -> Cell:
    return round(points) if points == round(points) else round(points, 4)


def marks_rows(grades: Grades) -> list[list[Cell]]:
    """The total, each problem's points, and each answer's status. A student with no row has no mark, rather than 0."""
    count = len(grades.results[0].problems)
    by_problem = (result.problems[place] for place in range(count) for result in grades.results)
    names = list(dict.fromkeys(answer.name for problem in by_problem for answer in problem.answers))
    rows: list[list[Cell]] = [["id", "name", "points", "out_of", *(f"problem_{n + 1}" for n in range(count)), *names]]
    for result in grades.results:
        statuses = {answer.name: answer.mark.status for answer in result.answers}
        cells = [*(_number(each.points) for each in result.problems), *(statuses.get(name, "") for name in names)]
        total = _number(result.points) if result.row else ""
        rows.append(
            [result.id, result.name, total, _number(result.out_of), *(cells if result.row else [""] * len(cells))]
        )
    return rows


def slips_rows(grades: Grades, language: str) -> list[list[Cell]]:
    rows: list[list[Cell]] = [["problem", "slip", "students", "description", "ids"]]
    for slip in grades.slips():
        rows.append([slip.problem, slip.name, len(slip.students), slip.text.text(language), "; ".join(slip.students)])
    return rows


def feedback_document(result: Result, manifest: Manifest, language: str) -> Document:
    total = say("total", points=_score(result.points, result.out_of, language))
    blocks: list[Block] = [Note((Strong(total.inlines(language)),))]
    for number, problem in enumerate(result.problems, 1):
        blocks += _problem_blocks(number, problem, language)
    student = f"{result.name} ({result.id})" if result.name else f"ID {result.id}"
    title = say("feedback_title", title=manifest.title).text(language)
    return Document(title, tuple(blocks), language, student, student, "letter" if manifest.paper == "letter" else "a4")


def _score(points: float, out_of: float, language: str) -> Phrase:
    return say("score", points=points_text(points, language), out_of=points_text(out_of, language))


def _problem_blocks(number: int, problem: MarkedProblem, language: str) -> list[Block]:
    title = say("problem", number=number, title=problem.title).inlines(language)
    header = tuple(say(key).inlines(language) for key in ("asked", "yours", "right", "points"))
    rows = tuple(
        (answer.caption, _quoted(answer.typed), answer.right, (points_text(answer.points, language),))
        for answer in problem.answers
    )
    remarks = tuple(
        ("", (Strong((*answer.caption, ".")), " ", *answer.mark.feedback.inlines(language)))
        for answer in problem.answers
        if answer.mark.is_telling
    )
    heading = Heading(2, title, aside=_score(problem.points, problem.out_of, language).inlines(language))
    return [heading, Table(header, rows, "lllr"), *([Items(remarks)] if remarks else [])]


def _quoted(typed: Typed) -> Inlines:
    """What the student typed, with the unit that a bare number was taken to be in."""
    text = typed.text if len(typed.text) <= _LONGEST_QUOTE else typed.text[:_LONGEST_QUOTE] + "…"
    if typed.unit and re.fullmatch(r"[-+−\d.,eE ]*\d", text):
        return (f"{text}°",) if typed.unit == DEGREE else (f"{text} ", Math(typed.unit.latex))
    return (text or "—",)
