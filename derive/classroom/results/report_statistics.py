"""A class's results in numbers: the marks as a whole, and each question's."""

from __future__ import annotations

import math
import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from derive.classroom.exams.manifest import Paper
from derive.classroom.marking.grades import MarkedAnswer, StudentResult
from derive.text.inline import Inlines
from derive.text.phrases import Phrase

FEWEST_TO_CORRELATE = 10
_MOST_BARS = 14
_NOISE = 1e-9

# Why a discrimination has no value: too few papers, or no spread in the question or in the rest of the paper.
Undefined = Literal["too_few", "no_spread"]


@dataclass(frozen=True)
class HistogramBar:
    """The marks from `low` up to, but without, `high`. The last bar also has those at its end or beyond."""

    low: float
    high: float
    failed: int
    passed: int


@dataclass(frozen=True)
class MarkSummary:
    """Of the papers that have a total, out of `top`. `deviation` is the sample's, and so needs two papers."""

    count: int
    top: float
    pass_mark: float
    passed: int
    mean: float
    median: float
    deviation: float | None
    lowest: float
    highest: float
    bars: tuple[HistogramBar, ...]


@dataclass(frozen=True)
class QuestionFigures:
    """`success` is the mean share of its points that was earned, on so many `papers`, with a penalty counted as 0.

    `discrimination` is the correlation of its points with those of the rest of the paper.
    """

    papers: int
    success: float | None
    blank: float | None
    discrimination: float | Undefined
    is_void: bool = False


@dataclass(frozen=True)
class ProblemFigures:
    """One exercise of a problem, which has several if it draws from a list. Each answer has its caption."""

    number: int
    title: Phrase
    whole: QuestionFigures
    answers: tuple[tuple[Inlines, QuestionFigures], ...]


def summarise(results: Sequence[StudentResult]) -> MarkSummary | None:
    """A paper that is worth less than others, as when one exercise of a list is void, is brought to their scale."""
    if not (final := [result for result in results if result.is_final and result.out_of]):
        return None
    fullest = max(final, key=lambda result: result.top_mark)
    top = fullest.top_mark
    marks, passes = [result.scaled(top) or 0.0 for result in final], [bool(result.has_passed) for result in final]
    deviation = statistics.stdev(marks) if len(marks) > 1 else None
    spread = (statistics.fmean(marks), statistics.median(marks), deviation, min(marks), max(marks))
    return MarkSummary(len(marks), top, fullest.pass_mark, sum(passes), *spread, _bars(marks, passes, top))


def _bars(marks: Sequence[float], passes: Sequence[bool], top: float) -> tuple[HistogramBar, ...]:
    power = 10.0 ** math.floor(math.log10(top / _MOST_BARS))
    step = next(power * times for times in (1, 2, 5, 10) if top / (power * times) <= _MOST_BARS)
    count = math.ceil(top / step - _NOISE)
    found = Counter((min(int(mark / step + _NOISE), count - 1), ok) for mark, ok in zip(marks, passes, strict=True))
    return tuple(
        HistogramBar(at * step, min((at + 1) * step, top), found[at, False], found[at, True]) for at in range(count)
    )


def problem_figures(results: Sequence[StudentResult], papers: Sequence[Paper]) -> list[ProblemFigures]:
    """In the exam's order. An exercise that nobody present was dealt is left out."""
    sat: dict[tuple[int, str], list[StudentResult]] = {}
    for result, paper in zip(results, papers, strict=True):
        for place, entry in enumerate(() if result.is_absent else paper.problems):
            sat.setdefault((place, entry.exercise), []).append(result)
    totals = {result.id: _total(result) for result in results if result.is_final}
    return [_problem(place, own, totals) for (place, _), own in sorted(sat.items())]


def _total(result: StudentResult) -> tuple[float, float]:
    return sum(answer.points for answer in result.answers), result.out_of


def _problem(place: int, results: Sequence[StudentResult], totals: dict[str, tuple[float, float]]) -> ProblemFigures:
    by_name: dict[str, dict[str, Sequence[MarkedAnswer]]] = {}
    for result in results:
        for answer in result.problems[place].answers:
            by_name.setdefault(answer.name, {})[result.id] = (answer,)
    answers = tuple((next(iter(own.values()))[0].caption, _figures(own, totals)) for own in by_name.values())
    whole = _figures({result.id: result.problems[place].answers for result in results}, totals)
    return ProblemFigures(place + 1, results[0].problems[place].title, whole, answers)


def _figures(by_id: dict[str, Sequence[MarkedAnswer]], totals: dict[str, tuple[float, float]]) -> QuestionFigures:
    """`totals` has the points of each finished paper, and what it is out of."""
    counted = {id: own for id, answers in by_id.items() if (own := [each for each in answers if each.worth])}
    if not counted:
        return QuestionFigures(0, None, None, "too_few", is_void=True)
    # It is mostly wrong readings that wait for a look, so the answers that are settled would flatter the class.
    if any(answer.is_pending for own in counted.values() for answer in own):
        counted = {id: own for id, own in counted.items() if id in totals}
    if not counted:
        return QuestionFigures(0, None, None, "too_few")
    earned, blank, pairs = [], [], []
    for id, own in counted.items():
        points, worth = sum(each.points for each in own), sum(each.worth for each in own)
        earned.append(sum(min(max(each.points, 0), each.worth) for each in own) / worth)
        blank.append(sum(each.status == "blank" for each in own) / len(own))
        if id in totals:
            total, out_of = totals[id]
            pairs.append((points / worth, (total - points) / (out_of - worth) if out_of - worth > 1e-6 else 0.0))
    return QuestionFigures(len(counted), statistics.fmean(earned), statistics.fmean(blank), _correlation(pairs))


def _correlation(pairs: Sequence[tuple[float, float]]) -> float | Undefined:
    if len(pairs) < FEWEST_TO_CORRELATE:
        return "too_few"
    own, rest = zip(*pairs, strict=True)
    return (
        "no_spread" if any(max(each) - min(each) < 1e-6 for each in (own, rest)) else statistics.correlation(own, rest)
    )
