"""`readings.csv` and the pictures beside it: what was read from each answer sheet, or typed at the desk."""

from __future__ import annotations

import re
import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, cast, get_args
from urllib.parse import quote

from filelock import FileLock, Timeout

from derive.classroom.answer_table import asked_of
from derive.classroom.identity import loose_id
from derive.classroom.manifest import Paper
from derive.classroom.tables import Row, Verbatim, csv_bytes, read_table
from derive.errors import Refusal, invalid, suggestion
from derive.text.phrases import Words
from derive.writers.save import cannot_write, write_file

say = Words(__file__, "scanning.toml")
READINGS = "readings.csv"
SCANS = "scans"
_COLUMNS = ("id", "answer", "read", "state")
_LOCK = ".readings.lock"
_PATIENCE_SECONDS = 30
_NUMBERS = re.compile(r"-[\d.,][-+\d.,;@e ]*")

ReadingState = Literal["accepted", "review", "confirmed"]


@dataclass(frozen=True)
class Reading:
    """`read` is a cell of an answer table. `notes` holds the columns that a teacher added, by their headings."""

    read: str
    state: ReadingState
    notes: tuple[tuple[str, str], ...] = ()


# By the student's ID and the answer's name, such as `1.diameter`.
ClassReadings = dict[tuple[str, str], Reading]


def load_readings(folder: Path, papers: Sequence[Paper]) -> ClassReadings:
    """None, if the file is not there. It is only ever replaced whole, so reading it takes no lock."""
    path = folder / READINGS
    if not path.exists():
        return {}
    rows = read_table(path)
    try:
        return _readings(rows, papers) if rows else {}
    except Refusal as refusal:
        raise refusal.at(path) from None


@contextmanager
def editing_readings(folder: Path, papers: Sequence[Paper]) -> Iterator[ClassReadings]:
    """The readings, to be changed in place and saved on leaving. Other threads and processes wait meanwhile."""
    with ExitStack() as held:
        try:
            held.enter_context(FileLock(folder / _LOCK, timeout=_PATIENCE_SECONDS))
        except Timeout:
            raise invalid(say("readings_busy")).at(folder / READINGS) from None
        except OSError as error:
            raise cannot_write(folder / READINGS, error) from error
        before = load_readings(folder, papers)
        readings = dict(before)
        yield readings
        if readings != before:
            write_file(folder / READINGS, _table(readings, before, papers))


def cut_out_path(folder: Path, id: str, answer: str) -> Path:
    """Where a scan keeps the picture of an answer's boxes. There is no such file until its sheet has been scanned."""
    # Some systems hold `speed.A` and `speed.a` to be one name.
    mark = "" if answer == answer.lower() else f"-{zlib.crc32(answer.encode()):08x}"
    return folder / SCANS / id / f"{quote(answer, safe='')}{mark}.png"


def name_cut_out_path(folder: Path, id: str) -> Path:
    """Likewise, the picture of the student's name, printed or written."""
    return folder / SCANS / id / "name.png"


def page_path(folder: Path, id: str, page: int, copy: int = 1) -> Path:
    """Likewise, a whole page of the answer sheet, set straight. A page that was scanned twice has a second copy."""
    return folder / SCANS / id / f"page-{page}{f'-{copy}' if copy > 1 else ''}.jpg"


def scanned_pages(folder: Path, id: str) -> list[Path]:
    """Every page that is kept of this student, in order."""
    pages = (folder / SCANS / id).glob("page-*.jpg")
    return sorted(pages, key=lambda path: [int(number) for number in re.findall(r"\d+", path.name)])


def _readings(rows: Sequence[Row], papers: Sequence[Paper]) -> ClassReadings:
    header, *body = rows
    headings = [cell.lower() if cell.lower() in _COLUMNS else cell for cell in header.cells]
    if any(headings.count(name) != 1 for name in _COLUMNS):
        raise invalid(say("readings_header", columns=", ".join(_COLUMNS)))
    asked = {paper.id: asked_of(paper) for paper in papers}
    alike = defaultdict(list)
    for id in asked:
        alike[loose_id(id)].append(id)
    readings: ClassReadings = {}
    for row in body:
        try:
            key, reading = _reading(list(zip(headings, row.cells, strict=True)), asked, alike)
            if readings.setdefault(key, reading) != reading:
                raise invalid(say("reading_twice", id=key[0], answer=key[1]))
        except Refusal as refusal:
            raise refusal.at(say("row", row=row.number)) from None
    return readings


def _reading(
    cells: Sequence[tuple[str, str]], asked: Mapping[str, list[str]], alike: Mapping[str, list[str]]
) -> tuple[tuple[str, str], Reading]:
    id, answer, read, state = (dict(cells)[name] for name in _COLUMNS)
    if stray := [cell for heading, cell in cells if cell and not heading]:
        raise invalid(say("reading_stray", cell=stray[0][:80]))
    owners = [id] if id in asked else alike.get(loose_id(id), [])
    if len(owners) != 1:
        raise invalid(say("reading_id", id=id[:80]))
    if answer not in asked[owners[0]]:
        raise invalid(say("reading_answer", answer=answer[:80], hint=suggestion(answer, asked[owners[0]])))
    if state.lower() not in get_args(ReadingState):
        raise invalid(say("reading_state", state=state[:80]))
    notes = tuple((heading, cell) for heading, cell in cells if cell and heading not in _COLUMNS)
    return (owners[0], answer), Reading(read, cast(ReadingState, state.lower()), notes)


def _table(readings: ClassReadings, before: ClassReadings, papers: Sequence[Paper]) -> bytes:
    """In the order of the papers. A row keeps its notes when its reading is replaced."""
    keys = [key for paper in papers for name in asked_of(paper) if (key := (paper.id, name)) in readings]
    if strangers := readings.keys() - keys:
        raise KeyError(f"no paper asks for {sorted(strangers)}")
    notes = {key: dict(readings[key].notes or before.get(key, readings[key]).notes) for key in keys}
    added = list(dict.fromkeys(heading for own in notes.values() for heading in own))
    rows = [
        [*key, _cell(readings[key].read), readings[key].state, *(notes[key].get(heading, "") for heading in added)]
        for key in keys
    ]
    return csv_bytes([[*_COLUMNS, *added], *rows])


def _cell(read: str) -> str:
    read = " ".join(read.split())
    return Verbatim(read) if _NUMBERS.fullmatch(read) else read
