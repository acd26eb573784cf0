"""`readings.csv` and the pictures beside it: what was read from each answer sheet, or typed at the desk."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, cast, get_args
from urllib.parse import quote

from derive.classroom.exams.manifest import Paper, asked_of
from derive.classroom.marking.ledgers import AddedCells, Ledger, LedgerRow, paper_finder
from derive.classroom.rosters.roster import file_name
from derive.classroom.tables.files import UnguardedCell
from derive.errors import invalid, suggestion
from derive.text.phrases import Words

say = Words(__file__, "readings.toml")
READINGS = "readings.csv"
SCANS = "scans"
_COLUMNS = ("id", "answer", "read", "state")
_NUMBERS = re.compile(r"-[\d.,][-+\d.,;@e ]*")

ReadingState = Literal["accepted", "review", "confirmed"]


@dataclass(frozen=True)
class Reading:
    """`read` is a cell of an answer table. `notes` holds the columns that a teacher added, by their headings."""

    read: str
    state: ReadingState
    notes: AddedCells = ()


# By the student's ID and the answer's name, such as `1.diameter`.
ClassReadings = dict[tuple[str, str], Reading]


def load_readings(folder: Path, papers: Sequence[Paper]) -> ClassReadings:
    return _ledger(folder, papers).load()


def editing_readings(folder: Path, papers: Sequence[Paper]) -> AbstractContextManager[ClassReadings]:
    """The readings, to be changed in place and saved on leaving, in the order of the papers. Rows keep their notes."""

    def rows(now: ClassReadings, before: ClassReadings) -> Iterator[tuple[list[str], AddedCells]]:
        keys = [key for paper in papers for name in asked_of(paper) if (key := (paper.id, name)) in now]
        if strangers := now.keys() - keys:
            raise KeyError(f"no paper asks for {sorted(strangers)}")
        for key in keys:
            yield [*key, _cell(now[key].read), now[key].state], now[key].notes or before.get(key, now[key]).notes

    return _ledger(folder, papers).editing(rows)


def cut_out_path(folder: Path, id: str, answer: str) -> Path:
    """Where a scan keeps the picture of an answer's boxes. There is no such file until its sheet has been scanned."""
    # Some systems hold `speed.A` and `speed.a` to be one name.
    mark = "" if answer == answer.lower() else f"-{zlib.crc32(answer.encode()):08x}"
    return folder / SCANS / file_name(id) / f"{quote(answer, safe='')}{mark}.png"


def name_cut_out_path(folder: Path, id: str) -> Path:
    """Likewise, the picture of the student's name, printed or written."""
    return folder / SCANS / file_name(id) / "name.png"


def page_path(folder: Path, id: str, page: int, copy: int = 1) -> Path:
    """Likewise, a whole page of the answer sheet, set straight. A page that was scanned twice has a second copy."""
    return folder / SCANS / file_name(id) / f"page-{page}{f'-{copy}' if copy > 1 else ''}.jpg"


def scanned_pages(folder: Path, id: str) -> list[Path]:
    """Every page that is kept of this student, in order."""
    pages = (folder / SCANS / file_name(id)).glob("page-*.jpg")
    return sorted(pages, key=lambda path: [int(number) for number in re.findall(r"\d+", path.name)])


def _ledger(folder: Path, papers: Sequence[Paper]) -> Ledger[Reading]:
    find, asked = paper_finder(papers), {paper.id: asked_of(paper) for paper in papers}

    def take(readings: ClassReadings, row: LedgerRow) -> None:
        typed_id, answer, read, state = row.cells
        id = find(typed_id).id
        if answer not in asked[id]:
            raise invalid(say("reading_answer", answer=answer[:80], hint=suggestion(answer, asked[id])))
        if state.lower() not in get_args(ReadingState):
            raise invalid(say("reading_state", state=state[:80]))
        reading = Reading(read, cast(ReadingState, state.lower()), row.notes)
        if readings.setdefault((id, answer), reading) != reading:
            raise invalid(say("reading_twice", id=id, answer=answer))

    return Ledger(folder / READINGS, _COLUMNS, take)


def _cell(read: str) -> str:
    read = " ".join(read.split())
    return UnguardedCell(read) if _NUMBERS.fullmatch(read) else read
