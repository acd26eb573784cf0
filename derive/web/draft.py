"""A problem as typed into the form, which its address holds whole.

    /solve?model=flywheel.energy&mean_speed=1500+rpm&shafts.1.inertia=2+kg*m^2&find=diameter

A row of a table goes by its number. A part's own fields start with its letter: `b.shape=rim&b.find=diameter`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any
from urllib.parse import urlencode

from derive.errors import Refusal, invalid
from derive.files import names_at
from derive.planner.data import leaves
from derive.planner.optimum import AIMS
from derive.problems.problem import Problem, ProblemPart
from derive.solution.parts import letter
from derive.web.entries import as_in_a_file, in_print, is_letter, say, text_of, toml_key, value_from

MOST_FIELDS = 1000
MOST_VALUES = 5000
DEEPEST_NAME = 8
BLANK_ROW = "{}"
_NOTATION = ("symbols", "units")
_OF_A_PART = re.compile(r"([a-z])\.(.+)")

# A field's text, a table, or rows.
Typed = str | dict[str, "Typed"] | list[dict[str, "Typed"]]


@dataclass(frozen=True)
class DraftSection:
    """The top of a problem, or one part with what it changes."""

    letter: str = ""
    model: str = ""
    given: dict[str, Typed] = field(default_factory=dict)
    find: tuple[str, ...] = ()
    without: str = ""
    aims: dict[str, str] = field(default_factory=dict)
    in_terms_of: tuple[str, ...] = ()

    @property
    def prefix(self) -> str:
        return f"{self.letter}." if self.letter else ""


@dataclass(frozen=True)
class ProblemDraft:
    """`exercise` names where it started, for want of a `title`. `notation` has fields such as `units.power`."""

    top: DraftSection
    parts: tuple[DraftSection, ...] = ()
    notation: dict[str, str] = field(default_factory=dict)
    exercise: str = ""
    language: str = "en"
    title: str = ""

    @property
    def decimal(self) -> str:
        return "," if self.language == "es" else "."

    def query(self) -> str:
        fields = [("exercise", self.exercise), ("title", self.title)]
        for section in (self.top, *self.parts):
            own = [("model", section.model), *_flat(section.given), ("without", section.without), *section.aims.items()]
            own.append(("in_terms_of", ",".join(section.in_terms_of)))
            fields += [(section.prefix + name, text) for name, text in (*own, ("find", ",".join(section.find)))]
        fields += [*self.notation.items(), ("lang", self.language)]
        return urlencode([(name, text) for name, text in fields if text], safe="*,/")

    def table(self) -> dict[str, Any]:
        """As in a problem file."""
        table: dict[str, Any] = {"title": self.title} if self.title else {}
        table |= _section_table(self.top) | ({"decimal": ","} if self.decimal == "," else {})
        if self.parts:
            table["parts"] = [_section_table(part) for part in self.parts]
        for name, text in self.notation.items():
            kind, _, quantity = name.partition(".")
            table.setdefault(kind, {})[quantity] = text
        if len(leaves(table)) > MOST_VALUES:
            raise invalid(say("too_many_values", limit=MOST_VALUES))
        return table

    def in_language(self, language: str) -> ProblemDraft:
        """With that language's decimal mark, so that `1,125` keeps its meaning."""
        top, *parts = (
            replace(each, given=_reprinted(each.given, language, self.decimal)) for each in (self.top, *self.parts)
        )
        return replace(self, top=top, parts=tuple(parts), language=language)


def draft_from(fields: Iterable[tuple[str, str]], language: str) -> ProblemDraft:
    """Blank fields, and so blank rows and parts, are left out."""
    filled = [(name, text.strip().replace("\r\n", "\n")) for name, text in fields if text.strip() and name != "lang"]
    if len(filled) > MOST_FIELDS:
        raise invalid(say("too_many_fields", limit=MOST_FIELDS))
    names, notation = {"exercise": "", "title": ""}, {}
    by_letter: dict[str, list[tuple[str, str]]] = {"": []}
    for name, text in filled:
        if name in names:
            names[name] = text
        elif name.partition(".")[0] in _NOTATION:
            notation[name] = text
        elif match := _OF_A_PART.fullmatch(name):
            by_letter.setdefault(match[1], []).append((match[2], text))
        else:
            by_letter[""].append((name, text))
    top = _section("", by_letter.pop(""))
    parts = tuple(_section(letter(place), by_letter[key]) for place, key in enumerate(sorted(by_letter)))
    return ProblemDraft(top, parts, notation, names["exercise"], language, names["title"])


def _section(label: str, fields: list[tuple[str, str]]) -> DraftSection:
    single: dict[str, str] = {}
    find: list[str] = []
    for name, text in fields:
        if name == "find":
            find += filter(None, map(str.strip, text.split(",")))
        elif single.setdefault(name, text) != text:
            raise invalid(say("field_twice", name=name), name)
    model, without = single.pop("model", ""), single.pop("without", "")
    aims = {key: single.pop(key) for key in AIMS if key in single}
    letters = tuple(filter(None, map(str.strip, re.split("[,\n]", single.pop("in_terms_of", "")))))
    return DraftSection(label, model, _nested(single), tuple(dict.fromkeys(find)), without, aims, letters)


def _nested(fields: Mapping[str, str]) -> dict[str, Typed]:
    """A field that has both a value and keys below it keeps the value under the empty key, to be refused when read."""
    tree: dict[str, Any] = {}
    for name, text in fields.items():
        *above, last = name.split(".")
        if len(above) >= DEEPEST_NAME:
            raise invalid(say("name_too_deep", name=name[:80], limit=DEEPEST_NAME))
        table = tree
        for key in above:
            if not isinstance(table.setdefault(key, {}), dict):
                table[key] = {"": table[key]}
            table = table[key]
        if text == BLANK_ROW and _is_number(last):
            table.setdefault(last, {})
        elif isinstance(table.get(last), dict):
            table[last][""] = text
        else:
            table[last] = text
    return {key: _with_rows(item) for key, item in tree.items()}


def _with_rows(item: Any) -> Any:
    if isinstance(item, str):
        return item
    table = {key: _with_rows(inner) for key, inner in item.items()}
    return [table[key] for key in sorted(table, key=int)] if _reads_as_rows(table) else table


def _reads_as_rows(table: Mapping[str, Any]) -> bool:
    """`masses.1.angle` is in a row, but `correction.1` and `influence.1.2` are names."""
    return bool(table) and all(
        _is_number(key) and isinstance(row, Mapping) and not (row and all(map(_is_number, row)))
        for key, row in table.items()
    )


def _is_number(key: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,6}", key))


def _flat(typed: Typed, name: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(typed, str):
        yield name, typed
        return
    if name and not typed:
        yield name, BLANK_ROW
    for key, item in typed.items() if isinstance(typed, dict) else zip(map(str, count(1)), typed, strict=False):
        yield from _flat(item, ".".join(filter(None, (name, key))))


def row_key(row: Mapping[str, Any], number: int) -> str:
    """What the solver's messages call a row."""
    return row["name"] if isinstance(row.get("name"), str) else str(number)


def _section_table(section: DraftSection) -> dict[str, Any]:
    without = [name.strip() for name in re.split("[,;]", section.without) if name.strip()]
    table: dict[str, Any] = {"model": section.model, "find": list(section.find), **section.aims}
    table |= {"in_terms_of": list(section.in_terms_of), "without": without, "given": _read(section.given)}
    return {key: value for key, value in table.items() if value}


def _read(typed: Typed, path: str = "") -> Any:
    if isinstance(typed, dict) and "" in typed:
        raise invalid(say("value_and_keys")).at(path, path)
    if isinstance(typed, dict):
        return {key: _read(item, f"{path}.{key}" if path else key) for key, item in typed.items()}
    if isinstance(typed, list):
        return [_read(row, f"{path}.{row_key(row, number)}") for number, row in enumerate(typed, 1)]
    try:
        return value_from(typed)
    except Refusal as refusal:
        raise refusal.at(path, path) from None


def _reprinted(typed: Any, language: str, decimal: str) -> Any:
    if isinstance(typed, dict):
        return {key: _reprinted(item, language, decimal) for key, item in typed.items()}
    if isinstance(typed, list):
        return [_reprinted(row, language, decimal) for row in typed]
    try:
        return text_of(in_print(value_from(typed), language, decimal))
    except Refusal:
        return typed


def typed_from(value: Any) -> Typed:
    """Fields wherever the address can name them without doubt."""
    if isinstance(value, Mapping) and value and not is_letter(value) and not _reads_as_rows(value):
        return {key: typed_from(item) for key, item in value.items()}
    if isinstance(value, list) and value and all(isinstance(row, Mapping) and not is_letter(row) for row in value):
        return [{key: typed_from(item) for key, item in row.items()} for row in value]
    return text_of(value)


def draft_of(problem: Problem, language: str, exercise: str = "") -> ProblemDraft:
    """The data and the questions that are calculated. The story is left behind: other data could make it false."""

    def section(label: str, table: Mapping[str, Any], part: ProblemPart | None) -> DraftSection:
        find, aims = (part.find, dict([part.aim] if part.aim else [])) if part else ((), {})
        given = {
            key: typed_from(in_print(value, language, problem.decimal)) for key, value in table.get("given", {}).items()
        }
        without = table.get("without", "")
        without = without if isinstance(without, str) else ", ".join(without)
        letters = names_at(table, "in_terms_of")
        return DraftSection(label, table.get("model", ""), _nested(dict(_flat(given))), find, without, aims, letters)

    top = section("", {**problem.table, "model": problem.model}, None if problem.has_parts else problem.parts[0])
    rows = [each for each in zip(problem.table.get("parts", ()), problem.parts, strict=False) if not each[1].question]
    parts = tuple(section(letter(place), *each) for place, each in enumerate(rows))
    notation = {f"{kind}.{name}": text for kind in _NOTATION for name, text in getattr(problem, kind).items()}
    return ProblemDraft(top, parts, notation, exercise, language)


def problem_file(table: Mapping[str, Any]) -> str:
    def entries(values: Mapping[str, Any]) -> list[str]:
        return [f"{toml_key(key)} = {_spread(value)}" for key, value in values.items()]

    tables = [key for key in ("given", *_NOTATION) if key in table]
    lines = entries({key: value for key, value in table.items() if key not in (*tables, "parts")})
    for key in tables:
        lines += ["", f"[{key}]", *entries(table[key])]
    for part in table.get("parts", ()):
        lines += ["", "[[parts]]", *entries(part)]
    return "\n".join(lines) + "\n"


def _spread(value: Any) -> str:
    """Rows and corners get a line each."""
    if isinstance(value, list) and len(value) > 1 and all(isinstance(row, (list, Mapping)) for row in value):
        return "[\n" + "".join(f"    {as_in_a_file(row)},\n" for row in value) + "]"
    return as_in_a_file(value)
