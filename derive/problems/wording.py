"""Reading what an author writes round a question: Markdown and its pictures, names, omissions, room to work."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from derive.document.pictures import load_picture
from derive.document.prose import formulas_of, pictures_named, prose
from derive.document.tree import Block, Image, Paragraph
from derive.errors import Refusal, invalid, suggestion
from derive.files import check_maths, in_each_language, names_at, refuse_placeholders, table_at, wording_at
from derive.quantities.reading import read
from derive.quantities.units import unit
from derive.solution.parts import OMISSIONS, Wording
from derive.text.phrases import LANGUAGES, Phrase, Words

say = Words(__file__, "wording.toml")
WORDING_KEYS = ("remark", "omit", "space", "names", "questions")
MOST_SPACE = 1000  # mm
MOST_PICTURES = 30


def markdown_at(table: Mapping[str, Any], key: str, placeholders: bool = True) -> Phrase | None:
    """A long text, as typed: one for every language, or a table with one for each."""
    texts = {language: text for language, text in in_each_language(table, key).items() if text.strip()}
    if not placeholders:
        refuse_placeholders(texts.values(), key)
    for text in texts.values():
        _check_markdown(text, key)
    return Phrase(texts) if texts else None


@lru_cache(maxsize=256)
def _check_markdown(text: str, key: str) -> None:
    try:
        formulas = formulas_of(text)
    except Refusal as refusal:
        raise refusal.at(key, key) from None
    for latex in formulas:
        check_maths(latex, key)


def wording_from(table: Mapping[str, Any], text_key: str) -> Wording:
    omitted = names_at(table, "omit")
    for name in omitted:
        if name not in OMISSIONS:
            raise invalid(say("cannot_omit", name=name[:40], hint=suggestion(name, OMISSIONS)), "omit")
    texts = (markdown_at(table, key) for key in (text_key, "remark"))
    return Wording(next(texts), next(texts), frozenset(omitted), space_at(table), names_from(table), _questions(table))


def questions_in(table: Mapping[str, Any]) -> dict[str, Any]:
    """As typed, with nested keys joined by dots."""
    result: dict[str, Any] = {}
    for name, raw in table_at(table, "questions").items():
        if isinstance(raw, Mapping) and raw and raw.keys().isdisjoint(LANGUAGES):
            result |= {f"{name}.{inner}": text for inner, text in questions_in({"questions": raw}).items()}
        else:
            result[name] = raw
    return result


def _questions(table: Mapping[str, Any]) -> dict[str, Phrase]:
    questions = {}
    for name, raw in questions_in(table).items():
        text = markdown_at({f"questions.{name}": raw}, f"questions.{name}")
        if not text or not all(map(_is_one_line, text.templates.values())):
            raise invalid(say("needs_question", name=name), "questions")
        questions[name] = text
    return questions


def _is_one_line(markdown: str) -> bool:
    if pictures_named(markdown):
        return False
    return [type(block) for block in prose(markdown, lambda name: (name,), lambda name: load_picture(name, None))] == [
        Paragraph
    ]


def space_at(table: Mapping[str, Any]) -> float | None:
    """In millimetres."""
    if (raw := table.get("space")) in (None, 0):
        return None if raw is None else 0.0
    try:
        length = read(raw, None, "," if "," in str(raw) else ".")
    except Refusal:
        length = None
    is_length = length and not length.is_phasor and length.unit.dimension == unit("mm").dimension
    if not (length and is_length and 0 <= length.value.real * 1000 <= MOST_SPACE):
        raise invalid(say("bad_space", limit=MOST_SPACE // 10), "space")
    return round(length.value.real * 1000, 2)


def names_from(table: Mapping[str, Any]) -> dict[str, Phrase]:
    """What quantities are called, with nested keys joined by dots."""
    result: dict[str, Phrase] = {}
    for name, raw in table_at(table, "names").items():
        if isinstance(raw, Mapping) and raw and raw.keys().isdisjoint(LANGUAGES):
            result |= {f"{name}.{inner}": text for inner, text in names_from({"names": raw}).items()}
        elif isinstance(raw, (str, Mapping)) and (text := wording_at({f"names.{name}": raw}, f"names.{name}")):
            result[name] = text
        else:
            raise invalid(say("needs_name", name=name), "names")
    return result


@dataclass(frozen=True)
class FixedText:
    """Markdown that is the same for every reader, such as a preface. A placeholder in it is only text."""

    text: Phrase | None = None
    pictures: Mapping[str, Image] = field(default_factory=dict)

    def blocks(self, language: str) -> tuple[Block, ...]:
        markdown = self.text.template(language) if self.text else ""
        return prose(markdown, lambda name: (f"{{{{ {name} }}}}",), self.pictures.__getitem__) if markdown else ()


def fixed_text_at(table: Mapping[str, Any], key: str, folder: Path) -> FixedText:
    text = markdown_at(table, key, placeholders=False)
    return FixedText(text, loaded_pictures(pictures_in([text]), folder, {}))


def pictures_in(texts: Iterable[Phrase | None]) -> list[str]:
    templates = (template for text in texts if text for template in text.templates.values() if "![" in template)
    return list(dict.fromkeys(name for template in templates for name in pictures_named(template)))


def loaded_pictures(
    names: list[str], folder: Path | None, kept: Mapping[str, Image], required: bool = False
) -> dict[str, Image]:
    """From the folder. A copy in `kept` stands in where there is no folder, or the file is gone.

    With neither a folder nor a copy, a picture is left out unless it is `required`: marking needs none.
    """
    if len(names) > MOST_PICTURES:
        raise invalid(say("too_many_pictures", limit=MOST_PICTURES))
    pictures = {}
    for name in names:
        if name in kept and not (folder and (folder / name.replace("\\", "/")).exists()):
            pictures[name] = kept[name]
        elif folder or required:
            pictures[name] = load_picture(name, folder)
    return pictures
