"""The key: one row to a student, one column to an answer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from derive.classroom.choices import right_letter
from derive.classroom.manifest import Entry, Paper
from derive.classroom.tables import Cell, Verbatim, is_edited_workbook, read_table
from derive.classroom.typed import key_cell
from derive.errors import Refusal
from derive.problems.solving import Solved

# A student's cells for each problem, by their headings.
KeyCells = tuple[Mapping[str, str], ...]


def heading(number: int, answer_name: str, unit: str = "") -> str:
    return f"{number}.{answer_name} [{unit}]" if unit else f"{number}.{answer_name}"


def key_cells(number: int, entry: Entry, solved: Solved) -> dict[str, str]:
    cells = {}
    for name, answer in solved.answers.items():
        if name in entry.choices:
            cells[heading(number, name)] = right_letter(entry.choices[name])
        else:
            cell = key_cell(answer)
            # A word can be a teacher's own, such as a shaft's name, and is guarded like any other text.
            is_word = isinstance(answer.si, str)
            cells[heading(number, name, str(answer.unit) if answer.unit else "")] = cell if is_word else Verbatim(cell)
    return cells


def key_rows(papers: Sequence[Paper], cells: Mapping[str, KeyCells]) -> list[list[Cell]]:
    """The header, then each paper's row. What a student was not asked is empty."""
    by_problem = zip(*(cells[paper.id] for paper in papers), strict=True)
    headings = list(dict.fromkeys(column for problem in by_problem for own in problem for column in own))
    rows: list[list[Cell]] = [["id", "name", *headings]]
    for paper in papers:
        own = {column: cell for problem in cells[paper.id] for column, cell in problem.items()}
        rows.append([paper.id, paper.name, *(own.get(column, "") for column in headings)])
    return rows


def is_held_in(old: Path, new: Path) -> bool:
    """Whether each student's answers in one key stand in their row of the other, in whatever order."""
    if is_edited_workbook(old):
        return False
    try:
        before, after = ({row.cells[0]: set(row.cells[2:]) for row in read_table(path)[1:]} for path in (old, new))
    except Refusal:
        return False
    return all(cells - {""} <= after.get(id, set()) for id, cells in before.items())
