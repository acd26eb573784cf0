"""The one error that users meet."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import Any, Literal

from derive.text.phrases import Phrase, Words, verbatim

RefusalKind = Literal["underdetermined", "inconsistent", "unphysical", "invalid"]
_say = Words(__file__, "errors.toml")
_NAMED = 8


class Refusal(ValueError):
    """Input that has no answer. `kind` says why, and `mentions` names the inputs at fault or missing."""

    def __init__(self, kind: RefusalKind, phrase: Phrase, mentions: Iterable[str] = ()) -> None:
        self.kind = kind
        self.phrase = phrase
        self.mentions = tuple(dict.fromkeys(mentions))
        super().__init__(kind, phrase, self.mentions)

    def __str__(self) -> str:
        return self.message("en")

    def message(self, language: str = "en") -> str:
        return self.phrase.text(language)

    def json(self, language: str) -> dict[str, Any]:
        return {"kind": self.kind, "message": self.message(language), "mentions": list(self.mentions)}

    def at(self, place: Any, *mentions: str) -> Refusal:
        """The same refusal, led by the file, field or row where it arose."""
        return Refusal(self.kind, _say("at", place=place, message=self.phrase), (*mentions, *self.mentions))


def invalid(phrase: Phrase, *mentions: str) -> Refusal:
    return Refusal("invalid", phrase, mentions)


def some(items: Sequence[Any]) -> list[Any]:
    """The first few, for a message."""
    return [*items[:_NAMED], *([_say("more", count=len(items) - _NAMED)] if len(items) > _NAMED else [])]


def suggestion(name: str, known: Iterable[str]) -> Phrase:
    """A sentence, with a leading space, that offers the nearest name, or else lists the names when they are few."""
    names = list(known)
    swapped = [one for one in names if sorted(one.lower()) == sorted(name[:80].lower())]
    if near := swapped or get_close_matches(name[:80], names, n=1):
        return _say("nearest", name=near[0])
    return _say("choices", names=", ".join(names)) if 0 < len(names) <= 24 else verbatim("")
