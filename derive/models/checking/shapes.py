"""The kinds of value that a key may hold. Each check takes a table and one of its keys."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from derive.errors import Refusal, invalid, suggestion
from derive.files import only_keys, table_at, wording_at
from derive.text.phrases import LANGUAGES, PLACEHOLDER, Words

say = Words(__file__)
Table = Mapping[str, Any]
Check = Callable[[Table, str], Any]
_RESERVED = ("pi", "π", "and", "or", "true", "false")


@contextmanager
def at(place: Any) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise refusal.at(place) from None


def check_keys(entry: Any, checks: Mapping[str, Check], example: str) -> None:
    if not isinstance(entry, Mapping):
        raise invalid(say("needs_entry", example=example))
    only_keys(entry, checks)
    for key in entry:
        checks[key](entry, key)


def check_name(name: str) -> None:
    """Of something that an equation or a condition must be able to name."""
    if not re.fullmatch(r"[^\W\d]\w*", name) or name in _RESERVED:
        raise invalid(say("bad_name"))


def check_known(name: str, known: Collection[str], complaint: str = "undeclared") -> None:
    if name not in known:
        raise invalid(say(complaint, name=name[:80], hint=suggestion(name, known)))


def anything(table: Table, key: str) -> None:
    """For a key that is checked along with others."""


def text(table: Table, key: str) -> None:
    if not isinstance(table[key], str):
        raise invalid(say("needs_text", key=key))


def flag(table: Table, key: str) -> None:
    if not isinstance(table[key], bool):
        raise invalid(say("needs_flag", key=key))


def names(table: Table, key: str) -> None:
    if not isinstance(table[key], list) or not all(isinstance(name, str) for name in table[key]):
        raise invalid(say("needs_list", key=key))


def one_of(*options: str) -> Check:
    def check(table: Table, key: str) -> None:
        text(table, key)
        with at(key):
            check_known(table[key].strip(), options, "not_an_option")

    return check


def each(check: Check) -> Check:
    """A table under keys of the author's choosing."""

    def check_all(table: Table, key: str) -> None:
        for name, value in table_at(table, key).items():
            check({f"{key}.{name}": value}, f"{key}.{name}")

    return check_all


def wording(placeholders: Collection[str] | None = ()) -> Check:
    """One line in one language or both, that may hold these placeholders; or any, where code fills them."""

    def check(table: Table, key: str) -> None:
        phrase = wording_at(table, key, placeholders=True)
        for template in phrase.templates.values() if phrase and placeholders is not None else ():
            for name in PLACEHOLDER.findall(template):
                with at(key):
                    complaint = "bad_placeholder" if placeholders else "no_placeholder"
                    check_known(name.partition(".")[0], placeholders or (), complaint)

    return check


def check_own_words(entry: Table, placeholders: Collection[str] = ()) -> None:
    """Of an entry that holds `en` and `es` among its other keys."""
    texts = {language: entry[language] for language in LANGUAGES if language in entry}
    for language in texts:
        text(texts, language)
        wording(placeholders)(texts, language)
    if not any(each.strip() for each in texts.values()):
        raise invalid(say("needs_words"))


def rows_at(table: Table, key: str, most: int) -> list[Table]:
    rows = table.get(key, [])
    if not isinstance(rows, list) or not all(isinstance(row, Mapping) for row in rows) or len(rows) > most:
        raise invalid(say("needs_rows", key=key, limit=most))
    return rows
