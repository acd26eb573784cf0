"""Checking a quantity, and a slip in converting one."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import Any, get_args

from derive.errors import invalid
from derive.files import check_maths, table_at
from derive.formulas.calculator import calculate
from derive.formulas.parser import CALCULATOR, parse
from derive.models.checking import shapes
from derive.models.checking.shapes import Check, Table, anything, at, check_known, each, flag, say, text, wording
from derive.quantities.reading import read
from derive.quantities.units import unit
from derive.relations.catalogue import Catalogue, quantity_from
from derive.relations.quantity import Form, Quantity
from derive.text.phrases import LANGUAGES

_LIMITS = ("min", "above", "max", "below")
_WORDS = dict.fromkeys(LANGUAGES, anything)


def check_quantity(name: str, entry: Any, declared: Collection[str], has_code: bool) -> None:
    """All that can be told without building the other `declared` quantities. Only code can number one in its name."""
    shapes.check_name(name)
    keys: dict[str, Check] = {
        **dict.fromkeys(("symbol", "unit", "period"), text),
        **dict.fromkeys(("signed", "difference", "vital", "either_side", "as_weight", "any_unit"), flag),
        "optional": flag,
        **dict.fromkeys((*_LIMITS, "default", "typical", "gives_way"), anything),
        **dict.fromkeys(("impossible", "if_contradicted"), wording()),
        **dict.fromkeys(("name", "question"), wording(["index"] if has_code else ())),
        "assumption": wording(declared),
        "form": shapes.one_of(*get_args(Form)),
        "options": _options,
    }
    shapes.check_keys(entry, keys, '{ symbol = "F", unit = "N", name = "end load" }')
    with at("unit"):
        own = unit(entry.get("unit", "").strip())
    for key in (key for key in (*_LIMITS, "typical") if key in entry):
        with at(key):
            if read(entry[key], own).is_phasor and (key in _LIMITS or entry.get("form", "").strip() != "phasor"):
                raise invalid(say("needs_real"))
    quantity = quantity_from(name, entry)
    check_maths(quantity.symbol, "symbol")
    _check_form(quantity)
    if "optional" in entry and quantity.form not in ("word", "boolean"):
        raise invalid(say("optional_number"))
    if quantity.range.low >= quantity.range.high:
        raise invalid(say("empty_range"))
    if "default" in entry:
        with at("default"):
            _check_default(quantity, declared)
    with at("period"):
        check_known(quantity.period or "none", ["none", "turn", *declared])
    if "gives_way" in entry:
        rule = table_at(entry, "gives_way")
        with at("gives_way"):
            shapes.check_keys(rule, _WORDS | {"to": shapes.names}, "")
            shapes.check_own_words(rule, ["given"])


def _options(entry: Table, key: str) -> None:
    if not isinstance(entry[key], Mapping):
        raise invalid(say("needs_options"))
    each(wording())(entry, key)


def _check_form(quantity: Quantity) -> None:
    if quantity.form == "integer" and quantity.unit:
        raise invalid(say("integer_with_unit"))
    if quantity.form in ("word", "boolean") and quantity.unit:
        raise invalid(say("word_with_unit"))
    if quantity.form == "boolean":
        for word in quantity.options:
            with at("options"):
                check_known(word, ("true", "false"), "not_an_option")
    elif quantity.options and quantity.form != "word":
        raise invalid(say("options_of_a_number"))


def _check_default(quantity: Quantity, declared: Collection[str]) -> None:
    default = quantity.default
    if quantity.form == "boolean":
        flag({"default": default}, "default")
    elif quantity.form == "word":
        text({"default": default}, "default")
        check_known(str(default), quantity.options, "not_an_option")
    elif isinstance(default, str) and default.isidentifier():
        check_known(default, declared)
    elif quantity.form != "phasor":
        measure = read(default, quantity.unit)
        if measure.is_phasor:
            raise invalid(say("needs_real"))
        if quantity.range.admitted(measure.value.real) is None:
            raise invalid(say("default_outside"))
    else:
        read(default, quantity.unit)


def check_borrowed_default(catalogue: Catalogue, name: str) -> None:
    """A default that names another quantity must be of its kind, and must not lead back to itself."""
    chain, quantity = [name], catalogue.quantity(name)
    while quantity.form != "word" and isinstance(quantity.default, str) and quantity.default.isidentifier():
        other = catalogue.quantity(quantity.default)
        if other.name in chain:
            raise invalid(say("circle", names=" → ".join([*chain, other.name]))).at("default")
        if (other.unit.dimension, other.form) != (quantity.unit.dimension, quantity.form):
            raise invalid(say("default_of_another_kind", name=other.name)).at("default")
        chain.append(other.name)
        quantity = other


def check_slip(entry: Any) -> None:
    slip: Table = {"en": entry} if isinstance(entry, str) else entry
    shapes.check_keys(slip, _WORDS | {"unit": text, "factor": text, "quantities": shapes.names}, '{ en = "..." }')
    shapes.check_own_words(slip)
    if ("unit" in slip) != ("factor" in slip):
        raise invalid(say("unit_and_factor"))
    if "unit" in slip:
        with at("unit"):
            unit(slip["unit"])
        with at("factor"):
            if not 0 < abs(plain_number(slip["factor"])) < math.inf:
                raise invalid(say("needs_number"))


def plain_number(expression: str, values: Table | None = None) -> float:
    try:
        return float(calculate(parse(expression, CALCULATOR), values or {}))
    except (ArithmeticError, LookupError, TypeError, ValueError):
        raise invalid(say("needs_number")) from None
