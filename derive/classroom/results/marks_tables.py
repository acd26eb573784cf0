"""The tables of a class's marks and of its slips."""

from __future__ import annotations

from derive.classroom.marking.grades import Grades, StudentResult
from derive.classroom.tables.files import Cell


def number_cell(points: float | None) -> Cell:
    return "" if points is None else round(points) if points == round(points) else round(points, 4)


def marks_rows(grades: Grades) -> list[list[Cell]]:
    """The total, each problem's points and each answer's status; then the mark, and each answer's points.

    Whatever is not known, for a student who was absent or an answer that is pending, is empty rather than 0.
    """
    count = len(grades.results[0].problems)
    by_problem = (result.problems[place] for place in range(count) for result in grades.results)
    names = list(dict.fromkeys(answer.name for problem in by_problem for answer in problem.answers))
    header = [
        *("id", "name", "points", "out_of"),
        *(f"problem_{place + 1}" for place in range(count)),
        *names,
        *("mark", "mark_out_of", "passed"),
        *(f"points_{name}" for name in names),
    ]
    return [list(header), *([cells.get(name, "") for name in header] for cells in map(_cells, grades.results))]


def _cells(result: StudentResult) -> dict[str, Cell]:
    cells: dict[str, Cell] = {"id": result.id, "name": result.name, "out_of": number_cell(result.out_of)}
    cells |= {"mark": number_cell(result.mark), "mark_out_of": number_cell(result.top_mark)}
    if result.is_final:
        cells |= {"points": number_cell(result.points), "passed": "yes" if result.has_passed else "no"}
    for number, problem in enumerate(() if result.is_absent else result.problems, 1):
        cells[f"problem_{number}"] = number_cell(None if problem.is_pending else problem.points)
        for answer in problem.answers:
            cells[answer.name] = answer.status
            cells[f"points_{answer.name}"] = number_cell(None if answer.is_pending else answer.points)
    return cells


def slips_rows(grades: Grades, language: str) -> list[list[Cell]]:
    rows: list[list[Cell]] = [["problem", "slip", "students", "description", "ids"]]
    for slip in grades.slips():
        rows.append([slip.problem, slip.name, len(slip.students), slip.text.text(language), "; ".join(slip.students)])
    return rows
