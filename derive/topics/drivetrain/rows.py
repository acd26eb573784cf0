"""What the rows of a train have in common: a name, a label for the page, and numbers that may be unknown."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from derive.errors import suggestion
from derive.formulas.tree import ZERO, Node, node
from derive.planner.data import Field
from derive.planner.sheet import Sheet
from derive.relations.quantity import subscripted
from derive.text.phrases import LANGUAGES, Phrase, verbatim
from derive.topics.drivetrain.train import Element

T = TypeVar("T")
LONGEST_NAME = 40
LONGEST_LABEL = 80
NOTHING = verbatim(())
_NAME = re.compile(rf"\w[\w -]{{0,{LONGEST_NAME - 1}}}")


def name_of(sheet: Sheet, row: Field, taken: set[str]) -> str:
    name = row["name"].word()
    if not _NAME.fullmatch(name):
        raise row["name"].refusal(sheet.say("bad_name", limit=LONGEST_NAME))
    if name in taken:
        raise row["name"].refusal(sheet.say("name_taken", name=name))
    taken.add(name)
    return name


def chosen(sheet: Sheet, field: Field, among: Mapping[str, T]) -> T:
    """The element that a field names."""
    name = field.word()
    if name not in among:
        raise field.refusal(sheet.say("no_such_name", name=name, hint=suggestion(name, among)))
    return among[name]


def _label(sheet: Sheet, row: Field) -> dict[str, str]:
    field = row["label"]
    if not field:
        return {}
    parts = {each: field[each] for each in LANGUAGES if field[each]} if field.is_table else {"en": field}
    texts = {language: part.word().strip() for language, part in parts.items()}
    if not texts or any(len(text) > LONGEST_LABEL for text in texts.values()):
        raise field.refusal(sheet.say("bad_label", limit=LONGEST_LABEL))
    return {language: texts.get(language) or next(iter(texts.values())) for language in LANGUAGES}


def _as_text(texts: Mapping[str, str]) -> Phrase:
    return Phrase({language: f"{{{{ {language} }}}}" for language in texts}, texts)


def aside(sheet: Sheet, row: Field, name: str, obvious: str) -> Phrase:
    """The row's label or name in brackets, unless it says no more than `obvious`."""
    if label := _label(sheet, row):
        return sheet.say("aside", text=_as_text(label))
    plain = name.replace("_", " ")
    return NOTHING if plain.replace(" ", "") == obvious.replace(" ", "") else sheet.say("aside", text=plain)


def nouns(sheet: Sheet, row: Field, kind: str, name: str, number: str) -> tuple[Phrase, Phrase]:
    """ "The fan" and "of the fan" from the row's label, or else "load 2 (fan)" from its kind and name."""
    if label := _label(sheet, row):
        lead, _, noun = label["es"].partition(" ")
        if lead == "el":
            return _as_text(label), sheet.say("of_masculine", noun=_as_text({**label, "es": noun}))
        return _as_text(label), sheet.say("of_label", noun=_as_text(label))
    key, text = f"numbered_{kind}" if number else kind, aside(sheet, row, name, kind + number)
    return sheet.say(f"the_{key}", number=number, aside=text), sheet.say(f"of_{key}", number=number, aside=text)


def qualified(sheet: Sheet, like: str, *qualifiers: Phrase | None) -> Phrase:
    """A quantity's name, followed by whose it is and when."""
    parts: list[Phrase | str] = [sheet.catalogue.quantity(like).label]
    for each in filter(None, qualifiers):
        parts += (" ", each)
    return verbatim(tuple(parts))


def sentences(parts: Iterable[Phrase | str]) -> Phrase:
    """One paragraph of those that are not empty."""
    return verbatim(tuple(piece for part in parts if part for piece in (part, " "))[:-1])


def symbol(sheet: Sheet, like: str, index: str) -> str:
    """The catalogue's symbol with this subscript, which takes the place of a general one."""
    general = sheet.catalogue.quantity(like).symbol
    return subscripted(re.sub(r"_\{[jk]\}$", "", general), index) if general else ""


def declare(sheet: Sheet, name: str, like: str, index: str, *qualifiers: Phrase | None, **how: Any) -> str:
    return sheet.new(name, like, symbol=symbol(sheet, like, index), label=qualified(sheet, like, *qualifiers), **how)


def datum(sheet: Sheet, field: Field, like: str, owner: Element, index: str = "") -> Node:
    """A number that has to be typed. It is `ZERO` if typed as zero."""
    field.take()
    name = declare(sheet, field.path, like, index or owner.mark, owner.of, source=field, inner=True)
    return node(name) if sheet.values[name] else ZERO


def parameter(sheet: Sheet, field: Field, like: str, owner: Element, absent: Node | None = None, key: str = "") -> Node:
    """A number that may be the unknown, `key.owner`. Left out, it is `absent` unless asked for, or else unknown."""
    name = f"{key or like}.{owner.name}"
    if not field and absent is not None and not sheet.mentions(name):
        return absent
    declare(sheet, name, like, owner.mark, owner.of, source=field or None)
    return ZERO if sheet.values.get(name) == 0 else node(name)
