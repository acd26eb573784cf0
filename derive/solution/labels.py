"""Several names in one phrase, with the words that they share said once."""

from __future__ import annotations

import re
from collections.abc import Sequence

from derive.solution.answer import say
from derive.text.inline import Inlines


def without_repeats(labels: Sequence[Inlines], language: str) -> list[Inlines]:
    """As in "angle of mass 3 and of mass 4", or "correction and trim weight in plane 2"."""
    if len(labels) < 2 or not all(isinstance(item, str) for label in labels for item in label):
        return list(labels)
    pattern = rf"(.+) ((?:{say('prepositions').template(language)}) \D*\b[\dA-Z]+)"
    parts = [match for label in labels if (match := re.fullmatch(pattern, "".join(map(str, label))))]
    things, places = ([part[group] for part in parts] for group in (1, 2))
    if len(parts) == len(labels) and len(set(things)) == 1:
        return [labels[0], *((place,) for place in places[1:])]
    if len(parts) == len(labels) and len(set(places)) == 1:
        return [*((thing,) for thing in things[:-1]), labels[-1]]
    return list(labels)
