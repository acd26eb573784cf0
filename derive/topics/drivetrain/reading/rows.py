"""What the rows of a train have in common: a name, a label for the page, and numbers that may be unknown."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any, TypeVar

from derive.errors import suggestion
from derive.formulas.tree import ZERO, Node, node
from derive.operators.worksheet import NOTHING, Subject, named
from derive.planner.sheet import Field, Sheet
from derive.relations.quantity import SIGNED
from derive.text.phrases import LANGUAGES, Phrase
from derive.topics.drivetrain.train import Element

Named = TypeVar("Named", bound=Element)
LONGEST_NAME, LONGEST_LABEL = 40, 80
# The endings of the quantities that take a sign in a reversible train.
_DIRECTED = ("speed", "velocity", "acceleration", "turns", "distance", "machine_torque")


def name_of(sheet: Sheet, row: Field, taken: set[str]) -> str:
    name = row["name"].word()
    if not re.fullmatch(rf"\w[\w -]{{0,{LONGEST_NAME - 1}}}", name):
        raise row["name"].refusal(sheet.say("bad_name", limit=LONGEST_NAME))
    if name in taken:
        raise row["name"].refusal(sheet.say("name_taken", name=name))
    taken.add(name)
    return name


def chosen(sheet: Sheet, field: Field, elements: Iterable[Named], otherwise: Named | None = None) -> Named:
    """The element that a field names."""
    if otherwise and not field:
        return otherwise
    name, among = field.word(), {each.name: each for each in elements}
    if name not in among:
        raise field.refusal(sheet.say("no_such_name", name=name, hint=suggestion(name, among)))
    return among[name]


def one_of(sheet: Sheet, row: Field, *keys: str) -> None:
    if len(given := [key for key in keys if row[key]]) > 1:
        raise row[given[1]].refusal(sheet.say("not_both", one=given[0], other=given[1]))


def _label(sheet: Sheet, row: Field) -> Phrase | None:
    field = row["label"]
    if not field:
        return None
    parts = {each: field[each] for each in LANGUAGES if field[each]} if field.is_table else {"en": field}
    texts = {language: part.word().strip() for language, part in parts.items()}
    if not texts or any(len(text) > LONGEST_LABEL for text in texts.values()):
        raise field.refusal(sheet.say("bad_label", limit=LONGEST_LABEL))
    texts = {language: texts.get(language) or next(iter(texts.values())) for language in LANGUAGES}
    return Phrase({language: f"{{{{ {language} }}}}" for language in texts}, texts)


def aside(sheet: Sheet, row: Field, name: str, obvious: str, kind: str = "") -> Phrase:
    """The row's label or name in brackets, unless it says no more than `obvious`, or than the noun for its `kind`."""
    nouns = sheet.say(f"plain_{kind}").templates.values() if kind else ()
    is_plain = re.sub("[_ ]", "", name) == obvious or re.sub(r" \d+$", "", name) in nouns
    text = _label(sheet, row) or ("" if is_plain else name.replace("_", " "))
    return sheet.say("aside", text=text) if text else NOTHING


def element(sheet: Sheet, name: str, mark: str, noun: str, row: Field | None = None, **fillers: Any) -> Element:
    """It is called by the label of its `row`, if that has one, or else by the catalogue's noun."""
    if not row or not (label := _label(sheet, row)):
        return Element(mark, sheet.say(f"of_{noun}", **fillers), name=name, the=sheet.say(f"the_{noun}", **fillers))
    lead, _, rest = label.fillers["es"].partition(" ")
    of = sheet.say("of_masculine", noun=label(es=rest)) if lead == "el" else sheet.say("of_label", noun=label)
    return Element(mark, of, name=name, the=label)


def declare(sheet: Sheet, name: str, like: str, index: str, *qualifiers: Phrase | None, **how: Any) -> str:
    if like.endswith(_DIRECTED) and sheet.data.raw.get("reversible") in (True, "true"):
        how["range"] = SIGNED
    return sheet.new(name, like, **named(sheet, like, index, *qualifiers), **how)


def datum(sheet: Sheet, field: Field, like: str, owner: Subject, index: str = "") -> Node:
    """A number that has to be typed. It is `ZERO` if typed as zero."""
    field.take()
    declare(sheet, field.path, like, index or owner.mark, owner.of, source=field, inner=True)
    return node(field.path) if sheet.values[field.path] else ZERO


def parameter(sheet: Sheet, field: Field, owner: Element, absent: Node | None = None, like: str = "") -> Node:
    """A number that may be the unknown, `key.owner`. Left out, it is `absent` unless mentioned, or else unknown."""
    key = field.path.rpartition(".")[2]
    name = f"{key}.{owner.name}"
    if not field:
        left_out(sheet).append(name)
    if not field and absent is not None and not mentioned(sheet, name):
        return absent
    declare(sheet, name, like or key, owner.mark, owner.of, source=field or None)
    return ZERO if sheet.values.get(name) == 0 else node(name)


def at_the_start(sheet: Sheet, field: Field, owner: Element) -> Node | None:
    """An initial speed or velocity, if it is typed or sought."""
    key = field.path.rpartition(".")[2]
    if field:
        return datum(sheet, field, key, owner)
    speed = parameter(sheet, field, owner, ZERO)
    return speed if mentioned(sheet, f"{key}.{owner.name}") else None


def left_out(sheet: Sheet) -> list[str]:
    """The numbers that the rows leave out, each by the name under which it can be asked for."""
    return sheet.remember(left_out, list[str])


def mentioned(sheet: Sheet, name: str) -> bool:
    return sheet.mentions(name) or name in sheet.referred
