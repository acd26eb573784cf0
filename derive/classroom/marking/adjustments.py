"""`adjustments.csv`: the teacher's own points and comments, which marking obeys."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from derive.classroom.answers.credit import number_in
from derive.classroom.answers.typed import folded
from derive.classroom.exams.manifest import Paper, asked_of, names_in
from derive.classroom.marking.ledgers import AddedCells, Ledger, LedgerRow, paper_finder, say
from derive.classroom.tables.files import Cell
from derive.errors import Refusal, invalid, suggestion
from derive.solution.parts import letter

ADJUSTMENTS = "adjustments.csv"
EVERYONE = "*"
_COLUMNS = ("id", "answer", "points", "comment")

GivenPoints = float | Literal["void", "full"] | None
_WORDS: dict[str, GivenPoints] = {"": None, "void": "void", "anulada": "void", "full": "full", "todos": "full"}


@dataclass(frozen=True)
class Adjustment:
    """`points` take the place of those that marking gives; with None, the row is only a comment."""

    points: GivenPoints = None
    comment: str = ""
    notes: AddedCells = ()
    row: int = field(default=0, compare=False)


# By the student's ID, or `EVERYONE`, and what is adjusted: `1.diameter`, `3.b`, `2`, or "" for the whole paper.
ClassAdjustments = dict[tuple[str, str], Adjustment]


def load_adjustments(folder: Path, papers: Sequence[Paper], for_any_sitting: bool = False) -> ClassAdjustments:
    """An online quiz draws its own variants, and may be sat by students who have no paper.

    So `for_any_sitting`, a row may have any ID, and name whatever the exam asks of anyone.
    """
    return _ledger(folder, papers, for_any_sitting).load()


def fits_a_paper(key: tuple[str, str], papers: Mapping[str, Paper]) -> bool:
    """Whether the row is for everyone, or for something that its student's paper asks. `papers` go by their IDs."""
    id, scope = key
    return id == EVERYONE or (id in papers and (not scope or scope in _all_scopes([papers[id]])))


def editing_adjustments(folder: Path, papers: Sequence[Paper]) -> AbstractContextManager[ClassAdjustments]:
    """Those of any sitting, to be changed in place and saved on leaving. Rows keep their order and their notes."""
    ledger = _ledger(folder, papers, for_any_sitting=True)

    def rows(now: ClassAdjustments, before: ClassAdjustments) -> Iterator[tuple[list[Cell], AddedCells]]:
        for key in {**before, **now}:
            own = now.get(key, Adjustment())
            notes = own.notes or before.get(key, own).notes
            points = own.points if isinstance(own.points, str | None) else f"{round(own.points, 6) + 0:.10g}"
            cells = (*key, points or "", " ".join(own.comment.split()))
            if any(cells[2:]) or notes:
                # What could not be read again is never written.
                ledger.take({}, LedgerRow(0, cells, notes))
                yield [*key, float(cells[2]) if cells[2].startswith("-") else cells[2], cells[3]], notes

    return ledger.editing(rows)


def scopes(paper: Paper, number: int) -> dict[str, list[str]]:
    """Whatever a row may name in this problem, with the answers that it covers. The narrowest come first."""
    names = [f"{number}.{name}" for name in names_in(paper.problems[number - 1])]
    found = {name: [name] for name in names}
    has_parts = bool(paper.problems[number - 1].problem.get("parts"))
    for place, name in enumerate(names):
        # Where there are no parts, the paper gives each answer a letter.
        part = f"{number}.{name.split('.')[1] if has_parts else letter(place)}"
        if part not in names:
            found.setdefault(part, []).append(name)
    return found | {str(number): names}


def comment_on(adjustments: Mapping[tuple[str, str], Adjustment], id: str, *names: str) -> str:
    """What the teacher says of these to everyone, and then to this student."""
    keys = ((whose, name) for whose in (EVERYONE, id) for name in names)
    return " ".join(filter(None, (adjustments[key].comment for key in keys if key in adjustments)))


def _ledger(folder: Path, papers: Sequence[Paper], for_any_sitting: bool) -> Ledger[Adjustment]:
    find = paper_finder(papers)

    def key_of(id: str, answer: str) -> tuple[str, str]:
        try:
            owners = papers if id == EVERYONE else [find(id)]
            id = id if id == EVERYONE else owners[0].id
            return id, _scope(answer, owners, id)
        except Refusal:
            if not for_any_sitting:
                raise
            return id, _scope(answer, papers, EVERYONE)

    def take(adjustments: ClassAdjustments, row: LedgerRow) -> None:
        id, answer, text, comment = row.cells
        if not id:
            raise invalid(say("no_id"))
        key = key_of(id, answer)
        points, earlier = _points(text), adjustments.get(key, Adjustment())
        if points is not None and not answer:
            raise invalid(say("points_for_what"))
        if None not in (points, earlier.points) and points != earlier.points:
            raise invalid(say("twice", row=earlier.row))
        comments = dict.fromkeys(filter(None, (earlier.comment, comment)))
        notes = dict(earlier.notes)
        for heading, cell in row.notes:
            notes[heading] = cell if notes.get(heading, cell) == cell else f"{notes[heading]} {cell}"
        points, number = (earlier.points, earlier.row or row.number) if points is None else (points, row.number)
        adjustments[key] = Adjustment(points, " ".join(comments), tuple(notes.items()), number)

    return Ledger(folder / ADJUSTMENTS, _COLUMNS, take, optional=("comment",))


def _all_scopes(papers: Sequence[Paper]) -> dict[str, None]:
    return {name: None for paper in papers for at in range(len(paper.problems)) for name in scopes(paper, at + 1)}


def _scope(text: str, papers: Sequence[Paper], id: str) -> str:
    """Also as `3b`, `3 (b)` or a heading of the key, and in any letter case."""
    if not text or text in asked_of(papers[0]):
        return text
    known = _all_scopes(papers)
    words = folded(re.sub(r"^(\d+)(?=[a-zA-Z])", r"\1.", re.sub(r"\[.*\]$", "", text[:300])))
    alike = [text] if text in known else [name for name in known if folded(name) == words]
    if len(alike) != 1:
        whose = say("this_exam" if id == EVERYONE else "this_paper")
        raise invalid(say("unknown_answer", answer=text[:80], whose=whose, hint=suggestion(text, known)))
    return alike[0]


def _points(text: str) -> GivenPoints:
    if text.casefold() in _WORDS:
        return _WORDS[text.casefold()]
    if (number := number_in(text)) is None:
        raise invalid(say("bad_points", points=text[:80]))
    return number
