"""Trying many variants of an exercise, to see whether it is fit to set."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from dataclasses import dataclass, field

from derive.authoring.proofreading import asked_and_given, data_use, in_view, omitted_data, printed_numbers
from derive.classroom.answers.tolerance import Tolerance
from derive.errors import Refusal
from derive.problems.draws import DrawnValues
from derive.problems.exercise import Exercise
from derive.problems.solving import SolvedProblem
from derive.problems.variants import Rejection, Variant, VariantSpace
from derive.solution.answer import ComputedAnswer
from derive.text.inline import Inlines
from derive.text.phrases import LANGUAGES, Phrase, Words

say = Words(__file__, "trial.toml")
SMALL_CLASS = 30
# A grid is gone through, for an exact count, if it is no more than so many times the variants that were asked for.
_COUNTED = 10
_SAMPLED_DRAWS = 600
_WRITTEN_UP = 4


@dataclass
class TrialReport:
    """`faults` make the exercise unfit to set; `notes` are for its author to judge.

    `answers` are those of each variant tried, and `distinct` is how many variants exist, exactly or by estimate.
    `rejections` give, for each reason to reject a draw, the share of all draws that it rejects.
    """

    name: str
    faults: list[Phrase] = field(default_factory=list)
    notes: list[Phrase] = field(default_factory=list)
    answers: list[dict[str, ComputedAnswer]] = field(default_factory=list)
    distinct: int = 0
    is_exact: bool = True
    rejections: list[tuple[Rejection, float]] = field(default_factory=list)
    warnings: list[tuple[Inlines, int]] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    constant: list[str] = field(default_factory=list)

    def of(self, name: str) -> list[ComputedAnswer]:
        return [answers[name] for answers in self.answers if name in answers]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(name for answers in self.answers for name in answers))


class VariantChecker:
    """Takes in one exercise's variants, one at a time, so that only their answers need be kept."""

    def __init__(self, exercise: Exercise, language: str = "en", seed: int = 0) -> None:
        self.exercise, self.language = exercise, language
        self.deck, self.trial = VariantSpace(exercise, seed), TrialReport(exercise.name)
        self._taken: set[str] = set()
        self._use: dict[str, bool] = {}
        self._warnings: dict[str, Inlines] = {}
        self._warned: Counter[str] = Counter()
        self._in_view: list[list[str]] = []
        self._omitted: dict[str, None] = {}

    def next(self) -> Variant | None:
        """One more variant, or None when there are no more."""
        if self.exercise.has_draws:
            variant = self.deck.variant(str(len(self.trial.answers)), self._taken)
        else:
            variant = None if self.trial.answers else self.deck.only_variant
        if variant:
            self._take(variant.solved)
        return variant

    def _take(self, solved: SolvedProblem) -> None:
        if not self.trial.answers:
            self.trial.faults += [say("asked_and_given", name=name) for name in asked_and_given(solved)]
        self.trial.answers.append(solved.answers)
        for path, is_used in data_use(solved).items():
            self._use[path] = self._use.get(path, False) or is_used
        for kind, words in solved.worded_warnings(self.language).items():
            self._warnings.setdefault(kind, words)
            self._warned[kind] += 1
        if len(self._in_view) < _WRITTEN_UP * len(LANGUAGES):
            for language in LANGUAGES:
                self._in_view.append(in_view(solved, printed_numbers(solved.question(language))))
                self._omitted |= dict.fromkeys(omitted_data(solved, language))
            solved.write_up(LANGUAGES[len(self.trial.answers) % len(LANGUAGES)])

    def verdict(self, wanted: int, class_size: int = SMALL_CLASS) -> TrialReport:
        """Once `wanted` variants have been taken, or all that there are."""
        trial, deck = self.trial, self.deck
        trial.distinct = len(trial.answers)
        if self.exercise.has_draws:
            draws = deck.tally.total() + len(trial.answers)
            trial.rejections = [(deck.rejections[key], count / draws) for key, count in deck.tally.most_common()]
            self._count(wanted)
            if trial.distinct < class_size and self.exercise.outline.is_calculated:
                trial.faults.append(deck.shortage(trial.distinct, class_size).phrase)
        trial.warnings = [(self._warnings[kind], count) for kind, count in self._warned.most_common()]
        trial.unused = [path for path, is_used in self._use.items() if not is_used]
        trial.notes += [say("unused", name=path) for path in trial.unused]
        trial.notes += [say("omitted", name=name) for name in self._omitted]
        for offset, language in enumerate(LANGUAGES):
            seen = self._in_view[offset :: len(LANGUAGES)]
            names = [name for name in trial.names if len(seen) > 1 and all(name in each for each in seen)]
            trial.faults += [say("in_view", name=name, language=language) for name in names]
        if len(trial.answers) > 1 and self.exercise.outline.is_calculated:
            self._judge_variety()
        return trial

    def _judge_variety(self) -> None:
        trial, tolerance = self.trial, Tolerance()
        for name in trial.names:
            first, *others = trial.of(name)
            if all(
                other.json() == first.json() if first.formula or other.formula else tolerance.accepts(first, other.si)
                for other in others
            ):
                trial.constant.append(name)
        if trial.constant == trial.names:
            trial.faults.append(say("nothing_varies"))
        else:
            trial.notes += [say("never_varies", name=name) for name in trial.constant]

    def _count(self, wanted: int) -> None:
        trial, deck = self.trial, self.deck
        is_exhausted = len(trial.answers) < wanted
        if (is_exhausted or deck.combinations <= _COUNTED * wanted) and (exact := deck.count()) is not None:
            trial.distinct = exact
            return
        trial.is_exact = False
        if not is_exhausted:
            draws = itertools.islice(deck.draws("sample"), _SAMPLED_DRAWS)
            keys = [deck.key(values) for values in draws if isinstance(values, DrawnValues)]
            accepted = (1 - sum(share for _, share in trial.rejections)) * _SAMPLED_DRAWS / max(len(keys), 1)
            estimate = _population(len(keys), len(set(keys)), deck.combinations) * min(accepted, 1)
            trial.distinct = max(trial.distinct, int(float(f"{estimate:.2g}")))


def _population(draws: int, distinct: int, combinations: int) -> float:
    """How many different things there are, if so many draws among them found so many: rounding can merge combinations.

    A few repeats say too little, and then the number of combinations stands.
    """
    low, high = float(distinct), float(min(combinations, 10**30))
    if draws - distinct < 4 or high <= low:
        return max(low, high)
    for _ in range(60):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if -middle * math.expm1(-draws / middle) < distinct else (low, middle)
    return low


def try_out(exercise: Exercise, variants: int, class_size: int = SMALL_CLASS, language: str = "en") -> TrialReport:
    """An exercise with draws must have at least `class_size` variants."""
    examiner = VariantChecker(exercise, language)
    try:
        for _ in range(max(variants, class_size)):
            if not examiner.next():
                break
        return examiner.verdict(max(variants, class_size), class_size)
    except Refusal as refusal:
        return TrialReport(exercise.name, faults=[refusal.phrase])
