"""A class's marks as files that the gradebooks of Moodle and Canvas import."""

from __future__ import annotations

import codecs
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from derive.classroom.answers.credit import two_decimals
from derive.classroom.marking.grades import Grades, StudentResult
from derive.classroom.results.marks_tables import number_cell
from derive.classroom.tables import headings
from derive.classroom.tables.files import Cell, csv_bytes
from derive.classroom.tables.headings import heading_key
from derive.errors import some
from derive.text.phrases import Phrase, Words

say = Words(__file__, "gradebooks.toml")
_ID_NUMBERS = tuple(map(heading_key, ("id number", "número de id")))
_LOGINS = tuple(map(heading_key, ("sis login id", "id de inicio de sesión de sis", "login id", "username", "netid")))
_CANVAS_HEADER = ("Student", "ID", "SIS User ID", "SIS Login ID", "Section")


@dataclass(frozen=True)
class Gradebook:
    """It has a row only for a student who has a total, since an empty cell would erase a mark."""

    rows: Sequence[Sequence[Cell]]
    warnings: Sequence[Phrase] = ()
    notes: Sequence[Phrase] = ()

    @property
    def data(self) -> bytes:
        return csv_bytes(self.rows).removeprefix(codecs.BOM_UTF8)


def gradebook_name(platform: str) -> str:
    return f"gradebook-{platform}.csv"


def _for_moodle(grades: Grades, title: str, language: str) -> Gradebook:
    """Moodle maps every row by one column, and offers the first. A row that it cannot map fails the whole import."""
    results = grades.final
    cells = {result.id: _identity(result) for result in results}
    columns = list(dict.fromkeys(heading for own in cells.values() for heading in own))
    sure = [columns[at] for at in headings.columns_under(columns, (*_ID_NUMBERS, *headings.EMAILS))]
    others = [columns[at] for at in headings.id_columns(columns)]
    key = max((*sure, *others), key=lambda name: sum(bool(own.get(name)) for own in cells.values()), default="id")
    columns = [key, *(heading for heading in columns if heading != key)]
    warnings = [] if key in sure or not results else [say("moodle_unsure", column=key)]
    if left_out := [result.id for result in results if not cells[result.id].get(key)]:
        warnings.append(say("moodle_left_out", column=key, ids=some(left_out)))
    possible = max(result.out_of for result in grades.results)
    tops = dict.fromkeys(filter(None, (possible, grades.results[0].scale.out_of)))
    items = {say("out_of", title=title, top=two_decimals(top)).text(language): top for top in tops}
    items = {f"{title} (%)": 100.0, **items}
    rows: list[list[Cell]] = [[*columns, *items]]
    for result in (each for each in results if each.id not in left_out):
        marks = (number_cell(result.scaled(top)) for top in items.values())
        rows.append([*(cells[result.id].get(heading, "") for heading in columns), *marks])
    return Gradebook(rows, warnings, [say("moodle_map", column=key)] if key in sure else [])


def _identity(result: StudentResult) -> dict[str, str]:
    """The roster's own columns, or what the manifest has in their place."""
    cells = dict(result.details.columns)
    email = result.details.email or (result.id if "@" in result.id else "")
    if email and not _under(cells, headings.EMAILS):
        cells["Email address"] = email
    if not headings.id_columns(list(cells)):
        cells["id"] = next(iter(result.details.ids), result.id)
    return cells if headings.name_columns(list(cells)) else cells | {"name": result.name}


def _under(cells: Mapping[str, str], wanted: Sequence[str]) -> str:
    values = list(cells.values())
    return next((values[at] for at in headings.columns_under(list(cells), wanted) if values[at]), "")


def _for_canvas(grades: Grades, title: str, language: str) -> Gradebook:
    """Canvas tries its own ID, the registry's, the login and the name, and asks about whoever is left."""
    top = max(result.top_mark for result in grades.results)
    rows: list[list[Cell]] = [[*_CANVAS_HEADER, _assignment(title)]]
    rows.append(["Points Possible", "", "", "", "", number_cell(round(top + 1e-9, 2))])
    unsure = []
    for result in grades.final:
        cells = _identity(result)
        own_headings = {*map(heading_key, cells)}
        # Any other number in Canvas's own column would give the mark to somebody else.
        is_of_canvas = bool(own_headings & {*headings.SIS_IDS, *_LOGINS[:2]}) or {"Student", "ID", "Section"} <= {
            *cells
        }
        internal = _under(cells, ("id",)) if is_of_canvas and "id" not in cells else ""
        registry = _under(cells, headings.SIS_IDS if is_of_canvas else headings.NUMBERS)
        # The number of a paper that no roster gave is nobody's ID.
        registry = "" if not result.details.ids and re.fullmatch(r"\d{1,3}", registry) else registry
        login = _under(cells, (*_LOGINS, *headings.EMAILS))
        name = _under(cells, ("student",)) or result.name or result.id
        rows.append([name, internal, registry, login, result.details.group, number_cell(result.scaled(top))])
        unsure += [] if is_of_canvas and (internal or registry or login) else [result.id]
    return Gradebook(rows, [say("canvas_unsure", ids=some(unsure))] if unsure else [])


def _assignment(title: str) -> str:
    """Canvas passes over a heading like those of its totals, and takes a closing `(2027)` for an assignment's ID."""
    title = re.sub(r"(?:(?<=Current )|(?<=Final )|(?<=Override ))(Score|Points|Grade)", lambda m: m[0].lower(), title)
    return title.lower() if title in _CANVAS_HEADER else re.sub(r"\((\d+)\)$", r"\1", title)


GRADEBOOKS: dict[str, Callable[[Grades, str, str], Gradebook]] = {"moodle": _for_moodle, "canvas": _for_canvas}
