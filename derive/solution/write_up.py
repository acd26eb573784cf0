"""A solved problem, written up in one language."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from derive.document.tree import Block, Paragraph
from derive.solution.answer import ComputedAnswer, answer_of, say
from derive.solution.asking import asks_of, request_blocks, split_at_question
from derive.solution.chains import WrittenStep
from derive.solution.data import DataLister
from derive.solution.open_parts import answer_blocks, request, rubric_blocks
from derive.solution.parts import CalculatedPart, OpenPart, Wording
from derive.solution.question import leading_part
from derive.solution.sections import CalculationWriter, SolutionSection
from derive.solution.sweep import SweepTable
from derive.solution.texts import AuthorTexts, followed_by
from derive.solution.view import View
from derive.text.inline import Emphasis, Inlines


@dataclass(frozen=True)
class WriteUp:
    """`letters` gives the letter under which each answer was asked; `unworded` are givens that no topic phrased.

    `answers` are the computed ones, and `chosen` has the right letter of each question with written options.
    An answer in letters holds under its `assumptions`.
    Where a given takes several values, they are for one of those, and the whole `sweep` is `tabled`.
    """

    language: str
    statement: tuple[Block, ...]
    data: tuple[Block, ...]
    sections: tuple[SolutionSection, ...]
    answers: dict[str, ComputedAnswer]
    letters: dict[str, str]
    warnings: tuple[Inlines, ...]
    unworded: tuple[str, ...] = ()
    chosen: Mapping[str, str] = field(default_factory=dict)
    remark: tuple[Block, ...] = ()
    assumptions: Mapping[str, tuple[Inlines, ...]] = field(default_factory=dict)
    sweep: SweepTable | None = None
    tabled: tuple[Block, ...] = ()
    is_brief: bool = False

    def with_sweep(self, sweep: SweepTable, figures: bool) -> WriteUp:
        return replace(self, sweep=sweep, tabled=sweep.blocks(figures), warnings=(*self.warnings, *sweep.warnings()))

    @property
    def opening(self) -> tuple[Block, ...]:
        return self.statement + self.data

    @property
    def steps(self) -> list[WrittenStep]:
        return [step for section in self.sections for step in section.steps]


def write_up(
    texts: AuthorTexts,
    wording: Wording,
    figures: bool = True,
    points: Mapping[str, float] | None = None,
    restated: bool = True,
) -> WriteUp:
    """`points` are what each answer is worth in an exam; rubrics are scaled to them.

    Unless `restated`, the question is left out, but for a line that gives the data under their symbols.
    """
    language, leader = texts.language, leading_part(texts.parts)
    parts = [part for part in texts.parts if isinstance(part, CalculatedPart)]
    opens = [part for part in texts.parts if isinstance(part, OpenPart)]
    calculation = CalculationWriter(parts, language) if parts else None
    texts = replace(texts, printed=calculation.printed) if calculation else texts
    statement, mentioned = texts.on_paper(wording.text, texts.parts[0])
    lister = DataLister(language, figures and restated, statement=statement)

    def with_data(part: CalculatedPart, text: Sequence[Block], above: Sequence[str] = ()) -> tuple[Block, ...]:
        """The data stand before the questions that end the text."""
        asked = (path for ask in asks_of(part, texts) for path in ask.stated)
        stated = [*above, *texts.on_paper(part.wording.text, part)[1], *asked]
        view, data = View(part.result, language), lister.data(part.result, stated)
        if not restated:
            return lister.recalled(view, data.givens)
        scene, question = split_at_question(text) if data.blocks else (text, ())
        listed = () if part.label else _own_questions(part, texts)
        return (*scene, *data.blocks, *question, *listed, *lister.symbols(view, data.givens, stated))

    data = with_data(leader, (), mentioned) if isinstance(leader, CalculatedPart) else ()
    sections: list[SolutionSection] = []
    for part in texts.parts:
        text = texts.on_paper(part.wording.text, part)[0]
        if isinstance(part, OpenPart):
            own = [_open_section(part, text if restated else None, texts, figures, (points or {}).get(part.name))]
        elif calculation:
            opening = followed_by(text, _own_questions(part, texts)) if restated and part.label else ()
            if part is not leader:
                opening = with_data(part, opening)
            own = calculation.sections(part, opening, partial(_is_drawn, part, opens, figures))
        if remark := texts.in_solution(part.wording.remark, part):
            own[0] = replace(own[0], steps=(*own[0].steps, WrittenStep(remark)))
        sections += own
    return replace(
        results_of(texts),
        statement=statement * restated,
        data=data,
        sections=tuple(sections),
        unworded=tuple(lister.unworded),
        remark=texts.in_solution(wording.remark, texts.parts[0]),
    )


def results_of(texts: AuthorTexts) -> WriteUp:
    """The answers and the warnings, with no working."""
    language = texts.language
    parts = [part for part in texts.parts if isinstance(part, CalculatedPart)]
    opens = [part for part in texts.parts if isinstance(part, OpenPart)]
    answers = {
        part.answer_name(name): answer_of(part.result, name, texts.printed)
        for part in parts
        for name in part.result.asked
    }
    letters = {part.answer_name(name): part.letter_of(name) for part in parts for name in part.result.asked}
    letters |= {part.name: part.label for part in opens}
    warnings = dict.fromkeys(
        View(part.result, language, like=texts.printed).words(text) for part in parts for text in part.result.warnings
    )
    return WriteUp(
        language,
        (),
        (),
        (),
        answers,
        {name: letters[name] for part in texts.parts for name in part.answer_names},
        tuple(warnings),
        chosen={part.name: part.question.right_letter for part in opens if part.question.options},
        assumptions={
            name: tuple(map(View(part.result, language).words, part.result.lettering.assumptions))
            for part in parts
            if part.result.lettering and part.result.lettering.assumptions
            for name in part.answer_names
        },
    )


def _own_questions(part: CalculatedPart, texts: AuthorTexts) -> tuple[Block, ...]:
    """Where derive alone words them, the headings say as much."""
    asks = asks_of(part, texts)
    return request_blocks(asks, texts.language) if any(ask.is_own for ask in asks) else ()


def _is_drawn(part: CalculatedPart, opens: Sequence[OpenPart], figures: bool, name: str) -> bool:
    """A figure that answers a sketch stands there, and not in the working too."""
    return figures and not any(
        each.result and each.question.subject == name and each.given == part.given for each in opens
    )


def _open_section(
    part: OpenPart, text: Sequence[Block] | None, texts: AuthorTexts, figures: bool, points: float | None
) -> SolutionSection:
    """The question is set again, in italics, so that it is told from its answer; but not if its `text` is None."""
    language = texts.language
    task = request(part, texts)[:2] if not (part.question.options or text or text is None) else ()
    asked = [
        Paragraph((Emphasis(each.content),)) if isinstance(each, Paragraph) else each for each in (*(text or ()), *task)
    ]
    steps = ((*asked, *answer_blocks(part, texts, figures, text is not None)), rubric_blocks(part, texts, points))
    heading = say("part", mark=f"({part.label})") if part.label else say("answer")
    return SolutionSection(heading.inlines(language), tuple(WrittenStep(blocks) for blocks in steps if blocks))
