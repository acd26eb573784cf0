"""Solving one part in letters."""

from __future__ import annotations

import random
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from derive.errors import Refusal, invalid
from derive.models.model import Model
from derive.planner.lettering import Letter, Lettering, LetterValues
from derive.planner.model import solve
from derive.planner.order import shown_for
from derive.planner.result import Result
from derive.problems.letters import telling
from derive.problems.letters.composing import Composer, LetterForm, NoClosedForm, is_number
from derive.problems.letters.givens import LetteredGivens, lettered, say, typed_path
from derive.problems.letters.stand_ins import StandIns
from derive.problems.letters.validity import ValidityTest, scattered
from derive.problems.problem import ProblemPart
from derive.quantities.measure import Measure
from derive.relations.quantity import SIGNED, Quantity
from derive.relations.symbols import symbol_for
from derive.solution.view import View
from derive.text.phrases import LANGUAGES, Phrase

_MOST_TRIES, _CHOOSY_TRIES, _MOST_ALIKE_REFUSALS, _MOST_UNSTEADY = 60, 8, 4, 4


@dataclass(frozen=True, eq=False)
class StandInSolution:
    """A part solved with these `values` for its letters."""

    model: Model
    givens: LetteredGivens
    decimal: str
    values: Mapping[str, Measure]
    result: Result

    def given_at(self, values: LetterValues) -> Mapping[str, Any]:
        return self.givens.at({name: Measure(values[name], each.unit) for name, each in self.values.items()})

    def solved_at(self, values: LetterValues) -> Result | None:
        try:
            return solve(self.model, self.given_at(values), self.result.asked, self.decimal)
        except Refusal:
            return None

    def letters(self, result: Result) -> dict[str, Letter]:
        """In this result's notation."""
        at_paths = {
            path: result.quantities[name]
            for name in reversed(list(result.values))
            if (path := typed_path(result, name))
        }
        if unread := [path for path in self.givens.places if path not in at_paths]:
            raise invalid(say("in_no_formula", name=unread[0]), unread[0].partition(".")[0])
        found = {}
        for name, measure in self.values.items():
            homes: list[Quantity] = [at_paths[path] for path in self.givens.homes(name)]
            symbol = homes[0].symbol if homes and name in self.givens.own else ""
            limits = max((each.range for each in homes), key=lambda each: (each.low, -each.high), default=SIGNED)
            is_integer = any(each.form == "integer" for each in homes)
            symbol = symbol or symbol_for(name)
            found[name] = Letter(name, symbol, measure.unit.coherent, limits, is_integer, measure.value)
        return found

    @cached_property
    def nearby(self) -> list[Result]:
        """Far enough away for data that agree within a tolerance to disagree, and for rounded numbers to change."""
        return self._around(0.05)

    @cached_property
    def adjacent(self) -> list[Result]:
        """So close that no choice is made otherwise."""
        return self._around(1e-4)

    @property
    def is_steady(self) -> bool:
        return len(self.nearby) == 2 and len(self.adjacent) == 2

    def _around(self, spread: float) -> list[Result]:
        """Two results at other values, if there are two where the working takes the same course."""
        dice, letters, found = random.Random(0), self.letters(self.result), []
        course = self.result.ancestors(self.result.asked).keys()
        for _ in range(8):
            other = self.solved_at({name: scattered(letter, spread, dice) for name, letter in letters.items()})
            found += [other] if other and other.ancestors(other.asked).keys() == course else []
            if len(found) == 2:
                break
        return found


def at_stand_ins(model: Model, part: ProblemPart, decimal: str, earlier: Mapping[str, Measure]) -> StandInSolution:
    """Values are preferred at which nothing is doubtful, and nothing is floored at zero."""
    givens = lettered(part.given, part.in_terms_of, decimal)
    refusals: list[Refusal] = []
    solved: list[StandInSolution] = []
    for attempt, values in enumerate(StandIns(model, givens, decimal, earlier).tries(_MOST_TRIES)):
        try:
            solved.append(
                StandInSolution(model, givens, decimal, values, solve(model, givens.at(values), part.find, decimal))
            )
        except Refusal as refusal:
            refusals.append(refusal)
            # What is wrong or missing whatever the values is no fault of theirs.
            is_constant = sum(str(each) == str(refusal) for each in refusals) >= _MOST_ALIKE_REFUSALS
            if not solved and is_constant and refusal.kind in ("invalid", "underdetermined"):
                raise
            continue
        is_settled = attempt >= _CHOOSY_TRIES or (not attempt and (givens.typical or earlier))
        if (is_settled or not _is_doubtful(solved[-1].result)) and solved[-1].is_steady:
            return solved[-1]
        if attempt >= _CHOOSY_TRIES and len(solved) >= _MOST_UNSTEADY:
            break
    if steady := next((each for each in solved if each.is_steady), None):
        return steady
    if solved or refusals[0].kind == "inconsistent":
        raise invalid(say("not_free", names=givens.names), *givens.names)
    first = refusals[0]
    raise Refusal(first.kind, say("no_stand_ins", names=givens.names, cause=first.phrase), first.mentions)


def _is_doubtful(result: Result) -> bool:
    facts = result.ancestors(result.asked).values()
    is_floored = any(not fact.value and fact.formula and fact.formula.name == "max" for fact in facts)
    return (
        is_floored
        or bool(result.warnings or result.picked)
        or any(result.values[name] == 0.0 for name in result.asked if is_number(result.values[name]))
    )


def in_letters(solved: StandInSolution, result: Result, is_open_ended: bool) -> Result:
    """`result` is that of `solved`, in the course's notation. If nothing was asked, answers may be left out."""
    letters = solved.letters(result)
    start = {name: letter.stand_in for name, letter in letters.items()}
    composer = Composer(result, solved.adjacent, solved.givens.places, letters)
    left_out: list[Phrase] = []
    for name in result.asked:
        try:
            for member in _numbers_of(result, name):
                composer.form(member)
        except NoClosedForm as lack:
            rest = tuple(each for each in result.asked if each != name)
            if not (is_open_ended and rest):
                raise _refusal(result, lack) from None
            composer.result = result = replace(result, asked=rest)
            left_out.append(say("left_out", name=name, why=_refusal(result, lack).phrase))
    result = telling.without_asides(result, composer.moving)
    shown = shown_for(result, result.asked)
    names = [name for name in result.order if isinstance(name, str) and name in shown]
    forms = _forms(composer, [*names, *(fact.name for fact in result.facts.values() if fact.path)])
    verdicts = [name for name in names if isinstance(result.values[name], (bool, str))]
    try:
        validity = ValidityTest(composer, forms, letters, verdicts, replace(solved, result=result).solved_at).validity()
    except NoClosedForm as lack:
        raise _refusal(result, lack) from None
    others = [*solved.nearby, *(other for _, other in validity.agreeing)]
    fixed = {name for name, form in forms.items() if not form.tree.names}
    varying = frozenset(composer.moving - fixed)
    lettering = Lettering(
        letters,
        solved.given_at,
        varying,
        {name: form.tree for name, form in forms.items()},
        {name: telling.for_printing(form.tree) for name, form in forms.items() if telling.is_printable(form.tree)},
        telling.quoted_numbers(result, solved.nearby, [name for name in result.values if name in varying]),
        (start, *(values for values, _ in validity.agreeing)),
        others=tuple(others[2:5] or others),
    )
    result = replace(result, warnings=(*telling.lasting_warnings(result, others, varying), *left_out))
    has_units = any(forms[name].has_data for name in names if name in varying and name in forms)
    assumed = telling.assumptions(composer, validity.inequalities, letters)
    result = telling.with_letters_as_symbols(result, solved.givens, letters)
    return telling.told_in_letters(result, lettering, assumed, has_units)


def _numbers_of(result: Result, name: str) -> list[str]:
    return [name] if is_number(result.values[name]) else result.fact(name).members


def _forms(composer: Composer, names: list[str]) -> dict[str, LetterForm]:
    """Of those that have one."""
    found = {}
    for name in (name for name in names if is_number(composer.result.values[name])):
        with suppress(NoClosedForm):
            found[name] = composer.form(name)
    return found


def _refusal(result: Result, lack: NoClosedForm) -> Refusal:
    labels = {language: View(result, language).label(lack.name) for language in LANGUAGES}
    what = Phrase({language: "{{ " + language + " }}" for language in LANGUAGES}, labels)
    return Refusal("underdetermined", say("no_closed_form", what=what, why=say(lack.reason)), [lack.name])
