"""Checking a law: its keys, its equation and those of its slips."""

from __future__ import annotations

from typing import Any

from derive.errors import invalid
from derive.formulas.parser import parse
from derive.models.checking import shapes
from derive.models.checking.equations import check_equation
from derive.models.checking.shapes import Check, at, check_known, each, flag, say, text, wording
from derive.models.checking.units import UnitReview
from derive.quantities.units import Unit, fitted, unit
from derive.relations.catalogue import Catalogue
from derive.relations.derivation import STATED
from derive.relations.quantity import Quantity
from derive.text.phrases import Phrase

MOST_SLIPS = 10


def check_law(catalogue: Catalogue, name: str) -> list[Phrase]:
    """Returns the doubts about an equation that may be right, but that seems to count turns or degrees."""
    entry, declared = catalogue.tables["laws"][name], catalogue.tables["quantities"]
    keys: dict[str, Check] = {
        "equation": text,
        "title": wording(),
        **dict.fromkeys(("reason", "source"), wording(declared)),
        "basis": shapes.one_of("derived", *STATED, "empirical"),
        **dict.fromkeys(("units", "slips"), each(text)),
        "floors": each(wording(declared)),
        "only": shapes.names,
        **dict.fromkeys(("theory", "governing", "trivial"), flag),
    }
    shapes.check_keys(entry, keys, '{ equation = "moment = force * length", reason = "..." }')
    if "equation" not in entry:
        raise invalid(say("needs_equation"))
    equation = entry["equation"].strip()
    with at("equation"):
        quantities = check_equation(equation, catalogue, in_stated_units=bool(entry.get("units")))
    for key in ("units", "floors", "only"):
        for other in entry.get(key, ()):
            with at(f"{key}.{other}" if key != "only" else key):
                check_known(other, quantities, "not_in_equation")
    stated: dict[str, Unit] = {}
    for other, typed in entry.get("units", {}).items():
        with at(f"units.{other}"):
            stated[other] = fitted(unit(typed), quantities[other].unit)
    _check_slips(catalogue, name, entry.get("slips", {}))
    if not catalogue.law(name).reason.templates:
        raise invalid(say("needs_reason"))
    units = {other: quantity.unit for other, quantity in quantities.items()}
    called = {other: _called(quantity) for other, quantity in quantities.items()}
    with at("equation"):
        doubts = UnitReview(equation, parse(equation), units, called).doubts(stated)
    return [say("doubt", equation=equation, doubt=doubt) for doubt in doubts]


def _check_slips(catalogue: Catalogue, law: str, slips: Any) -> None:
    """A slip's equation need not be sound, only readable."""
    if len(slips) > MOST_SLIPS:
        raise invalid(say("too_many", limit=MOST_SLIPS)).at("slips")
    for slip, equation in slips.items():
        with at(f"slips.{slip.removeprefix(f'{law}.')}"):
            check_known(slip, catalogue.tables["slips"], "no_feedback")
            with at("equation"):
                check_equation(equation.strip(), catalogue, in_stated_units=True)


def _called(quantity: Quantity) -> str:
    return " ".join([quantity.name, quantity.symbol, *quantity.label.templates.values()]).lower()
