"""The table of a class's answers: whose each row is, and which answer each column holds."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from derive.classroom import headings
from derive.classroom.manifest import Paper
from derive.classroom.roster import rows_named
from derive.classroom.tables import Row
from derive.classroom.typed import folded, is_blank
from derive.errors import Refusal, invalid, suggestion
from derive.quantities.units import Unit, unit
from derive.text.phrases import Phrase, Words

say = Words(__file__, "grading.toml")
_OPENING = 40
_HEADING = re.compile(r"(?P<name>\d+ ?[._ -] ?[^\W\d][^\[(]*?) ?(?:[\[(](?P<unit>.*)[\])])?[ *:]*")
_SUMMARY = re.compile(r"(totale?s?|sum|suma|average|mean|media|promedio)\b")


@dataclass(frozen=True)
class Typed:
    """A cell, with the unit that its heading states."""

    text: str
    unit: Unit | None = None


@dataclass(frozen=True)
class Script:
    """One student's row. `cells` holds what is not blank, under names such as `1.motor_torque`."""

    row: int
    cells: Mapping[str, Typed]


@dataclass(frozen=True)
class _Column:
    place: int
    name: str
    unit: Unit | None


def asked_of(paper: Paper) -> list[str]:
    return [f"{number}.{name}" for number, entry in enumerate(paper.problems, 1) for name in entry.answers]


def scripts_from(rows: Sequence[Row], papers: Sequence[Paper]) -> tuple[dict[str, Script], list[Phrase]]:
    """Each student's answers by ID, and warnings. Other columns, such as a group or a date, are let be."""
    names = list(dict.fromkeys(name for paper in papers for name in asked_of(paper)))
    header = _header(rows, names)
    body = [row for row in rows if row.number > header.number and row.cells != header.cells]
    units = {
        answer.get("unit", "") for paper in papers for entry in paper.problems for answer in entry.answers.values()
    }
    columns = _columns(header, names, units)
    if body and (stated := _with_units(columns, body[0], headings.id_column(header.cells), units)):
        columns, body = stated, body[1:]
    _refuse_long_rows(header, body)
    register = _Register(papers, header)
    scripts: dict[str, Script] = {}
    for row in body:
        filled = [column for column in columns if not is_blank(row.cells[column.place])]
        if paper := register.owner(row, bool(filled)):
            script = Script(row.number, _cells(row, filled))
            if (earlier := scripts.setdefault(paper.id, script)).cells != script.cells:
                raise invalid(say("two_rows", id=paper.id)).at(rows_named([earlier.row, row.number]))
    if not scripts:
        raise invalid(say("no_rows"))
    if missing := [name for name in names if all(column.name != name for column in columns)]:
        return scripts, [say("no_column", names=", ".join(missing)), *register.warnings]
    return scripts, register.warnings


def _named(cell: str, names: Sequence[str]) -> str | None:
    """The answer that a heading means, in any letter case, and with spaces or underscores."""
    match = _HEADING.fullmatch(cell[:300])
    if not match or match["name"] in names:
        return match["name"] if match else None
    alike = [name for name in names if folded(name) == folded(match["name"])]
    return alike[0] if len(alike) == 1 else None


def _header(rows: Sequence[Row], names: Sequence[str]) -> Row:
    counts = [sum(_named(cell, names) is not None for cell in row.cells) for row in rows[:_OPENING]]
    if not any(counts):
        raise invalid(say("no_header", example=names[0] if names else "1.diameter"))
    return rows[counts.index(max(counts))]


def _unit(text: str, known: Collection[str]) -> Unit | None:
    """One of the exam's own units is also understood in another letter case, as in a heading set in capitals."""
    if not (text := text.strip("- ")):
        return None
    try:
        return unit(text)
    except Refusal:
        if len(alike := [own for own in known if own.casefold() == text.casefold()]) != 1:
            raise
        return unit(alike[0])


def _with_units(columns: Sequence[_Column], row: Row, id_column: int | None, known: Collection[str]) -> list[_Column]:
    """The columns, if this row is nobody's and holds their units. Otherwise none."""
    if id_column is None or any(map(str.isalnum, row.cells[id_column])):
        return []
    cells = [re.sub(r"^[\[(](.*)[\])]$", r"\1", row.cells[column.place]) for column in columns]
    try:
        stated = [_unit(cell, known) for cell in cells]
    except Refusal:
        return []
    return [
        replace(column, unit=column.unit or own) for column, own in zip(columns, stated, strict=True) if any(stated)
    ]


def _columns(header: Row, names: Sequence[str], units: Collection[str]) -> list[_Column]:
    columns = []
    for place, cell in enumerate(header.cells):
        if match := _HEADING.fullmatch(cell[:300]):
            try:
                if name := _named(cell, names):
                    columns.append(_Column(place, name, _unit(match["unit"] or "", units)))
                elif re.match(r"\d+\.\S", cell):
                    raise invalid(say("unknown_answer", hint=suggestion(match["name"], names)))
            except Refusal as refusal:
                raise refusal.at(say("heading", row=header.number, heading=cell[:80])) from None
    return columns


def _refuse_long_rows(header: Row, body: Sequence[Row]) -> None:
    """A decimal comma outside quotation marks moves every later answer into the wrong column."""
    if header.written:
        is_ragged = any(row.written == header.written for row in body)
        long = [row for row in body if row.written > header.written and (is_ragged or any(row.cells[header.written :]))]
        if long:
            raise invalid(say("extra_cells")).at(rows_named([row.number for row in long]))


def _cells(row: Row, filled: Iterable[_Column]) -> dict[str, Typed]:
    cells: dict[str, Typed] = {}
    for column in filled:
        typed = Typed(row.cells[column.place], column.unit)
        if cells.setdefault(column.name, typed) != typed:
            raise invalid(say("two_columns", name=column.name)).at(rows_named([row.number]))
    return cells


def _loose(id: str) -> str:
    """An ID as a spreadsheet leaves it: in any case, without its leading zeros, perhaps with decimals."""
    return re.sub(r"^0+(?=\d+$)", "", re.sub(r"(?<=\d)[.,]0+$", "", id)).casefold()


def _words(name: str) -> str:
    return " ".join(sorted(folded(name).split()))


class _Register:
    """Finds the paper that a row answers: by its ID, or if it has none, by a name that only one student has."""

    def __init__(self, papers: Sequence[Paper], header: Row) -> None:
        self.by_id = {paper.id: paper for paper in papers}
        self.by_loose_id: dict[str, list[Paper]] = defaultdict(list)
        self.by_name: dict[str, list[Paper]] = defaultdict(list)
        for paper in papers:
            self.by_loose_id[_loose(paper.id)].append(paper)
            self.by_name[_words(paper.name)].append(paper)
        self.id_column = headings.id_column(header.cells)
        parts = (*headings.FULL_NAMES, *headings.GIVEN_NAMES, *headings.SURNAMES, *headings.SECOND_SURNAMES)
        self.name_columns = headings.columns_under(header.cells, parts)
        if self.id_column is None and not self.name_columns:
            raise invalid(say("no_id_column")).at(rows_named([header.number]))
        self.warnings: list[Phrase] = []

    def owner(self, row: Row, has_answers: bool) -> Paper | None:
        """None for a remark or a row of totals."""
        id = "" if self.id_column is None else row.cells[self.id_column]
        name = " ".join(row.cells[column] for column in self.name_columns).strip()
        namesakes = self.by_name.get(_words(name), []) if _words(name) else []
        found = [self.by_id[id]] if id in self.by_id else self.by_loose_id.get(_loose(id), []) if id else namesakes
        place = rows_named([row.number])
        if len(found) == 1:
            if namesakes and found[0] not in namesakes:
                self.warnings.append(say("other_name", row=row.number, id=id, name=name, other=namesakes[0].id))
            return found[0]
        if not has_answers or (not found and _SUMMARY.match(folded(id or name))):
            return None
        if not id:
            raise invalid(say("no_id")).at(place)
        hint = say("id_of", name=name, id=namesakes[0].id) if len(namesakes) == 1 else ""
        raise invalid(say("unclear_id" if found else "unknown_id", id=id[:80], hint=hint)).at(place)
