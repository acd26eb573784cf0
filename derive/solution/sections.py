"""Writing the calculated parts of a problem from their outlines, in one language."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from derive.document.tree import Block, Paragraph
from derive.planner.facts import Finding, Recheck, WorkingNote
from derive.planner.fillers import Formula, Grid, Ref
from derive.planner.order import by_dependency
from derive.quantities.measure import Measure
from derive.solution.answer import say
from derive.solution.chains import WrittenStep
from derive.solution.labels import without_repeats
from derive.solution.letter_steps import LetterStepWriter
from derive.solution.lines import PrintedLine, PrintedNumber
from derive.solution.narration import Narrator
from derive.solution.outline import Outline, OutlineSection, outlines
from derive.solution.parts import CalculatedPart
from derive.solution.printed_facts import PrintedFact, PrintedFacts
from derive.solution.sameness import Identities
from derive.solution.steps import StepWriter
from derive.solution.view import View
from derive.text.inline import Inlines, Strong, capitalised, source
from derive.text.phrases import Phrase

_JUDGED_FIGURES = 3


@dataclass(frozen=True)
class SolutionSection:
    """The steps towards one answer, or one part. The opening conversions and the closing steps have no heading."""

    heading: Inlines
    steps: tuple[WrittenStep, ...]


class CalculationWriter:
    """The calculated parts of a problem, which share their numbers, their figures and one closing check."""

    def __init__(self, parts: Sequence[CalculatedPart], language: str) -> None:
        identities, explained = Identities(), set[object]()
        self.printed = printed = PrintedFacts(identities)
        places: dict[object, str] = {}
        self.writers = {
            part.label: _PartWriter(part, outline, language, printed, explained, places)
            for part, outline in zip(parts, outlines(parts, identities), strict=True)
        }
        for writer in self.writers.values():
            writer.prepare(writer.outline.findings)
        solution_lines = len(printed.lines)
        for writer in self.writers.values():
            writer.prepare([each for each in writer.closing if each not in writer.outline.findings])
        later = printed.lines[solution_lines:]
        printed.fit([number for each in self.writers.values() for number in each.answers])
        for writer in self.writers.values():
            writer.put_off(later)
        self.last = parts[-1]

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
        if not (closing := own.closing_steps()):
            return sections
        if part is self.last:
            return [*sections, SolutionSection((), closing)]
        return [*sections[:-1], replace(sections[-1], steps=sections[-1].steps + closing)]


class _PartWriter:
    """First `prepare` lays out its numbers, and once their figures are fitted, `sections` tells it."""

    def __init__(
        self,
        part: CalculatedPart,
        outline: Outline,
        language: str,
        printed: PrintedFacts,
        explained: set[object],
        places: dict[object, str],
    ) -> None:
        self.part, self.outline, self.printed = part, outline, printed
        self.view = View(outline.result, language, printed, outline.known_as)
        self.answers: dict[PrintedNumber, list[str]] = {}
        self.writer = (LetterStepWriter if outline.result.lettering else StepWriter)(
            self.view, printed, self.answers, explained, places=places
        )
        ends = [*filter(None, [outline.check]), *(need for note in outline.judgements for need in note.needs)]
        self.closing = by_dependency(outline.result, ends)
        self.late: dict[PrintedFact, list[PrintedLine]] = {}

    def put_off(self, lines: Sequence[PrintedLine]) -> None:
        """Conversions that only the closing steps need wait for them."""
        for entry in {self.printed.entry(self.outline.result, each.handle) for each in self.closing}:
            self.late[entry] = [line for line in entry.unshown if line in lines]
            entry.unshown = [line for line in entry.unshown if line not in lines]

    def closing_steps(self) -> tuple[WrittenStep, ...]:
        """The check, and the judgements with the working that they show."""
        outline, writer, steps = self.outline, self.writer, []
        for entry, lines in self.late.items():
            entry.unshown += lines
        if outline.check:
            writer.write((Strong(say("check_heading").inlines(self.view.language)),))
            writer.single(outline.check)
            steps.append(writer.finish())
        if outline.judgements:
            writer.write((Strong(say("judgement_heading").inlines(self.view.language)),))
        further = {each.handle for step in outline.afterwards.steps for each in step.findings}
        writer.conversions([name for name in _names(self.closing) if name not in further])
        if outline.afterwards.steps and writer.blocks and isinstance(opening := writer.blocks[0], Paragraph):
            writer.preamble = len(opening.content)  # the working's law is not cited for a conversion
        steps += Narrator(writer, (), lambda _: False).steps(outline.afterwards)
        writer.write(*(self._as_printed(note.text) for note in outline.judgements))
        return (*steps, writer.finish()) if writer.blocks else tuple(steps)

    def _as_printed(self, filler: Any) -> Any:
        """A value that no line has printed in its usual unit is quoted as it is, with no working.

        That of a formula is only for comparison, and has fewer figures.
        """
        view, result = self.view, self.outline.result
        if isinstance(filler, Phrase):
            return Phrase(filler.templates, {key: self._as_printed(each) for key, each in filler.fillers.items()})
        if isinstance(filler, (list, tuple)):
            return type(filler)(map(self._as_printed, filler))
        if isinstance(filler, Measure):
            return replace(filler, figures=min(filler.figures, _JUDGED_FIGURES))
        if not isinstance(filler, Ref) or filler.show not in ("value", "equality"):
            return filler
        is_shown = filler.name in _names([*self.outline.findings, *self.closing])
        if is_shown and view.unit(filler.name) in self.printed.entry(result, filler.name).numbers:
            return filler
        return View(result, view.language, known_as=self.outline.known_as).words(filler)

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
        part = self.part
        letter = self.writer.letter = part.letter_of(section.answers[0])
        heading = self.view.asked if part.label else section.answers
        narrator = Narrator(self.writer, heading if letter and len(heading) == 1 else (), is_drawn)
        steps = narrator.steps(section, is_first=section is self.outline.sections[0])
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


def _names(findings: Sequence[Finding]) -> list[str]:
    return [each.handle for each in findings if isinstance(each.handle, str)]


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
    labels = without_repeats([view.label(name) for name in names], view.language)
    if len(labels) > 1 and sum(len(source(label)) for label in labels) > 75:
        return view.words(say(bare, mark=mark))
    return (mark, " ", *capitalised(view.words(labels)))
