"""A solved problem, written up in one language."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from derive.document.tree import Block, Paragraph
from derive.planner.facts import Fact, Formula, Grid, Picture, Ref
from derive.planner.record import AGAIN
from derive.planner.sheet import Sheet
from derive.solution.answer import ComputedAnswer, answer_of, say
from derive.solution.checks import check_searches, closing_check
from derive.solution.data import DataLister
from derive.solution.lines import PrintedNumber, keep_promise
from derive.solution.open_parts import answer_blocks, request, rubric_blocks
from derive.solution.order import in_order, shown_for
from derive.solution.parts import CalculatedPart, OpenPart, Wording, letter
from derive.solution.printed_facts import PrintedFacts, is_merged
from derive.solution.question import leading_part
from derive.solution.steps import StepWriter, WrittenStep, continues
from derive.solution.texts import AuthorTexts
from derive.solution.view import View
from derive.text.inline import Emphasis, Inlines, capitalised, source
from derive.text.phrases import Phrase


@dataclass(frozen=True)
class SolutionSection:
    """The steps towards one answer, or one part. The opening conversions and the check have no heading."""

    heading: Inlines
    steps: tuple[WrittenStep, ...]


@dataclass(frozen=True)
class WriteUp:
    """`letters` gives the letter under which each answer was asked; `unworded` are givens that no topic phrased.

    `answers` are the computed ones, and `chosen` has the right letter of each question with written options.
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

    @property
    def opening(self) -> tuple[Block, ...]:
        return self.statement + self.data

    @property
    def steps(self) -> list[WrittenStep]:
        return [step for section in self.sections for step in section.steps]


@dataclass
class _FactsForAnswers:
    """The facts that are first needed for some asked names."""

    names: list[str]
    facts: list[Fact]


def _stretches(sheet: Sheet) -> list[_FactsForAnswers]:
    everything, done = shown_for(sheet, sheet.asked), set[str]()
    result: list[_FactsForAnswers] = []
    for name in sheet.asked:
        fresh = shown_for(sheet, [name], everything) - done
        done |= fresh
        facts = in_order(sheet, fresh)
        is_empty = all(fact.origin in ("given", "default") or is_merged(fact) for fact in facts)
        if result and is_empty and any(fact.name == name for fact in result[-1].facts):
            result[-1].names.append(name)
            result[-1].facts += facts
        else:
            result.append(_FactsForAnswers([name], facts))
    return result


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


@dataclass
class _PartWriter:
    """One part: first `prepare` lays out its numbers, and once the figures are fitted, `sections` tells it."""

    part: CalculatedPart
    view: View
    printed: PrintedFacts
    stretches: list[_FactsForAnswers]
    needed: dict[str, None] = field(default_factory=dict)
    answers: dict[PrintedNumber, list[str]] = field(default_factory=dict)

    def prepare(self, facts: Sequence[Fact]) -> None:
        sheet, printed = self.view.sheet, self.printed
        for fact in facts:
            printed.entry(sheet, fact.name)
        steps = set()
        for fact in facts:
            _quote(self.view, [fact.text, fact.shows])
            if fact.step and fact.step not in steps:
                steps.add(fact.step)
                _quote(self.view, [fact.step.text, fact.step.show, fact.step.grid])
            if fact.name.endswith(AGAIN) and isinstance(fact.value, (float, complex)):
                printed.number(sheet, fact.name, printed.confirmed(sheet, fact.name).measure.unit)
            for member in fact.needs if fact.origin == "list" else ():
                printed.number(sheet, member, sheet.quantities[fact.name].unit)
            if fact.name in sheet.asked and isinstance(fact.value, (float, complex)):
                number = printed.number(sheet, fact.name, self.view.unit(fact.name))
                self.answers.setdefault(number, []).append(self.part.answer_name(fact.name))

    def steps(
        self, writer: StepWriter, stretch: _FactsForAnswers, label: str, pictures: list[Picture], told: set[str]
    ) -> list[WrittenStep]:
        view, sheet = self.view, self.view.sheet
        runs: list[list[Fact]] = []
        for fact in stretch.facts:
            entry = self.printed.entry(sheet, fact.name)
            if entry.is_shown or is_merged(fact) or fact.origin in ("given", "default"):
                continue
            if runs and continues(runs[-1][-1], fact):
                runs[-1].append(fact)
            else:
                runs.append([fact])
        steps = []
        for run in runs:
            heading = list(sheet.asked) if self.part.label else stretch.names
            is_alone = len(runs) == 1 and not self.part.label
            is_titled = _letter(self.part, stretch.names[0]) and (is_alone or [view.known_as(run[0].name)] == heading)
            writer.tell(run, named=not is_titled)
            for fact in run:
                entry = self.printed.entry(sheet, fact.name)
                entry.is_shown, entry.section = True, label
            told.update(fact.name for fact in run)
            drawn = [figure for figure in view.figures(self.due(pictures, told)) if figure not in writer.explained]
            writer.explained.update(drawn)
            writer.blocks += drawn
            steps.append(writer.finish())
        for name in stretch.names:
            if not any(view.known_as(fact.name) == name for run in runs for fact in run):
                steps.append(self.recalled(writer, name, label))
        return steps

    def due(self, pictures: list[Picture], told: set[str]) -> list[Picture]:
        """The figures whose values have all been found, at least one of them in this part."""
        sheet = self.view.sheet
        mine = {self.printed.entry(sheet, name) for name in told}
        ready = []
        for picture in list(pictures):
            if all(name in self.needed for name in picture.when):
                entries = [self.printed.entry(sheet, name) for name in picture.when]
                if all(entry.is_shown for entry in entries) and not mine.isdisjoint(entries):
                    pictures.remove(picture)
                    ready.append(picture)
        return ready

    def recalled(self, writer: StepWriter, name: str, label: str) -> WrittenStep:
        sheet, fact = self.view.sheet, self.view.sheet.facts[name]
        where = self.printed.entry(sheet, name).section
        if is_merged(fact) and fact.formula and self.view.latex(fact.formula.name) != self.view.latex(name):
            assumptions = [sheet.quantities[each].assumption for each in fact.relations[0].assumed]
            value = writer.restate(name)
            writer.write(*assumptions, say("same_as", value=value, other=self.view.symbol(fact.formula.name)))
        elif fact.origin in ("given", "default"):
            writer.write(say("is_given", value=writer.restate(name)))
        else:
            writer.write(
                say("found_in" if where and where != label else "found_above", where=where, value=writer.restate(name))
            )
        return writer.finish()


class _CalculatedParts:
    """The calculated parts of a problem, which share their numbers, their figures and one closing check."""

    def __init__(self, parts: Sequence[CalculatedPart], language: str) -> None:
        self.printed = printed = PrintedFacts()
        self.part_writers: dict[str, _PartWriter] = {}
        self.explained: set[object] = set()
        for part in parts:
            sheet = part.sheet.fork()
            check_searches(sheet)
            earlier = [name for each in self.part_writers.values() for name in each.part.sheet.asked]
            view = View(sheet, language, printed, earlier)
            part_writer = self.part_writers[part.label] = _PartWriter(
                replace(part, sheet=sheet), view, printed, _stretches(sheet)
            )
            facts = [fact for stretch in part_writer.stretches for fact in stretch.facts]
            part_writer.needed = dict.fromkeys(fact.name for fact in facts)
            part_writer.prepare(facts)
        self.last = last = self.part_writers[parts[-1].label]
        self.check = closing_check(last.view.sheet)
        self.checked = in_order(last.view.sheet, set(last.view.sheet.ancestors([self.check]))) if self.check else []
        solution_lines = len(printed.lines)
        last.prepare([fact for fact in self.checked if fact.name not in last.needed])
        keep_promise(printed.lines, [number for each in self.part_writers.values() for number in each.answers])
        # Conversions that only the check needs wait for it.
        entries = {printed.entry(last.view.sheet, fact.name) for fact in self.checked}
        later = printed.lines[solution_lines:]
        self.late = {entry: [line for line in entry.unshown if line in later] for entry in entries}
        for entry, lines in self.late.items():
            entry.unshown = [line for line in entry.unshown if line not in lines]

    def sections(
        self, part: CalculatedPart, opening: Sequence[Block], is_drawn: Callable[[str], bool]
    ) -> list[SolutionSection]:
        """`is_drawn` tells by a figure's name whether to draw it."""
        part_writer = self.part_writers[part.label]
        writer = StepWriter(part_writer.view, self.printed, part_writer.answers, self.explained)
        writer.blocks += opening
        sections = _sections(part_writer, writer, is_drawn)
        if part_writer is not self.last or not self.check:
            return sections
        for entry, lines in self.late.items():
            entry.unshown += lines
        writer.conversions([fact.name for fact in self.checked if fact.name != self.check])
        writer.single(part_writer.view.sheet.facts[self.check])
        return [*sections, SolutionSection(say("check_heading").inlines(part_writer.view.language), (writer.finish(),))]


def write_up(
    texts: AuthorTexts, wording: Wording, figures: bool = True, points: Mapping[str, float] | None = None
) -> WriteUp:
    """`points` are what each answer is worth in an exam; rubrics are scaled to them."""
    language, leader = texts.language, leading_part(texts.parts)
    parts = [part for part in texts.parts if isinstance(part, CalculatedPart)]
    opens = [part for part in texts.parts if isinstance(part, OpenPart)]
    calculation = _CalculatedParts(parts, language) if parts else None
    lister = DataLister(language, complete=True, figures=figures)
    data = lister.data(leader.sheet).blocks if isinstance(leader, CalculatedPart) else ()
    sections: list[SolutionSection] = []
    for part in texts.parts:
        text = texts.on_paper(part.wording.text, part)[0]
        if isinstance(part, OpenPart):
            own = [_open_section(part, text, texts, figures, (points or {}).get(part.name))]
        elif calculation:
            opening = text + (() if part is leader else lister.data(part.sheet).blocks)
            own = calculation.sections(part, opening, partial(_is_drawn, part, opens, figures))
        if remark := texts.in_solution(part.wording.remark, part):
            own[0] = replace(own[0], steps=(*own[0].steps, WrittenStep(remark)))
        sections += own
    answers = {part.answer_name(name): answer_of(part.sheet, name) for part in parts for name in part.sheet.asked}
    letters = {part.answer_name(name): _letter(part, name) for part in parts for name in part.sheet.asked}
    letters |= {part.name: part.label for part in opens}
    warnings = dict.fromkeys(View(part.sheet, language).words(text) for part in parts for text in part.sheet.warnings)
    return WriteUp(
        language,
        texts.on_paper(wording.text, texts.parts[0])[0],
        data,
        tuple(sections),
        answers,
        {name: letters[name] for part in texts.parts for name in part.answer_names},
        tuple(warnings),
        tuple(lister.unworded),
        {part.name: part.question.right_letter for part in opens if part.question.options},
        texts.in_solution(wording.remark, texts.parts[0]),
    )


def _is_drawn(part: CalculatedPart, opens: Sequence[OpenPart], figures: bool, name: str) -> bool:
    """A figure that answers a sketch stands there, and not in the working too."""
    return figures and not any(
        each.sheet and each.question.subject == name and each.given == part.given for each in opens
    )


def _open_section(
    part: OpenPart, text: Sequence[Block], texts: AuthorTexts, figures: bool, points: float | None
) -> SolutionSection:
    """The question is set again, in italics, so that it is told from its answer."""
    language = texts.language
    task = request(part, texts)[:2] if not (part.question.options or text) else ()
    asked = [Paragraph((Emphasis(each.content),)) if isinstance(each, Paragraph) else each for each in (*text, *task)]
    steps = ((*asked, *answer_blocks(part, texts, figures)), rubric_blocks(part, texts, points))
    heading = say("part", mark=f"({part.label})") if part.label else say("answer")
    return SolutionSection(heading.inlines(language), tuple(WrittenStep(blocks) for blocks in steps if blocks))


def _letter(part: CalculatedPart, name: str) -> str:
    asked = part.sheet.asked
    return part.label or (letter(asked.index(name)) if len(asked) > 1 and not part.open_ended else "")


def _sections(part_writer: _PartWriter, writer: StepWriter, is_drawn: Callable[[str], bool]) -> list[SolutionSection]:
    part, view, printed = part_writer.part, part_writer.view, part_writer.printed
    writer.conversions([name for name in part_writer.needed if printed.entry(part.sheet, name).is_shown])
    start = (writer.finish(),) if writer.blocks else ()
    pictures = [picture for picture in part.sheet.pictures if picture.when and is_drawn(picture.name)]
    told: set[str] = set()
    sections = []
    for stretch in part_writer.stretches:
        letters = [_letter(part, name) for name in stretch.names]
        steps = part_writer.steps(writer, stretch, letters[0], pictures, told)
        mark = (
            f"({letters[0]})"
            if len(letters) == 1
            else f"({letters[0]}{', ' if len(letters) == 2 else '–'}{letters[-1]})"
        )
        sections.append(SolutionSection(_heading(view, mark, stretch.names, "parts"), tuple(steps)))
    if part.label or not _letter(part, part.sheet.asked[0]):
        heading = _heading(view, f"({part.label})", part.sheet.asked, "part") if part.label else ()
        return [SolutionSection(heading, (*start, *(step for section in sections for step in section.steps)))]
    return [*([SolutionSection((), start)] if start else []), *sections]


def _heading(view: View, mark: str, names: Sequence[str], bare: str) -> Inlines:
    """The letters and what is found under them; or, if that would not fit a line, the phrase `bare`."""
    labels = [view.label(name) for name in names]
    if len(labels) > 1 and sum(len(source(label)) for label in labels) > 75:
        return view.words(say(bare, mark=mark))
    return (mark, " ", *capitalised(view.words(labels)))
