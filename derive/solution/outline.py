"""The outline of a solution: its sections, their steps, and where each figure stands. It has no language."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from derive.planner.facts import Fact, Finding, PlannedFigure, Recheck, WorkingNote
from derive.planner.order import by_dependency, passages
from derive.planner.result import Result
from derive.solution.checks import closing_check, with_searches_checked
from derive.solution.parts import CalculatedPart
from derive.solution.plain_forms import in_plain_forms
from derive.solution.sameness import Identities, aliases

_MOST_JUDGEMENTS = 2


@dataclass(frozen=True)
class OutlineStep:
    """One finding, several that use a law in turn, or those that a topic put under one text; then its figures."""

    findings: tuple[Finding, ...]
    figures: tuple[PlannedFigure, ...] = ()


@dataclass(frozen=True)
class OutlineSection:
    """The steps that these answers are the first to need.

    `recalled` are the answers that have no step here, each with the letter under which it was found, if any.
    """

    answers: tuple[str, ...]
    steps: tuple[OutlineStep, ...]
    recalled: Mapping[str, str]


@dataclass(frozen=True)
class Outline:
    """One part, as it is read. Its `result` has the checks of its searches too.

    `findings` are all that it rests on, with a step or without. Those `at_hand` are data, or were told in an earlier
    part. Only the last part has a closing `check`. Then come the steps that only the `judgements` need, which are
    `afterwards`, and last those.
    """

    result: Result
    findings: tuple[Finding, ...]
    at_hand: tuple[str, ...]
    sections: tuple[OutlineSection, ...]
    known_as: Mapping[str, str]
    check: Recheck | None
    afterwards: OutlineSection
    judgements: tuple[WorkingNote, ...]


def outlines(parts: Sequence[CalculatedPart], identities: Identities) -> list[Outline]:
    """What one part has told, a later one does not tell again."""
    letters: dict[int, str] = {}
    judged: set[str] = set()
    return [
        _Outliner(part, parts[:place], identities, letters).outline(part is parts[-1], judged)
        for place, part in enumerate(parts)
    ]


class _Outliner:
    """`letters` has, by its identity, the letter under which each finding has been told so far."""

    def __init__(
        self, part: CalculatedPart, earlier: Sequence[CalculatedPart], identities: Identities, letters: dict[int, str]
    ) -> None:
        self.part, self.identities, self.letters = part, identities, letters
        result, self.judgements = part.result.judged()
        self.result = in_plain_forms(with_searches_checked(result))
        self.known_as = aliases(self.result, [name for each in earlier for name in each.result.asked])
        self.groups = _by_answers(self.result)
        self.findings = tuple(each for _, findings in self.groups for each in findings)
        needed = {each.handle for each in self.findings}
        self.pictures = [each for each in self.result.pictures if each.when and needed.issuperset(each.when)]
        self.told_here: set[int] = set()

    def outline(self, is_last: bool, judged: set[str]) -> Outline:
        """`judged` has the wording of the judgements made so far, to which this part's are added."""
        at_hand = tuple(each.handle for each in self.findings if isinstance(each.handle, str) and self._is_told(each))
        sections = tuple(self._section(answers, findings) for answers, findings in self.groups)
        check = closing_check(self.result) if is_last and not self.result.lettering else None
        judgements = []
        for note in self.judgements:
            if note.text and note.text.template("en") not in judged and len(judged) < _MOST_JUDGEMENTS:
                judged.add(note.text.template("en"))
                judgements.append(note)
        further = by_dependency(self.result, [need for note in judgements for need in note.needs])
        afterwards = self._section((), further)
        return Outline(
            self.result, self.findings, at_hand, sections, self.known_as, check, afterwards, tuple(judgements)
        )

    def _identity(self, finding: Finding) -> int:
        return self.identities.of(self.result, finding.handle)

    def _is_told(self, finding: Finding) -> bool:
        while isinstance(finding, Fact) and finding.formula and finding.is_merged:
            finding = self.result.fact(finding.formula.name)
        return (isinstance(finding, Fact) and finding.is_data) or self._identity(finding) in self.letters

    def _section(self, answers: Sequence[str], findings: Sequence[Finding]) -> OutlineSection:
        fresh = [each for each in findings if not _has_no_line(each) and not self._is_told(each)]
        steps = []
        for run in _runs(self._with_headings(fresh)):
            self.told_here.update(identities := [self._identity(each) for each in run])
            self.letters.update(
                dict.fromkeys(identities, self.part.letter_of(answers[0]) if answers else self.part.label)
            )
            steps.append(OutlineStep(tuple(run), self._due_figures()))
        found = {self.known_as.get(each.name, each.name) for each in fresh if isinstance(each, Fact)}
        recalled = [self.result.fact(name) for name in answers if name not in found]
        where = {fact.name: self.letters.get(self._identity(fact), "") for fact in recalled}
        return OutlineSection(tuple(answers), tuple(steps), where)

    def _with_headings(self, findings: Sequence[Finding]) -> Iterable[Finding]:
        """Once a section has opened a chapter, one that was opened before needs its heading again."""
        chapters, current = self.result.chapters, 0
        headings = {chapter.heading: number for number, chapter in chapters.items()}
        for last, finding in zip((None, *findings), findings, strict=False):
            if finding.handle in headings:
                current = headings[finding.handle]
            elif 0 < current < finding.chapter and self._resumes(finding, last):
                current = finding.chapter
                yield WorkingNote(chapters[current].resumed)
            yield finding

    def _resumes(self, finding: Finding, last: Finding | None) -> bool:
        """Whether its chapter has been opened already, and a heading can stand just before it."""
        chapter, step = self.result.chapters.get(finding.chapter), finding.step
        if not chapter or (step and (step.opening or (last and last.step is step))):
            return False
        return self._is_told(self.result.finding(chapter.heading))

    def _due_figures(self) -> tuple[PlannedFigure, ...]:
        """Those whose values have all been found, at least one of them in this part."""

        def is_due(picture: PlannedFigure) -> bool:
            facts = [self.result.fact(name) for name in picture.when]
            return all(map(self._is_told, facts)) and not self.told_here.isdisjoint(map(self._identity, facts))

        due = tuple(filter(is_due, self.pictures))
        self.pictures = [picture for picture in self.pictures if picture not in due]
        return due


def _has_no_line(finding: Finding) -> bool:
    return isinstance(finding, Fact) and (finding.is_data or finding.is_merged)


def _by_answers(result: Result) -> list[tuple[list[str], list[Finding]]]:
    """An answer that was found on the way to the one before shares its section."""
    groups: list[tuple[list[str], list[Finding]]] = []
    for name, findings in passages(result, result.asked):
        if groups and all(map(_has_no_line, findings)) and any(each.handle == name for each in groups[-1][1]):
            groups[-1][0].append(name)
            groups[-1][1].extend(findings)
        else:
            groups.append(([name], findings))
    return groups


def _runs(findings: Iterable[Finding]) -> list[list[Finding]]:
    runs: list[list[Finding]] = []
    for finding in findings:
        if runs and _continues(runs[-1][-1], finding):
            runs[-1].append(finding)
        else:
            runs.append([finding])
    return runs


def _continues(last: Finding, finding: Finding) -> bool:
    """Whether it belongs to the same step as the one before."""
    if last.step or finding.step:
        return last.step is finding.step
    return (use := _use_of_law(last)) is not None and use == _use_of_law(finding)


def _use_of_law(finding: Finding) -> object:
    """The laws of a plain line, and the variable that they are solved for."""
    if isinstance(finding, (WorkingNote, Recheck)) or finding.origin != "formula" or finding.choice:
        return None
    relation = finding.relations[0]
    variables = [name for name in relation.law.names if getattr(relation.bound(name), "name", "") == finding.name]
    return finding.laws, variables
