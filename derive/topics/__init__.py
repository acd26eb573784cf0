"""The physics. Each folder here that has models in its catalogue is a topic; nothing else needs to know of it."""

from __future__ import annotations

from functools import cache

from derive.models.model import Model, model_keys, model_of
from derive.relations.catalogue import Catalogue
from derive.resources import TOPICS


@cache
def _folders() -> tuple[str, ...]:
    return tuple(sorted(path.parent.name for path in TOPICS.glob("*/catalogue")))


def topic_names() -> tuple[str, ...]:
    return tuple(filter(topic_models, _folders()))


def topic_models(topic: str) -> tuple[Model, ...]:
    return _models(topic) if topic in _folders() else ()


@cache
def _models(topic: str) -> tuple[Model, ...]:
    catalogue = Catalogue(TOPICS / topic)
    if not any("models" in table for table in catalogue.files("catalogue").values()):
        return ()  # Its files are imported one by one, and need not agree with each other.
    return tuple(model_of(catalogue, key) for key in model_keys(catalogue))


def all_models() -> list[Model]:
    return [model for topic in topic_names() for model in topic_models(topic)]


def built_in(name: str) -> Model | None:
    """Reads only the topic that the name points to."""
    return next((model for model in topic_models(name.partition(".")[0]) if model.name == name), None)
