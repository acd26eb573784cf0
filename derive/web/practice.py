"""The page on which a student tries a problem: the question, boxes that mark themselves, and a solution in steps."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from markupsafe import Markup

from derive.chapters.citing import with_citations
from derive.chapters.contents import ModelTheory
from derive.classroom.answers.tolerance import Tolerance
from derive.classroom.marking.open_questions import in_a_line
from derive.document.tree import Block, Heading, Paragraph, StepGroup
from derive.layout.boxes import captions, formula_caption
from derive.layout.solution import solution_blocks
from derive.problems.solving import SolvedProblem
from derive.solution.answer import ComputedAnswer, worded
from derive.solution.hints import hints
from derive.solution.open_parts import answer_blocks, rubric_blocks
from derive.solution.write_up import WriteUp
from derive.text.inline import Math, capitalised
from derive.web.bands import marking_key, verdict_cell, verdicts
from derive.web.pages import PageFrame, marked_up
from derive.web.practice_marks import say
from derive.writers.plain import plain_text


@dataclass(frozen=True)
class AnswerInput:
    """Where one answer is given. `kind` is `number`, `phasor`, `list`, `verdict`, `formula`, or an author's `options`.

    `options` has the words of each under what is sent for it.
    One that is `open` has no box, and its `model` is what the student compares their own answer with.
    """

    name: str
    letter: str
    label: Markup
    symbol: Markup
    unit: str
    kind: str
    options: Mapping[str, str]
    model: Markup = field(default_factory=Markup)


def practice_page(
    frame: PageFrame,
    solved: SolvedProblem,
    title: str,
    theory: Sequence[ModelTheory],
    *,
    marks: str = "",
    exercise: str = "",
    number: int = 0,
    sets: int = 0,
    other_numbers: str = "",
    own_numbers: str = "",
    with_solution: bool = True,
) -> str:
    """The steps and the hints link to the laws in `theory`. Answers are marked at the address `marks`, or else by
    the page itself. `number` says which set of numbers this is, and `sets` how many there are, if they come to an end.
    """
    language, laws = frame.language, frame.laws(theory)
    written = solved.write_up(language, restated=False)
    steps = solution_blocks(with_citations(written, laws), opening=False) if with_solution else []
    blanks = [each for each in _blanks(frame, solved, written, bool(marks)) if with_solution or each.kind != "open"]
    numeric = [answer for answer in solved.answers.values() if not answer.formula]
    links = {name: law.bare_link for name, law in laws.items()}

    def words(key: str, **fillers: Any) -> str:
        return say(key, **fillers).text(language)

    return frame.page(
        "practice",
        title,
        words=words,
        marks=marks,
        exercise=exercise,
        number=number,
        sets=sets,
        digest=_digest(solved),
        other_numbers=other_numbers,
        own_numbers=own_numbers,
        theory={each.model.name: each.model.title.text(language) for each in theory},
        question=frame.blocks(solved.question(language)),
        blanks=blanks,
        hints={
            name: list(map(frame.blocks, own))
            for part in (solved.parts if with_solution else ())
            for name, own in hints(part, language, links).items()
        },
        checked=sum(blank.kind != "open" for blank in blanks),
        tolerance=Tolerance().stated(numeric).text(language) if numeric else "",
        reveals=list(_reveals(frame, steps)),
        key=None if marks else marking_key(solved, language),
    )


def _digest(solved: SolvedProblem) -> str:
    """The same for the same problem in any language, so that a student's work is never put back under other numbers."""
    given = [[fact.name, fact.value] for part in solved.parts for fact in part.result.facts.values() if fact.is_data]
    units = [str(answer.unit) for answer in solved.answers.values()]
    content = [solved.title.template("en"), solved.answer_names, units, sorted(map(str, given))]
    return hashlib.sha256(str(content).encode()).hexdigest()[:16]


def _blanks(frame: PageFrame, solved: SolvedProblem, written: WriteUp, has_engine: bool) -> Iterator[AnswerInput]:
    named, texts = captions(solved, written.language, letters=False), solved.texts(written.language)
    for name, letter in written.letters.items():
        if (answer := solved.answers.get(name)) and answer.formula:
            label = marked_up(formula_caption(named[name], answer.formula, written.language))
            model = frame.blocks([Paragraph(answer.stated(written.language))], 3)
            own_letter = letter if solved.problem.has_parts else ""  # Otherwise the caption has it.
            yield AnswerInput(name, own_letter, label, Markup(), "", "formula" if has_engine else "open", {}, model)
            continue
        if name in solved.answers:
            is_bare = any(name in part.answer_names and solved.omits("asks", part) for part in solved.parts)
            yield _blank(name, solved.answers[name], written, is_bare)
            continue
        part = solved.open_parts[name]
        options = {
            mark: marked_up((f"{mark}) ", *in_a_line(option.text, part, solved, written.language)))
            for mark, option in part.question.lettered.items()
        }
        model = Markup() if options else frame.blocks((*answer_blocks(part, texts), *rubric_blocks(part, texts)), 3)
        yield AnswerInput(
            name, letter, marked_up(named[name]), Markup(), "", "options" if options else "open", options, model
        )


def _blank(name: str, answer: ComputedAnswer, written: WriteUp, is_bare: bool) -> AnswerInput:
    """One that `is_bare` is known by its symbol alone."""
    language = written.language
    options = {
        verdict_cell(value): plain_text(capitalised(worded(value, answer.options, language)))
        for value in verdicts(answer)
    }
    kind = "phasor" if isinstance(answer.si, complex) else "list" if isinstance(answer.si, tuple) else "number"
    return AnswerInput(
        name,
        written.letters[name],
        marked_up((Math(answer.symbol),) if is_bare and answer.symbol else capitalised(answer.label.inlines(language))),
        marked_up((Math(answer.symbol),) if answer.symbol and not (options or is_bare) else ()),
        answer.unit.text,
        "verdict" if options else kind,
        options,
    )


def _reveals(frame: PageFrame, blocks: list[Block]) -> Iterator[Markup]:
    """Each step with the heading above it; and last, the warnings and the answers."""
    waiting: list[Block] = []
    for block in blocks:
        waiting.append(block)
        if isinstance(block, StepGroup) and block.blocks:
            yield frame.blocks(waiting, 3)
            waiting = []
    if any(not isinstance(block, Heading) for block in waiting):
        yield frame.blocks(waiting, 3)
