"""Marking what a student typed on a practice page, by the marker of `derive grade`."""

from __future__ import annotations

from collections.abc import Mapping

from derive.classroom.answers.formula_symbols import say as say_of_formulas
from derive.classroom.answers.tolerance import Tolerance
from derive.classroom.answers.tolerance import say as say_of_answers
from derive.classroom.marking.one_problem import Mark, ProblemMarker
from derive.problems.solving import SolvedProblem
from derive.solution.texts import one_line
from derive.text.phrases import Phrase, Words, verbatim
from derive.web.pages import marked_up

say = Words(__file__, "practice.toml")
DECIMAL_MARKS = {"en": ".", "es": ","}

# For each answer that was given: its status, and its feedback as HTML.
PageMarks = dict[str, tuple[str, str]]


def page_marks(solved: SolvedProblem, typed: Mapping[str, str], language: str) -> PageMarks:
    marker = ProblemMarker(solved, Tolerance(), {}, points=1, slips_must_fit_all=True)
    marks: PageMarks = {}
    for name, mark in marker.marks(typed, {}, DECIMAL_MARKS[language]).items():
        if part := solved.open_parts.get(name):
            if typed.get(name) in part.question.lettered:
                marks[name] = option_mark(solved, name, typed[name], language)
        elif mark.status != "blank":
            status = "unreadable" if mark.has_wrong_unit or mark.status == "pending" else mark.status
            marks[name] = status, str(marked_up(_feedback(mark, language).inlines(language)))
    return marks


def option_mark(solved: SolvedProblem, name: str, letter: str, language: str) -> tuple[str, str]:
    """With the author's reason, for the right option too."""
    part = solved.open_parts[name]
    option = part.question.lettered[letter]
    status, why = "correct" if option.right else "wrong", one_line(solved.texts(language).in_solution(option.why, part))
    return status, str(marked_up((*say_of_answers(status).inlines(language), " ", *why)))


def _feedback(mark: Mark, language: str) -> Phrase:
    """Here there are no points to earn, and no teacher to wait for."""
    feedback, fillers = mark.feedback, mark.feedback.fillers
    if mark.status == "follow_through":
        feedback = say("follows" if fillers else "follows_several", **fillers)
    elif mark.status == "pending":
        feedback = say("in_doubt", **fillers)
    if not mark.formula:
        return feedback
    return say_of_formulas("read_as", formula=verbatim(mark.formula.inlines(language)), feedback=feedback)
