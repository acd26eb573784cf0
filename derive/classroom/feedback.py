"""The page that tells a student how their paper was marked."""

from __future__ import annotations

import re

from derive.classroom.answer_table import Typed, say
from derive.classroom.manifest import Manifest
from derive.classroom.marked import MarkedProblem, Result
from derive.document.tree import Block, Document, Heading, Items, Note, Table
from derive.quantities.digits import text_number
from derive.quantities.units import DEGREE
from derive.text.inline import Inlines, Math, Strong
from derive.text.phrases import Phrase

_LONGEST_QUOTE = 80


def points_text(points: float, language: str) -> str:
    return text_number(f"{points:.2f}".rstrip("0").removesuffix("."), language)


def feedback_document(result: Result, manifest: Manifest, language: str) -> Document:
    total = say("total", points=_score(result.points, result.out_of, language)) if result.is_final else say("no_total")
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
        (
            answer.caption,
            _quoted(answer.typed),
            answer.right,
            ("" if answer.is_pending else points_text(answer.points, language),),
        )
        for answer in problem.answers
    )
    remarks = tuple(
        ("", (Strong((*answer.caption, ".")), " ", *answer.feedback.inlines(language)))
        for answer in problem.answers
        if answer.is_telling
    )
    heading = Heading(2, title, aside=_score(problem.points, problem.out_of, language).inlines(language))
    return [heading, Table(header, rows, "lllr"), *([Items(remarks)] if remarks else [])]


def _quoted(typed: Typed) -> Inlines:
    """What the student typed, with the unit that a bare number was taken to be in."""
    text = typed.text if len(typed.text) <= _LONGEST_QUOTE else typed.text[:_LONGEST_QUOTE] + "…"
    if typed.unit and re.fullmatch(r"[-+−\d.,eE ]*\d", text):
        return (f"{text}°",) if typed.unit == DEGREE else (f"{text} ", Math(typed.unit.latex))
    return (text or "—",)
