"""Phrases: wording kept in TOML catalogues, filled in and put into one language as late as possible.

A template is prose with `$maths$` and `{{ placeholders }}`; `\\$` is a dollar sign. What fills a placeholder is never
read as a template again, so users' text stays text.
"""

from __future__ import annotations

import re
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Protocol, TypeGuard

from derive.text.inline import Inline, Inlines, Math, source

LANGUAGES = ("en", "es")
PLACEHOLDER = re.compile(r"\{\{\s*([^\W\d][\w.]*)\s*\}\}")
# Prices such as "$5 and $10" are no formula.
MATHS = re.compile(r"(?<!\\)\$(?![0-9][^$]*\s\$)((?:\\.|[^$\\])+)\$(?![0-9])", re.DOTALL)
_OPEN_COMMAND = re.compile(r"\\[A-Za-z]+$")

Resolver = Callable[[Any], Inlines]


class Printable(Protocol):
    """Something that can word itself, such as a number with its unit."""

    def inlines(self, language: str) -> Inlines: ...

    def text(self, language: str) -> str: ...


def _is_printable(filler: Any) -> TypeGuard[Printable]:
    return hasattr(filler, "inlines") and hasattr(filler, "text")


@dataclass(frozen=True)
class Phrase:
    """A template in each language, and what fills it. Calling a phrase fills further placeholders.

    A filler is text, a whole number, an inline, another phrase, a `Printable`, or a list of those (joined with commas
    and "and"). Anything else goes to the `resolve` function given when the phrase is worded.
    """

    templates: Mapping[str, str]
    fillers: Mapping[str, Any] = field(default_factory=dict)

    def __call__(self, **fillers: Any) -> Phrase:
        return Phrase(self.templates, {**self.fillers, **fillers})

    def template(self, language: str) -> str:
        return self.templates.get(language) or next(iter(self.templates.values()))

    def inlines(self, language: str, resolve: Resolver | None = None) -> Inlines:
        return filled(self.template(language), lambda name: word(self.fillers[name], language, resolve))

    def text(self, language: str) -> str:
        """The phrase as one plain string, for messages."""

        def plain(filler: Any) -> Any:
            if isinstance(filler, list):
                return [plain(item) for item in filler]
            return filler.text(language) if _is_printable(filler) else filler

        return source(self(**{key: plain(filler) for key, filler in self.fillers.items()}).inlines(language))


def filled(template: str, fill: Callable[[str], Inlines]) -> Inlines:
    """The template's prose and maths, with what `fill` gives for each placeholder's name."""
    result: list[Inline] = []
    for is_maths, pieces in _split(template):
        result += [Math(_formula(pieces, fill))] if is_maths else _alternating(pieces, fill)
    return tuple(result)


def filled_maths(latex: str, fill: Callable[[str], Inlines]) -> str:
    """A formula without its dollar signs, filled as it would be in a template."""
    return _formula(PLACEHOLDER.split(latex), fill)


def _formula(pieces: Sequence[str], fill: Callable[[str], Inlines]) -> str:
    return _glued(map(str, _alternating(pieces, lambda name: tuple(map(_as_maths, fill(name))))))


def _alternating(pieces: Sequence[str], fill: Callable[[str], Inlines]) -> list[Inline]:
    return [item for index, piece in enumerate(pieces) if piece for item in (fill(piece) if index % 2 else (piece,))]


def word(filler: Any, language: str, resolve: Resolver | None = None) -> Inlines:
    if isinstance(filler, Inline):
        return (filler,)
    if isinstance(filler, Phrase):
        return filler.inlines(language, resolve)
    if isinstance(filler, (int, Path)):
        return (str(filler),)
    if isinstance(filler, tuple):
        return tuple(item for part in filler for item in word(part, language, resolve))
    if isinstance(filler, list):
        return joined([word(item, language, resolve) for item in filler], language)
    if _is_printable(filler):
        return filler.inlines(language)
    if resolve is None:
        raise TypeError(f"a phrase cannot hold {filler!r}")
    return resolve(filler)


def joined(items: list[Inlines], language: str, conjunction: str = "and") -> Inlines:
    result: list[Inline] = []
    for index, item in enumerate(items):
        if index:
            result.append(", " if index < len(items) - 1 else f" {_conjunction(conjunction, language, source(item))} ")
        result += item
    return tuple(result)


def _conjunction(conjunction: str, language: str, following: str) -> str:
    if language != "es":
        return conjunction
    if conjunction == "and":
        return "e" if re.match(r"h?[ií][^aeo_]\w*( |$)|\$[IiYy](?![a-zA-Z])", following) else "y"
    return "u" if re.match(r"h?[oó]\w*( |$)", following) else "o"


def formulas_in(template: str) -> list[str]:
    """The template's maths, with a letter in place of each placeholder."""
    return [with_letters(latex) for latex in MATHS.findall(template)]


def with_letters(latex: str) -> str:
    """A formula without its dollar signs, with a letter in place of each placeholder."""
    return PLACEHOLDER.sub(" x", latex)


def verbatim(text: Any) -> Phrase:
    """A phrase that is just this filler, the same in every language."""
    return Phrase({"en": "{{ text }}"}, {"text": text})


def _glued(pieces: Iterable[str]) -> str:
    """LaTeX pieces in a row. A letter must not run into the name of the command before it."""
    result = ""
    for piece in pieces:
        result += " " + piece if piece[:1].isalpha() and _OPEN_COMMAND.search(result) else piece
    return result


def _as_maths(item: Inline) -> str:
    if isinstance(item, Math):
        return item.latex
    text = source((item,))
    return text if text.isdecimal() else maths_text(text)


def maths_text(text: str) -> str:
    """Any text, safe to stand in a formula."""
    escapes = {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    return r"\text{" + re.sub(r"[\\^~{}$&#%_]", lambda match: escapes.get(match[0], "\\" + match[0]), text) + "}"


@cache
def _split(template: str) -> tuple[tuple[bool, tuple[str, ...]], ...]:
    """Stretches of prose and of maths; in each, literal pieces alternate with placeholder names."""
    return tuple(
        (bool(index % 2), tuple(PLACEHOLDER.split(part if index % 2 else part.replace(r"\$", "$"))))
        for index, part in enumerate(MATHS.split(template))
        if part
    )


class Words:
    """A catalogue of phrases: a TOML file of `key.en = "..."` and `key.es = "..."`, read when first used."""

    def __init__(self, beside: str, name: str = "words.toml") -> None:
        self.path = Path(beside).with_name(name)

    @cached_property
    def entries(self) -> dict[str, dict[str, str]]:
        return tomllib.loads(self.path.read_text(encoding="utf-8"))

    def __call__(self, key: str, /, **fillers: Any) -> Phrase:
        return Phrase(self.entries[key], fillers)
