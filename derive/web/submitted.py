"""What a form sends, made into the fields of an address.

A form cannot know which of its rows will be left blank, so three kinds of field wait until it is sent:

    shafts.2._name=B                  the row's name, if it has none typed and is filled in or spoken of
    find=shafts.2:inertia.{row}       an unknown of that row, whatever its name or its number comes to be
    phases.1.off._item=motor          one tick of several
"""

from __future__ import annotations

import re
from collections.abc import Iterable

from derive.web.draft import BLANK_ROW

SUGGESTED_NAME, ONE_ITEM = "._name", "._item"
_IN_A_ROW = re.compile(r"((?:[a-z]\.)?\w+\.[0-9]{1,6}):(.*\{row\}.*)")


def row_unknown(row: str, pattern: str) -> str:
    return f"{row}:{pattern}"


def as_in_an_address(sent: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    fields: list[tuple[str, str]] = []
    ticked: dict[str, list[str]] = {}
    suggested: dict[str, str] = {}
    for name, text in sent:
        if not text.strip():
            continue
        if name.endswith(SUGGESTED_NAME):
            suggested[name.removesuffix(SUGGESTED_NAME)] = text
        elif name.endswith(ONE_ITEM):
            ticked.setdefault(name.removesuffix(ONE_ITEM), []).append(text)
        else:
            fields.append((name, text))
    fields += [(name, "\n".join(items)) for name, items in ticked.items()]
    sought = {match[1] for name, text in fields if (match := _unknown(name, text))}
    filled = {name[: dot.start()] for name, _ in fields for dot in re.finditer(r"\.", name)}
    spoken_of = {word for name, text in fields for word in _words(name, text)}
    spoken_of -= {text.strip() for name, text in fields if name.endswith(".name")}
    typed = dict(fields)
    for row, name in suggested.items():
        if f"{row}.name" not in typed and (row in filled or row in sought or name in spoken_of):
            fields.append((f"{row}.name", name))
            filled.add(row)
    fields += [(row, BLANK_ROW) for row in sorted(sought - filled)]
    rows, typed = filled | sought | {name for name, text in fields if text == BLANK_ROW}, dict(fields)

    def in_full(match: re.Match[str]) -> str:
        table, _, number = match[1].rpartition(".")
        numbers = (row.rpartition(".")[2] for row in rows if row.rpartition(".")[0] == table)
        place = sum(each.isdecimal() and len(each) < 7 and int(each) <= int(number) for each in numbers)
        return match[2].replace("{row}", typed.get(f"{match[1]}.name", str(place)).strip())

    return [(name, in_full(match) if (match := _unknown(name, text)) else text) for name, text in fields]


def _is_find(name: str) -> bool:
    return bool(re.fullmatch(r"([a-z]\.)?find", name))


def _unknown(name: str, text: str) -> re.Match[str] | None:
    return _IN_A_ROW.fullmatch(text) if _is_find(name) else None


def _words(name: str, text: str) -> list[str]:
    """Those that may be the name of a row. Another row's own name is not."""
    if _is_find(name):
        return re.split("[.,]", text)[1:]
    return [] if name.endswith(".name") else [*name.split(".")[1:], *text.strip().splitlines()]
