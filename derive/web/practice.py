"""The page on which a student tries a problem: the question, boxes that mark themselves, and a solution in steps."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from markupsafe import Markup

from derive.chapters.citing import with_citations
from derive.chapters.contents import ModelTheory
from derive.classroom.answers import tolerance as marking
from derive.classroom.answers.formulas import numerical_slips
from derive.classroom.answers.tolerance import Tolerance
from derive.classroom.marking.open_questions import in_a_line
from derive.document.tree import Block, Heading, Paragraph, StepGroup
from derive.layout.boxes import captions, formula_caption
from derive.layout.solution import solution_blocks
from derive.problems.solving import SolvedProblem
from derive.quantities.units import DEGREE, ONE
from derive.solution.answer import ComputedAnswer, worded
from derive.solution.open_parts import answer_blocks, rubric_blocks
from derive.solution.parts import OpenPart
from derive.solution.texts import one_line
from derive.solution.write_up import WriteUp
from derive.text.inline import Math, capitalised
from derive.text.phrases import Phrase
from derive.web.bands import Span, bands, factors, verdicts
from derive.web.entries import say
from derive.web.pages import PageFrame, marked_up
from derive.writers.plain import plain_text


@dataclass(frozen=True)
class AnswerInput:
    """Where one answer is given. `kind` is `number`, `phasor`, `list`, `verdict`, or `options` that an author wrote.

    One that is `open` has no box, and its `model` is what the student compares their own answer with.
    """

    name: str
    letter: str
    label: Markup
    symbol: Markup
    unit: str
    kind: str
    options: Sequence[str]
    model: Markup = field(default_factory=Markup)


@dataclass(frozen=True)
class RevealedStep:
    """What one press uncovers. With `has_hint`, the step's opening words can be shown without its working."""

    html: Markup
    has_hint: bool


def practice_page(
    frame: PageFrame,
    solved: SolvedProblem,
    title: str,
    theory: Sequence[ModelTheory],
    *,
    exercise: str = "",
    number: int = 0,
    other_numbers: str = "",
    own_numbers: str = "",
    with_solution: bool = True,
) -> str:
    """The steps link to the laws in `theory`. `number` says which of the exercise's sets of numbers this is."""
    language, tolerance = frame.language, Tolerance()
    written = solved.write_up(language, restated=False)
    steps = solution_blocks(with_citations(written, frame.laws(theory)), opening=False) if with_solution else []
    blanks = [blank for blank in _blanks(frame, solved, written) if with_solution or blank.kind != "open"]
    marked = [answer for answer in solved.answers.values() if not answer.formula]
    return frame.page(
        "practice",
        title,
        exercise=exercise,
        number=number,
        other_numbers=other_numbers,
        own_numbers=own_numbers,
        theory={each.model.name: each.model.title.text(language) for each in theory},
        question=frame.blocks(solved.question(language)),
        blanks=blanks,
        checked=sum(blank.kind != "open" for blank in blanks),
        tolerance=tolerance.stated(marked).text(language) if marked else "",
        reveals=list(_reveals(frame, steps)),
        key=marking_key(solved, tolerance, language),
    )


def _blanks(frame: PageFrame, solved: SolvedProblem, written: WriteUp) -> Iterator[AnswerInput]:
    named, texts = captions(solved, written.language, letters=False), solved.texts(written.language)
    for name, letter in written.letters.items():
        if (answer := solved.answers.get(name)) and answer.formula:
            label = marked_up(formula_caption(named[name], answer.formula, written.language))
            model = frame.blocks([Paragraph(answer.stated(written.language))], 3)
            yield AnswerInput(name, letter, label, Markup(), "", "open", (), model)
            continue
        if name in solved.answers:
            is_bare = any(name in part.answer_names and solved.omits("asks", part) for part in solved.parts)
            yield _blank(name, solved.answers[name], written, is_bare)
            continue
        part = solved.open_parts[name]
        options = [
            marked_up((f"{mark}) ", *in_a_line(option.text, part, solved, written.language)))
            for mark, option in part.question.lettered.items()
        ]
        model = Markup() if options else frame.blocks((*answer_blocks(part, texts), *rubric_blocks(part, texts)), 3)
        yield AnswerInput(
            name, letter, marked_up(named[name]), Markup(), "", "options" if options else "open", options, model
        )


def _blank(name: str, answer: ComputedAnswer, written: WriteUp, is_bare: bool) -> AnswerInput:
    """One that `is_bare` is known by its symbol alone."""
    language = written.language
    options = [plain_text(capitalised(worded(value, answer.options, language))) for value in verdicts(answer)]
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


def _reveals(frame: PageFrame, blocks: list[Block]) -> Iterator[RevealedStep]:
    """Each step with the heading above it; and last, the warnings and the answers."""
    waiting: list[Block] = []
    for block in blocks:
        waiting.append(block)
        if isinstance(block, StepGroup) and block.blocks:
            first, *rest = block.blocks
            is_worked = any(not isinstance(each, Paragraph) for each in rest)
            yield RevealedStep(frame.blocks(waiting, 3), isinstance(first, Paragraph) and is_worked)
            waiting = []
    if any(not isinstance(block, Heading) for block in waiting):
        yield RevealedStep(frame.blocks(waiting, 3), False)


def marking_key(solved: SolvedProblem, tolerance: Tolerance, language: str) -> dict[str, Any]:
    """For `practice.js`: each answer's bands and units, and what to say when no band holds."""
    slips = numerical_slips(solved)

    def words(phrase: Phrase) -> str:
        return str(marked_up(phrase.inlines(language)))

    def key(name: str, answer: ComputedAnswer) -> dict[str, Any]:
        own = [(slip, wrong[name]) for slip, wrong in slips if name in wrong]
        count = len(answer.si) if isinstance(answer.si, tuple) else 1
        return {
            "bands": [[band.status, words(band.feedback), band.spans] for band in bands(answer, own, tolerance)],
            "units": [factors(answer.unit), *([factors(DEGREE)] if isinstance(answer.si, complex) else [])],
            "wrongUnit": words(say("use_unit", unit=answer.unit.text) if answer.unit else marking.say("needs_no_unit")),
            "wrongCount": words(marking.say("wrong_count", count=count)),
        }

    def option_key(part: OpenPart) -> dict[str, Any]:
        """The right option's band comes first. Each has its `why`, or else a plain verdict."""
        texts, rows = solved.texts(language), []
        for place, option in sorted(enumerate(part.question.options), key=lambda each: not each[1].right):
            verdict = marking.say("correct" if option.right else "wrong").inlines(language)
            why = one_line(texts.in_solution(option.why, part))
            rows.append(
                ["correct" if option.right else "wrong", str(marked_up((*verdict, " ", *why))), [Span(place, 0)]]
            )
        return {"bands": rows, "units": [factors(ONE)]}

    chosen = {name: option_key(part) for name, part in solved.open_parts.items() if part.question.options}
    return {
        "answers": {name: key(name, answer) for name, answer in solved.answers.items() if not answer.formula} | chosen,
        "wrong": words(say("wrong_try_hint")),
        "unreadable": words(say("not_a_number")),
        "incomplete": words(say("size_and_angle")),
    }
