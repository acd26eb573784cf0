"""The key: one row to a student, one column to an answer."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from derive.classroom.answers.typed import key_cell
from derive.classroom.choices.options import right_letter
from derive.classroom.exams.manifest import Manifest, Paper, RecordedProblem
from derive.classroom.tables.files import Cell, UnguardedCell, csv_bytes
from derive.errors import Refusal
from derive.problems.points import shares
from derive.problems.solving import SolvedProblem

# A student's cells for each problem, by their headings.
KeyCells = tuple[Mapping[str, str], ...]


def heading(number: int, answer_name: str, unit: str = "") -> str:
    return f"{number}.{answer_name} [{unit}]" if unit else f"{number}.{answer_name}"


def key_cells(number: int, entry: RecordedProblem, solved: SolvedProblem) -> dict[str, str]:
    """An open question has the points that it is worth, since its cell in a table of answers holds those given."""
    cells = {}
    for name, points in shares(solved, entry.points).items():
        if part := solved.open_parts.get(name):
            cells[heading(number, name)] = part.question.right_letter or f"{round(points, 6):g}"
        elif name in entry.choices:
            cells[heading(number, name)] = right_letter(entry.choices[name])
        else:
            answer = solved.answers[name]
            cell = key_cell(answer)
            # A word or a symbol can be a teacher's own, such as a shaft's name, and is guarded like any other text.
            is_text = isinstance(answer.si, str) or answer.formula
            unit = str(answer.unit) if answer.unit and not answer.formula else ""
            cells[heading(number, name, unit)] = cell if is_text else UnguardedCell(cell)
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


def is_key_of(data: bytes, manifest: Manifest) -> bool:
    """Whether this is `key.csv` as the manifest gives it, with nothing typed into it."""
    try:
        cells = {
            paper.id: tuple(key_cells(number, entry, entry.solved()) for number, entry in enumerate(paper.problems, 1))
            for paper in manifest.students
        }
    except Refusal:
        return False
    return data == csv_bytes(key_rows(manifest.students, cells))
