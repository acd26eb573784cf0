"""A course's own symbols and units."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from derive.errors import Refusal, invalid, suggestion
from derive.files import check_maths
from derive.files import say as say_of_file
from derive.planner.data import say as planner_say
from derive.planner.record import AGAIN
from derive.planner.sheet import Sheet
from derive.quantities.measure import Measure
from derive.quantities.units import DEGREE, unit_for
from derive.relations.quantity import subscripted
from derive.relations.symbols import as_symbol
from derive.solution.order import shown_for
from derive.text.phrases import Words
from derive.topics import all_models

say = Words(__file__)


def _plain(symbol: str) -> str:
    return re.sub(r"\\mathrm|\\text|[{}\s]", "", symbol)


def apply_notation(sheets: Sequence[Sheet], symbols: Mapping[str, str], units: Mapping[str, str]) -> None:
    """A name of another built-in model is let pass, since one exam's notation serves all of its problems."""
    for table, entries in (("symbols", symbols), ("units", units)):
        for name in entries:
            if not any(_named(sheet, name) for sheet in sheets):
                known = [each for model in all_models() for each in model.quantities]
                if name.partition(".")[0] not in known:
                    own = [each for sheet in sheets for each in sheet.quantities]
                    raise invalid(say("unknown_quantity", name=name, hint=suggestion(name, own + known)), table).at(
                        table
                    )
    for sheet in sheets:
        _one_angle_unit(sheet)
        for name, typed in sorted(units.items()):
            for each in _named(sheet, name):
                try:
                    wanted = unit_for(typed, sheet.quantities[each].unit)
                    sheet.state_as(each.rstrip(AGAIN), wanted)
                except Refusal as refusal:
                    raise refusal.at(f"units.{name}", "units") from None
                quantity = sheet.quantities[each]
                is_weighed = wanted.as_weight and len(wanted.powers) == 1
                label = planner_say("as_a_weight", label=quantity.label) if is_weighed else quantity.label
                sheet.quantities[each] = replace(quantity, unit=wanted, label=label, period=quantity.repeats_after)
        renamed = [name for name in symbols if name in sheet.quantities]
        kin = {name: _kin(sheet, name) for name in symbols}
        for name in (name for name in symbols if name in renamed or kin[name]):
            if not symbols[name].strip():
                raise invalid(say_of_file("needs_text", key=f"symbols.{name}"), "symbols")
            check_maths(as_symbol(symbols[name]), f"symbols.{name}")
            if name not in renamed and name in sheet.likes.values():  # a curve, which its table names as a whole
                sheet.quantities[name] = sheet.catalogue.quantity(name)
                sheet.inner.add(name)
            indices = {each: index for each, index in kin[name].items() if each not in symbols}
            for each, index in (indices | ({name: ""} if name in sheet.quantities else {})).items():
                symbol = subscripted(as_symbol(symbols[name]), index)
                sheet.quantities[each] = replace(sheet.quantities[each], symbol=symbol)
        if renamed:
            _refuse_clashes(sheet, renamed)


def _named(sheet: Sheet, name: str) -> list[str]:
    """Of a curve, its values and not the places where they hold."""
    names = (each for each in sheet.quantities if each.rstrip(AGAIN) == name or each.startswith(name + "."))
    return [each for each in names if each not in sheet.data.reader.abscissas and not _is_working(sheet, each, name)]


def _is_working(sheet: Sheet, name: str, stem: str) -> bool:
    """Whether it is only worked out on the way, and is of another kind, as the work under a torque curve is."""
    return name != stem and name in sheet.inner and sheet.likes.get(name) != stem and not _is_typed(sheet, name)


def _is_typed(sheet: Sheet, name: str) -> bool:
    return name in sheet.facts and bool(sheet.facts[name].path)


def _kin(sheet: Sheet, name: str) -> dict[str, str]:
    """The quantities that print this one's symbol with a subscript of their own, each with that subscript."""
    found = {}
    for each, like in sheet.likes.items():
        if each != name and (like == name or (each.startswith(name + ".") and each not in sheet.inner)):
            general = re.sub(r"_\{[jk]\}$", "", sheet.catalogue.quantity(like).symbol)
            pattern = re.escape(subscripted(general, "@")).replace("@", "(.+)") + "|" + re.escape(general)
            if general and (match := re.fullmatch(pattern, sheet.quantities[each].symbol)):
                found[each] = match[1] or ""
    return found


def _one_angle_unit(sheet: Sheet) -> None:
    """Angles along a curve are worked in the unit of its corners; or, if those mix units, in degrees."""
    angles = {name for name, quantity in sheet.quantities.items() if quantity.unit == DEGREE}
    typed = [fact for fact in sheet.facts.values() if fact.name in angles and fact.measure and fact.path]
    corners = [fact for fact in typed if fact.path in sheet.data.reader.abscissas]
    if all(fact.measure and fact.measure.unit == DEGREE for fact in corners):
        return
    units = {fact.measure.unit for fact in typed if fact.measure and fact.value}
    common = units.pop() if len(units) == 1 else DEGREE
    for name in angles & sheet.inner:
        sheet.quantities[name] = replace(sheet.quantities[name], unit=common)
    copies = [fact for fact in sheet.facts.values() if fact.name in angles and fact.origin == "decided"]
    for fact in (*corners, *copies):
        if fact.measure and fact.measure.unit != common:
            sheet.facts[fact.name] = replace(fact, measure=Measure(fact.value, common).in_full())


def _refuse_clashes(sheet: Sheet, renamed: list[str]) -> None:
    printed = shown_for(sheet, sheet.asked) | {name for name, fact in sheet.facts.items() if fact.origin == "given"}
    printed = {name for name in printed if name in sheet.quantities and name not in sheet.folded and AGAIN not in name}
    for name in renamed:
        symbol = _plain(sheet.quantities[name].symbol)
        for other in sorted(printed - {name}) if name in printed else ():
            if _plain(sheet.quantities[other].symbol) == symbol:
                raise invalid(say("symbol_clash", name=name, other=other, symbol=symbol), "symbols", name, other)
