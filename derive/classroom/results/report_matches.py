"""Papers whose wrong answers are another paper's right ones, more often than chance would have it.

Any wrong number is near some variant's answer in a large class. So each match is given the chance of its being an
accident, matches that one mistake could cause count as one, and a paper is named only if the whole class, with all
its pairs of papers, would hardly ever produce as much.
"""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from derive.classroom.answers.tolerance import Tolerance, is_angle, is_zero
from derive.classroom.answers.typed import readings
from derive.classroom.choices.options import chosen, lettered, right_letter
from derive.classroom.exams.manifest import Paper, RecordedProblem
from derive.classroom.marking.grades import MarkedAnswer, StudentResult
from derive.errors import Refusal
from derive.problems.solving import SolvedProblem
from derive.solution.answer import ComputedAnswer

# At most this share of honest classes has anybody named. The chances are overstated, so it is fewer still.
FALSE_ALARMS = 0.01
# No match is taken to be rarer than this; nor than the second, if the answer is a round number that is easily hit.
_RAREST, _RAREST_IF_ROUND = 1e-4, 0.03
_POWERS = (1 / 3, 1 / 2, 2 / 3, 1, 3 / 2, 2, 3)
_KEPT_PROBLEMS = 200

# The problem's place, its exercise, and the answer's name.
_Question = tuple[int, str, str]


@dataclass(frozen=True)
class MatchedPaper:
    """`answers` pairs each of the student's with the same one of `other`, whose right answer it is."""

    result: StudentResult
    other: StudentResult
    answers: tuple[tuple[MarkedAnswer, MarkedAnswer], ...]


@dataclass(frozen=True)
class _RightAnswers:
    """One question's right answers across the class: a row for each of the `papers` that has it."""

    papers: np.ndarray
    values: np.ndarray

    @cached_property
    def repeats(self) -> float:
        """The chance that two papers have the same answer, as they often do when an exercise has few variants."""
        counts = Counter(" ".join(f"{number:.5e}" for number in row) for row in self.values)
        count = len(self.values)
        return sum(each * (each - 1) for each in counts.values()) / max(count * (count - 1), 1)


@dataclass(frozen=True)
class _WrongAnswer:
    """A wrong answer, and for each paper of the class the chance of its lying so near that one's: 1 if it does not."""

    place: int
    answer: MarkedAnswer
    chances: np.ndarray


def matched_papers(results: Sequence[StudentResult], papers: Sequence[Paper]) -> list[MatchedPaper]:
    """The variants of absent students count too. Each paper is named once, with the variant that fits it best."""
    search = _MatchSearch(results, papers)
    found = (search.best(index) for index, result in enumerate(results) if not result.is_absent)
    return [each for each in found if each]


class _MatchSearch:
    def __init__(self, results: Sequence[StudentResult], papers: Sequence[Paper]) -> None:
        self.results, self.papers = results, papers
        present = sum(not result.is_absent for result in results)
        # Half is for numbers, and half for letters.
        self.limit = FALSE_ALARMS / 2 / max(present * (len(papers) - 1), 1)
        self.solved: Callable[[int, int], SolvedProblem] = lru_cache(_KEPT_PROBLEMS)(
            lambda index, place: papers[index].problems[place].solved()
        )
        rows: dict[tuple[_Question, int], dict[int, Any]] = {}
        self.letters: dict[_Question, np.ndarray] = {}
        for index in range(len(papers)):
            for question, entry, answer in self._answers(index):
                if options := entry.choices.get(answer.own_name):
                    if question not in self.letters:
                        self.letters[question] = np.full(len(papers), "")
                    self.letters[question][index] = right_letter(options)
                elif answer.key and _is_measured(answer.key):
                    row = _row(answer.key.si)
                    rows.setdefault((question, len(row)), {})[index] = row
        self.keys = {
            name: _RightAnswers(np.array(list(own)), np.array(list(own.values()))) for name, own in rows.items()
        }

    def _answers(self, index: int) -> Iterator[tuple[_Question, RecordedProblem, MarkedAnswer]]:
        problems = zip(self.papers[index].problems, self.results[index].problems, strict=True)
        for place, (entry, problem) in enumerate(problems):
            yield from (((place, entry.exercise, answer.name), entry, answer) for answer in problem.answers)

    def best(self, index: int) -> MatchedPaper | None:
        numbers: list[_WrongAnswer] = []
        letters: list[_WrongAnswer] = []
        for question, entry, answer in self._answers(index):
            if answer.typed.state != "confirmed" or answer.is_pending or answer.mark.status not in ("wrong", "slip"):
                continue
            if question in self.letters and answer.own_name in entry.choices:
                letters += self._letter(question, entry, answer)
            elif answer.key and _is_measured(answer.key) and not answer.mark.is_telling:
                numbers += self._number(question, entry.tolerance, answer, answer.key)
        for clues, are_numbers in ((numbers, True), (letters, False)):
            if (other := self._closest(index, clues, are_numbers)) is not None:
                theirs = {answer.name: answer for answer in self.results[other].answers}
                pairs = ((each.answer, theirs[each.answer.name]) for each in clues if each.chances[other] < 1)
                return MatchedPaper(self.results[index], self.results[other], tuple(pairs))
        return None

    def _letter(self, question: _Question, entry: RecordedProblem, answer: MarkedAnswer) -> Iterator[_WrongAnswer]:
        options = entry.choices[answer.own_name]
        if len(options) > 2 and (option := chosen(answer.typed.text, options)):
            letter = next(letter for letter, each in lettered(options) if each is option)
            yield _WrongAnswer(
                question[0], answer, np.where(self.letters[question] == letter, 1 / (len(options) - 1), 1.0)
            )

    def _number(
        self, question: _Question, tolerance: Tolerance, answer: MarkedAnswer, key: ComputedAnswer
    ) -> Iterator[_WrongAnswer]:
        """A wrong value is spread at least as widely as it is off its own answer: that is the yardstick of a miss."""
        chances = np.ones(len(self.papers))
        try:
            values = readings(answer.typed.text, key, answer.typed.unit)
        except Refusal:
            return
        for value in values:
            row, own = _row(value), _row(key.si)
            keys = self.keys.get((question, len(row)))
            if not keys or not (size := float(np.abs(row).max(initial=0))) or not math.isfinite(size):
                continue
            size = 1.0 if is_angle(key) else size
            gaps = _gaps(keys.values, row, key.period)
            off = min(size, float(_gaps(own[None], row, key.period)[0])) if len(own) == len(row) else size
            reach = tolerance.angle if is_angle(key) else tolerance.relative * size
            reach += tolerance.angle * size if isinstance(key.si, complex) else 0
            least = max(keys.repeats, _RAREST_IF_ROUND if _is_round(row / key.unit.size) else _RAREST)
            near = np.where(gaps <= reach, np.clip(gaps / (off or size), least, 1), 1)
            chances[keys.papers] = np.minimum(chances[keys.papers], near)
        yield _WrongAnswer(question[0], answer, chances)

    def _closest(self, index: int, clues: Sequence[_WrongAnswer], are_numbers: bool) -> int | None:
        if len(clues) < 2:
            return None
        chances = np.array([clue.chances for clue in clues])
        logs = np.where((chances < 1).sum(axis=0) > 1, np.log(chances).sum(axis=0), 0)
        by_chance = partial(_by_chance, tried=len(clues), are_continuous=are_numbers)
        least, closest = self.limit, None
        for other in sorted(map(int, np.flatnonzero(logs < math.log(least))), key=lambda other: logs[other]):
            matches = sorted((clue for clue in clues if clue.chances[other] < 1), key=lambda clue: clue.chances[other])
            if other == index or by_chance([clue.chances[other] for clue in matches]) >= least:
                continue
            matches = self._independent(matches, index, other) if are_numbers else matches
            if (chance := by_chance([clue.chances[other] for clue in matches])) < least:
                least, closest = chance, other
        return closest

    def _independent(self, matches: Sequence[_WrongAnswer], index: int, other: int) -> list[_WrongAnswer]:
        """Those that would each take a separate mistake, the closest first."""
        kept: list[_WrongAnswer] = []
        for place in dict.fromkeys(clue.place for clue in matches):
            own, theirs = self.solved(index, place), self.solved(other, place)
            used: set[tuple[str, str]] = set()
            factors: list[float] = []
            for clue in (each for each in matches if each.place == place):
                name = clue.answer.own_name
                factor = _log_ratio(own.answers[name], theirs.answers[name])
                if any(math.isclose(factor, each * power, rel_tol=0.01) for each in factors for power in _POWERS):
                    continue
                if chain := _free_chain(own, theirs, name, used):
                    used.update(chain)
                    factors.append(factor)
                    kept.append(clue)
        return sorted(kept, key=lambda clue: clue.chances[other])


def _by_chance(chances: Sequence[float], tried: int, are_continuous: bool) -> float:
    """How often `tried` wrong answers would hold matches as close as these, which are sorted. One alone is nothing.

    For numbers it is Fisher's combination, since many other sets of chances have as small a product.
    """
    least = 1.0
    for count in range(2, len(chances) + 1):
        surprise = -sum(map(math.log, chances[:count]))
        ways = math.log(math.comb(tried, count))
        if are_continuous:
            terms = [power * math.log(surprise) - math.lgamma(power + 1) for power in range(count)]
            ways += float(np.logaddexp.reduce(terms))
        least = min(least, math.exp(min(ways - surprise, 0)))
    return least


def _free_chain(
    own: SolvedProblem, theirs: SolvedProblem, answer: str, used: set[tuple[str, str]]
) -> list[tuple[str, str]]:
    """The facts from an answer back to a datum in which the variants differ, if they can avoid those `used`.

    Two answers whose chains must meet could both come of one wrong number, at the place where they do.
    """
    part, other, name = next(
        (part, other, name)
        for part, other in zip(own.parts, theirs.parts, strict=True)
        for name in part.result.asked
        if part.answer_name(name) == answer
    )
    result, values = part.result, other.result.values
    waiting, seen = deque([(name, list[tuple[str, str]]())]), {name}
    while waiting:
        name, chain = waiting.popleft()
        # The parts of a problem each work out again what they share.
        if (link := (name, repr(result.values[name]))) in used:
            continue
        causes = [each for each in result.fact(name).inputs if result.values.get(each) != values.get(each)]
        if not causes:
            return [*chain, link]
        waiting += ((each, [*chain, link]) for each in causes if each not in seen)
        seen.update(causes)
    return []


def _is_measured(key: ComputedAnswer) -> bool:
    """A verdict or a count has too few values for a match to mean anything, and a formula has none."""
    return isinstance(key.si, (float, complex, tuple)) and not key.formula


def _row(value: Any) -> np.ndarray:
    return np.array(value if isinstance(value, tuple) else [value], complex)


def _gaps(rows: np.ndarray, row: np.ndarray, period: float) -> np.ndarray:
    gaps = np.abs(rows - row)
    if period:
        gaps = np.abs((gaps + period / 2) % period - period / 2)
    return np.asarray(gaps.max(axis=1, initial=0))


def _is_round(row: np.ndarray) -> bool:
    return all(math.isclose(size, float(f"{size:.2g}"), rel_tol=1e-9) for size in np.abs(row))


def _log_ratio(own: ComputedAnswer, theirs: ComputedAnswer) -> float:
    """Answers that are out by powers of one factor may owe it to one mistake, by whatever route."""
    sizes = [float(np.abs(_row(answer.si)).max(initial=0)) for answer in (own, theirs)]
    is_void = is_zero(sizes[0], own) or is_zero(sizes[1], theirs)
    return math.nan if is_void else abs(math.log(sizes[1] / sizes[0]))
