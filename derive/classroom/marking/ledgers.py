"""Tables with a row for each student and answer, which derive and the teacher both write in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from filelock import FileLock, Timeout

from derive.classroom.exams.manifest import Paper
from derive.classroom.rosters.identity import loose_id
from derive.classroom.tables.files import Cell, TableRow, csv_bytes, read_table
from derive.errors import Refusal, invalid
from derive.text.phrases import Words
from derive.writers.changes import cannot_write, write_file

say = Words(__file__, "ledgers.toml")
_PATIENCE_SECONDS = 30
_OPENING = 10
_MOST_ROWS = 500_000
_Value = TypeVar("_Value")

# The cells of the columns that a teacher added, each with its heading.
AddedCells = tuple[tuple[str, str], ...]


@dataclass(frozen=True)
class LedgerRow:
    """`cells` are those of the ledger's own columns, in their order."""

    number: int
    cells: tuple[str, ...]
    notes: AddedCells


@dataclass(frozen=True)
class Ledger(Generic[_Value]):
    """`take` enters a row among those read so far, or refuses it. The `optional` columns may be left out."""

    path: Path
    columns: tuple[str, ...]
    take: Callable[[dict[tuple[str, str], _Value], LedgerRow], None]
    optional: tuple[str, ...] = ()

    def load(self) -> dict[tuple[str, str], _Value]:
        """Empty, if the file is not there. It is only ever replaced whole, so reading it takes no lock."""
        return self._values(self._parted()[1])

    def _parted(self) -> tuple[Sequence[TableRow], Sequence[TableRow]]:
        """Any title, and the rows from the headings on."""
        rows: Sequence[TableRow] = read_table(self.path, most_rows=_MOST_ROWS) if self.path.exists() else ()
        headed = (
            at for at, row in enumerate(rows[:_OPENING]) if set(self.columns[:2]) <= set(map(str.lower, row.cells))
        )
        start = next(headed, 0)
        # What stands above the headings is a title, unless sorting has moved a row of the table there.
        start = 0 if any(any(row.cells[2:]) for row in rows[:start]) else start
        return rows[:start], rows[start:]

    def _values(self, rows: Sequence[TableRow]) -> dict[tuple[str, str], _Value]:
        headings = [cell.lower() if cell.lower() in self.columns else cell for row in rows[:1] for cell in row.cells]
        # Beside a heading that is not known, one that is missing may only be misspelt.
        spared = self.optional if {*headings} <= {*self.columns, ""} else ()
        if rows and any(headings.count(name) > 1 or name not in (*headings, *spared) for name in self.columns):
            raise invalid(say("header", columns=", ".join(self.columns))).at(self.path)
        values: dict[tuple[str, str], _Value] = {}
        for row in rows[1:]:
            cells = list(zip(headings, row.cells, strict=True))
            try:
                if stray := [cell for heading, cell in cells if cell and not heading]:
                    raise invalid(say("stray", cell=stray[0][:80]))
                notes = tuple((heading, cell) for heading, cell in cells if cell and heading not in self.columns)
                self.take(
                    values, LedgerRow(row.number, tuple(dict(cells).get(name, "") for name in self.columns), notes)
                )
            except Refusal as refusal:
                raise refusal.at(say("row", row=row.number)).at(self.path) from None
        return values

    @contextmanager
    def editing(
        self,
        rows_of: Callable[
            [dict[tuple[str, str], _Value], dict[tuple[str, str], _Value]], Iterable[tuple[Sequence[Cell], AddedCells]]
        ],
    ) -> Iterator[dict[tuple[str, str], _Value]]:
        """The values, to be changed in place and saved on leaving. Other threads and processes wait meanwhile.

        `rows_of` is given them as they are then and as they were before.
        """
        with ExitStack() as held:
            try:
                held.enter_context(FileLock(self.path.with_name(f".{self.path.stem}.lock"), timeout=_PATIENCE_SECONDS))
            except Timeout:
                raise invalid(say("busy")).at(self.path) from None
            except OSError as error:
                raise cannot_write(self.path, error) from error
            title, stored = self._parted()
            before = self._values(stored)
            values = dict(before)
            yield values
            if values != before:
                rows = [(cells, dict(notes)) for cells, notes in rows_of(values, before)]
                added = list(dict.fromkeys(heading for _, notes in rows for heading in notes))
                body = ([*cells, *(notes.get(heading, "") for heading in added)] for cells, notes in rows)
                write_file(self.path, csv_bytes([*(row.cells for row in title), [*self.columns, *added], *body]))


def paper_finder(papers: Sequence[Paper]) -> Callable[[str], Paper]:
    """Finds a paper by its ID, even as a spreadsheet leaves it, or else by another ID of its student."""
    exact = {paper.id: paper for paper in papers}
    alike: Mapping[str, dict[str, Paper]] = defaultdict(dict)
    others: Mapping[str, dict[str, Paper]] = defaultdict(dict)
    for paper in papers:
        alike[loose_id(paper.id)][paper.id] = paper
        for id in paper.details.ids:
            others[loose_id(id)][paper.id] = paper

    def find(id: str) -> Paper:
        found = [exact[id]] if id in exact else list((alike[loose_id(id)] or others[loose_id(id)]).values())
        if len(found) != 1:
            raise invalid(say("unknown_id", id=id[:80]))
        return found[0]

    return find
