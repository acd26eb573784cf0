"""A worked solution as a document: data, steps under their letters, warnings, and a table of answers."""

from __future__ import annotations

from derive.document.tree import Block, Document, Heading, Note, StepGroup, Table
from derive.problems.solving import SolvedProblem
from derive.solution.parts import Detail
from derive.solution.write_up import WriteUp
from derive.text.inline import Inlines, Strong, capitalised
from derive.text.phrases import Words

say = Words(__file__)


def answers_table(written: WriteUp) -> Table:
    rows: list[tuple[Inlines, ...]] = []
    last = ""
    language = written.language
    for name, mark in written.letters.items():
        if answer := written.answers.get(name):
            row = capitalised(answer.label.inlines(language)), answer.stated(language)
        elif name in written.chosen:
            row = say("right_option").inlines(language), (written.chosen[name],)
        else:
            continue
        rows.append(((f"({mark})",) if mark != last else (), *row))
        last = mark
    return Table((), tuple(rows), "lll") if last else Table((), tuple(row[1:] for row in rows), "ll")


def solution_blocks(written: WriteUp, opening: bool = True, answers: bool = True) -> list[Block]:
    """Its headings are of level 3, so that it can stand under a problem's heading."""
    language = written.language
    blocks = list(written.opening) if opening else []
    blocks += [written.sweep.opening()] if written.sweep else []
    for section in written.sections:
        blocks += [Heading(3, section.heading)] if section.heading else []
        blocks += (StepGroup(step.blocks) for step in section.steps)
    blocks += (Note((Strong(say("warning").inlines(language)), " ", *warning)) for warning in written.warnings)
    if written.tabled:
        blocks += [Heading(3, say("answers").inlines(language)), *written.tabled]
    elif answers and not written.is_brief and (written.answers or len(written.chosen) > 1):
        blocks += [Heading(3, say("answers").inlines(language)), answers_table(written)]
    return [*blocks, *written.remark]


def note_blocks(solved: SolvedProblem, language: str) -> list[Block]:
    """For whoever posed the problem; an exam or a book has none."""
    return [Note((Strong(say("note").inlines(language)), " ", *note)) for note in solved.notes(language)]


def solution_document(solved: SolvedProblem, language: str, figures: bool = True, detail: Detail = "full") -> Document:
    blocks = [*solution_blocks(solved.write_up(language, figures, detail=detail)), *note_blocks(solved, language)]
    return Document(solved.title.text(language), tuple(blocks), language)
