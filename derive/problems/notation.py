"""A course's own symbols and units."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from derive.errors import Refusal, invalid, suggestion
from derive.planner.record import AGAIN
from derive.planner.sheet import Sheet
from derive.problems.files import check_maths, say
from derive.quantities.units import fitted, unit
from derive.solution.order import shown_for
from derive.topics import all_models

_GREEK = re.compile(
    "alpha|beta|[Gg]amma|[Dd]elta|epsilon|zeta|eta|[Tt]heta|kappa|[Ll]ambda|mu|nu|[Xx]i|[Pp]i|rho|[Ss]igma|tau|[Pp]hi"
    "|chi|[Pp]si|[Oo]mega"
)


def as_symbol(typed: str) -> str:
    """LaTeX for a symbol as a teacher types it: `A`, `p1`, `omega_m`, `I_vol`, or LaTeX itself."""
    if match := re.fullmatch(r"([A-Za-z]+)(?:(?:_|(?=\d+$))([A-Za-z0-9]+))?", typed.strip()):
        stem, index = (f"\\{part}" if _GREEK.fullmatch(part) else part for part in match.groups(""))
        index = rf"\mathrm{{{index}}}" if len(index) > 1 and index[0] != "\\" else index
        return f"{stem}_{{{index}}}" if index else stem
    return typed.strip()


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
        for name, typed in sorted(units.items()):
            for each in _named(sheet, name):
                try:
                    wanted = fitted(unit(typed), sheet.quantities[each].unit)
                except Refusal as refusal:
                    raise refusal.at(f"units.{name}", "units") from None
                quantity = sheet.quantities[each]
                sheet.quantities[each] = replace(quantity, unit=wanted, period=quantity.repeats_after)
        renamed = [name for name in symbols if name in sheet.quantities]
        for name in renamed:
            if not symbols[name].strip():
                raise invalid(say("needs_text", key=f"symbols.{name}"), "symbols")
            check_maths(as_symbol(symbols[name]), f"symbols.{name}")
            sheet.quantities[name] = replace(sheet.quantities[name], symbol=as_symbol(symbols[name]))
        if renamed:
            _refuse_clashes(sheet, renamed)


def _named(sheet: Sheet, name: str) -> list[str]:
    return [each for each in sheet.quantities if each.rstrip(AGAIN) == name or each.startswith(name + ".")]


def _refuse_clashes(sheet: Sheet, renamed: list[str]) -> None:
    printed = shown_for(sheet, sheet.asked) | {name for name, fact in sheet.facts.items() if fact.origin == "given"}
    printed = {name for name in printed if name in sheet.quantities and name not in sheet.folded and AGAIN not in name}
    for name in renamed:
        symbol = _plain(sheet.quantities[name].symbol)
        for other in sorted(printed - {name}) if name in printed else ():
            if _plain(sheet.quantities[other].symbol) == symbol:
                raise invalid(say("symbol_clash", name=name, other=other, symbol=symbol), "symbols", name, other)
