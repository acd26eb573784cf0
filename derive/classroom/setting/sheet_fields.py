"""What a student's answer sheet must hold: a field for each answer of their paper."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from string import ascii_uppercase

from derive.classroom.exams.answer_sheets import say
from derive.classroom.exams.manifest import Paper, RecordedProblem
from derive.layout.boxes import captions, formula_caption
from derive.problems.points import shares
from derive.problems.solving import SolvedProblem
from derive.quantities.units import DEGREE
from derive.scanning.fields import SheetField
from derive.solution.answer import ComputedAnswer, worded
from derive.solution.open_parts import points_text
from derive.text.inline import Math


def fields_of(paper: Paper, solved: Sequence[SolvedProblem], language: str) -> tuple[SheetField, ...]:
    problems = enumerate(zip(paper.problems, solved, strict=True), 1)
    return tuple(field for number, (entry, own) in problems for field in _fields(number, entry, own, language))


def _fields(number: int, entry: RecordedProblem, solved: SolvedProblem, language: str) -> Iterator[SheetField]:
    named, points = captions(solved, language), shares(solved, entry.points)
    for name in solved.answer_names:
        field = SheetField(f"{number}.{name}", named[name], problem=str(number))
        part = solved.open_parts.get(name)
        if options := part.question.options if part else entry.choices.get(name):
            letters = ascii_uppercase[: len(options)]
            yield replace(field, kind="bubbles", options=tuple((letter, (letter,)) for letter in letters))
        elif part:
            out_of = say("out_of", points=points_text(points[name], language)).inlines(language)
            label = say("for_the_marker", label=field.label).inlines(language)
            yield replace(field, kind="points", label=label, unit=out_of)
        elif formula := solved.answers[name].formula:
            label = formula_caption(field.label, formula, language)
            yield replace(field, kind="formula", label=label, count=len(formula.trees))
        else:
            yield _computed(field, solved.answers[name], language)


def _computed(field: SheetField, answer: ComputedAnswer, language: str) -> SheetField:
    value = answer.si
    if isinstance(value, bool):
        words = tuple((str(each).lower(), worded(each, answer.options, language)) for each in (True, False))
        return replace(field, kind="bubbles", options=words)
    if isinstance(value, str):
        words = tuple((each, worded(each, answer.options, language)) for each in answer.options)
        return replace(field, kind="bubbles", options=words) if value in answer.options and words[1:] else field
    field = replace(field, unit=("°",) if answer.unit == DEGREE else (Math(answer.unit.latex),) if answer.unit else ())
    if isinstance(value, complex):
        return replace(field, kind="phasor", label=say("size_and_angle", label=field.label).inlines(language))
    return replace(field, kind="list", count=max(1, len(value))) if isinstance(value, tuple) else field
