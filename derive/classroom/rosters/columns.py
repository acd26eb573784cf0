"""Which columns of a class list hold the IDs, the name and the group."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from derive.classroom.rosters.identity import StudentDetails, loose_id
from derive.classroom.tables import headings
from derive.classroom.tables.files import TableHints, TableRow, column_named, quoted_headings
from derive.classroom.tables.headings import heading_key
from derive.errors import invalid
from derive.text.phrases import Phrase, Words

say = Words(__file__, "roster.toml")

# Nothing, or what a spreadsheet's failed look-up leaves.
_NO_NAME = re.compile(r"[\W\d]*|#[A-Z/¡¿ ]+[!?]?")


@dataclass(frozen=True)
class RosterColumns:
    """Places in a row. `ids` come in order of preference, and a student goes by the first that is filled."""

    header: TableRow
    ids: tuple[int, ...]
    names: tuple[int, ...]

    def under(self, wanted: Sequence[str]) -> list[int]:
        return sorted(
            (at for at, key in enumerate(self._keys) if key in wanted), key=lambda at: wanted.index(self._keys[at])
        )

    @cached_property
    def _keys(self) -> list[str]:
        return [heading_key(cell) for cell in self.header.cells]

    def quoted(self, columns: Sequence[int]) -> list[Phrase]:
        return quoted_headings(self.header, columns)

    def ids_in(self, row: TableRow) -> list[str]:
        """Brightspace puts `#` before each."""
        mark = "#" if self.under(headings.OF_BRIGHTSPACE) else ""
        return [id for column in self.ids if (id := row.cells[column].removeprefix(mark))]

    def name_in(self, row: TableRow) -> str:
        return " ".join(filter(None, (row.cells[column] for column in self.names)))

    def details(self, rows: Sequence[TableRow]) -> list[StudentDetails]:
        emails, groups, drawing = map(self.under, (headings.EMAILS, headings.GROUPS, headings.DRAWING_IDS))
        kept = [column for column in sorted({*self.ids, *self.names, *groups}) if self.header.cells[column]]
        return [
            StudentDetails(
                tuple(dict.fromkeys(self.ids_in(row))),
                next((cell for column in (*emails, *self.ids) if "@" in (cell := row.cells[column])), ""),
                _first(row, groups),
                {self.header.cells[column]: row.cells[column] for column in kept},
                _first(row, drawing),
            )
            for row in rows
        ]

    @cached_property
    def draws_by_order(self) -> bool:
        return bool(self.under(headings.DRAWING_NAMES)) and not self.under(headings.DRAWING_IDS)

    def doubts(self, rows: Sequence[TableRow]) -> list[Phrase]:
        """Columns that were not read, though they look like the names or the IDs that the list otherwise lacks."""
        read = {*self.ids, *self.names, *self.under(headings.GROUPS)}
        unread = {at: [row.cells[at] for row in rows] for at in range(len(self.header.cells)) if at not in read}
        names = [at for at, cells in unread.items() if not self.names and _are_names(cells)]
        ids = [at for at, cells in unread.items() if not self.ids and _are_ids(cells)]
        found = (("unread_names", names), ("unread_ids", ids), ("second_list", self._second_list(unread)))
        doubts = [say(key, columns=self.quoted(columns)) for key, columns in found if columns]
        return doubts + [say("participants")] * headings.is_of_participants(self.header.cells)

    def _second_list(self, unread: Mapping[int, Sequence[str]]) -> list[int]:
        """Columns laid out like those of the ID and the name, with no headings or the same ones numbered."""

        def repeats(own: int, shift: int) -> bool:
            cells = list(filter(None, unread.get(own + shift, ())))
            if not cells or self._keys[own + shift].rstrip("0123456789") not in ("", self._keys[own]):
                return False
            return _are_names(cells) if own in self.names else any(re.search(r"[\d@]", cell) for cell in cells)

        own = sorted((*self.ids[:1], *self.names[:1])) if self.names else []
        shifts = (at - own[0] for at in unread if own and at > own[-1])
        return [at + shift for shift in shifts if all(repeats(at, shift) for at in own) for at in own]

    def odd_rows(self, rows: Sequence[TableRow]) -> list[TableRow]:
        """Those that lack what most have: a name, as a subheading does, or a digit in the ID, as `#N/A` does."""
        nameless = [row for row in rows if _NO_NAME.fullmatch(self.name_in(row))]
        with_id = [row for row in rows if self.ids and row.cells[self.ids[0]]]
        is_numbered = bool(self.ids) and self._keys[self.ids[0]] in headings.NUMBERS
        wordy = [row for row in with_id if is_numbered and not re.search(r"[\d@]", row.cells[self.ids[0]])]
        few = (some for some, among in ((nameless, rows), (wordy, with_id)) if 2 * len(some) <= len(among))
        return sorted({row for some in few for row in some}, key=lambda row: row.number)


def roster_columns(header: TableRow, body: Sequence[TableRow], hints: TableHints) -> RosterColumns:
    cells = header.cells
    names = [column_named(header, each) for each in hints.name_columns] or headings.name_columns(cells)
    ids = [column for column in headings.id_columns(cells) if column not in names]
    # A column `ID` that counts the rows gives way to a full one of IDs. One headed `id` is the teacher's own choice.
    if len(ids) > 1 and cells[ids[0]] != "id" and _counts_rows(ids[0], body) and _is_registry(header, ids[1], body):
        ids = ids[1:]
    if hints.id_column:
        ids = list(dict.fromkeys((column_named(header, hints.id_column), *ids)))
    keys = [heading_key(cell) for cell in cells]
    for column in (*(() if hints.id_column else ids[:1]), *(() if hints.name_columns else names)):
        twins = [other for other, key in enumerate(keys) if key == keys[column]]
        if any(row.cells[other] != row.cells[column] for other in twins for row in body):
            raise invalid(say("two_columns", row=header.number, heading=cells[column]))
    return RosterColumns(header, tuple(ids), tuple(names))


def is_id(cell: str) -> bool:
    return bool(re.fullmatch(r"(\w+:)?[\w./-]*\d[\w./-]*|[\w.+-]+@[\w.-]+", cell))


def _counts_rows(column: int, rows: Sequence[TableRow]) -> bool:
    return all(row.cells[column] == str(number) for number, row in enumerate(rows, 1))


def _is_registry(header: TableRow, column: int, rows: Sequence[TableRow]) -> bool:
    return heading_key(header.cells[column]) in headings.NUMBERS and _are_ids([row.cells[column] for row in rows])


def _first(row: TableRow, columns: Sequence[int]) -> str:
    return next((row.cells[column] for column in columns if row.cells[column]), "")


def _are_ids(cells: Sequence[str]) -> bool:
    return all(is_id(cell) and len(cell) > 3 for cell in cells) and len(set(map(loose_id, cells))) == len(cells)


def _are_names(cells: Sequence[str]) -> bool:
    return 2 * len({cell for cell in cells if len(cell) > 1 and not re.search(r"[\d@]", cell)}) > len(cells)
