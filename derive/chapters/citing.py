"""The steps of a solution, each with the numbers of the laws that it uses."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache

from derive.chapters.contents import ModelTheory, contents_of
from derive.chapters.folder import ChapterFolder
from derive.chapters.numbering import Numbered, Numbers, numbers_of
from derive.document.tree import Paragraph
from derive.models.model import Model
from derive.solution.chains import WrittenStep
from derive.solution.derivation import citing
from derive.solution.write_up import WriteUp
from derive.text.inline import Emphasis, Inlines, Strong

# A step that works a whole table cites the laws that it opens with.
_MOST_CITED = 3
_FULL_STOP = re.compile(r"\.(?= +[^a-z0-9 ]| *$)")


def laws_by_name(models: Iterable[Model], numbers: Numbers) -> dict[str, Numbered]:
    """A step knows its laws by name alone, so one that two of the problem's models mean differently is left out."""
    found: dict[str, set[Numbered | None]] = {}
    for law in (law for model in models for law in model.laws):
        found.setdefault(law.name, set()).add(numbers.get(law))
    return {name: numbered for name, (numbered, *others) in found.items() if numbered and not others}


def laws_on_pages(pages: Mapping[str, ModelTheory], language: str) -> dict[str, Numbered]:
    """On the web, where each model's theory is a page, by its address."""
    numbers: Numbers = {}
    for address, theory in pages.items():
        own = _numbers_on_page(theory.model, theory.folder, language)
        numbers = {**{key: replace(each, address=address) for key, each in own.items()}, **numbers}
    return laws_by_name((theory.model for theory in pages.values()), numbers)


@lru_cache(maxsize=64)
def _numbers_on_page(model: Model, folder: ChapterFolder | None, language: str) -> Numbers:
    return numbers_of(contents_of([ModelTheory(model, folder)], language))


def with_citations(written: WriteUp, laws: Mapping[str, Numbered]) -> WriteUp:
    """A law is cited where a section of the solution first uses it."""
    sections = []
    for section in written.sections:
        seen: set[Numbered] = set()
        steps = tuple(_cited(step, laws, seen, written.language) for step in section.steps)
        sections.append(replace(section, steps=steps))
    return replace(written, sections=tuple(sections))


def _cited(step: WrittenStep, laws: Mapping[str, Numbered], seen: set[Numbered], language: str) -> WrittenStep:
    used = dict.fromkeys(laws[name] for name in step.laws if name in laws)
    fresh = [each for each in used if each not in seen][:_MOST_CITED]
    if not (fresh and step.blocks and isinstance(first := step.blocks[0], Paragraph)):
        return step
    seen.update(fresh)
    fresh.sort(key=lambda each: [int(part) for part in each.number.split(".")])
    sentence, rest = _first_sentence(first.content[step.preamble :])
    words = (*first.content[: step.preamble], *citing(sentence, [each.bare_link for each in fresh], language), *rest)
    return replace(step, blocks=(Paragraph(words), *step.blocks[1:]))


def _first_sentence(text: Inlines) -> tuple[Inlines, Inlines]:
    """With what follows it. A label in italics or bold that opens the text is no sentence."""
    for place, item in enumerate(text):
        follows_label = place == 1 and isinstance(text[0], (Emphasis, Strong))
        if isinstance(item, str) and (end := _FULL_STOP.search(item, int(follows_label))):
            return (*text[:place], item[: end.end()]), (item[end.end() :], *text[place + 1 :])
    return text, ()
