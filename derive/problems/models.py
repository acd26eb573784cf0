"""Finding a model by the name that a problem gives."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from derive.errors import invalid, suggestion
from derive.planner.model import Model
from derive.problems.files import say
from derive.topics import all_models, built_in


def model_named(name: str, own: Mapping[str, Any] | None = None) -> Model:
    """`own` holds the tables of a teacher's own models."""
    if model := built_in(name):
        return model
    raise invalid(say("unknown_model", name=name, hint=suggestion(name, [m.name for m in all_models()])), "model")


def physics_of(table: Mapping[str, Any]) -> Any:
    """What decides the numbers in a teacher's own model."""
    return [table.get("extends"), [row.get("equation") for row in table.get("relations", ())]]
