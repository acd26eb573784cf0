"""Solving with a model that is written out in a test."""

import tomllib

from derive.models.model import Model
from derive.relations.catalogue import Catalogue
from derive.relations.merging import merge
from tests.core.toys import page, solve_toy


def catalogue_of(text, units="", **laws):
    """`units` reads `x:m t:s n`. Each further argument is a law, and `text` is the rest of the catalogue."""
    tables = tomllib.loads(text)
    own = tables.setdefault("quantities", {})
    for name, _, unit in (word.partition(":") for word in units.split()):
        own[name] = {"symbol": name[0], "unit": unit, **own.get(name, {})}
    tables["laws"] = {name: {"equation": text, "reason": f"By {name}."} for name, text in laws.items()}
    tables["models"]["toy"].setdefault("quantities", list(own))
    imported = merge({"toy": {"imports": tables.pop("imports", [])}}).tables
    return Catalogue(None, {section: entries | tables.get(section, {}) for section, entries in imported.items()})


def model_from(text, units="", **laws):
    model = Model("toy", catalogue_of(text, units, **laws), "toy")
    model.check()
    return model


def answer(model, name, **given):
    return solve_toy(model, [name], **given).answers[name].value


def told(model, name, language="en", **given):
    return " ".join(page(solve_toy(model, [name], **given), language).split())


def warnings(model, name, **given):
    return [each.text("en") for each in solve_toy(model, [name], **given).warnings]
