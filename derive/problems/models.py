"""Finding a model by the name that a problem gives."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from derive.errors import invalid, suggestion
from derive.files import table_at
from derive.models.folders import DEEPEST_MODEL, held_as, read_models
from derive.models.model import Model
from derive.planner.optimum import Aim, optimised
from derive.text.phrases import Phrase, Words
from derive.topics import all_models, built_in, topic_models

say = Words(__file__)


def model_named(name: str, own: Mapping[str, Any] | None = None) -> Model:
    """`own` holds a teacher's model files and topic folders, which come before the built-in models."""
    key = name if own and name in own else held_as(name)
    if own and key in own:
        models = own_models(key, own)
        if found := next((model for model in models if model.name == name), None):
            return found
        hint = (suggestion(name, [model.name for model in models]), *((" ", each) for each in _notices(key)))
    elif model := built_in(name):
        return model
    else:
        hint = (suggestion(name, [model.name for model in all_models()]),)
    raise invalid(say("unknown_model", name=name[:80], hint=hint), "model")


def model_beside(name: str, folder: Path) -> Model:
    """As a problem file in this folder would name it."""
    return model_named(name, read_models([name], folder))


def own_models(key: str, own: Mapping[str, Any]) -> tuple[Model, ...]:
    """All those of one model file or topic folder."""
    return _loaded(key, json.dumps(table_at(own, key, DEEPEST_MODEL), default=str))


@lru_cache(maxsize=64)
def _loaded(key: str, held: str) -> tuple[Model, ...]:
    """One model for every variant, so that they share its plans and compiled formulas."""
    from derive.models.loading import load_file, load_topic

    if key.endswith("/"):
        return tuple(load_topic(key[:-1], json.loads(held), model_named, _notices(key)))
    return (load_file(key, json.loads(held), model_named),)


def notices_of(models: Iterable[Model]) -> list[Phrase]:
    keys = dict.fromkeys(held_as(model.name) for model in models if not model.catalogue.is_installed)
    return [notice for key in keys for notice in _notices(key)]


def _notices(key: str) -> list[Phrase]:
    """That a folder hides the built-in topic of its name, if it does."""
    return [say("hides_topic", name=key[:-1])] if key.endswith("/") and topic_models(key[:-1]) else []


@lru_cache(maxsize=64)
def aimed(model: Model, aim: Aim | None) -> Model:
    """The model under that further condition, in any solve or replay."""
    return replace(model, work=partial(optimised, aim)) if aim else model
