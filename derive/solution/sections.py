"""Writing the calculated parts of a problem from their outlines, in one language."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from derive.document.tree import Block
from derive.planner.facts import Fact, Finding, Recheck, WorkingNote
from derive.planner.fillers import Formula, Grid, Ref
from derive.planner.order import by_dependency
from derive.solution.answer import say
from derive.solution.chains import WrittenStep
from derive.solution.letter_steps import LetterStepWriter
from derive.solution.lines import PrintedNumber, keep_promise
from derive.solution.outline import Outline, OutlineSection, outlines
from derive.solution.parts import CalculatedPart
from derive.solution.printed_facts import PrintedFacts
from derive.solution.sameness import Identities
from derive.solution.steps import StepWriter
from derive.solution.view import View
from derive.text.inline import Inlines, capitalised, source
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class SolutionSection:
    """The steps towards one answer, or one part. The opening conversions and the check have no heading."""

    heading: Inlines
    steps: tuple[WrittenStep, ...]


class CalculationWriter:
    """The calculated parts of a problem, which share their numbers, their figures and one closing check."""

    def __init__(self, parts: Sequence[CalculatedPart], language: str) -> None:
        identities, explained = Identities(), set[object]()
        printed = PrintedFacts(identities)
        self.writers = {
            part.label: _PartWriter(part, outline, language, printed, explained)
            for part, outline in zip(parts, outlines(parts, identities), strict=True)
        }
        for writer in self.writers.values():
            writer.prepare(writer.outline.findings)
        self.last = last = self.writers[parts[-1].label]
        result, check = last.outline.result, last.outline.check
        self.checked = by_dependency(result, [check]) if check else []
        solution_lines = len(printed.lines)
        last.prepare([each for each in self.checked if each not in last.outline.findings])
        keep_promise(printed.lines, [number for each in self.writers.values() for number in each.answers])
        # Conversions that only the check needs wait for it.
        entries = {printed.entry(result, each.handle) for each in self.checked}
        later = printed.lines[solution_lines:]
        self.late = {entry: [line for line in entry.unshown if line in later] for entry in entries}
        for entry, lines in self.late.items():
            entry.unshown = [line for line in entry.unshown if line not in lines]

    def prepared(self, part: CalculatedPart) -> tuple[Outline, View]:
        """The part's outline, and a view of its numbers as they are printed."""
        own = self.writers[part.label]
        return own.outline, own.view

    def sections(
        self, part: CalculatedPart, opening: Sequence[Block], is_drawn: Callable[[str], bool]
    ) -> list[SolutionSection]:
        """`is_drawn` tells by a figure's name whether to draw it."""
        own = self.writers[part.label]
        sections = own.sections(opening, is_drawn)
        if not own.outline.check:
            return sections
        for entry, lines in self.late.items():
            entry.unshown += lines
        own.writer.conversions([each.handle for each in self.checked if isinstance(each.handle, str)])
        own.writer.single(own.outline.check)
        return [*sections, SolutionSection(say("check_heading").inlines(own.view.language), (own.writer.finish(),))]


class _PartWriter:
    """First `prepare` lays out its numbers, and once their figures are fitted, `sections` tells it."""

    def __init__(
        self, part: CalculatedPart, outline: Outline, language: str, printed: PrintedFacts, explained: set[object]
    ) -> None:
        self.part, self.outline, self.printed = part, outline, printed
        self.view = View(outline.result, language, printed, outline.known_as)
        self.answers: dict[PrintedNumber, list[str]] = {}
        self.writer = (LetterStepWriter if outline.result.lettering else StepWriter)(
            self.view, printed, self.answers, explained
        )

    def prepare(self, findings: Sequence[Finding]) -> None:
        result, printed = self.outline.result, self.printed
        for each in findings:
            printed.entry(result, each.handle)
        steps = set()
        for each in findings:
            _quote(self.view, [each.text, each.shows])
            if each.step and each.step not in steps:
                steps.add(each.step)
                _quote(self.view, [each.step.text, each.step.show, each.step.grid])
            if isinstance(each, WorkingNote):
                continue
            is_number = isinstance(each.value, (float, complex))
            if is_number and isinstance(each, Recheck):
                printed.number(result, each, printed.confirmed(result, each).measure.unit)
            for member in each.inputs if each.origin == "list" else ():
                printed.number(result, member, result.quantities[each.name].unit)
            if is_number and each.handle in result.asked and not result.varies(each.name):
                number = printed.number(result, each.name, self.view.unit(each.name))
                self.answers.setdefault(number, []).append(self.part.answer_name(each.name))

    def sections(self, opening: Sequence[Block], is_drawn: Callable[[str], bool]) -> list[SolutionSection]:
        part, writer, asked = self.part, self.writer, self.outline.result.asked
        writer.blocks += opening
        writer.conversions(self.outline.at_hand)
        start = (writer.finish(),) if writer.blocks else ()
        written = [(section.answers, self._steps(section, is_drawn)) for section in self.outline.sections]
        if part.label or not part.letter_of(asked[0]):
            heading = _heading(self.view, f"({part.label})", asked, "part") if part.label else ()
            return [SolutionSection(heading, (*start, *(step for _, steps in written for step in steps)))]
        sections = [SolutionSection((), start)] if start else []
        for names, steps in written:
            letters = [part.letter_of(name) for name in names]
            mark = ", ".join(letters) if len(letters) <= 2 else f"{letters[0]}–{letters[-1]}"
            sections.append(SolutionSection(_heading(self.view, f"({mark})", names, "parts"), steps))
        return sections

    def _steps(self, section: OutlineSection, is_drawn: Callable[[str], bool]) -> tuple[WrittenStep, ...]:
        part, view, writer = self.part, self.view, self.writer
        letter, heading = part.letter_of(section.answers[0]), view.asked if part.label else section.answers
        is_alone = len(section.steps) == 1
        steps = []
        for step in section.steps:
            first = step.findings[0]
            is_headed = isinstance(first, Fact) and (view.known_as(first.name),) == heading
            writer.tell(
                step.findings,
                named=not (letter and (is_headed or (is_alone and not part.label))),
                is_settled=is_alone and section is not self.outline.sections[0],
            )
            figures = view.figures(picture for picture in step.figures if is_drawn(picture.name))
            drawn = [figure for figure in figures if figure not in writer.explained]
            writer.explained.update(drawn)
            writer.blocks += drawn
            steps.append(writer.finish())
        return (*steps, *(self._recalled(name, where, letter) for name, where in section.recalled.items()))

    def _recalled(self, name: str, where: str, letter: str) -> WrittenStep:
        view, writer, fact = self.view, self.writer, self.view.fact(name)
        value = writer.restate(name)
        if fact.is_merged and fact.formula and view.latex(fact.formula.name) != view.latex(name):
            assumptions = [view.quantity(each).assumption for each in fact.relations[0].assumed]
            writer.write(*assumptions, say("same_as", value=value, other=view.symbol(fact.formula.name)))
        elif fact.is_data:
            writer.write(say("is_given", value=value))
        else:
            writer.write(say("found_in" if where and where != letter else "found_above", where=where, value=value))
        return writer.finish()


def _quote(view: View, filler: Any) -> None:
    """Bring each quoted value into the unit in which it will be printed."""
    if isinstance(filler, Ref) and filler.show in ("value", "equality") and view.has(filler.name):
        view.shown(filler.name)
    elif isinstance(filler, Formula) and filler.numbers:
        view.pieces(filler)
    elif isinstance(filler, (Phrase, Grid)):
        _quote(view, list(filler.fillers.values()) if isinstance(filler, Phrase) else [filler.header, filler.rows])
    elif isinstance(filler, (list, tuple)):
        for item in filler:
            _quote(view, item)


def _heading(view: View, mark: str, names: Sequence[str], bare: str) -> Inlines:
    """The letters and what is found under them; or, if that would not fit a line, the phrase `bare`."""
    labels = [view.label(name) for name in names]
    if len(labels) > 1 and sum(len(source(label)) for label in labels) > 75:
        return view.words(say(bare, mark=mark))
    return (mark, " ", *capitalised(view.words(labels)))
