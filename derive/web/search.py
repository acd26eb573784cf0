"""Finding the model for a problem from its words, in either language."""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice, pairwise
from typing import Any

from derive.files import read_toml
from derive.models.model import Model
from derive.text.phrases import PLACEHOLDER, Phrase
from derive.web import library
from derive.web.points import say

MOST_MODELS, MOST_EXERCISES = 4, 3
# How much a word counts for a model: in its title or keywords, in the name of a quantity, and in an exercise.
_OWN, _OF_A_QUANTITY, _OF_AN_EXERCISE = 3.0, 1.0, 1.5
# A model is listed if it scores this share of the best one's score.
_NEAR_ENOUGH = 0.45
_STEM = 6


@dataclass(frozen=True)
class SearchMatch:
    """`exercises` are those of the library that are most like the problem."""

    model: Model
    exercises: list[str]


def matches(query: str, models: Sequence[Model]) -> list[SearchMatch]:
    """The best first. A word counts for less, the more models have it."""
    wanted, weights = terms(query), {model: _weights(model) for model in models}
    shared = Counter(term for own in weights.values() for term in wanted if term in own)
    totals = {term: sum(own.get(term, 0) for own in weights.values()) for term in shared}
    rarity = {term: math.log(1 + len(models) / count) for term, count in shared.items()}
    scores = {
        model: sum(rarity[term] * own[term] / math.sqrt(totals[term]) for term in shared if term in own)
        for model, own in weights.items()
    }
    best = sorted((model for model in models if scores[model]), key=lambda model: -scores[model])[:MOST_MODELS]

    def alike(model: Model) -> list[str]:
        own = {name: sum(rarity.get(term, 0) for term in words) for name, words in _exercises(model).items()}
        return list(islice(filter(library.is_calculated, sorted(own, key=lambda name: -own[name])), MOST_EXERCISES))

    return [SearchMatch(model, alike(model)) for model in best if scores[model] >= _NEAR_ENOUGH * scores[best[0]]]


def terms(text: str) -> set[str]:
    """The stems of its words without their accents, and each pair of neighbours."""
    plain = "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    words = (word for word in re.findall(r"[a-z]{2,}\d?", plain) if word not in _common_words())
    stems = [re.sub(r"(?<=...)(ing|ed|es|[aeo]s?|s)$", "", word)[:_STEM] for word in words]
    return {*stems, *map(" ".join, pairwise(stems))}


@cache
def _common_words() -> frozenset[str]:
    return frozenset(" ".join(say("common_words").templates.values()).split())


def _terms_of(phrase: Phrase) -> set[str]:
    pieces = (piece for text in phrase.templates.values() for piece in PLACEHOLDER.sub(",", text).split(","))
    return {term for piece in pieces for term in terms(piece)}


@lru_cache(maxsize=128)
def _weights(model: Model) -> dict[str, float]:
    exercises = _exercises(model).values()
    counts = Counter(term for words in exercises for term in words)
    weights = {term: _OF_AN_EXERCISE * math.sqrt(count / (len(exercises) + 2)) for term, count in counts.items()}
    quantities = [model.catalogue.quantity(name) for name in model.quantities]
    named = [phrase for each in quantities for phrase in (each.label, *each.options.values())]
    for weight, phrases in ((_OF_A_QUANTITY, named), (_OWN, [model.title, model.form.keywords])):
        for term in {term for phrase in phrases if phrase for term in _terms_of(phrase)}:
            weights[term] = weights.get(term, 0) + weight
    return weights


def _exercises(model: Model) -> dict[str, set[str]]:
    entries = (each for each in library.catalogue().values() if each.model == model.name)
    return {entry.name: _exercise_terms(entry.name) for entry in entries}


@cache
def _exercise_terms(name: str) -> set[str]:
    return {
        term for text in _texts(read_toml(library.catalogue()[name].path)) for term in _terms_of(Phrase({"en": text}))
    }


def _texts(raw: Any) -> Iterator[str]:
    """What an exercise says to the student: its title, its statement and its questions."""
    if isinstance(raw, list):
        yield from (text for item in raw for text in _texts(item))
    elif isinstance(raw, Mapping):
        yield from (
            text for key in ("title", "statement", "parts", "text", "en", "es") for text in _texts(raw.get(key))
        )
    elif isinstance(raw, str):
        yield re.sub(r"\$[^$]*\$", ",", raw)
