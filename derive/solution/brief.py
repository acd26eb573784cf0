"""The marker's solution: a table of the lines that carry marks, with their points."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from derive.document.tree import Block, Paragraph, Table
from derive.formulas.tree import Node
from derive.planner.facts import Fact, Recheck
from derive.quantities.units import Unit
from derive.solution.answer import answer_of
from derive.solution.asking import topics_question
from derive.solution.chains import WrittenStep
from derive.solution.data import DataLister
from derive.solution.open_parts import brief_answer, exact_points, rubric_lines
from derive.solution.outline import Outline
from derive.solution.parts import CalculatedPart, OpenPart
from derive.solution.question import leading_part
from derive.solution.sections import CalculationWriter, SolutionSection
from derive.solution.texts import AuthorTexts
from derive.solution.view import View
from derive.solution.write_up import WriteUp, results_of
from derive.text.inline import Inlines, Math, Strong, capitalised
from derive.text.phrases import Words

say = Words(__file__, "brief.toml")
_ROUGHLY = r"\approx "
# A formula with more letters than the first of these has a row to itself; with more than the second, no numbers put in.
_SHORT_FORMULA, _LONG_FORMULA = 4, 11
# What a row holds, where a bare value counts two and a value with its formula three.
_ROW = 9
# So many results lead up to an answer; or up to the second number, with the others that their laws give.
_MOST_LEADING, _MOST_WITH_FELLOWS = 5, 8
_LONGEST_BOXED_LIST = 6


@dataclass(frozen=True)
class _SchemeRow:
    """One that only leads up to an answer has no points."""

    letter: str
    content: Inlines
    points: float | None = None


def brief_write_up(texts: AuthorTexts, points: Mapping[str, float]) -> WriteUp:
    """Its numbers are those of the full solution, figure for figure."""
    language, lines = texts.language, []
    parts = [part for part in texts.parts if isinstance(part, CalculatedPart)]
    calculation = CalculationWriter(parts, language) if parts else None
    texts = replace(texts, printed=calculation.printed) if calculation else texts
    lister, leader = DataLister(language, figures=False), leading_part(texts.parts)

    def new_data(part: CalculatedPart) -> tuple[Block, ...]:
        return lister.recalled(View(part.result, language), lister.data(part.result).givens, named=False)

    data = new_data(leader) if isinstance(leader, CalculatedPart) else ()
    for part in texts.parts:
        if isinstance(part, OpenPart):
            lines += _open_lines(part, texts, points[part.name])
        elif calculation:
            own = list(_CalculatedLines(part, *calculation.prepared(part)).lines(points))
            given = () if part is leader else new_data(part)
            lines += [*(_SchemeRow(own[0].letter, each.content) for each in given if isinstance(each, Paragraph)), *own]
    told = (section for part in parts if calculation for section in calculation.sections(part, (), lambda _: False))
    keys = tuple(line for section in told for step in section.steps for line in step.calculator if line.answer)
    section = SolutionSection((), (WrittenStep((_table(lines, language),), keys),))
    return replace(results_of(texts), data=data, sections=(section,), is_brief=True)


def _table(lines: Sequence[_SchemeRow], language: str) -> Table:
    rows = [
        (
            (f"({line.letter})",) if line.letter != last else (),
            line.content,
            () if line.points is None else (exact_points(line.points, language),),
        )
        for last, line in zip(("", *(line.letter for line in lines)), lines, strict=False)
    ]
    header = ((), say("working").inlines(language), say("points").inlines(language))
    if any(line.letter for line in lines):
        return Table(header, tuple(rows), "llr", stretched=1)
    return Table(header[1:], tuple(row[1:] for row in rows), "lr", stretched=0)


def _open_lines(part: OpenPart, texts: AuthorTexts, points: float) -> list[_SchemeRow]:
    if not part.question.rubric:
        return [_SchemeRow(part.label, brief_answer(part, texts), points)]
    worth = part.question.rubric_worth(points)
    return [_SchemeRow(part.label, line, each) for line, each in zip(rubric_lines(part, texts), worth, strict=True)]


@dataclass(frozen=True)
class _CalculatedLines:
    """An answer has its formula, its numbers and its result; what leads up to it has no numbers put in."""

    part: CalculatedPart
    outline: Outline
    view: View

    def lines(self, points: Mapping[str, float]) -> Iterator[_SchemeRow]:
        view, part = self.view, self.part
        waiting = dict.fromkeys(view.result.asked)
        for section in self.outline.sections:
            found = (each for step in section.steps for each in step.findings)
            facts = [each for each in found if isinstance(each, Fact) and not isinstance(each, Recheck)]
            worked = {view.known_as(fact.name): fact for fact in facts}
            before: list[Fact] = []
            for name in (*worked, *section.answers):
                if name in waiting:
                    del waiting[name]
                    yield from (_SchemeRow(part.letter_of(name), row) for row in self._leading_up(before, name))
                    content = self._answer(name, worked.get(name))
                    yield _SchemeRow(part.letter_of(name), content, points[part.answer_name(name)])
                    before = []
                elif name not in view.result.asked and self._is_number(worked[name]):
                    before.append(worked[name])

    def _is_number(self, fact: Fact) -> bool:
        return isinstance(fact.value, (float, complex)) and bool(self.view.latex(fact.name))

    def _carrying_marks(self, facts: Sequence[Fact], name: str) -> list[Fact]:
        """Those that a governing law gives, and then the few nearest to the answer; of a table, its results.

        What one law gives at several places, as F₁ and F₂, is shown whole or not at all.
        """
        result, nearest = self.view.result, [name]
        for fact in map(result.fact, nearest):
            if fact.name == name or not (fact.step and fact.step.grid):
                nearest += (need for need in fact.inputs if need in result.values and need not in nearest)
        ranked = sorted(
            (fact for fact in facts if fact.name in nearest),
            key=lambda fact: (not any(law.governing for law in fact.laws), nearest.index(fact.name)),
        )
        kept: set[str] = set()
        for fact in ranked[:_MOST_LEADING]:
            fellows = {each.name for each in ranked if each is fact or (fact.laws and each.laws == fact.laws)}
            if len(kept | fellows) <= _MOST_WITH_FELLOWS:
                kept |= fellows
        return [fact for fact in facts if fact.name in kept]

    def _leading_up(self, facts: Sequence[Fact], name: str) -> Iterator[Inlines]:
        """Short results share a row. Where the answer follows from one value alone, that has its numbers too."""
        answer, room = self.view.fact(name), _ROW
        row: list[Inlines] = []
        for fact in self._carrying_marks(facts, name):
            formula = None if fact.step and (fact.step.brief or fact.step.grid) else fact.formula
            letters = len(formula.occurrences) if formula else 0
            is_decisive = bool(letters) and answer.inputs == [fact.name]
            size = _ROW if is_decisive or letters > _SHORT_FORMULA else 3 if letters else 2
            if size > room:
                yield _in_a_row(row)
                row, room = [], _ROW
            row.append(_chain(self._sides(fact, formula, is_decisive), may_break=size == _ROW))
            room -= size
        if row:
            yield _in_a_row(row)
        if answer.origin == "search" and answer.relations:
            equations = ([side.removeprefix("= ") for side in self.view.pieces(each)] for each in answer.relations)
            yield _in_a_row([_chain(sides, may_break=False) for sides in equations])

    def _sides(self, fact: Fact, formula: Node | None, with_numbers: bool = False) -> list[str]:
        """Its symbol, the formula if there is one, and its value as first worked out."""
        view = self.view
        assert view.printed
        with view.working(fact):
            written = view.formula(formula) if formula and formula.names else ""
        if view.varies(fact.name):
            return [view.latex(fact.name), written]
        number = view.printed.entry(view.result, fact.name).first
        with_numbers = with_numbers and formula is not None and len(formula.occurrences) <= _LONG_FORMULA
        numbers = number.line.numbers_latex(view.language) if with_numbers and number.line else ""
        sign = _ROUGHLY if numbers and number.line and number.line.is_approximate else ""
        value = sign + number.measure.latex(view.language)
        return [view.latex(fact.name, number.measure.unit), written, numbers, value]

    def _answer(self, name: str, fact: Fact | None) -> Inlines:
        """`fact` is its working, unless that stands on an earlier line."""
        language, answer = self.view.language, answer_of(self.view.result, name, self.view.printed)
        value = answer.inlines(language)
        if isinstance(answer.si, (bool, str)):
            question = topics_question(self.view, name) or (*capitalised(self.view.label(name)), ":")
            return (*question, " ", Strong(capitalised(value)))
        if isinstance(answer.si, tuple) and len(answer.si) > _LONGEST_BOXED_LIST:
            return answer.stated(language)
        result = value[0].latex if isinstance(value[0], Math) else str(value[0])
        sides = self._sides(fact, fact.formula, with_numbers=True) if fact and fact.formula else [answer.symbol]
        box = rf"\boxed{{{result}}}"
        if sides[0] != answer.symbol:
            return _in_a_row([_chain(sides), _chain([answer.symbol, box], may_break=False)])
        if fact and fact.formula and self._is_in(fact, answer.unit):
            box = _ROUGHLY * sides.pop().startswith(_ROUGHLY) + box
        return _chain([*(side for side in sides if side != result), box])

    def _is_in(self, fact: Fact, unit: Unit) -> bool:
        """Whether its line comes out in this unit, and so can end in the box."""
        view = self.view
        assert view.printed
        return not view.varies(fact.name) and view.printed.entry(view.result, fact.name).first.measure.unit == unit


def _chain(sides: Sequence[str], may_break: bool = True) -> Inlines:
    first, *rest = (_full_size(side) for side in dict.fromkeys(sides) if side)
    links = [side if side.startswith(_ROUGHLY) else f"= {side}" for side in rest]
    if not may_break:
        return (Math(" ".join((first, *links))),)
    return (Math(first), *(item for link in links for item in (" ", Math(link))))


def _full_size(latex: str) -> str:
    """Its fractions are as large as in a display, where those within another are smaller."""
    pieces, depth, ends = [], 0, list[int]()
    for token in re.split(r"(\\[A-Za-z]+|\\.|[{}])", latex):
        pieces.append(r"\dfrac" if token == r"\frac" and not ends else token)
        depth += (token == "{") - (token == "}")
        if token == r"\frac" and not ends:
            ends = [depth, depth]
        elif token == "}" and ends[-1:] == [depth]:
            ends.pop()
    return "".join(pieces)


def _in_a_row(chains: Sequence[Inlines]) -> Inlines:
    return tuple(item for chain in chains for item in (";\u2003 ", *chain))[1:]
