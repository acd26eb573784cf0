"""Answers that are no equation's: `verdicts`, chosen by conditions, and `lists`, collected over rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from derive.errors import Refusal
from derive.formulas.tree import Node
from derive.models.conditions import FALSE, TRUE, all_of, in_words, opposite, worked_out
from derive.models.keys import Keys, say
from derive.models.placing import Placing, alternatives, in_turn, read_placing
from derive.models.rows import shape_named
from derive.models.scope import NoSuchRow, Rule, Scope
from derive.models.texts import TEXT_KEYS, Sentence, optional_sentence, read_sentence
from derive.planner.sheet import Sheet, equality_of
from derive.relations.quantity import Quantity
from derive.text.phrases import verbatim


@dataclass(frozen=True)
class _Outcome:
    """A word or flag, or else the `value` of another quantity. With neither, there is no answer, as `text` says.

    A verdict that is an answer is announced anyway. Any other may end with the sentence `unasked`.
    """

    placing: Placing
    word: Any
    value: str
    text: Sentence | None
    unasked: Sentence | None = None


def read_verdicts(keys: Keys, key: str) -> Rule:
    named, rules = keys.within(key), []
    for name in named.table:
        quantity = keys.contents.catalogue.quantity(named.quantity("", name).partition(".")[0])
        keys.contents.verdicts.add(quantity.name)
        rules.append(partial(_offer, name, [_read_outcome(entry, quantity) for entry in alternatives(named, name)]))
    return in_turn(*rules)


def _read_outcome(entry: Keys, quantity: Quantity) -> _Outcome:
    placing = read_placing(entry)
    keys = placing.keys
    if "refuse" in keys:
        keys.only("refuse")
        return _Outcome(placing, None, "", read_sentence(keys, "refuse", is_message=True))
    if "is" in keys and quantity.form not in ("word", "boolean"):
        raise keys.wrong("is", say("verdict_of_a_number", name=quantity.name))
    if "value" in keys or quantity.form not in ("word", "boolean"):
        keys.only("value", *TEXT_KEYS)
        other = keys.quantity("value", keys.text("value"))
        if other not in keys.bound:
            like = keys.contents.catalogue.quantity(other.partition(".")[0])
            if (like.form, like.unit.dimension) != (quantity.form, quantity.unit.dimension):
                raise keys.wrong("value", say("other_kind", name=quantity.name))
        return _Outcome(placing, None, other, optional_sentence(keys))
    keys.only("is", "unasked", *TEXT_KEYS)
    if "is" not in keys:
        raise keys.wrong("", say("missing_key", name="is"))
    word = keys.flag("is") if quantity.form == "boolean" else keys.word("is", quantity.options)
    unasked = read_sentence(keys, "unasked") if "unasked" in keys else None
    return _Outcome(placing, word, "", optional_sentence(keys), unasked)


def _offer(verdict: str, outcomes: Sequence[_Outcome], scope: Scope) -> None:
    name = scope.setup.declare(scope.name(verdict))
    possible = [(each, place, test) for each in outcomes for place, test in each.placing.tests(scope) if test != FALSE]
    needs: dict[str, None] = {}
    early: dict[tuple[str, ...], int] = {}
    for count, (outcome, place, test) in enumerate(possible, 1):
        result = place.tree(outcome.value) if outcome.value else outcome.word
        scope.setup.ledger.outcomes.append((name, (*scope.guards, test), result))
        quoted = outcome.text.needs(place, "equality") if outcome.text else []
        own = [*test.names, *quoted, *(result.names if outcome.value else ())]
        needs |= dict.fromkeys(scope.sheet.same_as(scope.setup.declare(each)) for each in own if each != name)
        early[scope.sheet.unknowns(needs)] = count
    scope.sheet.procedure([name], needs, partial(_judge, name, possible))
    for unknowns, count in list(early.items())[:-1]:
        scope.sheet.procedure([name], unknowns, partial(_judge_early, name, possible[:count]))


def _judge_early(name: str, first_few: Sequence[tuple[_Outcome, Scope, Node]], sheet: Sheet) -> None:
    """An outcome that holds does not wait for what only the later ones need."""
    if not sheet.is_known(name) and any(worked_out(test, sheet) for _, _, test in first_few):
        _judge(name, first_few, sheet)


def _judge(name: str, possible: Sequence[tuple[_Outcome, Scope, Node]], sheet: Sheet) -> None:
    first = next((number for number, (_, _, test) in enumerate(possible) if worked_out(test, sheet)), len(possible))
    weighed = [sheet.same_as(each) for _, _, test in possible[: first + 1] for each in test.names]
    sources = sheet.sources(weighed)
    if first == len(possible):
        raise Refusal("unphysical", say("no_verdict", name=name, sources=sources), [*sources, name])
    outcome, place, test = possible[first]
    if outcome.word is None and not outcome.value:
        assert outcome.text
        sources = sheet.sources([*weighed, *outcome.text.needs(place, "value")])
        raise Refusal("unphysical", outcome.text.in_message(place, sheet, sources), [*sources, name])
    value, source = outcome.word, sheet.same_as(place.tree(outcome.value).name) if outcome.value else ""
    if source:
        value = sheet.value(source) if sheet.quantity(name).form in ("word", "boolean") else sheet.measure(source)
    if outcome.text:
        text = outcome.text.in_solution(place, "equality", sheet)
    else:
        reason = test if test != TRUE else all_of(*(opposite(earlier) for _, _, earlier in possible[:first]))
        values = [equality_of(sheet.same_as(each)) for each in reason.names]
        text = say("case_holds", condition=in_words(reason, sheet), values=values) if values else say("this_is_so")
    if outcome.unasked and name not in sheet.asked:
        text = verbatim((text, " ", outcome.unasked.in_solution(place, "equality", sheet)))
    sheet.decide(name, value, text, [*weighed, *filter(None, [source])])


def read_lists(keys: Keys, key: str) -> Rule:
    named = keys.within(key)
    return in_turn(*(_read_list(named.within(name), named.quantity("", name)) for name in named.table))


def _read_list(keys: Keys, name: str) -> Rule:
    keys.only("of", "each", *TEXT_KEYS)
    if keys.contents.catalogue.quantity(name.partition(".")[0]).form != "list":
        raise keys.wrong("", say("needs_list_form", name=name))
    member, text = keys.quantity("of", keys.text("of")), optional_sentence(keys)
    shape = shape_named(keys, "each", keys.text("each"))

    def offer(scope: Scope) -> None:
        own, members = scope.setup.declare(scope.name(name)), []
        for place in scope.each(shape.name):
            try:
                members.append(scope.setup.declare(place.name(member)))
            except NoSuchRow:
                continue
        phrase = text.in_solution(scope, "symbol") if text else None
        scope.sheet.procedure([own], members, lambda sheet: sheet.collect(own, members, phrase))

    return offer
