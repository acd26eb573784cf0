"""Several names in one phrase, with the words that they share said once."""

from __future__ import annotations

import re
from collections.abc import Sequence

from derive.solution.answer import say
from derive.text.inline import Inlines


def without_repeats(labels: Sequence[Inlines], language: str) -> list[Inlines]:
    """As in "angle of mass 3 and of mass 4", or "speed and force at the outer end"."""
    if len(labels) < 2 or not all(isinstance(item, str) for label in labels for item in label):
        return list(labels)
    texts, preposition = ["".join(map(str, label)) for label in labels], say("prepositions").template(language)
    parts = [match for text in texts if (match := re.fullmatch(rf"(.+) ((?:{preposition}) \D*\b[\dA-Z]+)", text))]
    if len(parts) == len(labels) and len({part[1] for part in parts}) == 1:
        return [labels[0], *((part[2],) for part in parts[1:])]
    for opening in re.finditer(rf" (?:{preposition}) ", texts[-1]):
        tail = texts[-1][opening.start() :]
        if all(text.endswith(tail) for text in texts):
            return [*((text.removesuffix(tail),) for text in texts[:-1]), labels[-1]]
    return list(labels)
