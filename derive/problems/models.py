"""Finding a model by the name that a problem gives."""

from __future__ import annotations

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.files import table_at
from derive.planner.model import Model
from derive.problems.own_model import own_model
from derive.text.phrases import Words
from derive.topics import all_models, built_in

say = Words(__file__)
_WORDING = ("symbol", "name", "typical")


def model_named(name: str, own: Mapping[str, Any] | None = None) -> Model:
    """`own` holds the tables of a teacher's own models."""
    if own and name in own:
        try:
            return _own_model(name, json.dumps(table_at(own, name), default=str))
        except Refusal as refusal:
            raise refusal.at(name, "model") from None
    if model := built_in(name):
        return model
    raise invalid(say("unknown_model", name=name, hint=suggestion(name, [m.name for m in all_models()])), "model")


@lru_cache(maxsize=64)
def _own_model(name: str, table: str) -> Model:
    """One model for every variant, so that they share its plans and compiled formulas."""
    return own_model(name, json.loads(table))


def is_model_file(table: Mapping[str, Any]) -> bool:
    return "model" not in table and not table.keys().isdisjoint(("quantities", "relations", "extends"))


def physics_of(table: Mapping[str, Any]) -> Any:
    """What decides the numbers in a teacher's own model, which must be a sound one."""
    quantities = {
        name: {key: value for key, value in entry.items() if key not in _WORDING}
        for name, entry in table.get("quantities", {}).items()
    }
    relations = [["".join(row["equation"].split()), row.get("units", {})] for row in table["relations"]]
    return [table.get("extends"), quantities, relations]
