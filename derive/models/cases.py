"""Cases: of several blocks, the first whose condition holds. Where only the solution can tell, each is tried."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from derive.errors import Refusal
from derive.formulas.tree import Node
from derive.models.conditions import FALSE, TRUE, all_of, has_inequality, in_words, opposite, so_far, worked_out
from derive.models.keys import Keys, say
from derive.models.placing import Placing, alternatives, in_turn, read_placing
from derive.models.scope import Rule, Scope
from derive.models.texts import TEXT_KEYS, Sentence, optional_sentence
from derive.planner.sheet import Sheet, WrongCase, equality_of


@dataclass(frozen=True)
class Case:
    placing: Placing
    block: Rule
    text: Sentence | None = None


@dataclass(frozen=True)
class _Candidate:
    """A case in one place. `test` is its own condition and that no earlier case holds."""

    case: Case
    scope: Scope
    test: Node


def read_cases(keys: Keys, key: str) -> Rule:
    named = keys.within(key)
    cases = {name: list(map(_read_case, alternatives(named, name))) for name in named.table}
    return in_turn(*(one_of(named.path(name), each) for name, each in cases.items() if each))


def _read_case(keys: Keys) -> Case:
    placing = read_placing(keys)
    return Case(placing, placing.keys.block(*TEXT_KEYS), optional_sentence(placing.keys))


def one_of(place: str, cases: Sequence[Case]) -> Rule:
    is_on_numbers = len(cases) > 1 and any(has_inequality(case.placing.when) for case in cases)

    def choose(scope: Scope) -> None:
        candidates, otherwise = _candidates(cases, scope)
        if otherwise != FALSE:
            candidates.append(_Candidate(Case(cases[-1].placing, lambda _: None), scope, otherwise))
        if scope.setup.ledger.is_survey:
            return _survey(candidates)
        outcomes = [so_far(each.test, scope) for each in candidates]
        if True in outcomes:
            if is_on_numbers:
                scope.sheet.accept_every_given()
            return _set_up(candidates[outcomes.index(True)], is_assumed=False, is_plain=True)
        for each in candidates:
            scope.declared(each.test)
        tests = [partial(worked_out, each.test) for each in candidates]
        if chosen := scope.sheet.case(place + scope.path, tests):
            _set_up(candidates[chosen.number], chosen.is_assumed)
        else:
            scope.setup.ledger.is_whole = False

    return choose


def _candidates(cases: Sequence[Case], scope: Scope) -> tuple[list[_Candidate], Node]:
    """Those that may hold, and the condition that none does. One case may hold in several rows."""
    candidates, otherwise = [], TRUE
    for case in cases:
        tests = []
        for place, test in case.placing.tests(scope):
            outcome = so_far(test, place)
            if outcome is not False:
                candidates.append(_Candidate(case, place, all_of(otherwise, test)))
                tests.append(FALSE if outcome else opposite(test))
        otherwise = all_of(otherwise, *tests)
        if otherwise == FALSE:
            break
    return candidates, otherwise


def _survey(candidates: Sequence[_Candidate]) -> None:
    """A case that refuses the problem has no laws beyond that point."""
    for each in candidates:
        if so_far(each.test, each.scope):
            return each.case.block(each.scope)
        with suppress(Refusal):
            each.case.block(each.scope.but(guards=(*each.scope.guards, each.scope.declared(each.test))))


def _set_up(chosen: _Candidate, is_assumed: bool, is_plain: bool = False) -> None:
    """A case that is `plain` from the givens is mentioned only if it has a text."""
    used: list[Any] = []
    scope = chosen.scope.but(laws_used=(*chosen.scope.laws_used, used))
    chosen.case.block(scope)
    if chosen.case.text or not is_plain:
        scope.sheet.when_solved(partial(_justify, chosen, is_assumed, used))


def _justify(chosen: _Candidate, is_assumed: bool, used: list[Any], sheet: Sheet) -> None:
    test, scope, text = chosen.test, chosen.scope, chosen.case.text
    if is_assumed and (outcome := worked_out(test, sheet)) is not True:
        for name in test.names if outcome is None else ():
            sheet.value(name)
        sources = sheet.sources(test.names)
        raise WrongCase("unphysical", say("no_case_fits", sources=sources or say("the_data")), sources)
    found = sheet.found_by(used)
    needs = [*test.names, *(text.needs(scope, "equality") if text else ())]
    if not found or any(sheet.get(name) is None for name in needs if name not in test.names):
        return
    known = [name for name in map(sheet.same_as, needs) if sheet.get(name) is not None]
    condition = in_words(test, sheet)
    why = say("case_holds", condition=condition, values=list(map(equality_of, known)))
    why = text.in_solution(scope, "equality", sheet) if text else why
    behind = [fact.name for fact in sheet.behind(*known)]
    is_on_verdicts = bool(known) and all(isinstance(sheet.peek(name), (str, bool)) for name in known)
    if is_on_verdicts and not (is_assumed or text) and set(found).isdisjoint(behind):
        for verdict in known:
            sheet.justify(found, verdict)
    elif not is_assumed and set(found).isdisjoint(behind):
        sheet.justify(found, sheet.note(why, needs=known))
    elif test.names:
        sheet.justify(found, sheet.note(say("case_assumed", condition=condition)))
        sheet.note(say("case_verified", why=why), needs=known, shown_with=found)
