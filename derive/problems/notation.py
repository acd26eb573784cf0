"""A course's own symbols and units."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

from derive.errors import Refusal, invalid, suggestion
from derive.files import check_maths
from derive.planner.data import say as planner_say
from derive.planner.data import weight_convention
from derive.planner.facts import Description, FactKey
from derive.planner.order import shown_for
from derive.planner.result import Result
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, RPM, unit_for
from derive.relations.quantity import subscripted
from derive.relations.symbols import as_seen, as_symbol, with_tilde
from derive.text.phrases import Words
from derive.topics import all_models

say = Words(__file__)


def check_notation(results: Sequence[Result], symbols: Mapping[str, str], units: Mapping[str, str]) -> None:
    """A name of another built-in model is let pass, since one exam's notation serves all of its problems."""
    for table, entries in (("symbols", symbols), ("units", units)):
        for name in entries:
            if not any(_named(result, name) for result in results):
                known = [each for model in all_models() for each in model.quantities]
                if FactKey.of(name).quantity not in known:
                    own = [each for result in results for each in result.quantities]
                    raise invalid(say("unknown_quantity", name=name, hint=suggestion(name, own + known)), table).at(
                        table
                    )


def in_notation(result: Result, symbols: Mapping[str, str], units: Mapping[str, str]) -> Result:
    return _in_symbols(_in_units(_in_one_angle_unit(result), units), symbols)


def rpm_letter(results: Sequence[Result]) -> str:
    """For the speeds in rpm of a whole problem: n, or N where n means something else, or none if both would clash."""
    quantities = [result.quantities[name] for result in results for name in result.values if name in result.quantities]
    rivals = [each for each in quantities if each.symbol[:1] in ("n", "N")]
    if not rivals:
        return "n"
    speeds = [each for each in quantities if each.unit.coherent == RPM.coherent and each not in rivals]
    taken = {as_seen(each.symbol) for each in rivals}
    free = [
        letter
        for letter in "nN"
        if taken.isdisjoint(as_seen(replace(each, rpm_letter=letter).symbol_in(RPM)) for each in speeds)
    ]
    otherwise_meant = {each.symbol[0] for each in rivals if each.unit.coherent != RPM.coherent}
    return min(free, key=lambda letter: letter in otherwise_meant, default="")


def with_rpm_letter(result: Result, letter: str) -> Result:
    if letter == "n":
        return result
    own = {name: each for name, each in result.quantities.items() if each.rpm_letter}
    return result.restated({name: replace(each, rpm_letter=letter) for name, each in own.items()})


def _in_units(result: Result, units: Mapping[str, str]) -> Result:
    quantities, descriptions = dict(result.quantities), list(result.descriptions)
    for name, typed in sorted(units.items()):
        for each in _named(result, name):
            quantity = quantities[each]
            try:
                wanted = unit_for(typed, quantity.unit)
                if text := weight_convention(result.catalogue, quantity, result.likes[each], wanted):
                    descriptions.append(Description(text, when=(each,)))
            except Refusal as refusal:
                raise refusal.at(f"units.{name}", "units") from None
            is_weighed = wanted.as_weight and len(wanted.powers) == 1
            label = planner_say("as_a_weight", label=quantity.label) if is_weighed else quantity.label
            quantities[each] = replace(
                quantity, unit=wanted, label=label, period=quantity.repeats_after, keeps_unit=True
            )
    return replace(result.restated(quantities), descriptions=tuple(descriptions)) if units else result


def _in_symbols(result: Result, symbols: Mapping[str, str]) -> Result:
    renamed = [name for name in symbols if name in result.quantities]
    kin = {name: _kin(result, name) for name in symbols}
    for name in (name for name in symbols if name in renamed or kin[name]):
        if not symbols[name].strip():
            raise invalid(say("needs_text", key=f"symbols.{name}"), "symbols")
        check_maths(symbol := as_symbol(symbols[name]), f"symbols.{name}")
        if name not in renamed and name in result.likes.values():  # a curve, which its table names as a whole
            result = replace(result.restated({name: result.catalogue.quantity(name)}), inner=result.inner | {name})
        indices = {each: index for each, index in kin[name].items() if each not in symbols}
        indices |= {name: ""} if name in result.quantities else {}
        written = {each: subscripted(symbol, index) for each, index in indices.items()}
        result = result.restated(
            {each: replace(result.quantities[each], symbol=written[each], rpm_letter="") for each in written}
        )
    return _without_clashes(result, renamed) if renamed else result


def _named(result: Result, name: str) -> list[str]:
    """Of a curve, its values and not the places where they hold."""
    names = (each for each in result.quantities if each == name or FactKey.of(each).below(FactKey.of(name)))
    return [each for each in names if each not in result.data.reader.abscissas and not _is_working(result, each, name)]


def _is_working(result: Result, name: str, stem: str) -> bool:
    """Whether it is only worked out on the way, and is of another kind, as the work under a torque curve is."""
    return name != stem and name in result.inner and result.likes.get(name) != stem and not _is_typed(result, name)


def _is_typed(result: Result, name: str) -> bool:
    return name in result.values and bool(result.fact(name).path)


def _kin(result: Result, name: str) -> dict[str, str]:
    """The quantities that print this one's symbol with a subscript of their own, each with that subscript."""
    found = {}
    for each, like in result.likes.items():
        if each != name and (like == name or (FactKey.of(each).below(FactKey.of(name)) and each not in result.inner)):
            general = re.sub(r"_\{[jk]\}$", "", result.catalogue.quantity(like).symbol)
            pattern = re.escape(subscripted(general, "@")).replace("@", "(.+)") + "|" + re.escape(general)
            if general and (match := re.fullmatch(pattern, result.quantities[each].symbol)):
                found[each] = match[1] or ""
    return found


def _in_one_angle_unit(result: Result) -> Result:
    """Angles along a curve are worked in the unit of its corners; or, if those mix units, in degrees."""
    angles = {name for name, quantity in result.quantities.items() if quantity.unit == DEGREE}
    typed = [fact for fact in result.facts.values() if fact.name in angles and fact.measure and fact.path]
    corners = [fact for fact in typed if fact.path in result.data.reader.abscissas]
    if all(fact.measure and fact.measure.unit == DEGREE for fact in corners):
        return result
    units = {fact.measure.unit for fact in typed if fact.measure and fact.value}
    common = units.pop() if len(units) == 1 else DEGREE
    result = result.restated({name: replace(result.quantities[name], unit=common) for name in angles & result.inner})
    copies = [fact for fact in result.facts.values() if fact.name in angles and fact.origin == "decided"]
    converted = {
        FactKey.of(fact.name): replace(fact, measure=Measure(fact.value, common).in_full())
        for fact in (*corners, *copies)
        if fact.measure and fact.measure.unit != common
    }
    return replace(result, facts=MappingProxyType({**result.facts, **converted}))


def _without_clashes(result: Result, renamed: list[str]) -> Result:
    """derive's own symbol gives way, so that a course's notation outlasts a change of the book's."""
    shown = shown_for(result, result.asked)
    printed = {fact.name for fact in result.facts.values() if fact.name in shown or fact.origin == "given"}
    printed = {name for name in printed if name in result.quantities and name not in result.folded}
    marked = {}
    for name in (name for name in renamed if name in printed):
        symbol = as_seen(result.quantities[name].symbol)
        for other in sorted(printed - {name}):
            if as_seen((quantity := result.quantities[other]).symbol) == symbol:
                if other in renamed:
                    raise invalid(say("symbol_clash", name=name, other=other, symbol=symbol), "symbols", name, other)
                marked[other] = replace(quantity, symbol=with_tilde(quantity.symbol))
    return result.restated(marked) if marked else result
