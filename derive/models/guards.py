"""What a model will not have: `refuse` of the question, `require`, `seek` and `limits` of the values, and `warn`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, get_args

from derive.errors import Refusal, RefusalKind
from derive.formulas.calculator import calculate
from derive.formulas.tree import Node, node
from derive.models.conditions import TRUE, comparisons, in_problem, read_condition, truth, worked_out
from derive.models.keys import Keys, say
from derive.models.placing import Placing, in_turn, read_placing
from derive.models.scope import NoSuchRow, Rule, Scope
from derive.models.texts import TEXT_KEYS, Sentence, optional_sentence, read_sentence
from derive.planner.sheet import Sheet, equality_of
from derive.relations.law import Law


def _read_kind(keys: Keys, usual: str) -> Any:
    return keys.word("kind", get_args(RefusalKind), usual)


def read_refusal(keys: Keys) -> Rule:
    """With `answers`, it is raised only if one of those is needed, and is not given. `blames` are the keys at fault.

    `missing` are givens for want of which the answers do not exist in this problem. It then needs no text.
    """
    keys.only("kind", "answers", "blames", "missing", *TEXT_KEYS)
    blames, missing = ([keys.given_name(key, name) for name in keys.texts(key)] for key in ("blames", "missing"))
    kind, answers = _read_kind(keys, "underdetermined" if missing else "invalid"), keys.quantities("answers")
    text = optional_sentence(keys, is_message=True) if missing and answers else read_sentence(keys, is_message=True)

    def refuse(scope: Scope) -> None:
        sheet = scope.sheet
        blamed = [*map(scope.name, blames), *sheet.unknowns(map(scope.name, missing))]
        scope.setup.read(text.needs(scope, "value") if text else ())
        usual = say("also_give", inputs=_either(blamed))
        phrase = text.in_message(scope, sheet, blamed) if text else usual
        blamed += (each for name in blames for path in scope.paths(name) for each in (path, path.rpartition(".")[2]))
        if not answers:
            raise Refusal(kind, phrase, blamed)
        names = (
            _wanted(answers, scope) if missing else [at.own(name) for name in answers for at in scope.everywhere(name)]
        )
        for name in sheet.unknowns(names):
            sheet.refuse([name], Refusal(kind, phrase(answer=name), blamed))

    return refuse


def _either(names: Sequence[str]) -> Any:
    return say("or", one=names[0], other=_either(names[1:])) if names[1:] else "".join(names)


def _wanted(answers: Sequence[str], scope: Scope) -> list[str]:
    """Those that are declared, and those that are asked for, in whatever row."""
    sheet, heads = scope.sheet, tuple(f"{scope.name(name)}." for name in answers)
    asked = [
        sheet.new(name, name.partition(".")[0], inner=True) for name in sheet.asked if f"{name}.".startswith(heads)
    ]
    return [*asked, *filter(sheet.is_declared, map(scope.name, answers))]


def _read_holds(keys: Keys) -> Node:
    keys.text("holds")
    return read_condition(keys, "holds")


def read_requirement(keys: Keys) -> Rule:
    """With `answers`, it refuses nothing by itself, and only says why any of those has come out impossible."""
    keys.only("holds", "kind", "answers", *TEXT_KEYS)
    answers = keys.quantities("answers")
    holds, kind, text = _read_holds(keys), _read_kind(keys, "unphysical"), optional_sentence(keys, is_message=True)

    def refusal(scope: Scope, test: Node, sheet: Sheet, behind: Sequence[str] = ()) -> Refusal:
        names = [sheet.same_as(name) for name in test.names]
        sources = list(dict.fromkeys([*behind, *sheet.sources(names)]))
        values = [say("named_value", name=name, value=_shown(sheet, name)) for name in names if sheet.is_known(name)]
        usual = say("not_met", condition=keys.text("holds"), values=values, sources=sources or say("the_data"))
        return Refusal(kind, text.in_message(scope, sheet, sources) if text else usual, [*sources, *names])

    def check(scope: Scope, test: Node, sheet: Sheet) -> None:
        if not sheet.is_replay and not worked_out(test, sheet):
            if not answers:
                raise refusal(scope, test, sheet)
            sheet.reword_refusal(map(scope.name, answers), refusal(scope, test, sheet))

    def object_to(scope: Scope, test: Node, name: str, sheet: Sheet) -> None:
        def explain(value: float, behind: list[str]) -> Refusal | None:
            trial = sheet.trial({name: value})
            return refusal(scope, test, trial, behind) if truth(test, trial.peek, sheet.tolerance) is False else None

        sheet.object_to(name, explain)

    def require(scope: Scope) -> None:
        test = scope.declared(in_problem(holds, scope))
        if test != TRUE:
            scope.sheet.procedure([], map(scope.sheet.same_as, test.names), partial(check, scope, test), always=True)
        if not answers:
            _narrow_by(test, scope.sheet, partial(object_to, scope, test))

    return require


def _shown(sheet: Sheet, name: str) -> Any:
    value = sheet.peek(name)
    return str(value).lower() if isinstance(value, (bool, str)) else sheet.measure(name)


def read_seek(keys: Keys) -> Rule:
    """Where to look for a root. Unlike a requirement, it lets a given be."""
    keys.only("holds")
    holds = _read_holds(keys)
    return lambda scope: _narrow_by(scope.declared(in_problem(holds, scope)), scope.sheet)


def _narrow_by(test: Node, sheet: Sheet, then: Callable[[str, Sheet], None] = lambda *_: None) -> None:
    """Once one side of an inequality is known it bounds the other, so that a root beyond is no solution."""

    def narrow(name: str, side: str, limit: Node, included: bool, sheet: Sheet) -> None:
        with suppress(ArithmeticError, TypeError, ValueError):
            value = float(calculate(limit, {each: sheet.peek(each) for each in limit.names}))
            sheet.narrow(name, **{side: value}, included=included)
            then(name, sheet)

    for comparison in comparisons(test):
        if comparison.name in ("==", "!="):
            continue
        less, more = comparison.args if "<" in comparison.name else reversed(comparison.args)
        for tree, side, limit in ((more, "low", less), (less, "high", more)):
            if tree.op == "name" and tree.name not in limit.names and not sheet.is_known(tree.name):
                run = partial(narrow, tree.name, side, limit, "=" in comparison.name)
                if limit.names:
                    sheet.procedure([], map(sheet.same_as, limit.names), run, always=True)
                else:
                    run(sheet)


def read_limit(keys: Keys) -> Rule:
    """A limit is no equation: it sizes what nothing else fixes, and otherwise is compared with what is found."""
    keys.only("quantity", "most", "least", "law", "unless", "within", "beyond")
    side = "least" if "least" in keys else "most"
    names = [keys.quantity(key, keys.text(key)) for key in ("quantity", side)]
    keys.same_dimensions(side, *map(node, names))
    law = keys.law("law", keys.text("law")) if "law" in keys else None
    unless = keys.quantities("unless")
    within = read_sentence(keys, "within") if "within" in keys else None
    beyond = read_sentence(keys, "beyond", is_message=True) if "beyond" in keys else None

    def keep_to(scope: Scope, name: str, limit: str, sheet: Sheet) -> None:
        trial = sheet.trial()
        if trial.get(name) is None:
            if all(trial.get(scope.name(each)) is None for each in unless):
                at_limit = Law("at_limit", node(name), node(limit), say("at_limit"), say("at_limit"))
                sheet.compute(name, law or at_limit, **{each: each for each in (name, limit)})
            return
        ending, excess = sheet.asked[-1:] or [name], sheet.value(name) - sheet.value(limit)
        if excess * (1 if side == "most" else -1) <= abs(sheet.value(limit)) * sheet.tolerance:
            usual = say("within_limit", value=equality_of(name), limit=equality_of(limit))
            sheet.note(within.in_solution(scope, "equality", sheet) if within else usual, shown_with=ending)
            return
        sheet.attach(name, ending)
        sheet.attach(limit, ending)
        usual = say("beyond_limit", name=name, value=sheet.measure(name), limit=sheet.measure(limit))
        sheet.warn(beyond.in_message(scope, sheet) if beyond else usual)

    def use(scope: Scope) -> None:
        name, limit = (scope.setup.declare(scope.name(each)) for each in names)
        scope.sheet.procedure([], [limit], partial(keep_to, scope, name, limit), always=True)

    return use


def read_warnings(keys: Keys, key: str) -> Rule:
    """Unlike any other entry's, a warning's `when` is tested once the problem is solved."""
    return in_turn(*map(_read_warning, map(read_placing, keys.entries(key))))


def _read_warning(placing: Placing) -> Rule:
    placing.keys.only(*TEXT_KEYS)
    text = read_sentence(placing.keys, is_message=True)

    def offer(scope: Scope) -> None:
        for place in placing.places(scope):
            with suppress(NoSuchRow):
                place.setup.read(each for name in placing.when.names for each in place.tree(name).names)
        scope.sheet.when_solved(partial(_warn, placing, text, scope))

    return offer


def _warn(placing: Placing, text: Sentence, scope: Scope, sheet: Sheet) -> None:
    """Of the numbers, only those found on the way count. A verdict is worked out, on a copy."""

    def value(name: str) -> Any:
        is_verdict = sheet.is_declared(name) and sheet.quantity(name).form in ("word", "boolean")
        return sheet.trial().get(name) if is_verdict and not sheet.is_known(name) else sheet.peek(name)

    for place, test in placing.tests(scope):
        if truth(test, value, sheet.tolerance):
            sheet.warn(text.in_message(place, sheet, sheet.sources(test.names)))
