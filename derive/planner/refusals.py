"""Saying why there is no answer, in terms of what the user typed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from derive.errors import Refusal
from derive.planner.data import say
from derive.planner.facts import FactKey, Reason
from derive.planner.isolation import MOST_ROOTS
from derive.planner.state import SolverState
from derive.planner.structure import connected, spread, sufficient
from derive.quantities.digits import FIGURES, MOST_FIGURES
from derive.quantities.measure import Measure
from derive.quantities.units import Unit
from derive.relations.law import Relation
from derive.relations.quantity import Quantity
from derive.text.phrases import Phrase, verbatim

_EXAMPLES = 4


def named(quantity: Quantity) -> Phrase:
    if quantity.label.text("en") == quantity.name.replace("_", " "):
        return verbatim(quantity.name)
    return say("named", label=quantity.label, name=quantity.name)


def allowed(quantity: Quantity) -> Phrase:
    """The quantity's range in words."""
    limits = quantity.range
    ends = [
        say(key, end=Measure(end, quantity.unit) if end else "0")
        for key, end in (
            ("at_least" if limits.with_low else "more_than", limits.low),
            ("at_most" if limits.with_high else "less_than", limits.high),
        )
        if math.isfinite(end)
    ]
    return verbatim(ends) if ends else say("real")


def _listed(names: list[str]) -> Any:
    return names or say("the_data")


def unphysical(state: SolverState, name: str, needs: Iterable[Reason], value: Any = None) -> Refusal:
    quantity, sources = state.quantities[name], state.sources(needs)
    for explain in state.objections.get(name, ()) if isinstance(value, float) else ():
        if refusal := explain(value, sources):
            return refusal
    why = (" ", quantity.impossible) if quantity.impossible else ""
    fillers = {"what": named(quantity), "sources": _listed(sources), "why": why, "allowed": allowed(quantity)}
    if value is None or isinstance(value, complex):
        return Refusal("unphysical", say("no_root", **fillers), [*sources, *_key(name)])
    phrase = say("out_of_range", value=Measure(value, quantity.unit), **fillers)
    return Refusal("unphysical", phrase, [*sources, *_key(name)])


def _key(name: str) -> tuple[str, str]:
    return FactKey.of(name).quantity, name


def ambiguous(
    state: SolverState,
    name: str,
    values: list[float],
    needs: Iterable[Reason] = (),
    period: float = 0.0,
    more: bool = False,
) -> Refusal:
    """The values come again after each `period`, if there is one. With `more`, they are a few of many."""
    quantity = state.quantities[name]
    mentions = [*_key(name), *state.unknowns(state.asked), *state.sources(needs)]
    more = more or len(values) > MOST_ROOTS
    nearest = sorted(values, key=abs)[: _EXAMPLES if more else None]
    measures = _told_apart(sorted(nearest, key=lambda value: value.real), quantity.unit)
    fillers = {"what": named(quantity), "way_out": say("narrow_range") if quantity.own else quantity.way_out or ""}
    if more:
        phrase = say("many_roots", values=measures, **fillers)
    elif period:
        way_out = say("write_range", limits=limits_about(quantity, values, period)) if quantity.own else say("fix_it")
        step = Measure(period, quantity.unit)
        phrase = say("endless_roots", what=named(quantity), values=measures, period=step, way_out=way_out)
    else:
        phrase = say("several_roots", values=measures, **fillers)
    return Refusal("underdetermined", phrase, mentions)


def is_of_several(refusal: Refusal) -> bool:
    """Whether it says that some quantity has more than one possible value."""
    keys = ("several_roots", "many_roots", "endless_roots")
    return any(refusal.phrase.templates == say(key).templates for key in keys)


def values_named(quantity: Quantity, refusal: Refusal) -> list[float]:
    """The roots that it names, if it says that this quantity has just these."""
    phrase = refusal.phrase
    if phrase.templates != say("several_roots").templates or phrase.fillers["what"] != named(quantity):
        return []
    return [measure.value for measure in phrase.fillers["values"]]


def no_root_fits(state: SolverState, name: str, causes: Mapping[float, Refusal]) -> Refusal:
    """Each of the quantity's roots leads to a refusal. A contradiction is the one to quote, if there is one."""
    quantity = state.quantities[name]
    measures = dict(zip(causes, _told_apart(list(causes), quantity.unit), strict=True))
    value, cause = min(causes.items(), key=lambda each: (each[1].kind != "inconsistent", -each[0].real))
    fillers = {"what": named(quantity), "values": list(measures.values()), "value": measures[value]}
    mentions = dict.fromkeys(key for each in causes.values() for key in each.mentions)
    return Refusal(cause.kind, say("no_root_fits", why=cause.phrase, **fillers), list(mentions))


def _told_apart(values: list[float], unit: Unit) -> list[Measure]:
    """With as many figures as it takes for no two to read alike."""
    for figures in range(FIGURES, MOST_FIGURES + 1):
        measures = [Measure(value, unit, figures) for value in values]
        if len({measure.rounded for measure in measures}) == len(measures):
            break
    return measures


def limits_about(quantity: Quantity, values: list[float], period: float) -> str:
    """Limits, as a model's file has them, that leave only the value nearest to zero."""
    kept = min(values, key=abs)
    others = [value + turn * period for value in values for turn in (-1, 0, 1)]
    low = (kept + max(value for value in others if value < kept)) / 2
    high = (kept + min(value for value in others if value > kept)) / 2
    ends = {"min": max(low, quantity.range.low), "max": min(high, quantity.range.high)}
    typed = {
        key: f"{round(end / period, 9) * period / quantity.unit.size:.4g} {quantity.unit}" for key, end in ends.items()
    }
    return ", ".join(f'{key} = "{text.strip()}"' for key, text in typed.items())


def too_hard(state: SolverState, names: Sequence[str], needs: Iterable[Reason]) -> Refusal:
    """There are equations enough, but no solution of them was found."""
    sources = state.sources(needs)
    phrase = say("too_hard", names=list(names), sources=_listed(sources))
    return Refusal("underdetermined", phrase, [*(key for name in names for key in _key(name)), *sources])


def unmet(state: SolverState, names: Sequence[str], given: Sequence[str]) -> Refusal:
    """No values of these unknowns let a procedure meet these givens, or else the condition that it states."""
    quantity = state.quantities[names[0]]
    wanted = [say("to_meet", name=name, value=state.measure(name)) for name in given] or say("to_balance")
    fillers = {"allowed": allowed(quantity), "why": (" ", quantity.impossible) if quantity.impossible else ""}
    phrase = say("no_values_meet" if names[1:] else "no_value_meets", names=list(names), wanted=wanted, **fillers)
    return Refusal("unphysical", phrase, [key for name in (*names, *given) for key in _key(name)])


def _left_out(state: SolverState, first: str, names: Sequence[str]) -> Refusal:
    """Procedures find out what they need one input at a time, so all that are left out are named."""
    names = list(dict.fromkeys([first, *names]))
    phrase = say(
        "several_left_out" if names[1:] else "one_left_out", names=names, hint=state.quantities[first].if_missing
    )
    if first in state.blind:
        phrase = say("blind_given", given=state.blind[first], name=first)
    return Refusal("underdetermined", phrase, [key for name in names for key in _key(name)])


def contradictory(state: SolverState, names: Sequence[str], needs: Iterable[Reason]) -> Refusal:
    sources = state.sources(needs)
    return Refusal("inconsistent", say("contradictory", names=list(names), sources=_listed(sources)), sources)


def inconsistent(state: SolverState, name: str, implied: Any, needs: Iterable[Reason]) -> Refusal:
    """`name` has one value, and the facts in `needs` give it another."""
    needs = list(needs)
    own, others = state.sources([name]), state.sources(needs)
    defaults = [fact.name for fact in state.ancestors([name, *needs]).values() if fact.origin == "default"]

    def shown(value: Any) -> Any:
        return state.measure(name, value) if isinstance(value, (float, complex)) else str(value).lower()

    phrase = say(
        "disagree" if implied is not None else "disagree_plainly",
        what=named(state.quantities[name]),
        value=shown(state.values[name]),
        implied=shown(implied),
        own=say("the_data") if own == [name] else _listed(own),
        others=_listed(others),
        defaults=say("with_defaults", names=sorted(defaults)) if defaults else "",
    )
    return Refusal("inconsistent", phrase, [*own, *others, *(_key(name) if name in own else ())])


def blocked_by(state: SolverState, target: str) -> Refusal | None:
    """The failure that keeps the target unknown, if one does."""
    failed = {name: refusal for name, refusal in state.failures.items() if name not in state.facts}
    if target in failed or not failed:
        return failed.get(target)
    links, _ = state.links()
    if target in spread(links, ())[0] or target not in spread(links, failed)[0]:
        return None
    alone = (refusal for name, refusal in failed.items() if target in spread(links, [name])[0])
    return next(alone, next(iter(failed.values())))


def underdetermined(state: SolverState, target: str) -> Refusal:
    links, owners = state.links()
    results = {name for link in links if link.directed for name in link.gives}
    near = connected(links, target)
    inputs_left = [name for name in state.unknowns(state.quantities) if state.quantities[name].if_missing]
    is_related = any(not link.directed and near.intersection(link.needs) for link in links)
    if not is_related and (
        first := next((name for name in (target, *inputs_left) if name in near and name in inputs_left), "")
    ):
        return _left_out(state, first, inputs_left)
    candidates = [
        name
        for name in state.quantities
        if name in near and name != target and name not in results and name not in state.asked
        if name not in state.inner
    ]
    what = named(state.quantities[target])
    inputs = (owner.names if isinstance(owner, Relation) else owner.needs for owner in owners)
    options = sufficient(links, target, tuple(candidates), tuple(frozenset(state.sources(each)) for each in inputs))
    if not options:
        open_ones = [name for name in state.quantities if name in near and name not in results][:8]
        others = [name for name in open_ones if name != target]
        phrase = say("too_little_with", what=what, names=others) if others else say("too_little", what=what)
        return Refusal("underdetermined", phrase, [key for name in (target, *others) for key in _key(name)])
    ways = "; ".join(" + ".join(option) for option in options[:6])
    named_ways = (option for place, option in enumerate(options) if place < 12 or len(option) == 1)
    mentions = [key for option in named_ways for name in option for key in _key(name)]
    return Refusal(
        "underdetermined", say("give_one" if len(options) == 1 else "give_any", what=what, ways=ways), mentions
    )
