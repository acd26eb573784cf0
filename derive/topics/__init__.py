"""The physics. Each folder here is a topic whose `MODELS` lists its models; nothing else needs to know of it."""

from __future__ import annotations

import pkgutil
from functools import cache
from importlib import import_module

from derive.planner.model import Model


@cache
def topic_names() -> tuple[str, ...]:
    return tuple(module.name for module in pkgutil.iter_modules(__path__) if module.ispkg)


def topic_models(topic: str) -> tuple[Model, ...]:
    return tuple(import_module(f"{__name__}.{topic}").MODELS)


def all_models() -> list[Model]:
    return [model for topic in topic_names() for model in topic_models(topic)]


def built_in(name: str) -> Model | None:
    """Imports only the topic that the name points to."""
    topic = name.partition(".")[0]
    models = topic_models(topic) if topic in topic_names() else ()
    return next((model for model in models if model.name == name), None)
