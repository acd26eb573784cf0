"""A teacher's own model: a file of quantities and equations, checked and turned into a catalogue like a topic's."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import PurePath
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.files import check_maths, only_keys, table_at, texts_at, wording_at
from derive.formulas.parser import parse
from derive.planner.model import Model
from derive.planner.sheet import Sheet
from derive.problems.own_equations import check_equation, say
from derive.problems.own_units import UnitReview
from derive.problems.own_warnings import warnings_on
from derive.quantities.reading import read
from derive.quantities.units import Unit, fitted, unit
from derive.relations.catalogue import Catalogue, quantity_from
from derive.relations.merging import Tables
from derive.relations.symbols import as_symbol
from derive.text.phrases import PLACEHOLDER
from derive.topics import all_models, built_in

MOST_QUANTITIES, MOST_RELATIONS, MOST_SLIPS = 200, 100, 10
_LIMITS = ("min", "above", "max", "below")
_QUANTITY_KEYS = ("symbol", "unit", "name", "signed", *_LIMITS, "default", "form", "difference", "typical")
_RELATION_KEYS = ("equation", "reason", "name", "title", "units", "slips")
_FORMS = ("number", "integer", "phasor")


@contextmanager
def _at(place: str) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise refusal.at(place) from None


def own_model(name: str, table: Mapping[str, Any]) -> Model:
    only_keys(table, ("title", "extends", "quantities", "relations"))
    with _at("extends"):
        base = _base(table["extends"]) if "extends" in table else None
    quantities = _quantities(table, base)
    units = {each: base.catalogue.quantity(each).unit for each in base.quantities} if base else {}
    units |= {each: unit(entry["unit"]) for each, entry in quantities.items()}
    temperatures = [each for each in quantities if str(units[each]) == "degC" and not quantities[each]["difference"]]
    called = {each: _called(each, quantities.get(each, {})) for each in units}
    laws: dict[str, Any] = {}
    slips: dict[str, Any] = {}
    for number, row in enumerate(_rows(table, "relations", MOST_RELATIONS) or [{}], 1):
        with _at(f"relations.{number}"):
            key = row.get("name", f"relation_{number}")
            if not isinstance(key, str) or key in laws or (base and key in base.catalogue.tables["laws"]):
                raise invalid(say("relation_name"))
            laws[key] = _law(row, number, units, temperatures, called)
            for count, slip in enumerate(_rows(row, "slips", MOST_SLIPS), 1):
                with _at(f"slips.{count}"):
                    slips[f"{key}.{count}"] = _slip(slip, units)
                    laws[key]["slips"][f"{key}.{count}"] = slip["equation"]
    entry: dict[str, Any] = {"title": PurePath(name).stem.capitalize(), "quantities": [], "laws": []}
    entry |= base.entry if base else {}
    entry["title"] = _wording(table, "title") or entry["title"]
    entry |= {"quantities": [*entry["quantities"], *quantities], "laws": [*entry["laws"], *laws]}
    tables: Tables = {"models": {name: entry}, "quantities": quantities, "laws": laws, "slips": slips}

    def build(sheet: Sheet) -> None:
        if base:
            base.build(sheet)
        if taken := sorted(sheet.quantities.keys() & quantities.keys()):
            raise invalid(say("already_there", name=taken[0], model=table["extends"]), "model").at(name)
        sheet.declare(*quantities)
        for law in laws:
            sheet.use(law)

    def review(sheet: Sheet) -> None:
        if base and base.review:
            base.review(sheet)
        sheet.warnings += warnings_on(sheet)

    return Model(name, Catalogue(base.catalogue.folder if base else None, tables), build, review)


def _called(name: str, entry: Mapping[str, Any]) -> str:
    label = entry.get("name", "")
    return " ".join([name, entry.get("symbol", ""), *([label] if isinstance(label, str) else label.values())]).lower()


def _base(name: Any) -> Model:
    if isinstance(name, str) and (model := built_in(name)):
        return model
    hint = suggestion(str(name), [model.name for model in all_models()])
    raise invalid(say("unknown_base", name=str(name)[:80], hint=hint))


def _rows(table: Mapping[str, Any], key: str, most: int) -> list[Mapping[str, Any]]:
    rows = table.get(key, [])
    if not isinstance(rows, list) or not all(isinstance(row, Mapping) for row in rows) or len(rows) > most:
        raise invalid(say("needs_rows", key=key, limit=most))
    return rows


def _text(table: Mapping[str, Any], key: str, otherwise: str = "") -> str:
    value = table.get(key, otherwise)
    if not isinstance(value, str):
        raise invalid(say("needs_text", key=key))
    return value.strip()


def _wording(table: Mapping[str, Any], key: str, names: Collection[str] = ()) -> dict[str, str]:
    """In a reason, a placeholder prints the symbol of one of `names`. Other texts have none."""
    phrase = wording_at(table, key, placeholders=True)
    for template in phrase.templates.values() if phrase else ():
        for name in PLACEHOLDER.findall(template):
            if name not in names:
                raise invalid(say("bad_placeholder", name=name, hint=suggestion(name, names))).at(key)
    return {language: text for language, text in phrase.templates.items() if text} if phrase else {}


def _quantities(table: Mapping[str, Any], base: Model | None) -> dict[str, dict[str, Any]]:
    entries = table_at(table, "quantities")
    if len(entries) > MOST_QUANTITIES:
        raise invalid(say("many_quantities", limit=MOST_QUANTITIES))
    result: dict[str, dict[str, Any]] = {}
    symbols: dict[str, str] = {}
    for name, entry in entries.items():
        with _at(f"quantities.{name}"):
            if not re.fullmatch(r"[^\W\d]\w*", name) or name in ("pi", "π", "and", "or", "true", "false"):
                raise invalid(say("bad_name"))
            if base and name in (*base.quantities, *base.inputs):
                raise invalid(say("already_there", name=name, model=base.name))
            if not isinstance(entry, Mapping):
                raise invalid(say("needs_quantity"))
            result[name] = _quantity(name, entry)
            other = symbols.setdefault(re.sub(r"[{}\s]", "", result[name]["symbol"]), name)
            if other != name:
                raise invalid(say("same_symbol", other=other, symbol=result[name]["symbol"]))
    return result


def _quantity(name: str, entry: Mapping[str, Any]) -> dict[str, Any]:
    """The entry as a catalogue holds it."""
    only_keys(entry, _QUANTITY_KEYS)
    symbol = as_symbol(_text(entry, "symbol")) or _own_symbol(name)
    check_maths(symbol, "symbol")
    with _at("unit"):
        own = unit(_text(entry, "unit"))
    for key in ("signed", "difference"):
        if not isinstance(entry.get(key, False), bool):
            raise invalid(say("needs_flag", key=key))
    form = _text(entry, "form", "number")
    if form not in _FORMS:
        raise invalid(say("bad_form", form=form, hint=suggestion(form, _FORMS)))
    if form == "integer" and own:
        raise invalid(say("integer_with_unit"))
    label = _wording(entry, "name") or name.replace("_", " ")
    result = {"difference": False, **entry, "symbol": symbol, "unit": str(own), "name": label, "own": True}
    if str(own) == "degC" and not result["difference"] and not entry.keys() & {"min", "above"}:
        result["above"] = "-273.15 degC"
    values = {}
    for key in [key for key in (*_LIMITS, "default", "typical") if key in entry]:
        with _at(key):
            values[key] = read(entry[key], own).value
            if isinstance(values[key], complex) and (form != "phasor" or key in _LIMITS):
                raise invalid(say("needs_real"))
    limits = quantity_from(name, result).range
    if limits.low >= limits.high:
        raise invalid(say("empty_range"))
    if "default" in values and form != "phasor" and limits.admitted(values["default"].real) is None:
        raise invalid(say("default_outside"))
    if entry.get("default") == "pi":  # A catalogue would take it for the name of another quantity.
        result["default"] = "1*pi"
    return result


def _own_symbol(name: str) -> str:
    """`E`, `lambda`, `p1`, `Fx` and `v_max` are symbols already. Any other name is set upright, as a word."""
    symbol = as_symbol(re.sub(r"^([A-Z])([xyz])$", r"\1_\2", name))
    is_symbol = re.fullmatch(r"(\\[A-Za-z]+|[^\W\d_])(_\{.*\})?", symbol)
    return symbol if is_symbol else r"\text{" + name.replace("_", " ") + "}"


def _law(
    row: Mapping[str, Any], number: int, units: Mapping[str, Unit], temperatures: list[str], called: Mapping[str, str]
) -> dict[str, Any]:
    only_keys(row, _RELATION_KEYS)
    if "equation" not in row:
        raise invalid(say("needs_equation"))
    equation, stated = _text(row, "equation"), texts_at(row, "units")
    with _at("equation"):
        names = check_equation(equation, units, temperatures, in_stated_units=bool(stated))
    for name, typed in stated.items():
        with _at(f"units.{name}"):
            if name not in names:
                raise invalid(say("not_in_equation", name=name, hint=suggestion(name, names)))
            stated[name] = str(fitted(unit(typed), units[name]))
    with _at("equation"):
        review = UnitReview(equation, parse(equation), units, called)
        doubts = review.doubts({name: unit(typed) for name, typed in stated.items()})
    return {
        "equation": equation,
        "doubts": [say("doubt", equation=equation, doubt=doubt) for doubt in doubts],
        "reason": _wording(row, "reason", units) or _numbered("no_reason", number),
        "title": _wording(row, "title") or _numbered("relation", number),
        "basis": "empirical" if stated else "definition",
        "units": stated,
        "slips": {},
    }


def _numbered(key: str, number: int) -> dict[str, str]:
    phrase = say(key, number=number)
    return {language: phrase.text(language) for language in phrase.templates}


def _slip(slip: Mapping[str, Any], units: Mapping[str, Unit]) -> dict[str, str]:
    """A known mistake's feedback. Its equation need not be sound, only readable."""
    only_keys(slip, ("equation", "feedback"))
    feedback = _wording(slip, "feedback")
    if "equation" not in slip or not feedback:
        raise invalid(say("needs_slip"))
    with _at("equation"):
        check_equation(_text(slip, "equation"), units, (), in_stated_units=True)
    return feedback
