"""Drawing variants of an exercise, and dealing a different one to each student.

Each draw is a hash of the seed, the exercise's fingerprint, the student's ID, the attempt and the draw's place.
"""

from __future__ import annotations

import itertools
import json
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from derive.errors import Refusal, invalid
from derive.planner.data import leaves
from derive.problems.conditions import first_unmet, needs_solving
from derive.problems.draws import DrawnValues, Pick, drawn, every_pick, hashed
from derive.problems.exercise import DrawRequirement, Exercise, unworded
from derive.problems.expressions import NoValue, say
from derive.problems.problem import problem_from
from derive.problems.shuffling import ordered_as, reordered, shuffled
from derive.problems.solving import SolvedProblem, solve_problem
from derive.problems.statements import problem_table
from derive.quantities.reading import read
from derive.text.phrases import Phrase

LARGEST_COUNTED_GRID = 10_000
# For one student, before the exercise is given up or its whole grid is searched.
MOST_DRAWS, MOST_SOLVES = 3000, 500
# So many variants in a row that lack a datum mean that the exercise does.
_PATIENCE = 20


@dataclass(frozen=True)
class Variant:
    """`table` is a complete problem with plain values only. `helpers` are the values of the exercise's `[draw]`."""

    table: dict[str, Any]
    helpers: dict[str, Any]
    solved: SolvedProblem


@dataclass(frozen=True)
class Rejection:
    """Why a draw was no good: a `require` that it does not meet, or the refusal that it met."""

    cause: DrawRequirement | Refusal
    was_solved: bool = False

    @property
    def key(self) -> str:
        """The same for rejections that differ only in their numbers."""
        return (
            self.cause.text if isinstance(self.cause, DrawRequirement) else re.sub(r"[-\d.e]*\d", "", str(self.cause))
        )

    @property
    def phrase(self) -> Phrase:
        return say("unmet", text=self.cause.text) if isinstance(self.cause, DrawRequirement) else self.cause.phrase


def id_order(student: str) -> tuple[Any, ...]:
    """Numbers within an ID count as numbers, so that 2 comes before 10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(40), student), student


def givens_key(given: Mapping[str, Any], changes: Iterable[Mapping[str, Any]], decimal: str) -> str:
    """The same for the same givens, however they are written."""

    def value(raw: Any) -> str:
        try:
            number = complex(read(raw, None, decimal).value)
        except Refusal:
            return str(raw)
        return f"{number.real + 0:.10g} {number.imag + 0:.10g}"

    return json.dumps([sorted((path, value(raw)) for path, raw in leaves(each).items()) for each in (given, *changes)])


def data_key(given: Mapping[str, Any], changes: Iterable[Mapping[str, Any]], decimal: str) -> str:
    """The same for the same data, whatever is asked of them."""
    return givens_key(given, filter(None, changes), decimal)


class VariantSpace:
    """All the ways in which one exercise can fall, but those whose `data_key` is `avoided`.

    Its refusals are not yet led by the exercise's name. A given with several values is refused, unless `tables` of
    answers are of use.
    """

    def __init__(
        self, exercise: Exercise, seed: int | str = 0, avoided: Collection[str] = (), tables: bool = False
    ) -> None:
        self.exercise, self.seed, self.avoided, self.tables = exercise, seed, avoided, tables
        self.rejections: dict[str, Rejection] = {}
        self.tally: Counter[str] = Counter()
        self._rejected: dict[str, Rejection] = {}

    def values(self, pick: Pick) -> DrawnValues | Rejection:
        try:
            return drawn(self.exercise.table, pick, self.exercise.units)
        except NoValue as refusal:
            return self._counted(Rejection(refusal))

    def draws(self, student: str) -> Iterator[DrawnValues | Rejection]:
        """This student's own endless sequence."""
        for attempt in itertools.count():
            stream = hashed(self.seed, self.exercise.fingerprint, student, attempt)
            yield self.values(lambda place, size, stream=stream: hashed(stream, *place) % size)  # type: ignore[misc]

    @cached_property
    def combinations(self) -> int:
        """In how many ways the draws can fall: an estimate, where the size of one depends on another."""
        sizes = [each.combinations for each in itertools.islice(self.draws(""), 8) if isinstance(each, DrawnValues)]
        return sum(sizes) // max(len(sizes), 1)

    @cached_property
    def grid(self) -> list[DrawnValues] | None:
        """Every combination, or None if there are too many to go through."""
        if self.combinations > 2 * LARGEST_COUNTED_GRID:
            return None
        found: list[DrawnValues | Rejection] = []
        if not every_pick(lambda pick: found.append(self.values(pick)), LARGEST_COUNTED_GRID):
            return None
        return [each for each in found if isinstance(each, DrawnValues)]

    def key(self, values: DrawnValues) -> str:
        """Where nothing is calculated, the helpers are what a student sees."""
        outline = self.exercise.outline
        return givens_key(
            values.given, [*values.parts, *[values.helpers] * (not outline.is_calculated)], outline.decimal
        )

    def is_avoided(self, values: DrawnValues) -> bool:
        return (
            bool(self.avoided) and data_key(values.given, values.parts, self.exercise.outline.decimal) in self.avoided
        )

    def tried(self, values: DrawnValues) -> Variant | Rejection:
        """Raises what is wrong with the exercise itself, rather than with this draw."""
        key = repr(values)
        if key in self._rejected:
            return Rejection(self._rejected[key].cause)
        outcome = self._outcome(values)
        if isinstance(outcome, Rejection):
            self._rejected[key] = self._counted(outcome)
        return outcome

    def _counted(self, rejection: Rejection) -> Rejection:
        self.rejections.setdefault(rejection.key, rejection)
        self.tally[rejection.key] += 1
        return rejection

    def _outcome(self, values: DrawnValues) -> Variant | Rejection:
        exercise, decimal = self.exercise, self.exercise.outline.decimal
        late = [condition for condition in exercise.conditions if needs_solving(condition, exercise, values)]
        early = [condition for condition in exercise.conditions if condition not in late]
        if unmet := first_unmet(early, values, decimal):
            return Rejection(unmet)
        table = problem_table(exercise, values.given, values.parts, values.helpers)
        try:
            solved = solve_problem(problem_from(table, None, exercise.outline.pictures))
        except Refusal as refusal:
            if refusal.kind == "invalid":
                raise
            return Rejection(refusal, was_solved=True)
        if solved.sweep and not self.tables:
            raise solved.sweep.out_of_place
        # Which draws are passed over decides each student's numbers, so one with several roots always is.
        picks = [pick for part in solved.parts for pick in part.result.picked.values()]
        if picks and exercise.has_draws:
            return Rejection(picks[0].refusal, was_solved=True)
        if unmet := first_unmet(late, values, decimal, solved):
            return Rejection(unmet, was_solved=True)
        return Variant(table, values.helpers, replace(solved, is_drawn=exercise.has_draws))

    def variant(self, student: str, taken: set[str]) -> Variant | None:
        """The student's first draw that is fit and not taken, which is then taken."""
        solves = lacking = 0
        for attempt, values in enumerate(self.draws(student)):
            if attempt >= MOST_DRAWS or solves >= MOST_SOLVES or (attempt == 100 and self.grid is not None):
                break
            if isinstance(values, Rejection) or (key := self.key(values)) in taken or self.is_avoided(values):
                continue
            if isinstance(outcome := self.tried(values), Variant):
                taken.add(key)
                return outcome
            solves += outcome.was_solved
            if isinstance(outcome.cause, Refusal) and outcome.cause.kind == "underdetermined":
                lacking += outcome.was_solved
                if lacking == solves == _PATIENCE and not taken:
                    raise outcome.cause
        left = [(key, values) for key, values in self.keyed_grid if key not in taken]
        for key, values in sorted(left, key=lambda each: hashed(self.seed, student, each[0])):
            if isinstance(outcome := self.tried(values), Variant):
                taken.add(key)
                return outcome
        return None

    @cached_property
    def keyed_grid(self) -> list[tuple[str, DrawnValues]]:
        return [(self.key(values), values) for values in self.grid or () if not self.is_avoided(values)]

    @property
    def is_spent(self) -> bool:
        """Whether the data of an exercise with no draws are to be avoided."""
        return isinstance(values := next(self.draws("")), DrawnValues) and self.is_avoided(values)

    @cached_property
    def only_variant(self) -> Variant:
        """Of an exercise with no draws."""
        values = next(self.draws(""))
        if self.is_spent:
            raise invalid(say("only_variant_avoided"), "avoid")
        outcome = self.tried(values) if isinstance(values, DrawnValues) else values
        if isinstance(outcome, Rejection):
            raise outcome.cause if isinstance(outcome.cause, Refusal) else invalid(outcome.phrase, "require")
        return outcome

    def count(self) -> int | None:
        """Exactly how many distinct variants there are, or None if the grid is too large to go through."""
        fit: set[str] = set()
        for key, values in self.keyed_grid:
            if key not in fit and isinstance(self.tried(values), Variant):
                fit.add(key)
        return None if self.grid is None else len(fit)

    def commonest_rejection(self) -> Rejection | None:
        return self.rejections[self.tally.most_common(1)[0][0]] if self.tally else None

    def shortage(self, found: int, needed: int) -> Refusal:
        worst = self.commonest_rejection()
        if worst and not found and isinstance(worst.cause, Refusal):
            cause = worst.cause
            return Refusal(cause.kind, say("none_solves", cause=cause.phrase), cause.mentions)
        why: Any = say("most_rejected", cause=worst.phrase) if worst else ""
        why = (say("after_avoiding"), why) if self.avoided else why
        key = "too_few_found" if self.grid is None else "too_few"
        return invalid(say(key, count=found, needed=needed, why=why), "require" if worst else "draw")


class VariantDealer:
    """Gives each of so many `newcomers`, taken in ID order, a variant unlike the others' and the `recorded` problems.

    An exercise with no draws is common to all, and one in which nothing is calculated may repeat its few cases. A grid
    that is plainly too small is refused at once.
    """

    def __init__(
        self,
        exercise: Exercise,
        seed: int | str = 0,
        recorded: Iterable[Mapping[str, Any]] = (),
        newcomers: int = 1,
        avoided: Collection[str] = (),
        tables: bool = False,
    ) -> None:
        self.may_repeat = not exercise.outline.is_calculated
        self.exercise, self.space = exercise, VariantSpace(exercise, seed, () if self.may_repeat else avoided, tables)
        self.taken = set(map(identity, recorded))
        self.needed = len(self.taken) + newcomers
        with _led_by(exercise):
            if exercise.has_draws and newcomers and not self.may_repeat and self.space.combinations < self.needed:
                fit = self.space.count()
                if fit is not None and fit < self.needed:
                    raise self.space.shortage(fit, self.needed)

    def next(self, student: str) -> Variant:
        with _led_by(self.exercise):
            variant = self._drawn(student)
            table = shuffled(variant.table, self.options_seed(student))
            return (
                variant if table == variant.table else Variant(table, variant.helpers, reordered(variant.solved, table))
            )

    def options_seed(self, student: str) -> str:
        """It ends in the student's ID, so that running IDs share the letters out evenly."""
        return f"{self.space.seed}/{self.exercise.identity}/{student}"

    def _drawn(self, student: str) -> Variant:
        if not self.exercise.has_draws:
            return self.space.only_variant
        if variant := self.space.variant(student, set() if self.may_repeat else self.taken):
            return variant
        raise self.space.shortage(len(self.taken), max(self.needed, len(self.taken) + 1))


@contextmanager
def _led_by(exercise: Exercise) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise refusal.at(exercise.source) from None


def deal(
    exercise: Exercise, students: Iterable[str], seed: int | str = 0, recorded: Iterable[Mapping[str, Any]] = ()
) -> dict[str, Variant]:
    students = sorted(set(students), key=id_order)
    dealer = VariantDealer(exercise, seed, recorded, len(students))
    return {student: dealer.next(student) for student in students}


def identity(table: Mapping[str, Any]) -> str:
    """The same for problems that have the same givens."""
    return givens_key(table.get("given", {}), _changes(table), table.get("decimal", "."))


def data_of(table: Mapping[str, Any]) -> str:
    """A problem's `data_key`."""
    return data_key(table.get("given", {}), _changes(table), table.get("decimal", "."))


def _changes(table: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    return [part.get("given", {}) for part in table.get("parts", ())]


def draw(exercise: Exercise, seed: int | str = 0, student: str = "", tables: bool = False) -> Variant:
    return VariantDealer(exercise, seed, tables=tables).next(student)


def reworded_table(exercise: Exercise, table: Mapping[str, Any], helpers: Mapping[str, Any]) -> dict[str, Any]:
    """A recorded problem's numbers under the words of the exercise, whose fingerprint must not have changed."""
    helpers = {name: _retold(raw, exercise.table.get("draw", {}).get(name)) for name, raw in helpers.items()}
    with _led_by(exercise):
        return ordered_as(problem_table(exercise, table.get("given", {}), _changes(table), helpers), table)


def reworded(exercise: Exercise, table: Mapping[str, Any], helpers: Mapping[str, Any]) -> Variant:
    current = reworded_table(exercise, table, helpers)
    with _led_by(exercise):
        return Variant(current, dict(helpers), solve_problem(problem_from(current, None, exercise.outline.pictures)))


def _retold(recorded: Any, current: Any) -> Any:
    """A recorded helper with the words that its option now has, where its numbers tell which option it was."""
    options = current.get("choose", [current]) if isinstance(current, Mapping) else []
    same = [option for option in options if unworded(option) == unworded(recorded)]
    return same[0] if len(same) == 1 else recorded
